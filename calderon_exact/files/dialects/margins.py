"""The margins of delimited text: a header of names or indices, and a first column of labels.

     ,  -1,   0,   1      the corner, then the header
   -1, 1.0, 0.0, 0.5
    0, 0.0, 0.0, 0.0      the side, then the data

Each function `_take_…` tests one form of margin, and records it in the grid if it is there.
"""

import re
import warnings
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median_high, median_low
from typing import Literal, TypeAlias

import numpy as np

from ...errors import InputError, Note
from ..columns.names import axis_of, coordinates, is_reference
from ..lines import Line, is_comment
from ..spelling import PAIR, bad_cell, has_failed, is_mangled, is_number
from ..table import Purpose, RowIds, Table
from .rows import Row, is_square_of_numbers
from .triplets import INDEX_NAMES

Labels: TypeAlias = tuple[int, ...]

_INTEGER = re.compile(r"[+-]?[0-9]+")  # -3
_INDEX = re.compile(r"[+-]?[0-9]{1,6}")  # the same, below a million, which is the limit of points
_INDEX_AS_DECIMAL = re.compile(_INDEX.pattern + r"(?:\.[0-9]*)?(?:[eE]\+0+[0-5])?")  # -3.000e+00
_START_OF_NUMBER = re.compile(r"[-+.]*\d")  # of -1.5x
_DIGITS = re.compile(r"\d+")  # the 12 in s12
_R_POSITION = re.compile(r"\[\d+\]")  # [7], with which R starts each line of a list
_DELIMITER = re.compile(r"[,;|\t]")  # the comma in 0,1
_BETWEEN_NAMES = (re.compile(r"[\s,;]+"), re.compile(r"\s*[,;\t]\s*|\s{2,}"))  # in a comment; names may hold a space
_LEAD_IN = re.compile(r"^(?:columns?|cols|variables|fields|format|data)\s*[:=]", re.IGNORECASE)  # VARIABLES =
_COLUMN_NUMBER = re.compile(r"(?<![^\s,;])(?:\d+[:=]|\[\d+\])\s*(?=[^\W\d])")  # the 1: of 1:x
_FORMULA_OR_PROSE = re.compile(r"^[xy] +(?:[-+*/=]|and|vs\.?|by) +[xy]$", re.IGNORECASE)  # x + y, not three names
_CAPTION_WORD = re.compile(r"results?|solution|output|data|mesh|grid|points|coordinates", re.IGNORECASE)  # Results x y
_NAME = re.compile(r"[^\W\d]\S*(?: ?[(\[].*[)\]])?")  # u_exact, or u (exact)
_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]")  # (mm)

_SAMPLE_ROWS = 9  # whose majority sets the width; odd, and enough to outvote a few damaged rows
_SAMPLE_LABELS = 50  # tested for being indices, so that the test is quick on a long list
_MOST_NAMES = 50  # in a header that names x and y; a longer line of words is taken as prose
_SOLUTION_WIDTH = 3  # x, y and the value
_FEW_ROWS = 4  # in fewer, labels such as 1a are more likely damaged numbers
_IF_MISREAD = {"a header": "if it is data, write it with decimal points", "data": "if it is a header, remove it"}


@dataclass
class Grid:
    """Each of `rows` fills the cells start…stop − 1, of which `columns` are the data."""

    rows: list[Row]
    start: int
    stop: int
    columns: list[int]
    has_word_labels: bool  # in the first column
    header: Labels | None = None  # empty for a header of names
    side: Labels | None = None
    names: tuple[str, ...] | None = None  # of the cells start…stop − 1, as written
    notes: tuple[str, ...] = ()  # how a first row of whole numbers was read

    @property
    def width(self) -> int:
        return self.stop - self.start

    def first_column(self, rows: list[Row]) -> list[str]:
        return [row.cell(self.start) for row in rows]

    def note_reading(self, row: Row, reading: Literal["a header", "data"], is_in_doubt: bool) -> None:
        """Note how a row was read. A doubt is a warning too, since a polygon or an array comes with no report."""
        note = f"line {row.line.number}, {row.line.shown}, was read as {reading}"
        self.notes = (f"{note}: {_IF_MISREAD[reading]}" if is_in_doubt else note,)
        if is_in_doubt:
            warnings.warn(self.notes[0], Note, stacklevel=2)


