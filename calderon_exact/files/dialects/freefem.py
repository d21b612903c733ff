"""What FreeFEM's `<<` writes: an array, a vector or a sparse matrix."""

from dataclasses import replace

from ..cells import Cells, integers, words
from ..lines import Line, content, find, passed_over, require_titles
from ..table import Table, Variables, only
from . import triplets


def read(lines: list[Line]) -> Variables | None:
    if (start := find(lines, r"# +(?:HashMatrix|Sparse) Matrix")) is not None:
        require_titles(lines[:start])
        return only(_sparse(lines[start], content(lines[start:]), "Morse" in lines[start].text))
    body = content(lines)
    # The sizes end with a tab, and each later line starts with one. An editor may have trimmed the first tab.
    start = find(body, r"\t")
    if not start or len(sizes := body[start - 1].text.split()) not in (1, 2) or "\t" in body[start - 1].text.rstrip():
        return None
    below, tabs = body[start].text, body[start - 1].text.count("\t")
    is_counted = all(size.isdigit() for size in sizes) and (below.startswith("\t ") or len(sizes) == 1)
    if tabs > 1 or not (is_counted or tabs and (below.startswith("\t ") or below.count("\t") > 1)):
        return None
    return only(_dense(body[start - 1], body[start:]).noted(*passed_over(lines, body[start - 1].number)))


def _dense(head: Line, body: list[Line]) -> Table:
    shape, cells = tuple(integers(head.number, head.text.split())), Cells()
    for line in body:
        row = words(line.text)
        if len(row) != shape[1] if len(shape) == 2 else len(cells) + len(row) > shape[0]:
            raise line.refusal(f"it does not fit the size on line {head.number}; save one array to a file")
        cells.add(line.number, row)
    table = cells.table()
    if (len(body) if len(shape) == 2 else len(cells)) != shape[0]:
        raise head.refusal(f"this size does not fit the {len(cells)} numbers below it; save the array again")
    return replace(table, held=table.values.reshape(shape))


def _sparse(banner: Line, body: list[Line], is_morse: bool) -> Table:
    """Morse's form is n, m, half, nnz and counts from 1. The other is n, m, nnz, half, fortran, … and counts from 0."""
    sizes = integers(body[0].number, body[0].text.split()) if body else []
    if len(sizes) != 4 if is_morse else len(sizes) < 5:
        raise banner.refusal("the line of sizes that should follow is missing or damaged; save the matrix again")
    (half, count), base = (sizes[2:4], 1) if is_morse else (sizes[3:1:-1], sizes[4])
    rows, columns, table = triplets.entries(body[1:])
    if len(rows) != count:
        raise body[0].refusal(f"it should hold {count} entries and has {len(rows)}; save the matrix again")
    table = table.scattered(rows - base, columns - base, (sizes[0], sizes[1]))
    if half and "(" in body[-1].text:
        raise body[0].refusal("half a complex matrix may be symmetric or Hermitian; save it whole")
    return triplets.mirrored(table) if half else table
