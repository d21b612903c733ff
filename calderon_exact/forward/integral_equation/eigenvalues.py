"""Steklov eigenpairs from the integral equation: a dense solve in doubles, refined at the working precision."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg import block_diag, eigh

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, doubles, reals, working
from ...arithmetic.convert import to_mpmath
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...limits import Digits
from ..eigensolver.pencil import Eigenfunctions, JoinedPencil, from_series, multiplication_matrix, to_values
from ..eigensolver.ritz import block_size, improve
from ..grids.boundary import Boundary
from ..grids.refinement import Task, converge
from ..interface import Eigenpairs
from .nystrom import Nystrom


def _ends(boundary: Boundary) -> tuple[int, ...]:
    """Where a row passes from one curve's modes to the next's. Each curve has all that its grid holds."""
    return tuple(np.cumsum([grid.count - 1 for grid in boundary.parts[:-1]], dtype=int).tolist())


def _stiffness(boundary: Boundary, rows: Array) -> Array:
    ar, blocks = boundary.ar, np.split(rows, _ends(boundary), axis=1)
    u = np.hstack([to_values(ar, block, grid.count) for block, grid in zip(blocks, boundary.parts)])
    return np.hstack([from_series(ar, series) for series in boundary.solver.flux(u)])


def _pairs(boundary: Boundary, count: int) -> tuple[Array, Array]:
    ar, ends = boundary.ar, _ends(boundary)
    speeds = tuple(doubles(grid.speed_series) for grid in boundary.parts)
    mass = block_diag(
        *(multiplication_matrix(DOUBLES, v, grid.count // 2 - 1) for v, grid in zip(speeds, boundary.parts))
    )
    matrix = _stiffness(boundary.in_doubles(), np.eye(len(mass)))
    matrix = (matrix + matrix.T) / 2
    values, vectors = eigh(matrix, mass, subset_by_index=(0, min(count + 8 + count // 8, len(mass) - 1)))
    size = block_size(values, count)
    rough = JoinedPencil(DOUBLES, lambda rows: rows @ matrix, speeds[0], speeds=speeds, ends=ends)
    pencil = replace(
        rough,
        ar=ar,
        stiffness=partial(_stiffness, boundary),
        speeds=tuple(grid.speed_series for grid in boundary.parts),
    )
    diagonal = (
        np.concatenate([np.abs(fourier.wavenumbers(grid.count // 2 - 1)) for grid in boundary.parts])
        + values[size] * mass.diagonal()
    )
    theta, x = improve(pencil, rough, lambda rows: rows / diagonal, reals(ar, vectors[:, :size].T), 0.15 * ar.bits - 2)
    return theta[:count], doubles(x[:count]).real


def curve_spectrum(shape: Domain, count: int, digits: Digits) -> Eigenpairs:
    """With an estimated error."""
    latest: list[Array] = []

    def compute(boundary: Boundary) -> Array:
        values, vectors = _pairs(boundary, count)
        total = sum(complex(grid.length).real for grid in boundary.parts)
        latest[:] = np.split(vectors * total**0.5, _ends(boundary), axis=1)
        return values

    with working(digits, 50) as ar:
        result = converge(ar, shape, digits, Task(compute, count // 2 + 4, count + 8, Nystrom))
        size = result.boundary.size
        error = (result.error + result.size_error * ar.largest(result.values)) / to_mpmath(size)
        return Eigenpairs(result.values / size, error, "estimated", to_mpmath(size), Eigenfunctions(tuple(latest)))
