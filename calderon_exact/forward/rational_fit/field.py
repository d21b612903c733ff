"""The solution of a boundary value problem by the lightning method, and the estimated error of each result.

Two fits in different bases are kept. An error has a multiple of the first one's residual, and a multiple of the
difference between the two. The fits have perimeter 2π and data of height about 1. Results are scaled back at the end.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import DOUBLES, doubles, times
from ...arithmetic.budget import ErrorBudget, Estimate
from ...arithmetic.convert import from_long, to_long, to_mpmath
from ...arithmetic.positions import ambiguity
from ...arithmetic.types import Array, Error
from ...domains.base import Domain
from ...domains.curves.stretch import Stretch
from ...domains.locate import REACH, Places, locate, require_near
from ..data.problem import Condition, Problem, Quantity, data_unit
from ..interface import BoundaryPoints, Field, FluxRule
from .conditions import treatment_for
from .data.sampling import SideData
from .data_fits import DataFit, DataFitter, Effort
from .fitting import TEST_NODES
from .geometry.panels import Rule, choose_panels
from .geometry.sides import Sides, Sites
from .local_errors import INWARDS, LocalErrors, vertices_among

# Safety factors. They are tuned, not derived: smaller ones risk an error that is too small, and larger ones refuse
# digits that are right. `make soak` tests them. The figures are for Re e^z on a square, a triangle and the L-shape,
# under both conditions.
_DIFFERENCE_SAFETY = 3  # two fits, or two interpolants of a table, may share part of their error
_BOUNDARY_FACTOR = 10  # on the residual, for u and its conjugate on the boundary; 1.3 was needed
_MEAN_SAFETY = 2  # on the mean that Neumann data loses, so that it also covers a residual as large as itself

# Rounding.
_RESULT_ROUNDINGS = 4  # of a result, as it is summed, turned and scaled
_OFFSET_ROUNDINGS = 8  # of a point's offset from its vertex, relative to the data's height
_RULE_ROUNDING = 2.0**-48  # 32 roundings of an integral's terms, as the weights of the rule are doubles
_MEAN_ROUNDING = 1e-14  # the same cause, for the mean of Neumann data

_NEAR_BUDGET = 0.7  # tuned: with less room than this leaves, a larger basis gains only a digit or two
_JUST_OUTSIDE = 1e-9  # at perimeter 2π: a point this near the domain was meant to lie on its boundary


class LightningField(Field):
    def __init__(
        self, shape: Domain, sides: Sides, problem: Problem, data: SideData, effort: Effort, accuracy: Accuracy
    ) -> None:
        self._shape = shape
        self._sides = sides
        self._accuracy = accuracy
        self._treatment = treatment_for(problem)
        self._type = effort.type
        self._epsilon = float(np.finfo(self._type).eps)
        self.size = to_mpmath(abs(sides.factor))
        self._amplitude = self.size if problem.conditions == {Condition.NEUMANN} else 1

        self._data = data
        self._best, self._comparison = DataFitter(sides, data, problem, effort).best_and_comparison()
        self._height = self._best.height
        self._data_means = self._best.data_means
        # How far the best fit is from the true data.
        residual = ErrorBudget(
            discretisation=self._best.residual.size,
            boundary_data=self._height * self._data.error,
            curve_data=self._height * sides.uncertainty,
        )
        rounding = ErrorBudget(rounding=self._best.fit.rounding())

        means = self._data_means[: self._data.rows, 0].astype(float)
        tolerance = _BOUNDARY_FACTOR * (residual + rounding).total + _MEAN_ROUNDING * self._height
        removed_mean = problem.removed_mean(times(means, self._data.unit), tolerance * self._data.unit)
        # The rule's own error shows as a mean too, and the residual holds that already. So the larger one counts.
        of_mean = _MEAN_SAFETY * float(removed_mean / self._data.unit)
        residual += ErrorBudget(boundary_data=max(of_mean - (residual + rounding).total, 0))

        self._residual = residual * self._best.residual.amplification + rounding
        has_jump = self._data.joints.has_jump
        self.jumps = Places(sides.part[has_jump], sides.start[has_jump].astype(float))
        self._local = LocalErrors(self._best, self._data, self._treatment, self._residual)

    @property
    def is_at_its_budget(self) -> bool:
        """Whether a greater effort would be refused the functions that it needs."""
        return len(self._best.fit.basis) > _NEAR_BUDGET * self._best.plan.most_functions

    @property
    def _fits(self) -> tuple[DataFit, DataFit]:
        return self._best, self._comparison

    # On the boundary.

    def on_boundary(self, places: Places, quantity: Quantity) -> Estimate:
        sites, uncertainty = self._sides.sites_at(places)
        offsets = self._sides.offsets(sites)
        uncertainty = np.where(offsets == 0, 0, uncertainty)  # a vertex was meant
        if quantity == "flux":
            return self._flux(sites, offsets, uncertainty)

        budget = self._residual * _BOUNDARY_FACTOR
        budget += self._local.of_position(sites.anchor, offsets, uncertainty, derivative=False)
        if quantity == "value":
            best, comparison = (self._potential(each, each.fit.on(sites)) for each in self._fits)
        else:
            best, comparison = ((each.fit.on(sites) - each.means).imag for each in self._fits)
        return self._estimate(best, comparison, budget, order=0)

    def _flux(self, sites: Sites, offsets: Array, uncertainty: Array) -> Estimate:
        """On a Dirichlet side it is the slope of the fit. On the others, the condition gives it from the data and u."""
        is_fitted = self._data.operator.is_dirichlet[sites.side]
        fitted = sites.selected(is_fitted)
        budget = self._local.of_slope(fitted.anchor, offsets[is_fitted])
        budget += self._local.of_position(fitted.anchor, offsets[is_fitted], uncertainty[is_fitted], derivative=True)
        best, comparison = fluxes = np.empty((2, len(self._data_means), len(sites)), self._type)
        for flux, found in zip(fluxes, self._fits):
            flux[:, is_fitted] = found.fit.slopes_on(fitted).imag
            flux[:, ~is_fitted] = self._given_flux(found, sites.selected(~is_fitted))
        if not is_fitted.all():
            budget += self._error_of_given_flux(sites.selected(~is_fitted), uncertainty[~is_fitted])
        return self._estimate(best, comparison, budget, order=1)

    def _given_flux(self, found: DataFit, sites: Sites) -> Array:
        """g − a·u."""
        flux = self._treatment.solvable_part(self._data.sample(sites), self._data_means)
        coefficient = self._data.operator.coefficient(sites)
        return flux - coefficient * found.fit.on(sites).real if coefficient.any() else flux

    def _error_of_given_flux(self, sites: Sites, uncertainty: Array) -> ErrorBudget:
        stiffness = float(self._data.joints.stiffness[sites.side].max())
        budget = self._residual * (1 + stiffness * _BOUNDARY_FACTOR)
        if uncertainty.any():
            moved = replace(sites, along=sites.along + np.copysign(uncertainty, sites.along))
            change = self._given_flux(self._best, moved) - self._given_flux(self._best, sites)
            budget += ErrorBudget(position=INWARDS * float(np.abs(change).max()))
        return budget

    def boundary_points(self, places: Places) -> BoundaryPoints:
        sites, _ = self._sides.sites_at(places)
        return self._own_points(sites)

    def _own_points(self, sites: Sites) -> BoundaryPoints:
        sides = self._sides
        points = (sides.between[sites.anchor, 0] + sides.offsets(sites)) * to_long(np.array([sides.factor]))
        normals = sides.normals(sites) * self._turn
        return BoundaryPoints(sides.own_vertices[0], self._as_result(points), self._as_result(normals))

    @property
    def _turn(self) -> Array:
        """To the domain's own direction."""
        return to_long(np.array([self._sides.factor / abs(self._sides.factor)]))

    # Inside.

    def values(self, points: Array) -> Estimate:
        anchor, offset, uncertainty, growth = self._located(points)
        at_vertices = vertices_among(anchor, offset, are_exact=_are_exact(points))
        self._local.refuse_jumps(at_vertices, "u has no one value", "evaluate at a nearby point")
        budget = self._residual * (self._treatment.inside_factor * growth)
        budget += self._local.of_position(anchor, offset, uncertainty, derivative=False)
        budget += ErrorBudget(position=_OFFSET_ROUNDINGS * self._epsilon * self._height)
        best, comparison = (self._potential(each, each.fit.at(anchor, offset)) for each in self._fits)
        return self._estimate(best, comparison, budget, order=0)

    def gradient(self, points: Array) -> Estimate:
        anchor, offset, uncertainty, growth = self._located(points)
        uncertainty = np.where(offset == 0, 0, uncertainty)  # a vertex was meant
        budget = self._local.of_slope(anchor, offset, _are_exact(points)) * growth
        budget += self._local.of_position(anchor, offset, uncertainty, derivative=True)
        # ∇u is the conjugate of f′, turned to the domain's own direction.
        best, comparison = (each.fit.at(anchor, offset, derivative=True).conj() for each in self._fits)
        turn = self._turn.astype(best.dtype)
        return self._estimate(best * turn, comparison * turn, budget, order=1)

    def _potential(self, found: DataFit, values: Array) -> Array:
        """u, from values of a fit."""
        return self._treatment.normalised(values, found.means).real

    def _located(self, points: Array) -> tuple[Array, Array, Array, float]:
        """For each point: the nearest vertex, the offset from it, and how far that may be off.

        The last is the factor by which the error has grown at any points beyond a curved side.
        """
        sides = self._sides
        uncertainty = ambiguity(points) / float(self.size)
        anchor = sides.nearest_vertices(points)
        offset = sides.from_vertices(points, anchor)
        places, gaps = locate(DOUBLES, self._shape, points)
        gaps = gaps - uncertainty
        outside = np.flatnonzero((gaps > _JUST_OUTSIDE) & (gaps < REACH))
        feet = sides.sites(to_long(places.t[outside]).real, places.part[outside])
        outside = outside[np.isin(feet.side, sides.curved)]
        growth = self._local.growth_outside(anchor[outside], offset[outside], gaps[outside])
        gaps[outside[np.isfinite(growth)]] = 0
        require_near(gaps, _JUST_OUTSIDE)
        return anchor, offset, uncertainty, float(growth.max(initial=1))

    # Integrals.

    def energy(self) -> Estimate:
        """∮ u·∂u/∂ν. As Λ is symmetric, an error e in u changes that by 2∮ e·∂u/∂ν."""
        self._local.refuse_jumps(np.arange(self._sides.count), "the energy is infinite", "smooth the data there")
        rule = self._rule(self._sides.stretches, wavenumber=0)
        rows = self._data.rows

        def form_and_loads(found: DataFit) -> tuple[Array, Array]:
            loads = 2 * np.pi * rule.weights * found.fit.slopes_on(rule.sites).imag[:rows]
            form = self._potential(found, found.fit.on(rule.sites))[:rows] @ loads.T
            return (form + form.T) / 2, loads

        best, loads = form_and_loads(self._best)
        comparison, _ = form_and_loads(self._comparison)
        total_variation = float(np.abs(loads).sum(axis=1).max())
        budget = self._residual * (2 * self._treatment.inside_factor * total_variation)
        budget += ErrorBudget(
            discretisation=_DIFFERENCE_SAFETY * float(np.abs(best - comparison).max()),
            rounding=self._height * (_RULE_ROUNDING * total_variation + _BOUNDARY_FACTOR * self._residual.rounding),
        )
        budget += self._residual * (self._residual.total * self._local.widths.conductance)  # the energy of e itself
        return self._scaled(best, budget, self._amplitude**2, power=2)

    def flux_rule(self, stretches: Sequence[Stretch], wavenumber: float = 0) -> FluxRule:
        sites, weights = self._rule(stretches, wavenumber * float(self.size))
        self._local.refuse_jumps(
            vertices_among(sites.anchor, sites.along), "the flux has no integral", "end the place short of it"
        )
        weights = 2 * np.pi * weights
        rows = self._data.rows
        best, comparison = (weights * found.fit.slopes_on(sites).imag[:rows] for found in self._fits)

        # It is the change of the conjugate function along each run of stretches, and what leaks across narrow gaps.
        ends = 2 * _run_count(stretches)
        leak = self._treatment.inside_factor * self._local.widths.conductance
        budget = self._residual * (ends * _BOUNDARY_FACTOR + leak)
        budget += ErrorBudget(
            discretisation=_DIFFERENCE_SAFETY * float(np.abs((best - comparison).sum(axis=1)).max()),
            rounding=_RULE_ROUNDING * float(np.abs(best).sum(axis=1).max()),
        )
        loads = self._scaled(best, budget, self._amplitude, power=1)
        return FluxRule(self._own_points(sites), self._as_result(weights * float(self.size)), loads)

    def _rule(self, stretches: Sequence[Stretch], wavenumber: float) -> Rule:
        basis = self._best.fit.basis
        modes = self._best.plan.modes
        panels = self._best.panels
        if wavenumber > modes.min():
            panels = choose_panels(self._sides, basis, modes.clip(wavenumber))
        return panels.flux_rule(self._sides, basis, TEST_NODES, stretches)

    # Results.

    def _estimate(self, best: Array, comparison: Array, budget: ErrorBudget, order: int) -> Estimate:
        """From both fits' values of a quantity with `order` derivatives, and what is known of its error."""
        rows = self._data.rows
        of_lower_degree = best[rows:]  # empty, unless the data is a table
        change_with_degree = np.abs(of_lower_degree - best[: len(of_lower_degree)]).max(initial=0)
        budget += ErrorBudget(
            discretisation=_DIFFERENCE_SAFETY * float(np.abs(best - comparison).max()),
            boundary_data=_DIFFERENCE_SAFETY * float(change_with_degree),
            rounding=_RESULT_ROUNDINGS * self._epsilon * float(np.abs(best).max()),
        )
        factor = self._amplitude / self.size**order
        return self._scaled(best[:rows], budget, factor, power=1)

    def _scaled(self, values: Array, budget: ErrorBudget, unit: Error, power: int) -> Estimate:
        """`unit` restores the size of the domain. The values grow with this power of the size of the data."""
        factor = unit * self._data.unit**power
        numbers = values if self._accuracy.is_double else from_long(values)
        return Estimate(times(numbers, factor), budget * factor, unit, data_unit(self._data.unit) ** power)

    def _as_result(self, values: Array) -> Array:
        """Long doubles in the arithmetic of the request."""
        return doubles(values) if self._accuracy.is_double else from_long(values)


def _are_exact(points: Array) -> bool:
    """Whether they have more digits than doubles, or the request has."""
    return bool(points.dtype == object)


def _run_count(stretches: Sequence[Stretch]) -> int:
    """How many runs of stretches that follow each other there are, at most."""
    starts = {(each.part, each.piece + float(each.start)) for each in stretches}
    return sum((each.part, each.piece + float(each.end)) not in starts for each in stretches)
