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
    modes: Annotated[int, typer.Option(metavar="N", help="The matrices hold the modes -N..N.")] = 64,
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="The picture.")] = "calderon-demo.png",
) -> None:
    """Take five shapes to certified matrices and back.

    They are the paper's four examples and a 20:1 ellipse.

    \b
    Example:
      calderon demo --modes 20 -o demo.pdf
    """
    from rich import box
    from rich.console import Console
    from rich.table import Table

    from .. import plots
    from ..arithmetic.decimals import show, show_error
    from ..domains.gallery import domain
    from ..forward.dtn import dtn
    from ..inverse.distance import distance
    from ..inverse.reconstruct import reconstruct

    check_outputs((output, PICTURES))
    table = Table(
        "Shape",
        "Entry [1, 1]",
        "Matrix error\n(certified)",
        "Shape error\n(true)",
        "Shape error\n(estimated)",
        title=f"Shape to matrix to shape: {modes} modes, 30 digits, perimeter 2*pi",
        box=box.SIMPLE_HEAD,
    )
    figure, grid = plots.panels(len(_SHAPES), size=(2.7, 2.9))
    with progress_bar():
        for axes, (name, text) in zip(grid, _SHAPES.items()):
            shape = domain(text).normalized()
            matrix = dtn(shape, modes)
            curve = reconstruct(matrix)
            errors = [show_error(error) for error in (matrix.error, distance(curve, shape), curve.error)]
            table.add_row(name, show(matrix[1, 1], 12), *errors)
            plots.draw_comparison(axes, curve, shape, f"{name}, off by {errors[1]}")
            axes.set_axis_off()
        figure.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
        plots.finish(figure, output)
    Console().print(table)
    print(f"The picture is in {output!r}.")
