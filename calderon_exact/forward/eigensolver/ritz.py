"""The lowest eigenpairs of a pencil, to any precision. Nothing here is proved; `enclosure` checks the outcome.

Each step takes the residual at the working precision and corrects it in double precision. The block is corrected as a
whole and then diagonalised, so double eigenvalues and near crossings need no special care.

The constants are tuned. A poor choice costs time or leaves a larger residual, but cannot make an enclosure false.
"""

from typing import NamedTuple

import numpy as np
from mpmath import mp

from ...arithmetic.backends import DOUBLES, Arithmetic, doubles, reals, rescaled
from ...arithmetic.convert import elementwise, log10, to_mpmath
from ...arithmetic.linear import eigh
from ...arithmetic.types import Array
from ...progress import announce
from .pencil import JoinedPencil, Operator, Pencil

# Eigenvalues come in near pairs, so eight hold about four wide gaps. More would give a choice of larger blocks.
LEAST_SPARE_EIGENVALUES = 8
_WANTED_PER_SPARE = 8  # a long block may grow by an eighth, which adds little to its cost

# Doubles separate eigenvectors to 1e-16 over their relative gap, so 11 digits are left between clusters.
# A larger gap would send larger clusters to mpmath, which is slow.
_CLUSTER_GAP = 1e-5
_LEAST_BITS_PER_STEP = 20  # a refinement step gains those 11 digits, or 36 bits; this only limits the number of steps
_STEP_NOISE_DIGITS = 8  # a step is divided by gaps down to _CLUSTER_GAP, so its last five digits or more are rounding
_DIGITS_PER_BIT = 0.301

_CG_SQUARE_REDUCTION = 1e-22  # 11 digits for each correction: five short of doubles, so that rounding lets it get there
_MOST_CG_STEPS = 1000  # only a guard: `improve` goes on with what has been reached
_LEAST_GAIN = 0.3  # digits. A residual that no longer halves has reached the rounding of the arithmetic.


class RitzPairs(NamedTuple):
    """Ascending values, and a row for each."""

    values: Array
    vectors: Array


def spare_eigenvalues(count: int) -> int:
    """How many approximate eigenvalues a caller of `block_size` should have beyond the `count` that it wants."""
    return LEAST_SPARE_EIGENVALUES + count // _WANTED_PER_SPARE


def block_size(values: Array, count: int, share: float = 0.5) -> int:
    """The size of a block of at least `count` eigenvalues that ends at a gap, so that no cluster is split.

    It ends at the first gap that has this `share` of the widest among the spare eigenvalues. A larger share gives a
    wider gap, and so tighter enclosures; a smaller one gives a smaller block.
    """
    from_last_wanted = values[count - 1 :]
    gaps = np.diff(from_last_wanted[: spare_eigenvalues(count)])
    wide_enough = gaps > share * gaps.max()
    return count + int(np.argmax(wide_enough))


def diagonalise(ar: Arithmetic, h: Array, g: Array) -> RitzPairs:
    """θ and rows W with W H Wᵀ = diag θ and W G Wᵀ = I, for small symmetric matrices H and G.

    In balls, the double-precision solution is refined between clusters, and each cluster is then solved by mpmath.
    """
    h = (h + h.T) / 2
    g = (g + g.T) / 2
    values, vectors = eigh(doubles(h).real, doubles(g).real)
    if ar is DOUBLES:
        return RitzPairs(values, vectors.T)

    starts = 1 + np.flatnonzero(np.diff(values) > _CLUSTER_GAP * np.abs(values).max())
    clusters = np.split(np.arange(len(values)), starts)
    w = _separate_clusters(ar, h, g, reals(ar, vectors.T), clusters)
    block_diagonal = _congruent(ar, h, w)
    theta = np.empty(len(values), dtype=object)
    for members in clusters:
        block = elementwise(to_mpmath, block_diagonal[np.ix_(members, members)])
        symmetric = (block + block.T) / 2
        eigenvalues, rotation = mp.eigsy(mp.matrix(symmetric.tolist()))
        theta[members] = reals(ar, list(eigenvalues))
        w[members] = ar.matmul(reals(ar, rotation.T.tolist()), w[members])
    return RitzPairs(theta, ar.mid(w))


def _congruent(ar: Arithmetic, matrix: Array, w: Array) -> Array:
    """W M Wᵀ."""
    return ar.mid(ar.matmul(ar.matmul(w, matrix), w.T))


