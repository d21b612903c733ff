"""Numbers as the usual programs spell them: one cell, or all the cells of a file with the place of each."""

import bisect
import math
import re
from collections.abc import Sequence

import numpy as np
from flint import acb, fmpq

from .. import limits
from ..arithmetic.convert import objects
from ..arithmetic.decimals import read_decimal, read_fraction
from ..arithmetic.precision import bits_for, precision
from ..arithmetic.types import Array
from ..errors import InputError, LimitError, quoted
from .table import EXACT_BITS, Table, from_balls

Parts = tuple[str, str]  # the real and the imaginary part, as plain decimals or fractions

PAIR = "\x02"  # stands for the comma in (re,im), so that splitting a row leaves the pair whole
_DOUBLE_DIGITS = 19  # numpy.savetxt spells a double with 19 digits
_RESTORED_DIGITS = 15  # a decimal of up to 15 digits comes back from its double
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]{1,5})?"
_BELOW = r"/0*[1-9][0-9]*"
_REAL = re.compile(rf"[+-]?(?:{_DECIMAL}|[0-9]+{_BELOW})")
_COMPLEX = re.compile(rf"(?:({_REAL.pattern})(?=[+-]))?([+-]?)(?:({_DECIMAL}|[0-9]+{_BELOW})\*?)?[ij]({_BELOW})?")
_SPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"`+[0-9.]*", ""),  # Mathematica's precision mark
        (r"\*\^", "e"),
        (r"(?<=[0-9.])[dq](?=[+-]?[0-9])|(?<=[0-9])f(?=-?[0-9])", "e"),  # Fortran, and Julia's Float32
        (r"(\.[0-9]*)([+-][0-9]{3})$", r"\1e\2"),  # Fortran drops the letter before three digits
        (r"(?<=[0-9])//(?=[0-9])", "/"),  # Julia's fractions
        (r"im$", "i"),
        (r"\+-|-\+", "-"),
    )
]
_FAILED = re.compile(
    r"(?<![a-z])[sq]?nan[qsij]?(?![a-z])|(?<![a-z])inf(?:inity)?[ij]?(?![a-z])|∞|\*{3}|\.#[a-z]{3}|#[a-z/0]+[!?]|^err:\d+$|"
    r"^[(<+-]*(?:\*+|#+|\?+|--+|#?n/?a|nat|null|none|nil|nothing|missing|undefined|z?oo|indeterminate|complexinfinity|"
    r"(?:over|under)flow(?:\[\])?)[)>]?$",
    re.IGNORECASE,
)
_PART = r" *([+-]?[\w.+#-]{1,20000}(?:\(\w+\))?) *"
_PAIRED = re.compile(rf"\({_PART},{_PART}\)")
_LOOSE_COMPLEX = re.compile(r"(?<=[0-9.fnFN]) {1,8}([+-]) {1,30}(?=-?[0-9.iInN])")
_LOOSE_UNIT = re.compile(r"(?<=[0-9.]) ?\*? ?(?=(?:I|im)\b)|(?<=[0-9.]) (?=i\b)")
_DIGITS_ONLY = bytes(c if chr(c).isdigit() and c < 128 else 32 for c in range(256))


def read_cell(cell: str) -> Parts | None:
    """The parts of a finite number; None for anything else."""
    cell = cell.lower()
    if _REAL.fullmatch(cell):
        return cell, "0"
    cell = cell.strip("'")
    if cell[:1] == "(" and cell[-1:] == ")":
        cell = cell[1:-1]
        if re.fullmatch(_DECIMAL, cell):  # a spreadsheet writes a negative number so
            return None
    if PAIR in cell:
        parts = [_respell(part) for part in cell.split(PAIR)]
        return (parts[0], parts[1]) if len(parts) == 2 and all(map(_REAL.fullmatch, parts)) else None
    cell = _respell(cell)
    if _REAL.fullmatch(cell):
        return cell, "0"
    match = _COMPLEX.fullmatch(cell)
    if not match or match[4] and not (match[3] or "1").isdigit():
        return None
    return match[1] or "0", match[2] + (match[3] or "1") + (match[4] or "")


def _respell(cell: str) -> str:
    cell = re.sub(r" +(?=[^0-9. e])|(?<=[^0-9. e]) +", "", cell.strip())  # a space inside a number stays, and spoils it
    for pattern, replacement in _SPELLINGS:
        cell = pattern.sub(replacement, cell)
    return cell


def has_failed(cell: str) -> bool:
    """Whether this is how some program prints NaN, an overflow or a missing value."""
    return bool(_FAILED.search(cell))


def is_mangled(cell: str) -> bool:
    """Whether a word is more like a failed or a damaged number than a name or a date."""
    is_date = re.fullmatch(
        r"(?:\d{4}[-./]\d\d?[-./]\d\d?|\d\d?[-./]\d\d?[-./]\d{4})(?:[T ][\d:.]+Z?)?|\d\d?(?::\d\d)+", cell
    )
    return (
        has_failed(cell)
        or bool(re.match(r"[(+-]*\.?[0-9]\S*$|\(\S*[0-9][ij]\)$|[^\s=:]{0,3}[0-9]*[.,][0-9]\S*$", cell))
        and not is_date
    )


def paired(line: str) -> str:
    """A line with the comma of each (re,im) hidden."""
    return (
        _PAIRED.sub(rf"(\1{PAIR}\2)", line) if "(" in line and re.search(r"\((?:[^(),]++|\(\w*\))*+,", line) else line
    )


