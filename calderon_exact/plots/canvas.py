"""Figures, axes and closed curves, for all the pictures."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..arithmetic.convert import log10
from ..arithmetic.types import Array, Error, Given
from ..errors import InputError
from ..files.atomic import PICTURES, FilePath, check_writable, replacing

BLUE, RED, GREY = "#1f77b4", "#d62728", "#b8b8b8"


class Picture(Figure):
    """A Figure that displays in a notebook without pyplot."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def panels(count: int = 1, columns: int = 5, size: tuple[float, float] = (4.4, 3.8)) -> tuple[Picture, list[Axes]]:
    """A figure and `count` axes."""
    columns = min(count, columns)
    rows = -(-count // columns)
    figure = Picture(figsize=(size[0] * columns, size[1] * rows), dpi=110, layout="constrained")
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def finish(figure: Figure, path: FilePath | None) -> Figure:
    """Save atomically, if there is a path."""
    if path is not None:
        suffix = check_writable(path, PICTURES)
        with replacing(path) as stream:
            figure.savefig(stream, format=suffix[1:])
    return figure


def draw(axes: Axes, points: Array, title: str | None = None, **style: Given) -> None:
    """A closed curve, to scale."""
    closed = np.append(points, points[0])
    axes.plot(closed.real, closed.imag, **style)
    axes.set_aspect("equal", adjustable="datalim")
    if title is not None:
        axes.set_title(title, fontsize=10, parse_math=False)


def expect(value: object, kind: type | tuple[type, ...], source: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"this plot takes a result of {source}, not a {type(value).__name__}")


def exponents(errors: Sequence[Error]) -> list[float]:
    """Errors are drawn by their logarithms, since they may lie below the range of doubles."""
    return [log10(error) if error else np.nan for error in errors]
