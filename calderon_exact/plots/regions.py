"""The regions of a domain, shaded so that different conductivities look different."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ..domains.base import Domain
from ..domains.pictures import Region, ranked_from_one, shade
from .canvas import LEGEND_SIZE, draw

_BOUNDARY_LINE = 1  # widths, in points
_INTERFACE_LINE = 0.5
_EXTERIOR_MARGIN = 0.2  # of the obstacles' extent, so that the domain shows all round them

# The part of a map of colours that is used. Its paler end looks like the background, and its darker end like black.
_PALEST = 0.3
_DARKEST = 0.9
# The two limits are hatched, so that no finite conductivity looks like them.
_INSULATOR: dict[str, Any] = {"facecolor": "#d9d9d9", "edgecolor": "#555555", "hatch": "////"}
_PERFECT_CONDUCTOR: dict[str, Any] = {"facecolor": "#4d4d4d", "edgecolor": "white", "hatch": "xxx"}

_FEWEST_DIGITS = 6  # of a conductivity, as in the format "g"
_MOST_DIGITS = 17  # tell any two doubles apart
_MOST_IN_LEGEND = 12  # more shades cannot be told apart, and a legend would not help
_NUMBER_BOX = {"facecolor": "white", "edgecolor": "none", "pad": 1}
_NUMBER_GAP = 3  # in points, between a number and its inclusion's outline
_SMALL_INCLUSION = 0.15  # of the picture's extent: about twice the width of a number


def _is_interface(region: Region) -> bool:
    return region.inside is not None and region.outside is not None


def _conductivities(regions: list[Region]) -> list[float]:
    """In rising order, with the background's."""
    return sorted({1.0, *(region.inside for region in regions if region.inside is not None)})


def _styles(conductivities: list[float]) -> dict[float | None, dict[str, Any]]:
    """Shades go by rank, since any fixed scale would make near values look alike. None is outside the domain."""
    styles: dict[float | None, dict[str, Any]] = {
        None: {"facecolor": shade(None)},
        0: _INSULATOR,
        1: {"facecolor": shade(1)},
        math.inf: _PERFECT_CONDUCTOR,
    }
    for is_above, colours in ((True, "Oranges"), (False, "Blues")):
        ranked = ranked_from_one(conductivities, is_above)
        depths = np.linspace(_PALEST, _DARKEST, len(ranked)) if len(ranked) > 1 else [(_PALEST + _DARKEST) / 2]
        for conductivity, depth in zip(ranked, depths):
            styles[conductivity] = {"facecolor": colormaps[colours](depth)}
    return styles


def _names(conductivities: list[float]) -> dict[float, str]:
    """With as many digits as tell them apart."""
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS + 1):
        names = {each: "∞" if math.isinf(each) else f"{each:.{digits}g}" for each in conductivities}
        if len(set(names.values())) == len(names):
            break
    return names


def draw_domain(axes: Axes, shape: Domain, filled: bool = True) -> None:
    """Its curves, with each region shaded by its conductivity. Holes are blanked even if it is not `filled`."""
    regions = shape.regions()
    styles = _styles(_conductivities(regions))
    if filled and not shape.is_bounded:
        axes.set_facecolor(shade(1))
        axes.margins(_EXTERIOR_MARGIN)
    for region in regions:
        if filled or region.inside is None:
            axes.fill(region.points.real, region.points.imag, linewidth=0, **styles[region.inside])
        width = _INTERFACE_LINE if _is_interface(region) else _BOUNDARY_LINE
        draw(axes, region.points, color="black", linewidth=width)


def write_conductivities(axes: Axes, shape: Domain) -> None:
    """That of each inclusion, at its highest point. Nested inclusions may share their centre, but not that."""
    regions = shape.regions()
    names = _names(_conductivities(regions))
    outline = np.concatenate([region.points for region in regions])
    extent = max(np.ptp(outline.real), np.ptp(outline.imag))
    for region in regions:
        if region.inside is None or region.outside is None:
            continue
        top = region.points[region.points.imag.argmax()]
        breadth = min(np.ptp(region.points.real), np.ptp(region.points.imag))
        would_be_hidden = breadth < _SMALL_INCLUSION * extent
        axes.annotate(
            names[region.inside],
            (top.real, top.imag),
            xytext=(0, _NUMBER_GAP if would_be_hidden else -_NUMBER_GAP),
            textcoords="offset points",
            horizontalalignment="center",
            verticalalignment="bottom" if would_be_hidden else "top",
            fontsize=LEGEND_SIZE,
            bbox=_NUMBER_BOX,
        )


def region_handles(shape: Domain) -> list[Patch]:
    """For a legend of the shades. A bounded domain of one conductivity needs none."""
    conductivities = _conductivities(shape.regions())
    styles = _styles(conductivities)
    handles = []
    if not shape.is_bounded:
        handles.append(Patch(facecolor=shade(1), edgecolor="black", label="exterior domain"))
        handles.append(Patch(facecolor=shade(None), edgecolor="black", label="obstacle"))
    if 1 < len(conductivities) <= _MOST_IN_LEGEND:
        for each, name in _names(conductivities).items():
            handles.append(Patch(label=f"conductivity {name}", linewidth=0, **styles[each]))
    return handles
