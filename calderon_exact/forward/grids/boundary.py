"""A domain's curves on grids in t, scaled so that the first has length 2π, with Λ acting on values."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import acb
from mpmath import mpf

from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, reals
from ...arithmetic.convert import log10
from ...arithmetic.linear import refine
from ...arithmetic.types import Array, Samples, Scalar, Series
from ...domains.base import Contour
from ...domains.polyline import deepest_point
from ...domains.smooth import SmoothDomain
from ...expressions.enclosures import ball
from .arclength import lag_series


def smooth(contour: Contour) -> SmoothDomain:
    assert isinstance(contour.curve, SmoothDomain)
    return contour.curve


class CurveGrid:
    """One curve at the nodes `t`: `speed` is |z′|, `length` its mean, and `s` the arc length scaled to run over 2π."""

    def __init__(self, ar: Arithmetic, series: Series, count: int, contrast: Scalar, unit: Scalar = None) -> None:
        """The curve is divided by `unit`, or by default by its own mean speed."""
        self.ar, self.count, self.contrast = ar, count, contrast
        # s(t) converges only half as fast as the integrals that use it, so it takes a grid twice as fine.
        speed = ar.abs(fourier.synthesize(ar, fourier.derivative(ar, series), 2 * count))
        speed_series = ar.mid(fourier.analyze(ar, speed))
        mean = speed_series[fourier.degree(speed_series)].real
        self.unit = mean if unit is None else unit
        self.series: Series = series / self.unit
        self.speed_series: Series = speed_series / self.unit
        self.speed, self.length = ar.real(speed[::2]) / self.unit, mean / self.unit
        self.lag = lag_series(ar, speed_series, mean)
        self.t = ar.real(fourier.nodes(ar, count))
        self.s = self.t + ar.real(fourier.synthesize(ar, self.lag, count))

    @cached_property
    def jets(self) -> Samples:
        """z, z′ and z″."""
        velocity = fourier.derivative(self.ar, self.series)
        return fourier.synthesize(
            self.ar, np.stack([self.series, velocity, fourier.derivative(self.ar, velocity)]), self.count
        )

    @cached_property
    def centre(self) -> Scalar:
        """A point well inside it."""
        return self.ar.number(deepest_point(fourier.synthesize(DOUBLES, doubles(self.series), 512)))

    def equispaced(self, count: int) -> Samples:
        """z at `count` points equispaced in arc length, by Newton's method for t."""
        ar, s = self.ar, self.ar.real(fourier.nodes(self.ar, count))
        known_s, known_t = (np.append(doubles(each).real, 2 * np.pi) for each in (self.s, self.t))
        t = reals(ar, np.interp(doubles(s).real, known_s, known_t))
        for _ in range(30):
            lag, speed = ar.real(fourier.evaluate(ar, np.stack([self.lag, self.speed_series / self.length]), t))
            t = ar.mid(t - (step := (t + lag - s) / speed))
            if log10(ar.largest(step)) < -0.16 * ar.bits - 1:
                break
        return fourier.evaluate(ar, self.series, t)

    def miss_off_grid(self) -> mpf:
        """How far the speed's series is from the speed, at points of no grid."""
        ar, angles = self.ar, reals(self.ar, fourier.OFF_GRID)
        speed = ar.abs(fourier.evaluate(ar, fourier.derivative(ar, self.series), angles))
        return ar.largest(fourier.evaluate(ar, self.speed_series, angles) - speed)


class Traces(NamedTuple):
    """u = Re F + Σ strength·log|z − centre| over the holes. `sides` has F inside and outside each curve."""

    sides: list[tuple[Samples, Samples]]
    strengths: Array | None = None


class Solver(ABC):
    """The Dirichlet problem on one set of grids. Rows are real values on the boundary curves, one after another."""

    is_dense = False  # whether its cost grows like the square of the grid, or faster

    def __init__(self, boundary: "Boundary") -> None:
        self.boundary = boundary

    @staticmethod  # noqa: B027
    def check_size(ar: Arithmetic, size: int, advice: str) -> None:
        """Refuse grids of this many points in all, if they are too many for it."""

    @abstractmethod
    def conjugate(self, u: Samples) -> Samples:
        """The v with dv/ds = Λu, on a boundary of one curve."""

    def flux(self, u: Samples) -> list[Series]:
        """|z′|·Λu on each boundary curve."""
        ar = self.boundary.ar
        return [fourier.derivative(ar, fourier.analyze(ar, self.conjugate(u)))]

    def traces(self, u: Samples) -> Traces:
        ar = self.boundary.ar
        trace = ar.array(u) + ar.array(self.conjugate(u) * self.boundary.grids[0].contrast) * ar.number(1j)
        return Traces([(trace, trace)])


