"""A boundary value problem on grids. The last two are kept, so that every later result is compared between them."""

from collections import deque
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, reals, times
from ...arithmetic.convert import log10, to_mpmath
from ...arithmetic.positions import UNIT_ROUNDOFF, ambiguity
from ...arithmetic.types import Array, Error, Samples, Series
from ...domains.base import Domain
from ...domains.locate import Places
from ...errors import ConvergenceError
from ...limits import Digits
from ..data import Problem, Waves, refuse_mean
from ..interface import Estimate, Field, OnBoundary
from . import cauchy
from .boundary import Boundary, Solver, Traces
from .refinement import Task, converge
from .sampling import sampled

_ROUNDINGS = 4  # that a position undergoes: as it is read, moved, scaled, and multiplied by a wavenumber
_WATCHED = 8  # places that get neighbours; any more are many enough by themselves
_NEIGHBOURS = 0.77 * np.arange(-5.5, 6)  # in grid steps, with a spacing that meets each phase between two nodes


def at_places(ar: Arithmetic, series: list[Series], places: Places) -> Array:
    """Real functions at boundary points, from their series on each component."""
    values = ar.zeros((len(series[0]), len(places)))
    for part, rows in enumerate(series):
        if (here := places.part == part).any():
            values[:, here] = fourier.evaluate(ar, rows, reals(ar, places.t[here]))
    return ar.real(values)


def _with_neighbours(boundary: Boundary, places: Places) -> Places:
    """More places, within a few grid steps of those with the least speed, where rounding errors are largest.

    Rounding errors are random, so at one or two places two grids may agree by chance. At a dozen they do not.
    """
    t = doubles(places.t).real
    steps = np.array([2 * np.pi / grid.count for grid in boundary.parts])[places.part]
    speeds = at_places(DOUBLES, [grid.speed_series[None] for grid in boundary.parts], Places(places.part, t))[0]
    slowest = np.argsort(speeds)[:_WATCHED]
    neighbours = t[slowest, None] + steps[slowest, None] * _NEIGHBOURS
    parts = np.repeat(places.part[slowest], len(_NEIGHBOURS))
    return Places(np.concatenate([places.part, parts]), np.concatenate([t, neighbours.ravel()]))


@dataclass
class _OnGrid:
    """The solution on one set of grids, in their scale."""

    boundary: Boundary
    given: Samples
    is_neumann: bool

    @cached_property
    def value(self) -> Samples:
        return self.boundary.potential(self.given) if self.is_neumann else self.given

    @cached_property
    def flux(self) -> Samples:
        return self.given - self.boundary.mean(self.given) if self.is_neumann else self.boundary.flux(self.given)

    @cached_property
    def conjugate(self) -> Samples:
        stream = self.boundary.conjugate(self.value)
        return stream - self.boundary.mean(stream)

    @cached_property
    def traces(self) -> Traces:
        return self.boundary.solver.traces(self.value)

    def series(self, quantity: str) -> list[Series]:
        return [fourier.analyze(self.boundary.ar, part) for part in self.boundary.split(getattr(self, quantity))]


