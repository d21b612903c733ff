"""A domain whose conformal map Φ from the unit disk is known."""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple

import mpmath
import numpy as np

from ... import limits
from ...arithmetic.convert import elementwise, log10, to_mpmath
from ...arithmetic.precision import bits_for, precision
from ...arithmetic.types import Array, Mp, Numbers
from ...errors import InputError, quoted
from ...expressions.enclosures import ball, require_numbers
from ...expressions.numbers import exact
from ..numbers import SIGN_BITS
from ..smooth import AlgebraicDomain

ROUNDING = 1e-14  # a point outside by less than this, relative to the size, is a boundary point given in doubles
_GUARD_BITS = 64  # mpmath's functions are not enclosed, so the margin is wide
_COVERED_DIGITS = 5  # before the point of a derivative, that the guard bits cover with room to spare


class Work(NamedTuple):
    """What a function of one point needs. The precision in force has the crowding bits on top of `bits`."""

    bits: int
    factor: Mp  # from the coordinates given to the domain's own
    shift: Mp


class MappedDomain(AlgebraicDomain):
    """Each method takes a number or an array of them, as written, and returns mpmath numbers."""

    _shown: ClassVar[tuple[str, ...]] = ("from_disk", "to_disk", "derivative")

    def from_disk(self, w: Numbers, *, digits: int = 30) -> Mp | Array:
        """The conformal map Φ from the unit disk onto the domain.

        Parameters
        ----------
        w : complex number or array
            In the closed unit disk.
        digits : int
            The result is right to this many decimals, and to as many digits of the domain's size if that is below 1.

        Returns
        -------
        mpmath number or array of them

        Raises
        ------
        CalderonError
            If a point lies outside the disk.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> print(ce.PolynomialMap("z + z^2/4").from_disk("1/2"))
        0.5625
        """

        def image(point: Mp, work: Work) -> Mp:
            return work.factor * self._from_disk(_in_disk(point), work.bits) + work.shift

        return self._pointwise(image, w, digits)

    def derivative(self, w: Numbers, *, digits: int = 30) -> Mp | Array:
        """Φ′, the derivative of `from_disk`.

        Parameters
        ----------
        w : complex number or array
            In the closed unit disk.
        digits : int
            As for `from_disk`, however large the result is.

        Returns
        -------
        mpmath number or array of them

        Raises
        ------
        CalderonError
            If a point lies outside the disk.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> print(ce.PolynomialMap("z + z^2/4").derivative(1))
        1.5
        """

        def slope(point: Mp, work: Work) -> Mp:
            return work.factor * self._derivative(_in_disk(point), work.bits)

        values = self._pointwise(slope, w, digits)
        before_point = max(map(log10, np.asarray(values, dtype=object).flat), default=0)
        if before_point > _COVERED_DIGITS:  # near the tip of a thin ellipse it is huge
            return self._pointwise(slope, w, digits, extra_digits=math.ceil(before_point))
        return values

    def to_disk(self, z: Numbers, *, digits: int = 30) -> Mp | Array:
        """Φ⁻¹, the conformal map from the domain onto the unit disk.

        Parameters
        ----------
        z : complex number or array
            In the closed domain.
        digits : int
            The result carries the extra digits that `from_disk` needs to find z again to this many decimals.

        Returns
        -------
        mpmath number or array of them

        Raises
        ------
        CalderonError
            If a point lies outside the domain, or on several sheets of it.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> print(ce.PolynomialMap("z + z^2/4").to_disk("0.5625"))
        0.5
        """

        def preimage(point: Mp, work: Work) -> Mp:
            w = self._to_disk((point - work.shift) / work.factor)
            if w is None:
                raise InputError(f"the point {mpmath.nstr(point, 8)} lies outside the domain: give one in its closure")
            return w

        return self._pointwise(preimage, z, digits)

    @abstractmethod
    def _from_disk(self, w: Mp, bits: int) -> Mp:
        """Φ(w) in the coordinates given, good to `bits` bits."""

    @abstractmethod
    def _derivative(self, w: Mp, bits: int) -> Mp:
        """Φ′(w), likewise."""

    @abstractmethod
    def _to_disk(self, z: Mp) -> Mp | None:
        """Φ⁻¹(z) at the precision in force; None outside the domain."""

    @abstractmethod
    def _crowding_bits(self) -> int:
        """The bits that are lost between the boundary and the circle, or to cancellation."""

    def _pointwise(
        self, function: Callable[[Mp, Work], Mp], points: object, digits: int, extra_digits: int = 0
    ) -> Mp | Array:
        """A function of one point, at a number or at each entry of an array."""
        digits = limits.whole_number("digits", digits, 1, limits.DIGITS) + extra_digits
        require_numbers(self.parameters)
        with precision(SIGN_BITS):
            largest = sum(abs(c) for c in self.loop.series(SIGN_BITS))
            bits = bits_for(digits + max(log10(largest), 0)) + _GUARD_BITS
            crowding = self._crowding_bits()

        with precision(bits + crowding):
            factor, shift = self.similarity()
            work = Work(bits, to_mpmath(factor), to_mpmath(shift))

            def at(point: object) -> Mp:
                value = ball(exact(point, "a point", (), long=True))
                if not value.is_finite():
                    raise InputError(f"a point must be finite, not {quoted(point)}")
                return to_mpmath(function(to_mpmath(value), work))

            array = np.array(points, dtype=object)
            return elementwise(at, array) if array.ndim else at(points)


def _in_disk(w: Mp) -> Mp:
    if abs(w) > 1 + ROUNDING:
        raise InputError(f"the point {mpmath.nstr(w, 8)} lies outside the unit disk: give one with |w| <= 1")
    return w / abs(w) if abs(w) > 1 else w
