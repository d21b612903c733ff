"""The distance between two curves in arc length, whatever their positions."""

import contextlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import DOUBLES, Arithmetic, doubles, rescaled, working
from ..arithmetic.convert import log10, to_mpmath
from ..arithmetic.types import Array
from ..domains.base import Domain
from ..errors import ConvergenceError, InputError
from ..files.table import as_table, require_finite
from ..forward.coefficients import Coefficients, coefficients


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


def distance(first: Any, second: Any) -> Any:
    """max_s |γ₁(s) − γ₂(s)| once γ₁ is shifted and rotated onto γ₂ by least squares, to about 1%.

    Each curve is a domain, a reconstruction, or arc-length coefficients (a sequence in the order −N…N, or a mapping).
    Both start at s = 0. A domain counts in full: its modes beyond the other curve's are part of the distance. Near a
    cusp, the part beyond 2000 modes is left out.

    >>> print(f"{float(distance('disk(1)', {0: 5, 1: 1.5j})):.3f}")    # radii 1 and 1.5, anywhere, at any angle
    0.500
    """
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
