"""A domain from the points of a nodal matrix, for when none is given."""

import contextlib
import warnings

import numpy as np

from ...arithmetic.backends import DOUBLES
from ...arithmetic.fourier import grid_size
from ...arithmetic.types import Array
from ...domains.curve import Curve
from ...domains.polyline import first_crossing, plane
from ...errors import InputError


def _in_order(points: Array) -> Array:
    """The points along the boundary: as given, from neighbour to neighbour, or by angle, whichever is simple."""

    def chain() -> Array:
        order, left = [0], np.arange(1, len(points))
        while left.size:
            nearest = int(np.abs(points[left] - points[order[-1]]).argmin())
            order.append(left[nearest])
            left = np.delete(left, nearest)
        return points[order]

    for arrange in (lambda: points, chain, lambda: points[np.argsort(np.angle(points - points.mean()))]):
        ordered = arrange()
        if len(points) >= 16 and np.abs(np.diff(ordered)).min() > 0 and first_crossing(ordered) is None:
            return ordered
    raise InputError("the points do not outline a simple curve by themselves: give the domain")


def _spline(points: Array) -> Curve:
    from scipy.interpolate import make_interp_spline

    closed = np.append(points, points[0])
    length = np.concatenate([[0], np.cumsum(np.abs(np.diff(closed)))])
    spline = make_interp_spline(length / length[-1], plane(closed), k=5, bc_type="periodic")
    count = grid_size(min(max(2 * len(points), 128), 384))
    return Curve.from_samples(spline(np.arange(count) / count))


def outlines(points: Array) -> tuple[Curve, Curve | None]:
    """The curve through the points, and, unless they resolve it to rounding, a coarser one to measure it against."""
    ordered = _in_order(points)
    with warnings.catch_warnings(action="ignore"):  # the direction of the points is of no account
        with contextlib.suppress(InputError):
            curve = Curve.from_samples(ordered)
            if curve.parametrisation.noise(DOUBLES.bits) < 1e-11:
                return curve, None
        try:
            return _spline(ordered), _spline(ordered[::2])
        except InputError:
            raise InputError("the points do not outline a smooth curve by themselves: give the domain") from None
