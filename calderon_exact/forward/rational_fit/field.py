"""The solution of a boundary value problem on a polygon, and the estimated error of each result.

Two fits in different bases are kept. An error has a multiple of the first one's residual, and a multiple of the
difference between the two. The fits have perimeter 2π and data of height about 1. Results are scaled back at the end.
"""

from dataclasses import replace

import numpy as np
from scipy.special import exprel

from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import DOUBLES, times
from ...arithmetic.budget import ErrorBudget, Estimate
from ...arithmetic.convert import from_long, to_long, to_mpmath
from ...arithmetic.positions import ambiguity
from ...arithmetic.types import Array, Error
from ...domains.base import Domain
from ...domains.locate import Places, locate, require_near
from ...domains.polyline import place
from ...errors import InputError
from ..data.problem import Problem, Quantity, data_unit
from ..interface import Field
from .conditions import TREATMENTS
from .data_fits import DataFit, DataFitter, working_type
from .sampling import sampled
from .sides import Sides, Sites

# Safety factors. They are tuned, not derived: smaller ones risk an error that is too small, and larger ones refuse
# digits that are right. `make soak` tests them. The figures are for Re e^z on a square, a triangle and the L-shape,
# under both conditions.
_DIFFERENCE_SAFETY = 3  # two fits, or two interpolants of a table, may share part of their error
_BOUNDARY_FACTOR = 10  # on the residual, for u and its conjugate on the boundary; 1.3 was needed
_ENERGY_FACTOR = 30  # on the residual times the size of the other factor of u·Λu; 0.41 was needed
_MEAN_SAFETY = 2  # on the mean that Neumann data loses, so that it also covers a residual as large as itself

# A residual's slope, over its size and the distance to the nearest pole. For the Dirichlet data of Re z^β at corners of
# 50° to 330°, it was at most 3 away from the corner, and 65 times `_growth_toward_corner` next to it. For Neumann data
# at corners of 50° to 345°, the gradient's true error was at most 0.04 of the claim, as near as 1e-13 to the corner.
_STEEPNESS = 30
_CORNER_STEEPNESS = 300
_NEAREST = 1e-30  # of that distance: stands in for a vertex itself
_OTHER_COMPONENT = 10  # tuned: the error of ∇u, over that of the one component that the data prescribes on each side

# Rounding.
_RESULT_ROUNDINGS = 4  # of a result, as it is summed, turned and scaled
_OFFSET_ROUNDINGS = 8  # of a point's offset from its vertex, relative to the data's height
_ENERGY_ROUNDING = 2.0**-48  # 32 roundings, as the weights of the rule are doubles
_MEAN_ROUNDING = 1e-14  # the same cause, for the mean of Neumann data

# Uncertain points.
_VISIBLE_STEP = 2.0**-30  # of the distance from a vertex: far above the rounding, and far below any feature
_INWARDS = 2  # a power of the distance from a corner changes more toward it than away from it
_JUST_OUTSIDE = 1e-9  # at perimeter 2π: a point this near the domain was meant to lie on its boundary
_AT_VERTEX = 1e-14  # a few roundings of a position
_STRAIGHT = 1e-12  # an angle this near π is π, to rounding

_POINTS_AT_ONCE = 1000  # for which distances to all poles are held; it bears only on the memory


