"""Least squares in a basis, in double precision. A fit is judged at test points, on which it was not fitted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import qr, solve_triangular

from ... import limits
from ...arithmetic.backends import doubles
from ...arithmetic.types import Array
from .basis import Basis
from .panels import Rule, choose_panels
from .sides import Sides, Sites

# Gauss nodes on a panel. The two rules share none, and the test rule is the finer, as it also takes the integrals.
# The figures here are from the trial described in `placement.py`, where 6 and 24 fitted nodes gave the same residuals.
_FITTED_NODES = 12
_TEST_NODES = 17

# The basis is redundant on purpose, and a penalty keeps the coefficients small. Without it they were 60 to 4000 times
# as large, and so is the rounding. With 100 times as much, the residuals were 30 to 100 times as large.
_PENALTY_SHARE = 0.1  # of the error aimed at
_LEAST_PENALTY = 2e-15  # some ten roundings: a smaller one is lost in those of the QR factorisation
_LEAST_COLUMN_NORM = 1e-3  # a column that is 0 or nearly so, such as the flux of the constant, is not scaled up
_CORRECTIONS = 2  # long doubles have only three more digits than doubles, so few steps are needed
_ENTRIES_AT_ONCE = 2**18  # of the basis at many points: 4 MB in complex doubles. It bears only on the memory.

# For the refusal of work that is too large.
_BYTES_PER_ENTRY = 40  # five arrays of doubles as large as the matrix
_SECONDS_PER_PRODUCT = 4e-10  # QR takes about 4·rows·columns² operations, here at 10¹⁰ a second


@dataclass(frozen=True)
class Expansion:
    """Holomorphic functions f, with a column of coefficients for each. The harmonic ones are u = Re f."""

    sides: Sides
    basis: Basis
    coefficients: Array

    def at(self, anchor: Array, offset: Array, derivative: bool = False) -> Array:
        """A row of f or f′ for each function, at the points anchor + offset, in the precision of the coefficients."""
        offset = offset.astype(self.coefficients.dtype)
        batch_count = 1 + len(anchor) * len(self.basis) // _ENTRIES_AT_ONCE
        values = []
        for batch in np.array_split(np.arange(len(anchor)), batch_count):
            basis_values = self.basis.evaluate(self.sides.between, anchor[batch], offset[batch], derivative)
            values.append(basis_values @ self.coefficients)
        return np.vstack(values).T

    def on(self, sites: Sites) -> Array:
        """u + iv on the boundary, where v has the sign that makes dv/ds the flux of u."""
        return self._oriented(self.at(sites.anchor, self.sides.offsets(sites)))

    def slopes_on(self, sites: Sites) -> Array:
        """d(u + iv)/ds. The imaginary part is the flux."""
        derivatives = self.at(sites.anchor, self.sides.offsets(sites), derivative=True)
        tangents = self.sides.directions[sites.side].astype(derivatives.dtype)
        return self._oriented(derivatives * tangents)

    def _oriented(self, values: Array) -> Array:
        return values if self.sides.sign > 0 else values.conj()

    def rounding(self) -> float:
        """About the largest error that evaluating one of the functions commits.

        The terms of a basis are at most about 1, and their roundings are independent. The 1 is for the sum itself.
        """
        norms = np.linalg.norm(doubles(self.coefficients), axis=0)
        return float(np.finfo(self.coefficients.dtype).eps * (norms.max() + 1))


class Fitter:
    """Fits u to data at the nodes of `rule`. With a `shift` it fits ∂u/∂ν + shift·u, in the mean square.

    The real unknowns are the real parts of the coefficients, and then their imaginary parts.
    """

    def __init__(self, sides: Sides, basis: Basis, modes: float, shift: float | None = None) -> None:
        self._sides = sides
        self._shift = shift
        self.basis = basis
        self.panels = choose_panels(sides, basis, modes)
        self.rule = self.panels.gauss(sides, _FITTED_NODES)
        self._check_cost()

        self.values = _real_columns(self._basis_at_nodes(derivative=False))  # takes the real unknowns to u
        if shift is None:
            # The nodes crowd toward the corners, so without weights the residual is small there too.
            self._row_weights = np.ones(len(self.values))
            self._factorise(self.values)
        else:
            normals = -1j * sides.sign * doubles(sides.directions)[self.rule.sites.side, None]
            fluxes = _real_columns(self._basis_at_nodes(derivative=True) * normals)
            self._row_weights = np.sqrt(self.rule.weights)
            self._factorise((fluxes + shift * self.values) * self._row_weights[:, None])

    def _check_cost(self) -> None:
        rows = len(self.rule.sites)
        columns = 2 * len(self.basis)
        memory = _BYTES_PER_ENTRY * (rows + columns) * columns
        seconds = _SECONDS_PER_PRODUCT * rows * columns**2
        limits.check_cost(memory, seconds, "lower the modes, or give fewer vertices")

    def _basis_at_nodes(self, derivative: bool) -> Array:
        offsets = doubles(self._sides.offsets(self.rule.sites))
        return self.basis.evaluate(self._sides.between, self.rule.sites.anchor, offsets, derivative)

    def _factorise(self, matrix: Array) -> None:
        """QR, with columns of norm 1 and Tikhonov's penalty."""
        rows, columns = matrix.shape
        self._column_norms = np.linalg.norm(matrix, axis=0).clip(_LEAST_COLUMN_NORM)
        penalty = max(_LEAST_PENALTY, _PENALTY_SHARE * 10**-self.basis.digits)
        penalised = np.vstack([matrix / self._column_norms, penalty * np.eye(columns)])
        q, self._r = qr(penalised, mode="economic", overwrite_a=True)
        self._q = q[:rows]

    @cached_property
    def test_rule(self) -> Rule:
        """Other nodes on the same panels."""
        return self.panels.gauss(self._sides, _TEST_NODES)

    def solve(self, data: Array) -> Array:
        """Columns of the real unknowns, from rows of data at the nodes of `rule`."""
        projected = self._q.T @ (data * self._row_weights).T
        return solve_triangular(self._r, projected) / self._column_norms[:, None]

    def expansion(self, unknowns: Array) -> Expansion:
        real, imaginary = np.split(unknowns, 2)
        return Expansion(self._sides, self.basis, real + 1j * imaginary)

    def fitted(self, fit: Expansion, sites: Sites) -> Array:
        """The quantity that is fitted to the data."""
        if self._shift is None:
            return fit.on(sites).real
        flux = fit.slopes_on(sites).imag
        if self._shift == 0:
            return flux
        return flux + self._shift * fit.on(sites).real

    def fit(self, data: Array) -> Expansion:
        """Data in long doubles is fitted to their precision, by correcting with residuals taken in them."""
        unknowns = self.solve(data.astype(float)).astype(data.dtype)
        if data.dtype != float:
            for _ in range(_CORRECTIONS):
                residual = data - self.fitted(self.expansion(unknowns), self.rule.sites)
                unknowns += self.solve(residual.astype(float))
        return self.expansion(unknowns)


def _real_columns(values: Array) -> Array:
    """Re((a + ib)·f) = a·Re f − b·Im f."""
    return np.hstack([values.real, -values.imag])
