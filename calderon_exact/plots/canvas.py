"""Figures, axes and closed curves, for all the pictures."""

import io
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..arithmetic.convert import log10
from ..arithmetic.types import Array, Error
from ..errors import InputError
from ..files.atomic import PICTURES, FilePath, check_writable, replacing

BLUE = "#1f77b4"
RED = "#d62728"
GREY = "#b8b8b8"
TITLE_SIZE = 10  # in points
LEGEND_SIZE = 8

_PANEL_INCHES = (4.4, 3.8)  # two panels side by side fit the width of a notebook
_DOTS_PER_INCH = 110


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


def draw(axes: Axes, points: Array, title: str | None = None, **style: Any) -> None:
    """A closed curve, to scale. `style` goes to matplotlib's `plot`."""
    closed = np.append(points, points[0])
    axes.plot(closed.real, closed.imag, **style)
    axes.set_aspect("equal", adjustable="datalim")
    if title is not None:
        axes.set_title(title, fontsize=TITLE_SIZE, parse_math=False)


def expect(value: object, kind: type | tuple[type, ...], source: str) -> None:
    """Refuse a value of another kind, and name the `source` of the right one."""
    if not isinstance(value, kind):
        raise InputError(f"this plot takes a result of {source}, not a {type(value).__name__}")


def exponents(errors: Sequence[Error]) -> list[float]:
    """Errors are drawn by their logarithms, since they may lie below the range of doubles."""
    return [log10(error) if error else np.nan for error in errors]
