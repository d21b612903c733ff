"""Steklov eigenpairs at perimeter 2π, certified or in double precision."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import arb
from scipy.linalg import eigh

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, reals
from ...arithmetic.convert import log10
from ...arithmetic.precision import bits_for, precision
from ...arithmetic.types import Array, Series
from ...domains.speed import Speed
from ...errors import ConvergenceError
from ...progress import announce, track
from ..eigensolver.cas import multiplication_matrix, padded
from ..eigensolver.pencil import Pencil
from ..eigensolver.ritz import block_size, improve
from ..eigensolver.sectors import Sector, SectorPencil
from . import dirichlet_form, eigenvalue_bounds
from .algebraic import AlgebraicBoundary
from .bounds import SpeedBounds, best_width, least

_MOST_DENSE_MODES = 1000


class _Block(NamedTuple):
    """The trial functions of one symmetry, or with no sector all of them."""

    sector: Sector | None
    rough: Pencil
    precondition: Callable[[Array], Array]
    theta: Array
    x: Array


def _sectors(speed: Speed) -> list[Sector | None]:
    """Four on an ellipse, two if the speed is only even."""
    stride = 2 - speed.fold % 2
    classes = (Sector(sign, r + (sign < 0), stride) for sign in (1, -1) for r in range(stride))
    return [*classes] if speed.is_even else [None]


def _pencil(ar: Arithmetic, series: Series, even: Array, odd: Array, sector: Sector | None) -> Pencil:
    """With these multipliers as its Dirichlet form."""
    if sector is None:
        return Pencil(ar, partial(dirichlet_form.multiply, even=even, odd=odd), ar.array(series))
    factors = (even if sector.sign > 0 else odd)[fourier.degree(even) + sector.first :: sector.stride]
    return SectorPencil(ar, lambda rows: rows * factors, ar.array(series[:: sector.stride]), sector=sector)


def _felt(series: Series, modes: int) -> Series:
    """The part of the speed that couples these modes with each other."""
    top = fourier.degree(series)
    return series[max(top - 2 * modes, 0) : top + 2 * modes + 1]


def _isolate(shape: AlgebraicBoundary, series: Array, count: int) -> tuple[Array, float]:
    """Rough rows for a block of at least `count` eigenvectors, and a level in the gap above them."""
    modes = count + 12
    while modes <= _MOST_DENSE_MODES:
        stiffness = dirichlet_form.multiply(np.eye(2 * modes + 1), *dirichlet_form.multipliers(DOUBLES, shape.q, modes))
        values, vectors = eigh(stiffness, multiplication_matrix(DOUBLES, series, modes))
        size = block_size(values, count)
        level, stricter = (values[size - 1] + share * (values[size] - values[size - 1]) for share in (0.5, 0.9))
        if eigenvalue_bounds.has_at_most(DOUBLES, shape, series, arb(0), modes, stricter, size):
            return vectors[:, :size].T, float(level)
        modes = 3 * modes // 2
    raise ConvergenceError("the eigenvalues could not be counted: ask for fewer, or choose a milder domain")


def _rough_blocks(shape: AlgebraicBoundary, series: Series, start: Array, level: float, modes: int) -> list[_Block]:
    """The span of `start`, parted by symmetry and refined in doubles. It ends at a gap, so its parts make it up."""
    even, odd = dirichlet_form.multipliers(DOUBLES, shape.q, modes)
    series = _felt(series, modes)
    basis, blocks = padded(DOUBLES, np.linalg.qr(start.T)[0].T, modes), []
    for sector in _sectors(shape.speed):
        part = sector.reduced(basis) if sector else basis
        shares, directions = np.linalg.eigh(part @ part.T)
        if (shares > 0.5).any():
            rough = _pencil(DOUBLES, series, even, odd, sector)
            precondition = _pencil(DOUBLES, series, 1 / (even + level), 1 / (odd + level), sector).stiffness
            pairs = improve(rough, rough, precondition, directions[:, shares > 0.5].T @ part, 12)
            blocks.append(_Block(sector, rough, precondition, *pairs))
    return blocks


def _joined(blocks: list[_Block], modes: int) -> tuple[Array, Array]:
    """All their values in order, and their vectors over all modes."""
    theta = np.concatenate([block.theta for block in blocks])
    rows = np.vstack([block.sector.expanded(block.x, modes) if block.sector else block.x for block in blocks])
    return np.sort(theta), rows[np.argsort(theta)]


def _speed_grid(speed: Speed, count: int, digits: int, bits: int) -> tuple[SpeedBounds, int]:
    """The grid on which the speed's error leaves `digits` digits. Too large a one is refused."""
    with precision(64):
        target, strip = arb(10) ** -(digits + 3) / count, speed.strip_bound()
        bounds = SpeedBounds(speed, best_width(speed, lambda y: float((strip(y) / target).log()) / y))
        target *= arb(min(speed.width, 1)) ** 2 / strip(0)  # about the least speed, with room for a double zero
        grid = fourier.grid_size(least(lambda size: bool(bounds.speed_error(size) < target)))
    size, product = limits.number_cost(bits)
    numbers = (count + 4) * grid * speed.fold
    advice = "lower the count or the digits, or choose a rounder domain"
    limits.check_cost(2.5 * size * numbers, 20 * product * numbers * (2 + digits / 20), advice)
    return bounds, grid


