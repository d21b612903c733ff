"""Least squares in a basis, in double precision. A fit is judged at points that it was not fitted on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import qr, solve_triangular

from ... import limits
from ...arithmetic.backends import doubles
from ...arithmetic.types import Array
from .basis import Basis
from .panels import Panels, choose_panels
from .sides import Sides, Sites

_FITTED, _TESTED = 12, 17  # Gauss points on a panel


@dataclass(frozen=True)
class Expansion:
    """Holomorphic functions f, with a column of coefficients for each. The harmonic ones are Re f."""

    sides: Sides
    basis: Basis
    coefficients: Array

    def at(self, anchor: Array, offset: Array, derivative: bool = False) -> Array:
        """A row of f or f′ for each function, in the precision of the coefficients."""
        offset, blocks = (
            offset.astype(self.coefficients.dtype),
            np.array_split(np.arange(len(anchor)), 1 + len(anchor) * len(self.basis) // 2**18),
        )
        return np.vstack(
            [
                self.basis.evaluate(self.sides.between, anchor[k], offset[k], derivative) @ self.coefficients
                for k in blocks
            ]
        ).T

    def on(self, sites: Sites, derivative: bool = False) -> Array:
        """u + iv, where dv/ds is the flux; or their derivatives in arc length."""
        values = self.at(sites.anchor, self.sides.offsets(sites), derivative)
        values = values * self.sides.directions[sites.side].astype(values.dtype) if derivative else values
        return values if self.sides.sign > 0 else values.conj()

    def rounding(self) -> Array:
        """About the error that evaluating each function commits."""
        return np.finfo(self.coefficients.dtype).eps * (np.linalg.norm(doubles(self.coefficients), axis=0) + 1)


class Fitter:
    """Fits u to data; or with a `shift`, ∂u/∂ν + shift·u in the mean square."""

    def __init__(self, sides: Sides, basis: Basis, modes: float, shift: float | None = None) -> None:
        self.sides, self.basis, self.shift = sides, basis, shift
        self.panels: Panels = choose_panels(sides, basis, modes)
        self.sites, self.weights = self.panels.gauss(sides, _FITTED)
        rows, columns = len(self.sites), 2 * len(basis)
        limits.check_cost(
            40 * (rows + columns) * columns, 4e-10 * rows * columns**2, "lower the modes, or give fewer vertices"
        )
        self.values = self._real(basis.evaluate(sides.between, self.sites.anchor, doubles(sides.offsets(self.sites))))
        matrix, self._rows = self.values, np.ones(rows)
        if shift is not None:
            slopes = basis.evaluate(sides.between, self.sites.anchor, doubles(sides.offsets(self.sites)), True)
            normals = -1j * sides.sign * doubles(sides.directions)[self.sites.side, None]
            self._rows = np.sqrt(self.weights)
            matrix = (self._real(slopes * normals) + shift * self.values) * self._rows[:, None]
        self._scales = np.linalg.norm(matrix, axis=0).clip(1e-3)
        # The basis is redundant on purpose. A penalty below the error aimed at keeps the coefficients small.
        q, self._r = qr(
            np.vstack([matrix / self._scales, max(2e-15, 0.1 * 10**-basis.digits) * np.eye(columns)]),
            mode="economic",
            overwrite_a=True,
        )
        self._q = q[:rows]

    @staticmethod
    def _real(values: Array) -> Array:
        return np.hstack([values.real, -values.imag])

    @cached_property
    def test_rule(self) -> tuple[Sites, Array]:
        """Other points, and their weights."""
        return self.panels.gauss(self.sides, _TESTED)

    def solve(self, data: Array) -> Array:
        """Columns of real coefficients, from rows of data at `sites`."""
        return solve_triangular(self._r, self._q.T @ (data * self._rows).T) / self._scales[:, None]

    def expansion(self, real: Array) -> Expansion:
        return Expansion(self.sides, self.basis, real[: len(self.basis)] + 1j * real[len(self.basis) :])

    def fitted(self, fit: Expansion, sites: Sites) -> Array:
        """What is fitted to the data."""
        if self.shift is None:
            return fit.on(sites).real
        return fit.on(sites, True).imag + (self.shift * fit.on(sites).real if self.shift else 0)

    def fit(self, data: Array) -> Expansion:
        """Data in long doubles is fitted to their precision, by correcting with residuals taken in them."""
        real = self.solve(data.astype(float)).astype(data.dtype)
        for _ in range(2 if data.dtype != float else 0):
            real += self.solve((data - self.fitted(self.expansion(real), self.sites)).astype(float))
        return self.expansion(real)
