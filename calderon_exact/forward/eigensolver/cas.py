"""Real functions in the orthonormal basis cas kt = cos kt + sin kt, for k = −K…K. Each function is a row."""

from collections.abc import Sequence

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import Arithmetic, reals
from ...arithmetic.types import Array


def basis_rows(wavenumbers: Sequence[int], modes: int) -> Array:
    """The functions cas kt for these k, in doubles, with K = `modes`."""
    return np.eye(2 * modes + 1)[modes + np.array(wavenumbers)]


def to_values(ar: Arithmetic, rows: Array, count: int) -> Array:
    """The functions on a grid of `count` points."""
    values = fourier.synthesize(ar, ar.array(rows), count)
    return ar.real(values) + ar.imag(values)


def from_series(ar: Arithmetic, series: Array) -> Array:
    """The rows of real functions, from their complex Fourier series."""
    return ar.real(series) - ar.imag(series)


def padded(ar: Arithmetic, rows: Array, modes: int) -> Array:
    """Real rows in the arithmetic, truncated or padded with zeros to K = `modes`."""
    return reals(ar, fourier.resize(ar, ar.array(rows), modes))


def multiplication_matrix(ar: Arithmetic, series: Array, modes: int) -> Array:
    """The dense matrix of multiplication by the real function with this Fourier series.

    Since cas kt · cas jt = cos (k − j)t + sin (k + j)t, it is a Toeplitz matrix minus a Hankel matrix.
    """
    top = 2 * modes  # the largest |k ± j|
    series = fourier.resize(ar, series, top)
    k = fourier.wavenumbers(modes)
    toeplitz = ar.real(series)[top + k[:, None] - k]
    hankel = ar.imag(series)[top + k[:, None] + k]
    return toeplitz - hankel
