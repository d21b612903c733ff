"""A boundary value problem on a polygon.

Two fits in different bases are kept, and each result is compared between them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import acb, arb
from numpy.polynomial import Chebyshev
from scipy.spatial import KDTree

from ...arithmetic import bandwidth
from ...arithmetic.backends import BALLS, DOUBLES, doubles
from ...arithmetic.convert import from_long, log10, to_long, to_mpmath
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.locate import Places, locate, require_near
from ...domains.polyline import place, plane
from ...errors import InputError, LimitError
from ...limits import Digits
from ...progress import announce
from ..data import Function, Problem, Tabulated, Waves, refuse_mean
from ..interface import Estimate, Field, OnBoundary
from .basis import choose_basis
from .fitting import Expansion, Fitter
from .sides import Sides, Sites

_LADDER = (
    (1, 0),
    (2, 2),
    (4, 2),
    (8, 2),
    (16, 2),
)  # times the modes, and more digits, for data that the last fit missed
_MOST_FUNCTIONS = 1200


class _Data(NamedTuple):
    """`sample` gives real rows in long doubles: `rows` of the data, then as many of any rival."""

    sample: Callable[[Sites], Array]
    rows: int
    rounding: float
    telling: Sites | None = None  # where a formula's enclosures show detail


class _Fitted(NamedTuple):
    """`miss` is the largest residual, or for Neumann data its root mean square. The means are those of u + iv."""

    fit: Expansion
    miss: float
    means: Array
    sites: Sites
    weights: Array


def _from_function(sides: Sides, function: Function) -> _Data:
    factor, shift = sides.frame
    normals = sides.tangents * (acb(0, -sides.sign) * factor / abs(factor))

    def values(sites: Sites) -> Array:
        along = from_long(sites.along)
        z = (sides.balls[sites.anchor] + along * sides.tangents[sites.side]) * factor + shift
        s = along + sides.starts[sites.anchor] + 2 * BALLS.pi * (sites.anchor < sites.side).astype(int)
        found = function({"z": z, "t": s, "s": s, "n": normals[sites.side]})
        if not all(value.is_finite() for value in found):
            raise InputError("the function has no finite value at a point of the boundary: move its singularity away")
        return to_long(found)

    probe = values(sides.sites(np.arange(0.377, 200) * 2 * np.pi / 200))
    rows, points = 1 + bool(probe.imag.any()), []
    for k in range(sides.count if function.continued else 0):

        def enclosure(x: acb, k: int = k) -> acb:
            along = x * sides.lengths[k] / (2 * arb.pi())
            start, heading = sides.balls[k] * factor + shift, sides.tangents[k] * factor
            here = {
                "x": start.real + along * heading.real,
                "y": start.imag + along * heading.imag,
                "s": along + sides.starts[k],
            }
            here |= {
                "z": here["x"] + here["y"] * acb(0, 1),
                "t": here["s"],
                "nx": acb(normals[k].real),
                "ny": acb(normals[k].imag),
            }
            return function.continued(here) if function.continued else acb(0)

        found = bandwidth.telling_points(enclosure, max(log10(float(np.abs(probe).max())), -300), 0.1)
        if found is None:
            raise LimitError("the function oscillates too fast to be resolved: lower its frequencies")
        points += [sides.start[k] + x * sides.length[k] / (2 * np.pi) for x in found if 1e-9 < x < 2 * np.pi - 1e-9]

    def sample(sites: Sites) -> Array:
        found = values(sites)
        return np.stack([found.real, found.imag][:rows])

    return _Data(sample, rows, function.rounding, sides.sites(np.array(points)) if points else None)


def _from_values(sides: Sides, data: Tabulated) -> _Data:
    """A polynomial on each side, and a rival of lower degree, each bent to be continuous at the vertices."""
    values, given = doubles(data.values), sides.sites(to_long(data.t).real)
    s, pieces = sides.arclength(given).astype(float), []
    for k in range(sides.count):
        x = (s - float(sides.start[k]) + 1e-12) % (2 * np.pi) - 1e-12
        here = x <= sides.length[k] + 1e-12
        if (count := len(np.unique(x[here].round(11)))) < 3:
            raise InputError(f"side {k} has values at {count} points: give at least 3 on each side")
        top = min(count - 1, int(2 * count**0.5), 24)
        pieces.append(
            [Chebyshev.fit(x[here], values[here], n, domain=(0, sides.length[k])) for n in (top, max(2 * top // 3, 1))]
        )
    jumps = np.array(
        [[f(0) - g(sides.length[k - 1]) for f, g in zip(pieces[k], pieces[k - 1])] for k in range(sides.count)]
    )
    rows = 1 + bool(values.imag.any())

    def sample(sites: Sites) -> Array:
        found = np.empty((2, len(sites)), dtype=complex)
        for k, pair in enumerate(pieces):
            here = sites.side == k
            x = (sites.along[here] + sides.length[k] * (sites.anchor[here] != k)).astype(float)
            share = x / sides.length[k]
            found[:, here] = [
                f(x) + (end * share - start * (1 - share)) / 2
                for f, start, end in zip(pair, jumps[k], jumps[(k + 1) % sides.count])
            ]
        return np.stack([found.real, found.imag][:rows], axis=1).reshape(-1, len(sites)).astype(np.longdouble)

    return _Data(
        sample, rows, float(np.abs(sample(given)[0] - values.real).max() / (np.abs(values).max() or 1)) + 2.0**-50
    )


def _from_waves(sides: Sides, modes: int) -> _Data:
    def sample(sites: Sites) -> Array:
        angles = np.outer(np.arange(modes + 1), sides.arclength(sites))
        return np.vstack([np.cos(angles), np.sin(angles[1:])])

    return _Data(sample, 2 * modes + 1, 0)


class PolygonField(Field):
    def __init__(self, shape: Domain, problem: Problem, digits: Digits) -> None:
        self.shape, self.sides, self.is_neumann = shape, Sides(shape), problem.is_neumann
        self.ar = DOUBLES if digits == "double" else BALLS
        self._kind: type[np.floating] = np.float64 if digits == "double" else np.longdouble
        self.size = to_mpmath(abs(self.sides.frame[0]))
        if isinstance(problem.data, Waves):
            self._data, modes = _from_waves(self.sides, problem.data.modes), max(problem.data.modes, 4)
        else:
            (datum,), modes = problem.data, 6
            self._data = (
                _from_values(self.sides, datum) if isinstance(datum, Tabulated) else _from_function(self.sides, datum)
            )
        self._kinks, wanted = not isinstance(problem.data, Waves), 13 if digits == "double" else min(digits + 4, 17)
        wanted = 9 if self.sides.count > 24 else wanted
        self._height, self._means = 1.0, np.zeros(self._data.rows)
        found = []
        for factor, more in _LADDER:
            found.append((self._fit(modes * factor, wanted + more, 1), modes * factor, wanted + more))
            last = found[-1][0]
            is_enough = last.miss < self._height * max(
                10.0 ** (1 - wanted), 30 * np.finfo(self._kind).eps, 10 * self._data.rounding
            )
            is_stuck = len(found) > 1 and found[-2][0].miss / 5 < last.miss < 1e-9 * self._height
            if is_enough or is_stuck or len(last.fit.basis) > _MOST_FUNCTIONS / 1.6:
                break
        best, modes, wanted = min(found, key=lambda each: each[0].miss)
        if best.miss > 1e-4 * self._height:
            raise InputError(
                "the function jumps, has a kink within a side, or oscillates too fast: "
                "smooth it, or add a vertex at the kink"
            )
        self._fits = best, self._fit(modes, wanted, 0.83)
        self._miss = best.miss + self._height * self._data.rounding + float(best.fit.rounding().max())
        self._amplitude = self.size if self.is_neumann else 1
        if self.is_neumann and not isinstance(problem.data, Waves):
            refuse_mean(self._means[: self._data.rows].astype(float), 10 * self._miss + 1e-14 * self._height)

    def _fit(self, modes: int, digits: float, reach: float) -> _Fitted:
        announce("fitting")
        basis = choose_basis(self.sides, modes, digits, for_flux=self.is_neumann, kinks=self._kinks, reach=reach)
        fitter = Fitter(self.sides, basis, modes, 0.0 if self.is_neumann else None)
        sites, weights = fitter.test_rule
        truth = self._data.sample(sites).astype(self._kind)
        self._height, self._means = float(np.abs(truth).max()) or 1.0, truth @ weights / weights.sum()
        drop = self._means[:, None] if self.is_neumann else 0
        fit = fitter.fit((self._data.sample(fitter.sites) - drop).astype(self._kind))
        residual = (truth - drop - fitter.fitted(fit, sites)).astype(float)
        miss = np.sqrt(residual**2 @ weights).max() if self.is_neumann else np.abs(residual).max()
        if (telling := self._data.telling) is not None:
            room = basis.clearance(self.sides.between, telling.anchor, self.sides.offsets(telling)) ** (
                0.5 * self.is_neumann
            )
            miss = max(miss, np.abs((self._data.sample(telling) - drop - fitter.fitted(fit, telling)) * room).max())
        return _Fitted(fit, float(miss), (fit.on(sites) @ weights / weights.sum())[:, None], sites, weights)

    def _estimate(self, first: Array, second: Array, bound: float, power: int) -> Estimate:
        """From both fits' values at perimeter 2π, of a quantity that goes with length^−power."""
        rows, factor = self._data.rows, self._amplitude / self.size**power
        error = bound + 3 * float(
            np.abs(first - second).max() + np.abs(first[rows:] - first[: len(first) - rows]).max(initial=0)
        )
        error += float(np.abs(first).max()) * 4 * np.finfo(self._kind).eps
        values = (
            first[:rows] * float(factor)
            if self.ar is DOUBLES
            else BALLS.mid(from_long(first[:rows]) * BALLS.number(factor))
        )
        return Estimate(values, error * factor, factor)

    def _slope_bound(self, anchor: Array, offset: Array) -> float:
        """A residual is steepest over a small part of the distance to the nearest pole."""
        for k in np.unique(anchor[np.abs(offset) < 1e-14]):
            if self.sides.angles[k] > np.pi + 1e-12:
                where = place(
                    complex(self.sides.balls[k] * self.sides.frame[0] + self.sides.frame[1]), float(self.size)
                )
                raise InputError(
                    f"the flux and the gradient are infinite at the re-entrant corner {where}: ask beside it"
                )
        basis, blocks = self._fits[0].fit.basis, np.array_split(np.arange(len(anchor)), 1 + len(anchor) // 1000)
        room = min(basis.clearance(self.sides.between, anchor[k], offset[k], False).min() for k in blocks)
        return 30 * self._miss / float(room) ** (0.5 if self.is_neumann else 1)

    def on_boundary(self, places: Places, quantity: OnBoundary) -> Estimate:
        sites = self.sides.sites(to_long(places.t).real)
        if quantity == "flux" and self.is_neumann:
            given = (self._data.sample(sites) - self._means[:, None]).astype(self._kind)
            return self._estimate(given, given, self._miss, 1)
        if quantity == "flux":
            bound = self._slope_bound(sites.anchor, self.sides.offsets(sites))
            first, second = (each.fit.on(sites, True).imag for each in self._fits)
            return self._estimate(first, second, bound, 1)
        first, second = (
            each.fit.on(sites) - each.means * (quantity == "conjugate" or self.is_neumann) for each in self._fits
        )
        part = np.real if quantity == "value" else np.imag
        return self._estimate(part(first), part(second), 10 * self._miss, 0)

    def inside(self, points: Array, derivative: bool) -> Estimate:
        factor, shift = self.sides.frame
        require_near(locate(DOUBLES, self.shape, doubles(points))[1], 1e-9)
        z = to_long((points - shift) / factor) if self.ar is BALLS else (points - complex(shift)) / complex(factor)
        anchor = KDTree(plane(self.sides.vertices)).query(plane(doubles(z)))[1]
        offset = z - self.sides.between[anchor, 0]
        offset[np.abs(offset) < 4 * np.finfo(self._kind).eps] = 0
        found = [each.fit.at(anchor, offset, derivative) for each in self._fits]
        if derivative:
            turn = to_long(np.array([factor / abs(factor)])).astype(found[0].dtype)
            return self._estimate(found[0].conj() * turn, found[1].conj() * turn, self._slope_bound(anchor, offset), 1)
        first, second = ((values - each.means * self.is_neumann).real for values, each in zip(found, self._fits))
        moved = 0 if self.ar is BALLS else 2.0**-50 * (1 + abs(complex(shift / factor))) * self._height
        return self._estimate(first, second, (10 if self.is_neumann else 2) * self._miss + moved, 0)

    def energy(self) -> Estimate:
        """−∫v du for Dirichlet data and ∫u dv for Neumann data, so that the derivative is the data's own."""
        grams = []
        for fit, _, _, sites, weights in self._fits:
            f, df = (fit.on(sites, derivative)[: self._data.rows] for derivative in (False, True))
            grams.append(
                2 * np.pi * ((f.real * weights) @ df.imag.T if self.is_neumann else -(f.imag * weights) @ df.real.T)
            )
        size = float(np.abs(grams[0]).max())
        error = (
            3 * float(np.abs(grams[0] - grams[1]).max())
            + 30 * self._miss * (self._height + size**0.5)
            + 2.0**-48 * size
        )
        factor = self._amplitude**2
        values = (
            grams[0] * float(factor) if self.ar is DOUBLES else BALLS.mid(from_long(grams[0]) * BALLS.number(factor))
        )
        return Estimate(values, error * factor, factor)
