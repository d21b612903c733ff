"""A boundary at an outer perimeter of 2π, and points on it that keep their digits however near a vertex they are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from .... import limits
from ....arithmetic import fourier, periodic
from ....arithmetic.accuracy import DOUBLE
from ....arithmetic.backends import BALLS, doubles
from ....arithmetic.convert import to_long
from ....arithmetic.positions import POINT_BITS, UNIT_ROUNDOFF, ambiguity, exact_difference
from ....arithmetic.precision import precision
from ....arithmetic.types import Array
from ....domains.base import Domain
from ....domains.curves.curve import BoundaryCurve
from ....domains.curves.stretch import Stretch, whole_pieces
from ....domains.locate import Places
from ....domains.polyline import nearest_indices, place
from ....errors import LimitError
from .paths import CircularPath, Path, SeriesPath

# The precision of the proofs. A fit in doubles proves at most twice their 53 bits, and the rest are guard bits.
# Soundness depends on neither precision: too few bits make the balls wide.
BITS = 128
_GEOMETRY_BITS = 640  # a side of 1e-100 of the perimeter then keeps more than twice BITS

_NEGLIGIBLE_TERM = 2.0**-70  # of a smooth curve's series, relative to its size: below the rounding of long doubles
_SAME_CURVATURE = 1e-14  # two arcs whose curvatures differ by less lie on one circle, to rounding
_NEWTON_STEPS = 2  # toward a foot on a curved side, which is known to the rounding of t already

# How near a vertex an arc length must be to stand for it.
_AT_VERTEX = 4e-15  # in doubles: a few roundings of a number up to 2π
_EXACTLY_AT_VERTEX = 2.0 ** (BITS - _GEOMETRY_BITS)  # in balls: the rounding of the geometry, with BITS to spare
_NEXT_TO_VERTEX = 1e-12  # nearer than this, an arc length in doubles is not trusted to name the side


@dataclass(frozen=True)
class Sites:
    """Boundary points. Each lies on a side, at a signed parameter `along` it from one of its ends, the `anchor`."""

    side: Array
    anchor: Array
    along: Array  # negative if the anchor is the side's last vertex

    def __len__(self) -> int:
        return len(self.side)

    @property
    def from_end(self) -> Array:
        """Whether each is measured from its side's last vertex."""
        return self.anchor != self.side

    @classmethod
    def joined(cls, groups: Sequence["Sites"]) -> "Sites":
        fields = zip(*((group.side, group.anchor, group.along) for group in groups))
        return cls(*map(np.concatenate, fields))

    def selected(self, chosen: Array | slice) -> "Sites":
        return Sites(self.side[chosen], self.anchor[chosen], self.along[chosen])


class UncertainSites(NamedTuple):
    """A user's places, and how far along its side each may be off because of the way it was written."""

    sites: Sites
    uncertainty: Array


class _Side(NamedTuple):
    """One side in balls."""

    own_vertex: acb  # its first, at the domain's own size and place
    tangent: acb  # there
    start: arb  # t there
    length: arb  # the range of `along`
    path: Path


