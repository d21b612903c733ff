"""`calderon exact`.

The library is imported inside the functions, for start-up time: `calderon --help` loads none of it.
"""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from .. import limits
from ..errors import InputError, choose
from .terminal import Json, Modes, Multisheet, Normalize, progress_bar, read_domain

if TYPE_CHECKING:
    from sympy import Expr, Matrix

    from ..domains.base import Domain
    from ..exact.perturbation.eigenvalues import Normalization

_DEFAULT_ORDER = 6  # of the series of eigenvalues, if the domain has eps and --series is left out
_NORMALIZATIONS: dict[str, "Normalization | None"] = {"perimeter": "perimeter", "area": "area", "none": None}


def exact(
    domain: Annotated[
        str,
        typer.Argument(
            metavar="DOMAIN", help="A disk, an ellipse, a polynomial map, concentric layers, or a family in eps."
        ),
    ],
    modes: Modes = 2,
    basis: Annotated[
        str, typer.Option(metavar="NAME", help="arclength, conformal, harmonic or parameter.")
    ] = "arclength",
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
    normalize_by: Annotated[
        str | None, typer.Option(metavar="NAME", help="For series of eigenvalues: perimeter (default), area or none.")
    ] = None,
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
      calderon exact "polar(1 + eps cos(3t))" --steklov --series 4 --normalize-by area
    """
    from .. import exact
    from ..exact.printing import LANGUAGES, render, render_list

    choose("--format", language, LANGUAGES)
    limits.whole_number("digits", digits, 1, limits.EXACT_DIGITS)
    if order is not None and basis != "arclength":
        raise InputError("a series is in the basis arclength: leave out --basis")
    if normalize_by is not None:
        choose("--normalize-by", normalize_by, _NORMALIZATIONS)
        if not steklov:
            raise InputError("--normalize-by serves series of eigenvalues: add --steklov, or leave it out")
    with progress_bar():
        shape = read_domain(domain, None, normalize, multisheet, symbols)
        if steklov:
            values = _eigenvalues(shape, order, count, normalize_by)
            text = _eigenvalues_json(values, digits) if as_json else render_list(values, language, digits)
        else:
            matrix = exact.dtn(shape, modes, basis=basis) if order is None else exact.series(shape, "eps", order, modes)
            if elliptic:
                matrix = exact.to_elliptic(matrix)
            text = _matrix_json(matrix, basis, modes, digits) if as_json else render(matrix, language, digits)
    print(text)


def _eigenvalues(shape: "Domain", order: int | None, count: int, normalize_by: str | None) -> "list[Expr]":
    """Series in eps, if they are asked for or there is eps in anything but concentric circles; else closed forms."""
    from .. import exact
    from ..expressions.numbers import EPS

    if order is None and (normalize_by is not None or (EPS in shape.symbols and not shape.layers())):
        order = _DEFAULT_ORDER
    if order is None:
        return exact.steklov(shape, count)
    return exact.steklov_series(shape, "eps", order, count, normalize=_NORMALIZATIONS[normalize_by or "perimeter"])


def _eigenvalues_json(values: "list[Expr]", digits: int) -> str:
    import sympy

    from ..exact.printing import decimals

    rows = decimals(sympy.Matrix([values]), digits)  # None if the formulas have symbols
    return json.dumps({"eigenvalues": list(map(str, values)), "values": rows and rows[0]})


def _matrix_json(matrix: "Matrix", basis: str, modes: int, digits: int) -> str:
    from ..exact.printing import decimals, spellable

    matrix, notes = spellable(matrix, "text")
    entries = [list(map(str, row)) for row in matrix.tolist()]
    values = decimals(matrix, digits)
    return json.dumps({"basis": basis, "modes": modes, "entries": entries, "values": values, "notes": notes})
