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
from .canvas import TITLE_SIZE, draw, panels

_RADII = 81  # of the polar mesh; the solver resolves no bump that this could not show
_ANGLES = 241
_WIRES = 16  # each way, on a graph
_LEVELS = 24
_OUTLINE_POINTS = 1200
_START_DOT: dict[str, Any] = {"marker": "o", "color": "black", "markersize": 4}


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
    # A constant has rounding noise, which contours would draw.
    density = density.astype(np.float32)
    figure.colorbar(axes.contourf(points.real, points.imag, density, _LEVELS, cmap="YlOrBr"))
    draw(axes, points[-1], title, color="black", linewidth=1)
    axes.plot(points[-1, 0].real, points[-1, 0].imag, **_START_DOT)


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
    axes.plot(x[-1, :1], y[-1, :1], height[-1, :1], zorder=6, **_START_DOT)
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
    axes.plot(points[0].real, points[0].imag, **_START_DOT)
