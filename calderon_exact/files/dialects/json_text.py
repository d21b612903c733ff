"""JSON: a saved result, what a command prints with --json, nested lists, or an object that holds such lists."""

import re
from functools import partial
from typing import Any, TypeAlias

from ...errors import InputError, quoted
from .. import document
from ..cells import Cells
from ..lines import TYPOGRAPHY, Line, content
from ..spelling import SHOWN_CELL, as_pair, paired
from ..table import Shape, Table, Variable, Variables, only

Json: TypeAlias = Any  # parsed JSON, with each number kept as text

_COMMENT = re.compile(r"\s*(?://|```)")  # // run 7
_OBJECT = re.compile(r'\s*\{\s*["}]')  # {"L": …, unlike Mathematica's {1, 2}
_BEYOND_PLAIN_LISTS = re.compile(r'["{]|\[\s*\[\s*\[|null')  # in [[[1, 2], "3i", null]]; `brackets` reads plain lists
_COMPLEX_KEYS = (("re", "im"), ("real", "imag"), ("real", "imaginary"), ("r", "i"))
# In what our commands print, the member that is the result, and another by which the command is known.
_OUR_RESULTS = {"eigenvalues": "multiplicities", "values": "basis", "rows": "energy", "coefficients": "turning_number"}
_DEEPEST = 4  # levels of objects that are searched, which bounds the recursion


def read(lines: list[Line]) -> Variables | None:
    top = next((line.text.lstrip() for line in lines if line.text.strip() and not _COMMENT.match(line.text)), "")
    if not top.startswith(("[", "{")) or not content(lines):
        return None
    text = "\n".join("" if _COMMENT.match(line.text) else line.text for line in lines)  # lines keep their numbers
    if not (_BEYOND_PLAIN_LISTS.search(text) if top.startswith("[") else _OBJECT.match(text)):
        return None
    if document.FORMAT in text and document.is_document(saved := document.parse_json(text)):
        return only(document.decode_document(saved).table(), "entries")
    data = document.parse_json(text, number=str)
    for key, mark in _OUR_RESULTS.items():
        if isinstance(data, dict) and data.get(key) and mark in data:
            is_by_mode = isinstance(data[key], dict)
            return _members(key, [{"re": x, "im": y} for x, y in data[key].values()] if is_by_mode else data[key])
    return _members("", data)


def _complex_parts(data: Json) -> list[Json]:
    """The real and the imaginary part, if this is an object that names both; otherwise the data alone."""
    members = {key.lower(): value for key, value in data.items()} if isinstance(data, dict) else {}
    named = ([members[key] for key in keys] for keys in _COMPLEX_KEYS if all(key in members for key in keys))
    return next(named, [data])


def _members(name: str, data: Json, depth: int = 0) -> Variables:
    """The arrays in the data, by their paths."""
    parts = _complex_parts(data)
    rows = parts[0]
    if isinstance(rows, list) and rows:
        shape = (len(rows), len(rows[0])) if isinstance(rows[0], list) else (len(rows),)
        return {name or "matrix": Variable(shape, partial(_array, parts, shape))}
    members: Variables = {}
    if isinstance(data, dict) and depth < _DEEPEST:
        for key, value in data.items():
            members |= _members(f"{name}.{key}" if name else key, value, depth + 1)
    return members


def _array(parts: list[Json], shape: Shape) -> Table:
    """`parts` is the array, or its real and its imaginary part."""
    if not all(isinstance(part, list) and len(part) == shape[0] for part in parts):
        raise InputError("its real and imaginary parts differ in size: give every entry")
    cells = Cells("row")
    for number, rows in enumerate(zip(*parts) if len(shape) == 2 else [parts], 1):
        if not all(isinstance(row, list) and len(row) == shape[-1] for row in rows):
            raise InputError(f"row {number} does not have the {shape[-1]} entries of the first: give every entry")
        entries = rows[0] if len(parts) == 1 else map(list, zip(*rows))
        cells.add(number, [_cell(entry, number) for entry in entries])
    return cells.table(shape)


def _cell(entry: Json, row: int) -> str:
    """From text, [re, im] or {"re", "im"}."""
    if isinstance(entry, str):
        return paired(entry.translate(TYPOGRAPHY).strip())
    parts = entry if isinstance(entry, list) else _complex_parts(entry)
    if len(parts) != 2 or not all(isinstance(part, str) for part in parts):
        shown = "null" if entry is None else quoted(entry, SHOWN_CELL)
        raise InputError(f"row {row}: an entry is {shown}; give a number or [re, im]")
    return as_pair(parts)
