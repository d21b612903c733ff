"""Pictures of reconstructions and of wrong solutions."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..arithmetic import fourier
from ..arithmetic.backends import BALLS, DOUBLES, doubles
from ..arithmetic.convert import elementwise
from ..arithmetic.fourier import synthesize
from ..arithmetic.precision import precision
from ..arithmetic.types import Array
from ..domains.base import Domain
from ..exact.wrong import WrongSolution
from ..expressions.enclosures import compile_expression, require_numbers
from ..expressions.numbers import Z
from ..files.atomic import FilePath, check_writable, replacing
from ..forward.coefficients import coefficients
from ..forward.dtn import dtn
from ..forward.methods import numeric_domain
from ..inverse.curve import Reconstruction
from ..inverse.distance import aligned, distance
from ..inverse.reconstruct import reconstruct
from .canvas import BLUE, GREY, RED, draw, expect, exponents, finish, panels


class _Sampled:
    """An exact wrong solution, with the methods that a picture needs of a reconstruction."""

    def __init__(self, solution: WrongSolution) -> None:
        require_numbers(solution.map.free_symbols - {Z})
        with precision(64):
            function = compile_expression(solution.map)
            values = elementwise(lambda z: function({"z": z}), fourier.roots_of_unity(BALLS, 4096, 4096))
        self.series, self.turning_number = fourier.analyze(DOUBLES, doubles(values)), solution.turning_number

    def points(self, count: int) -> Array:
        return synthesize(DOUBLES, self.series, count)

    def tangent(self, count: int) -> Array:
        return np.sign(synthesize(DOUBLES, fourier.derivative(DOUBLES, self.series), count))


def _drawable(curve: Reconstruction | WrongSolution) -> Reconstruction | _Sampled:
    expect(curve, (Reconstruction, WrongSolution), "ce.reconstruct, or a wrong solution of ce.exact")
    return _Sampled(curve) if isinstance(curve, WrongSolution) else curve


def _original(shape: Domain | str, curve: Reconstruction | _Sampled) -> Array:
    """The true boundary, moved onto the curve."""
    series = np.asarray(coefficients(numeric_domain(shape), 400, digits="double"), dtype=complex)
    return synthesize(DOUBLES, aligned(DOUBLES, series, fourier.analyze(DOUBLES, curve.points(1600), 400)), 1600)


def draw_comparison(
    axes: Axes, curve: Reconstruction | _Sampled, original: Domain | str | None, title: str | None = None
) -> None:
    """A curve over its original."""
    if original is not None:
        draw(axes, _original(original, curve), color=GREY, linewidth=4, label="original")
    is_wrong, label = curve.turning_number != 1, "reconstruction" if isinstance(curve, Reconstruction) else "solution"
    if title is None and isinstance(curve, Reconstruction):
        verdict = "wrong solution" if is_wrong else "trusted" if curve.trusted else "not trusted"
        title = f"N = {curve.modes}, {verdict}, estimated error {float(curve.error):.1e}"
    title = title or ("wrong solution" if is_wrong else "true solution")
    draw(axes, curve.points(1600), title, color=RED if is_wrong else BLUE, linewidth=1.2, label=label)


def shapes(
    curve: Reconstruction | WrongSolution, original: Domain | str | None = None, *, path: FilePath | None = None
) -> Figure:
    """A reconstruction or a wrong solution γ(s), over the original if one is given, beside its velocity curve dγ/ds.

    >>> import calderon_exact as ce
    >>> len(shapes(ce.reconstruct(ce.dtn("kite", digits="double")), "kite", path="kite.png").axes)
    2
    """
    drawn = _drawable(curve)
    figure, (left, right) = panels(2)
    draw_comparison(left, drawn, original)
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower left", ncols=2, frameon=False)
    _draw_velocity(right, drawn.tangent(2000), drawn.turning_number)
    return finish(figure, path)


def _draw_velocity(axes: Axes, tangent: Array, turns: int | None = None) -> None:
    """A velocity that goes round several times would hide itself, so it is drawn as a spiral."""
    draw(axes, np.exp(2j * np.pi * np.arange(400) / 400), color=GREY, linewidth=3, label="unit circle")
    title = "velocity" if turns is None else f"velocity, turning number {turns}"
    if turns is not None and abs(turns) > 1:
        spiral = tangent * np.linspace(0.8, 1.2, len(tangent))
        axes.plot(spiral.real, spiral.imag, color="black", linewidth=0.9, label="velocity (spread out)")
        axes.set_title(title, fontsize=10)
    else:
        draw(axes, tangent, title, color="black", linewidth=0.9)
    axes.legend(loc="center", fontsize=8, frameon=False)


def velocity(curve: Reconstruction | WrongSolution, *, path: FilePath | None = None) -> Figure:
    """The curve s ↦ dγ/ds over the unit circle. It doubles back where the curvature changes sign.

    >>> import calderon_exact as ce
    >>> velocity(ce.reconstruct(ce.dtn("example2", modes=20))).axes[0].get_title()
    'velocity, turning number 1'
    """
    drawn = _drawable(curve)
    figure, (axes,) = panels()
    _draw_velocity(axes, drawn.tangent(2000), drawn.turning_number)
    return finish(figure, path)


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
    axes.plot(modes, exponents([curve.error for curve in curves]), "s--", color=GREY, label="estimated")
    axes.plot(modes, exponents([distance(curve, shape) for curve in curves]), "o-", label="true")
    axes.set(xlabel="modes N", ylabel="log10 of the error")
    axes.legend()
    return finish(figure, path)


def animation(curve: Reconstruction, path: FilePath, original: Domain | str | None = None) -> None:
    """A GIF of the iterates of "newton", "descent" or "fit" and their velocity curves; at most 40 of them.

    >>> import calderon_exact as ce
    >>> animation(ce.reconstruct(ce.dtn("example1"), "newton", start=[1]), "steps.gif")
    """
    from PIL import Image

    expect(curve, Reconstruction, "ce.reconstruct")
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
        tangent = synthesize(DOUBLES, fourier.derivative(DOUBLES, series) / size, 800)
        for axes in (left, right):
            axes.clear()
        if truth is not None:
            draw(left, truth, color=GREY, linewidth=4)
        draw(left, synthesize(DOUBLES, series, 800), f"step {step}, residual {float(curve.residuals[step]):.1e}")
        _draw_velocity(right, tangent)
        for axes, limit in ((left, reach), (right, 2)):
            axes.set(adjustable="box", xlim=(-limit, limit), ylim=(-limit, limit))
        canvas.draw()
        figure.set_layout_engine("none")
        frames.append(Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB"))
    with replacing(path) as stream:
        durations = [350] * (len(frames) - 1) + [1500]
        frames[0].save(stream, format="GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0)
