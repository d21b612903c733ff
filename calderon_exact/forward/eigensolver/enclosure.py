"""The two steps that every proof about eigenvalues here ends with: a count, and (S3) of docs/bounds.md.

Soundness depends on every number in this file. None is tuned.
"""

import numpy as np
from flint import arb

from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, reals
from ...arithmetic.types import Array


def square_sum(values: Array) -> arb:
    """An upper bound of the sum of the squares of a matrix of real balls."""
    total = arb(0)
    for row in values:
        total += BALLS.matmul(row[None], row[:, None])[0, 0]
    return total.abs_upper()


def frobenius_norm(values: Array) -> arb:
    """An upper bound of the Frobenius norm of a matrix of real balls, and so of its spectral norm."""
    return square_sum(values).sqrt().upper()


def is_positive_but_for(ar: Arithmetic, form: Array, count: int) -> bool:
    """Whether a symmetric form S is positive on some subspace of codimension `count`. In balls, True is a proof.

    Doubles propose a basis U of the subspace, with UᵀSU ≈ I. Whatever U is, ‖UᵀSU − I‖ < 1 proves the claim.
    """
    values, vectors = np.linalg.eigh(doubles(form).real)
    if not values[count] > 0:
        return False
    if ar is DOUBLES:
        return True
    basis = reals(ar, vectors[:, count:] / np.sqrt(values[count:]))
    restricted = ar.matmul(ar.matmul(basis.T, form), basis)
    identity = np.eye(len(restricted), dtype=int)
    return bool(frobenius_norm(restricted - identity) < 1)


def ritz_enclosures(theta: Array, stiffness: Array, mass: Array, residual: arb, level: arb) -> list[arb] | None:
    """(S3): balls around σ_0 … σ_{m−1}, given that σ_m > level; None if the m trial functions x_j are too poor.

    `theta` holds m exact numbers near their Ritz values, and `stiffness` and `mass` are their Gram matrices.
    `residual` is an upper bound of Σ‖Λx_j − θ_j x_j‖².
    """
    mass_defect = frobenius_norm(mass - np.eye(len(theta), dtype=int))
    stiffness_defect = frobenius_norm(stiffness - np.diag(theta))
    # Weyl's inequality gives the numerator, and Ostrowski's the denominator.
    ritz_values = [arb(value, stiffness_defect) / arb(1, mass_defect) for value in sorted(theta)]
    gap = level - ritz_values[-1]
    if not (mass_defect < 1 and gap > 0):
        return None
    # A Ritz value is an upper bound. By Lehmann's method the eigenvalue is at most this far below it.
    distance = residual / ((1 - mass_defect) * gap)
    return [value.union(value - distance) for value in ritz_values]
