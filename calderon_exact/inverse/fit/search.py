"""The search in doubles: the starts at one degree, and the climb through the degrees."""

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES
from ...arithmetic.types import Series
from ...progress import announce
from .descent import COARSEST_DIGITS, State, Target, begin, descend
from .ellipses import nearest_ellipse
from .lowering import as_polynomial_map

CONVERGED = 30  # times the noise of doubles: their rounding can leave this misfit on a large grid

_CIRCLE = np.array([0, 0, 1 + 0j])
_BETTER_START = 0.9  # the fit from a later start replaces one from an earlier if its cost is below this share
_FAR = 0.3  # a first fit of a larger cost may have begun in the wrong valley; a circle costs that against a 3:2 ellipse

# A fit is in the right valley, and a second start is spared, if its cost is tiny, or is small and has just fallen far.
_TINY_COST = 1e-5
_SMALL_COST = 1e-2
_STEEP_FALL = 0.2

# A higher degree is kept if its cost is below this share of the last. Near the rounding, small gains come by chance.
_GAIN = 0.8
_GAIN_NEAR_ROUNDING = 0.1
_NEAR_ROUNDING = 1e-10

_EVERY_DEGREE_UP_TO = 8  # beyond it only the even ones are tried, to save time
_STANDSTILL = 3  # degrees tried, over which the cost has not halved
_STANDSTILL_AT_ROUNDING = 1e-11  # below this cost a standstill ends the climb at any degree
_COSTLY_GRID = 600  # points. Near a cusp each further degree is slow, so a polynomial map is looked for at once.


def at_degree(degree: int, target: Target, direct: Series | None, last: State | None) -> State | None:
    """The best of the fits from the last one, from the direct formula's curve, and if need be from an ellipse."""
    announce("fitting", degree, 2 * target.modes)

    def best_with(series: Series, best: State | None, to_beat: float = np.inf) -> State | None:
        start = begin(fourier.resize(DOUBLES, series, degree), target, COARSEST_DIGITS, [])
        if start is None:
            return best
        found = descend(start, to_beat)
        return found if best is None or found.cost < _BETTER_START * best.cost else best

    best = None
    if last is not None:
        best = _continued(last, degree)
        if best is not None and _is_in_right_valley(best, last):
            return best
    if direct is not None:
        best = best_with(direct, best, to_beat=np.inf if best is None else best.cost)
    if best is None:
        best = best_with(_CIRCLE, best)
    if last is None and (best is None or best.cost > _FAR):
        best = best_with(nearest_ellipse(target.entries, target.modes), best)
    return best


def _continued(last: State, degree: int) -> State | None:
    series = fourier.resize(DOUBLES, last.model.scaled, degree)
    start = begin(series, last.target, last.model.digits, last.path[:-1])
    return None if start is None else descend(start)


def _is_in_right_valley(state: State, last: State) -> bool:
    fell_far = last.cost < _SMALL_COST and state.cost < _STEEP_FALL * last.cost
    return state.cost < _TINY_COST or fell_far


def _degrees(most: int) -> list[int]:
    return [d for d in range(1, most + 1) if d <= _EVERY_DEGREE_UP_TO or d % 2 == 0 or d == most]


def climb_to(target: Target, direct: Series | None, degree: int) -> State | None:
    """The fit of a degree that the caller has chosen, by way of the lower ones."""
    best = None
    for each in _degrees(degree):
        best = at_degree(each, target, direct, best) or best
    return best


def climb(target: Target, direct: Series | None, most: int) -> State | None:
    """The fit of the least degree that explains the data, or after which more degrees stop helping."""
    best = None
    costs = []
    for degree in _degrees(most):
        state = at_degree(degree, target, direct, best)
        if state is not None and (best is None or _is_gain(state, best)):
            best = state
            if best.model.count > _COSTLY_GRID and best.misfit > CONVERGED * target.noise:
                as_map = as_polynomial_map(best)
                if as_map.misfit < CONVERGED * target.noise:
                    return as_map
        costs.append(np.inf if best is None else best.cost)
        if best is not None and (best.misfit <= target.noise or _is_stuck(costs, degree, target.modes)):
            break
    return best


def _is_gain(state: State, last: State) -> bool:
    share = _GAIN if last.cost > _NEAR_ROUNDING else _GAIN_NEAR_ROUNDING
    return state.cost < share * last.cost


def _is_stuck(costs: list[float], degree: int, modes: int) -> bool:
    """A symmetry of order p leaves p − 1 degrees idle, and the matrix sees p up to 2N. So a standstill counts only
    beyond that, or at the rounding."""
    if len(costs) <= _STANDSTILL or costs[-1] <= costs[-1 - _STANDSTILL] / 2:
        return False
    return degree > max(2 * modes + 2, _EVERY_DEGREE_UP_TO) or costs[-1] < _STANDSTILL_AT_ROUNDING
