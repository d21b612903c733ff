"""Pictures of what a check found. The constants here affect only the looks."""

import mpmath
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from ..arithmetic.convert import log10
from ..arithmetic.decimals import show_error
from ..files.atomic import FilePath
from ..verify.convergence import Convergence
from ..verify.report import ModeReport, Report, SolutionReport, Verdict
from .canvas import BLUE, GREY, RED, TITLE_SIZE, caption, expect, finish, legend_below, panels
from .curves import shapes
from .error_axes import label_error_axis, mark_at_foot, plot_errors
from .regions import draw_domain, region_handles

_PANEL_INCHES = (5.6, 3.8)  # wider than other panels, for the caption
_VERDICT_COLOURS: dict[Verdict, str] = {"pass": "#1a7f37", "fail": RED, "undecided": "#9a6700"}

# The areas of the dots of one solution, in points squared. They shrink with their number, so as not to overlap.
_ALL_DOTS = 4000
_SMALLEST_DOT = 2
_LARGEST_DOT = 25
_RING_DIAMETER = 12  # in points
_DOTS_LAYER = 3  # above matplotlib's lines, which have 2

_FAR_BELOW_THE_OTHERS = 10  # mode 0 is off the axis if its error is this many times smaller than the rest
_FAR_BELOW_THE_ERRORS = 1000  # and so is the line of the reference's error
_LABEL_ANGLE = 25  # degrees, so that the names of the identities do not overlap
_TICK_GAP = 0.09  # of the axis: the least between two labelled resolutions, which holds five digits


def report(result: Report, *, path: FilePath | None = None) -> Figure:
    """Draw the errors that a check found, by mode or at each point of a solution.

    For a check without a domain it draws the implied shape, or if there is none the residual of each identity.
    The caption has the verdict, any causes, and the report's notes.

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
    figure = _errors_figure(result) if result.shape is None else shapes(result.shape)
    caption(figure, _findings(result))
    return finish(figure, path)


def _findings(result: Report) -> list[str]:
    """The paragraphs of the caption, in the words of the printed report."""
    lines = [
        f"{result.verdict.upper()}: {result.subject}",
        f"error {show_error(result.error)} against the tolerance {mpmath.nstr(result.tol, 3)}",
    ]
    if result.reference_error:
        lines.append(f"the reference's own error is {show_error(result.reference_error)}")
    lines += [f"{name}: {verdict}" for name, (_, verdict) in result.identities.items() if verdict != "pass"]
    lines += [f"cause ({cause}): {sentence}" for cause, sentence in result.explanations.items()]
    if result.corrected_error is not None:
        lines.append(f"with that corrected, the error is {show_error(result.corrected_error)}")
    if result.shape is not None:
        lines.append(f"implied shape: {result.shape.summary()}")
    if result.taken:
        lines.append(f"took {result.taken}")
    return lines + [f"note: {note}" for note in result.notes]


def _errors_figure(result: Report) -> Figure:
    figure, (axes,) = panels(size=_PANEL_INCHES)
    title = f"{result.verdict}: error {show_error(result.error)}"
    if isinstance(result, SolutionReport):
        _draw_errors_at_points(figure, axes, result)
        legend_below(figure, region_handles(result.domain))
        title += ", at the circled point"
    else:
        if isinstance(result, ModeReport):
            _draw_errors_by_mode(axes, result)
        else:
            _draw_identities(axes, result)
        axes.axhline(log10(result.tol), color=RED, linestyle="--", label="tolerance")
        label_error_axis(axes)
        handles, _ = axes.get_legend_handles_labels()
        legend_below(figure, handles)
    axes.set_title(title, color=_VERDICT_COLOURS[result.verdict])
    return figure


def _draw_errors_at_points(figure: Figure, axes: Axes, result: SolutionReport) -> None:
    draw_domain(axes, result.domain)
    rising = np.argsort(result.point_errors)  # so that no dot hides a worse one
    points = result.points[rising]
    errors = result.point_errors[rising]
    area = np.clip(_ALL_DOTS / len(points), _SMALLEST_DOT, _LARGEST_DOT)
    # The scale reaches the reference's error, so that noise below that does not look like a pattern.
    top = max(errors.max(), float(result.reference_error)) or 1
    dots = axes.scatter(points.real, points.imag, c=errors, s=area, vmin=0, vmax=top, zorder=_DOTS_LAYER)
    bar = figure.colorbar(dots, label="error")
    if result.tol < top:
        bar.ax.axhline(float(result.tol), color=RED, linestyle="--", clip_on=False)
        bar.set_label("error (dashed: the tolerance)")
    worst, _, _ = result.worst
    axes.plot(
        worst.real, worst.imag, "o", color=RED, fillstyle="none", markersize=_RING_DIAMETER, zorder=_DOTS_LAYER + 1
    )


def _draw_errors_by_mode(axes: Axes, result: ModeReport) -> None:
    floor = result.reference_error
    errors = [max(error, floor) for error in result.mode_errors]
    # Constants are often exact, and their error would flatten the rest of the picture.
    first = 1 if errors[0] < min(errors[1:], default=0) / _FAR_BELOW_THE_OTHERS else 0
    modes = range(first, len(errors))
    plot_errors(axes, modes, errors[first:], "o-", color=BLUE, label="error")
    mark_at_foot(axes, range(first), "below the axis", BLUE)

    unresolved = [k for k in modes if result.mode_errors[k] < floor]
    if unresolved:
        heights = [log10(floor)] * len(unresolved)
        axes.plot(unresolved, heights, "o", color=BLUE, markerfacecolor="white", label="at most this")
    if floor > min(errors[first:]) / _FAR_BELOW_THE_ERRORS:
        axes.axhline(log10(floor), color=GREY, label="reference's error", zorder=1)
    axes.set_xlabel(result.unit)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _draw_identities(axes: Axes, result: Report) -> None:
    residuals = [residual for residual, _ in result.identities.values()]
    places = range(len(residuals))
    plot_errors(axes, places, residuals, "o", label="residual")
    axes.set_xticks(places, list(result.identities), rotation=_LABEL_ANGLE, horizontalalignment="right")


def convergence(study: Convergence, *, path: FilePath | None = None) -> Figure:
    """Draw the errors against the resolution, on axes that make the observed law a straight line.

    The title is the finding. The caption says what limits the order, and what was taken for the resolution.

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
    figure, (axes,) = panels(size=_PANEL_INCHES)
    is_geometric = study.kind == "geometric"
    axes.set_xscale("linear" if is_geometric else "log")
    plot_errors(axes, study.resolutions, study.errors, "o-")
    label_error_axis(axes)
    axes.set_xlabel("resolution n" if is_geometric else "resolution n, on a logarithmic scale")
    labelled = _labelled_resolutions(study.resolutions, is_geometric)
    axes.set_xticks(labelled, [f"{n:g}" for n in labelled])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_title(study.headline(), fontsize=TITLE_SIZE, wrap=True)
    handles, _ = axes.get_legend_handles_labels()
    legend_below(figure, handles)
    caption(figure, [study.remark, study.assumed])
    return finish(figure, path)


def _labelled_resolutions(resolutions: list[float], is_linear: bool) -> list[float]:
    """The first, and each later one that has room for its label."""
    positions = np.array(resolutions) if is_linear else np.log(resolutions)
    least_gap = _TICK_GAP * np.ptp(positions)
    kept = [0]
    for k, position in enumerate(positions):
        if position - positions[kept[-1]] >= least_gap:
            kept.append(k)
    return [resolutions[k] for k in kept]
