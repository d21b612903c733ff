"""Larger and larger bases, until an error of second order in the residual is below a target."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar

import numpy as np

if TYPE_CHECKING:  # `method.py` imports this file at start-up, and `fitting.py` loads scipy
    from .fitting import Expansion

# These are tuned. They bear on the time, and on when a request is refused, but on no bound.
MOST_FIRST_DIGITS = 15.0  # the most that the first basis is chosen for: about those of doubles
_MOST_DIGITS = 19.0  # and any later one. The digits of a basis are only an aim, which it may miss by a few.
_SPARE_DIGITS = 0.5  # on top of those that the last error says are missing
_LEAST_GAIN = 3  # one more digit should divide the error by 100; if not even by this, rounding has taken over


class Goal(NamedTuple):
    """When to stop."""

    error: float  # at perimeter 2π
    most_functions: float  # no further basis is tried after one that is larger

    @property
    def residual_digits(self) -> float:
        """The error is about the square of the residual, so that needs half its digits."""
        return -np.log10(self.error) / 2


class _Fitted(Protocol):
    @property
    def fit(self) -> "Expansion": ...

    @property
    def error(self) -> float: ...


Attempt = TypeVar("Attempt", bound=_Fitted)


def refine(attempt: Callable[[float], Attempt], digits: float, goal: Goal) -> Attempt:
    """The first result that meets the goal, or else the best. `attempt` takes the digits of a basis."""
    best = attempt(digits)
    latest = best
    while not best.error < goal.error and digits < _MOST_DIGITS and len(latest.fit.basis) <= goal.most_functions:
        missing = np.log10(latest.error / goal.error) / 2
        step = max(missing + _SPARE_DIGITS, 1)
        digits = min(digits + step, 2 * digits, _MOST_DIGITS)  # the error of a very poor fit is no guide
        latest = attempt(digits)
        is_stuck = latest.error > best.error / _LEAST_GAIN
        if latest.error < best.error:
            best = latest
        if is_stuck:
            break
    return best
