"""The values of one solution and their points, as two lists in one order.

Arrays may have several readings. All are listed, the likeliest first, and each notes what it assumes.
"""

import math
import os
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from ...arithmetic.backends import DOUBLES, doubles
from ...arithmetic.types import Array
from ...domains.locate import as_points
from ...errors import InputError
from ...files.columns.choice import ColumnsLike, as_keys
from ...files.columns.lists import load_points, load_values
from ...files.columns.pairing import disagreement, in_order_of
from ...files.columns.solution import load_solution
from ...files.table import Table, require_finite
from .grids import LAYOUT_NAMES, Grid, Layout, flattened, path_length, possible_grids, with_pairs_last
from .questions import Quantity

Notes: TypeAlias = tuple[str, ...]

_MUCH_SHORTER = 2  # panels that are joined in the wrong order give a path of several times the length
_COMPONENTS = "u_x and u_y were taken from the {axis} axis of the gradient"


@dataclass(frozen=True)
class PointValues:
    """`values` has an entry or a row for each of `points`, which are complex numbers or rows x, y."""

    points: Table
    values: Table
    notes: Notes
    layout: Layout | None = None  # in which a flat list of values was assumed to run through a grid of points

    def assumptions_beyond(self, other: "PointValues") -> list[str]:
        """The notes in which this reading differs from another."""
        return [note for note in self.notes if note not in other.notes]


class _Listed(NamedTuple):
    """An entry or a row for each point, and what was assumed to get that."""

    entries: Array
    notes: Notes = ()


class Readings(NamedTuple):
    """The ways to pair the values with the points, of which there is at least one, and what they were read from."""

    readings: list[PointValues]
    taken: str
    cell_size: float | None = None  # of a mesh


def readings_of(
    values: object,
    points: object,
    var: str | None,
    points_var: str | None,
    columns: ColumnsLike | None,
    quantity: Quantity,
) -> Readings:
    """From the arguments of `check_solution`."""
    is_gradient = quantity == "gradient"
    if points is None and points_var is None:
        solved = load_solution(values, var, columns, quantity)
        require_finite(solved.values.values, "the list of values")
        if solved.points is None:
            found = _of_square_table(solved.values, is_gradient)
        elif solved.is_in_rows:
            found = [PointValues(solved.points, solved.values, solved.values.notes)]
        else:
            found = _pairings(solved.points, solved.values, _is_path(values), is_gradient)
        return Readings(found, solved.taken, solved.cell_size)

    # The names of x and y come first, and may be all that is named.
    keys = as_keys(columns)
    of_points = 2 if len(keys) > 2 or (len(keys) == 2 and not is_gradient) else 0
    value_table = load_values(values, var, keys[of_points:] or None, quantity)
    require_finite(value_table.values, "the list of values")
    source = values if points is None and _is_path(values) else points
    point_table = load_points(source, points_var, keys[:of_points] or None)
    taken = describe_taken({"values": value_table, "points": point_table})
    value_table = in_order_of(point_table, value_table)
    found = _pairings(point_table, value_table, _is_path(source), is_gradient)
    is_one_source = source is values or (_is_path(source) and _is_path(values) and str(source) == str(values))
    return Readings(found if is_one_source else _at_own_points(found, value_table), taken)


def _at_own_points(readings: list[PointValues], value_table: Table) -> list[PointValues]:
    """Those that agree with any x and y beside the values."""
    if value_table.own_points is None:
        return readings
    point_lists = (doubles(as_points(DOUBLES, reading.points.values)) for reading in readings)
    faults = [disagreement(value_table.own_points, points) for points in point_lists]
    if faults[0] is not None and all(faults):
        raise faults[0]
    return [reading for reading, fault in zip(readings, faults) if fault is None]


def describe_taken(tables: dict[str, Table | None]) -> str:
    """One line for several tables, by what each is for."""
    return "; ".join(f"for the {role}, {table.taken}" for role, table in tables.items() if table and table.taken)


def _pairings(point_table: Table, value_table: Table, is_from_file: bool, is_gradient: bool) -> list[PointValues]:
    notes = (*value_table.notes, *(f"points: {note}" for note in point_table.notes))
    unpaired = PointValues(point_table, value_table, notes)
    grids = possible_grids(point_table.values)
    if not grids:
        return _on_list(unpaired, is_gradient)
    is_stored_by_columns = is_from_file and point_table.values.flags.f_contiguous
    layouts: list[Layout] = ["F", "C"] if is_stored_by_columns else ["C", "F"]

    readings = []
    for grid in grids:
        axis_note = (f"x and y were taken from the {grid.axis} axis of the points",) if len(grids) > 1 else ()
        noted = replace(unpaired, notes=notes + axis_note)
        readings += _by_index(noted, grid, is_gradient) or _through_grid(noted, grid, is_gradient, layouts)
    if not readings:
        raise InputError(
            f"the values have the shape {value_table.shape} and the points make a grid of shape "
            f"{grids[0].points.shape[:2]}: give both in one shape, or both as lists"
        )
    return readings


def follows_a_curve(given: PointValues, other: PointValues) -> bool:
    """Whether two readings differ only in their layout, and the points lie along a curve in the first alone."""
    if given.layout == other.layout or len(given.assumptions_beyond(other)) > 1:
        return False
    return _MUCH_SHORTER * _path_through(given) < _path_through(other)


