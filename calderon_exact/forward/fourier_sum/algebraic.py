"""What the Fourier sum needs to know of a domain."""

from dataclasses import dataclass
from typing import Self

import sympy
from sympy import Expr

from ...domains.base import Domain
from ...domains.curves.contour import Contour
from ...domains.curves.frame import Frame
from ...domains.speed import Speed


@dataclass(frozen=True)
class AlgebraicBoundary:
    """An ellipse or a polynomial map, seen from the side that the domain is on. See `dirichlet_form` for `q`."""

    speed: Speed
    q: Expr
    is_ellipse: bool
    frame: Frame
    domain: Domain

    @classmethod
    def of(cls, shape: Domain) -> Self:
        contour = shape.contours[0]
        curve = contour.curve.algebraic
        assert curve is not None
        return cls(curve.speed, ratio_of_form(contour), curve.is_ellipse, contour.curve.loop.frame, shape)


def ratio_of_form(contour: Contour) -> Expr:
    """q. Outside an ellipse the Dirichlet form is |k|, so q is 0 there."""
    curve = contour.curve.algebraic
    assert curve is not None
    return curve.q if contour.side > 0 else sympy.S.Zero
