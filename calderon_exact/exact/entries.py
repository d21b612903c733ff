"""Matrix entries without a closed form, as exact objects whose digits come from certified enclosures.

Such an entry names its domain by two arguments: the coefficients of the polynomial P whose modulus |P(e^{it})| is the
boundary speed, and the ratio q. For a polynomial map Φ, P = Φ′ and q = 0. For an ellipse, q = (a − b)/(a + b).
"""

import math
from functools import lru_cache

import sympy
from flint import acb, arb, ctx
from sympy import Expr, Symbol

from .. import limits
from ..arithmetic.convert import to_ball
from ..arithmetic.precision import precision
from ..arithmetic.types import Ball
from ..domains.ellipse import Ellipse
from ..domains.polynomial import map_of, polynomial_in
from ..domains.smooth import AlgebraicDomain
from ..domains.speed import Speed
from ..expressions.constants import Constant
from ..expressions.enclosures import ball
from ..expressions.named import Label
from ..expressions.sealing import modulus
from ..forward.fourier_sum.algebraic import AlgebraicBoundary
from ..forward.fourier_sum.entries import certified_matrix
from ..forward.matrix import DtNMatrix
from .closed_forms.ellipse import ellipse_coefficient, thin_entry
from .families import map_with_derivative
from .perturbation.matrix import entry_series
from .perturbation.outlines import conformal_derivative

_DIGITS_PER_BIT = 0.302  # log₁₀ 2, rounded up

# Requests are rounded up to multiples of these steps, so that many entries share one cached computation. They are
# tuned, and bear on time only: shorter steps repeat the work more often, and longer ones do more of it than was asked
# for.
_MODE_STEP = 4
_DIGIT_STEP = 16
_BIT_STEP = 64

# The sizes of the caches trade memory for time. One exact matrix of N modes asks for N/_MODE_STEP certified matrices,
# or for 4N + 1 conformal coefficients, at each precision.
_CACHED_DOMAINS = 32
_CACHED_MATRICES = 16
_CACHED_COEFFICIENTS = 256

# The bound variables of the definitions.
_t, _u = sympy.symbols("t u", real=True)
_k = Symbol("k", integer=True, positive=True)


def domain_arguments(shape: AlgebraicDomain) -> tuple[sympy.Tuple, Expr]:
    """The arguments (P, q) that name a domain inside an entry."""
    return sympy.Tuple(*shape.speed.coefficients), shape.q


class DtNEntry(Constant):
    """λ_mn at perimeter 2π, for the arguments (P, q, m, n)."""

    is_finite = True

    @classmethod
    def eval(cls, p: sympy.Tuple, q: Expr, m: Expr, n: Expr) -> Expr | None:  # type: ignore[override]
        """The entries that symmetry makes 0, and those of a disk."""
        speed = Speed(p)
        if m * n == 0 or (m - n) % speed.fold != 0:
            return sympy.S.Zero
        if speed.is_constant:
            return abs(n) if m == n else sympy.S.Zero
        return None

    def _eval_is_extended_real(self) -> bool | None:
        p, _, m, n = self.args
        return True if m == n or Speed(p).is_even else None

    def _eval_conjugate(self) -> Expr:
        p, q, m, n = self.args
        return self if self.is_extended_real else DtNEntry(p, q, -m, -n)

    def enclosure(self) -> Ball:
        p, q, m, n = self.args
        digits = _next_multiple(int(_DIGITS_PER_BIT * ctx.prec), _DIGIT_STEP)
        limits.whole_number("digits", digits, 1, limits.DIGITS)
        highest_mode = int(max(abs(m), abs(n)))
        modes = _MODE_STEP * math.ceil(highest_mode / _MODE_STEP)
        matrix = _certified_matrix(p, q, modes, digits)
        value = to_ball(matrix[int(m), int(n)])
        real = arb(value.real, arb(matrix.error))
        imaginary = 0 if self.is_extended_real else arb(value.imag, arb(matrix.error))
        return acb(real, imaginary)

    def definition(self) -> Expr:
        """The sum of integrals that defines the entry, unevaluated.

        With the arc length s(t) at perimeter 2π, and X_kn the mean over t of (e^{ikt} − q^k e^{−ikt}) e^{ins},

            λ_mn = nδ_mn + Σ_{k ≥ 1} 2k/(1 − q^2k) · conj(X_km) X_kn.

        Returns
        -------
        sympy expression

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.exact.dtn("example1.normalized()", 1)[2, 0].definition().has(sympy.Sum)
        True
        """
        p, q, m, n = self.args
        period = (0, 2 * sympy.pi)
        speed = _speed_at(p, _u)
        arc_length = 2 * sympy.pi * sympy.Integral(speed, (_u, 0, _t)) / sympy.Integral(speed, (_u, *period))

        def mean(mode: Expr, i: Expr) -> Expr:
            """X_{k,mode}, or its conjugate if `i` is −i."""
            kernel = sympy.exp(i * _k * _t) - q**_k * sympy.exp(-i * _k * _t)
            return sympy.Integral(kernel * sympy.exp(i * mode * arc_length), (_t, *period)) / (2 * sympy.pi)

        term = 2 * _k / (1 - q ** (2 * _k)) * mean(m, -sympy.I) * mean(n, sympy.I)
        total = sympy.Sum(term, (_k, 1, sympy.oo))
        if m != n:
            return total
        # To print a sum of two numbers sympy would evaluate both, and it cannot do this one in any reasonable time.
        return n + sympy.UnevaluatedExpr(total)

    def taylor(self, x: Symbol, order: int) -> list[Expr]:
        p, q, m, n = self.args
        return entry_series(p, x, order, int(m), int(n), is_ellipse=q != 0)

    def _eval_as_leading_term(self, x: Symbol, logx: Expr | None = None, cdir: int = 0) -> Expr:
        """That of a thin ellipse is known too, though no further term is."""
        p, q, m, n = self.args
        if q != 0:
            a, b = _semi_axes(p)
            coefficient, power = sympy.cancel(a / b).leadterm(x, logx=logx, cdir=cdir)
            aspect = coefficient * x**power
            if power.is_negative:
                return aspect * thin_entry(int(m), int(n))
            if power.is_positive:  # arc length starts a quarter turn from the tip, and m − n is even
                return sympy.I ** (m - n) * thin_entry(int(m), int(n)) / aspect
        return super()._eval_as_leading_term(x, logx, cdir)

    def label(self) -> Label:
        p, q, m, n = self.args
        return "dtn_entry", rf"\lambda_{{{m},{n}}}", [_printed_domain(p, q), m, n]


