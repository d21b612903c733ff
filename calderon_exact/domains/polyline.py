"""Closed polygons through sampled boundary points, in double precision."""

from typing import NamedTuple

import numpy as np

from ..arithmetic.types import Array

# The search for a point deep inside tries depths along the normals. Any point well inside would serve.
_MOST_SAMPLES = 256
_NORMALS_STEP = 8  # samples between two normals that are tried
_DEPTHS = 0.7 ** np.arange(24)  # of the radius: down to 3e-4, for the thinnest hole that the grids can hold

# Two sides of a polygon of radius 1.
_TOUCHING = 1e-13  # a distance of some hundreds of roundings
_PARALLEL = 1e-7  # for a slope below this, rounding decides which side of the other an end lies on
_SEARCH_RADIUS = 1.001  # in lengths of a side, with room for rounding

_PRINTED_NOISE = 1e-7  # a part of a point below this share is past the six digits that are shown


def plane(points: Array) -> Array:
    """Complex points as rows x, y."""
    return np.column_stack([points.real, points.imag])


def nearest_indices(samples: Array, points: Array) -> Array:
    """The index of the sample that is nearest to each point."""
    from scipy.spatial import KDTree  # only for start-up time

    # For samples along a curve, these options build the tree and search it several times faster than the defaults.
    tree = KDTree(plane(samples), leafsize=64, compact_nodes=False, balanced_tree=False)
    _, indices = tree.query(plane(points))
    return indices


def winding_number(values: Array) -> int:
    """How often closely spaced values go round the origin."""
    steps = np.angle(np.roll(values, -1) * values.conj())
    return round(float(steps.sum()) / (2 * np.pi))


def deepest_point(points: Array) -> complex:
    """A point inside that is about as far from the boundary as any."""
    points = points[:: max(len(points) // _MOST_SAMPLES, 1)]
    tangents = np.roll(points, -1) - np.roll(points, 1)
    inward = 1j * tangents / np.abs(tangents)
    radius = np.abs(points - points.mean()).max()
    along_normals = points + inward * radius * _DEPTHS[:, None]
    candidates = np.append(along_normals[:, ::_NORMALS_STEP], points.mean())

    away = points - candidates[:, None]
    winding_angles = np.angle(np.roll(away, -1, axis=1) * away.conj()).sum(axis=1)  # 2π inside, and 0 outside
    is_inside = winding_angles > np.pi
    depths = np.where(is_inside, np.abs(away).min(axis=1), 0)
    return complex(candidates[np.argmax(depths)])


class _Meeting(NamedTuple):
    """For pairs of sides: whether the second has an end on each side of the first's line, or starts on the first."""

    straddles: Array
    touches: Array


def first_crossing(points: Array) -> tuple[int, int] | None:
    """The indices of two sides that cross or touch without being neighbours, if there are any."""
    points = points - points.mean()
    points = points / np.abs(points).max()
    sides = np.roll(points, -1) - points
    i, j = _nearby_sides(points, sides)
    with np.errstate(all="ignore"):  # a side may have no length
        one_way = _meeting(points, sides, i, j)
        other_way = _meeting(points, sides, j, i)
    crosses = one_way.straddles & other_way.straddles
    found = np.flatnonzero(crosses | one_way.touches | other_way.touches)
    if not found.size:
        return None
    first, second = sorted((int(i[found[0]]), int(j[found[0]])))
    return first, second


def _nearby_sides(points: Array, sides: Array) -> tuple[Array, Array]:
    """Pairs of sides that are no neighbours, and near enough to meet. The longer of two such sides finds the other."""
    from scipy.spatial import KDTree  # only for start-up time

    count = len(points)
    middles = KDTree(plane(points + sides / 2))
    near = middles.query_ball_point(middles.data, _SEARCH_RADIUS * np.abs(sides))
    i = np.repeat(np.arange(count), [len(found) for found in near])
    j = np.concatenate(near)
    are_apart = np.minimum((i - j) % count, (j - i) % count) > 1
    return i[are_apart], j[are_apart]


def _meeting(points: Array, sides: Array, first: Array, second: Array) -> _Meeting:
    # The second side, in coordinates where the first runs from 0 to 1.
    start = (points[second] - points[first]) / sides[first]
    end = start + sides[second] / sides[first]
    straddles = (start.imag * end.imag < 0) & (np.abs(start.imag - end.imag) > _PARALLEL)
    distance = np.abs((start - np.clip(start.real, 0, 1)) * sides[first])
    return _Meeting(straddles, touches=distance < _TOUCHING)


def place(z: complex, size: float = 0) -> str:
    """A point for a message, without the rounding noise that a figure of this size carries."""
    noise = _PRINTED_NOISE * max(abs(z), size)
    real, imaginary = (x if abs(x) > noise else 0 for x in (z.real, z.imag))
    return f"{real:.6g}{imaginary:+.6g}i" if imaginary else f"{real:.6g}"
