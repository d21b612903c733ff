"""Lists of numbers that carry their error: eigenvalues, boundary values and Fourier coefficients."""

import html
import operator
from collections.abc import Iterator
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from mpmath import mpf
from numpy.typing import DTypeLike

from ..arithmetic.convert import as_mpmath, elementwise, log10, to_mpmath
from ..arithmetic.decimals import error_phrase, printed_error, show, supported_places
from ..arithmetic.pickling import Lossless
from ..arithmetic.types import Array, Error, Grade
from ..errors import ModeError, quoted
from ..files.table import Table, as_table
from ..limits import Digits

_Index: TypeAlias = SupportsIndex | slice

DOUBLE_PLACES = 16  # the most that are printed of a result in doubles
_SHOWN = 11  # values in a repr: the first ones, or with signed indices those from −5 to 5


def _as_numbers(values: Array) -> list[Any]:
    """Doubles become mpmath numbers only when they are asked for, as there may be a million."""
    return (values if values.dtype == object else elementwise(to_mpmath, values)).tolist()


class Values(Lossless):
    """A list of numbers with one error for all, as `apply` and the methods of a `Solution` give it.

    Indexing, slicing and iteration give mpmath numbers with all their digits, or for a gradient a row of two.
    `gradient[k, 0]` is u_x at point k, and `gradient[:, 1]` is u_y at all points.
    `np.asarray` rounds them to doubles, and `float` takes a list of one.

    Attributes
    ----------
    error : mpmath.mpf
        Each value is within this of the truth, at the domain's own size.
    grade : "certified" or "estimated"
        Whether that is proved.
    digits : int or "double"
        What was asked for.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> flux = ce.apply("disk", "cos(2t)", t=[0, "pi/2"])
    >>> print(flux[-1], np.asarray(flux), flux.error < 1e-30)
    -2.0 [ 2. -2.] True
    """

    first = 0  # the index of the first value

    def __init__(self, title: str, values: Array, error: Error, grade: Grade, digits: Digits, unit: Error = 1) -> None:
        """`unit` is the size of a value that would be 1 at perimeter 2π."""
        is_real_double = values.dtype != object and not values.imag.any()
        self._values = values.real if is_real_double else as_mpmath(values)
        self.title, self.error, self.grade, self.digits = title, error, grade, digits
        self.unit_places = -round(log10(unit))  # the decimal places that a small unit adds to those asked for

    def places(self) -> int:
        """The decimal places that are printed: those asked for, as far as the error supports them.

        Returns
        -------
        int

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.steklov("disk", 3, digits=8).places()
        8
        """
        asked = self.digits if isinstance(self.digits, int) else DOUBLE_PLACES
        return supported_places(self.error, asked + self.unit_places)

    def printed_error(self) -> mpf:
        """The error of a value once it is rounded to `places()`.

        Returns
        -------
        mpmath.mpf

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.steklov("disk", 3, digits=8).printed_error() < 1e-8
        True
        """
        return printed_error(self.error, self.places())

    def summary(self, places: int | None = None) -> str:
        """What this is, and how good, in one line.

        Parameters
        ----------
        places : int, optional
            Also state the error once the values are rounded to these decimal places.

        Returns
        -------
        str

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.steklov("disk", 3).summary()
        'Steklov eigenvalues of Disk(1), certified, error <= 0'
        """
        return f"{self.title}, {self.grade}, {error_phrase(self.error, places)}"

    def _table(self) -> Table:
        """The form in which the checks read it."""
        return as_table(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __iter__(self) -> Iterator[Any]:
        return (self[k] for k in range(self.first, self.first + len(self)))

    def __float__(self) -> float:
        if self._values.size != 1:
            raise TypeError("only a result with one value is a float: index it first")
        return float(self[0])

    def __getitem__(self, index: _Index | tuple[_Index, _Index]) -> Any:
        """A list from 0 is indexed as Python's are. One with signed indices has no slices."""
        if isinstance(index, tuple) and len(index) == self._values.ndim == 2:
            return self._components(*index)
        is_signed = self.first != 0
        if isinstance(index, slice) and not is_signed:
            return _as_numbers(self._values[index])
        lowest = self.first if is_signed else -len(self)
        last = self.first + len(self) - 1
        try:
            position = operator.index(index)  # type: ignore[arg-type]
        except TypeError:
            position = None
        if position is None or not lowest <= position <= last:
            raise ModeError(f"the index must be a whole number from {self.first} to {last}, not {quoted(index)}")
        (value,) = _as_numbers(self._values[[position - self.first]])
        return value

    def _components(self, points: _Index, component: _Index) -> Any:
        """Of a gradient."""
        rows = self[points]
        try:
            return [row[component] for row in rows] if isinstance(points, slice) else rows[component]
        except (IndexError, TypeError):
            raise ModeError(f"the component must be 0 for u_x or 1 for u_y, not {quoted(component)}") from None

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        if dtype is not None and np.dtype(dtype) == object:
            return np.array(_as_numbers(self._values), dtype=object)
        if dtype is None:
            is_real = self._values.dtype == float or all(isinstance(x, mpf) for x in self._values.flat)
            dtype = float if is_real else complex
        return self._values.astype(dtype)

    def __repr__(self) -> str:
        places = self.places()
        position_of_zero = -self.first
        start = max(0, position_of_zero - _SHOWN // 2)
        lines = [self.summary(places)]
        for position in range(len(self))[start : start + _SHOWN]:
            numbers = [show(x, places) for x in np.ravel(self._values[position])]
            lines.append("  ".join([f"{position + self.first:4d}", *numbers]))
        if len(self) > _SHOWN:
            lines.append(f"   ({len(self)} in all)")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"
