"""Rows of cells between commas, semicolons, tabs, bars or spaces, as people and spreadsheets save them.

file = {title} [header] {row} {footer},    row = [label] numbers

What the file marks is followed; what it leaves open is refused, with the line.
"""

import csv
import re
from dataclasses import replace

import numpy as np

from ...arithmetic.backends import doubles
from ...errors import InputError, quoted
from ..cells import Cells, complaint, has_failed, is_mangled, paired, words
from ..lines import Line, content, is_comment, is_number, require_title, skipped, skipped_footer
from ..table import Purpose, Table, Variables, only
from ..trimmings import split_footer, with_rules_as_comments
from . import margins, triplets
from .margins import Row

_DTYPE = r"(?:Name: .*, )?dtype: \w+\s*"  # pandas prints it under a list


def read(lines: list[Line], purpose: Purpose) -> Variables:
    lines = with_rules_as_comments(lines)
    body = content(lines)
    body, footer = (body[:-1], []) if body and re.fullmatch(_DTYPE, body[-1].text) else split_footer(body)
    delimiter = _delimiter(body)
    decimal_comma = delimiter != "," and _has_decimal_commas(body)
    rows = [Row(line, cells) for line in body if any(cells := _split(line, delimiter, decimal_comma))]
    start = next((k for k, row in enumerate(rows) if _is_data(row, rows[k + 1 : k + 2])), None)
    if start is None:
        for row in rows:
            require_title(*row)
        raise InputError(
            f"line {rows[0].line.number} and those after it hold no numbers, or mix them with words"
            if rows
            else "it holds no numbers"
        )
    titles, grid = margins.take_apart(rows, start, lines, purpose)
    _check_titles(titles, grid, lines)
    table = _numbers(grid, delimiter, purpose)
    if purpose == "matrix":
        whole = all(re.fullmatch(r"\d+", cell) for row in grid.rows[:4] for cell in row.cells[:2])
        mixed = whole and any("." in cell for row in grid.rows[:4] for cell in row.cells[2:4])
        table = triplets.from_columns(table, [row.line.number for row in grid.rows], mixed) or table
    passed_over = [*(row.line for row in titles), *filter(is_comment, lines)]
    return only(table.noted(*skipped(passed_over), *grid.notes, *skipped_footer(footer)))