def _modes_for(series: Series, fold: int, start: Array, digits: float) -> int:
    """The modes that hold an eigenfunction to `digits` digits, judged by the speed's decay."""
    half = series[fourier.degree(series) :: fold]
    matter = np.array([log10(c) for c in half]) > -digits if digits > 300 else np.abs(doubles(half)) > 10**-digits
    return 2 * fourier.degree(start) + fold * int(np.flatnonzero(matter).max())


def certified_spectrum(shape: AlgebraicBoundary, count: int, digits: int) -> tuple[list[arb], Array, arb]:
    """Balls around σ_0 … σ_{count−1} at perimeter 2π, their eigenvectors in doubles, and the mean speed."""
    speed, wanted = shape.speed, max(digits, 16)
    bits = bits_for(wanted) + 64
    bounds, grid = _speed_grid(speed, count, wanted, bits)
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
        modes, total = _modes_for(series, speed.fold, start, wanted / 2 + 4), len(start)
        goal = wanted / 2 + 3 - log10(low) / 2
        for _ in range(4):
            blocks, balls = _rough_blocks(shape, doubles(series), start, level, modes), []
            even, odd = dirichlet_form.multipliers(BALLS, shape.q, modes)
            for block in track(blocks, "enclosing eigenvalues"):
                cut, pencil = (_pencil(BALLS, v, even, odd, block.sector) for v in (_felt(series, modes), series))
                theta, x = improve(cut, block.rough, block.precondition, reals(BALLS, block.x), goal)
                balls += eigenvalue_bounds.enclose(pencil, theta, x, level, low, series_error) or []
            start = _joined(blocks, modes)[1]
            if len(balls) == total and all((ball * mean).rad() < arb(10) ** -wanted / 8 for ball in balls):
                ends = zip(sorted(ball.lower() for ball in balls), sorted(ball.upper() for ball in balls))
                return [a.union(b) * mean for a, b in ends][:count], start[:count] * float(mean) ** 0.5, mean
            modes = 3 * modes // 2
    raise ConvergenceError(f"the eigenvalues could not be enclosed to {digits} digits: ask for fewer")


def double_spectrum(shape: AlgebraicBoundary, count: int) -> tuple[Array, float, Array, arb]:
    """The same in doubles: the values, their estimated error, the eigenvectors and the mean speed.

    The speed's series is sized by its bounds, and the modes by its decay. Half as many more measure the error.
    """
    speed = shape.speed
    grid = _speed_grid(speed, count, 14, DOUBLES.bits)[1]
    series = DOUBLES.zeros((grid - 2) * speed.fold + 1)
    series[:: speed.fold] = fourier.analyze(DOUBLES, speed.samples(DOUBLES, grid))
    start, level = _isolate(shape, series, count)
    modes, mean = _modes_for(series, speed.fold, start, 7.5), series[fourier.degree(series)].real
    theta, start = _joined(_rough_blocks(shape, series, start, level, modes), modes)
    for _ in range(6):
        modes, before = 3 * modes // 2 + 2 * speed.fold, theta
        theta, start = _joined(_rough_blocks(shape, series, start, level, modes), modes)
        error = 4 * float(np.abs(theta - before)[:count].max()) + 2.0**-49 * (theta[-1] + 1) * len(theta) ** 0.5
        if error < 1e-12 * (theta[-1] + 1):
            return theta[:count] * mean, error * mean, start[:count] * mean**0.5, arb(mean, mean * 2.0**-50)
    raise ConvergenceError("the eigenvalues did not settle in double precision: ask for a number of digits")