class Sides:
    """Side k runs from vertex k to the following one, counter-clockwise round its own curve.

    The sides are the given stretches, or else the pieces. A whole smooth curve becomes two, so that the two ends of a
    side are never the same vertex.

    Attributes
    ----------
    count, part_count : int
        The numbers of vertices and of curves.
    stretches, origins : list of Stretch, list of int
        Each side's stretch, and the index of the given one that it is, or is half of.
    paths, curved : list of Path, list of int
        Each side's shape, and the indices of those that are not straight.
    part, following, preceding, first_vertices : arrays of indices
        Each side's curve and its two neighbours; and the first side of each curve.
    signs : array of 1 and −1
        1 if the domain lies inside the side's curve, and −1 if outside. `sign` is that of the first.
    vertex_balls, tangent_balls, length_balls, start_balls : arrays of balls
        For the proofs: the vertices, the unit tangents there, the sides' lengths, and the parameter t at the vertices.
    own_vertices : array of balls
        At the domain's own size and place.
    vertices, length : arrays of doubles
        The first and the third of the balls, for the fits.
    directions, arrivals, start : arrays of long doubles
        The unit tangents that leave each vertex and that arrive at it, and t there.
    curve_sizes : array of long doubles
        For each side, the length of its curve over 2π. It takes t to `along`.
    between : array of long doubles
        Entry (j, k) is vertex j less vertex k, to full relative accuracy.
    angles : array of doubles
        At each vertex, measured in the domain.
    is_joint, is_corner, curvature_jumps : arrays of truth values
        Whether a vertex is one of a polygon's own; whether the tangent jumps there; and whether the curvature does.
    factor : acb
        Takes a vector here to the domain's own size and direction.
    """

    def __init__(self, shape: Domain, stretches: Sequence[Stretch] | None = None) -> None:
        self.curves = [part.curve for part in shape.parts]
        self.origins, self.stretches = _with_halved_loops(self.curves, stretches or whole_pieces(shape.parts))
        self.count = len(self.stretches)
        self.part_count = len(self.curves)
        self.part = np.array([stretch.part for stretch in self.stretches])
        self.signs = np.array([part.side for part in shape.parts])[self.part]
        self.sign = int(self.signs[0])
        self.first_vertices = np.searchsorted(self.part, np.arange(self.part_count))
        self.following = np.concatenate([np.roll(np.flatnonzero(self.part == k), -1) for k in range(self.part_count)])
        self.preceding = np.argsort(self.following)
        with precision(_GEOMETRY_BITS):
            self._measure()
        self._classify_vertices()

    def _measure(self) -> None:
        lengths = [_length(curve) for curve in self.curves]
        self.factor: acb = self.curves[0].pieces[0].frame.turn() * lengths[0] / (2 * arb.pi())
        sizes = [arb(1), *(length / lengths[0] for length in lengths[1:])]
        found = []
        for k, (curve, size) in enumerate(zip(self.curves, sizes)):
            stretches = [stretch for stretch in self.stretches if stretch.part == k]
            found += (_of_loop if curve.is_smooth else _of_polygon)(curve, stretches, size, self.factor)

        self.paths = [side.path for side in found]
        self.curved = [k for k, path in enumerate(self.paths) if not path.is_straight]
        self.own_vertices = BALLS.array([side.own_vertex for side in found])
        self.vertex_balls = (self.own_vertices - self.own_vertices[0]) / self.factor
        self.vertex_balls[0] = acb(0)
        self.tangent_balls = BALLS.array([side.tangent for side in found])
        self.length_balls = BALLS.real(BALLS.array([side.length for side in found]))
        self.start_balls = BALLS.real(BALLS.array([side.start for side in found]))
        self.between = to_long(self.vertex_balls[:, None] - self.vertex_balls)
        np.fill_diagonal(self.between, 0)
        self.vertices = doubles(self.vertex_balls)
        self.length = doubles(self.length_balls).real
        self.directions = to_long(self.tangent_balls)
        self.start = to_long(self.start_balls).real
        self.curve_sizes = to_long(BALLS.array(sizes)).real[self.part]

    def _classify_vertices(self) -> None:
        arriving = self.velocities(Sites(self.preceding, np.arange(self.count), np.zeros(self.count)))
        self.arrivals = arriving / np.abs(arriving)
        self.is_joint = np.array([each.start == 0 and not self.curves[each.part].is_smooth for each in self.stretches])
        is_listed = np.array([each.piece in self.curves[each.part].corners for each in self.stretches])
        self.is_corner = self.is_joint & is_listed
        turns = np.where(self.is_corner, np.angle(doubles(self.directions / self.arrivals)), 0)
        self.angles = np.pi - self.signs * turns
        curvatures = np.array([path.curvatures(np.zeros(1))[0] for path in self.paths])
        self.curvature_jumps = self.is_joint & (np.abs(curvatures - curvatures[self.preceding]) > _SAME_CURVATURE)

    @property
    def is_polygon(self) -> bool:
        """Whether it is one curve of straight sides, as the proofs need."""
        return self.part_count == 1 and not self.curved

    @property
    def is_outline(self) -> bool:
        """Whether there are too many vertices for a certificate. Less is then spent on each."""
        return self.count > limits.CERTIFIED_VERTICES

    @cached_property
    def bisectors(self) -> Array:
        """Unit vectors from each vertex into the domain."""
        return doubles(self.directions) * np.exp(0.5j * self.signs * self.angles)

    @cached_property
    def uncertainty(self) -> float:
        """How far the direction of a smooth curve may be off, if it is known only from samples."""
        with precision(BITS):
            noises = [float(curve.loop.parametrisation.noise(BITS)) if curve.is_smooth else 0 for curve in self.curves]
        tops = [path.top if isinstance(path := self.paths[first], SeriesPath) else 0 for first in self.first_vertices]
        return max(noise * top**2 for noise, top in zip(noises, tops))  # Σ k·noise

    def describe(self, point: complex) -> str:
        """A point here, at the domain's own size and place, for a message."""
        return place(complex(self.own_vertices[0]) + point * complex(self.factor), abs(complex(self.factor)))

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

    def distance(self, points: Array, sides: Array | None = None) -> Array:
        """From the boundary, or from some of its sides, in doubles."""
        nearest = np.full(points.shape, np.inf)
        for side in range(self.count) if sides is None else sides:
            nearest = np.minimum(nearest, self.paths[side].distance(points - self.vertices[side]))
        return nearest

    def offsets(self, sites: Sites) -> Array:
        """The vectors from the anchors to the sites."""
        offsets = sites.along * self.directions[sites.side]
        for side in self.curved:
            here = sites.side == side
            offsets[here] = self.paths[side].offsets(sites.along[here], sites.from_end[here])
        return offsets

    def points(self, sites: Sites) -> Array:
        """In doubles."""
        return self.vertices[sites.anchor] + doubles(self.offsets(sites))

    def velocities(self, sites: Sites) -> Array:
        """The derivatives in `along`. Their modulus is 1, except on a smooth curve."""
        velocities = self.directions[sites.side]
        for side in self.curved:
            here = sites.side == side
            velocities[here] = self.paths[side].velocities(sites.along[here], sites.from_end[here])
        return velocities

    def speeds(self, sites: Sites) -> Array:
        """In doubles."""
        return np.abs(self.velocities(sites)).astype(float) if self.curved else np.ones(len(sites))

    def tangents(self, sites: Sites) -> Array:
        """Unit vectors, counter-clockwise round each curve."""
        velocities = self.velocities(sites)
        return velocities / np.abs(velocities) if self.curved else velocities

    def normals(self, sites: Sites) -> Array:
        """Unit vectors that point out of the domain."""
        return -1j * self.signs[sites.side] * self.tangents(sites)

    def parameters(self, sites: Sites) -> Array:
        """t in [0, 2π], as long doubles."""
        t = self.start[sites.anchor] + sites.along / self.curve_sizes[sites.side]
        wraps_round = sites.anchor < sites.side  # on a curve's last side, measured back from its first vertex
        return np.where(wraps_round, t + _long_two_pi(), t)

    def arclength(self, sites: Sites) -> Array:
        """Scaled to run over 2π on each curve. It is t on a polygon."""
        s = self.parameters(sites)
        for k, curve in enumerate(self.curves):
            if curve.is_smooth:
                here = self.part[sites.side] == k
                with DOUBLE.working():
                    s[here] = curve.arc_length(DOUBLE, s[here].astype(float)).s
        return s

    def sites(self, t: Array, part: Array | int = 0) -> Sites:
        """At these parameters of these curves. A vertex, to rounding, counts as the start of its side."""
        t = (t + _AT_VERTEX) % _long_two_pi() - _AT_VERTEX
        side = np.empty(len(t), int)
        for k, first in enumerate(self.first_vertices):
            here = np.broadcast_to(part == k, len(t))
            starts = self.start[self.part == k]
            side[here] = first + np.searchsorted(starts, t[here] + _AT_VERTEX, side="right").clip(1) - 1
        following = self.following[side]
        end = np.where(following > side, self.start[following], _long_two_pi())
        is_in_second_half = t - self.start[side] > end - t
        from_anchor = t - np.where(is_in_second_half, end, self.start[side])
        along = np.where(np.abs(from_anchor) < _AT_VERTEX, 0, from_anchor) * self.curve_sizes[side]
        return Sites(side, np.where(is_in_second_half, following, side), along)

    def at_shares(self, side: int, shares: Array) -> Sites:
        """At these fractions of one side."""
        from_end = shares > 0.5
        anchor = np.where(from_end, self.following[side], side)
        return Sites(np.full(len(shares), side), anchor, (shares - from_end) * self.length[side])

    def on_both_sides(self, vertices: Array, distances: Array) -> Sites:
        """At these distances after the vertices, and then before them, but no farther than the middle of a side."""
        previous = self.preceding[vertices]
        after = np.minimum(distances, self.length[vertices] / 2)
        before = np.minimum(distances, self.length[previous] / 2)
        return Sites(np.concatenate([vertices, previous]), np.tile(vertices, 2), np.concatenate([after, -before]))

    def sites_at(self, places: Places) -> UncertainSites:
        """A user's places, as exactly as they were given."""
        rough = self.sites(to_long(places.t).real, places.part)
        if places.points is not None:
            offsets = self.from_vertices(places.points, rough.anchor)
            uncertainty = ambiguity(places.points) / abs(complex(self.factor))
            return UncertainSites(self._projected(rough, offsets), uncertainty)
        if places.t.dtype == object:
            return self._at_precise_parameters(places, rough.anchor)
        return UncertainSites(rough, np.where(rough.along == 0, 0, _AT_VERTEX / 2))

    def _at_precise_parameters(self, places: Places, anchor: Array) -> UncertainSites:
        """For parameters in balls: the distance from the anchor is taken before any rounding."""
        with precision(_GEOMETRY_BITS):
            from_anchor = BALLS.real(BALLS.array(places.t)) - self.start_balls[anchor]
            whole_turns = np.rint(doubles(from_anchor).real / (2 * np.pi))
            along = to_long(from_anchor - 2 * arb.pi() * whole_turns).real
        at_vertex = _AT_VERTEX if places.were_doubles else _EXACTLY_AT_VERTEX
        along[np.abs(along) < at_vertex] = 0
        along *= self.curve_sizes[anchor]
        side = np.where(along < 0, self.preceding[anchor], anchor)
        rounding = UNIT_ROUNDOFF * np.abs(doubles(places.t)) if places.were_doubles else 0
        return UncertainSites(Sites(side, anchor, along), np.where(along == 0, 0, rounding))

    def _projected(self, rough: Sites, offsets: Array) -> Sites:
        """The boundary points nearest to those at these offsets from the anchors."""
        along_next = (offsets / self.directions[rough.anchor]).real.clip(0)
        along_previous = (offsets / self.arrivals[rough.anchor]).real.clip(None, 0)
        is_undecided = np.abs(rough.along) < _NEXT_TO_VERTEX
        is_on_previous = np.where(is_undecided, -along_previous > along_next, rough.along < 0)
        side = np.where(is_on_previous, self.preceding[rough.anchor], rough.anchor)
        sites = Sites(side, rough.anchor, np.where(is_on_previous, along_previous, along_next))
        if not self.curved:
            return sites

        sites = replace(sites, along=np.where(np.isin(side, self.curved) & ~is_undecided, rough.along, sites.along))
        for _ in range(_NEWTON_STEPS):
            along = sites.along + ((offsets - self.offsets(sites)) / self.velocities(sites)).real
            sites = replace(sites, along=np.where(is_on_previous, along.clip(None, 0), along.clip(0)))
        return sites


