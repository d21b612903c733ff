"""A boundary value problem: a condition, and its data, on each piece of the boundary."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Literal, NamedTuple, Self

import mpmath

from ...arithmetic.convert import to_mpmath
from ...arithmetic.types import Array, Error, Mp
from ...domains.base import Domain
from ...domains.curves.stretch import Stretch, whole_pieces
from ...domains.locate import Places
from ...errors import InputError
from .functions import Function

# u; ∂u/∂ν; and the function of mean 0 whose derivative in arc length is ∂u/∂ν.
Quantity = Literal["value", "flux", "conjugate"]

_SHOWN_DIGITS = 15  # of a mean, so that it can be subtracted
_SMALL_DATA = 1e-3  # larger data loses at most three significant digits to an absolute error


class Condition(Enum):
    """What is prescribed. With Neumann data alone, the solution is the one of mean 0 on the boundary."""

    DIRICHLET = "u"
    NEUMANN = "∂u/∂ν"
    ROBIN = "∂u/∂ν + a·u"

    @property
    def order(self) -> int:
        """The derivatives in it. For the same Dirichlet or Neumann data, u scales with the domain to this power."""
        return 0 if self is Condition.DIRICHLET else 1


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
    stretch: Stretch
    coefficient: Function | None = None  # Robin's a
    place: int = 0  # which of the user's places it belongs to. Dirichlet data may jump only between two.


class Query(NamedTuple):
    """One quantity at some places."""

    places: Places
    quantity: Quantity


@dataclass(frozen=True)
class Problem:
    """`pieces` cover the boundary, in order. Complex data is solved as two real rows."""

    pieces: tuple[Prescribed, ...]
    only: Query | None = None  # all that will be asked of the solution, if that is known
    is_exterior: bool = False
    source_length: Error | None = None  # if a source has been taken out of the data: the boundary's length

    @classmethod
    def uniform(cls, shape: Domain, condition: Condition, data: Sequence[Data], only: Query | None = None) -> Self:
        """One condition everywhere, with one item of data for each boundary curve."""
        pieces = (Prescribed(condition, data[stretch.part], stretch) for stretch in whole_pieces(shape.parts))
        return cls(tuple(pieces), only, is_exterior=not shape.is_bounded)

    @classmethod
    def of_modes(cls, shape: Domain, condition: Condition, modes: int) -> Self:
        return cls.uniform(shape, condition, [FourierModes(modes)] * len(shape.parts))

    @property
    def conditions(self) -> set[Condition]:
        return {piece.condition for piece in self.pieces}

    @property
    def condition(self) -> Condition:
        """For a method that needs the same condition on all pieces, as all but the lightning method do."""
        (condition,) = self.conditions
        return condition

    @property
    def modes(self) -> int | None:
        """If the data is `FourierModes`."""
        first = self.pieces[0].data
        return first.modes if isinstance(first, FourierModes) else None

    @property
    def tables(self) -> list[Tabulated]:
        """One for each boundary curve if the data is tabulated, and otherwise none."""
        return list({each.stretch.part: each.data for each in self.pieces if isinstance(each.data, Tabulated)}.values())

    def removed_mean(self, means: Array, tolerance: Error) -> Error:
        """The modulus of the mean that a user's Neumann data loses. A mean beyond the tolerance is refused.

        `means` are those of the real part, and of any imaginary part.
        """
        if self.conditions != {Condition.NEUMANN} or self.modes is not None:
            return 0
        mean = sum((to_mpmath(value) * unit for value, unit in zip(means, (1, 1j))), mpmath.mpf(0))
        if abs(mean) > tolerance:
            raise InputError(self._imbalance(mean if mean.imag else mean.real))
        return abs(mean)

    def _imbalance(self, mean: Mp) -> str:
        consequence = "the solution would grow like log r" if self.is_exterior else "no solution exists"
        shown = mpmath.nstr(mean, _SHOWN_DIGITS)
        if self.source_length is None:
            return (
                f"the Neumann data has the mean {shown} over the boundary, and {consequence} unless that is 0: "
                "subtract it"
            )
        total = mpmath.nstr(mean * self.source_length, _SHOWN_DIGITS)
        return (
            f"the Neumann data does not balance the source: their integrals add up to {total}, and {consequence} "
            f"unless that is 0: subtract {shown} from the Neumann data, or give Dirichlet data on a part"
        )
