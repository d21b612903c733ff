"""The boundary speed v(t) = |P(e^{it})| of a polynomial map or an ellipse, and how far it continues analytically."""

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


class Speed:
    """v = |P| on the unit circle, where P has exact coefficients and no zero in the closed disk."""

    def __init__(self, coefficients: Sequence[Expr]) -> None:
        self.coefficients = tuple(map(vetted, coefficients))
        powers = [k for k, c in enumerate(coefficients) if k and c != 0]
        self.is_constant = not powers
        self.fold = math.gcd(*powers) or 1  # v has period 2π/fold

    def __setstate__(self, state: dict[str, tuple[Expr, ...]]) -> None:
        """Whatever a pickle says of the symmetry, it is decided afresh."""
        Speed.__init__(self, state["coefficients"])

    @cached_property
    def is_even(self) -> bool:
        """Whether v(−t) = v(t) is shown to hold exactly. The domain then has a mirror through its starting point."""
        first = sympy.conjugate(self.coefficients[0])
        return all(map(is_real, self.coefficients)) or all(is_real(c * first) for c in self.coefficients[1:])

    @cached_property
    def width(self) -> float:
        """A proved ρ such that v is analytic in |Im t| ≤ ρ; 0 if P has a zero in the closed disk."""
        return zero_free_width(self.coefficients[:: self.fold]) / self.fold * (1 - 1e-12)

    def balls(self) -> Array:
        """The coefficients of P/|P(0)|. The division keeps every size of domain within the range of doubles."""
        return BALLS.array([ball(c) for c in self.coefficients]) / self.unit()

    def unit(self) -> arb:
        """|P(0)|, the geometric mean of the speed. Every other method gives v in this unit."""
        return abs(ball(self.coefficients[0]))

    def square(self) -> Array:
        """The Fourier series of v², which is finite."""
        p = self.balls().tolist()
        product = acb_poly(p) * acb_poly([c.conjugate() for c in reversed(p)])
        return BALLS.array([product[k] for k in range(2 * len(p) - 1)])

    def strip_bound(self) -> Callable[[arb | float], arb]:
        """A function of y ≤ ρ that bounds |v(t)| in |Im t| ≤ y, by the triangle inequality on the series of v²."""
        square = self.square()
        terms = [(k, abs(c)) for k, c in enumerate(square[fourier.degree(square) :]) if not c.is_zero()]
        return lambda y: arb(sum(size * (2 * (k * arb(y)).cosh() if k else 1) for k, size in terms)).upper().sqrt()

    def samples(self, ar: Arithmetic, size: int) -> Array:
        """v at `size` equispaced points of one period 2π/fold. `size` is even."""
        p = ar.array(self.balls()[:: self.fold])
        if len(p) > 8:
            return ar.abs(fourier.synthesize(ar, np.concatenate([ar.zeros(len(p) - 1), p]), size))
        w = fourier.roots_of_unity(ar, size, size // 2 + 1 if self.is_even else size)
        values = ar.abs(ar.polyval(p, w))
        return np.concatenate([values, values[size - len(w) : 0 : -1]])

    def moment_series(self, power: int, mode: int, x: sympy.Symbol, order: int) -> list[Expr]:
        """The Taylor coefficients in x of (1/2π) ∫ |P|^power e^{−i·mode·t} dt, where P is constant at x = 0."""
        w = sympy.Dummy("w")
        if any(taylor(c, x, 0) != [0] for c in self.coefficients[1:]):
            raise InputError(f"the domain must be a disk where {x.name} is 0, as z + eps*z^2 is")
        forward = sum(c * w**k for k, c in enumerate(self.coefficients))
        backward = sum(sympy.conjugate(c) * w**-k for k, c in enumerate(self.coefficients))
        root = sympy.Pow(sympy.expand(forward * backward), sympy.Rational(power, 2), evaluate=False)
        return [sympy.expand(c).coeff(w, mode) for c in taylor(root, x, order)]

    def moment(self, power: int, mode: int = 0) -> acb:
        """(1/2π) ∫ v^power e^{−i·mode·t} dt at the working precision, for power ±1, by Arb's rigorous quadrature."""
        if mode % self.fold or self.is_constant:
            return acb(int(mode == 0))
        if not self.width:
            raise InputError("the map's derivative has a zero in the closed unit disk: choose smaller coefficients")
        return _moment(self.coefficients, power, mode, 32 * (int(ctx.prec) // 32 + 1))


@lru_cache(maxsize=256)
def _moment(coefficients: tuple[Expr, ...], power: int, mode: int, bits: int) -> acb:
    speed = Speed(coefficients)
    with precision(bits + 30):
        p = speed.balls()[:: speed.fold].tolist()
        forward, backward = acb_poly(p), acb_poly([c.conjugate() for c in p])

        def integrand(u: acb, analytic: bool) -> acb:
            turn = acb(0, 1) * u
            v = (forward(turn.exp()) * backward((-turn).exp())).sqrt(analytic=analytic)
            return v**power * (-mode // speed.fold * turn).exp()

        tolerance = arb(2) ** -(bits + 10)
        total = integral(integrand, 2 * arb.pi(), tolerance)
        if not total.rad() < arb(2) ** (4 - bits) * (1 + abs(total.mid())):
            raise ConvergenceError("an integral over the boundary did not converge: move away from the cusp")
        return total / (2 * arb.pi())
