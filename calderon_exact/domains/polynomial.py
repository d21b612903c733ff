"""Images of the unit disk under polynomials."""

import cmath
from typing import Any

import numpy as np
import sympy
from flint import arb
from mpmath import mp
from sympy import Expr

from .. import limits
from ..arithmetic.convert import log10, to_mpmath
from ..arithmetic.precision import bits_for, precision
from ..arithmetic.types import Given, Mp
from ..errors import ConvergenceError, InputError, LimitError, quoted
from ..expressions.constants import Constant, Label
from ..expressions.enclosures import approximate, ball
from ..expressions.numbers import EPS, Z, exact
from ..expressions.polynomials import Ring, generators
from ..expressions.sealing import modulus, vetted
from .base import Description, check_magnitude
from .maps.interface import ROUNDING, MappedDomain
from .polyline import place
from .speed import Speed
from .validity.overlap import find_overlap
from .validity.zeros import nearest_zero


class PolynomialMap(MappedDomain):
    """The image of the unit disk under Φ(z) = Σ a_k z^k, with the boundary z(t) = Φ(e^{it}).

    `polynomial` is text or a sympy expression in z, or the coefficients from z^0 up. It is proved that Φ′ has no zero
    in the closed disk and, unless `multisheet` is set, that Φ is one-to-one. Coefficients with symbols are not checked.

    >>> shape = PolynomialMap("(z + 1.5)^2")
    >>> shape == PolynomialMap([2.25, 3, 1])
    True
    >>> print(shape.area(), mp.pi * (3**2 + 2 * 1**2))
    34.5575191894877 34.5575191894877
    """

    def __init__(self, polynomial: Given, *, multisheet: bool = False) -> None:
        self.given = _coefficients(polynomial)
        self.multisheet = bool(multisheet)
        self.speed = Speed([k * c for k, c in enumerate(self.given) if k])
        if not any(c.free_symbols for c in self.given[1:]):
            with precision(64):
                self._validate()

    def _validate(self) -> None:
        sizes = [ball(c) for c in self.given if not c.free_symbols]
        if not all(size.is_finite() for size in sizes):
            raise InputError("a coefficient of the map has no finite value")
        if not self.speed.width:
            raise InputError(
                f"the map's derivative vanishes at z = {place(nearest_zero(self.speed.coefficients))}, in the closed "
                "unit disk, so the boundary has a cusp or the map folds: make the higher coefficients smaller"
            )
        check_magnitude(self.speed.unit(), "the coefficient of z")
        check_magnitude(max(abs(size).mid() for size in sizes), "the largest coefficient")
        if not self.multisheet and (angles := find_overlap(self.given)):
            terms = [approximate(c) if c.is_number else 0 for c in self.given]
            point = sum(c * cmath.exp(1j * k * angles[0]) for k, c in enumerate(terms))
            raise InputError(
                f"the map overlaps itself: the boundary points at t = {angles[0]:.4f} and t = {angles[1]:.4f} meet at "
                f"{place(point, abs(terms[1]))}; pass multisheet=True (--multisheet) for a domain of several sheets"
            )

    @property
    def coefficients(self) -> tuple[Expr, ...]:
        """a_0, a_1, … at the domain's own size, exactly."""
        factor, shift = self.placement.exact_similarity(self.exact_unit())
        return (self.given[0] * factor + shift, *(c * factor for c in self.given[1:]))

    def given_parameters(self) -> tuple[Expr, ...]:
        return self.given

    def laurent(self) -> dict[int, Expr]:
        return dict(enumerate(self.given))

    def exact_perimeter(self) -> Expr:
        return Perimeter(sympy.Tuple(*self.speed.coefficients))

    def given_perimeter(self) -> arb:
        return Perimeter.of(self.speed)

    def given_data(self) -> Description:
        return {"kind": "polynomial", "coefficients": [str(c) for c in self.given], "multisheet": self.multisheet}

    def given_text(self) -> str:
        terms = (sympy.Mul(c, Z**k, evaluate=not c.is_Add) if k else c for k, c in enumerate(self.given) if c != 0)
        text = " + ".join(sympy.sstr(term, order="none" if term.is_Mul else None) for term in terms)
        return f"PolynomialMap({quoted(text.replace('+ -', '- '), 200)}{', multisheet=True' * self.multisheet})"

    def _floats(self) -> list[Any]:
        return [to_mpmath(ball(c)) for c in reversed(self.given)]

    def _crowding_bits(self) -> int:
        size = sum(abs(ball(c)) for c in self.given) / self.speed.unit()
        return bits_for(log10(size) + 2 * max(0, -log10(self.speed.width)))

    def _from_disk(self, w: Any, bits: int) -> Any:
        return _horner(self._floats(), w)[0]

    def _derivative(self, w: Any, bits: int) -> Any:
        return _horner(self._floats(), w)[1]

    def _to_disk(self, z: Any) -> Any:
        polynomial = self._floats()
        polynomial[-1] -= z
        size = max(map(abs, polynomial))
        seeds = np.roots([complex(c / size) if abs(c) > 1e-100 * size else 0 for c in polynomial])
        roots = [_polish(polynomial, mp.mpc(complex(seed))) for seed in seeds if abs(seed) < 1.001]
        inside = [w / max(abs(w), 1) for w in roots if abs(w) <= 1 + ROUNDING]
        if any(abs(w - inside[0]) > 1e-6 for w in inside):
            raise InputError(f"the point {mp.nstr(z, 8)} lies on several sheets, so it has no single preimage")
        return inside[0] if inside else None


