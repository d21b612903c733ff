"""A domain from the points of a nodal matrix, for when none is given."""

import contextlib
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arithmetic.backends import DOUBLES
from ...arithmetic.fourier import grid_size
from ...arithmetic.types import Array
from ...domains.curve import Curve
from ...domains.polyline import first_crossing, plane
from ...errors import InputError

# All are tuned. None decides whether a wrong matrix passes, since the outline's own error is measured and counted.
_FEWEST_POINTS = 16  # the comparison curve has half of them, and a quintic spline needs more than five
_RESOLVED = 1e-11  # points whose Fourier series falls this low are taken as equispaced samples of a smooth curve
_SPLINE_DEGREE = 5  # a lower one converges more slowly, and a higher one oscillates between uneven points
_SAMPLES_PER_POINT = 2  # of the spline. More samples follow it more closely, and make the reference slower.
_FEWEST_SAMPLES = 128
_MOST_SAMPLES = 384


class Outlines(NamedTuple):
    """The curve through the points. Unless they resolve it to rounding, a coarser curve shows its uncertainty."""

    curve: Curve
    coarser: Curve | None


def outlines(points: Array) -> Outlines:
    """From complex doubles in any order."""
    ordered = _along_the_boundary(points)
    with warnings.catch_warnings(action="ignore"):  # the direction of the points is of no account
        with contextlib.suppress(InputError):
            curve = Curve.from_samples(ordered)
            if curve.parametrisation.noise(DOUBLES.bits) < _RESOLVED:
                return Outlines(curve, None)
        try:
            return Outlines(_spline(ordered), _spline(ordered[::2]))
        except InputError:
            raise InputError("the points do not outline a smooth curve by themselves: give the domain") from None


def _along_the_boundary(points: Array) -> Array:
    """The first arrangement of the points that is a simple polygon."""
    if len(points) >= _FEWEST_POINTS:
        for ordered in _arrangements(points):
            has_no_repeats = np.abs(np.diff(ordered)).min() > 0
            if has_no_repeats and first_crossing(ordered) is None:
                return ordered
    raise InputError("the points do not outline a simple curve by themselves: give the domain")


def _arrangements(points: Array) -> Iterator[Array]:
    """As given; from neighbour to neighbour; and by the angle about their mean."""
    yield points
    yield _chain_of_neighbours(points)
    angles = np.angle(points - points.mean())
    yield points[np.argsort(angles)]


def _chain_of_neighbours(points: Array) -> Array:
    chain = [0]
    remaining = np.arange(1, len(points))
    while remaining.size:
        nearest = int(np.abs(points[remaining] - points[chain[-1]]).argmin())
        chain.append(remaining[nearest])
        remaining = np.delete(remaining, nearest)
    return points[chain]


def _spline(points: Array) -> Curve:
    """The periodic spline through the points, with the length of their polygon as its parameter."""
    from scipy.interpolate import make_interp_spline  # only for start-up time

    closed = np.append(points, points[0])
    length = np.concatenate([[0], np.cumsum(np.abs(np.diff(closed)))])
    spline = make_interp_spline(length / length[-1], plane(closed), k=_SPLINE_DEGREE, bc_type="periodic")
    wanted = max(_SAMPLES_PER_POINT * len(points), _FEWEST_SAMPLES)
    count = grid_size(min(wanted, _MOST_SAMPLES))
    return Curve.from_samples(spline(np.arange(count) / count))
