"""Errors on a logarithmic axis. They are drawn by their logarithms, since they may lie below the range of doubles."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..arithmetic.convert import log10
from ..arithmetic.types import Error

_LEAST_DECADES = 1  # that the axis spans, so that errors which hardly change look level


def plot_errors(axes: Axes, x: Sequence[float], errors: Sequence[Error], line: str, **style: Any) -> None:
    """An error of 0 has no logarithm, and is marked at the foot of the axes. `line` is a format of matplotlib's."""
    exponents = [log10(error) if error else np.nan for error in errors]
    (drawn,) = axes.plot(x, exponents, line, **style)
    zeros = [place for place, error in zip(x, errors) if not error]
    mark_at_foot(axes, zeros, "exactly 0", drawn.get_color())


def mark_at_foot(axes: Axes, x: Sequence[float], label: str, colour: Any) -> None:
    """Triangles that point to values below the axes."""
    if x:
        foot = np.zeros(len(x))
        axes.plot(x, foot, "v", color=colour, label=label, transform=axes.get_xaxis_transform(), clip_on=False)


def label_error_axis(axes: Axes) -> None:
    """Use it once all is drawn, as it also fixes the range."""
    axes.set_ylabel("log10 of the error")
    low, high = axes.get_ylim()
    padding = max(_LEAST_DECADES - (high - low), 0) / 2
    axes.set_ylim(low - padding, high + padding)
