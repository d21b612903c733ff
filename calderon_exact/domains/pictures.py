"""The small picture that a domain shows of itself in a notebook, and the colours of conductivities."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ..arithmetic.types import Array
from .polyline import plane

# Colours as red, green and blue.
_BACKGROUND = np.array([228, 239, 246])  # pale blue
_CONDUCTOR = np.array([230, 110, 30])  # orange
_INSULATOR = np.array([30, 80, 150])  # deep blue
_LEAST_SHARE, _MOST_SHARE = 0.3, 0.8  # of the way to those, so that a finite one looks neither like 1 nor like a limit
_LIMITS = {0: "#bbbbbb", np.inf: "#333333"}  # greys, for an insulator and a perfect conductor

# Lengths in pixels.
_SIZE = 220
_MARGIN, _EXTERIOR_MARGIN = 10, 40
_BOUNDARY_WIDTH, _INTERFACE_WIDTH = 1.5, 0.5


class Region(NamedTuple):
    """A contour's points, and the conductivity on each side. None means that the domain does not lie there."""

    points: Array
    inside: float | None
    outside: float | None


def ranked_from_one(conductivities: Collection[float | None], is_above: bool) -> list[float]:
    """The distinct ones on that side of 1, the nearest first, and without 0 and infinity."""
    low, high = (1, np.inf) if is_above else (0, 1)
    on_side = {each for each in conductivities if each is not None and low < each < high}
    return sorted(on_side, reverse=not is_above)


def shade(conductivity: float | None, among: Collection[float | None] = ()) -> str:
    """Pale blue for 1, towards orange above it and deep blue below it, and white outside the domain.

    The depth goes by its rank `among` those of the picture, since any fixed scale would make near values look alike.
    """
    if conductivity is None:
        return "#ffffff"
    if conductivity in _LIMITS:
        return _LIMITS[conductivity]
    colour = _BACKGROUND
    if conductivity != 1:
        is_above = conductivity > 1
        ranked = ranked_from_one([conductivity, *among], is_above)
        share = np.linspace(_LEAST_SHARE, _MOST_SHARE, len(ranked) + 1)[1 + ranked.index(conductivity)]
        colour = colour + share * ((_CONDUCTOR if is_above else _INSULATOR) - _BACKGROUND)
    return "#" + "".join(f"{round(x):02x}" for x in colour)


def outline_svg(regions: Sequence[Region], colour: str = "#1f77b4") -> str:
    """The regions are drawn in order, the outermost first. A dot marks the starting point."""
    is_exterior = regions[0].outside is not None
    margin = _EXTERIOR_MARGIN if is_exterior else _MARGIN
    outermost = plane(np.concatenate([region.points for region in regions]).conj())  # y points down in SVG
    zoom = _SIZE / np.ptp(outermost, axis=0).max()
    paths = [(plane(region.points.conj()) - outermost.min(axis=0)) * zoom + margin for region in regions]

    elements = [f'<rect width="100%" height="100%" fill="{shade(1)}"/>'] if is_exterior else []
    conductivities = [region.inside for region in regions]
    for path, region in zip(paths, regions):
        elements.append(_polygon(path, region, shade(region.inside, conductivities), colour))
    x, y = paths[0][0]
    elements.append(f'<circle cx="{x:.2f}" cy="{y:.2f}" r="3" fill="{colour}"/>')
    width, height = np.vstack(paths).max(axis=0) + margin
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}">'
    return "".join([opening, *elements, "</svg>"])


def _polygon(path: Array, region: Region, fill: str, colour: str) -> str:
    points = " ".join(f"{x:.2f},{y:.2f}" for x, y in path)
    width = _BOUNDARY_WIDTH if None in (region.inside, region.outside) else _INTERFACE_WIDTH
    return f'<polygon points="{points}" fill="{fill}" stroke="{colour}" stroke-width="{width}"/>'
