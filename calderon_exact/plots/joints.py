"""The points of a boundary at which a flux may jump, and whether it is infinite beside them.

The angle and the conditions say where a flux can be infinite, but the data decide: u = xy is smooth at the re-entrant
corner of the L-shape, and a kink in the data gives a logarithm on a straight side. So the flux itself is examined.
"""

from typing import NamedTuple

import numpy as np

from ..arithmetic.types import Array
from ..domains.locate import Places
from ..forward.solve import Solution
from ..verify.measure.corners import Corner, corners_of

# Distances from a joint in t, as shares of the room to the next. Tuned: at the first, the smooth part of a flux has
# all but settled; at the last, the flux still has about five digits. Their ratios are equal, so a flux like d^(β−1)
# changes 100^(1−β) times as much in the second step as in the first, and a logarithm changes equally in both.
_PROBES = (1e-4, 1e-6, 1e-8)
_LEAST_ROOM = 1e-4  # in t, so that the nearest probe is well clear of the joint's rounding
_LOGARITHM_RATIO = 0.5  # of the two changes: a logarithm has 1, and a smooth flux has 0.01
_EXPONENT_ROUNDING = 1e-9  # far above that of an angle


class Joint(NamedTuple):
    """Where two stretches of a boundary curve meet.

    `before` and `after` hold the signs of an infinite flux on those sides: one for the real part, and one for the
    imaginary part. They are 0 where it is not seen to be infinite.
    """

    part: int
    t: float
    is_marked: bool  # whether it is a corner, or two places meet there
    before: Array
    after: Array

    @property
    def is_infinite(self) -> bool:
        return bool(self.before.any() or self.after.any())


def joints_of(u: Solution) -> list[Joint]:
    """In the order of the curves, and of t on each."""
    layout = u.layout
    each_its_own_place = range(len(layout.stretches))
    corners = corners_of(u.domain, layout.stretches, layout.kinds, each_its_own_place)
    marked = corners_of(u.domain, layout.stretches, layout.kinds, layout.owners)
    joints = []
    for corner in corners:
        before, after = _infinite_signs(u, corner, _room(corner, corners))
        joints.append(Joint(corner.part, corner.t, corner in marked, before, after))
    return joints


def _room(corner: Corner, corners: list[Corner]) -> float:
    """The distance in t to the nearest other joint of its curve, but at most 1."""
    others = np.array([other.t for other in corners if other.part == corner.part and other is not corner])
    offsets = (others - corner.t + np.pi) % (2 * np.pi) - np.pi
    return max(np.abs(offsets).min(initial=1), _LEAST_ROOM)


def _infinite_signs(u: Solution, corner: Corner, room: float) -> Array:
    """A row for each side of the joint, and a column for the real and for the imaginary part."""
    fluxes = []
    error = 0.0
    for share in _PROBES:
        t = (corner.t + np.array([-1, 1]) * share * room) % (2 * np.pi)
        flux = u.flux_at(Places(np.full(len(t), corner.part), t))
        values = np.asarray(flux)
        fluxes.append(np.column_stack([values.real, values.imag]))
        error = max(error, float(flux.error))

    first_change, last_change = np.diff(fluxes, axis=0)
    # At a blunt convex corner a flux converges so slowly that it resembles a logarithm. There its changes must grow.
    favours_a_limit = corner.exponent > 1 + _EXPONENT_ROUNDING
    least_ratio = 1 if favours_a_limit else _LOGARITHM_RATIO
    keeps_changing = np.abs(last_change) > least_ratio * np.abs(first_change)
    is_above_error = np.abs(last_change) > 2 * error
    return np.where(keeps_changing & is_above_error, np.sign(last_change), 0)
