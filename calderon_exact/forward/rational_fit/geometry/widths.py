"""How much room there is on either side of the boundary, and where solutions are singular beyond it."""

from typing import NamedTuple

import numpy as np

from ....arithmetic.backends import doubles
from ....arithmetic.types import Array
from ....domains.polyline import deepest_point
from .panels import Panels
from .paths import Path, SeriesPath
from .sides import Sides

# These are tuned. All but the last five only place poles.
_BISECTIONS = 14  # to 1e-4 of the largest radius; 7 took up to 8% more functions
_TOUCHES_ONLY_AT_FOOT = 0.9999  # 1, less a margin as fine as that
_HOLE_SAMPLES = 256  # as many as the search for the deepest point uses
_NECK_SAMPLES = 200  # on a side. A neck that they miss shows in the residual, and gets its poles then.
_NEGLIGIBLE_TERM = 1e-14  # of the velocity: smaller ones move no zero that matters
_FARTHEST_ZERO = 2  # beyond this the contour has its greatest depth anyway

_WIDEST = 2.0  # the inradius is at most 1 at perimeter 2π, and an exterior's room is counted as far as this
_NARROWEST = 1e-12  # stands in for a radius that the bisection cannot tell from 0
_SEARCHES = 3  # which resolve radii down to _NARROWEST
_AT_VERTEX = 100 * _NARROWEST  # nearer than this, rounding hides whether a corner explains a radius
_BLUNT = 2  # beside a corner of 53° or more, the radius is at least the distance from it over this


class Features(NamedTuple):
    """Singularities that the contour of poles must stay short of. Each is as far off as `height` above its `point`."""

    points: Array = np.zeros(0, complex)
    heights: Array = np.zeros(0)

    def joined(self, other: "Features") -> "Features":
        return Features(np.append(self.points, other.points), np.append(self.heights, other.heights))

    def distance(self, points: Array) -> Array:
        return np.hypot(np.abs(points[:, None] - self.points), self.heights).min(axis=1, initial=np.inf)


def free_radii(sides: Sides, feet: Array, directions: Array, most: Array) -> Array:
    """On each normal, the radius of the largest circle that touches the boundary only at the foot, by bisection."""
    radii = most.copy()
    is_open = ~_is_free(sides, feet, directions, most)
    feet, directions = feet[is_open], directions[is_open]
    low = np.zeros(len(feet))
    high = most[is_open]
    for _ in range(_BISECTIONS if is_open.any() else 0):
        middle = (low + high) / 2
        is_free = _is_free(sides, feet, directions, middle)
        low = np.where(is_free, middle, low)
        high = np.where(is_free, high, middle)
    radii[is_open] = low
    return radii


def _is_free(sides: Sides, feet: Array, directions: Array, radii: Array) -> Array:
    return sides.distance(feet + directions * radii) > _TOUCHES_ONLY_AT_FOOT * radii


def _inscribed_radii(sides: Sides, feet: Array, inward: Array) -> Array:
    """Each search starts just above the result of the last, so it resolves smaller radii than that did."""
    most = np.full(len(feet), _WIDEST)
    for _ in range(_SEARCHES):
        radii = free_radii(sides, feet, inward, most)
        most = radii + most / 2**_BISECTIONS
    return radii.clip(_NARROWEST)


class Widths:
    """The domain's own width along the boundary: at the middle of each panel, the radius of the inscribed circle."""

    def __init__(self, sides: Sides, panels: Panels) -> None:
        middles, weights = panels.midpoint_rule(sides)
        feet = sides.points(middles)
        inward = -doubles(sides.normals(middles))
        self._lengths = 2 * np.pi * weights
        self._from_vertex = np.abs(doubles(sides.offsets(middles)))
        self.radii = _inscribed_radii(sides, feet, inward)

    @property
    def _is_narrow(self) -> Array:
        """Narrower than a blunt corner explains."""
        return (_BLUNT * self.radii < self._from_vertex) & (self._from_vertex > _AT_VERTEX)

    @property
    def conductance(self) -> float:
        """About the flux that a difference of 1 between facing walls drives across the narrow parts."""
        return float((self._lengths / self.radii)[self._is_narrow].sum())

    @property
    def least(self) -> float:
        """The radius in the narrowest part."""
        return float(self.radii[self._is_narrow].min(initial=_WIDEST))


class Holes(NamedTuple):
    """For each curve that the domain lies outside of: a vertex on it, and the offset of a point deep inside it."""

    vertices: Array
    offsets: Array


def holes_of(sides: Sides) -> Holes:
    """A single obstacle is left out, as no solution has a net flux through it."""
    t = 2 * np.pi * np.arange(_HOLE_SAMPLES) / _HOLE_SAMPLES
    firsts = sides.first_vertices[sides.signs[sides.first_vertices] < 0] if sides.part_count > 1 else np.zeros(0, int)
    offsets = []
    for first in firsts:
        sites = sides.sites(t, np.full(len(t), sides.part[first]))
        offsets.append(deepest_point(doubles(sides.between[sites.anchor, first] + sides.offsets(sites))))
    return Holes(firsts, np.array(offsets, dtype=complex))


def features_of(sides: Sides, holes: Holes) -> Features:
    """Those that the shape alone implies. Corners are not among them: the placement of the poles mirrors those."""
    features = Features(sides.vertices[holes.vertices] + holes.offsets, np.zeros(len(holes.offsets)))
    for first in sides.first_vertices:
        if isinstance(path := sides.paths[first], SeriesPath):
            features = features.joined(_critical_points(path, sides.vertices[first]))
    if sides.part_count > 1:
        for side in sides.curved:
            features = features.joined(_neck(sides, side))
    return features


def _critical_points(path: SeriesPath, start: complex) -> Features:
    """Where z′ vanishes, the reflection in the curve has a branch point, as at the focus of an ellipse.

    z is quadratic there, so that point is half as far off as the speed on the curve would suggest.
    """
    parameters = path.critical_parameters(_NEGLIGIBLE_TERM)
    offsets, velocities = path.from_start(parameters.real)
    heights = np.abs(velocities * parameters.imag) / 2
    is_near = heights < _FARTHEST_ZERO
    return Features(start + offsets[is_near], heights[is_near])


def _neck(sides: Sides, side: int) -> Features:
    """Where a curved side comes nearest to another curve. Reflections in the two accumulate at a point beyond it.

    For a circle of radius R at the gap g from a line, that lies √(g² + 2gR) − g inside the circle.
    """
    path: Path = sides.paths[side]
    along = np.linspace(0, path.length, _NECK_SAMPLES)
    offsets, _ = path.from_start(along)
    points = sides.vertices[side] + offsets
    gaps = sides.distance(points, np.flatnonzero(sides.part != sides.part[side]))
    nearest = [gaps.argmin()]
    gap = gaps[nearest]
    radius = 1 / np.abs(path.curvatures(along[nearest])).clip(1 / _FARTHEST_ZERO)
    return Features(points[nearest], np.sqrt(gap**2 + 2 * gap * radius) - gap)
