"""Pictures of a domain and of functions on it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..arithmetic.backends import DOUBLES
from ..arithmetic.precision import precision
from ..domains.base import Domain
from ..domains.locate import Places, locate
from ..domains.pictures import shade
from ..files.atomic import FilePath
from ..forward.methods import numeric_domain
from ..forward.solve import Solution
from ..forward.steklov import Spectrum
from .canvas import draw, expect, finish, panels


def draw_domain(axes: Axes, shape: Domain, filled: bool = True) -> None:
    """Its curves, with each region shaded by its conductivity."""
    regions = shape.regions()
    if filled and regions[0][2] is not None:
        axes.set_facecolor(shade(1))
    for points, inside, outside in regions:
        if filled or inside is None:
            axes.fill(points.real, points.imag, color=shade(inside), linewidth=0)
        draw(axes, points, color="black", linewidth=1 if None in (inside, outside) else 0.5)


def domain(shape: Domain | str, *, path: FilePath | None = None) -> Figure:
    """A domain, shaded by its conductivity: orange above 1 and deep blue below. The dot is where arc length starts.

    >>> len(domain("chest").axes[0].patches)
    4
    """
    shape = numeric_domain(shape)
    figure, (axes,) = panels()
    draw_domain(axes, shape)
    axes.plot(shape.points(1).real, shape.points(1).imag, "o", color="black", markersize=4)
    shown = {inside: points for points, inside, outside in shape.regions() if None not in (inside, outside)}
    if handles := [Patch(color=shade(inside), label=f"conductivity {inside:g}") for inside in list(shown)[:6]]:
        figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, fontsize=8)
    return finish(figure, path)


def solution(u: Solution, *, path: FilePath | None = None) -> Figure:
    """The real part of a solution over its domain, and that of its flux along each boundary curve.

    >>> import calderon_exact as ce
    >>> solution(ce.solve("chest", dirichlet="x", digits="double")).axes[0].get_title()
    'u'
    """
    expect(u, Solution, "ce.solve")
    shape, rough = u.domain, u.in_doubles()
    outline, is_exterior = shape.points(400), shape.contours[0].inside is None
    margin = np.abs(outline - outline.mean()).max() * is_exterior
    x, y = (np.linspace(part.min() - margin, part.max() + margin, 160) for part in (outline.real, outline.imag))
    points, values = (x + 1j * y[:, None]).ravel(), np.full(160 * 160, np.nan)
    with precision(80):
        inside = locate(DOUBLES, shape, points)[1] <= 0
    values[inside] = np.asarray(rough.values(points[inside])).real
    figure, (left, right) = panels(2)
    figure.colorbar(left.contourf(x, y, values.reshape(160, 160), 24, cmap="coolwarm"))
    draw_domain(left, shape, filled=False)
    left.set_title("u", fontsize=10)
    t = (np.arange(600) + 0.382) * 2 * np.pi / 600  # on no corner
    for part in range(len(shape.parts)):
        right.plot(
            t,
            np.asarray(rough.flux_at(Places(np.full(600, part), t))).real,
            label=f"rim {part}" if part else "outer boundary",
        )
    right.set(xlabel="parameter t", title="flux")
    if len(shape.parts) > 1:
        right.legend()
    return finish(figure, path)


def eigenfunctions(spectrum: Spectrum, *, path: FilePath | None = None) -> Figure:
    """The first twelve eigenfunctions after the constant, as colour along the boundary.

    >>> import calderon_exact as ce
    >>> len(eigenfunctions(ce.steklov("kite", count=4, digits="double")).axes)    # and the colour bar
    4
    """
    expect(spectrum, Spectrum, "ce.steklov")
    shape, parts = spectrum.domain, range(len(spectrum.domain.parts))
    points, functions = (
        np.concatenate([shape.points(1200, k) for k in parts]),
        np.hstack([spectrum.eigenfunctions(1200, k) for k in parts]),
    )
    shown = range(min(1, len(spectrum) - 1), min(len(spectrum), 13))
    figure, grid = panels(len(shown), 4, (2.8, 2.6))
    for k, axes in zip(shown, grid):
        if len(shape.contours) > len(parts):
            draw_domain(axes, shape)
        dots = axes.scatter(
            points.real,
            points.imag,
            c=functions[k] / np.abs(functions[k]).max(),
            s=14,
            cmap="coolwarm",
            vmin=-1,
            vmax=1,
            zorder=3,
        )
        axes.set_title(f"σ{k} = {float(spectrum[k]):.5g}", fontsize=10)
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
    figure.colorbar(dots, ax=grid, label="value over the largest", shrink=0.8, ticks=[-1, 0, 1])
    return finish(figure, path)
