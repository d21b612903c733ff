"""The proof that Ritz values are close to the Steklov eigenvalues of the same index.

The eigenvalues solve A x = σ T x, where A is the Dirichlet form and T multiplies by the speed v, in the unit |P(0)|.
The labels (S1) to (S4) are those of docs/bounds.md. Soundness depends on every number in this file; none is tuned.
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
from ..eigensolver.ritz import RitzPairs
from .algebraic import AlgebraicBoundary
from .dirichlet_form import Multiplier, dirichlet_form


def has_at_most(
    ar: Arithmetic, shape: AlgebraicBoundary, series: Array, series_error: arb, modes: int, level: float, count: int
) -> bool:
    """(S1): whether at most `count` eigenvalues lie at or below ℓ = `level`. In balls, True is a proof.

    Each coefficient in `series` is within `series_error` of the speed's. The modes beyond `modes` are eliminated from
    A − ℓT by a Schur complement, which is at least A₁₁ − ℓT₁₁ − (ℓ²/g)·T₁₂T₂₁ if A₂₂ − ℓT₂₂ ≥ g > 0.
    """
    cosines, sines = dirichlet_form(ar, shape.q, modes + 1)
    # The smaller of the two factors grows with k, so the first of the high modes has the least.
    least_beyond = BALLS.number(cosines[-1]).real.min(BALLS.number(sines[-1]).real)
    largest_speed = shape.speed.strip_bound()(0)
    g = least_beyond - level * largest_speed
    if not g > 0:
        return False

    radius = arb(0, series_error)
    enclosed_series = fourier.resize(ar, series, 2 * modes) + ar.number(acb(radius, radius))
    mass = multiplication_matrix(ar, enclosed_series, modes)
    # T₁₂T₂₁ = (T²)₁₁ − T₁₁², and T² multiplies by v², whose series is finite. So no tail of a series enters.
    coupling = multiplication_matrix(ar, ar.array(shape.speed.square()), modes) - ar.matmul(mass, mass)
    stiffness = Multiplier(cosines[1:-1], sines[1:-1]).apply(np.eye(2 * modes + 1, dtype=int))
    schur = stiffness - mass * level - coupling * ar.number(arb(level) ** 2 / g).real
    return is_positive_but_for(ar, schur, count)


def least_speed(speed: Speed, samples: Array) -> arb:
    """(S2): a lower bound of v, the better of two. `samples` are balls around v on an even grid over one period."""
    coefficients = speed.balls()[:: speed.fold]  # of R, where P(w) = R(w^fold)

    slope = sum(k * abs(c) for k, c in enumerate(coefficients))
    drop_in_half_a_step = slope * arb.pi() / len(samples)
    from_samples = min(sample.real.lower() for sample in samples) - drop_in_half_a_step

    # R is a product of factors 1 − u/zero, with |u| = 1 and |zero| > e^{fold·ρ}.
    least_factor = -(-arb(speed.width) * speed.fold).expm1()
    from_zeros = least_factor ** (len(coefficients) - 1)
    return from_samples.lower().max(from_zeros.lower())


def enclose(pencil: Pencil, pairs: RitzPairs, level: float, lowest_speed: arb, series_error: arb) -> list[arb] | None:
    """(S3) and (S4): balls around σ_0 … σ_{m−1}, given that σ_m > level; None if the m `pairs` are too poor.

    The true speed is at least `lowest_speed`, and the pencil's is within `series_error` of it everywhere.
    """
    v_min = lowest_speed - series_error
    if not v_min > 0:
        return None
    relative_error = series_error / v_min

    theta = BALLS.mid(pairs.values)
    x = pairs.vectors
    own_modes = pencil.own_modes(x)
    ax = pencil.stiffness(x)
    tx = pencil.whole_mass(x)
    stiffness = BALLS.matmul(ax, x.T)
    mass = BALLS.matmul(tx[:, own_modes], x.T)

    residuals = tx  # θTx − Ax, with all the modes of Tx. It is formed in place, as this is the largest array.
    for row, value, image in zip(residuals, theta, ax):
        row *= value
        row[own_modes] -= image
    square_residual = square_sum(residuals) / v_min  # that of Λx − θx in L²(v dt) is at most this

    # (S4): by the minimax principle, the speed's error moves each eigenvalue by a factor of at most 1 + relative_error.
    balls = ritz_enclosures(theta, stiffness, mass, square_residual, level / (1 + relative_error))  # (S3)
    if balls is None:
        return None
    return [value * arb(1, relative_error) for value in balls]