def _separate_clusters(ar: Arithmetic, h: Array, g: Array, w: Array, clusters: list[Array]) -> Array:
    """Refine W by Ogita and Aishima's first-order step, until W G Wᵀ = I and W H Wᵀ has one block for each cluster."""
    labels = np.repeat(np.arange(len(clusters)), [len(members) for members in clusters])
    same_cluster = labels[:, None] == labels
    identity = np.eye(len(h), dtype=int)
    for _ in range(ar.bits // _LEAST_BITS_PER_STEP + 2):
        hw = _congruent(ar, h, w)
        gw = _congruent(ar, g, w)
        theta = np.diag(hw) / np.diag(gw)
        gaps = np.where(same_cluster, 1, theta[:, None] - theta)
        # Inside a cluster H is not diagonal, which couples its rows to first order too.
        h_within = np.where(same_cluster, hw, hw * 0)
        g_between = np.where(same_cluster, gw * 0, gw)
        coupling = hw - ar.matmul(h_within, g_between)
        step = ar.mid(np.where(same_cluster, (identity - gw) / 2, coupling / gaps))
        w = ar.mid(w + ar.matmul(step, w))
        if log10(ar.largest(step)) < _STEP_NOISE_DIGITS - _DIGITS_PER_BIT * ar.bits:
            break
    return w


def _dot(first: Array, second: Array) -> Array:
    """The inner products of corresponding rows, as a column."""
    return np.einsum("ij,ij->i", first, second)[:, None]


def _correction(pencil: Pencil | JoinedPencil, precondition: Operator, pairs: RitzPairs, residual: Array) -> Array:
    """Rows d with (A − θT) d = −residual in the T-orthogonal complement of the block. All is in doubles.

    Every eigenvalue outside the block lies above θ, so the operator is positive there, and preconditioned conjugate
    gradients apply. All rows advance together, and one that has converged takes steps of length 0.
    """
    theta, x = pairs
    tx = pencil.mass(x)
    remainder = -residual
    solution = np.zeros_like(x)
    direction = np.zeros_like(x)
    previous_energy = np.ones((len(x), 1))
    goal = _CG_SQUARE_REDUCTION * _dot(remainder, remainder).max()
    for _ in range(_MOST_CG_STEPS):
        remainder -= (remainder @ x.T) @ tx  # project out the block
        is_active = _dot(remainder, remainder) > goal
        if not is_active.any():
            break
        preconditioned = precondition(remainder)
        preconditioned -= (preconditioned @ tx.T) @ x
        energy = _dot(remainder, preconditioned)
        direction = preconditioned + np.where(is_active, energy / previous_energy, 0) * direction

        image = pencil.stiffness(direction) - theta[:, None] * pencil.mass(direction)
        curvature = _dot(direction, image)
        length = np.where(is_active & (curvature > 0), energy / curvature, 0)
        solution += length * direction
        remainder -= length * image
        previous_energy = np.where(energy > 0, energy, 1)
    return solution


def improve(
    pencil: Pencil | JoinedPencil, rough: Pencil | JoinedPencil, precondition: Operator, x: Array, digits: float
) -> RitzPairs:
    """Ritz pairs from the rows `x`, refined until the residual is below 10^−digits or stops falling.

    `rough` is the same pencil in doubles, and `precondition` is a positive approximate inverse of its stiffness.
    """
    ar = pencil.ar
    digits_reached = -np.inf
    while True:
        announce("eigenvectors", int(max(digits_reached, 0)), int(digits) + 1)
        ax = pencil.stiffness(x)
        tx = pencil.mass(x)
        theta, w = diagonalise(ar, ar.matmul(ax, x.T), ar.matmul(tx, x.T))
        x = ar.mid(ar.matmul(w, x))

        # A x − θ T x for the new rows, as one product with the images of the old ones.
        combination = np.hstack([w, -theta[:, None] * w])
        residual = ar.mid(ar.matmul(combination, np.vstack([ax, tx])))
        residual, scale = rescaled(ar, residual)
        digits_before = digits_reached
        digits_reached = -(log10(scale) + np.log10(np.linalg.norm(residual)))
        if digits_reached > digits or not digits_reached > digits_before + _LEAST_GAIN:
            return RitzPairs(theta, x)

        rough_pairs = RitzPairs(doubles(theta).real, doubles(x).real)
        step = _correction(rough, precondition, rough_pairs, residual.real)
        x = x + reals(ar, step) * scale
