"""The grade "estimated": refine a grid until the result stands still, and count what a curve's data leave open."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, working
from ...arithmetic.convert import log10, to_mpmath
from ...arithmetic.decimals import show_error
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.curve import Curve
from ...errors import ConvergenceError, LimitError
from ..fourier_sum.bounds import number_cost
from .boundary import Boundary

_STEP = 1.12  # four times the change over such a step covers any convergence of second order or better


@dataclass(frozen=True)
class Task:
    """`compute` gives values at perimeter 2π. The other fields only predict the grid and the cost."""

    compute: Callable[[Boundary], Array]
    modes: int  # the highest mode in arc length that takes part
    rows: int  # the grid functions held at once
    pointwise: bool = False  # values at points converge half as fast as integrals do
    conjugates: bool = True
    bandwidth: int = 0  # the highest mode in t that takes part


@dataclass(frozen=True)
class Converged:
    """The values on the last grid, and an estimate of their error at perimeter 2π."""

    values: Array
    error: Any
    boundary: Boundary
    size_error: Any  # the relative error of boundary.size


def _grid(least: float) -> int:
    """An even size with no prime factor above 7, in steps of a few percent."""
    unit = 2 ** max(int(math.log2(least)) - 4, 1)
    return next(
        k * unit for k in (*range(4, 11), 12, 14, 15, 16, 18, 20, 21, 24, 25, 27, 28, 30, 32) if k * unit >= least
    )


def _widest_gap(sizes: Array) -> int:
    """The longest run of modes that all lie below a later one: the spacing of a ripple's harmonics."""
    envelope = np.maximum.accumulate(sizes[::-1])[::-1]
    return int(np.diff(np.flatnonzero(sizes >= envelope), prepend=0).max(initial=0))


def plan_grids(shape: Domain, digits: float, task: Task, bits: int = DOUBLES.bits) -> tuple[int, int]:
    """The first grid, and the least step to the next.

    The first holds every mode of the boundary that can matter at `digits`. A ripple of slope a at mode k has harmonics
    a^j at jk, and a grid of M points loses those beyond M/2 squared. So two grids differ by at least 2k: a harmonic
    then lies between them, and they cannot miss the same ones.
    """
    series = shape.given_series(bits)
    top = fourier.degree(series)
    k = np.arange(1, top + 1)
    slopes = np.array([max(log10(series[top + n]), log10(series[top - n])) for n in k.tolist()]) + np.log10(k)
    slopes -= slopes.max()
    matters = slopes > -digits - 1
    harmonics = np.floor((digits + 1) / np.maximum(-slopes, 2)) * (slopes < -2)  # the speed shows the large ones
    ripples = int((k * np.maximum(harmonics, 1))[matters].max())

    velocity = fourier.derivative(DOUBLES, doubles(shape.given_series(DOUBLES.bits)))
    size = fourier.grid_size(max(1024, 8 * len(velocity)))
    while True:
        speed = np.abs(fourier.synthesize(DOUBLES, velocity, size))
        spectrum = np.abs(np.fft.rfft(speed)) / speed.sum()
        near, reach = (int(np.flatnonzero(spectrum > 10.0**-level).max()) for level in (8, min(digits + 0.5, 12)))
        if reach < 0.3 * size or size > 2**22:
            break
        size *= 4
    decay = max(reach + (reach - near) * 0.3 * max(digits - 13.5, 0), ripples) * (1 + task.pointwise)
    gap = max(_widest_gap(slopes[: k[matters].max()]), _widest_gap(spectrum[: reach + 1]))
    return _grid(16 + 2 * task.bandwidth + 2 * task.modes * speed.max() / speed.mean() + decay), 2 * gap