def _horner(polynomial: list[Mp], w: Mp) -> tuple[Mp, Mp]:
    """The value and the derivative, from the highest coefficient down. mpmath's `polyval` changes its order in 1.4."""
    value = slope = mp.zero
    for coefficient in polynomial:
        value, slope = value * w + coefficient, slope * w + value
    return value, slope


def _polish(polynomial: list[Any], w: Any) -> Any:
    for _ in range(200):
        value, slope = _horner(polynomial, w)
        if abs(value) <= 16 * len(polynomial) * mp.eps * _horner([abs(c) for c in polynomial], max(abs(w), mp.one))[0]:
            return w
        w -= value / slope if slope else mp.sqrt(mp.eps)
    raise ConvergenceError("the map could not be inverted at this point: move it further inside the domain")


class Perimeter(Constant):
    """∫ |P(e^{it})| dt over a period, for the coefficients of P = Φ′."""

    is_extended_positive = True
    is_finite = True

    @classmethod
    def eval(cls, coefficients: sympy.Tuple) -> Expr | None:  # type: ignore[override]
        return 2 * sympy.pi * modulus(coefficients[0]) if Speed(coefficients).is_constant else None

    @staticmethod
    def of(speed: Speed) -> arb:
        """The value as a ball."""
        return 2 * arb.pi() * speed.unit() * speed.moment(1).real

    def enclosure(self) -> arb:
        return self.of(Speed(self.args[0]))

    def definition(self) -> Expr:
        t = sympy.Symbol("t", real=True)
        speed = sympy.Abs(polynomial_in(sympy.exp(sympy.I * t), self.args[0]), evaluate=False)
        return sympy.Integral(speed, (t, 0, 2 * sympy.pi))

    def taylor(self, x: sympy.Symbol, order: int) -> list[sympy.Expr]:
        return [2 * sympy.pi * c for c in Speed(self.args[0]).moment_series(1, 0, x, order)]

    def label(self) -> Label:
        return "perimeter", "L", [map_of(self.args[0])]


def polynomial_in(variable: Expr, coefficients: sympy.Tuple) -> Expr:
    """Σ c_k variable^k."""
    return sympy.Add(*(c * variable**k for k, c in enumerate(coefficients)))


def map_coefficients(derivative: sympy.Tuple) -> list[Expr]:
    """The coefficients of the Φ with Φ(0) = 0 whose derivative has these coefficients."""
    return [sympy.S.Zero, *(c / k for k, c in enumerate(derivative, 1))]


def map_of(derivative: sympy.Tuple) -> Expr:
    """That Φ as an expression in z."""
    return polynomial_in(Z, map_coefficients(derivative))


def is_polynomial(expression: Expr, variable: Expr) -> bool:
    """Whether an expression is a polynomial in `variable` as it stands."""
    return not any(part != variable and part.has(variable) for part in generators(expression))


def _degree(expression: Expr, variable: Expr) -> int:
    """An upper bound of the degree, found without expanding."""
    if not expression.has(variable) or expression == variable:
        return int(expression == variable)
    if expression.is_Pow:
        return int(expression.exp) * _degree(expression.base, variable)
    degrees = [_degree(part, variable) for part in expression.args]
    return max(degrees) if expression.is_Add else sum(degrees)


def _check_degree(degree: int) -> None:
    if degree > limits.DEGREE:
        raise LimitError(f"the degree {quoted(degree)} is over the limit of {limits.DEGREE}: lower the degree")


def _coefficients(polynomial: Given) -> tuple[Expr, ...]:
    if isinstance(polynomial, list | tuple | sympy.Tuple) or np.ndim(polynomial) == 1:
        _check_degree(len(polynomial) - 1)
        values = [exact(c, "a coefficient") for c in polynomial]
    else:
        expression = exact(polynomial, "the map", (Z, EPS))
        symbols = expression.free_symbols
        lone = next(iter(symbols)) if len(symbols) == 1 and EPS not in symbols else Z
        variable = next((symbol for symbol in symbols if symbol.name == "z"), lone)
        if not is_polynomial(expression, variable):
            raise InputError(f"{quoted(polynomial)} is not a polynomial in z: use ce.Curve for other boundaries")
        _check_degree(_degree(expression, variable))
        ring = Ring([variable], [expression])
        terms = ring.collect(ring.embed(expression), variable)
        values = [vetted(ring.expression(terms.get(k, ring.zero))) for k in range(max(terms, default=0) + 1)]
    while values and values[-1] == 0:
        values.pop()
    if len(values) < 2:
        raise InputError(f"the map {quoted(polynomial)} is constant: give a polynomial in z, such as z + 0.1z^2")
    return tuple(values)
