"""Whether straight segments keep apart, from the signs of cross and dot products. An undecided sign proves nothing."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from flint import acb, arb

_ROUNDING_OF_DOUBLES = 1e-9  # of the polygon's size: far more than doubles lose, so no pair of sides is overlooked
_RADII = 8  # the two midpoints and the two half-lengths are each off by at most twice a vertex's radius


class Signs(ABC):
    """For three of some points, by their indices. A sign is 0 if the number is zero, or cannot be told from zero."""

    @abstractmethod
    def across(self, a: int, b: int, c: int) -> int:
        """The sign of the cross product of b − a and c − a: 1 if c lies to the left of the line from a to b."""

    @abstractmethod
    def along(self, a: int, b: int, c: int) -> int:
        """The sign of their dot product: −1 if c lies behind a."""


def sign_of(value: arb) -> int:
    """0 for a ball that holds 0."""
    if value > 0:
        return 1
    return -1 if value < 0 else 0


class BallSigns(Signs):
    def __init__(self, points: Sequence[acb]) -> None:
        self.points = points

    def _product(self, a: int, b: int, c: int) -> acb:
        origin = self.points[a]
        return (self.points[b] - origin).conjugate() * (self.points[c] - origin)

    def across(self, a: int, b: int, c: int) -> int:
        return sign_of(self._product(a, b, c).imag)

    def along(self, a: int, b: int, c: int) -> int:
        return sign_of(self._product(a, b, c).real)


def meet(signs: Signs, a: int, b: int, c: int, d: int) -> bool:
    """False only if the segments ab and cd are shown to have no point in common."""
    if signs.across(a, b, c) * signs.across(a, b, d) > 0:  # cd lies to one side of the line ab
        return False
    if signs.across(c, d, a) * signs.across(c, d, b) > 0:
        return False
    is_behind_a = signs.along(a, b, c) < 0 and signs.along(a, b, d) < 0
    if is_behind_a:
        return False
    is_beyond_b = signs.along(b, a, c) < 0 and signs.along(b, a, d) < 0
    return not is_beyond_b


def first_contact(points: Sequence[acb], signs: Signs) -> tuple[int, int] | None:
    """Two sides of a polygon, by their first vertices, that may meet where they should not."""
    count = len(points)
    for k in range(count):
        triple = k, k - 1, (k + 1) % count
        if signs.across(*triple) == 0 and signs.along(*triple) >= 0:  # a side doubles back on the one before it
            return (k - 1) % count, k
    for i, j in _nearby_sides(points):
        if meet(signs, i, i + 1, j, (j + 1) % count):
            return i, j
    return None


def _nearby_sides(points: Sequence[acb]) -> list[tuple[int, int]]:
    """The pairs of sides that are no neighbours, and whose surrounding disks may overlap."""
    starts = np.array([complex(point - points[0]) for point in points])
    ends = np.roll(starts, -1)
    middles = (starts + ends) / 2
    radii = np.abs(ends - starts) / 2
    tolerance = _ROUNDING_OF_DOUBLES * np.abs(starts).max() + _RADII * max(float(point.rad()) for point in points)
    overlap = np.abs(middles[:, None] - middles) < radii[:, None] + radii + tolerance
    pairs = np.argwhere(np.triu(overlap, 2)).tolist()  # those with j ≥ i + 2
    return [(i, j) for i, j in pairs if j - i < len(points) - 1]  # the first side and the last are neighbours too


def twice_the_area(points: Sequence[acb]) -> arb:
    """Positive if they run counter-clockwise."""
    local = [point - points[0] for point in points]
    return sum(((a.conjugate() * b).imag for a, b in zip(local, local[1:])), arb(0))
