"""A matrix from delimited text or from a bracketed literal, as people and spreadsheets save them.

The rule throughout: what the file marks is followed; what it leaves open is refused, with the line.
"""

import csv
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from flint import acb

from .. import limits
from ..arithmetic.convert import objects
from ..arithmetic.decimals import read_decimal
from ..arithmetic.precision import bits_for
from ..errors import InputError, LimitError, quoted
from .cells import PAIR, TYPOGRAPHY, read_cell, significant_digits
from .table import Table

Row = tuple[int, list[str]]  # the line number and the cells
Parts = tuple[str, str]

_DOUBLE_DIGITS = 19  # numpy.savetxt spells a double with 19 digits
_PART = r"\s*([+-]?[\w.+-]{1,20000})\s*"
_PAIR = re.compile(rf"\({_PART},{_PART}\)")
_LOOSE_COMPLEX = re.compile(r"(?<=[0-9.fnFN]) {1,4}([+-]) {1,8}(?=[0-9.iInN])")
_LOOSE_UNIT = re.compile(r"(?<=[0-9.]) ?\*? ?(?=(?:I|im)\b)")
_SPOILED = re.compile(r"n/?a|null|none|#\S+[!?A]|[(+-]*[0-9]*[.,][0-9][0-9e+-]*\S{0,3}", re.IGNORECASE)
_INTEGER = re.compile(r"[+-]?[0-9]{1,6}")


def from_parts(cells: Iterable[Parts], shape: tuple[int, ...]) -> Table:
    """Doubles if they lose nothing that the text spells out; otherwise Arb numbers."""
    cells = list(cells)
    digits = max((significant_digits(p) for cell in cells for p in cell if len(p) > _DOUBLE_DIGITS), default=0)
    if digits > limits.DIGITS + 100:
        raise LimitError(f"a number in it has over {limits.DIGITS} digits, which is the limit: save fewer")
    rounded = np.array([complex(float(re), float(im)) for re, im in cells]).reshape(shape)
    if digits <= _DOUBLE_DIGITS or not np.isfinite(rounded).all():
        return Table(rounded if rounded.imag.any() else rounded.real)
    bits = bits_for(digits) + 10
    limits.check_cost(len(cells) * (200 + bits / 4), 0, "save fewer digits")
    values = objects(acb(read_decimal(re, bits), read_decimal(im, bits)) for re, im in cells)
    return Table(values.reshape(shape), min(digits, limits.DIGITS))


def read_text(text: str) -> Table:
    """The one matrix in the text."""
    if (plain := _plain(text)) is not None:
        return plain
    lines = _lines(text.translate(TYPOGRAPHY))
    delimiter = _delimiter(lines)
    decimal_comma = delimiter != "," and _has_decimal_commas(lines)
    rows = [(number, _split(number, line, delimiter, decimal_comma)) for number, line in lines]
    return _body([row for row in rows if any(row[1])], decimal_comma)


def _plain(text: str) -> Table | None:
    """Large files of bare doubles go to numpy, which is twenty times as fast. None if there is any doubt."""
    if len(text) < 10**5 or re.search(r"[^0-9eE+\-., \t\r\n]", text) or re.search(r"[1-9][0-9]{19}", text):
        return None
    if "," in text and "." not in text:
        return None
    try:
        values = np.loadtxt(text.splitlines(), delimiter="," if "," in text else None, ndmin=2)
    except ValueError:
        return None
    return Table(values) if len(values) == values.shape[1] and values[0].any() and (values[0] % 1).any() else None


def _lines(text: str) -> list[tuple[int, str]]:
    """Numbered lines without comments, with a bracketed literal rewritten as one row to a line."""
    lines = [
        (number, line)
        for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1)
        if line.strip() and not re.match(r"""\s*"?(?:%|//|!|#(?![A-Z/]{3}))|"?sep=."?\W*$""", line)
    ]
    lines = [(n, re.sub(r"\s[#%]\s.*", "", line)) for n, line in lines]
    joined = "\n".join(line for _, line in lines).strip()
    literal = re.fullmatch(r"(?:\w+ ?= ?)?(?:[A-Za-z][\w.]{0,40}\(?)?([\[{][^\"]*[\]}])\)?;?", joined)
    if not literal or not re.match(r"[\[{\s]*[-+(.0-9IiNn]", literal[1]):
        return lines
    body = literal[1].replace("\\\n", "").replace("...\n", " ")
    if re.match(r"[\[{]\s*[\[{]", body):  # nested lists: a line break inside a row means nothing
        rows = re.split(r"[\]}]\s*,?\s*[\[{]", " ".join(body.split())[1:-1].strip()[1:-1])
    else:
        rows = re.split(r"[;\n]", body[1:-1])
    return [(number, row) for number, row in enumerate(rows, 1) if row.strip()]


