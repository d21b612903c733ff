"""The grade "estimated": refine the grids until the result converges, and count what a curve's data leave open.

docs/bounds.md describes the steps. All errors here are at perimeter 2π.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.accuracy import DOUBLE, Accuracy
from ...arithmetic.backends import Arithmetic
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.convert import log10, to_mpmath
from ...arithmetic.decimals import show_error
from ...arithmetic.types import Array, Error
from ...domains.base import Domain
from ...domains.curves.contour import Contour
from ...domains.curves.curve import BoundaryCurve
from ...domains.curves.grid import DOUBLE_DIGITS, GROWTH, ROUNDING_ULPS, SAFETY, random_slope
from ...domains.curves.resolution import Demand, GridPlan
from ...errors import ConvergenceError
from .boundary import Boundary, ContourGrid
from .planning import plan_grids
from .solver import Solver

_LEAST_DIGITS = 8  # with fewer, grids are too coarse for their change to say much of the error
_MOST_GROWTH = 2  # in one step, since the rate of convergence is only a guess
_OVERSHOOT = 100  # the next grid aims this far below the target, so that one more step is rarely needed
_STALLED_BELOW = 1e-8  # in doubles, a change this small that no longer halves is rounding
_MOST_ROUNDING = 1e-4  # relative: a flux that rounding leaves worse than this on a small hole is refused
_SMALLEST_CURVE = 1e-13  # in doubles, relative to its distance from the centre: below it, neighbouring nodes coincide
_TOO_SMALL = (
    "a hole or an inclusion is too small for double precision: "
    "keep its radius at 1e-9 of the domain's size or more, and give a number of digits, such as 10"
)
_SIZE_ULPS = 32  # of the mean speed, which has been through two transforms and a square root

# Rough counts for each node, which only predict the cost.
_NUMBERS_OF_GEOMETRY = 20
_COPIES_OF_ROW = 6
_BYTES_PER_SAMPLE = 1000
_PRODUCTS_IN_TRANSFORMS = 60  # of each row, besides its inner products with the others

# What the samples of a curve leave open is measured on comparison curves that fit them as well.
_COMPARISON_SEEDS = (1, 2)
_COMPARISON_SAFETY = 5  # two random disturbances may both be several times milder than the true one
_VISIBLE_NOISE = 1e-10  # a smaller disturbance is magnified to this, which doubles show, and its effect is scaled back
_NOISE_MARGIN = 0.9  # digits: the curve's share of the error is at most an eighth of the tolerance
_BELOW_UNCERTAINTY = 8  # refinement stops at this many times below the curve's share, where it adds little to the error

# To first order, errors δc_k move the perimeter by Σ k·δc_k times the tangent's coefficients, so only low modes count.
# The number is a margin. For four curves, from 32 or 128 samples with 3 to 8 decimals, the perimeter's relative error
# was at most 1.7 times the noise.
_PERIMETER_MODES = 20


@dataclass(frozen=True)
class Task:
    """`compute` gives values at perimeter 2π. The other fields only predict the grids and their cost."""

    compute: Callable[[Boundary], Array]
    demand: Demand
    rows: int  # the grid functions that are held at once
    solver: type[Solver] | None = None
    samples_in_balls: bool = False  # as a user's function is, in any arithmetic


@dataclass(frozen=True)
class Converged:
    """The values on the last grids."""

    values: Array
    budget: ErrorBudget
    boundary: Boundary
    size_error: Error  # the relative error of boundary.size


def active_contours(shape: Domain) -> list[Contour]:
    """The contours, without interfaces that have one conductivity on both sides."""
    contours = shape.contours
    kept = [k for k, contour in enumerate(contours) if contour.contrast != 0]

    def kept_parent(k: int) -> int | None:
        parent = contours[k].parent
        if parent is None:
            return None
        return kept.index(parent) if parent in kept else kept_parent(parent)

    return [replace(contours[k], parent=kept_parent(k)) for k in kept]


def converge(contours: Sequence[Contour], accuracy: Accuracy, task: Task) -> Converged:
    """Values well within the tolerance by the estimate, or in doubles at the level of rounding.

    Call it at the working precision of `accuracy`.
    """
    first = contours[0].curve.loop
    if not accuracy.is_double:
        most = first.parametrisation.most_digits if len(contours) == 1 else limits.CURVE_DIGITS
        limits.whole_number("digits", accuracy.digits, 1, most)
    uncertainty = _effect_of_curve_data(contours, task, accuracy.bits)
    advice = 'ask for fewer, or for digits="double", which reports the error that the data allow'
    accuracy.require(-log10(uncertainty.values) - _NOISE_MARGIN, "the curve's data", advice)

    result = _Refinement(contours, accuracy, task, uncertainty.values).run()
    is_size_exact = len(contours) == 1 and first.frame.has_unit_size
    size_error = 0 if is_size_exact else result.size_error + uncertainty.size
    return replace(result, budget=result.budget + ErrorBudget(curve_data=uncertainty.values), size_error=size_error)


class _Level(NamedTuple):
    """The result on one set of grids."""

    boundary: Boundary
    values: Array


class _Step(NamedTuple):
    """From one level to the next."""

    coarse: _Level
    fine: _Level
    scale: mpf  # of the values, and at least 1
    change: mpf
    rounding: mpf


class _Refinement:
    """`uncertainty` is how far the curve's data leave the values open."""

    def __init__(self, contours: Sequence[Contour], accuracy: Accuracy, task: Task, uncertainty: Error) -> None:
        self.contours, self.accuracy, self.task, self.uncertainty = contours, accuracy, task, uncertainty
        self.ar = accuracy.arithmetic
        self._is_pointwise_in_doubles = accuracy.is_double and task.demand.pointwise
        self.digits = max(accuracy.aim(in_doubles=DOUBLE_DIGITS, spare=1), _LEAST_DIGITS)
        useful_digits = min(self.digits, 1 - log10(uncertainty))  # one more than the curve's data support
        self.plans = plan_grids(contours, useful_digits, task.demand, accuracy.bits)

    def run(self) -> Converged:
        counts = [plan.first for plan in self.plans]
        check_grids(self.ar, _grown(self.plans, counts, GROWTH), self.task)  # before any work
        level = self._solve(counts)
        growth = GROWTH
        previous: _Step | None = None
        while True:
            counts = _grown(self.plans, counts, growth)
            check_grids(self.ar, counts, self.task, None if previous is None else previous.change)
            step = self._compare(level, self._solve(counts))
            if self._has_converged(step, previous):
                return self._result(step)
            if step.change < step.rounding:
                raise ConvergenceError(f"rounding leaves an error of {show_error(step.rounding)}: scale the data down")
            if self._is_lost_on_a_hole(step, previous):
                raise ConvergenceError(_TOO_SMALL)
            level, previous = step.fine, step
            growth = self._next_growth(step)

    def _solve(self, counts: list[int]) -> _Level:
        boundary = Boundary(self.ar, self.contours, counts)
        if self._is_pointwise_in_doubles and any(map(_is_lost_in_its_position, boundary.grids[1:])):
            raise ConvergenceError(_TOO_SMALL)
        return _Level(boundary, self.task.compute(boundary))

    def _compare(self, coarse: _Level, fine: _Level) -> _Step:
        scale = max(self.ar.largest(fine.values), mpf(1))
        # Two grids may share an alias of the speed. Its residual off the grid, spread over the nodes, would show that.
        aliasing = max(grid.residual_off_grid() * scale / grid.count for grid in fine.boundary.parts)
        change = max(self.ar.largest(fine.values - coarse.values), aliasing)

        # Independent roundings add up like √M in an integral. A derivative multiplies them by M.
        # Balls have guard bits enough to count M for both.
        count = sum(fine.boundary.counts)
        is_integral = self.accuracy.is_double and not self.task.demand.pointwise
        amplification = count**0.5 if is_integral else count
        rounding = scale * ROUNDING_ULPS * mpf(2) ** -self.ar.bits * amplification
        return _Step(coarse, fine, scale, change, rounding)

    def _tolerance(self, step: _Step) -> mpf:
        """It is relative to the values in doubles, and absolute when digits are asked for."""
        return mpf(10) ** -self.digits * (step.scale if self.accuracy.is_double else 1)

    def _target(self, step: _Step) -> mpf:
        """There is no use in going far below what the curve's data leave open."""
        return max(self._tolerance(step), mpf(self.uncertainty) / _BELOW_UNCERTAINTY)

    def _has_converged(self, step: _Step, previous: _Step | None) -> bool:
        if not self.accuracy.is_double:
            return SAFETY * step.change + step.rounding <= self._target(step)
        rounding_level = min(self._rounding_on_holes(step), _MOST_ROUNDING * step.scale)
        has_stalled = _has_stalled(step, previous, below=max(_STALLED_BELOW * step.scale, rounding_level))
        return SAFETY * step.change <= self._target(step) or step.change < step.rounding or has_stalled

    def _rounding_on_holes(self, step: _Step) -> mpf:
        """A flux is a derivative in arc length, so in doubles its rounding grows as a curve gets shorter."""
        if not self._is_pointwise_in_doubles:
            return mpf(0)
        holes = step.fine.boundary.parts[1:]
        return max((step.rounding / abs(grid.length) for grid in holes), default=mpf(0))

    def _is_lost_on_a_hole(self, step: _Step, previous: _Step | None) -> bool:
        """Whether a result that has not converged is ruled by that rounding, which finer grids only increase."""
        return _has_stalled(step, previous, below=self._rounding_on_holes(step))

    def _next_growth(self, step: _Step) -> float:
        """The factor to a grid that would be enough, if the digits reached grow in proportion to the grid."""
        digits_reached = max(-log10(step.change / step.scale), 1)
        digits_wanted = -log10(self._target(step) / step.scale / _OVERSHOOT)
        enough = step.coarse.boundary.counts[0] * digits_wanted / digits_reached
        return min(max(enough / step.fine.boundary.counts[0], GROWTH), _MOST_GROWTH)

    def _result(self, step: _Step) -> Converged:
        boundary = step.fine.boundary
        # Each mode that the plan leaves off the grid lies well below the tolerance, but those of a bump add up.
        most_omitted = self._tolerance(step)
        aliased = max(map(_aliased_slope, boundary.grids)) * step.scale
        budget = ErrorBudget(
            discretisation=SAFETY * step.change,
            rounding=step.rounding,
            unresolved_modes=min(aliased, most_omitted),
        )
        size_change = self.ar.largest(np.array([step.coarse.boundary.size / boundary.size - 1]))
        size_rounding = _SIZE_ULPS * mpf(2) ** -self.ar.bits
        return Converged(step.fine.values, budget, boundary, size_change + size_rounding)


