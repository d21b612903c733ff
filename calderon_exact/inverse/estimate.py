"""How far the direct formula's curve is from the true one, judged from the matrix alone."""

from typing import NamedTuple

import numpy as np
from mpmath import mpf

from ..arithmetic import fourier
from ..arithmetic.backends import Arithmetic, rescaled
from ..arithmetic.convert import to_mpmath
from ..arithmetic.types import Array, Error, Series
from . import identities
from .data import Data

_ULPS_PER_MODE = 16  # the rounding of the formula's transforms, summed over the series
_NOISE_IN_SQUARE = 16  # times λ_11 and the noise: so much of an excess in row 1 of H² is put down to the data's error


class Indicators(NamedTuple):
    """Signs of error in the curve at perimeter 2π."""

    tail: Error  # the formula's modes beyond N, which the result lacks
    uneven_speed: Error  # how far points have slid along the curve, since |γ′| is not 1
    beyond_the_matrix: Error  # the part of row 1 that H² = I shows to lie beyond the truncation
    noise: Error  # of the data, and from rounding
    perimeter: Error  # relative, if it was inferred


# Tuned on random domains, so that the estimate errs on the large side. docs/performance.md has the overshoot, and
# `make soak` searches for a shortfall.
_WEIGHTS = Indicators(tail=3, uneven_speed=3, beyond_the_matrix=2, noise=20, perimeter=8)


def direct_error(data: Data, series: Series) -> Error:
    """An estimate of max_s |γ − γ_true| at perimeter 2π, from the direct formula's series of 2N modes."""
    return sum(weight * indicator for weight, indicator in zip(_WEIGHTS, _indicators(data, series)))


def _indicators(data: Data, series: Series) -> Indicators:
    ar = data.ar
    top = data.modes
    orders = np.abs(fourier.wavenumbers(2 * top))

    kept = fourier.resize(ar, series, top)
    velocity = fourier.synthesize(ar, fourier.derivative(ar, kept), fourier.grid_size(4 * top + 1))
    speed_defect = fourier.analyze(ar, velocity * ar.conj(velocity) - 1, 2 * top)

    first_entry = abs(complex(data.matrix[top + 1, top + 1]))  # λ_11, which is large for a thin shape
    excess = ar.largest(identities.square_diagonal(ar, data.matrix, np.array([1])) - 1)
    unexplained: mpf = excess + data.size_error - _NOISE_IN_SQUARE * first_entry * data.noise

    return Indicators(
        tail=_sum_of_moduli(ar, series[orders > top]),
        uneven_speed=_sum_of_moduli(ar, speed_defect / np.maximum(orders, 1)),
        beyond_the_matrix=max(unexplained, mpf(0)) ** 0.5,  # H² holds the squares of the entries
        noise=data.noise * first_entry + _ULPS_PER_MODE * top * mpf(2) ** -ar.bits,
        perimeter=data.size_error,
    )


def _sum_of_moduli(ar: Arithmetic, values: Array) -> mpf:
    rounded, scale = rescaled(ar, ar.mid(values))
    return to_mpmath(scale) * np.abs(rounded).sum()
