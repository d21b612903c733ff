"""A holomorphic function inside a region, from its values on the curves round it.

Cauchy's integral is divided by the same integral of 1. The two quadrature errors then cancel as a point nears the
boundary, so no digits are lost there (Ioakimidis, Papadakis and Perdios, 1991; Helsing and Ojala, 2008).
"""

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, doubles
from ...arithmetic.types import Array
from ...domains.locate import require_near
from ...errors import InputError
from ...progress import track
from .boundary import Boundary, Traces

OUTSIDE = -1


def regions_of(boundary: Boundary, points: Array) -> Array:
    """For each point, the innermost contour round it, or `OUTSIDE` for an exterior."""
    contours = boundary.contours
    if getattr(contours[0].curve, "multisheet", False):
        raise InputError(
            "on a domain of several sheets a point does not say which it is on: ask for the flux or the energy"
        )

    def depth(k: int | None) -> int:
        return 0 if k is None else 1 + depth(contours[k].parent)

    regions = np.full(len(points), 0 if contours[0].outside is None else OUTSIDE)
    for k in sorted(range(len(contours)), key=depth):
        gaps = contours[k].curve.nearest(DOUBLES, doubles(points))[1]
        if contours[k].is_boundary:
            require_near(gaps * float(contours[k].contrast) / complex(boundary.size).real)
        else:
            regions[gaps < 0] = k
    return regions


def evaluate(boundary: Boundary, traces: Traces, points: Array, regions: Array, derivative: bool) -> Array:
    """u for each row, or with `derivative` u_x + i·u_y per unit of the grids' length."""
    ar, (factor, shift) = boundary.ar, boundary.frame()
    points = (points - ar.number(shift)) / ar.number(factor)
    result = ar.zeros((len(traces.sides[0][0]), len(points)))
    for region in np.unique(regions).tolist():
        nodes, weights, values = _quadrature(boundary, traces, region, derivative)
        table, chosen = np.vstack([values * weights, weights]).T, np.flatnonzero(regions == region)
        tiny = ar.number(2.0 ** -min(2 * ar.bits, 900))  # stands in for the distance from a point to itself
        for block in track(np.array_split(chosen, 1 + len(chosen) * len(nodes) // 2**17), "interior points"):
            away = ar.mid(nodes - points[block, None])
            away[away == 0] = tiny
            sums = ar.mid(ar.matmul(1 / away, table))
            result[:, block] = (sums[:, :-1] / sums[:, -1:]).T
    if traces.strengths is not None:
        away = points - np.array([grid.centre for grid in boundary.parts[1:]])[:, None]
        result += ar.matmul(ar.array(traces.strengths), 1 / away if derivative else ar.array(ar.log(ar.abs(away))))
    return ar.conj(result * ar.number(abs(factor) / factor)) if derivative else ar.real(result)


def _quadrature(boundary: Boundary, traces: Traces, region: int, derivative: bool) -> tuple[Array, Array, Array]:
    """The nodes, the weights and the values on the curves round a region.

    An exterior is seen through 1/(z − centre).
    """
    ar, nodes, weights, values = boundary.ar, [], [], []
    for k, (contour, grid, sides) in enumerate(zip(boundary.contours, boundary.grids, traces.sides)):
        if k == region or (OUTSIDE if contour.parent is None else contour.parent) == region:
            (z, dz, _), trace = grid.jets, sides[k != region]
            nodes.append(z)
            weights.append(
                dz / (grid.count if k == region else -grid.count) / (z - grid.centre if region == OUTSIDE else 1)
            )
            if derivative:
                trace = fourier.synthesize(ar, fourier.derivative(ar, fourier.analyze(ar, trace)), grid.count) / dz
            values.append(trace)
    return np.concatenate(nodes), np.concatenate(weights), np.hstack(values)
