"""Pictures of smooth conductivities and of surfaces."""

import warnings
from typing import Any

import numpy as np
import sympy
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from sympy import Expr

from ..arithmetic.accuracy import DOUBLE
from ..arithmetic.backends import DOUBLES
from ..arithmetic.types import Array
from ..domains.base import Domain
from ..domains.media.material import Material
from ..domains.pictures import shade
from ..errors import Note
from ..forward.zernike.flattening import flatten
from .canvas import BLUE, START_DOT, TITLE_SIZE, caption, draw, panels
from .colour_fields import draw_in_colour

_RADII = 81  # of the polar mesh; the solver resolves no bump that this could not show
_ANGLES = 241
_WIRES = 16  # each way, on a graph
_OUTLINE_POINTS = 1200
_DENSITY_ROUNDING = 1e-12  # relative: a formula for a constant may lose a few digits of a double to cancellation

# The strokes that show where a tensor is largest. They stand on rings of the polar mesh, and clear of the boundary.
_STROKE_MESH = (slice(20, 80, 24), slice(0, -1, 20))
_STROKE_LENGTH = 0.08  # of the domain's width: neighbours on the innermost ring nearly touch
_LEAST_ANISOTROPY = 1e-9  # relative: below it, the direction is that of the rounding


def _material(shape: Domain) -> Material:
    assert shape.material is not None
    return shape.material


def _on_mesh(shape: Domain, expression: Expr) -> tuple[Array, Array]:
    """The own points of a polar mesh, and an expression in the material's coordinates there."""
    material = _material(shape)
    w = np.outer(np.linspace(0, 1, _RADII), np.exp(1j * np.linspace(0, 2 * np.pi, _ANGLES)))
    with DOUBLE.working():
        factor, shift = shape.similarity()
        points = material.chart.points(DOUBLES, w) * complex(factor) + complex(shift)
        return points, material.values(DOUBLES, [expression], w.ravel()).reshape(w.shape)


def medium_figure(shape: Domain) -> Figure:
    """One panel for a conductivity; for a surface, a second with its flattening."""
    material = _material(shape)
    if not material.is_surface:
        figure, (axes,) = panels()
        is_scalar = len(material.formulas) == 1
        _draw_density(figure, axes, shape, "conductivity" if is_scalar else "conductivity, √det σ")
        return figure

    figure, (left, right) = panels(2)
    if material.kind == "height":
        left.remove()
        draw_graph(figure.add_subplot(1, 2, 1, projection="3d"), shape).set_title("surface", fontsize=TITLE_SIZE)
    else:
        _draw_density(figure, left, shape, "coordinates, with √det g")
    _draw_flattening(right, shape)
    return figure


def _draw_density(figure: Figure, axes: Axes, shape: Domain, title: str) -> None:
    points, density = _on_mesh(shape, sympy.sqrt(_material(shape).determinant))
    draw_in_colour(figure, axes, points, density, _DENSITY_ROUNDING * density.max(), "YlOrBr")
    draw(axes, points[-1], title, color="black", linewidth=1)
    axes.plot(points[-1, 0].real, points[-1, 0].imag, **START_DOT)
    _draw_anisotropy(figure, axes, shape)


def _draw_anisotropy(figure: Figure, axes: Axes, shape: Domain) -> None:
    """The determinant alone would make an anisotropic medium look like an isotropic one."""
    tensor = _material(shape).tensor
    points, xx = _on_mesh(shape, tensor.xx)
    _, xy = _on_mesh(shape, tensor.xy)
    _, yy = _on_mesh(shape, tensor.yy)
    # The eigenvalues are mean ± |deviator|. The larger one's direction has half the deviator's angle.
    mean = (xx + yy) / 2
    deviator = (xx - yy) / 2 + 1j * xy
    is_anisotropic = np.abs(deviator) > _LEAST_ANISOTROPY * mean
    if not is_anisotropic.any():
        return
    ratio = (mean + np.abs(deviator)) / (mean - np.abs(deviator))
    with DOUBLE.working():
        factor, _ = shape.similarity()
    directions = np.exp(1j * (np.angle(deviator) / 2 + np.angle(complex(factor))))

    has_stroke = is_anisotropic[_STROKE_MESH]
    centres = points[_STROKE_MESH][has_stroke]
    extent = max(np.ptp(points.real), np.ptp(points.imag))
    half_strokes = directions[_STROKE_MESH][has_stroke] * _STROKE_LENGTH * extent / 2
    ends = np.array([centres - half_strokes, centres + half_strokes])
    axes.plot(ends.real, ends.imag, color=BLUE)
    meaning = "Anisotropic: the strokes follow the eigenvector of the larger eigenvalue"
    caption(figure, [f"{meaning}, which is up to {ratio.max():.4g} times the smaller."])


def draw_graph(axes: Any, shape: Domain) -> Axes:
    """The graph of a height, to scale, on axes of three dimensions."""
    points, height = _on_mesh(shape, _material(shape).formulas[0])
    with DOUBLE.working():
        height = height * float(shape.frame.scale())
    x = points.real
    y = points.imag
    axes.plot_surface(x, y, height, rcount=_RADII // 2, ccount=_ANGLES // 2, color=shade(1), linewidth=0, alpha=0.9)
    axes.plot_wireframe(x, y, height, rcount=_WIRES // 2, ccount=_WIRES, color="grey", linewidth=0.3)
    axes.plot(x[-1], y[-1], height[-1], color="black", linewidth=1, zorder=5)
    axes.plot(x[-1, :1], y[-1, :1], height[-1, :1], zorder=6, **START_DOT)
    axes.set_aspect("equal")
    axes.locator_params(nbins=4)
    return axes


def _draw_flattening(axes: Axes, shape: Domain) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Note)  # the title says so
        flat = flatten(shape)
    points = flat.points(_OUTLINE_POINTS)
    axes.fill(points.real, points.imag, color=shade(1), linewidth=0)
    draw(axes, points, "flattened, overlapping itself" if flat.overlaps else "flattened", color="black", linewidth=1)
    axes.plot(points[0].real, points[0].imag, **START_DOT)
