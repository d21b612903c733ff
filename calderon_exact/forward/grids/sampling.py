"""A user's function on a smooth boundary, from a formula or from values, with what is left open about it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from flint import acb, arb
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, rescaled
from ...arithmetic.bandwidth import Enclosure, real_series_enclosure
from ...arithmetic.convert import log10, to_mpmath
from ...arithmetic.periodic import chop, periodic_series
from ...arithmetic.precision import bits_for
from ...arithmetic.types import Array, Error, Samples, Series
from ...domains.base import Contour, Domain
from ...errors import InputError
from ..data import Function, Tabulated, Waves
from .boundary import Boundary, CurveGrid, smooth
from .planning import Demand, plan_curve
from .refinement import Task, check_grids


@dataclass(frozen=True)
class OnCurve:
    """`sample` gives complex rows on a grid: the function, then any rival that the data would fit as well."""

    sample: Callable[[CurveGrid], Samples]
    bandwidth: int  # the highest mode in t that matters
    height: Error  # about the largest value
    is_real: bool
    slope_doubt: Error  # how far d/dt may be off, beyond what a rival shows


@dataclass(frozen=True)
class Sampled:
    """The same for a whole boundary, in real rows: `rows` of the data, then as many of any rival."""

    sample: Callable[[Boundary], Samples]
    rows: int
    bandwidth: int = 0
    height: Error = 1
    slope_doubt: Error = 0


def sampled(
    ar: Arithmetic, shape: Domain, data: tuple[Function | Tabulated, ...] | Waves, digits: limits.Digits
) -> Sampled:
    if isinstance(data, Waves):
        return Sampled(partial(_waves, data.modes), (2 * data.modes + 1) * len(shape.parts))
    found = [
        _from_values(ar, datum) if isinstance(datum, Tabulated) else _from_function(ar, contour, datum, digits)
        for contour, datum in zip(shape.parts, data)
    ]
    is_real = all(each.is_real for each in found)

    def sample(boundary: Boundary) -> Samples:
        rows = np.hstack([each.sample(grid) for each, grid in zip(found, boundary.parts)])
        parts = [boundary.ar.real(rows), boundary.ar.imag(rows)][: 2 - is_real]
        return np.stack(parts, axis=1).reshape(-1, boundary.count)

    return Sampled(
        sample,
        2 - is_real,
        *(max(getattr(each, name) for each in found) for name in ("bandwidth", "height", "slope_doubt")),
    )


def _waves(modes: int, boundary: Boundary) -> Samples:
    blocks = [fourier.real_waves(boundary.ar, grid.s, modes) for grid in boundary.parts]
    return np.block([[block * int(j == k) for k, block in enumerate(blocks)] for j in range(len(blocks))])


def _real_part(series: Series) -> Series:
    return (series + BALLS.conj(series)[::-1]) / 2


def _enclosure(function: Function, outline: Series, lag: Series, side: int) -> Enclosure | None:
    if (continued := function.continued) is None:
        return None
    velocity = fourier.derivative(BALLS, outline)
    x, y, dx, dy = (
        real_series_enclosure(_real_part(series * unit)) for series in (outline, velocity) for unit in (1, acb(0, -1))
    )
    s, uses_normal = real_series_enclosure(lag), bool(function.names & {"nx", "ny"})

    def enclosure(t: acb) -> acb:
        here = {"x": x(t), "y": y(t), "t": t, "s": t + s(t)}
        if uses_normal:
            speed = (dx(t) ** 2 + dy(t) ** 2).sqrt(analytic=True) * side
            here |= {"nx": dy(t) / speed, "ny": -dx(t) / speed}
        return continued(here | {"z": here["x"] + here["y"] * acb(0, 1)})

    return enclosure


def _from_function(ar: Arithmetic, contour: Contour, function: Function, digits: limits.Digits) -> OnCurve:
    """A formula's enclosures show which modes it holds."""
    curve, side, wanted = smooth(contour), int(contour.contrast), 14 if digits == "double" else digits + 5
    outline = BALLS.mid(curve.series(ar.bits)) if function.names - {"s", "t"} else BALLS.zeros(1)
    lag, least = BALLS.zeros(1), plan_curve(curve, wanted, Demand(pointwise=True), ar.bits)[0]
    if "s" in function.names:
        check_grids(ar, [least], Task(np.asarray, 1, 4), None)
        lag = _real_part(chop(BALLS.array(Boundary(ar, [contour], [least]).grids[0].lag), arb(2) ** (2 - ar.bits)))

    def values(t: Array, at: Callable[[Series], Array], own_lag: Array | None = None) -> Array:
        normal = at(fourier.derivative(BALLS, outline)) * acb(0, -side) if function.names & {"nx", "ny"} else t * 0 + 1
        s = t + (BALLS.real(at(lag)) if own_lag is None else own_lag)
        return function({"z": at(outline), "t": t, "s": s, "n": normal / BALLS.abs(normal)})

    def sample(grid: CurveGrid) -> Samples:
        t = fourier.nodes(BALLS, grid.count)  # in doubles, cos(2300t) would lose three digits to t
        found = values(t, partial(_on_grid, count=grid.count), BALLS.array(grid.s - grid.t))
        if not all(value.is_finite() for value in found):
            raise InputError("the function has no finite value at a point of the boundary: move its singularity away")
        if max(value.rad() for value in found) > height * arb(2) ** (8 - ar.bits) * (1 + bandwidth):
            raise InputError("the function's terms cancel beyond the working precision: simplify it, or raise digits")
        return grid.ar.array(BALLS.mid(found))[None]

    most = max(limits.CURVE_SAMPLES, fourier.grid_size(2 * least))
    limits.check_cost(2000 * most, 0, "lower the digits, or choose a rounder domain")
    bits, enclosure = bits_for(wanted) + 20 if ar is DOUBLES else ar.bits - 36, _enclosure(function, outline, lag, side)
    series, noise = periodic_series(
        values, enclosure, bits, "the function", most, limits.FUNCTION_SAMPLES, function.rounding
    )
    top = fourier.degree(series)
    sizes, height = rescaled(BALLS, series)
    slopes = np.array([max(log10(series[top + k]), log10(series[top - k])) + math.log10(k) for k in range(1, top + 1)])
    doubt = to_mpmath(noise) * top**2
    if log10(doubt) > log10(height) - 6:
        raise InputError("the function is not smooth and periodic on the boundary, or oscillates too fast: smooth it")
    level = max(log10(height) - wanted - 2 if ar is DOUBLES else -wanted - 2, log10(doubt) - 2)
    bandwidth = int(np.flatnonzero(slopes > level).max(initial=0)) + 1
    height *= arb(float(np.abs(fourier.synthesize(DOUBLES, sizes, 4 * top)).max())).max(arb(1))
    is_real = BALLS.largest(series - BALLS.conj(series)[::-1]) <= to_mpmath(height) * mpf(2) ** (-bits - 20)
    doubt += (top - bandwidth) * mpf(10) ** level + to_mpmath(height) * function.rounding * 4 * (bandwidth + 8)
    if ar is BALLS:  # many coefficients, each too small to keep, can add up to a slope
        doubt += min(to_mpmath(height) * most**2 / mpf(2) ** bits, mpf(10) ** (3 - wanted))
    return OnCurve(sample, bandwidth, to_mpmath(height), is_real, doubt)


