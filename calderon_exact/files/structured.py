"""Text formats with a structure of their own: Octave's, Matrix Market and JSON."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from flint import acb

from ..arithmetic.precision import precision
from ..errors import InputError, quoted
from . import document
from .cells import PAIR, TYPOGRAPHY, read_cell
from .source import check_size
from .table import Table
from .text import Parts, from_parts

Variables = dict[str, tuple[tuple[int, ...], Callable[[], Table]]]  # name → shape, and how to read it


def _cell(text: str) -> Parts:
    parts = read_cell(text.replace(",", PAIR) if text[:1] == "(" else text)
    if parts is None:
        raise InputError(f"{quoted(text, 30)} is not a number")
    return parts


def _scatter(entries: Table, rows: Any, columns: Any, shape: tuple[int, ...]) -> Table:
    """A dense matrix from entries with indices from 1. Repeated entries add up."""
    check_size(entries.values.itemsize * float(shape[0]) * shape[1], "as a dense matrix it takes")
    rows, columns = (np.array(index, dtype=np.int64) - 1 for index in (rows, columns))
    if rows.size and not (rows.min() >= 0 <= columns.min() and rows.max() < shape[0] and columns.max() < shape[1]):
        raise InputError(f"an index lies outside the stated size {shape[0]} by {shape[1]}")
    values = np.full(shape, 0 if entries.digits == "double" else acb(0), dtype=entries.values.dtype)
    with precision(64 if entries.digits == "double" else 4 * entries.digits + 64):
        np.add.at(values, (rows, columns), entries.values)
    return replace(entries, values=values)


def octave_variables(text: str) -> Variables:
    """The numeric variables in the output of Octave's `save -text`."""
    variables: Variables = {}
    for block in re.split(r"^# name: *", text, flags=re.MULTILINE)[1:]:
        name, *lines = block.splitlines()
        fields = dict(re.findall(r"^# (\w+): *(.*?)\s*$", block, flags=re.MULTILINE))
        words = " ".join(line for line in lines if not line.startswith("#")).split()
        kind = fields.get("type", "")
        if kind.endswith("matrix") and "permutation" not in kind:
            if "ndims" in fields:
                count = int(fields["ndims"])
                shape, words = tuple(map(int, words[:count])), words[count:]
            else:
                shape = int(fields["rows"]), int(fields["columns"])
            variables[name.strip()] = shape, partial(_octave_matrix, kind, "ndims" in fields, shape, words)
    return variables


def _octave_matrix(kind: str, by_columns: bool, shape: tuple[int, ...], words: list[str]) -> Table:
    if "sparse" in kind:
        return _scatter(from_parts(map(_cell, words[2::3]), (-1,)), words[::3], words[1::3], shape)
    if "diagonal" in kind:
        diagonal = range(1, min(shape) + 1)
        return _scatter(from_parts(map(_cell, words), (len(diagonal),)), diagonal, diagonal, shape)
    table = from_parts(map(_cell, words), shape[::-1] if by_columns else shape)
    return replace(table, values=table.values.T) if by_columns else table


