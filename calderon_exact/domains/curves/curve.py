"""A closed boundary curve: a sequence of analytic pieces, run counter-clockwise."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ...arithmetic import fourier
from ...arithmetic.accuracy import DOUBLE, SCALAR_BITS, Accuracy
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, reals
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.positions import POINT_BITS, exact_difference, relative
from ...arithmetic.precision import precision
from ...arithmetic.types import Array, Series
from .frame import Frame
from .loop import Loop
from .parametrisation import Algebraic, FixedSeries
from .piece import ArcLength, Feet, Piece, Span, Trace
from .segment import Segment
from .side import Side

ORIGIN = acb(0)


class Nearest(NamedTuple):
    """For each of some points: the parameter of the nearest point of a curve, and in doubles how far outside it is."""

    t: Array
    gap: Array


@dataclass(frozen=True, eq=False)
class BoundaryCurve:
    """At the domain's own size and place. Each piece ends where the next starts; `piece.py` says how t runs on them.

    `corners` are the indices of the pieces at whose start the tangent jumps.
    """

    pieces: tuple[Piece, ...]
    corners: tuple[int, ...] = ()

    @classmethod
    def of_series(cls, series: Series) -> "BoundaryCurve":
        """A smooth curve that has been through no test of validity, scaled to perimeter 2π."""
        parametrisation = FixedSeries(series)
        return cls((Loop(parametrisation, Frame(perimeter_to_normalise=parametrisation.perimeter)),))

    def within(self, outer: Frame) -> "BoundaryCurve":
        """The same curve, in a body that has been moved or normalised."""
        if outer.is_identity:
            return self
        return replace(self, pieces=tuple(piece.within(outer) for piece in self.pieces))

    # What kind of curve it is. Methods choose by these.

    @property
    def is_smooth(self) -> bool:
        """Whether it is one loop, with a Fourier series. Several pieces never count, even if they meet smoothly."""
        return isinstance(self.pieces[0], Loop)

    @property
    def is_straight(self) -> bool:
        """Whether it is a polygon without arcs."""
        return all(isinstance(piece, Segment) for piece in self.pieces)

    @property
    def loop(self) -> Loop:
        """The one piece of a smooth curve."""
        (piece,) = self.pieces
        assert isinstance(piece, Loop)
        return piece

    @property
    def sides(self) -> list[Side]:
        """The pieces of a polygon."""
        assert not self.is_smooth
        return [piece for piece in self.pieces if isinstance(piece, Side)]

    @property
    def algebraic(self) -> Algebraic | None:
        """Its exact form, if it is an ellipse or a polynomial map."""
        if self.is_smooth and isinstance(self.loop.parametrisation, Algebraic):
            return self.loop.parametrisation
        return None

    @property
    def has_several_sheets(self) -> bool:
        return self.is_smooth and self.loop.parametrisation.has_several_sheets

    # Its parameter and its arc length.

    def length(self) -> arb:
        """At the working precision."""
        return sum((piece.length() for piece in self.pieces), arb(0))

    def rough_length(self) -> float:
        """To three digits or so, and quickly."""
        return sum(piece.rough_length() for piece in self.pieces)

    def breakpoints(self, ar: Arithmetic) -> Array:
        """t at the start of each piece, and 2π."""
        if len(self.pieces) == 1:
            return reals(ar, [0, 2 * arb.pi()])
        ends = np.cumsum([arb(0), *(piece.length() for piece in self.pieces)])
        return reals(ar, ends * (2 * arb.pi() / ends[-1]))

    def _shares(self, ar: Arithmetic, t: Array) -> tuple[Array, Array]:
        """The index of the piece that each parameter lies on, and its share of that piece."""
        ends = self.breakpoints(ar)
        turns = np.floor(doubles(t).real / (2 * np.pi)).astype(int)
        t = t - turns * ends[-1]
        index = np.searchsorted(doubles(ends[1:-1]).real, doubles(t).real, side="right")
        return index, (t - ends[index]) / np.diff(ends)[index]

    def arc_length(self, accuracy: Accuracy, t: Array) -> ArcLength:
        """s, which runs over 2π as t does, and ds/dt. Use it at the working precision of `accuracy`."""
        ar = accuracy.arithmetic
        t = reals(ar, t)
        index, shares = self._shares(ar, t)
        widths = np.diff(self.breakpoints(ar))
        s = t.copy()
        rate = t * 0
        length = 0
        budget = ErrorBudget()
        for k, piece in enumerate(self.pieces):
            here = index == k
            along = piece.arc_length(accuracy, shares[here])
            s[here] += (along.s - shares[here]) * widths[k]
            rate[here] = along.rate
            length += along.length
            budget += along.budget
        return ArcLength(s, rate, length, budget)

    def equispaced(self, accuracy: Accuracy, count: int) -> Array:
        """`count` points that are equispaced in arc length, less its first point."""
        ar = accuracy.arithmetic
        index, fractions = self._shares(ar, np.arange(count) * (2 * ar.pi).real / count)
        points = ar.zeros(count)
        for k, piece in enumerate(self.pieces):
            points[index == k] = piece.at_arc_length(accuracy, fractions[index == k])
            if k > 0:
                points[index == k] += ar.number(piece.start() - self.pieces[0].start())
        return points

    # Its corners.

    def joints(self) -> Array:
        """The start of each piece, as balls with all the bits that a point next to one of them may need."""
        return BALLS.array([piece.start() for piece in self.pieces])

    def angles(self) -> Array:
        """The angle inside the curve at each corner, in doubles."""
        with precision(SCALAR_BITS):
            leaving, arriving = np.transpose([piece.end_tangents() for piece in self.pieces])
        return (np.pi - np.angle(leaving / np.roll(arriving, 1)))[list(self.corners)]

    def corner_parameters(self) -> Array:
        """t at each corner, in doubles."""
        with precision(SCALAR_BITS):
            return self.breakpoints(DOUBLES)[list(self.corners)]

    # Its points.

    def sample(self, count: int) -> Array:
        """z(2πj/count) in doubles."""
        shares = np.arange(count) / count
        with precision(SCALAR_BITS):
            if len(self.pieces) == 1:
                return self.pieces[0].points(shares)
            index, shares = self._shares(DOUBLES, 2 * np.pi * shares)
            return np.concatenate([piece.points(shares[index == k]) for k, piece in enumerate(self.pieces)])

    def relative_points(self, t: Array) -> tuple[acb, Array]:
        """An origin near the curve, and z(t) less that in doubles. So no digits go to the position."""
        if self.is_smooth:
            centre, series, _ = self.loop.centred
            return centre, fourier.evaluate(DOUBLES, series, t)
        origin = self.pieces[0].start()
        index, shares = self._shares(DOUBLES, t)
        points = DOUBLES.zeros(len(t))
        for k in np.unique(index):
            piece = self.pieces[k]
            points[index == k] = piece.at_arc_length(DOUBLE, shares[index == k]) + complex(piece.start() - origin)
        return origin, points

    def points_and_normals(self, ar: Arithmetic, t: Array) -> tuple[Array, Array]:
        """z(t), and the unit normals that point out of the curve. At a joint it is that of the piece that leaves."""
        index, shares = self._shares(ar, t)
        points, tangents = ar.zeros((2, len(t)))
        for k in np.unique(index):
            here = index == k
            points[here], tangents[here] = self.pieces[k].points_and_tangents(ar, shares[here])
        return ar.mid(points), ar.mid(tangents / ar.abs(tangents) * ar.number(-1j))

    def drawn(self) -> Array:
        """Points in doubles that make a true picture when they are joined."""
        with precision(SCALAR_BITS):
            return np.concatenate([piece.drawn() for piece in self.pieces])

    def nearest(self, ar: Arithmetic, points: Array, origin: acb = ORIGIN) -> Nearest:
        """Its nearest point to each of origin + points. `points` are doubles or balls."""
        index, feet = self._nearest_feet(ar, points, origin)
        ends = self.breakpoints(ar)
        t = ar.mid(ends[index] + feet.share * np.diff(ends)[index])
        leftwards = (feet.away * self._dividing_tangents(index, feet).conj()).imag
        return Nearest(t, np.copysign(np.abs(feet.away), -leftwards))

    def _nearest_feet(self, ar: Arithmetic, points: Array, origin: acb) -> tuple[Array, Feet]:
        """The index of the nearest piece, which doubles choose, and the foot on it."""
        index = np.zeros(len(points), int)
        if len(self.pieces) == 1:
            return index, self.pieces[0].nearest(ar, points, origin)
        start = self.pieces[0].start()
        rough = relative(DOUBLES, points, exact_difference(start, origin))
        least = np.full(len(points), np.inf)
        for k, piece in enumerate(self.pieces):
            distances = np.abs(piece.nearest(DOUBLES, rough, start).away)
            index[distances < least] = k
            least = np.minimum(distances, least)

        feet = Feet(ar.real(ar.zeros(len(points))), DOUBLES.zeros(len(points)), DOUBLES.zeros(len(points)))
        for k in np.unique(index):
            here = index == k
            feet.share[here], feet.away[here], feet.tangent[here] = self.pieces[k].nearest(ar, points[here], origin)
        return index, feet

    def _dividing_tangents(self, index: Array, feet: Feet) -> Array:
        """The tangents that tell inside from outside. At a corner it is the mean of the two that meet there."""
        if not self.corners:
            return feet.tangent
        leaving, arriving = np.transpose([piece.end_tangents() for piece in self.pieces])
        at_joints = leaving + np.roll(arriving, 1)
        share = doubles(feet.share).real
        at_start = at_joints[index]
        at_end = np.roll(at_joints, -1)[index]
        return np.select([share <= 0, share >= 1], [at_start, at_end], default=feet.tangent)

    def traces(self, names: Collection[str], accuracy: Accuracy) -> list[Trace]:
        """The `Trace` of each piece, for boundary data in the variables with these names."""
        with precision(accuracy.ball_bits + POINT_BITS):
            ends = self.breakpoints(BALLS)
            spans = [Span(start, width) for start, width in zip(ends, np.diff(ends))]
        return [piece.trace(span, names, accuracy) for piece, span in zip(self.pieces, spans)]
