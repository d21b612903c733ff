"""The Fourier series of a periodic function, on a grid that its enclosures show to be fine enough."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import arb

from .. import limits
from ..errors import InputError, LimitError
from . import bandwidth, fourier
from .backends import BALLS
from .convert import log10
from .precision import bits_for, precision
from .types import Array, Series

# A function's values at angles. Its second argument says whether they are a whole grid, as for `values_at`.
Sampler = Callable[[Array, bool], Array]

PROBES = (np.outer(fourier.OFF_GRID, np.arange(1, 9)).ravel() % (2 * np.pi)).tolist()  # to learn a function's size
PROBE_BITS = 240  # added for those, so that 60 digits of a large constant term leave the variation visible
CANCELLATION_BITS = 800  # the most that is added where terms cancel
CONSTANT_BITS = CANCELLATION_BITS + 40  # added for the constants of a formula, which are enclosed once for all uses

_UNSEEN = 1500  # the modes that are looked for in a function without enclosures
_POINTS_PER_MODE = 2.7  # above 8/3, so that the top quarter of the wavenumbers lies beyond the last mode
_GUARD_BITS = 40  # for the rounding of a transform of up to 2^19 points, with room to spare
_SMALLEST = -1000  # log10 of the size that stands in for probes that all vanish


class Resolved(NamedTuple):
    """A series, and how far each coefficient may be off: 0 if it is good to the bits asked for."""

    series: Series
    uncertainty: arb
    test_points: Array  # off the grid
    residuals: Array  # there, as balls; a steep one counts as it would over a grid step
    singularities: tuple[float, ...]
    grid: int  # the number of points that it came from


def tail_size(series: Array) -> arb:
    """The largest coefficient in the top quarter of the wavenumbers."""
    top = max(fourier.degree(series) // 4, 1)
    return arb(BALLS.largest(np.concatenate([series[:top], series[-top:]])))


def variation(series: Array) -> arb:
    """The largest coefficient other than the mean."""
    return arb(BALLS.largest(np.delete(series, fourier.degree(series))))


def chop(series: Array, tolerance: arb) -> Array:
    """The series without the ends that lie below `tolerance`."""
    kept = np.flatnonzero([abs(c).mid() > tolerance for c in series]) - fourier.degree(series)
    return fourier.resize(BALLS, series, int(np.abs(kept).max(initial=1)))


def singular_at(name: str, t: float) -> InputError:
    return InputError(f"{name} is singular at t = {t:.4f}, where it has no finite value: change it there")


def sample(function: Sampler, where: int | list[float], name: str) -> Array:
    """The values on a grid of this size, or at these angles."""
    is_grid = isinstance(where, int)
    angles = fourier.nodes(BALLS, where) if isinstance(where, int) else BALLS.array(where)
    values = function(angles, is_grid)
    for angle, value in zip(angles, values):
        if not value.is_finite():
            raise singular_at(name, float(angle.real))
    return values


def values_at(series: Series, angles: Array, is_grid: bool) -> Array:
    """The values of a series of balls, by a transform if the angles are a whole grid."""
    if len(series) == 1:
        return np.repeat(series, len(angles))
    return fourier.synthesize(BALLS, series, len(angles)) if is_grid else fourier.evaluate(BALLS, series, angles)


def periodic_series(
    function: Sampler,
    enclosure: bandwidth.Enclosure | None,
    bits: int,
    name: str,
    *,
    most: int = limits.CURVE_SAMPLES,
    most_proved: int = 0,
    rounding: float = 0,
    noise: arb | int = 0,
    scale: arb | int = 0,
) -> Resolved:
    """A series good to `bits` bits of its variation, or of `scale` if that is larger; or the one from `most` points.

    The enclosures give the least grid, which may have up to `most_proved` points. It is refined while the series has a
    tail or differs from the function off the grid, as it does if the function is not periodic. Where no strip is wide
    enough, the finest grid is taken, and tested at every kink and bump. Each value is off by up to
    `rounding` times the largest, or by `noise`.
    """
    height, spread = _magnitudes(function, bits, name, scale)
    top: int | None = _UNSEEN
    if enclosure is not None:
        digits = (bits + 8) * math.log10(2) + height - spread
        top = bandwidth.highest_mode(enclosure, height, digits, max(most, most_proved) // 2)

    detail = bandwidth.Detail([], [], is_complete=True)
    if top is not None:
        enough = fourier.grid_size(max(_POINTS_PER_MODE * top, 64))
        most = max(most, min(enough, most_proved))
        size = min(enough, most)
    elif enclosure is not None:
        size, detail = most, bandwidth.find_detail(enclosure, height, 2 * np.pi / most)
    if not detail.is_complete:
        if detail.singularities:
            raise InputError(f"{name} is singular or not smooth at t = {detail.singularities[0]:.4f}: change it there")
        raise LimitError(f"{name} oscillates too fast to be resolved: lower its frequencies")
    points = sorted([*fourier.OFF_GRID, *detail.test_points])

    extra = _GUARD_BITS
    while True:
        with precision(bits + extra):
            values = sample(function, size, name)
            series = BALLS.mid(fourier.analyze(BALLS, BALLS.mid(values)))
            tolerance = variation(series).max(scale) * arb(2) ** -bits
            radius = max(value.rad() for value in values)
            if radius > tolerance / 256 and extra == _GUARD_BITS:  # cancellation, or a shape far from the origin
                lost = bits_for(log10(radius) - log10(tolerance) + 6) if tolerance > 0 else bits
                extra += min(lost, CANCELLATION_BITS) + 1
                continue
            rounding_of_mean = abs(series[fourier.degree(series)]) * arb(2) ** (16 - BALLS.bits)
            rounding_of_values = (arb(BALLS.largest(values)) * rounding).max(noise)
            tolerance = tolerance.max(rounding_of_mean).max(rounding_of_values)
            kept = chop(series, tolerance)
            residuals = _residuals(function, kept, points, size, name)
            uncertainty = tail_size(series).max(arb(BALLS.largest(residuals)) / size).max(radius)
            if uncertainty <= tolerance:
                return Resolved(kept, arb(0), np.array(points), residuals, tuple(detail.singularities), size)
            if size >= most:
                return Resolved(series, uncertainty, np.array(points), residuals, tuple(detail.singularities), size)
        size = min(fourier.grid_size(2 * size), most)


def _magnitudes(function: Sampler, bits: int, name: str, scale: arb | int) -> tuple[float, float]:
    """log10 of about the largest value, and of about the largest difference of two. Neither is below `scale`."""
    with precision(bits + PROBE_BITS):
        values = sample(function, PROBES, name)
        height = max(log10(BALLS.largest(values)), log10(scale), _SMALLEST)
        return height, max(log10(BALLS.largest(values - values[0])), log10(scale), height - 60)


def _residuals(function: Sampler, series: Series, points: list[float], size: int, name: str) -> Array:
    """How far the series is from the function at each point. A steep residual counts as it would over a grid step."""
    residuals = sample(function, points, name) - fourier.evaluate(BALLS, series, BALLS.array(points))
    steps = 2 * np.pi / size / np.diff(points)
    rises = np.append(np.diff(residuals) * np.where(steps > 1, steps / 2, 0), residuals[-1])
    return np.array([abs(value).mid().max(abs(rise).mid()) for value, rise in zip(residuals, rises)], dtype=object)
