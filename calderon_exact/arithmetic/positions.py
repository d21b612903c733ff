"""Positions that keep their digits far from the origin, and next to a corner or an interface.

A position is never rounded before a nearby one has been subtracted from it. Points are arrays of complex doubles or of
balls, whichever the arithmetic in use is.
"""

import numpy as np
from flint import acb, arb

from .. import limits
from .backends import BALLS, Arithmetic, doubles
from .convert import log10
from .precision import bits_for, precision
from .types import Array

UNIT_ROUNDOFF = 2.0**-53
NEAREST_BITS = 1100  # a distance below 2^−1100 of a domain's size is no double, and counts as none
POINT_BITS = NEAREST_BITS + bits_for(2 * limits.MAGNITUDE)  # that, for the smallest domain at the farthest place
_SHORT_DIGITS = 15  # a decimal of this length is the shortest that gives its double


def relative(ar: Arithmetic, points: Array, origin: acb) -> Array:
    """points − origin, rounded only after the subtraction."""
    if ar is BALLS or points.dtype == object:
        return ar.array(BALLS.mid(BALLS.array(points) - origin))
    high = complex(origin)
    return (points - high) - complex(origin - high)


def exact_difference(position: acb, origin: acb) -> acb:
    """position − origin, with all the bits that a point may need."""
    with precision(BALLS.bits + POINT_BITS):
        return (position - origin).mid()


def lost_bits(position: acb | arb, size: acb | arb) -> int:
    """The bits that a position spends on its distance from the origin, before any describe a figure of this size."""
    return bits_for(max(log10(position) - log10(size), 0))


def ambiguity(points: Array) -> Array:
    """How far each point may be from what was meant: a double stands for its binary value, or its shortest decimal."""
    if points.dtype == object:
        return np.zeros(len(points))
    values = doubles(points)
    return np.hypot(_ambiguity(values.real), _ambiguity(values.imag))


def _ambiguity(x: Array) -> Array:
    """Half a unit in the last place; but 0 for m/2^k with so few digits that it is its own shortest decimal."""
    size = np.abs(x)
    decimals = np.floor(_SHORT_DIGITS - np.log10(np.where(size > 0, size, 1)))
    is_short = (decimals >= 0) & (np.ldexp(size, decimals.astype(int)) % 1 == 0)
    return np.where(is_short, 0, np.spacing(size) / 2)


def reduced_angles(angles: Array) -> Array:
    """Real balls, less the whole turns that doubles could not hold. Those within two turns of 0 stay as they are."""
    turn = 2 * arb.pi()
    turns = [0 if abs(angle.mid()) < 2 * turn else (angle / turn).mid().floor() for angle in angles]
    return angles - np.array(turns, dtype=object) * turn
