"""Matrix Market, dense or sparse, of any symmetry. scipy is not used, as it would round long numbers."""

import re

import numpy as np

from ...errors import InputError
from ..cells import Cells, integers
from ..lines import Line, content, find, require_titles
from ..source import DOUBLE_BYTES, check_size
from ..spelling import as_pair
from ..table import Variables, only
from . import triplets

_BANNER = re.compile(r"\s*%+\s*matrixmarket", re.IGNORECASE)  # %%MatrixMarket matrix array real general
_SIZE_COUNTS = {"array": 2, "coordinate": 3}  # rows and columns; a sparse matrix also counts its entries
_VALUE_WIDTHS = {"real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}  # in cells
_SYMMETRIES = ("general", "symmetric", "hermitian", "skew-symmetric")


def read(lines: list[Line]) -> Variables | None:
    if (start := find(lines, _BANNER)) is None:
        return None
    require_titles(lines[:start])
    banner = lines[start]
    body = content(lines[start:])
    layout, field, symmetry = ["", "", *banner.text.lower().split()][-3:]  # padded, since words may be missing
    if field == "pattern":
        raise InputError("it holds only a pattern of nonzeros: save the values too")
    if not (layout in _SIZE_COUNTS and field in _VALUE_WIDTHS and symmetry in _SYMMETRIES and body):
        raise banner.refusal("expected a banner such as %%MatrixMarket matrix array real general, and then the sizes")
    head, *listed = body
    sizes = integers(head)
    if len(sizes) != _SIZE_COUNTS[layout] or min(sizes) < 0:
        raise head.refusal("expected the numbers of rows and columns, and of entries if it is sparse")
    shape = (sizes[0], sizes[1])
    if layout == "coordinate":
        entries = triplets.read(listed, [_VALUE_WIDTHS[field]])
    else:
        entries = _dense(listed, shape, _VALUE_WIDTHS[field], symmetry)
    expected = sizes[-1] if layout == "coordinate" else len(entries.rows)
    if len(listed) != expected:
        raise head.refusal(f"it should hold {expected} entries and has {len(listed)}; save it again")
    if symmetry != "general":
        entries = entries.mirrored(conjugate=symmetry == "hermitian", negate=symmetry == "skew-symmetric")
    return only(entries.matrix(shape, first_index=1))


def _dense(listed: list[Line], shape: tuple[int, int], value_width: int, symmetry: str) -> triplets.Triplets:
    """The values, by columns, with the places that they should fill: all, or with a symmetry the lower triangle."""
    check_size(DOUBLE_BYTES * shape[0] * shape[1], "as a dense matrix it takes")
    cells = Cells()
    for line in listed:
        if len(line.text.split()) != value_width:
            raise line.refusal("expected one entry")
        cells.add(line.number, [as_pair(line.text.split())])
    is_listed = np.ones(shape, bool)
    if symmetry != "general":
        is_listed = np.tril(is_listed, -1 if symmetry == "skew-symmetric" else 0)
    columns, rows = np.nonzero(is_listed.T)
    return triplets.Triplets(rows + 1, columns + 1, cells.table())
