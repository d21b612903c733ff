"""Splitting delimited text into cells: which character parts them, and which one marks decimals."""

import csv
import re
from statistics import median_high
from typing import NamedTuple

from ...errors import InputError
from ..lines import LINE_START, TOP_LINES, Line
from ..spelling import paired, read_cell, words

_DIGIT = re.compile(r"[0-9]")  # 7
_TWO_LETTERS = re.compile(r"[A-Za-z]{2}")  # in a word, but not in 1e5 or 2i
_QUOTED_OR_R_LABEL = re.compile(r'"[^"]*"|\[,?\d+,?\]')  # "a, b" or [1,], whose commas part nothing
_SPACED_DECIMAL_COMMAS = re.compile(r"[0-9],[0-9][0-9eE+-]* +[+-]?[0-9]")  # 1,5 2,5
_WORD_OR_DATE = re.compile(r"[A-Za-z]{3}|\d\.\d+\.\d")  # Run or 17.5.2024
_IN_PARENTHESES = re.compile(r"\([^()]*\)")  # (1,2)
_DECIMAL_COMMA = re.compile(r"[0-9],[0-9]")  # 1,5
_COMMA_BY_DIGIT = re.compile(r"[0-9],|,[0-9]")  # also in ,5 but not in a name
_DECIMAL_POINT = re.compile(r"[0-9]\.[0-9]")  # 1.5
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")  # 1,234


class Row(NamedTuple):
    line: Line
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell]

    def cell(self, column: int) -> str:
        """One cell, which is empty if the row is too short."""
        return self.cells[column] if column < len(self.cells) else ""


def find_delimiter(lines: list[Line]) -> str | None:
    """The separator in most of the lines that are rich in digits; None for white space."""
    texts = [line.text[:LINE_START] for line in lines[:TOP_LINES]]
    scores = [len(_DIGIT.findall(text)) - len(_TWO_LETTERS.findall(text)) for text in texts]
    least_score = min(median_high(scores) / 2, max(scores)) if scores else 0  # this leaves out titles
    sample = [_QUOTED_OR_R_LABEL.sub("0", paired(text)) for text, score in zip(texts, scores) if score >= least_score]
    for mark in ";\t|,":  # the comma comes last, as it may mark decimals beside any other
        inner = (text.strip(" ").rstrip(";") if mark == ";" else text for text in sample)  # a final ; ends a row
        if sum(mark in text for text in inner) > len(sample) / 2:
            return None if mark == "," and _SPACED_DECIMAL_COMMAS.search("\n".join(sample)) else mark
    return None


def split_rows(lines: list[Line], delimiter: str | None) -> list[Row]:
    """The rows that are not empty, with points as decimal marks."""
    has_decimal_commas = delimiter != "," and _has_decimal_commas(lines)
    rows = [Row(line, cells) for line in lines if any(cells := _split(line, delimiter, has_decimal_commas))]
    # `words` joins "0 i" into one number, as PETSc means it. If that spoils a square, they were two cells.
    if delimiter is None and len({len(row.cells) for row in rows}) > 1 and any(" i" in line.text for line in lines):
        unjoined = [Row(line, line.text.split()) for line in lines]
        return unjoined if is_square_of_numbers(unjoined) else rows
    return rows


def is_square_of_numbers(rows: list[Row]) -> bool:
    return all(len(row.cells) == len(rows) and all(map(read_cell, row.cells)) for row in rows)


def _first_line_with(lines: list[Line], mark: str, in_a_number: re.Pattern[str]) -> Line | None:
    """The first line of numbers that has this mark between digits."""
    numeric = (line for line in lines if mark in line.text and not _WORD_OR_DATE.search(line.text))
    return next((line for line in numeric if in_a_number.search(_IN_PARENTHESES.sub("", line.text))), None)


def _has_decimal_commas(lines: list[Line]) -> bool:
    comma = _first_line_with(lines, ",", _DECIMAL_COMMA)
    if comma and (point := _first_line_with(lines, ".", _DECIMAL_POINT)):
        raise InputError(
            f"line {comma.number} has a comma inside a number and line {point.number} a point: "
            "use one decimal mark and no thousands separators"
        )
    return comma is not None


def _split(line: Line, delimiter: str | None, has_decimal_commas: bool) -> list[str]:
    text = paired(line.text)
    text = text.replace(",", ".") if has_decimal_commas else text
    if delimiter is None:
        return words(text.replace('"', " ").strip().rstrip(";"))
    if '"' not in text:
        return [cell.strip(" \t") for cell in text.split(delimiter)]
    try:
        cells = [cell.strip(" \t") for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        raise line.refusal("it cannot be split into cells; check its quotes and its length") from None
    with_commas = list({cell for cell in cells if "," in cell})  # they were quoted, as in "1,5"
    if len(with_commas) == 1 and _THOUSANDS.fullmatch(with_commas[0]):
        raise InputError(
            f"line {line.number}: the comma in {with_commas[0]} may mark decimals or thousands; use points"
        )
    return [cell.replace(",", ".") if "." not in cell and _COMMA_BY_DIGIT.search(cell) else cell for cell in cells]
