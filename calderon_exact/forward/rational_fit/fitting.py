"""Least squares in a basis, in double precision. A fit is judged at test points, on which it was not fitted."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack, solve_triangular

from ... import limits
from ...arithmetic.backends import doubles
from ...arithmetic.types import Array
from ...progress import track
from ..data.problem import Condition
from .basis import Basis
from .geometry.panels import Rule, choose_panels
from .geometry.sides import Sides, Sites
from .placement import choose_basis
from .plan import Plan

# Gauss nodes on a panel. The two rules share none, and the test rule is the finer, as it also takes the integrals.
# A panel has about digits/2 real unknowns of its own, and a margin keeps the fit from swinging between the nodes.
# In the trial described in `placement.py`, 6 and 24 fitted nodes gave the same residuals as 12.
_NODES_PER_DIGIT = 0.55
_SPARE_NODES = 2.5
_MOST_FITTED_NODES = 12
TEST_NODES = 17

# The basis is redundant on purpose, and a penalty keeps the coefficients small. Without it they were 60 to 4000 times
# as large, and so is the rounding. With 100 times as much, the residuals were 30 to 100 times as large.
_PENALTY_SHARE = 0.1  # of the error aimed at
_LEAST_PENALTY = 2e-15  # some ten roundings: a smaller one is lost in those of the QR factorisation
_LEAST_COLUMN_NORM = 1e-3  # a column that is 0 or nearly so, such as the flux of the constant, is not scaled up
_CORRECTIONS = 2  # long doubles have only three more digits than doubles, so few steps are needed
_ENTRIES_AT_ONCE = 2**15  # of the basis at many points: half a megabyte in complex doubles, which stays in the cache
_QR_BLOCK = 32  # columns; from 16 to 64 the time is the same to a quarter
_ROWS_IN_BLOCK = 1500  # LAPACK lets no progress show while it runs, and takes under a second for so many
_FEWEST_DIGITS = 4  # that a plan is lowered to, to keep within its functions
_SHARE_OF_BUDGET = 0.95  # the size of a basis falls a little more slowly than its digits

# For the refusal of work that is too large.
_BYTES_PER_ENTRY = 20  # two arrays of doubles as large as the matrix, and what is held beside them
_SECONDS_PER_PRODUCT = 2e-10  # QR takes about 2·rows·columns² operations, here at 10¹⁰ a second


def by_panels(values: Array) -> Array:
    """The last axis, of the nodes of the test rule, as one for the panels and one for the nodes of each."""
    return values.reshape(*values.shape[:-1], -1, TEST_NODES)


def _batches(count: int, basis: Basis) -> list[slice]:
    """Of so many points."""
    return _slices(count, _ENTRIES_AT_ONCE // len(basis) + 1)


def _slices(count: int, size: int) -> list[slice]:
    return [slice(first, first + size) for first in range(0, count, size)]


@dataclass(frozen=True)
class Expansion:
    """Holomorphic functions f, with a column of coefficients for each. The harmonic ones are u = Re f."""

    sides: Sides
    basis: Basis
    coefficients: Array

    def at(self, anchor: Array, offset: Array, derivative: bool = False) -> Array:
        """A row of f or f′ for each function, at the points anchor + offset, in the precision of the coefficients."""
        offset = offset.astype(self.coefficients.dtype)
        values = np.empty((self.coefficients.shape[1], len(anchor)), self.coefficients.dtype)
        for batch in track(_batches(len(anchor), self.basis), "evaluating the fit"):
            basis_values = self.basis.evaluate(self.sides.between, anchor[batch], offset[batch], derivative)
            values[:, batch] = (basis_values @ self.coefficients).T
        return values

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

    def apply(self, fit: Expansion, sites: Sites, values: Array | None = None) -> Array:
        """A row for each function. `values` are those of `fit.on`, if they are at hand."""
        is_natural = ~self.is_dirichlet[sites.side]
        factors = np.where(is_natural, self.coefficient(sites), 1)
        needs_value = factors != 0
        values = fit.on(sites.selected(needs_value)) if values is None else values[:, needs_value]
        result = np.zeros((fit.coefficients.shape[1], len(sites)), fit.coefficients.real.dtype)
        result[:, is_natural] = fit.slopes_on(sites.selected(is_natural)).imag
        result[:, needs_value] += factors[needs_value] * values.real
        return result


class Fitter:
    """Fits the operator's image of u to data at the nodes of `rule`, in the basis for a plan.

    The real unknowns are the real parts of the coefficients, and then the imaginary parts of the complex ones.
    """

    def __init__(self, sides: Sides, plan: Plan, operator: BoundaryOperator) -> None:
        self.sides = sides
        self.operator = operator
        self.plan, self.basis = _within_budget(sides, plan)
        self._check_cost(rows=2 * len(self.basis))  # about the fewest; the panels of a huge basis take long to find
        self.panels = choose_panels(sides, self.basis, plan.modes)
        nodes = min(math.ceil(_NODES_PER_DIGIT * self.plan.digits + _SPARE_NODES), _MOST_FITTED_NODES)
        self.rule = self.panels.gauss(sides, nodes)
        self._check_cost(rows=len(self.rule.sites))

        sites, weights = self.rule
        is_natural = ~operator.is_dirichlet[sites.side]
        coefficient = operator.coefficient(sites).astype(float)
        # The nodes crowd toward the corners, so without weights the residual of u is small there too. That of a flux
        # is taken in the mean square. Where a·u outweighs the flux over a node's own length, it counts as u again.
        self._row_weights = np.where(is_natural, np.sqrt(weights) / np.hypot(1, coefficient * np.sqrt(weights)), 1)
        of_values = np.where(is_natural, coefficient, 1) * self._row_weights
        of_slopes = is_natural * doubles(sides.normals(sites)) * self._row_weights
        self._row_blocks = _slices(len(sites), _ROWS_IN_BLOCK)
        self._factorise([self._real_matrix(rows, of_values, of_slopes) for rows in track(self._row_blocks, "fitting")])

    @cached_property
    def values(self) -> Array:
        """The matrix that takes the real unknowns to u at the nodes."""
        count = len(self.rule.sites)
        return self._real_matrix(slice(count), np.ones(count), np.zeros(count))

    def _check_cost(self, rows: int) -> None:
        columns = 2 * len(self.basis)
        memory = _BYTES_PER_ENTRY * (rows + columns) * columns
        seconds = _SECONDS_PER_PRODUCT * rows * columns**2
        limits.check_cost(memory, seconds, "lower the modes or the digits, give fewer vertices, or widen thin parts")

    def _real_matrix(self, nodes: slice, of_values: Array, of_slopes: Array) -> Array:
        """For Re(of_values·f + of_slopes·f′) at some nodes. Re((a + ib)·f) is a·Re f − b·Im f."""
        sites = self.rule.sites.selected(nodes)
        of_values, of_slopes = of_values[nodes], of_slopes[nodes]
        basis = self.basis
        offsets = doubles(self.sides.offsets(sites))
        matrix = np.empty((len(sites), len(basis) + basis.complex_count), order="F")
        for batch in _batches(len(sites), basis):
            rows = np.zeros((len(offsets[batch]), len(basis)), complex)
            for factors, derivative in ((of_values[batch], False), (of_slopes[batch], True)):
                if factors.any():
                    columns = basis.evaluate(self.sides.between, sites.anchor[batch], offsets[batch], derivative)
                    rows += factors[:, None] * columns
            matrix[batch, : len(basis)] = rows.real
            matrix[batch, len(basis) :] = -rows.imag[:, : basis.complex_count]
        return matrix

    def _factorise(self, blocks: list[Array]) -> None:
        """QR in place, with columns of norm 1 and Tikhonov's penalty. Q is kept as the reflections of each block."""
        self._column_norms = np.sqrt(sum(np.einsum("ij,ij->j", rows, rows) for rows in blocks)).clip(_LEAST_COLUMN_NORM)
        columns = len(self._column_norms)
        self._r = np.eye(columns, order="F")
        self._r *= max(_LEAST_PENALTY, _PENALTY_SHARE * 10**-self.basis.digits)
        self._reflections = []
        width = min(_QR_BLOCK, columns)
        for rows in track(blocks, "least squares"):
            rows /= self._column_norms
            self._r, *reflections, _ = lapack.dtpqrt(0, width, self._r, rows, overwrite_a=True, overwrite_b=True)
            self._reflections.append(reflections)

    @cached_property
    def test_rule(self) -> Rule:
        """Other nodes on the same panels."""
        return self.panels.gauss(self.sides, TEST_NODES)

    def solve(self, data: Array) -> Array:
        """Columns of the real unknowns, from rows of data at the nodes of `rule`."""
        projected = np.zeros((len(self._r), len(data)), order="F")
        weighted = (data * self._row_weights).T
        for rows, reflections in zip(self._row_blocks, self._reflections):
            projected, *_ = lapack.dtpmqrt(0, *reflections, projected, weighted[rows], trans="T")
        return solve_triangular(self._r, projected, check_finite=False) / self._column_norms[:, None]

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


def _within_budget(sides: Sides, plan: Plan) -> tuple[Plan, Basis]:
    """The plan and its basis; with fewer digits if it would have more functions than it may."""
    basis = choose_basis(sides, plan)
    while len(basis) > plan.most_functions and plan.digits > _FEWEST_DIGITS:
        digits = max(_SHARE_OF_BUDGET * plan.digits * plan.most_functions / len(basis), _FEWEST_DIGITS)
        plan = replace(plan, digits=digits)
        basis = choose_basis(sides, plan)
    return plan, basis
