"""The proof that a basis is holomorphic in the domain, so that the real part of a fit is harmonic there."""

import numpy as np
from flint import acb, arb

from ....arithmetic.backends import BALLS
from ....domains.validity.simplicity import BallSigns, meet
from ....errors import ConvergenceError
from ..basis import Basis
from ..geometry.sides import Sides

_WINDING_TOLERANCE = 0.25  # a winding number is whole, so any tolerance below 1 is sound


def require_holomorphic(sides: Sides, basis: Basis) -> None:
    """Prove that no pole lies in the closed domain, and that a branch cut meets it only at its own vertex."""
    poles = sides.vertex_balls[basis.pole_vertex] + BALLS.array(basis.pole_offset)
    ends_of_cuts = sides.vertex_balls[basis.power_vertex] + BALLS.array(basis.power_cut)
    if not all(_is_outside(sides, point) for point in (*poles, *ends_of_cuts)):
        raise ConvergenceError("a pole of the fit could not be shown to lie outside the polygon: widen its gaps")
    for vertex, end in zip(basis.power_vertex.tolist(), ends_of_cuts):
        if _may_meet_a_side(sides, vertex, end):
            raise ConvergenceError(
                "a branch cut of the fit could not be shown to lie outside the polygon: widen its gaps"
            )


def _is_outside(sides: Sides, point: acb) -> bool:
    """Outside the closed domain, by the winding number. True is a proof."""
    to_vertices = sides.vertex_balls - point
    ratios = np.roll(to_vertices, -1) / to_vertices
    winding_number = sum((ratio.arg() for ratio in ratios), arb(0)) / (2 * arb.pi())
    expected = 0 if sides.sign > 0 else 1
    return bool(abs(winding_number - expected) < _WINDING_TOLERANCE)


def _may_meet_a_side(sides: Sides, vertex: int, end: acb) -> bool:
    """For the segment from a vertex to a point outside the domain. False is a proof.

    The vertex's own two sides need no test. If the segment meets no other, it could leave the boundary along one of
    them only at the next vertex, which lies on another side.
    """
    signs = BallSigns([*sides.vertex_balls, end])
    index_of_end = sides.count
    for first in range(sides.count):
        last = (first + 1) % sides.count
        if vertex not in (first, last) and meet(signs, vertex, index_of_end, first, last):
            return True
    return False
