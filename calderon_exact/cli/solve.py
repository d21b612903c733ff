"""`calderon solve`.

The library is imported inside the functions, for start-up time: `calderon --help` loads none of it.
"""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import choose, quoted
from ..files.atomic import PICTURES, write_text
from .terminal import (
    Columns,
    DigitsOption,
    Dirichlet,
    Json,
    Multisheet,
    Neumann,
    Normalize,
    Plot,
    Quantity,
    Robin,
    Shape,
    Source,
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
    robin: Robin = None,
    source: Source = None,
    points: Annotated[
        str | None, text_option("FILE", "A table or mesh with the points. The default is 64 boundary points.")
    ] = None,
    var: Var = None,
    columns: Columns = None,
    quantity: Quantity = "value",
    total_flux: Annotated[list[str] | None, text_option("PLACE", "Also give the integral of the flux there.")] = None,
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
      calderon solve square --dirichlet "x = 0: 1" --neumann 0 --source "x*y" --total-flux "x = 0"
    """
    from ..arithmetic.decimals import show_error
    from ..forward.solve import solve

    choose("--quantity", quantity, _VALUE_COLUMNS)
    check_output(output, (".txt", ".csv"))
    check_output(plot, PICTURES)
    with progress_bar():
        shape = read_domain(domain, vertices, normalize, multisheet, columns=columns, has_other_table=bool(points))
        positions, taken = (_boundary_points(shape), "") if points is None else _read_points(points, var, columns)
        u = solve(shape, **read_data(dirichlet, neumann, robin, source), digits=read_digits(digits))
        evaluate = {"value": u.values, "flux": u.flux, "gradient": u.gradient}[quantity]
        result = evaluate(positions)
        energy = None if len(u.jumps) else u.energy()
        totals = {place: u.total_flux(place) for place in total_flux or []}
        if plot:
            from ..plots import solution

            solution(u, path=plot)
    names = ["x", "y", *_VALUE_COLUMNS[quantity]]
    rows = _rows(positions, result)
    lines = [result.summary(result.places())]
    lines.append("energy infinite, as the data jumps" if energy is None else f"energy {_with_error(energy)}")
    lines += [f"total flux at {quoted(place)} {_with_error(total)}" for place, total in totals.items()]
    lines += [f"took {taken}"] if taken else []
    heading = "".join(f"# {line}\n" for line in lines)
    text = heading + _columns_text(names, rows, is_csv=(output or "").lower().endswith(".csv"))
    if output:
        write_text(output, text)
    if as_json:
        shown_energy, energy_error = ("inf", "0") if energy is None else _shown(energy)
        errors = {"error": show_error(result.printed_error()), "energy_error": energy_error}
        data: dict[str, object] = {"grade": result.grade, "energy": shown_energy, **errors}
        data |= {"columns": names, "rows": rows}
        if taken:
            data["taken"] = taken
        if totals:
            data["total_flux"] = {place: dict(zip(("value", "error"), _shown(each))) for place, each in totals.items()}
        print(json.dumps(data))
    elif output:
        print(f"{heading}saved to {output!r}")
    else:
        print(text, end="")


def _shown(result: "Values") -> tuple[str, str]:
    """One number, and its error once it is rounded."""
    from ..arithmetic.decimals import show, show_error

    return show(result[0], result.places()), show_error(result.printed_error())


def _with_error(result: "Values") -> str:
    from ..arithmetic.decimals import error_phrase

    number, _ = _shown(result)
    return f"{number}, {error_phrase(result.error, result.places())}"


def _boundary_points(shape: "Domain") -> "Array":
    """Rows x, y at equal steps along the boundary. They start half a step on, as a polygon starts at a corner."""
    import numpy as np

    points = shape.points(2 * _DEFAULT_POINTS)[1::2]
    return np.stack([points.real, points.imag], axis=1)


def _read_points(path: str, var: str | None, columns: str | None) -> tuple["Array", str]:
    """The points in a file, without any columns of values; and which columns they are."""
    from ..arithmetic.convert import as_mpmath
    from ..files.columns.lists import load_points

    table = load_points(path, var, columns, spare=True)
    return as_mpmath(table.values), table.taken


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
