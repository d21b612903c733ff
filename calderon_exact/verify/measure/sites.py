"""Where the points of one solution lie in the domain, and how exactly that is known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arithmetic.backends import Arithmetic, doubles
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.locate import REACH, Places, as_points, locate, rough_size
from ...domains.validity.position import on_boundary
from ...errors import InputError
from ...files.table import Table
from ..given.questions import Quantity
from ..given.rounding import as_written, rounding_of_points
from .boundary_gaps import MESH_REACH
from .corners import AT_CORNER, Corner, corner_distances, distances_along

DOUBLE_RESOLUTION = 2.0**-51  # relative to a coordinate: four roundings of a double
_COARSEST_ROUNDING = 1e-4  # at perimeter 2π; few digits far from the origin must not put every point on a curve


@dataclass(frozen=True)
class Sites:
    """A user's points, located in a domain."""

    ar: Arithmetic
    shape: Domain
    table: Table  # the points as they were given
    points: Array
    places: Places  # the nearest boundary points
    gaps: Array  # from those, at perimeter 2π, and positive outside the domain
    extent: float  # the largest modulus of a point of the boundary
    rounding: float  # how far a point may be from the one that the user meant
    to_corners: Array  # along the boundary from the places, at perimeter 2π

    @classmethod
    def located(
        cls, ar: Arithmetic, shape: Domain, table: Table, quantity: Quantity, corners: Sequence[Corner]
    ) -> "Sites":
        """The points of a flux are refused unless they lie near the boundary."""
        points = ar.mid(as_points(ar, as_written(ar, table)))
        places, gaps = on_boundary(ar, shape, points, MESH_REACH) if quantity == "flux" else locate(ar, shape, points)
        if quantity != "flux" and gaps.max() > REACH:
            raise _outside(shape, doubles(points), int(gaps.argmax()))
        rounding = min(rounding_of_points(table), _COARSEST_ROUNDING * rough_size(shape))
        to_corners = corner_distances(shape, places, corners)
        return cls(ar, shape, table, points, places, gaps, extent_of(shape), rounding, to_corners)

    @property
    def resolution(self) -> float:
        """Points this near to each other cannot be told apart, at the domain's own size."""
        return self.rounding + DOUBLE_RESOLUTION * self.extent

    @property
    def reach(self) -> float:
        """A point this near to a curve, at perimeter 2π, counts as on it."""
        reach = max(self.resolution / rough_size(self.shape), AT_CORNER)
        return min(reach, _COARSEST_ROUNDING)

    def can_be_judged(self, quantity: Quantity, jumps: Places) -> Array:
        """A mask of the points. A corner has no one flux or gradient, and a jump of the data no one value either."""
        is_corner = self._from_singular_points(quantity, jumps) < self.reach
        if is_corner.all():
            raise InputError(f"all the points are corners, where there is no one {quantity}: give others")
        return ~is_corner

    def farthest_left_out(self, quantity: Quantity, jumps: Places) -> float:
        """About the largest distance of the other points from their corners, at the domain's own size."""
        distances = self._from_singular_points(quantity, jumps)
        return float(distances[distances < self.reach].max(initial=0)) * rough_size(self.shape)

    def _from_singular_points(self, quantity: Quantity, jumps: Places) -> Array:
        """The larger of the distances along the boundary and across it, at perimeter 2π."""
        along = self.to_corners
        if quantity == "value":
            along = distances_along(self.shape, self.places, jumps.part.tolist(), jumps.t.tolist())
        if quantity == "flux":  # it is judged at the nearest boundary point
            return along
        return np.maximum(along, np.abs(self.gaps))


def _outside(shape: Domain, points: Array, worst: int) -> InputError:
    """With the two bounding boxes, from which a shift or a scale can be read."""

    def box(z: Array) -> str:
        return f"[{z.real.min():.4g}, {z.real.max():.4g}] x [{z.imag.min():.4g}, {z.imag.max():.4g}]"

    outline = np.concatenate([part.curve.drawn() for part in shape.parts])
    return InputError(
        f"point {worst} lies outside the domain: the points fill {box(points)}, and its boundary {box(outline)}; "
        "check its size and position, which .moved(shift, angle, scale) changes"
    )


def extent_of(shape: Domain) -> float:
    """The largest modulus of a point of the boundary."""
    return max(float(np.abs(part.curve.drawn()).max()) for part in shape.parts)
