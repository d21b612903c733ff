"""The picture of a solution."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..arithmetic.accuracy import DOUBLE
from ..arithmetic.types import Array
from ..domains.base import Domain
from ..domains.locate import locate
from ..files.atomic import FilePath
from ..forward.data.problem import Condition
from ..forward.solve import Solution
from .canvas import TITLE_SIZE, caption, expect, finish, legend_below, panels
from .colour_fields import draw_in_colour
from .flux import draw_flux, flux_handles, sample_flux
from .joints import Joint, joints_of
from .regions import draw_domain

_PIXELS = 160  # along each axis. The solution is evaluated at each, which is most of the picture's time.
_AT_JUMP = 1e-9  # of the domain's width: u has no value at a jump of the data, so a pixel there stays blank

# Each condition has a colour that the map of u lacks, and a style of its own for print in grey.
_CONDITION_STYLES: dict[Condition, dict[str, Any]] = {
    Condition.DIRICHLET: {"color": "black", "linestyle": "-"},
    Condition.NEUMANN: {"color": "#1a9641", "linestyle": (0, (1, 1))},
    Condition.ROBIN: {"color": "#e6a100", "linestyle": (0, (3, 1))},
}
_CONDITION_LINE = 3  # in points: it covers the ragged edge of the pixels
_CONDITION_LAYER = 3  # above matplotlib's lines, which have 2
_STRETCH_POINTS = 200  # leave an arc smooth to the eye

# The marks on the boundary. They may coincide, so each is smaller than the one beneath it.
_MARK: dict[str, Any] = {"linestyle": "none", "markeredgecolor": "black"}
_INFINITE = _MARK | {"label": "infinite flux", "marker": "*", "markersize": 17, "color": "yellow", "zorder": 4}
_JUNCTION = _MARK | {"label": "two places meet", "marker": "o", "markersize": 7, "color": "white", "zorder": 5}
_START = _MARK | {"label": "t = 0", "marker": "D", "markersize": 4.5, "color": "magenta", "zorder": 6}


class _Pixels(NamedTuple):
    """u on a rectangular mesh. It is NaN outside the domain."""

    points: Array
    values: Array
    error: float


def solution(u: Solution, *, path: FilePath | None = None) -> Figure:
    """A solution over its domain, and its flux along each boundary curve.

    A complex solution has a row of panels for its real part, and one for its imaginary part. The boundary is marked by
    its conditions, with a ring where two places meet. Where the flux is infinite, the boundary has a star, and the
    graph has an arrow and runs out of its axes.

    Parameters
    ----------
    u : Solution
        A result of `solve`. It is drawn in doubles, whatever its digits.
    path : str or Path, optional
        Where to save the picture.

    Returns
    -------
    Figure

    Raises
    ------
    CalderonError
        If `u` is of another kind, or the path cannot be written.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> solution(ce.solve("chest", dirichlet="x", digits="double")).axes[0].get_title()
    'u'
    """
    expect(u, Solution, "ce.solve")
    rough = u.in_doubles()
    pixels = _sample_values(rough)
    joints = joints_of(rough)
    fluxes = sample_flux(rough, joints)

    is_complex = np.nanmax(np.abs(pixels.values.imag)) > 0
    prefixes = ["real part of ", "imaginary part of "] if is_complex else [""]
    figure, grid = panels(2 * len(prefixes), columns=2)
    handles: dict[object, Artist] = {}  # by label, as both rows may have the same marks
    for row, prefix in enumerate(prefixes):
        left, right = grid[2 * row : 2 * row + 2]
        is_imaginary = row == 1
        _draw_values(figure, left, u.domain, pixels, is_imaginary)
        left.set_title(f"{prefix}u", fontsize=TITLE_SIZE)
        marks = [*_draw_conditions(left, rough), *_draw_marks(left, rough, joints, is_imaginary)]
        handles |= {mark.get_label(): mark for mark in marks}
        draw_flux(right, u.domain, fluxes, f"{prefix}flux", is_imaginary)
    legend_below(figure, [*handles.values(), *flux_handles(u.domain, joints)])
    material = u.domain.material
    is_surface = material is not None and material.is_surface
    caption(figure, [u.title, "The surface is drawn in its coordinates." if is_surface else ""])
    return finish(figure, path)


def _sample_values(u: Solution) -> _Pixels:
    shape = u.domain
    outline = np.concatenate([region.points for region in shape.regions()])
    margin = 0 if shape.is_bounded else np.abs(outline - outline.mean()).max()
    x = np.linspace(outline.real.min() - margin, outline.real.max() + margin, _PIXELS)
    y = np.linspace(outline.imag.min() - margin, outline.imag.max() + margin, _PIXELS)
    mesh = x + 1j * y[:, None]
    points = mesh.ravel()

    with DOUBLE.working() as ar:
        _, distance_outside = locate(ar, shape, points)
    is_inside = distance_outside <= 0
    for part, t in zip(u.jumps.part, u.jumps.t):
        is_inside &= np.abs(points - _point_at(shape, part, t)) > _AT_JUMP * np.ptp(x)
    found = u.values(points[is_inside])
    values = np.full(len(points), complex(np.nan, np.nan))
    values[is_inside] = np.asarray(found)
    return _Pixels(mesh, values.reshape(mesh.shape), float(found.error))


def _point_at(shape: Domain, part: int, t: float) -> complex:
    with DOUBLE.working() as ar:
        (point,), _ = shape.parts[part].curve.points_and_normals(ar, np.array([t]))
    return complex(point)


def _draw_values(figure: Figure, axes: Axes, shape: Domain, pixels: _Pixels, is_imaginary: bool) -> None:
    values = pixels.values.imag if is_imaginary else pixels.values.real
    draw_in_colour(figure, axes, pixels.points, values, pixels.error, "coolwarm")
    draw_domain(axes, shape, filled=False)
    if not shape.is_bounded:  # the colour fills the frame, or its edge would look like a boundary
        axes.margins(0)
        axes.set_adjustable("box")


def _draw_conditions(axes: Axes, u: Solution) -> list[Line2D]:
    """It returns a handle for each kind of condition."""
    layout = u.layout
    line: dict[str, Any] = {"linewidth": _CONDITION_LINE, "zorder": _CONDITION_LAYER}
    for stretch, kind in zip(layout.stretches, layout.kinds):
        with DOUBLE.working():
            piece = u.domain.parts[stretch.part].curve.pieces[stretch.piece]
            points = piece.points(np.linspace(float(stretch.start), float(stretch.end), _STRETCH_POINTS))
        # The black outline would show between dashes, and black means Dirichlet's condition.
        axes.plot(points.real, points.imag, color="white", solid_capstyle="butt", **line)
        axes.plot(points.real, points.imag, **line, **_CONDITION_STYLES[kind])
    kinds = [kind for kind in Condition if kind in layout.kinds]
    return [Line2D([], [], label=kind.name.title(), **line, **_CONDITION_STYLES[kind]) for kind in kinds]


def _draw_marks(axes: Axes, u: Solution, joints: list[Joint], is_imaginary: bool) -> list[Line2D]:
    """Where this part of the flux is infinite, where places meet, and where t starts. It returns their handles."""
    shape = u.domain
    column = 1 if is_imaginary else 0
    infinite = [joint for joint in joints if joint.before[column] or joint.after[column]]
    stars = [_point_at(shape, joint.part, joint.t) for joint in infinite]
    starts = [_point_at(shape, part, 0) for part in range(len(shape.parts))]
    marks: list[tuple[list[complex], dict[str, Any]]] = [
        (stars, _INFINITE),
        (_junctions(u), _JUNCTION),
        (starts, _START),
    ]
    handles = []
    for points, style in marks:
        if points:
            handles += axes.plot(np.real(points), np.imag(points), **style)
    return handles


def _junctions(u: Solution) -> list[complex]:
    """The points at which two of the user's places meet."""
    layout = u.layout
    points = []
    for part, contour in enumerate(u.domain.parts):
        on_curve = [k for k, stretch in enumerate(layout.stretches) if stretch.part == part]
        for before, index in zip([on_curve[-1], *on_curve], on_curve):
            if layout.owners[before] != layout.owners[index]:
                stretch = layout.stretches[index]
                with DOUBLE.working():
                    (point,) = contour.curve.pieces[stretch.piece].points(np.array([float(stretch.start)]))
                points.append(point)
    return points
