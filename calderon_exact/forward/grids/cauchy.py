"""A holomorphic function inside a region, from its values on the curves round it.

This is the barycentric form of Cauchy's formula. Here u = Re F, plus a logarithm for each hole.

Cauchy's integral is divided by the same integral of 1. The two quadrature errors then cancel as a point nears the
boundary, so no digits are lost there (Ioakimidis, Papadakis and Perdios, 1991; Helsing and Ojala, 2008).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from mpmath import mpf

from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles
from ...arithmetic.positions import relative
from ...arithmetic.precision import precision
from ...arithmetic.types import Array, Samples
from ...domains.curves.contour import depth
from ...domains.curves.curve import BoundaryCurve
from ...domains.locate import require_near
from ...errors import InputError
from ...progress import track
from .boundary import Boundary, ContourGrid
from .solver import Traces

OUTSIDE = -1  # the region of an exterior. Any other region has the index of the innermost contour round it.
_LOST_BITS = 12  # in the distance from a curve: the rounding of a sum of up to some thousands of modes
_BLOCK = 2**17  # distances that are held at once: 2 MB of doubles, which stays in the cache
_SMALLEST_EXPONENT = 900  # 1/2^−900 leaves room for a weight within the range of doubles


class Located(NamedTuple):
    """For each of some points."""

    regions: Array
    is_outside: Array  # the domain, by a little. Such a point counts to the region next to it.


def regions_of(boundary: Boundary, points: Array, precisions: Sequence[int]) -> Located:
    """Next to an interface, the side is decided in balls at each of `precisions` in turn."""
    contours = boundary.contours
    if contours[0].curve.has_several_sheets:
        raise InputError(
            "on a domain of several sheets a point does not say which it is on: ask for the flux or the energy"
        )
    size = complex(boundary.size).real
    regions = np.full(len(points), 0 if contours[0].side > 0 else OUTSIDE)
    is_outside = np.zeros(len(points), bool)
    for k in sorted(range(len(contours)), key=lambda index: depth(contours, index)):
        contour = contours[k]
        if contour.is_boundary:
            beyond = contour.curve.nearest(DOUBLES, points).gap * contour.side / size
            require_near(beyond)
            is_outside |= beyond > 2.0 ** (_LOST_BITS - DOUBLES.bits)
        else:
            regions[_gaps(contour.curve, points, size, precisions) < 0] = k
    return Located(regions, is_outside)


def _gaps(interface: BoundaryCurve, points: Array, size: float, precisions: Sequence[int]) -> Array:
    """How far outside each point is. One that stays undecided lies on the interface, and either side is right."""
    gaps = interface.nearest(DOUBLES, points).gap
    bits = DOUBLES.bits
    for more in precisions:
        is_undecided = np.abs(gaps) <= size * 2.0 ** (_LOST_BITS - bits)
        if not is_undecided.any() or interface.loop.parametrisation.noise(bits) > 0:  # more bits then tell nothing
            break
        bits = more
        with precision(bits):
            gaps[is_undecided] = interface.nearest(BALLS, points[is_undecided]).gap
    return gaps


def on_grids(boundary: Boundary, points: Array) -> Array:
    """A user's points in the coordinates of the grids."""
    factor, shift = boundary.frame
    return relative(boundary.ar, points, shift) / boundary.ar.number(factor)


def values(boundary: Boundary, traces: Traces, points: Array, regions: Array) -> Array:
    """u for each row."""
    ar = boundary.ar
    points = on_grids(boundary, points)
    result = _holomorphic_part(boundary, traces, points, regions, order=0)
    if traces.strengths is not None:
        logarithms = ar.log(ar.abs(points - boundary.centres_of_holes))
        result += ar.matmul(ar.array(traces.strengths), ar.array(logarithms))
    return ar.real(result)


def gradient(boundary: Boundary, traces: Traces, points: Array, regions: Array) -> Array:
    """u_x + i·u_y for each row, in the domain's own directions and per unit of the grids' length."""
    ar = boundary.ar
    points = on_grids(boundary, points)
    derivative = _holomorphic_part(boundary, traces, points, regions, order=1)
    if traces.strengths is not None:
        derivative += ar.matmul(ar.array(traces.strengths), 1 / (points - boundary.centres_of_holes))
    factor, _ = boundary.frame
    return ar.conj(derivative * ar.number(abs(factor) / factor))


