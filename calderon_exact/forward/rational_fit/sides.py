"""A polygon at perimeter 2π, and points on it that keep their digits however near a vertex they are."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import acb

from ...arithmetic.backends import BALLS, doubles
from ...arithmetic.convert import to_long
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.polygon import Polygon

BITS = 128


@dataclass(frozen=True)
class Sites:
    """Boundary points: each lies on a side, at a signed distance along it from one of its ends, the anchor."""

    side: Array
    anchor: Array
    along: Array

    def __len__(self) -> int:
        return len(self.side)


class Sides:
    """Side k runs from vertex k to the next, counter-clockwise. `sign` is −1 if the domain is the exterior.

    `balls`, `tangents`, `lengths` and `starts` enclose the vertices, the unit tangents, the lengths and s at the
    vertices.
    """

    def __init__(self, shape: Domain) -> None:
        contour = shape.contours[0]
        assert isinstance(contour.curve, Polygon)
        self.polygon, self.sign = contour.curve, int(contour.contrast)
        with precision(2 * BITS + 400):  # far from the origin, the differences lose up to 100 digits
            given = self.polygon.given_vertices()
            unit = self.polygon.given_perimeter() / (2 * BALLS.pi.real)
            self.balls = (given - given[0]) / unit
            edges = np.roll(self.balls, -1) - self.balls
            self.lengths = BALLS.real(BALLS.abs(edges))
            self.tangents, self.starts = edges / self.lengths, np.cumsum(self.lengths) - self.lengths
            factor, shift = self.polygon.similarity()
            self.frame: tuple[acb, acb] = factor * unit, factor * given[0] + shift  # to the domain's own place
            self.between = to_long(self.balls[:, None] - self.balls)
            np.fill_diagonal(self.between, 0)
        self.count, self.vertices, self.directions = len(given), doubles(self.balls), to_long(self.tangents)
        self.length, self.start = doubles(self.lengths).real, to_long(self.starts).real
        self.angles = np.pi - self.sign * np.angle(doubles(self.directions / np.roll(self.directions, 1)))
        self.is_corner = np.isin(np.arange(self.count), self.polygon.corner_indices)

    @cached_property
    def bisectors(self) -> Array:
        """Unit vectors from each vertex into the domain."""
        return doubles(self.directions) * np.exp(0.5j * self.sign * self.angles)

    def distance(self, points: Array) -> Array:
        """From the boundary, in doubles."""
        nearest = np.full(points.shape, np.inf)
        for vertex, direction, length in zip(self.vertices, doubles(self.directions), self.length):
            local = (points - vertex) / direction
            nearest = np.minimum(nearest, np.abs(local - local.real.clip(0, length)))
        return nearest

    def offsets(self, sites: Sites) -> Array:
        """From the anchors."""
        return sites.along * self.directions[sites.side]

    def arclength(self, sites: Sites) -> Array:
        return self.start[sites.anchor] + sites.along + 2 * np.arccos(np.longdouble(-1)) * (sites.anchor < sites.side)

    def sites(self, s: Array) -> Sites:
        """At these arc lengths. A vertex, to rounding, counts as the start of its side."""
        turn = 2 * np.arccos(np.longdouble(-1))
        s = (s + 4e-15) % turn - 4e-15
        side = np.searchsorted(self.start, s + 4e-15, side="right").clip(1) - 1
        is_late = s - self.start[side] > self.length[side] / 2
        along = s - np.append(self.start, turn)[side + is_late]
        return Sites(side, (side + is_late) % self.count, np.where(np.abs(along) < 4e-15, 0, along))
