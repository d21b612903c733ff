"""Domains whose boundary is one smooth loop."""

from abc import abstractmethod
from functools import cached_property
from typing import ClassVar

import sympy
from flint import arb
from sympy import Expr

from .curves.curve import BoundaryCurve
from .curves.loop import Loop
from .curves.parametrisation import Algebraic, Parametrisation
from .outline import Outline
from .speed import Speed


class SmoothDomain(Outline):
    """One closed curve whose z(t) has a Fourier series. docs/architecture.md lists what a new kind needs."""

    multisheet = False

    @abstractmethod
    def _make_parametrisation(self) -> Parametrisation:
        """z(t) in the coordinates given."""

    @cached_property
    def parametrisation(self) -> Parametrisation:
        return self._make_parametrisation()

    @property
    def loop(self) -> Loop:
        return self.curve.loop

    def _make_curve(self) -> BoundaryCurve:
        return BoundaryCurve((Loop(self.parametrisation, self.frame),))

    def given_perimeter(self) -> arb:
        return self.parametrisation.perimeter()

    def given_area(self) -> arb:
        return self.parametrisation.area()


class AlgebraicDomain(SmoothDomain):
    """An ellipse or a polynomial map. Its speed |z′(t)| is |P(e^{it})| for a polynomial P.

    `q` is (a − b)/(a + b) for an ellipse, and 0 for a polynomial map, whose parameter is conformal.
    """

    _shown: ClassVar[tuple[str, ...]] = ("exact_perimeter",)

    is_ellipse = False
    speed: Speed
    q: Expr = sympy.S.Zero

    @abstractmethod
    def laurent(self) -> dict[int, Expr]:
        """The exact coefficients of z(t) at the size given."""

    @abstractmethod
    def exact_perimeter(self) -> Expr:
        """The perimeter at the size given, as a sympy expression."""

    @abstractmethod
    def given_perimeter(self) -> arb:
        """A proved enclosure."""

    def _make_parametrisation(self) -> Parametrisation:
        return Algebraic(self.laurent(), self.speed, self.q, self.given_perimeter, self.is_ellipse, self.multisheet)

    def exact_unit(self) -> Expr:
        """The factor that normalises it, if that was asked for."""
        return 2 * sympy.pi / self.exact_perimeter() if self.is_normalized else sympy.S.One

    def exact_scale(self) -> Expr:
        """The factor from the size given to its own size."""
        return self.placement.zoom * self.exact_unit()
