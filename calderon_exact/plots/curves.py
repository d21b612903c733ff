"""Pictures of reconstructions and of wrong solutions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

from ..arithmetic import fourier
from ..arithmetic.accuracy import DOUBLE
from ..arithmetic.backends import BALLS, DOUBLES, doubles
from ..arithmetic.convert import elementwise
from ..arithmetic.decimals import show_error
from ..arithmetic.types import Array
from ..domains.base import DomainLike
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
from ..keywords import shape_or_domain
from .canvas import BLUE, GREY, RED, TITLE_SIZE, draw, expect, finish, legend_below, panels
from .error_axes import label_error_axis, plot_errors

# A panel is about 400 pixels wide, so these leave every curve smooth to the eye.
_MODES = 400  # of an original
_POINTS = 4 * _MODES
_VELOCITY_POINTS = 2000  # it may go round several times
_CIRCLE_POINTS = 400
_FRAME_POINTS = 800
_FORMULA_SAMPLES = 4096  # of a wrong solution, whose poles may lie near the circle

_THIN_LINE = 0.9  # widths, in points
_LINE = 1.2
_BACKGROUND_LINE = 4
_SPIRAL_RADII = (0.8, 1.2)
_CIRCLE_COLOUR = "#b5dfb0"  # pale green, since grey is the original's in the same legend

_FIRST_FRAMES = 16  # show every step, as the curve moves most then
_LATER_FRAMES = 24  # are spaced geometrically
_FRAME_MILLISECONDS = 350
_LAST_FRAME_MILLISECONDS = 1500
_FRAME_INCHES = (4.0, 3.6)  # the height must limit the square axes, or the layout leaves their titles no room
_MARGIN = 1.15  # of the axes round the largest curve
_LARGEST_SPEED = 2  # that the axes show


class _Sampled:
    """An exact wrong solution, with the methods that a picture needs of a reconstruction."""

    def __init__(self, solution: WrongSolution) -> None:
        require_numbers(solution.map.free_symbols - {Z})
        with DOUBLE.working():
            function = compile_expression(solution.map)
            circle = fourier.roots_of_unity(BALLS, _FORMULA_SAMPLES, _FORMULA_SAMPLES)
            values = elementwise(lambda z: function({"z": z}), circle)
        self.series = fourier.analyze(DOUBLES, doubles(values))
        self.turning_number = solution.turning_number

    def points(self, count: int) -> Array:
        return fourier.synthesize(DOUBLES, self.series, count)

    def tangent(self, count: int) -> Array:
        velocity = fourier.synthesize(DOUBLES, fourier.derivative(DOUBLES, self.series), count)
        return np.sign(velocity)


def _drawable(curve: Reconstruction | WrongSolution) -> Reconstruction | _Sampled:
    expect(curve, (Reconstruction, WrongSolution), "ce.reconstruct, or a wrong solution of ce.exact")
    return _Sampled(curve) if isinstance(curve, WrongSolution) else curve


class _Original(NamedTuple):
    """The true boundary, moved onto a curve."""

    points: Array
    degrees: float  # by which it was turned, counter-clockwise

    @property
    def label(self) -> str:
        angle = round(self.degrees, 1)
        return f"original, shifted and turned by {angle:g}°" if angle else "original, shifted"


def _original(shape: DomainLike, curve: Reconstruction | _Sampled) -> _Original:
    shape = numeric_domain(shape)
    series = doubles(coefficients(shape, _MODES, digits="double"))
    target = fourier.analyze(DOUBLES, curve.points(_POINTS), _MODES)
    moved = fourier.synthesize(DOUBLES, aligned(DOUBLES, series, target), _POINTS)
    # The coefficients come turned already, so the angle is measured from the domain's own points.
    with DOUBLE.working():
        unmoved = shape.contours[0].curve.equispaced(DOUBLE, _POINTS)
    overlap = np.vdot(unmoved - unmoved.mean(), moved - moved.mean())
    return _Original(moved, float(np.angle(overlap, deg=True)))


def _title(curve: Reconstruction | _Sampled) -> str:
    if isinstance(curve, _Sampled):
        return "true solution" if curve.turning_number == 1 else "wrong solution"
    trust = "trusted" if curve.trusted else "not trusted"
    verdict = "wrong solution" if curve.is_wrong_solution else trust
    return f"N = {curve.modes}, {verdict}, estimated error {show_error(curve.error)}"


def draw_comparison(
    axes: Axes, curve: Reconstruction | _Sampled, original: DomainLike | None, title: str | None = None
) -> None:
    """A curve over its original. The label names no angle, so that one legend serves several panels."""
    if original is not None:
        points = _original(original, curve).points
        draw(axes, points, color=GREY, linewidth=_BACKGROUND_LINE, label="original, shifted and turned to fit")
    label = "reconstruction" if isinstance(curve, Reconstruction) else "solution"
    colour = BLUE if curve.turning_number == 1 else RED
    draw(axes, curve.points(_POINTS), title or _title(curve), color=colour, linewidth=_LINE, label=label)


def _draw_velocity(axes: Axes, tangent: Array, turns: int | None = None) -> None:
    """A velocity that goes round several times would hide itself, so it is drawn as a spiral."""
    circle = np.exp(2j * np.pi * np.arange(_CIRCLE_POINTS) / _CIRCLE_POINTS)
    draw(axes, circle, color=_CIRCLE_COLOUR, linewidth=_BACKGROUND_LINE - 1, label="unit circle")
    title = "velocity" if turns is None else f"velocity, turning number {turns}"
    if turns is not None and abs(turns) > 1:
        spiral = tangent * np.linspace(*_SPIRAL_RADII, len(tangent))
        axes.plot(spiral.real, spiral.imag, color="black", linewidth=_THIN_LINE, label="velocity (spread out)")
        axes.set_title(title, fontsize=TITLE_SIZE)
    else:
        draw(axes, tangent, title, color="black", linewidth=_THIN_LINE, label="velocity")


def _draw_original(axes: Axes, original: _Original) -> None:
    draw(axes, original.points, color=GREY, linewidth=_BACKGROUND_LINE, label=original.label)


def _add_legend(figure: Figure) -> None:
    """One for all panels."""
    handles = []
    for axes in figure.axes:
        of_panel, _ = axes.get_legend_handles_labels()
        handles += of_panel
    legend_below(figure, handles)


def shapes(
    curve: Reconstruction | WrongSolution, original: DomainLike | None = None, *, path: FilePath | None = None
) -> Figure:
    """A curve γ(s), beside its velocity dγ/ds.

    Parameters
    ----------
    curve : Reconstruction or WrongSolution
    original : Domain or text, optional
        It is drawn underneath, shifted and turned onto the curve, as a matrix fixes neither position nor direction.
        The legend gives the angle.
    path : str or Path, optional
        Where to save the picture.

    Returns
    -------
    Figure

    Raises
    ------
    CalderonError
        If the curve is of another kind or holds symbols, or the path cannot be written.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> len(shapes(ce.reconstruct(ce.dtn("kite", digits="double")), "kite", path="kite.png").axes)
    2
    """
    drawn = _drawable(curve)
    figure, (left, right) = panels(2)
    if original is not None:
        _draw_original(left, _original(original, drawn))
    draw_comparison(left, drawn, None)
    _draw_velocity(right, drawn.tangent(_VELOCITY_POINTS), drawn.turning_number)
    _add_legend(figure)
    return finish(figure, path)


def velocity(curve: Reconstruction | WrongSolution, *, path: FilePath | None = None) -> Figure:
    """The curve s ↦ dγ/ds over the unit circle. It doubles back where the curvature changes sign.

    Parameters
    ----------
    curve : Reconstruction or WrongSolution
    path : str or Path, optional
        Where to save the picture.

    Returns
    -------
    Figure

    Raises
    ------
    CalderonError
        As `shapes` does.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> velocity(ce.reconstruct(ce.dtn("example2", modes=20))).axes[0].get_title()
    'velocity, turning number 1'
    """
    drawn = _drawable(curve)
    figure, (axes,) = panels()
    _draw_velocity(axes, drawn.tangent(_VELOCITY_POINTS), drawn.turning_number)
    _add_legend(figure)
    return finish(figure, path)


@shape_or_domain
def error_against_modes(
    shape: DomainLike,
    modes: Sequence[int] = (5, 10, 20, 40, 80),
    *,
    method: str = "direct",
    path: FilePath | None = None,
) -> Figure:
    """The true distance of a reconstruction from the shape, and its own estimate, for several truncations.

    Parameters
    ----------
    shape : Domain or text
        It may also be given as `domain=`.
    modes : sequence of int
        The truncations N of its matrix, which is computed in doubles.
    method : str
        As for `reconstruct`.
    path : str or Path, optional
        Where to save the picture.

    Returns
    -------
    Figure

    Raises
    ------
    CalderonError
        As `dtn` and `reconstruct` do.

    Examples
    --------
    >>> len(error_against_modes("example3", [4, 8]).axes[0].lines)
    2
    """
    shape = numeric_domain(shape)
    curves = [reconstruct(dtn(shape, count, digits="double"), method) for count in modes]
    figure, (axes,) = panels()
    plot_errors(axes, modes, [curve.error for curve in curves], "s--", color=GREY, label="estimated")
    plot_errors(axes, modes, [distance(curve, shape) for curve in curves], "o-", label="true")
    label_error_axis(axes)
    axes.set_xlabel("modes N")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set_title(f"distance from the shape, by the method {method!r}", fontsize=TITLE_SIZE)
    _add_legend(figure)
    return finish(figure, path)


def animation(curve: Reconstruction, path: FilePath, original: DomainLike | None = None) -> None:
    """A GIF of the iterates and their velocity curves; at most 40 of them.

    Parameters
    ----------
    curve : Reconstruction
        By the method "newton", "descent" or "fit".
    path : str or Path
        Ending in .gif.
    original : Domain or text, optional
        It is drawn underneath, shifted and turned onto the last iterate.

    Raises
    ------
    CalderonError
        If the curve is of another kind, or the path cannot be written.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> animation(ce.reconstruct(ce.dtn("example1"), "newton", start=[1]), "steps.gif")
    """
    expect(curve, Reconstruction, "ce.reconstruct")
    check_writable(path, (".gif",))
    first, *later = _frames(curve, None if original is None else _original(original, curve))
    durations = [_FRAME_MILLISECONDS] * len(later) + [_LAST_FRAME_MILLISECONDS]
    with replacing(path) as stream:
        first.save(stream, format="GIF", save_all=True, append_images=later, duration=durations, loop=0)


def _steps_shown(count: int) -> Sequence[int]:
    if count <= _FIRST_FRAMES + _LATER_FRAMES:
        return range(count)
    later = np.geomspace(_FIRST_FRAMES, count - 1, _LATER_FRAMES).round().astype(int)
    return sorted({*range(_FIRST_FRAMES), *later})


def _frames(curve: Reconstruction, truth: _Original | None) -> list[Image.Image]:
    size = float(curve.perimeter) / (2 * np.pi)
    extent = max(np.abs(curve.points()).max(), size)
    if truth is not None:
        extent = max(extent, np.abs(truth.points).max())

    figure, (left, right) = panels(2, size=_FRAME_INCHES)
    canvas = FigureCanvasAgg(figure)
    frames = []
    for step in _steps_shown(len(curve.iterates)):
        left.clear()
        right.clear()
        if truth is not None:
            _draw_original(left, truth)
        series = curve.iterates[step]
        title = f"step {step}, residual {float(curve.residuals[step]):.1e}"
        draw(left, fourier.synthesize(DOUBLES, series, _FRAME_POINTS), title, color=BLUE, label="iterate")
        _draw_velocity(right, fourier.synthesize(DOUBLES, fourier.derivative(DOUBLES, series) / size, _FRAME_POINTS))
        for axes, limit in ((left, _MARGIN * extent), (right, _LARGEST_SPEED)):
            axes.set(adjustable="box", xlim=(-limit, limit), ylim=(-limit, limit))
        if not figure.legends:
            _add_legend(figure)
        canvas.draw()
        figure.set_layout_engine("none")  # the first frame's layout stays, or the picture would shake
        frames.append(Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB"))
    return frames
