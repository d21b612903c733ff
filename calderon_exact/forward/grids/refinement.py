"""The grade "estimated": refine the grids until the result stands still, and count what a curve's data leave open."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, working
from ...arithmetic.convert import log10, to_mpmath
from ...arithmetic.decimals import show_error
from ...arithmetic.types import Array, Error
from ...domains.base import Contour, Domain
from ...domains.smooth import AlgebraicDomain
from ...errors import ConvergenceError
from .boundary import Boundary, Solver, smooth
from .planning import Demand, even_size, plan_grids

_STEP = 1.12  # four times the change over such a step covers any convergence of second order or better


@dataclass(frozen=True)
class Task:
    """`compute` gives values at perimeter 2π. The numbers only predict the grids and the cost; see `Demand`."""

    compute: Callable[[Boundary], Array]
    modes: int
    rows: int  # the grid functions held at once
    solver: type[Solver] | None = None
    pointwise: bool = False
    bandwidth: int = 0

    def plan(self, contours: Sequence[Contour], digits: float, bits: int) -> list[tuple[int, int]]:
        return plan_grids(contours, digits, Demand(self.modes, self.bandwidth, self.pointwise), bits)


@dataclass(frozen=True)
class Converged:
    """The values on the last grids, and an estimate of their error at perimeter 2π."""

    values: Array
    error: Error
    boundary: Boundary
    size_error: Error  # the relative error of boundary.size


def active_contours(shape: Domain) -> list[Contour]:
    """The contours, without interfaces that have one conductivity on both sides."""
    contours = shape.contours
    kept = [k for k, contour in enumerate(contours) if contour.contrast != 0]

    def parent(k: int | None) -> int | None:
        return None if k is None else kept.index(k) if k in kept else parent(contours[k].parent)

    return [replace(contours[k], parent=parent(contours[k].parent)) for k in kept]


def converge(ar: Arithmetic, shape: Domain, digits: limits.Digits, task: Task) -> Converged:
    """Values within 10^−digits / 4 by the estimate, or at the level of rounding for doubles."""
    contours = active_contours(shape) if task.solver else list(shape.parts)
    if digits != "double" and not (len(contours) == 1 and isinstance(contours[0].curve, AlgebraicDomain)):
        limits.whole_number("digits", digits, 1, limits.CURVE_DIGITS)
    uncertainty, size_error = _data_error(contours, task, ar.bits)
    if digits != "double" and log10(uncertainty) > -digits - 0.9:
        raise ConvergenceError(
            f"the curve's data support {max(math.floor(-log10(uncertainty) - 0.9), 0)} digits here, not {digits}: "
            'ask for fewer, or for digits="double", which reports the error that the data allow'
        )
    result = _refine(ar, contours, digits, task, float(uncertainty))
    is_exact = len(contours) == 1 and contours[0].curve.is_normalized and contours[0].curve.placement.zoom == 1
    return replace(
        result, error=result.error + uncertainty, size_error=0 if is_exact else size_error + result.size_error
    )


def _refine(ar: Arithmetic, contours: list[Contour], digits: limits.Digits, task: Task, slack: float) -> Converged:
    wanted = 11.2 if digits == "double" else max(digits + 1, 8)
    plans = task.plan(contours, min(wanted, 1 - log10(slack)), ar.bits)

    def grown(counts: Sequence[int], growth: float) -> list[int]:
        return [even_size(max(growth * count, count + step)) for count, (_, step) in zip(counts, plans)]

    counts, growth = [count for count, _ in plans], _STEP
    check_grids(ar, grown(counts, growth), task, None)
    boundary = Boundary(ar, contours, counts, task.solver)
    values, change = task.compute(boundary), None
    while True:
        coarse, earlier, coarse_count, coarse_size, counts = (
            values,
            change,
            counts[0],
            boundary.size,
            grown(counts, growth),
        )
        check_grids(ar, counts, task, change)
        boundary, count = Boundary(ar, contours, counts, task.solver), sum(counts)
        values = task.compute(boundary)
        scale = max(ar.largest(values), mpf(1))
        change = max(
            ar.largest(values - coarse), *(grid.miss_off_grid() * scale / grid.count for grid in boundary.parts)
        )
        rounding = scale * mpf(2) ** (3 - ar.bits) * (count if task.pointwise or ar is BALLS else count**0.5)
        target = max(mpf(10) ** -wanted * (scale if ar is DOUBLES else 1), mpf(slack) / 8)
        stalled = ar is DOUBLES and earlier is not None and earlier / 2 < change < 1e-8 * scale
        if 4 * change + rounding * (ar is BALLS) <= target or change < rounding and ar is DOUBLES or stalled:
            size_change = ar.largest(np.array([coarse_size / boundary.size - 1])) + mpf(2) ** (5 - ar.bits)
            unseen = min(_beyond_grids(boundary) * scale, mpf(10) ** -wanted * (scale / 10 if ar is DOUBLES else 1))
            return Converged(values, 4 * change + rounding + unseen, boundary, size_change)
        if change < rounding:
            raise ConvergenceError(f"rounding leaves an error of {show_error(rounding)}: scale the data down")
        # With geometric convergence from an error of about 1, this is the grid that would have been enough.
        enough = coarse_count * log10(target / scale / 100) / min(log10(change / scale), -1)
        growth = min(max(enough / counts[0], _STEP), 2)


def _beyond_grids(boundary: Boundary) -> mpf:
    """The slope of the curves' modes that the grids alias. The plan lets those through that are below the digits."""
    slopes = (
        boundary.ar.largest(np.where(np.abs(k) > grid.count // 2, grid.series * k, grid.series * 0)) * len(k) ** 0.5
        for grid in boundary.grids
        for k in [fourier.wavenumbers(fourier.degree(grid.series))]
    )
    return max(slopes)


def check_grids(ar: Arithmetic, counts: Sequence[int], task: Task, change: Error | None) -> None:
    """Refuse grids that are too large."""
    advice = "lower the modes or the digits" + ", widen the gaps between the curves or use fewer" * (len(counts) > 1)
    advice += "" if change is None else f" (the error was {show_error(change)} so far)"
    (size, product), count = limits.number_cost(ar.bits), sum(counts)
    if task.solver:
        task.solver.check_size(ar, count, advice)
    limits.check_cost(size * count * (20 + 6 * task.rows), product * count * task.rows * (60 + task.rows), advice)


def _data_error(contours: list[Contour], task: Task, bits: int) -> tuple[Error, Error]:
    """How far the values and the size move between curves that fit the same data, with a factor of 5 to spare."""
    noise = max(to_mpmath(smooth(contour).noise(bits)) for contour in contours)
    if not noise:
        return noise, noise
    step = max(float(noise), 1e-10)  # large enough to show in doubles; the effect is scaled back
    with working("double") as ar:
        counts = [count for count, _ in task.plan(contours, min(8, 1 - log10(noise)), ar.bits)]
        check_grids(ar, counts, task, None)
        moved = [[replace(c, curve=smooth(c).perturbed(step, seed)) for c in contours] for seed in (1, 2)]
        values, *rivals = (task.compute(Boundary(ar, each, counts, task.solver)) for each in (contours, *moved))
        change = max(ar.largest(rival - values) for rival in rivals)
        length = len(smooth(moved[0][0]).given_series(ar.bits))
        return 5 * (change / step + ar.largest(values)) * noise, 20 * noise + (2 * noise * length**1.5) ** 2
