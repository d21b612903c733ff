"""A polygon at perimeter 2π, and points on it that keep their digits however near a vertex they are."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ... import limits
from ...arithmetic.backends import BALLS, doubles
from ...arithmetic.convert import to_long
from ...arithmetic.positions import UNIT_ROUNDOFF, ambiguity
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.locate import Places
from ...domains.polyline import nearest_indices
from ...domains.validity.polygons import local_vertices

# The precision of the proofs. A fit in doubles proves at most twice their 53 bits, and the rest are guard bits.
# Soundness depends on neither precision: too few bits make the balls wide.
BITS = 128
_GEOMETRY_BITS = 640  # a side of 1e-100 of the perimeter then keeps more than twice BITS

# How near a vertex an arc length must be to stand for it.
_AT_VERTEX = 4e-15  # in doubles: a few roundings of a number up to 2π
_EXACTLY_AT_VERTEX = 2.0 ** (BITS - _GEOMETRY_BITS)  # in balls: the rounding of the geometry, with BITS to spare
_NEXT_TO_VERTEX = 1e-12  # nearer than this, an arc length in doubles is not trusted to name the side


@dataclass(frozen=True)
class Sites:
    """Boundary points. Each lies on a side, at a signed distance `along` it from one of its ends, the `anchor`."""

    side: Array
    anchor: Array
    along: Array  # negative if the anchor is the side's last vertex

    def __len__(self) -> int:
        return len(self.side)

    @property
    def from_end(self) -> Array:
        """Whether each is measured from its side's last vertex."""
        return self.anchor != self.side


class UncertainSites(NamedTuple):
    """A user's places, and how far along its side each may be off because of the way it was written."""

    sites: Sites
    uncertainty: Array


