"""Least squares in a basis, in double precision. A fit is judged at test points, on which it was not fitted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr, solve_triangular

from ... import limits
from ...arithmetic.backends import doubles
from ...arithmetic.types import Array
from ..data.problem import Condition
from .basis import Basis
from .geometry.panels import Rule, choose_panels
from .geometry.sides import Sides, Sites
from .placement import choose_basis
from .plan import Plan

# Gauss nodes on a panel. The two rules share none, and the test rule is the finer, as it also takes the integrals.
# The figures here are from the trial described in `placement.py`, where 6 and 24 fitted nodes gave the same residuals.
_FITTED_NODES = 12
TEST_NODES = 17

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
        return self._oriented(sites, self.at(sites.anchor, self.sides.offsets(sites)))

    def slopes_on(self, sites: Sites) -> Array:
        """d(u + iv)/ds. The imaginary part is the flux."""
        derivatives = self.at(sites.anchor, self.sides.offsets(sites), derivative=True)
        return self._oriented(sites, derivatives * self.sides.tangents(sites).astype(derivatives.dtype))

    def _oriented(self, sites: Sites, values: Array) -> Array:
        return np.where(self.sides.signs[sites.side] > 0, values, values.conj())

    def rounding(self) -> float:
        """About the largest error that evaluating one of the functions commits.

        The terms of a basis are at most about 1, and their roundings are independent. The 1 is for the sum itself.
        """
        norms = np.linalg.norm(doubles(self.coefficients), axis=0)
        return float(np.finfo(self.coefficients.dtype).eps * (norms.max() + 1))


class BoundaryOperator(NamedTuple):
    """What is fitted: u on the Dirichlet sides, and ∂u/∂ν + a·u on the others."""

    is_dirichlet: Array  # for each side
    coefficient: Callable[[Sites], Array]  # a, which is 0 on a Dirichlet side

    @classmethod
    def of_conditions(cls, kinds: Sequence[Condition], coefficient: float = 0) -> "BoundaryOperator":
        """With one coefficient on all Robin sides."""
        on_sides = np.where(np.array(kinds) == Condition.ROBIN, coefficient, 0.0)
        return cls(np.array(kinds) == Condition.DIRICHLET, lambda sites: on_sides[sites.side])

    def apply(self, fit: Expansion, sites: Sites) -> Array:
        """A row for each function."""
        is_natural = ~self.is_dirichlet[sites.side]
        coefficient = self.coefficient(sites)
        factors = np.where(is_natural, coefficient, 1)
        needs_value = factors != 0
        result = np.zeros((fit.coefficients.shape[1], len(sites)), fit.coefficients.real.dtype)
        result[:, is_natural] = fit.slopes_on(sites.selected(is_natural)).imag
        result[:, needs_value] += factors[needs_value] * fit.on(sites.selected(needs_value)).real
        return result


class Fitter:
    """Fits the operator's image of u to data at the nodes of `rule`, in the basis for a plan.

    The real unknowns are the real parts of the coefficients, and then the imaginary parts of the complex ones.
    """

    def __init__(self, sides: Sides, plan: Plan, operator: BoundaryOperator) -> None:
        self.sides = sides
        self.plan = plan
        self.operator = operator
        self.basis = choose_basis(sides, plan)
        self.panels = choose_panels(sides, self.basis, plan.modes)
        self.rule = self.panels.gauss(sides, _FITTED_NODES)
        self._check_cost()

        sites, weights = self.rule
        self.values = self._real_columns(self._basis_at(sites, derivative=False))  # takes the real unknowns to u
        is_natural = ~operator.is_dirichlet[sites.side]
        natural = sites.selected(is_natural)
        coefficient = operator.coefficient(natural).astype(float)
        fluxes = self._real_columns(self._basis_at(natural, derivative=True) * doubles(sides.normals(natural))[:, None])
        matrix = self.values.copy()
        matrix[is_natural] = fluxes + coefficient[:, None] * self.values[is_natural]

        # The nodes crowd toward the corners, so without weights the residual of u is small there too. That of a flux
        # is taken in the mean square. Where a·u outweighs the flux over a node's own length, it counts as u again.
        self._row_weights = np.ones(len(sites))
        root_weights = np.sqrt(weights[is_natural])
        self._row_weights[is_natural] = root_weights / np.hypot(1, coefficient * root_weights)
        matrix *= self._row_weights[:, None]
        self._factorise(matrix)

    def _check_cost(self) -> None:
        rows = len(self.rule.sites)
        columns = 2 * len(self.basis)
        memory = _BYTES_PER_ENTRY * (rows + columns) * columns
        seconds = _SECONDS_PER_PRODUCT * rows * columns**2
        limits.check_cost(memory, seconds, "lower the modes, give fewer vertices, or widen narrow gaps")

    def _basis_at(self, sites: Sites, derivative: bool) -> Array:
        return self.basis.evaluate(self.sides.between, sites.anchor, doubles(self.sides.offsets(sites)), derivative)

    def _real_columns(self, values: Array) -> Array:
        """Re((a + ib)·f) = a·Re f − b·Im f."""
        return np.hstack([values.real, -values.imag[:, : self.basis.complex_count]])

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
        return self.panels.gauss(self.sides, TEST_NODES)

    def solve(self, data: Array) -> Array:
        """Columns of the real unknowns, from rows of data at the nodes of `rule`."""
        projected = self._q.T @ (data * self._row_weights).T
        return solve_triangular(self._r, projected) / self._column_norms[:, None]

    def expansion(self, unknowns: Array) -> Expansion:
        coefficients = unknowns[: len(self.basis)] + 0j
        coefficients[: self.basis.complex_count] += 1j * unknowns[len(self.basis) :]
        return Expansion(self.sides, self.basis, coefficients)

    def fit(self, data: Array) -> Expansion:
        """Data in long doubles is fitted to their precision, by correcting with residuals taken in them."""
        unknowns = self.solve(data.astype(float)).astype(data.dtype)
        if data.dtype != float:
            for _ in range(_CORRECTIONS):
                residual = data - self.operator.apply(self.expansion(unknowns), self.rule.sites)
                unknowns += self.solve(residual.astype(float))
        return self.expansion(unknowns)
