"""The paper's equations (5.13)–(5.14) on W: the Fourier coefficients F_k of |γ′|² − 1 vanish.

The unknown is the real row x = (Re g, Im g), where g_n = nγ̂_n for n = 1…N; in these the equations are well scaled.
A row of equations is (F_0, Re F_k, Im F_k). Each method takes several rows at once.
"""

import numpy as np

from ..arithmetic import fourier
from ..arithmetic.types import Array
from .subspace import Extension


class System:
    """The equations k = 0…N − 1 of the paper, or with `least_squares` all k ≤ 2N."""

    def __init__(self, extension: Extension, least_squares: bool = False) -> None:
        self.ar, self.extension, self.least_squares = extension.ar, extension, least_squares
        self.modes = extension.modes
        self.last = 2 * self.modes if least_squares else self.modes - 1
        self.size = fourier.grid_size(2 * self.modes + self.last + 1)  # no aliasing below `last`
        self.weights = np.array([1] + [2] * (2 * self.last))  # with these, the sum of squares is an L² norm

    def _complex(self, rows: Array) -> Array:
        half = rows.shape[1] // 2
        return self.ar.array(rows[:, :half]) + self.ar.array(rows[:, half:]) * self.ar.number(1j)

    def _real(self, rows: Array) -> Array:
        return np.hstack([self.ar.real(rows), self.ar.imag(rows)])

    def unknowns(self, coordinates: Array) -> Array:
        """x from the coordinates in e_k, which are γ̂_1…γ̂_N."""
        return self._real(coordinates[None] * np.arange(1, self.modes + 1))

    def series(self, x: Array) -> Array:
        """γ̂."""
        return self.extension.extend(self._complex(x) / np.arange(1, self.modes + 1))

    def velocity(self, series: Array) -> Array:
        """−iγ′ on the grid."""
        return self.ar.mid(fourier.synthesize(self.ar, series * fourier.wavenumbers(self.modes), self.size))

    def product(self, first: Array, second: Array) -> Array:
        """The equations' bilinear part: the coefficients of Re(first · conj second)."""
        series = fourier.analyze(self.ar, self.ar.real(first * self.ar.conj(second)), self.last)[:, self.last :]
        return self.ar.mid(np.hstack([self.ar.real(series[:, :1]), self._real(series[:, 1:])]))

    def equations(self, velocity: Array) -> Array:
        """F."""
        values = self.product(velocity, velocity)
        values[:, 0] -= 1
        return values

    def gradient(self, velocity: Array, equations: Array) -> Array:
        """The transposed Jacobian at `velocity`, applied to weighted rows of equations."""
        ar = self.ar
        positive = self._complex(equations[:, 1:])
        function = np.hstack([ar.conj(positive)[:, ::-1], ar.array(equations[:, :1]), positive])
        series = fourier.analyze(ar, fourier.synthesize(ar, function, self.size) * velocity * 2, self.modes)
        pulled = self.extension.pull_back(ar.mid(series * fourier.wavenumbers(self.modes)))
        return ar.mid(self._real(pulled / np.arange(1, self.modes + 1)))
