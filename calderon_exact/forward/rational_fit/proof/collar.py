"""(P2): a collar along the boundary, which bounds the Dirichlet form by that of a flat cylinder.

The collar is Ψ(s, d) = γ(s) + d·w(s) for 0 ≤ d ≤ δ, where w is an inward vector at each vertex and linear between.
If Ψ is one-to-one and the condition number of its Jacobian is at most K, it changes energies by a factor of at most K.
On a flat cylinder of depth δ, mode k has the energy k·coth kδ with a fixed far end, and k·tanh kδ with a free one.
"""

from dataclasses import dataclass

import numpy as np
from flint import acb, arb

from ....arithmetic.backends import BALLS
from ....arithmetic.convert import objects
from ....arithmetic.types import Array
from ....domains.validity.simplicity import BallSigns, first_contact, twice_the_area
from ....errors import ConvergenceError
from ..geometry.sides import Sides

# The depths that are tried. Each collar is proved for itself, so soundness depends on none of these numbers.
# A deep collar is better for low modes, and a shallow one has the smaller K, so several are kept.
_GREATEST_DEPTH = 0.8  # a little under 1, which is the largest inradius at perimeter 2π
_DEPTH_RATIO = 0.75
_DEPTHS_TRIED = 80  # down to 1e-10
_COLLARS_KEPT = 8  # a factor of 7.5 in depth
_REACH = 2  # in depths, to either side of a vertex: a normal that turns over less would fold the collar


@dataclass(frozen=True)
class Collar:
    """One that is proved to be one-to-one."""

    depth: arb  # δ
    stretch: arb  # K
    across: Array  # w at the vertices, in doubles that are taken as exact

    def energy(self, square: arb, slope_square: arb) -> arb:
        """(P2): a(r, r) ≤ K(‖r‖‖r′‖ + ‖r‖²/δ), from upper bounds of ‖r‖² and ‖r′‖², as k·coth kδ ≤ k + 1/δ."""
        return self.stretch * ((square * slope_square).sqrt() + square / self.depth)

    def inverse_beyond(self, modes: int) -> arb:
        """(P2): Λ⁻¹ ≤ τ_M = K·coth((M + 1)δ)/(M + 1) on functions without the modes up to M. τ₀ bounds 1/σ_1."""
        lowest = modes + 1
        return self.stretch * (lowest * self.depth).coth() / lowest


class Collars:
    """Several collars of one polygon, the deepest first. Each bound is the best that one of them gives."""

    def __init__(self, sides: Sides) -> None:
        self.proved: list[Collar] = []
        for depth in (_GREATEST_DEPTH * _DEPTH_RATIO ** np.arange(_DEPTHS_TRIED)).tolist():
            found = (_collar_of(sides, across, arb(depth)) for across in _inward_vectors(sides, depth))
            if best := min(filter(None, found), key=lambda collar: collar.stretch, default=None):
                self.proved.append(best)
            if len(self.proved) == _COLLARS_KEPT:
                break
        if not self.proved:
            raise ConvergenceError("the polygon is too thin somewhere for its error to be bounded: widen it")

    def energies(self, squares: Array, slope_squares: Array) -> Array:
        """Exact upper bounds of a(r, r) for some functions r, from upper bounds of each ‖r‖² and ‖r′‖²."""
        return objects(self._energy(arb(square), arb(of_slope)) for square, of_slope in zip(squares, slope_squares))

    def _energy(self, square: arb, slope_square: arb) -> arb:
        return min(collar.energy(square, slope_square).upper() for collar in self.proved)

    def inverse_beyond(self, modes: int) -> arb:
        """An exact upper bound of τ_M."""
        return min(collar.inverse_beyond(modes).upper() for collar in self.proved)


def _inward_vectors(sides: Sides, depth: float) -> list[Array]:
    """The bisectors. Beside a short side those soon cross, so then also the mean normals over a longer stretch."""
    reach = _REACH * depth
    if sides.length.min() >= reach:  # the two are the same
        return [sides.bisectors]
    starts = sides.start.astype(float)
    after, before = (np.interp(starts + step, starts, sides.vertices, period=2 * np.pi) for step in (reach, -reach))
    return [sides.bisectors, 1j * sides.sign * np.exp(1j * np.angle(after - before))]


def _collar_of(sides: Sides, vectors: Array, depth: arb) -> Collar | None:
    """None unless Ψ is proved to be one-to-one: it is so locally, and its inner boundary is simple and not reversed."""
    across = BALLS.array(vectors)
    stretch = _stretch(sides, across, depth)
    if stretch is None:
        return None
    inner_boundary = (sides.vertex_balls + across * depth).tolist()
    if first_contact(inner_boundary, BallSigns(inner_boundary)) is not None:
        return None
    if not twice_the_area(inner_boundary) > 0:
        return None
    return Collar(depth, stretch, vectors)


def _stretch(sides: Sides, across: Array, depth: arb) -> arb | None:
    """An upper bound of K, or None unless the Jacobian is proved to keep its orientation.

    K + 1/K is the Jacobian's squared Frobenius norm over its determinant. On the quadrilateral beside one side that is
    a convex function over an affine one, so it is largest at one of the four corners.
    """
    largest = arb(2)  # K + 1/K is never less
    for side in range(sides.count):
        for in_s, in_d in _jacobians_at_corners(sides, side, across, depth):
            determinant = sides.sign * (in_s.conjugate() * in_d).imag
            if not determinant > 0:
                return None
            squared_norm = abs(in_s) ** 2 + abs(in_d) ** 2
            largest = largest.max((squared_norm / determinant).upper())
    discriminant = (largest**2 - 4).abs_upper()
    return ((largest + discriminant.sqrt()) / 2).upper()  # the larger root of K + 1/K = largest


def _jacobians_at_corners(sides: Sides, side: int, across: Array, depth: arb) -> list[tuple[acb, acb]]:
    """∂Ψ/∂s and ∂Ψ/∂d, at both ends of a side and at the depths 0 and δ."""
    first = across[side]
    last = across[(side + 1) % sides.count]
    on_boundary = sides.tangent_balls[side]
    at_depth = on_boundary + (last - first) * depth / sides.length_balls[side]
    return [(in_s, in_d) for in_s in (on_boundary, at_depth) for in_d in (first, last)]
