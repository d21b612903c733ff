"""An estimated error as a record of named terms, so that each can be traced to its cause."""

from dataclasses import dataclass
from typing import NamedTuple

from .types import Array, Error


@dataclass(frozen=True)
class ErrorBudget:
    """The error is the sum of these. Each already holds its own safety factor."""

    discretisation: Error = 0  # from the change between two grids or two bases, or from a residual
    rounding: Error = 0
    unresolved_modes: Error = 0  # of a curve, beyond the grid
    curve_data: Error = 0  # what the samples or the smoothness of a curve leave open
    boundary_data: Error = 0  # the same for Dirichlet or Neumann data
    conductivity: Error = 0  # from the series and the rounding of a smooth one
    position: Error = 0  # from the rounding of the points where a result is wanted
    perimeter: Error = 0  # from the scaling to the domain's own size

    @property
    def total(self) -> Error:
        return sum(vars(self).values())

    def __add__(self, other: "ErrorBudget") -> "ErrorBudget":
        return ErrorBudget(**{name: term + getattr(other, name) for name, term in vars(self).items()})

    def __mul__(self, factor: Error) -> "ErrorBudget":
        return ErrorBudget(**{name: term * factor for name, term in vars(self).items()})


class Estimate(NamedTuple):
    """Numbers with one error for all. `unit` is the size of one that would be 1 at perimeter 2π.

    Small boundary data makes them smaller by the further factor `data_unit`.
    """

    values: Array
    budget: ErrorBudget
    unit: Error = 1
    data_unit: Error = 1

    @property
    def error(self) -> Error:
        return self.budget.total
