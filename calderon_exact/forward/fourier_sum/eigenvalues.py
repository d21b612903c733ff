"""Steklov eigenpairs of an ellipse or a polynomial map at perimeter 2π, certified or in double precision.

The steps are: sample the speed, isolate a block of eigenvalues below a gap, count them, refine the block, enclose it.
The proofs are in `eigenvalue_bounds`, and hold whatever the constants here are. A poor choice costs another attempt, or
a refusal. Only the estimate in doubles depends on its constants.
"""

from typing import NamedTuple

import numpy as np
from flint import arb

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, reals
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.convert import log10
from ...arithmetic.precision import bits_for, precision
from ...arithmetic.types import Array, Series
from ...domains.speed import Speed
from ...errors import ConvergenceError
from ...progress import announce, track
from ..eigensolver.ritz import improve
from .algebraic import AlgebraicBoundary
from .bounds import SpeedBounds
from .dirichlet_form import dirichlet_form
from .eigenvalue_bounds import enclose, has_at_most, least_speed
from .entries import TOLERANCE_PARTS
from .planning import PLANNING_BITS, best_width, least_count
from .trial_functions import (
    Block,
    Isolated,
    isolate,
    joined,
    make_pencil,
    more_modes,
    refine_in_doubles,
    truncated_speed,
)

_LEAST_DIGITS = 16  # the eigenfunctions are handed out in doubles, so fewer digits must not coarsen them
_GUARD_BITS = 64  # for convolutions over all the modes, and the division by the gap and the least speed in (S3)
_COUNTING_BITS = 64  # (S1) only shows that a norm is below 1
_SPEED_MARGIN = 3  # digits, so that (S4) takes a small share of the tolerance
# (S3) squares the residual, so that needs only half the digits, and this many more.
_RESIDUAL_MARGIN = 3
_TRUNCATION_MARGIN = 4  # one more for the modes that are left out, which the refinement does not see
_MOST_ATTEMPTS = 4  # the last has over three times the predicted modes
_RANGE_OF_DOUBLES = 300  # digits: smaller coefficients may underflow

# The estimate in doubles. tests/forward/test_steklov.py compares it with certified values.
_DOUBLE_SPEED_DIGITS = 14  # with _SPEED_MARGIN, the speed's series is good to below its rounding
_DOUBLE_MODE_DIGITS = 7.5  # half of the 15 digits, since a Ritz value's error is the square of its vector's
_MOST_DOUBLE_STEPS = 6  # the last has over eleven times the predicted modes
_SAFETY = 4  # over the last change. It covers all later ones, if each is below 4/5 of the one before.
_RITZ_ROUNDING = 2.0**-49  # 8 ulps of the largest value, times the root of the number that are diagonalised together
_CONVERGED = 1e-12  # relative: well above that rounding, which is 3e-14 for the largest block
_MEAN_SPEED_ROUNDING = 2.0**-50  # 4 ulps

# The model of cost: approximate counts, for each coefficient of each trial function.
_SPARE_ROWS = 4  # the block runs on to a gap
_COPIES = 2.5
_PRODUCTS_PER_STEP = 20
_LEAST_STEPS = 2
_DIGITS_PER_STEP = 20  # of an eigenvalue, from a correction of 11 digits in its vector


class CertifiedSpectrum(NamedTuple):
    """The eigenvectors are in doubles, with mean square 1 in arc length. The mean speed is in the unit |P(0)|."""

    balls: list[arb]
    vectors: Array
    mean_speed: arb


class DoubleSpectrum(NamedTuple):
    """The same with an estimated error."""

    values: Array
    budget: ErrorBudget
    vectors: Array
    mean_speed: arb


class _SpeedGrid(NamedTuple):
    size: int  # in one period
    bounds: SpeedBounds


class _EnclosedSpeed(NamedTuple):
    """What the proof knows of the speed."""

    series: Series
    series_error: arb  # (B1)
    mean: arb  # with (B1) in its radius
    lowest: arb  # (S2)


