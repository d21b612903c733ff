"""What all methods for smooth domains do alike, once they have a `Solver`."""

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import reals, working
from ...arithmetic.convert import to_mpmath
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.locate import Places
from ...limits import Digits
from ..data import Problem
from ..interface import Estimate, Field, Method
from .boundary import Boundary, Solver
from .field import GridField, at_places
from .refinement import Task, converge


class OnGrids(Method):
    solver: type[Solver]

    def field(self, shape: Domain, problem: Problem, digits: Digits) -> Field:
        return GridField(shape, problem, digits, self.solver)

    def coefficients(self, shape: Domain, modes: int, digits: Digits) -> Estimate:
        def compute(boundary: Boundary) -> Array:
            ar = boundary.ar
            weighted = boundary.points() * boundary.weights
            both = np.stack([ar.conj(weighted), weighted], axis=1)
            wave = step = fourier.expi(ar, boundary.s)
            series = ar.zeros(2 * modes + 1)
            for n in range(1, modes + 1):
                sums = ar.matmul(wave[None], both)[0]
                series[modes + n], series[modes - n] = sums[0].conjugate(), sums[1]
                wave = ar.mid(wave * step)
            return fourier.upright(ar, series)

        with working(digits) as ar:
            result = converge(ar, shape, digits, Task(compute, (modes + 1) // 2, 4))
            size = to_mpmath(result.boundary.size)
            return Estimate(result.values * result.boundary.size, (result.error + result.size_error) * size, size)

    def equispaced(self, shape: Domain, count: int, digits: Digits) -> Array:
        with working(digits) as ar:
            result = converge(ar, shape, digits, Task(lambda boundary: boundary.grids[0].equispaced(16), 1, 2))
            return result.boundary.grids[0].equispaced(count) * result.boundary.size

    def arclength(self, shape: Domain, places: Places, digits: Digits) -> Estimate:
        def compute(boundary: Boundary) -> Array:
            ar, series = boundary.ar, []
            for grid in boundary.parts:
                length = fourier.resize(ar, ar.array([grid.length]), fourier.degree(grid.lag))
                series.append(np.stack([grid.lag, grid.speed_series / grid.length, length]))
            return at_places(ar, series, places)

        with working(digits) as ar:
            values, error = (result := converge(ar, shape, digits, Task(compute, 1, 2))).values, result.error
            values[0] += reals(ar, places.t)
            return Estimate(values, error)