class Boundary:
    """`grids` has all the contours and `parts` those that are boundary. `t`, `s` and `speed` run over the parts.

    `size` is the domain's own perimeter over 2π.
    """

    def __init__(
        self, ar: Arithmetic, contours: Sequence[Contour], counts: Sequence[int], solver: type[Solver] | None = None
    ) -> None:
        self.ar, self.contours, self.counts, self._solver = ar, contours, counts, solver
        first = smooth(contours[0])
        # One curve alone is taken as given, which spares its perimeter.
        curves = [first.given_series(ar.bits)] if len(contours) == 1 else [smooth(c).series(ar.bits) for c in contours]
        origin, curves = curves[0][fourier.degree(curves[0])], [series.copy() for series in curves]
        for series in curves:
            series[fourier.degree(series)] = (series[fourier.degree(series)] - origin).mid()
        self._unit = BALLS.number(BALLS.largest(curves[0]))
        self.grids: list[CurveGrid] = []
        for contour, series, count in zip(contours, curves, counts):
            contrast = ar.number(ball(contour.contrast).mid()).real
            self.grids.append(
                CurveGrid(
                    ar, ar.array(series / self._unit), count, contrast, self.grids[0].unit if self.grids else None
                )
            )
        self._unit *= BALLS.number(self.grids[0].unit)
        self.size = ar.number((first.own_size(self._unit.real) if len(contours) == 1 else self._unit).mid()).real
        self.parts = self.grids[: sum(contour.is_boundary for contour in contours)]
        self.t, self.s, self.speed = (
            np.concatenate([getattr(grid, name) for grid in self.parts]) for name in ("t", "s", "speed")
        )
        self.count = len(self.t)

    @cached_property
    def solver(self) -> Solver:
        assert self._solver is not None
        return self._solver(self)

    def in_doubles(self) -> "Boundary":
        return self if self.ar is DOUBLES else Boundary(DOUBLES, self.contours, self.counts, self._solver)

    @cached_property
    def frame(self) -> tuple[acb, acb]:
        """The factor and the shift from a point of the grids to its own place."""
        first = smooth(self.contours[0])
        factor = first.similarity()[0] if len(self.contours) == 1 else acb(1)
        centre, _ = fourier.split_mean(first.series(self.ar.bits))
        return (factor * self._unit).mid(), centre.mid()

    def points(self) -> Samples:
        """z at the nodes of the first curve, with mean 0 in t."""
        return self.grids[0].jets[0]

    def split(self, values: Samples) -> list[Samples]:
        """The values on each part."""
        return np.split(values, np.cumsum([grid.count for grid in self.parts[:-1]], dtype=int), axis=-1)

    @cached_property
    def weights(self) -> Samples:
        """Those of the integral in arc length, over 2π."""
        return np.concatenate([grid.speed / grid.count for grid in self.parts])

    def mean(self, u: Samples) -> Array:
        """Of each row, in arc length, as a column."""
        return (u * self.weights).sum(axis=-1, keepdims=True) / self.weights.sum()

    def conjugate(self, u: Samples) -> Samples:
        """The v with dv/ds = Λu and mean 0 in t, for each real row."""
        return self.solver.conjugate(u)

    def flux(self, u: Samples) -> Samples:
        """Λu for each real row."""
        series = self.solver.flux(u)
        return (
            np.hstack([self.ar.real(fourier.synthesize(self.ar, f, grid.count)) for f, grid in zip(series, self.parts)])
            / self.speed
        )

    def potential(self, flux: Samples) -> Samples:
        """The u of mean 0 with Λu = each real row less its mean.

        On one curve it is −(the conjugate of ∫flux), as H² = I.
        """
        ar, flux = self.ar, flux - self.mean(flux)
        if len(self.grids) == 1:
            series = fourier.antiderivative(ar, fourier.analyze(ar, flux * self.speed))
            u = -self.conjugate(ar.real(fourier.synthesize(ar, series, self.count)))
        else:
            inverse = np.linalg.inv(doubles(self.in_doubles()._regular(reals(DOUBLES, np.eye(self.count)))).real)
            u = ar.real(
                ar.array(
                    refine(
                        ar, lambda x: self._regular(ar.real(x)), lambda r: r.real @ inverse, flux, 0.301 * ar.bits - 12
                    )
                )
            )
        return u - self.mean(u)

    def _regular(self, u: Samples) -> Samples:
        """Λu, changed to have an inverse on the constant and on each grid's Nyquist mode."""
        signs = [(-1) ** np.arange(grid.count) for grid in self.parts]
        nyquist = [(part * sign).sum(axis=1, keepdims=True) * sign for part, sign in zip(self.split(u), signs)]
        return self.flux(u) + self.mean(u) + np.hstack(nyquist)

    def apply(self, operator: str, u: Samples) -> Samples:
        """Λu, Hu = iv or Λ⁻¹u for each complex row. H and Λ⁻¹ return functions of mean 0 in arc length."""
        ar, unit = self.ar, self.ar.number(1j)
        act = {"dtn": self.flux, "hilbert": self.conjugate, "ntd": self.potential}[operator]
        parts = ar.array(act(np.vstack([ar.real(u), ar.imag(u)])))
        images = parts[: len(u)] + parts[len(u) :] * unit
        return (images - self.mean(images)) * unit if operator == "hilbert" else images
