"""What MATLAB and Octave show on the screen.

variable = ["name ="] [kind] [scale "*"] (rows | {"Columns a through b" rows}) | ["name ="] [sizes] {"(i, j)" value}
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..cells import Cells
from ..lines import Line, content, find, passed_over, skipped_footer
from ..spelling import words
from ..table import Table, Variables, only
from ..trimmings import split_footer
from . import triplets

_PROMPT = re.compile(r"\s*(?:>>|octave:\d+>)")  # >> L
_NAME = re.compile(r"\s*(?P<name>[A-Za-z_][\w.{}]*) =\s*$")  # L =
_KIND = re.compile(  # 3x3 int8 matrix
    r"\s*(?:Diagonal Matrix|Permutation Matrix|\d+[x×]\d+ [a-z0-9 ]*(?:matrix|vector|array).*)\s*$"
)
_SCALE = re.compile(r"\s*1(?:\.0*)?[eE](?P<exponent>[+-]?[0-2]?\d?\d)\s+\*\s*$")  # 1.0e+03 *
_ANY_SCALE = re.compile(r"\s*\S+\s+\*\s*$")  # the same, perhaps damaged
_COLUMNS = re.compile(r"\s*Columns? (?P<first>\d+)(?: (?:through|and) (?P<last>\d+))?:?\s*$")  # Columns 1 through 6
_SPARSE = re.compile(
    r"\s*(?:Compressed Column Sparse \(rows = (\d+), cols = (\d+), nnz = (\d+)"  # Octave's
    r"|(\d+)[x×](\d+) sparse \D*(\d+))"  # MATLAB's 3x3 sparse double matrix (2 nonzeros)
)
_INDICES = re.compile(r"^\s*\((\d+), ?(\d+)\)\s+(?:->)?(?=\s*[^(\s])")  # the start of (1, 2) -> 0.5
_ENTRY = re.compile(_INDICES.pattern + r"[^(]*$")  # all of it, unlike a row of pairs (1,2) (3,4)
_DELIMITED_ROW = re.compile(r"[^(]*[0-9ij][,;]\s*[-+.0-9]")  # 1.5, 2


class _Block(NamedTuple):
    """The columns that are shown side by side."""

    title: Line
    width: int
    rows: list[Line]


def read(lines: list[Line]) -> Variables | None:
    body = [line for line in content(lines) if not _PROMPT.match(line.text)]
    start = find(body, _NAME, _ANY_SCALE, _COLUMNS, _SPARSE, _ENTRY)
    if start is None or find(body[start + 1 : start + 2], _DELIMITED_ROW) is not None:  # then the name is a title
        return None
    data, footer = split_footer(body)
    if len(data) <= start:
        data = body
        footer = []
    notes = passed_over(lines, data[start]) + skipped_footer(footer)
    starts = [k for k in range(start, len(data)) if k == start or _NAME.match(data[k].text)]
    variables: Variables = {}
    for first, stop in zip(starts, [*starts[1:], len(data)]):
        named = _NAME.match(data[first].text)
        name = named["name"] if named else ""
        table = _variable(data[first], data[first + 1 : stop] if named else data[first:stop])
        if name in variables:
            raise data[first].refusal("this name is shown twice; save several matrices separately")
        variables |= only(table.noted(*notes), name)
    return variables


def _variable(head: Line, body: list[Line]) -> Table:
    sizes = _SPARSE.match(body[0].text) if body else None
    if sizes or (body and _KIND.match(body[0].text)):
        body = body[1:]
    exponent = 0
    if body and _ANY_SCALE.match(body[0].text):
        if not (scale := _SCALE.match(body[0].text)):
            raise body[0].refusal("expected a scale factor such as 1.0e+03 *")
        exponent = int(scale["exponent"])
        body = body[1:]
    if not body:
        raise head.refusal("no entries follow")
    if sizes or _ENTRY.match(body[0].text):
        return _sparse(head, body, exponent, sizes)
    return _dense(_blocks(body), exponent)


def _blocks(body: list[Line]) -> list[_Block]:
    """The rows under each heading. A narrow matrix is one block without a heading."""
    blocks: list[_Block] = []
    for line in body:
        if columns := _COLUMNS.match(line.text):
            done = sum(block.width for block in blocks)
            if int(columns["first"]) != done + 1:
                raise line.refusal(f"expected the block that starts with column {done + 1}")
            blocks.append(_Block(line, int(columns["last"] or columns["first"]) - done, []))
        elif line.text.lstrip().startswith("Column"):
            raise line.refusal("expected a heading such as Columns 1 through 6")
        elif blocks:
            blocks[-1].rows.append(line)
        else:
            blocks.append(_Block(line, len(words(line.text)), [line]))
    return blocks


def _dense(blocks: list[_Block], exponent: int) -> Table:
    cells = Cells()
    height = len(blocks[0].rows)
    for title, width, rows in blocks:
        cells.add_words(rows, width, f"it has {{found}} entries where line {title.number} calls for {width}")
        if len(rows) != height or not rows:
            raise title.refusal(f"this block has {len(rows)} rows where the first has {height}")
    table = cells.table(exponent=exponent)
    ends = np.cumsum([height * block.width for block in blocks])
    pieces = [piece.reshape(height, -1) for piece in np.split(table.values, ends[:-1])]
    return replace(table, held=np.hstack(pieces))


def _sparse(head: Line, body: list[Line], exponent: int, sizes: re.Match[str] | None) -> Table:
    plain = [Line(line.number, _INDICES.sub(r"\1 \2 ", line.text)) for line in body]
    entries = triplets.read(plain, exponent=exponent)
    if sizes is None:
        size = int(max(entries.rows.max(), entries.columns.max()))
        note = f"its size is not shown, and was taken as {size} by {size}"
        return entries.matrix((size, size), first_index=1).noted(note)
    height, width, count = (int(number) for number in sizes.groups() if number)
    if count != len(body):
        raise head.refusal(f"it should hold {count} entries and shows {len(body)}")
    return entries.matrix((height, width), first_index=1)
