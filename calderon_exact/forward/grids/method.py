"""A method for smooth domains, whose solutions come from a solver on grids."""

from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.budget import Estimate
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.curves.resolution import Demand
from ..data.problem import Problem
from ..interface import Field, Method
from .boundary import Boundary
from .refinement import Task, active_contours, converge
from .solver import Operator, Solver


class GridMethod(Method):
    solver: type[Solver]
    field_solver: type[Solver] | None = None  # if another serves the finer grids of one solution

    def field(self, shape: Domain, problem: Problem, accuracy: Accuracy) -> Field:
        from .field import GridField  # only for start-up time

        return GridField(shape, problem, accuracy, self.field_solver or self.solver)

    def in_parameter(self, shape: Domain, operator: Operator, modes: int, weak: bool, accuracy: Accuracy) -> Estimate:
        def matrix(boundary: Boundary) -> Array:
            ar = boundary.ar
            basis = fourier.from_real_modes(ar, fourier.real_modes(ar, boundary.t, modes))
            images = self.solver(boundary).apply(operator, basis)
            return fourier.analyze(ar, images * boundary.speed if weak else images, modes).T

        task = Task(matrix, Demand(bandwidth=modes), rows=4 * modes, solver=self.solver)
        with accuracy.working():
            result = converge(active_contours(shape), accuracy, task)
            return Estimate(result.values, result.budget)
