"""The two steps that every proof about eigenvalues here ends with. The labels are those of docs/bounds.md."""

import numpy as np
from flint import arb

from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, reals
from ...arithmetic.types import Array


def square_sum(values: Array) -> arb:
    """An upper bound of the sum of the squares of real balls."""
    rows = (row[None] for row in values)
    return sum((BALLS.matmul(row, row.T)[0, 0] for row in rows), arb(0)).abs_upper()


def norm(values: Array) -> arb:
    """An upper bound of the Frobenius norm."""
    return square_sum(values).sqrt().upper()


def is_positive_but_for(ar: Arithmetic, form: Array, count: int) -> bool:
    """Whether a symmetric form is positive on some subspace of codimension `count`. In balls, True is a proof."""
    values, vectors = np.linalg.eigh(doubles(form).real)
    if ar is DOUBLES or not values[count] > 0:
        return bool(values[count] > 0)
    basis = reals(ar, vectors[:, count:] / np.sqrt(values[count:]))
    return bool(norm(ar.matmul(ar.matmul(basis.T, form), basis) - np.eye(len(values) - count, dtype=int)) < 1)


def ritz_enclosures(theta: Array, stiffness: Array, mass: Array, residual: arb, level: arb) -> list[arb] | None:
    """(S3): balls around σ_0 … σ_{m−1}, given that σ_m > level; None if the m trial functions are too poor.

    `stiffness` and `mass` are their Gram matrices, and `residual` bounds Σ‖Λx_j − θ_j x_j‖² for the exact numbers θ.
    """
    g, h = norm(mass - np.eye(len(theta), dtype=int)), norm(stiffness - np.diag(theta))
    ritz = [arb(value, h) / arb(1, g) for value in sorted(theta)]
    gap = level - ritz[-1]
    if not (g < 1 and gap > 0):
        return None
    return [value.union(value - residual / ((1 - g) * gap)) for value in ritz]
