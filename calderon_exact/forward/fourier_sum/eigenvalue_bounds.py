"""The proof that Ritz values are close to the Steklov eigenvalues of the same index.

The labels (S1) to (S4) are those of docs/bounds.md. The speed is in the unit |P(0)| throughout.
"""

from typing import Any

import numpy as np
from flint import acb, arb

from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, reals
from ...arithmetic.types import Array
from ...domains.base import AlgebraicDomain
from ...domains.speed import Speed
from ..eigensolver.pencil import Pencil, centre, multiplication_matrix
from . import dirichlet_form


def has_at_most(
    ar: Arithmetic, shape: AlgebraicDomain, series: Array, series_error: arb, modes: int, level: float, count: int
) -> bool:
    """(S1): whether at most `count` eigenvalues lie at or below `level`. In balls, True is a proof.

    The modes beyond `modes` are eliminated by a Schur complement, bounded through v², whose series is finite.
    """
    even, odd = dirichlet_form.multipliers(ar, shape.q, modes + 1)
    beyond = BALLS.number(even[-1]).real.min(BALLS.number(odd[-1]).real)
    margin = beyond - level * shape.speed.strip_bound()(0)
    if not margin > 0:
        return False
    blurred = fourier.resize(ar, series, 2 * modes) + ar.number(acb(arb(0, series_error), arb(0, series_error)))
    mass = multiplication_matrix(ar, blurred, modes)
    leak = multiplication_matrix(ar, ar.array(shape.speed.square()), modes) - ar.matmul(mass, mass)
    stiffness = dirichlet_form.multiply(np.eye(2 * modes + 1, dtype=int), even[1:-1], odd[1:-1])
    schur = stiffness - mass * level - leak * ar.number(arb(level) ** 2 / margin).real
    values, vectors = np.linalg.eigh(doubles(schur).real)
    if ar is DOUBLES or not values[count] > 0:
        return bool(values[count] > 0)
    basis = reals(ar, vectors[:, count:] / np.sqrt(values[count:]))
    defect = ar.matmul(ar.matmul(basis.T, schur), basis) - np.eye(len(values) - count, dtype=int)
    return bool(_norm(defect) < 1)  # so the form is positive on a subspace of codimension `count`


def _norm(values: Array) -> arb:
    """An upper bound of the Frobenius norm."""
    return _square_sum(values).sqrt().upper()


def _square_sum(values: Array) -> arb:
    rows = (row[None] for row in values)
    return sum((BALLS.matmul(row, row.T)[0, 0] for row in rows), arb(0)).abs_upper()


def least_speed(speed: Speed, samples: Array) -> arb:
    """(S2): a lower bound of v, from samples over one period and a bound of the slope, or from the nearest zero."""
    p = speed.balls()[:: speed.fold]
    slope = sum(k * abs(c) for k, c in enumerate(p))
    sampled = min(x.real.lower() for x in samples) - slope * arb.pi() / len(samples)
    factored = (-(-arb(speed.width) * speed.fold).expm1()) ** (len(p) - 1)
    return sampled.lower().max(factored.lower())


def enclose(pencil: Pencil, theta: Array, x: Array, level: float, low: arb, series_error: arb) -> list[arb] | None:
    """Balls around σ_0 … σ_{m−1}, given that σ_m > level and v ≥ low; None if the vectors are too poor.

    The pencil's speed is within `series_error` of the true one everywhere.
    """
    low = low - series_error
    if not low > 0:
        return None
    distortion = series_error / low  # (S4)
    ax, tx = pencil.stiffness(x), pencil.whole_mass(x)
    theta = BALLS.mid(theta)
    g = _norm(BALLS.matmul(centre(tx, fourier.degree(x)), x.T) - np.eye(len(x), dtype=int))
    h = _norm(BALLS.matmul(ax, x.T) - np.diag(theta))
    for row, value, image in zip(tx, theta, ax):
        row *= value
        centre(row, fourier.degree(x))[:] -= image
    ritz: Any = [arb(value, h) / arb(1, g) for value in sorted(theta)]
    gap = level / (1 + distortion) - ritz[-1]
    if not (g < 1 and gap > 0):
        return None
    drop = _square_sum(tx) / (low * (1 - g) * gap)  # (S3)
    return [value.union(value - drop) * arb(1, distortion) for value in ritz]
