"""The picture of Steklov eigenfunctions."""

import numpy as np
from matplotlib.figure import Figure

from ..files.atomic import FilePath
from ..forward.steklov import Spectrum
from .canvas import TITLE_SIZE, caption, expect, finish, legend_below, panels
from .regions import draw_domain, region_handles

_MOST_EIGENFUNCTIONS = 12  # three rows of four
_COLUMNS = 4
_PANEL_INCHES = (2.8, 2.6)
_DOTS = 1200  # on each curve, so that they merge into a band
_DOT_AREA = 14  # in square points
_DOTS_LAYER = 3  # above matplotlib's lines, which have 2
_BAR_HEIGHT = 0.8  # of the panels', so that it ends below their titles


def eigenfunctions(spectrum: Spectrum, *, path: FilePath | None = None) -> Figure:
    """The first twelve eigenfunctions after the constant, as colour along the boundary.

    The domain is shaded, also if it is an exterior. With a grounded place none is constant, and they start at σ0.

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

    shown = _indices_shown(spectrum)
    figure, grid = panels(len(shown), columns=_COLUMNS, size=_PANEL_INCHES)
    for k, axes in zip(shown, grid):
        draw_domain(axes, shape)
        relative = functions[k] / np.abs(functions[k]).max()
        dots = axes.scatter(
            points.real, points.imag, _DOT_AREA, relative, cmap="coolwarm", vmin=-1, vmax=1, zorder=_DOTS_LAYER
        )
        axes.set_title(f"σ{k} = {float(spectrum[k]):.5g}", fontsize=TITLE_SIZE)
        axes.set(xticks=[], yticks=[])
        axes.spines[:].set_visible(False)  # the background stays, as it is the shade of an exterior
    figure.colorbar(dots, ax=grid, label="value over the largest", shrink=_BAR_HEIGHT, ticks=[-1, 0, 1])
    legend_below(figure, region_handles(shape))
    caption(figure, [spectrum.title, *_remarks(spectrum, shown)])
    return finish(figure, path)


def _indices_shown(spectrum: Spectrum) -> range:
    """The constant is left out, unless there is nothing else."""
    skips_constant = spectrum[0] == 0 and len(spectrum) > 1
    first = 1 if skips_constant else 0
    return range(first, len(spectrum))[:_MOST_EIGENFUNCTIONS]


def _remarks(spectrum: Spectrum, shown: range) -> list[str]:
    """What a reader must know before comparing the picture with another."""
    remarks = []
    multiplicity_of_each = np.repeat(spectrum.multiplicities, spectrum.multiplicities)
    if multiplicity_of_each[shown].max() > 1:
        remarks.append("Signs are arbitrary, and so is the basis for a repeated eigenvalue.")
    else:
        remarks.append("Signs are arbitrary.")
    material = spectrum.domain.material
    if material is not None and material.is_surface:
        remarks.append("The surface is drawn in its coordinates.")
    if shown.stop < len(spectrum):
        remarks.append(f"Those after σ{shown[-1]} are not drawn.")
    return [" ".join(remarks)]