def names_coordinates(cells: list[str]) -> bool:
    """Whether these are names, of which one is x and one is y, in any spelling."""
    return len(cells) < _MOST_NAMES and not any(map(is_number, cells)) and coordinates(cells) is not None


def is_header(rows: list[Row], purpose: Purpose) -> bool:
    """Whether the first of two rows names x and y; or, where columns may be chosen, is words over numbers and words."""
    cells = rows[0].cells
    if names_coordinates(cells):
        return True
    if purpose == "matrix" or len(rows) < 2 or len(rows[1].cells) != len(cells):
        return False
    are_names = not any(is_number(cell) or is_mangled(cell) for cell in cells)
    return are_names and 1 < sum(map(is_number, rows[1].cells)) < len(cells)


def as_labels(cells: list[str], is_marked: bool = False) -> Labels | None:
    """The cells as labels: distinct integers that fill 0…n, 1…n, −n…n or −n…n−1, the last two perhaps without 0.

    Written with decimal points, only three or more signed modes count, unless an empty corner has marked them.
    """
    if len(cells) < 2 or not all(map(_INDEX_AS_DECIMAL.fullmatch, cells)):
        return None
    labels = tuple(int(float(cell)) for cell in cells)
    low, *_, high = sorted(labels)
    lacks_zero = low < 0 < high and 0 not in labels
    fills_a_range = len(set(labels)) == len(labels) == (high - low if lacks_zero else high - low + 1)
    if not fills_a_range or labels != tuple(map(float, cells)):
        return None
    are_plain = is_marked or all(map(_INDEX.fullmatch, cells))
    are_counted = low in (0, 1) and are_plain
    are_modes = low + high in (0, -1) and (are_plain or len(labels) > 2)
    return labels if are_counted or are_modes else None


def with_imaginary_units(rows: list[Row]) -> list[Row]:
    """A bare i or j is a name in a margin. In a full square of numbers it is the imaginary unit, and becomes 1i."""
    if not rows or len(rows[0].cells) != len(rows):
        return rows
    top = rows[0].cells
    side = [row.cells[0] for row in rows[1:]]
    units = {"i", "j"}.intersection(cell.lower() for cell in top + side)
    if len(units) != 1 or not is_square_of_numbers(rows):
        return rows
    if not is_number(top[0]) and as_labels(side):  # it is the corner above indices
        return rows
    return [Row(row.line, ["1i" if cell.lower() in units else cell for cell in row.cells]) for row in rows]


def take_apart(rows: list[Row], first: int, lines: list[Line], purpose: Purpose) -> tuple[list[Row], Grid]:
    """The titles and the grid, given the first row that can be data."""
    above = rows[:first]
    body = rows[first:]
    if is_header(body[:2], purpose):
        if len(body) == 1:
            raise body[0].line.refusal("no row of data follows this header; save the table again")
        if len(body) > 2 and not any(map(is_number, body[1].cells)):  # a row of units, which counts as a title
            above.append(body.pop(1))
        above.append(body.pop(0))
    grid = _bare_grid(body, above, purpose)
    if len(body) > 1 and _take_indices(grid, body[0], body[1:], purpose):
        grid.rows = body[1:]
    elif above and (_take_indices(grid, above[-1], body, purpose) or _take_names(grid, above[-1].cells)):
        above.pop()
    else:
        _take_names_from_remarks(grid, lines[: body[0].line.number - 1], purpose)
    _require_no_lost_result(grid, lines[: body[0].line.number - 1])
    if not grid.has_word_labels:
        _take_side(grid, purpose)
    names = [name.lower() for name in grid.names or ()]
    if purpose == "matrix" and names.count("x") == names.count("y") == 1:  # c1, c2, c3 may well head a matrix
        grid.columns = [grid.start + names.index(axis) for axis in "xy"]
    if not grid.columns:
        raise bad_cell(body[0].line.number, 0, body[0].cell(grid.start))
    return above, grid


