"""A circular arc between two exact points.

With the velocity V at its start and the turning θ, the share σ lies at V·(e^{iθσ} − 1)/(iθ) from the start. That is
written with sinc, so that it keeps its digits for a flat arc and next to an end.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from flint import acb, arb
from sympy import Expr

from ...arithmetic import fourier
from ...arithmetic.accuracy import SCALAR_BITS, Accuracy
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles
from ...arithmetic.positions import POINT_BITS, exact_difference, relative
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...expressions.enclosures import ball
from .piece import Feet, Nodes, Span, Trace, Variables
from .side import Side, clipped

_DRAWN_STEP = 2 * np.pi / 400  # of the tangent, as on a drawn circle


def unit_arc(ar: Arithmetic, turning: arb, shares: Array) -> Array:
    """The points of an arc that leaves 0 with the velocity 1."""
    half_turns = shares * ar.number(turning / 2).real
    return shares * ar.sinc(half_turns) * fourier.expi(ar, half_turns)


@dataclass(frozen=True, eq=False)
class Arc(Side):
    """`angle` is its turning. It lies between −2π and 2π, and is not 0."""

    angle: Expr

    def turning(self) -> arb:
        return ball(self.angle).real

    def given_velocity(self) -> acb:
        half = self.turning() / 2
        return self.given_chord() * acb(0, -half).exp() / half.sinc()

    def _from_start(self, ar: Arithmetic, shares: Array) -> Array:
        return unit_arc(ar, self.turning(), shares) * ar.number(self.velocity())

    def _velocities(self, ar: Arithmetic, shares: Array) -> Array:
        return fourier.expi(ar, shares * ar.number(self.turning()).real) * ar.number(self.velocity())

    def points(self, shares: Array) -> Array:
        return complex(self.start()) + self._from_start(DOUBLES, shares)

    def points_and_tangents(self, ar: Arithmetic, shares: Array) -> tuple[Array, Array]:
        return self._from_start(ar, shares) + ar.number(self.start()), self._velocities(ar, shares)

    def drawn(self) -> Array:
        count = int(abs(float(self.turning())) / _DRAWN_STEP) + 2
        return self.points(np.arange(count) / count)

    def nearest(self, ar: Arithmetic, points: Array, origin: acb) -> Feet:
        """By the angle at the centre, from the middle of the arc. So a point beyond the arc gets the nearer end."""
        local = relative(ar, points, exact_difference(self.start(), origin))
        half = ar.real(ar.array([0.5]))
        from_middle = (local - self._from_start(ar, half)) / self._velocities(ar, half)
        turning = ar.number(self.turning()).real
        from_centre = ar.mid(1 + from_middle * (turning * ar.number(1j)))
        share = ar.mid(clipped(half + ar.angle(from_centre) / turning))
        return Feet(share, doubles(local - self._from_start(ar, share)), doubles(self._velocities(ar, share)))

    def at_arc_length(self, accuracy: Accuracy, fractions: Array) -> Array:
        return self._from_start(accuracy.arithmetic, fractions)

    def trace(self, span: Span, names: Collection[str], accuracy: Accuracy) -> Trace:
        return _ArcTrace(self, span)


class _ArcTrace(Trace):
    def __init__(self, arc: Arc, span: Span) -> None:
        self.ends, self.span, self.width = arc.ends, span, span.width
        self.size = arc.length()
        self.position = arc.start()
        with precision(SCALAR_BITS + POINT_BITS):
            self.turning = arc.turning()
            self.velocities = arc.velocity(), arc.velocity() * acb(0, self.turning).exp()  # at its two ends
            self.normals = [velocity * acb(0, -1) / abs(velocity) for velocity in self.velocities]

    def at(self, nodes: Nodes) -> Variables:
        offsets = BALLS.array(nodes.offsets)
        end = nodes.ends()
        shares = offsets / self.width
        z = BALLS.array(self.ends)[end] + unit_arc(BALLS, self.turning, shares) * BALLS.array(self.velocities)[end]
        t = BALLS.array([self.span.start, self.span.start + self.width])[end] + offsets
        normal = BALLS.array(self.normals)[end] * fourier.expi(BALLS, shares * self.turning)
        return Variables(z, t, s=t, normal=normal)

    def continued(self, angle: acb) -> dict[str, acb]:
        share = angle / (2 * arb.pi())
        turn = share * self.turning
        sine, cosine = turn.sin_cos()
        ahead = sine / self.turning
        leftwards = 2 * (turn / 2).sin() ** 2 / self.turning
        velocity = self.velocities[0]
        normal = self.normals[0]
        t = self.span.start + share * self.width
        return {
            "x": self.position.real + ahead * velocity.real - leftwards * velocity.imag,
            "y": self.position.imag + ahead * velocity.imag + leftwards * velocity.real,
            "t": t,
            "s": t,
            "nx": cosine * normal.real - sine * normal.imag,
            "ny": cosine * normal.imag + sine * normal.real,
        }
