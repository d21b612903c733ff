"""Rows of cells between commas, semicolons, tabs, bars or spaces, as people and spreadsheets save them.

file = {title} [header] {row} {footer},    row = [label] numbers

What the file marks is followed; what it leaves open is refused, with the line.
"""

import re
from dataclasses import replace

import numpy as np

from ...arithmetic.backends import doubles
from ...errors import InputError, quoted
from ..cells import Cells
from ..lines import Line, content, find, is_comment, require_title, skipped, skipped_footer
from ..spelling import WORD_ROWS, are_words, bad_cell, has_failed, is_mangled, is_number
from ..table import Heading, Purpose, Table
from ..trimmings import split_footer, with_rules_as_comments
from . import margins, triplets
from .margins import Grid
from .rows import Row, find_delimiter, split_rows

_DTYPE = re.compile(r"(?:Name: .*, )?dtype: \w+\s*")  # dtype: float64, which pandas prints under a list
_WORD_AND_DECIMAL = re.compile(r"\s*[^\s=:]+ -?\d*\.\d\S*\s*")  # sigma 0.5, unlike the title h = 0.5
_GNUPLOT_HEADER = re.compile(r"# x y (?:z )?type\s*$")
_GNUPLOT_TYPE = re.compile(r"\s+[io]\s*$")
_SUMMARY = re.compile(r"(?:grand )?(?:totals?|sum|mean|average|avg|min|max)\W*", re.IGNORECASE)  # Total:
_HASHES = re.compile(r"#{3,}")  # ####, a spreadsheet's overflow
_ONE_COMMA_NUMBER = re.compile(r"-?\d+,\d+(?:[eE][+-]?\d+)?")  # 0,125: one number or two

# Where two readings remain, these choose between reading and refusing. A larger one refuses less, and risks more.
# They are judgements, not measurements.
_SMALL_MATRIX = 3  # columns; a wider line counts as a spoiled row with two words in it, a narrower with only one
_SHORT_LIST = 4  # rows; in a longer list it is hardly chance if the first number counts the others
_SHORT_PAIR = 6  # characters, as in -12,34; a longer line is more like one decimal than two whole numbers
_TRIPLET_ROWS = 4  # the most that a square table of triplets has, which is the only doubtful kind


def read(lines: list[Line], purpose: Purpose) -> Table:
    lines = with_rules_as_comments(lines)
    body = content(lines)
    body, footer = (body[:-1], []) if body and _DTYPE.fullmatch(body[-1].text) else split_footer(body)
    body = _without_gnuplot_types(body, lines)
    delimiter = find_delimiter(body)
    rows = margins.with_imaginary_units(split_rows(body, delimiter))
    titles, grid = margins.take_apart(rows, _first_data_row(rows, purpose), lines, purpose)
    for title in titles:
        _require_no_spoiled_row(title, grid, lines)
        require_title(title.line, title.cells)
    if grid.width == 1:
        _require_no_lost_entry(titles, grid, lines)
    if purpose != "matrix":
        _require_no_summary(grid)
    table = _numbers(grid) if purpose == "matrix" else _columns(grid)
    if purpose == "matrix":  # gnuplot parts the rows of a grid of points so
        _require_one_block(grid)
    _require_no_count(grid, table)
    if delimiter == "," and purpose == "matrix":
        _require_no_decimal_commas(grid)
    table = margins.labelled(table, grid)
    if purpose == "matrix":
        table = triplets.from_columns(table, [row.line for row in grid.rows], _indices_stand_out(grid)) or table
    passed_over = [*(title.line for title in titles), *filter(is_comment, lines)]
    return table.noted(*skipped(passed_over), *grid.notes, *skipped_footer(footer))


def _without_gnuplot_types(body: list[Line], lines: list[Line]) -> list[Line]:
    """gnuplot's `set table` ends each row with a letter for its range, which is no imaginary unit."""
    if find(lines, _GNUPLOT_HEADER) is None:
        return body
    return [Line(line.number, _GNUPLOT_TYPE.sub("", line.text)) for line in body]