def _delimiter(lines: list[Line]) -> str | None:
    """The separator in the lines that hold the most digits; None for white space."""
    texts = [line.text[:2000] for line in lines[:200]]
    counts = [len(re.findall(r"[0-9]", text)) - len(re.findall(r"[A-Za-z]{2}", text)) for text in texts]
    typical = min(sorted(counts)[len(counts) // 2] / 2, max(counts)) if counts else 0
    sample = [re.sub(r'"[^"]*"|\[,?\d+,?\]', "0", paired(text)) for text, n in zip(texts, counts) if n >= typical]
    for mark in ";\t|,":
        if 2 * sum(mark in text.strip(" ").rstrip(";" if mark == ";" else "") for text in sample) > len(sample):
            spaced = re.search(r"[0-9],[0-9][0-9eE+-]* +[+-]?[0-9]", "\n".join(sample))  # 1,5 2,5
            return None if mark == "," and spaced else mark
    return None


def _has_decimal_commas(lines: list[Line]) -> bool:
    def first_with(mark: str) -> int | None:
        numeric = (line for line in lines if mark in line.text and not re.search(r"[A-Za-z]{3}|\d\.\d+\.\d", line.text))
        return next(
            (n for n, text in numeric if re.search(rf"[0-9][{mark}][0-9]", re.sub(r"\([^()]*\)", "", text))), None
        )

    if (comma := first_with(",")) and (point := first_with(".")):
        raise InputError(
            f"line {comma} has a comma inside a number and line {point} a point: "
            "use one decimal mark and no thousands separators"
        )
    return bool(comma)


def _split(line: Line, delimiter: str | None, decimal_comma: bool) -> list[str]:
    text = paired(line.text)
    text = text.replace(",", ".") if decimal_comma else text
    if delimiter is None:
        return words(text.replace('"', " ").strip().rstrip(";"))
    if '"' not in text:
        return [cell.strip(" \t") for cell in text.split(delimiter)]
    try:
        cells = [cell.strip(" \t") for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        raise line.refusal("it cannot be split into cells; check its quotes and its length") from None
    for cell in cells:  # quoted, as in "1,5"
        if re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", cell) and all("," not in c or c == cell for c in cells):
            raise InputError(f"line {line.number}: the comma in {cell} may mark decimals or thousands; use points")
    return [cell if "." in cell else cell.replace(",", ".") for cell in cells]


def _is_data(row: Row, following: list[Row]) -> bool:
    """Numbers only, or after a label if the next row is labelled too, or under a header that names x and y."""
    filled = [cell for cell in row.cells if cell]
    if all(map(is_number, filled)):
        return True
    after = [cell for each in following for cell in each.cells if cell]
    is_labelled = len(after) == len(filled) > 1 and not is_number(after[0])
    return is_labelled and all(map(is_number, filled[1:] + after[1:])) or margins.names_coordinates(row.cells)


def _check_titles(titles: list[Row], grid: margins.Grid, lines: list[Line]) -> None:
    """A title is words. A line as wide as the data with all or all but one of its cells numbers is a spoiled row."""
    first, width = grid.rows[0].line.number, grid.width
    for line, cells in titles:
        filled = [cell for cell in cells if cell]
        others = [k for k, cell in enumerate(cells[: grid.stop]) if not is_number(cell) and (cell or k >= grid.start)]
        touches = all(each.text.strip() for each in lines[line.number : first - 1])
        if width == 1:
            is_spoiled = len(filled) == 1 and (is_mangled(filled[0]) or filled[0] == "-")
            is_spoiled |= touches and bool(re.fullmatch(r"\s*[^\s=:]+ -?\d*\.\d\S*\s*", line.text))
        else:
            counts_a_square = width == len(grid.rows) == 2 and filled[-1].isdigit()  # such as "Run 7"
            is_spoiled = len(filled) >= width - 1 and len(filled) <= grid.stop and not counts_a_square
            is_spoiled &= touches and sum(is_number(cell) or is_mangled(cell) for cell in filled) >= max(
                width - 1 - (width > 3), 1
            )
        if is_spoiled and others and not line.text.rstrip().endswith(":"):  # Julia's "2×2 Matrix{Float64}:"
            place = next((k for k in others if is_mangled(cells[k])), others[len(others) > 1 and others[0] == 0])
            raise InputError(f"line {line.number}, cell {place + 1}: {complaint(cells[place])}")
        require_title(line, cells)
    for line in lines[: grid.rows[-1].line.number + 1] if width == 1 else ():
        lone = re.fullmatch(r'\s*(?:(#{3,})|"")\s*', line.text)  # a spreadsheet's overflow, or its empty cell
        if lone and (lone[1] or not titles or not titles[0].line.number < line.number < first):
            raise InputError(f"line {line.number}, cell 1: {complaint(lone[1] or '')}")


def _numbers(grid: margins.Grid, delimiter: str | None, purpose: Purpose) -> Table:
    """Insist on a full rectangle of numbers."""
    cells, rows, width = Cells(), grid.rows, len(grid.columns)
    is_run = grid.columns == list(range(grid.columns[0], grid.columns[0] + width))
    for k, (line, row) in enumerate(rows):
        if len(row) < grid.stop or any(row[grid.stop :]) or any(row[: grid.start]):
            filled = [cell for cell in row if cell]
            cells.table()  # an earlier fault comes first
            if bad := [cell for cell in filled if has_failed(cell) or cell.strip(".") == ""]:
                raise InputError(f"line {line.number}, cell {row.index(bad[0]) + 1}: {complaint(bad[0])}")
            if not any(map(is_number, filled)) or k == len(rows) - 1 and not is_number(filled[0]):
                raise line.refusal(
                    "text stands among or below the data; make it a comment, and save several matrices separately"
                )
            raise InputError(
                f"line {line.number} has {len(filled)} cells where line {rows[0].line.number} has {grid.width}"
            )
        if is_run:
            cells.add(line.number, row[grid.columns[0] : grid.columns[0] + width], grid.columns[0] + 1)
        for j in () if is_run else grid.columns:
            cells.add(line.number, [row[j]], j + 1)
    table = cells.table((len(rows), width))
    gaps = [k for k in range(1, len(rows)) if rows[k].line.number > rows[k - 1].line.number + 1]
    if gaps and width > 1 and gaps == list(range(width, len(rows), width)):
        raise InputError(
            f"a second square block starts at line {rows[gaps[0]].line.number}: save several matrices separately"
        )
    may_count = len(rows) > 4 and grid.header is None and cells.cells[:width] == [str(len(rows) - 1), "2"][:width]
    if (
        may_count
        and "." in "".join(cells.cells)
        and (width == 2 or np.diff(doubles(table.values[:, 0]).real).max() > 0)
    ):
        raise rows[0].line.refusal("it may be data or the number of rows; remove it, or write it with decimal points")
    if delimiter == "," and grid.width == 2 != len(rows) and purpose == "matrix" and grid.header is None:
        texts = [row.line.text.strip() for row in rows]
        if all(re.fullmatch(r"-?\d+,\d+(?:[eE][+-]?\d+)?", text) for text in texts) and (
            grid.side or max(map(len, texts)) > 6
        ):
            raise InputError(
                f"line {rows[0].line.number}: the comma in {quoted(texts[0])} may mark decimals or cells; use points"
            )
    return margins.labelled(replace(table, names=grid.names), grid)
