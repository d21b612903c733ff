"""Matrix entries without a closed form, as exact objects that the certified engine evaluates."""

from functools import lru_cache

import numpy as np
import sympy
from flint import acb, arb, ctx
from sympy import Expr

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import BALLS
from ..arithmetic.convert import objects, to_ball
from ..arithmetic.precision import precision
from ..arithmetic.types import Ball
from ..domains.ellipse import Ellipse
from ..domains.polynomial import PolynomialMap, map_coefficients, map_of, polynomial_in
from ..domains.smooth import AlgebraicDomain
from ..domains.speed import Speed
from ..expressions.constants import Constant, Label
from ..expressions.enclosures import ball
from ..expressions.sealing import modulus
from ..forward.fourier_sum.entries import certified_matrix
from ..forward.matrix import DtNMatrix

_t, _u = sympy.symbols("t u", real=True)


def descriptor(shape: AlgebraicDomain) -> tuple[sympy.Tuple, Expr]:
    """The arguments that name a domain inside an entry: the coefficients of P, and the ratio q."""
    return sympy.Tuple(*shape.speed.coefficients), shape.q


@lru_cache(maxsize=32)
def _domain(p: sympy.Tuple, q: Expr) -> AlgebraicDomain:
    if q != 0:
        return Ellipse(p[0] - p[2], p[0] + p[2]).normalized()
    return PolynomialMap(map_coefficients(p), multisheet=True).normalized()


@lru_cache(maxsize=16)
def _matrix(p: sympy.Tuple, q: Expr, modes: int, digits: int) -> DtNMatrix:
    return certified_matrix(_domain(p, q), modes, digits)


def _name(p: sympy.Tuple, q: Expr) -> Expr:
    return sympy.Function("ellipse")(p[0] - p[2], p[0] + p[2]) if q != 0 else map_of(p)


def _speed(p: sympy.Tuple, angle: Expr) -> Expr:
    return sympy.Abs(polynomial_in(sympy.exp(sympy.I * angle), p), evaluate=False)


