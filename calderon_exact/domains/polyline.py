"""Closed polygons through sampled boundary points, in double precision."""

from collections.abc import Sequence

import numpy as np

from ..arithmetic.types import Array


def plane(points: Array) -> Array:
    """Complex points as rows x, y."""
    return np.column_stack([points.real, points.imag])


def winding_number(values: Array) -> int:
    """How often closely spaced values go round the origin."""
    return round(float(np.angle(np.roll(values, -1) * values.conj()).sum()) / (2 * np.pi))


def deepest_point(points: Array) -> complex:
    """A point inside that is about as far from the boundary as any."""
    points = points[:: max(len(points) // 256, 1)]
    sides = np.roll(points, -1) - np.roll(points, 1)
    depths = np.abs(points - points.mean()).max() * 0.7 ** np.arange(24)[:, None]
    trials = np.append((points + 1j * sides / np.abs(sides) * depths)[:, ::8], points.mean())
    away = points - trials[:, None]
    is_inside = np.angle(np.roll(away, -1, axis=1) * away.conj()).sum(axis=1) > np.pi
    return complex(trials[np.argmax(np.abs(away).min(axis=1) * is_inside)])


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


Region = tuple[Array, float | None, float | None]  # a contour's points, and the conductivity inside and outside it


def shade(conductivity: float | None) -> str:
    """Pale blue for 1, towards orange above it and deep blue below it, and white outside the domain."""
    if conductivity is None:
        return "#ffffff"
    share = 1.0 if conductivity in (0, np.inf) else float(np.tanh(abs(np.log(conductivity)))) * 0.9
    plain, end = np.array([228, 239, 246]), np.array([230, 110, 30] if conductivity > 1 else [30, 80, 150])
    return "#" + "".join(f"{round(x):02x}" for x in plain + share * (end - plain))


def _listed(path: Array) -> str:
    return " ".join(f"{x:.2f},{y:.2f}" for x, y in path)


def outline_svg(regions: Sequence[Region], colour: str = "#1f77b4") -> str:
    """A small picture for a notebook. The dot marks the starting point."""
    frame, margin = plane(regions[0][0].conj()), 10 if regions[0][2] is None else 40
    paths = [(plane(z.conj()) - frame.min(axis=0)) * 220 / np.ptp(frame, axis=0).max() + margin for z, *_ in regions]
    width, height = paths[0].max(axis=0) + margin
    shapes = "".join(
        f'<polygon points="{_listed(path)}" fill="{shade(inside)}" stroke="{colour}" '
        f'stroke-width="{1.5 if None in (inside, outside) else 0.5}"/>'
        for path, (_, inside, outside) in zip(paths, regions)
    )
    around = f'<rect width="100%" height="100%" fill="{shade(1)}"/>' * (regions[0][2] is not None)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}">{around}{shapes}'
        f'<circle cx="{paths[0][0, 0]:.2f}" cy="{paths[0][0, 1]:.2f}" r="3" fill="{colour}"/></svg>'
    )
