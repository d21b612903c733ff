"""The Fourier series of a periodic function, on a grid that its enclosures show to be fine enough."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from flint import arb

from .. import limits
from ..errors import InputError, LimitError
from . import bandwidth, fourier
from .backends import BALLS
from .convert import log10
from .precision import bits_for, precision
from .types import Array, Series

_UNSEEN = 1500  # the modes that are looked for in a function without enclosures
# A function's values at angles. Its second argument evaluates any series at the same angles, by a transform if it can.
Sampler = Callable[[Array, Callable[[Series], Array]], Array]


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


def _sampled(function: Sampler, where: int | list[float], name: str) -> Array:
    """The values on a grid of this size, or at these angles."""
    if isinstance(where, int):
        angles, at = fourier.nodes(BALLS, where), partial(fourier.synthesize, BALLS, size=where)
    else:
        angles = BALLS.array(where)
        at = partial(fourier.evaluate, BALLS, angles=angles)
    values = function(angles, at)
    for angle, value in zip(angles, values):
        if not value.is_finite():
            raise InputError(f"{name} has no finite value at t = {float(angle.real):.4f}: change it there")
    return values


def periodic_series(
    function: Sampler,
    enclosure: bandwidth.Enclosure | None,
    bits: int,
    name: str,
    most: int = limits.CURVE_SAMPLES,
    most_proved: int = 0,
    floor: float = 0,
) -> tuple[Series, arb]:
    """A series good to `bits` bits of its variation, and 0; or that from `most` points, and its coefficients' doubt.

    The enclosures give the least grid, which may have up to `most_proved` points. It is refined while the series has a
    tail or misses the function off the grid, as it does if the function is not periodic. Where no strip is wide enough,
    the finest grid is taken, and tested at every kink and bump. `floor` is the values' relative rounding.
    """
    with precision(bits + 240):
        probe = _sampled(function, (np.outer(fourier.OFF_GRID, np.arange(1, 9)).ravel() % (2 * np.pi)).tolist(), name)
        height = max(log10(BALLS.largest(probe)), -1000)
        spread = max(log10(BALLS.largest(probe - probe[0])), height - 60)
    top = (
        _UNSEEN
        if enclosure is None
        else bandwidth.highest_mode(
            enclosure, height, (bits + 8) * math.log10(2) + height - spread, max(most, most_proved) // 2
        )
    )
    most = most if top is None else max(most, min(fourier.grid_size(2.7 * top), most_proved))
    size, extra = most if top is None else min(fourier.grid_size(max(2.7 * top, 64)), most), 40
    points = bandwidth.telling_points(enclosure, height, 2 * np.pi / size) if top is None and enclosure else []
    if points is None:
        raise LimitError(f"{name} oscillates too fast to be resolved: lower its frequencies")
    while True:
        with precision(bits + extra):
            values = _sampled(function, size, name)
            series = BALLS.mid(fourier.analyze(BALLS, BALLS.mid(values)))
            tolerance = variation(series) * arb(2) ** -bits
            rounding = max(value.rad() for value in values)
            if rounding > tolerance / 256 and extra == 40:  # cancellation, or a shape far from the origin
                extra += min(bits_for(log10(rounding) - log10(tolerance) + 6) if tolerance > 0 else bits, 800) + 1
                continue
            tolerance = tolerance.max(arb(2) ** -(bits + extra - 16) * abs(series[fourier.degree(series)]))
            tolerance = tolerance.max(arb(BALLS.largest(values)) * floor)
            tail, kept = tail_size(series), chop(series, tolerance)
            miss = _miss(function, kept, sorted([*fourier.OFF_GRID, *points]), size, name)
            if tail.max(miss / size).max(rounding) <= tolerance:
                return kept, arb(0)
            if size >= most:
                return series, tail.max(miss / size).max(rounding)
        size = min(fourier.grid_size(2 * size), most)


def _miss(function: Sampler, series: Series, points: list[float], size: int, name: str) -> arb:
    """How far the series is from the function at these points. A steep miss counts as it would over a grid step."""
    misses = _sampled(function, points, name) - fourier.evaluate(BALLS, series, BALLS.array(points))
    steepness = np.maximum(2 * np.pi / size / np.diff(points), 1)
    return arb(BALLS.largest(np.concatenate([misses, np.diff(misses) * steepness / 2])))
