"""Fits to the data of one boundary value problem: the best of a sequence of bases, and a second to compare it with."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arithmetic.types import Array
from ...errors import InputError
from ...progress import announce
from ..data.problem import Problem
from .adaptation import adapted
from .conditions import Residual, treatment_for
from .data.sampling import SideData
from .fitting import Expansion, Fitter
from .geometry.panels import Panels, Rule
from .geometry.sides import Sides, Sites
from .plan import Plan, plan_for

# These are tuned. They decide how small the residual gets and how long that takes, but no error rests on them.
_DIGITS_OF_OUTLINE = 9  # with many vertices, each gets less
_MODES_OF_USERS_DATA = 6  # its bandwidth is unknown; up to 6 modes, the contour of a basis has its greatest depth
_FEWEST_MODES = 4
_MOST_REFINEMENTS = 7  # they can take the contour from its greatest depth to about 1e-3
_LATER_DIGITS = 2  # that the later bases get on top
_MOST_FUNCTIONS = 750  # no further basis is tried after a larger one, as the time grows with their cube
_BUDGET = 1100  # functions in one basis, which then takes about three seconds. A larger one gets fewer digits.

# When a residual is small enough, relative to the solution's height.
_LEAST_RESIDUAL = 2e-15  # the penalty of the least squares leaves up to so much, also in long doubles
_ROUNDINGS = 30  # of the arithmetic
_DATA_ERRORS = 10  # of the data itself
_NEAR_ROUNDING = 1e-9  # below this, a basis that gains less than the next factor has met the rounding
_LEAST_GAIN = 5
_UNRESOLVED = 1e-4  # data that leaves a larger residual in every basis is refused

_COMPARISON_DEPTH = 0.83  # of the second basis's contour: it moves the poles, and is near enough to 1 to fit as well


class DataFit(NamedTuple):
    """A fit, and what the test rule shows of it and of the data. Each row of the data has one function."""

    fit: Expansion
    plan: Plan
    panels: Panels
    residual: Residual
    means: Array  # a column with those of u + iv on the boundary
    data_means: Array  # a column
    height: float  # the largest value of the data or of u, and at least 1

    @property
    def amplified_residual(self) -> float:
        return self.residual.size * self.residual.amplification


class _Attempt(NamedTuple):
    """A fit, with the sites that its residual was taken at, and the residual there."""

    found: DataFit
    fitter: Fitter
    sites: Sites
    residuals: Array


class Effort(NamedTuple):
    """What the fits of one problem are made for."""

    digits: float  # of the first basis
    type: type[np.floating]  # in which they are evaluated. On some machines long doubles are doubles.
    is_binding: bool  # whether they may take as long as those digits need


class DataFitter:
    """Fits the sampled data of one problem."""

    def __init__(self, sides: Sides, data: SideData, problem: Problem, effort: Effort) -> None:
        self._sides = sides
        self._data = data
        self._treatment = treatment_for(problem)
        self._type = effort.type
        self._first = _first_plan(sides, data, problem, effort)
        aim = max(10.0 ** (1 - self._first.digits), _LEAST_RESIDUAL)  # a basis may miss its digits by one
        noise = _DATA_ERRORS * (data.error + sides.uncertainty)
        self._goal = max(aim, noise, _ROUNDINGS * float(np.finfo(self._type).eps))

    def best_and_comparison(self) -> tuple[DataFit, DataFit]:
        """The fit with the least residual, and one with the same plan whose poles lie elsewhere."""
        latest = self._attempt(self._first)
        fits = [latest.found]
        while len(fits) <= _MOST_REFINEMENTS and not self._is_final(fits):
            plan = adapted(latest.fitter, latest.sites, latest.residuals / latest.found.height, self._goal)
            latest = self._attempt(replace(plan, digits=self._first.digits + _LATER_DIGITS))
            fits.append(latest.found)

        best = min(fits, key=lambda found: found.amplified_residual)
        if not (best.residual.size < _UNRESOLVED * best.height and best.amplified_residual < best.height):
            (worst,) = self._sides.points(latest.sites.selected(np.array([latest.residuals.argmax()])))
            where = self._sides.describe(worst)
            raise InputError(
                f"the function jumps, has a kink within a side, or oscillates too fast near {where}: smooth it, or end "
                "a place there; or widen the domain, a side or a place, if it is very narrow there"
            )
        return best, self._attempt(replace(best.plan, depth_factor=_COMPARISON_DEPTH, most_functions=np.inf)).found

    def _is_final(self, fits: list[DataFit]) -> bool:
        """Whether a larger basis is needless, useless or too dear."""
        latest = fits[-1]
        relative = latest.residual.size / latest.height
        has_gained_little = len(fits) > 1 and latest.residual.size > fits[-2].residual.size / _LEAST_GAIN
        is_small = relative < self._goal or (has_gained_little and relative < _NEAR_ROUNDING)
        return (is_small and latest.residual.amplification < np.inf) or len(latest.fit.basis) > _MOST_FUNCTIONS

    def _attempt(self, plan: Plan) -> _Attempt:
        announce("fitting")
        treatment = self._treatment
        operator = self._data.operator
        fitter = Fitter(self._sides, plan, operator)
        rule = fitter.test_rule
        tested = self._data.sample(rule.sites).astype(self._type)
        data_means = _means(tested, rule)
        fitted = treatment.solvable_part(self._data.sample(fitter.rule.sites), data_means)
        fit = fitter.fit(fitted.astype(self._type))

        values = fit.on(rule.sites)
        residuals = treatment.solvable_part(tested, data_means) - operator.apply(fit, rule.sites, values)
        residual = treatment.measure(fitter, residuals.astype(float))
        sites = fitter.panels.midpoint_rule(self._sides).sites
        at_sites = residual.on_panels
        if (detail := self._data.test_sites) is not None:
            at_detail = self._residuals_at_detail(fit, detail, data_means)
            residual = residual._replace(size=max(residual.size, float(at_detail.max())))
            sites = Sites.joined([sites, detail])
            at_sites = np.append(at_sites, at_detail)

        means = _means(values, rule)
        heights = tested / (1 + operator.coefficient(rule.sites)), treatment.normalised(values, means).real
        height = max(*(float(np.abs(each).max()) for each in heights), 1.0)
        found = DataFit(fit, fitter.plan, fitter.panels, residual, means, data_means, height)
        return _Attempt(found, fitter, sites, at_sites)

    @cached_property
    def _data_at_detail(self) -> Array:
        """Sampling it can take longer than a fit."""
        assert self._data.test_sites is not None
        return self._data.sample(self._data.test_sites)

    def _residuals_at_detail(self, fit: Expansion, sites: Sites, data_means: Array) -> Array:
        """Where the data has bumps that the test rule may miss. Each is taken to be as wide as the basis resolves."""
        operator = self._data.operator
        data = self._treatment.solvable_part(self._data_at_detail, data_means)
        residuals = np.abs(data - operator.apply(fit, sites)).max(axis=0) / (1 + operator.coefficient(sites))
        widths = fit.basis.clearance(self._sides.between, sites.anchor, self._sides.offsets(sites))
        is_dirichlet = operator.is_dirichlet[sites.side]
        return (residuals * np.where(is_dirichlet, 1, np.sqrt(widths))).astype(float)


def _first_plan(sides: Sides, data: SideData, problem: Problem, effort: Effort) -> Plan:
    modes: float | Array = _MODES_OF_USERS_DATA
    if problem.modes is not None:  # they run round each curve, however short it is
        modes = max(problem.modes, _FEWEST_MODES) / sides.curve_sizes.astype(float)
    plan = plan_for(sides, data.joints, modes, min(effort.digits, _DIGITS_OF_OUTLINE if sides.is_outline else np.inf))
    return plan if effort.is_binding else replace(plan, most_functions=_BUDGET)


def _means(rows: Array, rule: Rule) -> Array:
    """As a column."""
    return (rows @ rule.weights / rule.weights.sum())[:, None]
