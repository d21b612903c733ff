"""`calderon demo`.

The library is imported inside the functions, for start-up time: `calderon --help` loads none of it.
"""

from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from ..errors import ConvergenceError
from ..files.atomic import PICTURES
from .terminal import check_output, progress_bar

if TYPE_CHECKING:
    from ..domains.base import Domain
    from ..inverse.curve import Reconstruction

_SHAPES = {
    "Example 1": "example1",
    "Example 2": "example2",
    "Example 3": "example3",
    "Example 4": "example4",
    "Ellipse 20:1": "ellipse(20, 1)",
    "Saddle": "disk.with_height((x^2 - y^2)/2)",
}
_COLUMNS = (
    "Shape",
    "Entry [1, 1]\n(rounded)",
    "Matrix error\n(bound)",
    "Descent\n(true)",
    "Fit\n(true)",
    "Fit\n(estimated)",
)
_ENTRY_PLACES = 12  # the table then fits in 80 columns
_INSET = (0.22, 0.2, 0.56, 0.6)  # left, bottom, width and height, as shares of a panel
_PANEL_INCHES = (2.7, 2.3)  # wide enough for a panel's title


class _RoundTrip(NamedTuple):
    """A shape, its matrix, and the two curves that came back. The numbers are text, ready to print."""

    name: str
    given: "Domain"
    shape: "Domain"  # planar
    descent: "Reconstruction"
    fit: "Reconstruction"
    entry: str
    matrix_error: str
    descent_distance: str
    fit_distance: str
    fit_estimate: str


def demo(
    modes: Annotated[int, typer.Option(metavar="N", help="The matrices hold the modes -N..N.")] = 10,
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="The picture.")] = "calderon-demo.png",
) -> None:
    """Take five shapes and a surface to their matrices and back.

    They are the paper's four examples, a 20:1 ellipse and a saddle. Each comes back by the paper's descent, and by the
    fit. The saddle comes back as the planar domain that it flattens to.

    \b
    Example:
      calderon demo --modes 20 -o demo.pdf
    """
    check_output(output, PICTURES)
    with progress_bar():
        trips = [_round_trip(name, text, modes) for name, text in _SHAPES.items()]
        _draw(trips, output)
    _print_table(trips, modes)
    print(f"The picture is in {output!r}.")


def _round_trip(name: str, text: str, modes: int) -> _RoundTrip:
    from ..arithmetic.decimals import show, show_error
    from ..domains.gallery import domain
    from ..forward.dtn import dtn
    from ..forward.zernike.flattening import flatten
    from ..inverse.distance import distance
    from ..inverse.reconstruct import reconstruct

    given = domain(text).normalized()
    matrix = dtn(given, modes)
    shape = given if given.material is None else flatten(given)
    try:
        descent = reconstruct(matrix, "descent")
    except ConvergenceError as error:  # show how far it came
        descent = error.last
    fit = reconstruct(matrix, "fit", digits="double")
    return _RoundTrip(
        name,
        given,
        shape,
        descent,
        fit,
        entry=show(matrix[1, 1], _ENTRY_PLACES),
        matrix_error=show_error(matrix.error) + ("" if matrix.grade == "certified" else "*"),
        descent_distance=show_error(distance(descent, shape)),
        fit_distance=show_error(distance(fit, shape)),
        fit_estimate=show_error(fit.error),
    )


def _draw(trips: list[_RoundTrip], path: str) -> None:
    """A row of panels for the descent, above one for the fit. A surface is drawn small in the middle of its own."""
    from ..plots.canvas import finish, panels
    from ..plots.curves import draw_comparison
    from ..plots.media import draw_graph

    figure, grid = panels(2 * len(trips), columns=len(trips), size=_PANEL_INCHES)
    for trip, above, below in zip(trips, grid, grid[len(trips) :]):
        title = f"{trip.name}\nthe paper's descent: off by {trip.descent_distance}"
        draw_comparison(above, trip.descent, trip.shape, title)
        draw_comparison(below, trip.fit, trip.shape, f"the fit: off by {trip.fit_distance}")
        if trip.given.material is not None:
            draw_graph(above.inset_axes(_INSET, projection="3d", facecolor="none"), trip.given).set_axis_off()
        above.set_axis_off()
        below.set_axis_off()
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    finish(figure, path)


def _print_table(trips: list[_RoundTrip], modes: int) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(
        *_COLUMNS,
        title=f"Shape to matrix to shape: {modes} modes, perimeter 2*pi",
        caption="* is estimated, the others certified. The last three are errors of the shape.",
        box=box.SIMPLE_HEAD,
        pad_edge=False,
        collapse_padding=True,
    )
    for trip in trips:
        table.add_row(
            trip.name, trip.entry, trip.matrix_error, trip.descent_distance, trip.fit_distance, trip.fit_estimate
        )
    Console().print(table)
