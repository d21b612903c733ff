"""A user's numbers as an array, at their own precision, with what their source says about them."""

import math
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from flint import acb
from mpmath import mpf
from numpy.typing import ArrayLike
from sympy import Expr, Float, I

from .. import limits
from ..arithmetic.backends import Arithmetic
from ..arithmetic.convert import elementwise, to_ball
from ..arithmetic.decimals import width
from ..arithmetic.precision import precision
from ..arithmetic.types import Array
from ..errors import InputError, quoted
from ..expressions.enclosures import evaluate, require_numbers
from ..expressions.polynomials import generators
from .source import check_size

DOUBLE_BITS = 53
EXACT_BITS = 1000  # to which fractions are rounded: about 300 digits, the most that a curve's reference can have
_FORMULA_BITS = 256  # to which formulas are evaluated: 77 digits, fewer since special functions are costly
_SUM_GUARD_BITS = 64  # repeated entries of a sparse matrix are added with this many more bits than they have
_DIGITS_PER_BIT = 0.301  # log10(2), rounded down
_LARGEST_ENTRY = 1e150  # its square is still a double, so norms do not overflow
_MEMBER_MARK = re.compile(r"[.{]")  # after the variable's own name in s.L or c{2}

Shape: TypeAlias = tuple[int, ...]
Purpose: TypeAlias = Literal["matrix", "points", "values", "columns"]
# What doubles stand for: themselves; decimals of up to 15 digits, which `repr` restores; or longer ones, now lost.
Spelling: TypeAlias = Literal["exact", "short", "rounded"]


@dataclass(frozen=True)
class Sparse:
    """A matrix of doubles or of exact Arb numbers, by its nonzeros. Repeated entries add up."""

    rows: Array
    columns: Array
    entries: Array
    shape: tuple[int, int]
    ndim = 2

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def T(self) -> "Sparse":
        return Sparse(self.columns, self.rows, self.entries, (self.shape[1], self.shape[0]))

    def __len__(self) -> int:
        return self.shape[0]

    def take(self, rows: Array, columns: Array) -> Array:
        """The dense block of these distinct rows and columns."""
        i = _positions(self.rows, rows)
        j = _positions(self.columns, columns)
        kept = (i >= 0) & (j >= 0)
        is_exact = self.entries.dtype == object
        block = np.full((len(rows), len(columns)), acb(0) if is_exact else 0, dtype=self.entries.dtype)
        bits = max((int(x.bits()) for x in self.entries[kept]), default=0) if is_exact else 0
        with precision(bits + _SUM_GUARD_BITS):
            np.add.at(block, (i[kept], j[kept]), self.entries[kept])
        return block


def _positions(indices: Array, chosen: Array) -> Array:
    """Where each index stands among the chosen ones, or −1."""
    order = np.argsort(chosen)
    nearest = order[np.searchsorted(chosen, indices, sorter=order).clip(max=len(chosen) - 1)]
    return np.where(chosen[nearest] == indices, nearest, -1)


Matrix: TypeAlias = Array | Sparse


def submatrix(matrix: Matrix, indices: Array) -> Array:
    """The dense block with these rows and the same columns."""
    return matrix.take(indices, indices) if isinstance(matrix, Sparse) else matrix[np.ix_(indices, indices)]


def times(ar: Arithmetic, rows: Array, matrix: Matrix) -> Array:
    """rows · matrix, at the cost of its nonzeros."""
    if not isinstance(matrix, Sparse):
        return ar.matmul(rows, ar.array(matrix))
    product = ar.zeros((len(rows), matrix.shape[1]))
    entries = ar.array(matrix.entries)
    for target, row in zip(product, rows):
        np.add.at(target, matrix.columns, row[matrix.rows] * entries)
    return product


@dataclass(frozen=True)
class StatedAccuracy:
    """What one of our own results states: the error of an entry, its perimeter, and that perimeter's error."""

    error: mpf
    perimeter: mpf
    perimeter_error: mpf


class Heading(NamedTuple):
    """Of a column of text. One that is not all numbers holds zeros, and is refused only if it is chosen."""

    name: str  # as written; empty if there is none
    number: int  # in the file, from 0
    fault: str = ""  # the refusal
    is_words: bool = False  # whether it starts with words only


class RowIds(NamedTuple):
    """The column that numbers the rows of a table."""

    name: str  # empty if it has none
    numbers: Array


@dataclass(frozen=True)
class Table:
    """`held` has doubles, or exact Arb numbers where doubles would lose digits; `digits` says which and how many."""

    held: Matrix
    digits: limits.Digits = "double"
    labels: tuple[int, ...] | None = None  # the modes of the rows and columns
    names: tuple[str, ...] | None = None  # of the columns, in lower case
    headings: tuple[Heading, ...] | None = None  # of text that was read for its points or values
    taken: str = ""  # which array or columns of a file it is, for the report
    is_guessed: bool = False  # whether that choice was not the user's, and rests on the order or leaves a column out
    row_ids: RowIds | None = None
    own_points: "Array | None" = None  # complex doubles, where a table of values has its own x and y
    operator: str | None = None
    accuracy: StatedAccuracy | None = None
    points_var: str | None = None  # a variable in the same file with a point for each row
    notes: tuple[str, ...] = ()  # what was skipped or assumed, for the report
    spelling: Spelling = "exact"

    @property
    def shape(self) -> Shape:
        return self.held.shape

    @property
    def values(self) -> Array:
        """The dense array."""
        if not isinstance(self.held, Sparse):
            return self.held
        check_size(float(self.held.size) * self.held.entries.itemsize, "as a dense matrix it takes")
        return self.held.take(*map(np.arange, self.held.shape)) if self.held.size else np.zeros(self.shape)

    def holding(self, values: Array) -> "Table":
        """Some of its numbers, or all in another arrangement."""
        return Table(values, self.digits, spelling=self.spelling)

    def reshaped(self, shape: Shape, order: Literal["C", "F"] = "C") -> "Table":
        """The same numbers in this shape, filled by rows ("C") or by columns ("F")."""
        return replace(self, held=self.values.reshape(shape, order=order))

    def noted(self, *notes: str) -> "Table":
        return replace(self, notes=(*self.notes, *notes))

    def scattered(self, rows: ArrayLike, columns: ArrayLike, shape: Shape) -> "Table":
        """This list of entries as a sparse matrix, at indices counted from 0."""
        height, width = shape
        i, j = (np.asarray(indices, dtype=np.int64) for indices in (rows, columns))
        if i.size and (min(i.min(), j.min()) < 0 or i.max() >= height or j.max() >= width):
            raise InputError(f"an index lies outside the stated size {height} by {width}")
        return replace(self, held=Sparse(i, j, self.values.ravel(), (height, width)))


