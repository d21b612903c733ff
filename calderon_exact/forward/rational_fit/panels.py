"""Pieces of the sides on which every function of a basis has a quickly converging series, and Gauss's rule on them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arithmetic.types import Array
from .basis import Basis
from .sides import Sides, Sites

# Tuned: smaller values give more panels, and larger ones longer series and a coarser rule. Half this share of the
# clearance gave 2.4 times the panels, and twice the share saved only a fifth of them. The proofs check for themselves
# that their series converge, so their soundness depends on none of these.
_SHARE_OF_CLEARANCE = 0.34  # the largest radius of a panel, over the distance to the nearest singularity
_HALF_PHASE = 2.5  # the largest radius times the modes: a panel spans less than a period, which would be π
_SMALLEST_SHARE = 2.0**-200  # of a side: ends the halving if a singularity lies on the boundary

# At a vertex Gauss's variable is raised to this power. The worst integrand is the squared slope of a power z^β, with
# β > 1/2, and it becomes x^(6β − 4).
_GRADING = 3


class Rule(NamedTuple):
    """Nodes, and weights for the mean over the boundary."""

    sites: Sites
    weights: Array


@dataclass(frozen=True)
class Panels:
    """Each runs from `low` to `high` times its side's length, measured from the side's first vertex or `from_end`.

    Those are dyadic fractions, so the panels cover the boundary exactly. The soundness of (P1) depends on that.
    """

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
        return np.where(self.from_end, self.side + 1, self.side) % sides.count

    def sites(self, sides: Sides, shares: Array) -> Sites:
        """`shares` has a row of fractions of the side's length for each panel."""
        length = sides.length[self.side]
        along = shares * np.where(self.from_end, -length, length)[:, None]
        per_panel = shares.shape[1]
        return Sites(np.repeat(self.side, per_panel), np.repeat(self.anchors(sides), per_panel), along.ravel())

    def gauss(self, sides: Sides, order: int) -> Rule:
        """With `order` nodes on each panel, graded toward a vertex."""
        nodes, weights = np.polynomial.legendre.leggauss(order)
        x = (nodes + 1) / 2
        at_vertex = self.at_vertex[:, None]
        graded = np.where(at_vertex, x**_GRADING, x)
        jacobian = np.where(at_vertex, _GRADING * x ** (_GRADING - 1), 1)
        width = (self.high - self.low)[:, None]
        # Gauss's weights add up to 2, and the lengths to 2π.
        weights = weights * jacobian * width * sides.length[self.side, None] / (4 * np.pi)
        return Rule(self.sites(sides, self.low[:, None] + width * graded), weights.ravel())


def choose_panels(sides: Sides, basis: Basis, modes: float) -> Panels:
    """Halve each until it is short enough for the basis, and for the Fourier modes up to `modes`."""
    finished = []
    pending = Panels.halves_of(sides)
    while len(pending):
        is_short = _is_short_enough(sides, basis, modes, pending)
        finished.append(pending.selected(is_short))
        pending = pending.selected(~is_short).halved()
    return Panels.joined(finished)


def _is_short_enough(sides: Sides, basis: Basis, modes: float, panels: Panels) -> Array:
    """The series on a panel is about its middle. At a vertex it is about the vertex, and holds its powers exactly."""
    at_vertex = panels.at_vertex
    length = (panels.high - panels.low) * sides.length[panels.side]
    radius = np.where(at_vertex, length, length / 2)
    centre_shares = np.where(at_vertex, 0, (panels.low + panels.high) / 2)
    centres = panels.sites(sides, centre_shares[:, None])
    offsets = sides.offsets(centres)
    clearance = np.where(
        at_vertex,
        basis.clearance(sides.between, centres.anchor, offsets, own_corner=False),
        basis.clearance(sides.between, centres.anchor, offsets),
    )
    is_resolved = (radius < _SHARE_OF_CLEARANCE * clearance) & (radius * modes < _HALF_PHASE)
    return is_resolved | (panels.high < _SMALLEST_SHARE)
