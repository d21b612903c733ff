"""(G1) and (G2) of docs/bounds.md: one rule C_{−k,n} ≈ Σ_j a_jn e^{ikt_j} that serves every k > 0.

The integral is moved onto a zigzag in the upper half-plane, which dips just under each branch point of the speed.
Each panel lies in a disk that is proved to meet no cut, and all bounds come from those disks.
"""

import math
from dataclasses import dataclass

import numpy as np
import sympy
from flint import acb, acb_poly, acb_series, arb, ctx

from ....arithmetic.backends import BALLS, powers
from ....arithmetic.convert import log10, objects
from ....arithmetic.quadrature import gauss_error, gauss_rule, gauss_size
from ....arithmetic.types import Array
from ....domains.speed import Speed
from ....expressions.enclosures import ball
from ....expressions.numbers import gaussian_parts
from ....progress import track

_FILL = 0.92  # of the distance from a panel's centre to the nearest obstacle, which its disk takes
_LEAST_RATIO = 1.9  # of that disk's radius to half the panel


@dataclass(frozen=True)
class Disk:
    """The panel centre + half·[−1, 1], and a radius within which the speed is analytic."""

    centre: acb
    half: acb
    radius: arb

    @property
    def ratio(self) -> arb:
        return (self.radius / abs(self.half)).lower()


@dataclass(frozen=True)
class Panel:
    """Its share of C_{−k,n} is Σ_j weights[j, n]·e^{ik·nodes[j]}, to within error·e^{−k·floor}."""

    nodes: Array
    weights: Array  # the columns are n = −N…−1, 1…N
    error: arb
    floor: arb


def zeros_of(speed: Speed) -> list[tuple[acb, int]] | None:
    """The zeros of P as a polynomial in w^fold, with their multiplicities; None if they cannot be isolated."""
    u, coefficients = sympy.Dummy(), speed.coefficients[:: speed.fold]
    factors = [(list(coefficients), 1)]
    if all(map(gaussian_parts, coefficients)):  # in other fields sympy takes minutes
        factors = [(f.all_coeffs()[::-1], k) for f, k in sympy.Poly(coefficients[::-1], u).sqf_list()[1]]
    try:
        tolerance = arb(2) ** (24 - ctx.prec)
        return [(root, k) for f, k in factors for root in acb_poly([ball(c) for c in f]).roots(tol=tolerance)]
    except ValueError:
        return None


