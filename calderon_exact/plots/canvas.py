"""Figures, captions, legends and closed curves, for all the pictures."""

import io
import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..arithmetic.types import Array
from ..errors import InputError
from ..files.atomic import PICTURES, FilePath, check_writable, replacing

BLUE = "#1f77b4"
RED = "#d62728"
GREY = "#b8b8b8"
TITLE_SIZE = 10  # in points
LEGEND_SIZE = 8

_PANEL_INCHES = (4.4, 3.8)  # two panels side by side fit the width of a notebook
_DOTS_PER_INCH = 110
_TICK_INTERVALS = 5  # at most, on a picture to scale: with more, labels such as −0.75 run together

_CAPTION_SIZE = 8  # in points
_CAPTION_LEFT = 0.015  # of the figure's width: about the margin of the axes' labels
_LETTERS_PER_INCH = 14  # at that size. Digits have 14.1, and prose has about 17.
_MOST_LINES = 6  # of one paragraph, so that a polygon's list of vertices does not fill the figure
_LINE_INCHES = 0.14  # the height of a line of the caption
_LEGEND_ROW_INCHES = 0.18  # and that of a row of a legend

START_DOT: dict[str, Any] = {"marker": "o", "color": "black", "markersize": 4, "linestyle": "none"}


class Picture(Figure):
    """A Figure that displays in a notebook without pyplot."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def panels(count: int = 1, columns: int = 5, size: tuple[float, float] = _PANEL_INCHES) -> tuple[Picture, list[Axes]]:
    """A figure and `count` axes."""
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    width, height = size
    figure = Picture(figsize=(width * columns, height * rows), dpi=_DOTS_PER_INCH, layout="constrained")
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def finish(figure: Figure, path: FilePath | None) -> Figure:
    """Save atomically, if there is a path."""
    if path is not None:
        suffix = check_writable(path, PICTURES)
        with replacing(path) as stream:
            figure.savefig(stream, format=suffix[1:])
    return figure


def caption(figure: Figure, paragraphs: Sequence[str]) -> None:
    """Plain text above the panels, wrapped. The figure grows to hold it. Empty paragraphs are left out."""
    width = int(figure.get_figwidth() * _LETTERS_PER_INCH)
    wrapper = textwrap.TextWrapper(width, subsequent_indent="  ", max_lines=_MOST_LINES, placeholder=" …")
    lines = [line for paragraph in paragraphs for line in wrapper.wrap(paragraph)]
    if lines:
        figure.set_figheight(figure.get_figheight() + _LINE_INCHES * len(lines))
        text = "\n".join(lines)
        figure.suptitle(text, x=_CAPTION_LEFT, horizontalalignment="left", fontsize=_CAPTION_SIZE, parse_math=False)


def legend_below(figure: Figure, handles: Sequence[Artist]) -> None:
    """Under the panels, where it hides nothing, in as few rows as fit the width. The figure grows to hold it."""
    for rows in range(1, len(handles) + 1):
        columns = math.ceil(len(handles) / rows)
        legend = figure.legend(
            handles=handles, loc="outside lower center", ncols=columns, frameon=False, fontsize=LEGEND_SIZE
        )
        if columns == 1 or legend.get_window_extent().width <= figure.bbox.width:
            figure.set_figheight(figure.get_figheight() + _LEGEND_ROW_INCHES * rows)
            return
        legend.remove()


def draw(axes: Axes, points: Array, title: str | None = None, **style: Any) -> None:
    """A closed curve, to scale. `style` goes to matplotlib's `plot`."""
    closed = np.append(points, points[0])
    axes.plot(closed.real, closed.imag, **style)
    axes.set_aspect("equal", adjustable="datalim")
    axes.locator_params(nbins=_TICK_INTERVALS)
    if title is not None:
        axes.set_title(title, fontsize=TITLE_SIZE, parse_math=False)


def expect(value: object, kind: type | tuple[type, ...], source: str) -> None:
    """Refuse a value of another kind, and name the `source` of the right one."""
    if not isinstance(value, kind):
        raise InputError(f"this plot takes a result of {source}, not a {type(value).__name__}")