class PolygonField(Field):
    def __init__(self, shape: Domain, sides: Sides, problem: Problem, accuracy: Accuracy) -> None:
        self._shape = shape
        self._sides = sides
        self._accuracy = accuracy
        self._treatment = TREATMENTS[problem.condition]
        self._type = working_type(accuracy)
        self._epsilon = float(np.finfo(self._type).eps)
        self.size = to_mpmath(abs(sides.factor))
        self._amplitude = self.size**problem.condition.order

        self._data = sampled(shape, sides, problem, accuracy)
        self._best, self._comparison = DataFitter(sides, self._data, problem, accuracy).best_and_comparison()
        self._height = self._comparison.height
        self._data_means = self._comparison.data_means
        # How far the best fit is from the true data.
        self._residual = ErrorBudget(
            discretisation=self._best.residual,
            boundary_data=self._height * self._data.error,
            rounding=self._best.fit.rounding(),
        )

        means = self._data_means[: self._data.rows, 0].astype(float)
        tolerance = _BOUNDARY_FACTOR * self._residual.total + _MEAN_ROUNDING * self._height
        removed_mean = problem.removed_mean(times(means, self._data.unit), tolerance * self._data.unit)
        # The rule's own error shows as a mean too, and the residual holds that already. So the larger one counts.
        of_mean = _MEAN_SAFETY * float(removed_mean / self._data.unit)
        self._residual += ErrorBudget(boundary_data=max(of_mean - self._residual.total, 0))

    @property
    def _fits(self) -> tuple[DataFit, DataFit]:
        return self._best, self._comparison

    def on_boundary(self, places: Places, quantity: Quantity) -> Estimate:
        sites, uncertainty = self._sides.sites_at(places)
        offsets = self._sides.offsets(sites)
        uncertainty = np.where(offsets == 0, 0, uncertainty)  # a vertex was meant

        if quantity == "flux":
            if self._treatment.gives_flux:
                return self._given_flux(sites, uncertainty)
            budget = self._error_of_slope(sites.anchor, offsets)
            budget += self._error_of_position(sites.anchor, offsets, uncertainty, derivative=True)
            best, comparison = (each.fit.slopes_on(sites).imag for each in self._fits)
            return self._estimate(best, comparison, budget, order=1)

        budget = self._residual * _BOUNDARY_FACTOR
        budget += self._error_of_position(sites.anchor, offsets, uncertainty, derivative=False)
        if quantity == "value":
            best, comparison = (self._potential(each, each.fit.on(sites)) for each in self._fits)
        else:
            best, comparison = ((each.fit.on(sites) - each.means).imag for each in self._fits)
        return self._estimate(best, comparison, budget, order=0)

    def _given_flux(self, sites: Sites, uncertainty: Array) -> Estimate:
        """Neumann data itself, which needs no fit."""
        data = self._data.sample(sites)
        budget = self._residual
        if uncertainty.any():
            moved = replace(sites, along=sites.along + np.copysign(uncertainty, sites.along))
            change = float(np.abs(self._data.sample(moved) - data).max())
            budget += ErrorBudget(position=_INWARDS * change)
        flux = self._treatment.solvable_part(data, self._data_means).astype(self._type)
        return self._estimate(flux, flux, budget, order=1)

    def values(self, points: Array) -> Estimate:
        anchor, offset, uncertainty = self._located(points)
        budget = self._residual * self._treatment.inside_factor
        budget += self._error_of_position(anchor, offset, uncertainty, derivative=False)
        budget += ErrorBudget(position=_OFFSET_ROUNDINGS * self._epsilon * self._height)
        best, comparison = (self._potential(each, each.fit.at(anchor, offset)) for each in self._fits)
        return self._estimate(best, comparison, budget, order=0)

    def gradient(self, points: Array) -> Estimate:
        anchor, offset, uncertainty = self._located(points)
        uncertainty = np.where(offset == 0, 0, uncertainty)  # a vertex was meant
        budget = self._error_of_slope(anchor, offset)
        budget += self._error_of_position(anchor, offset, uncertainty, derivative=True)
        # ∇u is the conjugate of f′, turned to the domain's own direction.
        best, comparison = (each.fit.at(anchor, offset, derivative=True).conj() for each in self._fits)
        factor = self._sides.factor
        turn = to_long(np.array([factor / abs(factor)])).astype(best.dtype)
        return self._estimate(best * turn, comparison * turn, budget, order=1)

    def energy(self) -> Estimate:
        best, comparison = (self._energy_of(each) for each in self._fits)
        largest = float(np.abs(best).max())
        other_factor = self._height + largest**0.5  # the size of the data, and that of the solution's gradient
        budget = self._residual * (_ENERGY_FACTOR * other_factor)
        budget += ErrorBudget(
            discretisation=_DIFFERENCE_SAFETY * float(np.abs(best - comparison).max()),
            rounding=_ENERGY_ROUNDING * largest,
        )
        factor = self._amplitude**2
        return self._scaled(best, budget, factor, power=2)

    def _energy_of(self, found: DataFit) -> Array:
        sites, weights = found.test_rule
        values = found.fit.on(sites)[: self._data.rows]
        slopes = found.fit.slopes_on(sites)[: self._data.rows]
        return 2 * np.pi * self._treatment.energy(values, slopes, weights)

    def _potential(self, found: DataFit, values: Array) -> Array:
        """u, from values of a fit."""
        return self._treatment.normalised(values, found.means).real

    def _located(self, points: Array) -> tuple[Array, Array, Array]:
        """For each point: the nearest vertex, the offset from it, and how far that may be off."""
        uncertainty = ambiguity(points) / float(self.size)
        _, distances = locate(DOUBLES, self._shape, points)
        require_near(distances - uncertainty, _JUST_OUTSIDE)
        anchor = self._sides.nearest_vertices(points)
        return anchor, self._sides.from_vertices(points, anchor), uncertainty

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

    def _error_of_slope(self, anchor: Array, offset: Array) -> ErrorBudget:
        """What the residual leaves in ∇u. It varies over a small part of the distance to the nearest pole."""
        self._refuse_reentrant_corners(anchor[np.abs(offset) < _AT_VERTEX])
        basis = self._best.fit.basis
        clearance = np.empty(len(anchor))
        for first in range(0, len(anchor), _POINTS_AT_ONCE):
            batch = slice(first, first + _POINTS_AT_ONCE)
            clearance[batch] = basis.clearance(self._sides.between, anchor[batch], offset[batch], own_corner=False)
        growth = _growth_toward_corner(self._sides.angles[anchor], offset, clearance)
        steepness = _STEEPNESS + _CORNER_STEEPNESS * growth
        budget = self._residual * float((steepness / self._treatment.length_of_slope(clearance)).max())

        is_within_poles = np.abs(offset) < clearance / 2  # nearer to the vertex than its innermost pole is
        measured = self._slope_error_at_vertices(anchor[is_within_poles], np.abs(offset[is_within_poles]))
        return budget + ErrorBudget(discretisation=max(measured - budget.total, 0))

    def _slope_error_at_vertices(self, vertices: Array, distances: Array) -> float:
        """The error of ∇u at these distances from vertices, from the residual on their sides at the same distances.

        Data may have a power of its own at a vertex, which the basis lacks. Within the innermost pole the residual is
        then steeper than its size shows. Only exact data can be sampled so near a vertex.
        """
        if len(vertices) == 0 or self._data.error > 0:
            return 0
        # A difference quotient over a very short distance is lost in rounding, so a longer one is taken as well.
        is_closer = (distances > 0) & (distances < _AT_VERTEX)
        anchors = np.concatenate([vertices, vertices[is_closer]])
        along = np.concatenate([np.maximum(distances, _AT_VERTEX), distances[is_closer]])
        sites = self._sides.on_both_sides(anchors, along)
        residuals = self._treatment.slope_residuals(self._best.fit, self._data, self._data_means, sites)
        return _OTHER_COMPONENT * float(residuals.max())

    def _refuse_reentrant_corners(self, vertices: Array) -> None:
        for vertex in np.unique(vertices):
            if self._sides.angles[vertex] > np.pi + _STRAIGHT:
                where = place(complex(self._sides.own_vertices[vertex]), float(self.size))
                raise InputError(
                    f"the flux and the gradient are infinite at the re-entrant corner {where}: "
                    "evaluate at a nearby point"
                )

    def _error_of_position(self, anchor: Array, offset: Array, uncertainty: Array, derivative: bool) -> ErrorBudget:
        """How far f or f′ moves with points that are uncertain. Next to a corner, that can be far."""
        matters = uncertainty > np.abs(offset) * self._epsilon
        if not matters.any():
            return ErrorBudget()
        anchor = anchor[matters]
        offset = offset[matters]
        uncertainty = uncertainty[matters]

        # A step of a few roundings of the offset would be lost in them. So a longer one is taken, and scaled back.
        step = np.maximum(uncertainty, _VISIBLE_STEP * np.abs(offset))
        away_from_vertex = np.where(offset == 0, self._sides.bisectors[anchor], np.exp(1j * np.angle(offset)))
        here = self._best.fit.at(anchor, offset, derivative)
        moved = self._best.fit.at(anchor, offset + step * away_from_vertex, derivative)
        change = np.abs(moved - here) * uncertainty / step
        return ErrorBudget(position=_INWARDS * float(change.max()))


def _growth_toward_corner(angles: Array, offset: Array, clearance: Array) -> Array:
    """The slope of (z^β − z)/(β − 1) with β = π/angle, at z = offset/clearance; 0 beyond the nearest pole.

    That function is small on the corner's own panel, so a residual does not rule it out. It is z·log z for β = 1.
    """
    z = np.clip(np.abs(offset).astype(float) / clearance, _NEAREST, 1)
    log_inverse = -np.log(z)
    return log_inverse * exprel((1 - np.pi / angles) * log_inverse)
