"""What the sides of a polygon share, whether they are straight or circular."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from flint import acb, arb
from sympy import Expr

from ...arithmetic.accuracy import SCALAR_BITS, Accuracy
from ...arithmetic.backends import doubles
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.positions import POINT_BITS
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...expressions.enclosures import ball
from .frame import Frame
from .piece import ArcLength, Piece


@dataclass(frozen=True, eq=False)
class Side(Piece):
    """From `first` to `last`, which are in the coordinates given, at an even speed and with a constant curvature."""

    first: Expr
    last: Expr
    frame: Frame

    @abstractmethod
    def turning(self) -> arb:
        """The angle by which its tangent turns from its start to its end, counter-clockwise."""

    @abstractmethod
    def given_velocity(self) -> acb:
        """The derivative in the share at its start, in the coordinates given. Its modulus is the length."""

    def within(self, outer: Frame) -> Self:
        return replace(self, frame=self.frame.within(outer))

    def given_chord(self) -> acb:
        """last − first. The difference is taken exactly, so no digits go to the position."""
        return ball(self._difference)

    @cached_property
    def _difference(self) -> Expr:
        return self.last - self.first

    @cached_property
    def ends(self) -> tuple[acb, acb]:
        """At the domain's own size and place, with the bits of a user's point."""
        with precision(SCALAR_BITS + POINT_BITS):
            factor, shift = self.frame.similarity()
            return ball(self.first) * factor + shift, ball(self.last) * factor + shift

    def velocity(self) -> acb:
        """`given_velocity` at the domain's own size and place."""
        factor, _ = self.frame.similarity()
        return self.given_velocity() * factor

    def length(self) -> arb:
        return abs(self.velocity())

    def rough_length(self) -> float:
        return float(self.length())

    def start(self) -> acb:
        return self.ends[0]

    def tangent_at(self, share: arb) -> acb:
        """The unit tangent."""
        return self.velocity() / self.length() * acb(0, self.turning() * share).exp()

    def end_tangents(self) -> tuple[complex, complex]:
        leaving = complex(self.velocity() / self.length())
        return leaving, leaving * np.exp(1j * float(self.turning()))

    def arc_length(self, accuracy: Accuracy, shares: Array) -> ArcLength:
        length = accuracy.arithmetic.number(self.length()).real
        return ArcLength(s=shares, rate=shares * 0 + 1, length=length, budget=ErrorBudget())


def clipped(shares: Array) -> Array:
    """To [0, 1], in their own arithmetic."""
    rough = doubles(shares).real
    zeros = shares * 0
    return np.where(rough > 1, zeros + 1, np.where(rough < 0, zeros, shares))
