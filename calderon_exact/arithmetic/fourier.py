"""Trigonometric series and the equispaced grids that carry them, in either arithmetic.

A series is an array of the coefficients of e^{ikt} for k = −K…K, along the last axis.
"""

import math
from typing import Any

import numpy as np

from .backends import DOUBLES, Arithmetic, powers
from .types import Array, Samples, Scalar, Series

OFF_GRID = (0.7390851332151607, 2.718281828459045, 4.669201609102990)  # angles that lie on no grid
_LONG_SERIES, _MANY_ANGLES = 1024, 32  # from about here on, building the matrices costs less than their product saves


def grid_size(least: float) -> int:
    """The smallest of 4 or 6 times a power of two that is at least `least`. A factor 5 or 7 slows Arb's transform by
    more than the shorter length saves."""
    unit = 2
    while 6 * unit < least:
        unit *= 2
    return next(factor * unit for factor in (4, 6) if factor * unit >= least)


def wavenumbers(modes: int) -> Array:
    """−modes…modes."""
    return np.arange(-modes, modes + 1)


def degree(series: Array) -> int:
    """The highest wavenumber that a series holds."""
    return int(series.shape[-1] // 2)


def split_mean(series: Series) -> tuple[Scalar, Series]:
    """The constant term, and the series without it."""
    rest = series.copy()
    rest[degree(series)] *= 0
    return series[degree(series)], rest


def nodes(ar: Arithmetic, size: int) -> Array:
    """t_j = 2πj/size."""
    return np.arange(size) * (2 * ar.pi / size)


def expi(ar: Arithmetic, angles: Array) -> Array:
    """e^{i·angle}."""
    return ar.exp(angles * ar.number(1j))


def roots_of_unity(ar: Arithmetic, size: int, count: int) -> Array:
    """e^{it_j} for the first `count` nodes, each the product of two from short tables."""
    width, step = int(count**0.5) + 1, 2 * ar.pi / size
    coarse, fine = (expi(ar, np.arange(width) * stride * step) for stride in (width, 1))
    return np.outer(coarse, fine).ravel()[:count]


def fold(ar: Arithmetic, series: Array, size: int) -> Array:
    """The spectrum of a series on a grid: wavenumbers that agree modulo `size` are added."""
    index = wavenumbers(degree(series)) % size
    spectrum = ar.zeros((*series.shape[:-1], size))
    spectrum[..., index[:size]] = series[..., :size]
    for start in range(size, len(index), size):
        spectrum[..., index[start : start + size]] += series[..., start : start + size]
    return spectrum


def synthesize(ar: Arithmetic, series: Array, size: int) -> Array:
    """The values of a series on a grid of any size, however small."""
    return ar.dft(fold(ar, series[..., ::-1], size))


def analyze(ar: Arithmetic, values: Array, modes: int | None = None) -> Array:
    """The series through values on a grid, cut at `modes`; by default all of it below the Nyquist mode."""
    size = values.shape[-1]
    return ar.dft(values)[..., wavenumbers((size - 1) // 2 if modes is None else modes) % size] / size


def interpolate(ar: Arithmetic, values: Samples) -> Series:
    """The series that takes these values on their grid. An even grid's Nyquist mode is a cosine."""
    series = analyze(ar, values, values.shape[-1] // 2)
    if values.shape[-1] % 2 == 0:
        series[..., [0, -1]] = series[..., [0, -1]] / 2
    return series


def shifted(ar: Arithmetic, series: Series, angle: Scalar) -> Series:
    """The series of f(t + angle)."""
    return series * expi(ar, wavenumbers(degree(series)) * ar.number(angle))


def derivative(ar: Arithmetic, series: Array) -> Array:
    """The series of d/dt."""
    return series * wavenumbers(degree(series)) * ar.number(1j)


def antiderivative(ar: Arithmetic, series: Array) -> Array:
    """The series of the mean-zero antiderivative of a function less its mean."""
    k = wavenumbers(degree(series))
    result = series * ar.number(-1j) / np.where(k == 0, 1, k)
    result[..., degree(series)] = ar.number(0)
    return result


def resize(ar: Arithmetic, series: Array, modes: int) -> Array:
    """A series cut, or padded with zeros, to `modes`."""
    old, kept = degree(series), min(degree(series), modes)
    result = ar.zeros((*series.shape[:-1], 2 * modes + 1))
    result[..., modes - kept : modes + kept + 1] = series[..., old - kept : old + kept + 1]
    return result


def evaluate(ar: Arithmetic, series: Array, angles: Array) -> Array:
    """The values of a series, or of each row of several, at any angles. Balls lose their radii, which would explode."""
    if series.ndim == 1 and ar is DOUBLES and np.ndim(angles) == 1 and 0 < len(angles) < 32:
        return evaluate(ar, series[None], angles)[0]
    if series.ndim == 1 and ar is not DOUBLES and len(series) > _LONG_SERIES and len(angles) > _MANY_ANGLES:
        return _evaluate_by_product(ar, series, angles)
    if series.ndim == 1:
        return ar.mid(ar.polyval(series, expi(ar, angles))) * expi(ar, angles * -degree(series))
    if ar is not DOUBLES:
        return np.stack([evaluate(ar, row, angles) for row in series])
    top, width = degree(series), int(series.shape[1] ** 0.5) + 1

    def waves_at(block: Array) -> Array:  # each is the product of two from short tables
        coarse, fine = (np.exp(1j * np.outer(k, block)) for k in (np.arange(-top, top + 1, width), np.arange(width)))
        return (coarse[:, None] * fine).reshape(-1, len(block))[: 2 * top + 1]

    return np.hstack(
        [
            series @ waves_at(block)
            for block in np.array_split(angles.real, min(1 + top * len(angles) // 2**18, len(angles)))
        ]
    )


def _evaluate_by_product(ar: Arithmetic, series: Array, angles: Array) -> Array:
    """Paterson and Stockmeyer's scheme: a product of matrices, which Arb does faster than Horner's rule."""
    width = math.isqrt(len(series)) + 1
    blocks = np.concatenate([series, ar.zeros(-len(series) % width)]).reshape(-1, width)
    sums = ar.matmul(ar.mid(blocks), ar.mid(powers(expi(ar, angles), width)))
    strides = powers(expi(ar, angles * width), len(blocks))
    return ar.mid((sums * strides).sum(axis=0)) * expi(ar, angles * -degree(series))


def envelope(series: Series, first: int, size: int) -> Array:
    """On a grid, in doubles: a bound of the part of a series from the mode `first` on, which does not oscillate."""
    k = wavenumbers(degree(series))
    positive = synthesize(DOUBLES, np.where(k >= first, series, 0), size)
    negative = synthesize(DOUBLES, np.where(k <= -first, series, 0), size)
    return np.abs(positive) + np.abs(negative)


def best_shift(series: Array) -> float:
    """The angle at which the real part of a series is largest, in double precision."""
    size = grid_size(32 * degree(series) + 32)
    values = synthesize(DOUBLES, series, size).real
    peaks = np.flatnonzero((values >= np.roll(values, 1)) & (values >= np.roll(values, -1)))
    angles: Any = 2 * np.pi * peaks[np.argsort(-values[peaks])[:16]] / size
    slope = derivative(DOUBLES, series)
    for _ in range(8):
        first, second = evaluate(DOUBLES, np.stack([slope, derivative(DOUBLES, slope)]), angles).real
        angles = angles - np.divide(first, second, out=np.zeros_like(first), where=second < 0)
    return float(angles[np.argmax(evaluate(DOUBLES, series, angles).real)] % (2 * np.pi))


def upright(ar: Arithmetic, series: Series) -> Series:
    """A series with mean 0, turned so that its first coefficient is positive (or zero)."""
    middle = degree(series)
    size = ar.abs(series[middle + 1 : middle + 2])[0]
    result = ar.mid(series * (size / series[middle + 1] if abs(complex(size)) > 1e-200 else 1))
    result[middle], result[middle + 1] = ar.number(0), size
    return ar.mid(result)


def complex_modes(ar: Arithmetic, angles: Array, modes: int) -> Array:
    """The rows e^{in·angle} for n = 1…modes."""
    rows = [expi(ar, angles)]
    for n in range(2, modes + 1):
        rows.append(rows[n // 2 - 1] * rows[(n + 1) // 2 - 1])
    return np.stack(rows)


def real_modes(ar: Arithmetic, angles: Array, modes: int) -> Array:
    """The rows 1, then cos n·angle, then sin n·angle, for n = 1…modes."""
    rows = complex_modes(ar, angles, modes)
    return np.vstack([ar.real(rows[:1] * 0 + 1), ar.real(rows), ar.imag(rows)])


def from_real_modes(ar: Arithmetic, rows: Array) -> Array:
    """What a linear map gives for e^{in·angle}, n = −N…N, from what it gives for `real_modes`."""
    top, rows = len(rows) // 2, ar.array(rows)
    cosines, sines = rows[1 : top + 1], rows[top + 1 :] * ar.number(1j)
    return np.concatenate([(cosines - sines)[::-1], rows[:1], cosines + sines])
