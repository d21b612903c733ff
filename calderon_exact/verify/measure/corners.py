"""What corners and changes of condition mean for a check: which points lie at one, and the order that they allow."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ...arithmetic.accuracy import SCALAR_BITS
from ...arithmetic.backends import DOUBLES, doubles
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.curves.stretch import Stretch, whole_pieces
from ...domains.locate import Places
from ...forward.data.problem import Condition
from ..report import Report

# A point this near to a corner, at perimeter 2π, is the corner. Tuned: far above the rounding of doubles, and below the
# first node of all but the most strongly graded meshes.
AT_CORNER = 1e-9


class Corner(NamedTuple):
    """A point where the tangent jumps, or where two places meet."""

    part: int
    t: float
    angle: float  # in the domain
    is_junction: bool  # of Dirichlet's condition with another

    @property
    def exponent(self) -> float:
        """A solution behaves as this power of the distance."""
        return math.pi / self.angle / (2 if self.is_junction else 1)


def corners_of(
    shape: Domain, stretches: Sequence[Stretch] = (), kinds: Sequence[Condition] = (), places: Sequence[object] = ()
) -> list[Corner]:
    """Those of the shape; and, if the boundary is divided into stretches, the points where their `places` differ."""
    stretches = stretches or whole_pieces(shape.parts)
    is_dirichlet = [kind is Condition.DIRICHLET for kind in kinds] or [True] * len(stretches)
    places = places or is_dirichlet
    found = []
    for k, part in enumerate(shape.parts):
        curve = part.curve
        own_angles = dict(zip(curve.corners, curve.angles())) if curve.corners else {}
        with precision(SCALAR_BITS):
            ends = curve.breakpoints(DOUBLES)
        on_curve = [index for index, stretch in enumerate(stretches) if stretch.part == k]
        for before, index in zip([on_curve[-1], *on_curve], on_curve):
            _, piece, start, _ = stretches[index]
            is_corner = start == 0 and piece in own_angles
            if is_corner or places[before] != places[index]:
                t = ends[piece] + float(start) * (ends[piece + 1] - ends[piece])
                angle = np.pi + (own_angles[piece] - np.pi) * part.side if is_corner else np.pi
                found.append(Corner(k, float(t), float(angle), is_dirichlet[before] != is_dirichlet[index]))
    return found


def distances_along(shape: Domain, places: Places, parts: Sequence[int], t: Sequence[float]) -> Array:
    """From each place to the nearest of some boundary points on its own curve, at perimeter 2π; or infinite."""
    distances = np.full(len(places), np.inf)
    own = doubles(places.t).real
    with precision(SCALAR_BITS):
        lengths = [part.curve.rough_length() for part in shape.parts] if len(parts) else []
    for part, parameter in zip(parts, t):
        offsets = (own - parameter + np.pi) % (2 * np.pi) - np.pi
        along = np.abs(offsets) * lengths[part] / lengths[0]
        distances = np.where(places.part == part, np.minimum(distances, along), distances)
    return distances


def corner_distances(shape: Domain, places: Places, corners: Sequence[Corner]) -> Array:
    return distances_along(shape, places, [corner.part for corner in corners], [corner.t for corner in corners])


def limit_order(report: Report, corners: Sequence[Corner], measured: Literal["value", "energy"]) -> None:
    """Tell a report the order of convergence that its worst corner allows on meshes of even size.

    Values converge with the corner's exponent at most. Energies, such as the entries of a matrix and the eigenvalues,
    converge with twice that.
    """
    if corners:
        worst = min(corners, key=lambda corner: corner.exponent)
        report.order_limit = math.degrees(worst.angle), worst.exponent * (2 if measured == "energy" else 1)
        report.order_cause = "junction" if worst.is_junction or worst.angle == np.pi else "corner"
