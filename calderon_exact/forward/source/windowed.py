"""A particular solution for any smooth source, in doubles: times a window round the domain, and then by the FFT.

The source must be smooth a little beyond the domain. The grid is refined, and the window drawn in, until its highest
modes leave nothing in the domain. An exterior is first inverted to a bounded domain, by w = 1/ξ.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ...arithmetic.backends import Arithmetic, doubles
from ...arithmetic.types import Array
from ...errors import InputError
from ...progress import announce
from .detail import Probes
from .particular import Chart, Particular, Sizes
from .periodic import Periodic
from .region import LEAST_MARGIN_STEPS, Raster, raster

# The grids that are tried, for a domain in the unit disk: the steps in a unit of length, and the margin as a multiple
# of the least. Tuned: a wide margin leaves a smoother harmonic part, and a narrow one keeps clear of singularities.
_GRIDS = ((64, 1), (128, 2), (128, 1), (256, 4), (256, 1), (512, 4), (512, 1))

_TOP_MODES = 0.85  # those above this share of the highest estimate what the grid leaves out
_RESIDUAL_SAFETY = 2  # what it leaves out is lost once, and aliased once
_GOAL = 5e-14  # of the source's height: about 400 roundings, which two transforms and the window's overshoot take
_UNRESOLVED = 1e-6  # a source that leaves more on every grid is refused
_ROUNDING = 2.0**-48  # of the sum of the coefficients: 32 roundings, for the transforms and the kernel


class _Extension(NamedTuple):
    """The source times the window, over its height: the real part, and any imaginary part."""

    parts: list[Periodic]
    height: float
    residual: float
    worst: complex  # where that is largest


class Windowed(Particular):
    """`source` takes points ξ in doubles. It may give NaN outside the domain."""

    rounding = _ROUNDING

    def __init__(self, source: Callable[[Array], Array], chart: Chart, tests: Probes | None) -> None:
        self.chart = chart
        self._source = source
        self._tests = tests
        best = self._best_extension()
        self.height = arb(best.height)
        self.residual = best.residual
        self.is_real = len(best.parts) == 1
        self._solutions = [part.potential() for part in best.parts]
        self._slopes = [solution.slopes() for solution in self._solutions]

        slopes = [slope for pair in self._slopes for slope in pair]
        slope = sum(each.size for each in slopes)
        curvature = sum(each.size for first in slopes for each in first.slopes())
        value = sum(solution.size for solution in self._solutions)
        self.sizes = Sizes(value, slope, curvature + 2 * slope * chart.is_exterior)  # as |w′| ≤ 1 and |w″| ≤ 2
        self.wavenumber = max(float(np.abs(k).max()) for each in self._solutions for k in each.wavenumbers)

    # The source on a grid.

    def _best_extension(self) -> _Extension:
        outlines = [self._on_grid(outline) for outline in self.chart.outlines]
        found = []
        for steps, margin in _GRIDS:
            announce("resolving the source")
            grid = raster(outlines, self.chart.signs, 1 / steps, margin * LEAST_MARGIN_STEPS / steps)
            found.append(self._extension(grid))
            if found[-1].residual < _GOAL:
                break
        best = min(found, key=lambda each: each.residual)
        if not best.residual < _UNRESOLVED:
            where = self.chart.describe(complex(self._on_grid(np.array(found[-1].worst))))
            need = "smooth on the closed domain and for 6% of the domain's width beyond it"
            if self.chart.is_exterior:
                need = "smooth as a function of 1/z, up to infinity, so a bump far from the obstacle must be wide"
            raise InputError(f"the source is singular, not smooth or too narrow near {where}: it must be {need}")
        return best

    def _on_grid(self, points: Array) -> Array:
        """From ξ to the grid's coordinate, and back."""
        return 1 / points if self.chart.is_exterior else points

    def _extension(self, grid: Raster) -> _Extension:
        is_needed = grid.window != 0
        xi = self._on_grid(grid.points[is_needed])
        values = np.zeros(grid.points.shape, complex)
        values[is_needed] = self._source(xi) * self.chart.weights(xi)
        is_real = not values.imag[grid.is_inside].any()
        is_wrong = ~np.isfinite(values) | (is_real & (values.imag != 0))  # a root or a logarithm has left its domain
        if is_wrong.any():
            return _Extension([], 0, np.inf, grid.points[is_wrong][grid.window[is_wrong].argmax()])

        height = float(np.abs(values[grid.is_inside]).max()) or 1.0
        values *= grid.window / height
        values -= (1 - grid.window) * values.sum() / (1 - grid.window).sum()  # a periodic potential needs the mean 0
        on_grid = [values.real] if is_real else [values.real, values.imag]
        parts = [Periodic.through(grid.box, part) for part in on_grid]

        points = grid.points[grid.is_inside]
        residuals = sum(np.abs(_top_modes(part).on_grid(grid.window.shape))[grid.is_inside] for part in parts)
        if self._tests is not None and len(self._tests.points):
            tested = self._on_grid(self._tests.points)
            truth = doubles(self._tests.values) * self.chart.weights(self._tests.points) / height
            points = np.append(points, tested)
            residuals = np.append(residuals, np.abs(_joined([part(tested) for part in parts]) - truth))
        residuals = np.nan_to_num(residuals, nan=np.inf)
        return _Extension(parts, height, _RESIDUAL_SAFETY * float(residuals.max()), points[residuals.argmax()])

    # The solution.

    def values(self, ar: Arithmetic, xi: Array) -> Array:
        points = self._on_grid(doubles(xi))
        return ar.array(_joined([solution(points) for solution in self._solutions]))

    def _vectors(self, xi: Array, on_grid: Array) -> Array:
        """A gradient, or a field whose flux counts, from the grid's coordinate to ξ."""
        return on_grid * np.conj(-1 / xi**2) if self.chart.is_exterior else on_grid

    def slopes(self, ar: Arithmetic, xi: Array) -> tuple[Array, Array]:
        xi = doubles(xi)
        points = self._on_grid(xi)
        gradients = [self._vectors(xi, in_x(points) + 1j * in_y(points)) for in_x, in_y in self._slopes]
        along_x, along_y = (_joined([part(gradient) for gradient in gradients]) for part in (np.real, np.imag))
        return ar.array(along_x), ar.array(along_y)

    def continued(self, x: acb, y: acb) -> tuple[acb, acb, acb]:
        """Only their growth, which the wavenumber bounds."""
        growth = (self.wavenumber * (x.imag.abs_upper() + y.imag.abs_upper())).exp()
        value, slope = (acb(arb(0, 1), arb(0, 1)) * growth * size for size in self.sizes[:2])
        return value, slope, slope

    @cached_property
    def _energy_density(self) -> tuple[float, tuple[Periodic, Periodic]]:
        """|∇U|² is its mean less ΔW. These are that mean and ∇W."""
        in_x, in_y = np.max([solution.fine_counts for solution in self._solutions], axis=0)
        squares = sum(slope.on_grid((in_x, in_y)) ** 2 for pair in self._slopes for slope in pair)
        density = Periodic.through(self._solutions[0].box, np.asarray(squares))
        return density.mean, density.potential().slopes()

    def energy_flux(self, ar: Arithmetic, xi: Array) -> tuple[Array, float]:
        xi = doubles(xi)
        points = self._on_grid(xi)
        mean, (in_x, in_y) = self._energy_density
        field = mean * points / 2 - in_x(points) - 1j * in_y(points)
        return ar.array(self._vectors(xi, field)), mean + in_x.size + in_y.size


def _top_modes(function: Periodic) -> Periodic:
    in_x, in_y = (np.abs(modes) > _TOP_MODES * modes.max() for modes in function.modes)
    return function.times(in_x | in_y)


def _joined(parts: list[Array]) -> Array:
    """Complex numbers from their real parts, and any imaginary parts."""
    return parts[0] + (1j * parts[1] if len(parts) > 1 else 0j)
