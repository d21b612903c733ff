"""A boundary curve with the material on each side of it."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr

from ...expressions.sealing import vetted
from ..placement import ONE, ZERO
from .curve import BoundaryCurve


def contrast(inside: Expr | None, outside: Expr | None) -> Expr:
    """(outside − inside)/(outside + inside), of two conductivities. None means that the domain does not lie there.

    It is 1 on an outer boundary, and −1 on an inner one.
    """
    if outside is None:
        return ONE
    if inside is None:
        return -ONE
    if inside == outside:
        return ZERO
    if outside == sympy.oo:
        return ONE
    if inside == sympy.oo:
        return -ONE
    return vetted((outside - inside) / (outside + inside))


@dataclass(frozen=True)
class Contour:
    """A curve, and the conductivity inside and outside it. None means that the domain does not lie there."""

    curve: BoundaryCurve
    inside: Expr | None = ONE
    outside: Expr | None = None
    parent: int | None = None  # the index of the contour that most closely surrounds it

    @property
    def is_boundary(self) -> bool:
        """Otherwise it is an interface between two conductivities."""
        return self.inside is None or self.outside is None

    @property
    def side(self) -> int:
        """Of a boundary: 1 if the domain lies inside it, and −1 if it lies outside, as round a hole."""
        return 1 if self.outside is None else -1

    @property
    def contrast(self) -> Expr:
        return contrast(self.inside, self.outside)


def depth(contours: Sequence[Contour], index: int) -> int:
    """How many of the contours surround one of them."""
    parent = contours[index].parent
    return 0 if parent is None else 1 + depth(contours, parent)
