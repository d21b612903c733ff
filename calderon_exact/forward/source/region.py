"""A bounded region on a grid, and a smooth window round it."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import distance_transform_edt

from ...arithmetic.types import Array
from .periodic import Box, Periodic

# The window is the indicator of a wider region, blurred by a Gaussian.
_DEVIATIONS = 8.3  # from its middle to where it is 0 or 1, to the rounding of doubles
_STEPS_PER_DEVIATION = 3.5  # at least: its modes then fall to rounding within 0.8 of the grid's highest
_RASTER_STEPS = 2  # by which the region on the grid may be smaller than the true one
LEAST_MARGIN_STEPS = 2 * _DEVIATIONS * _STEPS_PER_DEVIATION + _RASTER_STEPS

_OFF_CENTRE = 0.3183 + 0.4142j  # steps by which the grid is moved, so that no node falls on a point of symmetry


class Raster(NamedTuple):
    box: Box
    points: Array
    is_inside: Array  # or within a step of the boundary
    window: Array  # 1 on the region, and exactly 0 beyond the margin


def raster(outlines: list[Array], signs: list[int], step: float, margin: float) -> Raster:
    """The region is where the outlines, each counted with its sign, wind round a point."""
    boundary = np.concatenate(outlines)
    lengths = (np.ptp(axis) + 2 * margin for axis in (boundary.real, boundary.imag))
    counts = [fft.next_fast_len(int(length / step) + 1, real=True) for length in lengths]
    corner = complex(boundary.real.min() - margin, boundary.imag.min() - margin) - step * _OFF_CENTRE
    box = Box(corner, (counts[0] * step, counts[1] * step))
    shape = counts[0], counts[1]

    windings = [sign * _winding((points - corner) / step, shape) for points, sign in zip(outlines, signs)]
    is_inside = np.sum(windings, axis=0) != 0
    nodes = (boundary - corner) / step
    is_inside[np.rint(nodes.real).astype(int), np.rint(nodes.imag).astype(int)] = True

    distances = distance_transform_edt(~is_inside) * step
    deviation = (margin - _RASTER_STEPS * step) / (2 * _DEVIATIONS)
    indicator = Periodic.through(box, (distances < margin - _DEVIATIONS * deviation).astype(float))
    in_x, in_y = indicator.wavenumbers
    window = indicator.times(np.exp(-(deviation**2) * (in_x**2 + in_y**2) / 2)).on_grid(shape)
    return Raster(box, box.grid(shape), is_inside, np.where(distances < margin, window, 0))


def _winding(points: Array, shape: tuple[int, int]) -> Array:
    """Of a closed polygon round each node of the unit grid, from its crossings of the lines of constant y."""
    ends = np.roll(points, -1)
    low = np.ceil(np.minimum(points.imag, ends.imag)).astype(int)
    counts = np.ceil(np.maximum(points.imag, ends.imag)).astype(int) - low
    edge = np.repeat(np.arange(len(points)), counts)
    line = low[edge] + np.arange(len(edge)) - np.repeat(np.cumsum(counts) - counts, counts)
    chords = (ends - points)[edge]
    x = points.real[edge] + (line - points.imag[edge]) * chords.real / chords.imag
    crossings = np.zeros(shape, int)
    np.add.at(crossings, (np.ceil(x).astype(int), line), np.sign(chords.imag).astype(int))
    return np.cumsum(crossings, axis=0)
