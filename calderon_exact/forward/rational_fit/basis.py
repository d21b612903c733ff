"""The holomorphic functions that the lightning method fits with. `placement.py` chooses them."""

from dataclasses import dataclass

import numpy as np

from ...arithmetic.backends import doubles
from ...arithmetic.types import Array

# A power has no logarithm at its own vertex, so it is evaluated this share of its cut's length inside the domain.
# Each exponent is above 1/2, so the value is below 1e-100; and the slope is still in the range of doubles.
_BESIDE_VERTEX = 1e-200


@dataclass(frozen=True)
class Basis:
    """Poles, then powers, then the constant 1. All are bounded at infinity, so they also serve an exterior.

    A pole is size/(z − p) with p = vertex + offset. A power at the vertex w is ((z − w)/(z − w − cut))^exponent, whose
    branch cut runs from w to w + cut. Vertices are given by their indices.

    Points are given in the same way, as an `anchor` vertex and an `offset` from it, so that they keep their digits
    next to a corner. `between` is `Sides.between`, the differences of the vertices.

    Pickles name this class and its fields.
    """

    pole_vertex: Array
    pole_offset: Array
    pole_size: Array
    power_vertex: Array
    power_cut: Array
    power_exponent: Array
    digits: float  # that it is meant to give

    def __len__(self) -> int:
        return len(self.pole_vertex) + len(self.power_vertex) + 1

    def evaluate(self, between: Array, anchor: Array, offset: Array, derivative: bool = False) -> Array:
        """A row for each point and a column for each function, in the precision of `offset`."""
        anchor_from_vertices = between.astype(offset.dtype)[anchor]
        offset = offset[:, None]
        poles = self._poles(anchor_from_vertices[:, self.pole_vertex] + offset, derivative)
        powers = self._powers(anchor_from_vertices[:, self.power_vertex] + offset, derivative)
        constant = np.zeros_like(offset) if derivative else np.ones_like(offset)
        return np.hstack([poles, powers, constant])

    def _poles(self, from_vertex: Array, derivative: bool) -> Array:
        inverse = 1 / (from_vertex - self.pole_offset)
        if derivative:
            return self.pole_size * -(inverse**2)
        return self.pole_size * inverse

    def _powers(self, from_vertex: Array, derivative: bool) -> Array:
        at_vertex = from_vertex == 0
        cuts = np.broadcast_to(self.power_cut, from_vertex.shape)
        from_vertex[at_vertex] = -_BESIDE_VERTEX * cuts[at_vertex]
        from_end_of_cut = from_vertex - self.power_cut
        powers = np.exp(self.power_exponent * np.log(from_vertex / from_end_of_cut))
        if derivative:
            powers *= -self.power_exponent * self.power_cut / (from_vertex * from_end_of_cut)
        return powers

    def clearance(self, between: Array, anchor: Array, offset: Array, own_corner: bool = True) -> Array:
        """The distance from each point to the nearest pole or branch point.

        Without `own_corner`, a branch point at the point's own anchor is left out.
        """
        anchor_from_vertices = doubles(between)[anchor]
        from_poles = anchor_from_vertices[:, self.pole_vertex] - self.pole_offset
        from_corners = anchor_from_vertices[:, self.power_vertex]
        from_ends_of_cuts = from_corners - self.power_cut
        if not own_corner:
            from_corners = np.where(anchor[:, None] == self.power_vertex, np.inf, from_corners)
        from_singularities = np.hstack([from_poles, from_ends_of_cuts, from_corners]) + doubles(offset)[:, None]
        return np.abs(from_singularities).min(axis=1)