def certified_spectrum(shape: AlgebraicBoundary, count: int, digits: int) -> CertifiedSpectrum:
    """Balls around σ_0 … σ_{count−1}, with radii below 10^−digits / 8."""
    wanted = max(digits, _LEAST_DIGITS)
    bits = bits_for(wanted) + _GUARD_BITS
    grid = _speed_grid(shape.speed, count, wanted, bits)
    with precision(bits):
        speed = _enclosed_speed(shape.speed, grid)
        rough_series = doubles(speed.series)
        start = isolate(shape, rough_series, count)
        _prove_count(shape, speed, start)

        tolerance = arb(10) ** -wanted / TOLERANCE_PARTS
        modes = _modes_for(speed.series, shape.speed.fold, start, wanted / 2 + _TRUNCATION_MARGIN)
        counted = len(start.vectors)
        for _ in range(_MOST_ATTEMPTS):
            blocks = refine_in_doubles(shape, rough_series, start, modes)
            balls = _enclose_blocks(shape, speed, blocks, start.level, modes, wanted)
            vectors = joined(blocks, modes).vectors
            # Only if the sectors' balls make up the count can no sector have a further eigenvalue below the level.
            if len(balls) == counted and all((ball * speed.mean).rad() < tolerance for ball in balls):
                at_unit_size = [ball * speed.mean for ball in _in_order(balls)[:count]]
                return CertifiedSpectrum(at_unit_size, vectors[:count] * float(speed.mean) ** 0.5, speed.mean)
            start = Isolated(vectors, start.level)
            modes = more_modes(modes)
    raise ConvergenceError(f"the eigenvalues could not be enclosed to {digits} digits: ask for fewer")


def double_spectrum(shape: AlgebraicBoundary, count: int) -> DoubleSpectrum:
    """σ_0 … σ_{count−1} in doubles. The change with half as many modes again measures their error."""
    speed = shape.speed
    grid = _speed_grid(speed, count, _DOUBLE_SPEED_DIGITS, DOUBLES.bits)
    series = _speed_series(DOUBLES, speed.samples(DOUBLES, grid.size), speed.fold)
    mean = series[fourier.degree(series)].real
    start = isolate(shape, series, count)
    modes = _modes_for(series, speed.fold, start, _DOUBLE_MODE_DIGITS)
    coarse = joined(refine_in_doubles(shape, series, start, modes), modes)

    for _ in range(_MOST_DOUBLE_STEPS):
        modes = more_modes(modes) + 2 * speed.fold  # so that at least two more harmonics of the speed take part
        fine = joined(refine_in_doubles(shape, series, Isolated(coarse.vectors, start.level), modes), modes)
        scale = fine.values[-1] + 1
        budget = ErrorBudget(
            discretisation=_SAFETY * float(np.abs(fine.values - coarse.values)[:count].max()),
            rounding=_RITZ_ROUNDING * scale * len(fine.values) ** 0.5,
        )
        if budget.total < _CONVERGED * scale:
            mean_speed = arb(mean, mean * _MEAN_SPEED_ROUNDING)
            vectors = fine.vectors[:count] * mean**0.5
            return DoubleSpectrum(fine.values[:count] * mean, budget * mean, vectors, mean_speed)
        coarse = fine
    raise ConvergenceError("the eigenvalues did not converge in double precision: ask for a number of digits")


def _speed_grid(speed: Speed, count: int, digits: int, bits: int) -> _SpeedGrid:
    """The grid on which the speed's error leaves `digits` digits of the eigenvalues. Too large a one is refused."""
    with precision(PLANNING_BITS):
        relative_target = arb(10) ** -(digits + _SPEED_MARGIN) / count  # the eigenvalues are below about `count`
        strip_bound = speed.strip_bound()
        bounds = SpeedBounds(speed, best_width(speed, lambda width: strip_bound(width) / relative_target))
        rough_least_speed = arb(min(speed.width, 1)) ** 2 / strip_bound(0)  # with room for a double zero of P
        target = relative_target * rough_least_speed
        size = fourier.grid_size(least_count(lambda size: bool(bounds.speed_error(size) < target)))

    number_bytes, product_seconds = limits.number_cost(bits)
    numbers = (count + _SPARE_ROWS) * size * speed.fold
    steps = _LEAST_STEPS + digits / _DIGITS_PER_STEP
    advice = "lower the count or the digits, or choose a rounder domain"
    limits.check_cost(_COPIES * number_bytes * numbers, _PRODUCTS_PER_STEP * product_seconds * numbers * steps, advice)
    return _SpeedGrid(size, bounds)


