"""`calderon demo`."""

from typing import Annotated

import typer

from ..files.atomic import PICTURES
from .terminal import check_outputs, progress_bar

_SHAPES = {
    "Example 1": "example1",
    "Example 2": "example2",
    "Example 3": "example3",
    "Example 4": "example4",
    "Ellipse 20:1": "ellipse(20, 1)",
}


def demo(
    modes: Annotated[int, typer.Option(metavar="N", help="The matrices hold the modes -N..N.")] = 10,
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="The picture.")] = "calderon-demo.png",
) -> None:
    """Take five shapes to certified matrices and back.

    They are the paper's four examples and a 20:1 ellipse. Each comes back by the paper's descent, and by the fit.

    \b
    Example:
      calderon demo --modes 20 -o demo.pdf
    """
    from rich import box
    from rich.console import Console
    from rich.table import Table

    from ..arithmetic.decimals import show, show_error
    from ..domains.gallery import domain
    from ..errors import ConvergenceError
    from ..forward.dtn import dtn
    from ..inverse.distance import distance
    from ..inverse.reconstruct import reconstruct
    from ..plots.canvas import finish, panels
    from ..plots.curves import draw_comparison

    check_outputs((output, PICTURES))
    columns = (
        "Entry [1, 1]\n(rounded)",
        "Matrix error\n(certified)",
        "Descent\n(true)",
        "Fit\n(true)",
        "Fit\n(estimated)",
    )
    title = f"Shape to matrix to shape: {modes} modes, 30 digits, perimeter 2*pi"
    table = Table(
        "Shape",
        *columns,
        title=title,
        caption="The last three are errors of the shape.",
        box=box.SIMPLE_HEAD,
        pad_edge=False,
        collapse_padding=True,
    )
    figure, grid = panels(2 * len(_SHAPES), size=(2.7, 2.3))
    with progress_bar():
        for above, below, (name, text) in zip(grid, grid[len(_SHAPES) :], _SHAPES.items()):
            shape = domain(text).normalized()
            matrix = dtn(shape, modes)
            try:
                descent = reconstruct(matrix, "descent")
            except ConvergenceError as error:
                descent = error.last
            fit = reconstruct(matrix, "fit", digits="double")
            errors = [
                show_error(error) for error in (matrix.error, distance(descent, shape), distance(fit, shape), fit.error)
            ]
            table.add_row(name, show(matrix[1, 1], 12), *errors)
            draw_comparison(above, descent, shape, f"{name}\nthe paper's descent: off by {errors[1]}")
            draw_comparison(below, fit, shape, f"the fit: off by {errors[2]}")
            for axes in (above, below):
                axes.set_axis_off()
        figure.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
        finish(figure, output)
    Console().print(table)
    print(f"The picture is in {output!r}.")
