"""What MATLAB and Octave show on the screen.

variable = ["name ="] [kind] [scale "*"] (rows | {"Columns a through b" rows}) | ["name ="] [sizes] {"(i, j)" value}
"""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from ..cells import Cells, words
from ..lines import Line, content, find, passed_over, skipped_footer
from ..table import Table, Variables
from ..trimmings import split_footer
from . import triplets

_NAME = r"\s*([A-Za-z_][\w.{}]*) =\s*$"
_KIND = r"\s*(?:Diagonal Matrix|Permutation Matrix|\d+[x×]\d+ [a-z0-9 ]*(?:matrix|vector|array).*)\s*$"
_SCALE = r"\s*\S+\s+\*\s*$"
_COLUMNS = r"\s*Columns? (\d+)(?: (?:through|and) (\d+))?:?\s*$"
_SPARSE = r"\s*(?:Compressed Column Sparse \(rows = (\d+), cols = (\d+), nnz = (\d+)|(\d+)[x×](\d+) sparse \D*(\d+))"
_ENTRY = r"\s*\((\d+), ?(\d+)\)\s+(?:->)?(?=\s*[^(\s])"
_DELIMITED = r"^[^(]*[0-9ij][,;]\s*[-+.0-9]"
_PROMPT = r"\s*(?:>>|octave:\d+>)"


def read(lines: list[Line]) -> Variables | None:
    body = [line for line in content(lines) if not re.match(_PROMPT, line.text)]
    start = find(body, f"{_NAME}|{_SCALE}|{_COLUMNS}|{_SPARSE}|{_ENTRY}[^(]*$")
    if start is None:
        return None
    if any(re.search(_DELIMITED, line.text[:200]) for line in body[start + 1 : start + 2]):
        return None  # the name is a title
    body, footer = split_footer(body)
    if len(body) <= start:
        body, footer = body + footer, []
    notes = passed_over(lines, body[start].number) + skipped_footer(footer)
    starts = [k for k in range(start, len(body)) if k == start or re.match(_NAME, body[k].text[:200])]
    variables: Variables = {}
    for first, stop in zip(starts, [*starts[1:], len(body)]):
        name = re.match(_NAME, body[first].text)
        table = _variable(body[first], body[first + bool(name) : stop]).noted(*notes)
        if name and name[1] in variables:
            raise body[first].refusal("this name is shown twice; save several matrices separately")
        variables[name[1] if name else ""] = table.shape, partial(replace, table)
    return variables


def _variable(head: Line, body: list[Line]) -> Table:
    sizes = re.match(_SPARSE, body[0].text) if body else None
    body = body[bool(sizes or body and re.match(_KIND, body[0].text)) :]
    exponent = 0
    if body and re.match(_SCALE, body[0].text):
        if not (scale := re.fullmatch(r"\s*1(?:\.0*)?[eE]([+-]?[0-2]?\d?\d)\s+\*\s*", body[0].text)):
            raise body[0].refusal("expected a scale factor such as 1.0e+03 *")
        exponent, body = int(scale[1]), body[1:]
    if not body:
        raise head.refusal("no entries follow")
    if sizes or re.match(f"{_ENTRY}[^(]*$", body[0].text):
        return _sparse(head, body, exponent, [int(size) for size in sizes.groups() if size] if sizes else [])
    blocks: list[tuple[Line, int, list[Line]]] = []
    for line in body:
        if columns := re.match(_COLUMNS, line.text[:200]):
            first, done = int(columns[1]), sum(width for _, width, _ in blocks)
            if first != done + 1:
                raise line.refusal(f"expected the block that starts with column {done + 1}")
            blocks.append((line, int(columns[2] or first) - done, []))
        elif line.text.lstrip().startswith("Column"):
            raise line.refusal("expected a heading such as Columns 1 through 6")
        else:
            blocks = blocks or [(line, len(words(line.text)), [])]
            blocks[-1][2].append(line)
    cells, height = Cells(), len(blocks[0][2])
    for title, width, rows in blocks:
        for line in rows:
            if len(row := words(line.text)) != width:
                raise line.refusal(f"it has {len(row)} entries where line {title.number} calls for {width}")
            cells.add(line.number, row)
        if len(rows) != height or not rows:
            raise title.refusal(f"this block has {len(rows)} rows where the first has {height}")
    table = cells.table(exponent=exponent)
    pieces = np.split(table.values, np.cumsum([height * width for _, width, _ in blocks[:-1]], dtype=int))
    return replace(table, held=np.hstack([piece.reshape(height, -1) for piece in pieces]))


def _sparse(head: Line, body: list[Line], exponent: int, sizes: list[int]) -> Table:
    rows, columns, table = triplets.entries(
        [Line(n, re.sub(f"^{_ENTRY}", r"\1 \2 ", text)) for n, text in body], exponent=exponent
    )
    if sizes and sizes[2] != len(rows):
        raise head.refusal(f"it should hold {sizes[2]} entries and shows {len(rows)}")
    size = int(max(rows.max(), columns.max()))
    table = table.scattered(rows - 1, columns - 1, (sizes[0], sizes[1]) if sizes else (size, size))
    return table if sizes else table.noted(f"its size is not shown, and was taken as {size} by {size}")
