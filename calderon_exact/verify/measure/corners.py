"""What the corners of a boundary mean for a check: which points lie at one, and the order that they allow."""

import math
from typing import Literal

import numpy as np

from ...arithmetic.backends import doubles
from ...arithmetic.types import Array
from ...domains.base import Domain
from ..report import OrderLimit

# A point this near to a corner, at perimeter 2π, is the corner. Tuned: far above the rounding of doubles, and below the
# first node of all but the most strongly graded meshes.
AT_CORNER = 1e-9


def corner_distances(shape: Domain, t: Array) -> Array:
    """The arc length from each parameter to the nearest corner, at perimeter 2π; infinite on a smooth boundary."""
    distances = np.full(len(t), np.inf)
    for corner in shape.contours[0].curve.corner_parameters():
        offsets = (doubles(t).real - corner + np.pi) % (2 * np.pi) - np.pi
        distances = np.minimum(distances, np.abs(offsets))
    return distances


def order_limit(shape: Domain, measured: Literal["value", "energy"]) -> OrderLimit | None:
    """The widest angle α of the domain, and the order of convergence that it allows on meshes of even size.

    A solution behaves as r^{π/α} there. So its values converge with order π/α at most, and energies, such as the
    entries of a matrix and the eigenvalues, with twice that.
    """
    contour = shape.contours[0]
    if not contour.curve.corners:
        return None
    angles = np.pi + (contour.curve.angles() - np.pi) * contour.side  # in an exterior, 2π less the curve's own
    widest = float(angles.max())
    order = math.pi / widest
    return math.degrees(widest), 2 * order if measured == "energy" else order
