"""The outside of a simply connected domain."""

from typing import Self

from flint import arb
from sympy import Expr

from ...arithmetic.types import Given
from ...errors import InputError
from ..base import Contour, Description, Domain, Outline
from ..placement import ONE


class Exterior(Domain):
    """Arc length runs as on the obstacle. Moving or normalising it does so to the obstacle."""

    def __init__(self, obstacle: Domain) -> None:
        if not isinstance(obstacle, Outline) or getattr(obstacle, "multisheet", False):
            raise InputError(
                "only a simply connected domain of one sheet has an exterior: leave out inclusions and holes"
            )
        self.obstacle = obstacle

    @property
    def contours(self) -> tuple[Contour, ...]:
        return (Contour(self.obstacle, None, ONE),)

    def normalized(self) -> Self:
        return type(self)(self.obstacle.normalized())

    def moved(self, shift: Given = 0, angle: Given = 0, scale: Given = 1) -> Self:
        return type(self)(self.obstacle.moved(shift, angle, scale))

    def exterior(self) -> Domain:
        return self.obstacle

    def given_parameters(self) -> tuple[Expr, ...]:
        return self.obstacle.parameters

    def given_numbers(self) -> tuple[Expr, ...]:
        return self.obstacle.exact_numbers()

    def given_perimeter(self) -> arb:
        return self.obstacle.length()

    def given_area(self) -> arb:
        raise InputError("an exterior has no finite area: ask its .obstacle")

    def given_data(self) -> Description:
        return {"kind": "exterior", "obstacle": self.obstacle.description()}

    def given_text(self) -> str:
        return f"{self.obstacle!r}.exterior()"