def _on_grid(series: Series, count: int) -> Samples:
    return np.repeat(series, count) if len(series) == 1 else fourier.synthesize(BALLS, series, count)


def _from_values(ar: Arithmetic, data: Tabulated) -> OnCurve:
    """The series through the values. A shorter rival, and the misfit, show what the values leave open."""
    values, angles = data.values, data.t
    if data.equispaced:
        series, misfit = ar.mid(fourier.interpolate(ar, values)), mpf(0)
        shorter = fourier.resize(ar, series, 3 * ((len(values) - 1) // 2) // 4)
    elif ar is BALLS:
        raise InputError('values at points of your own are fitted in double precision: pass digits="double"')
    else:
        series, shorter = _fits(values, angles)
        misfit = ar.largest(fourier.evaluate(ar, series, angles) - values)
    top, height = fourier.degree(series), ar.largest(values) or 1
    both = np.stack([series, fourier.resize(ar, shorter, top)])
    return OnCurve(
        lambda grid: fourier.synthesize(grid.ar, grid.ar.array(both), grid.count),
        top,
        height,
        not doubles(values).imag.any(),
        2 * misfit * len(values) + height * top * 2.0**-50 * data.were_doubles,
    )


def _fits(values: Array, angles: Array) -> tuple[Series, Series]:
    ordered = np.sort(angles % (2 * np.pi))
    gap = np.diff(ordered, append=ordered[0] + 2 * np.pi).max()
    top = min(int(1.3 * np.pi / gap), (len(values) - 1) // 2, 512)  # beyond π/gap the fit loses its stability
    if top < 2:
        raise InputError("the points leave a wide gap: spread them round the whole boundary")
    limits.check_cost(64 * len(values) * top, 0, "give fewer points")

    def fit(modes: int) -> Series:
        return np.linalg.lstsq(np.exp(1j * np.outer(angles, fourier.wavenumbers(modes))), values, rcond=1e-8)[0]

    return fit(top), fit(3 * top // 4)