def _speed_series(ar: Arithmetic, samples: Array, fold: int) -> Series:
    """The speed's Fourier series in t, from samples over one period. Only multiples of `fold` occur."""
    over_period = fourier.analyze(ar, samples)
    series = ar.zeros(2 * fourier.degree(over_period) * fold + 1)
    series[::fold] = over_period
    return series


def _enclosed_speed(speed: Speed, grid: _SpeedGrid) -> _EnclosedSpeed:
    announce("speed")
    samples = speed.samples(BALLS, grid.size)
    series = _speed_series(BALLS, samples, speed.fold)
    return _EnclosedSpeed(
        series=series,
        series_error=grid.bounds.speed_error(grid.size).upper(),
        mean=series[fourier.degree(series)].real + arb(0, grid.bounds.mean_error(grid.size)),
        lowest=least_speed(speed, samples),
    )


def _modes_for(series: Series, fold: int, start: Isolated, digits: float) -> int:
    """The modes that hold an eigenfunction to `digits` digits: twice those of the dense solve, and the speed's own."""
    harmonics = series[fourier.degree(series) :: fold]
    if digits > _RANGE_OF_DOUBLES:
        is_significant = np.array([log10(c) for c in harmonics]) > -digits
    else:
        is_significant = np.abs(doubles(harmonics)) > 10**-digits
    last_harmonic = int(np.flatnonzero(is_significant).max())
    return 2 * fourier.degree(start.vectors) + fold * last_harmonic


def _prove_count(shape: AlgebraicBoundary, speed: _EnclosedSpeed, start: Isolated) -> None:
    """(S1): no more eigenvalues lie at or below the level than the block has vectors."""
    announce("counting eigenvalues")
    modes = fourier.degree(start.vectors)
    with precision(_COUNTING_BITS):
        if not has_at_most(BALLS, shape, speed.series, speed.series_error, modes, start.level, len(start.vectors)):
            raise ConvergenceError("the eigenvalues could not be counted: choose a domain further from a cusp")


def _enclose_blocks(
    shape: AlgebraicBoundary, speed: _EnclosedSpeed, blocks: list[Block], level: float, modes: int, digits: int
) -> list[arb]:
    """(S3) and (S4) for each sector, after refining it in balls. One whose vectors are too poor gives no balls."""
    form = dirichlet_form(BALLS, shape.q, modes)
    residual_digits = digits / 2 + _RESIDUAL_MARGIN - log10(speed.lowest) / 2  # (S3) divides by the least speed
    balls: list[arb] = []
    for block in track(blocks, "enclosing eigenvalues"):
        truncated = make_pencil(BALLS, form, truncated_speed(speed.series, modes), block.sector)
        rows = reals(BALLS, block.pairs.vectors)
        pairs = improve(truncated, block.pencil, block.precondition, rows, residual_digits)
        whole = make_pencil(BALLS, form, speed.series, block.sector)  # the proof needs all of the speed's series
        balls += enclose(whole, pairs, level, speed.lowest, speed.series_error) or []
    return balls


def _in_order(balls: list[arb]) -> list[arb]:
    """Balls may overlap. The j-th smallest value lies between the j-th smallest lower end and the j-th upper end."""
    lower_ends = sorted(ball.lower() for ball in balls)
    upper_ends = sorted(ball.upper() for ball in balls)
    return [lower.union(upper) for lower, upper in zip(lower_ends, upper_ends)]
