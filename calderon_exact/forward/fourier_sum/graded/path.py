"""The path of the graded contour, and the disks that cover it.

For k > 0, C_{−k,n} is the mean of e^{ins(t)}e^{ikt} along any path of one period that stays off the branch cuts of the
speed. Those run upright from its branch points. Our path is a zigzag in the upper half-plane, where e^{ikt} decays,
which dips under each branch point. It is halved into panels until each lies well inside a disk that meets no cut.

Soundness rests on those disks, and so on `_clearance` and on the conditions marked below. The shape of the path
affects only the cost.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import sympy
from flint import acb, acb_poly, arb, ctx

from ....domains.speed import Speed
from ....expressions.enclosures import ball
from ....expressions.numbers import gaussian_parts

# A disk takes this share of the distance from its centre to the nearest cut or to the real axis. Soundness needs it to
# be below 1. A larger disk needs fewer nodes, but its error decays more slowly in k. From 0.8 to 0.98 the error of a
# thin ellipse hardly changes.
_FILL = 0.92
# The least ratio of a disk's radius to half its panel. Soundness needs it to be above 1. A larger ratio gives more
# panels, each with fewer nodes. From 1.3 to 3 the error hardly changes, but 3 is slower near a cusp.
_LEAST_RATIO = 1.9

# The path's height y is the least of three. Higher up there are fewer panels, but the integrand is larger.
_MOST_HEIGHT = 0.7  # not critical: half of it gives about the same time and error
# e^{ins} grows about like e^{Ny}, and cancels again in the integral. With 24 modes on an ellipse of 200:1, twice this
# loses five digits, and half of it is slower.
_MOST_HEIGHT_TIMES_MODES = 8
_MOST_HEIGHT_TIMES_TERMS = 2  # the speed grows like e^{y·deg P/2}, and P has deg P + 1 terms

# Dips and corners that would add only tiny panels are left out.
_DIP_SEPARATION = 8  # a dip lies more than its height over this from the one before, and from the ends
_UNDERCUT = 0.99  # a dip is needless if the slope from a deeper one passes below this share of its height
_CORNER_SEPARATION = 64  # a corner lies more than its height over this from its neighbours

_ZERO_LOSS_BITS = 24  # Arb isolates zeros to this much less than the working precision. The rest is in their radii.


class Zero(NamedTuple):
    """Of P, as a polynomial in u = e^{i·fold·t}."""

    root: acb
    multiplicity: int


@dataclass(frozen=True)
class Disk:
    """The panel centre + half·[−1, 1], and a radius about its centre within which the speed is analytic."""

    centre: acb
    half: acb
    radius: arb

    @property
    def ratio(self) -> arb:
        """r, a lower bound of the radius in the panel's own variable x."""
        return (self.radius / abs(self.half)).lower()

    @property
    def floor(self) -> arb:
        """y, a lower bound of Im t on the disk."""
        return (self.centre.imag - self.radius).lower()


class _Dip(NamedTuple):
    """A point halfway between a branch point and the real axis."""

    x: arb
    y: arb


def zeros_of(speed: Speed) -> list[Zero] | None:
    """Balls around the zeros of P; None if they cannot be isolated. Arb needs square-free factors for that."""
    coefficients = speed.coefficients[:: speed.fold]
    factors = [(list(coefficients), 1)]
    if all(map(gaussian_parts, coefficients)):  # in other fields sympy takes minutes
        _, square_free = sympy.Poly(coefficients[::-1], sympy.Dummy()).sqf_list()
        factors = [(factor.all_coeffs()[::-1], multiplicity) for factor, multiplicity in square_free]

    tolerance = arb(2) ** (_ZERO_LOSS_BITS - ctx.prec)
    zeros = []
    for factor, multiplicity in factors:
        try:
            roots = acb_poly([ball(c) for c in factor]).roots(tol=tolerance)
        except ValueError:
            return None
        zeros += [Zero(root, multiplicity) for root in roots]
    return zeros


def _branch_point(root: acb, fold: int) -> acb:
    """The t in the upper half-plane where e^{i·fold·t} = 1/conj(root)."""
    # Arb's argument jumps on the negative axis, where it would give a wide ball.
    angle = root.arg() if root.real > 0 else (-root).arg() + arb.pi()
    return acb(angle, abs(root).log()) / fold