def read_matrix_market(text: str) -> Table:
    """Dense or sparse, of any symmetry. It is read here, not by scipy, so that long numbers keep their digits."""
    banner, *lines = text.lower().splitlines()
    *_, layout, field, symmetry = banner.split()
    sizes, *entries = (line.split() for line in lines if line.strip() and not line.lstrip().startswith("%"))
    shape = int(sizes[0]), int(sizes[1])
    check_size(8.0 * shape[0] * shape[1], "as a dense matrix it takes")
    if field == "pattern":
        raise InputError("it holds only a pattern of nonzeros: save the values too")
    if layout == "coordinate":
        expected = int(sizes[2])
        rows, columns = (np.array([entry[place] for entry in entries], dtype=np.int64) for place in (0, 1))
        entries = [entry[2:] for entry in entries]
    else:
        expected = shape[0] * (shape[1] if symmetry == "general" else (shape[0] + 1 - 2 * ("skew" in symmetry)) / 2)  # type: ignore[assignment]
    if len(entries) != expected or any(len(entry) != 1 + (field == "complex") for entry in entries):
        raise InputError(f"it should hold {expected:.0f} whole entries and has {len(entries)} lines: save it again")
    if layout != "coordinate":
        kept = np.ones(shape[::-1]) if symmetry == "general" else np.triu(np.ones(shape), "skew" in symmetry)
        columns, rows = (index + 1 for index in np.nonzero(kept))
    cells = [(_cell(entry[0])[0], _cell(entry[1])[0] if entry[1:] else "0") for entry in entries]
    if symmetry != "general":
        mirrored = np.flatnonzero(rows != columns)
        flips = {"symmetric": (False, False), "hermitian": (False, True), "skew-symmetric": (True, True)}[symmetry]
        for index in mirrored:
            real, imaginary = (_negated(part) if flip else part for part, flip in zip(cells[index], flips))
            cells.append((real, imaginary))
        rows, columns = np.append(rows, columns[mirrored]), np.append(columns, rows[mirrored])
    return _scatter(from_parts(cells, (-1,)), rows, columns, shape)


def _negated(part: str) -> str:
    return part[1:] if part[0] == "-" else "-" + part.lstrip("+")


def json_variables(text: str) -> Variables:
    """A saved result, nested lists, or an object with such lists under its keys."""
    if document.FORMAT in text and document.is_document(data := document.parse_json(text)):
        saved = document.decode_document(data)
        return {"entries": (saved.values.shape, lambda: Table(saved.values, saved.digits, document=saved))}
    data = document.parse_json(text, parse_float=str, parse_int=str, parse_constant=str)
    return _json_members("", data, 0)


def _complex_keys(data: Any) -> list[str]:
    names = {key.lower(): key for key in data} if isinstance(data, dict) else {}
    pairs = (("re", "im"), ("real", "imag"), ("real", "imaginary"), ("r", "i"))
    return next(([names[re], names[im]] for re, im in pairs if re in names and im in names), [])


def _json_members(name: str, data: Any, depth: int) -> Variables:
    keys = _complex_keys(data)
    rows = data[keys[0]] if keys else data
    if isinstance(rows, list) and rows:
        shape = (len(rows), len(rows[0])) if isinstance(rows[0], list) else (len(rows),)
        return {name or "matrix": (shape, partial(_json_matrix, data, shape))}
    members: Variables = {}
    if isinstance(data, dict) and depth < 4:
        for key, value in data.items():
            members |= _json_members(f"{name}.{key}" if name else key, value, depth + 1)
    return members


def _json_matrix(data: Any, shape: tuple[int, ...]) -> Table:
    def cells(rows: Any) -> list[Parts]:
        rows = rows if len(shape) == 2 else [rows]
        for number, row in enumerate(rows, 1):
            if not isinstance(row, list) or len(row) != shape[-1]:
                raise InputError(f"row {number} does not have the {shape[-1]} entries of the first: give every entry")
        return [_json_cell(cell) for row in rows for cell in row]

    if keys := _complex_keys(data):
        return from_parts(((re[0], im[0]) for re, im in zip(*(cells(data[key]) for key in keys), strict=True)), shape)
    return from_parts(cells(data), shape)


def _json_cell(cell: Any) -> Parts:
    if keys := _complex_keys(cell):
        cell = [cell[key] for key in keys]
    if isinstance(cell, list) and len(cell) == 2 and all(isinstance(part, str) for part in cell):
        return _cell(cell[0])[0], _cell(cell[1])[0]
    if not isinstance(cell, str):
        raise InputError(f"an entry is {'null' if cell is None else quoted(cell, 30)}: give a number or [re, im]")
    return _cell(cell.translate(TYPOGRAPHY).strip())
