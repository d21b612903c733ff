"""The points and the values of one solution from one source, with a line that says what was taken."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError, quoted
from ..read import chosen_table, require_no_other_result
from ..table import Table, Variables
from . import choice, names
from .choice import Column, ColumnsLike, Split, listing
from .mesh import Mesh
from .sheet import (
    COORDINATE_COUNTS,
    VAR_OPTION,
    Sheet,
    chosen,
    count_of,
    joined,
    of_table,
    opened,
    require_names_for,
    role_of,
    values_in,
    whole_table,
)

_MOST_PARAMETERS = 3  # a list this short is more likely a centre or a size than a solution that was cut short


class Solved(NamedTuple):
    """One solution as it was read. Without `points`, `values` is a whole table that may be read either way round."""

    points: Table | None
    values: Table
    taken: str
    is_in_rows: bool = True  # whether both are sure to have an entry or a row for each point
    cell_size: float | None = None


def load_solution(source: object, var: str | None, columns: ColumnsLike | None, quantity: str) -> Solved:
    """The points and one quantity, from one source."""
    with opened(source, var, "columns") as sheet:
        if sheet.mesh is not None:
            return _from_mesh(sheet, sheet.mesh, var, columns, quantity)
        if sheet.variables is not None:
            if (solved := _from_arrays(sheet, sheet.variables, var, columns, quantity)) is not None:
                return solved
            sheet, var = of_table(chosen_table(sheet.variables, var, "columns")), None
        require_names_for(sheet, var, VAR_OPTION)
        return _from_columns(sheet, var, columns, quantity)


def _choices(sheet: Sheet, columns: ColumnsLike | None, quantity: str) -> tuple[list[Column], list[Column]]:
    """The user's choice of the points and of the values. Either may be empty."""
    count = count_of(quantity)
    found = chosen(sheet, columns, [count, count + 2], f"x, y and {role_of(quantity)}, or {role_of(quantity)} alone")
    return found[:-count], found[-count:]


def _from_columns(sheet: Sheet, var: str | None, columns: ColumnsLike | None, quantity: str) -> Solved:
    count = count_of(quantity)
    if sheet.table is not None and not sheet.is_named:
        shape = sheet.table.shape
        if len(shape) != 2:
            raise InputError(f"expected a table of points and values, and found the shape {shape}: give the points too")
        # A table that is only one column too wide is more likely to have a spare column than to be transposed.
        if shape[0] == count + 2 and shape[1] > count + 3 and not (columns is not None and sheet.table.headings):
            turned = replace(whole_table(sheet), held=sheet.table.values.T, headings=None)
            sheet = of_table(turned.noted("the table was read as a column for each point"))
        elif shape == (count + 2, count + 2) and columns is None:
            taken = sheet.describe({"x, y": sheet.columns[:2], role_of(quantity): sheet.columns[2:]})
            return Solved(None, whole_table(sheet), taken)

    points, values = _choices(sheet, columns, quantity)
    if not points:
        split = choice.named_points(sheet.columns)
        if split is None and values:
            split = choice.positional_points([each for each in sheet.columns if each not in values][:2], 0)
        split = split or choice.positional_points(sheet.columns, count)
        points, values = split.points, values or _beside_points(sheet, split, var, quantity)
        choice.require_flat(split._replace(z=[each for each in split.z if each not in values]))
    taken = sheet.describe({"x, y": points, role_of(quantity): values})
    return Solved(joined(points), joined(values, sheet.notes), taken, is_in_rows=values[0].read().values.ndim == 1)


def _beside_points(sheet: Sheet, split: Split, var: str | None, quantity: str) -> list[Column]:
    """z is the value if nothing else can be, as in a table for a surface plot."""
    if not sheet.is_named:
        return split.others
    has_others = any(not (choice.is_label(each) or choice.is_index(each, split.others)) for each in split.others)
    is_z = var is not None and any(names.plain(var) == names.plain(each.name) for each in split.z)
    return values_in(sheet, split.others if has_others and not is_z else split.z + split.others, var, quantity)


def _from_arrays(
    sheet: Sheet, variables: Variables, var: str | None, columns: ColumnsLike | None, quantity: str
) -> Solved | None:
    """With the points in arrays of their own. None if one array is the whole table."""
    keys = choice.as_keys(columns)
    if keys and not any(key in variables for key in keys):
        return None
    points, values = _choices(sheet, columns, quantity)
    split = Split(points, [], [each for each in sheet.columns if each not in points]) if points else None
    split = split or choice.named_points(sheet.columns) or _array_of_points(sheet, variables, var)
    if split is None:
        return None
    _require_no_axes_of_a_grid(split, variables)
    point_table = joined(split.points) if len(split.points) == 2 else _planar(split.points[0].read())
    count = _point_count(point_table)

    def size(column: Column) -> int:
        return math.prod(variables[column.name].shape)

    if var is not None:
        values = [choice.find(sheet.columns, var)] if var in variables else choice.field(sheet.columns, var)
    if not values:
        sizes = (count, count_of(quantity) * count)
        candidates = [each for each in split.others if size(each) in sizes or _may_be_values(each, variables)]
        whole = [each for each in candidates if quantity == "gradient" and size(each) != count]
        if len(whole) > 1 or (whole and names.vectors([each.name for each in candidates])):
            raise InputError(f"any of {listing(candidates)} could be the gradient: choose with {VAR_OPTION}")
        values = whole or _beside_points(sheet, split._replace(others=candidates), None, quantity)
        for column in values:
            require_no_other_result({each.name: variables[each.name] for each in split.z + split.others}, column.name)
    if len(split.points) == 2 and not points:
        choice.require_flat(split._replace(z=[each for each in split.z if each not in values and size(each) == count]))
    taken = sheet.describe({"the points": split.points, role_of(quantity): values})
    return Solved(point_table, joined(values), taken, is_in_rows=False)


