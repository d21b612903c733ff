"""Pieces of the sides on which every function of a basis has a quickly converging series, and Gauss's rule on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb

from ....arithmetic.types import Array
from ....domains.curves.stretch import Stretch
from ...data.signs import SAME_POINT
from ..basis import Basis
from .sides import Sides, Sites

# Tuned: smaller values give more panels, and larger ones longer series and a coarser rule. Half this share of the
# clearance gave 2.4 times the panels, and twice the share saved only a fifth of them.
_SHARE_OF_CLEARANCE = 0.34  # the largest radius of a panel, over the distance to the nearest singularity
_HALF_PHASE = 2.5  # the largest radius times the modes: a panel spans less than a period, which would be π
_SMALLEST_SHARE = 2.0**-200  # of a side: ends the halving if a singularity lies on the boundary

# At a vertex Gauss's variable is raised to this power. The worst integrand is the squared slope of a power z^β, with
# β > 1/2, and it becomes x^(6β − 4).
_GRADING = 3

# The flux itself may grow like r^(−3/4). For its integrals, a panel at a vertex is divided at these values of
# log(length/r), with Gauss's rule in that variable on each part. Beyond the last lies e^(−150/4) of the integral.
_LOG_BREAKS = (0, 2, 6, 16, 40, 80, 150)


class Rule(NamedTuple):
    """Nodes, and weights for the integral over 2π. On one curve, that is the mean."""

    sites: Sites
    weights: Array


@dataclass(frozen=True)
class Panels:
    """Each runs from `low` to `high` times its side's length, measured from the side's first vertex or `from_end`."""

    side: Array
    from_end: Array
    low: Array
    high: Array

    def __len__(self) -> int:
        return len(self.side)

    @classmethod
    def halves_of(cls, sides: Sides) -> "Panels":
        """Two for each side."""
        side = np.repeat(np.arange(sides.count), 2)
        from_end = np.tile([False, True], sides.count)
        return cls(side, from_end, low=np.zeros(len(side)), high=np.full(len(side), 0.5))

    @classmethod
    def joined(cls, groups: list["Panels"]) -> "Panels":
        return cls(
            side=np.concatenate([group.side for group in groups]),
            from_end=np.concatenate([group.from_end for group in groups]),
            low=np.concatenate([group.low for group in groups]),
            high=np.concatenate([group.high for group in groups]),
        )

    @property
    def at_vertex(self) -> Array:
        return self.low == 0

    def selected(self, is_chosen: Array) -> "Panels":
        return Panels(self.side[is_chosen], self.from_end[is_chosen], self.low[is_chosen], self.high[is_chosen])

    def halved(self) -> "Panels":
        middle = (self.low + self.high) / 2
        nearer = Panels(self.side, self.from_end, self.low, middle)
        farther = Panels(self.side, self.from_end, middle, self.high)
        return Panels.joined([nearer, farther])

    def anchors(self, sides: Sides) -> Array:
        """The vertex that each is measured from."""
        return np.where(self.from_end, sides.following[self.side], self.side)

    def sites(self, sides: Sides, shares: Array) -> Sites:
        """`shares` has a row of fractions of the side's length for each panel."""
        length = sides.length[self.side]
        along = shares * np.where(self.from_end, -length, length)[:, None]
        per_panel = shares.shape[1]
        return Sites(np.repeat(self.side, per_panel), np.repeat(self.anchors(sides), per_panel), along.ravel())

    def gauss(self, sides: Sides, order: int) -> Rule:
        """With `order` nodes on each panel, graded toward a vertex."""
        x, weights = _unit_gauss(order)
        at_vertex = self.at_vertex[:, None]
        graded = np.where(at_vertex, x**_GRADING, x)
        jacobian = np.where(at_vertex, _GRADING * x ** (_GRADING - 1), 1)
        width = (self.high - self.low)[:, None]
        return self._rule(sides, self.low[:, None] + width * graded, weights * jacobian * width)

    def midpoint_rule(self, sides: Sides) -> Rule:
        return self._rule(sides, (self.low + self.high)[:, None] / 2, (self.high - self.low)[:, None])

    def _rule(self, sides: Sides, shares: Array, weights: Array) -> Rule:
        """From a row of nodes and of weights for each panel, both as fractions of the side's length."""
        sites = self.sites(sides, shares)
        return Rule(sites, weights.ravel() * sides.length[sites.side] * sides.speeds(sites) / (2 * np.pi))

    def flux_rule(self, sides: Sides, basis: Basis, order: int, stretches: Sequence[Stretch]) -> Rule:
        """For the integral of a singular flux over some stretches."""
        is_singular = self.at_vertex & np.isin(self.anchors(sides), basis.branch_vertices)
        regular = self.selected(~is_singular).clipped(sides, stretches)
        singular = self.selected(is_singular)
        bounds = [singular.high * np.exp(-depth) for depth in _LOG_BREAKS]
        parts = [Panels(singular.side, singular.from_end, low, high) for high, low in pairwise(bounds)]
        singular = Panels.joined(parts).clipped(sides, stretches)

        x, weights = _unit_gauss(order)
        widths = (regular.high - regular.low)[:, None]
        log_ratios = np.log(singular.high / singular.low)[:, None]
        log_shares = singular.low[:, None] * np.exp(log_ratios * x)
        shares = np.vstack([regular.low[:, None] + widths * x, log_shares])
        jacobians = np.vstack([widths + 0 * x, log_ratios * log_shares])
        return Panels.joined([regular, singular])._rule(sides, shares, jacobians * weights)

    def clipped(self, sides: Sides, stretches: Sequence[Stretch]) -> "Panels":
        """Their parts within the stretches."""
        groups = [self.selected(np.zeros(len(self), bool))]
        for side, own in enumerate(sides.stretches):
            here = self.selected(self.side == side)
            for stretch in (each for each in stretches if (each.part, each.piece) == (own.part, own.piece)):
                from_start = [_share(end - own.start, own) for end in (stretch.start, stretch.end)]
                from_end = [_share(own.end - end, own) for end in (stretch.end, stretch.start)]
                least, most = np.where(here.from_end[:, None], from_end, from_start).T
                within = Panels(here.side, here.from_end, np.maximum(here.low, least), np.minimum(here.high, most))
                groups.append(within.selected(within.low < within.high))
        return Panels.joined(groups)


