"""The first grids: fine enough, by what the curves contain and how near they come, that two cannot miss alike."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, doubles
from ...arithmetic.convert import log10
from ...arithmetic.types import Array
from ...domains.base import Contour
from ...domains.ellipse import Ellipse
from ...domains.polyline import deepest_point, plane
from ...domains.smooth import SmoothDomain
from .boundary import smooth


class Demand(NamedTuple):
    """What the grids must carry, besides the curves."""

    modes: float = 1  # the highest mode in arc length
    bandwidth: int = 0  # the highest mode in t
    pointwise: bool = False  # values at points converge half as fast as integrals do


def even_size(least: float) -> int:
    """An even size with no prime factor above 7, in steps of a few percent."""
    unit = 2 ** max(int(math.log2(least)) - 4, 1)
    return next(
        k * unit for k in (*range(4, 11), 12, 14, 15, 16, 18, 20, 21, 24, 25, 27, 28, 30, 32) if k * unit >= least
    )


def _widest_gap(sizes: Array) -> int:
    """The longest run of modes that all lie below a later one: the spacing of a ripple's harmonics."""
    envelope = np.maximum.accumulate(sizes[::-1])[::-1]
    return int(np.diff(np.flatnonzero(sizes >= envelope), prepend=0).max(initial=0))


def plan_curve(shape: SmoothDomain, digits: float, demand: Demand, bits: int = DOUBLES.bits) -> tuple[int, int]:
    """The first grid, and the least step to the next.

    The first holds every mode of the boundary that can matter at `digits`. A ripple of slope a at mode k has harmonics
    a^j at jk, and a grid of M points loses those beyond M/2 squared. So two grids differ by at least 2k: a harmonic
    then lies between them, and they cannot miss the same ones.
    """
    if isinstance(shape, Ellipse):
        shape.check_aspect("work at boundary points")
    series = shape.given_series(bits)
    top = fourier.degree(series)
    k = np.arange(1, top + 1)
    slopes = np.array([max(log10(series[top + n]), log10(series[top - n])) for n in k.tolist()]) + np.log10(k)
    slopes -= slopes.max()
    matters = slopes > -digits - 1
    harmonics = np.floor((digits + 1) / np.maximum(-slopes, 2)) * (slopes < -2)  # the speed shows the large ones
    ripples = int((k * np.maximum(harmonics, 1))[matters].max())

    velocity = fourier.derivative(DOUBLES, doubles(shape.given_series(DOUBLES.bits)))
    size = fourier.grid_size(max(1024, 8 * len(velocity)))
    while True:
        speed = np.abs(fourier.synthesize(DOUBLES, velocity, size))
        spectrum = np.abs(np.fft.rfft(speed)) / speed.sum()
        near, reach = (int(np.flatnonzero(spectrum > 10.0**-level).max()) for level in (8, min(digits + 0.5, 12)))
        if reach < 0.3 * size or size > 2**22:
            break
        size *= 4
    decay = max(reach + (reach - near) * 0.3 * max(digits - 13.5, 0), ripples) * (1 + demand.pointwise)
    gap = max(_widest_gap(slopes[: k[matters].max()]), _widest_gap(spectrum[: reach + 1]))
    return even_size(16 + 2 * demand.bandwidth + 2 * demand.modes * speed.max() / speed.mean() + decay), 2 * gap


def plan_grids(contours: Sequence[Contour], digits: float, demand: Demand, bits: int) -> list[tuple[int, int]]:
    """`plan_curve` for each contour.

    The trapezoid rule also needs its nodes close, beside the distance to another curve.
    """
    if len(contours) == 1 and (contours[0].outside is None or not demand.pointwise):
        return [plan_curve(smooth(contours[0]), digits, demand, bits)]
    centres, series = zip(*(fourier.split_mean(smooth(contour).series(DOUBLES.bits)) for contour in contours))
    own = [fourier.synthesize(DOUBLES, doubles(each), fourier.grid_size(max(1024, 4 * len(each)))) for each in series]
    speeds = [np.abs(np.roll(z, -1) - z) * len(z) / (2 * np.pi) for z in own]
    outlines = [z + complex(centre - centres[0]) for z, centre in zip(own, centres)]
    plans = []
    for contour, gaps, speed in zip(contours, _gaps(contours, outlines), speeds):
        share = 1 if contour.is_boundary else min(speed.mean() / speeds[0].mean(), 1)
        own_demand = Demand(
            demand.modes * share, demand.bandwidth * contour.is_boundary, demand.pointwise and contour.is_boundary
        )
        count, step = plan_curve(smooth(contour), digits, own_demand, bits)
        near = digits * math.log(10) / np.log1p(gaps / speed).min() + demand.modes * share
        plans.append((max(count, even_size(min(near, 2**40))), step))
    return plans


def _gaps(contours: Sequence[Contour], outlines: list[Array]) -> list[Array]:
    """From each sample to the nearest other curve, or on a rim to the point inside that its logarithm turns about."""
    from scipy.spatial import KDTree

    centres = [z.mean() for z in outlines]
    radii = [np.abs(z - centre).max() for z, centre in zip(outlines, centres)]
    gaps = [
        np.abs(z - deepest_point(z)) if c.inside is None else np.full(len(z), np.inf)
        for c, z in zip(contours, outlines)
    ]
    for i, points in enumerate(outlines):
        tree = KDTree(plane(points), leafsize=64)
        for j, others in enumerate(outlines):
            if i != j:
                apart = abs(centres[i] - centres[j]) - radii[i] - radii[j]
                gaps[j] = np.minimum(gaps[j], apart if apart > radii[j] else tree.query(plane(others))[0])
    return gaps