def _may_be_values(column: Column, variables: Variables) -> bool:
    """Of an array of the wrong size: whether it has the name of a result, or is a list and not one of indices."""
    if names.is_value(column.name.rpartition(".")[2]):
        return True
    shape = variables[column.name].shape
    is_list = math.prod(shape) == max(shape, default=0) > _MOST_PARAMETERS
    return is_list and not choice.is_whole(column)


def _require_no_axes_of_a_grid(split: Split, variables: Variables) -> None:
    """Which index of the grid runs along x is not stated, and a square grid does not show it."""
    lengths = sorted(math.prod(variables[column.name].shape) for column in split.points)
    if len(lengths) != 2 or lengths[0] == 1:
        return
    shapes = {column.name: variables[column.name].shape for column in split.others + split.z}
    grids = [name for name, shape in shapes.items() if sorted(shape) == lengths]
    has_list = lengths[0] == lengths[1] and any(math.prod(shape) == lengths[0] for shape in shapes.values())
    if grids and not has_list:
        raise InputError(
            f"{listing(split.points)} look like the axes of the grid {quoted(grids[0])}: save the two arrays of "
            "meshgrid(x, y) in their place"
        )


def _point_count(points: Table) -> int:
    size = int(np.prod(points.shape))
    return size if np.iscomplexobj(points.values) or len(points.shape) == 1 else size // 2


def _planar(points: Table) -> Table:
    """Without a constant z."""
    if len(points.shape) != 2 or min(points.shape) != 3 or np.iscomplexobj(points.values):
        return points
    rows = points.values if points.shape[1] == 3 else points.values.T
    x, y, z = of_table(points.holding(rows)).columns
    choice.require_flat(Split([x, y], [z], []), advice="give a planar solution, or save x and y alone")
    return joined([x, y])


def _array_of_points(sheet: Sheet, variables: Variables, var: str | None) -> Split | None:
    """The one array that has the name of points; or else, that has their shape and as many values beside it."""

    def counts(name: str) -> set[int]:
        shape = variables[name].shape
        return {int(np.prod(shape)) // length for length in shape if length in COORDINATE_COUNTS and len(shape) > 1}

    def has_values(name: str) -> bool:
        beside = (each for other, each in variables.items() if other != name and var in (None, other))
        sizes = (int(np.prod(each.shape)) for each in beside)
        return not counts(name).isdisjoint(sizes)

    others = [column for column in sheet.columns if column.name != var]
    short_names = dict(zip(variables, names.members(list(variables))))
    named = [column for column in others if names.names_points(short_names[column.name]) and len(sheet.columns) > 1]
    found = named or [column for column in others if has_values(column.name)]
    if len(found) > 1:
        raise InputError(f"any of {listing(found)} could be the points: choose with points_var= (--points-var)")
    return Split(found, [], [column for column in sheet.columns if column not in found]) if found else None


def _from_mesh(sheet: Sheet, mesh: Mesh, var: str | None, columns: ColumnsLike | None, quantity: str) -> Solved:
    """Point data is judged at the points, and cell data at the centroids."""
    x, y, *z = mesh.points()
    choice.require_flat(Split([x, y], z, []), advice="save the mesh flat and not warped, with the solution as a field")
    fields = mesh.fields(on_boundary=quantity == "flux")
    sheet = replace(sheet, columns=[column for field in fields for column in field.columns])
    if all(names.is_bookkeeping(column.name) for column in sheet.columns) and var is None and columns is None:
        raise InputError("it holds a mesh and no field: save the solution with it")
    count = count_of(quantity)
    values = chosen(sheet, columns, [count], f"{role_of(quantity)} alone, as a mesh has its own points")
    values = values or values_in(sheet, sheet.columns, var, quantity)

    used = [field for field in fields if any(column in values for column in field.columns)]
    faulty = [field.columns[0] for field in fields if field.is_faulty and field not in used]
    if var is None and columns is None and not all(names.is_bookkeeping(column.name) for column in faulty):
        raise InputError(f"any of {listing(values + faulty)} could be {role_of(quantity)}: choose with {VAR_OPTION}")
    notes = dict.fromkeys(note for field in used for note in field.notes)
    blocks = used[0].blocks
    if any(field.blocks != blocks for field in used):
        raise InputError(f"{listing(values)} are not given at the same places: choose two of a kind")
    table = joined(values, tuple(notes))
    points = joined([x, y]) if blocks is None else mesh.centroids(blocks)
    place = "the points of the mesh" if blocks is None else "the centroids of the cells"
    taken = sheet.describe({f"{role_of(quantity)} at {place}": values})
    return Solved(points, table, taken, cell_size=mesh.cell_size())
