"""The Steklov problem A x = σ T x in the real orthonormal basis cas kt = cos kt + sin kt, k = −K…K.

A is the Dirichlet form and T multiplies by the speed. Since cas kt · cas jt = cos (k−j)t + sin (k+j)t, T is a Toeplitz
plus a Hankel matrix, and it is applied by convolution. Vectors are rows.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, Convolver, reals
from ...arithmetic.types import Array, Series


@dataclass(frozen=True)
class Pencil:
    """`stiffness` applies A to rows; `speed` is the speed's Fourier series."""

    ar: Arithmetic
    stiffness: Callable[[Array], Array]
    speed: Array

    @cached_property
    def _by_real_part(self) -> Convolver:
        return self.ar.convolver(self.ar.real(self.speed))

    @cached_property
    def _by_imaginary_part(self) -> Convolver:
        return self.ar.convolver(self.ar.imag(self.speed))

    def own_modes(self, rows: Array) -> slice:
        """Where the modes of these rows lie in their product with the speed."""
        return slice(fourier.degree(self.speed), fourier.degree(self.speed) + rows.shape[1])

    def whole_mass(self, rows: Array, kept: slice = slice(None)) -> Array:
        """T applied to rows, with all the modes that the product has."""
        return self._by_real_part(rows, kept) - self._by_imaginary_part(rows[:, ::-1], kept)

    def mass(self, rows: Array) -> Array:
        """T applied to rows, cut to their modes."""
        return self.whole_mass(rows, self.own_modes(rows))


class Sector(NamedTuple):
    """The cosines (sign 1) or sines (sign −1) of the modes first, first + stride, …: a class of an even speed."""

    sign: int
    first: int
    stride: int

    def reduced(self, rows: Array) -> Array:
        """Orthonormal coordinates of the part of rows in doubles that lies in it."""
        part = ((rows + self.sign * rows[:, ::-1]) / 2**0.5)[:, fourier.degree(rows) + self.first :: self.stride]
        part[:, 0] /= 1 if self.first else 2**0.5
        return part

    def expanded(self, rows: Array, modes: int) -> Array:
        """The inverse of `reduced`."""
        full = np.zeros((len(rows), 2 * modes + 1))
        full[:, modes + self.first :: self.stride] = rows / 2**0.5
        full[:, modes] /= 2**0.5
        return full + self.sign * full[:, ::-1]


@dataclass(frozen=True)
class SectorPencil(Pencil):
    """The same on the coordinates of one sector. `speed` has every `stride`-th mode."""

    sector: Sector = Sector(1, 0, 1)

    def own_modes(self, rows: Array) -> slice:
        return slice(0, rows.shape[1])

    def whole_mass(self, rows: Array, kept: slice = slice(None)) -> Array:
        (sign, first, stride), root = self.sector, (self.ar.number(2) ** 0.5).real
        middle = rows[:, :1] * root if first == 0 else rows[:, : first // stride] * 0
        outer = rows[:, 1:] if first == 0 else rows
        unfolded = np.hstack([outer[:, ::-1] * sign, middle, outer])
        start = unfolded.shape[1] - rows.shape[1] + fourier.degree(self.speed)
        product = self._by_real_part(unfolded, slice(start, kept.stop and start + kept.stop))
        product[:, 0] /= 1 if first else root
        return product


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
