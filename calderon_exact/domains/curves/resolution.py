"""The first grid on a loop: fine enough, by what the curve contains, that two grids cannot overlook the same detail.

A poor plan costs time, since the grid is refined until it converges. Only a feature that two grids both overlook would
give a false error, and the harmonics and gaps below guard against that.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, doubles
from ...arithmetic.convert import log10
from ...arithmetic.types import Array, Series
from .parametrisation import Parametrisation

_FEWEST_POINTS = 16
_SMOOTH_MULTIPLES = (4, 5, 6, 7, 8, 9, 10, 12, 14, 15, 16, 18, 20, 21, 24, 25, 27, 28, 30, 32)  # no factor above 7
_RIPPLE = -2  # log10 of the relative slope below which a mode is a ripple. The speed's spectrum shows larger ones.

# The speed's spectrum is taken in doubles. It is read at two levels, and beyond the second its decay is extrapolated.
_FIRST_LEVEL, _SECOND_LEVEL = 8, 12  # in digits
_EXTRAPOLATED_FROM = 13.5  # digits. Up to here the margin of the other terms suffices.
_MODES_PER_DIGIT = 0.3  # of those between the two levels: a quarter, and some margin for a decay that slows
_UNALIASED_SHARE = 0.3  # of a grid, that the spectrum may fill: clear of the Nyquist mode at a half
_MOST_SPEED_SAMPLES = 2**22  # 64 MB of complex doubles

# The spectrum is read this far past the digits wanted. On six curves in doubles, 0 gave first grids up to an eighth
# smaller and errors up to 27 times larger. With 1, five of the six grids stayed the same.
_SPARE_SPEED_DIGITS = 0.5

# Samples in doubles that show the shape of a loop: enough for a simple one, and more for a long series.
_FEWEST_SAMPLES = 1024
SAMPLES_PER_COEFFICIENT = 8


class Demand(NamedTuple):
    """What a grid must carry, besides its curve."""

    modes: float = 1  # the highest mode in arc length
    bandwidth: int = 0  # the highest mode in t
    pointwise: bool = False  # values at points converge half as fast as integrals do


class GridPlan(NamedTuple):
    first: int  # the number of points
    least_step: int  # to the next grid

    def after(self, count: int, growth: float) -> int:
        """The grid that follows one of `count` points."""
        return even_size(max(growth * count, count + self.least_step))


def even_size(least: float) -> int:
    """An even size with no prime factor above 7. From 32 on, it is less than 15% above `least`."""
    unit = 2 ** max(int(math.log2(least)) - 4, 1)  # so that least/unit is below 32, and if possible at least 16
    return next(k * unit for k in _SMOOTH_MULTIPLES if k * unit >= least)


def sample_count(series: Series) -> int:
    """How many samples show the shape of a loop, or of its velocity, in doubles."""
    return fourier.grid_size(max(_FEWEST_SAMPLES, SAMPLES_PER_COEFFICIENT * len(series)))


def plan_curve(curve: Parametrisation, digits: float, demand: Demand, bits: int = DOUBLES.bits) -> GridPlan:
    """The first grid holds every mode of the curve that can matter at `digits`.

    A ripple of slope a at mode k has harmonics of size a^j at the modes jk. A grid of M points lacks those beyond M/2,
    and its integrals err by their square. So two grids differ by at least 2k points: a harmonic then lies between
    them, and they cannot overlook the same ones.
    """
    curve.check_grids()
    slopes = _relative_slopes(curve.series(bits), digits)
    speed, spectrum = _speed_and_spectrum(curve.series(DOUBLES.bits), digits)

    modes_of_curve = max(_last_speed_mode(spectrum, digits), _last_harmonic(slopes, digits))
    if demand.pointwise:
        modes_of_curve *= 2
    modes_of_data = demand.bandwidth + demand.modes * speed.max() / speed.mean()
    first = even_size(_FEWEST_POINTS + 2 * modes_of_data + modes_of_curve)
    return GridPlan(first, least_step=2 * max(_widest_gap(slopes), _widest_gap(spectrum)))


def _relative_slopes(series: Series, digits: float) -> Array:
    """log10 of k·|c_±k| over the largest of them, from k = 1 to the last that matters."""
    top = fourier.degree(series)
    sizes = [max(log10(series[top + k]), log10(series[top - k])) for k in range(1, top + 1)]
    slopes = np.array(sizes) + np.log10(np.arange(1, top + 1))
    slopes -= slopes.max()
    return slopes[: _modes_that_matter(slopes, digits).max()]


def _modes_that_matter(slopes: Array, digits: float) -> Array:
    """The k whose relative slope lies above the last digit, or less than one digit below it."""
    return np.flatnonzero(slopes > -digits - 1) + 1


def _last_harmonic(slopes: Array, digits: float) -> int:
    """The highest mode that matters, among those of the curve and the harmonics of its ripples."""
    k = _modes_that_matter(slopes, digits)
    slopes = slopes[k - 1]
    digits_per_harmonic = -np.minimum(slopes, _RIPPLE)
    harmonics = np.where(slopes < _RIPPLE, np.floor((digits + 1) / digits_per_harmonic), 1)
    return int((k * np.maximum(harmonics, 1)).max())


def _speed_and_spectrum(series: Series, digits: float) -> tuple[Array, Array]:
    """The speed on a grid that resolves it, and its relative spectrum down to the second level."""
    velocity = fourier.derivative(DOUBLES, doubles(series))
    size = sample_count(velocity)
    level = min(digits + _SPARE_SPEED_DIGITS, _SECOND_LEVEL)
    while True:
        speed = np.abs(fourier.synthesize(DOUBLES, velocity, size))
        spectrum = np.abs(np.fft.rfft(speed)) / speed.sum()
        last = _last_above(spectrum, level)
        if last < _UNALIASED_SHARE * size or size > _MOST_SPEED_SAMPLES:
            return speed, spectrum[: last + 1]
        size *= 4


def _last_above(spectrum: Array, digits: float) -> int:
    """The highest mode above 10^−digits."""
    return int(np.flatnonzero(spectrum > 10.0**-digits).max())


def _last_speed_mode(spectrum: Array, digits: float) -> float:
    """The highest mode of the speed that matters at `digits`, extrapolated where doubles do not show it."""
    last = len(spectrum) - 1
    between_levels = last - _last_above(spectrum, _FIRST_LEVEL)
    return last + between_levels * _MODES_PER_DIGIT * max(digits - _EXTRAPOLATED_FROM, 0)


def _widest_gap(sizes: Array) -> int:
    """The longest run of modes that all lie below a later one: the spacing of a ripple's harmonics."""
    envelope = np.maximum.accumulate(sizes[::-1])[::-1]
    peaks = np.flatnonzero(sizes >= envelope)  # the modes that no later one exceeds
    return int(np.diff(peaks, prepend=0).max(initial=0))
