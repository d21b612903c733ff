"""Fits to the data of one boundary value problem: the best of a sequence of bases, and a second to compare it with."""

from typing import NamedTuple

import numpy as np

from ...arithmetic.accuracy import Accuracy
from ...arithmetic.types import Array
from ...errors import InputError
from ...progress import announce
from ..data.problem import Problem
from .conditions import TREATMENTS
from .fitting import Expansion, Fitter
from .panels import Rule
from .placement import choose_basis
from .sampling import SideData
from .sides import Sides, Sites

# These are tuned. They decide how small the residual gets and how long that takes, but no error rests on them.
_DIGITS_IN_DOUBLES = 13  # that the first basis is chosen for: the rounding of a fit leaves about so many
_SPARE_DIGITS = 4  # beyond those asked for, since a slope has hundreds of times the residual as its error
_MOST_DIGITS = 17  # what the rounding leaves in long doubles
_DIGITS_OF_OUTLINE = 9  # with many vertices, each gets less
_MODES_OF_USERS_DATA = 6  # its bandwidth is unknown; up to 6 modes, the contour of a basis has its greatest depth
_FEWEST_MODES = 4
_MODE_FACTORS = (2, 4, 8, 16)  # for the later bases, if the first does not resolve the data
_LATER_DIGITS = 2  # that those get on top
_MOST_FUNCTIONS = 750  # no further basis is tried after a larger one, as the time grows with their cube

# When a residual is small enough, relative to the data's height.
_ROUNDINGS = 30  # of the arithmetic
_DATA_ERRORS = 10  # of the data itself
_NEAR_ROUNDING = 1e-9  # below this, a basis that gains less than the next factor has met the rounding
_LEAST_GAIN = 5
_UNRESOLVED = 1e-4  # data that leaves a larger residual in every basis is refused

_COMPARISON_DEPTH = 0.83  # of the second basis's contour: it moves the poles, and is near enough to 1 to fit as well


class DataFit(NamedTuple):
    """A fit, and what the test rule shows of it and of the data. Each row of the data has one function."""

    fit: Expansion
    test_rule: Rule
    residual: float  # in the norm of its `Treatment`
    means: Array  # a column with those of u + iv on the boundary
    data_means: Array  # a column
    height: float  # the data's largest value, and at least 1


class _Effort(NamedTuple):
    """What a basis is chosen for."""

    modes: int
    digits: float


def working_type(accuracy: Accuracy) -> type[np.floating]:
    """A fit is evaluated in long doubles if digits are asked for. On some machines those are doubles."""
    return np.float64 if accuracy.is_double else np.longdouble


class DataFitter:
    """Fits the sampled data of one problem."""

    def __init__(self, sides: Sides, data: SideData, problem: Problem, accuracy: Accuracy) -> None:
        self._sides = sides
        self._data = data
        self._treatment = TREATMENTS[problem.condition]
        self._type = working_type(accuracy)
        self._may_have_kinks = problem.modes is None  # at vertices; Fourier modes have none
        self._first = _first_effort(sides, problem, accuracy)

    def best_and_comparison(self) -> tuple[DataFit, DataFit]:
        """The fit with the least residual, and one with the same effort whose poles lie elsewhere."""
        later = [_Effort(self._first.modes * factor, self._first.digits + _LATER_DIGITS) for factor in _MODE_FACTORS]
        fits: dict[_Effort, DataFit] = {}
        previous = None
        for effort in (self._first, *later):
            latest = self._fit(effort)
            fits[effort] = latest
            if self._is_final(latest, previous):
                break
            previous = latest

        best = min(fits, key=lambda effort: fits[effort].residual)
        if fits[best].residual > _UNRESOLVED * latest.height:
            raise InputError(
                "the function jumps, has a kink within a side, or oscillates too fast: "
                "smooth it, or add a vertex at the kink"
            )
        return fits[best], self._fit(best, _COMPARISON_DEPTH)

    def _is_final(self, latest: DataFit, previous: DataFit | None) -> bool:
        """Whether a larger basis is needless, useless or too dear."""
        aim = 10.0 ** (1 - self._first.digits)  # a basis may miss its digits by one
        noise = max(_ROUNDINGS * float(np.finfo(self._type).eps), _DATA_ERRORS * self._data.error)
        if latest.residual < latest.height * max(aim, noise):
            return True
        has_gained_little = previous is not None and latest.residual > previous.residual / _LEAST_GAIN
        if has_gained_little and latest.residual < _NEAR_ROUNDING * latest.height:
            return True
        return len(latest.fit.basis) > _MOST_FUNCTIONS

    def _fit(self, effort: _Effort, depth_factor: float = 1) -> DataFit:
        announce("fitting")
        treatment = self._treatment
        basis = choose_basis(
            self._sides,
            effort.modes,
            effort.digits,
            for_flux=treatment.gives_flux,
            kinks=self._may_have_kinks,
            depth_factor=depth_factor,
        )
        fitter = Fitter(self._sides, basis, effort.modes, treatment.shift)
        rule = fitter.test_rule
        tested = self._data.sample(rule.sites).astype(self._type)
        data_means = _means(tested, rule)
        fitted = treatment.solvable_part(self._data.sample(fitter.rule.sites), data_means)
        fit = fitter.fit(fitted.astype(self._type))

        residuals = treatment.solvable_part(tested, data_means) - fitter.fitted(fit, rule.sites)
        residual = treatment.residual_size(residuals.astype(float), rule.weights)
        if self._data.test_sites is not None:
            residual = max(residual, self._residual_at_detail(fitter, fit, self._data.test_sites, data_means))
        height = max(float(np.abs(tested).max()), 1.0)
        return DataFit(fit, rule, residual, _means(fit.on(rule.sites), rule), data_means, height)

    def _residual_at_detail(self, fitter: Fitter, fit: Expansion, sites: Sites, data_means: Array) -> float:
        """Where the data has bumps that the test rule may miss. Each is taken to be as wide as the basis resolves."""
        data = self._treatment.solvable_part(self._data.sample(sites), data_means)
        residuals = data - fitter.fitted(fit, sites)
        widths = fit.basis.clearance(self._sides.between, sites.anchor, self._sides.offsets(sites))
        return float(np.abs(residuals * self._treatment.size_of_bump(widths)).max())


def _first_effort(sides: Sides, problem: Problem, accuracy: Accuracy) -> _Effort:
    modes = _MODES_OF_USERS_DATA if problem.modes is None else max(problem.modes, _FEWEST_MODES)
    if sides.is_outline:
        return _Effort(modes, _DIGITS_OF_OUTLINE)
    return _Effort(modes, min(accuracy.aim(_DIGITS_IN_DOUBLES, _SPARE_DIGITS), _MOST_DIGITS))


def _means(rows: Array, rule: Rule) -> Array:
    """As a column."""
    return (rows @ rule.weights / rule.weights.sum())[:, None]
