"""Points that come as a two-dimensional array: a mesh grid, or panels along a curve."""

from typing import Literal, TypeAlias

import numpy as np

from ...arithmetic.backends import doubles
from ...arithmetic.types import Array

Order: TypeAlias = Literal["C", "F"]
ORDER_NAMES = {"C": "row by row, as numpy's ravel() does", "F": "column by column, as MATLAB's (:) does"}


def as_grid(points: Array, values_shape: tuple[int, ...] = ()) -> Array | None:
    """The grid with x, y or the one complex number along a third axis; None if the points are a list.

    If both the first and the last axis could hold x and y, the values' shape decides, or else it is the first.
    """
    if points.ndim == 2 and min(points.shape) > 1 and doubles(points).imag.any():
        return points[:, :, None]
    if points.ndim != 3:
        return None
    is_first = points.shape[0] == 2
    is_last = points.shape[2] == 2
    if is_last and (not is_first or values_shape == points.shape[:2] != points.shape[1:]):
        return points
    return np.moveaxis(points, 0, 2) if is_first else None


def flattened(grid: Array, order: Order) -> Array:
    """The first two axes as one."""
    return np.reshape(grid, (-1, *grid.shape[2:]), order=order)


def path_length(points: Array) -> float:
    """The length of the polyline through complex doubles."""
    return float(np.abs(np.diff(points)).sum())


def order_along_curve(grid: Array) -> Order:
    """The order in which panels follow one another."""
    coordinates = doubles(grid)
    points = coordinates[:, :, 0] if grid.shape[2] == 1 else coordinates @ [1, 1j]
    return "C" if path_length(flattened(points, "C")) < path_length(flattened(points, "F")) else "F"
