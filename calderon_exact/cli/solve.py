"""`calderon solve`.

The library is imported inside the functions, for start-up time: `calderon --help` loads none of it.
"""

import json
from typing import TYPE_CHECKING, Annotated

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
    check_output,
    progress_bar,
    read_data,
    read_digits,
    read_domain,
    text_option,
)

if TYPE_CHECKING:
    from ..arithmetic.types import Array
    from ..domains.base import Domain
    from ..forward.number_list import Values

_VALUE_COLUMNS = {"value": ["value"], "flux": ["flux"], "gradient": ["u_x", "u_y"]}  # for each quantity
_DEFAULT_POINTS = 64  # as the help for --points says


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
    from ..arithmetic.decimals import error_phrase, show, show_error
    from ..forward.solve import solve

    choose("--quantity", quantity, _VALUE_COLUMNS)
    check_output(output, (".txt", ".csv"))
    check_output(plot, PICTURES)
    with progress_bar():
        shape = read_domain(domain, vertices, normalize, multisheet)
        positions = _boundary_points(shape) if points is None else _read_points(points, var)
        u = solve(shape, *read_data(dirichlet, neumann), digits=read_digits(digits))
        evaluate = {"value": u.values, "flux": u.flux, "gradient": u.gradient}[quantity]
        result = evaluate(positions)
        energy = u.energy()
        if plot:
            from ..plots import solution

            solution(u, path=plot)
    names = ["x", "y", *_VALUE_COLUMNS[quantity]]
    rows = _rows(positions, result)
    shown_energy = show(energy[0], energy.places())
    energy_line = f"# energy {shown_energy}, {error_phrase(energy.error, energy.places())}"
    heading = f"# {result.summary(result.places())}\n{energy_line}\n"
    text = heading + _columns_text(names, rows, is_csv=(output or "").lower().endswith(".csv"))
    if output:
        write_text(output, text)
    if as_json:
        errors = {"error": show_error(result.printed_error()), "energy_error": show_error(energy.printed_error())}
        print(json.dumps({"grade": result.grade, "energy": shown_energy, **errors, "columns": names, "rows": rows}))
    elif output:
        print(f"{heading}saved to {output!r}")
    else:
        print(text, end="")


def _boundary_points(shape: "Domain") -> "Array":
    """Rows x, y at equal steps along the boundary. They start half a step on, as a polygon starts at a corner."""
    import numpy as np

    points = shape.points(2 * _DEFAULT_POINTS)[1::2]
    return np.stack([points.real, points.imag], axis=1)


def _read_points(path: str, var: str | None) -> "Array":
    """The points in a file, without any columns of values. Two long rows are all the x and all the y."""
    from ..arithmetic.convert import as_mpmath
    from ..files.read import load_table

    array = as_mpmath(load_table(path, var, purpose="points").values)
    has_values = array.ndim == 2 and array.shape[1] in (3, 4) and len(array) != 2
    return array[:, :2] if has_values else array


def _rows(positions: "Array", result: "Values") -> list[list[str]]:
    """x, y and the one or two numbers at each point, as text that numpy.loadtxt reads."""
    import numpy as np

    from ..arithmetic.backends import DOUBLES
    from ..arithmetic.decimals import show
    from ..domains.locate import as_points

    places = result.places()
    rows = []
    for point, value in zip(as_points(DOUBLES, positions).tolist(), result):
        numbers = [show(number, places, unit="j", gap="") for number in np.ravel(value)]
        rows.append([repr(point.real), repr(point.imag), *numbers])
    return rows


def _columns_text(names: list[str], rows: list[list[str]], is_csv: bool) -> str:
    """CSV has a row of names. Plain text has them in a comment."""
    separator = "," if is_csv else " "
    header = names if is_csv else ["#", *names]
    return "".join(separator.join(row) + "\n" for row in [header, *rows])
