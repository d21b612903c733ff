"""The values of one solution and their points, as two lists in one order. What had to be assumed is noted."""

import math
import os
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...arithmetic.backends import DOUBLES, doubles
from ...arithmetic.types import Array
from ...domains.locate import as_points
from ...errors import InputError
from ...files.read import load_table
from ...files.table import Table, require_finite
from .grids import LAYOUT_NAMES, Layout, as_grid, flattened, path_length

Notes: TypeAlias = tuple[str, ...]

_MUCH_SHORTER = 2  # panels that are joined in the wrong order give a path of several times the length


@dataclass(frozen=True)
class PointValues:
    """`values` has an entry or a row for each of `points`, which are complex numbers or rows x, y."""

    points: Table
    values: Table
    notes: Notes
    layout: Layout | None = None  # in which a flat list of values was assumed to run through a grid of points


class Pairings(NamedTuple):
    """The ways to pair values with points. There is a second one if a grid has a flat list of values."""

    assumed: PointValues
    other: PointValues | None = None


def point_values(
    values: object, points: object, var: str | None, points_var: str | None, is_gradient: bool
) -> Pairings:
    """From the arguments of `check_solution`."""
    if points is None and points_var is None:
        return Pairings(_from_columns(values, var, is_gradient))
    value_table = load_table(values, var, purpose="values")
    require_finite(value_table.values, "the list of values")
    source = values if points is None and _is_path(values) else points
    point_table = load_table(source, points_var, purpose="points")
    notes = (*value_table.notes, *(f"points: {note}" for note in point_table.notes))
    unpaired = PointValues(point_table, value_table, notes)

    grid = as_grid(point_table.values, value_table.shape)
    if grid is None:
        return Pairings(_on_list(unpaired, is_gradient))
    is_stored_by_columns = _is_path(source) and point_table.values.flags.f_contiguous
    return _on_grid(unpaired, grid, is_gradient, is_stored_by_columns)


def follows_a_curve(given: PointValues, other: PointValues) -> bool:
    """Whether the points lie along a curve in this layout and not in the other, as panels do."""
    return _MUCH_SHORTER * _path_through(given) < _path_through(other)


def _path_through(given: PointValues) -> float:
    return path_length(doubles(as_points(DOUBLES, given.points.values)))


def _is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _with_x_and_y_first(values: Any) -> object:
    """A DataFrame's columns are found by their names. Anything else is returned as it is."""
    if not hasattr(values, "columns") or not {"x", "y"} <= set(values.columns):
        return values
    others = [name for name in values.columns if name not in ("x", "y")]
    return values[["x", "y", *others]]


def _from_columns(values: object, var: str | None, is_gradient: bool) -> PointValues:
    """From a table with the columns x, y, value or x, y, u_x, u_y."""
    table = load_table(_with_x_and_y_first(values), var, purpose="columns")
    rows = table.values
    require_finite(rows, "the list of values")
    width = 4 if is_gradient else 3
    # A table that is only one column too wide is more likely to have a spare column than to be transposed.
    is_transposed = rows.ndim == 2 and len(rows) == width and rows.shape[1] > width + 1
    if is_transposed:
        rows = rows.T
    if rows.shape[1:] != (width,):
        columns = "x, y and the two components" if is_gradient else "x, y and the value"
        raise InputError(f"expected the columns {columns}, and found the shape {rows.shape}: give those, or the points")
    listed = rows[:, 2:] if is_gradient else rows[:, 2]
    return PointValues(table.holding(rows[:, :2]), table.holding(listed), table.notes)


def _on_list(unpaired: PointValues, is_gradient: bool) -> PointValues:
    notes = unpaired.notes
    count = len(as_points(DOUBLES, unpaired.points.values))
    if unpaired.points.shape == (2, 2) and count == 2:
        notes += ("the 2 by 2 array of points was read as rows x, y",)
    listed, assumed = _as_list(unpaired.values.values, count, is_gradient)
    return PointValues(unpaired.points, unpaired.values.holding(listed), notes + assumed)


def _as_list(values: Array, count: int, is_gradient: bool) -> tuple[Array, Notes]:
    """An entry or a row for each of `count` points, and what was assumed. A gradient may be u_x + i·u_y."""
    is_flat = values.size == max(values.shape, default=1)
    if values.size == count:
        assumed = f"the values of shape {values.shape} were taken {LAYOUT_NAMES['C']}, as the points are one list"
        return values.ravel(), () if is_flat else (assumed,)
    if not is_gradient:
        raise InputError(f"there are {values.size} values for {count} points: give one for each")
    if values.shape == (2, count) and count != 2:
        return values.T, ()
    if values.size == 2 * count and (is_flat or values.shape[-1] == 2):
        has_one_reading = count == 1 or (values.shape == (count, 2) and count != 2)
        assumed = f"the gradient of shape {values.shape} was read as u_x, u_y for one point after another"
        return values.reshape(count, 2), () if has_one_reading else (assumed,)
    raise InputError(
        f"give the gradient as a row u_x, u_y for each of the {count} points, not in the shape {values.shape}"
    )


def _on_grid(unpaired: PointValues, grid: Array, is_gradient: bool, is_stored_by_columns: bool) -> Pairings:
    """Values in the grid's own shape are paired by their indices. Only a flat list needs a layout."""
    points = unpaired.points
    values = unpaired.values.values
    notes = unpaired.notes
    shape = grid.shape[:2]
    components_first = (2, *shape)
    components_last = (*shape, 2)

    has_xy_first = points.shape == components_first
    if len(points.shape) == 3 and points.shape[0] == points.shape[-1] == 2:
        notes += (f"x and y were taken from the {'first' if has_xy_first else 'last'} axis of the points",)
    # If a gradient's components could lie along either axis, they lie as x and y do.
    if is_gradient and values.shape == components_first and (values.shape != components_last or has_xy_first):
        values = np.moveaxis(values, 0, -1)
    if values.shape == shape or (is_gradient and values.shape == components_last):
        by_rows = unpaired.values.holding(flattened(values, "C"))
        return Pairings(PointValues(points.holding(flattened(grid, "C")), by_rows, notes))

    count = math.prod(shape)
    is_another_grid = max(values.shape, default=1) < count <= values.size
    if is_another_grid:
        raise InputError(
            f"the values have the shape {values.shape} and the points make a grid of shape {shape}: "
            "give both in one shape, or both as lists"
        )
    listed, assumed = _as_list(values, count, is_gradient)

    def paired(layout: Layout) -> PointValues:
        note = f"the list of values was taken to run through the grid of points {LAYOUT_NAMES[layout]}"
        flat_points = points.holding(flattened(grid, layout))
        return PointValues(flat_points, unpaired.values.holding(listed), (*notes, *assumed, note), layout)

    return Pairings(paired("F"), paired("C")) if is_stored_by_columns else Pairings(paired("C"), paired("F"))
