"""All the cells of a file, with the place of each, and their conversion to an array."""

import bisect
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from flint import acb, fmpq

from .. import limits
from ..arithmetic.convert import objects
from ..arithmetic.decimals import read_decimal, read_fraction
from ..arithmetic.precision import bits_for, precision
from ..arithmetic.types import Array
from ..errors import InputError, LimitError, quoted
from .lines import Line
from .source import check_ball_memory
from .spelling import PAIR, SHOWN_CELL, Parts, bad_cell, read_cell, words
from .table import DOUBLE_BITS, EXACT_BITS, Shape, Table, from_balls

_DOUBLE_DIGITS = 19  # numpy.savetxt spells a double with 19 digits
_RESTORED_DIGITS = 15  # a decimal of up to 15 digits comes back from its double
_SPARE_DIGITS = 100  # a number at the limit of digits may be saved with guard digits, or with a large whole part
_GUARD_BITS = 10  # reading then rounds by about a thousandth of the last digit
_NON_DIGITS_TO_SPACES = bytes(code if code in b"0123456789" else ord(" ") for code in range(256))
_PYTHON_SPELLINGS = {"im": "j", "i": "j", " + ": "+", " - ": "-", "+-": "-"}  # replaced in this order


class _Run(NamedTuple):
    """Cells that stand side by side on one line."""

    start: int  # the index of the first among all the cells
    line: int
    column: int  # its index on the line


class Cells:
    """Cells in reading order. `table` turns them into numbers, or refuses the first bad one with its place."""

    def __init__(self, unit: str = "line") -> None:
        self.cells: list[str] = []
        self._runs: list[_Run] = []
        self._unit = unit

    def __len__(self) -> int:
        return len(self.cells)

    def add(self, line: int, cells: Sequence[str], column: int = 0) -> "Cells":
        """Append cells, of which the first has the index `column` on its line."""
        self._runs.append(_Run(len(self.cells), line, column))
        self.cells += cells
        return self

    def add_words(self, lines: Iterable[Line], width: int | None = None, problem: str = "") -> "Cells":
        """Append the words of these lines. If a `width` is given, refuse a line of any other with `problem`."""
        for line in lines:
            row = words(line.text)
            if width is not None and len(row) != width:
                raise line.refusal(problem.format(found=len(row)))
            self.add(line.number, row)
        return self

    def table(self, shape: Shape = (-1,), exponent: int = 0) -> Table:
        """Doubles if they lose nothing that the text spells out; otherwise Arb numbers. All are times 10^exponent."""
        text = "\n".join(self.cells)
        digits = _most_digits(text)
        if "/" in text:
            with precision(max(EXACT_BITS, bits_for(digits) + _GUARD_BITS)):
                balls = objects(acb(*map(_fraction, parts)) for parts in self._parts(exponent))
            self._require_finite(balls.astype(complex))
            return from_balls(balls.reshape(shape))
        values = _read_quickly(text, len(self)) if digits <= _DOUBLE_DIGITS and not exponent else None
        if values is None:
            numbers = self._parts(exponent)
            values = np.array([complex(float(real), float(imaginary)) for real, imaginary in numbers])
        self._require_finite(values)
        if digits <= _DOUBLE_DIGITS:
            values = values if values.imag.any() else values.real
            return Table(values.reshape(shape), spelling="short" if digits <= _RESTORED_DIGITS else "rounded")
        bits = bits_for(digits) + _GUARD_BITS
        check_ball_memory(len(self), bits, "save fewer digits")
        balls = objects(acb(read_decimal(real, bits), read_decimal(imaginary, bits)) for real, imaginary in numbers)
        return Table(balls.reshape(shape), min(digits, limits.DIGITS))

    def integers(self) -> Array:
        """The cells as indices or sizes."""
        values = np.asarray(self.table().values, dtype=complex)
        is_wrong = (values != values.real.round()) | (np.abs(values) > 2**DOUBLE_BITS)
        if is_wrong.any():
            index = int(is_wrong.argmax())
            shown = quoted(self.cells[index], SHOWN_CELL)
            raise InputError(f"{self._unit} {self._run_of(index).line}: {shown} is not a whole number")
        return values.real.astype(np.int64)

    def _parts(self, exponent: int) -> list[Parts]:
        numbers = []
        for index, cell in enumerate(self.cells):
            parts = read_cell(cell)
            if parts is None or (exponent and "/" in cell):
                raise self._refusal(index)
            numbers.append(Parts(*(_scaled(part, exponent) for part in parts)) if exponent else parts)
        return numbers

    def _require_finite(self, values: Array) -> None:
        if not np.isfinite(values).all():
            raise self._refusal(int(np.argmin(np.isfinite(values))))

    def _run_of(self, index: int) -> _Run:
        return self._runs[bisect.bisect_right(self._runs, index, key=lambda run: run.start) - 1]

    def _refusal(self, index: int) -> InputError:
        run = self._run_of(index)
        return bad_cell(run.line, run.column + index - run.start, self.cells[index], self._unit)


def integers(line: Line, cells: Sequence[str] | None = None) -> list[int]:
    """The whole numbers in these cells of a line, or in all of them."""
    return Cells().add(line.number, line.text.split() if cells is None else cells).integers().tolist()


def _most_digits(text: str) -> int:
    """The significant digits of the longest number. Numbers that a double restores count as 0."""
    mantissas = text.encode(errors="replace").translate(_NON_DIGITS_TO_SPACES, delete=b".").split()
    digits = max((len(each.strip(b"0")) for each in mantissas if len(each) > _RESTORED_DIGITS), default=0)
    if digits > limits.DIGITS + _SPARE_DIGITS:
        raise LimitError(f"a number in it has over {limits.DIGITS} digits, which is the limit: save fewer")
    return digits


def _scaled(decimal: str, exponent: int) -> str:
    """The decimal times 10^exponent, without rounding."""
    mantissa, _, own_exponent = decimal.partition("e")
    return f"{mantissa}e{int(own_exponent or 0) + exponent}"


def _fraction(part: str) -> fmpq:
    numerator, _, denominator = part.partition("/")
    return read_fraction(numerator) / read_fraction(denominator or "1")


def _read_quickly(text: str, count: int) -> Array | None:
    """The common spellings through Python's own conversion, which is thirty times as fast. None on any doubt."""
    text = text.lower()
    if text.count(PAIR) == count:  # (1,-2) becomes (1-2j)
        text = text.replace(f"{PAIR}-", "-").replace(PAIR, "+").replace(")", "j)")
    for old, new in _PYTHON_SPELLINGS.items():
        text = text.replace(old, new)
    other_characters = text.encode(errors="replace").translate(None, delete=b"0123456789.e+-j()\n")
    has_real_in_brackets = "(" in text and not text.count("(") == text.count(")") == text.count("j)")
    if other_characters or has_real_in_brackets:
        return None
    try:
        values = np.fromiter(map(complex, text.split("\n")), complex)
    except ValueError:
        return None
    return values if len(values) == count else None
