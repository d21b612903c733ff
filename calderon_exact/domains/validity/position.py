"""Whether a user's points lie on a domain's boundary; and if not, how to move the domain so that they do."""

from itertools import combinations

import numpy as np

from ...arithmetic.backends import DOUBLES, Arithmetic, doubles
from ...arithmetic.types import Array
from ...errors import InputError
from ..base import Domain
from ..locate import Places, locate, rough_size
from ..polyline import plane

_MOVES = {"shift": [0, 1], "scale": [2], "angle": [3]}  # their places among the unknowns


def on_boundary(ar: Arithmetic, shape: Domain, points: Array, reach: float) -> tuple[Places, Array]:
    """`locate`, or a refusal if a point is further off than `reach` at perimeter 2π."""
    places, gaps = locate(ar, shape, points)
    if (worst := np.abs(gaps).max()) > reach:
        advice = suggestion(shape, doubles(points), worst) or "give boundary points only"
        raise InputError(
            f"point {np.abs(gaps).argmax()} does not lie on the boundary, but {worst / (2 * np.pi):.1%} of the "
            "perimeter off it: "
            f"give the domain at the size and position of the points; {advice}"
        )
    return places, gaps


def _hull(points: Array) -> tuple[complex, float]:
    """The centre and the length of the convex hull's boundary, which do not depend on how the points are spread."""
    from scipy.spatial import ConvexHull

    corners = points[ConvexHull(plane(points - points.mean())).vertices]
    lengths = np.abs(np.roll(corners, -1) - corners)
    return complex((corners + np.roll(corners, -1)) @ lengths / 2 / lengths.sum()), float(lengths.sum())


def suggestion(shape: Domain, points: Array, before: float) -> str:
    """The simplest call that brings the boundary ten times nearer to the points than `before`; or "" if none does."""
    from scipy.optimize import least_squares
    from scipy.spatial import KDTree, QhullError

    if len(points) < 8:
        return ""
    outline = np.concatenate([shape.points(2000, part) for part in range(len(shape.parts))])
    try:
        (centre, length), (own_centre, own_length) = _hull(points), _hull(outline)
    except QhullError:
        return ""
    points, size, zoom, tree = (
        points[:: len(points) // 100 + 1],
        rough_size(shape),
        length / own_length,
        KDTree(plane(outline)),
    )

    def gaps(x: Array) -> Array:
        return locate(DOUBLES, shape, (points - complex(*x[:2]) * size * zoom) * np.exp(-complex(*x[2:])))[1]

    def start(angle: float, free: list[int]) -> Array:
        shift = (centre - own_centre * np.exp(1j * angle) * (zoom if 2 in free else 1)) / (size * zoom)
        return np.array([shift.real, shift.imag, np.log(zoom), angle]) * np.isin(range(4), free)

    angles = np.pi * np.arange(-90, 91) / 90
    misses = [
        tree.query(plane((points - centre) / zoom * np.exp(-1j * angle) + own_centre))[0].mean() for angle in angles
    ]
    likeliest = float(angles[np.argmin(np.array(misses) * (1 + 1e-2 * np.abs(angles)) + 1e-4 * size * np.abs(angles))])
    fits = []
    for names in (chosen for count in (1, 2, 3) for chosen in combinations(_MOVES, count)):
        free = [place for name in names for place in _MOVES[name]]
        x, spread = start(likeliest * ("angle" in names), free), np.eye(4)[free]
        if np.abs(gaps(x)).max() < 0.3:
            x = least_squares(lambda y, spread=spread: gaps(y @ spread), x[free], max_nfev=12).x @ spread
            fits.append((float(np.abs(gaps(x)).max()), names, x))
    level = min(3 * min((miss for miss, *_ in fits), default=0) + 1e-9, before / 10, 0.03)
    return next((_call(names, x, size * zoom, miss) for miss, names, x in fits if miss <= level), "")


def _call(names: tuple[str, ...], x: Array, size: float, miss: float) -> str:
    digits = int(np.clip(1 - np.log10(miss + 1e-12), 4, 10))
    real, imaginary = (round(float(part), digits - int(np.log10(size))) + 0.0 for part in x[:2] * size)
    texts = {
        "shift": f'"{real:.12g}{imaginary:+.12g}i"',
        "angle": f"angle={x[3]:.{digits}g}",
        "scale": f"scale={np.exp(x[2]):.{digits}g}",
    }
    return f"they fit shape.moved({', '.join(text for name, text in texts.items() if name in names)})"
