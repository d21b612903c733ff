"""Octave's `save -text`. Values nest, so the file is parsed by descent, and only a variable's own name counts."""

import math
import re
from dataclasses import replace
from functools import partial

import numpy as np

from ...errors import InputError
from ..cells import Cells, integers, words
from ..lines import Line, find, require_titles
from ..source import check_size
from ..table import Table, Variables
from . import triplets

_FIELD = re.compile(r"[#%] (\w+): *(.*?)\s*")
_BLANK_OR_COMMENT = re.compile(r"\s*|[#%] (?!\w+:)[A-Za-z].*")


def read(lines: list[Line]) -> Variables | None:
    start = find(lines, r"[#%] name: ")
    if (
        start is None
        or find([line for line in lines[start + 1 : start + 4] if line.text.strip()][:1], r"[#%] type: ") is None
    ):
        return None
    require_titles(lines[:start])
    parser, variables = _Parser(lines[start:]), Variables()
    while parser.skip_blanks():
        name, found = parser.named_value(0)
        # After `save -append`, the later of two values counts.
        variables = {key: value for key, value in variables.items() if re.split(r"[.{]", key)[0] != name}
        variables |= {name + path: value for path, value in found.items()}
    return variables


def _range_length(base: float, limit: float, step: float) -> int:
    """With the step 0, Octave saves the length in place of the limit."""
    return max(math.floor((limit - base) / step * (1 + 2.0**-50)) + 1 if step else int(limit), 0)


def octave_range(base: float, limit: float, step: float) -> Table:
    """base:step:limit"""
    count = _range_length(base, limit, step)
    check_size(8.0 * count)
    values = base + step * np.arange(count)
    if not step:
        return Table(values[None])
    return Table((np.minimum if step > 0 else np.maximum)(values, limit)[None])


class _Parser:
    def __init__(self, lines: list[Line]) -> None:
        self.lines, self.last = lines[::-1], lines[-1]

    def skip_blanks(self) -> bool:
        """Whether anything is left."""
        while self.lines and _BLANK_OR_COMMENT.fullmatch(self.lines[-1].text):
            self.lines.pop()
        return bool(self.lines)

    def fields(self) -> dict[str, str]:
        """The lines '# key: value' that come next, up to a name."""
        found = {}
        while self.skip_blanks() and (field := _FIELD.fullmatch(self.lines[-1].text)) and field[1] != "name":
            found[field[1]] = field[2]
            self.lines.pop()
            if field[1] == "length" and "string" in found.get("type", ""):
                self.skip_text(int(field[2]))
        return found

    def skip_text(self, length: int) -> None:
        """A string may hold anything, so it is passed by its length."""
        while length > 0 and self.lines:
            length -= len(self.lines.pop().text.encode()) + 1

    def body(self) -> list[Line]:
        """The lines up to the next field."""
        found = []
        while self.skip_blanks() and not _FIELD.fullmatch(self.lines[-1].text):
            found.append(self.lines.pop())
        return found

    def named_value(self, depth: int) -> tuple[str, Variables]:
        """A name, and the arrays in its value by their paths within it."""
        head = self.lines.pop() if self.skip_blanks() else self.last
        name, fields = _FIELD.fullmatch(head.text), self.fields()
        if not name or name[1] != "name" or "type" not in fields or depth > 30:
            raise head.refusal("expected '# name:' and '# type:'; the file is damaged or cut short")
        kind, body = fields["type"].removeprefix("global "), self.body()
        shape: list[int] = []
        if "ndims" in fields and body:
            shape, body = integers(body[0].number, body[0].text.split()), body[1:]
        elif sizes := [fields[key] for key in ("rows", "columns", "size") if key in fields]:
            shape = integers(head.number, sizes * (2 // len(sizes)))
        if kind.endswith("range"):
            if any("Inf" in line.text for line in body):  # an endless range is no array
                return name[2], {}
            ends = np.asarray(_flat(head, body, 3).values, dtype=complex).real.tolist()
            return name[2], {"": ((1, _range_length(*ends)), partial(octave_range, *ends))}
        if kind.endswith("matrix") and "null" not in kind:
            return name[2], {"": (tuple(shape), partial(_matrix, head, kind, fields, tuple(shape), body))}
        if kind == "cell":
            members = (self.named_value(depth + 1)[1] for _ in range(math.prod(shape)))
            return name[2], {f"{{{k}}}{path}": x for k, found in enumerate(members, 1) for path, x in found.items()}
        while more := self.fields():  # a function handle has text between its fields
            fields |= more
            self.body()
        count = 0 if "string" in kind else integers(head.number, [fields.get("length", "0")])[0]
        named = [self.named_value(depth + 1) for _ in range(count)]
        is_struct = kind.endswith("struct")  # what a function has captured is no variable
        return name[2], {f".{key}{path}": x for key, found in named for path, x in found.items() if is_struct}


def _flat(head: Line, body: list[Line], count: int) -> Table:
    cells = Cells()
    for line in body:
        cells.add(line.number, words(line.text))
    table = cells.table()
    if len(cells) != count:
        raise head.refusal(f"it should hold {count} numbers and has {len(cells)}; save it again")
    return table


def _matrix(head: Line, kind: str, fields: dict[str, str], shape: tuple[int, ...], body: list[Line]) -> Table:
    if "ndims" in fields:  # by columns
        table = _flat(head, body, math.prod(shape))
        return replace(table, held=table.values.reshape(shape[::-1]).T)
    if len(shape) != 2:
        raise InputError(f"line {head.number}: the size of this matrix is missing; save it again")
    if "sparse" in kind:
        rows, columns, table = triplets.entries(body)
        if str(len(rows)) != fields.get("nnz"):
            raise head.refusal(f"it has {len(rows)} entries, which is not the number stated; save it again")
        return table.scattered(rows - 1, columns - 1, shape)
    diagonal = np.arange(min(shape) if len(body) == min(shape) else 0)
    if "permutation" in kind:
        order = _flat(head, body, shape[0]).values - 1
        by_columns = (order, diagonal) if fields.get("orient") == "c" else (diagonal, order)
        return Table(np.ones(len(order))).scattered(by_columns[0], by_columns[1], shape)
    if "diagonal" in kind:
        return _flat(head, body, min(shape)).scattered(diagonal, diagonal, shape)
    table = _flat(head, body, math.prod(shape))
    return replace(table, held=table.values.reshape(shape))
