"""The margins of delimited text: a header of names or indices, and a first column of labels."""

import re
import warnings
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...errors import InputError, Note, quoted
from ..cells import complaint, has_failed, is_mangled
from ..lines import Line, is_comment, is_number
from ..table import Purpose, Table

Labels = tuple[int, ...]
_IF_MISREAD = {"a header": "if it is data, write it with decimal points", "data": "if it is a header, remove it"}


class Row(NamedTuple):
    line: Line
    cells: list[str]


@dataclass
class Grid:
    """Each of `rows` fills the cells start…stop − 1, of which `columns` are the data."""

    rows: list[Row]
    start: int
    stop: int
    columns: list[int]
    header: Labels | None = None  # empty for a header of names
    side: Labels | None = None
    names: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()  # how a first row of whole numbers was read

    @property
    def width(self) -> int:
        return self.stop - self.start


def names_coordinates(cells: list[str]) -> bool:
    names = [cell.lower() for cell in cells]
    return names.count("x") == names.count("y") == 1 and not any(map(is_number, cells)) and len(cells) < 50


def _indices(cells: list[str], marked: bool = False) -> Labels | None:
    """The cells as labels: distinct integers that fill a range, perhaps without 0. With points, only signed modes,
    unless an empty corner has `marked` them."""
    spelled = marked or all(re.fullmatch(r"[+-]?[0-9]{1,6}", cell) for cell in cells)
    if len(cells) < 2 or not all(
        re.fullmatch(r"[+-]?[0-9]{1,6}(?:\.[0-9]*)?(?:[eE]\+0+[0-5])?", cell) for cell in cells
    ):
        return None
    values = [float(cell) for cell in cells]
    labels = tuple(map(int, values))
    low, high = min(labels), max(labels)
    if (
        list(labels) != values
        or len(set(labels)) != len(labels)
        or high - low + 1 - (low < 0 < high and 0 not in labels) != len(labels)
    ):
        return None
    return labels if spelled and low in (0, 1) or low + high in (0, -1) and (spelled or len(labels) > 2) else None


def _extent(rows: list[Row]) -> tuple[int, int]:
    """The cells that most of the first rows fill. Empty margins do not count."""
    spans = [[j for j, cell in enumerate(row.cells) if cell] for row in rows[:9]]
    return sorted(span[0] for span in spans)[(len(spans) - 1) // 2], sorted(span[-1] for span in spans)[
        len(spans) // 2
    ] + 1


def take_apart(rows: list[Row], first: int, lines: list[Line], purpose: Purpose) -> tuple[list[Row], Grid]:
    """The titles and the grid, given the first row that can be data."""
    above, body = rows[:first], rows[first:]
    if names_coordinates(body[0].cells) and len(body) > 1:
        units = int(len(body) > 2 and not any(map(is_number, body[1].cells)))
        above, body = [*above, *body[1 : 1 + units], body[0]], body[1 + units :]
    start, stop = _extent(body[1:] or body)
    if above and len(above[-1].cells) == len(body[0].cells) > stop and all(above[-1].cells[1:]) and above[-1].cells[-1]:
        raise InputError(f"line {body[0].line.number}, cell {stop + 1}: {complaint(body[0].cells[stop])}")
    firsts = [row.cells[start] if start < len(row.cells) else "" for row in body]
    has_words = (
        len(body) > 1
        and stop - start > 1
        and all(c and not is_number(c) and not (has_failed(c) or is_mangled(c) and len(body) < 4) for c in firsts[1:])
    )
    if has_words and re.fullmatch(r"\[\d+\]", firsts[1]):
        raise body[0].line.refusal("this is a list that R wrapped; save it with write.csv")
    grid = Grid(body, start, stop, list(range(start + has_words, stop)))
    if len(body) > 1 and _take_header(grid, body[0], body[1:], has_words, purpose):
        grid.rows = body[1:]
    elif above and (_take_header(grid, above[-1], body, has_words, purpose) or _take_names(grid, above[-1].cells)):
        above = above[:-1]
    elif comments := [
        line for line in lines[max(body[0].line.number - 2, 0) : body[0].line.number - 1] if is_comment(line)
    ]:
        _take_names(grid, re.split(r"[\s,;]+", comments[0].text.strip("#%/! \t")))
    if not has_words:
        _take_side(grid, purpose)
    if grid.names is not None:
        named = dict(zip(range(start, stop), grid.names))
        if names_coordinates(list(grid.names)):
            axes = [j for name in "xy" for j in named if named[j] == name]
            others = [j for j in grid.columns if j not in axes and is_number((grid.rows[0].cells + [""] * stop)[j])]
            grid.columns = axes + others if purpose == "columns" else axes
        grid.names = tuple(named[j] for j in grid.columns)
    if not grid.columns:
        raise InputError(f"line {body[0].line.number}, cell 1: {complaint(firsts[0])}")
    return above, grid


def _take_names(grid: Grid, cells: list[str]) -> bool:
    """A word over each column, or over each but a first one of labels."""
    names = [cell.lower() for cell in (cells[grid.start : grid.stop] if len(cells) >= grid.stop else ["", *cells])]
    if len(names) != grid.width or any(cells[grid.stop :]) or grid.width == 1 or not all(names[1:]):
        return False
    if any(is_number(name) or has_failed(name) or re.match(r"[-+.]*\d", name) for name in names):
        return False
    if len(cells) < grid.stop and not _indices(
        [row.cells[grid.start] for row in grid.rows[:50] if row.cells[grid.start :]]
    ):
        return False
    grid.names, grid.header = tuple(names), ()
    return True


