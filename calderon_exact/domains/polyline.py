"""Closed polygons through sampled boundary points, in double precision."""

import numpy as np

from ..arithmetic.types import Array


def plane(points: Array) -> Array:
    """Complex points as rows x, y."""
    return np.column_stack([points.real, points.imag])


def winding_number(values: Array) -> int:
    """How often closely spaced values go round the origin."""
    return round(float(np.angle(np.roll(values, -1) * values.conj()).sum()) / (2 * np.pi))


def first_crossing(points: Array) -> tuple[int, int] | None:
    """The indices of two sides that cross or touch without being neighbours, if there are any."""
    from scipy.spatial import KDTree

    points = points - points.mean()
    points = points / np.abs(points).max()
    sides = np.roll(points, -1) - points
    tree = KDTree(plane(points + sides / 2))
    near = tree.query_ball_point(tree.data, 1.001 * np.abs(sides))  # the longer of two crossing sides finds the other
    i, j = np.repeat(np.arange(len(points)), [len(found) for found in near]), np.concatenate(near)
    apart = np.minimum((i - j) % len(points), (j - i) % len(points)) > 1
    i, j = i[apart], j[apart]

    def straddles(a: Array, b: Array) -> tuple[Array, Array]:
        start, end = (points[b] - points[a]) / sides[a], (points[b] + sides[b] - points[a]) / sides[a]
        touching = np.abs((start - np.clip(start.real, 0, 1)) * sides[a]) < 1e-13
        return (start.imag * end.imag < 0) & (np.abs(start.imag - end.imag) > 1e-7), touching

    with np.errstate(all="ignore"):
        (first, touches), (second, touched) = straddles(i, j), straddles(j, i)
    found = np.flatnonzero(first & second | touches | touched)
    return (int(min(i[found[0]], j[found[0]])), int(max(i[found[0]], j[found[0]]))) if found.size else None


def place(z: complex, size: float = 0) -> str:
    """A point for a message, without the rounding noise that a figure of this size carries."""
    real, imaginary = (x if abs(x) > 1e-7 * max(abs(z), size) else 0 for x in (z.real, z.imag))
    return f"{real:.6g}{imaginary:+.6g}i" if imaginary else f"{real:.6g}"


def outline_svg(points: Array, colour: str = "#1f77b4") -> str:
    """A small picture for a notebook. The dot marks the starting point."""
    xy = plane(points.conj())
    xy = (xy - xy.min(axis=0)) * 220 / np.ptp(xy, axis=0).max() + 10
    width, height = xy.max(axis=0) + 10
    path = " ".join(f"{x:.2f},{y:.2f}" for x, y in xy)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}">'
        f'<polygon points="{path}" fill="{colour}" fill-opacity="0.12" stroke="{colour}" stroke-width="1.5"/>'
        f'<circle cx="{xy[0, 0]:.2f}" cy="{xy[0, 1]:.2f}" r="3" fill="{colour}"/></svg>'
    )