def converge(ar: Arithmetic, shape: Domain, digits: limits.Digits, task: Task) -> Converged:
    """Values within 10^−digits / 4 by the estimate, or at the level of rounding for doubles."""
    if isinstance(shape, Curve) and digits != "double":
        limits.whole_number("digits", digits, 1, limits.CURVE_DIGITS)
    uncertainty, size_error = _data_error(shape, task, ar.bits)
    if digits != "double" and log10(uncertainty) > -digits - 0.9:
        raise ConvergenceError(
            f"the curve's data support {max(math.floor(-log10(uncertainty) - 0.9), 0)} digits here, not {digits}: "
            'ask for fewer, or for digits="double", which reports the error that the data allow'
        )
    values, error, boundary, size_change = _refine(ar, shape, digits, task, float(uncertainty))
    return Converged(values, error + uncertainty, boundary, 0 if shape.is_normalized else size_error + size_change)


def _refine(
    ar: Arithmetic, shape: Domain, digits: limits.Digits, task: Task, slack: float
) -> tuple[Array, Any, Boundary, Any]:
    wanted = 11.2 if digits == "double" else max(digits + 1, 8)
    count, step = plan_grids(shape, min(wanted, 1 - log10(slack)), task, ar.bits)
    check_grid(ar, shape, _grid(max(_STEP * count, count + step)), task, None)
    boundary = Boundary(ar, shape, count)
    values, change = task.compute(boundary), None
    growth = _STEP
    while True:
        count = _grid(max(growth * count, count + step))
        check_grid(ar, shape, count, task, change)
        coarse, earlier, coarse_count, coarse_size = values, change, boundary.count, boundary.size
        boundary = Boundary(ar, shape, count)
        values = task.compute(boundary)
        scale = max(ar.largest(values), 1)
        change = max(ar.largest(values - coarse), boundary.miss_off_grid() * scale / count)
        rounding = scale * to_mpmath(2) ** (3 - ar.bits) * (count if task.pointwise or ar is BALLS else count**0.5)
        target = max(to_mpmath(10) ** -wanted * (scale if ar is DOUBLES else 1), slack / 8)
        stalled = ar is DOUBLES and earlier is not None and earlier / 2 < change < 1e-8 * scale
        if 4 * change + rounding * (ar is BALLS) <= target or change < rounding and ar is DOUBLES or stalled:
            size_change = ar.largest(np.array([coarse_size / boundary.size - 1])) + to_mpmath(2) ** (5 - ar.bits)
            return values, 4 * change + rounding, boundary, size_change
        if change < rounding:
            raise ConvergenceError(f"rounding leaves an error of {show_error(rounding)}: scale the data down")
        # With geometric convergence from an error of about 1, this is the grid that would have been enough.
        enough = coarse_count * log10(target / scale / 100) / min(log10(change / scale), -1)
        growth = min(max(enough / count, _STEP), 2)


def check_grid(ar: Arithmetic, shape: Domain, count: int, task: Task, change: Any) -> None:
    advice = "lower the modes or the digits" + (
        "" if change is None else f" (the error was {show_error(change)} so far)"
    )
    size, product = number_cost(ar.bits)
    limits.check_cost(size * count * (20 + 6 * task.rows), product * count * task.rows * (60 + task.rows), advice)
    if isinstance(shape, Curve) and task.conjugates:
        from ..integral_equation.nystrom import check_size

        if count > limits.CURVE_GRID:
            raise LimitError(f"the curve needs a grid of over {limits.CURVE_GRID} points, which is the limit: {advice}")
        check_size(ar, count, advice)


def _data_error(shape: Domain, task: Task, bits: int) -> tuple[Any, Any]:
    """How far the values and the size move between curves that fit the same data, with a factor of 5 to spare."""
    noise = to_mpmath(shape.noise(bits) if isinstance(shape, Curve) else 0)
    if not noise or not isinstance(shape, Curve):
        return noise, noise
    step = max(float(noise), 1e-10)  # large enough to show in doubles; the effect is scaled back
    with working("double") as ar:
        count = plan_grids(shape, min(8, 1 - log10(noise)), task)[0]
        check_grid(ar, shape, count, task, None)
        boundaries = [Boundary(ar, each, count) for each in (shape, shape.perturbed(step, 1), shape.perturbed(step, 2))]
        values, *rivals = map(task.compute, boundaries)
        moved = max(ar.largest(rival - values) for rival in rivals)
        return 5 * (moved / step + ar.largest(values)) * noise, 20 * noise + (2 * noise * len(shape.data) ** 1.5) ** 2
