"""The distance between two curves in arc length, whatever their positions."""

import contextlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from mpmath import mpf

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.accuracy import Accuracy
from ..arithmetic.backends import DOUBLES, Arithmetic, doubles, rescaled, working
from ..arithmetic.convert import log10, to_mpmath
from ..arithmetic.types import Array, Given
from ..domains.base import Domain
from ..errors import ConvergenceError, InputError, LimitError
from ..files.table import as_table, require_finite
from ..forward.coefficients import Coefficients, coefficients
from ..forward.methods import numeric_domain


def aligned(ar: Arithmetic, series: Array, target: Array) -> Array:
    """`series` shifted and rotated onto `target`, in the sense of least squares. Both have the same length."""
    middle = fourier.degree(series)
    overlap = np.delete(target * ar.conj(series), middle).sum(keepdims=True)
    result = series * (overlap / ar.abs(overlap) if ar.largest(overlap) else 1)
    result[middle] = target[middle]
    return result


def series_distance(ar: Arithmetic, first: Array, second: Array) -> Any:
    """The largest distance between points of equal s, after alignment, to about 1%."""
    top = max(fourier.degree(first), fourier.degree(second))
    first, second = (fourier.resize(ar, series, top) for series in (first, second))
    difference, scale = rescaled(ar, ar.mid(aligned(ar, first, second) - second))
    return to_mpmath(scale) * np.abs(fourier.synthesize(DOUBLES, difference, fourier.grid_size(32 * top))).max()


def _given_series(curve: Any) -> tuple[Array, limits.Digits]:
    if isinstance(curve, Coefficients):
        return np.asarray(curve, dtype=object), curve.digits
    if isinstance(curve, Mapping):
        top = max((abs(limits.whole_number("a mode", n, -limits.POINTS, limits.POINTS)) for n in curve), default=0)
        curve = [curve.get(n, 0) for n in range(-top, top + 1)]
    table = as_table(curve)
    require_finite(table.values, "the list of coefficients")
    if table.values.ndim != 1 or len(table.values) % 2 == 0 or len(table.values) < 3:
        raise InputError("give a curve as a domain, a reconstruction, or its coefficients in the order -N..N")
    return table.values, table.digits


def _between_domains(first: Domain, second: Domain) -> mpf:
    """From points of both, so that no mode is left out. More digits are taken while rounding would show."""
    curves = [shape.contours[0].curve for shape in (first, second)]
    wiggles = max(len(curve.loop.centred.series) if curve.is_smooth else 0 for curve in curves)
    value = mpf(0)
    for digits in ("double", 34, 70):
        count = fourier.grid_size(max(2048 if digits == "double" else 128, min(4 * wiggles, 8192)))
        with (
            working(digits) as ar,
            contextlib.suppress(*(() if digits == "double" else (ConvergenceError, LimitError))),
        ):
            a, b = (ar.array(curve.equispaced(Accuracy(digits), count)) for curve in curves)
            a, b = a - a.sum() / count, b - b.sum() / count
            overlap = (b * ar.conj(a)).sum(keepdims=True)
            value = ar.largest(ar.mid(a * (overlap / ar.abs(overlap) if ar.largest(overlap) else 1) - b))
            if (
                log10(value) - log10(ar.largest(b)) < (2 - digits if isinstance(digits, int) else -12.5)
                and first != second
            ):
                continue
        break
    return value


def distance(first: Given, second: Given) -> Any:
    """max_s |γ₁(s) − γ₂(s)| once γ₁ is shifted and rotated onto γ₂ by least squares, to about 1%.

    Each curve is a domain, a reconstruction, or arc-length coefficients (a sequence in the order −N…N, or a mapping).
    Both start at s = 0. A domain counts in full: its modes beyond the other curve's are part of the distance. Beside
    a list of coefficients, its part beyond 2000 modes is left out. A fitted reconstruction counts as its `shape`.

    >>> print(f"{float(distance('disk(1)', {0: 5, 1: 1.5j})):.3f}")    # radii 1 and 1.5, anywhere, at any angle
    0.500
    """
    first, second = (
        getattr(curve, "shape", None) or curve if isinstance(curve, Coefficients) else curve
        for curve in (first, second)
    )
    if isinstance(first, Domain | str) and isinstance(second, Domain | str):
        return _between_domains(numeric_domain(first), numeric_domain(second))
    given = {k: _given_series(curve) for k, curve in enumerate((first, second)) if not isinstance(curve, Domain | str)}
    most = max((digits for _, digits in given.values() if digits != "double"), default=16)
    modes = max((fourier.degree(series) for series, _ in given.values()), default=16)

    def measure(digits: limits.Digits, modes: int) -> tuple[Any, Any]:
        with working(digits) as ar:
            series = [
                ar.array(given[k][0] if k in given else np.asarray(coefficients(curve, modes, digits=digits), object))
                for k, curve in enumerate((first, second))
            ]
            return series_distance(ar, *series), np.abs(doubles(series[1])).max() or 1

    def settled(digits: limits.Digits) -> tuple[Any, Any]:
        count, previous = min(2 * modes + 32, limits.MODES), -1
        while True:
            value, size = measure(digits, count)
            floor = log10(value) - log10(size) < (-14 if digits == "double" else 1 - digits)
            if len(given) == 2 or count == limits.MODES or floor or abs(value - previous) <= value / 200:
                return value, size
            count, previous = min(2 * count, limits.MODES), value

    with working("double"):
        value, size = settled("double")
        if value < 1e-10 * size:  # the rounding of doubles would show
            with contextlib.suppress(ConvergenceError):  # a curve's data may support no more
                return settled(min(most + 2, limits.DIGITS))[0]
        return value
