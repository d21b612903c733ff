"""The holomorphic functions that the lightning method fits with. `placement.py` chooses them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arithmetic.backends import doubles
from ...arithmetic.types import Array

# A power has no logarithm at its own vertex, so it is evaluated this share of its cut's length inside the domain.
# Each exponent is above 1/4, so the value is below 1e-50; and the slope is still in the range of doubles.
_BESIDE_VERTEX = 1e-200
_LOGARITHM_OF_0 = -1e5  # its exponential is 0 in long doubles too
RESONANT = 1e-12  # an exponent this near a whole number is that number, to the rounding of an angle
_EXCESS_DECIMALS = 14  # two exponents differ by a whole number if they do to the rounding of doubles


class Logarithms(NamedTuple):
    """The functions that take only a real coefficient, since their conjugates are unbounded or many-valued.

    The real part of −i·log ζ carries a jump of Dirichlet data at a vertex, with ζ as for a power. That of log(z − c)
    carries the net flux into a hole round c = vertex + offset. In an exterior the first hole's logarithm is subtracted
    from the others, so that they are bounded at infinity.
    """

    jump_vertex: Array = np.zeros(0, int)
    jump_cut: Array = np.zeros(0, complex)
    hole_vertex: Array = np.zeros(0, int)
    hole_offset: Array = np.zeros(0, complex)
    is_exterior: bool = False

    @property
    def size(self) -> int:
        return len(self.jump_vertex) + max(len(self.hole_vertex) - self.is_exterior, 0)

    def evaluate(self, anchor_from_vertices: Array, offset: Array, derivative: bool) -> Array:
        _, log_ratios, slopes = _ratios(anchor_from_vertices[:, self.jump_vertex] + offset, self.jump_cut)
        from_centres = anchor_from_vertices[:, self.hole_vertex] + offset - self.hole_offset
        if derivative:
            holes = 1 / from_centres
            holes = holes[:, 1:] - holes[:, :1] if self.is_exterior else holes
        else:
            holes = np.log(from_centres[:, 1:] / from_centres[:, :1] if self.is_exterior else from_centres)
        return np.hstack([-1j * (slopes if derivative else log_ratios), holes])


@dataclass(frozen=True)
class Basis:
    """Poles, powers, the constant 1, and any `logarithms`. In an exterior, all are bounded at infinity.

    A pole is size/(z − p) with p = vertex + offset. A power at the vertex w is ζ^β with ζ = (z − w)/(z − w − cut). Its
    branch cut runs from w to w + cut. Vertices are given by their indices.

    If it has `logarithms`, even none, a power is (ζ^β − ζ^k)/(β − k), with k the whole number nearest to β. For β = k
    that is ζ^k·log ζ, which solutions hold at a right angle. The proofs take only a basis without them.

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
    logarithms: Logarithms | None = None

    def __len__(self) -> int:
        return self.complex_count + (0 if self.logarithms is None else self.logarithms.size)

    @property
    def complex_count(self) -> int:
        """The functions that take a complex coefficient, which come first."""
        return len(self.pole_vertex) + len(self.power_vertex) + 1

    def evaluate(self, between: Array, anchor: Array, offset: Array, derivative: bool = False) -> Array:
        """A row for each point and a column for each function, in the precision of `offset`."""
        anchor_from_vertices = between[anchor].astype(offset.dtype)
        offset = offset[:, None]
        poles = self._poles(anchor_from_vertices[:, self.pole_vertex] + offset, derivative)
        powers = self._powers(anchor_from_vertices, offset, derivative)
        constant = np.zeros_like(offset) if derivative else np.ones_like(offset)
        if self.logarithms is None:
            return np.hstack([poles, powers, constant])
        return np.hstack([poles, powers, constant, self.logarithms.evaluate(anchor_from_vertices, offset, derivative)])

    def _poles(self, from_vertex: Array, derivative: bool) -> Array:
        inverse = np.reciprocal(from_vertex - self.pole_offset)
        return inverse * inverse * -self.pole_size if derivative else inverse * self.pole_size

    def _powers(self, anchor_from_vertices: Array, offset: Array, derivative: bool) -> Array:
        """The powers at one vertex share their cut, and so their logarithm."""
        vertices, first, corner = np.unique(self.power_vertex, return_index=True, return_inverse=True)
        from_vertex = anchor_from_vertices[:, vertices] + offset
        ratios, log_ratios, slopes = _ratios(from_vertex, self.power_cut[first])
        if self.logarithms is None:
            powers = np.exp(self.power_exponent * log_ratios[:, corner])
            return powers * self.power_exponent * slopes[:, corner] if derivative else powers

        # Exponents that differ by whole numbers share their exponentials, which are most of the time in long doubles.
        whole = np.rint(self.power_exponent).astype(int)
        excesses = (self.power_exponent - whole).round(_EXCESS_DECIMALS)
        _, first, family = np.unique(corner + 1j * excesses, return_index=True, return_inverse=True)
        fractional = np.flatnonzero(excesses[first])
        excess = (self.power_exponent - whole)[first][fractional]
        quotients = log_ratios[:, corner[first]]
        exponents = excess * quotients[:, fractional]
        # At the vertex itself ζ^excess is 0, although for a small excess it is still near 1 at any distance in doubles.
        exponents[(from_vertex == 0)[:, corner[first][fractional]] & (excess > RESONANT)] = _LOGARITHM_OF_0
        quotients[:, fractional] = np.expm1(exponents) / excess
        of_whole = np.stack([ratios**k for k in range(whole.max(initial=0) + 1)], axis=1)[:, whole, corner]
        if not derivative:
            return of_whole * quotients[:, family]
        of_excess = np.ones_like(quotients)
        of_excess[:, fractional] = np.exp(exponents)
        return of_whole * (of_excess[:, family] + whole * quotients[:, family]) * slopes[:, corner]

    def clearance(self, between: Array, anchor: Array, offset: Array, own_corner: bool = True) -> Array:
        """The distance from each point to the nearest pole or branch point.

        Without `own_corner`, a branch point at the point's own anchor is left out.
        """
        logarithms = self.logarithms or Logarithms()
        corners, first = np.unique(np.append(self.power_vertex, logarithms.jump_vertex), return_index=True)
        anchor_from_vertices = doubles(between)[anchor]
        from_poles = anchor_from_vertices[:, self.pole_vertex] - self.pole_offset
        from_holes = anchor_from_vertices[:, logarithms.hole_vertex] - logarithms.hole_offset
        from_corners = anchor_from_vertices[:, corners]
        from_ends_of_cuts = from_corners - np.append(self.power_cut, logarithms.jump_cut)[first]
        if not own_corner:
            from_corners = np.where(anchor[:, None] == corners, np.inf, from_corners)
        singularities = np.hstack([from_poles, from_holes, from_ends_of_cuts, from_corners])
        return np.abs(singularities + doubles(offset)[:, None]).min(axis=1)

    @property
    def branch_vertices(self) -> Array:
        """Those at which a function is singular."""
        return np.append(self.power_vertex, (self.logarithms or Logarithms()).jump_vertex)


def _ratios(from_vertex: Array, cuts: Array) -> tuple[Array, Array, Array]:
    """ζ, log ζ and the derivative of that, with a column for each cut."""
    from_vertex = np.where(from_vertex == 0, -_BESIDE_VERTEX * cuts, from_vertex)
    from_end_of_cut = from_vertex - cuts
    ratios = from_vertex / from_end_of_cut
    return ratios, np.log(ratios), -cuts / (from_vertex * from_end_of_cut)
