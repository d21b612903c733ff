"""Images of the unit disk under polynomials."""

import cmath
from collections.abc import Iterable

import numpy as np
import sympy
from flint import arb
from sympy import Expr

from .. import limits
from ..arithmetic.convert import log10, to_mpmath
from ..arithmetic.precision import bits_for, precision
from ..arithmetic.types import Mp, Numbers
from ..errors import InputError, LimitError, quoted
from ..expressions.constants import Constant
from ..expressions.enclosures import approximate, ball
from ..expressions.named import Label
from ..expressions.numbers import EPS, Z, exact
from ..expressions.polynomials import Ring, generators
from ..expressions.sealing import modulus, vetted
from ..expressions.substitution import Substitution
from .base import Description
from .maps.interface import MappedDomain
from .maps.polynomial_map import horner, preimage
from .numbers import SIGN_BITS, check_magnitude
from .polyline import place
from .speed import Speed
from .validity.overlap import find_overlap
from .validity.zeros import nearest_zero

_LONGEST_TEXT = 200  # characters of the polynomial in a repr


class PolynomialMap(MappedDomain):
    """The image of the unit disk under Φ(z) = Σ a_k z^k, with the boundary z(t) = Φ(e^{it}).

    It is proved that Φ′ has no zero in the closed disk and, unless `multisheet` is set, that Φ is one-to-one.
    Coefficients with symbols are not checked.

    Parameters
    ----------
    polynomial : text, sympy expression or sequence
        In z; or its coefficients from z^0 up.
    multisheet : bool
        Accept a map that overlaps itself, as a domain of several sheets.

    Attributes
    ----------
    multisheet : bool

    Raises
    ------
    CalderonError
        If the map is constant, has a critical point in the closed disk, or overlaps itself. The message says where.

    Examples
    --------
    >>> shape = PolynomialMap("(z + 1.5)^2")
    >>> shape == PolynomialMap([2.25, 3, 1])
    True
    >>> print(shape.area())    # π Σ k|a_k|² = 11π
    34.5575191894877
    """

    _shown = ("coefficients", "multisheet")

    def __init__(self, polynomial: Numbers, *, multisheet: bool = False) -> None:
        self.given = _coefficients(polynomial)
        self.multisheet = bool(multisheet)
        self.speed = Speed([k * c for k, c in enumerate(self.given) if k])
        if not any(c.free_symbols for c in self.given[1:]):
            with precision(SIGN_BITS):
                self._check_regular()
                if not self.multisheet:
                    self._check_one_to_one()

    @property
    def coefficients(self) -> tuple[Expr, ...]:
        """a_0, a_1, … at the domain's own size and place, as sympy expressions."""
        factor, shift = self.placement.exact_similarity(self.exact_unit())
        constant, *others = self.given
        return (constant * factor + shift, *(c * factor for c in others))

    def exact_perimeter(self) -> Expr:
        """The perimeter at the size given, ∫ |Φ′(e^{it})| dt, before any normalising or moving.

        Returns
        -------
        sympy expression
            A named constant, unless the domain is a disk. `evalf(n)` gives n certified digits.

        Examples
        --------
        >>> length = PolynomialMap("z + z^2/10").exact_perimeter()
        >>> length, length.evalf(10)
        (perimeter(z**2/10 + z), 6.346175836)
        """
        return Perimeter(sympy.Tuple(*self.speed.coefficients))

    def _check_regular(self) -> None:
        """Refuse a zero of Φ′ in the closed disk, and coefficients beyond the limits of size."""
        sizes = [ball(c) for c in self.given if not c.free_symbols]
        if not all(size.is_finite() for size in sizes):
            raise InputError("a coefficient of the map has no finite value")
        if self.speed.width == 0:  # of the strip in which the speed is analytic
            raise InputError(
                f"the map's derivative vanishes at z = {place(nearest_zero(self.speed.coefficients))}, in the closed "
                "unit disk, so the boundary has a cusp or the map folds: make the higher coefficients smaller"
            )
        check_magnitude(self.speed.unit(), "the coefficient of z")
        check_magnitude(max(abs(size).mid() for size in sizes), "the largest coefficient")

    def _check_one_to_one(self) -> None:
        if (angles := find_overlap(self.given)) is None:
            return
        first, second = angles
        terms = [approximate(c) if c.is_number else 0 for c in self.given]
        point = sum(c * cmath.exp(1j * k * first) for k, c in enumerate(terms))
        raise InputError(
            f"the map overlaps itself: the boundary points at t = {first:.4f} and t = {second:.4f} meet at "
            f"{place(point, abs(terms[1]))}; pass multisheet=True (--multisheet) for a domain of several sheets"
        )

    def laurent(self) -> dict[int, Expr]:
        return dict(enumerate(self.given))

    def given_perimeter(self) -> arb:
        return self.speed.perimeter()

    def given_numbers(self) -> tuple[Expr, ...]:
        return self.given

    def given_with(self, substitute: Substitution) -> "PolynomialMap":
        return PolynomialMap(list(map(substitute, self.given)), multisheet=self.multisheet)

    def given_data(self) -> Description:
        return {"kind": "polynomial", "coefficients": [str(c) for c in self.given], "multisheet": self.multisheet}

    def given_text(self) -> str:
        text = " + ".join(_term_text(c, k) for k, c in enumerate(self.given) if c != 0).replace("+ -", "- ")
        option = ", multisheet=True" if self.multisheet else ""
        return f"PolynomialMap({quoted(text, _LONGEST_TEXT)}{option})"

    # The conformal map, at the precision in force.

    def _rounded_coefficients(self) -> list[Mp]:
        """From the highest power down."""
        return [to_mpmath(ball(c)) for c in reversed(self.given)]

    def _crowding_bits(self) -> int:
        """For cancellation in the sum, and for the inverse next to a critical point, where Φ is nearly a square."""
        cancellation = log10(sum(abs(ball(c)) for c in self.given) / self.speed.unit())
        near_critical_point = max(0, -log10(self.speed.width))  # in digits, as `cancellation` is
        return bits_for(cancellation + 2 * near_critical_point)

    def _from_disk(self, w: Mp, bits: int) -> Mp:
        return horner(self._rounded_coefficients(), w).value

    def _derivative(self, w: Mp, bits: int) -> Mp:
        return horner(self._rounded_coefficients(), w).derivative

    def _to_disk(self, z: Mp) -> Mp | None:
        return preimage(self._rounded_coefficients(), z)