class Variable(NamedTuple):
    """An array in a file. Its shape is known at once, and it is read only if it is chosen."""

    shape: Shape
    read: Callable[[], Table]


Variables: TypeAlias = dict[str, Variable]  # by paths such as L, s.L or c{2}


def only(table: Table, name: str = "") -> Variables:
    """The variables of a file that holds one array."""
    return {name: Variable(table.shape, lambda: table)}


def without(variables: Variables, name: str) -> Variables:
    """Drop a variable with its fields and cells: after `save -append`, the later of two values counts."""
    return {path: variable for path, variable in variables.items() if _MEMBER_MARK.split(path)[0] != name}


def as_table(data: Any) -> Table:
    """From one of our results, a numpy, scipy.sparse, mpmath, sympy or flint matrix, or nested lists of numbers.

    These have no common type, and are known by their methods.
    """
    if hasattr(data, "_table"):
        return data._table()
    if hasattr(data, "tocoo") and data.ndim == 2:
        if hasattr(data, "check_format"):  # scipy trusts compressed indices, and a damaged file's point anywhere
            data.check_format(full_check=True)
        listed = data.tocoo()
        return as_table(listed.data).scattered(listed.row, listed.col, listed.shape)
    if hasattr(data, "toarray"):
        data = data.toarray()
    elif not isinstance(data, np.ndarray) and hasattr(data, "tolist"):
        data = data.tolist()
    return _from_dense(data)


def _from_dense(data: object) -> Table:
    """From a numpy array or nested lists."""
    if np.ma.is_masked(data):
        raise InputError("the matrix has masked entries: fill them in")
    try:
        values = np.asarray(data)
    except ValueError:
        raise InputError("the rows differ in length: give a rectangular array") from None
    kind = values.dtype.kind  # numpy's letters: boolean, integer, unsigned, float, complex, Object
    if kind in "biu" or (kind in "fc" and np.finfo(values.dtype).nmant < DOUBLE_BITS):
        with warnings.catch_warnings(action="ignore"):  # a signalling NaN
            return Table(values.astype(complex if kind == "c" else float))
    if kind not in "fcO":
        raise InputError(f"expected an array of numbers, not {quoted(data)}")
    if formulas := [x for x in values.flat if isinstance(x, Expr) and generators(x) - {I} - x.atoms(Float)]:
        require_numbers(formulas)
        with precision(_FORMULA_BITS):  # an exact matrix: its special functions are enclosed, not left to sympy
            values = elementwise(lambda x: evaluate(x) if isinstance(x, Expr) and not x.has(Float) else x, values)
    try:
        with precision(EXACT_BITS):
            balls = elementwise(lambda x: to_ball(Fraction(x) if isinstance(x, Decimal) else x), values)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"expected an array of finite numbers, not {quoted(data)}") from None
    return from_balls(balls)


def from_balls(balls: Array) -> Table:
    """The midpoints; in doubles if those hold them, or if one is not finite."""
    finite_parts = [part for x in balls.ravel().tolist() for part in (x.real, x.imag) if part.mid().is_finite()]
    bits = max(map(width, finite_parts), default=0)
    if bits <= DOUBLE_BITS or len(finite_parts) < 2 * balls.size:
        rounded = balls.astype(complex)
        return Table(rounded if rounded.imag.any() else rounded.real)
    return Table(elementwise(lambda x: x.mid(), balls), min(int(_DIGITS_PER_BIT * bits), limits.DIGITS))


def require_finite(values: Matrix, name: str) -> None:
    """Refuse an empty array, NaN and infinity."""
    if not values.size:
        raise InputError(f"{name} is empty")
    with np.errstate(all="ignore"):
        sizes = np.abs(np.asarray(values.entries if isinstance(values, Sparse) else values, complex))
        bad = np.argwhere(~(sizes < _LARGEST_ENTRY))  # NaN fails every comparison
    if len(bad):
        first = (values.rows[bad[0, 0]], values.columns[bad[0, 0]]) if isinstance(values, Sparse) else bad[0]
        raise InputError(
            f"{name} holds NaN, infinity or a number over 1e150 at index {tuple(map(int, first))} "
            f"({len(bad)} in all): mend the code that made it"
        )


def require_square(values: Matrix) -> None:
    """Refuse anything but a finite square matrix."""
    if values.ndim != 2 or len(values) != values.shape[1] or len(values) < 2:
        raise InputError(f"the matrix must be square and at least 2 by 2, but its shape is {values.shape}")
    require_finite(values, "the matrix")
