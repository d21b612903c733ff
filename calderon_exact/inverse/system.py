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
        self.ar = extension.ar
        self.extension = extension
        self.least_squares = least_squares
        self.modes = extension.modes
        self.last_equation = 2 * self.modes if least_squares else self.modes - 1
        self.count = fourier.grid_size(2 * self.modes + self.last_equation + 1)  # points, so that no equation aliases
        # F_k stands for F_−k too. With these weights the sum of squares is an L² norm.
        self.weights = np.array([1] + [2] * (2 * self.last_equation))
        self._positive_modes = np.arange(1, self.modes + 1)

    def _complex(self, rows: Array) -> Array:
        real, imaginary = np.hsplit(rows, 2)
        return self.ar.array(real) + self.ar.array(imaginary) * self.ar.number(1j)

    def _real(self, rows: Array) -> Array:
        return np.hstack([self.ar.real(rows), self.ar.imag(rows)])

    def unknowns(self, coordinates: Array) -> Array:
        """x from the coordinates in e_k, which are γ̂_1…γ̂_N."""
        return self._real(coordinates[None] * self._positive_modes)

    def series(self, x: Array) -> Array:
        """γ̂."""
        return self.extension.extend(self._complex(x) / self._positive_modes)

    def velocity(self, series: Array) -> Array:
        """−iγ′ on the grid."""
        return self.ar.mid(fourier.synthesize(self.ar, series * fourier.wavenumbers(self.modes), self.count))

    def product(self, first: Array, second: Array) -> Array:
        """The equations' bilinear part: the coefficients of Re(first · conj second)."""
        ar = self.ar
        series = fourier.analyze(ar, ar.real(first * ar.conj(second)), self.last_equation)
        mean, positive = np.hsplit(series[:, self.last_equation :], [1])
        return ar.mid(np.hstack([ar.real(mean), self._real(positive)]))

    def equations(self, velocity: Array) -> Array:
        """F."""
        values = self.product(velocity, velocity)
        values[:, 0] -= 1
        return values

    def gradient(self, velocity: Array, equations: Array) -> Array:
        """The transposed Jacobian at `velocity`, applied to weighted rows of equations: the steps above, reversed."""
        ar = self.ar
        positive = self._complex(equations[:, 1:])
        defect_series = np.hstack([ar.conj(positive)[:, ::-1], ar.array(equations[:, :1]), positive])
        defect = fourier.synthesize(ar, defect_series, self.count)
        by_velocity = fourier.analyze(ar, defect * velocity * 2, self.modes)
        by_coordinates = self.extension.pull_back(ar.mid(by_velocity * fourier.wavenumbers(self.modes)))
        return ar.mid(self._real(by_coordinates / self._positive_modes))
