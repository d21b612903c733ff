"""Where a polynomial has no zeros, proved by the Schur–Cohn test in ball arithmetic.

The test needs no isolation of the zeros, so multiple ones, as in Φ′ = (1 + εz)², cost nothing extra.
"""

import math
from collections.abc import Sequence

import numpy as np
from flint import acb, arb
from sympy import Expr

from ...arithmetic.precision import precision
from ...expressions.enclosures import ball

TOUCHING = 1e-60  # a zero whose log-modulus is below this counts as lying on the unit circle
FAR = 64.0  # a wider strip than this saves no work


def _schur_cohn(coefficients: list[acb]) -> bool | None:
    """Whether there is no zero in the closed unit disk; None if the balls are too wide to tell."""
    while len(coefficients) > 1:
        ratio = coefficients[-1] / coefficients[0].conjugate()
        if not abs(ratio) < 1:
            return False if abs(ratio) >= 1 else None
        coefficients = [c - ratio * d.conjugate() for c, d in zip(coefficients[:-1], coefficients[::-1])]
    return None if coefficients[0].contains(0) else True


def is_zero_free(coefficients: Sequence[Expr], log_radius: float) -> bool:
    """True only if it is proved that there is no zero in |w| ≤ exp(log_radius)."""
    for bits in (128, 512, 4096):
        with precision(bits):
            verdict = _schur_cohn([ball(c) * (k * arb(log_radius)).exp() for k, c in enumerate(coefficients)])
        if verdict is not None:
            return verdict
    return False


def nearest_zero(coefficients: Sequence[Expr]) -> complex:
    """The zero of least modulus, roughly. It serves for guesses and messages, never for a decision."""
    with precision(64):
        values = [ball(c) for c in coefficients]
        if values[0].contains(0):
            return 0j
        sizes = [(abs(c / values[0]).abs_upper().root(k).mid()) for k, c in enumerate(values) if k and c != 0]
        scale = max((size for size in sizes if size.is_finite()), default=arb(0))
        if not scale > 1e-300:
            return complex(math.inf)
        reciprocals = np.roots([complex(c / values[0] / scale**k) for k, c in enumerate(values)])
        return complex(1 / (acb(complex(max(reciprocals, key=abs))) * scale))


def zero_free_width(coefficients: Sequence[Expr]) -> float:
    """A number ρ > 0, close to the largest, with no zero in |w| ≤ e^ρ; or 0 if a zero is in the closed unit disk."""
    guess = abs(nearest_zero(coefficients))
    width = min(0.999 * math.log(guess), FAR) if guess > 1 + 1e-9 else 0
    if width and is_zero_free(coefficients, width) and (width == FAR or not is_zero_free(coefficients, 1.02 * width)):
        return width
    if not is_zero_free(coefficients, TOUCHING):
        return 0
    low, high = TOUCHING, FAR
    while high > 1.01 * low:
        middle = math.sqrt(low * high)
        low, high = (middle, high) if is_zero_free(coefficients, middle) else (low, middle)
    return low
