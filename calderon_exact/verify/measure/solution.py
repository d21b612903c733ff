"""The true solution at a user's points, with an account of each position that the checker moves or rounds.

A point may lie on a curve only to within its rounding. Just outside a polygon it is taken to the boundary, and on an
interface the gradient is that of the side which agrees better. What such a move, or the rounding of a coordinate, can
change is measured by evaluating at displaced points, and counts as the reference's error.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from mpmath import mpf

from ...arithmetic.backends import DOUBLES, Arithmetic, doubles
from ...arithmetic.convert import as_mpmath
from ...arithmetic.types import Array, Error
from ...domains.curves.curve import BoundaryCurve
from ...domains.locate import locate
from ...forward.solve import Solution
from ..given.questions import Quantity
from ..given.rounding import relative_loss
from .reference import Known
from .sites import DOUBLE_RESOLUTION, Sites
from .uncertainty import Uncertainty

_OUTSIDE_REACH = 2  # times the sites' reach: a point that was within it, and has been displaced by as much again
_CLEARANCE = 8  # a point is put this many times the arithmetic's resolution off an interface, so that its side is plain
_SMALLEST_GAP = 1e-300  # gaps are doubles
_ONE_ROUNDING = DOUBLE_RESOLUTION / 4  # of a double, relative to it
_DISPLACED = 100  # points of each kind at which the effect of a displacement is measured; more would only cost time
_TURNS = np.exp([1j * np.pi / 4, -1j * np.pi / 4])  # two directions at right angles, both within 45° of the inward one
_SAFETY = 1.5  # two displacements at right angles show at least 1/√2 of the largest change


class _Feet(NamedTuple):
    """The nearest points of a curve, its outward unit normals there, and in doubles how far outside each point is."""

    point: Array
    normal: Array
    gap: Array


class _Positions(NamedTuple):
    """Points at which the solution can be evaluated, and for each a unit direction that leads away from any curve."""

    points: Array
    inward: Array


def _feet(ar: Arithmetic, curve: BoundaryCurve, points: Array) -> _Feet:
    nearest, normal = curve.points_and_normals(ar, curve.nearest(ar, points).t)
    gap = doubles((points - nearest) * ar.conj(normal)).real
    return _Feet(ar.mid(nearest), normal, gap)


def row_norms(rows: Array) -> Array:
    """The modulus of each value, or the length of each gradient, from doubles whose squares may underflow."""
    return np.hypot.reduce(np.abs(rows).reshape(len(rows), -1), axis=1)


class TrueSolution:
    """One quantity of the solution `u` at the `kept` sites, as `values`, `uncertainty` and `notes`.

    The user's values, `yours`, choose the side of an interface, and the points where displacements are tried.
    """

    def __init__(self, u: Solution, quantity: Quantity, sites: Sites, kept: Array, yours: Array) -> None:
        self.ar = sites.ar
        self.notes: list[str] = []
        self._u = u
        self._quantity = quantity
        self._sites = sites
        self._in_doubles = u.digits == "double"  # which it may be although `ar` is not
        bits = DOUBLES.bits if self._in_doubles else self.ar.bits
        self._relative_loss = relative_loss(bits, sites.table)  # of a coordinate

        self._points, self._inward = self._in_the_domain(sites.points[kept])
        unresolved_jump = self._choose_sides(yours) if quantity == "gradient" else 0
        found = self._at(self._points)
        self.values = found.values
        components = 2 if quantity == "gradient" else 1  # the reference's error is that of each
        self.uncertainty = Uncertainty(
            reference=found.error * components,
            position=self._effect_of_positions(kept, yours) + unresolved_jump,
        )

    def _at(self, points: Array) -> Known:
        if self._quantity == "flux":
            places, _ = locate(self.ar, self._sites.shape, points)
            t = doubles(places.t).real if self._in_doubles else places.t
            result = self._u.flux_at(replace(places, t=t))
        elif self._quantity == "value":
            result = self._u.values(as_mpmath(points))
        else:
            result = self._u.gradient(as_mpmath(points))
        values = np.asarray(result, dtype=complex if self.ar is DOUBLES else object)
        return Known(self.ar.array(values), result.error)

    # Moving the points.

    def _in_the_domain(self, given: Array) -> _Positions:
        """Points within rounding outside the domain are taken to its boundary.

        A solution on a smooth domain with one condition continues a little way outside, so there nothing moves.
        """
        ar = self.ar
        shape = self._sites.shape
        points = given.copy()
        inward = ar.array(np.ones(len(points)))  # away from the boundary, any direction serves
        continues = self._u.layout.is_plain and all(part.curve.is_smooth for part in shape.parts)
        if continues or self._quantity == "flux":
            return _Positions(points, inward)
        places, gaps = locate(ar, shape, points)
        is_near = np.abs(gaps) <= _OUTSIDE_REACH * self._sites.reach
        for k in np.unique(places.part[is_near]):
            near = is_near & (places.part == k)
            feet = _feet(ar, shape.parts[k].curve, points[near])
            outward = shape.parts[k].side  # −1 round a hole, where the curve's normal points into the domain
            is_outside = (feet.gap * outward > 0) | (gaps[near] > 0)
            points[near] = np.where(is_outside, feet.point, points[near])
            inward[near] = feet.normal * -outward
        return _Positions(points, inward)

    def _choose_sides(self, yours: Array) -> Error:
        """Put each point of an interface on one side. Return the largest jump where that may be the wrong side."""
        sites = self._sites
        resolution = float(self._relative_loss * sites.extent)
        clearance = max(_CLEARANCE * resolution, _SMALLEST_GAP)
        interfaces = [contour.curve for contour in sites.shape.contours if not contour.is_boundary]
        count = 0
        unresolved_jump: Error = 0
        for curve in interfaces:
            gaps = curve.nearest(self.ar, self._points).gap
            near = np.flatnonzero(np.abs(gaps) <= sites.rounding + clearance)
            if near.size:
                jump = self._move_to_the_better_side(curve, near, clearance, yours[near])
                unresolved_jump = max(unresolved_jump, jump)
                count += near.size
        if count:
            self.notes.append(f"{count} points lie on an interface, where the gradient of either side was accepted")
        return unresolved_jump

    def _move_to_the_better_side(self, curve: BoundaryCurve, near: Array, clearance: float, yours: Array) -> Error:
        """That is the side whose gradient is nearer to the user's.

        If the points have more digits than the solution's doubles, those digits may show the side. The jump of the
        gradient is then returned as an uncertainty, and otherwise 0.
        """
        ar = self.ar
        feet = _feet(ar, curve, self._points[near])
        inside = ar.mid(feet.point + feet.normal * ar.array(np.minimum(feet.gap, -clearance)))
        outside = ar.mid(feet.point + feet.normal * ar.array(np.maximum(feet.gap, clearance)))
        inner = self._at(inside).values
        outer = self._at(outside).values
        is_inner = row_norms(doubles(yours - inner)) <= row_norms(doubles(yours - outer))
        self._points[near] = np.where(is_inner, inside, outside)
        self._inward[near] = feet.normal * np.where(is_inner, -1, 1)

        are_finer_than_doubles = self._sites.rounding < _ONE_ROUNDING * np.abs(doubles(feet.point)).max()
        return ar.largest(inner - outer) if self._in_doubles and are_finer_than_doubles else 0

    # What the moves and the rounding may have changed.

    def _effect_of_positions(self, kept: Array, yours: Array) -> Error:
        ar = self.ar
        given = self._sites.points[kept]
        moves = np.abs(doubles(self._points - given))
        chosen = self._test_points(kept, moves, yours)
        magnitudes = np.abs(doubles(given[chosen]))
        if self._quantity == "flux":  # it is placed by its parameter, whose rounding is relative to the whole curve
            magnitudes = magnitudes + self._sites.extent
        roundings = ar.array(magnitudes) * ar.number(self._relative_loss)
        return self._largest_change(chosen, ar.array(moves[chosen]) + roundings)

    def _test_points(self, kept: Array, moves: Array, yours: Array) -> Array:
        """The indices of the points moved furthest, with the largest errors, and nearest to corners or the boundary."""
        sites = self._sites
        errors = row_norms(doubles(yours - self.values))
        to_corners = sites.to_corners[kept]
        to_boundary = np.abs(sites.gaps[kept])
        rankings = (-moves, -errors, to_corners, to_boundary)
        return np.unique([np.argsort(ranking, kind="stable")[:_DISPLACED] for ranking in rankings])

    def _largest_change(self, chosen: Array, steps: Array) -> Error:
        """The most that the quantity changes when the chosen points move by these steps, away from any curve."""
        ar = self.ar
        change = mpf(0)
        for turn in _TURNS:
            displaced = ar.mid(self._points[chosen] + self._inward[chosen] * steps * ar.number(turn))
            found = self._at(self._in_the_domain(displaced).points)
            change = max(change, ar.largest(found.values - self.values[chosen]))
        return _SAFETY * change
