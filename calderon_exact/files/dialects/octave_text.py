"""Octave's `save -text`. Values nest, so the file is parsed by descent, and only a variable's own name counts.

variable = "# name:" "# type:" {"# key: value"} {line of numbers} {variable}
"""

import math
import re
from functools import partial
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ..cells import Cells, integers
from ..lines import Line, find, require_titles
from ..source import DOUBLE_BYTES, check_size
from ..table import Shape, Table, Variable, Variables, without
from . import triplets

_NAME = re.compile(r"[#%] name: ")  # "# name: L"
_TYPE = re.compile(r"[#%] type: ")  # "% type: matrix"
_FIELD = re.compile(r"[#%] (?P<key>\w+): *(?P<value>.*?)\s*")  # "# rows: 3"
_BLANK_OR_COMMENT = re.compile(r"\s*|[#%] (?!\w+:)[A-Za-z].*")  # "# base, limit, increment"
_DEEPEST = 30  # levels of structs and cells, which keeps the descent well within Python's limit of recursion
_RANGE_TOLERANCE = 2.0**-50  # four units of rounding, so that 0:0.1:0.3 reaches 0.3 although 0.3/0.1 < 3


class _Value(NamedTuple):
    """The text of one variable, without those nested in it."""

    head: Line  # "# name: L"
    name: str
    kind: str  # such as "sparse complex matrix"
    fields: dict[str, str]
    shape: Shape
    body: list[Line]


def read(lines: list[Line]) -> Variables | None:
    if (start := find(lines, _NAME)) is None:
        return None
    below = next((line.text for line in lines[start + 1 :] if line.text.strip()), "")
    if not _TYPE.match(below):
        return None
    require_titles(lines[:start])
    parser = _Parser(lines[start:])
    variables: Variables = {}
    while parser.skip_blanks():
        value = parser.value(depth=0)
        variables = without(variables, value.name) | parser.arrays(value, value.name, depth=0)
    return variables


def _range_length(base: float, limit: float, step: float) -> int:
    """With the step 0, Octave saves the length in place of the limit."""
    length = math.floor((limit - base) / step * (1 + _RANGE_TOLERANCE)) + 1 if step else int(limit)
    return max(length, 0)


def octave_range(base: float, limit: float, step: float) -> Table:
    """The row base:step:limit. Rounding never takes it past the limit."""
    count = _range_length(base, limit, step)
    check_size(DOUBLE_BYTES * count)
    values = base + step * np.arange(count)
    if step:
        values = np.minimum(values, limit) if step > 0 else np.maximum(values, limit)
    return Table(values[np.newaxis])


class _Parser:
    def __init__(self, lines: list[Line]) -> None:
        self.stack = lines[::-1]  # the next line is on top
        self.last = lines[-1]

    def skip_blanks(self) -> bool:
        """Pass blank lines and comments, and say whether anything is left."""
        while self.stack and _BLANK_OR_COMMENT.fullmatch(self.stack[-1].text):
            self.stack.pop()
        return bool(self.stack)

    def skip_text(self, length: int) -> None:
        """A string may hold anything, so it is passed by its length in bytes."""
        while length > 0 and self.stack:
            length -= len(self.stack.pop().text.encode()) + len("\n")

    def fields(self) -> dict[str, str]:
        """The lines '# key: value' that come next, up to a name."""
        found = {}
        while self.skip_blanks() and (field := _FIELD.fullmatch(self.stack[-1].text)) and field["key"] != "name":
            found[field["key"]] = field["value"]
            self.stack.pop()
            if field["key"] == "length" and "string" in found.get("type", ""):
                self.skip_text(int(field["value"]))
        return found

    def body(self) -> list[Line]:
        """The lines up to the next field."""
        found = []
        while self.skip_blanks() and not _FIELD.fullmatch(self.stack[-1].text):
            found.append(self.stack.pop())
        return found

    def value(self, depth: int) -> _Value:
        """The next variable, up to any that are nested in it."""
        head = self.stack.pop() if self.skip_blanks() else self.last
        name = _FIELD.fullmatch(head.text)
        fields = self.fields()
        if not name or name["key"] != "name" or "type" not in fields or depth > _DEEPEST:
            raise head.refusal("expected '# name:' and '# type:'; the file is damaged or cut short")
        body = self.body()
        if "ndims" in fields and body:
            shape = integers(body.pop(0))
        else:
            sizes = [fields[key] for key in ("rows", "columns", "size") if key in fields]
            shape = integers(head, sizes * 2 if len(sizes) == 1 else sizes)  # a permutation states one size
        return _Value(head, name["value"], fields["type"].removeprefix("global "), fields, tuple(shape), body)

    def arrays(self, value: _Value, path: str, depth: int) -> Variables:
        """The arrays in a value, by their paths. This reads the variables that are nested in it."""
        if value.kind.endswith("range"):
            return _range(value, path)
        if value.kind.endswith("matrix") and "null" not in value.kind:
            return {path: Variable(value.shape, partial(_matrix, value))}
        found: Variables = {}
        for k in range(1, self.count_members(value) + 1):
            member = self.value(depth + 1)
            step = f"{{{k}}}" if value.kind == "cell" else f".{member.name}"
            found |= self.arrays(member, path + step, depth + 1)
        return found if value.kind.endswith(("cell", "struct")) else {}  # what a function has captured is no variable

    def count_members(self, value: _Value) -> int:
        """How many variables are nested in a value. This passes the text between a function handle's fields."""
        if value.kind == "cell":
            return math.prod(value.shape)
        while more := self.fields():
            value.fields.update(more)
            self.body()
        return 0 if "string" in value.kind else integers(value.head, [value.fields.get("length", "0")])[0]


def _numbers(value: _Value, count: int) -> Table:
    """All the numbers in its body, which must be this many."""
    table = Cells().add_words(value.body).table()
    if table.shape != (count,):
        raise value.head.refusal(f"it should hold {count} numbers and has {table.shape[0]}; save it again")
    return table


def _range(value: _Value, path: str) -> Variables:
    if any("Inf" in line.text for line in value.body):  # an endless range is no array
        return {}
    base, limit, step = np.asarray(_numbers(value, 3).values, dtype=complex).real.tolist()
    return {path: Variable((1, _range_length(base, limit, step)), partial(octave_range, base, limit, step))}


def _matrix(value: _Value) -> Table:
    shape = value.shape
    if "ndims" in value.fields:
        return _numbers(value, math.prod(shape)).reshaped(shape, order="F")
    if len(shape) != 2:
        raise InputError(f"line {value.head.number}: the size of this matrix is missing; save it again")
    if "sparse" in value.kind:
        entries = triplets.read(value.body)
        if str(len(value.body)) != value.fields.get("nnz"):
            raise value.head.refusal(f"it has {len(value.body)} entries, which is not the number stated; save it again")
        return entries.matrix(shape, first_index=1)
    if "permutation" not in value.kind and "diagonal" not in value.kind:
        return _numbers(value, math.prod(shape)).reshaped(shape)
    listed = _numbers(value, min(shape))
    diagonal = np.arange(min(shape))
    if "diagonal" in value.kind:
        return listed.scattered(diagonal, diagonal, shape)
    permuted = listed.values - 1
    rows, columns = (permuted, diagonal) if value.fields.get("orient") == "c" else (diagonal, permuted)
    return Table(np.ones(len(diagonal))).scattered(rows, columns, shape)
