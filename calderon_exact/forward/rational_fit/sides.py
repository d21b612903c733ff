"""A polygon at perimeter 2π, and points on it that keep their digits however near a vertex they are."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import acb, arb

from ...arithmetic.backends import BALLS, doubles
from ...arithmetic.convert import to_long
from ...arithmetic.positions import UNIT_ROUNDOFF, ambiguity
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.locate import Places
from ...domains.polyline import nearest_indices
from ...domains.validity.polygons import local_vertices

BITS = 128
_GEOMETRY_BITS = 640  # a side of 1e-100 of the perimeter then keeps more than twice BITS
_AT_VERTEX = 4e-15  # a few roundings of an arc length up to 2π
_NEXT_TO_VERTEX = 1e-12  # nearer than this, an arc length in doubles is not trusted to name the side


@dataclass(frozen=True)
class Sites:
    """Boundary points: each lies on a side, at a signed distance along it from one of its ends, the anchor."""

    side: Array
    anchor: Array
    along: Array

    def __len__(self) -> int:
        return len(self.side)


class Sides:
    """Side k runs from vertex k to the next, counter-clockwise. `sign` is −1 if the domain is the exterior.

    `balls`, `tangents`, `lengths` and `starts` enclose the vertices, the unit tangents, the lengths and s at the
    vertices.
    """

    def __init__(self, shape: Domain) -> None:
        contour = shape.contours[0]
        self.curve, self.sign = contour.curve, contour.side
        segments = self.curve.segments
        with precision(_GEOMETRY_BITS):
            given = BALLS.array(local_vertices([segment.first for segment in segments]))
            chords = BALLS.array([segment.given_chord() for segment in segments])
            unit = BALLS.abs(chords).sum().real / (2 * arb.pi())
            self.balls = given / unit
            edges = chords / unit
            self.lengths = BALLS.real(BALLS.abs(edges))
            self.tangents, self.starts = edges / self.lengths, np.cumsum(self.lengths) - self.lengths
            self.factor: acb = segments[0].frame.similarity()[0] * unit  # to the domain's own size and direction
            self.between = to_long(self.balls[:, None] - self.balls)
            np.fill_diagonal(self.between, 0)
        self.count, self.vertices, self.directions = len(given), doubles(self.balls), to_long(self.tangents)
        self.length, self.start = doubles(self.lengths).real, to_long(self.starts).real
        self.angles = np.pi - self.sign * np.angle(doubles(self.directions / np.roll(self.directions, 1)))
        self.is_corner = np.isin(np.arange(self.count), self.curve.corners)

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
            differences[[difference.contains(0) for difference in differences]] = acb(0)
            return to_long(differences / self.factor)
        high = doubles(self.own_vertices)
        low = doubles(self.own_vertices - BALLS.array(high))
        offsets = (to_long(points) - high[anchor]) - low[anchor]
        is_vertex = points == high[anchor]  # the nearest double to a vertex stands for it
        return np.where(is_vertex, 0, offsets / to_long(BALLS.array([self.factor])))

    def nearest_vertices(self, points: Array) -> Array:
        local = self.from_vertices(points, np.zeros(len(points), int))
        return nearest_indices(self.vertices, doubles(local))

    def distance(self, points: Array) -> Array:
        """From the boundary, in doubles."""
        nearest = np.full(points.shape, np.inf)
        for vertex, direction, length in zip(self.vertices, doubles(self.directions), self.length):
            local = (points - vertex) / direction
            nearest = np.minimum(nearest, np.abs(local - local.real.clip(0, length)))
        return nearest

    def offsets(self, sites: Sites) -> Array:
        """From the anchors."""
        return sites.along * self.directions[sites.side]

    def arclength(self, sites: Sites) -> Array:
        return self.start[sites.anchor] + sites.along + 2 * np.arccos(np.longdouble(-1)) * (sites.anchor < sites.side)

    def sites(self, s: Array) -> Sites:
        """At these arc lengths. A vertex, to rounding, counts as the start of its side."""
        turn = 2 * np.arccos(np.longdouble(-1))
        s = (s + _AT_VERTEX) % turn - _AT_VERTEX
        side = np.searchsorted(self.start, s + _AT_VERTEX, side="right").clip(1) - 1
        is_late = s - self.start[side] > self.length[side] / 2
        along = s - np.append(self.start, turn)[side + is_late]
        return Sites(side, (side + is_late) % self.count, np.where(np.abs(along) < _AT_VERTEX, 0, along))

    def sites_at(self, places: Places) -> tuple[Sites, Array]:
        """A user's places, as exactly as they were given; and how far along its side each may be off."""
        sites = self.sites(to_long(places.t).real)
        if places.points is not None:
            offsets = self.from_vertices(places.points, sites.anchor)
            uncertainty = ambiguity(places.points) / abs(complex(self.factor))
            return self._projected(sites, offsets), uncertainty
        if places.t.dtype != object:
            return sites, np.where(sites.along == 0, 0, _AT_VERTEX / 2)
        with precision(_GEOMETRY_BITS):
            along = BALLS.real(BALLS.array(places.t)) - self.starts[sites.anchor]
            along = to_long(along - 2 * arb.pi() * np.rint(doubles(along).real / (2 * np.pi))).real
        exactly_at_vertex = 2.0 ** (BITS - _GEOMETRY_BITS)
        along[np.abs(along) < (_AT_VERTEX if places.were_doubles else exactly_at_vertex)] = 0
        side = np.where(along < 0, sites.anchor - 1, sites.anchor) % self.count
        written = UNIT_ROUNDOFF * np.abs(doubles(places.t)) if places.were_doubles else 0
        return Sites(side, sites.anchor, along), np.where(along == 0, 0, written)

    def _projected(self, rough: Sites, offsets: Array) -> Sites:
        """The boundary points nearest to those at these offsets from the anchors."""
        after, before = ((offsets / self.directions[side]).real for side in (rough.anchor, rough.anchor - 1))
        is_before = np.where(np.abs(rough.along) < _NEXT_TO_VERTEX, -before > after.clip(0), rough.along < 0)
        side = np.where(is_before, rough.anchor - 1, rough.anchor) % self.count
        return Sites(side, rough.anchor, np.where(is_before, before.clip(None, 0), after.clip(0)))