class GridField(Field):
    def __init__(self, shape: Domain, problem: Problem, digits: Digits, solver: type[Solver]) -> None:
        self.ar = ar = DOUBLES if digits == "double" else BALLS
        self._data = data = sampled(ar, shape, problem, digits)
        self._height = data.height if ar is DOUBLES else 1  # doubles converge relative to the data's size
        if digits != "double" and log10(data.slope_doubt) > -digits:
            raise ConvergenceError(f"the data support {max(int(-log10(data.slope_doubt)), 0)} digits: ask for fewer")
        self._grids: deque[_OnGrid] = deque(maxlen=2)
        probes: list[int] = []
        watched: list[Places] = []

        def compute(boundary: Boundary) -> Array:
            here = boundary.ar
            self._grids.append(state := _OnGrid(boundary, data.sample(boundary, self._height), problem.is_neumann))
            if problem.only is not None:
                places, quantity = problem.only
                watched[:] = watched or [_with_neighbours(boundary, places) if ar is DOUBLES else places]
                return at_places(here, state.series(quantity), watched[0])
            probes[:] = probes or [grid.count + 1 for grid in boundary.parts]
            series = [*state.series("flux"), *state.series("value")]
            return np.hstack([fourier.synthesize(here, each, count) for each, count in zip(series, probes * 2)])

        modes = problem.data.modes if isinstance(problem.data, Waves) else 1
        # The gradient and the energy inherit some tens of times the error on the boundary.
        wanted = digits if digits == "double" or problem.only else max(digits, min(digits + 2, limits.CURVE_DIGITS))
        bandwidth = data.bandwidth if data.remainder is None else data.remainder.bandwidth(solver.is_dense)
        result = converge(ar, shape, wanted, Task(compute, modes, data.rows + 2, solver, True, bandwidth))
        self.size, self._size_error = to_mpmath(result.boundary.size), result.size_error
        doubt = data.slope_doubt if data.remainder is None else data.remainder.slope_error(result.boundary.count)
        self._error = result.error + doubt / self._height * max(ar.largest(1 / result.boundary.speed), 1)
        self._amplitude = self._height * (self.size if problem.is_neumann else 1)
        if problem.is_neumann and not isinstance(problem.data, Waves):
            means = result.boundary.mean(self._grids[-1].given)[: data.rows, 0]
            refuse_mean(
                times(means, self._height),
                (self._error + (0 if digits == "double" else mpf(10) ** -digits)) * self._height,
            )

    def _estimate(self, coarse: Array, fine: Array, power: int, base: Error | None = None) -> Estimate:
        """From the values on both grids in their own scale, of a quantity that goes with length^−power."""
        ar, rows = self.ar, self._data.rows
        error = (
            (self._error if base is None else base)
            + 4 * ar.largest(fine - coarse)
            + self._size_error * ar.largest(fine)
        )
        error += 3 * ar.largest(fine[rows:] - fine[: len(fine) - rows])
        factor = self._amplitude / self.size**power
        return Estimate(times(fine[:rows], factor), error * factor, factor / self._height)

    def on_boundary(self, places: Places, quantity: OnBoundary) -> Estimate:
        coarse, fine = (at_places(self.ar, grid.series(quantity), places) for grid in self._grids)
        error = self._error + self._effect_of_rounded_places(places, quantity)
        return self._estimate(coarse, fine, int(quantity == "flux"), error)

    def _effect_of_rounded_places(self, places: Places, quantity: OnBoundary) -> float:
        """Both grids share the rounding of a place, so their difference does not show it. Balls have guard bits."""
        if self.ar is BALLS:
            return 0
        last, effects = self._grids[-1], [0.0]
        for part, (grid, series) in enumerate(zip(last.boundary.parts, last.series(quantity))):
            if not (here := places.part == part).any():
                continue
            slopes = np.abs(fourier.synthesize(DOUBLES, fourier.derivative(DOUBLES, series), grid.count))
            in_t = _ROUNDINGS * UNIT_ROUNDOFF * (1 + np.abs(doubles(places.t[here])).max())
            if places.points is not None:
                in_position = _ROUNDINGS * UNIT_ROUNDOFF * grid.length.real
                in_position += ambiguity(places.points[here]).max() / float(self.size)
                in_t = in_t + in_position / grid.speed
            effects.append(float((slopes * in_t).max()))
        return max(effects)

    def inside(self, points: Array, derivative: bool) -> Estimate:
        regions = cauchy.regions_of(self._grids[-1].boundary, points, derivative)
        coarse, fine = (
            cauchy.evaluate(grid.boundary, grid.traces, points, regions, derivative) for grid in self._grids
        )
        error = 2 * self._error + self._effect_of_rounded_points(points, derivative)
        return self._estimate(coarse, fine, int(derivative), error)

    def _effect_of_rounded_points(self, points: Array, derivative: bool) -> float:
        """The same for points inside."""
        if self.ar is BALLS:
            return 0
        last = self._grids[-1]
        extent = max(np.abs(grid.jets[0]).max() for grid in last.boundary.grids)
        distances = np.abs(cauchy.on_grids(last.boundary, points))
        uncertainty = _ROUNDINGS * UNIT_ROUNDOFF * extent + ambiguity(points) / float(self.size)
        decay = (extent / np.maximum(distances, extent)) ** 2  # of the gradient, far out in an exterior
        return cauchy.steepest(last.boundary, last.traces, 2 if derivative else 1) * float((uncertainty * decay).max())

    def energy(self) -> Estimate:
        ar, rows, last = self.ar, self._data.rows, self._grids[-1]
        coarse, fine = (
            ar.matmul(g.value[:rows] * g.boundary.weights, g.flux[:rows].T) * (2 * ar.pi).real for g in self._grids
        )
        length = 2 * np.pi * complex(last.boundary.weights.sum()).real
        error = 4 * ar.largest(fine - coarse) + 2 * length * self._error * max(
            ar.largest(last.value), ar.largest(last.flux) / 100
        )
        factor = self._amplitude**2
        return Estimate(
            times(fine, factor),
            (error + 2 * self._size_error * ar.largest(fine)) * factor,
            factor / self._height**2,
        )
