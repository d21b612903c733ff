"""Steklov eigenvalues in balls: (S3) encloses those below a level, and (P4) proves how many lie there."""

from typing import NamedTuple

import numpy as np
from flint import arb

from ....arithmetic.backends import BALLS
from ....arithmetic.precision import precision
from ....arithmetic.types import Array
from ....progress import announce
from ...eigensolver.enclosure import is_positive_but_for, ritz_enclosures
from ...eigensolver.ritz import diagonalise
from ..fitting import Expansion
from .collar import Collars
from .form import modes_of, residual_energies
from .matrices import IN_DOUBLES
from .piecewise import BoundarySeries

# Soundness depends on none of these three: if one is too small, a ball is wide or the count fails.
_SPARE_DIGITS = 6  # of the tails in (S3), which are multiplied by σ², summed over the block and divided by the gap
_COUNT_DIGITS = 5  # of the tails in (P4), which has only to tell the level from its neighbours
_COUNT_BITS = 64  # one limb

# The t of ‖x + y‖² ≤ (1 + 1/t)‖x‖² + (1 + t)‖y‖², which is sound for any t > 0. Here y is the small error of the fit,
# so t is large. It gives the 17/16 and the 17 of (P4).
_YOUNG = 16


class _InverseMap(NamedTuple):
    """The fit T̃ to T = Λ⁻¹ on the orthonormal Fourier modes up to M. Index 1 stands for those, and 2 for the rest."""

    low: Array  # T̃₁₁
    coupling: Array  # T̃₂₁ᵀT̃₂₁
    error: arb  # η, which bounds the norm of T − T̃ on those modes


def enclosures(fit: Expansion, level: float, digits: int) -> list[arb] | None:
    """(S3): balls around as many eigenvalues as the fit has trial functions, or None if those are too poor.

    They hold if no more eigenvalues than that lie at or below `level`, which `has_at_most` proves.
    """
    series = BoundarySeries(fit, 0, digits + _SPARE_DIGITS)
    stiffness = series.potential.inner(series.flux)
    mass = series.potential.inner(series.potential)
    flux_gram = series.flux.inner(series.flux)

    # Any exact combinations and numbers θ are sound. These make the residual small.
    theta, combinations = diagonalise(BALLS, BALLS.mid(stiffness), BALLS.mid(mass))
    theta = BALLS.mid(theta)
    stiffness = _congruent(combinations, stiffness)
    mass = _congruent(combinations, mass)
    flux_gram = _congruent(combinations, flux_gram)

    # ‖Λx − θx‖² for each combination x.
    squares = np.diagonal(flux_gram) - 2 * theta * np.diagonal(stiffness) + theta * theta * np.diagonal(mass)
    return ritz_enclosures(theta, stiffness, mass, squares.sum().abs_upper(), arb(level))


def _congruent(rows: Array, gram: Array) -> Array:
    return BALLS.matmul(BALLS.matmul(rows, gram), rows.T)


def has_at_most(fit: Expansion, level: float, count: int) -> bool:
    """(P4): whether at most `count` eigenvalues lie at or below the level ℓ. True is a proof.

    The fit is to cos ns and then sin ns, up to a mode M. The eigenvalues σ ≤ ℓ other than σ_0 = 0 are the directions in
    which 1/ℓ − T is not positive. On the modes beyond M it is at least g = 1/ℓ − τ_M. If g > 0, those directions are
    counted by the Schur complement, which is at least

        1/ℓ − η − T̃₁₁ − ((1 + 1/t)·T̃₂₁ᵀT̃₂₁ + (1 + t)·η²)/g.
    """
    announce("counting eigenvalues")
    modes = modes_of(fit)
    collars = Collars(fit.sides)
    margin = 1 / arb(level) - collars.inverse_beyond(modes)  # g, by (P2)
    if not margin > 0:
        return False
    with precision(_COUNT_BITS):
        inverse = _inverse_map(BoundarySeries(fit, modes, _COUNT_DIGITS, IN_DOUBLES), collars, modes)
        diagonal = 1 / arb(level) - inverse.error - (1 + _YOUNG) * inverse.error**2 / margin
        symmetric_part = (inverse.low + inverse.low.T) / 2
        through_high_modes = inverse.coupling * (arb(1 + _YOUNG) / _YOUNG / margin)
        complement = np.eye(2 * modes, dtype=int) * diagonal - symmetric_part - through_high_modes
        return is_positive_but_for(BALLS, complement, count - 1)  # without σ_0


def _inverse_map(series: BoundarySeries, collars: Collars, modes: int) -> _InverseMap:
    """As H² = I, Λ⁻¹ takes cos ns to −v/n for the conjugate v of sin ns, and sin ns to v/n for that of cos ns.

    Each v is taken with mean 0. The modes have the norm 1/√2, which gives the factors 2.
    """
    n = np.tile(np.arange(1, modes + 1), 2)
    partner = np.roll(np.arange(2 * modes), modes)  # sin ns for cos ns, and the other way round
    factors = np.repeat([arb(-1), arb(1)], modes) / n

    low = 2 * series.modes.inner(series.conjugate)[:, partner] * factors

    means = series.conjugate.inner(series.one)
    conjugate_gram = series.conjugate.inner(series.conjugate) - means * means.T
    column_gram = 2 * conjugate_gram[np.ix_(partner, partner)] * np.outer(factors, factors)
    coupling = column_gram - BALLS.matmul(low.T, low)  # by Pythagoras

    # (P4) η² = 2τ₀ Σ a(r_n, r_n)/n². The conjugate of a residual has its energy, and τ₀ takes that to a squared norm.
    energies = residual_energies(series, collars)
    error = (2 * (energies / n**2).sum() * collars.inverse_beyond(0)).sqrt()
    return _InverseMap(low, coupling, error)