def _share(difference: arb, stretch: Stretch) -> float:
    """A difference of two shares of a piece, as a share of one of its stretches. Ends that all but agree are one."""
    return 0 if abs(difference) < SAME_POINT else float(difference / (stretch.end - stretch.start))


def _unit_gauss(order: int) -> tuple[Array, Array]:
    """The nodes and the weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def choose_panels(sides: Sides, basis: Basis, modes: Array) -> Panels:
    """Halve each until it is short enough for the basis, and for the wavenumbers up to `modes` on each side."""
    finished = []
    pending = Panels.halves_of(sides)
    while len(pending):
        is_short = _is_short_enough(sides, basis, modes, pending)
        finished.append(pending.selected(is_short))
        pending = pending.selected(~is_short).halved()
    return Panels.joined(finished)


def _is_short_enough(sides: Sides, basis: Basis, modes: Array, panels: Panels) -> Array:
    """The series on a panel is about its middle. At a vertex it is about the vertex, and holds its powers exactly."""
    at_vertex = panels.at_vertex
    ends_and_middles = panels.sites(sides, np.linspace(panels.low, panels.high, 3, axis=1))
    speeds = sides.speeds(ends_and_middles).reshape(-1, 3).max(axis=1)
    length = (panels.high - panels.low) * sides.length[panels.side] * speeds
    radius = np.where(at_vertex, length, length / 2)
    centre_shares = np.where(at_vertex, 0, (panels.low + panels.high) / 2)
    centres = panels.sites(sides, centre_shares[:, None])
    offsets = sides.offsets(centres)
    clearance = np.where(
        at_vertex,
        basis.clearance(sides.between, centres.anchor, offsets, own_corner=False),
        basis.clearance(sides.between, centres.anchor, offsets),
    )
    is_resolved = (radius < _SHARE_OF_CLEARANCE * clearance) & (radius * modes[panels.side] < _HALF_PHASE)
    return is_resolved | (panels.high < _SMALLEST_SHARE)
