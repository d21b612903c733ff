"""What a piece of a boundary curve must provide.

The parameter t of a curve runs over [0, 2π). A curve of one piece has that piece's own parameter. On a curve of
several, t is the arc length scaled to 2π, so each of those pieces runs at an even speed. A piece does not know which
stretch of t is its own: it counts in its `share`, from 0 at its start to 1 at its end.

A new kind implements `Piece`, and the `Trace` that it returns; `segment.py` is the short example. "Balls" are Arb's
intervals, and `ar` is the arithmetic of a request: doubles or balls.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import NamedTuple, Self

import numpy as np
from flint import acb, arb

from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, Arithmetic
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.positions import lost_bits
from ...arithmetic.types import Array, Scalar
from .frame import Frame


class Feet(NamedTuple):
    """The feet of the perpendiculars from some points to a piece, or its ends if those are nearer.

    `share` is in the arithmetic of the request, and the other two are complex doubles.
    """

    share: Array
    away: Array  # from each foot to its point
    tangent: Array  # at each foot, of any length


class ArcLength(NamedTuple):
    """At some places on a piece or a curve: the arc length from its start, and its derivative in the parameter.

    Both are relative to the whole `length`, and are scaled to run over the same range as the parameter.
    """

    s: Array
    rate: Array
    length: Scalar
    budget: ErrorBudget


class Span(NamedTuple):
    """The stretch of a curve's parameter t that one piece covers."""

    start: arb
    width: arb


class Nodes(NamedTuple):
    """Places on a piece where data is wanted, as balls: t less its value at the piece's start.

    Where `from_end` is true, it is t less its value at the end. So a place keeps its digits next to either corner.
    """

    offsets: Array
    from_end: Array | None = None
    is_grid: bool = False  # whether they are equispaced round a loop from t = 0, where a transform is quicker

    @classmethod
    def grid(cls, count: int) -> Self:
        """At the precision in force."""
        return cls(fourier.nodes(BALLS, count), is_grid=True)

    def ends(self) -> Array:
        """For each node, 0 if its offset counts from the piece's start, and 1 if from its end."""
        return np.zeros(len(self.offsets), int) if self.from_end is None else np.where(self.from_end, 1, 0)


class Variables(NamedTuple):
    """What boundary data may depend on, as arrays of balls. `normal` points out of the curve."""

    z: Array
    t: Array
    s: Array
    normal: Array


class Trace(ABC):
    """The restriction to one piece of the variables in boundary data. Results are balls at the precision in force."""

    width: arb  # of its stretch of t
    size: arb  # about its diameter; 0 if the data does not depend on the position
    position: acb  # one of its points, or its centre

    @property
    def position_bits(self) -> int:
        """The bits that its coordinates spend on its distance from the origin."""
        return lost_bits(self.position, self.size) if self.size > 0 else 0

    @abstractmethod
    def at(self, nodes: Nodes) -> Variables:
        """The variables at these places."""

    @abstractmethod
    def continued(self, angle: acb) -> dict[str, acb]:
        """Enclosures of x, y, t, s, nx and ny, each continued analytically to a complex ball of angles.

        The angle is 2π times the share. These show how fast the Fourier or Taylor coefficients of a formula decay.
        """


class Piece(ABC):
    """An analytic arc, at the domain's own size and place. The curve's inside is on its left."""

    frame: Frame

    @abstractmethod
    def within(self, outer: Frame) -> Self:
        """The same piece, in a body that has been moved or normalised."""

    @abstractmethod
    def length(self) -> arb:
        """At the working precision."""

    @abstractmethod
    def rough_length(self) -> float:
        """To three digits or so, and quickly."""

    @abstractmethod
    def start(self) -> acb:
        """Its first point, with enough bits that nearby points can be told from it, however far away it lies."""

    @abstractmethod
    def end_tangents(self) -> tuple[complex, complex]:
        """The unit tangents at its start and at its end."""

    @abstractmethod
    def points(self, shares: Array) -> Array:
        """Its points at these shares, in complex doubles."""

    @abstractmethod
    def points_and_tangents(self, ar: Arithmetic, shares: Array) -> tuple[Array, Array]:
        """At these shares, in the arithmetic `ar`. The tangents may have any length."""

    @abstractmethod
    def drawn(self) -> Array:
        """Points in doubles that make a true picture when they are joined, from its start and without its end."""

    @abstractmethod
    def nearest(self, ar: Arithmetic, points: Array, origin: acb) -> Feet:
        """Its nearest point to each of origin + points. `points` are doubles or balls."""

    @abstractmethod
    def arc_length(self, accuracy: Accuracy, shares: Array) -> ArcLength:
        """At these shares. At an even speed, s is the share itself and the rate is 1."""

    @abstractmethod
    def at_arc_length(self, accuracy: Accuracy, fractions: Array) -> Array:
        """The points at these fractions of its length, less its start."""

    @abstractmethod
    def trace(self, span: Span, names: Collection[str], accuracy: Accuracy) -> Trace:
        """For data in the variables with these names. Others may be left out, and given as 0."""
