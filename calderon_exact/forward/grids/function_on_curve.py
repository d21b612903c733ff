"""A user's function on one smooth curve: its samples, the Fourier modes that it holds, and what is left open."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from flint import acb, arb
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier, periodic
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, rescaled
from ...arithmetic.bandwidth import Enclosure, real_series_enclosure
from ...arithmetic.convert import log10, to_mpmath
from ...arithmetic.periodic import Resolved
from ...arithmetic.positions import lost_bits
from ...arithmetic.precision import bits_for, precision
from ...arithmetic.types import Array, Error, Samples, Series
from ...domains.base import Contour
from ...domains.polyline import place
from ...errors import InputError
from ..data import Function, magnitude
from .boundary import Boundary, CurveGrid, smooth
from .planning import Demand, plan_curve
from .refinement import Task, check_grids

_CURVE_BITS = 12  # that a curve's series has beyond those asked for
_GUARD_BITS = 27  # for the points of the curve, so that their rounding stays below that series' own error
_LEAST_DIGITS = 6  # data whose slope is known to fewer has a jump or a kink, and is refused

# The modes that a grid lacks are lost once and aliased once. Those beyond the series are taken to add up to twice its
# top quarter, which holds if the coefficients fall like k^−2.6 or faster; slower ones do not give _LEAST_DIGITS.
_TAIL_SAFETY = 4
_RIPPLE_SAFETY = 8  # a ripple that the enclosures let through lies below about five times the series' top mode
_WINDOW = 8  # grid steps to each side, over which the tails of two kinks cannot cancel throughout
_DENSE_BANDWIDTH = 400  # its grid is solved in a tenth of a second, and leaves room to refine


@dataclass(frozen=True)
class Remainder:
    """What a grid lacks of a function with kinks. That is largest at them, and falls like 1/distance."""

    t: Array  # where the result is wanted
    series: Array  # in doubles, over `unit`
    test_points: Array
    residuals: Array  # at those, likewise
    kinks: tuple[float, ...]
    unit: mpf
    everywhere: Error  # the uncertainty of the slope that does not fall with the distance

    def bandwidth(self, is_dense: bool) -> int:
        """The modes that the first grid should hold. Any number is safe, since `slope_error` counts the others."""
        half = fourier.degree(self.series) // 2  # a step of refinement then stays below the top
        return min(half, _DENSE_BANDWIDTH) if is_dense else half

    def slope_error(self, count: int) -> Error:
        """How far d/dt on a grid of `count` points may be off at the parameters `t`."""
        top = fourier.degree(self.series)
        first_lost = min(count // 2, 3 * top // 4)
        size = fourier.grid_size(4 * top)
        slope, k = fourier.derivative(DOUBLES, self.series), fourier.wavenumbers(top)
        envelope = sum(np.abs(fourier.synthesize(DOUBLES, slope * (side * k >= first_lost), size)) for side in (1, -1))

        reach = _WINDOW * size // (2 * first_lost)
        nodes = np.unique(np.rint(self.t * size / (2 * np.pi)).astype(int))
        near = np.unique((nodes[:, None] + np.arange(-reach, reach + 1)) % size)
        steps_away = _distances(self.test_points, 2 * np.pi * nodes / size) * top / np.pi
        residuals = self.residuals / np.maximum(steps_away / _WINDOW, 1)
        tail = _TAIL_SAFETY * max(np.asarray(envelope)[near].max(), top * residuals.max())

        # A ripple that the grid aliases shows at every point off the grid. The farther from a kink, the more clearly.
        is_plain = np.isin(self.test_points, fourier.OFF_GRID)
        clearance = _distances(self.test_points[is_plain], np.array(self.kinks))
        ripple = _RIPPLE_SAFETY * top * (self.residuals[is_plain] * clearance).max() / clearance.max()
        return self.unit * float(tail + ripple) + self.everywhere


def _distances(angles: Array, others: Array) -> Array:
    """From each angle to the nearest of the others, round the circle."""
    return np.array([np.abs(np.angle(np.exp(1j * (angle - others)))).min() for angle in angles])


@dataclass(frozen=True)
class OnCurve:
    """`sample` gives complex rows on a grid, over a unit: the function, then any rival that the data fit as well."""

    sample: Callable[[CurveGrid, Error], Samples]
    bandwidth: int  # the highest mode in t that matters
    height: Error  # about the largest value
    is_real: bool
    slope_doubt: Error  # how far d/dt may be off, beyond what a rival shows
    remainder: Remainder | None = None


def _real_part(series: Series) -> Series:
    return (series + BALLS.conj(series)[::-1]) / 2


class FunctionOnCurve:
    """A formula's enclosures show which modes it holds. A Python function can only be sampled."""

    def __init__(self, ar: Arithmetic, contour: Contour, function: Function, digits: limits.Digits) -> None:
        self.ar, self.function, self.curve = ar, function, smooth(contour)
        self.bits = ar.bits  # of the request: that of balls follows the precision in force
        self.side = int(contour.contrast)
        self.wanted = 14 if digits == "double" else digits + 5
        self.least_grid, _ = plan_curve(self.curve, self.wanted, Demand(pointwise=True), self.bits)

        self.outline, self.lag = BALLS.zeros(1), BALLS.zeros(1)
        self.extra_bits, size = _GUARD_BITS, arb(0)
        if function.names - {"s", "t"}:
            with precision(max(BALLS.bits, self.bits + _GUARD_BITS)):
                self.outline = BALLS.mid(self.curve.series(self.bits))
            size = periodic.variation(self.outline)
            self.extra_bits += lost_bits(self.outline[fourier.degree(self.outline)], size)
        if "s" in function.names:
            check_grids(ar, [self.least_grid], Task(np.asarray, 1, 4), None)
            lag = BALLS.array(Boundary(ar, [contour], [self.least_grid]).grids[0].lag)
            self.lag = _real_part(periodic.chop(lag, arb(2) ** (2 - self.bits)))

        with precision(self.bits + periodic.PROBE_BITS + self.extra_bits):
            t = BALLS.array(periodic.PROBES)
            variables = self._variables(t, partial(fourier.evaluate, BALLS, angles=t))
            self.magnitude = magnitude(function, variables, size * arb(2) ** -(self.bits + _CURVE_BITS), self.bits)

    def _variables(self, t: Array, at: Callable[[Series], Array], lag: Array | None = None) -> dict[str, Array]:
        normal = t * 0 + 1
        if self.function.names & {"nx", "ny"}:
            normal = at(fourier.derivative(BALLS, self.outline)) * acb(0, -self.side)
        s = t + (BALLS.real(at(self.lag)) if lag is None else lag)
        return {"z": at(self.outline), "t": t, "s": s, "n": normal / BALLS.abs(normal)}

    def _values(self, t: Array, at: Callable[[Series], Array]) -> Array:
        with precision(BALLS.bits + self.extra_bits - _GUARD_BITS):
            return self.function(self._variables(t, at))

    def _enclosure(self) -> Enclosure | None:
        if (continued := self.function.continued) is None:
            return None
        with precision(BALLS.bits + self.extra_bits):
            velocity = fourier.derivative(BALLS, self.outline)
            parts = [_real_part(series * unit) for series in (self.outline, velocity) for unit in (1, acb(0, -1))]
        x, y, dx, dy = map(real_series_enclosure, parts)
        lag = real_series_enclosure(self.lag)
        uses_normal = bool(self.function.names & {"nx", "ny"})

        def enclosure(t: acb) -> acb:
            here = {"x": x(t), "y": y(t), "t": t, "s": t + lag(t)}
            if uses_normal:
                speed = (dx(t) ** 2 + dy(t) ** 2).sqrt(analytic=True) * self.side
                here |= {"nx": dy(t) / speed, "ny": -dx(t) / speed}
            return continued(here | {"z": here["x"] + here["y"] * acb(0, 1)})

        def far_enclosure(t: acb) -> acb:
            with precision(BALLS.bits + self.extra_bits):
                return enclosure(t)

        return far_enclosure if self.extra_bits > 2 * _GUARD_BITS else enclosure

    def _sample(self, allowed_radius: arb, grid: CurveGrid, unit: Error) -> Samples:
        for extra in (0, periodic.CANCELLATION_BITS):
            with precision(self.bits + self.extra_bits + extra):
                t = fourier.nodes(BALLS, grid.count)  # in doubles, cos(2300t) would lose three digits to t
                at = partial(periodic.on_grid, count=grid.count)
                values = self.function(self._variables(t, at, BALLS.array(grid.s - grid.t)))
            for angle, value in zip(t, values):
                if not value.is_finite():
                    raise periodic.singular_at("the function", float(angle.real))
            if max(value.rad() for value in values) <= allowed_radius:
                return grid.ar.array(BALLS.mid(values / arb(unit)))[None]
        raise InputError("the function's terms cancel beyond the working precision: simplify it, or raise digits")

    def resolved(self, scale: arb, only_at: Array | None = None) -> OnCurve:
        """`scale` is that of the data on the whole boundary. Doubles are relative to it; digits are decimals.

        If a result is wanted `only_at` some parameters, a kink counts as much as it is felt there.
        """
        is_double = self.ar is DOUBLES
        most = max(limits.CURVE_SAMPLES, fourier.grid_size(2 * self.least_grid))
        limits.check_cost(2000 * most, 0, "lower the digits, or choose a rounder domain")
        bits = bits_for(self.wanted) + 20 if is_double else self.bits - 36
        found = periodic.periodic_series(
            self._values,
            self._enclosure(),
            bits,
            "the function",
            most=most,
            most_proved=limits.FUNCTION_SAMPLES,
            rounding=self.function.rounding,
            noise=4 * self.magnitude.noise,  # the probes may have missed the steepest place
            scale=scale if is_double else scale.min(1),
        )
        series, top = found.series, fourier.degree(found.series)
        rough, unit = rescaled(BALLS, series)
        peak = float(np.abs(fourier.synthesize(DOUBLES, rough, 4 * top)).max())
        height = to_mpmath(scale.max(unit * peak))

        unresolved = to_mpmath(found.uncertainty) * top**2
        level = max(log10(height if is_double else 1) - self.wanted, log10(unresolved)) - 2
        slopes = [max(log10(series[top + k]), log10(series[top - k])) + math.log10(k) for k in range(1, top + 1)]
        bandwidth = int(np.flatnonzero(np.array(slopes) > level).max(initial=0)) + 1
        beyond_bandwidth = (top - bandwidth) * mpf(10) ** level
        rounding = (height * self.function.rounding + to_mpmath(self.magnitude.noise)) * 4 * (bandwidth + 8)
        if not is_double:  # many coefficients, each too small to keep, can add up to a slope
            rounding += min(height * most**2 / mpf(2) ** bits, mpf(10) ** (3 - self.wanted))

        remainder, least_error = None, unresolved
        if found.singularities and only_at is not None and is_double:
            residuals = doubles(found.residuals / unit).real
            remainder = Remainder(
                only_at, rough, found.test_points, residuals, found.singularities, to_mpmath(unit), rounding
            )
            least_error = remainder.slope_error(2 * top)
        if log10(least_error) > log10(height) - _LEAST_DIGITS:
            raise self._not_smooth(found)
        is_real = BALLS.largest(series - BALLS.conj(series)[::-1]) <= height * mpf(2) ** (-bits - 20)
        allowed_radius = arb(height) * arb(2) ** (8 - self.bits) * (1 + bandwidth)
        sample = partial(self._sample, allowed_radius)
        return OnCurve(sample, bandwidth, height, is_real, unresolved + beyond_bandwidth + rounding, remainder)

    def _not_smooth(self, found: Resolved) -> InputError:
        if not found.singularities:
            return InputError(
                "the function is not smooth and periodic on the boundary, or oscillates too fast: smooth it"
            )
        worst = found.test_points[np.argmax([log10(residual) for residual in found.residuals])]
        t = min(found.singularities, key=lambda place: abs(place - worst))
        series = doubles(self.curve.series(DOUBLES.bits))
        where = place(complex(fourier.evaluate(DOUBLES, series, np.array([t]))[0]))
        return InputError(f"the function is singular or not smooth at t = {t:.4f} (z = {where}): smooth it there")