def _first_data_row(rows: list[Row], purpose: Purpose) -> int:
    """It has only numbers, or numbers after a label if the next row has too; or it is a header of names."""
    for k, row in enumerate(rows):
        cells = row.filled
        below = rows[k + 1].filled if k + 1 < len(rows) else []
        is_labelled = len(below) == len(cells) > 1 and not is_number(below[0])
        numbers = cells[1:] + below[1:] if is_labelled else cells
        if all(map(is_number, cells)) or all(map(is_number, numbers)):
            return k
        if margins.is_header(rows[k : k + 2], purpose):
            return k
    for row in rows:
        require_title(row.line, row.cells)
    if not rows:
        raise InputError("it holds no numbers")
    raise InputError(f"line {rows[0].line.number} and those after it hold no numbers, or mix them with words")


def _looks_like_a_row(title: Row, grid: Grid, touches_the_data: bool) -> bool:
    """Whether a line is about as wide as the data, and nearly all its cells are numbers or damaged numbers."""
    cells = title.filled
    if grid.width == 1:
        is_one_bad_cell = len(cells) == 1 and (is_mangled(cells[0]) or cells[0] == "-")
        return is_one_bad_cell or (touches_the_data and bool(_WORD_AND_DECIMAL.fullmatch(title.line.text)))
    is_numbered_title = grid.width == len(grid.rows) == 2 and cells[-1].isdigit()  # Run 7, above a square
    is_as_wide = grid.width - 1 <= len(cells) <= grid.stop
    allowed_words = 2 if grid.width > _SMALL_MATRIX else 1
    is_numeric = sum(is_number(cell) or is_mangled(cell) for cell in cells) >= grid.width - allowed_words
    return touches_the_data and is_as_wide and is_numeric and not is_numbered_title


def _require_no_spoiled_row(title: Row, grid: Grid, lines: list[Line]) -> None:
    """Refuse a title that is more like a row of data with a bad cell."""
    line, cells = title
    touches_the_data = all(each.text.strip() for each in lines[line.number : grid.rows[0].line.number - 1])
    bad = [k for k, cell in enumerate(cells[: grid.stop]) if not is_number(cell) and (cell or k >= grid.start)]
    is_caption = line.text.rstrip().endswith(":")  # Julia's 2×2 Matrix{Float64}:
    if bad and not is_caption and _looks_like_a_row(title, grid, touches_the_data):
        later = [k for k in bad if k > 0]  # the first cell may be a label
        worst = next((k for k in bad if is_mangled(cells[k])), (later or bad)[0])
        raise bad_cell(line.number, worst, cells[worst])


def _require_no_lost_entry(titles: list[Row], grid: Grid, lines: list[Line]) -> None:
    """In one column, a spreadsheet's overflow looks like a comment, and its empty cell like a blank line."""
    among_titles = range(titles[0].line.number, grid.rows[0].line.number) if titles else range(0)
    for line in lines[: grid.rows[-1].line.number + 1]:
        text = line.text.strip()
        if _HASHES.fullmatch(text) or (text == '""' and line.number not in among_titles):
            raise bad_cell(line.number, 0, text.strip('"'))


def _require_no_summary(grid: Grid) -> None:
    """A spreadsheet's row of totals has a word in the first column, which may never be chosen and so never read."""
    labels = grid.first_column(grid.rows)
    are_ids = len(labels) > 1 and all(label.isdecimal() for label in labels[:-1])
    if _SUMMARY.fullmatch(labels[-1]) or (are_ids and labels[-1] and are_words(labels[-1:])):
        raise grid.rows[-1].line.refusal("it looks like a row of totals, and not of data; remove it")


def _numbers(grid: Grid) -> Table:
    """Insist on a full rectangle of numbers."""
    cells = Cells()
    first = grid.columns[0]
    width = len(grid.columns)
    are_adjacent = grid.columns == list(range(first, first + width))
    for row in grid.rows:
        if len(row.cells) < grid.stop or any(row.cells[grid.stop :]) or any(row.cells[: grid.start]):
            cells.table()  # an earlier fault comes first
            raise _ragged_row(row, grid)
        if are_adjacent:  # the usual case, at once for speed
            cells.add(row.line.number, row.cells[first : first + width], first)
        else:
            for column in grid.columns:
                cells.add(row.line.number, [row.cells[column]], column)
    names = grid.names and tuple(grid.names[column - grid.start].lower() for column in grid.columns)
    return replace(cells.table((len(grid.rows), width)), names=names)


