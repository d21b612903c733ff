"""Pictures of a domain and of functions on it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..arithmetic.accuracy import DOUBLE
from ..domains.base import Domain, DomainLike
from ..domains.locate import Places, locate
from ..domains.pictures import Region, shade
from ..files.atomic import FilePath
from ..forward.data.problem import Condition
from ..forward.methods import numeric_domain
from ..forward.solve import Solution
from ..forward.steklov import Spectrum
from ..keywords import shape_or_domain
from .canvas import LEGEND_SIZE, TITLE_SIZE, draw, expect, finish, panels
from .media import medium_figure

_BOUNDARY_LINE = 1  # widths, in points
_INTERFACE_LINE = 0.5
_MOST_IN_LEGEND = 6  # two rows of three conductivities

_PIXELS = 160  # along each axis. The solution is evaluated at each, which is most of the picture's time.
_LEVELS = 24
_FLUX_POINTS = 600
_OFF_CORNERS = 0.382  # of a step: the golden section, so that no point falls on a corner, where the flux is undefined
_AT_JUMP = 1e-9  # of the domain's width: u has no value at a jump of the data, so a pixel there stays blank

# Each condition has a colour that the map of u lacks, and a style of its own for print in grey.
_CONDITION_STYLES: dict[Condition, dict[str, Any]] = {
    Condition.DIRICHLET: {"color": "black", "linestyle": "-"},
    Condition.NEUMANN: {"color": "#1a9641", "linestyle": (0, (1, 1))},
    Condition.ROBIN: {"color": "#e6a100", "linestyle": (0, (3, 1))},
}
_CONDITION_LINE = 3.5
_STRETCH_POINTS = 200

_MOST_EIGENFUNCTIONS = 12  # three rows of four
_EIGENFUNCTION_INCHES = (2.8, 2.6)
_DOTS = 1200  # on each curve, so that they merge into a band
_DOT_AREA = 14  # in square points


def _is_interface(region: Region) -> bool:
    return region.inside is not None and region.outside is not None


def draw_domain(axes: Axes, shape: Domain, filled: bool = True) -> None:
    """Its curves, with each region shaded by its conductivity. Holes are blanked even if it is not `filled`."""
    regions = shape.regions()
    is_exterior = regions[0].outside is not None
    if filled and is_exterior:
        axes.set_facecolor(shade(1))
    for region in regions:
        if filled or region.inside is None:
            axes.fill(region.points.real, region.points.imag, color=shade(region.inside), linewidth=0)
        width = _INTERFACE_LINE if _is_interface(region) else _BOUNDARY_LINE
        draw(axes, region.points, color="black", linewidth=width)


@shape_or_domain
def domain(shape: DomainLike, *, path: FilePath | None = None) -> Figure:
    """A domain, shaded by its conductivity: orange above 1 and deep blue below. The dot is where arc length starts.

    A smooth conductivity is drawn in colour. A surface is drawn beside its flattening: in three dimensions if it is a
    graph, and otherwise as its coordinates, coloured by the area that the metric gives them.

    Parameters
    ----------
    shape : Domain or text
        It may also be given as `domain=`.
    path : str or Path, optional
        Where to save the picture.

    Returns
    -------
    Figure

    Raises
    ------
    CalderonError
        If the domain holds symbols, or the path cannot be written.

    Examples
    --------
    >>> len(domain("chest").axes[0].patches)
    4
    """
    shape = numeric_domain(shape)
    if shape.material is not None:
        return finish(medium_figure(shape), path)
    figure, (axes,) = panels()
    draw_domain(axes, shape)
    start = shape.points(1)
    axes.plot(start.real, start.imag, "o", color="black", markersize=4)

    conductivities = list(dict.fromkeys(region.inside for region in shape.regions() if _is_interface(region)))
    handles = [Patch(color=shade(each), label=f"conductivity {each:g}") for each in conductivities[:_MOST_IN_LEGEND]]
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, fontsize=LEGEND_SIZE)
    return finish(figure, path)


def solution(u: Solution, *, path: FilePath | None = None) -> Figure:
    """The real part of a solution over its domain, and that of its flux along each boundary curve.

    The boundary is marked by its conditions, with a dot where two places meet.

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
    figure, (left, right) = panels(2)
    _draw_values(figure, left, rough)
    _draw_conditions(figure, left, rough)
    _draw_flux(right, rough)
    return finish(figure, path)


