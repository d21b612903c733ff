"""The interface of a domain's conformal map Φ from the unit disk."""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np

from ... import limits
from ...arithmetic.convert import elementwise, log10, to_mpmath
from ...arithmetic.precision import bits_for, precision
from ...arithmetic.types import Array, Mp
from ...errors import InputError, quoted
from ...expressions.enclosures import ball, require_numbers
from ...expressions.numbers import exact
from ..smooth import AlgebraicDomain

ROUNDING = 1e-14  # a point outside by less than this, relative to the size, is taken for a boundary point


class MappedDomain(AlgebraicDomain):
    """A domain with a known conformal map.

    Each method takes a number or an array of them, as written, and returns mpmath numbers that are right to `digits`
    decimals, and to as many digits of the domain's size if that is smaller than 1.
    """

    @abstractmethod
    def _from_disk(self, w: Any, bits: int) -> Any:
        """Φ(w) at the size given, good to `bits` bits. The ambient precision has the crowding bits on top."""

    @abstractmethod
    def _derivative(self, w: Any, bits: int) -> Any:
        """Φ′(w), likewise."""

    @abstractmethod
    def _to_disk(self, z: Any) -> Any:
        """Φ⁻¹(z) at the ambient precision; None outside the domain."""

    def _crowding_bits(self) -> int:
        """The bits that are lost between the boundary and the circle, or to cancellation."""
        return 0

    def from_disk(self, w: Any, *, digits: int = 30) -> Any:
        """Φ(w) for |w| ≤ 1."""
        return self._pointwise(
            lambda x, bits, scale, shift: scale * self._from_disk(_in_disk(x), bits) + shift, w, digits
        )

    def derivative(self, w: Any, *, digits: int = 30) -> Any:
        """Φ′(w) for |w| ≤ 1."""

        def slopes(digits: int, checked: bool = False) -> Mp | Array:
            return self._pointwise(
                lambda x, bits, scale, _: scale * self._derivative(_in_disk(x), bits), w, digits, checked
            )

        values = slopes(digits)
        growth = max(
            map(log10, np.asarray(values, dtype=object).flat), default=0
        )  # near a thin ellipse's vertex it is huge
        return slopes(digits + math.ceil(growth), True) if growth > 5 else values

    def to_disk(self, z: Any, *, digits: int = 30) -> Any:
        """Φ⁻¹(z) for z in the closed domain. It carries the extra digits that `from_disk` needs to find z again."""

        def inverse(x: Any, bits: int, scale: Any, shift: Any) -> Any:
            w = self._to_disk((x - shift) / scale)
            if w is None:
                raise InputError(f"the point {mpmath.nstr(x, 8)} lies outside the domain: give one in its closure")
            return w

        return self._pointwise(inverse, z, digits)

    def _pointwise(
        self, function: Callable[[Mp, int, Mp, Mp], Mp], points: Any, digits: int, checked: bool = False
    ) -> Any:
        digits = digits if checked else limits.whole_number("digits", digits, 1, limits.DIGITS)
        require_numbers(self.parameters)
        with precision(64):
            bits = bits_for(digits + max(0, log10(sum(abs(c) for c in self.series(64))))) + 64
            crowding = self._crowding_bits()
        with precision(bits + crowding):
            scale, shift = map(to_mpmath, self.similarity())

            def at(point: Any) -> Any:
                value = ball(exact(point, "a point", (), long=True))
                if not value.is_finite():
                    raise InputError(f"a point must be finite, not {quoted(point)}")
                return to_mpmath(function(to_mpmath(value), bits, scale, shift))

            return elementwise(at, np.array(points, dtype=object)) if np.ndim(points) else at(points)


def _in_disk(w: Any) -> Any:
    if abs(w) > 1 + ROUNDING:
        raise InputError(f"the point {mpmath.nstr(w, 8)} lies outside the unit disk: give one with |w| <= 1")
    return w / abs(w) if abs(w) > 1 else w
