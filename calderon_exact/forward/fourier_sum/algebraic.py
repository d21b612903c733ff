"""What the Fourier sum needs to know of a domain. See "The sum" in docs/bounds.md."""

from dataclasses import dataclass
from typing import Self

import sympy
from flint import arb
from sympy import Expr

from ...domains.base import Domain
from ...domains.curves.contour import Contour
from ...domains.curves.frame import Frame
from ...domains.speed import Speed
from ...expressions.enclosures import ball


@dataclass(frozen=True)
class AlgebraicBoundary:
    """An ellipse or a polynomial map, seen from the side that the domain is on."""

    speed: Speed  # v(t) = |P(e^{it})|
    q: Expr  # see `ratio_of_form`
    is_ellipse: bool
    frame: Frame
    domain: Domain

    @classmethod
    def of(cls, shape: Domain) -> Self:
        """For a domain that the Fourier sum serves."""
        contour = shape.contours[0]
        curve = contour.curve.algebraic
        assert curve is not None
        return cls(curve.speed, ratio_of_form(contour), curve.is_ellipse, contour.curve.loop.frame, shape)

    def weight_constant(self) -> arb:
        """G = (1 + |q|)/(1 − |q|): the ratio of the axes inside an ellipse, and otherwise 1.

        Term k of the sum is a form in the coefficients C_{±k,n} of norm at most 2(k + G).
        """
        q = abs(ball(self.q))
        return (1 + q) / (1 - q)

    def own_size(self, mean_speed: arb) -> arb:
        """Perimeter/2π of the domain, from the mean speed in the unit |P(0)|."""
        return self.frame.own_size(mean_speed * self.speed.unit())


def ratio_of_form(contour: Contour) -> Expr:
    """The q of the Dirichlet form: (a − b)/(a + b) inside an ellipse, and 0 outside it and for a polynomial map."""
    curve = contour.curve.algebraic
    assert curve is not None
    return curve.q if contour.side > 0 else sympy.S.Zero
