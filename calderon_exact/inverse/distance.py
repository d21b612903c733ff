"""The distance between two curves in arc length, whatever their positions."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from mpmath import mpf

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.accuracy import DOUBLE, Accuracy
from ..arithmetic.backends import DOUBLES, Arithmetic, doubles, rescaled
from ..arithmetic.convert import log10, to_mpmath
from ..arithmetic.types import Array, Number, Series
from ..domains.base import Domain
from ..domains.curves.curve import BoundaryCurve
from ..errors import ConvergenceError, InputError, LimitError
from ..files.table import as_table, require_finite
from ..forward.coefficients import Coefficients, coefficients
from ..forward.methods import numeric_domain
from .curve import Reconstruction

CurveLike: TypeAlias = Domain | str | Coefficients | Mapping[int, Number] | Sequence[Number] | Array

_POINTS_PER_MODE = 32  # the largest sample is then within 1 − cos(π/32) = 0.5% of the maximum
_SETTLED = 0.005  # a relative change below this ends the doubling of the modes: the other half of the 1%
_EXTRA_MODES = 32  # of a domain at first, beyond twice those of the list beside it
_SPARE_DIGITS = 2  # a distance has 1% only if it is two digits above the rounding

_HIGHER_DIGITS = (34, 70)  # between two domains, while rounding would show; each about doubles the last
_RELIABLE_POINT_DIGITS = 12.5  # the points of a curve in doubles have about 14.5
_RELIABLE_SERIES_DIGITS = 14  # a difference of series in doubles that is smaller is all rounding
_SMALL_FOR_DOUBLES = 1e-10  # a relative distance of series below this is measured again in balls
_DIGITS_OF_DOUBLES = 16

# The points on two domains. Only a smooth and nearly equal pair gets to balls, which are costly and need fewer.
_LEAST_POINTS_IN_DOUBLES = 2048
_LEAST_POINTS_IN_BALLS = 128
_POINTS_PER_COEFFICIENT = 4
_MOST_POINTS = 8192


def aligned(ar: Arithmetic, series: Series, target: Series) -> Series:
    """`series` shifted and rotated onto `target`, in the sense of least squares. Both have the same length."""
    zero = fourier.degree(series)
    result = series * _best_rotation(ar, np.delete(series, zero), np.delete(target, zero))
    result[zero] = target[zero]
    return result


def _best_rotation(ar: Arithmetic, values: Array, target: Array) -> Array | int:
    overlap = (target * ar.conj(values)).sum(keepdims=True)
    return overlap / ar.abs(overlap) if ar.largest(overlap) else 1


def series_distance(ar: Arithmetic, first: Series, second: Series) -> mpf:
    """The largest distance between points of equal s, after alignment, to about 1%."""
    top = max(fourier.degree(first), fourier.degree(second))
    first = fourier.resize(ar, first, top)
    second = fourier.resize(ar, second, top)
    difference, scale = rescaled(ar, ar.mid(aligned(ar, first, second) - second))
    samples = fourier.synthesize(DOUBLES, difference, fourier.grid_size(_POINTS_PER_MODE * top))
    return to_mpmath(scale) * np.abs(samples).max()


def distance(first: CurveLike, second: CurveLike) -> mpf:
    """The distance between two curves, whatever their positions, to about 1%.

        max_s |γ₁(s) − γ₂(s)|,    once γ₁ is shifted and rotated onto γ₂ by least squares.

    Both start at s = 0. A domain counts in full: its modes beyond the other curve's are part of the distance. Beside
    a list of coefficients, its part beyond 2000 modes is left out.

    Parameters
    ----------
    first, second : Domain, text, Reconstruction or coefficients
        Coefficients are those in arc length: a sequence in the order −N…N, or a mapping from the modes. A fitted
        reconstruction counts as its `shape`.

    Returns
    -------
    mpf

    Raises
    ------
    CalderonError
        If a curve is none of these, or holds symbols.

    Examples
    --------
    >>> print(f"{float(distance('disk(1)', {0: 5, 1: 1.5j})):.3f}")    # radii 1 and 1.5, anywhere, at any angle
    0.500
    """
    one = _as_curve(first)
    other = _as_curve(second)
    if isinstance(one, Domain) and isinstance(other, Domain):
        return _between_domains(one, other)
    return _between_series([one, other])


class _Listed(NamedTuple):
    """A curve that is known by its coefficients."""

    series: Series
    digits: limits.Digits


class _Measured(NamedTuple):
    distance: mpf
    size: mpf | float  # of the second curve

    @property
    def digits_alike(self) -> float:
        return log10(self.size) - log10(self.distance)


def _as_curve(curve: CurveLike) -> Domain | _Listed:
    if isinstance(curve, Reconstruction) and curve.shape is not None:
        return curve.shape
    if isinstance(curve, Domain | str):
        return numeric_domain(curve)
    if isinstance(curve, Coefficients):
        return _Listed(np.asarray(curve, dtype=object), curve.digits)
    if isinstance(curve, Mapping):
        top = max((abs(limits.whole_number("a mode", n, -limits.POINTS, limits.POINTS)) for n in curve), default=0)
        curve = [curve.get(n, 0) for n in range(-top, top + 1)]
    table = as_table(curve)
    require_finite(table.values, "the list of coefficients")
    if table.values.ndim != 1 or len(table.values) % 2 == 0 or len(table.values) < 3:
        raise InputError("give a curve as a domain, a reconstruction, or its coefficients in the order -N..N")
    return _Listed(table.values, table.digits)


def _between_domains(first: Domain, second: Domain) -> mpf:
    """From points of both, so that no mode is left out. More digits are taken while rounding would show."""
    curves = [shape.contours[0].curve for shape in (first, second)]
    found = _by_points(curves, DOUBLE)
    reliable = _RELIABLE_POINT_DIGITS
    with contextlib.suppress(ConvergenceError, LimitError):  # a curve's data may support no more
        for digits in _HIGHER_DIGITS:
            if found.digits_alike <= reliable or first == second:
                break
            found = _by_points(curves, Accuracy(digits))
            reliable = digits - _SPARE_DIGITS
    return found.distance


def _by_points(curves: list[BoundaryCurve], accuracy: Accuracy) -> _Measured:
    longest_series = max((len(curve.loop.centred.series) for curve in curves if curve.is_smooth), default=0)
    least = _LEAST_POINTS_IN_DOUBLES if accuracy.is_double else _LEAST_POINTS_IN_BALLS
    count = fourier.grid_size(max(least, min(_POINTS_PER_COEFFICIENT * longest_series, _MOST_POINTS)))
    with accuracy.working() as ar:
        placed = [ar.array(curve.equispaced(accuracy, count)) for curve in curves]
        first, second = (points - points.sum() / count for points in placed)
        difference = ar.mid(first * _best_rotation(ar, first, second) - second)
        return _Measured(ar.largest(difference), ar.largest(second))


def _between_series(curves: list[Domain | _Listed]) -> mpf:
    """In doubles, and again at the precision of the lists if rounding would show."""
    found = _with_enough_modes(curves, DOUBLE)
    if found.distance < _SMALL_FOR_DOUBLES * found.size:
        precise = [curve.digits for curve in curves if isinstance(curve, _Listed) and curve.digits != "double"]
        digits = min(max(precise, default=_DIGITS_OF_DOUBLES) + _SPARE_DIGITS, limits.DIGITS)
        with contextlib.suppress(ConvergenceError):  # a curve's data may support no more
            found = _with_enough_modes(curves, Accuracy(digits))
    return found.distance


def _with_enough_modes(curves: list[Domain | _Listed], accuracy: Accuracy) -> _Measured:
    """The modes of a domain are doubled until the distance converges, or is all rounding."""
    listed_modes = [fourier.degree(curve.series) for curve in curves if isinstance(curve, _Listed)]
    modes = min(2 * max(listed_modes) + _EXTRA_MODES, limits.MODES)
    found = _by_series(curves, modes, accuracy)
    if len(listed_modes) == len(curves):
        return found
    while modes < limits.MODES and found.digits_alike <= accuracy.aim(_RELIABLE_SERIES_DIGITS, spare=-1):
        previous = found.distance
        modes = min(2 * modes, limits.MODES)
        found = _by_series(curves, modes, accuracy)
        if abs(found.distance - previous) <= _SETTLED * found.distance:
            break
    return found


def _by_series(curves: list[Domain | _Listed], modes: int, accuracy: Accuracy) -> _Measured:
    def series_of(curve: Domain | _Listed) -> Series:
        if isinstance(curve, _Listed):
            return curve.series
        return np.asarray(coefficients(curve, modes, digits=accuracy.digits), dtype=object)

    with accuracy.working() as ar:
        first, second = (ar.array(series_of(curve)) for curve in curves)
        return _Measured(series_distance(ar, first, second), np.abs(doubles(second)).max() or 1)
