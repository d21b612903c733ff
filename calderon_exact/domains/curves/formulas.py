"""The parametrisations that a user writes: a formula, Fourier coefficients, or samples."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import sympy
from flint import acb, arb
from sympy import Expr

from ...arithmetic import fourier, periodic
from ...arithmetic.backends import BALLS, DOUBLES
from ...arithmetic.convert import elementwise
from ...arithmetic.precision import precision
from ...arithmetic.types import Array, Series
from ...expressions.enclosures import ball, compile_expression, require_numbers
from ...expressions.numbers import T, Z, gaussian_parts
from .parametrisation import FixedSeries, Parametrisation

SPARE_BITS = 12  # z″ is taken from the series, so the series needs more bits than a result
_BITS_STEP = 8  # requests are rounded up to this, so that nearby ones share a series
_POSITION_BITS = 200  # added for numbers, which may lie 1e30 times their size from the origin and cancel further
_DOUBLE_DIGITS = 17  # a decimal of at most this length may have been a double
_DOUBLE_ROUNDING = 2.0**-55  # of a coefficient: a quarter of the samples' own, as a mean of eight or more

# Samples have noise in all their modes, also in those that the series in doubles has dropped. So a comparison curve
# disturbs this many modes beyond twice the degree. For three curves from 128 samples with 22 digits, that made the
# curve's share of the error up to 60 times larger than with none. Disturbing every mode gave up to 4.4 times more.
# The whole error covered the true one in each case.
_UNSEEN_MODES = 32


class _Resolved(NamedTuple):
    series: Series
    uncertainty: arb  # of each coefficient


class Written(Parametrisation):
    """From exact numbers or an expression. If those run clockwise, `is_reversed` is set once that is known."""

    is_reversed = False

    def __init__(self, data: Sequence[Expr]) -> None:
        self.data = data
        self._known: dict[int, _Resolved] = {}

    @abstractmethod
    def _resolve(self, bits: int) -> _Resolved:
        """The series as written, without the ends that lie below `bits` bits."""

    def _resolved(self, bits: int) -> _Resolved:
        bits = _BITS_STEP * math.ceil((bits + SPARE_BITS) / _BITS_STEP)
        if bits not in self._known:
            self._known[bits] = self._resolve(bits)
        return self._known[bits]

    def series(self, bits: int) -> Series:
        series = self._resolved(bits).series
        return series[::-1] if self.is_reversed else series

    def noise(self, bits: int) -> arb:
        series, uncertainty = self._resolved(bits)
        return uncertainty / periodic.variation(series)

    def perturbed(self, size: float, seed: int) -> Parametrisation:
        series, uncertainty = self._resolved(DOUBLES.bits)
        if not uncertainty > 0:
            return self
        top = fourier.degree(series)
        highest_in_data = len(self.data) // 2  # 0 for a formula
        highest_disturbed = max(top, min(highest_in_data, 2 * top + _UNSEEN_MODES))
        series = fourier.resize(BALLS, series, highest_disturbed)
        phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(len(series)))
        moved = series + BALLS.array(size * phases) * periodic.variation(series)
        return FixedSeries(moved[::-1] if self.is_reversed else moved)

    def _balls(self) -> Array:
        return BALLS.array([ball(number) for number in self.data])


def _chopped(series: Series, bits: int, floor: arb | int = 0) -> Series:
    """Without the ends that lie below `bits` bits of the curve's size, or below `floor`."""
    level = periodic.variation(series) * arb(2) ** -bits
    return periodic.chop(series, level.max(floor))


class Formula(Written):
    """One expression in t, or in z = e^{it}."""

    def function(self, continued: bool = False) -> Callable[[acb], acb]:
        """z(t) in balls. See `compile_expression` for `continued`."""
        (expression,) = self.data
        require_numbers(expression.free_symbols - {T, Z})
        evaluator = compile_expression(expression, continued=continued)
        if not expression.has(Z):
            return lambda t: evaluator({"t": t})
        return lambda t: evaluator({"t": t, "z": (acb(0, 1) * t).exp()})

    def _resolve(self, bits: int) -> _Resolved:
        with precision(bits + periodic.CONSTANT_BITS):
            function = self.function()
            enclosure = self.function(continued=True)
        goal = periodic.Goal(bits)
        found = periodic.periodic_series(lambda t, _: elementwise(function, t), enclosure, goal, "the curve")
        return _Resolved(found.series, found.uncertainty)


class Coefficients(Written):
    """c_k for k = −K…K."""

    def _resolve(self, bits: int) -> _Resolved:
        with precision(bits + _POSITION_BITS):
            return _Resolved(_chopped(BALLS.mid(self._balls()), bits), arb(0))


class Samples(Written):
    """The trigonometric interpolant of points that are equispaced in t."""

    def interpolant(self) -> Series:
        return BALLS.mid(fourier.interpolate(BALLS, self._balls()))

    def _resolve(self, bits: int) -> _Resolved:
        with precision(bits + _POSITION_BITS):
            series = self.interpolant()
            rounding = self._rounding_of_doubles()
            uncertainty = periodic.tail_size(series).max(rounding).max(self._rounding_of_decimals(series))
            return _Resolved(_chopped(series, bits, rounding), uncertainty)

    def _rounding_of_doubles(self) -> arb:
        """Samples short enough to have been doubles are no better than doubles, whatever their spectrum shows."""
        numerators = (fraction.p for z in self.data for fraction in z.atoms(sympy.Rational))
        longest = max((len(str(numerator).strip("-0")) for numerator in numerators), default=1)
        if longest > _DOUBLE_DIGITS:
            return arb(0)
        return arb(BALLS.largest(self._balls())) * _DOUBLE_ROUNDING

    def _rounding_of_decimals(self, series: Series) -> arb:
        """The uncertainty of a coefficient, if the samples were rounded to a few decimals.

        Symmetry can keep that rounding out of the top quarter of the spectrum. It then shows in other coefficients.
        """
        pairs = [gaussian_parts(z) for z in self.data]  # x and y, where they are fractions
        if not all(pairs):
            return arb(0)
        parts = [part for pair in pairs for part in pair or ()]
        largest_denominator = max(int(part.q) for part in parts)
        last_place = 1 / arb(largest_denominator)
        small = [size for c in series if (size := abs(c).mid()) < last_place]
        expected = last_place / arb(len(parts)).sqrt()  # of a mean of independent roundings
        return max(small, default=arb(0)).min(expected).mid()
