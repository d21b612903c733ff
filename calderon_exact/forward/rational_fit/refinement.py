"""Larger and larger bases, until an error of second order in the residual is below a target."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from ...arithmetic.types import Array

if TYPE_CHECKING:  # `method.py` imports this file at start-up, and these load scipy
    from .fitting import Expansion, Fitter
    from .plan import Plan

# These are tuned. They bear on the time, and on when a request is refused, but on no bound.
MOST_FIRST_DIGITS = 15.0  # the most that the first basis is chosen for: about those of doubles
_MOST_DIGITS = 19.0  # and any later one. The digits of a basis are only an aim, which it may miss by a few.
_SPARE_DIGITS = 0.5  # on top of those that the last error says are missing
_LEAST_GAIN = 3  # one more digit should divide the error by 100; if not even by this, rounding has taken over
_UNRESOLVED = 1e-6  # but not at an error above this, where a feature of the shape may still lack its poles
_NEAR_ROUNDING = 1e-16  # an error below this comes from a residual of 8 digits, which rounding may already limit
_USUAL_SHORTFALL = 1.5  # digits of the residual; if more are missing, the poles are in the wrong places
_MOST_REFINEMENTS = 16  # enough to go from the fewest digits to the most, one at a time


class Goal(NamedTuple):
    """When to stop."""

    error: float  # at perimeter 2π
    most_functions: float  # no further basis is tried after one that is larger
    has_rounding: bool  # whether the result stays in doubles, so that an error below their rounding gains nothing

    @property
    def residual_digits(self) -> float:
        """The error is about the square of the residual, so that needs half its digits."""
        return -np.log10(self.error) / 2


class _Fitted(Protocol):
    @property
    def fit(self) -> "Expansion": ...

    @property
    def error(self) -> float: ...

    @property
    def rounding(self) -> float: ...


Result = TypeVar("Result", bound=_Fitted)


class Attempt(NamedTuple, Generic[Result]):
    """A result, the fitter that made it, and the largest residual on each of its panels."""

    result: Result
    fitter: "Fitter"
    on_panels: Array


def refine(attempt: Callable[["Plan"], Attempt[Result]], plan: "Plan", goal: Goal) -> Result:
    """The first result that meets the goal, or else the best."""
    plan = replace(plan, most_functions=goal.most_functions)
    latest = attempt(plan)
    best = latest.result
    for _ in range(_MOST_REFINEMENTS):
        is_exhausted = plan.digits >= _MOST_DIGITS and not plan.has_logarithms
        is_large = len(latest.result.fit.basis) > goal.most_functions or latest.fitter.plan.digits < plan.digits
        is_met = best.error < goal.error or (goal.has_rounding and best.error < best.rounding)
        if is_met or is_exhausted or is_large:
            break
        plan = _next_plan(latest, goal)
        latest = attempt(plan)
        is_stuck = not latest.result.error < best.error / _LEAST_GAIN
        if latest.result.error < best.error:
            best = latest.result
        if is_stuck and (best.error < _UNRESOLVED or not plan.has_logarithms):
            break
    if not goal.has_rounding and not best.error < goal.error:
        return _with_largest_bases(attempt, plan, best, goal)
    return best


def _with_largest_bases(attempt: Callable[["Plan"], Attempt[Result]], last: "Plan", best: Result, goal: Goal) -> Result:
    """Before a certificate is refused, try the bases that a request for very many digits would have.

    Near the rounding of the fit its error is erratic. Without this, the digits that one refusal offers could be
    refused in turn.
    """
    for digits in (MOST_FIRST_DIGITS, _MOST_DIGITS):
        if last.digits < digits and goal.error < best.error < _NEAR_ROUNDING:
            best = min(best, attempt(replace(last, digits=digits)).result, key=lambda result: result.error)
    return best


def _next_plan(latest: Attempt[Result], goal: Goal) -> "Plan":
    """A straight polygon's singularities are known, so it only needs more digits. Other shapes may hide some."""
    from .adaptation import adapted  # only for start-up time

    fitter = latest.fitter
    plan = fitter.plan
    missing = np.log10(latest.result.error / goal.error) / 2
    step = max(missing + _SPARE_DIGITS, 1)
    if plan.has_logarithms and missing > _USUAL_SHORTFALL:
        plan = adapted(fitter, fitter.panels.midpoint_rule(fitter.sides).sites, latest.on_panels, goal=0)
        step = _USUAL_SHORTFALL
    # The error of a very poor fit is no guide.
    return replace(plan, digits=min(plan.digits + step, 2 * plan.digits, _MOST_DIGITS))
