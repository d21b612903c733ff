"""The accuracy that a request asks for: its arithmetic, its tolerance and its guard bits."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from mpmath import mpf

from ..errors import ConvergenceError
from ..limits import Digits
from .backends import BALLS, DOUBLES, Arithmetic
from .precision import bits_for, precision
from .types import Grade

GUARD_BITS = 30  # nine digits, for the rounding of sums and transforms of up to a million terms
SCALAR_BITS = 80  # for the few numbers that pass through Arb in double precision: 53 bits and 27 guard bits
_LEAST_BITS = 64  # one limb: Arb is no quicker with fewer


@dataclass(frozen=True)
class Accuracy:
    """Built once for each request, and handed down in place of a number of digits.

    `digits` decimals are asked for at perimeter 2π, in balls. With "double" there is no tolerance: the work is done in
    numpy's doubles, as well as they allow. A default that a method may not reach is not binding. A caller that
    can do with less than doubles allow says how many decimals are `enough`, and a method may then stop there.
    """

    digits: Digits
    guard_bits: int = GUARD_BITS
    is_binding: bool = True
    enough: int | None = None

    @property
    def is_double(self) -> bool:
        return self.digits == "double"

    @property
    def arithmetic(self) -> Arithmetic:
        return DOUBLES if self.is_double else BALLS

    @property
    def best_grade(self) -> Grade:
        """The grade of a method that proves its bounds. Nothing is proved in doubles."""
        return "estimated" if self.is_double else "certified"

    @property
    def bits(self) -> int:
        """The precision of the arithmetic. Unlike that of `Balls`, it does not follow the precision in force."""
        return DOUBLES.bits if self.is_double else self.ball_bits

    @property
    def ball_bits(self) -> int:
        """The precision of Arb and mpmath during the work."""
        if self.digits == "double":
            return SCALAR_BITS
        return max(bits_for(self.digits) + self.guard_bits, _LEAST_BITS)

    @property
    def decimals(self) -> int:
        """The digits asked for, in code that doubles do not reach."""
        assert self.digits != "double"
        return self.digits

    @property
    def tolerance(self) -> mpf:
        """The largest error that meets the request at perimeter 2π. Doubles have none, and get 0."""
        return mpf(0) if self.digits == "double" else mpf(10) ** -self.digits

    def aim(self, in_doubles: float, spare: float = 0) -> float:
        """The digits that a step should reach: `spare` more than were asked for, or `in_doubles`."""
        return in_doubles if self.digits == "double" else self.digits + spare

    def with_guard(self, bits: int) -> "Accuracy":
        """The same request, for a method that loses more or fewer bits."""
        return replace(self, guard_bits=bits)

    def finer(self, spare: int, most: int) -> "Accuracy":
        """`spare` more digits, as far as `most` allows, at the same working precision."""
        if self.digits == "double":
            return self
        digits = max(self.digits, min(self.digits + spare, most))
        return replace(self, digits=digits, guard_bits=self.ball_bits - bits_for(digits))

    def require(self, supported: float, subject: str, advice: str = "ask for fewer") -> None:
        """Refuse if `subject`, such as "the data", supports fewer digits than a binding request asks for."""
        if self.digits != "double" and self.is_binding and supported < self.digits:
            most = math.floor(max(supported, 0))
            raise ConvergenceError(f"{subject} support {most} digits, not {self.digits}: {advice}")

    @contextmanager
    def working(self) -> Iterator[Arithmetic]:
        """Set the working precision, and give the arithmetic."""
        with precision(self.ball_bits):
            yield self.arithmetic


DOUBLE = Accuracy("double")