class Sides:
    """Side k runs from vertex k to the next, counter-clockwise.

    Attributes
    ----------
    count : int
        The number of vertices.
    sign : int
        1 if the domain is the inside of the polygon, and −1 if it is the exterior.
    vertex_balls, tangent_balls, length_balls, start_balls : arrays of balls
        For the proofs: the vertices, the unit tangents, the sides' lengths, and the arc length s at the vertices.
    vertices, length : arrays of doubles
        The first and the third of those, for the fits.
    directions, start : arrays of long doubles
        The second and the fourth.
    between : array of long doubles
        Entry (j, k) is vertex j less vertex k, to full relative accuracy.
    angles : array of doubles
        At each vertex, measured in the domain.
    is_corner : array of truth values
        False where the boundary goes straight on.
    factor : acb
        Takes a vector here to the domain's own size and direction.
    """

    def __init__(self, shape: Domain) -> None:
        contour = shape.contours[0]
        self.curve = contour.curve
        self.sign = contour.side
        segments = self.curve.sides
        self.count = len(segments)

        with precision(_GEOMETRY_BITS):
            given_vertices = BALLS.array(local_vertices([segment.first for segment in segments]))
            given_chords = BALLS.array([segment.given_chord() for segment in segments])
            unit = BALLS.abs(given_chords).sum().real / (2 * arb.pi())
            chords = given_chords / unit
            self.vertex_balls = given_vertices / unit
            self.length_balls = BALLS.real(BALLS.abs(chords))
            self.tangent_balls = chords / self.length_balls
            self.start_balls = np.cumsum(self.length_balls) - self.length_balls
            stretch_and_turn, _ = segments[0].frame.similarity()
            self.factor: acb = stretch_and_turn * unit
            self.between = to_long(self.vertex_balls[:, None] - self.vertex_balls)
            np.fill_diagonal(self.between, 0)

        self.vertices = doubles(self.vertex_balls)
        self.length = doubles(self.length_balls).real
        self.directions = to_long(self.tangent_balls)
        self.start = to_long(self.start_balls).real
        turns = np.angle(doubles(self.directions / np.roll(self.directions, 1)))
        self.angles = np.pi - self.sign * turns
        self.is_corner = np.isin(np.arange(self.count), self.curve.corners)

    @property
    def is_outline(self) -> bool:
        """Whether there are too many vertices for a certificate. Less is then spent on each."""
        return self.count > limits.CERTIFIED_VERTICES

    @cached_property
    def bisectors(self) -> Array:
        """Unit vectors from each vertex into the domain."""
        return doubles(self.directions) * np.exp(0.5j * self.sign * self.angles)

    @cached_property
    def own_vertices(self) -> Array:
        """At the domain's own size and place, as balls."""
        return self.curve.joints()

    def from_vertices(self, points: Array, anchor: Array) -> Array:
        """From these vertices to a user's points, at perimeter 2π and in long doubles. No digits go to the position."""
        if points.dtype == object:
            differences = points - self.own_vertices[anchor]
            is_vertex = np.array([difference.contains(0) for difference in differences], dtype=bool)
            differences[is_vertex] = acb(0)
            return to_long(differences / self.factor)
        # Each vertex is the sum of two doubles, which are subtracted in turn.
        leading = doubles(self.own_vertices)
        trailing = doubles(self.own_vertices - BALLS.array(leading))
        offsets = (to_long(points) - leading[anchor]) - trailing[anchor]
        is_vertex = points == leading[anchor]  # the nearest double to a vertex stands for it
        return np.where(is_vertex, 0, offsets / to_long(BALLS.array([self.factor])))

    def nearest_vertices(self, points: Array) -> Array:
        """The index of the vertex nearest to each of a user's points."""
        from_first = self.from_vertices(points, np.zeros(len(points), int))  # the first vertex lies at 0 here
        return nearest_indices(self.vertices, doubles(from_first))

    def distance(self, points: Array) -> Array:
        """From the boundary, in doubles."""
        nearest = np.full(points.shape, np.inf)
        for vertex, direction, length in zip(self.vertices, doubles(self.directions), self.length):
            local = (points - vertex) / direction
            nearest = np.minimum(nearest, np.abs(local - local.real.clip(0, length)))
        return nearest

    def offsets(self, sites: Sites) -> Array:
        """The vectors from the anchors to the sites."""
        return sites.along * self.directions[sites.side]

    def arclength(self, sites: Sites) -> Array:
        """In [0, 2π], as long doubles."""
        s = self.start[sites.anchor] + sites.along
        wraps_round = sites.anchor < sites.side  # on the last side, measured back from the first vertex
        return np.where(wraps_round, s + _long_two_pi(), s)

    def sites(self, s: Array) -> Sites:
        """At these arc lengths. A vertex, to rounding, counts as the start of its side."""
        s = (s + _AT_VERTEX) % _long_two_pi() - _AT_VERTEX
        side = np.searchsorted(self.start, s + _AT_VERTEX, side="right").clip(1) - 1
        is_in_second_half = s - self.start[side] > self.length[side] / 2
        nearer_end = np.where(is_in_second_half, side + 1, side)
        along = s - np.append(self.start, _long_two_pi())[nearer_end]
        along = np.where(np.abs(along) < _AT_VERTEX, 0, along)
        return Sites(side, nearer_end % self.count, along)

    def on_both_sides(self, vertices: Array, distances: Array) -> Sites:
        """At these distances after the vertices, and then before them, but no farther than the middle of a side."""
        previous = (vertices - 1) % self.count
        after = np.minimum(distances, self.length[vertices] / 2)
        before = np.minimum(distances, self.length[previous] / 2)
        return Sites(np.concatenate([vertices, previous]), np.tile(vertices, 2), np.concatenate([after, -before]))

    def sites_at(self, places: Places) -> UncertainSites:
        """A user's places, as exactly as they were given."""
        rough = self.sites(to_long(places.t).real)
        if places.points is not None:
            offsets = self.from_vertices(places.points, rough.anchor)
            uncertainty = ambiguity(places.points) / abs(complex(self.factor))
            return UncertainSites(self._projected(rough, offsets), uncertainty)
        if places.t.dtype == object:
            return self._at_precise_parameters(places, rough.anchor)
        return UncertainSites(rough, np.where(rough.along == 0, 0, _AT_VERTEX / 2))

    def _at_precise_parameters(self, places: Places, anchor: Array) -> UncertainSites:
        """For arc lengths in balls: the distance from the anchor is taken before any rounding."""
        with precision(_GEOMETRY_BITS):
            from_anchor = BALLS.real(BALLS.array(places.t)) - self.start_balls[anchor]
            whole_turns = np.rint(doubles(from_anchor).real / (2 * np.pi))
            along = to_long(from_anchor - 2 * arb.pi() * whole_turns).real
        at_vertex = _AT_VERTEX if places.were_doubles else _EXACTLY_AT_VERTEX
        along[np.abs(along) < at_vertex] = 0
        side = np.where(along < 0, anchor - 1, anchor) % self.count
        rounding = UNIT_ROUNDOFF * np.abs(doubles(places.t)) if places.were_doubles else 0
        return UncertainSites(Sites(side, anchor, along), np.where(along == 0, 0, rounding))

    def _projected(self, rough: Sites, offsets: Array) -> Sites:
        """The boundary points nearest to those at these offsets from the anchors."""
        along_next = (offsets / self.directions[rough.anchor]).real.clip(0)
        along_previous = (offsets / self.directions[rough.anchor - 1]).real.clip(None, 0)
        is_undecided = np.abs(rough.along) < _NEXT_TO_VERTEX
        is_on_previous = np.where(is_undecided, -along_previous > along_next, rough.along < 0)
        side = np.where(is_on_previous, rough.anchor - 1, rough.anchor) % self.count
        return Sites(side, rough.anchor, np.where(is_on_previous, along_previous, along_next))


def _long_two_pi() -> np.floating:
    return 2 * np.arccos(np.longdouble(-1))
