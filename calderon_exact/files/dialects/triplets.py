"""Sparse matrices with one (i, j, value) to a line, bare or inside another dialect."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import acb

from ...arithmetic.convert import elementwise, objects
from ...arithmetic.types import Array
from ...errors import InputError
from ..cells import Cells
from ..columns.names import is_eigenvalue
from ..lines import Line
from ..spelling import as_pair, words
from ..table import Shape, Table

INDEX_NAMES = (("i", "j"), ("row", "col"), ("row", "column"))  # over the first two columns
_MODE_NAMES = ("m", "n")
_LARGEST_INDEX = 2**31  # no program's sparse matrix of 32-bit indices is larger, so a larger number is data
_NUMBERINGS = {0: "counted from 0", 1: "counted from 1 as no index is 0"}  # by the first index


class Triplets(NamedTuple):
    rows: Array
    columns: Array
    entries: Table

    def matrix(self, shape: Shape, first_index: int) -> Table:
        """The sparse matrix whose first row and column have this index."""
        return self.entries.scattered(self.rows - first_index, self.columns - first_index, shape)

    def extended(self, rows: Array, columns: Array, values: Array) -> "Triplets":
        """With more entries."""
        entries = replace(self.entries, held=np.append(self.entries.values, values))
        return Triplets(np.append(self.rows, rows), np.append(self.columns, columns), entries)

    def mirrored(self, *, conjugate: bool = False, negate: bool = False) -> "Triplets":
        """From one triangle of a matrix, the whole."""
        self._require_no_mirror_images()
        off_diagonal = self.rows != self.columns
        images = exact_images(self.entries.values[off_diagonal], conjugate=conjugate, negate=negate)
        return self.extended(self.columns[off_diagonal], self.rows[off_diagonal], images)

    def _require_no_mirror_images(self) -> None:
        """An entry that is listed on both sides of the diagonal would count twice."""
        places = list(zip(self.rows.tolist(), self.columns.tolist()))
        above = {(i, j) for i, j in places if i < j}
        for i, j in places:
            if (j, i) in above:
                raise InputError(
                    f"it declares a symmetry, but lists both ({i}, {j}) and ({j}, {i}): list one triangle, or "
                    "declare it general"
                )


def read(lines: Iterable[Line], value_widths: Collection[int] = (1,), exponent: int = 0) -> Triplets:
    """One entry from each line. A value takes one cell, or two for re and im, but the same number on every line."""
    indices = Cells()
    values = Cells()
    for line in lines:
        cells = words(line.text)
        if len(cells) - 2 not in value_widths:
            raise line.refusal("expected a row, a column and a value")
        value_widths = [len(cells) - 2]
        indices.add(line.number, cells[:2])
        values.add(line.number, [as_pair(cells[2:])], column=2)
    rows, columns = indices.integers().reshape(-1, 2).T
    return Triplets(rows, columns, values.table(exponent=exponent))


def exact_images(values: Array, *, conjugate: bool, negate: bool) -> Array:
    """The conjugates or the negatives, with every bit."""
    if values.dtype != object:
        values = values.conj() if conjugate else values
        return values * (-1 if negate else 1)
    values = elementwise(lambda x: acb.conjugate(x, exact=True), values) if conjugate else values
    return elementwise(lambda x: acb(x.real.neg(exact=True), x.imag.neg(exact=True)), values) if negate else values


def from_columns(table: Table, lines: list[Line], indices_stand_out: bool) -> Table | None:
    """The matrix that the columns i, j, value or i, j, re, im list; None if they are an ordinary array.

    `indices_stand_out` says that only the first two columns are written without decimal points.
    """
    if len(table.shape) != 2 or table.shape[1] not in (3, 4) or table.labels or len(lines) < 2:
        return None
    indices = np.asarray(table.values[:, :2], dtype=complex)
    if (indices != indices.real.round()).any() or np.abs(indices).max() > _LARGEST_INDEX:
        return None
    rows, columns = indices.real.astype(np.int64).T
    is_named = table.names is not None and table.names[:2] in (*INDEX_NAMES, _MODE_NAMES)
    if not is_named and any(map(is_eigenvalue, table.names or ())):  # as in k, mode, sigma
        return None
    start = 1 if _starts_with_sizes(table, rows, columns) else 0
    pairs = list(zip(rows[start:].tolist(), columns[start:].tolist()))
    if not is_named and not _are_surely_indices(pairs, rows, columns):
        return None
    if not is_named and _is_square_array(table, pairs, lines[0], indices_stand_out):
        return None
    _require_distinct(pairs, lines[start:])
    lowest = min(map(min, pairs))
    reach = max(max(map(max, pairs)), -lowest)
    first_index = -reach if lowest < 0 else min(lowest, 1)
    size = int(rows[0]) if start else reach - first_index + 1
    modes = tuple(range(first_index, first_index + size)) if lowest < 0 else None
    entries = replace(table, held=_values(table)[start:], names=None, labels=modes)
    matrix = Triplets(rows[start:], columns[start:], entries).matrix((size, size), first_index)
    numbering = _NUMBERINGS.get(first_index, "with signed modes")
    return matrix.noted(f"it was read as (i, j, value) triplets of a {size} by {size} matrix, {numbering}")


def _starts_with_sizes(table: Table, rows: Array, columns: Array) -> bool:
    """Whether the first row is n, n and the number of entries, and cannot be the entry (n, n) itself."""
    count, width = table.shape
    states_sizes = rows[0] == columns[0] >= max(rows.max(), columns.max()) and complex(table.values[0, 2]) == count - 1
    is_no_entry = rows[0] != rows[1:].max() or len(set(zip(rows, columns))) < count
    return width == 3 and count > width and states_sizes and is_no_entry


def _are_surely_indices(pairs: list[tuple[int, int]], rows: Array, columns: Array) -> bool:
    """Without a header, the pairs must be distinct, and both must span 0…n, 1…n or −n…n."""
    lowest = min(map(min, pairs))
    have_one_range = rows.min() == columns.min() and rows.max() == columns.max()
    starts_as_indices = lowest in (0, 1) or (lowest < 0 and lowest == -max(map(max, pairs)))
    return have_one_range and starts_as_indices and len(set(pairs)) == len(pairs)


def _is_square_array(table: Table, pairs: list[tuple[int, int]], first: Line, indices_stand_out: bool) -> bool:
    """A square table is a matrix as it stands. It is refused if it also lists a symmetric pattern of entries."""
    count, width = table.shape
    if count == width and indices_stand_out and set(pairs) == {(j, i) for i, j in pairs}:
        raise InputError(
            f"line {first.number} on may be a {count} by {count} matrix or (i, j, value) triplets: head triplets with "
            "'i j value', or give every entry of a matrix a decimal point"
        )
    return count == width


def _require_distinct(pairs: list[tuple[int, int]], lines: list[Line]) -> None:
    first_lines: dict[tuple[int, int], Line] = {}
    for pair, line in zip(pairs, lines):
        if first_lines.setdefault(pair, line) is not line:
            raise InputError(f"line {line.number} gives the entry {pair} again: add up repeated entries")


def _values(table: Table) -> Array:
    """The third column, plus i times any fourth."""
    if table.shape[1] == 3:
        return table.values[:, 2]
    real, imaginary = table.values[:, 2:].T
    if table.digits == "double":
        return real + 1j * imaginary
    return objects(acb(x.real, y.real) for x, y in zip(real, imaginary))
