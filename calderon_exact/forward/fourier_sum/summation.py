"""The matrix of a polynomial map or an ellipse at perimeter 2π, in either arithmetic:

    λ_mn = n δ_mn + Σ_{k>0} 2k/(1 − Q²) · conj(X_km) X_kn,    X_kn = C_{−k,n} − Q C_kn,    Q = q^k,

where C_kn is the k-th Fourier coefficient in t of e^{ins(t)}. If the speed has period 2π/p, C_kn vanishes unless p
divides k − n, so one period of the grid serves and the sum splits into p classes. If it is even, C is real, so two
modes share one transform and the products are real.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import arb

from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, Arithmetic, reals
from ...arithmetic.convert import log10, objects
from ...arithmetic.precision import bits_for, precision
from ...arithmetic.types import Array
from ...domains.curves.grid import lag_series
from ...expressions.enclosures import ball
from ...progress import announce, track
from .algebraic import AlgebraicBoundary
from .bounds import MatrixBounds, Plan

_RESTART = 16  # a product of complex balls widens them by up to √2, so powers start afresh this often


def evaluate(ar: Arithmetic, shape: AlgebraicBoundary, modes: int, plan: Plan) -> tuple[Array, Any]:
    """The rows m = 1…modes of the discretised sum, and the mean speed in the unit |P(0)|.

    As balls, the rows cover rounding and the error of the mean; `MatrixBounds.total` is the rest.
    """
    speed = shape.speed
    rows = ar.zeros((modes, 2 * modes + 1))
    mean = ar.number(1)
    if not speed.is_constant:
        bounds = MatrixBounds(shape, modes, plan.width)
        announce("arc length")
        series = fourier.analyze(ar, speed.samples(ar, plan.speed_grid))
        mean = ar.number(series[fourier.degree(series)].real + ar.number(arb(0, bounds.mean_error(plan.speed_grid))))
        lag = ar.real(fourier.synthesize(ar, lag_series(ar, series, mean, speed.fold), plan.grid))
        del series
        _add_sum(ar, shape, rows, _spectra(ar, lag, modes, speed.is_even), plan, bounds)
    m = np.arange(1, modes + 1)
    rows[m - 1, modes + m] += m
    return rows, mean


def _spectra(ar: Arithmetic, lag: Array, modes: int, even: bool) -> Iterator[tuple[int, Array, Any]]:
    """For n = 1…modes, the transform of e^{in(s − t)}, and the function that takes mode n's share out of it."""
    stride = 2 if even else 1

    def power(n: int) -> Array:
        if not even:
            return fourier.expi(ar, lag * n)
        half = fourier.expi(ar, lag[: len(lag) // 2 + 1] * n)
        return np.concatenate([half, ar.conj(half[-2:0:-1])])

    first = power(1)
    step, pairing = (first * first, first * ar.number(1j) + 1) if even else (first, None)
    for count, n in enumerate(track(range(1, modes + 1, stride), "Fourier transforms")):
        if count % _RESTART == 0:
            samples = power(n) if count else first
            samples = samples if pairing is None else samples * pairing
        else:
            samples = samples * step
        spectrum = ar.dft(samples)
        yield n, spectrum, ar.real if even else np.asarray
        if even and n < modes:
            yield n + 1, spectrum, ar.imag


def _add_sum(
    ar: Arithmetic, shape: AlgebraicBoundary, rows: Array, spectra: Iterator[Any], plan: Plan, bounds: MatrixBounds
) -> None:
    fold, modes = shape.speed.fold, len(rows)
    ks = {r: np.arange((-r) % fold or fold, plan.terms + 1, fold) for r in range(fold)}  # the k of X_kn for n ≡ r
    q = ball(shape.q).real
    powers = {r: objects(q**k for k in ks[r].tolist()) for r in ks} if shape.q != 0 else {}
    ratios = {r: reals(ar, power) for r, power in powers.items()}
    columns: dict[int, Array] = {}  # X_kn for n > 0 and conj X_kn for n < 0, both times the size of the grid
    for n, spectrum, share in spectra:
        below = share(spectrum[(-ks[n % fold] - n) // fold % plan.grid])
        above = share(spectrum[(ks[-n % fold] - n) // fold % plan.grid])
        if ratios:  # an ellipse: fold is 2, so `below` and `above` hold the same k
            below, above = below - ratios[n % 2] * above, above - ratios[n % 2] * below
        columns[n], columns[-n] = below, above
    for r, k in ks.items():
        positive = [n for n in range(1, modes + 1) if n % fold == r]
        negative = [n for n in range(-modes, 0) if n % fold == r]
        if not positive or not k.size:
            continue
        weights = k * (2 * ar.number(1).real / plan.grid**2)
        if ratios:
            weights = weights / reals(ar, 1 - powers[r] * powers[r])  # in doubles this difference would cancel
        block: Any = 0
        for part in track(_parts(ar, len(k)), "matrix products"):
            left = np.stack([columns[n][part] for n in positive])
            others = [columns[n][part] for n in negative]
            right = np.vstack([*others, ar.conj(left)])
            with precision(_bits_needed(int(k[part][0]), plan, bounds)):
                product = ar.matmul(left * weights[part], right.T)
            block = block + product
        rows[np.ix_(np.array(positive) - 1, np.array(negative + positive) + modes)] = ar.conj(ar.array(block))


def _parts(ar: Arithmetic, length: int) -> list[slice]:
    count = max(min(length // 150, 6), length // 4000, 1) if ar is BALLS else 1
    edges = np.linspace(0, length, count + 1).astype(int)
    return [slice(start, stop) for start, stop in zip(edges, edges[1:])]


def _bits_needed(k: int, plan: Plan, bounds: MatrixBounds) -> int:
    """Later terms are small, so fewer bits serve for their products. A wrong guess here only widens the balls."""
    decay = log10(bounds.b) - plan.width * k / math.log(10) - math.log10(k)
    return max(plan.bits + bits_for(2 * min(decay, 0)), 53)