def _bare_grid(body: list[Row], above: list[Row], purpose: Purpose) -> Grid:
    """The cells that most rows fill, before any header is known. Empty margins count only under a name."""
    sample = (body[1:] or body)[:_SAMPLE_ROWS]  # the first row may be a header
    filled = [[j for j, cell in enumerate(row.cells) if cell] for row in sample]
    start = median_low(columns[0] for columns in filled)
    stop = median_high(columns[-1] for columns in filled) + 1
    if above and len(above[-1].cells) == len(body[0].cells) > stop and all(above[-1].cells[1:]):
        if purpose == "matrix" or not names_coordinates(above[-1].cells):
            raise bad_cell(body[0].line.number, stop, body[0].cells[stop])
        stop = len(above[-1].cells)  # such a column is refused only if it is chosen
    labels = [row.cell(start) for row in body[1:]]
    is_damage = is_mangled if len(body) < _FEW_ROWS else has_failed
    are_words = all(label and not is_number(label) and not is_damage(label) for label in labels)
    has_word_labels = bool(labels) and stop - start > 1 and are_words
    if has_word_labels and _R_POSITION.fullmatch(labels[0]):
        raise body[0].line.refusal("this is a list that R wrapped; save it with write.csv")
    return Grid(body, start, stop, list(range(start + 1 if has_word_labels else start, stop)), has_word_labels)


def _require_no_lost_result(grid: Grid, above: list[Line]) -> None:
    """A solver that failed leaves its column empty. The known answer beside it must not be judged in its place."""
    line = next((each for each in reversed(above) if each.text.strip()), None)
    if line is None:
        return
    text = line.text.strip("#%/! \t").replace('"', "")
    names = [name.strip() for name in _DELIMITER.split(text) if name.strip()]
    if text.lower().split()[:2] == ["x", "y"]:
        names = _with_units(text.split())
    are_names = all(_NAME.fullmatch(name) for name in names)  # and not a title such as "exact values, 30 digits"
    if are_names and len(names) > grid.width and any(map(is_reference, names)):
        raise line.refusal(
            f"it names {len(names)} columns with a known answer among them, and the rows fill only {grid.width}; "
            "give every entry, or remove the empty column"
        )


def _take_names_from_remarks(grid: Grid, remarks: list[Line], purpose: Purpose) -> None:
    """From the nearest title or comment that names x and y; or else from a comment right above the data."""
    if purpose != "matrix" and any(_take_axes(grid, line) for line in reversed(remarks)):
        return
    if remarks and is_comment(remarks[-1]):
        _take_names(grid, _names_in_comment(remarks[-1], grid))


def _take_axes(grid: Grid, line: Line) -> bool:
    """A name for each column; or y, x and then the words for the others. y before x is never passed over."""
    cells = _names_in_comment(line, grid)
    if not names_coordinates(cells):
        return False
    is_caption = bool(_CAPTION_WORD.fullmatch(cells[0]))
    if len(cells) == grid.width and not is_caption and _take_names(grid, cells):
        return True
    axes = [axis_of(cell) for cell in cells]
    if (1, 0) not in pairwise(axes) or grid.width < 2:
        return False
    if axes[:2] != [1, 0] or grid.width != _SOLUTION_WIDTH or len(cells) < grid.width:
        raise line.refusal("it names y before x, but has no one name for each column; give it those, or remove it")
    return _take_names(grid, [*cells[:2], " ".join(cells[2:])])


