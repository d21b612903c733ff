"""A polynomial and its inverse, in mpmath. Coefficients run from the highest power down."""

from collections.abc import Sequence

import numpy as np
from mpmath import mp, mpf

from ...arithmetic.types import Mp
from ...errors import ConvergenceError, InputError
from .ellipse_map import Image
from .interface import ROUNDING

_NEGLIGIBLE = 1e-100  # a smaller relative coefficient would overflow numpy's companion matrix, and moves no root nearby
_SEED_RADIUS = 1.001  # roots in doubles are off by less than this, unless several coincide on the circle
_SAME_ROOT = 1e-6  # a double root is found to only half the digits
_MOST_NEWTON_STEPS = 200  # at a double root each gains only one bit
_HORNER_ULPS = 16  # for each term: the rounding of complex Horner's rule, with a margin of about four


def horner(coefficients: Sequence[Mp], w: Mp) -> Image:
    """mpmath's `polyval` changes the order of its coefficients in release 1.4."""
    value = slope = mp.zero
    for coefficient in coefficients:
        slope = slope * w + value
        value = value * w + coefficient
    return Image(value, slope)


def preimage(coefficients: Sequence[Mp], z: Mp) -> Mp | None:
    """The w in the closed unit disk that the polynomial takes to z, or None."""
    equation = [*coefficients[:-1], coefficients[-1] - z]
    size: mpf = max(abs(c) for c in equation)
    seeds = np.roots([complex(c / size) if abs(c) > _NEGLIGIBLE * size else 0 for c in equation])
    roots = [_polished(equation, mp.mpc(complex(seed))) for seed in seeds if abs(seed) < _SEED_RADIUS]
    inside = [w / max(abs(w), mpf(1)) for w in roots if abs(w) <= 1 + ROUNDING]
    if any(abs(w - inside[0]) > _SAME_ROOT for w in inside):
        raise InputError(f"the point {mp.nstr(z, 8)} lies on several sheets, so it has no single preimage")
    return inside[0] if inside else None


def _polished(equation: Sequence[Mp], w: Mp) -> Mp:
    """By Newton's method, until the value is no more than its own rounding."""
    moduli = [abs(c) for c in equation]
    for _ in range(_MOST_NEWTON_STEPS):
        value, slope = horner(equation, w)
        rounding = _HORNER_ULPS * len(equation) * mp.eps * horner(moduli, max(abs(w), mp.one)).value
        if abs(value) <= rounding:
            return w
        w -= value / slope if slope else mp.sqrt(mp.eps)
    raise ConvergenceError("the map could not be inverted at this point: move it further inside the domain")
