"""Trigonometric series and the equispaced grids that carry them, in either arithmetic.

A series is an array of the coefficients of e^{ikt} for k = −K…K, along the last axis.
"""

import math

import numpy as np

from .backends import DOUBLES, Arithmetic, powers
from .types import Array, Samples, Scalar, Series

OFF_GRID = (0.7390851332151607, 2.718281828459045, 4.669201609102990)  # angles that lie on no grid; any would do

# `evaluate` chooses among routes that give the same values. These are about where one overtakes another.
_FEW_ANGLES = 32  # in doubles, Horner's loop in Python costs more than a table for fewer than these
_LONG_SERIES = 1024  # in balls, a product of matrices pays for itself from here on, at more than a few angles
_TABLE_SIZE = 2**18  # modes times angles that are held at once

_SAMPLES_PER_MODE = 32  # to find the peaks of a series: each is then within 0.5% of its nearest sample
_PEAKS_POLISHED = 16
_NEWTON_STEPS = 8  # from such a sample, five reach the rounding
_VANISHING = 1e-200  # a first coefficient below this has no direction in doubles


def grid_size(least: float) -> int:
    """The smallest of 4 or 6 times a power of two that is at least `least`.

    A factor 5 or 7 slows Arb's transform by more than the shorter length saves.
    """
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


def nodes(ar: Arithmetic, size: int) -> Array:
    """t_j = 2πj/size."""
    return np.arange(size) * (2 * ar.pi / size)


def expi(ar: Arithmetic, angles: Array) -> Array:
    """e^{i·angle}."""
    return ar.exp(angles * ar.number(1j))


def roots_of_unity(ar: Arithmetic, size: int, count: int) -> Array:
    """e^{it_j} for the first `count` nodes, each the product of two from short tables."""
    width = math.isqrt(count) + 1
    step = 2 * ar.pi / size
    coarse = expi(ar, np.arange(width) * width * step)
    fine = expi(ar, np.arange(width) * step)
    return np.outer(coarse, fine).ravel()[:count]


# Between a series and its values on a grid.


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
    """The series through values on a grid, truncated at `modes`; by default all of it below the Nyquist mode."""
    size = values.shape[-1]
    if modes is None:
        modes = (size - 1) // 2
    return ar.dft(values)[..., wavenumbers(modes) % size] / size