def _names_in_comment(line: Line, grid: Grid) -> list[str]:
    """As numpy.savetxt, gnuplot, Tecplot and COMSOL write them."""
    text = _LEAD_IN.sub("", line.text.strip("#%/! \t").replace('"', " ")).strip()
    text = _COLUMN_NUMBER.sub("", text)
    if _FORMULA_OR_PROSE.search(text):
        return []
    splittings = [between.split(text) for between in _BETWEEN_NAMES]
    return next((names for names in map(_with_units, splittings) if len(names) == grid.width), splittings[0])


def _with_units(cells: list[str]) -> list[str]:
    """Spaces may have parted a name from its unit in brackets."""
    names: list[str] = []
    for cell in cells:
        if names and _UNIT.fullmatch(cell):
            names[-1] += f" {cell}"
        else:
            names.append(cell)
    return names


def _take_names(grid: Grid, cells: list[str]) -> bool:
    """A word over each column, or over each but a first one of indices."""
    cells = _with_units(cells) if len(cells) > grid.stop else cells
    lacks_corner = len(cells) < grid.stop
    names = ["", *cells] if lacks_corner else cells[grid.start : grid.stop]
    inner_names = names[1:-1] if names_coordinates(cells) and not lacks_corner else names[1:]  # an index may come last
    fits = len(names) == grid.width > 1 and all(inner_names) and not any(cells[grid.stop :])
    if not fits or any(is_number(name) or has_failed(name) or _START_OF_NUMBER.match(name) for name in names):
        return False
    first_cells = grid.first_column(grid.rows[:_SAMPLE_LABELS])
    are_row_names = names_coordinates(cells) and all(map(_INDEX.fullmatch, first_cells))  # R's, after a filter
    if lacks_corner and not (as_labels(first_cells) or are_row_names):
        return False
    grid.names = tuple(name.replace(PAIR, ",") for name in names)
    grid.header = ()
    return True


def _take_indices(grid: Grid, row: Row, body: list[Row], purpose: Purpose) -> bool:
    """A row of column indices, above a square matrix or a labelled list."""
    cells = row.cells[grid.start : grid.stop]
    if any(row.cells[grid.stop :]) or not cells or has_failed(cells[0]):
        return False
    side = as_labels(grid.first_column(body))
    is_square = len(cells) == grid.width == len(body)
    heads_points = len(cells) == grid.width == 2 < len(body) and side is None
    heads_a_solution = purpose != "matrix" and cells == [str(k) for k in range(grid.width)] and not _is_spaced(row)
    if len(cells) == grid.width - 1 or not is_number(cells[0]):
        _take_indices_after_corner(grid, row, body, side)
    elif is_square and purpose == "matrix" and (grid.width > 2 or not _is_spaced(row)):
        _take_indices_above_square(grid, row, body)
    elif is_square or heads_points or heads_a_solution:
        _take_column_numbers(grid, row, body)
    elif len(cells) == grid.width > 3 and side is not None and side == as_labels(cells[1:]):
        grid.header = side  # the corner holds a number; with only two labels the match could be chance
        grid.note_reading(row, "a header", is_in_doubt=False)
    return grid.header is not None


def _take_indices_after_corner(grid: Grid, row: Row, body: list[Row], side: Labels | None) -> None:
    """The corner is missing, empty or a word. Below it, each row must have a label."""
    cells = row.cells[grid.start : grid.stop]
    corner, *indices = cells if len(cells) == grid.width else ["", *cells]
    labels = (0,) if indices == ["0"] else as_labels(indices)  # pandas heads a list with 0
    is_from_pandas = not corner and labels == tuple(range(len(indices)))
    if labels is None or len(indices) != grid.width - 1 or not (len(indices) in (len(body), 1, 2) or is_from_pandas):
        return  # it heads neither a square, nor a list, nor points
    if side is None and not grid.has_word_labels:
        if not corner and len(indices) in (len(cells), len(row.cells) - 1):
            wrong = next((each for each in body if not _INTEGER.fullmatch(each.cell(grid.start))), row)
            raise wrong.line.refusal("under a header of indices, each row must start with its own index")
        return
    may_be_a_label = grid.has_word_labels and bool(corner)
    if may_be_a_label and _DIGITS.sub("0", corner) == _DIGITS.sub("0", body[0].cell(grid.start)):
        return  # it differs from the label below it in its digits only, as s0 does from s1
    grid.header = labels
    grid.note_reading(row, "a header", is_in_doubt=may_be_a_label and len(indices) <= 2)


