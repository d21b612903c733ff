"""The first grids of several curves. Besides its own detail, each must resolve how near the others come."""

import math
from collections.abc import Sequence

import numpy as np

from ...arithmetic.types import Array
from ...domains.curves.contour import Contour
from ...domains.curves.resolution import Demand, GridPlan, even_size, plan_curve
from ...domains.polyline import deepest_point, nearest_indices

_HUGE_GRID = 2**40  # stands in for any that will be refused


def plan_grids(contours: Sequence[Contour], digits: float, demand: Demand, bits: int) -> list[GridPlan]:
    """`plan_curve` for each contour, or a finer grid where it comes near a singularity of the integrands."""
    loops = [contour.curve.loop for contour in contours]
    has_pole = contours[0].side < 0 and demand.pointwise  # values in an exterior go through 1/(z − centre)
    if len(contours) == 1 and not has_pole:
        return [plan_curve(loops[0].parametrisation, digits, demand, bits)]

    origin = loops[0].centred.centre
    outlines = [loop.centred.points + complex(loop.centred.centre - origin) for loop in loops]
    speeds = [_speeds(loop.centred.points) for loop in loops]
    plans = []
    for contour, gaps, speed in zip(contours, _gaps(contours, outlines), speeds):
        own = demand
        if not contour.is_boundary:  # it has no data, and sees the modes in proportion to its length
            own = Demand(modes=demand.modes * min(speed.mean() / speeds[0].mean(), 1))
        plan = plan_curve(contour.curve.loop.parametrisation, digits, own, bits)
        # The trapezoid rule on M points errs by (1 + gap/speed)^−M, as it does for a pole beside a circle.
        slowest_decay = np.log1p(gaps / speed).min()
        needed = digits * math.log(10) / slowest_decay + own.modes
        for_gaps = even_size(min(needed, _HUGE_GRID))
        plans.append(plan._replace(first=max(plan.first, for_gaps)))
    return plans


def _speeds(points: Array) -> Array:
    """|z′| by differences, from points that are equispaced in t."""
    return np.abs(np.roll(points, -1) - points) * len(points) / (2 * np.pi)


def _gaps(contours: Sequence[Contour], outlines: list[Array]) -> list[Array]:
    """From each sample to the nearest other curve, or on an inner boundary to the pole of its logarithm."""
    own_points = [contour.curve.loop.centred.points for contour in contours]
    centres = [points.mean() for points in outlines]
    radii = [np.abs(points).max() for points in own_points]
    found = []
    for k, points in enumerate(outlines):
        gaps = np.full(len(points), np.inf)
        if contours[k].side < 0 and contours[k].is_boundary:
            gaps = np.abs(own_points[k] - deepest_point(own_points[k]))
        for j, other in enumerate(outlines):
            if j == k:
                continue
            between_disks = abs(centres[j] - centres[k]) - radii[j] - radii[k]
            if between_disks > radii[k]:  # so far that the disks round the two tell the gap well enough
                gaps = np.minimum(gaps, between_disks)
            else:
                nearest = other[nearest_indices(other, points)]
                gaps = np.minimum(gaps, np.abs(points - nearest))
        found.append(gaps)
    return found
