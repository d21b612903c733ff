"""Steklov eigenpairs of a polygon at perimeter 2π, by subspace iteration in doubles.

`proof/spectrum.py` encloses the eigenvalues from these trial functions, and counts them from a fit that is chosen here.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...progress import announce
from ..eigensolver.ritz import block_size, spare_eigenvalues
from .basis import Basis
from .entries import fit_modes
from .fitting import Expansion, Fitter
from .panels import Panels
from .placement import choose_basis
from .proof.collar import Collars
from .proof.spectrum import has_at_most
from .refinement import MOST_FIRST_DIGITS, Goal, refine
from .sides import Sides

# The basis and the iteration. These are tuned, and a poor choice shows in the residual of the result.
_SPARE_DIGITS = 2.5  # of the first basis: the error sums a whole block's squared residuals, and divides by a gap
_FEWEST_DIGITS = 4
_SPARE_MODES = 6  # eigenfunction k is near mode k/2; these cover the few more up to the gap
_SHIFT = 1.0  # Λ + 1 has an inverse, and 1 is about σ_1
_SPARE_START_MODES = 20  # beyond twice the count. A larger subspace takes fewer steps, but dearer ones.
_FEWEST_STEPS = 5  # before the residual is trusted to fall
_MOST_STEPS = 60  # a safeguard: ten eigenvalues of a square, a triangle and the L-shape took 17 to 20
_STAGNATION = 0.9  # a residual that keeps this share in a step has reached the error of the basis
_RANK_TOLERANCE = 1e-12  # a direction with less of the largest mass has too few digits left, and is dropped
_GAP_SHARE = 0.3  # of the widest gap nearby. A small share takes an early gap, whose level is cheaper to count at.
_ZERO_AT_START = 1e-9  # an eigenfunction that is smaller at s = 0 keeps its sign, which rounding would decide
_TINY = 1e-300  # keeps a divisor positive

# The estimated error of an eigenvalue. These are tuned. For those ten, the true error was at most 0.11 of the whole.
# Two much finer fits differed by at most 0.14 of the term for rounding.
_RESIDUAL_SAFETY = 2  # on the bound (S3), whose norms come from quadrature here
_QUADRATURE_ROUNDING = 2.0**-49  # 16 roundings, relative to a function of norm 1
_ROUNDING_SAFETY = 4
_ROUNDING_FLOOR = 4  # is added to the eigenvalue, as even σ_0 = 0 has the rounding of a flux


class _CountEffort(NamedTuple):
    """One attempt at (P4). Its soundness depends on neither number."""

    share: float  # the modes M go as far as makes τ_M·ℓ less than this; (P4) needs less than 1
    digits: float  # of the basis


_COUNT_EFFORTS = (_CountEffort(share=0.8, digits=5.5), _CountEffort(share=0.55, digits=7.5))  # the cheap one first


class Block(NamedTuple):
    """Orthonormal trial functions that end at a gap of the spectrum."""

    fit: Expansion
    panels: Panels
    ritz_values: Array
    level: float  # in the middle of that gap
    error: float  # of a Ritz value: the sum of the squared residuals over the distance to the level, as in (S3)
    rounding: float

    @property
    def budget(self) -> ErrorBudget:
        return ErrorBudget(discretisation=_RESIDUAL_SAFETY * self.error, rounding=self.rounding)


@dataclass(frozen=True)
class PolygonFunctions:
    """The eigenfunctions, in a form that pickles. Pickles name this class and its fields."""

    basis: Basis
    coefficients: Array
    shape: Domain

    def __call__(self, count: int, part: int) -> Array:
        """Rows of values at `count` points equally spaced in arc length. A polygon has only one part."""
        sides = Sides(self.shape)
        sites = sides.sites(2 * np.pi * np.arange(count) / count)
        return Expansion(sides, self.basis, self.coefficients).on(sites).real


class _Subspace(NamedTuple):
    """Trial functions, as combinations of fitted ones."""

    ritz_values: Array  # ascending
    unknowns: Array  # of the fitted functions, in columns
    combinations: Array  # a column for each Ritz value


def best_block(sides: Sides, count: int, goal: Goal) -> Block:
    """At least `count` eigenpairs."""
    digits = max(_SPARE_DIGITS + goal.residual_digits, _FEWEST_DIGITS)
    return refine(partial(_block, sides, count), min(digits, MOST_FIRST_DIGITS), goal)


def _block(sides: Sides, count: int, digits: float) -> Block:
    announce("fitting")
    modes = count // 2 + _SPARE_MODES
    basis = choose_basis(sides, modes, digits, for_flux=True)
    fitter = Fitter(sides, basis, modes, _SHIFT)
    subspace = _iterate(sides, fitter, count, tolerance=10 ** -(digits + 1))
    size = block_size(subspace.ritz_values, count, _GAP_SHARE)
    trial = fitter.expansion(subspace.unknowns @ subspace.combinations[:, :size])
    return _tested(trial, fitter, next_value=subspace.ritz_values[size])


def _iterate(sides: Sides, fitter: Fitter, count: int, tolerance: float) -> _Subspace:
    """Apply (Λ + 1)⁻¹ by least squares, starting from Fourier modes, until the lowest Ritz pairs converge."""
    sites, weights = fitter.rule
    start_modes = min(2 * count + _SPARE_START_MODES, len(fitter.basis) // 2)
    data = fourier.real_modes(DOUBLES, sides.arclength(sites).astype(float), start_modes)
    watched = count + spare_eigenvalues(count)

    previous_residual = np.inf
    for step in range(1, _MOST_STEPS + 1):
        unknowns = fitter.solve(data)
        images = (fitter.values @ unknowns).T
        ritz_values, combinations = _rayleigh_ritz(images, data - _SHIFT * images, weights)

        lowest = combinations.T[:watched]
        residuals = lowest @ data - (_SHIFT + ritz_values[:watched, None]) * (lowest @ images)
        residual = np.sqrt((residuals**2 @ weights).max())
        if step >= _FEWEST_STEPS and (residual < tolerance or residual > _STAGNATION * previous_residual):
            break
        previous_residual = residual
        data = combinations.T @ images
    return _Subspace(ritz_values, unknowns, combinations)


def _rayleigh_ritz(values: Array, fluxes: Array, weights: Array) -> tuple[Array, Array]:
    """Ritz values, and a column of coefficients for each, from functions that may be nearly dependent."""
    stiffness = (values * weights) @ fluxes.T
    mass = (values * weights) @ values.T
    masses, axes = np.linalg.eigh(mass)
    is_independent = masses > _RANK_TOLERANCE * masses[-1]
    orthonormal = (axes / np.sqrt(masses.clip(_TINY)))[:, is_independent]
    ritz_values, vectors = np.linalg.eigh(orthonormal.T @ (stiffness + stiffness.T) @ orthonormal / 2)
    return ritz_values, orthonormal @ vectors


def _tested(trial: Expansion, fitter: Fitter, next_value: float) -> Block:
    """One more Rayleigh–Ritz step, with the fluxes at the test points. Each function is made positive at s = 0."""
    sites, weights = fitter.test_rule
    values = trial.on(sites).real
    fluxes = trial.slopes_on(sites).imag
    stiffness = (values * weights) @ fluxes.T
    mass = (values * weights) @ values.T
    ritz_values, vectors = eigh((stiffness + stiffness.T) / 2, mass)
    at_start = (vectors.T @ values)[:, np.argmin(trial.sides.arclength(sites))]
    vectors *= np.sign(at_start + _ZERO_AT_START)

    residuals = vectors.T @ fluxes - ritz_values[:, None] * (vectors.T @ values)
    highest = ritz_values[-1]
    level = float((highest + next_value) / 2)
    error = float((residuals**2 @ weights).sum()) / max(level - highest, _TINY)
    rounding = (trial.rounding() + _QUADRATURE_ROUNDING) * (highest + _ROUNDING_FLOOR) * _ROUNDING_SAFETY
    eigenfunctions = Expansion(trial.sides, trial.basis, trial.coefficients @ vectors)
    return Block(eigenfunctions, fitter.panels, ritz_values, level, error, rounding)


def why_uncounted(sides: Sides, level: float, count: int) -> str | None:
    """None if (P4) proves that at most `count` eigenvalues lie at or below `level`, and otherwise the obstacle."""
    reason = "the count of the eigenvalues could not be proved"
    collars = Collars(sides)
    for effort in _COUNT_EFFORTS:
        modes = _modes_to_count_with(collars, level, count, effort.share)
        if modes is None:
            return f"{reason} within {limits.COUNTED_MODES} modes: ask for fewer eigenvalues, or blunt the corners"
        found = fit_modes(sides, collars, modes, effort.digits)
        if has_at_most(found.fit, found.panels, level, count):
            return None
    return reason


def _modes_to_count_with(collars: Collars, level: float, count: int, share: float) -> int | None:
    """The least M with τ_M·ℓ < share, or None if that is over the limit. The 2M functions must outnumber the count."""
    for modes in range(count + 2, limits.COUNTED_MODES + 1):
        if collars.inverse_beyond(modes) * level < share:
            return modes
    return None
