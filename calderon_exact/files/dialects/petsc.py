"""PETSc's ASCII views of a Mat or a Vec: the default, the dense and the MATLAB format."""

import re

import numpy as np

from ...errors import InputError
from ..cells import Cells, integers
from ..lines import Line, content, find, require_end, require_titles, skipped
from ..spelling import words
from ..table import Sparse, Table, Variables, only
from . import triplets

_OBJECT = re.compile(r"%?\s*(?:Mat|Vec|Matrix|Vector) Object:")  # Mat Object: 1 MPI process
_VECTOR = re.compile(r"%?\s*Vec")  # Vec Object: 1 MPI process
_REMARK = re.compile(r"\s*(?:type: \w+|Process \[\d+\])\s*")  # "type: seqaij"
_SYMMETRIC_TYPE = re.compile(r"%?\s*type: \w*sbaij")  # "type: seqsbaij", which stores the upper triangle
_ENTRY = re.compile(r" *\(([^,()]*),((?:[^()]|\(\w*\))*)\) *")  # (2, -1.5): a column and a value
# The lines of the MATLAB format, in their order.
_SIZE = re.compile(r"% Size = ")  # % Size = 3 3
_WHOLE_SIZE = re.compile(_SIZE.pattern + r"\d+ \d+\s*$")  # the same, undamaged
_ALLOCATION = re.compile(r"\s*\w+ = zeros\(\d+,\d+\);\s*")  # zzz = zeros(9,3);
_OPENING = re.compile(r"\s*(?P<name>\w+) = \[\s*")  # zzz = [
_CONVERSION = re.compile(r"\s*\w+ = spconvert\(zzz\);\s*")  # A = spconvert(zzz);


def read(lines: list[Line]) -> Variables | None:
    if (start := find(lines, _OBJECT, _WHOLE_SIZE)) is None:
        return None
    require_titles(lines[:start])
    head = lines[start]
    is_vector = bool(_VECTOR.match(head.text))
    body = [line for line in content(lines[start + 1 :]) if not _REMARK.fullmatch(line.text)]
    if not body:
        raise head.refusal("no entries follow; view the object with its values")
    if head.text.startswith("%"):
        table = _matlab(lines, body, is_vector)
    elif any(line.text.lstrip().startswith("row ") for line in body):
        table = _by_rows(body)
    else:
        table = _dense(body, is_vector)
    if find(lines, _SYMMETRIC_TYPE) is not None:
        table = _with_lower_triangle(table)
    return only(table.noted(*skipped(lines[:start])))


def _with_lower_triangle(table: Table) -> Table:
    """PETSc prints the blocks on the diagonal whole, and none below them. Some views print the whole matrix."""
    listed = table.held
    if not isinstance(listed, Sparse):
        return table
    if listed.shape[0] != listed.shape[1]:
        raise InputError("its type sbaij is symmetric, but it is not square: view it again")
    size = listed.shape[0]
    lacks_image = ~np.isin(listed.columns * size + listed.rows, listed.rows * size + listed.columns)
    mirrored = lacks_image & (listed.rows < listed.columns)
    if not mirrored.any():
        return table
    upper = triplets.Triplets(listed.rows, listed.columns, table.holding(listed.entries))
    whole = upper.extended(listed.columns[mirrored], listed.rows[mirrored], listed.entries[mirrored])
    note = "its type is sbaij, so the upper triangle was mirrored, without conjugation"
    return whole.matrix(listed.shape, first_index=0).noted(note)


def _dense(body: list[Line], is_vector: bool) -> Table:
    """A row on each line, perhaps after its index and a colon."""
    width = 1 if is_vector else len(words(body[0].text))
    rows = (Line(line.number, line.text.removeprefix(f"{k}: ")) for k, line in enumerate(body))
    return Cells().add_words(rows, width, f"expected {width} entries").table((-1,) if is_vector else (-1, width))


def _by_rows(body: list[Line]) -> Table:
    """row 0: (0, 0.5)  (2, -1.)"""
    rows: list[int] = []
    columns = Cells()
    values = Cells()
    for row, line in enumerate(body):
        label, _, rest = line.text.partition(":")
        if label.strip() != f"row {row}" or _ENTRY.sub("", rest).strip():
            raise line.refusal(f"expected 'row {row}:' and entries such as (0, 1.5)")
        entries = _ENTRY.findall(rest)
        rows += [row] * len(entries)
        columns.add(line.number, [column for column, _ in entries])
        values.add(line.number, [value.strip() for _, value in entries])
    indices = columns.integers()
    width = max(len(body), int(indices.max(initial=0)) + 1)  # it is not shown, so square if the entries allow
    return values.table().scattered(rows, indices, (len(body), width))


def _matlab(lines: list[Line], body: list[Line], is_vector: bool) -> Table:
    """name = zeros(…);  name = [ rows ];  and for a sparse matrix, whose name is zzz, other = spconvert(zzz);"""
    is_allocated = _ALLOCATION.fullmatch(body[0].text)
    first = 1 if is_allocated and len(body) > 1 else 0
    opening = _OPENING.fullmatch(body[first].text)
    last = next((k for k, line in enumerate(body) if line.text.strip() == "];"), 0)
    inside = body[first + 1 : last]
    if not opening or not inside:
        raise body[first].refusal("expected the entries between 'name = [' and '];'")
    after = body[last + 1 :]
    is_sparse = opening["name"] == "zzz"
    if is_sparse and not (after and _CONVERSION.fullmatch(after[0].text)):
        raise body[-1].refusal("expected 'name = spconvert(zzz);' after the entries")
    require_end(after[1:] if is_sparse else after)
    size = find(lines, _SIZE)
    shape = [] if size is None else integers(lines[size], lines[size].text.partition("=")[2].split())
    if not is_sparse:
        table = _dense(inside, is_vector)
        if shape and tuple(shape) != table.shape:
            raise body[first].refusal(f"the entries do not fill the stated size {shape}")
        return table
    entries = triplets.read(inside, value_widths=(1, 2))
    if len(shape) != 2 or (is_allocated and f"({len(inside)}," not in body[0].text):
        raise body[0].refusal("the line '% Size = rows columns' is missing, or the entries are not as many as stated")
    return entries.matrix(tuple(shape), first_index=1)
