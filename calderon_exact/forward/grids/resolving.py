"""Which Fourier modes a user's function holds on a smooth curve, and what a grid leaves open about its slope.

Errors here are those of the slope d/dt, since Λ differentiates once. A kink is a point where the function is not
analytic. A ripple is a small oscillation that is too fast for the grid. `top` is the highest mode of a series.
"""

import math
from dataclasses import dataclass

import numpy as np
from flint import arb
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier, periodic
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, DOUBLES, doubles, rescaled
from ...arithmetic.convert import log10, to_mpmath
from ...arithmetic.periodic import Resolved
from ...arithmetic.precision import bits_for
from ...arithmetic.types import Array, Error, Series
from ...domains.curves.loop import Loop
from ...domains.curves.piece import Nodes
from ...domains.curves.resolution import Demand, plan_curve
from ...errors import InputError
from ..data.on_pieces import DataOnPiece
from ..data.problem import data_unit

_DOUBLE_DIGITS = 14  # relative to the data: modes below this drown in the rounding of a flux
_SPARE_DIGITS = 5  # in balls: two that a solution adds for its gradient, and three for the error's safety factors
_SLOPE_BITS = 20  # in doubles, the series has this many more, for modes up to a million
_TRANSFORM_BITS = 36  # in balls, it has this many fewer than the arithmetic, for the rounding of its transform
_LEAST_DIGITS = 6  # data whose slope is known to fewer has a jump or a kink, and is refused
_NEGLIGIBLE = 2  # digits below the level wanted: a mode this small stays off the first grid, and is counted as an error
_NOISE_SAFETY = 4  # the probes may have missed the steepest place
_GEOMETRY_MODES = 8  # that a curve adds to the bandwidth of the data, for the slope of the noise
_BYTES_PER_SAMPLE = 3000  # measured for the normal on a thin ellipse: fifteen arrays of balls

# The modes that a grid lacks are lost once and aliased once. Those beyond the series are taken to add up to twice its
# top quarter, which holds if the coefficients fall like k^−2.6 or faster; slower ones do not give _LEAST_DIGITS.
_TAIL_SAFETY = 4
_RIPPLE_SAFETY = 8  # a ripple that the enclosures let through lies below about five times the series' top mode
_WINDOW = 8  # grid steps to each side, over which the tails of two kinks cannot cancel throughout
_DENSE_BANDWIDTH = 400  # its grid is solved in a tenth of a second, and leaves room to refine