def _with_halved_loops(curves: list[BoundaryCurve], given: Sequence[Stretch]) -> tuple[list[int], list[Stretch]]:
    origins = []
    stretches = []
    for index, stretch in enumerate(given):
        is_loop = stretch.is_whole and curves[stretch.part].is_smooth
        parts = [stretch._replace(end=arb(0.5)), stretch._replace(start=arb(0.5))] if is_loop else [stretch]
        origins += [index] * len(parts)
        stretches += parts
    return origins, stretches


def _length(curve: BoundaryCurve) -> arb:
    """That of a smooth curve only sets the scale, so it needs fewer bits than a polygon's."""
    with precision(BITS if curve.is_smooth else _GEOMETRY_BITS):
        return curve.length()


def _of_polygon(curve: BoundaryCurve, stretches: list[Stretch], size: arb, factor: acb) -> list[_Side]:
    breakpoints = curve.breakpoints(BALLS)
    pieces = curve.sides
    found = []
    for stretch in stretches:
        piece = pieces[stretch.piece]
        vertex = piece.start()
        if stretch.start != 0:
            with precision(BITS + POINT_BITS):
                (vertex,), _ = piece.points_and_tangents(BALLS, BALLS.array([stretch.start]))
        tangents = BALLS.array([piece.tangent_at(stretch.start), piece.tangent_at(stretch.end)]) * abs(factor) / factor
        width = breakpoints[stretch.piece + 1] - breakpoints[stretch.piece]
        length = (stretch.end - stretch.start) * width * size
        (curvature,) = to_long(BALLS.array([piece.turning() / (width * size)])).real
        path = CircularPath(float(length), to_long(tangents), curvature)
        found.append(_Side(vertex, tangents[0], breakpoints[stretch.piece] + stretch.start * width, length, path))
    return found