class ConformalCoefficient(Constant):
    """â_j, the j-th Fourier coefficient of 1/|Φ′| on the unit circle, for the arguments (P, q, j)."""

    is_finite = True

    @classmethod
    def eval(cls, p: sympy.Tuple, q: Expr, j: Expr) -> Expr | None:  # type: ignore[override]
        """The coefficients that symmetry makes 0, and those of a disk."""
        speed = Speed(p)
        if j % speed.fold != 0:
            return sympy.S.Zero
        if speed.is_constant:
            numerator = 1 if j == 0 else 0
            return numerator / modulus(p[0])
        return None

    def _eval_is_extended_real(self) -> bool | None:
        p, _, j = self.args
        return True if j == 0 or Speed(p).is_even else None

    def _eval_conjugate(self) -> Expr:
        p, q, j = self.args
        return self if self.is_extended_real else ConformalCoefficient(p, q, -j)

    def enclosure(self) -> Ball:
        p, q, j = self.args
        bits = _next_multiple(int(ctx.prec), _BIT_STEP)
        value = _conformal_coefficient(p, q, int(j), bits)
        return value.real if self.is_extended_real else value

    def definition(self) -> Expr:
        """The integral that defines the coefficient, unevaluated.

        It is the mean over t of e^{−ijθ} θ′²/|P(e^{it})|, where θ(t) is the angle on the unit circle that the conformal
        map takes to z(t). For a polynomial map θ = t.

        Returns
        -------
        sympy expression

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.exact.dtn("example1", 1, basis="conformal")[2, 0].definition().has(sympy.Integral)
        True
        """
        p, q, j = self.args
        theta = _t
        slope = sympy.S.One
        if q != 0:
            term = 2 * (-q) ** _k * sympy.sin(2 * _k * _t) / (_k * (1 + q ** (2 * _k)))
            theta = _t + sympy.Sum(term, (_k, 1, sympy.oo))
            slope = sympy.Derivative(theta, _t)
        integrand = sympy.exp(-sympy.I * j * theta) * slope**2 / _speed_at(p, _t)
        return sympy.Integral(integrand, (_t, 0, 2 * sympy.pi)) / (2 * sympy.pi)

    def taylor(self, x: Symbol, order: int) -> list[Expr]:
        p, q, j = self.args
        if q != 0:  # the parameter of an ellipse is not conformal, so P is not Φ′
            boundary = {1: p[0], -1: -p[2]}
            p = conformal_derivative(boundary, x, order)
        return Speed(p).moment_series(-1, int(j), x, order)

    def label(self) -> Label:
        p, q, j = self.args
        return "conformal_coefficient", rf"\hat{{a}}_{{{j}}}", [_printed_domain(p, q), j]


def _next_multiple(number: int, step: int) -> int:
    """The least multiple of `step` above `number`."""
    return step * (number // step + 1)


def _semi_axes(p: sympy.Tuple) -> tuple[Expr, Expr]:
    """(a, b) of the ellipse with P = (a + b)/2 + (b − a)z²/2."""
    return p[0] - p[2], p[0] + p[2]


def _printed_domain(p: sympy.Tuple, q: Expr) -> Expr:
    if q != 0:
        return sympy.Function("ellipse")(*_semi_axes(p))
    return map_of(p)


def _speed_at(p: sympy.Tuple, angle: Expr) -> Expr:
    return sympy.Abs(polynomial_in(sympy.exp(sympy.I * angle), p), evaluate=False)


@lru_cache(maxsize=_CACHED_DOMAINS)
def _normalized_domain(p: sympy.Tuple, q: Expr) -> AlgebraicDomain:
    if q != 0:
        return Ellipse(*_semi_axes(p)).normalized()
    return map_with_derivative(p).normalized()


@lru_cache(maxsize=_CACHED_MATRICES)
def _certified_matrix(p: sympy.Tuple, q: Expr, modes: int, digits: int) -> DtNMatrix:
    return certified_matrix(AlgebraicBoundary.of(_normalized_domain(p, q)), modes, digits)


@lru_cache(maxsize=_CACHED_COEFFICIENTS)
def _conformal_coefficient(p: sympy.Tuple, q: Expr, j: int, bits: int) -> acb:
    speed = _normalized_domain(p, q).speed
    with precision(bits):
        relative = speed.moment(-1, j) if q == 0 else ellipse_coefficient(speed, ball(q).real, j)
        return relative / speed.unit()
