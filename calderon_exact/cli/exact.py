"""`calderon exact`."""

import json
from typing import Annotated

import typer

from ..errors import InputError, choose
from .terminal import (
    Json,
    Modes,
    Multisheet,
    Normalize,
    progress_bar,
    read_domain,
)


def exact(
    domain: Annotated[
        str,
        typer.Argument(
            metavar="DOMAIN", help="A disk, an ellipse, a polynomial map, concentric layers, or a family in eps."
        ),
    ],
    modes: Modes = 2,
    basis: Annotated[str, typer.Option(metavar="NAME", help="arclength, conformal or harmonic.")] = "arclength",
    language: Annotated[
        str, typer.Option("--format", metavar="NAME", help="text, latex, python, c, octave or julia.")
    ] = "text",
    digits: Annotated[int, typer.Option(metavar="N", help="Significant digits of the decimals shown.")] = 30,
    order: Annotated[
        int | None,
        typer.Option("--series", metavar="ORDER", help="Expand in eps, at perimeter 2*pi, through this order."),
    ] = None,
    symbols: Annotated[str | None, typer.Option(metavar="A,B", help="Real symbols in the domain, besides eps.")] = None,
    elliptic: Annotated[bool, typer.Option("--elliptic", help="Write 2F1 in terms of K and E.")] = False,
    steklov: Annotated[
        bool, typer.Option("--steklov", help="Print Steklov eigenvalues, or their series in eps.")
    ] = False,
    count: Annotated[int, typer.Option(metavar="N", help="How many eigenvalues, with --steklov.")] = 11,
    normalize: Normalize = False,
    multisheet: Multisheet = False,
    as_json: Json = False,
) -> None:
    """Print the matrix as formulas, or as code for a test.

    \b
    Examples:
      calderon exact "z + z^2/4 + z^3/48" --normalize
      calderon exact example3 --basis conformal --elliptic --format latex
      calderon exact "ellipse(1 + eps, 1 - eps)" --series 4 --format julia
      calderon exact "polar(1 + eps cos(3t))" --steklov --series 4
    """
    import sympy

    from .. import exact, limits
    from ..exact.printing import LANGUAGES, decimals, render, render_list, spellable
    from ..expressions.numbers import EPS

    choose("--format", language, LANGUAGES)
    limits.whole_number("digits", digits, 1, limits.EXACT_DIGITS)
    if order is not None and basis != "arclength":
        raise InputError("a series is in the basis arclength: leave out --basis")
    with progress_bar():
        shape = read_domain(domain, None, normalize, multisheet, symbols)
        if steklov:
            is_series = order is not None or any(x.has(EPS) for x in shape.parameters) and len(shape.contours) == 1
            top = 6 if order is None else order
            values = exact.steklov_series(shape, "eps", top, count) if is_series else exact.steklov(shape, count)
            numbers = decimals(sympy.Matrix([values]), digits) if as_json else None
            listed = {"eigenvalues": list(map(str, values)), "values": numbers and numbers[0]}
            print(json.dumps(listed) if as_json else render_list(values, language, digits))
            return
        matrix = exact.dtn(shape, modes, basis=basis) if order is None else exact.series(shape, "eps", order, modes)
        matrix = exact.to_elliptic(matrix) if elliptic else matrix
        if as_json:
            matrix, renamed = spellable(matrix, "text")
            entries = [list(map(str, row)) for row in matrix.tolist()]
            text = json.dumps(
                {
                    "basis": basis,
                    "modes": modes,
                    "entries": entries,
                    "values": decimals(matrix, digits),
                    "notes": renamed,
                }
            )
        else:
            text = render(matrix, language, digits)
    print(text)
