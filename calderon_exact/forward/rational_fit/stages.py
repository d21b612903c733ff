"""A solution that pays only for the digits asked for.

Its first fits are made in doubles, for values. A slope has hundreds of times the residual as its error, so finer fits
are made only once a result does not reach the digits.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from ...arithmetic.accuracy import Accuracy
from ...arithmetic.budget import Estimate
from ...arithmetic.convert import log10
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.curves.stretch import Stretch
from ...domains.locate import Places
from ..data.problem import Condition, Problem, Quantity
from ..interface import BoundaryPoints, Field, FluxRule
from .data.sampling import sampled
from .data_fits import Effort
from .field import LightningField
from .geometry.sides import Sides

# The digits that a basis is chosen for. These are tuned, and bear only on the time.
_DIGITS_IN_DOUBLES = 13  # the rounding of a fit leaves about so many
_MOST_DIGITS = 17  # and in long doubles
_SPARE_FOR_VALUES = 1.5  # a basis may miss its digits by one, and the error has a few times the residual
_SPARE_FOR_FLUX_DATA = 1  # on top, as a residual of the flux counts some ten times
_SPARE_FOR_SLOPES = 4.5
_LEAST_STEP = 0.5  # a stage must have this many more digits than the one before it

Result = TypeVar("Result", Estimate, FluxRule)


class StagedField(Field):
    def __init__(self, shape: Domain, sides: Sides, problem: Problem, accuracy: Accuracy) -> None:
        data = sampled(shape, sides, problem, accuracy)
        self._digits = accuracy.enough if accuracy.is_double else accuracy.decimals
        self._efforts = _efforts(self._digits, max(log10(data.unit), 0), problem, accuracy)
        self._make = partial(LightningField, shape, sides, problem, data, accuracy=accuracy)
        self._field = self._make(self._efforts.pop(0))
        self.size = self._field.size
        self.jumps = self._field.jumps

    def _to_the_digits(self, compute: Callable[[LightningField], Result]) -> Result:
        result = compute(self._field)
        while self._efforts and self._could_improve(result.loads if isinstance(result, FluxRule) else result):
            self._field = self._make(self._efforts.pop(0))
            result = compute(self._field)
        return result

    def _could_improve(self, found: Estimate) -> bool:
        """Whether it does not reach the digits, for a reason that a finer fit removes."""
        assert self._digits is not None
        tolerance = found.unit * found.data_unit * 10.0**-self._digits
        of_data = found.budget.boundary_data + found.budget.curve_data
        return bool(found.error > max(tolerance, 2 * of_data)) and not self._field.is_at_its_budget

    def on_boundary(self, places: Places, quantity: Quantity) -> Estimate:
        return self._to_the_digits(lambda field: field.on_boundary(places, quantity))

    def values(self, points: Array) -> Estimate:
        return self._to_the_digits(lambda field: field.values(points))

    def gradient(self, points: Array) -> Estimate:
        return self._to_the_digits(lambda field: field.gradient(points))

    def energy(self) -> Estimate:
        return self._to_the_digits(lambda field: field.energy())

    def flux_rule(self, stretches: Sequence[Stretch], wavenumber: float = 0) -> FluxRule:
        return self._to_the_digits(lambda field: field.flux_rule(stretches, wavenumber))

    def boundary_points(self, places: Places) -> BoundaryPoints:
        return self._field.boundary_points(places)


def _efforts(decimals: int | None, digits_of_data: float, problem: Problem, accuracy: Accuracy) -> list[Effort]:
    """In turn: for values and for slopes in doubles, as far as those can do, and then for slopes in long doubles."""
    is_binding = accuracy.is_binding and not accuracy.is_double
    if decimals is None:
        return [Effort(_DIGITS_IN_DOUBLES, np.float64, is_binding)]
    needed = decimals + digits_of_data
    spares = [_SPARE_FOR_SLOPES]
    if problem.only is None and problem.modes is None:  # the others are wanted for their fluxes
        has_flux_data = problem.conditions != {Condition.DIRICHLET}
        spares.insert(0, _SPARE_FOR_VALUES + _SPARE_FOR_FLUX_DATA * has_flux_data)

    efforts: list[Effort] = []
    for digits in (min(needed + spare, _DIGITS_IN_DOUBLES) for spare in spares):
        is_worth_trying = digits >= needed + spares[0] - 1 or not is_binding
        if is_worth_trying and not (efforts and digits < efforts[-1].digits + _LEAST_STEP):
            efforts.append(Effort(digits, np.float64, is_binding))
    if not accuracy.is_double:
        digits = min(max(needed + _SPARE_FOR_SLOPES, _DIGITS_IN_DOUBLES), _MOST_DIGITS)
        efforts.append(Effort(digits, np.longdouble, is_binding))
    return efforts
