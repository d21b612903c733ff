"""What holds for every cut of a DtN matrix at perimeter 2π, and what H² = I shows about the part cut off."""

from typing import Any

import numpy as np

from ..arithmetic import fourier
from ..arithmetic.backends import Arithmetic, doubles
from ..arithmetic.types import Array


def divisors(matrix: Array) -> Array:
    """The modes, with 1 in place of 0."""
    n = fourier.wavenumbers(fourier.degree(matrix))
    return np.where(n == 0, 1, n)


def symmetry_defects(ar: Arithmetic, matrix: Array, weights: Any = 1) -> dict[str, Any]:
    """The least change of an entry that each linear identity calls for, in units of `weights`."""
    middle = fourier.degree(matrix)
    conjugate, weights = ar.conj(matrix), np.broadcast_to(weights, matrix.shape)
    edges = np.concatenate([matrix[middle] / weights[middle], matrix[:, middle] / weights[:, middle]])
    return {
        "constants": ar.largest(edges),
        "self-adjoint": ar.largest((matrix - conjugate.T) / (weights + weights.T)),
        "real": ar.largest((matrix - conjugate[::-1, ::-1]) / (2 * weights)),
    }


def positivity_defect(matrix: Array, weights: Any = 1) -> float:
    """The least change of an entry that Λ ± D ≥ 0 calls for, beyond the rounding of doubles.

    If x*(Λ ± D)x = −μ for a unit vector x, some entry is off by at least μ/Σ|x_m||x_n|w_mn times its weight w.
    """
    matrix = doubles(matrix)
    n = fourier.wavenumbers(fourier.degree(matrix))
    weights = np.broadcast_to(weights, matrix.shape)
    worst = float(np.max((np.abs(n) - matrix.diagonal().real) / weights.diagonal()))
    for sign in (1, -1):
        values, vectors = np.linalg.eigh((matrix + matrix.conj().T) / 2 + sign * np.diag(n))
        worst = max(worst, float(np.max(-values / (np.abs(vectors) * (weights @ np.abs(vectors))).sum(axis=0))))
    return max(worst - 2.0**-48 * float(np.abs(matrix).max()), 0)


def square_rows(ar: Arithmetic, matrix: Array, modes: Array) -> Array:
    """The rows of the cut H² for these modes."""
    n = divisors(matrix)
    return ar.matmul(matrix[modes + fourier.degree(matrix)] / n, matrix) / modes[:, None]


def square_diagonal(ar: Arithmetic, matrix: Array, modes: Array) -> Array:
    """The diagonal of the cut H² for these modes. It exceeds 1 by what the row has beyond the cut."""
    index = modes + fourier.degree(matrix)
    return ar.real((matrix[index] / divisors(matrix) * matrix[:, index].T).sum(axis=1) / modes)


def inferred_size(ar: Arithmetic, matrix: Array, modes: list[int]) -> Any:
    """Perimeter/2π from H² = I, on whichever of these rows the cut has raised least; None if that is not positive."""
    square = min(ar.mid(square_diagonal(ar, matrix, np.array(modes))))
    return (1 / np.sqrt(np.array([square])))[0] if square > 0 else None