def _take_header(grid: Grid, row: Row, body: list[Row], has_words: bool, purpose: Purpose) -> bool:
    """A row of column indices, above a square matrix or a labelled list."""
    cells = row.cells[grid.start : grid.stop]
    if any(row.cells[grid.stop :]) or not cells or has_failed(cells[0]):
        return False
    side = _indices([each.cells[grid.start] if each.cells[grid.start :] else "" for each in body])
    if len(cells) == grid.width - 1 or not is_number(cells[0]):  # an empty corner, or a word in it
        over = cells[len(cells) == grid.width :]
        labels = (0,) if over == ["0"] else _indices(over)
        fits = labels is not None and len(over) == grid.width - 1 and len(over) in (len(body), 1, 2)
        if (
            fits
            and side is None
            and not has_words
            and len(over) in (len(cells), len(row.cells) - 1)
            and not "".join(cells[: -len(over)])
        ):
            wrong = next((each for each in body if not re.fullmatch(r"[+-]?\d+", each.cells[grid.start])), None)
            raise (wrong or row).line.refusal("under a header of indices, each row must start with its own index")
        if fits and has_words and len(cells) == grid.width and _is_like_the_labels(cells[0], body, grid.start):
            return False
        grid.header = labels if fits and (side is not None or has_words) else None
        if grid.header is not None and has_words and len(cells) == grid.width and cells[0]:
            _tell(grid, row, "a header", is_in_doubt=len(over) < 3)
            return True
    elif len(cells) == grid.width == len(body) and purpose == "matrix" and (grid.width > 2 or not _is_spaced(row)):
        grid.header = _indices(cells)
        if grid.header is not None and not _is_plainly_a_header(grid.header, row, body):
            _tell(grid, row, "a header", is_in_doubt=True)
            return True
    elif len(cells) == grid.width and (len(cells) == len(body) or len(cells) == 2 < len(body) and side is None):
        return _take_column_numbers(grid, row, body)
    elif len(cells) == grid.width > 3 and side is not None and side == _indices(cells[1:]):  # a number in the corner
        grid.header = side
    if grid.header is not None:
        _tell(grid, row, "a header", is_in_doubt=False)
    return grid.header is not None


def _is_like_the_labels(cell: str, body: list[Row], column: int) -> bool:
    """Whether a word differs from those below it in its digits only, as s0 does from s1."""
    stems = {re.sub(r"\d+", "0", label) for label in (cell, body[0].cells[column])}
    return len(stems) == 1


def _is_spaced(row: Row) -> bool:
    return not re.search(r"[,;|\t]", row.line.text)


def _has_integers(body: list[Row]) -> bool:
    """Whether the data spells a number as a header would. pandas gives every float a decimal point."""
    return any(re.fullmatch(r"[+-]?[0-9]+", cell) for row in body for cell in row.cells)


def _is_plainly_a_header(labels: Labels, row: Row, body: list[Row]) -> bool:
    """Above a square matrix. Three rows of two numbers may as well be a triangle."""
    is_as_pandas_writes = list(labels) == sorted(labels) and not _is_spaced(row)
    return len(labels) > 2 and (is_as_pandas_writes or not _has_integers(body))


def _take_column_numbers(grid: Grid, row: Row, body: list[Row]) -> bool:
    """The row 0, 1 above points is the header of pandas, or the point (0, 1). Its spelling decides."""
    if row.cells[grid.start : grid.stop] != [str(k) for k in range(grid.width)]:
        return False
    has_integers, is_spaced = _has_integers(body), _is_spaced(row)
    if has_integers or is_spaced:
        _tell(grid, row, "data", is_in_doubt=not (has_integers and is_spaced))
        return False
    grid.header = tuple(range(grid.width))
    _tell(grid, row, "a header", is_in_doubt=True)
    return True


def _tell(grid: Grid, row: Row, reading: str, is_in_doubt: bool) -> None:
    """Note how a row was read. A doubt is a warning too, since a polygon or an array comes with no report."""
    note = f"line {row.line.number}, {quoted(row.line.text.strip(), 40)}, was read as {reading}"
    grid.notes = (f"{note}: {_IF_MISREAD[reading]}" if is_in_doubt else note,)
    if is_in_doubt:
        warnings.warn(grid.notes[0], Note, stacklevel=2)


def _take_side(grid: Grid, purpose: Purpose) -> None:
    """A first column of indices, beside a square matrix or a list, or under an empty corner."""
    count, rest = len(grid.rows), grid.width - 1
    has_corner = grid.header is not None and (len(grid.header) == rest or bool(grid.names and not grid.names[0]))
    side = _indices([row.cells[grid.start] if row.cells[grid.start :] else "" for row in grid.rows], has_corner)
    is_list = (
        rest == 1
        and purpose in ("matrix", "values")
        and (count > 2 or grid.header == ())
        and side == tuple(sorted(side or ()))
    )
    is_square = purpose == "matrix" and rest == count and not (count in (2, 3) and side and _may_be_triplets(grid))
    if side is not None and (is_square or has_corner or is_list) and not (grid.names and grid.names[0] in ("x", "y")):
        grid.side, grid.columns = side, grid.columns[1:]


def _may_be_triplets(grid: Grid) -> bool:
    return bool(grid.names and grid.names[:2] in (("i", "j"), ("row", "col"), ("row", "column")))


def labelled(table: Table, grid: Grid) -> Table:
    """Keep labels that are modes, with the rows in the order of the columns. Labels from 0 or 1 only count."""
    if grid.side is not None and table.shape[1] == 1 and grid.header != (0,):
        return replace(table, held=table.values.ravel())
    header, side = (labels if labels and min(labels) < 0 else None for labels in (grid.header, grid.side))
    if header and side and header != side:
        if sorted(header) != sorted(side):
            raise InputError("its row labels and column labels name different modes: give the same ones")
        table = replace(table, held=table.values[[side.index(label) for label in header]])
    return replace(table, labels=header or side)
