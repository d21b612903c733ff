"""A straight piece between two exact points."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from flint import acb, arb

from ...arithmetic.accuracy import SCALAR_BITS, Accuracy
from ...arithmetic.backends import BALLS, Arithmetic, doubles
from ...arithmetic.positions import POINT_BITS, exact_difference, relative
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from .piece import Feet, Nodes, Span, Trace, Variables
from .side import Side, clipped


@dataclass(frozen=True, eq=False)
class Segment(Side):
    """Its velocity is its chord."""

    def turning(self) -> arb:
        return arb(0)

    def given_velocity(self) -> acb:
        return self.given_chord()

    def points(self, shares: Array) -> Array:
        return complex(self.start()) + shares * complex(self.velocity())

    def points_and_tangents(self, ar: Arithmetic, shares: Array) -> tuple[Array, Array]:
        chord = ar.number(self.velocity())
        return shares * chord + ar.number(self.start()), shares * 0 + chord

    def drawn(self) -> Array:
        return np.array([complex(self.start())])

    def nearest(self, ar: Arithmetic, points: Array, origin: acb) -> Feet:
        chord = ar.number(self.velocity())
        local = relative(ar, points, exact_difference(self.start(), origin))
        share = clipped(ar.real(local / chord))
        return Feet(ar.mid(share), doubles(local - share * chord), np.full(len(points), complex(chord)))

    def at_arc_length(self, accuracy: Accuracy, fractions: Array) -> Array:
        return fractions * accuracy.arithmetic.number(self.velocity())

    def trace(self, span: Span, names: Collection[str], accuracy: Accuracy) -> Trace:
        return _SegmentTrace(self, span)


class _SegmentTrace(Trace):
    def __init__(self, segment: Segment, span: Span) -> None:
        self.ends, self.span, self.width = segment.ends, span, span.width
        self.size = segment.length()
        self.position = segment.start()
        with precision(SCALAR_BITS + POINT_BITS):
            self.chord = segment.velocity()
            self.normal = self.chord * acb(0, -1) / abs(self.chord)

    def at(self, nodes: Nodes) -> Variables:
        offsets = BALLS.array(nodes.offsets)
        end = nodes.ends()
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
