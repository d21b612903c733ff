"""Where a polynomial has no zeros, proved by the Schur–Cohn test in ball arithmetic.

The test needs no isolation of the zeros, so multiple ones, as in Φ′ = (1 + εz)², cost nothing extra. Every width that
is returned has passed it. The constants below decide only how near to the largest that width is, and how soon.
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

_PRECISIONS = (128, 512, 4096)  # each step of the test loses bits, most of all next to a multiple zero
_GUESS_BITS = 64
_CLEAR_OF_CIRCLE = 1e-9  # a zero in doubles that is nearer than this says nothing of the width
_GUESS_SHARE = 0.999  # of the guessed width, that is tried first
_NEARLY_LARGEST = 1.02  # a grid is in inverse proportion to the width, so two percent do not matter
_BISECTED = 1.01  # bisection stops at this ratio of its two ends, for the same reason
_TINY = 1e-300  # below this, the nearest zero is beyond the range of doubles


def _schur_cohn(coefficients: list[acb]) -> bool | None:
    """Whether there is no zero in the closed unit disk; None if the balls are too wide to tell."""
    while len(coefficients) > 1:
        ratio = coefficients[-1] / coefficients[0].conjugate()
        if not abs(ratio) < 1:
            return False if abs(ratio) >= 1 else None
        # By Rouché's theorem this keeps the count of zeros in the disk, and it lowers the degree.
        reflected = [c.conjugate() for c in reversed(coefficients)]
        coefficients = [c - ratio * mirror for c, mirror in zip(coefficients[:-1], reflected)]
    return None if coefficients[0].contains(0) else True


def is_zero_free(coefficients: Sequence[Expr], log_radius: float) -> bool:
    """True only if it is proved that there is no zero in |w| ≤ exp(log_radius)."""
    for bits in _PRECISIONS:
        with precision(bits):
            verdict = _schur_cohn([ball(c) * (k * arb(log_radius)).exp() for k, c in enumerate(coefficients)])
        if verdict is not None:
            return verdict
    return False


def nearest_zero(coefficients: Sequence[Expr]) -> complex:
    """The zero of least modulus, roughly. It serves for guesses and messages, never for a decision."""
    with precision(_GUESS_BITS):
        values = [ball(c) for c in coefficients]
        if values[0].contains(0):
            return 0j
        ratios = [c / values[0] for c in values]
        # By Fujiwara's bound the reciprocals of the zeros are at most twice this, so scaling by it suits doubles.
        sizes = [ratio.abs_upper().root(k).mid() for k, ratio in enumerate(ratios) if k and ratio != 0]
        scale = max((size for size in sizes if size.is_finite()), default=arb(0))
        if not scale > _TINY:
            return complex(math.inf)
        reciprocals = np.roots([complex(ratio / scale**k) for k, ratio in enumerate(ratios)])
        return complex(1 / (acb(complex(max(reciprocals, key=abs))) * scale))


def zero_free_width(coefficients: Sequence[Expr]) -> float:
    """A number ρ > 0, close to the largest, with no zero in |w| ≤ e^ρ; or 0 if a zero is in the closed unit disk."""
    distance = abs(nearest_zero(coefficients))
    if distance > 1 + _CLEAR_OF_CIRCLE:
        guess = min(_GUESS_SHARE * math.log(distance), FAR)
        is_proved = is_zero_free(coefficients, guess)
        if is_proved and (guess == FAR or not is_zero_free(coefficients, _NEARLY_LARGEST * guess)):
            return guess
    return _bisected_width(coefficients) if is_zero_free(coefficients, TOUCHING) else 0


def _bisected_width(coefficients: Sequence[Expr]) -> float:
    """In the logarithm of the width, which may have any size."""
    proved, failed = TOUCHING, FAR
    while failed > _BISECTED * proved:
        middle = math.sqrt(proved * failed)
        if is_zero_free(coefficients, middle):
            proved = middle
        else:
            failed = middle
    return proved
