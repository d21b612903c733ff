"""A boundary value problem on grids. The last two are kept, so that every later result is compared between them.

The grids have perimeter 2π, and the data is divided by its height, which is about its largest value: always in doubles,
and in balls if it is small. Results are scaled back at the end.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, reals, times
from ...arithmetic.budget import ErrorBudget, Estimate
from ...arithmetic.convert import log10, to_mpmath
from ...arithmetic.positions import NEAREST_BITS, UNIT_ROUNDOFF, ambiguity
from ...arithmetic.precision import bits_for
from ...arithmetic.types import Array, Samples, Series
from ...domains.base import Domain
from ...domains.curves.grid import SAFETY
from ...domains.curves.resolution import Demand
from ...domains.curves.stretch import Stretch
from ...domains.locate import Places
from ...errors import ConvergenceError, LimitError
from ..data.problem import Condition, Problem, Quantity, data_unit, order_of
from ..interface import BoundaryPoints, Field, FluxRule
from . import cauchy
from .boundary import Boundary
from .integrals import LoopGeometry, stretch_weights
from .refinement import Converged, Task, active_contours, converge
from .sampling import COMPARISON_SAFETY, sampled
from .solver import Solver, Traces

_SPARE_DIGITS = 2  # the gradient and the energy inherit some tens of times the error on the boundary
_SOLVER_GUARD_DIGITS = 14  # 3 that the refinement aims beyond the digits, and 11 for a slope on the finest grid
_INSIDE_FACTOR = 2  # a holomorphic function has the errors of u and of its conjugate
_ROUNDINGS = 4  # that a position undergoes: as it is read, moved, scaled, and multiplied by a wavenumber

# Λ is symmetric, so to first order the energy errs by 2∫ u·δ(Λu) ds, and max|u| is factor enough at any wavenumber.
# This share of max|Λu| takes its place if it is larger, as for wavenumbers above 100. So it only adds a margin.
_VALUE_ERROR_SHARE = 0.01

# In doubles, convergence is also tested beside the places that are wanted.
_MOST_WITH_NEIGHBOURS = 8  # if there are more places, they are enough by themselves
_NEIGHBOURS = 0.77 * np.arange(-5.5, 6)  # twelve offsets in grid steps, which fall at many phases between two nodes


@dataclass
class _OnGrids:
    """The solution on one set of grids, in their scale."""

    solver: Solver
    condition: Condition
    data: Samples

    @property
    def boundary(self) -> Boundary:
        return self.solver.boundary

    @cached_property
    def value(self) -> Samples:
        return self.data if self.condition is Condition.DIRICHLET else self.solver.potential(self.data)

    @cached_property
    def flux(self) -> Samples:
        if self.condition is Condition.DIRICHLET:
            return self.solver.flux(self.data)
        return self.data - self.boundary.mean(self.data)

    @cached_property
    def conjugate(self) -> Samples:
        stream = self.solver.conjugate(self.value)
        return stream - self.boundary.mean(stream)

    @cached_property
    def traces(self) -> Traces:
        return self.solver.traces(self.value)

    def series(self, quantity: Quantity) -> list[Series]:
        """On each boundary curve."""
        return [fourier.analyze(self.boundary.ar, part) for part in self.boundary.split(getattr(self, quantity))]

    def at(self, places: Places, quantity: Quantity) -> Array:
        return _at_places(self.boundary.ar, self.series(quantity), places)

    def energy(self, rows: int) -> Array:
        """∫ u_i Λu_j ds for the first rows."""
        ar = self.boundary.ar
        return ar.matmul(self.value[:rows] * self.boundary.weights, self.flux[:rows].T) * (2 * ar.pi).real


class GridField(Field):
    """The grids are refined when it is made. Each result's error then adds its own change between the last two."""

    def __init__(self, shape: Domain, problem: Problem, accuracy: Accuracy, solver: type[Solver]) -> None:
        self._shape, self._problem, self._accuracy, self._solver = shape, problem, accuracy, solver
        self._ar = accuracy.arithmetic
        self._data = sampled(shape, problem, accuracy)
        content = self._data.content
        accuracy.require(-log10(content.slope_error), "the data")
        self._data_unit = data_unit(content.height)
        self._height = content.height if accuracy.is_double else self._data_unit

        self._levels: deque[_OnGrids] = deque(maxlen=2)  # the coarse one, and the fine one
        self._first: Boundary | None = None  # the coarsest grids, which fix the places where levels are compared
        try:
            result = self._refine(shape)
        except (ConvergenceError, LimitError):
            if accuracy.is_double or self._height == 1:
                raise
            self._height = 1  # significant digits of small data are an aim, and only the decimal places are promised
            result = self._refine(shape)
        self.size = to_mpmath(result.boundary.size)
        self._size_error = result.size_error
        self._budget = result.budget + self._error_of_data(result.boundary)
        self._amplitude = self._height * self.size**problem.condition.order  # from u on the grids to the true u

        means = result.boundary.mean(self._levels[-1].data)[: self._data.rows, 0]
        tolerance = self._budget.total * self._height + accuracy.tolerance * min(content.height, 1)
        removed_mean = problem.removed_mean(times(means, self._height), tolerance)
        self._budget += ErrorBudget(boundary_data=removed_mean / self._height)

    def _refine(self, shape: Domain) -> Converged:
        content = self._data.content
        bandwidth = content.bandwidth
        if content.remainder is not None:
            bandwidth = content.remainder.bandwidth(self._solver.is_dense)
        demand = Demand(self._problem.modes or 1, bandwidth, pointwise=True)
        accuracy = self._accuracy
        if self._problem.only is None:
            accuracy = accuracy.finer(_SPARE_DIGITS, most=limits.CURVE_DIGITS)
        # The rows only predict the cost. A table brings up to 2 more: the two parts of its comparison data.
        task = Task(self._solve, demand, rows=self._data.rows + 2, solver=self._solver, samples_in_balls=True)
        return converge(active_contours(shape), accuracy, task)

    def _solve(self, boundary: Boundary) -> Array:
        """Solve on these grids, and give what must converge: all that will be asked for, at places that stay fixed."""
        solver = self._solver(boundary, self._needed_bits())
        level = _OnGrids(solver, self._problem.condition, self._data.sample(boundary, self._height))
        self._levels.append(level)
        self._first = self._first or boundary
        if self._problem.only is not None:
            return level.at(self._test_places, self._problem.only.quantity)
        counts = [grid.count + 1 for grid in self._first.parts]  # an odd grid shares no node with the even ones
        on_curves = [*zip(level.series("flux"), counts), *zip(level.series("value"), counts)]
        return np.hstack([fourier.synthesize(boundary.ar, series, count) for series, count in on_curves])

    def _needed_bits(self) -> int | None:
        """Digits are decimal places, so large data needs more. The rounding that is left shows between two grids."""
        if self._accuracy.is_double:
            return None
        digits = self._accuracy.decimals + max(log10(self._data.content.height), 0) + _SOLVER_GUARD_DIGITS
        return min(bits_for(digits), self._ar.bits)

    @cached_property
    def _test_places(self) -> Places:
        """Where convergence is tested, if one quantity at some places is all that will be asked for."""
        assert self._problem.only is not None and self._first is not None
        places = self._problem.only.places
        return _with_neighbours(self._first, places) if self._accuracy.is_double else places

    def _error_of_data(self, boundary: Boundary) -> ErrorBudget:
        """The error of the data's derivative in arc length, which stands for that of the flux."""
        content = self._data.content
        in_t = content.slope_error if content.remainder is None else content.remainder.slope_error(boundary.count)
        largest_dt_ds = max(self._ar.largest(1 / boundary.speed), mpf(1))
        return ErrorBudget(boundary_data=in_t / self._height * largest_dt_ds)

    def _estimate(self, coarse: Array, fine: Array, order: int, budget: ErrorBudget) -> Estimate:
        """From the values on both levels, of a quantity with `order` derivatives, and what is known of its error."""
        ar, rows = self._ar, self._data.rows
        comparison = fine[rows:]  # the solution for a truncated series of the data: empty, unless that is a table
        budget += ErrorBudget(
            discretisation=SAFETY * ar.largest(fine - coarse),
            boundary_data=COMPARISON_SAFETY * ar.largest(comparison - fine[: len(comparison)]),
            perimeter=self._size_error * ar.largest(fine),
        )
        factor = self._amplitude / self.size**order
        return Estimate(times(fine[:rows], factor), budget * factor, factor / self._height, self._data_unit)

    def on_boundary(self, places: Places, quantity: Quantity) -> Estimate:
        coarse, fine = (level.at(places, quantity) for level in self._levels)
        budget = self._budget + ErrorBudget(position=self._effect_of_rounded_places(places, quantity))
        return self._estimate(coarse, fine, order_of(quantity), budget)

    def values(self, points: Array) -> Estimate:
        # A value is continuous across an interface, so its side matters only down to the working precision.
        precisions = [] if self._accuracy.is_double else [BALLS.bits]
        located = cauchy.regions_of(self._levels[-1].boundary, points, precisions)
        coarse, fine = (cauchy.values(each.boundary, each.traces, points, located.regions) for each in self._levels)
        return self._estimate(coarse, fine, order=0, budget=self._budget_inside(points, located, order=0))

    def gradient(self, points: Array) -> Estimate:
        # A gradient jumps across an interface, so its side matters however near the point is.
        precisions = [BALLS.bits, max(BALLS.bits, NEAREST_BITS)]
        located = cauchy.regions_of(self._levels[-1].boundary, points, precisions)
        coarse, fine = (cauchy.gradient(each.boundary, each.traces, points, located.regions) for each in self._levels)
        return self._estimate(coarse, fine, order=1, budget=self._budget_inside(points, located, order=1))

    def energy(self) -> Estimate:
        ar = self._ar
        last = self._levels[-1]
        coarse, fine = (level.energy(self._data.rows) for level in self._levels)
        # Each factor of u·Λu has an error, which the other multiplies.
        length = 2 * np.pi * complex(last.boundary.weights.sum()).real
        other_factor = max(ar.largest(last.value), _VALUE_ERROR_SHARE * ar.largest(last.flux))
        budget = self._budget * (2 * length * other_factor)
        budget += ErrorBudget(
            discretisation=SAFETY * ar.largest(fine - coarse),
            perimeter=2 * self._size_error * ar.largest(fine),
        )
        factor = self._amplitude**2
        return Estimate(times(fine, factor), budget * factor, factor / self._height**2, self._data_unit**2)

    @cached_property
    def _geometry(self) -> LoopGeometry:
        return LoopGeometry(self._shape, self._ar)

    def boundary_points(self, places: Places) -> BoundaryPoints:
        return self._geometry.at(places)

    def flux_rule(self, stretches: Sequence[Stretch], wavenumber: float = 0) -> FluxRule:
        """Equispaced nodes on each curve, with the weights that integrate their interpolant over the stretches."""
        ar = self._ar
        rows = self._data.rows
        grids = self._levels[-1].boundary.parts
        counts = [self._geometry.count_for(part, grid.count, wavenumber) for part, grid in enumerate(grids)]
        nodes, speeds = self._geometry.on_grids(counts)
        weights = speeds * np.concatenate([stretch_weights(ar, stretches, *each) for each in enumerate(counts)])

        def loads(level: _OnGrids) -> Array:
            on_curves = zip(level.series("flux"), counts)
            fluxes = np.hstack([fourier.synthesize(ar, series[:rows], count) for series, count in on_curves])
            return ar.real(fluxes * weights) / ar.number(self.size).real

        coarse, fine = (loads(level) for level in self._levels)
        length = ar.largest(ar.abs(weights).sum(keepdims=True)) / self.size
        budget = self._budget * length
        budget += ErrorBudget(
            discretisation=SAFETY * ar.largest((fine - coarse).sum(axis=1)),
            rounding=_ROUNDINGS * mpf(2) ** -ar.bits * ar.largest(ar.abs(fine).sum(axis=1)),
            perimeter=self._size_error * ar.largest(fine.sum(axis=1)),
        )
        factor = self._amplitude
        found = Estimate(times(fine, factor), budget * factor, factor / self._height, self._data_unit)
        return FluxRule(nodes, weights, found)

    # Both levels share the rounding of a position, so their difference does not show it. Balls have guard bits for it.

    def _effect_of_rounded_places(self, places: Places, quantity: Quantity) -> float:
        """The uncertainty of t, times the quantity's largest slope in t."""
        if not self._accuracy.is_double:
            return 0
        last = self._levels[-1]
        largest = 0.0
        for part, (grid, series) in enumerate(zip(last.boundary.parts, last.series(quantity))):
            here = places.part == part
            if not here.any():
                continue
            in_t = _ROUNDINGS * UNIT_ROUNDOFF * (1 + np.abs(doubles(places.t[here])).max())
            if places.points is not None:
                in_position = _ROUNDINGS * UNIT_ROUNDOFF * grid.length.real
                in_position += ambiguity(places.points[here]).max() / float(self.size)
                in_t = in_t + in_position / grid.speed
            slopes = np.abs(fourier.synthesize(DOUBLES, fourier.derivative(DOUBLES, series), grid.count))
            largest = max(largest, float((slopes * in_t).max()))
        return largest

    def _budget_inside(self, points: Array, located: cauchy.Located, order: int) -> ErrorBudget:
        """The error on the boundary; and in doubles the uncertainty of the points, times the next derivative."""
        inherited = self._budget * _INSIDE_FACTOR
        last = self._levels[-1]
        regions, is_outside = located
        if is_outside.any():
            outside = points[is_outside]
            lost = cauchy.extrapolation_error(last.boundary, last.traces, outside, regions[is_outside], order)
            inherited += ErrorBudget(rounding=lost)
        if not self._accuracy.is_double:
            return inherited
        extent = max(np.abs(grid.jets.position).max() for grid in last.boundary.grids)
        uncertainty = _ROUNDINGS * UNIT_ROUNDOFF * extent + ambiguity(points) / float(self.size)
        distances = np.abs(cauchy.on_grids(last.boundary, points))
        decay = (extent / np.maximum(distances, extent)) ** 2  # of the gradient, far out in an exterior
        slope = cauchy.steepest(last.boundary, last.traces, order + 1)
        return inherited + ErrorBudget(position=slope * float((uncertainty * decay).max()))


def _at_places(ar: Arithmetic, series: list[Series], places: Places) -> Array:
    """Real functions at boundary points, from their series on each boundary curve."""
    values = ar.zeros((len(series[0]), len(places)))
    for part, rows in enumerate(series):
        here = places.part == part
        if here.any():
            values[:, here] = fourier.evaluate(ar, rows, reals(ar, places.t[here]))
    return ar.real(values)


def _with_neighbours(boundary: Boundary, places: Places) -> Places:
    """More places, within a few grid steps of those with the least speed, where rounding errors are largest.

    Rounding errors are random, so at one or two places two grids may agree by chance. At a dozen they do not.
    """
    t = doubles(places.t).real
    steps = np.array([2 * np.pi / grid.count for grid in boundary.parts])[places.part]
    (speeds,) = _at_places(DOUBLES, [grid.speed_series[None] for grid in boundary.parts], places)
    slowest = np.argsort(speeds)[:_MOST_WITH_NEIGHBOURS]
    neighbours = t[slowest, None] + steps[slowest, None] * _NEIGHBOURS
    parts = np.repeat(places.part[slowest], len(_NEIGHBOURS))
    return Places(np.concatenate([places.part, parts]), np.concatenate([t, neighbours.ravel()]))
