"""A user's numbers as an array, at their own precision."""

import warnings
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from .. import limits
from ..arithmetic.convert import elementwise, to_ball
from ..arithmetic.decimals import width
from ..arithmetic.precision import precision
from ..arithmetic.types import Array
from ..errors import InputError, quoted
from .document import Document
from .source import check_size


@dataclass(frozen=True)
class Table:
    """`values` are doubles, or exact Arb numbers where doubles would lose digits; `digits` says which and how many.

    `labels` are the modes that a file gives for its rows and columns; `document` is there for a saved result;
    `points_var` names a point for each row, in the same file.
    """

    values: Array
    digits: limits.Digits = "double"
    labels: tuple[int, ...] | None = None
    document: Document | None = None
    points_var: str | None = None


def as_table(data: Any) -> Table:
    """From a numpy, scipy.sparse, mpmath, sympy or flint matrix, or from nested lists of numbers."""
    if hasattr(data, "toarray"):
        check_size(float(np.prod(data.shape, dtype=float)) * max(data.dtype.itemsize, 8), "as a dense matrix it takes")
        data = data.toarray()
    elif not isinstance(data, np.ndarray) and hasattr(data, "tolist"):
        data = data.tolist()
    if np.ma.is_masked(data):
        raise InputError("the matrix has masked entries: fill them in")
    try:
        values = np.asarray(data)
    except ValueError:
        raise InputError("the rows differ in length: give a rectangular array") from None
    if values.dtype.kind in "biu" or values.dtype.kind in "fc" and np.finfo(values.dtype).nmant <= 52:
        with warnings.catch_warnings(action="ignore"):  # a signalling NaN
            return Table(values.astype(complex if values.dtype.kind == "c" else float))
    if values.dtype.kind not in "fcO":
        raise InputError(f"expected an array of numbers, not {quoted(data)}")
    try:
        with precision(1000):  # only fractions and decimals are rounded
            balls = elementwise(lambda x: to_ball(Fraction(x) if isinstance(x, Decimal) else x), values)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"expected an array of finite numbers, not {quoted(data)}") from None
    parts = [part for x in balls.ravel().tolist() for part in (x.real, x.imag) if part.mid().is_finite()]
    bits = max(map(width, parts), default=0)
    if bits <= 53 or len(parts) < 2 * balls.size:
        rounded = balls.astype(complex)
        return Table(rounded if rounded.imag.any() else rounded.real)
    return Table(elementwise(lambda x: x.mid(), balls), min(int(0.301 * bits), limits.DIGITS))


def require_finite(values: Array, name: str) -> None:
    """Refuse an empty array, NaN and infinity."""
    if not values.size:
        raise InputError(f"{name} is empty")
    with np.errstate(all="ignore"):
        bad = np.argwhere(~(np.abs(np.asarray(values, dtype=complex)) < 1e150))
    if len(bad):
        raise InputError(
            f"{name} holds NaN, infinity or a number over 1e150 at index {tuple(bad[0].tolist())} "
            f"({len(bad)} in all): mend the code that made it"
        )


def require_square(values: Array) -> None:
    """Refuse anything but a finite square matrix."""
    if values.ndim != 2 or len(values) != values.shape[1] or len(values) < 2:
        raise InputError(f"the matrix must be square and at least 2 by 2, but its shape is {values.shape}")
    require_finite(values, "the matrix")
