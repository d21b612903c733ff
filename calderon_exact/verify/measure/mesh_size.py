"""The n of a convergence study, as far as the points of one solution show it."""

from typing import NamedTuple

import numpy as np

from ...arithmetic.accuracy import DOUBLE
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.polyline import plane
from .boundary_gaps import MESH_REACH

_NEIGHBOURS = 12  # enough to reach the next row of a mesh whose cells are six times as long as they are wide
_THIN = 0.35  # the width over the length of that many points along a circle of 32
_EXAMINED = 200  # points, spread over the list. Only the time depends on it, since a median is taken.
_SHOWN_DIGITS = 5  # of n: it is printed, and an order needs three

# What n counts.
ON_BOUNDARY = "the number of points, as they lie along the boundary"
IN_DOMAIN = "the square root of the number of points, as they spread over an area"
FROM_CELLS = "the perimeter over the diameter of the largest cell"
UNKNOWNS = "the number of unknowns"


class Resolution(NamedTuple):
    n: float | None
    meaning: str | None


def resolution_of(points: Array, gaps: Array, is_flux: bool) -> Resolution:
    """`gaps` are distances from the boundary at perimeter 2π. Points on an inner curve do not show the mesh."""
    spacing = 2 * np.pi / len(points)
    if is_flux or np.abs(gaps).max() <= min(spacing, MESH_REACH):
        return Resolution(len(points), ON_BOUNDARY)
    if _spread_over_an_area(points):
        return Resolution(round(len(points) ** 0.5, 2), IN_DOMAIN)
    return Resolution(None, None)


def resolution_of_cells(shape: Domain, cell_size: float) -> Resolution:
    with DOUBLE.working():
        return Resolution(float(f"{float(shape.length()) / cell_size:.{_SHOWN_DIGITS}g}"), FROM_CELLS)


def _spread_over_an_area(points: Array) -> bool:
    """Whether a typical point has neighbours in every direction, and not only along a line."""
    from scipy.spatial import KDTree  # only for start-up time

    distinct = plane(np.unique(points - points[0]))
    if len(distinct) < 3:  # two points lie on a line
        return False
    stride = len(distinct) // _EXAMINED + 1
    cloud_size = min(_NEIGHBOURS + 1, len(distinct))
    _, nearest = KDTree(distinct).query(distinct[::stride], cloud_size)
    clouds = distinct[nearest] - distinct[nearest].mean(axis=1, keepdims=True)
    length, width = np.linalg.svd(clouds, compute_uv=False).T
    return bool(np.median(width / length) > _THIN)
