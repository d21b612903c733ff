"""Where a real function changes its sign on one piece of a boundary, found from its enclosures."""

from functools import cache
from itertools import pairwise
from typing import TypeAlias

from flint import acb, arb, fmpq
from sympy import Expr, Rational

from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS
from ...domains.curves.piece import Nodes, Trace
from ...errors import InputError
from .functions import Formula
from .on_pieces import DataOnPiece

_Interval: TypeAlias = tuple[fmpq, fmpq]  # of shares

# Of a piece: ends of places that are nearer than this are one, and a side this near to a line lies on it. It covers
# the rounding of numbers that were given as doubles.
SAME_POINT = 1e-12

# The search for zeros halves the intervals on which the sign is undecided.
_FIRST_INTERVALS = 32
_HALVINGS = 35  # down to SAME_POINT
_MOST_UNDECIDED = 1000  # it ends sooner if they multiply, as they do where a function vanishes on a part of a side
_SPOT_HALVINGS = 60  # more, where a function may dip through 0 and back: down to 1e-30; places have 36 digits
_MOST_NEAR_SPOTS = 32  # undecided intervals in that search; they multiply where the balls no longer tell a sign


class Sign:
    """The sign of a real function on one piece."""

    def __init__(self, formula: Formula, trace: Trace, side: int, accuracy: Accuracy) -> None:
        self._data = data = DataOnPiece(formula, trace, side, accuracy)
        if not data.magnitude.is_real:
            raise InputError("a place compares numbers that are not real: use x and y, re(z) or abs(z)")
        of_angles = 1 if formula.names - {"x", "y", "z"} else 0  # the normal and the parameters are of size 1
        self._tolerance = SAME_POINT * data.rise.max(of_angles)
        self._vanishes = bool(data.magnitude.height <= self._tolerance)

    def at(self, share: arb) -> int:
        """0 if the balls cannot tell, or the function has no value there."""
        return 0 if self._vanishes else self._literally_at(share)

    def _literally_at(self, share: arb) -> int:
        value = self._value(share)
        return int(value > 0) - int(value < 0)

    def of_margin(self, difference: Expr) -> set[int]:
        """The literal signs, if it counts as 0 on the piece although the user wrote finer digits, as in x − 1e-14.

        Without such digits, what is left of it is the rounding of the domain's own numbers.
        """
        has_fine_digits = any(number.q * self._tolerance >= 1 for number in difference.atoms(Rational))
        if not (self._vanishes and has_fine_digits):
            return set()
        return {self._literally_at(arb(share)) for share in (0, 0.5, 1)}

    def is_near_a_zero(self, share: arb) -> bool:
        """Whether its sign there is in doubt, although it has one elsewhere."""
        return not self._vanishes and self.at(share) == 0

    def _value(self, share: arb) -> arb:
        try:
            (value,) = self._data.raw_values(Nodes(BALLS.array([share * self._data.trace.width])))
        except InputError:
            return arb(0)
        return value.real

    def changes(self) -> list[arb]:
        """The shares at which it changes."""
        if self._vanishes:
            return []
        first = list(pairwise(fmpq(k, _FIRST_INTERVALS) for k in range(_FIRST_INTERVALS + 1)))
        intervals = self._undecided(first, _HALVINGS, _MOST_UNDECIDED)
        if len(intervals) <= _MOST_UNDECIDED:
            dips = [(low, high) for low, high in intervals if self.at(arb(low)) == self.at(arb(high))]
            intervals += self._undecided(dips, _SPOT_HALVINGS, _MOST_NEAR_SPOTS)
        ends = sorted({end for interval in intervals for end in interval})
        signs = {end: self.at(arb(end)) for end in ends}
        return [self._bisected(arb(low), arb(high)) for low, high in pairwise(ends) if signs[low] != signs[high]]

    def _undecided(self, intervals: list[_Interval], halvings: int, most: int) -> list[_Interval]:
        """Shorter intervals that hold all its zeros in these."""
        value_at = cache(lambda share: self._value(arb(share)))
        bend_on = cache(self._largest_bend)

        def may_vanish(low: fmpq, high: fmpq) -> bool:
            value = self._enclosed(arb((low + high) / 2, (high - low) / 2)).real
            if value > 0 or value < 0:
                return False
            # Next to a double zero an enclosure is too wide, as terms cancel. The chord's error is of second order.
            sag = bend_on(int((low * _FIRST_INTERVALS).floor())) * (high - low) ** 2 / 8
            ends = value_at(low), value_at(high)
            return not (all(end > sag for end in ends) or all(end < -sag for end in ends))

        for _ in range(halvings):
            undecided = [interval for interval in intervals if may_vanish(*interval)]
            intervals = [half for low, high in undecided for half in pairwise((low, (low + high) / 2, high))]
            if len(undecided) > most:
                break
        return intervals

    def _enclosed(self, shares: arb | acb) -> acb:
        enclosure = self._data.enclosure
        assert enclosure is not None
        return enclosure(acb(shares) * (2 * arb.pi()))

    def _largest_bend(self, index: int) -> arb:
        """Of the second derivative on one of the first intervals, by Cauchy's estimate; not finite at a kink."""
        width = 1 / _FIRST_INTERVALS
        middle = (index + 0.5) * width
        swing = self._enclosed(acb(arb(middle, 1.5 * width), arb(0, width))) - self._value(arb(middle))
        return 2 * swing.abs_upper() / width**2

    def _bisected(self, low: arb, high: arb) -> arb:
        first = self.at(low)
        while high - low > arb(2) ** (1 - self._data.bits):
            middle = ((low + high) / 2).mid()
            low, high = (middle, high) if self.at(middle) == first else (low, middle)
        return high
