"""The matrix of a trigonometric curve, and its derivative by the curve's coefficients.

Let the boundary move with a velocity of normal part V_ν and tangential part V_τ. Let δs be the change of the normalised
arc length at fixed t, η = δs − V_τ, and u_n = e^{ins}. Then, with no further solve,

    δλ_mn = (1/2π) ∫ [conj(u_m′) u_n′ − conj(Λu_m) Λu_n] V_ν + [conj(Λu_m) u_n′ + conj(u_m′) Λu_n] η ds.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, doubles
from ...arithmetic.types import Array, Series
from ...domains.curves.contour import Contour
from ...domains.curves.curve import BoundaryCurve
from ...domains.curves.grid import CurveGrid
from ...domains.curves.parametrisation import FixedSeries
from ...domains.curves.resolution import Demand, plan_curve
from ...domains.polyline import first_crossing, winding_number
from ...forward.grids.boundary import Boundary
from ...forward.integral_equation.nystrom import Nystrom

_MOST_POINTS = 1600


def independent(modes: int) -> tuple[Array, Array]:
    """The modes m ≥ |n| > 0, whose entries fix the rest."""
    m, n = np.nonzero(np.abs(fourier.wavenumbers(modes)) <= np.arange(modes + 1)[:, None])
    return m[n != modes], n[n != modes] - modes


def independent_entries(ar: Arithmetic, matrix: Array) -> Array:
    """The independent entries, each the mean of the four that the symmetries make equal."""
    top = fourier.degree(matrix)
    m, n = independent(top)
    direct = matrix[top + m, top + n] + matrix[top - n, top - m]
    return (direct + ar.conj(matrix[top + n, top + m] + matrix[top - m, top - n])) / 4


def in_arclength(series: Series, count: int) -> Series:
    """The series in arc length at perimeter 2π, from this many points."""
    grid = CurveGrid(DOUBLES, doubles(series), plan_curve(FixedSeries(series), 12, Demand()).first)
    return fourier.upright(DOUBLES, fourier.analyze(DOUBLES, grid.equispaced(count)))


def is_acceptable(series: Series) -> bool:
    """Whether it is simple, runs counter-clockwise and keeps its speed."""
    size = fourier.grid_size(max(512, 16 * len(series)))
    velocity = fourier.synthesize(DOUBLES, fourier.derivative(DOUBLES, series), size)
    is_regular = np.abs(velocity).min() > 5e-3 * np.abs(velocity).max() and winding_number(velocity) == 1
    return bool(is_regular) and first_crossing(fourier.synthesize(DOUBLES, series, size)) is None


@dataclass
class Model:
    """In doubles, on a grid for about `digits` digits. Its curve is scaled to perimeter 2π."""

    series: Series
    modes: int
    digits: float

    @cached_property
    def count(self) -> int:
        return plan_curve(FixedSeries(self.series), self.digits, Demand(self.modes)).first

    @property
    def is_affordable(self) -> bool:
        return self.count <= min(_MOST_POINTS + 4 * self.modes, limits.CURVE_GRID)

    @cached_property
    def boundary(self) -> Boundary:
        return Boundary(DOUBLES, [Contour(BoundaryCurve.of_series(self.series))], [self.count])

    @cached_property
    def solver(self) -> Nystrom:
        return Nystrom(self.boundary)

    @cached_property
    def _waves(self) -> tuple[Array, Array, Array]:
        """For n = −N…N: u_n′, the conjugate function of u_n, and Λu_n."""
        boundary, rows = self.boundary, fourier.real_modes(DOUBLES, self.boundary.s, self.modes)
        stream = fourier.from_real_modes(DOUBLES, self.solver.conjugate(rows))
        flux = (
            fourier.synthesize(DOUBLES, fourier.derivative(DOUBLES, fourier.analyze(DOUBLES, stream)), self.count)
            / boundary.speed
        )
        return fourier.from_real_modes(DOUBLES, rows) * 1j * fourier.wavenumbers(self.modes)[:, None], stream, flux

    @cached_property
    def entries(self) -> Array:
        """The independent ones."""
        (slopes, stream, _), (m, n) = self._waves, independent(self.modes)
        return (-(slopes.conj() * self.boundary.weights) @ stream.T)[m + self.modes, n + self.modes]

    def derivatives(self, degree: int) -> tuple[Array, Array]:
        """A row for the real and then the imaginary part of each c_k, 0 < |k| ≤ degree, of the curve at perimeter 2π:
        the change of the entries, and that of the points of equal s once a shift and a turn are taken out."""
        boundary, (slopes, _, flux), (m, n) = self.boundary, self._waves, independent(self.modes)
        k = np.delete(fourier.wavenumbers(degree), degree)
        k, (z, dz, _), weights = np.tile(k, 2)[:, None], boundary.grids[0].jets, boundary.weights
        move, tangent = np.exp(1j * k * boundary.t) * np.repeat([1, 1j], 2 * degree)[:, None], dz / boundary.speed
        stretch = (1j * k * move / tangent).real
        growth = stretch.mean(axis=1, keepdims=True)  # the perimeter is held, by scaling
        move, stretch = move - growth * z, stretch - growth * boundary.speed
        shift = fourier.synthesize(
            DOUBLES, fourier.antiderivative(DOUBLES, fourier.analyze(DOUBLES, stretch)), self.count
        ).real
        shift -= shift[:, :1]
        normal, slip = -(move / tangent).imag, shift - (move / tangent).real
        du, lu, dv, lv = (rows[index + self.modes] for index in (m, n) for rows in (slopes, flux))
        change = (normal * weights) @ (du.conj() * dv - lu.conj() * lv).T + (slip * weights) @ (
            lu.conj() * dv + du.conj() * lv
        ).T
        move = move - shift * tangent
        move, z = move - (move @ weights)[:, None], z - z @ weights
        return change, move - 1j * np.outer((move * z.conj()).imag @ weights, z) / (np.abs(z) ** 2 @ weights)

    @property
    def scaled(self) -> Series:
        return doubles(self.boundary.grids[0].series)
