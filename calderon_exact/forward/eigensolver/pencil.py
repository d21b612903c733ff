"""The Steklov problem A x = σ T x in the real orthonormal basis cas kt = cos kt + sin kt, k = −K…K.

A is the Dirichlet form and T multiplies by the speed. Since cas kt · cas jt = cos (k−j)t + sin (k+j)t, T is a Toeplitz
plus a Hankel matrix, and it is applied by convolution. Vectors are rows.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, reals
from ...arithmetic.types import Array, Series


@dataclass(frozen=True)
class Pencil:
    """`stiffness` applies A to rows; `speed` is the speed's Fourier series."""

    ar: Arithmetic
    stiffness: Callable[[Array], Array]
    speed: Array
    is_even: bool = False

    def whole_mass(self, rows: Array) -> Array:
        """T applied to rows, with all the modes that the product has."""
        product = self.ar.convolve(rows, self.ar.real(self.speed))
        return product if self.is_even else product - self.ar.convolve(rows[:, ::-1], self.ar.imag(self.speed))

    def mass(self, rows: Array) -> Array:
        """T applied to rows, cut to their modes."""
        return centre(self.whole_mass(rows), fourier.degree(rows))


@dataclass(frozen=True)
class JoinedPencil(Pencil):
    """For a boundary of several curves. A row holds the modes of each in turn; `speeds` has a series for each."""

    speeds: tuple[Series, ...] = ()
    ends: tuple[int, ...] = ()

    def mass(self, rows: Array) -> Array:
        blocks = zip(self.speeds, np.split(rows, self.ends, axis=1))
        return np.hstack([Pencil(self.ar, self.stiffness, speed).mass(block) for speed, block in blocks])


@dataclass(frozen=True)
class Eigenfunctions:
    """Rows for each boundary curve. The sign of each function makes its largest coefficient positive."""

    blocks: tuple[Array, ...]

    def __call__(self, count: int, part: int) -> Array:
        rows = np.hstack(self.blocks)
        leading = np.take_along_axis(rows, np.abs(rows).round(6).argmax(axis=1)[:, None], axis=1)
        return to_values(DOUBLES, self.blocks[part], count) * np.sign(leading)


def centre(rows: Array, modes: int) -> Array:
    """A view of the modes −modes…modes."""
    return rows[..., fourier.degree(rows) - modes : fourier.degree(rows) + modes + 1]


def multiplication_matrix(ar: Arithmetic, series: Array, modes: int) -> Array:
    """The dense matrix of multiplication by the real function with this Fourier series."""
    series = fourier.resize(ar, series, 2 * modes)
    k = fourier.wavenumbers(modes)
    return ar.real(series)[k[:, None] - k + 2 * modes] - ar.imag(series)[k[:, None] + k + 2 * modes]


def to_values(ar: Arithmetic, rows: Array, count: int) -> Array:
    """The functions on a grid."""
    values = fourier.synthesize(ar, ar.array(rows), count)
    return ar.real(values) + ar.imag(values)


def from_series(ar: Arithmetic, series: Array) -> Array:
    """The rows of real functions, from their Fourier series."""
    return ar.real(series) - ar.imag(series)


def padded(ar: Arithmetic, rows: Array, modes: int) -> Array:
    """Real rows in the arithmetic, cut or padded to `modes`."""
    return reals(ar, fourier.resize(ar, ar.array(rows), modes))