def steepest(boundary: Boundary, traces: Traces, order: int) -> float:
    """The largest first or second derivative of u, in doubles. By the maximum principle it lies on a curve."""
    largest = 0.0
    for contour, grid, sides in zip(boundary.contours, boundary.grids, traces.sides):
        present = [trace for trace, side in zip(sides, (contour.inside, contour.outside)) if side is not None]
        sizes = np.abs(_derivative(DOUBLES, grid, np.vstack(present), order)).max(axis=0)
        if traces.strengths is not None:
            distances = np.abs(grid.jets.position - boundary.centres_of_holes)
            sizes = sizes + (np.abs(traces.strengths) @ distances**-order).max(axis=0)
        largest = max(largest, float(sizes.max()))
    return largest


def extrapolation_error(boundary: Boundary, traces: Traces, points: Array, regions: Array, order: int) -> mpf:
    """The rounding error at points outside the domain, where the formula is a rational extrapolation.

    Both integrals vanish there but for their quadrature errors. So the rounding is amplified by the Lebesgue function
    Σ|terms|/|Σ terms| of the denominator, which grows exponentially with the distance and with the grid.
    """
    ar = boundary.ar
    points = on_grids(boundary, points)
    largest = mpf(0)
    for region in np.unique(regions).tolist():
        nodes, weights, on_curves = _quadrature(boundary, traces, region, order)
        # A node's value has the rounding of a sum over the grid, and each derivative multiplies it by a wavenumber.
        noise = mpf(2) ** -ar.bits * len(nodes) ** (order + 0.5) * ar.largest(on_curves)
        for block in _blocks(np.flatnonzero(regions == region), nodes):
            terms = ar.mid(weights / (nodes - points[block, None]))
            lebesgue = np.abs(doubles(terms)).sum(axis=1) / terms.sum(axis=1)
            largest = max(largest, noise * ar.largest(lebesgue))
    return largest


def _blocks(indices: Array, nodes: Array) -> list[Array]:
    return np.array_split(indices, 1 + len(indices) * len(nodes) // _BLOCK)


def _derivative(ar: Arithmetic, grid: ContourGrid, trace: Samples, order: int) -> Samples:
    """Of a holomorphic function in z, from its values on a curve."""
    for _ in range(order):
        in_t = fourier.synthesize(ar, fourier.derivative(ar, fourier.analyze(ar, trace)), grid.count)
        trace = in_t / grid.jets.velocity
    return trace


class _Quadrature(NamedTuple):
    nodes: Array
    weights: Array
    values: Array


def _holomorphic_part(boundary: Boundary, traces: Traces, points: Array, regions: Array, order: int) -> Array:
    """F, or its derivative of this order, for each row."""
    ar = boundary.ar
    result = ar.zeros((len(traces.sides[0].inside), len(points)))
    # A point that is a node gets this distance in place of 0. That node's term then outweighs all the others.
    tiny_distance = ar.number(2.0 ** -min(2 * ar.bits, _SMALLEST_EXPONENT))
    for region in np.unique(regions).tolist():
        nodes, weights, on_curves = _quadrature(boundary, traces, region, order)
        integrands = np.vstack([on_curves * weights, weights]).T  # a column for each row of F, and the last for 1
        for block in track(_blocks(np.flatnonzero(regions == region), nodes), "interior points"):
            away = ar.mid(nodes - points[block, None])
            away[away == 0] = tiny_distance
            integrals = ar.mid(ar.matmul(1 / away, integrands))
            result[:, block] = (integrals[:, :-1] / integrals[:, -1:]).T
    return result


def _quadrature(boundary: Boundary, traces: Traces, region: int, order: int) -> _Quadrature:
    """On the curves round a region, each run with the region on its left."""
    nodes = []
    weights = []
    on_curves = []
    for k, (contour, grid, sides) in enumerate(zip(boundary.contours, boundary.grids, traces.sides)):
        z, velocity, _ = grid.jets
        region_outside = OUTSIDE if contour.parent is None else contour.parent
        if region == k:
            weight = velocity / grid.count
            trace = sides.inside
        elif region == region_outside:
            weight = velocity / -grid.count
            trace = sides.outside
        else:
            continue
        if region == OUTSIDE:  # F/(z − centre) vanishes at infinity, so that Cauchy's formula holds for it
            weight = weight / (z - grid.centre)
        nodes.append(z)
        weights.append(weight)
        on_curves.append(_derivative(boundary.ar, grid, trace, order))
    return _Quadrature(np.concatenate(nodes), np.concatenate(weights), np.hstack(on_curves))
