"""A boundary value problem on a polygon.

Two fits in different bases are kept, and each result is compared between them.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import DOUBLES, times
from ...arithmetic.budget import ErrorBudget, Estimate
from ...arithmetic.convert import from_long, to_long, to_mpmath
from ...arithmetic.positions import ambiguity
from ...arithmetic.types import Array, Error
from ...domains.base import Domain
from ...domains.locate import Places, locate, require_near
from ...domains.polyline import place
from ...errors import InputError
from ...progress import announce
from ..data.problem import Condition, Problem, Quantity
from ..interface import Field
from .basis import choose_basis
from .fitting import Expansion, Fitter
from .sampling import sampled
from .sides import Sides, Sites

_LADDER = (
    (1, 0),
    (2, 2),
    (4, 2),
    (8, 2),
    (16, 2),
)  # times the modes, and more digits, for data that the last fit missed
_MOST_FUNCTIONS = 1200
_VISIBLE_STEP = 2.0**-30  # of the distance from a vertex: far above the rounding, and far below any feature
# A residual's slope, over its size and the distance to the nearest pole. For Re z^β at corners of 50° to 330°,
# it was at most 3 away from the corner, and 65 times `_growth_toward_corner` next to it.
_STEEPNESS, _CORNER_STEEPNESS = 30, 300
_NEAREST = 1e-30  # of that distance: stands in for a vertex itself
_INWARDS = 2  # a power of the distance from a corner changes more toward it than away from it


class _Fitted(NamedTuple):
    """`miss` is the largest residual, or for Neumann data its root mean square. The means are those of u + iv."""

    fit: Expansion
    miss: float
    means: Array
    sites: Sites
    weights: Array


def _growth_toward_corner(angles: Array, offset: Array, room: Array) -> Array:
    """The slope of (z^β − z)/(β − 1) with β = π/angle, at z = offset/room; 0 beyond the nearest pole.

    That function is small on the corner's own panel, so a residual does not rule it out. It is z·log z for β = 1.
    """
    depth = -np.log(np.clip(np.abs(offset).astype(float) / room, _NEAREST, 1))
    return depth * exprel((1 - np.pi / angles) * depth)


class PolygonField(Field):
    def __init__(self, shape: Domain, problem: Problem, accuracy: Accuracy) -> None:
        self.shape, self.sides, self.is_neumann = shape, Sides(shape), problem.condition is Condition.NEUMANN
        self.ar, digits = accuracy.arithmetic, accuracy.digits
        self._kind: type[np.floating] = np.float64 if digits == "double" else np.longdouble
        self.size = to_mpmath(abs(self.sides.factor))
        self._data = sampled(shape, self.sides, problem, accuracy)
        modes = 6 if problem.modes is None else max(problem.modes, 4)
        self._kinks, wanted = problem.modes is None, 13 if digits == "double" else min(digits + 4, 17)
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
        means = times(self._means[: self._data.rows].astype(float), self._data.unit)
        problem.check_solvable(means, (10 * self._miss + 1e-14 * self._height) * self._data.unit)

    def _fit(self, modes: int, digits: float, reach: float) -> _Fitted:
        announce("fitting")
        basis = choose_basis(self.sides, modes, digits, for_flux=self.is_neumann, kinks=self._kinks, reach=reach)
        fitter = Fitter(self.sides, basis, modes, 0.0 if self.is_neumann else None)
        sites, weights = fitter.test_rule
        truth = self._data.sample(sites).astype(self._kind)
        self._height, self._means = max(float(np.abs(truth).max()), 1.0), truth @ weights / weights.sum()
        drop = self._means[:, None] if self.is_neumann else 0
        fit = fitter.fit((self._data.sample(fitter.sites) - drop).astype(self._kind))
        residual = (truth - drop - fitter.fitted(fit, sites)).astype(float)
        miss = np.sqrt(residual**2 @ weights).max() if self.is_neumann else np.abs(residual).max()
        if (telling := self._data.test_sites) is not None:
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
        unit = factor * self._data.unit
        return Estimate(self._times(first[:rows], unit), ErrorBudget(error) * unit, factor)

    def _times(self, values: Array, factor: Error) -> Array:
        return times(values if self.ar is DOUBLES else from_long(values), factor)

    def _slope_bound(self, anchor: Array, offset: Array) -> float:
        """A residual is steepest over a small part of the distance to the nearest pole."""
        for k in np.unique(anchor[np.abs(offset) < 1e-14]):
            if self.sides.angles[k] > np.pi + 1e-12:
                where = place(complex(self.sides.own_vertices[k]), float(self.size))
                raise InputError(
                    f"the flux and the gradient are infinite at the re-entrant corner {where}: ask beside it"
                )
        basis, blocks = self._fits[0].fit.basis, np.array_split(np.arange(len(anchor)), 1 + len(anchor) // 1000)
        room = np.concatenate([basis.clearance(self.sides.between, anchor[k], offset[k], False) for k in blocks])
        steepness = _STEEPNESS + _CORNER_STEEPNESS * _growth_toward_corner(self.sides.angles[anchor], offset, room)
        return self._miss * float((steepness / room ** (0.5 if self.is_neumann else 1)).max())

    def _effect_of_rounding(self, anchor: Array, offset: Array, uncertainty: Array, derivative: bool) -> float:
        """How far f or f′ moves with points that are uncertain. Next to a corner, that can be far."""
        matters = uncertainty > np.abs(offset) * np.finfo(self._kind).eps
        if not matters.any():
            return 0
        anchor, offset = anchor[matters], offset[matters]
        outwards = np.where(offset == 0, self.sides.bisectors[anchor], np.exp(1j * np.angle(offset)))
        # A step of some roundings of the offset stands out from them. Its effect is scaled back.
        step = np.maximum(uncertainty[matters], _VISIBLE_STEP * np.abs(offset))
        here, moved = (self._fits[0].fit.at(anchor, z, derivative) for z in (offset, offset + step * outwards))
        return _INWARDS * float((np.abs(moved - here) * uncertainty[matters] / step).max())

    def on_boundary(self, places: Places, quantity: Quantity) -> Estimate:
        sites, uncertainty = self.sides.sites_at(places)
        offsets, is_flux = self.sides.offsets(sites), quantity == "flux"
        uncertainty = np.where(offsets == 0, 0, uncertainty)  # a vertex was meant
        if is_flux and self.is_neumann:
            given = self._data.sample(sites)
            moved = Sites(sites.side, sites.anchor, sites.along + np.copysign(uncertainty, sites.along))
            rounding = _INWARDS * float(np.abs(self._data.sample(moved) - given).max()) if uncertainty.any() else 0
            given = (given - self._means[:, None]).astype(self._kind)
            return self._estimate(given, given, self._miss + rounding, 1)
        rounding = self._effect_of_rounding(sites.anchor, offsets, uncertainty, is_flux)
        if is_flux:
            bound = self._slope_bound(sites.anchor, offsets)
            first, second = (each.fit.on(sites, True).imag for each in self._fits)
            return self._estimate(first, second, bound + rounding, 1)
        first, second = (
            each.fit.on(sites) - each.means * (quantity == "conjugate" or self.is_neumann) for each in self._fits
        )
        part = np.real if quantity == "value" else np.imag
        return self._estimate(part(first), part(second), 10 * self._miss + rounding, 0)

    def values(self, points: Array) -> Estimate:
        return self._inside(points, False)

    def gradient(self, points: Array) -> Estimate:
        return self._inside(points, True)

    def _inside(self, points: Array, derivative: bool) -> Estimate:
        uncertainty = ambiguity(points) / float(self.size)
        require_near(locate(DOUBLES, self.shape, points)[1] - uncertainty, 1e-9)
        anchor = self.sides.nearest_vertices(points)
        offset = self.sides.from_vertices(points, anchor)
        found = [each.fit.at(anchor, offset, derivative) for each in self._fits]
        if derivative:
            bound = self._slope_bound(anchor, offset)
            bound += self._effect_of_rounding(anchor, offset, np.where(offset == 0, 0, uncertainty), True)
            turn = to_long(np.array([self.sides.factor / abs(self.sides.factor)])).astype(found[0].dtype)
            return self._estimate(found[0].conj() * turn, found[1].conj() * turn, bound, 1)
        first, second = ((values - each.means * self.is_neumann).real for values, each in zip(found, self._fits))
        rounding = self._effect_of_rounding(anchor, offset, uncertainty, False)
        rounding += 8 * np.finfo(self._kind).eps * self._height  # of the offsets themselves
        return self._estimate(first, second, (10 if self.is_neumann else 2) * self._miss + rounding, 0)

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
        unit = factor * self._data.unit**2
        return Estimate(self._times(grams[0], unit), ErrorBudget(error) * unit, factor)
