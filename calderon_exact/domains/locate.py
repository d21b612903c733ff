"""Where a user's points lie: the boundary points nearest to them, and their arc lengths."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import limits
from ..arithmetic.accuracy import Accuracy
from ..arithmetic.backends import BALLS, Arithmetic, doubles
from ..arithmetic.types import Array, Error
from ..errors import InputError, LimitError
from .base import Domain

REACH = 0.05  # how far off, at perimeter 2π, a point is still served: the midpoints of a regular 10-gon on a circle
_NEAR_CENTRE = 0.9  # of the way to a centre of curvature: a foot there moves ten times as far as its point does


def as_points(ar: Arithmetic, points: object) -> Array:
    """Complex points from complex numbers, rows x, y or columns x, y. A third coordinate must be 0."""
    values = _as_array(ar, points)
    if values.ndim == 2 and min(values.shape) == 3:
        rows = values if values.shape[1] == 3 else values.T
        is_planar = not doubles(rows[:, 2]).any()
        values = rows[:, :2] if is_planar else rows  # three columns are refused below
    if values.ndim == 2 and 2 in values.shape and not doubles(values).imag.any():
        x, y = values.T if values.shape[1] == 2 else values
        values = x + y * ar.number(1j)
    is_one_list = 0 < values.size == max(values.shape, default=1)
    if not (is_one_list and np.isfinite(doubles(values)).all()):
        raise InputError(f"the points must be finite: complex numbers, or rows x, y; found the shape {values.shape}")
    return values.ravel()


def _as_array(ar: Arithmetic, points: object) -> Array:
    try:
        values = np.asarray(points, dtype=object if ar is BALLS else complex)
        if values.size <= 2 * limits.POINTS:
            return ar.array(values)
    except (TypeError, ValueError):
        raise InputError("the points must be numbers: complex, or rows x, y") from None
    raise LimitError(f"there are over {limits.POINTS} points, which is the limit: give fewer")


@dataclass(frozen=True)
class Places:
    """Points of the boundary: the index of the boundary curve that each lies on, and its parameter there.

    Next to a corner, t in doubles is too coarse. So places that were found from a user's `points` keep those.
    """

    part: Array
    t: Array
    points: Array | None = None
    were_doubles: bool = True  # if so, a t within rounding of a vertex means the vertex

    def __len__(self) -> int:
        return len(self.t)


def locate(ar: Arithmetic, shape: Domain, points: Array) -> tuple[Places, Array]:
    """The boundary point nearest to each point, and in doubles how far outside the domain it is at perimeter 2π."""
    found = [contour.curve.nearest(ar, points) for contour in shape.parts]
    outside = np.stack([nearest.gap * contour.side for contour, nearest in zip(shape.parts, found)])
    part = np.abs(outside).argmin(axis=0)
    each = np.arange(len(points))
    t = np.stack([nearest.t for nearest in found])[part, each]
    return Places(part, t, points), outside[part, each] / rough_size(shape)


def rough_size(shape: Domain) -> float:
    """Perimeter/2π to three digits or so."""
    return shape.contours[0].curve.rough_length() / (2 * np.pi)


def require_near(gaps: Array, reach: float = REACH) -> None:
    """Refuse points that lie further outside the domain than `reach`, at perimeter 2π."""
    if gaps.max() > reach:
        raise InputError(f"point {gaps.argmax()} lies outside the domain: check the domain's size and position")


def require_clear_feet(shape: Domain, places: Places, gaps: Array) -> None:
    """Refuse a point next to a centre of curvature, where a slight move of it sends its nearest boundary point far."""
    for k, contour in enumerate(shape.parts):
        here = np.flatnonzero(places.part == k)
        if not (contour.curve.is_smooth and here.size):
            continue
        depths = -gaps[here] * contour.side * rough_size(shape)  # inside the curve, at its own size
        share_of_radius = depths * contour.curve.loop.curvature(doubles(places.t[here]).real)
        if share_of_radius.max() > _NEAR_CENTRE:
            raise InputError(
                f"point {here[share_of_radius.argmax()]} lies next to a centre of curvature of the boundary, so no one "
                "boundary point is clearly the nearest: give a point nearer to the boundary, or its parameter t"
            )


class ArcLengths(NamedTuple):
    """At some places on the boundary."""

    s: Array  # it runs over 2π on each boundary curve
    rate: Array  # ds/dt
    share: Array  # the length of the place's curve, over that of the outer one
    error: Error


def arc_lengths(shape: Domain, places: Places, accuracy: Accuracy) -> ArcLengths:
    """In the arithmetic of `accuracy`."""
    with accuracy.working() as ar:
        s, rate, length = ar.real(ar.zeros((3, len(places))))
        found = [part.curve.arc_length(accuracy, places.t[places.part == k]) for k, part in enumerate(shape.parts)]
        for k, along in enumerate(found):
            here = places.part == k
            s[here], rate[here], length[here] = along.s, along.rate, along.length
        return ArcLengths(s, rate, length / found[0].length, max(along.budget.total for along in found))


def spacings(part: Array, s: Array) -> tuple[Array, float]:
    """Each point's share of 2π on its own curve, by the trapezoid rule in s; and the widest gap between two."""
    s = s % (2 * np.pi)
    shares = np.empty(len(s))
    widest = 0.0
    for k in np.unique(part):
        order = np.flatnonzero(part == k)[np.argsort(s[part == k])]
        gaps = np.diff(s[order], append=s[order[0]] + 2 * np.pi)
        shares[order] = (gaps + np.roll(gaps, 1)) / 2
        widest = max(widest, gaps.max())
    return shares, widest
