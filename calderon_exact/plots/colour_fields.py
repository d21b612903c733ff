"""A real function in colour, without its rounding noise."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..arithmetic.types import Array

_LEVELS = 24  # enough to look smooth, and few enough that the level lines show
_CONSTANT_BAND = 0.5  # half the height of a constant's one band of colour, relative to the constant


def constant_within(values: Array, error: float) -> float | None:
    """The constant from which the error cannot tell the values, if there is one. NaN is no value."""
    low = float(np.nanmin(values))
    high = float(np.nanmax(values))
    if high - low > 2 * error:
        return None
    middle = (low + high) / 2
    return middle if abs(middle) > error else 0.0


def draw_in_colour(figure: Figure, axes: Axes, points: Array, values: Array, error: float, colours: str) -> None:
    """On a mesh of complex points, with a colour bar. It is blank where the values are NaN."""
    axes.use_sticky_edges = False  # or the frame would hide half of the boundary's line
    constant = constant_within(values, error)
    if constant is None:
        figure.colorbar(axes.contourf(points.real, points.imag, values, _LEVELS, cmap=colours))
        return
    half_band = _CONSTANT_BAND * (abs(constant) or 1)
    level_values = np.where(np.isnan(values), np.nan, constant)
    levels = [constant - half_band, constant + half_band]
    band = axes.contourf(points.real, points.imag, level_values, levels, cmap=colours)
    bar = figure.colorbar(band, label="constant, within its error")
    bar.set_ticks([constant], labels=[f"{constant:g}"])
