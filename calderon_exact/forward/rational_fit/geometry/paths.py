"""The shape of one side, in long doubles.

A point is given by `along`: the parameter from the side's start, or, `from_end`, the negative one from its end. It is
the arc length on a circular side. On a smooth curve it is t, scaled so that the mean speed round the curve is 1.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb

from ....arithmetic import fourier
from ....arithmetic.backends import BALLS, doubles
from ....arithmetic.convert import to_long
from ....arithmetic.types import Array, Series
from ....domains.polyline import nearest_indices
from ....domains.validity.arcs import distance_from_arc

# The distance from a smooth curve is that from the nearest of many osculating arcs. It only places poles.
_ARCS_PER_MODE = 32
_FEWEST_ARCS = 2048  # round a whole curve
_MOST_ARCS = 2**19  # on one side: they resolve the tips of an ellipse up to a/b = 4000
# In radians, along one arc. At a sharp tip the distance errs by about the cube of this, times the tip's radius. The
# search for free circles needs 1e-4 of that radius: with 0.18 it found none, and the poles fell onto the boundary.
_MOST_TURNING = 0.05


class Path(ABC):
    length: float  # the range of `along`
    is_straight = False

    @abstractmethod
    def offsets(self, along: Array, from_end: Array) -> Array:
        """From the end that each is measured from, to full relative accuracy."""

    @abstractmethod
    def velocities(self, along: Array, from_end: Array) -> Array:
        """The derivative in `along`."""

    @abstractmethod
    def curvatures(self, along: Array) -> Array:
        """In doubles, measured from the start. It is positive where the side bends left."""

    @abstractmethod
    def distance(self, points: Array) -> Array:
        """In doubles, for points that are measured from the start."""

    def from_start(self, along: Array) -> tuple[Array, Array]:
        """Offsets and velocities in doubles."""
        from_end = np.zeros(len(along), bool)
        return doubles(self.offsets(along, from_end)), doubles(self.velocities(along, from_end))


def _chord_of_unit_circle(angles: Array) -> Array:
    """e^{i·angle} − 1, without cancellation."""
    return 2j * np.sin(angles / 2) * np.exp(0.5j * angles)


@dataclass(frozen=True)
class CircularPath(Path):
    """It is straight if its curvature is 0."""

    length: float
    tangents: Array  # at its start and at its end
    curvature: np.floating

    @property
    def is_straight(self) -> bool:  # type: ignore[override]
        return bool(self.curvature == 0)

    def offsets(self, along: Array, from_end: Array) -> Array:
        local = along if self.is_straight else _chord_of_unit_circle(self.curvature * along) / (1j * self.curvature)
        return local * self.tangents[from_end.astype(int)]

    def velocities(self, along: Array, from_end: Array) -> Array:
        return np.exp(1j * self.curvature * along) * self.tangents[from_end.astype(int)]

    def curvatures(self, along: Array) -> Array:
        return np.full(len(along), float(self.curvature))

    def distance(self, points: Array) -> Array:
        if self.is_straight:
            local = points / complex(self.tangents[0])
            return np.abs(local - local.real.clip(0, self.length))
        middle, tangent = self.from_start(np.array([self.length / 2]))
        return distance_from_arc((points - middle) / tangent, float(self.curvature), self.length / 2)


class _OsculatingArcs(NamedTuple):
    middles: Array
    tangents: Array  # of length 1
    curvatures: Array
    reaches: Array  # half their lengths

    @property
    def greatest_turning(self) -> float:
        return float((2 * self.reaches * np.abs(self.curvatures)).max())


class SeriesPath(Path):
    """From t = `start` to `end` on z(t) = Σ c_k·w^k, with w = e^{it}. `rate` is dt/d(along). Make it in high precision.

    About either end, z less its value there is (w − 1) times another series, which Horner's rule sums.
    """

    def __init__(self, series: Series, start: arb, end: arb, rate: arb) -> None:
        self.length = float((end - start) / rate)
        self.top = fourier.degree(series)
        self._rate = to_long(BALLS.array([rate])).real[0]
        about_ends = [fourier.shifted(BALLS, series, t) for t in (start, end)]
        self._quotients = [to_long(_over_w_less_one(each)) for each in about_ends]
        self._velocities = [to_long(fourier.derivative(BALLS, each) * rate) for each in about_ends]

    def _sum(self, series: list[Array], along: Array, from_end: Array) -> Array:
        t = self._rate * along
        values = np.empty(len(along), np.clongdouble)
        for coefficients, here in zip(series, (~from_end, from_end)):
            values[here] = np.polynomial.polynomial.polyval(np.exp(1j * t[here]), coefficients)
        return values * np.exp(-1j * self.top * t)

    def offsets(self, along: Array, from_end: Array) -> Array:
        return _chord_of_unit_circle(self._rate * along) * self._sum(self._quotients, along, from_end)

    def velocities(self, along: Array, from_end: Array) -> Array:
        return self._sum(self._velocities, along, from_end)

    def curvatures(self, along: Array) -> Array:
        from_end = np.zeros(len(along), bool)
        velocity = self.velocities(along, from_end)
        factors = 1j * self._rate * fourier.wavenumbers(self.top)
        acceleration = self._sum([each * factors for each in self._velocities], along, from_end)
        return ((velocity.conj() * acceleration).imag / np.abs(velocity) ** 3).astype(float)

    @cached_property
    def _osculating_arcs(self) -> _OsculatingArcs:
        turns = self.length * float(self._rate) / (2 * np.pi)
        count = int(turns * max(_FEWEST_ARCS, _ARCS_PER_MODE * self.top)) + 1
        arcs = self._equal_arcs(count)
        while arcs.greatest_turning > _MOST_TURNING and 2 * count <= _MOST_ARCS:
            count *= 2
            arcs = self._equal_arcs(count)
        return arcs

    def _equal_arcs(self, count: int) -> _OsculatingArcs:
        """Equal in the parameter."""
        step = self.length / count
        along = step * (np.arange(count) + 0.5)
        middles, velocities = self.from_start(along)
        speeds = np.abs(velocities)
        return _OsculatingArcs(middles, velocities / speeds, self.curvatures(along), speeds * step / 2)

    def distance(self, points: Array) -> Array:
        middles, tangents, curvatures, reaches = self._osculating_arcs
        k = nearest_indices(middles, points)
        return distance_from_arc((points - middles[k]) / tangents[k], curvatures[k], reaches[k])

    def critical_parameters(self, tolerance: float) -> Array:
        """The complex values of `along` at which the velocity vanishes. Smaller terms of its series are left out."""
        velocity = doubles(self._velocities[0])
        kept = np.flatnonzero(np.abs(velocity) > tolerance)
        zeros = np.polynomial.polynomial.polyroots(velocity[kept[0] : kept[-1] + 1]).astype(complex)
        return (np.angle(zeros) % (2 * np.pi) - 1j * np.log(np.abs(zeros))) / float(self._rate)


def _over_w_less_one(series: Series) -> Series:
    """(z(w) − z(1))/(w − 1). Its coefficients are the sums of the series' tails."""
    top = fourier.degree(series)
    below = -np.cumsum(series[:top])
    above = np.cumsum(series[:top:-1])[::-1]
    return np.concatenate([below, above, BALLS.zeros(1)])