def words(line: str) -> list[str]:
    """The cells of a line that white space separates. A complex number may have spaces round its sign."""
    line = paired(line)
    if " + " in line or " - " in line:
        line = _LOOSE_COMPLEX.sub(r"\1", line)
    if "I" in line or " i" in line or "*i" in line:
        line = _LOOSE_UNIT.sub("", line)
    return line.replace("( ", "(").replace(" )", ")").split()


def complaint(cell: str) -> str:
    """Why a cell is refused, and the fix."""
    shown = quoted(cell.replace(PAIR, ","), 30)
    if not cell:
        return "it is empty; give every entry"
    if cell.strip(".") == "" and len(cell) > 1 or cell in ("…", "⋮", "⋱", "⋯"):
        return f"the array was cut short with {shown} when it was printed; save it whole, as numpy.savetxt does"
    if has_failed(cell) or read_cell(cell):
        return f"{shown} is NaN, an overflow or a missing value; mend the code that made it"
    return f"{shown} is not a number; give every entry"


class Cells:
    """Cells in reading order. `table` turns them into numbers, or refuses the first bad one with its place."""

    def __init__(self, unit: str = "line") -> None:
        self.cells: list[str] = []
        self._unit, self._starts, self._places = unit, list[int](), list[tuple[int, int]]()

    def __len__(self) -> int:
        return len(self.cells)

    def add(self, line: int, cells: Sequence[str], first: int = 1) -> None:
        """More cells, of which the first is the `first`-th on its line."""
        self._starts.append(len(self.cells))
        self._places.append((line, first))
        self.cells += cells

    def _refuse(self, index: int) -> InputError:
        run = bisect.bisect_right(self._starts, index) - 1
        line, first = self._places[run]
        return InputError(
            f"{self._unit} {line}, cell {first + index - self._starts[run]}: {complaint(self.cells[index])}"
        )

    def table(self, shape: tuple[int, ...] = (-1,), exponent: int = 0) -> Table:
        """Doubles if they lose nothing that the text spells out; otherwise Arb numbers. All are times 10^exponent."""
        text = "\n".join(self.cells)
        runs = text.encode(errors="replace").translate(_DIGITS_ONLY, b".").split()
        digits = max((len(run.strip(b"0")) for run in runs if len(run) > _RESTORED_DIGITS), default=0)
        if digits > limits.DIGITS + 100:
            raise LimitError(f"a number in it has over {limits.DIGITS} digits, which is the limit: save fewer")
        if digits > _DOUBLE_DIGITS or exponent or (values := _quickly(text, len(self))) is None:
            parts = self._parts(exponent)
            if "/" in text:
                with precision(max(EXACT_BITS, bits_for(digits) + 10)):
                    balls = objects(acb(*map(_fraction, cell)) for cell in parts)
            values = balls.astype(complex) if "/" in text else np.array([complex(*map(float, cell)) for cell in parts])
        if not np.isfinite(values).all():
            raise self._refuse(int(np.argmin(np.isfinite(values))))
        if "/" in text:
            return from_balls(balls.reshape(shape))
        if digits <= _DOUBLE_DIGITS:
            held = (values if values.imag.any() else values.real).reshape(shape)
            return Table(held, spelling="short" if digits <= _RESTORED_DIGITS else "rounded")
        bits = bits_for(digits) + 10
        limits.check_cost(len(self) * (200 + bits / 4), 0, "save fewer digits")
        balls = objects(acb(read_decimal(real, bits), read_decimal(imaginary, bits)) for real, imaginary in parts)
        return Table(balls.reshape(shape), min(digits, limits.DIGITS))

    def _parts(self, exponent: int) -> list[Parts]:
        parts = []
        for index, cell in enumerate(self.cells):
            if (read := read_cell(cell)) is None or exponent and "/" in cell:
                raise self._refuse(index)
            parts.append((_shifted(read[0], exponent), _shifted(read[1], exponent)) if exponent else read)
        return parts

    def integers(self) -> Array:
        """The cells as indices or sizes."""
        values = np.asarray(self.table().values, dtype=complex)
        wrong = (values != values.real.round()) | (np.abs(values) > 2**53)
        if wrong.any():
            line = self._places[bisect.bisect_right(self._starts, int(wrong.argmax())) - 1][0]
            raise InputError(f"{self._unit} {line}: {quoted(self.cells[wrong.argmax()], 30)} is not a whole number")
        return values.real.astype(np.int64)


def integers(line: int, cells: Sequence[str]) -> list[int]:
    """The whole numbers on one line."""
    found = Cells()
    found.add(line, cells)
    return found.integers().tolist()


def _shifted(part: str, exponent: int) -> str:
    mantissa, _, own = part.partition("e")
    return f"{mantissa}e{int(own or 0) + exponent}"


def _fraction(part: str) -> fmpq:
    return math.prod((read_fraction(x) ** sign for x, sign in zip(part.split("/"), (1, -1))), start=fmpq(1))


def _quickly(text: str, count: int) -> Array | None:
    """The common spellings through Python's own conversion, which is thirty times as fast. None on any doubt."""
    text = text.lower()
    if text.count(PAIR) == count:
        text = text.replace(f"{PAIR}-", "-").replace(PAIR, "+").replace(")", "j)")
    for old, new in (("im", "j"), ("i", "j"), (" + ", "+"), (" - ", "-"), ("+-", "-")):
        text = text.replace(old, new)
    if (
        text.encode(errors="replace").translate(None, b"0123456789.e+-j()\n")
        or "(" in text
        and not text.count("(") == text.count(")") == text.count("j)")
    ):
        return None
    try:
        values = np.fromiter(map(complex, text.split("\n")), complex)
    except ValueError:
        return None
    return values if len(values) == count else None
