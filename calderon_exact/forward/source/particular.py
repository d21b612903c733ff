"""What a particular solution provides. It lives in coordinates ξ = (z − centre)/radius, and has a height of about 1."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ...arithmetic.accuracy import SCALAR_BITS
from ...arithmetic.backends import DOUBLES, Arithmetic
from ...arithmetic.positions import exact_difference, relative
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.polyline import deepest_point, place

_OUTLINE_SAMPLES = 4096  # on each curve: at least one for each step of the finest grid in `windowed.py`


class Chart(NamedTuple):
    """A bounded domain lies in |ξ| ≤ 1, and an exterior in |ξ| ≥ 1. `outlines` are samples of its curves in ξ."""

    centre: acb
    radius: arb
    outlines: list[Array]
    signs: list[int]  # 1 if the domain lies inside the curve

    @classmethod
    def of(cls, shape: Domain) -> "Chart":
        with precision(SCALAR_BITS):
            found = []
            for part in shape.parts:
                evenly = 2 * np.pi * np.arange(_OUTLINE_SAMPLES) / _OUTLINE_SAMPLES
                found.append(part.curve.relative_points(np.union1d(evenly, part.curve.breakpoints(DOUBLES)[:-1])))
            origin, outer = found[0]
            if shape.is_bounded:
                middle = complex(np.ptp(outer.real) / 2 + outer.real.min(), np.ptp(outer.imag) / 2 + outer.imag.min())
                radius = float(np.abs(outer - middle).max())
            else:
                middle = deepest_point(outer)
                radius = float(np.abs(outer - middle).min())
            centre = exact_difference(origin, acb(-middle))
            outlines = [(points + complex(exact_difference(own, centre))) / radius for own, points in found]
        return cls(centre, arb(radius), outlines, [part.side for part in shape.parts])

    @property
    def is_exterior(self) -> bool:
        return self.signs[0] < 0

    def local(self, ar: Arithmetic, points: Array, origin: acb | None = None) -> Array:
        """ξ at origin + points."""
        centre = self.centre if origin is None else exact_difference(self.centre, origin)
        return relative(ar, points, centre) / ar.number(self.radius)

    def weights(self, xi: Array) -> Array:
        """The factor on a source once an exterior is inverted: |ξ|⁴. In a bounded domain it is 1."""
        return np.abs(xi) ** 4 if self.is_exterior else np.ones(xi.shape)

    def describe(self, xi: complex) -> str:
        """A point for a message."""
        return place(complex(self.centre) + float(self.radius) * xi, float(self.radius))


class Sizes(NamedTuple):
    """About the largest U, first derivative and second derivative in the domain, with any terms that cancel."""

    value: float
    slope: float
    curvature: float


class Particular(ABC):
    """U with −ΔU = f/height in ξ. So radius²·height·U solves the equation. It is complex if f is."""

    chart: Chart
    height: arb
    is_real: bool
    sizes: Sizes
    wavenumber: float  # in ξ, beyond which U holds nothing
    rounding: float = 0  # relative to `sizes`, on top of that of the arithmetic
    residual: float = 0  # the largest |ΔU + f/height| in the domain

    @property
    def unit(self) -> arb:
        return self.chart.radius**2 * self.height

    @abstractmethod
    def values(self, ar: Arithmetic, xi: Array) -> Array:
        """U."""

    @abstractmethod
    def slopes(self, ar: Arithmetic, xi: Array) -> tuple[Array, Array]:
        """Its derivatives along the real and the imaginary axis."""

    @abstractmethod
    def continued(self, x: acb, y: acb) -> tuple[acb, acb, acb]:
        """Enclosures of those three, where the real and the imaginary part of ξ are continued to complex boxes."""

    @abstractmethod
    def energy_flux(self, ar: Arithmetic, xi: Array) -> tuple[Array, float]:
        """A vector field whose divergence is |∇U|², as complex numbers; and its size, as `sizes` counts it."""
