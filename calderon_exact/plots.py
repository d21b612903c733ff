"""Pictures. Each function returns a matplotlib Figure, which shows itself in a notebook, and saves it if given a path.

None of them touches pyplot or its backend.
"""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from .arithmetic.backends import DOUBLES, doubles
from .arithmetic.convert import log10
from .arithmetic.fourier import resize, synthesize
from .arithmetic.types import Array
from .domains.base import Domain
from .errors import InputError
from .files.atomic import PICTURES, FilePath, check_writable, replacing
from .files.read import load_table
from .files.table import require_square
from .forward.coefficients import coefficients
from .forward.dtn import dtn
from .forward.methods import numeric_domain
from .forward.steklov import Spectrum
from .inverse.curve import Reconstruction
from .inverse.distance import aligned, distance
from .inverse.reconstruct import reconstruct
from .verify.convergence import Convergence
from .verify.report import Report

__all__ = [
    "animation",
    "convergence",
    "eigenfunctions",
    "error_against_modes",
    "magnitudes",
    "report",
    "shapes",
    "velocity",
]

_BLUE, _RED, _GREY = "#1f77b4", "#d62728", "#b8b8b8"


class Picture(Figure):
    """A Figure that displays in a notebook without pyplot."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def panels(count: int = 1, columns: int = 5, size: tuple[float, float] = (4.4, 3.8)) -> tuple[Picture, list[Any]]:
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


def draw(axes: Any, points: Array, title: str | None = None, **style: Any) -> None:
    """A closed curve, to scale."""
    closed = np.append(points, points[0])
    axes.plot(closed.real, closed.imag, **style)
    axes.set_aspect("equal", adjustable="datalim")
    if title is not None:
        axes.set_title(title, fontsize=10, parse_math=False)


def _original(shape: Domain | str, curve: Reconstruction) -> Array:
    """The true boundary, moved onto the reconstruction."""
    shape = numeric_domain(shape)
    series = np.asarray(coefficients(shape, max(curve.modes, 200), digits="double"), dtype=complex)
    target = resize(DOUBLES, np.asarray(curve, dtype=complex), len(series) // 2)
    return synthesize(DOUBLES, aligned(DOUBLES, series, target), 1600)


def _expect(value: Any, kind: type, source: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"this plot takes a result of {source}, not a {type(value).__name__}")


def draw_comparison(axes: Any, curve: Reconstruction, original: Domain | str | None, title: str | None = None) -> None:
    """A reconstruction over its original."""
    if original is not None:
        draw(axes, _original(original, curve), color=_GREY, linewidth=4, label="original")
    verdict = "wrong solution" if curve.is_wrong_solution else "trusted" if curve.trusted else "not trusted"
    title = title or f"N = {curve.modes}, {verdict}, estimated error {float(curve.error):.1e}"
    colour = _RED if curve.is_wrong_solution else _BLUE
    draw(axes, curve.points(1600), title, color=colour, linewidth=1.2, label="reconstruction")


def shapes(curve: Reconstruction, original: Domain | str | None = None, *, path: FilePath | None = None) -> Figure:
    """The reconstruction γ(s), over the original if one is given, beside its velocity curve dγ/ds.

    >>> import calderon_exact as ce
    >>> len(shapes(ce.reconstruct(ce.dtn("kite", digits="double")), "kite", path="kite.png").axes)
    2
    """
    _expect(curve, Reconstruction, "ce.reconstruct")
    figure, (left, right) = panels(2)
    draw_comparison(left, curve, original)
    figure.legend(loc="outside lower left", ncols=2, frameon=False)
    _draw_velocity(right, curve)
    return finish(figure, path)


def _draw_velocity(axes: Any, curve: Reconstruction) -> None:
    draw(axes, np.exp(2j * np.pi * np.arange(400) / 400), color=_GREY, linewidth=3)
    draw(axes, curve.tangent(2000), f"velocity, turning number {curve.turning_number}", color="black", linewidth=0.9)


def velocity(curve: Reconstruction, *, path: FilePath | None = None) -> Figure:
    """The curve s ↦ dγ/ds over the unit circle. It doubles back where the curvature changes sign.

    >>> import calderon_exact as ce
    >>> velocity(ce.reconstruct(ce.dtn("example2", modes=20))).axes[0].get_title()
    'velocity, turning number 1'
    """
    _expect(curve, Reconstruction, "ce.reconstruct")
    figure, (axes,) = panels()
    _draw_velocity(axes, curve)
    return finish(figure, path)


def magnitudes(matrix: Any, *, path: FilePath | None = None) -> Figure:
    """|λ_mn| on a logarithmic scale, for a result, a path or an array in the order −N…N.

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
        axis.set_major_locator(MaxNLocator(integer=True))
    return finish(figure, path)


def _exponents(errors: Sequence[Any]) -> list[float]:
    """Errors are drawn by their logarithms, since they may lie below the range of doubles."""
    return [log10(error) if error else np.nan for error in errors]


