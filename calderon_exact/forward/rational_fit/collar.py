"""(P2): a collar along the boundary, which bounds the Dirichlet form by that of a flat cylinder."""

from dataclasses import dataclass

import numpy as np
from flint import arb

from ...arithmetic.backends import BALLS
from ...domains.validity.simplicity import BallSigns, first_contact, twice_the_area
from ...errors import ConvergenceError
from .sides import Sides


@dataclass(frozen=True)
class Collar:
    """Ψ(s, d) = γ(s) + d·w(s) is one-to-one for 0 ≤ d ≤ depth, and its condition number is at most `stretch`."""

    depth: arb
    stretch: arb

    def energy(self, square: arb, slope_square: arb) -> arb:
        """An upper bound of a(r, r), from upper bounds of ‖r‖² and ‖r′‖²."""
        return self.stretch * ((square * slope_square).sqrt() + square / self.depth)

    def inverse_beyond(self, modes: int) -> arb:
        """An upper bound of Λ⁻¹ on functions without the modes up to `modes`. For 0 it is one of 1/σ_1."""
        return self.stretch * ((modes + 1) * self.depth).coth() / (modes + 1)


def collar_of(sides: Sides, depth: float) -> Collar | None:
    """None unless it is proved to be one."""
    across = BALLS.array(sides.bisectors)
    inner = (sides.balls + across * arb(depth)).tolist()
    worst = arb(2)
    for k, (tangent, length) in enumerate(zip(sides.tangents, sides.lengths)):
        ends = across[k], across[(k + 1) % sides.count]
        for along in (tangent, tangent + (ends[1] - ends[0]) * arb(depth) / length):
            for end in ends:  # K + 1/K is a convex function over an affine one, so it is largest at a corner
                determinant = sides.sign * (along.conjugate() * end).imag
                if not determinant > 0:
                    return None
                worst = worst.max(((abs(along) ** 2 + abs(end) ** 2) / determinant).upper())
    if first_contact(inner, BallSigns(inner)) or not twice_the_area(inner) > 0:
        return None
    return Collar(arb(depth), ((worst + (worst**2 - 4).abs_upper().sqrt()) / 2).upper())


def collars(sides: Sides) -> list[Collar]:
    """Some to choose from, the deepest first."""
    found: list[Collar] = []
    for depth in 0.8 * 0.75 ** np.arange(80):
        found += filter(None, [collar_of(sides, float(depth))])
        if len(found) == 8:
            break
    if not found:
        raise ConvergenceError("the polygon is too thin somewhere for its error to be bounded: widen it")
    return found
