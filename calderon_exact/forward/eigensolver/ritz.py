"""The lowest eigenpairs of a pencil, to any precision. Nothing here is proved; `enclosure` checks the outcome.

Each step takes the residual at the working precision and corrects it in double precision. The block is corrected as a
whole and then diagonalised, so double eigenvalues and near crossings need no special care.
"""

from collections.abc import Callable

import numpy as np
from mpmath import mp
from scipy.linalg import eigh

from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, reals, rescaled
from ...arithmetic.convert import elementwise, log10, to_mpmath
from ...arithmetic.types import Array
from ...progress import announce
from .pencil import Pencil


def block_size(values: Array, count: int, share: float = 0.5) -> int:
    """At least `count`, and ending at the first gap nearby that has this share of the widest, so no cluster is cut."""
    gaps = np.diff(values[count - 1 : count + 7 + count // 8])
    return count + int(np.argmax(gaps > share * gaps.max()))


def diagonalise(ar: Arithmetic, h: Array, g: Array) -> tuple[Array, Array]:
    """Ascending θ and rows W with W H Wᵀ = diag θ and W G Wᵀ = I, for small symmetric matrices.

    In balls, the double-precision solution is refined by Ogita and Aishima's first-order step between clusters, and
    each cluster is then diagonalised by mpmath.
    """
    h, g = (h + h.T) / 2, (g + g.T) / 2
    values, vectors = eigh(doubles(h).real, doubles(g).real)
    if ar is DOUBLES:
        return values, vectors.T
    cluster = np.concatenate([[0], np.cumsum(np.diff(values) > 1e-5 * np.abs(values).max())])
    together, identity = cluster[:, None] == cluster, np.eye(len(h), dtype=int)
    w = reals(ar, vectors.T)

    def transformed(matrix: Array) -> Array:
        return ar.mid(ar.matmul(ar.matmul(w, matrix), w.T))

    for _ in range(ar.bits // 20 + 2):
        hw, gw = transformed(h), transformed(g)
        theta = np.diag(hw) / np.diag(gw)
        gaps = np.where(together, 1, theta[:, None] - theta)
        # Inside a cluster H is not diagonal, which couples its rows to first order too.
        inner = np.where(together, hw, hw * 0)
        coupling = hw - ar.matmul(inner, np.where(together, gw * 0, gw))
        step = ar.mid(np.where(together, (identity - gw) / 2, coupling / gaps))
        w = ar.mid(w + ar.matmul(step, w))
        if log10(ar.largest(step)) < 8 - 0.301 * ar.bits:
            break
    hw = transformed(h)
    for members in (np.flatnonzero(cluster == label) for label in range(cluster[-1] + 1)):
        block = elementwise(to_mpmath, hw[np.ix_(members, members)])
        eigenvalues, rotation = mp.eigsy(mp.matrix(((block + block.T) / 2).tolist()))
        theta[members] = reals(ar, list(eigenvalues))
        w[members] = ar.matmul(reals(ar, rotation.T.tolist()), w[members])
    return theta, ar.mid(w)


def correction(
    pencil: Pencil, precondition: Callable[[Array], Array], theta: Array, x: Array, residual: Array
) -> Array:
    """Rows d, T-orthogonal to x, with (A − θT) d = −residual there. Conjugate gradients apply, since every
    eigenvalue outside the block lies above θ."""
    tx = pencil.mass(x)

    def dot(a: Array, b: Array) -> Array:
        return np.einsum("ij,ij->i", a, b)[:, None]

    r = -residual
    d, p, previous = np.zeros_like(x), np.zeros_like(x), np.ones((len(x), 1))
    goal = 1e-22 * dot(r, r).max()
    for _ in range(1000):
        r -= (r @ x.T) @ tx
        active = dot(r, r) > goal
        if not active.any():
            break
        z = precondition(r)
        z -= (z @ tx.T) @ x
        energy = dot(r, z)
        p = z + np.where(active, energy / previous, 0) * p
        image = pencil.stiffness(p) - theta[:, None] * pencil.mass(p)
        curvature = dot(p, image)
        length = np.where(active & (curvature > 0), energy / curvature, 0)
        d += length * p
        r -= length * image
        previous = np.where(energy > 0, energy, 1)
    return d


def improve(
    pencil: Pencil, rough: Pencil, precondition: Callable[[Array], Array], x: Array, digits: float
) -> tuple[Array, Array]:
    """Ritz values and vectors from rows `x`, until the residual is below 10^−digits or stops falling."""
    ar, previous, done = pencil.ar, np.inf, 0.0
    while True:
        announce("eigenvectors", int(done), int(digits) + 1)
        ax, tx = pencil.stiffness(x), pencil.mass(x)
        theta, w = diagonalise(ar, ar.matmul(ax, x.T), ar.matmul(tx, x.T))
        x = ar.mid(ar.matmul(w, x))
        residual, scale = rescaled(ar, ar.mid(ar.matmul(np.hstack([w, -theta[:, None] * w]), np.vstack([ax, tx]))))
        size = log10(scale) + np.log10(np.linalg.norm(residual))
        if size < -digits or not size < previous - 0.3:
            return theta, x
        previous, done = size, max(-size, 0)
        step = correction(rough, precondition, doubles(theta).real, doubles(x).real, residual.real)
        x = x + (reals(ar, step) if ar is BALLS else step) * scale