class Contour:
    """Over one period of the speed, or with `half` over half of it, for an ellipse with a > b."""

    def __init__(self, speed: Speed, zeros: list[tuple[acb, int]], modes: int, half: bool) -> None:
        self.speed, self.zeros, self.modes = speed, zeros, modes
        self.period = 2 * arb.pi() / speed.fold
        self.length = self.period / (2 if half else 1)
        self.bound = speed.strip_bound()
        self.height = min(0.7, 8 / modes, 2 / len(speed.coefficients))
        angles = (zero.arg() if zero.real > 0 else (-zero).arg() + arb.pi() for zero, _ in zeros)
        self.branch_points = [acb(x, abs(zero).log()) / speed.fold for x, (zero, _) in zip(angles, zeros)]
        corners = self._corners()
        self.lead_in = self._disks(acb(0), corners[0], stays_above=False)  # s starts at t = 0
        self.disks = [disk for a, b in zip(corners, corners[1:]) for disk in self._disks(a, b, stays_above=True)]

    def _corners(self) -> list[acb]:
        """At slopes of 45° from half the height of each branch point, up to `height`. Any path would be right."""
        dips = [(b.real.mid() + k * self.period, b.imag.mid() / 2) for b in self.branch_points for k in (-1, 0, 1)]

        def level(x: arb) -> arb:
            return min([arb(self.height), *((y + abs(x - at)).mid() for at, y in dips)])

        inner: list[arb] = []
        for x, y in sorted(dips, key=lambda dip: dip[0].mid()):
            before = inner[-1] if inner else 0  # branch points of one argument share a dip
            if before + y / 8 < x < self.length - y / 8 and level(x) > 0.99 * y:
                inner.append(x.mid())
        stops = [acb(x, level(x)) for x in (arb(0), *inner, self.length)]
        if self.length > 0.9 * self.period:
            stops[-1] = stops[0] + self.period
        corners = stops[:1]
        for left, right in zip(stops, stops[1:]):
            top = min(arb(self.height), ((right.real - left.real + left.imag + right.imag) / 2).mid())
            for end, slope in ((left, acb(1, 1)), (right, acb(-1, 1))):
                corner = end + slope * (top - end.imag)
                if min(abs(corner - other).mid() for other in (corners[-1], right)) > top / 64:
                    corners.append(corner)
            corners.append(right)
        return corners

    def _clearance(self, t: acb) -> arb:
        """A lower bound of the distance from t, with Im t ≥ 0, to the upright cuts from the branch points."""
        distances = []
        for b in self.branch_points:
            across = t.real - b.real
            across -= self.period * round(float(across / self.period))
            sideways = abs(across).min(self.period - abs(across)).abs_lower()
            distances.append(abs(acb(sideways, (b.imag - t.imag).lower().max(0))).lower())
        return min(distances)

    def _disks(self, start: acb, end: acb, stays_above: bool) -> list[Disk]:
        centre, half = (start + end) / 2, (end - start) / 2
        room = min(self._clearance(centre), centre.imag.lower() if stays_above else arb(self.height))
        if (radius := (room * _FILL).lower()) > _LEAST_RATIO * abs(half):
            return [Disk(centre, half, radius)]
        return self._disks(start, centre, stays_above) + self._disks(centre, end, stays_above)

    def _speed_at(self, t: acb) -> acb:
        """Each factor's principal root has its cut where `_clearance` says."""
        u = (acb(0, self.speed.fold) * t).exp()
        roots = (((1 - u / r).sqrt() * (1 - 1 / (u * r.conjugate())).sqrt()) ** k for r, k in self.zeros)
        return math.prod(roots, start=acb(1))

    def largest_speed(self, disk: Disk) -> arb:
        return self.bound((disk.centre.imag + disk.radius).upper())

    def _length_along(self, disk: Disk, tolerance: arb) -> acb_poly:
        """(G1): ∫ v dt from the panel's centre to x in [−1, 1], by Taylor's series with Cauchy's bound of the rest."""
        size = abs(disk.half) * self.largest_speed(disk) / (1 - 1 / disk.ratio)
        count = max(math.ceil(log10(size / tolerance) / log10(disk.ratio)), 2)
        square, cap = self.speed.square(), ctx.cap
        ctx.cap = count
        try:
            turn = acb_series([disk.centre, disk.half], prec=count) * acb(0, 1)
            terms = enumerate(square.tolist(), -(len(square) // 2))
            total = sum((c * (turn * k).exp() for k, c in terms if not c.is_zero()), turn * 0)
            series = acb_poly((total / total[0]).sqrt().coeffs())
        finally:
            ctx.cap = cap
        rest = arb(0, (size / disk.ratio**count).upper())
        return series.integral() * (self._speed_at(disk.centre) * disk.half) + acb(rest, rest)

    def rule(self, tolerance: arb, shares: list[arb]) -> tuple[list[Panel], arb]:
        """The panels, each with an error below its share, and the mean speed. `tolerance` is that of arc length."""
        ends, lengths = [acb(0)], []
        for disk in track(self.lead_in + self.disks, "arc length"):
            along = self._length_along(disk, tolerance)
            lengths.append(along + (ends[-1] - along(-1)))
            ends.append(lengths[-1](1))
        mean = (ends[-1] - ends[len(self.lead_in)]).real / self.length
        panels = zip(track(self.disks, "panels"), lengths[len(self.lead_in) :], shares)
        return [self._panel(disk, length * (1 / mean), mean, share) for disk, length, share in panels], mean

    def _panel(self, disk: Disk, s: acb_poly, mean: arb, share: arb) -> Panel:
        """(G2): Gauss's rule, with |e^{ins}| bounded on the disk."""
        growth = (self.modes * (abs(s(0).imag) + disk.radius * self.largest_speed(disk) / mean)).exp()
        size = 2 * abs(disk.half) / self.length * growth
        count = gauss_size(disk.ratio, share / size)
        x, w = gauss_rule(count)
        phases, factors = objects(s(acb(point)) for point in x) * acb(0, 1), w * (disk.half / self.length)
        below, above = (powers(BALLS.exp(side), self.modes + 1)[1:] for side in (-phases, phases))
        weights = np.vstack([below[::-1], above]).T * factors[:, None]
        error = (size * gauss_error(disk.ratio, count)).upper()
        return Panel(x * disk.half + disk.centre, weights, error, (disk.centre.imag - disk.radius).lower())


def decay_norm(floor: arb, g: arb, first: int = 1) -> arb:
    """The norm of an error e^{−k·floor} in C for k ≥ first, in the weights of the sum, which are below 2(k + G)."""
    gap = -(-2 * floor).expm1()
    return (2 * (-2 * floor * first).exp() * ((first + g) / gap + 1 / gap**2)).sqrt().upper()
