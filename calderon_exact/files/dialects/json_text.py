"""JSON: a saved result, what a command prints with --json, nested lists, or an object that holds such lists."""

import re
from functools import partial

from ...arithmetic.types import Given
from ...errors import InputError, quoted
from .. import document
from ..cells import Cells, paired
from ..lines import TYPOGRAPHY, Line, content
from ..table import Table, Variables
from .triplets import as_pair


def read(lines: list[Line]) -> Variables | None:
    body = [line for line in lines if line.text.strip() and not re.match(r"\s*(?://|```)", line.text)]
    if not body or body[0].text.lstrip()[0] not in "[{" or not content(body):
        return None
    kept = {line.number for line in body}
    text = "\n".join(line.text if line.number in kept else "" for line in lines)
    start = text.lstrip()[:2000]
    if not (re.match(r'\{\s*["}]', start) or start[0] == "[" and re.search(r'["{]|\[\s*\[\s*\[|null', text)):
        return None
    if document.FORMAT in text and document.is_document(data := document.parse_json(text)):
        table = document.decode_document(data).table()
        return {"entries": (table.shape, lambda: table)}
    data = document.parse_json(text, parse_float=str, parse_int=str, parse_constant=str)
    if isinstance(data, dict):  # of what our commands print, only one member is the result
        for key, mark in (
            ("eigenvalues", "multiplicities"),
            ("values", "basis"),
            ("rows", "energy"),
            ("coefficients", "turning_number"),
        ):
            if data.get(key) and mark in data:
                by_mode = isinstance(data[key], dict) and [{"re": x, "im": y} for x, y in data[key].values()]
                return _members(key, by_mode or data[key], 0)
    return _members("", data, 0)


def _complex_keys(data: Given) -> list[str]:
    names = {key.lower(): key for key in data} if isinstance(data, dict) else {}
    pairs = (("re", "im"), ("real", "imag"), ("real", "imaginary"), ("r", "i"))
    return next(([names[re], names[im]] for re, im in pairs if re in names and im in names), [])


def _members(name: str, data: Given, depth: int) -> Variables:
    keys = _complex_keys(data)
    rows = data[keys[0]] if keys else data
    if isinstance(rows, list) and rows:
        shape = (len(rows), len(rows[0])) if isinstance(rows[0], list) else (len(rows),)
        return {name or "matrix": (shape, partial(_matrix, [data[key] for key in keys] or [data], shape))}
    members: Variables = {}
    if isinstance(data, dict) and depth < 4:
        for key, value in data.items():
            members |= _members(f"{name}.{key}" if name else key, value, depth + 1)
    return members


def _matrix(parts: list[Given], shape: tuple[int, ...]) -> Table:
    """`parts` is the array, or its real and its imaginary part."""
    if not all(isinstance(part, list) and len(part) == shape[0] for part in parts):
        raise InputError("its real and imaginary parts differ in size: give every entry")
    cells = Cells("row")
    for number, rows in enumerate(zip(*parts) if len(shape) == 2 else [parts], 1):
        if not all(isinstance(row, list) and len(row) == shape[-1] for row in rows):
            raise InputError(f"row {number} does not have the {shape[-1]} entries of the first: give every entry")
        cells.add(number, [_cell(list(cell) if len(cell) == 2 else cell[0], number) for cell in zip(*rows)])
    return cells.table(shape)


def _cell(cell: Given, row: int) -> str:
    if keys := _complex_keys(cell):
        cell = [cell[key] for key in keys]
    if isinstance(cell, list) and len(cell) == 2 and all(isinstance(part, str) for part in cell):
        return as_pair(cell)
    if not isinstance(cell, str):
        raise InputError(
            f"row {row}: an entry is {'null' if cell is None else quoted(cell, 30)}; give a number or [re, im]"
        )
    return paired(cell.translate(TYPOGRAPHY).strip())
