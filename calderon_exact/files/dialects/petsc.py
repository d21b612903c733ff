"""PETSc's ASCII views of a Mat or a Vec: the default, the dense and the MATLAB format."""

import re

from ..cells import Cells, integers, words
from ..lines import Line, content, find, require_end, require_titles, skipped
from ..table import Table, Variables, only
from . import triplets

_ENTRY = re.compile(r" *\(([^,()]*),((?:[^()]|\(\w*\))*)\) *")


def read(lines: list[Line]) -> Variables | None:
    if (start := find(lines, r"%?\s*(?:Mat|Vec|Matrix|Vector) Object:|% Size = \d+ \d+\s*$")) is None:
        return None
    require_titles(lines[:start])
    head, is_vector = lines[start], "Vec" in lines[start].text[:6]
    body = [
        line
        for line in content(lines[start + 1 :])
        if not re.fullmatch(r"\s*(type: \w+|Process \[\d+\])\s*", line.text)
    ]
    if not body:
        raise head.refusal("no entries follow; view the object with its values")
    if head.text.startswith("%"):
        table = _matlab(lines, body, is_vector)
    else:
        table = (
            _by_rows(body) if any(line.text.lstrip().startswith("row ") for line in body) else _dense(body, is_vector)
        )
    return only(table.noted(*skipped(lines[:start])))


def _dense(body: list[Line], is_vector: bool) -> Table:
    cells, width = Cells(), 1 if is_vector else len(words(body[0].text))
    for k, line in enumerate(body):
        if len(row := words(line.text.removeprefix(f"{k}: "))) != width:
            raise line.refusal(f"expected {width} entries")
        cells.add(line.number, row)
    return cells.table((-1,) if is_vector else (-1, width))


def _by_rows(body: list[Line]) -> Table:
    """row 0: (0, 0.5)  (2, -1.)"""
    rows, columns, values = [], Cells(), Cells()
    for row, line in enumerate(body):
        label, _, rest = line.text.partition(":")
        if label.strip() != f"row {row}" or _ENTRY.sub("", rest).strip():
            raise line.refusal(f"expected 'row {row}:' and entries such as (0, 1.5)")
        found = _ENTRY.findall(rest)
        rows += [row] * len(found)
        columns.add(line.number, [column for column, _ in found])
        values.add(line.number, [value.strip() for _, value in found])
    indices = columns.integers()
    return values.table().scattered(rows, indices, (len(body), max(len(body), int(indices.max(initial=0)) + 1)))


def _matlab(lines: list[Line], body: list[Line], is_vector: bool) -> Table:
    """name = zeros(…);  name = [ rows ];  and for a sparse matrix, other = spconvert(name);"""
    opening = int(bool(re.fullmatch(r"\s*\w+ = zeros\(\d+,\d+\);\s*", body[0].text)))
    closing = next((k for k, line in enumerate(body) if line.text.strip() == "];"), None)
    if closing is None or closing <= opening + 1 or not re.fullmatch(r"\s*\w+ = \[\s*", body[opening].text):
        raise body[min(opening, len(body) - 1)].refusal("expected the entries between 'name = [' and '];'")
    inside, after = body[opening + 1 : closing], body[closing + 1 :]
    is_sparse = body[opening].text.split()[0] == "zzz"
    if is_sparse and not (after and re.fullmatch(r"\s*\w+ = spconvert\(zzz\);\s*", after[0].text)):
        raise (after or body)[-1].refusal("expected 'name = spconvert(zzz);' after the entries")
    require_end(after[is_sparse:])
    size = find(lines, r"% Size = ")
    shape = [] if size is None else integers(lines[size].number, lines[size].text.split()[3:])
    if not is_sparse:
        table = _dense(inside, is_vector)
        if shape and tuple(shape) != table.shape:
            raise body[opening].refusal(f"the entries do not fill the stated size {shape}")
        return table
    rows, columns, table = triplets.entries(inside, (1, 2))
    if len(shape) != 2 or opening and f"({len(rows)}," not in body[0].text:
        raise body[0].refusal("the line '% Size = rows columns' is missing, or the entries are not as many as stated")
    return table.scattered(rows - 1, columns - 1, (shape[0], shape[1]))
