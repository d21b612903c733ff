"""The boundary speed v(t) = |P(e^{it})| of a polynomial map or an ellipse, and how far it continues analytically.

docs/bounds.md derives the bounds, under "The strip".
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np
import sympy
from flint import acb, acb_poly, arb, ctx
from sympy import Expr

from ..arithmetic import fourier
from ..arithmetic.backends import BALLS, Arithmetic
from ..arithmetic.precision import precision
from ..arithmetic.quadrature import integral
from ..arithmetic.types import Array
from ..errors import ConvergenceError, InputError
from ..expressions.enclosures import ball
from ..expressions.sealing import is_real, vetted
from ..expressions.taylor import taylor
from .validity.zeros import zero_free_width

_ROUND_DOWN = 1 - 1e-12  # covers the rounding of a division in doubles, so that the width stays proved
_MOST_HORNER_TERMS = 8  # a transform of a typical grid costs about as many products for each point

# Arb's quadrature proves its result, so these affect only whether it succeeds, and its time.
_BITS_STEP = 32  # requests are rounded up to this, so that nearby ones share an integral
_QUADRATURE_GUARD_BITS = 30
_TOLERANCE_BITS = 10  # it is asked for this many more, since it meets a tolerance only roughly
_ACCEPTED_LOSS = 4  # bits


class Speed:
    """v = |P| on the unit circle, where P has exact coefficients and no zero in the closed disk.

    `fold` is the order of its rotational symmetry: v has the period 2π/fold.
    """

    def __init__(self, coefficients: Sequence[Expr]) -> None:
        self.coefficients = tuple(map(vetted, coefficients))
        powers = [k for k, c in enumerate(coefficients) if k and c != 0]
        self.is_constant = not powers
        self.fold = math.gcd(*powers) or 1

    def __setstate__(self, state: dict[str, tuple[Expr, ...]]) -> None:
        """Whatever a pickle says of the symmetry, it is decided afresh."""
        Speed.__init__(self, state["coefficients"])

    @cached_property
    def is_even(self) -> bool:
        """Whether v(−t) = v(t) is shown to hold exactly. The domain then has a mirror through its starting point."""
        first, *others = self.coefficients
        return all(map(is_real, self.coefficients)) or all(is_real(c * sympy.conjugate(first)) for c in others)

    @cached_property
    def width(self) -> float:
        """A proved ρ such that v is analytic in |Im t| ≤ ρ; 0 if P has a zero in the closed disk."""
        return zero_free_width(self.coefficients[:: self.fold]) / self.fold * _ROUND_DOWN

    def unit(self) -> arb:
        """|P(0)|, the geometric mean of the speed. The methods below give v in this unit, but for `perimeter`."""
        return abs(ball(self.coefficients[0]))

    def balls(self) -> Array:
        """The coefficients of P/|P(0)|. The division keeps every size of domain within the range of doubles."""
        return BALLS.array([ball(c) for c in self.coefficients]) / self.unit()

    def square(self) -> Array:
        """The Fourier series of v², which is finite."""
        p = self.balls().tolist()
        product = acb_poly(p) * acb_poly([c.conjugate() for c in reversed(p)])
        return BALLS.array([product[k] for k in range(2 * len(p) - 1)])

    def strip_bound(self) -> Callable[[arb | float], arb]:
        """V(y), which bounds |v(t)| in |Im t| ≤ y for y ≤ ρ, by the triangle inequality on the series of v²."""
        square = self.square()
        mean, *others = (abs(c) for c in square[fourier.degree(square) :])
        terms = [(k, size) for k, size in enumerate(others, 1) if not size.is_zero()]

        def bound(y: arb | float) -> arb:
            return sum((2 * size * (k * arb(y)).cosh() for k, size in terms), mean).upper().sqrt()

        return bound

    def samples(self, ar: Arithmetic, size: int) -> Array:
        """v at `size` equispaced points of one period 2π/fold. `size` is even."""
        p = ar.array(self.balls()[:: self.fold])
        if len(p) > _MOST_HORNER_TERMS:
            series = np.concatenate([ar.zeros(len(p) - 1), p])  # it has no negative modes
            return ar.abs(fourier.synthesize(ar, series, size))
        needed = size // 2 + 1 if self.is_even else size
        values = ar.abs(ar.polyval(p, fourier.roots_of_unity(ar, size, needed)))
        mirrored = values[size - needed : 0 : -1]
        return np.concatenate([values, mirrored])

    def perimeter(self) -> arb:
        """∫ |P(e^{it})| dt at the working precision."""
        return 2 * arb.pi() * self.unit() * self.moment(1).real

    def moment(self, power: int, mode: int = 0) -> acb:
        """(1/2π) ∫ v^power e^{−i·mode·t} dt at the working precision, for power ±1, by Arb's rigorous quadrature."""
        if mode % self.fold or self.is_constant:
            return acb(1 if mode == 0 else 0)
        if self.width == 0:
            raise InputError("the map's derivative has a zero in the closed unit disk: choose smaller coefficients")
        bits = _BITS_STEP * (int(ctx.prec) // _BITS_STEP + 1)
        return _moment(self.coefficients, power, mode, bits)

    def moment_series(self, power: int, mode: int, x: sympy.Symbol, order: int) -> list[Expr]:
        """The Taylor coefficients in x of (1/2π) ∫ |P|^power e^{−i·mode·t} dt, where P is constant at x = 0."""
        if any(taylor(c, x, 0) != [0] for c in self.coefficients[1:]):
            raise InputError(f"the domain must be a disk where {x.name} is 0, as z + eps*z^2 is")
        w = sympy.Dummy("w")  # e^{it}
        p = sum(c * w**k for k, c in enumerate(self.coefficients))
        conjugate = sum(sympy.conjugate(c) * w**-k for k, c in enumerate(self.coefficients))
        speed_to_power = sympy.Pow(sympy.expand(p * conjugate), sympy.Rational(power, 2), evaluate=False)
        return [sympy.expand(c).coeff(w, mode) for c in taylor(speed_to_power, x, order)]


@lru_cache(maxsize=256)
def _moment(coefficients: tuple[Expr, ...], power: int, mode: int, bits: int) -> acb:
    """In the variable u = fold·t, so that one period suffices."""
    speed = Speed(coefficients)
    with precision(bits + _QUADRATURE_GUARD_BITS):
        terms = speed.balls()[:: speed.fold].tolist()
        p = acb_poly(terms)
        conjugate = acb_poly([c.conjugate() for c in terms])

        def integrand(u: acb, analytic: bool) -> acb:
            iu = acb(0, 1) * u
            v = (p(iu.exp()) * conjugate((-iu).exp())).sqrt(analytic=analytic)  # Arb's proof needs the flag
            return v**power * (-mode // speed.fold * iu).exp()

        total = integral(integrand, 2 * arb.pi(), tolerance=arb(2) ** -(bits + _TOLERANCE_BITS))
        if not total.rad() < arb(2) ** (_ACCEPTED_LOSS - bits) * (1 + abs(total.mid())):
            raise ConvergenceError("an integral over the boundary did not converge: move away from the cusp")
        return total / (2 * arb.pi())
