"""Sparse matrices with one (i, j, value) to a line, bare or inside another dialect."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from flint import acb

from ...arithmetic.convert import elementwise
from ...arithmetic.types import Array
from ...errors import InputError
from ..cells import PAIR, Cells, words
from ..lines import Line
from ..table import Sparse, Table


def entries(lines: Iterable[Line], parts: Sequence[int] = (1,), exponent: int = 0) -> tuple[Array, Array, Table]:
    """The rows, the columns and the values. `parts` are the numbers of cells that a value may take: 2 for re, im."""
    indices, values = Cells(), Cells()
    for line in lines:
        cells = words(line.text)
        if len(cells) - 2 not in parts:
            raise line.refusal("expected a row, a column and a value")
        parts = [len(cells) - 2]
        indices.add(line.number, cells[:2])
        values.add(line.number, [as_pair(cells[2:])], 3)
    found = indices.integers()
    return found[::2], found[1::2], values.table(exponent=exponent)


def as_pair(cells: Sequence[str]) -> str:
    """One cell from a value, or from its two parts."""
    return cells[0] if len(cells) == 1 else f"({cells[0]}{PAIR}{cells[1]})"


def mirrored(table: Table, conjugate: bool = False, negate: bool = False) -> Table:
    """A sparse matrix that holds one triangle, with the other filled in."""
    half = table.held
    assert isinstance(half, Sparse)
    off = half.rows != half.columns
    images = exact_images(half.entries[off], conjugate, negate)
    rows, columns = np.append(half.rows, half.columns[off]), np.append(half.columns, half.rows[off])
    return replace(table, held=Sparse(rows, columns, np.append(half.entries, images), half.shape))


def exact_images(values: Array, conjugate: bool, negate: bool) -> Array:
    """The conjugates or the negatives, with every bit."""
    if values.dtype != object:
        return (values.conj() if conjugate else values) * (-1 if negate else 1)
    values = elementwise(lambda x: acb.conjugate(x, exact=True), values) if conjugate else values
    return elementwise(lambda x: acb(x.real.neg(exact=True), x.imag.neg(exact=True)), values) if negate else values


def from_columns(table: Table, lines: Sequence[int], first_two_are_whole: bool) -> Table | None:
    """The matrix that three or four columns list, if the first two are indices; None if they are an ordinary array."""
    count, width = table.shape[0], table.shape[-1] * (len(table.shape) == 2)
    named = table.names is not None and table.names[:2] in (("i", "j"), ("m", "n"), ("row", "col"), ("row", "column"))
    if width not in (3, 4) or table.labels or count < 2:
        return None
    rough = np.asarray(table.values, dtype=complex)
    if (rough[:, :2] != rough[:, :2].real.round()).any() or np.abs(rough[:, :2]).max() > 2**31:
        return None
    rows, columns = rough[:, :2].real.astype(np.int64).T
    has_sizes = width == 3 and rows[0] == columns[0] >= max(rows.max(), columns.max()) and rough[0, 2] == count - 1
    has_sizes = int(has_sizes and count > 3 and (rows[0] != rows[1:].max() or len({*zip(rows, columns)}) < count))
    pairs = list(zip(rows.tolist(), columns.tolist()))[has_sizes:]
    low, high = min(map(min, pairs)), max(map(max, pairs))
    if not named and (rows.max() != columns.max() or rows.min() != columns.min() or low > 1 or -high != low < 0):
        return None
    if count == width and not named:
        if first_two_are_whole and len(set(pairs)) == count and set(pairs) == {(j, i) for i, j in pairs}:
            raise InputError(
                f"line {lines[0]} on may be a {count} by {count} matrix or (i, j, value) triplets: head triplets with "
                "'i j value', or give every entry of a matrix a decimal point"
            )
        return None
    if len(set(pairs)) < len(pairs):
        if not named:
            return None
        twice = next(k for k, pair in enumerate(pairs) if pair in pairs[:k])
        raise InputError(
            f"line {lines[twice + has_sizes]} gives the entry {pairs[twice]} again: add up repeated entries"
        )
    values = table.values[has_sizes:, 2]
    if width == 4:
        imaginary = table.values[:, 3]
        values = values + 1j * imaginary if table.digits == "double" else _joined(values, imaginary)
    base = -max(high, -low) if low < 0 else min(low, 1)
    size = int(rows[0]) if has_sizes else max(high, -low) - base + 1
    matrix = replace(table, held=values, names=None).scattered(
        rows[has_sizes:] - base, columns[has_sizes:] - base, (size, size)
    )
    how = {0: "counted from 0", 1: "counted from 1 as no index is 0"}.get(base, "with signed modes")
    matrix = replace(matrix, labels=tuple(range(base, base + size)) if base < 0 else None)
    return matrix.noted(f"it was read as (i, j, value) triplets of a {size} by {size} matrix, {how}")


def _joined(real: Array, imaginary: Array) -> Array:
    return np.array([acb(x.real, y.real) for x, y in zip(real, imaginary)], dtype=object)