def _has_stalled(step: _Step, previous: _Step | None, below: Error) -> bool:
    """Whether the change no longer halves, and is small enough to be rounding."""
    return previous is not None and previous.change / 2 < step.change < below


def _is_lost_in_its_position(grid: ContourGrid) -> bool:
    return bool(abs(grid.length) < _SMALLEST_CURVE * np.abs(grid.jets.position).max())


def _grown(plans: Sequence[GridPlan], counts: Sequence[int], growth: float) -> list[int]:
    return [plan.after(count, growth) for plan, count in zip(plans, counts)]


def _aliased_slope(grid: ContourGrid) -> mpf:
    """Of the curve's modes that the grid does not hold: the largest, times the root of their number."""
    k = fourier.wavenumbers(fourier.degree(grid.series))
    slopes = grid.series * np.where(np.abs(k) > grid.count // 2, k, 0)
    return grid.ar.largest(slopes) * len(k) ** 0.5


def check_grids(ar: Arithmetic, counts: Sequence[int], task: Task, change: Error | None = None) -> None:
    """Refuse grids that are too large. `change` is that of the last step, if there was one."""
    advice = "lower the modes or the digits"
    if len(counts) > 1:
        advice += ", widen the gaps between the curves or use fewer"
    if change is not None:
        advice += f" (the error was {show_error(change)} so far)"
    count = sum(counts)
    if task.solver:
        task.solver.check_size(ar, count, advice)
    numbers = _NUMBERS_OF_GEOMETRY + _COPIES_OF_ROW * task.rows
    products = task.rows * (_PRODUCTS_IN_TRANSFORMS + task.rows)
    bytes_per_number, seconds_per_product = limits.number_cost(ar.bits)
    memory = count * (bytes_per_number * numbers + (_BYTES_PER_SAMPLE if task.samples_in_balls else 0))
    limits.check_cost(memory, seconds_per_product * count * products, advice)


class _Uncertainty(NamedTuple):
    values: Error
    size: Error  # relative


def _effect_of_curve_data(contours: Sequence[Contour], task: Task, bits: int) -> _Uncertainty:
    """How far the values and the size move between curves that fit the same data."""
    noise = max(to_mpmath(contour.curve.loop.parametrisation.noise(bits)) for contour in contours)
    if not noise:
        return _Uncertainty(0, 0)
    disturbance = max(float(noise), _VISIBLE_NOISE)
    with DOUBLE.working() as ar:
        plans = plan_grids(contours, min(_LEAST_DIGITS, 1 - log10(noise)), task.demand, ar.bits)
        counts = [plan.first for plan in plans]
        check_grids(ar, counts, task)
        values = task.compute(Boundary(ar, contours, counts))
        comparisons = [[_perturbed(contour, disturbance, seed) for contour in contours] for seed in _COMPARISON_SEEDS]
        change = max(ar.largest(task.compute(Boundary(ar, each, counts)) - values) for each in comparisons)
        sensitivity = change / disturbance + ar.largest(values)

        # To second order the perimeter grows with the mean square of the noise's slope. The 2 is a further margin,
        # which the trials of `_PERIMETER_MODES` did not need.
        outer_boundary = comparisons[0][0].curve.loop
        disturbed_modes = len(outer_boundary.parametrisation.series(ar.bits))
        slope = 2 * noise * random_slope(disturbed_modes)
        return _Uncertainty(values=_COMPARISON_SAFETY * sensitivity * noise, size=_PERIMETER_MODES * noise + slope**2)


def _perturbed(contour: Contour, size: float, seed: int) -> Contour:
    loop = contour.curve.loop
    moved = replace(loop, parametrisation=loop.parametrisation.perturbed(size, seed))
    return replace(contour, curve=BoundaryCurve((moved,)))
