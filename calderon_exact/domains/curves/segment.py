"""A straight piece between two exact points."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from flint import acb, arb
from sympy import Expr

from ...arithmetic.accuracy import SCALAR_BITS, Accuracy
from ...arithmetic.backends import BALLS, Arithmetic, doubles
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.positions import POINT_BITS, exact_difference, relative
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...expressions.enclosures import ball
from .frame import Frame
from .piece import ArcLength, Feet, Nodes, Piece, Span, Trace, Variables


@dataclass(frozen=True, eq=False)
class Segment(Piece):
    """From `first` to `last`, which are in the coordinates given."""

    first: Expr
    last: Expr
    frame: Frame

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

    def chord(self) -> acb:
        """last − first at the domain's own size and place."""
        factor, _ = self.frame.similarity()
        return self.given_chord() * factor

    def length(self) -> arb:
        return abs(self.chord())

    def rough_length(self) -> float:
        return float(self.length())

    def start(self) -> acb:
        return self.ends[0]

    def end_tangents(self) -> tuple[complex, complex]:
        tangent = complex(self.chord() / self.length())
        return tangent, tangent

    def points(self, shares: Array) -> Array:
        return complex(self.start()) + shares * complex(self.chord())

    def points_and_tangents(self, ar: Arithmetic, shares: Array) -> tuple[Array, Array]:
        chord = ar.number(self.chord())
        return shares * chord + ar.number(self.start()), shares * 0 + chord

    def drawn(self) -> Array:
        return np.array([complex(self.start())])

    def nearest(self, ar: Arithmetic, points: Array, origin: acb) -> Feet:
        chord = ar.number(self.chord())
        local = relative(ar, points, exact_difference(self.start(), origin))
        share = ar.real(local / chord)
        rough = doubles(share).real
        zeros = share * 0  # in the arithmetic of `share`
        share = np.where(rough < 0, zeros, share)
        share = np.where(rough > 1, zeros + 1, share)
        return Feet(ar.mid(share), doubles(local - share * chord), np.full(len(points), complex(chord)))

    def arc_length(self, accuracy: Accuracy, shares: Array) -> ArcLength:
        length = accuracy.arithmetic.number(self.length()).real
        return ArcLength(s=shares, rate=shares * 0 + 1, length=length, budget=ErrorBudget())

    def at_arc_length(self, accuracy: Accuracy, fractions: Array) -> Array:
        return fractions * accuracy.arithmetic.number(self.chord())

    def trace(self, span: Span, names: Collection[str], accuracy: Accuracy) -> Trace:
        return _SegmentTrace(self, span)


class _SegmentTrace(Trace):
    def __init__(self, segment: Segment, span: Span) -> None:
        self.ends, self.span, self.width = segment.ends, span, span.width
        self.size = segment.length()
        self.position = segment.start()
        with precision(SCALAR_BITS + POINT_BITS):
            self.chord = segment.chord()
            self.normal = self.chord * acb(0, -1) / abs(self.chord)

    def at(self, nodes: Nodes) -> Variables:
        offsets = BALLS.array(nodes.offsets)
        # For each node, the index of the end that its offset counts from.
        end = np.zeros(len(offsets), int) if nodes.from_end is None else np.where(nodes.from_end, 1, 0)
        z = BALLS.array(self.ends)[end] + offsets * (self.chord / self.width)
        t = BALLS.array([self.span.start, self.span.start + self.width])[end] + offsets
        return Variables(z, t, s=t, normal=np.full(len(z), self.normal, dtype=object))

    def continued(self, angle: acb) -> dict[str, acb]:
        share = angle / (2 * arb.pi())
        t = self.span.start + share * self.width
        return {
            "x": self.position.real + share * self.chord.real,
            "y": self.position.imag + share * self.chord.imag,
            "t": t,
            "s": t,
            "nx": acb(self.normal.real),
            "ny": acb(self.normal.imag),
        }