def _columns(grid: Grid) -> Table:
    """With their headings. Under names, a column that is not all numbers is refused only if it is chosen."""

    def heading(column: int, fault: str = "") -> Heading:
        cells = (row.cell(column) for row in grid.rows[:WORD_ROWS])
        is_words = bool(fault) and are_words(cells)
        return Heading(grid.names[column - grid.start] if grid.names else "", column - grid.start, fault, is_words)

    try:
        return replace(_numbers(grid), headings=tuple(map(heading, grid.columns)))
    except InputError:
        faults = {column: _fault(grid, column) for column in grid.columns} if grid.names else {}
        good = [column for column, fault in faults.items() if not fault]
        if not good:
            raise
    table = _numbers(replace(grid, columns=good))
    values = np.repeat(table.values[:, :1] * 0, len(grid.columns), axis=1)
    values[:, [grid.columns.index(column) for column in good]] = table.values
    return replace(table, held=values, headings=tuple(heading(*each) for each in faults.items()))


def _fault(grid: Grid, column: int) -> str:
    try:
        _numbers(replace(grid, columns=[column]))
    except InputError as error:
        return str(error)
    return ""


def _ragged_row(row: Row, grid: Grid) -> InputError:
    """The error for a row that does not fit the grid."""
    cells = row.filled
    if bad := [cell for cell in cells if has_failed(cell) or not cell.strip(".")]:
        return bad_cell(row.line.number, row.cells.index(bad[0]), bad[0])
    if not any(map(is_number, cells)) or (row is grid.rows[-1] and not is_number(cells[0])):
        return row.line.refusal(
            "text stands among or below the data; make it a comment, and save several matrices separately"
        )
    count = "1 cell" if len(cells) == 1 else f"{len(cells)} cells"
    if row is grid.rows[0]:
        return row.line.refusal(
            f"it has {count} and the rows below it have {grid.width}; give every entry, or remove it if it is no data"
        )
    return InputError(
        f"line {row.line.number} has {count} and does not fit the table that starts on line "
        f"{grid.rows[0].line.number}, whose width is {grid.width}: give every entry, or remove a line that is not data"
    )


def _require_one_block(grid: Grid) -> None:
    """Refuse square blocks with blank lines between them."""
    numbers = [row.line.number for row in grid.rows]
    width = len(grid.columns)
    after_gaps = [k for k in range(1, len(numbers)) if numbers[k] > numbers[k - 1] + 1]
    if after_gaps and width > 1 and after_gaps == list(range(width, len(numbers), width)):
        raise InputError(f"a second square block starts at line {numbers[width]}: save several matrices separately")


def _require_no_count(grid: Grid, table: Table) -> None:
    """Refuse a first row n above n decimals, or n 2 above n points. A list that only falls may well start so."""
    count, width = table.shape
    first_row = [grid.rows[0].cells[column] for column in grid.columns]
    if count <= _SHORT_LIST or grid.header is not None or first_row != [str(count - 1), "2"][:width]:
        return
    has_decimals = any("." in row.cells[column] for row in grid.rows for column in grid.columns)
    if has_decimals and (width == 2 or np.diff(doubles(table.values[:, 0]).real).max() > 0):
        problem = "it may be data or the number of rows; remove it, or write it with decimal points"
        raise grid.rows[0].line.refusal(problem)


def _require_no_decimal_commas(grid: Grid) -> None:
    """Refuse two columns of whole numbers that may be one list with decimal commas."""
    if grid.width != 2 or len(grid.rows) == 2 or grid.header is not None:
        return
    texts = [row.line.text.strip() for row in grid.rows]
    if all(map(_ONE_COMMA_NUMBER.fullmatch, texts)) and (grid.side or max(map(len, texts)) > _SHORT_PAIR):
        raise InputError(
            f"line {grid.rows[0].line.number}: the comma in {quoted(texts[0])} may mark decimals or cells; use points"
        )


def _indices_stand_out(grid: Grid) -> bool:
    """Whether the first two columns have only digits, while the next two have a decimal point."""
    rows = [row.cells for row in grid.rows[:_TRIPLET_ROWS]]
    are_whole = all(cell.isdecimal() for row in rows for cell in row[:2])
    return are_whole and any("." in cell for row in rows for cell in row[2:4])
