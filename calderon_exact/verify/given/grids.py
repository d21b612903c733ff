"""Points that come as a two-dimensional array: a mesh grid, or panels along a curve.

A "grid" here has three axes. The last holds x and y, or one complex number.
"""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ...arithmetic.backends import doubles
from ...arithmetic.types import Array

Axis: TypeAlias = Literal["first", "last"]  # of an array: the one that holds x and y, or u_x and u_y
Layout: TypeAlias = Literal["C", "F"]  # how a flat list runs through a grid, in numpy's letters
LAYOUT_NAMES: dict[Layout, str] = {
    "C": "row by row, as numpy's ravel() does",
    "F": "column by column, as MATLAB's (:) does",
}


class Grid(NamedTuple):
    """One way to read an array of points. `axis` is the one that held x and y, unless the points were complex."""

    points: Array
    axis: Axis | None


def possible_grids(points: Array) -> list[Grid]:
    """None if the points are a list, and two if both the first and the last axis could hold x and y.

    The likelier comes first: the one that `meshgrid` could have made, or else that of the first axis.
    """
    is_complex_grid = points.ndim == 2 and min(points.shape) > 1 and doubles(points).imag.any()
    if is_complex_grid:
        return [Grid(points[:, :, None], axis=None)]
    if points.ndim != 3:
        return []
    grids = [Grid(pairs, axis) for axis, pairs in with_pairs_last(points).items()]
    return sorted(grids, key=lambda grid: not _is_cartesian(grid.points))


def as_grid(points: Array) -> Array | None:
    """The likeliest grid of the points, or None if they are a list."""
    grids = possible_grids(points)
    return grids[0].points if grids else None


def with_pairs_last(array: Array) -> dict[Axis, Array]:
    """For each end axis of length 2, the array with that axis last."""
    found: dict[Axis, Array] = {}
    if array.shape[0] == 2:
        found["first"] = np.moveaxis(array, 0, -1)
    if array.shape[-1] == 2:
        found["last"] = array
    return found


def _is_cartesian(grid: Array) -> bool:
    """Whether x changes along one axis only, and y along the other."""
    x, y = np.moveaxis(doubles(grid), -1, 0)
    return any((a == a[:1]).all() and (b == b[:, :1]).all() for a, b in ((x, y), (y, x)))


def flattened(grid: Array, layout: Layout) -> Array:
    """The first two axes as one."""
    return np.reshape(grid, (-1, *grid.shape[2:]), order=layout)


def path_length(points: Array) -> float:
    """The length of the polyline through complex doubles."""
    return float(np.abs(np.diff(points)).sum())


def layout_along_curve(grid: Array) -> Layout:
    """The layout in which panels follow one another. It gives the shorter path."""
    coordinates = doubles(grid)
    points = coordinates[:, :, 0] if grid.shape[-1] == 1 else coordinates @ [1, 1j]
    by_rows = path_length(flattened(points, "C"))
    by_columns = path_length(flattened(points, "F"))
    return "C" if by_rows < by_columns else "F"
