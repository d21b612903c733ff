"""The tensor σ on the unit disk, with the degree of polynomial that resolves it.

The degree is read from the Fourier series of σ(cos φ · e^{iθ}) in φ and θ. The squares of the domain's scan say where
a feature could lie between the nodes, and there the series is compared with the formula itself.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, doubles, reals
from ...arithmetic.types import Array
from ...domains.media.material import Material
from ...domains.media.scan import Squares
from ...errors import LimitError
from ...progress import announce

# From a flat array of points of the disk to the rows α and β, and perhaps a third: a field that is added to the flux.
Sampler = Callable[[Arithmetic, Array], Array]

_FIRST_GRID = 64  # points in φ and in θ
_TRUSTED_SHARE = 0.375  # of the points: the degrees above it must be negligible, which shows that little is aliased
_NOISE_ULPS = 2  # of the values and of their slopes, which the rounding of the nodes brings in
_RESIDUAL_ALLOWANCE = 30  # a largest residual may be this many times the root mean square that was asked for

# A square holds 3 × 3 nodes if its half-side is 1.5 steps of the grid. A smaller one gets as many test points instead.
# Those see at least 1/300 of the height of a Gaussian bump that the scan took to be moderate, even at 22 digits.
_SQUARE_IN_STEPS = 1.5
_TEST_OFFSETS = np.add.outer([-0.64, 0.03, 0.69], [-0.68j, -0.02j, 0.65j]).ravel()  # on no dyadic grid
_GENERIC_POINTS = np.outer([0.37, 0.81, 0.99], np.exp(1j * np.array(fourier.OFF_GRID))).ravel()  # to show any alias
_POINTS_AT_ONCE = 1024


@dataclass(frozen=True)
class Conductivity:
    """`least` and `largest` are the extreme eigenvalues of σ at the samples."""

    sample: Sampler
    degree: int
    error: float  # of the polynomial of that degree, relative to `largest`
    least: float
    largest: float

    @property
    def contrast(self) -> float:
        return self.largest / self.least

    def dual(self) -> "Conductivity":
        """σ/det σ, whose solutions are the stream functions of those of σ. Its degree is still to be found."""

        def sample(ar: Arithmetic, w: Array) -> Array:
            alpha, beta = rows = self.sample(ar, w)
            return ar.mid(rows / (alpha * alpha - beta * ar.conj(beta)))

        return replace(self, sample=sample, least=1 / self.largest, largest=1 / self.least)


class _Torus(NamedTuple):
    """The samples and the series on one grid. The series has the axes: row, mode in φ ≥ 0, mode in θ."""

    values: Array
    series: Array
    tails: Array  # for each degree, the root mean square of all that lies above it
    noise: float


def resolved(ar: Arithmetic, sample: Sampler, material: Material, squares: Squares, tolerance: float) -> Conductivity:
    """To `tolerance` times its largest eigenvalue, or to the rounding; or a refusal that names the place."""
    count = _FIRST_GRID
    if ar is not DOUBLES:  # which refuse more quickly
        count = max(count, fourier.grid_size(resolved(DOUBLES, sample, material, squares, 0).degree / _TRUSTED_SHARE))
    while True:
        announce(f"resolving the {material.kind}")
        torus = _on_torus(ar, sample, count)
        alpha, beta = torus.values[:2]
        least = float((alpha.real - np.abs(beta)).min())
        largest = float((alpha.real + np.abs(beta)).max())
        _check_contrast(material, least, largest)

        allowed = max(tolerance * largest, torus.noise)
        degree = int(np.argmax(torus.tails <= allowed))
        worst_point = squares.centres[squares.half_sides.argmin()]
        if degree <= _TRUSTED_SHARE * count:
            points = _test_points(squares, count)
            residuals = _residuals(ar, sample, torus.series, points)
            if residuals.max() <= _RESIDUAL_ALLOWANCE * allowed:
                error = max(torus.tails[degree], residuals.max() / _RESIDUAL_ALLOWANCE)
                return Conductivity(sample, degree, float(error / largest), least, largest)
            worst_point = points[residuals.argmax()]
        if _TRUSTED_SHARE * count >= limits.FIELD_DEGREE:
            raise LimitError(
                f"the {material.kind} needs a degree above the limit of {limits.FIELD_DEGREE}, for its detail near "
                f"{material.chart.place(worst_point)}: widen its features, or ask for fewer digits"
            )
        count = fourier.grid_size(count + 1)


def _check_contrast(material: Material, least: float, largest: float) -> None:
    if largest > limits.CONTRAST * least:
        raise LimitError(
            f"the {material.kind}, taken to the unit disk, has the contrast {largest / least:.3g}, over the limit of "
            f"{limits.CONTRAST}: make it or the shape more even"
        )


def _on_torus(ar: Arithmetic, sample: Sampler, count: int) -> _Torus:
    circle = fourier.roots_of_unity(ar, count, count)
    radii = ar.real(circle[: count // 4 + 1])
    values = sample(ar, ar.mid(np.outer(radii, circle).ravel())).reshape(-1, len(radii), count)

    # A negative radius is the opposite angle, and cos φ is even. So a quarter of the torus gives the whole.
    in_theta = ar.dft(values)
    m = np.fft.fftfreq(count, 1 / count).astype(int)
    half = np.concatenate([in_theta, in_theta[:, -2::-1] * (1 - 2 * (m % 2))], axis=1)
    whole = np.concatenate([half, half[:, -2:0:-1]], axis=1)
    series = ar.dft(whole.swapaxes(1, 2)).swapaxes(1, 2)[:, : count // 2]
    k = np.arange(count // 2)[:, None]
    series = ar.mid(series * np.where(k > 0, 2, 1) / count**2)  # of cos kφ · e^{imθ}

    squares = (np.abs(doubles(series)) ** 2).sum(axis=0)
    by_degree = np.bincount(np.maximum(k, np.abs(m)).ravel(), squares.ravel())
    tails = np.sqrt(np.append(np.cumsum(by_degree[::-1])[-2::-1], 0))
    steepness = np.sqrt(by_degree @ (1 + np.arange(len(by_degree))) ** 2)
    return _Torus(doubles(values), series, tails, noise=_NOISE_ULPS * 2.0**-ar.bits * steepness)


def _test_points(squares: Squares, count: int) -> Array:
    is_small = squares.half_sides < _SQUARE_IN_STEPS * 2 * np.pi / count
    points = (squares.centres[is_small, None] + squares.half_sides[is_small, None] * _TEST_OFFSETS).ravel()
    return np.concatenate([_GENERIC_POINTS, points / np.maximum(np.abs(points), 1)])


def _residuals(ar: Arithmetic, sample: Sampler, series: Array, points: Array) -> Array:
    """The largest difference between the rows and their series, near each point."""
    modes = series.shape[1]
    limits.check_cost(0, len(points) * series.size * limits.number_cost(ar.bits).seconds, "ask for fewer digits")
    found = []
    for block in np.array_split(points, 1 + len(points) // _POINTS_AT_ONCE):
        phi = reals(ar, np.arccos(np.abs(block).clip(max=1)))
        theta = reals(ar, np.angle(block))
        ones = ar.array(np.ones((1, len(block))))
        cosines = ar.array(ar.real(np.vstack([ones, fourier.complex_modes(ar, phi, modes - 1)])))
        positive = fourier.complex_modes(ar, theta, modes)
        exponentials = np.vstack([ones, positive[:-1], ar.conj(positive)[::-1]])  # in the order of the transform

        true = sample(ar, ar.mid(cosines[1] * positive[0]))
        interpolated = np.stack([(ar.matmul(rows.T, cosines) * exponentials).sum(axis=0) for rows in series])
        found.append(np.abs(doubles(true - interpolated)).max(axis=0))
    return np.concatenate(found)
