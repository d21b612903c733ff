"""Steklov eigenpairs at perimeter 2π: certified for polynomial maps and ellipses, estimated on a boundary grid."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from flint import arb
from scipy.linalg import eigh

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, reals
from ...arithmetic.convert import log10
from ...arithmetic.precision import bits_for, precision
from ...arithmetic.types import Array
from ...domains.base import AlgebraicDomain
from ...errors import ConvergenceError
from ...progress import announce
from ..eigensolver.pencil import Pencil, from_series, multiplication_matrix, padded, to_values
from ..eigensolver.ritz import block_size, improve
from ..grids.boundary import Boundary
from . import dirichlet_form, eigenvalue_bounds
from .bounds import SpeedBounds, best_width, least, number_cost

_MOST_DENSE_MODES = 1000


def _algebraic_pencil(ar: Arithmetic, shape: AlgebraicDomain, series: Array, modes: int) -> Pencil:
    even, odd = dirichlet_form.multipliers(ar, shape.q, modes)
    return Pencil(ar, partial(dirichlet_form.multiply, even=even, odd=odd), ar.array(series), shape.speed.is_even)


def _preconditioner(q: Any, modes: int, shift: float) -> Any:
    even, odd = dirichlet_form.multipliers(DOUBLES, q, modes)
    return partial(dirichlet_form.multiply, even=1 / (even + shift), odd=1 / (odd + shift))


def _isolate(shape: AlgebraicDomain, series: Array, count: int) -> tuple[Array, float]:
    """Rough rows for a block of at least `count` eigenvectors, and a level in the gap above them."""
    modes = count + 12
    while modes <= _MOST_DENSE_MODES:
        stiffness = _algebraic_pencil(DOUBLES, shape, series, modes).stiffness(np.eye(2 * modes + 1))
        values, vectors = eigh(stiffness, multiplication_matrix(DOUBLES, series, modes))
        size = block_size(values, count)
        level, stricter = (values[size - 1] + share * (values[size] - values[size - 1]) for share in (0.5, 0.9))
        if eigenvalue_bounds.has_at_most(DOUBLES, shape, series, arb(0), modes, stricter, size):
            return vectors[:, :size].T, float(level)
        modes = 3 * modes // 2
    raise ConvergenceError("the eigenvalues could not be counted: ask for fewer, or choose a milder domain")


def _rough_pairs(shape: AlgebraicDomain, series: Array, start: Array, level: float, modes: int) -> tuple[Any, ...]:
    pencil = _algebraic_pencil(DOUBLES, shape, series, modes)
    precondition = _preconditioner(shape.q, modes, level)
    return pencil, precondition, *improve(pencil, pencil, precondition, padded(DOUBLES, start, modes), 12)


def certified_spectrum(shape: AlgebraicDomain, count: int, digits: int) -> tuple[list[arb], Array, arb]:
    """Balls around σ_0 … σ_{count−1} at perimeter 2π, their eigenvectors in doubles, and the mean speed."""
    speed, wanted = shape.speed, max(digits, 16)
    bits = bits_for(wanted) + 64
    with precision(64):
        target, strip = arb(10) ** -(wanted + 3) / count, speed.strip_bound()
        width = best_width(speed, lambda y: float((strip(y) / target).log()) / y)
        bounds = SpeedBounds(speed, width)
        target *= arb(min(speed.width, 1)) ** 2 / strip(0)  # about the least speed, with room for a double zero
        grid = fourier.grid_size(least(lambda size: bool(bounds.speed_error(size) < target)))
        size, product = number_cost(bits)
        numbers = (count + 4) * grid * speed.fold
        advice = "lower the count or the digits, or choose a rounder domain"
        limits.check_cost(2.5 * size * numbers, 20 * product * numbers * (2 + wanted / 20), advice)
    with precision(bits):
        announce("speed")
        samples = speed.samples(BALLS, grid)
        series = BALLS.zeros((grid - 2) * speed.fold + 1)
        series[:: speed.fold] = fourier.analyze(BALLS, samples)
        series_error, low = bounds.speed_error(grid).upper(), eigenvalue_bounds.least_speed(speed, samples)
        mean = series[fourier.degree(series)].real + arb(0, bounds.mean_error(grid))
        start, level = _isolate(shape, doubles(series), count)
        announce("counting eigenvalues")
        with precision(64):
            if not eigenvalue_bounds.has_at_most(
                BALLS, shape, series, series_error, fourier.degree(start), level, len(start)
            ):
                raise ConvergenceError("the eigenvalues could not be counted: choose a domain further from a cusp")
        sizes = np.array([log10(c) for c in series[fourier.degree(series) :: speed.fold]])
        modes = 2 * fourier.degree(start) + speed.fold * int(np.flatnonzero(sizes > -wanted / 2 - 4).max())
        for _ in range(4):
            rough, precondition, _, start = _rough_pairs(shape, doubles(series), start, level, modes)
            pencil = _algebraic_pencil(BALLS, shape, series, modes)
            theta, x = improve(pencil, rough, precondition, reals(BALLS, start), wanted / 2 + 3 - log10(low) / 2)
            announce("enclosing eigenvalues")
            balls = eigenvalue_bounds.enclose(pencil, theta, x, level, low, series_error)
            if balls and all((ball * mean).rad() < arb(10) ** -wanted / 8 for ball in balls):
                return [ball * mean for ball in balls[:count]], doubles(x[:count]).real * float(mean) ** 0.5, mean
            modes = 3 * modes // 2
    raise ConvergenceError(f"the eigenvalues could not be enclosed to {digits} digits: ask for fewer")


def grid_spectrum(boundary: Boundary, count: int) -> tuple[Array, Array]:
    """Ritz values and rows with all the modes that a boundary grid holds."""
    ar, shape, modes = boundary.ar, boundary.shape, boundary.count // 2 - 1
    series = doubles(boundary.speed_series)
    if isinstance(shape, AlgebraicDomain):  # only digits="double" comes here
        mean = float(shape.speed.moment(1).real)
        start, level = _isolate(shape, series * mean, count)
        *_, theta, x = _rough_pairs(shape, series, start, level / mean, max(modes, fourier.degree(start)))
        return theta[:count], x[:count]
    matrix = _flux(boundary if ar is DOUBLES else Boundary(DOUBLES, shape, boundary.count), np.eye(2 * modes + 1))
    matrix = (matrix + matrix.T) / 2
    last = min(count + 8 + count // 8, 2 * modes)
    values, vectors = eigh(matrix, multiplication_matrix(DOUBLES, series, modes), subset_by_index=(0, last))
    size = block_size(values, count)
    rough = Pencil(DOUBLES, lambda rows: rows @ matrix, series)
    pencil = replace(rough, ar=ar, stiffness=partial(_flux, boundary), speed=boundary.speed_series)
    precondition = _preconditioner(AlgebraicDomain.q, modes, values[size])
    theta, x = improve(pencil, rough, precondition, reals(ar, vectors[:, :size].T), 0.15 * ar.bits - 2)
    return theta[:count], doubles(x[:count]).real


def _flux(boundary: Boundary, rows: Array) -> Array:
    """A u = dv/dt."""
    ar = boundary.ar
    v = boundary.conjugate(to_values(ar, rows, boundary.count))
    return from_series(ar, fourier.derivative(ar, fourier.analyze(ar, v, fourier.degree(rows))))
