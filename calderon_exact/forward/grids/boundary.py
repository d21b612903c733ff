"""A domain's curves on grids in t, scaled so that the first has length 2π, and shifted to centre it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import acb

from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic
from ...arithmetic.periodic import variation
from ...arithmetic.types import Array, Samples, Scalar, Series
from ...domains.curves.contour import Contour
from ...domains.curves.grid import CurveGrid
from ...expressions.enclosures import ball


class ContourGrid(CurveGrid):
    """A curve's grid, with the contrast of the conductivities on its two sides."""

    def __init__(self, ar: Arithmetic, contour: Contour, series: Series, count: int, unit: Scalar | None) -> None:
        super().__init__(ar, series, count, unit)
        self.contrast = ar.number(ball(contour.contrast).mid()).real


class Boundary:
    """`grids` has all the contours, and `parts` those that are boundary. `size` is the domain's own perimeter over 2π.

    `counts` are the numbers of nodes on the contours, and `count` is their sum over the parts.
    `t`, `s`, `speed` and every row of values run over the nodes of the parts, one part after another.
    """

    def __init__(self, ar: Arithmetic, contours: Sequence[Contour], counts: Sequence[int]) -> None:
        self.ar, self.contours, self.counts = ar, contours, counts
        curves = self._centred_series()
        rough_size = variation(curves[0])  # dividing by it keeps every size of domain within the range of doubles
        first = ContourGrid(ar, contours[0], ar.array(curves[0] / rough_size), counts[0], unit=None)
        self.grids = [first]
        for contour, series, count in zip(contours[1:], curves[1:], counts[1:]):
            self.grids.append(ContourGrid(ar, contour, ar.array(series / rough_size), count, first.unit))

        self._unit = rough_size * BALLS.number(first.unit).real
        size = contours[0].curve.loop.frame.own_size(self._unit) if self._is_as_given else self._unit
        self.size = ar.number(size.mid()).real
        self.parts = [grid for grid, contour in zip(self.grids, contours) if contour.is_boundary]
        self.t = np.concatenate([grid.t for grid in self.parts])
        self.s = np.concatenate([grid.s for grid in self.parts])
        self.speed = np.concatenate([grid.speed for grid in self.parts])
        self.count = len(self.t)

    @property
    def _is_as_given(self) -> bool:
        """One curve alone is taken in the coordinates given, which spares the perimeter that normalises it."""
        return len(self.contours) == 1

    def _centred_series(self) -> list[Series]:
        """The series of each contour, less the constant term of the first."""
        loops = [contour.curve.loop for contour in self.contours]
        if self._is_as_given:
            _, series = fourier.split_mean(loops[0].parametrisation.series(self.ar.bits))
            return [series]
        curves = [loop.series(self.ar.bits) for loop in loops]
        origin, _ = fourier.split_mean(curves[0])
        for series in curves:
            middle = fourier.degree(series)
            series[middle] = (series[middle] - origin).mid()
        return curves

    @cached_property
    def frame(self) -> tuple[acb, acb]:
        """The factor and the shift from a point of the grids to its own place."""
        loop = self.contours[0].curve.loop
        factor = loop.frame.similarity()[0] if self._is_as_given else acb(1)
        centre, _ = fourier.split_mean(loop.series(self.ar.bits))
        return (factor * self._unit).mid(), centre.mid()

    @cached_property
    def centres_of_holes(self) -> Array:
        """A point well inside each, as a column."""
        return np.array([grid.centre for grid in self.parts[1:]])[:, None]

    def in_doubles(self) -> "Boundary":
        return self if self.ar is DOUBLES else Boundary(DOUBLES, self.contours, self.counts)

    def points(self) -> Samples:
        """z at the nodes of the first curve, with mean 0 in t."""
        return self.grids[0].jets.position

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
