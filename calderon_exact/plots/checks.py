"""Pictures of matrices and of what a check found."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from ..arithmetic.backends import doubles
from ..arithmetic.convert import log10
from ..arithmetic.types import Given
from ..files.atomic import FilePath
from ..files.read import load_table
from ..files.table import require_square
from ..verify.convergence import Convergence
from ..verify.report import Report
from .canvas import GREY, RED, expect, exponents, finish, panels
from .curves import shapes
from .fields import draw_domain


def magnitudes(matrix: Given, *, path: FilePath | None = None) -> Figure:
    """|λ_mn| on a logarithmic scale, for a result, an exact matrix, a path or an array in the order −N…N.

    >>> magnitudes(np.diag([1, 0, 1])).axes[0].get_xlim()
    (np.float64(-1.5), np.float64(1.5))
    """
    values = load_table(matrix).values
    require_square(values)
    sizes, edge = np.abs(doubles(values)), len(values) / 2
    top = sizes.max() or 1
    figure, (axes,) = panels()
    norm = LogNorm(min(max(sizes[sizes > 0].min(initial=top), 1e-16 * top), top / 10), top)
    figure.colorbar(axes.imshow(sizes, norm=norm, extent=(-edge, edge, edge, -edge)), label="modulus (white is 0)")
    axes.set(xlabel="input mode n", ylabel="output mode m")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True))
    return finish(figure, path)


def report(result: Report, *, path: FilePath | None = None) -> Figure:
    """A check's error by mode or at each point of a solution; without a domain, the implied shape.

    >>> import calderon_exact as ce
    >>> report(ce.check(np.diag([2.1, 1, 0, 1, 2.1]), "disk")).axes[0].get_title()
    'fail: error 1.0e-01'
    """
    expect(result, Report, "ce.check")
    if result.shape is not None:
        return shapes(result.shape, path=path)
    figure, (axes,) = panels()
    if result.domain is not None and result.points is not None and result.point_errors is not None and result.worst:
        draw_domain(axes, result.domain)
        size = np.clip(4000 / len(result.points), 2, 25)
        figure.colorbar(
            axes.scatter(result.points.real, result.points.imag, c=result.point_errors, s=size, zorder=3), label="error"
        )
        axes.plot(result.worst[0].real, result.worst[0].imag, "o", color=RED, fillstyle="none", markersize=12, zorder=4)
        axes.set_title(f"{result.verdict}: error {float(result.error):.1e}, at the ring")
        return finish(figure, path)
    if result.mode_errors:
        errors = [max(error, result.reference_error) for error in result.mode_errors]
        first = int(
            len(errors) > 1 and errors[0] < min(errors[1:]) / 10
        )  # constants are often exact, which would flatten the rest
        axes.plot(range(first, len(errors)), exponents(errors[first:]), "o-", label="error")
        axes.set_xlabel(result.unit)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        axes.plot(
            list(result.identities), exponents([miss for miss, _ in result.identities.values()]), "o", label="miss"
        )
        axes.tick_params(axis="x", labelrotation=60)
    axes.axhline(log10(result.tol), color=RED, linestyle="--", label="tolerance")
    if result.reference_error > min(result.mode_errors[1:] or [0]) / 1000:
        axes.axhline(log10(result.reference_error), color=GREY, label="reference's error")
    axes.set(ylabel="log10 of the error", title=f"{result.verdict}: error {float(result.error):.1e}")
    axes.legend()
    return finish(figure, path)


def convergence(study: Convergence, *, path: FilePath | None = None) -> Figure:
    """The errors against the resolution, on axes that make the observed law a straight line.

    >>> import calderon_exact as ce
    >>> convergence(ce.convergence([0.4, 0.1], [16, 32])).axes[0].get_title()
    'order 2.00'
    """
    expect(study, Convergence, "ce.convergence")
    figure, (axes,) = panels()
    axes.plot(study.resolutions, exponents(study.errors), "o-")
    axes.set(xscale="linear" if study.kind == "geometric" else "log", xlabel="resolution n", title=study.headline())
    axes.set_xticks(study.resolutions, [f"{n:g}" for n in study.resolutions])
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_ylabel("log10 of the error")
    return finish(figure, path)
