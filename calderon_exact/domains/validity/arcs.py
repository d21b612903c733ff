"""Whether vertices and circular arcs make a simple closed curve, which way it runs, and where it has corners.

The test for contacts is in doubles, as that of a smooth curve is. A straight side is an arc of the turning 0.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import sympy
from flint import acb, arb
from sympy import Expr

from ...arithmetic.backends import doubles
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...errors import InputError
from ...expressions.enclosures import ball
from ..numbers import check_magnitude
from ..polyline import place
from .polygons import local_vertices
from .simplicity import twice_the_area

_BITS = 256  # a jump of the tangent that these cannot tell from 0 is none
_TOUCHING = 1e-9  # of the shorter side: a gap below this counts as none. It is far more than doubles lose.
_CUSP = 1e-7  # in radians. At a smaller angle the sides touch, to rounding, beyond the next distance.
_AT_VERTEX = 1e-6  # of the shorter side: a double root at a shared vertex is found only to the root of the rounding


class _Arc(NamedTuple):
    """In doubles. Its points are (first·e^{i·turning/2} + last·p)/(e^{i·turning/2} + p), for p from 0 to ∞."""

    first: complex
    last: complex
    turning: float

    @property
    def twist(self) -> complex:
        return complex(np.exp(0.5j * self.turning))

    def at(self, p: Array) -> Array:
        return (self.first * self.twist + self.last * p) / (self.twist + p)

    def distance(self, points: Array) -> Array:
        middle = self.at(np.ones(1))
        chord = self.last - self.first
        curvature = 2 * np.sin(self.turning / 2) / abs(chord)
        return distance_from_arc((points - middle) * abs(chord) / chord, curvature, self.length / 2)

    @property
    def length(self) -> float:
        return abs(self.last - self.first) / float(np.sinc(self.turning / (2 * np.pi)))


def distance_from_arc(points: Array, curvature: float | Array, reach: float | Array) -> Array:
    """From the arc that passes through 0 along the real axis, with `curvature` and twice the `reach`."""
    is_flat = curvature == 0
    angle_at_centre = np.angle(1 + 1j * curvature * points)
    along = np.where(is_flat, points.real, angle_at_centre / np.where(is_flat, 1, curvature)).clip(-reach, reach)
    half_turn = curvature * along / 2
    return np.abs(points - along * np.sinc(half_turn / np.pi) * np.exp(1j * half_turn))


def _chords(vertices: Sequence[Expr]) -> list[acb]:
    return [ball(after - z) for z, after in zip(vertices, [*vertices[1:], vertices[0]])]


def signed_area(vertices: Sequence[Expr], turnings: Sequence[Expr]) -> arb:
    """At the working precision: that of the straight polygon, and of the circular segment on each side."""
    area = twice_the_area(local_vertices(vertices)) / 2
    for chord, turning in zip(_chords(vertices), turnings):
        if turning != 0:
            angle = ball(turning).real
            excess = ball(turning - sympy.sin(turning)).real  # `ball` makes up for the cancellation on a flat arc
            area += abs(chord) ** 2 * excess / (8 * (angle / 2).sin() ** 2)
    return area


def runs_clockwise(vertices: Sequence[Expr], turnings: Sequence[Expr]) -> bool:
    """For a simple curve."""
    with precision(_BITS):
        return bool(signed_area(vertices, turnings) < 0)


def _tangent_ratios(vertices: Sequence[Expr], turnings: Sequence[Expr]) -> list[acb]:
    """At each vertex, the unit tangent that leaves it over the one that arrives."""
    directions = [chord / abs(chord) for chord in _chords(vertices)]
    twists = [acb(0, ball(turning).real / 2).exp() for turning in turnings]
    return [directions[k] / twists[k] / (directions[k - 1] * twists[k - 1]) for k in range(len(vertices))]


def corner_indices(vertices: Sequence[Expr], turnings: Sequence[Expr]) -> tuple[int, ...]:
    """The vertices at which the tangent is shown to jump."""
    with precision(_BITS):
        return tuple(k for k, ratio in enumerate(_tangent_ratios(vertices, turnings)) if ratio != 1)


def check_simple(vertices: Sequence[Expr], turnings: Sequence[Expr]) -> None:
    """Refuse a curve beyond the limits of size, with a cusp, or whose sides cross or touch."""
    with precision(_BITS):
        local = local_vertices(vertices)
        check_magnitude(max(abs(ball(z)).mid() for z in vertices), "the size of the polygon")
        check_magnitude(max(abs(z).mid() for z in local), "the size of the polygon")
        origin = complex(ball(vertices[0]))
        ratios = doubles(_tangent_ratios(vertices, turnings))
        angles = [float(ball(turning).real) for turning in turnings]
    points = doubles(local)
    size = float(np.abs(points).max())

    def where(z: complex) -> str:
        return place(origin + z * size, size)

    points = points / size
    for point in points[np.abs(ratios + 1) < _CUSP]:
        raise InputError(f"the polygon doubles back at the vertex {where(point)}, in a cusp or a slit: open it up")
    arcs = [_Arc(*each) for each in zip(points, np.roll(points, -1), angles)]
    for (j, one), (k, other) in combinations(enumerate(arcs), 2):
        shared = [points[index] for index in {j, j + 1} & {k, k + 1} | {j} & {(k + 1) % len(arcs)}]
        if (contact := _contact(one, other, shared)) is not None:
            raise InputError(
                f"the sides {j} and {k} cross or touch at {where(contact)}: flatten the arcs, or move the vertices"
            )


def _contact(one: _Arc, other: _Arc, shared: list[complex]) -> complex | None:
    """A point where two sides meet, other than the vertices that they share."""
    candidates = np.concatenate([_candidates(one, other), _candidates(other, one)])
    shorter = min(one.length, other.length)
    gaps = np.maximum(one.distance(candidates), other.distance(candidates))
    from_shared = np.abs(candidates[:, None] - np.array(shared)).min(axis=1, initial=np.inf)
    contacts = candidates[(gaps < _TOUCHING * shorter) & (from_shared > _AT_VERTEX * shorter)]
    return complex(contacts[0]) if contacts.size else None


def _candidates(arc: _Arc, other: _Arc) -> Array:
    """Points of `arc`: its ends, its middle, and where it crosses the circle of `other` or comes nearest to doing so.

    On that circle (z − first)·twist/(last − z) is real. With z on `arc`, that is a quadratic equation in its p.
    """
    numerator = np.array([arc.last - other.first, (arc.first - other.first) * arc.twist]) * other.twist
    denominator = np.array([other.last - arc.last, (other.last - arc.first) * arc.twist])
    roots = np.roots(np.convolve(numerator, denominator.conj()).imag).real
    return np.concatenate([arc.at(np.append(roots[roots > 0], 1)), [arc.first, arc.last]])
