"""The matrix of a polynomial map or an ellipse at perimeter 2π, on even grids, in either arithmetic:

    λ_mn = n δ_mn + Σ_{k>0} 2k/(1 − Q²) · conj(X_km) X_kn,    X_kn = C_{−k,n} − Q C_kn,    Q = q^k,

where C_kn is the k-th Fourier coefficient in t of e^{ins(t)}. If the speed has period 2π/p, C_kn vanishes unless p
divides k − n, so one period of the grid serves and the sum splits into p classes. If it is even, C is real, so two
modes share one transform and the products are real.

The constants trade time against the width of the balls. Soundness depends on none of them.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, reals
from ...arithmetic.convert import log10, objects
from ...arithmetic.precision import bits_for, precision
from ...arithmetic.types import Array, Scalar
from ...domains.curves.grid import lag_series
from ...expressions.enclosures import ball
from ...progress import announce, track
from .algebraic import AlgebraicBoundary
from .bounds import MatrixBounds, Plan

# A product of complex balls widens them by up to √2. A fresh exponential this often limits the loss to eight bits.
_RESTART = 16

# In balls the k are taken in parts, since the later terms are small and need fewer bits.
_SHORTEST_PART = 150  # each part costs a new block of the matrix, which a shorter one would not repay
_USEFUL_PARTS = 6  # the precision then falls in steps of a sixth, so that more would save little
_LONG_PART = 4000  # there is a part for each so many terms: one product is held in memory, and cannot be interrupted


class DiscreteSum(NamedTuple):
    """As balls, these cover rounding and (B1) for the mean speed. `MatrixBounds.total` is the rest of the error."""

    rows: Array  # λ_mn for m = 1…N and n = −N…N
    mean_speed: Scalar  # in the unit |P(0)|


class _Spectrum(NamedTuple):
    """For one mode n: `extract(transform[j])` is C_{n+jp,n} times the size of the grid."""

    mode: int
    transform: Array
    extract: Callable[[Array], Array]  # the real or the imaginary part, where two modes share the transform


class _Terms(NamedTuple):
    """The k for which X_kn is not 0, for the n of one class modulo p. The arrays of Q are None where q = 0."""

    k: Array
    q_balls: Array | None
    q_powers: Array | None  # the same in the arithmetic


def evaluate(ar: Arithmetic, shape: AlgebraicBoundary, modes: int, plan: Plan) -> DiscreteSum:
    """The sum, as the plan discretises it."""
    speed = shape.speed
    rows = ar.zeros((modes, 2 * modes + 1))
    if speed.is_constant:  # a disk, on which X = 0
        return DiscreteSum(add_disk_matrix(rows), ar.number(1))

    bounds = MatrixBounds(shape, modes, plan.width)
    announce("arc length")
    series = fourier.analyze(ar, speed.samples(ar, plan.speed_grid))
    mean_error = ar.number(arb(0, bounds.mean_error(plan.speed_grid)))  # (B1)
    mean_speed = ar.number(series[fourier.degree(series)].real + mean_error)
    lag = ar.real(fourier.synthesize(ar, lag_series(ar, series, mean_speed, speed.fold), plan.grid))  # s(t) − t
    del series  # it may be as large as all that follows

    classes = [_terms_of_class(ar, shape, residue, plan.terms) for residue in range(speed.fold)]
    spectra = _paired_spectra(ar, lag, modes) if speed.is_even else _spectra(ar, lag, modes)
    columns = _columns(spectra, classes)
    for residue, terms in enumerate(classes):
        members = [n for n in range(-modes, modes + 1) if n != 0 and n % speed.fold == residue]
        positive = [n for n in members if n > 0]
        if positive and terms.k.size:
            block = _sum_of_class(ar, columns, members, terms, plan, bounds)
            rows[np.ix_(np.array(positive) - 1, np.array(members) + modes)] = block
    return DiscreteSum(add_disk_matrix(rows), mean_speed)


def add_disk_matrix(rows: Array) -> Array:
    """Add n δ_mn to the rows m = 1…N, in place."""
    modes = len(rows)
    m = np.arange(1, modes + 1)
    rows[m - 1, modes + m] += m
    return rows


def _terms_of_class(ar: Arithmetic, shape: AlgebraicBoundary, residue: int, last: int) -> _Terms:
    """For n ≡ residue, the k ≡ −residue from 1 to `last`."""
    fold = shape.speed.fold
    k = np.arange(fold - residue, last + 1, fold)
    if shape.q == 0:
        return _Terms(k, None, None)
    q = ball(shape.q).real
    q_balls = objects(q**exponent for exponent in k.tolist())
    return _Terms(k, q_balls, reals(ar, q_balls))


def _spectra(ar: Arithmetic, lag: Array, modes: int) -> Iterator[_Spectrum]:
    """The transforms of e^{in(s − t)} for n = 1…modes."""
    first = fourier.expi(ar, lag)
    samples = first
    for done, n in enumerate(track(range(1, modes + 1), "Fourier transforms")):
        if done % _RESTART != 0:
            samples = samples * first
        elif done > 0:
            samples = fourier.expi(ar, lag * n)
        yield _Spectrum(n, ar.dft(samples), np.asarray)


def _paired_spectra(ar: Arithmetic, lag: Array, modes: int) -> Iterator[_Spectrum]:
    """The same for an even speed. They are then real, so one transform gives mode n plus i times mode n + 1."""

    def power(n: int) -> Array:
        half = fourier.expi(ar, lag[: len(lag) // 2 + 1] * n)
        return np.concatenate([half, ar.conj(half[-2:0:-1])])  # the lag is odd in t

    first = power(1)
    step = first * first
    pairing = first * ar.number(1j) + 1
    samples = first * pairing
    for done, n in enumerate(track(range(1, modes + 1, 2), "Fourier transforms")):
        if done % _RESTART != 0:
            samples = samples * step
        elif done > 0:
            samples = power(n) * pairing
        transform = ar.dft(samples)
        yield _Spectrum(n, transform, ar.real)
        if n < modes:
            yield _Spectrum(n + 1, transform, ar.imag)


def _columns(spectra: Iterator[_Spectrum], classes: list[_Terms]) -> dict[int, Array]:
    """X_kn for n > 0 and conj X_kn for n < 0, both times the size of the grid. Note that conj C_{−k,−n} = C_kn."""
    fold = len(classes)
    columns = {}
    for n, transform, extract in spectra:
        own = classes[n % fold]
        opposite = classes[-n % fold]
        at_minus_k = extract(transform[(-own.k - n) // fold % len(transform)])
        at_plus_k = extract(transform[(opposite.k - n) // fold % len(transform)])
        if own.q_powers is None:
            columns[n] = at_minus_k
            columns[-n] = at_plus_k
        else:  # an ellipse: its fold is 2, so both arrays hold the same k
            columns[n] = at_minus_k - own.q_powers * at_plus_k
            columns[-n] = at_plus_k - own.q_powers * at_minus_k
    return columns


def _sum_of_class(
    ar: Arithmetic, columns: dict[int, Array], members: list[int], terms: _Terms, plan: Plan, bounds: MatrixBounds
) -> Array:
    """Σ_k w_k conj(X_km) X_kn for the m > 0 and all the n among `members`, which ascend."""
    weights = terms.k * (2 * ar.number(1).real / plan.grid**2)
    if terms.q_balls is not None:
        weights = weights / reals(ar, 1 - terms.q_balls * terms.q_balls)  # in doubles this difference would cancel

    conjugate_sum: Array | int = 0
    for part in track(_parts(ar, len(terms.k)), "matrix products"):
        positive = np.stack([columns[n][part] for n in members if n > 0])
        negative = [columns[n][part] for n in members if n < 0]
        conjugates = np.vstack([*negative, ar.conj(positive)])
        with precision(_bits_needed(int(terms.k[part][0]), plan, bounds)):
            product = ar.matmul(positive * weights[part], conjugates.T)
        conjugate_sum = conjugate_sum + product
    return ar.conj(ar.array(conjugate_sum))


def _parts(ar: Arithmetic, length: int) -> list[slice]:
    """Runs of terms of about equal length, for one product of matrices each."""
    if ar is DOUBLES:
        return [slice(0, length)]
    for_precision = min(length // _SHORTEST_PART, _USEFUL_PARTS)
    count = max(for_precision, length // _LONG_PART, 1)
    edges = np.linspace(0, length, count + 1).astype(int)
    return [slice(start, stop) for start, stop in pairwise(edges)]


def _bits_needed(k: int, plan: Plan, bounds: MatrixBounds) -> int:
    """For the terms from k on, which are products of two small factors. A wrong guess only widens the balls."""
    log_factor = log10(bounds.b) - plan.width * k / math.log(10) - math.log10(k)  # of B e^{−ρk}/k
    return max(plan.bits + bits_for(2 * min(log_factor, 0)), DOUBLES.bits)