def _of_loop(curve: BoundaryCurve, stretches: list[Stretch], size: arb, factor: acb) -> list[_Side]:
    curve.loop.parametrisation.check_grids()
    with precision(BITS):
        centre, own_series = fourier.split_mean(curve.loop.series(BITS))
    series = periodic.chop(BALLS.mid(own_series / factor), size * _NEGLIGIBLE_TERM)
    if fourier.degree(series) > limits.MIXED_CURVE_MODES:
        raise LimitError(
            f"a curve has {fourier.degree(series)} Fourier modes, over the limit of {limits.MIXED_CURVE_MODES} for "
            "mixed conditions or beside corners: smooth it, or give it fewer samples"
        )
    velocity = fourier.derivative(BALLS, series)
    found = []
    for stretch in stretches:
        start, end = (2 * arb.pi() * share for share in (stretch.start, stretch.end))
        vertex = exact_difference(centre, -fourier.shifted(BALLS, own_series, start).sum())
        tangent = fourier.shifted(BALLS, velocity, start).sum()
        path = SeriesPath(series, start, end, rate=1 / size)
        found.append(_Side(vertex, tangent / abs(tangent), start, (end - start) * size, path))
    return found


def _long_two_pi() -> np.floating:
    return 2 * np.arccos(np.longdouble(-1))
