"""The values of one solution and their points, as two lists in one order. What had to be assumed is noted."""

import math
import os
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...arithmetic.backends import DOUBLES, doubles
from ...arithmetic.types import Array, Given
from ...domains.locate import as_points
from ...errors import InputError
from ...files.read import load_table
from ...files.table import Table, require_finite
from .grids import ORDER_NAMES, Order, as_grid, flattened, path_length

_MUCH_SHORTER = 2  # panels that are joined in the wrong order give a path of several times the length


@dataclass(frozen=True)
class PointValues:
    """`values` has an entry or a row for each of `points`, which are complex numbers or rows x, y."""

    points: Table
    values: Table
    notes: tuple[str, ...]
    order: Order | None = None  # in which a flat list of values was assumed to run through a grid of points


def point_values(
    values: Given, points: Given, var: str | None, points_var: str | None, is_gradient: bool
) -> list[PointValues]:
    """The ways to pair values with points, the assumed one first. There are two if a grid has a flat list of values."""
    if points is None and points_var is None:
        return [_from_columns(values, var, is_gradient)]
    table = load_table(values, var, purpose="values")
    require_finite(table.values, "the list of values")
    source = values if points is None and _is_path(values) else points
    places = load_table(source, points_var, purpose="points")
    notes = (*table.notes, *(f"points: {note}" for note in places.notes))
    if (grid := as_grid(places.values, table.shape)) is not None:
        return _on_grid(table, places, grid, notes, is_gradient, _is_path(source))
    count = len(as_points(DOUBLES, places.values))
    if places.shape == (2, 2) and count == 2:
        notes += ("the 2 by 2 array of points was read as rows x, y",)
    listed, assumed = _as_list(table.values, count, is_gradient)
    return [PointValues(places, table.holding(listed), (*notes, *assumed))]


def _is_path(source: Given) -> bool:
    return isinstance(source, str | os.PathLike)


def _from_columns(values: Given, var: str | None, is_gradient: bool) -> PointValues:
    if hasattr(values, "columns") and {"x", "y"} <= set(values.columns):  # a DataFrame
        values = values[["x", "y", *(name for name in values.columns if name not in ("x", "y"))]]
    table = load_table(values, var, purpose="columns")
    given = table.values
    width = 4 if is_gradient else 3
    require_finite(given, "the list of values")
    if given.ndim == 2 and len(given) == width < given.shape[1] - 1:
        given = given.T
    if given.shape[1:] != (width,):
        columns = "x, y and the two components" if is_gradient else "x, y and the value"
        raise InputError(
            f"expected the columns {columns}, and found the shape {given.shape}: give those, or the points"
        )
    listed = given[:, 2:] if is_gradient else given[:, 2]
    return PointValues(table.holding(given[:, :2]), table.holding(listed), table.notes)


def _as_list(values: Array, count: int, is_gradient: bool) -> tuple[Array, tuple[str, ...]]:
    """An entry or a row for each of a list of points, and what was assumed. A gradient may be u_x + i·u_y."""
    is_flat = values.size == max(values.shape, default=1)
    if values.size == count:
        assumed = f"the values of shape {values.shape} were taken {ORDER_NAMES['C']}, as the points are one list"
        return values.ravel(), () if is_flat else (assumed,)
    if not is_gradient:
        raise InputError(f"there are {values.size} values for {count} points: give one for each")
    if values.shape == (2, count) and count != 2:
        return values.T, ()
    if values.size == 2 * count and (is_flat or values.shape[-1] == 2):
        is_plain = count == 1 or values.shape == (count, 2) != (2, 2)
        assumed = f"the gradient of shape {values.shape} was read as u_x, u_y for one point after another"
        return values.reshape(count, 2), () if is_plain else (assumed,)
    raise InputError(
        f"give the gradient as a row u_x, u_y for each of the {count} points, not in the shape {values.shape}"
    )


def _on_grid(
    table: Table, places: Table, grid: Array, notes: tuple[str, ...], is_gradient: bool, is_from_file: bool
) -> list[PointValues]:
    """Values in the grid's own shape are paired by their indices. Only a flat list needs an order."""
    shape = grid.shape[:2]
    values = table.values
    axis: Literal["first", "last"] = "first" if places.shape == (2, *shape) else "last"
    if len(places.shape) == 3 and places.shape[0] == places.shape[2] == 2:
        notes += (f"x and y were taken from the {axis} axis of the points",)
    if is_gradient and values.shape == (2, *shape) and (values.shape != (*shape, 2) or axis == "first"):
        values = np.moveaxis(values, 0, 2)
    if values.shape == shape or is_gradient and values.shape == (*shape, 2):
        return [PointValues(places.holding(flattened(grid, "C")), table.holding(flattened(values, "C")), notes)]
    count = math.prod(shape)
    if max(values.shape, default=1) < count <= values.size:
        raise InputError(
            f"the values have the shape {values.shape} and the points make a grid of shape {shape}: "
            "give both in one shape, or both as lists"
        )
    listed, assumed = _as_list(values, count, is_gradient)
    is_stored_by_columns = is_from_file and places.values.flags.f_contiguous
    orders: tuple[Order, Order] = ("F", "C") if is_stored_by_columns else ("C", "F")
    return [
        PointValues(
            places.holding(flattened(grid, order)),
            table.holding(listed),
            (*notes, *assumed, f"the list of values was taken to run through the grid of points {ORDER_NAMES[order]}"),
            order,
        )
        for order in orders
    ]


def follows_a_curve(given: PointValues, other: PointValues) -> bool:
    """Whether the points lie along a curve in this order and not in the other, as panels do."""
    points, shuffled = (doubles(as_points(DOUBLES, each.points.values)) for each in (given, other))
    return _MUCH_SHORTER * path_length(points) < path_length(shuffled)
