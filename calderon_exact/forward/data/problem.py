"""A boundary value problem: a condition, and its data, on each piece of the boundary."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Literal, NamedTuple, Self

import mpmath

from ...arithmetic.convert import to_mpmath
from ...arithmetic.types import Array, Error
from ...domains.base import Domain
from ...domains.locate import Places
from ...errors import InputError
from .functions import Function

# u; ∂u/∂ν; and the function of mean 0 whose derivative in arc length is ∂u/∂ν.
Quantity = Literal["value", "flux", "conjugate"]

_SMALL_DATA = 1e-3  # larger data loses at most three significant digits to an absolute error


class Condition(Enum):
    """What is prescribed. With Neumann data alone, the solution is the one of mean 0 on the boundary."""

    DIRICHLET = "value"
    NEUMANN = "flux"

    @property
    def order(self) -> int:
        """0 for Dirichlet and 1 for Neumann. For the same data, u scales with the domain's size to this power."""
        return order_of(self.value)


def order_of(quantity: Quantity) -> int:
    """The derivatives in a quantity: it scales with the domain to minus this power."""
    return 1 if quantity == "flux" else 0


def data_unit(height: Error) -> Error:
    """What digits are counted from: the height of small data, and otherwise 1."""
    return height if 0 < height < _SMALL_DATA else 1


@dataclass(frozen=True)
class Tabulated:
    """Values at parameters t of one boundary curve."""

    values: Array
    t: Array
    is_equispaced: bool
    were_doubles: bool


@dataclass(frozen=True)
class FourierModes:
    """Many data at once. For each boundary curve in turn, with 0 on the others: 1, cos ns and sin ns, n = 1…modes."""

    modes: int


Data = Function | Tabulated | FourierModes


class Prescribed(NamedTuple):
    condition: Condition
    data: Data


class Query(NamedTuple):
    """One quantity at some places."""

    places: Places
    quantity: Quantity


@dataclass(frozen=True)
class Problem:
    """`curves[k][j]` holds on piece j of boundary curve k. Complex data is solved as two real rows."""

    curves: tuple[tuple[Prescribed, ...], ...]
    only: Query | None = None  # all that will be asked of the solution, if that is known

    @classmethod
    def uniform(cls, shape: Domain, condition: Condition, data: Sequence[Data], only: Query | None = None) -> Self:
        """One condition everywhere, with one item of data for each boundary curve."""
        counts = [len(part.curve.pieces) for part in shape.parts]
        return cls(tuple((Prescribed(condition, item),) * count for item, count in zip(data, counts)), only)

    @classmethod
    def of_modes(cls, shape: Domain, condition: Condition, modes: int) -> Self:
        return cls.uniform(shape, condition, [FourierModes(modes)] * len(shape.parts))

    @property
    def condition(self) -> Condition:
        """For a method that needs the same condition on all pieces, as every method in `forward/methods.py` does."""
        (condition,) = {prescribed.condition for pieces in self.curves for prescribed in pieces}
        return condition

    @property
    def modes(self) -> int | None:
        """If the data is `FourierModes`."""
        first = self.curves[0][0].data
        return first.modes if isinstance(first, FourierModes) else None

    @property
    def tables(self) -> list[Tabulated]:
        """One for each boundary curve if the data is tabulated, and otherwise none."""
        return [pieces[0].data for pieces in self.curves if isinstance(pieces[0].data, Tabulated)]

    @property
    def functions(self) -> list[list[Function]]:
        """Those of each piece of each curve, if the data is functions."""
        return [[data for _, data in pieces if isinstance(data, Function)] for pieces in self.curves]

    def removed_mean(self, means: Array, tolerance: Error) -> Error:
        """The modulus of the mean that a user's Neumann data loses. A mean beyond the tolerance is refused.

        `means` are those of the real part, and of any imaginary part.
        """
        if self.condition is Condition.DIRICHLET or self.modes is not None:
            return 0
        mean = sum(to_mpmath(value) * unit for value, unit in zip(means, (1, 1j)))
        if abs(mean) > tolerance:
            shown = mean if mean.imag else mean.real
            raise InputError(
                f"the Neumann data has the mean {mpmath.nstr(shown, 15)} over the boundary, and no solution exists "
                "unless that is 0: subtract it"
            )
        return abs(mean)
