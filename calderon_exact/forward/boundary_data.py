"""A user's function on a smooth boundary, from a formula or from values, with what is left open about it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import sympy
from flint import acb, arb
from mpmath import mpf

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, rescaled
from ..arithmetic.bandwidth import real_series_enclosure
from ..arithmetic.convert import log10, objects, to_mpmath
from ..arithmetic.periodic import chop, periodic_series
from ..arithmetic.precision import bits_for, precision
from ..arithmetic.types import Array, Error, Given, Samples, Series
from ..domains.base import Domain
from ..errors import InputError
from ..expressions.enclosures import compile_expression, require_numbers
from ..expressions.numbers import T, Z, exact
from .grids.boundary import Boundary
from .grids.refinement import Task, check_grid, plan_grids

_VARIABLES = (Z, T, *sympy.symbols("x y s", real=True))


@dataclass(frozen=True)
class BoundaryData:
    """`sample` gives rows of values on a grid: the function, then any rival that the data would fit as well."""

    sample: Callable[[Boundary], Samples]
    bandwidth: int  # the highest mode in t that matters
    height: Error  # about the largest value
    is_real: bool
    slope_doubt: Error  # how far d/dt may be off, beyond what the rivals show


def _real_part(series: Series) -> Series:
    return (series + BALLS.conj(series)[::-1]) / 2


def from_formula(ar: Arithmetic, shape: Domain, function: Given, digits: limits.Digits) -> BoundaryData:
    """An expression in x, y, z, t and s. Its enclosures show which modes it holds."""
    expression = exact(function, "the function", _VARIABLES)
    require_numbers(x for x in expression.free_symbols if x.name not in ("x", "y", "z", "t", "s"))
    names = {symbol.name for symbol in expression.free_symbols}
    wanted = 14 if digits == "double" else digits + 3
    with precision(ar.bits + 840):
        evaluator, continued = (compile_expression(expression, continued=flag) for flag in (False, True))
    outline = BALLS.mid(shape.series(ar.bits)) if names & {"x", "y", "z"} else BALLS.zeros(1)
    lag, task = BALLS.zeros(1), Task(np.asarray, 1, 4, pointwise=True, conjugates=False)
    least = plan_grids(shape, wanted, task, ar.bits)[0]
    if "s" in names:
        check_grid(ar, shape, least, task, None)
        lag = _real_part(chop(BALLS.array(Boundary(ar, shape, least).lag), arb(2) ** (2 - ar.bits)))

    def values_at(z: Array, t: Array, s: Array) -> Array:
        return objects(
            evaluator({"z": z, "x": acb(z.real), "y": acb(z.imag), "t": t, "s": s})
            for z, t, s in zip(z, BALLS.array(t), BALLS.array(s))
        )

    def values(t: Array, at: Callable[[Series], Array]) -> Array:
        return values_at(at(outline), t, t + BALLS.real(at(lag)))

    x, y, s = (real_series_enclosure(_real_part(series)) for series in (outline, outline * acb(0, -1), lag))

    def enclosure(t: acb) -> acb:
        here = {"x": x(t), "y": y(t), "t": t, "s": t + s(t)}
        return continued(here | {"z": here["x"] + here["y"] * acb(0, 1)})

    def sample(boundary: Boundary) -> Samples:
        t = fourier.nodes(BALLS, boundary.count)  # in doubles, cos(2300t) would lose three digits to t
        z = fourier.synthesize(BALLS, outline, boundary.count)
        found = values_at(z, t, t + BALLS.array(boundary.s - boundary.t))
        if not all(value.is_finite() for value in found):
            raise InputError("the function has no finite value at a point of the boundary: move its singularity away")
        if max(value.rad() for value in found) > height * arb(2) ** (8 - ar.bits) * (1 + bandwidth):
            raise InputError("the function's terms cancel beyond the working precision: simplify it, or raise digits")
        return boundary.ar.array(BALLS.mid(found))[None]

    most = max(limits.CURVE_SAMPLES, fourier.grid_size(2 * least))
    limits.check_cost(2000 * most, 0, "lower the digits, or choose a rounder domain")
    bits = bits_for(wanted) + 8 if ar is DOUBLES else ar.bits - 56
    series, noise = periodic_series(values, enclosure, bits, "the function", most, limits.FUNCTION_SAMPLES)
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
    return BoundaryData(sample, bandwidth, to_mpmath(height), is_real, doubt + (top - bandwidth) * mpf(10) ** level)


def from_values(ar: Arithmetic, values: Array, angles: Array, equispaced: bool, were_doubles: bool) -> BoundaryData:
    """The series through the values. A shorter rival, and the misfit, show what the values leave open."""
    if len(values) != len(angles) or len(values) < 8:
        raise InputError(f"there are {len(values)} values for {len(angles)} points: give one each, and at least 8")
    if equispaced:
        series, misfit = ar.mid(fourier.interpolate(ar, values)), mpf(0)
        shorter = fourier.resize(ar, series, 3 * ((len(values) - 1) // 2) // 4)
    elif ar is BALLS:
        raise InputError('values at points of your own are fitted in double precision: pass digits="double"')
    else:
        series, shorter = _fits(values, angles)
        misfit = ar.largest(fourier.evaluate(ar, series, angles) - values)
    top, height = fourier.degree(series), ar.largest(values) or 1
    both = np.stack([series, fourier.resize(ar, shorter, top)])
    return BoundaryData(
        lambda boundary: fourier.synthesize(boundary.ar, boundary.ar.array(both), boundary.count),
        top,
        height,
        not doubles(values).imag.any(),
        2 * misfit * len(values) + height * top * 2.0**-50 * were_doubles,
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
