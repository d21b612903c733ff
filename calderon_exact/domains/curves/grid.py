"""A loop on a grid that is equispaced in its parameter, with its speed and its arc length there."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, doubles, reals
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.convert import log10, to_mpmath
from ...arithmetic.periodic import variation
from ...arithmetic.types import Array, Samples, Scalar, Series
from ..polyline import deepest_point
from .parametrisation import Parametrisation
from .resolution import Demand, plan_curve

# If the error falls at least like 1/M², a grid finer by GROWTH leaves at most 1/(GROWTH² − 1) = 3.9 times the change.
GROWTH = 1.12
SAFETY = 4
ROUNDING_ULPS = 8  # of each value on a grid, after a transform there and back
DOUBLE_DIGITS = 11.2  # that refinement in doubles aims at: with many more, rounding would hide the change of a step

_CENTRE_SAMPLES = 512  # of the curve, in the search for a point well inside it
_NOISE_SAFETY = 5  # over the root mean square of independent errors
_ARRAYS_HELD = 40  # of the length of the grid, for its cost
_MOST_NEWTON_STEPS = 30  # each doubles the digits
_NEWTON_MARGIN = 1 / 128  # its square allows for a second derivative of 16,000


def newton_has_converged(ar: Arithmetic, steps: Array) -> Array:
    """For each of the last steps, whether its square, which is the error that it leaves, is below the rounding."""
    return np.abs(doubles(steps * ar.number(mpf(2) ** (ar.bits // 2)))) < _NEWTON_MARGIN


def random_slope(count: int) -> float:
    """About the largest slope of a series of `count` coefficients of size 1 with random signs.

    Its root mean square is √(Σ k²), which is close to count^1.5/√12. This is 3.5 times that.
    """
    return count * count**0.5


def lag_series(ar: Arithmetic, speed: Array, mean: Scalar, fold: int = 1) -> Array:
    """The series of s(t) − t at perimeter 2π, which vanishes at t = 0, from the series of the speed in fold·t."""
    lag = fourier.antiderivative(ar, speed) / (mean * fold)
    lag[fourier.degree(lag)] = -lag.sum()
    return lag


class Jets(NamedTuple):
    """z, z′ and z″ on a grid."""

    position: Samples
    velocity: Samples
    acceleration: Samples


class CurveGrid:
    """One loop at the nodes `t`: `speed` is |z′|, `length` its mean, and `s` the arc length scaled to run over 2π.

    So `length` is the perimeter over 2π. `lag` is the series of s(t) − t, which is periodic.
    """

    def __init__(self, ar: Arithmetic, series: Series, count: int, unit: Scalar | None = None) -> None:
        """The curve is divided by `unit`, or by default by its own mean speed."""
        self.ar, self.count = ar, count
        # s(t) converges only half as fast as the integrals that use it, so it takes a grid twice as fine.
        speed = ar.abs(fourier.synthesize(ar, fourier.derivative(ar, series), 2 * count))
        speed_series = ar.mid(fourier.analyze(ar, speed))
        mean = speed_series[fourier.degree(speed_series)].real
        self.unit = mean if unit is None else unit
        self.series: Series = series / self.unit
        self.speed_series: Series = speed_series / self.unit
        self.speed = ar.real(speed[::2]) / self.unit
        self.length = mean / self.unit
        self.lag = lag_series(ar, speed_series, mean)
        self.t = ar.real(fourier.nodes(ar, count))
        self.s = self.t + ar.real(fourier.synthesize(ar, self.lag, count))

    @cached_property
    def jets(self) -> Jets:
        velocity = fourier.derivative(self.ar, self.series)
        acceleration = fourier.derivative(self.ar, velocity)
        return Jets(*fourier.synthesize(self.ar, np.stack([self.series, velocity, acceleration]), self.count))

    @cached_property
    def centre(self) -> Scalar:
        """A point well inside the curve."""
        samples = fourier.synthesize(DOUBLES, doubles(self.series), _CENTRE_SAMPLES)
        return self.ar.number(deepest_point(samples))

    def arc_length_at(self, t: Array) -> tuple[Array, Array]:
        """s and ds/dt at any parameters."""
        both = np.stack([self.lag, self.speed_series / self.length])
        lag, rate = self.ar.real(fourier.evaluate(self.ar, both, t))
        return t + lag, rate

    def at_arc_length(self, s: Array) -> Array:
        """z at these arc lengths in [0, 2π], by Newton's method for t."""
        ar = self.ar
        known_s = np.append(doubles(self.s).real, 2 * np.pi)
        known_t = np.append(doubles(self.t).real, 2 * np.pi)
        t = reals(ar, np.interp(doubles(s).real, known_s, known_t))
        for _ in range(_MOST_NEWTON_STEPS):
            reached, rate = self.arc_length_at(t)
            step = (reached - s) / rate
            t = ar.mid(t - step)
            if newton_has_converged(ar, step).all():
                break
        return fourier.evaluate(ar, self.series, t)

    def equispaced(self, count: int) -> Samples:
        """z at `count` points that are equispaced in arc length."""
        return self.at_arc_length(self.ar.real(fourier.nodes(self.ar, count)))

    def residual_off_grid(self) -> mpf:
        """How far the speed's series is from the speed, at points of no grid."""
        ar = self.ar
        angles = reals(ar, fourier.OFF_GRID)
        speed = ar.abs(fourier.evaluate(ar, fourier.derivative(ar, self.series), angles))
        return ar.largest(fourier.evaluate(ar, self.speed_series, angles) - speed)


class ResolvedGrid(NamedTuple):
    """A grid of the centred curve at perimeter 2π, that perimeter/2π as given, and the error of s and ds/dt."""

    grid: CurveGrid
    given_size: Scalar
    budget: ErrorBudget


def resolve_arc_length(ar: Arithmetic, curve: Parametrisation, digits: float) -> ResolvedGrid:
    """Refine a grid until its arc length is good to `digits`, or to the rounding."""
    _, series = fourier.split_mean(curve.series(ar.bits))
    unit = variation(series)
    series = ar.array(series / unit)
    noise = _NOISE_SAFETY * to_mpmath(curve.noise(ar.bits)) * random_slope(len(series))
    useful_digits = min(digits, 1 - log10(noise))  # one more than the curve's data support
    plan = plan_curve(curve, useful_digits, Demand(), ar.bits)

    fine = _affordable_grid(ar, series, plan.first)
    while True:
        coarse = fine
        fine = _affordable_grid(ar, series, plan.after(coarse.count, GROWTH))
        difference = fine.speed_series - fourier.resize(ar, coarse.speed_series, fourier.degree(fine.speed_series))
        change = max(ar.largest(fourier.synthesize(ar, difference, 2 * fine.count)), fine.residual_off_grid())
        rounding = ROUNDING_ULPS * mpf(2) ** -ar.bits * ar.largest(fine.speed) * fine.count**0.5
        if SAFETY * change <= max(mpf(10) ** -digits, noise) or change <= rounding:
            budget = ErrorBudget(discretisation=SAFETY * change, rounding=rounding, curve_data=noise)
            return ResolvedGrid(fine, fine.unit * ar.number(unit).real, budget)


def _affordable_grid(ar: Arithmetic, series: Series, count: int) -> CurveGrid:
    bytes_per_number, seconds_per_product = limits.number_cost(ar.bits)
    memory = bytes_per_number * count * _ARRAYS_HELD
    seconds = seconds_per_product * count * _ARRAYS_HELD * np.log2(count)  # a transform of each
    limits.check_cost(memory, seconds, "lower the digits, or choose a rounder domain")
    return CurveGrid(ar, series, count)
