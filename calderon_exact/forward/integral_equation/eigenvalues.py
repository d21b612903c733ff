"""Steklov eigenpairs from the integral equation: a dense solve in doubles, refined at the working precision.

A row holds the coefficients in Hartley's real basis cas kt = cos kt + sin kt, on each boundary curve in turn, with
all the modes that its grid holds.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import DOUBLES, doubles, reals
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.convert import to_mpmath
from ...arithmetic.linear import eigh
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.curves.grid import CurveGrid
from ...domains.curves.resolution import Demand
from ..eigensolver.cas import from_series, multiplication_matrix, to_values
from ..eigensolver.pencil import Eigenfunctions, JoinedPencil
from ..eigensolver.ritz import LEAST_SPARE_EIGENVALUES, block_size, improve, spare_eigenvalues
from ..grids.boundary import Boundary
from ..grids.refinement import Task, active_contours, converge
from ..interface import Eigenpairs
from .nystrom import Nystrom

_GUARD_BITS = 50  # twenty more than usual, for the Ritz values of a block with small gaps
_SPARE_MODES = 4  # σ_k has about the mode k/2, and the block runs on past the last that is wanted
_RESIDUAL_MARGIN = 2  # digits. A Ritz value's error is the square of its residual, so that needs only half of them.


def _modes(grid: CurveGrid) -> int:
    """All below the Nyquist mode."""
    return grid.count // 2 - 1


def _ends(boundary: Boundary) -> tuple[int, ...]:
    """Where a row passes from one curve's modes to the next's."""
    lengths = [2 * _modes(grid) + 1 for grid in boundary.parts[:-1]]
    return tuple(np.cumsum(lengths, dtype=int).tolist())


def _stiffness(solver: Nystrom, rows: Array) -> Array:
    """The Dirichlet form, applied to rows."""
    ar, boundary = solver.ar, solver.boundary
    blocks = np.split(rows, _ends(boundary), axis=1)
    u = np.hstack([to_values(ar, block, grid.count) for block, grid in zip(blocks, boundary.parts)])
    return np.hstack([from_series(ar, series) for series in solver.flux_series(u)])


def _pairs(boundary: Boundary, count: int) -> tuple[Array, Array]:
    """The first eigenvalues on these grids, and their rows in doubles."""
    from scipy.linalg import block_diag  # only for start-up time

    solver = Nystrom(boundary)
    speeds = tuple(doubles(grid.speed_series) for grid in boundary.parts)
    mass = block_diag(*(multiplication_matrix(DOUBLES, v, _modes(grid)) for v, grid in zip(speeds, boundary.parts)))
    stiffness = _stiffness(solver.in_doubles(), np.eye(len(mass)))
    stiffness = (stiffness + stiffness.T) / 2
    last = min(count + spare_eigenvalues(count), len(mass) - 1)
    values, vectors = eigh(stiffness, mass, subset_by_index=(0, last))
    size = block_size(values, count)  # of the block of eigenvectors that are refined together

    rough = JoinedPencil(DOUBLES, lambda rows: rows @ stiffness, speeds, _ends(boundary))
    precise_speeds = tuple(grid.speed_series for grid in boundary.parts)
    pencil = replace(rough, ar=boundary.ar, stiffness=partial(_stiffness, solver), speeds=precise_speeds)
    # The disk's Dirichlet form, shifted to be positive, preconditions the corrections.
    wavenumbers = np.concatenate([fourier.wavenumbers(_modes(grid)) for grid in boundary.parts])
    diagonal = np.abs(wavenumbers) + values[size] * mass.diagonal()
    digits = boundary.ar.bits * np.log10(2) / 2 - _RESIDUAL_MARGIN
    start = reals(boundary.ar, vectors[:, :size].T)
    ritz_values, rows = improve(pencil, rough, lambda rows: rows / diagonal, start, digits)
    return ritz_values[:count], doubles(rows[:count]).real


def curve_spectrum(shape: Domain, count: int, accuracy: Accuracy) -> Eigenpairs:
    """The first `count` eigenpairs, with an estimated error."""
    latest: list[Array] = []  # the rows on the last grids

    def compute(boundary: Boundary) -> Array:
        values, rows = _pairs(boundary, count)
        length = sum(complex(grid.length).real for grid in boundary.parts)  # so that mean squares are 1
        latest[:] = np.split(rows * length**0.5, _ends(boundary), axis=1)
        return values

    task = Task(compute, Demand(count // 2 + _SPARE_MODES), rows=count + LEAST_SPARE_EIGENVALUES, solver=Nystrom)
    accuracy = accuracy.with_guard(_GUARD_BITS)
    with accuracy.working() as ar:
        result = converge(active_contours(shape), accuracy, task)
        budget = result.budget + ErrorBudget(perimeter=result.size_error * ar.largest(result.values))
        size = to_mpmath(result.boundary.size)
        values = result.values / result.boundary.size
        return Eigenpairs(values, budget.total / size, "estimated", size, Eigenfunctions(tuple(latest)))
