"""The picture of a domain."""

from matplotlib.figure import Figure

from ..domains.base import DomainLike
from ..files.atomic import FilePath
from ..forward.methods import numeric_domain
from ..keywords import shape_or_domain
from .canvas import START_DOT, finish, legend_below, panels
from .media import medium_figure
from .regions import draw_domain, region_handles, write_conductivities


@shape_or_domain
def domain(shape: DomainLike, *, path: FilePath | None = None) -> Figure:
    """A domain, shaded by its conductivity. The dot is where arc length starts.

    Inclusions are orange above 1 and blue below, and are hatched for 0 and infinity. The shades show the order of the
    conductivities in this domain, and not their sizes. Each inclusion bears its number.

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
    write_conductivities(axes, shape)
    start = shape.points(1)
    dots = axes.plot(start.real, start.imag, label="arc length 0", **START_DOT)
    legend_below(figure, [*region_handles(shape), *dots])
    return finish(figure, path)
