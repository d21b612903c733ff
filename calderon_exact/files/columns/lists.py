"""The points, the values or the eigenvalues alone. Each table's `taken` says which columns they were."""

from dataclasses import replace

import numpy as np

from ...arithmetic.types import Array
from ...errors import InputError
from ..read import load_table
from ..table import RowIds, Table
from . import choice, names
from .choice import Column, ColumnsLike, Split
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

_WIDEST_UNNAMED = 4  # columns; a wider table without names is more likely a matrix that lacks some than a list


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
        is_plain = choice.named_points(sheet.columns) is not None and len(sheet.columns) == 2
        return replace(
            joined(found, sheet.notes),
            taken=sheet.describe({"x, y": found}),
            is_guessed=columns is None and not is_plain,
            row_ids=_row_ids(sheet, found),
        )


def _row_ids(sheet: Sheet, used: list[Column]) -> RowIds | None:
    """A named column of ids comes before the unnamed one that pandas adds."""
    if not sheet.is_table:
        return None
    unused = (column for column in sheet.columns if column not in used)
    found = [column for column in unused if choice.numbers_the_rows(column)]
    best = next((column for column in found if column.name), next(iter(found), None))
    return None if best is None else RowIds(best.name, best.rough.real)


def _points_among(sheet: Sheet, spare: bool) -> list[Column]:
    """None if the whole table is the points."""
    if (split := choice.named_points(sheet.columns)) is not None:
        if split.others or not spare:  # or else z is the value
            choice.require_flat(split)
        return split.points
    if sheet.table is not None:
        shape = sheet.table.shape
        width = 1 if sheet.is_named else 2  # two named columns are vetted by their names
        is_list = len(shape) != 2 or shape[1] <= width or np.iscomplexobj(sheet.table.values)
        is_transposed = not is_list and shape[0] in COORDINATE_COUNTS and shape[0] < shape[1] and not sheet.is_named
        if is_list or (is_transposed and not (spare and shape == (3, 4))):
            return []
    if spare and len(sheet.columns) in (3, 4) and not choice.counts_rows(sheet.columns[0]):
        choice.require_fitting_names(Split(sheet.columns[:2], [], sheet.columns[2:]), sheet.columns)
        return sheet.columns[:2]
    return choice.positional_points(sheet.columns, value_count=0).points


def load_values(source: object, var: str | None, columns: ColumnsLike | None, quantity: str) -> Table:
    """A list or an array of one quantity, whose points are given apart."""
    with opened(source, var, "values") as sheet:
        if sheet.mesh is not None:
            raise InputError("a mesh has its own points: leave out points= (--points) and points_var=")
        split = choice.named_points(sheet.columns)
        sheet = one_array(sheet, var, columns, "values")
        require_names_for(sheet, var, VAR_OPTION)
        count = count_of(quantity)
        wanted = "u_x and u_y" if count == 2 else f"the {choice.plural(quantity)}"
        found = chosen(sheet, columns, [count], wanted)
        if not found and not sheet.is_named:
            table = _with_index_described(whole_table(sheet), role_of(quantity))
            return replace(table, own_points=_own_points(split))
        found = found or values_in(sheet, sheet.columns if split is None else split.others, var, quantity)
        return replace(
            joined(found, sheet.notes),
            taken=sheet.describe({role_of(quantity): found}),
            row_ids=_row_ids(sheet, found),
            own_points=None if split is None or any(each in found for each in split.points) else _own_points(split),
        )


def _own_points(split: Split | None) -> Array | None:
    if split is None:
        return None
    if any(np.squeeze(column.read().values).ndim > 1 for column in split.points):
        return None  # a grid has no one order
    x, y = (column.rough.real for column in split.points)
    return x + 1j * y if x.size == y.size else None


def _with_index_described(table: Table, role: str) -> Table:
    """The reader of text leaves out a first column 0, 1, 2, … beside a list."""
    return table if table.row_ids is None else replace(table, taken=f"the column 1 as {role}; not 0")


def load_matrix_or_list(source: object, var: str | None, columns: ColumnsLike | None) -> Table:
    """A table that is no matrix and no list may hold a column of eigenvalues."""
    if columns is not None:
        listed = _load_list(source, var, columns)
        assert listed is not None
        return listed
    try:
        table = load_table(source, var)
    except InputError:
        if not _has_labels(source, var) or (listed := _load_list(source, var, None)) is None:
            raise
        return listed
    is_list = len(table.shape) == 1 or table.shape[1:] == (1,)
    if is_list and table.names is None:
        return _with_index_described(table, "the eigenvalues")
    header = table.names or [str(name) for name in getattr(source, "columns", ())]
    is_narrow = len(table.shape) == 2 and 1 < table.shape[1] < table.shape[0]
    is_narrow_list = is_narrow and (bool(header) or table.shape[1] <= _WIDEST_UNNAMED)
    has_column_of_results = any(map(names.is_value, header))  # then even a square table is no matrix
    if is_list or is_narrow_list or has_column_of_results:
        return _load_list(source, var, None) or table
    return table


def _has_labels(source: object, var: str | None) -> bool:
    """Whether it is a table with a header and a column of words."""
    try:
        with opened(source, var, "columns") as sheet:
            return sheet.is_table and sheet.is_named and any(map(choice.is_label, sheet.columns))
    except InputError:
        return False


def _load_list(source: object, var: str | None, columns: ColumnsLike | None) -> Table | None:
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