def _draw_values(figure: Figure, axes: Axes, u: Solution) -> None:
    shape = u.domain
    outline = np.concatenate([region.points for region in shape.regions()])
    is_exterior = shape.contours[0].inside is None
    margin = np.abs(outline - outline.mean()).max() if is_exterior else 0
    x = np.linspace(outline.real.min() - margin, outline.real.max() + margin, _PIXELS)
    y = np.linspace(outline.imag.min() - margin, outline.imag.max() + margin, _PIXELS)
    points = (x + 1j * y[:, None]).ravel()

    with DOUBLE.working() as ar:
        _, distance_outside = locate(ar, shape, points)
        at_jumps = [shape.parts[k].curve.points_and_normals(ar, t[None])[0] for k, t in zip(u.jumps.part, u.jumps.t)]
    is_inside = distance_outside <= 0
    for jump in at_jumps:
        is_inside &= np.abs(points - jump) > _AT_JUMP * np.ptp(x)
    values = np.full(len(points), np.nan)
    values[is_inside] = np.asarray(u.values(points[is_inside])).real

    figure.colorbar(axes.contourf(x, y, values.reshape(len(y), len(x)), _LEVELS, cmap="coolwarm"))
    draw_domain(axes, shape, filled=False)
    axes.set_title("u", fontsize=TITLE_SIZE)


def _draw_conditions(figure: Figure, axes: Axes, u: Solution) -> None:
    layout = u.layout
    for index, (stretch, kind) in enumerate(zip(layout.stretches, layout.kinds)):
        with DOUBLE.working():
            piece = u.domain.parts[stretch.part].curve.pieces[stretch.piece]
            points = piece.points(np.linspace(float(stretch.start), float(stretch.end), _STRETCH_POINTS))
        axes.plot(points.real, points.imag, linewidth=_CONDITION_LINE, zorder=3, **_CONDITION_STYLES[kind])
        on_curve = [k for k, other in enumerate(layout.stretches) if other.part == stretch.part]
        if layout.owners[on_curve[on_curve.index(index) - 1]] != layout.owners[index]:
            axes.plot(points[0].real, points[0].imag, "o", color="black", markerfacecolor="white", zorder=4)
    kinds = [kind for kind in Condition if kind in layout.kinds]
    handles = [
        Line2D([], [], linewidth=_CONDITION_LINE, label=kind.name.title(), **_CONDITION_STYLES[kind]) for kind in kinds
    ]
    figure.legend(handles=handles, loc="outside lower left", ncols=len(kinds), frameon=False, fontsize=LEGEND_SIZE)


def _draw_flux(axes: Axes, u: Solution) -> None:
    t = (np.arange(_FLUX_POINTS) + _OFF_CORNERS) * 2 * np.pi / _FLUX_POINTS
    part_count = len(u.domain.parts)
    for part in range(part_count):
        flux = u.flux_at(Places(np.full(len(t), part), t))
        axes.plot(t, np.asarray(flux).real, label=f"inner boundary {part}" if part else "outer boundary")
    axes.set(xlabel="parameter t", title="flux")
    if part_count > 1:
        axes.legend()


def eigenfunctions(spectrum: Spectrum, *, path: FilePath | None = None) -> Figure:
    """The first twelve eigenfunctions after the constant, as colour along the boundary.

    Parameters
    ----------
    spectrum : Spectrum
        A result of `steklov`.
    path : str or Path, optional
        Where to save the picture.

    Returns
    -------
    Figure

    Raises
    ------
    CalderonError
        If `spectrum` is of another kind, or the path cannot be written.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> len(eigenfunctions(ce.steklov("kite", count=4, digits="double")).axes)    # and the colour bar
    4
    """
    expect(spectrum, Spectrum, "ce.steklov")
    shape = spectrum.domain
    parts = range(len(shape.parts))
    points = np.concatenate([shape.points(_DOTS, part) for part in parts])
    functions = np.hstack([spectrum.eigenfunctions(_DOTS, part) for part in parts])
    has_inclusions = len(shape.contours) > len(parts)

    shown = range(1, len(spectrum))[:_MOST_EIGENFUNCTIONS] or range(1)  # the constant, if there is nothing else
    figure, grid = panels(len(shown), columns=4, size=_EIGENFUNCTION_INCHES)
    for k, axes in zip(shown, grid):
        if has_inclusions:
            draw_domain(axes, shape)
        relative = functions[k] / np.abs(functions[k]).max()
        dots = axes.scatter(points.real, points.imag, _DOT_AREA, relative, cmap="coolwarm", vmin=-1, vmax=1, zorder=3)
        axes.set_title(f"σ{k} = {float(spectrum[k]):.5g}", fontsize=TITLE_SIZE)
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
    figure.colorbar(dots, ax=grid, label="value over the largest", shrink=0.8, ticks=[-1, 0, 1])
    return finish(figure, path)
