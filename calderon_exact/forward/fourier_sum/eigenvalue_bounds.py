"""The proof that Ritz values are close to the Steklov eigenvalues of the same index.

The labels (S1) to (S4) are those of docs/bounds.md. The speed is in the unit |P(0)| throughout.
"""

import numpy as np
from flint import acb, arb

from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, Arithmetic
from ...arithmetic.types import Array
from ...domains.speed import Speed
from ..eigensolver.cas import multiplication_matrix
from ..eigensolver.enclosure import is_positive_but_for, ritz_enclosures, square_sum
from ..eigensolver.pencil import Pencil
from . import dirichlet_form
from .algebraic import AlgebraicBoundary


def has_at_most(
    ar: Arithmetic, shape: AlgebraicBoundary, series: Array, series_error: arb, modes: int, level: float, count: int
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
    return is_positive_but_for(ar, schur, count)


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
    stiffness, mass = BALLS.matmul(ax, x.T), BALLS.matmul(tx[:, pencil.own_modes(x)], x.T)
    for row, value, image in zip(tx, theta, ax):
        row *= value
        row[pencil.own_modes(x)] -= image
    balls = ritz_enclosures(theta, stiffness, mass, square_sum(tx) / low, level / (1 + distortion))
    return balls and [value * arb(1, distortion) for value in balls]
