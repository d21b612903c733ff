"""What FreeFEM's `<<` writes: an array, a vector or a sparse matrix."""

import re

from ..cells import Cells, integers
from ..lines import Line, content, find, passed_over, require_titles
from ..table import Table, Variables, only
from . import triplets

_SPARSE_BANNER = re.compile(r"# +(?:HashMatrix|Sparse) Matrix")  # "# Sparse Matrix (Morse)"
_INDENTED = re.compile(r"\t")  # each line of a dense array's entries
# The numbers on the first line of a sparse matrix. The newer form has more after these.
_MORSE_SIZES = ("rows", "columns", "is_half", "count")
_HASH_SIZES = ("rows", "columns", "count", "is_half", "first_index")


def read(lines: list[Line]) -> Variables | None:
    if (start := find(lines, _SPARSE_BANNER)) is not None:
        require_titles(lines[:start])
        return only(_sparse(lines[start], content(lines[start:])))
    body = content(lines)
    start = find(body, _INDENTED)
    if not start or not _states_sizes(body[start - 1].text, below=body[start].text):
        return None
    return only(_dense(body[start - 1], body[start:]).noted(*passed_over(lines, body[start - 1])))


def _states_sizes(head: str, below: str) -> bool:
    """One or two sizes end with a tab, which an editor may have trimmed. A matrix's rows start with tab and space."""
    sizes = head.split()
    if len(sizes) not in (1, 2) or "\t" in head.rstrip() or head.count("\t") > 1:
        return False
    is_counted = all(size.isdigit() for size in sizes) and (below.startswith("\t ") or len(sizes) == 1)
    has_the_tabs = "\t" in head and (below.startswith("\t ") or below.count("\t") > 1)
    return is_counted or has_the_tabs


def _dense(head: Line, body: list[Line]) -> Table:
    """A matrix has a row on each line. A vector is wrapped."""
    shape = tuple(integers(head))
    is_matrix = len(shape) == 2
    problem = f"it does not fit the size on line {head.number}; save one array to a file"
    cells = Cells()
    for line in body:
        cells.add_words([line], shape[1] if is_matrix else None, problem)
        if not is_matrix and len(cells) > shape[0]:
            raise line.refusal(problem)
    table = cells.table()
    if len(body if is_matrix else cells) != shape[0]:
        raise head.refusal(f"this size does not fit the {len(cells)} numbers below it; save the array again")
    return table.reshaped(shape)


def _sparse(banner: Line, body: list[Line]) -> Table:
    names = _MORSE_SIZES if "Morse" in banner.text else _HASH_SIZES
    numbers = integers(body[0]) if body else []
    if len(numbers) < len(names) or (names == _MORSE_SIZES and len(numbers) > len(names)):
        raise banner.refusal("the line of sizes that should follow is missing or damaged; save the matrix again")
    head, *listed = body
    stated = dict(zip(names, numbers))
    entries = triplets.read(listed)
    if len(listed) != stated["count"]:
        raise head.refusal(f"it should hold {stated['count']} entries and has {len(listed)}; save the matrix again")
    if stated["is_half"] and "(" in body[-1].text:
        raise head.refusal("half a complex matrix may be symmetric or Hermitian; save it whole")
    entries = entries.mirrored() if stated["is_half"] else entries
    return entries.matrix((stated["rows"], stated["columns"]), stated.get("first_index", 1))
