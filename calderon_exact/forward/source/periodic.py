"""A real function on a periodic box, from its Fourier coefficients, at any points.

That is the non-uniform FFT of type 2 (Dutt and Rokhlin, 1993), with the Kaiser–Bessel kernel.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import fft
from scipy.special import i0

from ...arithmetic.types import Array

# With twice the points that the modes need, a kernel of 16 points errs by about 1e-15 of the largest mode's size.
_OVERSAMPLING = 2
_WIDTH = 16
_SHAPE = np.pi * _WIDTH * (1 - 0.5 / _OVERSAMPLING)  # the kernel's transform then ends where the first alias begins
_NEGLIGIBLE = 1e-18  # of the largest coefficient: rows and columns of smaller ones at the edge are dropped
_POINTS_AT_ONCE = 4096  # each takes _WIDTH² values; it bears only on the memory


@dataclass(frozen=True)
class Box:
    corner: complex
    lengths: tuple[float, float]

    def grid(self, counts: tuple[int, int]) -> Array:
        """Its nodes, with x along the first axis."""
        x, y = (length * np.arange(count) / count for length, count in zip(self.lengths, counts))
        return self.corner + x[:, None] + 1j * y


@dataclass(frozen=True)
class Periodic:
    """`coefficients[j, k]` belongs to the mode j − J in x and k ≥ 0 in y, where there are 2J + 1 rows."""

    box: Box
    coefficients: Array

    @classmethod
    def through(cls, box: Box, values: Array) -> Self:
        """The interpolant of values on a grid, without its Nyquist modes."""
        spectrum = fft.rfft2(values, norm="forward")
        top_x, top_y = ((count - 1) // 2 for count in values.shape)
        return cls(box, spectrum[np.arange(-top_x, top_x + 1), : top_y + 1])

    @property
    def modes(self) -> tuple[Array, Array]:
        """A column for x and a row for y."""
        rows, columns = self.coefficients.shape
        return np.arange(rows)[:, None] - rows // 2, np.arange(columns)[None]

    @property
    def wavenumbers(self) -> tuple[Array, Array]:
        in_x, in_y = (2 * np.pi * modes / length for modes, length in zip(self.modes, self.box.lengths))
        return in_x, in_y

    @property
    def mean(self) -> float:
        return float(self.coefficients[len(self.coefficients) // 2, 0].real)

    @property
    def size(self) -> float:
        """The sum of the moduli of all coefficients."""
        moduli = np.abs(self.coefficients)
        return float(2 * moduli.sum() - moduli[:, 0].sum())

    def times(self, factors: Array) -> "Periodic":
        """A Fourier multiplier."""
        return Periodic(self.box, self.coefficients * factors)

    def slopes(self) -> tuple["Periodic", "Periodic"]:
        in_x, in_y = self.wavenumbers
        return self.times(1j * in_x), self.times(1j * in_y)

    def potential(self) -> "Periodic":
        """U of mean 0, with −ΔU this function less its mean."""
        in_x, in_y = self.wavenumbers
        squares = in_x**2 + in_y**2
        return self.times(np.where(squares > 0, 1 / np.where(squares > 0, squares, 1), 0))._trimmed()

    def _trimmed(self) -> "Periodic":
        moduli = np.abs(self.coefficients)
        matters = moduli >= _NEGLIGIBLE * moduli.max()
        in_x, in_y = self.modes
        top_x = np.abs(in_x[matters.any(axis=1)]).max()
        top_y = in_y[0, matters.any(axis=0)].max()
        return Periodic(self.box, self.coefficients[np.abs(in_x[:, 0]) <= top_x, : top_y + 1])

    @property
    def fine_counts(self) -> tuple[int, int]:
        """Of a grid that holds the product of two such functions."""
        in_x, in_y = (fft.next_fast_len(_OVERSAMPLING * (2 * int(modes.max()) + _WIDTH), True) for modes in self.modes)
        return in_x, in_y

    def on_grid(self, counts: tuple[int, int]) -> Array:
        spectrum = np.zeros((counts[0], counts[1] // 2 + 1), complex)
        spectrum[self.modes[0][:, 0], : self.coefficients.shape[1]] = self.coefficients
        return fft.irfft2(spectrum, counts, norm="forward", overwrite_x=True)

    @cached_property
    def _deconvolved(self) -> Array:
        """On the fine grid, divided by the kernel's transform."""
        in_x, in_y = (_kernel_transform(modes / count) for modes, count in zip(self.modes, self.fine_counts))
        return self.times(1 / (in_x * in_y)).on_grid(self.fine_counts)

    def __call__(self, points: Array) -> Array:
        batches = np.array_split(points - self.box.corner, 1 + len(points) // _POINTS_AT_ONCE)
        return np.concatenate([self._from_corner(batch) for batch in batches])

    def _from_corner(self, points: Array) -> Array:
        grid = self._deconvolved
        rows, row_weights = _stencil(points.real / self.box.lengths[0], grid.shape[0])
        columns, column_weights = _stencil(points.imag / self.box.lengths[1], grid.shape[1])
        return np.einsum("pjk,pj,pk->p", grid[rows[:, :, None], columns[:, None]], row_weights, column_weights)


def _stencil(shares: Array, count: int) -> tuple[Array, Array]:
    """For each point, the indices of the nearest nodes, and the kernel there."""
    position = shares * count
    nodes = np.floor(position).astype(int)[:, None] + np.arange(1 - _WIDTH // 2, 1 + _WIDTH // 2)
    relative = 2 * (position[:, None] - nodes) / _WIDTH
    return nodes % count, i0(_SHAPE * np.sqrt((1 - relative**2).clip(0)))


def _kernel_transform(frequencies: Array) -> Array:
    """At these cycles for each step of the grid."""
    root = np.sqrt(_SHAPE**2 - (np.pi * _WIDTH * frequencies) ** 2)
    return _WIDTH * np.sinh(root) / root
