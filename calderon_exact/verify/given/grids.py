"""Points that come as a two-dimensional array: a mesh grid, or panels along a curve.

A "grid" here has three axes. The last holds x and y, or one complex number.
"""

from typing import Literal, TypeAlias

import numpy as np

from ...arithmetic.backends import doubles
from ...arithmetic.types import Array

Layout: TypeAlias = Literal["C", "F"]  # how a flat list runs through a grid, in numpy's letters
LAYOUT_NAMES: dict[Layout, str] = {
    "C": "row by row, as numpy's ravel() does",
    "F": "column by column, as MATLAB's (:) does",
}


def as_grid(points: Array, values_shape: tuple[int, ...] = ()) -> Array | None:
    """The grid of the points, or None if they are a list.

    If both the first and the last axis could hold x and y, the values' shape decides, or else it is the first.
    """
    is_complex_grid = points.ndim == 2 and min(points.shape) > 1 and doubles(points).imag.any()
    if is_complex_grid:
        return points[:, :, None]
    if points.ndim != 3:
        return None
    may_be_first = points.shape[0] == 2
    may_be_last = points.shape[-1] == 2
    values_say_last = values_shape == points.shape[:-1] and values_shape != points.shape[1:]
    if may_be_last and (values_say_last or not may_be_first):
        return points
    return np.moveaxis(points, 0, -1) if may_be_first else None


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
