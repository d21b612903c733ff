"""The domain inside any smooth simple closed curve."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, Literal, Self

import numpy as np
import sympy
from flint import acb, arb
from mpmath import mpf
from sympy import Expr

from .. import limits
from ..arithmetic.backends import BALLS, DOUBLES, doubles
from ..arithmetic.convert import log10
from ..arithmetic.fourier import OFF_GRID
from ..arithmetic.periodic import variation
from ..arithmetic.precision import bits_for, precision
from ..arithmetic.types import Array, Number, Numbers
from ..errors import ConvergenceError, InputError, LimitError, Note, quoted
from ..expressions.enclosures import ball, require_numbers
from ..expressions.numbers import EPS, T, Z, exact
from ..expressions.substitution import Substitution
from .base import MEASURE_GUARD_BITS, Description, Domain
from .curves.formulas import Coefficients, Formula, Samples, Written
from .numbers import SIGN_BITS, check_magnitude
from .polyline import place
from .smooth import SmoothDomain
from .validity.smoothness import check_resolved, check_simple

Form = Literal["expression", "coefficients", "samples"]
_PARAMETRISATIONS: dict[Form, Callable[[Sequence[Expr]], Written]] = {
    "expression": Formula,
    "coefficients": Coefficients,
    "samples": Samples,
}

_CHECK_BITS = 128  # 38 digits, for a curve that lies up to _FARTHEST times its size from the origin
_FARTHEST = 1e30
_LONGEST_TEXT = 200  # characters of a formula in a repr
_FEWEST_SAMPLES = 8  # so that the top quarter of their spectrum, which measures their error, is not empty
_CLOSED = 1e-14  # the gap between a formula's two ends, relative to its size, that a period in doubles would leave
_REPEATED = 1e-9  # a last step below this share of the longest one repeats the first sample
_OPEN = 4  # a last step this many times the longest other one is a gap

# The share of the velocity that may lie in the top quarter of the spectrum. A corner leaves about a tenth on any grid.
_CORNER_IN_SAMPLES = 0.02  # lenient, since what samples leave open enters each result's error
_CORNER_IN_FORMULA = 1e-9  # strict, since that grid is the finest
_MOST_FORMULA_NOISE = 1e-10  # of a coefficient: results would keep hardly a digit, as the noise is multiplied by k²
_NOISE_DIGITS = 4  # that a perimeter loses to the noise of some ten thousand coefficients


class Curve(SmoothDomain):
    """The domain inside z(t), 0 ≤ t < 2π.

    `polar`, `from_coefficients` and `from_samples` are the other ways in. A clockwise curve is turned round with a
    warning, and keeps its starting point.

    Parameters
    ----------
    expression : text or sympy expression
        In t, or in z, which is then taken on the circle z = e^{it}. It may hold symbols, for `ce.exact`.

    Raises
    ------
    CalderonError
        If the curve is open, has a corner or a point of zero speed, or crosses itself. The message gives the place.

    Examples
    --------
    >>> print(Curve("2cos(t) + i sin(t)").area())    # 2π
    6.28318530717959
    """

    _shown: ClassVar[tuple[str, ...]] = ("polar", "from_coefficients", "from_samples")

    form: Form
    data: tuple[Expr, ...]
    is_reversed: bool
    parametrisation: Written
    _symbols: tuple[Expr, ...] = ()

    def __init__(self, expression: str | Expr) -> None:
        formula = exact(expression, "the curve", (T, Z, EPS))
        ours = {"t": T, "z": Z}  # a user's own symbols of these names may have other assumptions
        formula = formula.xreplace({symbol: ours.get(symbol.name, symbol) for symbol in formula.free_symbols})
        self._text = expression if isinstance(expression, str) else str(formula)
        self._start("expression", (formula,))

    @classmethod
    def polar(cls, radius: str | Expr) -> Self:
        """The domain inside z(t) = r(t) e^{it}.

        Parameters
        ----------
        radius : text or sympy expression
            r, in t.

        Returns
        -------
        Curve

        Raises
        ------
        CalderonError
            As for `Curve`.

        Examples
        --------
        >>> print(Curve.polar("1 + 0.3cos(5t)").area())    # π(1 + 0.3²/2)
        3.28296432300133
        """
        return cls(exact(radius, "the radius", (T, EPS)) * sympy.exp(sympy.I * T))

    @classmethod
    def from_coefficients(cls, coefficients: Mapping[int, Number] | Sequence[Number] | Array) -> Self:
        """The domain inside z(t) = Σ c_k e^{ikt}.

        Parameters
        ----------
        coefficients : mapping or sequence
            From k to c_k, or all the c_k in the order −K…K.

        Returns
        -------
        Curve

        Raises
        ------
        CalderonError
            If a sequence has an even length, and as for `Curve`.

        Examples
        --------
        >>> print(Curve.from_coefficients({1: 1.5, -1: 0.5}).area())    # the ellipse with the semi-axes 2 and 1
        6.28318530717959
        """
        if isinstance(coefficients, Mapping):
            most = limits.CURVE_SAMPLES // 2
            top = max((abs(limits.whole_number("a wavenumber", k, -most, most)) for k in coefficients), default=0)
            coefficients = [coefficients.get(k, 0) for k in range(-top, top + 1)]
        if not hasattr(coefficients, "__len__") or isinstance(coefficients, str) or len(coefficients) % 2 == 0:
            raise InputError("give the coefficients as a mapping from k to c_k, or as an odd number in the order -K..K")
        return cls._from_numbers("coefficients", coefficients)

    @classmethod
    def from_samples(cls, points: Numbers) -> Self:
        """The domain inside the trigonometric interpolant of some points.

        What the samples leave open about the curve is counted in the error of every result.

        Parameters
        ----------
        points : array
            Eight or more, equispaced in some parameter: complex, or rows x, y. The first may be repeated at the end.

        Returns
        -------
        Curve

        Raises
        ------
        CalderonError
            If the samples show a corner or a gap, and as for `Curve`.

        Examples
        --------
        >>> t = 2 * np.pi * np.arange(16) / 16
        >>> print(Curve.from_samples(2 * np.cos(t) + 1j * np.sin(t)).area(10))
        6.28318530717959
        """
        samples = np.array(points, dtype=object)
        if samples.ndim == 2 and 1 in samples.shape:
            samples = samples.ravel()
        elif samples.ndim == 2 and 2 in samples.shape:
            rows = samples if samples.shape[1] == 2 else samples.T
            rows = rows[: limits.CURVE_SAMPLES + 2]  # enough to be refused as too many
            samples = np.array([exact(x, "x") + sympy.I * exact(y, "y") for x, y in rows])
        if samples.ndim != 1 or len(samples) < _FEWEST_SAMPLES:
            raise InputError(f"give at least {_FEWEST_SAMPLES} samples, as complex numbers or as rows x, y")
        return cls._from_numbers("samples", samples)

    @classmethod
    def _from_numbers(cls, form: Form, values: Sequence[Number] | Array) -> Self:
        if len(values) > limits.CURVE_SAMPLES + 1:
            raise LimitError(f"there are over {limits.CURVE_SAMPLES} {form}, which is the limit: give fewer")
        numbers = tuple(exact(value, f"each of the {form}", ()) for value in values)
        require_numbers(numbers)
        curve = cls.__new__(cls)
        curve._start(form, _without_repeated_end(numbers) if form == "samples" else numbers)
        return curve

    def _start(self, form: Form, data: tuple[Expr, ...]) -> None:
        """What all the constructors share: keep the data, test the curve, and make it run counter-clockwise."""
        self.form, self.data, self.is_reversed = form, data, False
        if form == "expression" and (symbols := data[0].free_symbols - {T, Z}):  # a family, taken on trust
            self._symbols = tuple(sorted(symbols, key=str))
            return
        with precision(_CHECK_BITS):
            _check_closed_and_smooth(self.parametrisation)
            runs_clockwise = check_simple(doubles(self.parametrisation.series(DOUBLES.bits)))
        if runs_clockwise:
            self.is_reversed = self.parametrisation.is_reversed = True
            message = "the curve ran clockwise: it was turned round, keeping its starting point"
            warnings.warn(message, Note, stacklevel=3)

    def _make_parametrisation(self) -> Written:
        parametrisation = _PARAMETRISATIONS[self.form](self.data)
        parametrisation.is_reversed = self.is_reversed
        return parametrisation

    def _measure(self, quantity: Callable[[], arb], digits: int, dimension: int) -> mpf:
        digits = limits.whole_number("digits", digits, 1, limits.CURVE_DIGITS)
        if self.form == "expression" and not self.has_symbols:  # samples define their interpolant exactly
            with precision(SIGN_BITS):
                noise = self.parametrisation.noise(bits_for(digits) + MEASURE_GUARD_BITS)
            supported = -log10(noise) - _NOISE_DIGITS
            if supported < digits:
                raise ConvergenceError(f"the curve is smooth enough for {int(supported)} digits: ask for fewer")
        return super()._measure(quantity, digits, dimension)

    def given_numbers(self) -> tuple[Expr, ...]:
        """Only its symbols. No result on a curve is certified, so its constants need no scrutiny."""
        return self._symbols

    def given_with(self, substitute: Substitution) -> Domain:
        return Curve(substitute(self.data[0])) if self._symbols else super().given_with(substitute)

    def given_data(self) -> Description:
        values = [str(value) for value in self.data]
        return {"kind": "curve", self.form: values[0] if self.form == "expression" else values}

    def given_text(self) -> str:
        if self.form == "expression":
            return f"Curve({quoted(self._text, _LONGEST_TEXT)})"
        return f"Curve.from_{self.form}(<{len(self.data)} values>)"


def _check_closed_and_smooth(curve: Written) -> None:
    if isinstance(curve, Formula):
        _check_closed(curve.function())
    series = curve.series(DOUBLES.bits)
    size = variation(series)  # the largest coefficient but for the constant term, which is the position
    size_or_position = BALLS.largest(series)
    if not size > arb(size_or_position) / _FARTHEST:
        raise InputError("the curve is a single point: give an expression in t or in z, or distinct points")
    check_magnitude(size, "the size of the curve")
    check_magnitude(size_or_position, "the size of the curve")

    noise = curve.noise(DOUBLES.bits)
    if isinstance(curve, Samples):
        problem = "the samples show a corner near {}, or are too few there: round the corner or add samples"
        check_resolved(doubles(curve.interpolant()), _CORNER_IN_SAMPLES, problem)
    elif noise > 0:
        problem = "the curve has a corner, or is not smooth enough, near {}: round it off"
        check_resolved(doubles(series), _CORNER_IN_FORMULA, problem)
        if noise > _MOST_FORMULA_NOISE:
            raise LimitError("the curve has detail too fine to be resolved: widen its bumps and ripples")


def _check_closed(function: Callable[[acb], acb]) -> None:
    start = function(acb(0))
    end = function(2 * acb.pi())
    others = [function(acb(t)) for t in OFF_GRID]  # to learn the size
    size = max(abs(complex(z - start)) for z in (end, *others))
    if abs(end - start) > _CLOSED * size:
        raise InputError(
            f"the curve is open: it starts at {place(complex(start), size)} and ends, at t = 2*pi, at "
            f"{place(complex(end), size)}; give an expression of period 2*pi"
        )


def _without_repeated_end(samples: tuple[Expr, ...]) -> tuple[Expr, ...]:
    """Drop a last sample that repeats the first. Refuse one that lies far from it."""
    with precision(_CHECK_BITS):
        values = BALLS.array([ball(z) for z in samples])
        steps = np.abs(doubles(np.roll(values, -1) - values))
    if steps[-1] > _OPEN * steps[:-1].max():
        raise InputError(f"the curve is open: there is a gap after the last sample, {place(complex(values[-1]))}")
    return samples[:-1] if steps[-1] <= _REPEATED * steps.max() else samples
