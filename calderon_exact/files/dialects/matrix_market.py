"""Matrix Market, dense or sparse, of any symmetry. scipy is not used, as it would round long numbers."""

import numpy as np

from ...errors import InputError
from ..cells import Cells, integers
from ..lines import Line, content, find, require_titles
from ..source import check_size
from ..table import Variables, only
from . import triplets

_SYMMETRIES = {
    "general": None,
    "symmetric": (False, False),
    "hermitian": (True, False),
    "skew-symmetric": (False, True),
}


def read(lines: list[Line]) -> Variables | None:
    if (start := find(lines, r"(?i)\s*%+\s*matrixmarket")) is None:
        return None
    require_titles(lines[:start])
    banner, body = lines[start], content(lines[start:])
    layout, field, symmetry = ["", "", "", *banner.text.lower().split()][-3:]
    if field == "pattern":
        raise InputError("it holds only a pattern of nonzeros: save the values too")
    known = layout in ("coordinate", "array") and field in ("real", "double", "integer", "unsigned-integer", "complex")
    if not (known and symmetry in _SYMMETRIES and body):
        raise banner.refusal("expected a banner such as %%MatrixMarket matrix array real general, and then the sizes")
    sizes, parts = integers(body[0].number, body[0].text.split()), 1 + (field == "complex")
    if len(sizes) != 2 + (layout == "coordinate") or min(sizes) < 0:
        raise body[0].refusal("expected the numbers of rows and columns, and of entries if it is sparse")
    shape = sizes[0], sizes[1]
    if layout == "coordinate":
        rows, columns, table = triplets.entries(body[1:], [parts])
        rows, columns, expected = rows - 1, columns - 1, sizes[2]
    else:
        check_size(8.0 * shape[0] * shape[1], "as a dense matrix it takes")
        cells = Cells()
        for line in body[1:]:
            if len(line.text.split()) != parts:
                raise line.refusal("expected one entry")
            cells.add(line.number, [triplets.as_pair(line.text.split())])
        kept = (
            np.ones(shape[::-1], bool) if symmetry == "general" else np.triu(np.ones(shape, bool), "skew" in symmetry)
        )
        (columns, rows), table, expected = np.nonzero(kept), cells.table(), int(kept.sum())
    if len(body) - 1 != expected:
        raise body[0].refusal(f"it should hold {expected} entries and has {len(body) - 1}; save it again")
    table, flips = table.scattered(rows, columns, shape), _SYMMETRIES[symmetry]
    return only(triplets.mirrored(table, *flips) if flips else table)