class DtNEntry(Constant):
    """λ_mn at perimeter 2π, for the arguments (P, q, m, n)."""

    is_finite = True

    @classmethod
    def eval(cls, p: sympy.Tuple, q: Expr, m: Expr, n: Expr) -> Expr | None:  # type: ignore[override]
        speed = Speed(p)
        if m * n == 0 or (m - n) % speed.fold:
            return sympy.S.Zero
        return abs(n) * int(m == n) if speed.is_constant else None

    def _eval_is_extended_real(self) -> bool | None:
        return True if self.args[2] == self.args[3] or Speed(self.args[0]).is_even else None

    def _eval_conjugate(self) -> Expr:
        p, q, m, n = self.args
        return self if self.is_extended_real else DtNEntry(p, q, -m, -n)

    def enclosure(self) -> Ball:
        p, q, m, n = self.args
        digits = limits.whole_number("digits", 16 * (int(0.302 * ctx.prec) // 16 + 1), 1, limits.DIGITS)
        matrix = _matrix(p, q, 4 * -(-int(max(abs(m), abs(n))) // 4), digits)  # coarse steps, so that entries share it
        value = to_ball(matrix[int(m), int(n)])
        return acb(arb(value.real, matrix.error), 0 if self.is_extended_real else arb(value.imag, matrix.error))

    def definition(self) -> Expr:
        p, q, m, n = self.args
        k = sympy.Symbol("k", integer=True, positive=True)
        period = (0, 2 * sympy.pi)
        s = 2 * sympy.pi * sympy.Integral(_speed(p, _u), (_u, 0, _t)) / sympy.Integral(_speed(p, _u), (_u, *period))

        def x(sign: int, mode: Expr) -> Expr:
            kernel = sympy.exp(sign * sympy.I * k * _t) - q**k * sympy.exp(-sign * sympy.I * k * _t)
            return sympy.Integral(kernel * sympy.exp(sign * sympy.I * mode * s), (_t, *period)) / (2 * sympy.pi)

        return n * int(m == n) + sympy.Sum(2 * k / (1 - q ** (2 * k)) * x(-1, m) * x(1, n), (k, 1, sympy.oo))

    def taylor(self, x: sympy.Symbol, order: int) -> list[Expr]:
        from .perturbation.matrix import entry_series

        p, q, m, n = self.args
        return entry_series(p, q != 0, x, order, int(m), int(n))

    def label(self) -> Label:
        p, q, m, n = self.args
        return "dtn_entry", rf"\lambda_{{{m},{n}}}", [_name(p, q), m, n]


class ConformalCoefficient(Constant):
    """â_j, the j-th Fourier coefficient of 1/|Φ′| on the unit circle, for the arguments (P, q, j)."""

    is_finite = True

    @classmethod
    def eval(cls, p: sympy.Tuple, q: Expr, j: Expr) -> Expr | None:  # type: ignore[override]
        speed = Speed(p)
        if j % speed.fold:
            return sympy.S.Zero
        return int(j == 0) / modulus(p[0]) if speed.is_constant else None

    def _eval_is_extended_real(self) -> bool | None:
        return True if self.args[2] == 0 or Speed(self.args[0]).is_even else None

    def _eval_conjugate(self) -> Expr:
        p, q, j = self.args
        return self if self.is_extended_real else ConformalCoefficient(p, q, -j)

    def enclosure(self) -> Ball:
        p, q, j = self.args
        value = _conformal_coefficient(p, q, int(j), 64 * (int(ctx.prec) // 64 + 1))
        return value.real if self.is_extended_real else value

    def definition(self) -> Expr:
        p, q, j = self.args
        theta = _t
        if q != 0:
            k = sympy.Symbol("k", integer=True, positive=True)
            theta += sympy.Sum(2 * (-q) ** k * sympy.sin(2 * k * _t) / (k * (1 + q ** (2 * k))), (k, 1, sympy.oo))
        slope = sympy.Derivative(theta, _t) if q != 0 else 1
        integrand = sympy.exp(-sympy.I * j * theta) * slope**2 / _speed(p, _t)
        return sympy.Integral(integrand, (_t, 0, 2 * sympy.pi)) / (2 * sympy.pi)

    def taylor(self, x: sympy.Symbol, order: int) -> list[Expr]:
        from .perturbation.outlines import conformal_derivative

        p, q, j = self.args
        if q != 0:
            p = conformal_derivative({1: p[0], -1: -p[2]}, x, order)
        return Speed(p).moment_series(-1, int(j), x, order)

    def label(self) -> Label:
        p, q, j = self.args
        return "conformal_coefficient", rf"\hat{{a}}_{{{j}}}", [_name(p, q), j]


@lru_cache(maxsize=256)
def _conformal_coefficient(p: sympy.Tuple, q: Expr, j: int, bits: int) -> acb:
    speed = _domain(p, q).speed
    with precision(bits):
        return (speed.moment(-1, j) if q == 0 else _ellipse_mean(speed, ball(q).real, j)) / speed.unit()


def _ellipse_mean(speed: Speed, q: arb, mode: int) -> acb:
    """The mean over t of e^{−i·mode·θ} θ′²/v, by the trapezoid rule in u = 2t with its error bounded.

    The boundary correspondence is θ = t + Σ 2(−q)^k sin ku / (k(1 + q^2k)). Where r = |q|e^{|Im u|} < 1, geometric
    series give |Im θ| ≤ |Im u|/2 − log(1 − r), |θ′| ≤ 1 + 4r/(1 − r) and |v| ≥ 1 − r.
    """
    height = -abs(q).upper().log() * 0.9
    r = abs(q) * height.exp()
    bound = (abs(mode) * (height / 2 - (1 - r).log())).exp() * (1 + 4 * r / (1 - r)) ** 2 / (1 - r)
    size = fourier.grid_size(float((bound.log() + 0.7 * ctx.prec) / height) + 2)
    limits.check_cost(8 * size * limits.number_cost(ctx.prec)[0], 0, "lower the digits or the ratio of the axes")
    half = objects(acb((-q) ** k / (1 + q ** (2 * k))) for k in range(1, size))
    slope = np.concatenate([half[::-1], BALLS.zeros(1), half]) * 2
    tail = arb(0, 4 * abs(q) ** size / (1 - abs(q)))
    theta = (fourier.nodes(BALLS, size) + fourier.synthesize(BALLS, fourier.antiderivative(BALLS, slope), size)) / 2
    stretch = fourier.synthesize(BALLS, slope, size) + (1 + tail)
    values = fourier.expi(BALLS, (theta + tail) * -mode) * stretch * stretch / speed.samples(BALLS, size)
    return values.sum() / size + arb(0, 2 * bound / (height * size).expm1())
