"""One number as the usual programs spell it, and how they spell a number that failed."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..errors import InputError, quoted

PAIR = "\x02"  # stands for the comma in (re,im), so that splitting a row leaves the pair whole
SHOWN_CELL = 30  # characters of a cell in a message, which must fit on one line

# Finite numbers, in lower case. An exponent has at most five digits, as in arithmetic/decimals.py.
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]{1,5})?"  # 1.5e-3
_DENOMINATOR = r"/0*[1-9][0-9]*"  # /4
_MAGNITUDE = rf"{_DECIMAL}|[0-9]+{_DENOMINATOR}"  # 1.5e-3 or 3/4
_REAL = re.compile(rf"[+-]?(?:{_MAGNITUDE})")  # -3/4
_COMPLEX = re.compile(  # 1.5-2j or 3*i/4
    rf"(?:(?P<real>{_REAL.pattern})(?=[+-]))?(?P<sign>[+-]?)(?:(?P<size>{_MAGNITUDE})\*?)?[ij](?P<below>{_DENOMINATOR})?"
)
_ACCOUNTING_NEGATIVE = re.compile(rf"\({_DECIMAL}\)")  # (0.25), by which a spreadsheet means −0.25; it is refused
_SPACE_AT_A_SYMBOL = re.compile(r" +(?=[^0-9. e])|(?<=[^0-9. e]) +")  # those in 1 + 2 i, but not the one in 1 000
_RESPELLINGS = [  # each with its replacement
    (re.compile(r"`+[0-9.]*"), ""),  # Mathematica's precision mark: 2.5`15.
    (re.compile(r"\*\^"), "e"),  # Mathematica's exponent: 1.0*^-3
    (re.compile(r"(?<=[0-9.])[dq](?=[+-]?[0-9])|(?<=[0-9])f(?=-?[0-9])"), "e"),  # Fortran's 1.0d-3, Julia's 1.0f-3
    (re.compile(r"(\.[0-9]*)([+-][0-9]{3})$"), r"\1e\2"),  # Fortran's exponent of three digits: 1.5-100
    (re.compile(r"(?<=[0-9])//(?=[0-9])"), "/"),  # Julia's fraction: 1//2
    (re.compile(r"im$"), "i"),  # Julia's imaginary unit: 2im
    (re.compile(r"\+-|-\+"), "-"),  # two signs: 1+-2i
]

# Cells that are not finite numbers.
_FAILED = re.compile(
    r"""
      (?<![a-z]) (?: [sq]?nan[qsij]? | inf(?:inity)?[ij]? ) (?![a-z]) | ∞    # -nan(ind), Inf
    | \*{3} | \.\#[a-z]{3}                                                   # Fortran's ****, and 1.#QNAN
    | \#[a-z/0]+[!?] | ^err:\d+$                                             # a spreadsheet's #DIV/0! and Err:502
    | ^[(<+-]* (?: \*+ | \#+ | \?+ | --+ | \#?n/?a | nat | null | none | nil | nothing | missing | undefined
        | z?oo | indeterminate | complexinfinity | (?:over|under)flow(?:\[\])? ) [)>]?$    # a whole cell: <NA>
    """,
    re.IGNORECASE | re.VERBOSE,
)
_DAMAGED = re.compile(
    r"""
      [(+-]*\.?[0-9]\S*$                  # it starts as a number does: 0.5x3
    | \(\S*[0-9][ij]\)$                   # it ends as a complex number does: (x+2j)
    | [^\s=:]{0,3}[0-9]*[.,][0-9]\S*$     # a few characters stand before a decimal: ~1.5
    """,
    re.VERBOSE,
)
_DAY = r"\d{4}[-./]\d\d?[-./]\d\d?|\d\d?[-./]\d\d?[-./]\d{4}"  # 2024-05-17 or 17.5.2024
_DATE_OR_TIME = re.compile(rf"(?:{_DAY})(?:[T ][\d:.]+Z?)?|\d\d?(?::\d\d)+")  # 2024-05-17T12:30Z or 12:30
_ELLIPSIS = re.compile(r"\.{2,}|[…⋮⋱⋯]")  # ...

# Numbers within a line. Each repetition is bounded, which keeps the search of a long line quick.
_PART = r" *([+-]?[\w.+#-]{1,20000}(?:\(\w+\))?) *"  # 1.5 or -nan(ind); the bound is twice the limit of digits
_PAIRED = re.compile(rf"\({_PART},{_PART}\)")  # (1.5, -2)
_COMMA_IN_BRACKETS = re.compile(r"\((?:[^(),]++|\(\w*\))*+,")  # (1.5,
_SPACED_SIGN = re.compile(r"(?<=[0-9.fnFN]) {1,8}([+-]) {1,30}(?=-?[0-9.iInN])")  # the middle of 1.5 + 2i
_SPACE_BEFORE_UNIT = re.compile(r"(?<=[0-9.]) ?\*? ?(?=(?:I|im)\b)|(?<=[0-9.]) (?=i\b)")  # the middle of 2 * I
_HAS_DECIMAL = re.compile(r"\d\.\d")  # anywhere in a cell

WORD_ROWS = 20  # a column with no number in so many is one of labels, and no damaged one of values


class Parts(NamedTuple):
    """A complex number as two plain decimals or fractions."""

    real: str
    imaginary: str = "0"


def read_cell(cell: str) -> Parts | None:
    """The parts of a finite number; None for anything else."""
    cell = cell.lower()
    if _REAL.fullmatch(cell):
        return Parts(cell)
    cell = cell.strip("'")
    if cell.startswith("(") and cell.endswith(")") and not _ACCOUNTING_NEGATIVE.fullmatch(cell):
        cell = cell[1:-1]
    if PAIR in cell:
        parts = [_respelled(part) for part in cell.split(PAIR)]
        return Parts(*parts) if len(parts) == 2 and all(map(_REAL.fullmatch, parts)) else None
    cell = _respelled(cell)
    if _REAL.fullmatch(cell):
        return Parts(cell)
    number = _COMPLEX.fullmatch(cell)
    if number is None:
        return None
    size = number["size"] or "1"
    if number["below"] and not size.isdigit():  # only a whole number may be a numerator
        return None
    return Parts(number["real"] or "0", number["sign"] + size + (number["below"] or ""))


def _respelled(cell: str) -> str:
    """The cell as Python would spell it."""
    cell = _SPACE_AT_A_SYMBOL.sub("", cell.strip()) if " " in cell else cell.strip()
    for pattern, replacement in _RESPELLINGS:
        cell = pattern.sub(replacement, cell)
    return cell


def is_number(cell: str) -> bool:
    """Whether a cell is surely a number. A bare i, j or im may as well be a name, so it is not."""
    return read_cell(cell) is not None and cell.lower() not in ("i", "j", "im")


def are_words(cells: Iterable[str]) -> bool:
    """Whether a column holds labels, and not numbers that are missing, damaged or wrapped, as in np.float64(0.5)."""
    filled = [cell for cell in cells if cell.strip()]
    return bool(filled) and not any(is_number(cell) or has_failed(cell) or _HAS_DECIMAL.search(cell) for cell in filled)


def has_failed(cell: str) -> bool:
    """Whether this is how some program prints NaN, an overflow or a missing value."""
    return bool(_FAILED.search(cell))


def is_mangled(cell: str) -> bool:
    """Whether a word is more like a failed or a damaged number than a name or a date."""
    return has_failed(cell) or bool(_DAMAGED.match(cell) and not _DATE_OR_TIME.fullmatch(cell))


def paired(line: str) -> str:
    """A line with the comma of each (re,im) hidden."""
    may_hold_pairs = "(" in line and _COMMA_IN_BRACKETS.search(line)  # quicker than the substitution
    return _PAIRED.sub(rf"(\1{PAIR}\2)", line) if may_hold_pairs else line


def as_pair(parts: list[str]) -> str:
    """One cell from a value, or from its real and its imaginary part."""
    return parts[0] if len(parts) == 1 else f"({PAIR.join(parts)})"


def words(line: str) -> list[str]:
    """The cells of a line that white space separates. A complex number may have spaces round its sign."""
    line = paired(line)
    if " + " in line or " - " in line:  # this test and the next only save time
        line = _SPACED_SIGN.sub(r"\1", line)
    if "I" in line or " i" in line or "*i" in line:
        line = _SPACE_BEFORE_UNIT.sub("", line)
    return line.replace("( ", "(").replace(" )", ")").split()


def complaint(cell: str) -> str:
    """Why a cell is refused, and the fix."""
    shown = quoted(cell.replace(PAIR, ","), SHOWN_CELL)
    if not cell:
        return "it is empty; give every entry"
    if _ELLIPSIS.fullmatch(cell):
        return f"the array was cut short with {shown} when it was printed; save it whole, as numpy.savetxt does"
    if has_failed(cell) or read_cell(cell):
        return f"{shown} is NaN, an overflow or a missing value; mend the code that made it"
    return f"{shown} is not a number; give every entry"


def bad_cell(line: int, index: int, cell: str, unit: str = "line") -> InputError:
    """The error for the cell with this index, counted from 0, on this line."""
    return InputError(f"{unit} {line}, cell {index + 1}: {complaint(cell)}")