def error_against_modes(
    shape: Domain | str,
    modes: Sequence[int] = (5, 10, 20, 40, 80),
    *,
    method: str = "direct",
    path: FilePath | None = None,
) -> Figure:
    """The true distance of the reconstruction from the shape, and its own estimate, for each cut N.

    >>> len(error_against_modes("example3", [4, 8]).axes[0].lines)
    2
    """
    shape = numeric_domain(shape)
    curves = [reconstruct(dtn(shape, count, digits="double"), method) for count in modes]
    figure, (axes,) = panels()
    axes.plot(modes, _exponents([curve.error for curve in curves]), "s--", color=_GREY, label="estimated")
    axes.plot(modes, _exponents([distance(curve, shape) for curve in curves]), "o-", label="true")
    axes.set(xlabel="modes N", ylabel="log10 of the error")
    axes.legend()
    return finish(figure, path)


def animation(curve: Reconstruction, path: FilePath, original: Domain | str | None = None) -> None:
    """A GIF of the iterates of "newton" or "descent" and their velocity curves; at most 40 of them.

    >>> import calderon_exact as ce
    >>> animation(ce.reconstruct(ce.dtn("example1"), "newton", start=[1]), "steps.gif")
    """
    from PIL import Image

    _expect(curve, Reconstruction, "ce.reconstruct")
    check_writable(path, (".gif",))
    count = len(curve.iterates)
    steps = range(count) if count <= 40 else sorted({*range(16), *np.geomspace(16, count - 1, 24).round().astype(int)})
    truth = None if original is None else _original(original, curve)
    size = float(curve.perimeter) / (2 * np.pi)
    figure, (left, right) = panels(2, size=(3.6, 3.6))
    canvas, frames = FigureCanvasAgg(figure), []
    reach = 1.15 * max(np.abs(curve.points()).max(), 0 if truth is None else np.abs(truth).max(), size)
    for step in steps:
        series = curve.iterates[step]
        tangent = synthesize(DOUBLES, series * 1j * np.arange(-curve.modes, curve.modes + 1) / size, 800)
        for axes in (left, right):
            axes.clear()
        if truth is not None:
            draw(left, truth, color=_GREY, linewidth=4)
        draw(left, synthesize(DOUBLES, series, 800), f"step {step}, residual {float(curve.residuals[step]):.1e}")
        draw(right, tangent, "velocity", color="black", linewidth=0.9)
        for axes, limit in ((left, reach), (right, 2)):
            axes.set(adjustable="box", xlim=(-limit, limit), ylim=(-limit, limit))
        canvas.draw()
        figure.set_layout_engine("none")
        frames.append(Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB"))
    with replacing(path) as stream:
        durations = [350] * (len(frames) - 1) + [1500]
        frames[0].save(stream, format="GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0)


def eigenfunctions(spectrum: Spectrum, *, path: FilePath | None = None) -> Figure:
    """The first twelve eigenfunctions after the constant, as colour along the boundary.

    >>> import calderon_exact as ce
    >>> len(eigenfunctions(ce.steklov("kite", count=4, digits="double")).axes)
    3
    """
    _expect(spectrum, Spectrum, "ce.steklov")
    points, functions = spectrum.domain.points(1200), spectrum.eigenfunctions(1200)
    shown = range(min(1, len(spectrum) - 1), min(len(spectrum), 13))
    figure, grid = panels(len(shown), 4, (2.8, 2.6))
    for k, axes in zip(shown, grid):
        top = np.abs(functions[k]).max()
        axes.scatter(points.real, points.imag, c=functions[k], s=14, cmap="coolwarm", vmin=-top, vmax=top)
        axes.set_title(f"σ{k} = {float(spectrum[k]):.5g}", fontsize=10)
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
    return finish(figure, path)


def report(result: Report, *, path: FilePath | None = None) -> Figure:
    """A check's error by mode against its tolerance; without a domain, the shape that the matrix implies.

    >>> import calderon_exact as ce
    >>> report(ce.check(np.diag([2.1, 1, 0, 1, 2.1]), "disk")).axes[0].get_title()
    'fail: error 1.0e-01'
    """
    _expect(result, Report, "ce.check")
    if result.shape is not None:
        return shapes(result.shape, path=path)
    figure, (axes,) = panels()
    if result.mode_errors:
        axes.plot(_exponents([max(e, result.reference_error) for e in result.mode_errors]), "o-", label="error")
        axes.set_xlabel(result.unit)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        axes.plot(
            list(result.identities), _exponents([miss for miss, _ in result.identities.values()]), "o", label="miss"
        )
        axes.tick_params(axis="x", labelrotation=60)
    axes.axhline(log10(result.tol), color=_RED, linestyle="--", label="tolerance")
    if result.reference_error:
        axes.axhline(log10(result.reference_error), color=_GREY, label="reference's error")
    axes.set(ylabel="log10 of the error", title=f"{result.verdict}: error {float(result.error):.1e}")
    axes.legend()
    return finish(figure, path)


def convergence(study: Convergence, *, path: FilePath | None = None) -> Figure:
    """The errors against the resolution, on axes that make the observed law a straight line.

    >>> import calderon_exact as ce
    >>> convergence(ce.convergence([0.4, 0.1], [16, 32])).axes[0].get_title()
    'order 2.00'
    """
    _expect(study, Convergence, "ce.convergence")
    figure, (axes,) = panels()
    axes.plot(study.resolutions, _exponents(study.errors), "o-")
    axes.set(xscale="linear" if study.kind == "geometric" else "log", xlabel="resolution n", title=study.headline())
    axes.set_xticks(study.resolutions, [f"{n:g}" for n in study.resolutions])
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_ylabel("log10 of the error")
    return finish(figure, path)