def _path_through(given: PointValues) -> float:
    return path_length(doubles(as_points(DOUBLES, given.points.values)))


def _is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _of_square_table(table: Table, is_gradient: bool) -> list[PointValues]:
    """x, y and the values, with as many points as that makes columns."""

    def paired(by_point: Array, *assumed: str) -> PointValues:
        listed = by_point[:, 2:] if is_gradient else by_point[:, 2]
        return PointValues(table.holding(by_point[:, :2]), table.holding(listed), (*table.notes, *assumed))

    rows = table.values
    return [
        paired(rows, "the square table was read as a row for each point"),
        paired(rows.T, "the square table was read as a column for each point"),
    ]


def _on_list(unpaired: PointValues, is_gradient: bool) -> list[PointValues]:
    given = unpaired.points.values
    count = len(as_points(DOUBLES, given))
    point_lists = [_Listed(given)]
    if given.shape == (2, 2) and count == 2:
        point_lists = [
            _Listed(given, ("the 2 by 2 array of points was read as rows x, y",)),
            _Listed(given.T, ("the 2 by 2 array of points was read as a row of x and a row of y",)),
        ]
    return [
        _paired(unpaired, points, values)
        for points in point_lists
        for values in _as_lists(unpaired.values.values, count, is_gradient)
    ]


def _paired(unpaired: PointValues, points: _Listed, values: _Listed, layout: Layout | None = None) -> PointValues:
    notes = unpaired.notes + points.notes + values.notes
    return PointValues(unpaired.points.holding(points.entries), unpaired.values.holding(values.entries), notes, layout)


def _as_lists(values: Array, count: int, is_gradient: bool) -> list[_Listed]:
    """The ways to find an entry or a row for each of `count` points. A gradient may be u_x + i·u_y."""
    if values.size == count:
        return [_Listed(values.ravel(layout), notes) for layout, notes in _layouts_of(values.shape).items()]
    if not is_gradient:
        raise InputError(f"there are {values.size} values for {count} points: give one for each")
    lists = _as_rows(values) if values.size == 2 * count else []
    if not lists:
        raise InputError(
            f"give the gradient as a row u_x, u_y for each of the {count} points, not in the shape {values.shape}"
        )
    return lists


def _is_flat(shape: tuple[int, ...]) -> bool:
    return math.prod(shape) == max(shape, default=1)


def _layouts_of(shape: tuple[int, ...]) -> dict[Layout, Notes]:
    """Those in which values of this shape may run along a list of points."""
    if _is_flat(shape):
        return {"C": ()}
    return {
        layout: (f"the values of shape {shape} were taken {name}, as the points are one list",)
        for layout, name in LAYOUT_NAMES.items()
    }


def _as_rows(gradient: Array) -> list[_Listed]:
    """The ways to find rows u_x, u_y."""
    if gradient.size == 2:
        return [_Listed(gradient.reshape(1, 2))]
    if _is_flat(gradient.shape):
        read_as = f"the gradient of shape {gradient.shape} was read as"
        return [
            _Listed(gradient.reshape(-1, 2), (f"{read_as} u_x, u_y for one point after another",)),
            _Listed(gradient.reshape(2, -1).T, (f"{read_as} all u_x and then all u_y",)),
        ]
    by_axis = with_pairs_last(gradient)
    lists = []
    for axis, pairs in reversed(by_axis.items()):  # rows u_x, u_y are the documented form
        axis_note = (_COMPONENTS.format(axis=axis),) if len(by_axis) > 1 else ()
        for layout, notes in _layouts_of(pairs.shape[:-1]).items():
            lists.append(_Listed(pairs.reshape(-1, 2, order=layout), axis_note + notes))
    return lists


def _by_index(unpaired: PointValues, grid: Grid, is_gradient: bool) -> list[PointValues]:
    """The readings of values in the grid's own shape, if they have that."""
    values = unpaired.values.values
    shape = grid.points.shape[:2]
    points = _Listed(flattened(grid.points, "C"))
    if values.shape == shape:
        return [_paired(unpaired, points, _Listed(values.ravel()))]
    if not is_gradient or values.ndim != 3:
        return []
    by_axis = {axis: pairs for axis, pairs in with_pairs_last(values).items() if pairs.shape[:2] == shape}
    # If the components could lie along either axis, they are likelier to lie as x and y do.
    likelier = grid.axis or "last"
    readings = []
    for axis in sorted(by_axis, key=lambda each: each != likelier):
        notes = (_COMPONENTS.format(axis=axis),) if len(by_axis) > 1 else ()
        readings.append(_paired(unpaired, points, _Listed(flattened(by_axis[axis], "C"), notes)))
    return readings


def _through_grid(unpaired: PointValues, grid: Grid, is_gradient: bool, layouts: list[Layout]) -> list[PointValues]:
    """The readings of a list of values, which runs through the grid in some layout. Another grid has none."""
    values = unpaired.values.values
    count = math.prod(grid.points.shape[:2])
    is_another_grid = max(values.shape, default=1) < count <= values.size
    if is_another_grid:
        return []
    readings = []
    for layout in layouts:
        note = f"the list of values was taken to run through the grid of points {LAYOUT_NAMES[layout]}"
        points = _Listed(flattened(grid.points, layout), (note,))
        readings += [_paired(unpaired, points, listed, layout) for listed in _as_lists(values, count, is_gradient)]
    return readings
