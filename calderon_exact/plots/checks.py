"""Pictures of matrices and of what a check found. The constants here affect only the looks."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from ..arithmetic.backends import doubles
from ..arithmetic.convert import log10
from ..arithmetic.types import Array
from ..files.atomic import FilePath
from ..files.read import load_table
from ..files.table import require_square
from ..verify.convergence import Convergence
from ..verify.report import ModeReport, Report, SolutionReport
from .canvas import GREY, RED, expect, exponents, finish, panels
from .curves import shapes
from .fields import draw_domain

# The ratio of the largest modulus to the smallest on a scale of colours.
_WIDEST_RANGE = 1e16  # beyond it lies the rounding of doubles
_NARROWEST_RANGE = 10
_MODE_TICKS = 5

# The areas of the dots of one solution, in points squared. They shrink with their number, so as not to overlap.
_ALL_DOTS = 4000
_SMALLEST_DOT = 2
_LARGEST_DOT = 25
_RING_DIAMETER = 12  # in points
_DOTS_LAYER = 3  # above matplotlib's lines, which have 2

_FAR_BELOW_THE_OTHERS = 10  # mode 0 is left out if its error is this many times smaller than the rest
_FAR_BELOW_THE_ERRORS = 1000  # and so is the line of the reference's error
_LABEL_ANGLE = 60  # degrees, so that the names of the identities do not overlap


def magnitudes(matrix: object, *, path: FilePath | None = None) -> Figure:
    """Draw |λ_mn| on a logarithmic scale of colours.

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
    values = load_table(matrix).values
    require_square(values)
    moduli = np.abs(doubles(values))
    edge = len(values) / 2
    figure, (axes,) = panels()
    image = axes.imshow(moduli, norm=_colour_scale(moduli), extent=(-edge, edge, edge, -edge))
    figure.colorbar(image, label="modulus (white is 0)")
    axes.set(xlabel="input mode n", ylabel="output mode m")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(_MODE_TICKS, integer=True))
    return finish(figure, path)


def _colour_scale(moduli: Array) -> LogNorm:
    top = moduli.max() or 1
    smallest = moduli[moduli > 0].min(initial=top)
    bottom = np.clip(smallest, top / _WIDEST_RANGE, top / _NARROWEST_RANGE)
    return LogNorm(bottom, top)


def report(result: Report, *, path: FilePath | None = None) -> Figure:
    """Draw the errors that a check found, by mode or at each point of a solution.

    For a check without a domain it draws the implied shape, or if there is none the residual of each identity.

    Parameters
    ----------
    result : Report
        Of `check` or `check_solution`.
    path : path, optional
        Where to save the picture.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If `result` is no report, or the path cannot be written.

    Examples
    --------
    >>> import calderon_exact as ce, numpy as np
    >>> ce.plots.report(ce.check(np.diag([2.1, 1, 0, 1, 2.1]), "disk")).axes[0].get_title()
    'fail: error 1.0e-01'
    """
    expect(result, Report, "ce.check")
    if result.shape is not None:
        return shapes(result.shape, path=path)
    figure, (axes,) = panels()
    if isinstance(result, SolutionReport):
        _draw_errors_at_points(figure, axes, result)
    elif isinstance(result, ModeReport):
        _draw_errors_by_mode(axes, result)
    else:
        _draw_identities(axes, result)
    return finish(figure, path)


def _title(result: Report) -> str:
    return f"{result.verdict}: error {float(result.error):.1e}"


def _draw_errors_at_points(figure: Figure, axes: Axes, result: SolutionReport) -> None:
    draw_domain(axes, result.domain)
    points = result.points
    area = np.clip(_ALL_DOTS / len(points), _SMALLEST_DOT, _LARGEST_DOT)
    dots = axes.scatter(points.real, points.imag, c=result.point_errors, s=area, zorder=_DOTS_LAYER)
    figure.colorbar(dots, label="error")
    worst, _, _ = result.worst
    axes.plot(
        worst.real, worst.imag, "o", color=RED, fillstyle="none", markersize=_RING_DIAMETER, zorder=_DOTS_LAYER + 1
    )
    axes.set_title(f"{_title(result)}, at the ring")


def _draw_errors_by_mode(axes: Axes, result: ModeReport) -> None:
    errors = [max(error, result.reference_error) for error in result.mode_errors]
    # Constants are often exact, and their error would flatten the rest of the picture.
    first = 1 if errors[0] < min(errors[1:]) / _FAR_BELOW_THE_OTHERS else 0
    axes.plot(range(first, len(errors)), exponents(errors[first:]), "o-", label="error")
    axes.set_xlabel(result.unit)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    _draw_tolerance(axes, result)
    if result.reference_error > min(result.mode_errors[1:]) / _FAR_BELOW_THE_ERRORS:
        axes.axhline(log10(result.reference_error), color=GREY, label="reference's error")
    axes.legend()


def _draw_identities(axes: Axes, result: Report) -> None:
    residuals = [residual for residual, _ in result.identities.values()]
    axes.plot(list(result.identities), exponents(residuals), "o", label="residual")
    axes.tick_params(axis="x", labelrotation=_LABEL_ANGLE)
    _draw_tolerance(axes, result)
    axes.legend()


def _draw_tolerance(axes: Axes, result: Report) -> None:
    """Its line, with the title and the label of the errors."""
    axes.axhline(log10(result.tol), color=RED, linestyle="--", label="tolerance")
    axes.set(ylabel="log10 of the error", title=_title(result))


def convergence(study: Convergence, *, path: FilePath | None = None) -> Figure:
    """Draw the errors against the resolution, on axes that make the observed law a straight line.

    Parameters
    ----------
    study : Convergence
        The result of `ce.convergence`.
    path : path, optional
        Where to save the picture.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If `study` is something else, or the path cannot be written.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> ce.plots.convergence(ce.convergence([0.4, 0.1], [16, 32])).axes[0].get_title()
    'order 2.00'
    """
    expect(study, Convergence, "ce.convergence")
    figure, (axes,) = panels()
    axes.plot(study.resolutions, exponents(study.errors), "o-")
    axes.set_xscale("linear" if study.kind == "geometric" else "log")
    axes.set(xlabel="resolution n", ylabel="log10 of the error", title=study.headline())
    axes.set_xticks(study.resolutions, [f"{n:g}" for n in study.resolutions])
    axes.xaxis.set_minor_formatter(NullFormatter())
    return finish(figure, path)
