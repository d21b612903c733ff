"""The matrix of a trigonometric curve, and its derivative by the curve's coefficients.

Let the boundary move with a velocity of normal part V_ν and tangential part V_τ. Let δs be the change of the normalised
arc length at fixed t, η = δs − V_τ, and u_n = e^{ins}. Then, with no further solve,

    δλ_mn = (1/2π) ∫ [conj(u_m′) u_n′ − conj(Λu_m) Λu_n] V_ν + [conj(Λu_m) u_n′ + conj(u_m′) Λu_n] η ds.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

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

# A fit takes hundreds of solves, each of cubic cost, so a trial curve that needs a larger grid is rejected.
_MOST_POINTS = 1600
_MORE_POINTS_PER_MODE = 4
_MOST_SPEED_RATIO = 200  # of |z′(t)|. An ellipse with this ratio already needs 3500 points for 15 digits.

# The polygon on which a trial curve is tested for crossings.
_TEST_POINTS_PER_COEFFICIENT = 16
_LEAST_TEST_POINTS = 512
_ARC_LENGTH_DIGITS = 12  # the grid planned for these gives the arc length to about the precision of doubles


def independent(modes: int) -> tuple[Array, Array]:
    """The modes m ≥ |n| > 0, whose entries fix the rest."""
    m, n = np.meshgrid(np.arange(modes + 1), fourier.wavenumbers(modes), indexing="ij")
    is_kept = (np.abs(n) <= m) & (n != 0)
    return m[is_kept], n[is_kept]


def independent_entries(ar: Arithmetic, matrix: Array) -> Array:
    """The independent entries, each the mean of the four that the symmetries make equal."""
    top = fourier.degree(matrix)
    m, n = independent(top)
    equal = matrix[top + m, top + n] + matrix[top - n, top - m]
    conjugate = matrix[top + n, top + m] + matrix[top - m, top - n]
    return (equal + ar.conj(conjugate)) / 4


def in_arclength(series: Series, count: int) -> Series:
    """The series in arc length at perimeter 2π, from this many points."""
    plan = plan_curve(FixedSeries(series), _ARC_LENGTH_DIGITS, Demand())
    points = CurveGrid(DOUBLES, doubles(series), plan.first).equispaced(count)
    return fourier.upright(DOUBLES, fourier.analyze(DOUBLES, points))


def is_acceptable(series: Series) -> bool:
    """Whether the curve keeps its speed, runs counter-clockwise and is simple."""
    if not np.isfinite(series).all():
        return False
    count = fourier.grid_size(max(_LEAST_TEST_POINTS, _TEST_POINTS_PER_COEFFICIENT * len(series)))
    velocity = fourier.synthesize(DOUBLES, fourier.derivative(DOUBLES, series), count)
    speed = np.abs(velocity)
    if speed.max() >= _MOST_SPEED_RATIO * speed.min() or winding_number(velocity) != 1:
        return False
    return first_crossing(fourier.synthesize(DOUBLES, series, count)) is None


class _FourierModes(NamedTuple):
    """On the grid, with a row for each u_n, n = −N…N."""

    slope: Array  # du_n/ds
    conjugate: Array  # the conjugate harmonic function of u_n
    flux: Array  # Λu_n


class Derivatives(NamedTuple):
    """A row for each unknown: the real parts of the c_k, 0 < |k| ≤ degree, and then their imaginary parts."""

    of_entries: Array
    of_points: Array  # at equal s, once a shift and a turn are taken out


@dataclass
class Model:
    """In doubles, on a grid for about `digits` digits. Its curve is scaled to perimeter 2π."""

    series: Series
    modes: int
    digits: float

    @cached_property
    def count(self) -> int:
        """The points of the grid."""
        return plan_curve(FixedSeries(self.series), self.digits, Demand(self.modes)).first

    @property
    def is_affordable(self) -> bool:
        return self.count <= min(_MOST_POINTS + _MORE_POINTS_PER_MODE * self.modes, limits.CURVE_GRID)

    @cached_property
    def boundary(self) -> Boundary:
        return Boundary(DOUBLES, [Contour(BoundaryCurve.of_series(self.series))], [self.count])

    @property
    def scaled(self) -> Series:
        """The series at perimeter 2π."""
        return doubles(self.boundary.grids[0].series)

    @cached_property
    def solver(self) -> Nystrom:
        return Nystrom(self.boundary)

    @cached_property
    def _fourier_modes(self) -> _FourierModes:
        real_modes = fourier.real_modes(DOUBLES, self.boundary.s, self.modes)
        slope = fourier.from_real_modes(DOUBLES, real_modes) * 1j * fourier.wavenumbers(self.modes)[:, None]
        conjugate = fourier.from_real_modes(DOUBLES, self.solver.conjugate(real_modes))
        by_t = fourier.derivative(DOUBLES, fourier.analyze(DOUBLES, conjugate))
        flux = fourier.synthesize(DOUBLES, by_t, self.count) / self.boundary.speed
        return _FourierModes(slope, conjugate, flux)

    @cached_property
    def entries(self) -> Array:
        """The independent ones. Λu_n is the derivative of the conjugate function, so they are integrated by parts."""
        u = self._fourier_modes
        matrix = -(u.slope.conj() * self.boundary.weights) @ u.conjugate.T
        m, n = independent(self.modes)
        return matrix[m + self.modes, n + self.modes]

    def derivatives(self, degree: int) -> Derivatives:
        """By the coefficients up to `degree`, with the perimeter held at 2π by scaling."""
        boundary = self.boundary
        z, velocity, _ = boundary.grids[0].jets
        tangent = velocity / boundary.speed

        orders = np.delete(fourier.wavenumbers(degree), degree)
        k = np.tile(orders, 2)[:, None]
        move = np.exp(1j * k * boundary.t) * np.repeat([1, 1j], len(orders))[:, None]
        stretch = (1j * k * move / tangent).real  # the change of the speed
        growth = stretch.mean(axis=1, keepdims=True)  # of the perimeter, relative
        move = move - growth * z
        stretch = stretch - growth * boundary.speed

        integral = fourier.antiderivative(DOUBLES, fourier.analyze(DOUBLES, stretch))
        arc_change = fourier.synthesize(DOUBLES, integral, self.count).real
        arc_change -= arc_change[:, :1]  # δs
        along_tangent = move / tangent  # V_τ − iV_ν
        return Derivatives(
            of_entries=self._change_of_entries(normal=-along_tangent.imag, slip=arc_change - along_tangent.real),
            of_points=self._without_rigid_motion(move - arc_change * tangent),
        )

    def _change_of_entries(self, normal: Array, slip: Array) -> Array:
        """The formula at the top, for rows of V_ν and of η."""
        u = self._fourier_modes
        m, n = (index + self.modes for index in independent(self.modes))
        by_normal = u.slope[m].conj() * u.slope[n] - u.flux[m].conj() * u.flux[n]
        by_slip = u.flux[m].conj() * u.slope[n] + u.slope[m].conj() * u.flux[n]
        weights = self.boundary.weights
        return (normal * weights) @ by_normal.T + (slip * weights) @ by_slip.T

    def _without_rigid_motion(self, moves: Array) -> Array:
        weights = self.boundary.weights
        z = self.boundary.points()
        z = z - z @ weights
        moves = moves - (moves @ weights)[:, None]
        angular_momenta = (moves * z.conj()).imag @ weights
        return moves - 1j * np.outer(angular_momenta, z) / (np.abs(z) ** 2 @ weights)
