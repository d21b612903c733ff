"""Lists of numbers that carry their error: eigenvalues, boundary values and Fourier coefficients."""

import html
import operator
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..arithmetic.convert import as_mpmath, elementwise, log10, to_mpmath
from ..arithmetic.decimals import error_phrase, printed_error, show, supported_places
from ..arithmetic.pickling import Lossless
from ..arithmetic.types import Array, Grade, Mp
from ..errors import ModeError, quoted
from ..files.table import Table, as_table
from ..limits import Digits


def _as_numbers(values: Array) -> list[Mp]:
    """Doubles become mpmath numbers only when they are asked for, as there may be a million."""
    return (values if values.dtype == object else elementwise(to_mpmath, values)).tolist()


class Values(Lossless):
    """mpmath numbers, each within `error` of the truth in the sense of `grade`. `np.asarray` rounds them to doubles."""

    first = 0  # the index of the first value

    def __init__(self, title: str, values: Array, error: Any, grade: Grade, digits: Digits, unit: Any = 1) -> None:
        """`unit` is the size of a value that would be 1 at perimeter 2π."""
        self._values = as_mpmath(values) if values.dtype == object or values.imag.any() else values.real
        self.title, self.error, self.grade, self.digits = title, error, grade, digits
        self.unit_places = -round(log10(unit))

    def __len__(self) -> int:
        return len(self._values)

    def __iter__(self) -> Iterator[Any]:
        return (self[k] for k in range(self.first, self.first + len(self)))

    def __float__(self) -> float:
        if self._values.size != 1:
            raise TypeError("only a result with one value is a float: index it first")
        return float(self[0])

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice) and not self.first:
            return _as_numbers(self._values[index])
        last = self.first + len(self) - 1
        try:
            position = operator.index(index)  # type: ignore[arg-type]
        except TypeError:
            position = last + 1
        if not (self.first or -len(self)) <= position <= last:
            raise ModeError(f"the index must be a whole number from {self.first} to {last}, not {quoted(index)}")
        return _as_numbers(self._values[[position - self.first]])[0]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if dtype is not None and np.dtype(dtype) == object:
            return np.array(_as_numbers(self._values), dtype=object)
        is_real = self._values.dtype == float or all(hasattr(x, "_mpf_") for x in self._values.flat)
        return self._values.astype(dtype or (float if is_real else complex))

    def _table(self) -> Table:
        return as_table(self._values)

    def places(self) -> int:
        """The decimal places to print: those asked for, as far as the error supports them."""
        return supported_places(self.error, (16 if self.digits == "double" else self.digits) + self.unit_places)

    def printed_error(self) -> Any:
        """The error of a value once it is rounded to `places()`."""
        return printed_error(self.error, self.places())

    def summary(self, places: int | None = None) -> str:
        """What this is, and how good, in one line; with `places`, once the values are rounded to those."""
        return f"{self.title}, {self.grade}, {error_phrase(self.error, places)}"

    def __repr__(self) -> str:
        start = max(0, -self.first - 5)
        shown = np.arange(len(self))[start : start + 11].tolist()
        lines = [
            f"{k + self.first:4d}  " + "  ".join(show(x, self.places()) for x in np.ravel(self._values[k]))
            for k in shown
        ]
        return "\n".join(
            [self.summary(self.places()), *lines, *([f"   ({len(self)} in all)"] if len(self) > 11 else [])]
        )

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"
