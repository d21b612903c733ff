"""The points, the values or the eigenvalues alone. Each table's `taken` says which columns they were."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..table import Table
from . import choice
from .choice import Column, ColumnsLike
from .sheet import (
    COORDINATE_COUNTS,
    VAR_OPTION,
    Sheet,
    chosen,
    count_of,
    joined,
    one_array,
    opened,
    require_names_for,
    role_of,
    values_in,
    whole_table,
)


def load_points(
    source: object, var: str | None = None, columns: ColumnsLike | None = None, spare: bool = False
) -> Table:
    """Rows x, y; or an array that is no table, as it is. With `spare`, the columns after those two may be anything."""
    with opened(source, var, "points") as sheet:
        if sheet.variables is None or var is not None or choice.named_points(sheet.columns) is None:
            sheet = one_array(sheet, var, columns, "points")
        require_names_for(sheet, var, "--points-var")
        found = chosen(sheet, columns, [2], "x and y") or _points_among(sheet, spare)
        if not found:
            return whole_table(sheet)
        is_guessed = columns is None and choice.named_points(sheet.columns) is None
        return replace(joined(found, sheet.notes), taken=sheet.describe({"x, y": found}), is_guessed=is_guessed)


def _points_among(sheet: Sheet, spare: bool) -> list[Column]:
    """None if the whole table is the points."""
    if (split := choice.named_points(sheet.columns)) is not None:
        if split.others or not spare:  # or else z is the value
            choice.require_flat(split)
        return split.points
    if sheet.table is not None:
        shape = sheet.table.shape
        is_list = len(shape) != 2 or shape[1] <= 2 or np.iscomplexobj(sheet.table.values)
        is_transposed = not is_list and shape[0] in COORDINATE_COUNTS and shape[0] < shape[1] and not sheet.is_named
        if is_list or (is_transposed and not (spare and shape == (3, 4))):
            return []
    if spare and len(sheet.columns) in (3, 4) and not choice.counts_rows(sheet.columns[0]):
        return sheet.columns[:2]
    return choice.positional_points(sheet.columns, value_count=0).points


def load_values(source: object, var: str | None, columns: ColumnsLike | None, quantity: str) -> Table:
    """A list or an array of one quantity, whose points are given apart."""
    with opened(source, var, "values") as sheet:
        if sheet.mesh is not None:
            raise InputError("a mesh has its own points: leave out points= (--points) and points_var=")
        sheet = one_array(sheet, var, columns, "values")
        require_names_for(sheet, var, VAR_OPTION)
        count = count_of(quantity)
        found = chosen(sheet, columns, [count], "u_x and u_y" if count == 2 else f"the {quantity}s")
        if not found and not sheet.is_named:
            return whole_table(sheet)
        split = choice.named_points(sheet.columns)
        found = found or values_in(sheet, sheet.columns if split is None else split.others, var, quantity)
        return replace(joined(found, sheet.notes), taken=sheet.describe({role_of(quantity): found}))


def load_list(source: object, var: str | None, columns: ColumnsLike | None) -> Table | None:
    """The eigenvalues in a table; None if it has neither names nor an index, or is one solution."""
    with opened(source, var, "columns") as sheet:
        sheet = one_array(sheet, var, columns, "matrix")
        found = chosen(sheet, columns, [1], "the one column of eigenvalues")
        if not found:
            has_index = bool(sheet.columns) and choice.counts_rows(sheet.columns[0])
            if choice.named_points(sheet.columns) or not (sheet.is_named or has_index):
                return None
            found = values_in(sheet, sheet.columns, None, "eigenvalue")
        return replace(joined(found, sheet.notes), taken=sheet.describe({"the eigenvalues": found}))
