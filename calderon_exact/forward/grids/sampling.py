"""A user's data on the grids of a smooth boundary, from functions or from values, with what is left open about it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, Arithmetic, doubles, times
from ...arithmetic.types import Array, Error, Samples, Series
from ...domains.base import Domain
from ...errors import InputError
from ..data import Problem, Tabulated, Waves, common_scale
from .boundary import Boundary
from .function_on_curve import FunctionOnCurve, OnCurve, Remainder


@dataclass(frozen=True)
class Sampled:
    """`OnCurve` for a whole boundary, in real rows: `rows` of the data, then as many of any rival."""

    sample: Callable[[Boundary, Error], Samples]
    rows: int
    bandwidth: int = 0
    height: Error = 1
    slope_doubt: Error = 0
    remainder: Remainder | None = None  # of a boundary of one curve


def sampled(ar: Arithmetic, shape: Domain, problem: Problem, digits: limits.Digits) -> Sampled:
    data = problem.data
    if isinstance(data, Waves):
        return Sampled(partial(_waves, data.modes), (2 * data.modes + 1) * len(shape.parts))
    found = [_from_values(ar, datum) for datum in data if isinstance(datum, Tabulated)]
    if not found:
        functions = [
            FunctionOnCurve(ar, contour, datum, digits)
            for contour, datum in zip(shape.parts, data)
            if not isinstance(datum, Tabulated)
        ]
        scale = common_scale(each.magnitude for each in functions)
        only_at = doubles(problem.only[0].t).real if problem.only and len(shape.contours) == 1 else None
        found = [each.resolved(scale, only_at) for each in functions]
    is_real = all(each.is_real for each in found)

    def sample(boundary: Boundary, unit: Error) -> Samples:
        rows = np.hstack([each.sample(grid, unit) for each, grid in zip(found, boundary.parts)])
        parts = [boundary.ar.real(rows)] if is_real else [boundary.ar.real(rows), boundary.ar.imag(rows)]
        return np.stack(parts, axis=1).reshape(-1, boundary.count)

    return Sampled(
        sample,
        rows=1 if is_real else 2,
        bandwidth=max(each.bandwidth for each in found),
        height=max(each.height for each in found) or 1,
        slope_doubt=max(each.slope_doubt for each in found),
        remainder=found[0].remainder,
    )


def _waves(modes: int, boundary: Boundary, unit: Error) -> Samples:
    blocks = [fourier.real_waves(boundary.ar, grid.s, modes) for grid in boundary.parts]
    return np.block([[block * int(j == k) for k, block in enumerate(blocks)] for j in range(len(blocks))])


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
    top, height = fourier.degree(series), ar.largest(values)
    both = np.stack([series, fourier.resize(ar, shorter, top)])
    return OnCurve(
        lambda grid, unit: fourier.synthesize(grid.ar, grid.ar.array(times(both, 1 / mpf(unit))), grid.count),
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