def _delimiter(lines: list[tuple[int, str]]) -> str | None:
    """The separator in the lines that hold the most digits; None for white space."""
    if not lines:
        raise InputError("it holds no numbers")
    counts = [len(re.findall(r"[0-9]", line[:2000])) for _, line in lines[:200]]
    typical = sorted(counts)[len(counts) // 2] / 2
    sample = [re.sub(r'"[^"]*"', "0", _PAIR.sub("0", line)) for (_, line), n in zip(lines, counts) if n >= typical]
    for mark in ";\t|,":
        if 2 * sum(mark in line.strip(" ").rstrip(";" if mark == ";" else "") for line in sample) > len(sample):
            spaced = re.search(r"[0-9],[0-9][0-9eE+-]* +[+-]?[0-9]", "\n".join(sample))  # 1,5 2,5
            return None if mark == "," and spaced else mark
    return None


def _has_decimal_commas(lines: list[tuple[int, str]]) -> bool:
    numeric = [(n, _PAIR.sub("0", line)) for n, line in lines if not re.search(r"[A-Za-z]{3}", line)]
    commas = [n for n, line in numeric if re.search(r"[0-9],[0-9]", line)]
    points = [n for n, line in numeric if re.search(r"[0-9]\.[0-9]", line)]
    if commas and points:
        raise InputError(
            f"line {commas[0]} has a comma inside a number and line {points[0]} a point: "
            "use one decimal mark and no thousands separators"
        )
    return bool(commas)


def _split(number: int, line: str, delimiter: str | None, decimal_comma: bool) -> list[str]:
    if "(" in line:
        line = _PAIR.sub(rf"(\1{PAIR}\2)", line)
    if delimiter is None:
        line = _LOOSE_UNIT.sub("", _LOOSE_COMPLEX.sub(r"\1", line.strip().rstrip(";")))
        return [cell.strip('"') for cell in re.split(r"[ \t]+", line.replace("( ", "(").replace(" )", ")"))]
    try:
        cells = [cell.strip(" \t") for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        raise InputError(f"line {number} cannot be split into cells: check its quotes and its length") from None
    if delimiter == "," and any(re.search(r"[0-9],[0-9]", cell) for cell in cells):  # quoted, as in "1,5"
        for cell in cells:
            if re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", cell) and all("," not in c or c == cell for c in cells):
                raise InputError(f"line {number}: the comma in {cell} may mark decimals or thousands; use points")
        return [cell if "." in cell else cell.replace(",", ".") for cell in cells]
    return cells


def _coordinates(rows: list[Row]) -> list[Row]:
    """Under a header that names x and y, those two columns in that order; otherwise all."""
    for index, (_, cells) in enumerate(rows[:10]):
        names = [cell.lower() for cell in cells]
        if names.count("x") == names.count("y") == 1 and all(len(row) == len(names) for _, row in rows[index + 1 : -3]):
            places = names.index("x"), names.index("y")
            return [(number, [row[j] for j in places if j < len(row)]) for number, row in rows[index + 1 :]]
    return rows


def _body(rows: list[Row], decimal_comma: bool) -> Table:
    """Strip titles, headers, labels and empty margins, then insist on a full rectangle of numbers."""
    rows = _coordinates(rows)
    parsed = [[read_cell(cell, decimal_comma) if cell else None for cell in cells] for _, cells in rows]
    width = max((sum(map(bool, row)) for row in parsed), default=0)
    if not width:
        raise InputError("it holds no numbers")

    def is_data(index: int) -> bool:  # words are allowed in the first cell only, as a label
        filled = [value for cell, value in zip(rows[index][1], parsed[index]) if cell]
        numbers = sum(map(bool, filled))
        if len(filled) == width and any(map(_SPOILED.fullmatch, rows[index][1])):
            return True  # to be refused: dropping it as a title would lose a row in silence
        return numbers > 0 and (numbers == len(filled) or (2 * numbers > width and 2 * numbers >= len(filled)))

    data = [index for index in range(len(rows)) if is_data(index)]
    if not data:
        raise InputError(f"line {rows[0][0]} and those after it mix words with numbers: save the matrix alone")
    for index in sorted(set(range(data[0], data[-1])) - set(data)):
        raise InputError(
            f"line {rows[index][0]} has text between rows of numbers, {quoted(' '.join(rows[index][1]), 30)}: "
            "if there are several matrices, save each in a file of its own"
        )
    rows, parsed = rows[data[0] : data[-1] + 1], parsed[data[0] : data[-1] + 1]
    longest = max(len(cells) for _, cells in rows)
    used = [j for j in range(longest) if any(j < len(cells) and cells[j] for _, cells in rows)]
    start, stop = used[0], used[-1] + 1
    if len(rows) > 1 and not any(row[start] for row in parsed[1:] if start < len(row)):  # a column of words
        start += 1
    header = _header(rows, parsed, start, stop)
    if header is not None:
        rows, parsed = rows[1:], parsed[1:]
    if not rows:
        raise InputError("it holds a header and no numbers")
    for (number, cells), row in zip(rows, parsed):
        if len(row) < stop:
            raise InputError(f"line {number} has {len(row) - start} cells where other lines have {stop - start}")
        for j in range(start, stop):
            if not row[j]:
                problem = f"{quoted(cells[j].replace(PAIR, ','), 30)} is not a number" if cells[j] else "it is empty"
                raise InputError(f"line {number}, cell {j + 1}: {problem}; give every entry")
    gaps = [k for k in range(1, len(rows)) if rows[k][0] > rows[k - 1][0] + 1]
    if gaps and stop - start > 1 and gaps == list(range(stop - start, len(rows), stop - start)):
        raise InputError(f"a second square block starts at line {rows[gaps[0]][0]}: save several matrices separately")
    side = _indices([cells[start] for _, cells in rows])
    if side is not None and stop - start - 1 in (len(rows), *((1, 2) if header is not None else ())):
        start += 1
    else:
        side = None
    table = from_parts((cell for row in parsed for cell in row[start:stop] if cell), (len(rows), stop - start))
    return _labelled(table, header, side)


def _indices(cells: list[str]) -> tuple[int, ...] | None:
    """The cells as labels: distinct integers that fill a range, perhaps without 0."""
    if len(cells) < 2 or not all(map(_INTEGER.fullmatch, cells)):
        return None
    labels = tuple(map(int, cells))
    whole = set(range(min(labels), max(labels) + 1))
    is_range = len(set(labels)) == len(labels) and whole - set(labels) <= {0}
    return labels if is_range and (min(labels) in (0, 1) or min(labels) + max(labels) in (0, -1)) else None


def _header(rows: list[Row], parsed: list[list[Parts | None]], start: int, stop: int) -> tuple[int, ...] | None:
    """The first row's labels, if it is a row of column indices above a square matrix or a labelled list."""
    cells = rows[0][1][start:stop]
    has_corner = bool(cells) and not parsed[0][start]
    if has_corner and cells[1:] == ["0"]:
        return (0,)
    if has_corner or len(cells) == stop - start - 1:
        labels = _indices(cells[has_corner:])
        return labels if labels and len(labels) in (len(rows) - 1, 2) else None
    if len(rows) - 1 == len(cells) or cells == ["0", "1"]:
        return _indices(cells)
    labels = _indices(cells[1:])  # a number in the corner, as numpy users write it
    return labels if labels and len(labels) > 2 and labels == _indices([row[1][start] for row in rows[1:]]) else None


def _labelled(table: Table, header: tuple[int, ...] | None, side: tuple[int, ...] | None) -> Table:
    """Keep labels that are modes, with the rows in the order of the columns. Labels from 0 or 1 only count."""
    header, side = (labels if labels and min(labels) < 0 else None for labels in (header, side))
    if header and side and header != side:
        if sorted(header) != sorted(side):
            raise InputError("its row labels and column labels name different modes: give the same ones")
        table = replace(table, values=table.values[[side.index(label) for label in header]])
    return replace(table, labels=header or side)