@dataclass(frozen=True)
class Remainder:
    """The truncation error of a function with kinks. It is largest at them, and falls like 1/distance."""

    t: Array  # where the result is wanted
    found: Resolved  # the function's series, and its residuals at test points
    everywhere: Error  # the part of the slope's error that does not fall with the distance

    def bandwidth(self, is_dense: bool) -> int:
        """The modes that the first grid should hold. Any number is safe, since `slope_error` counts the others."""
        half = fourier.degree(self.found.series) // 2  # a step of refinement then stays below the top
        return min(half, _DENSE_BANDWIDTH) if is_dense else half

    def slope_error(self, count: int) -> Error:
        """How far d/dt on a grid of `count` points may be off at the parameters `t`."""
        series, unit = rescaled(BALLS, self.found.series)
        residuals = doubles(self.found.residuals / unit).real
        top = fourier.degree(series)
        # A residual oscillates at about the top mode, so its slope is `top` times as large.
        tail = _TAIL_SAFETY * max(self._lost_slope(series, count), top * self._residual_nearby(residuals, top))
        ripple = _RIPPLE_SAFETY * top * self._residual_between_kinks(residuals)
        return to_mpmath(unit) * float(tail + ripple) + self.everywhere

    def _lost_slope(self, series: Series, count: int) -> float:
        """The envelope of the modes beyond the grid, or of the top quarter, at its largest near `t`."""
        top = fourier.degree(series)
        first_lost = min(count // 2, 3 * top // 4)
        size = fourier.grid_size(4 * top)
        slope = fourier.derivative(DOUBLES, series)
        envelope = fourier.envelope(slope, first_lost, size)
        reach = _WINDOW * size // (2 * first_lost)  # in samples of the envelope: a grid step is π/first_lost
        nodes = np.unique(np.rint(self.t * size / (2 * np.pi)).astype(int))
        windows = (nodes[:, None] + np.arange(-reach, reach + 1)) % size
        return float(envelope[windows].max())

    def _residual_nearby(self, residuals: Array, top: int) -> float:
        """The largest residual at a test point, each weakened by its distance from `t`."""
        steps_away = _distances(self.found.test_points, self.t) * top / np.pi
        return float((residuals / np.maximum(steps_away / _WINDOW, 1)).max())

    def _residual_between_kinks(self, residuals: Array) -> float:
        """A ripple that the grid aliases shows at every point off it. The farther from a kink, the more clearly."""
        is_generic = np.isin(self.found.test_points, fourier.OFF_GRID)  # the others crowd towards the kinks
        clearance = _distances(self.found.test_points[is_generic], np.array(self.found.singularities))
        return float((residuals[is_generic] * clearance).max() / clearance.max())


def _distances(angles: Array, others: Array) -> Array:
    """From each angle to the nearest of the others, round the circle."""
    return np.array([np.abs((angle - others + np.pi) % (2 * np.pi) - np.pi).min() for angle in angles])


@dataclass(frozen=True)
class Content:
    """What a function, or a table of values, holds on one curve."""

    bandwidth: int  # the highest mode in t that matters
    height: Error  # about the largest value
    is_real: bool
    slope_error: Error  # everywhere on the curve
    remainder: Remainder | None = None  # if it has kinks, a sharper error for the places that are wanted


def series_alone(data: DataOnPiece, scale: arb, bits: int) -> tuple[Series, Error]:
    """The function's own series, for a method that needs no grid on the curve; and the error of its slope.

    Each coefficient is good to `bits` bits of `scale`, unless the function is not smooth enough or is in doubles.
    """
    found = _series(data, bits, limits.CURVE_SAMPLES, scale)
    top = fourier.degree(found.series)
    height = to_mpmath(scale.max(_peak(found.series)))
    unresolved = to_mpmath(found.uncertainty) * top**2  # Σ k·uncertainty
    if unresolved > height / 10**_LEAST_DIGITS:
        raise _not_smooth(data, found)
    return found.series, unresolved + _slope_of_noise(data, height, top) + height * found.grid**2 / mpf(2) ** bits


def _slope_of_noise(data: DataOnPiece, height: Error, bandwidth: int) -> Error:
    noise = height * data.function.rounding + to_mpmath(data.magnitude.noise)
    return _NOISE_SAFETY * noise * (bandwidth + _GEOMETRY_MODES)


def resolve(data: DataOnPiece, loop: Loop, scale: arb, accuracy: Accuracy, only_at: Array | None) -> Content:
    """The `Content` of a function, from its Fourier series. One that is not smooth enough is refused.

    `scale` is that of the data on the whole boundary. Errors are relative to it in doubles, or if it is small.
    If a result is wanted `only_at` some parameters, a kink counts as much as it matters there.
    """
    digits = accuracy.aim(_DOUBLE_DIGITS, _SPARE_DIGITS)
    bits = bits_for(digits) + _SLOPE_BITS if accuracy.is_double else accuracy.bits - _TRANSFORM_BITS
    for_curve = plan_curve(loop.parametrisation, digits, Demand(pointwise=True), accuracy.bits).first
    most_samples = max(limits.CURVE_SAMPLES, fourier.grid_size(2 * for_curve))
    found = _series(data, bits, most_samples, scale if accuracy.is_double else scale.min(1))
    top = fourier.degree(found.series)
    height = to_mpmath(scale.max(_peak(found.series)))

    unresolved = to_mpmath(found.uncertainty) * top**2  # Σ k·uncertainty
    tolerance = mpf(10) ** -digits * (height if accuracy.is_double else data_unit(height))
    negligible = max(tolerance, unresolved) / 10**_NEGLIGIBLE
    bandwidth = _bandwidth(found.series, negligible)
    rounding = _slope_of_noise(data, height, bandwidth)
    if not accuracy.is_double:  # many coefficients, each too small to keep, can add up to a slope
        most = accuracy.tolerance * data_unit(height) / 10**_NEGLIGIBLE
        rounding += min(height * found.grid**2 / mpf(2) ** bits, most)

    remainder = None
    if found.singularities and only_at is not None and accuracy.is_double:
        remainder = Remainder(only_at, found, rounding)
    least_error = unresolved if remainder is None else remainder.slope_error(2 * top)
    if least_error > height / 10**_LEAST_DIGITS:
        raise _not_smooth(data, found)
    imaginary_part = BALLS.largest(found.series - BALLS.conj(found.series)[::-1])
    is_real = imaginary_part <= height * mpf(2) ** -(bits + _SLOPE_BITS)
    beyond_bandwidth = (top - bandwidth) * negligible
    return Content(bandwidth, height, is_real, unresolved + beyond_bandwidth + rounding, remainder)


def _series(data: DataOnPiece, bits: int, most_samples: int, scale: arb) -> Resolved:
    limits.check_cost(_BYTES_PER_SAMPLE * most_samples, 0, "lower the digits, or choose a rounder domain")
    noise = _NOISE_SAFETY * data.magnitude.noise + data.function.least_scale * data.function.rounding
    goal = periodic.Goal(bits, scale, data.function.rounding, noise)
    grids = periodic.GridLimits(usual=most_samples, proved=limits.FUNCTION_SAMPLES)

    def sampler(t: Array, is_grid: bool) -> Array:
        return data.raw_values(Nodes(t, is_grid=is_grid))

    return periodic.periodic_series(sampler, data.enclosure, goal, "the function", grids)


def _peak(series: Series) -> arb:
    """About the largest modulus of the function, from four samples in each period of its top mode."""
    rough, unit = rescaled(BALLS, series)
    return unit * float(np.abs(fourier.synthesize(DOUBLES, rough, 4 * fourier.degree(series))).max())


def _bandwidth(series: Series, negligible: mpf) -> int:
    """The last mode whose slope is not negligible, and at least 1."""
    top = fourier.degree(series)
    level = log10(negligible)
    for k in range(top, 1, -1):
        if max(log10(series[top + k]), log10(series[top - k])) + math.log10(k) > level:
            return k
    return 1


def _not_smooth(data: DataOnPiece, found: Resolved) -> InputError:
    if data.function.returns_singles:
        return InputError("the function returns single precision, whose rounding hides its slope: use float64")
    if not found.singularities:
        return data.unresolved_near(_roughest_angle(found.series))
    worst = found.test_points[np.argmax([log10(residual) for residual in found.residuals])]
    return data.not_smooth_at(min(found.singularities, key=lambda angle: abs(angle - worst)))


def _roughest_angle(series: Series) -> float:
    """Where the upper half of its modes is largest. At a jump or a kink they are all in phase."""
    rough, _ = rescaled(BALLS, series)
    top = fourier.degree(series)
    size = fourier.grid_size(4 * top)
    return 2 * np.pi * int(fourier.envelope(rough, top // 2, size).argmax()) / size
