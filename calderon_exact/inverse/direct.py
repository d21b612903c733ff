"""The direct formula dγ/ds = (de₁/ds)·exp(−u − Hu), with u = log|de₁/ds|. docs/reconstruction.md derives it."""

import numpy as np

from ..arithmetic import fourier
from ..arithmetic.types import Array
from ..errors import ConvergenceError
from .data import Data
from .identities import divisors
from .subspace import Extension


def direct_series(data: Data, extension: Extension) -> Array:
    """γ̂_n at perimeter 2π for |n| ≤ 2N. Beyond N they only show the size of the tail."""
    ar, top = data.ar, data.modes
    size = fourier.grid_size(max(6 * top, 256))
    first = extension.extend(ar.array(np.eye(1, top)))[0]
    velocity = ar.mid(fourier.synthesize(ar, fourier.derivative(ar, first), size))
    u = fourier.analyze(ar, ar.log(ar.abs(velocity)))
    middle = fourier.degree(u)
    hu = u * np.sign(fourier.wavenumbers(middle))
    inside = slice(middle - top, middle + top + 1)
    hu[inside] = ar.matmul(data.matrix, u[inside, None])[:, 0] / divisors(data.matrix)
    hu[middle] = ar.number(0)
    tangent = velocity * ar.exp(-fourier.synthesize(ar, ar.mid(u + hu), size))
    series = fourier.antiderivative(ar, fourier.analyze(ar, tangent, 2 * top))
    if not ar.largest(series) < 1e6:
        raise ConvergenceError("the direct formula breaks down on this matrix: give more modes, or check the matrix")
    return fourier.upright(ar, series)
