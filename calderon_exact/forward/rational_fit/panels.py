"""Pieces of the sides on which every function of a basis is tame, and Gauss's rule on them."""

from dataclasses import dataclass

import numpy as np

from ...arithmetic.types import Array
from .basis import Basis
from .sides import Sides, Sites


@dataclass(frozen=True)
class Panels:
    """Each runs from `low` to `high` times its side's length, away from one end of that side.

    They are dyadic fractions.
    """

    side: Array
    from_end: Array
    low: Array
    high: Array

    def sites(self, sides: Sides, shares: Array) -> Sites:
        """`shares` has a row of fractions of the side's length for each panel."""
        along = shares * (sides.length[self.side] * np.where(self.from_end, -1, 1))[:, None]
        side, anchor = (
            np.repeat(index, shares.shape[1]) for index in (self.side, (self.side + self.from_end) % sides.count)
        )
        return Sites(side, anchor, along.ravel())

    def gauss(self, sides: Sides, order: int) -> tuple[Sites, Array]:
        """Nodes, and weights for the mean over the boundary. At a vertex the variable is cubed, for the powers."""
        x, weights = np.polynomial.legendre.leggauss(order)
        x, at_vertex = (x + 1) / 2, (self.low == 0)[:, None]
        width = (self.high - self.low)[:, None]
        weights = weights * np.where(at_vertex, 3 * x**2, 1) * width * sides.length[self.side, None] / (4 * np.pi)
        return self.sites(sides, self.low[:, None] + width * np.where(at_vertex, x**3, x)), weights.ravel()


def choose_panels(sides: Sides, basis: Basis, modes: float) -> Panels:
    """Halve each until it reaches a third of the way to the nearest singularity, and spans a wave at most."""
    count = sides.count
    todo = Panels(np.repeat(np.arange(count), 2), np.tile([0, 1], count), np.zeros(2 * count), np.full(2 * count, 0.5))
    done = []
    while len(todo.side):
        at_vertex = todo.low == 0
        centres = todo.sites(sides, np.where(at_vertex, 0, (todo.low + todo.high) / 2)[:, None])
        reach = (todo.high - todo.low) * sides.length[todo.side] * np.where(at_vertex, 1, 0.5)
        clear = np.where(
            at_vertex,
            *(basis.clearance(sides.between, centres.anchor, sides.offsets(centres), own) for own in (False, True)),
        )
        fine = (reach < 0.34 * clear) & (reach * modes < 2.5) | (todo.high < 2.0**-200)
        fields = np.stack([todo.side, todo.from_end, todo.low, todo.high])
        done.append(fields[:, fine])
        side, from_end, low, high = np.tile(fields[:, ~fine], 2)
        middle, is_first = (low + high) / 2, np.arange(len(side)) < len(side) // 2
        todo = Panels(
            side.astype(int), from_end.astype(int), np.where(is_first, low, middle), np.where(is_first, middle, high)
        )
    side, from_end, low, high = np.hstack(done)
    return Panels(side.astype(int), from_end.astype(int), low, high)
