"""A boundary value problem on grids. The last two are kept, so that every later result is compared between them."""

from collections import deque
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, reals
from ...arithmetic.convert import log10, to_mpmath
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


def at_places(ar: Arithmetic, series: list[Series], places: Places) -> Array:
    """Real functions at boundary points, from their series on each component."""
    values = ar.zeros((len(series[0]), len(places)))
    for part, rows in enumerate(series):
        if (here := places.part == part).any():
            values[:, here] = fourier.evaluate(ar, rows, reals(ar, places.t[here]))
    return ar.real(values)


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
        self._data = data = sampled(ar, shape, problem.data, digits)
        self._height = data.height if ar is DOUBLES else 1  # doubles converge relative to the data's size
        if digits != "double" and log10(data.slope_doubt) > -digits:
            raise ConvergenceError(f"the data support {max(int(-log10(data.slope_doubt)), 0)} digits: ask for fewer")
        self._grids: deque[_OnGrid] = deque(maxlen=2)
        probes: list[int] = []

        def compute(boundary: Boundary) -> Array:
            here = boundary.ar
            self._grids.append(
                state := _OnGrid(boundary, data.sample(boundary) / here.number(self._height).real, problem.is_neumann)
            )
            if problem.only is not None:
                return at_places(here, state.series(problem.only[1]), problem.only[0])
            probes[:] = probes or [grid.count + 1 for grid in boundary.parts]
            series = [*state.series("flux"), *state.series("value")]
            return np.hstack([fourier.synthesize(here, each, count) for each, count in zip(series, probes * 2)])

        modes = problem.data.modes if isinstance(problem.data, Waves) else 1
        # The gradient and the energy inherit some tens of times the error on the boundary.
        wanted = digits if digits == "double" or problem.only else max(digits, min(digits + 2, limits.CURVE_DIGITS))
        result = converge(ar, shape, wanted, Task(compute, modes, data.rows + 2, solver, True, data.bandwidth))
        self.size, self._size_error = to_mpmath(result.boundary.size), result.size_error
        self._error = result.error + data.slope_doubt / self._height * max(ar.largest(1 / result.boundary.speed), 1)
        self._amplitude = self._height * (self.size if problem.is_neumann else 1)
        if problem.is_neumann and not isinstance(problem.data, Waves):
            means = result.boundary.mean(self._grids[-1].given)[: data.rows, 0]
            refuse_mean(
                means * ar.number(self._height),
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
        return Estimate(fine[:rows] * ar.number(factor).real, error * factor, factor / self._height)

    def on_boundary(self, places: Places, quantity: OnBoundary) -> Estimate:
        coarse, fine = (at_places(self.ar, grid.series(quantity), places) for grid in self._grids)
        return self._estimate(coarse, fine, int(quantity == "flux"))

    def inside(self, points: Array, derivative: bool) -> Estimate:
        regions = cauchy.regions_of(self._grids[-1].boundary, points)
        coarse, fine = (
            cauchy.evaluate(grid.boundary, grid.traces, points, regions, derivative) for grid in self._grids
        )
        return self._estimate(coarse, fine, int(derivative), 2 * self._error)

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
            fine * ar.number(factor).real,
            (error + 2 * self._size_error * ar.largest(fine)) * factor,
            factor / self._height**2,
        )
