"""The tensor σ on the unit disk, with the degree that resolves it.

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
from ...domains.media.material import FORMULA_ULPS, Material
from ...domains.media.scan import Squares
from ...errors import LimitError
from ...progress import announce

# From a flat array of points of the disk to the rows α and β, and perhaps a third: a field that is added to the flux.
Sampler = Callable[[Arithmetic, Array], Array]

_FIRST_GRID = 64  # points in φ and in θ
_TRUSTED_SHARE = 0.375  # of the points: the degrees above it must be negligible, which shows that little is aliased
_NOISE_ULPS = 2  # of the values and of their slopes, which the rounding of the nodes brings in
_HIGHEST_PLATEAU = 1000  # times that noise. Dividing by det σ loses as much at the limit of the contrast.
_PEAK_OF_NOISE = 30  # the largest residual that rounding explains, over its root mean square

# A square holds 3 × 3 nodes if its half-side is 1.5 steps of the grid. A smaller one gets as many test points instead.
# A Gaussian bump A·exp(−a·r²) is moderate on a square of half-side h if A·exp(2a·h²) < 10, so a·h² < 26 even for
# A = 1e-22. No place is further than 0.47h from a test point, so one sees A/300 at least. That is enough: a bump that
# sits on one of the solver's nodes counts with that node's weight, which is below 1/150, and the error is doubled.
_SQUARE_IN_STEPS = 1.5
_TEST_OFFSETS = np.add.outer([-0.64, 0.03, 0.69], [-0.68j, -0.02j, 0.65j]).ravel()  # on no dyadic grid
_GENERIC_POINTS = np.outer([0.37, 0.81, 0.99], np.exp(1j * np.array(fourier.OFF_GRID))).ravel()  # to show any alias
_POINTS_AT_ONCE = 1024

# Together these find a minimum to 1/256 of a step of the grid, which is enough at the limit of the contrast.
_ZOOM_POINTS = 33
_ZOOMS = 2


@dataclass(frozen=True)
class Conductivity:
    """`least` and `largest` are the extreme eigenvalues of σ that were found."""

    sample: Sampler
    degree: int
    error: float  # about how far the series of that degree is from σ
    rounding: float  # of each sample; it may be the same at all, so the series need not show it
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

        rounding = self.rounding / self.least**2
        return replace(self, sample=sample, rounding=rounding, least=1 / self.largest, largest=1 / self.least)


class _Torus(NamedTuple):
    """The samples and the series on one grid. The series has the axes: row, mode in φ ≥ 0, mode in θ."""

    points: Array
    values: Array
    series: Array
    tails: Array  # for each degree, the root mean square of all that lies above it
    noise: float


def resolved(ar: Arithmetic, sample: Sampler, material: Material, squares: Squares, tolerance: float) -> Conductivity:
    """To `tolerance` times its largest eigenvalue, or to the rounding; or a refusal that names the place."""
    count = _FIRST_GRID
    if ar is not DOUBLES:  # doubles are tried first, since they refuse sooner
        count = max(count, fourier.grid_size(resolved(DOUBLES, sample, material, squares, 0).degree / _TRUSTED_SHARE))
    while True:
        announce(f"resolving the {material.kind}")
        torus = _on_torus(ar, sample, count)
        alpha, beta = torus.values[:2]
        least = _least_eigenvalue(sample, torus.points[(alpha.real - np.abs(beta)).argmin()], 2 * np.pi / count)
        largest = float((alpha.real + np.abs(beta)).max())
        _check_contrast(material, least, largest)

        allowed = max(tolerance * largest, torus.noise)
        degree = int(np.argmax(torus.tails <= allowed))
        worst_point = squares.centres[squares.half_sides.argmin()]
        if degree <= _TRUSTED_SHARE * count:
            points = _test_points(squares, count)
            residuals = _residuals(ar, sample, torus.series, points)
            unexplained = residuals.max() - _PEAK_OF_NOISE * torus.noise
            if unexplained <= allowed:
                error = float(max(torus.tails[degree], unexplained))
                rounding = FORMULA_ULPS * 2.0**-ar.bits * largest
                return Conductivity(sample, degree, error, rounding, least, largest)
            worst_point = points[residuals.argmax()]
        if _TRUSTED_SHARE * count >= limits.FIELD_DEGREE:
            raise LimitError(
                f"the {material.kind} needs a degree above the limit of {limits.FIELD_DEGREE}, for its detail near "
                f"{material.chart.place(worst_point)}: widen its features"
            )
        count = fourier.grid_size(count + 1)


def _least_eigenvalue(sample: Sampler, near: complex, step: float) -> float:
    """From finer and finer grids about a point. A deep minimum is narrow, even if σ is a polynomial of low degree."""
    offsets = np.linspace(-1, 1, _ZOOM_POINTS)
    for _ in range(_ZOOMS):
        points = near + step * np.add.outer(offsets, 1j * offsets).ravel()
        points /= np.maximum(np.abs(points), 1)
        alpha, beta, *_ = sample(DOUBLES, points)
        eigenvalues = alpha.real - np.abs(beta)
        near = points[eigenvalues.argmin()]
        step *= 2 / (_ZOOM_POINTS - 1)
    return float(eigenvalues.min())


def _check_contrast(material: Material, least: float, largest: float) -> None:
    if largest > limits.CONTRAST * least:
        raise LimitError(
            f"the {material.kind}, taken to the unit disk, has the contrast {largest / least:.3g}, over the limit of "
            f"{limits.CONTRAST}: make it or the shape more even"
        )


def _on_torus(ar: Arithmetic, sample: Sampler, count: int) -> _Torus:
    circle = fourier.roots_of_unity(ar, count, count)
    radii = ar.real(circle[: count // 4 + 1])
    points = ar.mid(np.outer(radii, circle).ravel())
    values = sample(ar, points).reshape(-1, len(radii), count)
    series = _series(ar, values)

    k = np.arange(count // 2)[:, None]
    m = np.fft.fftfreq(count, 1 / count).astype(int)
    squares = (np.abs(doubles(series)) ** 2).sum(axis=0)
    by_degree = np.bincount(np.maximum(k, np.abs(m)).ravel(), squares.ravel())
    from_each_degree_on = np.cumsum(by_degree[::-1])[::-1]
    tails = np.sqrt(np.append(from_each_degree_on[1:], 0))

    value_and_slope = np.sqrt(by_degree @ (1 + np.arange(len(by_degree))) ** 2)  # √Σ (1 + degree)²|c|²
    noise = _NOISE_ULPS * 2.0**-ar.bits * value_and_slope
    # Cancellation leaves more. Noise shows as a plateau: of its root mean square, 0.87 lies above a quarter of the
    # points, and 0.66 above the trusted share.
    plateau = tails[count // 4]
    if plateau < 2 * tails[int(_TRUSTED_SHARE * count)] and plateau < _HIGHEST_PLATEAU * noise:
        noise = max(noise, 2 * plateau)
    return _Torus(doubles(points), doubles(values), series, tails, noise)


def _series(ar: Arithmetic, values: Array) -> Array:
    """The coefficients of cos kφ · e^{imθ}, from the values for 0 ≤ φ ≤ π/2."""
    count = values.shape[-1]
    in_theta = ar.dft(values)
    # At π − φ the radius is negative, which is the opposite angle, so the odd modes in θ change their sign.
    signs = (-1) ** np.arange(count)
    up_to_pi = np.concatenate([in_theta, in_theta[:, -2::-1] * signs], axis=1)
    all_round = np.concatenate([up_to_pi, up_to_pi[:, -2:0:-1]], axis=1)  # cos φ is even
    in_both = ar.dft(all_round.swapaxes(1, 2)).swapaxes(1, 2)
    k = np.arange(count // 2)[:, None]
    return ar.mid(in_both[:, : count // 2] * np.where(k > 0, 2, 1) / count**2)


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
