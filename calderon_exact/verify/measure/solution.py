"""The true solution at a user's points, with an account of each position that the checker moves or rounds.

A point may lie on a curve only to within its rounding. Just outside a polygon it is taken to the boundary, and on an
interface the gradient is that of the side which agrees better. What such a move, or the rounding of a coordinate, can
change is measured by evaluating at displaced points, and counts as the reference's error.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from mpmath import mpf

from ...arithmetic.backends import DOUBLES, Arithmetic, doubles
from ...arithmetic.convert import as_mpmath
from ...arithmetic.types import Array, Error
from ...domains.base import Domain
from ...domains.curves.curve import BoundaryCurve
from ...domains.locate import Places, as_points, locate, rough_size
from ...domains.validity.position import on_boundary
from ...errors import InputError
from ...files.table import Table
from ...forward.number_list import Values
from ...forward.solve import Solution
from ..given.rounding import as_written, relative_loss, rounding_of_points
from .reference import Known, near_corners

FLUX_REACH = 0.15  # how far off the boundary, at perimeter 2π, the edge midpoints of a coarse mesh lie
_AT_CORNER = 1e-9  # at perimeter 2π
_COARSEST_ROUNDING = 1e-4  # at perimeter 2π; few digits far from the origin must not put every point on a curve
_DOUBLE_RESOLUTION = 2.0**-51  # relative to a coordinate
_CLEARANCE = 8  # a point is put this many times the arithmetic's resolution off an interface, so that its side is plain
_SMALLEST_GAP = 1e-300  # gaps are doubles
_DISPLACED = 100  # points of each kind at which the effect of a displacement is measured
_SAFETY = 1.5  # two displacements at right angles show at least 1/√2 of the largest change


class Foot(NamedTuple):
    """The nearest points of a curve, its outward unit normals there, and in doubles how far outside each point is."""

    point: Array
    normal: Array
    gap: Array


def _foot(ar: Arithmetic, curve: BoundaryCurve, points: Array) -> Foot:
    nearest, normal = curve.points_and_normals(ar, curve.nearest(ar, points).t)
    return Foot(ar.mid(nearest), normal, doubles((points - nearest) * ar.conj(normal)).real)


@dataclass(frozen=True)
class Sites:
    """A user's points, located in a domain. The gaps are at perimeter 2π, and positive outside the domain."""

    ar: Arithmetic
    shape: Domain
    table: Table
    points: Array
    places: Places
    gaps: Array
    extent: float  # the largest modulus of a point of the boundary
    rounding: float  # how far a point may be from the one that the user meant

    @classmethod
    def located(cls, ar: Arithmetic, shape: Domain, table: Table, quantity: str) -> "Sites":
        points = ar.mid(as_points(ar, as_written(ar, table)))
        places, gaps = on_boundary(ar, shape, points, FLUX_REACH) if quantity == "flux" else locate(ar, shape, points)
        extent = float(np.abs(shape.contours[0].curve.drawn()).max())
        rounding = min(rounding_of_points(table), _COARSEST_ROUNDING * rough_size(shape))
        return cls(ar, shape, table, points, places, gaps, extent, rounding)

    @property
    def reach(self) -> float:
        """A point this near to a curve, at perimeter 2π, counts as on it."""
        distance = self.rounding + _DOUBLE_RESOLUTION * self.extent
        return min(max(distance / rough_size(self.shape), _AT_CORNER), _COARSEST_ROUNDING)

    def at_corners(self) -> Array:
        return near_corners(self.shape, self.places.t) < self.reach


