"""The Fourier series of a periodic function, on a grid that its enclosures show to be fine enough."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from flint import arb

from .. import limits
from ..errors import InputError, LimitError
from . import bandwidth, fourier
from .backends import BALLS
from .convert import log10, objects
from .precision import bits_for, precision
from .types import Array, Series

# A function's values at angles. Its second argument says whether they are a whole grid, as for `values_at`.
Sampler = Callable[[Array, bool], Array]

PROBES = (np.outer(fourier.OFF_GRID, np.arange(1, 9)).ravel() % (2 * np.pi)).tolist()  # to learn a function's size
_PROBE_DIGITS = 60  # by which a constant term may exceed the variation, and leave that visible to the probes
PROBE_BITS = 4 * _PROBE_DIGITS
_GUARD_BITS = 40  # for the rounding of a transform of up to 2^19 points, with room to spare
CANCELLATION_BITS = 800  # the most that is added where terms cancel: 240 digits, more than the range of all sizes
CONSTANT_BITS = CANCELLATION_BITS + _GUARD_BITS  # added for a formula's constants, which are enclosed once for all

_UNSEEN = 1500  # the modes that are looked for in a function without enclosures: a grid of 4096 points
_POINTS_PER_MODE = 2.7  # above 8/3, so that the top quarter of the wavenumbers lies beyond the last mode
_FEWEST_POINTS = 64
_SPARE_BITS = 8  # the strip's bound aims this far below the goal, so that the first grid is usually the last
_ROUNDING_SHARE = 1 / 256  # of the goal, that the values' own radii may take
_SPARE_DIGITS = 6  # when the precision is raised: that share, and as much again for a poor guess
_TRANSFORM_BITS = 16  # that a transform of some ten thousand points may lose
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


def sample(function: Sampler, where: int | list[float], name: str) -> Array:
    """The values on a grid of this size, or at these angles."""
    is_grid = isinstance(where, int)
    angles = fourier.nodes(BALLS, where) if isinstance(where, int) else BALLS.array(where)
    values = function(angles, is_grid)
    for angle, value in zip(angles, values):
        if not value.is_finite():
            t = float(angle.real)
            raise InputError(f"{name} is singular at t = {t:.4f}, where it has no finite value: change it there")
    return values


def values_at(series: Series, angles: Array, is_grid: bool) -> Array:
    """The values of a series of balls, by a transform if the angles are a whole grid."""
    if len(series) == 1:
        return np.repeat(series, len(angles))
    return fourier.synthesize(BALLS, series, len(angles)) if is_grid else fourier.evaluate(BALLS, series, angles)


@dataclass(frozen=True)
class Goal:
    """How well a series must be known: to `bits` bits of its variation, or of `scale` if that is larger.

    Each value of the function is off by up to `rounding` times the largest, or by `noise`, and no series does better.
    """

    bits: int
    scale: arb | int = 0
    rounding: float = 0
    noise: arb | int = 0


class GridLimits(NamedTuple):
    """The most points for any function, and the most for one whose enclosures show that they suffice."""

    usual: int = limits.CURVE_SAMPLES
    proved: int = 0


_USUAL_LIMITS = GridLimits()


class _Plan(NamedTuple):
    first: int
    last: int
    detail: bandwidth.Detail


def periodic_series(
    function: Sampler, enclosure: bandwidth.Enclosure | None, goal: Goal, name: str, most: GridLimits = _USUAL_LIMITS
) -> Resolved:
    """A series that meets the goal, or else the one from the finest grid. `name` is the function's, for errors.

    The enclosures give the first grid. It is refined while the series has a tail or differs from the function off the
    grid, as it does if the function is not periodic.
    """
    plan = _plan(function, enclosure, goal, name, most)
    points = sorted([*fourier.OFF_GRID, *plan.detail.test_points])
    size, extra = plan.first, _GUARD_BITS
    while True:
        with precision(goal.bits + extra):
            values = sample(function, size, name)
            series = BALLS.mid(fourier.analyze(BALLS, BALLS.mid(values)))
            wanted = variation(series).max(goal.scale) * arb(2) ** -goal.bits
            radius = max(value.rad() for value in values)
            if radius > wanted * _ROUNDING_SHARE and extra == _GUARD_BITS:  # cancellation, or a large constant term
                extra += _bits_to_add(radius, wanted, goal.bits)
                continue

            tolerance = wanted.max(_noise_floor(series, values, goal))
            kept = chop(series, tolerance)
            residuals = _residuals(function, kept, points, size, name)
            uncertainty = tail_size(series).max(arb(BALLS.largest(residuals)) / size).max(radius)
            found = Resolved(series, uncertainty, np.array(points), residuals, tuple(plan.detail.singularities), size)
            if uncertainty <= tolerance:
                return found._replace(series=kept, uncertainty=arb(0))
            if size >= plan.last:
                return found
        size = min(fourier.grid_size(2 * size), plan.last)


def _plan(function: Sampler, enclosure: bandwidth.Enclosure | None, goal: Goal, name: str, most: GridLimits) -> _Plan:
    """Where no strip is wide enough, the finest grid is taken at once, and tested at every kink and bump."""
    height, spread = _magnitudes(function, goal, name)
    top: int | None = _UNSEEN
    if enclosure is not None:
        digits = (goal.bits + _SPARE_BITS) * math.log10(2) + height - spread
        top = bandwidth.highest_mode(enclosure, height, digits, max(most) // 2)
    if top is not None:
        enough = fourier.grid_size(max(_POINTS_PER_MODE * top, _FEWEST_POINTS))
        last = max(most.usual, min(enough, most.proved))
        return _Plan(min(enough, last), last, bandwidth.Detail([], [], is_complete=True))

    assert enclosure is not None
    detail = bandwidth.find_detail(enclosure, height, 2 * np.pi / most.usual)
    if detail.is_complete:
        return _Plan(most.usual, most.usual, detail)
    if detail.singularities:
        raise InputError(f"{name} is singular or not smooth at t = {detail.singularities[0]:.4f}: change it there")
    raise LimitError(f"{name} oscillates too fast to be resolved: lower its frequencies")


def _magnitudes(function: Sampler, goal: Goal, name: str) -> tuple[float, float]:
    """log10 of about the largest value, and of about the largest difference of two. Neither is below the scale."""
    with precision(goal.bits + PROBE_BITS):
        values = sample(function, PROBES, name)
        height = max(log10(BALLS.largest(values)), log10(goal.scale), _SMALLEST)
        return height, max(log10(BALLS.largest(values - values[0])), log10(goal.scale), height - _PROBE_DIGITS)


def _bits_to_add(radius: arb, wanted: arb, bits: int) -> int:
    """At least one, so that it is done only once. If nothing of the variation is left, the precision is doubled."""
    lost = bits_for(log10(radius) - log10(wanted) + _SPARE_DIGITS) if wanted > 0 else bits
    return min(lost, CANCELLATION_BITS) + 1


def _noise_floor(series: Series, values: Array, goal: Goal) -> arb:
    """The level below which coefficients are rounding: that of the constant term, or of the function itself."""
    mean, _ = fourier.split_mean(series)
    of_mean = abs(mean) * arb(2) ** (_TRANSFORM_BITS - BALLS.bits)
    return of_mean.max(arb(BALLS.largest(values)) * goal.rounding).max(goal.noise)


def _residuals(function: Sampler, series: Series, points: list[float], size: int, name: str) -> Array:
    """How far the series is from the function at each point. A steep residual counts as it would over a grid step."""
    residuals = sample(function, points, name) - fourier.evaluate(BALLS, series, BALLS.array(points))
    gaps_per_step = 2 * np.pi / size / np.diff(points)
    rises = np.diff(residuals) * np.where(gaps_per_step > 1, gaps_per_step / 2, 0)
    pairs = zip(residuals, [*rises, residuals[-1]])
    return objects(abs(value).mid().max(abs(rise).mid()) for value, rise in pairs)
