"""`calderon solve`."""

import json
from typing import Annotated

import typer

from ..errors import choose
from ..files.atomic import PICTURES, write_text
from .terminal import (
    DigitsOption,
    Dirichlet,
    Json,
    Multisheet,
    Neumann,
    Normalize,
    Plot,
    Quantity,
    Shape,
    Var,
    Vertices,
    check_outputs,
    progress_bar,
    read_data,
    read_digits,
    read_domain,
    text_option,
)


def solve(
    domain: Shape = None,
    vertices: Vertices = None,
    dirichlet: Dirichlet = None,
    neumann: Neumann = None,
    points: Annotated[
        str | None, text_option("FILE", "Columns x, y; any others are ignored. The default is 64 boundary points.")
    ] = None,
    var: Var = None,
    quantity: Quantity = "value",
    digits: DigitsOption = None,
    normalize: Normalize = False,
    multisheet: Multisheet = False,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="FILE", help="Save the columns as .txt or .csv.")
    ] = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Compute one solution's values, flux or gradient at your points, and its energy.

    \b
    Examples:
      calderon solve lshape --dirichlet "exp(x)*y" --points nodes.txt -o truth.txt
      calderon solve chest --neumann "cos(t)" --digits double --plot u.png
      calderon solve "annulus(0.5, 1)" --dirichlet 1 --dirichlet 0 --quantity flux
    """
    import numpy as np

    from ..arithmetic.backends import DOUBLES
    from ..arithmetic.convert import as_mpmath
    from ..arithmetic.decimals import error_phrase, show, show_error
    from ..domains.locate import as_points
    from ..files.read import load_table
    from ..forward.solve import solve

    choose("--quantity", quantity, ("value", "flux", "gradient"))
    check_outputs((output, (".txt", ".csv")), (plot, PICTURES))
    with progress_bar():
        shape = read_domain(domain, vertices, normalize, multisheet)
        given = (
            shape.points(128)[1::2] if points is None else as_mpmath(load_table(points, var, purpose="points").values)
        )
        given = np.stack([given.real, given.imag], axis=1) if points is None else given
        given = given[:, :2] if given.ndim == 2 and given.shape[1] in (3, 4) and len(given) != 2 else given
        u = solve(shape, *read_data(dirichlet, neumann), digits=read_digits(digits))
        result, energy = {"value": u.values, "flux": u.flux, "gradient": u.gradient}[quantity](given), u.energy()
        if plot:
            from ..plots import solution

            solution(u, path=plot)
    names = ["x", "y", *(["u_x", "u_y"] if quantity == "gradient" else [quantity])]
    rows = [
        [repr(z.real), repr(z.imag), *(show(x, result.places(), "j", "") for x in np.ravel(value))]
        for z, value in zip(as_points(DOUBLES, given).tolist(), result)
    ]
    total = show(energy[0], energy.places())
    heading = f"# {result.summary(result.places())}\n# energy {total}, {error_phrase(energy.error, energy.places())}"
    gap = "," if output and output.lower().endswith(".csv") else " "
    text = "\n".join([heading, ("# " * (gap == " ")) + gap.join(names), *map(gap.join, rows), ""])
    if output:
        write_text(output, text)
    if as_json:
        errors = {"error": show_error(result.printed_error()), "energy_error": show_error(energy.printed_error())}
        print(json.dumps({"grade": result.grade, "energy": total, **errors, "columns": names, "rows": rows}))
    else:
        print(f"{heading}\nsaved to {output!r}\n" if output else text, end="")