def _term_text(coefficient: Expr, power: int) -> str:
    """With the coefficient first, and in brackets if it is a sum."""
    term = sympy.Mul(coefficient, Z**power, evaluate=not coefficient.is_Add) if power else coefficient
    return sympy.sstr(term, order="none" if term.is_Mul else None)


class Perimeter(Constant):
    """∫ |P(e^{it})| dt over a period. Its one argument is the tuple of the coefficients of P = Φ′."""

    is_extended_positive = True
    is_finite = True

    @classmethod
    def eval(cls, coefficients: sympy.Tuple) -> Expr | None:  # type: ignore[override]
        return 2 * sympy.pi * modulus(coefficients[0]) if Speed(coefficients).is_constant else None

    def enclosure(self) -> arb:
        return Speed(self.args[0]).perimeter()

    def definition(self) -> Expr:
        t = sympy.Symbol("t", real=True)
        speed = sympy.Abs(polynomial_in(sympy.exp(sympy.I * t), self.args[0]), evaluate=False)
        return sympy.Integral(speed, (t, 0, 2 * sympy.pi))

    def taylor(self, x: sympy.Symbol, order: int) -> list[Expr]:
        return [2 * sympy.pi * c for c in Speed(self.args[0]).moment_series(1, 0, x, order)]

    def label(self) -> Label:
        return "perimeter", "L", [map_of(self.args[0])]


def polynomial_in(variable: Expr, coefficients: Iterable[Expr | int]) -> Expr:
    """Σ c_k variable^k."""
    return sympy.Add(*(c * variable**k for k, c in enumerate(coefficients)))


def map_coefficients(derivative: Iterable[Expr]) -> list[Expr]:
    """Those of the Φ with Φ(0) = 0 whose derivative has these coefficients."""
    return [sympy.S.Zero, *(c / k for k, c in enumerate(derivative, 1))]


def map_of(derivative: Iterable[Expr]) -> Expr:
    """The same as an expression in z."""
    return polynomial_in(Z, map_coefficients(derivative))


def is_polynomial(expression: Expr, variable: Expr) -> bool:
    """Whether an expression is a polynomial in `variable` as it stands."""
    return not any(part != variable and part.has(variable) for part in generators(expression))


def _coefficients(polynomial: Numbers) -> tuple[Expr, ...]:
    """From z^0 up to the last that is not 0."""
    if isinstance(polynomial, list | tuple | sympy.Tuple) or np.array(polynomial, dtype=object).ndim == 1:
        listed = list(polynomial)  # type: ignore[arg-type]
        _check_degree(len(listed) - 1)
        values = [exact(c, "a coefficient") for c in listed]
    else:
        values = _multiplied_out(polynomial)
    while values and values[-1] == 0:
        values.pop()
    if len(values) < 2:
        raise InputError(f"the map {quoted(polynomial)} is constant: give a polynomial in z, such as z + 0.1z^2")
    return tuple(values)


def _multiplied_out(polynomial: object) -> list[Expr]:
    expression = exact(polynomial, "the map", (Z, EPS))
    variable = _variable_of(expression)
    if not is_polynomial(expression, variable):
        raise InputError(f"{quoted(polynomial)} is not a polynomial in z: use ce.Curve for other boundaries")
    _check_degree(_degree(expression, variable))
    ring = Ring([variable], [expression])
    terms = ring.collect(ring.embed(expression), variable)
    return [vetted(ring.expression(terms.get(k, ring.zero))) for k in range(max(terms, default=0) + 1)]


def _variable_of(expression: Expr) -> Expr:
    """A symbol named z, or else the only symbol, whatever its name, unless that is eps."""
    symbols = expression.free_symbols
    for symbol in symbols:
        if symbol.name == "z":
            return symbol
    return next(iter(symbols)) if len(symbols) == 1 and EPS not in symbols else Z


def _degree(expression: Expr, variable: Expr) -> int:
    """An upper bound of the degree, found without expanding."""
    if expression == variable:
        return 1
    if not expression.has(variable):
        return 0
    if expression.is_Pow:
        return int(expression.exp) * _degree(expression.base, variable)
    degrees = [_degree(part, variable) for part in expression.args]
    return max(degrees) if expression.is_Add else sum(degrees)


def _check_degree(degree: int) -> None:
    if degree > limits.DEGREE:
        raise LimitError(f"the degree {quoted(degree)} is over the limit of {limits.DEGREE}: lower the degree")
