"""Test points for a source's formula, from its enclosures. They crowd toward every bump, however narrow it is.

The domain is covered with squares. Each is quartered until the formula is analytic and moderate when x and y move into
the complex plane by its half-side. At a kink or a pole the quartering does not stop, and the formula is refused.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import acb, arb
from sympy import Add, Expr

from ...arithmetic.accuracy import SCALAR_BITS
from ...arithmetic.backends import BALLS
from ...arithmetic.positions import lost_bits
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...domains.polyline import nearest_indices
from ...errors import InputError
from ...expressions.enclosures import compile_expression
from .particular import Chart

# Times the source's size, that it may reach on a square. On one of half-side h, exp(−r²/w²) reaches exp(2h²/w²).
# So w is then at least h/2, and the test points of the square see the bump.
_MODERATE = 1000
_TEST_OFFSETS = np.array([0.03 + 0.01j, 0.6 + 0.55j, -0.57 + 0.62j, -0.61 - 0.58j, 0.56 - 0.63j])  # in half-sides
_QUARTERS = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / 2
_LARGEST_HALF_SIDE = 0.25  # of the distance from the origin, or of 1: larger squares are quartered in any case
_FINEST_HALF_SIDE = 2.0**-13  # the finest grid resolves nothing so narrow
_EXTERIOR_REACH = 2.0**40  # obstacle sizes, up to which a formula is searched. Doubles could not place a bump beyond.
_MOST_SQUARES = 40_000  # about three seconds
_FIRST_SAMPLES = 30  # of the boundary, for a first idea of the source's size
_OUTLINE_STRIDE = 4  # of the outlines' samples, these tell inside from outside well enough
_POINTS_AT_ONCE = 1000  # it bears only on the memory
_FIRST_CENTRE = 0.013 + 0.007j  # off any axis of symmetry, on which a formula may have no value

# A Python function in an exterior is sampled on circles, as the grid in 1/ξ sees little of what lies far out.
_SCAN_STEP = 0.01  # in the angle and in the logarithm of the radius: 600,000 samples
_SCAN_REACH = 1e4  # in obstacle sizes. There the samples lie a hundred of those apart.
_SCAN_PROBES = 2000  # the largest of them


class Probes(NamedTuple):
    """In ξ, and the source there."""

    points: Array
    values: Array


def probes(expression: Expr, chart: Chart) -> Probes:
    of_weights = 4 * int(np.log2(_EXTERIOR_REACH)) * chart.is_exterior  # terms may cancel down to |ξ|⁻⁴
    with precision(SCALAR_BITS + lost_bits(chart.centre, chart.radius) + of_weights):
        return _Search(expression, chart).run()


def far_probes(source: Callable[[Array], Array], chart: Chart) -> Probes:
    """For a function that can only be sampled, in an exterior."""
    angles = np.arange(_SCAN_STEP / np.pi, 2 * np.pi, _SCAN_STEP)
    points = np.exp(np.arange(0, np.log(_SCAN_REACH), _SCAN_STEP)[:, None] + 1j * angles).ravel()
    values = source(points)
    largest = np.argsort(-np.nan_to_num(np.abs(values * chart.weights(points)), posinf=0))[:_SCAN_PROBES]
    largest = largest[_contains(chart, points[largest])]
    return Probes(points[largest], values[largest])


def _contains(chart: Chart, points: Array) -> Array:
    """Whether each lies in the domain, by the winding numbers of the outlines."""
    turns = np.zeros(len(points))
    for outline, sign in zip(chart.outlines, chart.signs):
        near = np.flatnonzero(np.abs(points) <= np.abs(outline).max())
        for batch in np.array_split(near, 1 + len(near) // _POINTS_AT_ONCE):
            away = outline[::_OUTLINE_STRIDE] - points[batch, None]
            turns[batch] += sign * np.angle(np.roll(away, -1, axis=1) * away.conj()).sum(axis=1) / (2 * np.pi)
    return turns + chart.is_exterior > 0.5


class _Search:
    def __init__(self, expression: Expr, chart: Chart) -> None:
        self._chart = chart
        self._at_points = compile_expression(expression)
        self._terms = [compile_expression(term) for term in Add.make_args(expression)]
        self._continued = compile_expression(expression, continued=True)
        self._boundary = np.concatenate(chart.outlines)
        self._spacing = max(float(np.abs(points - np.roll(points, 1)).max()) for points in chart.outlines)

    def run(self) -> Probes:
        centres = np.array([_FIRST_CENTRE])
        half = _EXTERIOR_REACH if self._chart.is_exterior else 1 + 2 * abs(_FIRST_CENTRE)
        found = []
        size = self._largest(self._boundary[:: len(self._boundary) // _FIRST_SAMPLES])  # in the domain, so far
        examined = 0
        while len(centres):
            examined += len(centres)
            if half < _FINEST_HALF_SIDE or examined > _MOST_SQUARES:
                raise InputError(
                    f"the source is singular, not smooth or too narrow at {self._chart.describe(centres[0])}: it must "
                    "be smooth on the closed domain and a little beyond"
                )
            size = size.max(self._largest(centres[_contains(self._chart, centres)]))
            is_small = half <= _LARGEST_HALF_SIDE * np.abs(centres).clip(1)
            bounds = [size / weight for weight in self._chart.weights(centres).tolist()]
            is_tame = is_small & [self._is_moderate(centre, half, bound) for centre, bound in zip(centres, bounds)]
            found.append((centres[is_tame, None] + half * _TEST_OFFSETS).ravel())
            centres = (centres[~is_tame, None] + half * _QUARTERS).ravel()
            half /= 2
            centres = centres[self._meets(centres, half)]

        points = np.concatenate(found)
        points = points[_contains(self._chart, points)]
        return Probes(points, self._values(points))

    def _variables(self, x: acb, y: acb) -> dict[str, acb]:
        centre, radius = self._chart.centre, self._chart.radius
        x, y = centre.real + radius * x, centre.imag + radius * y
        return {"x": x, "y": y, "z": x + y * acb(0, 1)}

    def _values(self, points: Array) -> Array:
        return BALLS.array([self._at_points(self._variables(acb(xi.real), acb(xi.imag))) for xi in points.tolist()])

    def _largest(self, points: Array) -> arb:
        weighted = self._values(points) * self._chart.weights(points)
        return max((value.abs_lower() for value in weighted if value.is_finite()), default=arb(0))

    def _is_moderate(self, centre: complex, half: float, size: arb) -> bool:
        """Beside `size`, and beside its own terms at the centre: an enclosure does not see that those cancel."""
        at_centre = self._variables(acb(centre.real), acb(centre.imag))
        size += sum((term(at_centre).abs_lower() for term in self._terms), arb(0))
        x, y = (acb(arb(middle, half), arb(0, half)) for middle in (centre.real, centre.imag))
        enclosure = self._continued(self._variables(x, y))
        return enclosure.is_finite() and bool(enclosure.abs_upper() <= _MODERATE * size)

    def _meets(self, centres: Array, half: float) -> Array:
        if len(centres) == 0:
            return np.zeros(0, bool)
        distances = np.abs(centres - self._boundary[nearest_indices(self._boundary, centres)])
        return (distances < np.sqrt(2) * half + self._spacing) | _contains(self._chart, centres)
