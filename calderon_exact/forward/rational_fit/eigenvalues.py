"""Steklov eigenpairs at perimeter 2π, by subspace iteration in doubles.

The sides on which ∂u/∂ν = σu are called free, and are fitted as Robin sides. The others are insulated or grounded. On a
straight polygon that is free all round, `proof/spectrum.py` encloses the eigenvalues from these trial functions, and
counts them from a fit that is chosen here.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.accuracy import DOUBLE
from ...arithmetic.backends import DOUBLES
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...errors import ConvergenceError
from ...progress import announce
from ..data.posing import SteklovPlaces
from ..data.problem import Condition
from ..eigensolver.ritz import block_size, spare_eigenvalues
from .basis import Basis
from .conditions import Barrier
from .entries import fit_modes
from .fitting import BoundaryOperator, Expansion, Fitter, by_panels
from .geometry.sides import Sides, Sites
from .plan import Joints, Plan, plan_for, plan_for_proof
from .proof.collar import Collars
from .proof.spectrum import has_at_most
from .refinement import MOST_FIRST_DIGITS, Attempt, Goal, refine

# The basis and the iteration. These are tuned, and a poor choice shows in the residual of the result.
_SPARE_DIGITS = 2.5  # of the first basis: the error sums a whole block's squared residuals, and divides by a gap
_SPARE_DIGITS_OF_BARRIER = 2  # with insulated or grounded sides, whose residual counts by the comparison principle
_FEWEST_DIGITS = 4
_SPARE_MODES = 6  # eigenfunction k is near mode k/2; these cover the few more up to the gap
_SPARE_START_MODES = 20  # beyond twice the count. A larger subspace takes fewer steps, but dearer ones.
_WIDE_STEPS = 3  # that keep all of those, so that an eigenfunction in a narrow part has time to show
_KEPT_PER_WATCHED = 3  # afterwards. The work for each digit goes as this over its logarithm, which is least at e.
_FEWEST_STEPS = 5  # before the residual is trusted to fall
_USUAL_STEPS = 12  # for the progress that is shown
_MOST_STEPS = 60  # a safeguard
_STAGNATION = 0.9  # a residual that keeps this share in a step has reached the error of the basis
_RANK_TOLERANCE = 1e-12  # a direction with less of the largest mass has too few digits left, and is dropped
_GAP_SHARE = 0.3  # of the widest gap nearby. A small share takes an early gap, whose level is cheaper to count at.
_ZERO_AT_START = 1e-9  # an eigenfunction that is smaller at s = 0 keeps its sign, which rounding would decide
_WHOLE = 1e-9  # a count this near a whole number is that number, to rounding
_TINY = 1e-300  # keeps a divisor positive

# The estimated error of an eigenvalue. These are tuned. For those ten, the true error was at most 0.11 of the whole.
# Two much finer fits differed by at most 0.14 of the term for rounding.
_RESIDUAL_SAFETY = 2  # on the bound (S3), whose norms come from quadrature here
_QUADRATURE_ROUNDING = 2.0**-49  # 16 roundings, relative to a function of norm 1
_ROUNDING_SAFETY = 4
_ROUNDING_FLOOR = 4  # is added to the eigenvalue, as even σ_0 = 0 has the rounding of a flux
# The residual on insulated and grounded sides is mended by a function e, whose energy adds to the error. That is about
# 10·max|e|² for each panel, as e changes sign a few times on each.
_ENERGY_PER_PANEL = 10


class _CountEffort(NamedTuple):
    """One attempt at (P4). Its soundness depends on neither number."""

    share: float  # the modes M go as far as makes τ_M·ℓ less than this; (P4) needs less than 1
    digits: float  # of the basis


_COUNT_EFFORTS = (_CountEffort(share=0.8, digits=5.5), _CountEffort(share=0.55, digits=7.5))  # the cheap one first


class Block(NamedTuple):
    """Orthonormal trial functions that end at a gap of the spectrum."""

    fit: Expansion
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
    places: SteklovPlaces = SteklovPlaces()

    def __call__(self, count: int, part: int) -> Array:
        """Rows of values at `count` equally spaced parameters of one boundary curve."""
        stretches, _ = self.places.layout(self.shape, DOUBLE)
        sides = Sides(self.shape, stretches)
        sites = sides.sites(2 * np.pi * np.arange(count) / count, part)
        return Expansion(sides, self.basis, self.coefficients).on(sites).real


class _Subspace(NamedTuple):
    """Trial functions, as combinations of fitted ones."""

    ritz_values: Array  # ascending
    unknowns: Array  # of the fitted functions, in columns
    combinations: Array  # a column for each Ritz value


def best_block(sides: Sides, kinds: Sequence[Condition], count: int, goal: Goal) -> Block:
    """At least `count` eigenpairs. `kinds` are the conditions of the sides."""
    is_free = np.array(kinds) == Condition.ROBIN
    digits = _SPARE_DIGITS + goal.residual_digits + (0 if is_free.all() else _SPARE_DIGITS_OF_BARRIER)
    digits = min(max(digits, _FEWEST_DIGITS), MOST_FIRST_DIGITS)
    modes = count // 2 + _SPARE_MODES
    if sides.is_polygon and is_free.all():
        plan = plan_for_proof(sides, modes, digits, for_flux=True)
    else:
        wavenumber = modes * 2 * np.pi / sides.length[is_free].sum()  # the free sides share the eigenfunctions' zeros
        joints = Joints.of_conditions(sides, kinds, stiffness=wavenumber)
        goal = goal._replace(error=goal.error * _shift(sides, is_free))  # the eigenvalues are of that size
        plan = plan_for(sides, joints, np.where(is_free, wavenumber, _SPARE_MODES), digits)
    return refine(partial(_block, sides, kinds, count), plan, goal)


def _block(sides: Sides, kinds: Sequence[Condition], count: int, plan: Plan) -> Attempt[Block]:
    announce("fitting")
    is_free = np.array(kinds) == Condition.ROBIN
    fitter = Fitter(sides, plan, BoundaryOperator.of_conditions(kinds, _shift(sides, is_free)))
    subspace = _iterate(fitter, is_free, count, tolerance=10 ** -(plan.digits + 1))
    size = block_size(subspace.ritz_values, count, _GAP_SHARE)
    trial = fitter.expansion(subspace.unknowns @ subspace.combinations[:, :size])
    return _tested(trial, fitter, is_free, next_value=subspace.ritz_values[size])


def _shift(sides: Sides, is_free: Array) -> float:
    """About σ_1. Λ plus this has an inverse, whose first eigenvalues are of one size."""
    return max(2 * np.pi / float(sides.length[is_free].sum()), 1)


def _start(sides: Sides, is_free: Array, sites: Sites, modes: int) -> Array:
    """About 2·modes functions: Fourier modes on each curve that is free all round, and cosines on other free sides."""
    rows = []
    for part in range(sides.part_count):
        on_curve = np.flatnonzero(sides.part == part)
        for run in [on_curve] if is_free[on_curve].all() else _free_runs(sides, is_free, on_curve):
            own_modes = int(np.ceil(modes * sides.length[run].sum() / sides.length[is_free].sum() - _WHOLE))
            starts = np.zeros(sides.count)
            starts[run] = np.cumsum(sides.length[run]) - sides.length[run]
            along = starts[sites.side] + sites.along + sides.length[sites.side] * sites.from_end
            angles = 2 * np.pi * along / sides.length[run].sum()
            if len(run) == len(on_curve):
                functions = fourier.real_modes(DOUBLES, angles, own_modes)
            else:
                functions = np.cos(np.outer(np.arange(2 * own_modes + 1), angles / 2))
            rows.append(functions * np.isin(sites.side, run))
    return np.vstack(rows)


def _free_runs(sides: Sides, is_free: Array, on_curve: Array) -> list[Array]:
    """The free sides of one curve, in groups that follow each other."""
    runs = []
    for side in on_curve[is_free[on_curve] & ~is_free[sides.preceding[on_curve]]]:
        run = [side]
        while is_free[sides.following[run[-1]]]:
            run.append(sides.following[run[-1]])
        runs.append(np.array(run))
    return runs


def _iterate(fitter: Fitter, is_free: Array, count: int, tolerance: float) -> _Subspace:
    """Apply (Λ + shift)⁻¹ by least squares, starting from Fourier modes, until the lowest Ritz pairs converge."""
    sites, weights = fitter.rule
    weights = weights * is_free[sites.side]
    shift = _shift(fitter.sides, is_free)
    data = _start(fitter.sides, is_free, sites, modes=min(2 * count + _SPARE_START_MODES, len(fitter.basis) // 2))

    previous_residual = np.inf
    for step in range(1, _MOST_STEPS + 1):
        announce("eigenvectors", step, _USUAL_STEPS + step)
        unknowns = fitter.solve(data)
        images = (fitter.values @ unknowns).T
        ritz_values, combinations = _rayleigh_ritz(images, data - shift * images, weights)
        if len(ritz_values) <= count + 1:
            raise ConvergenceError("the free part of the boundary is too short for its eigenvalues: lengthen it")

        watched = block_size(ritz_values, count, _GAP_SHARE)
        lowest = combinations.T[:watched]
        residuals = lowest @ data - (shift + ritz_values[:watched, None]) * (lowest @ images)
        residual = np.sqrt((residuals**2 @ weights).max())
        if step >= _FEWEST_STEPS and (residual < tolerance or residual > _STAGNATION * previous_residual):
            break
        previous_residual = residual
        kept = len(ritz_values) if step < _WIDE_STEPS else _KEPT_PER_WATCHED * watched + spare_eigenvalues(count)
        # Less half its eigenvalue at the end of the subspace, the operator is half as large on all that lies beyond.
        half_of_last = 1 / (2 * (shift + ritz_values[:kept][-1])) if step > 1 else 0
        data = combinations.T[:kept] @ (images - half_of_last * data) * is_free[sites.side]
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


def _tested(trial: Expansion, fitter: Fitter, is_free: Array, next_value: float) -> Attempt[Block]:
    """One more Rayleigh–Ritz step, with the fluxes at the test points. Each function is made positive at s = 0.

    The grounded sides enter the stiffness with the opposite sign. The quotient is then stationary, although the trial
    functions do not quite vanish there.
    """
    sides = trial.sides
    sites, weights = fitter.test_rule
    on_free = is_free[sites.side]
    is_grounded = fitter.operator.is_dirichlet[sites.side]
    values = trial.on(sites).real
    fluxes = trial.slopes_on(sites).imag
    stiffness = (values * np.where(is_grounded, -weights, weights)) @ fluxes.T
    mass = (values * weights * on_free) @ values.T
    ritz_values, vectors = eigh((stiffness + stiffness.T) / 2, mass)
    order = 2 * np.pi * sides.part[sites.side] + sides.parameters(sites)
    at_start = (vectors.T @ values)[:, np.argmin(np.where(on_free, order, np.inf))]
    vectors *= np.sign(at_start + _ZERO_AT_START)

    values = vectors.T @ values
    residuals = np.where(is_grounded, values, vectors.T @ fluxes - ritz_values[:, None] * values * on_free)
    norms = np.sqrt(residuals**2 @ (weights * on_free))
    energy = 0.0
    if not is_free.all():
        barrier = Barrier(fitter)
        corrections = barrier.height * barrier.ratios(residuals * ~on_free).max(axis=1)  # max|e|
        norms += (np.abs(ritz_values) + _shift(sides, is_free)) * corrections * np.sqrt(weights @ on_free)
        energy = _ENERGY_PER_PANEL * len(fitter.panels) * float((corrections**2).sum())

    highest = ritz_values[-1]
    level = float((highest + next_value) / 2)
    error = float((norms**2).sum()) / max(level - highest, _TINY) + energy
    # A short free part makes functions of norm 1 tall, and their rounding with them.
    rounding = trial.rounding() * np.sqrt(weights @ on_free) + _QUADRATURE_ROUNDING + sides.uncertainty
    rounding *= (highest + _ROUNDING_FLOOR / (weights @ on_free)) * _ROUNDING_SAFETY
    eigenfunctions = Expansion(sides, trial.basis, trial.coefficients @ vectors * np.sqrt(weights @ on_free))
    block = Block(eigenfunctions, ritz_values, level, error, float(rounding))
    sizes = np.abs(residuals).max(axis=0) * np.where(is_grounded, 1, np.sqrt(weights))
    return Attempt(block, fitter, by_panels(sizes).max(axis=1))


def why_uncounted(sides: Sides, level: float, count: int) -> str | None:
    """None if (P4) proves that at most `count` eigenvalues lie at or below `level`, and otherwise the obstacle."""
    reason = "the count of the eigenvalues could not be proved"
    collars = Collars(sides)
    for effort in _COUNT_EFFORTS:
        modes = _modes_to_count_with(collars, level, count, effort.share)
        if modes is None:
            return f"{reason} within {limits.COUNTED_MODES} modes: ask for fewer eigenvalues, or blunt the corners"
        found = fit_modes(sides, collars, modes, effort.digits)
        if has_at_most(found.fit, level, count):
            return None
    return reason


def _modes_to_count_with(collars: Collars, level: float, count: int, share: float) -> int | None:
    """The least M with τ_M·ℓ < share, or None if that is over the limit. The 2M functions must outnumber the count."""
    for modes in range(count + 2, limits.COUNTED_MODES + 1):
        if collars.inverse_beyond(modes) * level < share:
            return modes
    return None
