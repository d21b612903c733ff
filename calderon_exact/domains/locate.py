"""The boundary points nearest to a user's points."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import limits
from ..arithmetic.backends import BALLS, Arithmetic, doubles
from ..arithmetic.types import Array
from ..errors import InputError, LimitError
from .base import Domain

REACH = 0.05  # how far off, at perimeter 2π, a point may lie and still be served


def as_points(ar: Arithmetic, points: Any) -> Array:
    """Complex points from complex numbers, rows x, y or columns x, y."""
    try:
        values = np.asarray(points, dtype=object if ar is BALLS else complex)
        if values.size > 2 * limits.POINTS:
            raise LimitError(f"there are over {limits.POINTS} points, which is the limit: give fewer")
        values = ar.array(values)
    except LimitError:
        raise
    except (TypeError, ValueError):
        raise InputError("the points must be numbers: complex, or rows x, y") from None
    if values.ndim == 2 and 3 in values.shape and min(values.shape) > 2:  # a mesh with z = 0
        values = values if values.shape[1] == 3 else values.T
        values = values if doubles(values[:, 2]).any() else values[:, :2]
    if values.ndim == 2 and 2 in values.shape and not doubles(values).imag.any():
        x, y = values.T if values.shape[1] == 2 else values
        values = x + y * ar.number(1j)
    if values.size != max(values.shape, default=1) or not values.size or not np.isfinite(doubles(values)).all():
        raise InputError(f"the points must be finite: complex numbers, or rows x, y; found the shape {values.shape}")
    return values.ravel()


@dataclass(frozen=True)
class Places:
    """Points of the boundary: the component that each lies on, and its parameter there.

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
    outside = np.stack([gaps * float(contour.contrast) for contour, (_, gaps) in zip(shape.parts, found)])
    part, index = np.abs(outside).argmin(axis=0), np.arange(len(points))
    return Places(part, np.stack([t for t, _ in found])[part, index], points), outside[part, index] / rough_size(shape)


def rough_size(shape: Domain) -> float:
    """Perimeter/2π to three digits or so."""
    return shape.contours[0].curve.rough_length() / (2 * np.pi)


def require_near(gaps: Array, reach: float = REACH) -> None:
    """Refuse points further outside the domain, at perimeter 2π, than the sides of a coarse mesh are."""
    if gaps.max() > reach:
        raise InputError(f"point {gaps.argmax()} lies outside the domain: check the domain's size and position")


def spacings(part: Array, s: Array) -> tuple[Array, float]:
    """Each point's share of 2π on its own curve, by the trapezoid rule in s; and the widest gap between two."""
    shares, widest, s = np.empty(len(s)), 0.0, s % (2 * np.pi)
    for k in np.unique(part):
        order = np.flatnonzero(part == k)[np.argsort(s[part == k])]
        gaps = np.diff(s[order], append=s[order[0]] + 2 * np.pi)
        shares[order], widest = (gaps + np.roll(gaps, 1)) / 2, max(widest, gaps.max())
    return shares, widest
