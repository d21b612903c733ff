"""Any source as a list of columns: a table, the arrays of a file, a DataFrame or a mesh."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...arithmetic.backends import BALLS
from ...errors import InputError, quoted
from ..atomic import as_path
from ..read import chosen_table, load_table, reading, variables_in
from ..source import mesh_format
from ..spelling import WORD_ROWS, are_words
from ..table import Heading, Purpose, Table, Variables, as_table
from . import choice, names
from .choice import OPTION, Column, ColumnsLike, listing
from .mesh import Mesh, read_mesh
from .through_meshio.contents import Contents

VAR_OPTION = "var= (--var)"
COORDINATE_COUNTS = (2, 3)


@dataclass(frozen=True)
class Sheet:
    """The columns of one table, or the arrays of a file, or the fields of a mesh."""

    columns: list[Column]
    notes: tuple[str, ...] = ()
    table: Table | None = None  # the one that they are the columns of
    variables: Variables | None = None
    mesh: Mesh | None = None

    @property
    def is_named(self) -> bool:
        return any(column.name for column in self.columns)

    @property
    def is_table(self) -> bool:
        return self.variables is None and self.mesh is None

    def describe(self, roles: Mapping[str, Sequence[Column]]) -> str:
        """Which were taken for what, and which were not."""
        noun = "column" if self.is_table else "array"
        taken = [f"the {noun}{'s' * (len(each) > 1)} {listing(each)} as {role}" for role, each in roles.items()]
        unused = [column for column in self.columns if all(column not in each for each in roles.values())]
        of_array = f"in {self.table.taken}, " if self.table is not None and self.table.taken else ""
        return of_array + " and ".join(taken) + (f"; not {listing(unused)}" if unused else "")


def _is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


@contextmanager
def opened(source: Any, var: str | None, purpose: Purpose) -> Iterator[Sheet]:
    """An error within names the file."""
    if not _is_path(source):
        yield _in_memory(source, var)
        return
    with reading(source) as data:
        if (kind := mesh_format(data)) is not None:
            yield _of_mesh(read_mesh(as_path(source), data, kind))
        elif len(variables := variables_in(data, purpose)) == 1 and "" in variables:
            yield of_table(variables[""].read())
        else:
            yield Sheet([Column(name, None, each.read) for name, each in variables.items()], variables=variables)


def _in_memory(source: Any, var: str | None) -> Sheet:
    if hasattr(source, "point_data") and hasattr(source, "cells"):
        return _of_mesh(Mesh(Contents(source).arrays))
    keys = getattr(getattr(source, "dtype", None), "names", None) or getattr(source, "columns", None)
    keys = list(source) if isinstance(source, Mapping) else keys
    if keys is None:
        return of_table(load_table(source, var))
    columns = [_in_memory_column(key, k, source[key]) for k, key in enumerate(keys)]
    return Sheet([*_index_levels(source), *columns])


def _in_memory_column(name: object, number: int | None, entries: Any) -> Column:
    array = np.asarray(entries)
    sample = array.ravel()[:WORD_ROWS].tolist()
    is_text = any(isinstance(entry, str | bytes) for entry in sample)
    is_words = array.dtype.kind == "M" or (is_text and are_words(map(str, sample)))
    return Column(str(name), number, partial(as_table, array), is_words)


def _index_levels(frame: Any) -> list[Column]:
    """Of a DataFrame, where their names make them coordinates or ids. They have no number."""
    index: Any = getattr(frame, "index", None)
    levels = [name for name in getattr(index, "names", ()) if isinstance(name, str) and name not in frame.columns]
    if not levels:
        return []
    has_axes = names.coordinates([*levels, *map(str, frame.columns)]) is not None
    kept = [name for name in levels if has_axes or names.is_index(name)]
    return [_in_memory_column(name, None, index.get_level_values(name)) for name in kept]


def _of_mesh(mesh: Mesh) -> Sheet:
    return Sheet(mesh.points(), mesh=mesh)


def of_table(table: Table) -> Sheet:
    if len(table.shape) != 2:
        return Sheet([], table.notes, table)

    def read(index: int, heading: Heading) -> Table:
        if heading.fault:
            raise InputError(heading.fault)
        return table.holding(table.values[:, index])

    headings = table.headings or [Heading("", k) for k in range(table.shape[1])]
    columns = [Column(each.name, each.number, partial(read, k, each), each.is_words) for k, each in enumerate(headings)]
    return Sheet(columns, table.notes, table)


def whole_table(sheet: Sheet) -> Table:
    """Its one table, every cell of which must be a number."""
    assert sheet.table is not None
    for column in sheet.columns:
        column.read()
    return sheet.table


def joined(columns: Sequence[Column], notes: tuple[str, ...] = ()) -> Table:
    """One column as it is, or several along a last axis, at the precision of the finest."""
    tables = [column.read() for column in columns]
    if len(tables) == 1:
        return tables[0].noted(*notes)
    arrays = [np.squeeze(table.values) if table.values.size > 1 else table.values.ravel() for table in tables]
    if len({array.shape for array in arrays}) > 1:
        raise InputError(f"the arrays {listing(columns)} differ in shape: give an entry of each for every point")
    finest = max(tables, key=lambda table: 0 if table.digits == "double" else table.digits)
    if finest.digits != "double":
        arrays = [BALLS.array(array) for array in arrays]
    return finest.holding(np.stack(arrays, axis=-1)).noted(*notes)


def chosen(sheet: Sheet, columns: ColumnsLike | None, counts: Sequence[int], wanted: str) -> list[Column]:
    is_one_name = isinstance(columns, str) and any(column.name == columns for column in sheet.columns)
    keys = choice.as_keys([str(columns)] if is_one_name else columns)
    if keys and len(keys) not in counts:
        has_comma = any("," in column.name for column in sheet.columns)
        hint = ": give a name that holds a comma by its number, from 0" if has_comma else ""
        raise InputError(f"{OPTION} must name {wanted}, not {quoted(columns)}{hint}")
    found = [choice.find(sheet.columns, key) for key in keys]
    if len(set(map(id, found))) < len(found):
        raise InputError(f"{OPTION} names one column twice, in {quoted(columns)}: give each once")
    return found


def one_array(sheet: Sheet, var: str | None, columns: ColumnsLike | None, purpose: Purpose) -> Sheet:
    """Of a file of arrays: the columns of the one that suits the purpose, unless the arrays are chosen by name."""
    if sheet.variables is None or any(key in sheet.variables for key in choice.as_keys(columns)):
        return sheet
    return of_table(chosen_table(sheet.variables, var, purpose))


def require_names_for(sheet: Sheet, var: str | None, option: str) -> None:
    if var is not None and not sheet.is_named and not (sheet.table and sheet.table.taken):
        raise InputError(f"it has no named variables: leave out {option}")


def count_of(quantity: str) -> int:
    return 2 if quantity == "gradient" else 1


def role_of(quantity: str) -> str:
    return "u_x, u_y" if quantity == "gradient" else f"the {quantity}"


def values_in(sheet: Sheet, columns: list[Column], var: str | None, quantity: str) -> list[Column]:
    if var is None:
        found = choice.values_among(columns, quantity, OPTION if sheet.is_table else VAR_OPTION)
    else:
        found = choice.field(columns, var)
    if len(found) == count_of(quantity):
        return found
    if found:
        found[0].read()  # a fault of its own comes first
        raise InputError(f"{quoted(var)} is {'a vector' if len(found) == 2 else 'one number'}: give another quantity")
    for column in columns:
        column.read()  # a column of words names its first cell
    raise InputError(f"it has no column or array for {role_of(quantity)}, only {listing(sheet.columns)}: add one")
