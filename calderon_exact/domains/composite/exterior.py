"""The outside of a simply connected domain."""

from typing import Self

from flint import arb
from sympy import Expr

from ...arithmetic.types import Number
from ...errors import InputError
from ...expressions.substitution import Substitution
from ..base import Description, Domain
from ..curves.contour import Contour
from ..placement import ONE


class Exterior(Domain):
    """The outside of a domain, as `exterior` makes it. Arc length runs as on the obstacle.

    Attributes
    ----------
    obstacle : Domain
        Moving or normalising the exterior does so to the obstacle.
    """

    _shown = ("obstacle",)

    def __init__(self, obstacle: Domain) -> None:
        first, *others = obstacle.contours
        if others or not obstacle.is_bounded or first.curve.has_several_sheets:
            raise InputError(
                "only a simply connected domain of one sheet has an exterior: leave out inclusions and holes"
            )
        if obstacle.material is not None:
            raise InputError(f"a domain with a {obstacle.material.kind} has no exterior: take that of its .base")
        self.obstacle = obstacle

    def normalized(self) -> Self:
        return type(self)(self.obstacle.normalized())

    def moved(self, shift: Number = 0, angle: Number = 0, scale: Number = 1) -> Self:
        return type(self)(self.obstacle.moved(shift, angle, scale))

    def exterior(self) -> Domain:
        return self.obstacle

    def _make_contours(self) -> tuple[Contour, ...]:
        return (Contour(self.obstacle.contours[0].curve, inside=None, outside=ONE),)

    def given_numbers(self) -> tuple[Expr, ...]:
        return self.obstacle.exact_numbers()

    def given_with(self, substitute: Substitution) -> Domain:
        return self.obstacle.substituted(substitute).exterior()

    def given_perimeter(self) -> arb:
        return self.obstacle.length()

    def given_area(self) -> arb:
        raise InputError("an exterior has no finite area: ask its .obstacle")

    def given_data(self) -> Description:
        return {"kind": "exterior", "obstacle": self.obstacle.description()}

    def given_text(self) -> str:
        return f"{self.obstacle!r}.exterior()"
