"""The direct formula dγ/ds = (de₁/ds)·exp(−u − Hu), with u = log|de₁/ds|. docs/reconstruction.md derives it."""

import numpy as np

from ..arithmetic import fourier
from ..arithmetic.types import Series
from ..errors import ConvergenceError
from .data import Data
from .identities import divisors
from .subspace import Extension

# The grid. Modes beyond 4N alias into the 2N that are kept, and they are far below those that the matrix lacks.
_POINTS_PER_MODE = 6
_LEAST_POINTS = 256  # the logarithm has a long series even if N is small
_ABSURD = 1e6  # at perimeter 2π no true coefficient exceeds 1; merely poor results are returned, with their error


def direct_series(data: Data, extension: Extension) -> Series:
    """γ̂_n at perimeter 2π for |n| ≤ 2N. Beyond N they only show the size of the tail."""
    ar = data.ar
    count = fourier.grid_size(max(_POINTS_PER_MODE * data.modes, _LEAST_POINTS))
    first_basis_function = extension.extend(ar.array(np.eye(1, data.modes)))[0]
    velocity = ar.mid(fourier.synthesize(ar, fourier.derivative(ar, first_basis_function), count))

    u = fourier.analyze(ar, ar.log(ar.abs(velocity)))
    log_derivative = fourier.synthesize(ar, ar.mid(u + _hilbert_transform(data, u)), count)
    tangent = velocity * ar.exp(-log_derivative)

    series = fourier.antiderivative(ar, fourier.analyze(ar, tangent, 2 * data.modes))
    if not ar.largest(series) < _ABSURD:
        raise ConvergenceError("the direct formula breaks down on this matrix: give more modes, or check the matrix")
    return fourier.upright(ar, series)


def _hilbert_transform(data: Data, series: Series) -> Series:
    """By the matrix for the modes that it has, and as on the disk, by sign(n), beyond them."""
    zero = fourier.degree(series)
    known = slice(zero - data.modes, zero + data.modes + 1)
    transform = series * np.sign(fourier.wavenumbers(zero))
    transform[known] = data.ar.matmul(data.matrix, series[known, None])[:, 0] / divisors(data.matrix)
    transform[zero] = data.ar.number(0)
    return transform
