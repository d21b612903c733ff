"""Steklov eigenvalues by Rayleigh and Ritz, with an error from their residuals (Z3).

Rough eigenfunctions come from the dense form in the basis cas kt = cos kt + sin kt, in doubles. A block of them is
then solved for as Dirichlet data, which gives their energies at the working precision, and their true fluxes.
"""

import math
from typing import NamedTuple

import numpy as np

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, doubles, reals
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.linear import eigh
from ...arithmetic.positions import UNIT_ROUNDOFF
from ...arithmetic.types import Array, Series
from ..eigensolver.cas import multiplication_matrix
from ..eigensolver.ritz import block_size, diagonalise, spare_eigenvalues
from .conductivity import Conductivity
from .refinement import solve
from .setting import Setting, energy_budget
from .solver import Solver

_MARGIN = 20  # each term of the error aims this far below the tolerance
_COARSEST = 1e-14  # relative: eigenfunctions have half the digits of their eigenvalues, and are promised seven
_ROWS_AND_GAP = 200  # a guess of the error over one row's squared bound: ten rows, and a gap's factor of twenty
_SPARE_MODES = 12  # at first, beyond the highest frequency of the block
_LEAST_GROWTH = 1.25
_MOST_GROWTH = 2
_FINEST_FORM = 1e-8  # the goal of the dense form's iteration; its square is the rounding of doubles


class Eigenvalues(NamedTuple):
    """At perimeter 2π."""

    values: Array
    budget: ErrorBudget
    rows: Array  # in the basis cas kt, in doubles


class _Block(NamedTuple):
    """Rough eigenfunctions that end at a gap in the spectrum."""

    rows: Array
    next_value: float


def _cas_series(ar: Arithmetic, rows: Array) -> Series:
    """The Fourier series of Σ rows[k]·cas kt."""
    rows = ar.array(rows)
    return (rows * ar.number(1 - 1j) + rows[:, ::-1] * ar.number(1 + 1j)) / 2


def eigenvalues(setting: Setting, count: int) -> Eigenvalues:
    """The modes are raised until the residuals are small, or the limit is reached."""
    rough = setting.rough_conductivity
    highest = setting.modes_in_t((count + spare_eigenvalues(count)) // 2 + 1)
    size = rough.largest * highest  # about the largest value of the block
    tolerance = min(float(setting.accuracy.tolerance) / _MARGIN, _COARSEST * size)
    if setting.ar is DOUBLES:
        tolerance = max(tolerance, _MARGIN * UNIT_ROUNDOFF * size)
    conductivity = setting.conductivity(tolerance / size / math.sqrt(rough.contrast))
    goal = math.sqrt(tolerance / _ROWS_AND_GAP)

    modes = min(highest + _SPARE_MODES, limits.SOLUTION_DEGREE)
    degree = modes
    while True:
        block = _rough_block(setting, conductivity, count, modes, degree)
        found, degree = _refined(DOUBLES, setting, conductivity, block, goal, degree)
        if found.budget.discretisation <= tolerance or modes == limits.SOLUTION_DEGREE:
            break
        digits_reached = max(math.log(size / found.budget.discretisation), 1)
        growth = min(max(math.log(size * _MARGIN / tolerance) / digits_reached, _LEAST_GROWTH), _MOST_GROWTH)
        modes = min(math.ceil(modes * growth), limits.SOLUTION_DEGREE)
        degree = max(degree, modes)
    if setting.ar is not DOUBLES and found.budget.discretisation <= _MARGIN * tolerance:
        found, _ = _refined(setting.ar, setting, conductivity, block, goal, degree)
    return Eigenvalues(found.values[:count], found.budget, found.rows[:count])


def _rough_block(setting: Setting, conductivity: Conductivity, count: int, modes: int, degree: int) -> _Block:
    basis = _cas_series(DOUBLES, np.eye(2 * modes + 1))
    goal = _FINEST_FORM * math.sqrt(conductivity.least)
    stiffness = Solver(DOUBLES, conductivity, degree).solve(basis, goal).form
    values, vectors = eigh(stiffness, multiplication_matrix(DOUBLES, doubles(setting.speed), modes))
    size = block_size(values, count)
    return _Block(vectors[:, :size].T, values[size])


def _refined(
    ar: Arithmetic, setting: Setting, conductivity: Conductivity, block: _Block, goal: float, degree: int
) -> tuple[Eigenvalues, int]:
    """The Ritz pairs of the block, and the degree that their solutions needed."""
    solved = solve(ar, conductivity, _cas_series(ar, block.rows), goal, least_degree=degree)
    ar = solved.basis.ar
    rows = reals(ar, block.rows)
    mass = multiplication_matrix(ar, ar.array(setting.speed), fourier.degree(rows))
    values, rotation = diagonalise(ar, solved.form, ar.matmul(ar.matmul(rows, mass), rows.T))

    # The residuals Λf − σf, per unit of t. Doubles show them to 1e-14, whose square is small enough.
    rotation = doubles(rotation).real
    rough_values = doubles(values).real
    eigenfunctions = rotation @ block.rows
    weighted = np.stack([np.convolve(f, doubles(setting.speed)) for f in _cas_series(DOUBLES, eigenfunctions)])
    fluxes = rotation @ doubles(solved.basis.normal_component(solved.flux))
    top = max(fourier.degree(weighted), fourier.degree(fluxes))
    residuals = fourier.resize(DOUBLES, fluxes, top) - rough_values[:, None] * fourier.resize(DOUBLES, weighted, top)
    dual_norms = np.sqrt(np.abs(residuals) ** 2 @ (1 / np.abs(fourier.wavenumbers(top)).clip(1)) / conductivity.least)

    residual = np.linalg.norm(dual_norms) + np.linalg.norm(solved.bounds)
    # The next value is a rough upper bound, where a lower one is needed. So only half of its gap is relied on.
    half_gap = (block.next_value - rough_values[-1]) / 2
    gap_factor = 1 + rough_values[-1] / half_gap if half_gap > 0 else math.inf
    budget = energy_budget(solved, conductivity) + ErrorBudget(discretisation=float(gap_factor * residual**2))
    return Eigenvalues(values, budget, eigenfunctions), solved.basis.degree