def _take_indices_above_square(grid: Grid, row: Row, body: list[Row]) -> None:
    """There is no corner. Three rows of two numbers may as well be a triangle, so they leave a doubt."""
    grid.header = as_labels(row.cells[grid.start : grid.stop])
    if grid.header is not None:
        is_as_pandas_writes = list(grid.header) == sorted(grid.header) and not _is_spaced(row)
        is_plain = grid.width > 2 and (is_as_pandas_writes or not _has_integers(body))
        grid.note_reading(row, "a header", is_in_doubt=not is_plain)


def _take_column_numbers(grid: Grid, row: Row, body: list[Row]) -> None:
    """The row 0, 1 above points is the header of pandas, or the point (0, 1). Its spelling decides."""
    if row.cells[grid.start : grid.stop] != [str(k) for k in range(grid.width)]:
        return
    signs_of_data = (_has_integers(body), _is_spaced(row))
    grid.header = None if any(signs_of_data) else tuple(range(grid.width))
    grid.note_reading(row, "data" if any(signs_of_data) else "a header", is_in_doubt=not all(signs_of_data))


def _is_spaced(row: Row) -> bool:
    return not _DELIMITER.search(row.line.text)


def _has_integers(body: list[Row]) -> bool:
    """Whether the data spells a number as a header would. pandas gives every float a decimal point."""
    return any(_INTEGER.fullmatch(cell) for row in body for cell in row.cells)


def _take_side(grid: Grid, purpose: Purpose) -> None:
    """A first column of indices, beside a square matrix or a list, or under an empty corner."""
    count = len(grid.rows)
    data_width = grid.width - 1
    names = tuple(name.lower() for name in grid.names or ())
    first_name = names[0] if names else None
    has_corner = grid.header is not None and (len(grid.header) == data_width or first_name == "")
    side = as_labels(grid.first_column(grid.rows), is_marked=has_corner)
    if side is None or first_name in ("x", "y") or (names and purpose != "matrix"):  # names are chosen from later
        return
    is_two_by_two = count == 2 and grid.header != ()  # a matrix, rather than a list of two
    is_list = data_width == 1 and purpose in ("matrix", "values") and not is_two_by_two and list(side) == sorted(side)
    may_be_triplets = count in (2, 3) and names[:2] in INDEX_NAMES
    is_square = purpose == "matrix" and data_width == count and not may_be_triplets
    if is_square or has_corner or is_list:
        grid.side = side
        grid.columns = grid.columns[1:]


def labelled(table: Table, grid: Grid) -> Table:
    """Keep labels that are modes, with the rows in the order of the columns. Labels from 0 or 1 only count."""
    if grid.side is not None and table.shape[1] == 1:
        table = replace(table, row_ids=RowIds("", np.array(grid.side)))
    if grid.side is not None and table.shape[1] == 1 and grid.header != (0,):
        return table.reshaped((-1,))
    header, side = (labels if labels and min(labels) < 0 else None for labels in (grid.header, grid.side))
    if header and side and header != side:
        if sorted(header) != sorted(side):
            raise InputError("its row labels and column labels name different modes: give the same ones")
        table = replace(table, held=table.values[[side.index(label) for label in header]])
    return replace(table, labels=header or side)
