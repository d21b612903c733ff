"""What a user's numbers are meant to be, and how closely."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias, get_args

from mpmath import mpf

from ...arithmetic.accuracy import DOUBLE
from ...arithmetic.convert import to_mpmath
from ...arithmetic.precision import precision
from ...arithmetic.types import Error
from ...domains.base import Domain
from ...errors import InputError, quoted
from ...expressions.enclosures import ball
from ...expressions.numbers import exact
from ...forward.data.posing import Conditions, Layout, SteklovPlaces
from ...forward.data.problem import Condition
from ..conventions import Convention

Quantity: TypeAlias = Literal["value", "flux", "gradient"]
QUANTITIES: tuple[Quantity, ...] = get_args(Quantity)

_TOLERANCE_BITS = 64  # more than a double has, so one is kept as it is


@dataclass(frozen=True)
class MatrixQuestion:
    """The arguments of `check`. `modes` is the last mode or index to judge, if the user chose one."""

    shape: Domain | None
    convention: Convention
    modes: int | None
    tol: Error
    places: SteklovPlaces = SteklovPlaces()


@dataclass(frozen=True)
class SolutionQuestion:
    """The arguments of `check_solution`."""

    shape: Domain
    conditions: Conditions
    quantity: Quantity
    tol: Error

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.shape, self.conditions, DOUBLE)

    @property
    def leaves_a_constant_free(self) -> bool:
        return set(self.layout.kinds) == {Condition.NEUMANN} and self.quantity == "value"


def tolerance(tol: object) -> mpf:
    """A user's tolerance, checked. It may lie below the range of doubles."""
    with precision(_TOLERANCE_BITS):
        value = ball(exact(tol, "tol", ()))
        if not (value.real > 0 and value.imag == 0):
            raise InputError(f"tol must be a positive number, not {quoted(tol)}")
        return to_mpmath(value)
