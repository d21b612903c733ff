"""The picture of a matrix."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..arithmetic.backends import doubles
from ..arithmetic.decimals import show_error
from ..arithmetic.types import Array
from ..files.atomic import FilePath
from ..files.read import load_table
from ..files.table import Table, require_square
from .canvas import caption, finish, panels

_NARROWEST_RANGE = 10  # the largest modulus on the scale over the smallest: a decade, so that it has a labelled tick
_SMALLEST_MODULUS = 1e-300  # the picture is made in doubles, which end a little below it
_ROUNDING_OF_DOUBLES = float(np.finfo(float).eps)
_MODE_TICKS = 5  # at most, so that modes of four digits do not run together


def magnitudes(matrix: object, *, path: FilePath | None = None) -> Figure:
    """Draw |λ_mn| on a logarithmic scale of colours.

    Entries that the matrix's error cannot tell from 0 are blank. A plain array states no error, so only its entries
    below the rounding of the largest are blank. The caption says which holds.

    Parameters
    ----------
    matrix : array, path, or one of our results
        Square, with the modes in the order −N…N. An exact matrix serves too.
    path : path, optional
        Where to save the picture.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the matrix is not square and finite, or the path cannot be written.

    Examples
    --------
    >>> import calderon_exact as ce, numpy as np
    >>> ce.plots.magnitudes(np.diag([1, 0, 1])).axes[0].get_xlim()
    (np.float64(-1.5), np.float64(1.5))
    """
    table = load_table(matrix)
    require_square(table.values)
    moduli = np.abs(doubles(table.values))
    threshold, meaning = _blank_up_to(table, moduli.max())
    visible = np.ma.masked_less_equal(moduli, threshold)

    edge = len(moduli) / 2
    figure, (axes,) = panels()
    image = axes.imshow(visible, norm=_colour_scale(visible.compressed()), extent=(-edge, edge, edge, -edge))
    figure.colorbar(image, label="modulus")
    axes.set(xlabel="input mode n", ylabel="output mode m")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(_MODE_TICKS, integer=True, min_n_ticks=1))
    caption(figure, [meaning])
    return finish(figure, path)


def _blank_up_to(table: Table, largest: float) -> tuple[float, str]:
    """The largest modulus that is left blank, and a sentence that says so."""
    if table.accuracy is None:
        rounding = _ROUNDING_OF_DOUBLES if table.digits == "double" else 10.0**-table.digits
        threshold = max(rounding * largest, _SMALLEST_MODULUS)
        warning = "The matrix states no error, so entries in colour may be noise too."
        return threshold, f"Blank: below the rounding, {show_error(threshold)}. {warning}"
    error = table.accuracy.error
    if error < _SMALLEST_MODULUS:
        return _SMALLEST_MODULUS, f"Blank: 0, or below {_SMALLEST_MODULUS:g}."
    return float(error), f"Blank: 0 within the matrix's error, {show_error(error)}."


def _colour_scale(moduli: Array) -> LogNorm:
    """It spans all of these, which are positive. There may be none."""
    top = moduli.max() if moduli.size else 1
    return LogNorm(moduli.min(initial=top / _NARROWEST_RANGE), top)