def interpolate(ar: Arithmetic, values: Samples) -> Series:
    """The series that takes these values on their grid. An even grid's Nyquist mode is a cosine."""
    size = values.shape[-1]
    series = analyze(ar, values, size // 2)
    if size % 2 == 0:
        series[..., [0, -1]] = series[..., [0, -1]] / 2
    return series


# Operations on a series.


def split_mean(series: Series) -> tuple[Scalar, Series]:
    """The constant term, and the series without it."""
    rest = series.copy()
    rest[degree(series)] *= 0
    return series[degree(series)], rest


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
    """A series truncated, or padded with zeros, to `modes`."""
    old = degree(series)
    kept = min(old, modes)
    result = ar.zeros((*series.shape[:-1], 2 * modes + 1))
    result[..., modes - kept : modes + kept + 1] = series[..., old - kept : old + kept + 1]
    return result


def upright(ar: Arithmetic, series: Series) -> Series:
    """A series with mean 0, turned so that its first coefficient is positive (or zero)."""
    middle = degree(series)
    first = series[middle + 1]
    (size,) = ar.abs(series[middle + 1 : middle + 2])
    result = ar.mid(series * (size / first if abs(complex(size)) > _VANISHING else 1))
    result[middle] = ar.number(0)
    result[middle + 1] = size
    return ar.mid(result)


# Values at any angles.


def evaluate(ar: Arithmetic, series: Array, angles: Array) -> Array:
    """The values of a series, or of each row of several. Balls lose their radii, which would grow without bound."""
    if series.ndim > 1:
        return _by_table(series, angles) if ar is DOUBLES else np.stack([evaluate(ar, row, angles) for row in series])
    count = len(angles) if np.ndim(angles) == 1 else 0
    if ar is DOUBLES and 0 < count < _FEW_ANGLES:
        return _by_table(series[None], angles)[0]
    if ar is not DOUBLES and count > _FEW_ANGLES and len(series) > _LONG_SERIES:
        polynomial = _by_product(ar, series, angles)
    else:
        polynomial = ar.polyval(series, expi(ar, angles))
    return ar.mid(polynomial) * expi(ar, angles * -degree(series))


def _by_table(rows: Array, angles: Array) -> Array:
    """In doubles, with the table of e^{ik·angle}. Each entry of that is a product from two short tables."""
    top = degree(rows)
    width = math.isqrt(rows.shape[1]) + 1

    def table(block: Array) -> Array:
        coarse = np.exp(1j * np.outer(np.arange(-top, top + 1, width), block))
        fine = np.exp(1j * np.outer(np.arange(width), block))
        return (coarse[:, None] * fine).reshape(-1, len(block))[: 2 * top + 1]

    blocks = np.array_split(angles.real, min(1 + top * len(angles) // _TABLE_SIZE, len(angles)))
    return np.hstack([rows @ table(block) for block in blocks])


def _by_product(ar: Arithmetic, coefficients: Array, angles: Array) -> Array:
    """A polynomial in e^{i·angle}, by Paterson and Stockmeyer's scheme. Arb multiplies matrices fast."""
    width = math.isqrt(len(coefficients)) + 1
    blocks = np.concatenate([coefficients, ar.zeros(-len(coefficients) % width)]).reshape(-1, width)
    sums = ar.matmul(ar.mid(blocks), ar.mid(powers(expi(ar, angles), width)))
    strides = powers(expi(ar, angles * width), len(blocks))
    return (sums * strides).sum(axis=0)


def envelope(series: Series, first: int, size: int) -> Array:
    """On a grid, in doubles: a bound of the part of a series from the mode `first` on, which does not oscillate."""
    k = wavenumbers(degree(series))
    positive = synthesize(DOUBLES, np.where(k >= first, series, 0), size)
    negative = synthesize(DOUBLES, np.where(k <= -first, series, 0), size)
    return np.abs(positive) + np.abs(negative)


def best_shift(series: Array) -> float:
    """The angle at which the real part of a series is largest, in double precision."""
    size = grid_size(_SAMPLES_PER_MODE * (degree(series) + 1))
    values = synthesize(DOUBLES, series, size).real
    peaks = np.flatnonzero((values >= np.roll(values, 1)) & (values >= np.roll(values, -1)))
    angles = 2 * np.pi * peaks[np.argsort(-values[peaks])[:_PEAKS_POLISHED]] / size
    first = derivative(DOUBLES, series)
    derivatives = np.stack([first, derivative(DOUBLES, first)])
    for _ in range(_NEWTON_STEPS):
        slope, bend = evaluate(DOUBLES, derivatives, angles).real
        angles = angles - np.divide(slope, bend, out=np.zeros_like(slope), where=bend < 0)
    highest = np.argmax(evaluate(DOUBLES, series, angles).real)
    return float(angles[highest] % (2 * np.pi))


# Fourier modes as rows of values.


def complex_modes(ar: Arithmetic, angles: Array, modes: int) -> Array:
    """The rows e^{in·angle} for n = 1…modes."""
    return powers(expi(ar, angles), modes + 1)[1:]


def real_modes(ar: Arithmetic, angles: Array, modes: int) -> Array:
    """The rows 1, then cos n·angle, then sin n·angle, for n = 1…modes."""
    rows = complex_modes(ar, angles, modes)
    return np.vstack([ar.real(rows[:1] * 0 + 1), ar.real(rows), ar.imag(rows)])


def from_real_modes(ar: Arithmetic, rows: Array) -> Array:
    """What a linear map gives for e^{in·angle}, n = −N…N, from what it gives for `real_modes`."""
    constant, cosines, sines = np.split(ar.array(rows), [1, len(rows) // 2 + 1])
    i_sines = sines * ar.number(1j)
    return np.concatenate([(cosines - i_sines)[::-1], constant, cosines + i_sines])
