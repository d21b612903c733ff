"""What holds for every cut of a DtN matrix at perimeter 2π, and what H² = I shows about the part cut off."""

from typing import Any

import numpy as np

from ..arithmetic import fourier
from ..arithmetic.backends import Arithmetic, doubles
from ..arithmetic.convert import to_mpmath
from ..arithmetic.types import Array, Error

Identities = dict[str, tuple[Error, str]]

POSITIVE, SQUARE = "Lambda >= +-D", "H^2 = I"
CONDUCTIVITY = f"it has the symmetries of a DtN map but breaks {SQUARE} or {POSITIVE}, as a varying conductivity would"
_LABELS = {"constants": "row and column 0 vanish", "self-adjoint": "self-adjoint", "real": "real functions stay real"}
_SAFETY = 10  # how much more than the visible edge the part beyond the cut is allowed to hold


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


def _beyond_the_cut(ar: Arithmetic, matrix: Array) -> Error:
    """How much of H² any row may hold beyond the cut.

    To first order a ripple fills one antidiagonal, and most of all its middle. So what a low row hides either shows in
    the outer rows, or is missing from their H² too. All of them count, as a symmetry can empty any one.
    """
    top = fourier.degree(matrix)
    if top < 3:
        return 1e9
    outer, n = np.arange(top // 2 + 1, top + 1), fourier.wavenumbers(top)
    shown = matrix[top + outer] * ar.conj(matrix[top + outer]) * (n != outer[:, None]) / np.maximum(np.abs(n), 1)
    missing = square_diagonal(ar, matrix, outer) - 1
    return _SAFETY * (ar.largest(shown.sum(axis=1)) + ar.largest(missing))


def verdicts(ar: Arithmetic, matrix: Array, weights: Array, inferred: bool, tol: Error, doubt: Error = 0) -> Identities:
    """Each identity's miss and verdict. An error in an entry shows times `weights`; `inferred` is of the perimeter."""
    top = fourier.degree(matrix)
    n = np.abs(divisors(matrix))
    rounding = to_mpmath(2) ** (4 - ar.bits) * ar.largest(matrix)
    limit = tol + rounding + doubt  # a miss within the matrix's own stated error proves nothing
    found = {_LABELS[name]: miss for name, miss in symmetry_defects(ar, matrix, weights).items()}
    rows = np.arange(1, top // 2 + 2)[: max(top - 1, 1)]
    hidden = _beyond_the_cut(ar, matrix)
    sizes = np.maximum(np.abs(doubles(matrix)) / n[:, None], np.eye(len(n)))  # a true diagonal is at least 1
    reach = (sizes @ (weights / n[:, None]) + (weights / n[:, None]) @ sizes)[top + rows]  # H² per unit error
    drift = hidden + tol * reach[-1, top + rows[-1]] if inferred else 0  # the error of the inferred perimeter
    found[POSITIVE] = to_mpmath(positivity_defect(doubles(matrix) * float(1 + drift), weights * float(1 + drift)))
    result = {
        name: (miss, "pass" if miss <= tol + rounding else "fail" if miss > limit else "undecided")
        for name, miss in found.items()
    }
    misses = square_rows(ar, matrix, rows)
    misses[rows - 1, top + rows] -= 1
    central, unexplained = max(top // 4, 1), False
    worst = to_mpmath(0)
    for m in rows:
        for k in rows[rows >= m]:
            miss = ar.largest(misses[m - 1, [top - k, top + k]] / reach[m - 1, [top - k, top + k]])
            allowed = (hidden * int(k) / int(m) + drift) / reach[m - 1, top + k]
            unexplained |= miss > limit + allowed
            worst = max(worst, miss) if k <= central else worst
    explained = "pass" if worst <= tol + rounding and (top > 2 or not inferred) else "undecided"
    return {**result, SQUARE: (worst, "fail" if unexplained else explained)}


def suggest_conductivity(found: Identities) -> bool:
    """Whether the symmetries hold and one of the identities that need a constant conductivity fails."""
    failed = {name for name, (_, verdict) in found.items() if verdict == "fail"}
    return bool(failed) and failed <= {POSITIVE, SQUARE}