class Truth:
    """One quantity of a solution at the `kept` sites. `values` is the array, and `error` its whole uncertainty."""

    def __init__(self, u: Solution, quantity: str, sites: Sites, kept: Array, mine: Array) -> None:
        self.u, self.quantity, self.sites, self.ar = u, quantity, sites, sites.ar
        self.notes: list[str] = []
        self._bits = DOUBLES.bits if u.digits == "double" else self.ar.bits
        given = sites.points[kept]
        self._points, self._inward = self._in_the_domain(given)
        self._undecided_jump: Error = 0
        if quantity == "gradient":
            self._choose_sides(mine)
        found = self._at(self._points)
        self.values = found.values
        self.drift = self._drift(given, kept, mine) + self._undecided_jump
        self.error = found.error * self.values.ndim + self.drift

    def _drift(self, given: Array, kept: Array, mine: Array) -> Error:
        """What the moving and the rounding of the points may have changed, measured where it matters most."""
        ar, sites = self.ar, self.sites
        moved = np.abs(doubles(self._points - given))
        corner_distances = near_corners(sites.shape, sites.places.t[kept])
        errors = self._sizes(mine - self.values)
        ranked = (-moved, -errors, corner_distances, np.abs(sites.gaps[kept]))
        chosen = np.unique([np.argsort(key, kind="stable")[:_DISPLACED] for key in ranked])
        rounded = ar.array(self._magnitudes(given[chosen])) * ar.number(relative_loss(self._bits, sites.table))
        return self._change(chosen, ar.array(moved[chosen]) + rounded)

    def _magnitudes(self, points: Array) -> Array:
        """What the rounding of each position is relative to. A flux is placed by its parameter along the curve."""
        return np.abs(doubles(points)) + (self.sites.extent if self.quantity == "flux" else 0)

    def _sizes(self, rows: Array) -> Array:
        return np.linalg.norm(doubles(rows).reshape(len(rows), -1), axis=1)

    def _estimate(self, result: Values) -> Known:
        return Known(
            self.ar.array(np.asarray(result, dtype=complex if self.ar is DOUBLES else object)), result.error
        )

    def _flux(self, places: Places) -> Known:
        t = doubles(places.t).real if self.u.digits == "double" else places.t
        return self._estimate(self.u.flux_at(replace(places, t=t)))

    def _at(self, points: Array) -> Known:
        if self.quantity == "flux":
            return self._flux(locate(self.ar, self.sites.shape, points)[0])
        result = (self.u.values if self.quantity == "value" else self.u.gradient)(as_mpmath(points))
        return self._estimate(result)

    def _in_the_domain(self, points: Array) -> tuple[Array, Array]:
        """Points within rounding outside a polygon, taken to it; and a direction in which each may be displaced.

        A solution on a smooth domain continues a little way outside, so there nothing moves.
        """
        ar = self.ar
        sites = self.sites
        contour = self.sites.shape.contours[0]
        points = points.copy()
        inward = ar.array(np.ones(len(points)))
        if contour.curve.is_smooth or self.quantity == "flux":
            return points, inward
        gaps = locate(ar, sites.shape, points)[1]
        if (near := np.abs(gaps) <= 2 * sites.reach).any():
            foot = _foot(ar, contour.curve, points[near])
            outward = int(contour.contrast)
            is_outside = (foot.gap * outward > 0) | (gaps[near] > 0)
            points[near] = np.where(is_outside, foot.point, points[near])
            inward[near] = foot.normal * -outward
        return points, inward

    def _choose_sides(self, mine: Array) -> None:
        """Put each point of an interface on the side whose gradient is nearer to the user's."""
        ar, sites, count = self.ar, self.sites, 0
        resolution = float(relative_loss(self._bits, sites.table) * sites.extent)
        clearance = max(_CLEARANCE * resolution, _SMALLEST_GAP)
        for curve in (contour.curve for contour in sites.shape.contours if not contour.is_boundary):
            gaps = curve.nearest(ar, self._points)[1]
            near = np.flatnonzero(np.abs(gaps) <= sites.rounding + clearance)
            if not near.size:
                continue
            foot = _foot(ar, curve, self._points[near])
            inside = ar.mid(foot.point + foot.normal * ar.array(np.minimum(foot.gap, -clearance)))
            outside = ar.mid(foot.point + foot.normal * ar.array(np.maximum(foot.gap, clearance)))
            inner, outer = self._at(inside).values, self._at(outside).values
            is_inner = self._sizes(mine[near] - inner) <= self._sizes(mine[near] - outer)
            self._points[near] = np.where(is_inner, inside, outside)
            self._inward[near] = foot.normal * np.where(is_inner, -1, 1)
            if (
                self._bits == DOUBLES.bits
                and sites.rounding < _DOUBLE_RESOLUTION * np.abs(doubles(foot.point)).max() / 4
            ):
                # The points have more digits than doubles, and those may show the side.
                self._undecided_jump = max(self._undecided_jump, ar.largest(inner - outer))
            count += near.size
        if count:
            self.notes.append(f"{count} points lie on an interface, where the gradient of either side was accepted")

    def _change(self, chosen: Array, steps: Array) -> Error:
        """The most that the quantity changes when the chosen points move by these steps, away from any curve."""
        ar = self.ar
        change = mpf(0)
        for turn in np.exp([0.25j * np.pi, -0.25j * np.pi]):
            displaced = ar.mid(self._points[chosen] + self._inward[chosen] * steps * ar.number(turn))
            found = self._at(self._in_the_domain(displaced)[0])
            change = max(change, ar.largest(found.values - self.values[chosen]))
        return _SAFETY * change


def points_off_corners(sites: Sites, quantity: str) -> Array:
    """Which points to keep. At a corner there is one value, but no one flux or gradient."""
    if quantity == "value":
        return np.full(len(sites.points), True)
    is_on_boundary = np.abs(sites.gaps) < sites.reach if quantity == "gradient" else True
    kept = ~(is_on_boundary & sites.at_corners())
    if not kept.any():
        raise InputError(f"all the points are corners, where there is no one {quantity}: give others")
    return kept
