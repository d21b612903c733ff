"""A method for smooth domains, whose solutions come from a solver on grids."""

from ...arithmetic.accuracy import Accuracy
from ...domains.base import Domain
from ..data.problem import Problem
from ..interface import Field, Method
from .field import GridField
from .solver import Solver


class GridMethod(Method):
    solver: type[Solver]

    def field(self, shape: Domain, problem: Problem, accuracy: Accuracy) -> Field:
        return GridField(shape, problem, accuracy, self.solver)
