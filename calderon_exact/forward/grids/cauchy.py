"""A holomorphic function inside a region, from its values on the curves round it.

Cauchy's integral is divided by the same integral of 1. The two quadrature errors then cancel as a point nears the
boundary, so no digits are lost there (Ioakimidis, Papadakis and Perdios, 1991; Helsing and Ojala, 2008).
"""

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES
from ...arithmetic.positions import NEAREST_BITS, relative
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...domains.locate import require_near
from ...domains.smooth import SmoothDomain
from ...errors import InputError
from ...progress import track
from .boundary import Boundary, Traces, smooth

OUTSIDE = -1
_LOST_BITS = 12  # in the distance from a curve: the rounding of a sum of up to some thousands of modes


def regions_of(boundary: Boundary, points: Array, derivative: bool) -> Array:
    """For each point, the innermost contour round it, or `OUTSIDE` for an exterior."""
    contours, size = boundary.contours, complex(boundary.size).real
    if getattr(contours[0].curve, "multisheet", False):
        raise InputError(
            "on a domain of several sheets a point does not say which it is on: ask for the flux or the energy"
        )

    def depth(k: int | None) -> int:
        return 0 if k is None else 1 + depth(contours[k].parent)

    # A value is continuous across an interface, so its side matters only down to the working precision.
    precisions = [] if boundary.ar is DOUBLES and not derivative else [BALLS.bits]
    if derivative:
        precisions.append(max(BALLS.bits, NEAREST_BITS))
    regions = np.full(len(points), 0 if contours[0].outside is None else OUTSIDE)
    for k in sorted(range(len(contours)), key=depth):
        if contours[k].is_boundary:
            gaps = contours[k].curve.nearest(DOUBLES, points)[1]
            require_near(gaps * float(contours[k].contrast) / size)
        else:
            regions[_gaps(smooth(contours[k]), points, size, precisions) < 0] = k
    return regions


def _gaps(interface: SmoothDomain, points: Array, size: float, precisions: list[int]) -> Array:
    """How far outside each point is. Where rounding leaves the sign open, it is found again with more bits.

    A point that is still undecided lies on the interface, and either side is right for it.
    """
    gaps, bits = interface.nearest(DOUBLES, points)[1], DOUBLES.bits
    for more in precisions:
        undecided = np.abs(gaps) <= size * 2.0 ** (_LOST_BITS - bits)
        if not undecided.any() or interface.noise(bits) > 0:  # more bits tell nothing new of a curve in doubt
            break
        with precision(bits := more):
            gaps[undecided] = interface.nearest(BALLS, points[undecided])[1]
    return gaps


def on_grids(boundary: Boundary, points: Array) -> Array:
    """The points in the coordinates of the grids."""
    factor, shift = boundary.frame
    return relative(boundary.ar, points, shift) / boundary.ar.number(factor)


def evaluate(boundary: Boundary, traces: Traces, points: Array, regions: Array, derivative: bool) -> Array:
    """u for each row, or with `derivative` u_x + i·u_y per unit of the grids' length."""
    ar, (factor, _) = boundary.ar, boundary.frame
    points = on_grids(boundary, points)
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


def steepest(boundary: Boundary, traces: Traces, order: int) -> float:
    """The largest derivative of u of this order, in doubles. By the maximum principle it lies on one of the curves."""
    largest = 0.0
    for contour, grid, sides in zip(boundary.contours, boundary.grids, traces.sides):
        z, dz, _ = grid.jets
        present = [trace for trace, side in zip(sides, (contour.inside, contour.outside)) if side is not None]
        values = np.vstack(present)
        for _ in range(order):
            values = fourier.synthesize(DOUBLES, fourier.derivative(DOUBLES, fourier.analyze(DOUBLES, values)), len(z))
            values = values / dz
        size = np.abs(values).max(axis=0)
        if traces.strengths is not None:
            centres = np.array([hole.centre for hole in boundary.parts[1:]])[:, None]
            size = size + (np.abs(traces.strengths) @ np.abs(z - centres) ** -order).max(axis=0)
        largest = max(largest, float(size.max()))
    return largest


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
