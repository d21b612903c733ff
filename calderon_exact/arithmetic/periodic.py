"""The Fourier series of a periodic function, on a grid that is refined until the series has died out."""

from collections.abc import Callable

import numpy as np
from flint import acb, arb

from .. import limits
from ..errors import InputError
from . import fourier
from .backends import BALLS
from .convert import Array, log10, objects
from .precision import bits_for, precision

_OFF_GRID = (0.7390851332151607, 2.718281828459045, 4.669201609102990)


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


def resolve(function: Callable[[acb], acb], bits: int, name: str) -> tuple[Array, arb]:
    """A series good to `bits` bits of its variation, and 0; or the longest one allowed, and the size of its tail.

    A high frequency can pass for a low one on a grid, so the series is also compared at points off the grid.
    """
    size, extra = 512, 40
    while True:
        with precision(bits + extra):
            values = objects(map(function, fourier.nodes(BALLS, size)))
            for j, value in enumerate(values):
                if not value.is_finite():
                    raise InputError(f"{name} has no finite value at t = {2 * np.pi * j / size:.4f}: change it there")
            series = BALLS.mid(fourier.analyze(BALLS, BALLS.mid(values)))
            tolerance = variation(series) * arb(2) ** -bits
            rounding = max(value.rad() for value in values)
            if rounding > tolerance / 256 and extra == 40:  # cancellation, or a shape far from the origin
                extra += min(bits_for(log10(rounding) - log10(tolerance) + 6) if tolerance > 0 else bits, 800)
                continue
            tolerance = tolerance.max(arb(2) ** -(bits + extra - 16) * abs(series[fourier.degree(series)]))
            tail = tail_size(series)
            angles = BALLS.array(_OFF_GRID)
            miss = arb(BALLS.largest(fourier.evaluate(BALLS, series, angles) - objects(map(function, angles))))
            if tail <= tolerance and miss <= size * tolerance:
                return chop(series, tolerance), arb(0)
            if size >= limits.CURVE_SAMPLES:
                return series, tail.max(miss / size)
        size *= 2
