"""How far the direct formula's curve is from the true one, judged from the matrix alone."""

from typing import Any

import numpy as np

from ..arithmetic import fourier
from ..arithmetic.backends import rescaled
from ..arithmetic.convert import to_mpmath
from ..arithmetic.types import Array
from . import identities
from .data import Data


def signs(data: Data, series: Array) -> dict[str, Any]:
    """Four signs of error at perimeter 2π, from the direct formula's series of 2N modes."""
    ar, top = data.ar, data.modes

    def total(values: Array) -> Any:
        rounded, scale = rescaled(ar, ar.mid(values))
        return to_mpmath(scale) * np.abs(rounded).sum()

    kept = fourier.resize(ar, series, top)
    velocity = fourier.synthesize(ar, fourier.derivative(ar, kept), fourier.grid_size(4 * top + 1))
    wobble = fourier.analyze(ar, velocity * ar.conj(velocity) - 1, 2 * top)
    n = np.abs(fourier.wavenumbers(2 * top))
    excess = ar.largest(identities.square_diagonal(ar, data.matrix, np.array([1])) - 1)
    height = abs(complex(data.matrix[top + 1, top + 1]))
    return {
        "tail": total(series[n > top]),
        "speed": total(wobble / np.maximum(n, 1)),
        "beyond": max(excess + data.size_error - 16 * height * data.noise, 0) ** 0.5,
        "noise": data.noise * height + 16 * top * to_mpmath(2) ** -ar.bits,
    }


def direct_error(data: Data, series: Array) -> Any:
    """An estimate of max_s |γ − γ_true| at perimeter 2π that errs on the large side."""
    found = signs(data, series)
    return 3 * (found["tail"] + found["speed"]) + 2 * found["beyond"] + 20 * found["noise"] + 8 * data.size_error