class Path:
    """Over one period of the speed, or with `is_half` over half of it, which serves for an ellipse with a > b.

    Attributes
    ----------
    length : arb
        The range of Re t that it covers.
    height : float
        The largest Im t on it.
    disks : list of Disk
        Its panels in order. They all lie in the upper half-plane.
    lead_in : list of Disk
        Panels from t = 0 to its start. Only arc length is integrated on these, since s(0) = 0.
    """

    def __init__(self, speed: Speed, zeros: list[Zero], modes: int, is_half: bool) -> None:
        self.speed, self.zeros, self.is_half = speed, zeros, is_half
        self.period = 2 * arb.pi() / speed.fold
        self.length = self.period / 2 if is_half else self.period
        self.height = min(
            _MOST_HEIGHT, _MOST_HEIGHT_TIMES_MODES / modes, _MOST_HEIGHT_TIMES_TERMS / len(speed.coefficients)
        )
        self._strip_bound = speed.strip_bound()
        self._branch_points = [_branch_point(zero.root, speed.fold) for zero in zeros]

        corners = self._corners(self._low_points())
        self.lead_in = self._cover(acb(0), corners[0], stays_above=False)
        self.disks = [disk for start, end in pairwise(corners) for disk in self._cover(start, end, stays_above=True)]

    def speed_at(self, t: acb) -> acb:
        """v(t), continued from the real axis. Each principal root has its cut where `_clearance` says."""
        u = (acb(0, self.speed.fold) * t).exp()

        def factor(zero: Zero) -> acb:
            cut_below = (1 - u / zero.root).sqrt()
            cut_above = (1 - 1 / (u * zero.root.conjugate())).sqrt()
            return (cut_below * cut_above) ** zero.multiplicity

        return math.prod(map(factor, self.zeros), start=acb(1))

    def largest_speed(self, disk: Disk) -> arb:
        """V(Im c + R), which bounds |v| on the disk."""
        return self._strip_bound((disk.centre.imag + disk.radius).upper())

    def _low_points(self) -> list[acb]:
        """The two ends of the path, and the dips between them."""
        dips = [
            _Dip(point.real.mid() + shift * self.period, point.imag.mid() / 2)
            for point in self._branch_points
            for shift in (-1, 0, 1)
        ]

        def level(x: arb) -> arb:
            """The height that slopes of 45° from all the dips allow."""
            return min([arb(self.height), *((dip.y + abs(x - dip.x)).mid() for dip in dips)])

        stops = [arb(0)]
        for dip in sorted(dips, key=lambda dip: dip.x.mid()):
            margin = dip.y / _DIP_SEPARATION  # branch points of one argument thus share a dip
            if stops[-1] + margin < dip.x < self.length - margin and level(dip.x) > _UNDERCUT * dip.y:
                stops.append(dip.x.mid())
        points = [acb(x, level(x)) for x in stops]
        # Soundness depends on the ends. A whole path ends exactly one period from its start. A half path starts and
        # ends on the upright lines about which the speed is symmetric, so that its mirror image completes it.
        end = acb(self.length, level(self.length)) if self.is_half else points[0] + self.period
        return [*points, end]

    def _corners(self, low_points: list[acb]) -> list[acb]:
        """Between two low points the path rises at 45°, runs level if it reaches `height`, and falls at 45°."""
        corners = low_points[:1]
        for left, right in pairwise(low_points):
            slopes_meet = ((right.real - left.real + left.imag + right.imag) / 2).mid()
            top = min(arb(self.height), slopes_meet)
            end_of_rise = left + acb(1, 1) * (top - left.imag)
            start_of_fall = right + acb(-1, 1) * (top - right.imag)
            for corner in (end_of_rise, start_of_fall):
                separation = min(abs(corner - corners[-1]).mid(), abs(corner - right).mid())
                if separation > top / _CORNER_SEPARATION:
                    corners.append(corner)
            corners.append(right)
        return corners

    def _clearance(self, t: acb) -> arb:
        """A lower bound of the distance from t to the cuts. As Im t ≥ 0, their mirror images are no nearer."""
        distances = []
        for point in self._branch_points:
            offset = t.real - point.real
            offset -= self.period * round(float(offset / self.period))  # to the nearest copy of the cut, or the next
            sideways = abs(offset).min(self.period - abs(offset)).abs_lower()
            below = (point.imag - t.imag).lower().max(0)
            distances.append(abs(acb(sideways, below)).lower())
        return min(distances, default=arb.pos_inf())  # a circle has no cut

    def _cover(self, start: acb, end: acb, stays_above: bool) -> list[Disk]:
        """Halve a segment until each part fits its disk. With `stays_above`, the disks avoid the real axis too."""
        centre = (start + end) / 2
        half = (end - start) / 2
        largest_radius = centre.imag.lower() if stays_above else arb(self.height)
        radius = (min(self._clearance(centre), largest_radius) * _FILL).lower()
        if radius > _LEAST_RATIO * abs(half):
            return [Disk(centre, half, radius)]
        return self._cover(start, centre, stays_above) + self._cover(centre, end, stays_above)
