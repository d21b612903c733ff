"""`calderon dtn` and `steklov`.

The library is imported inside the functions, for start-up time: `calderon --help` loads none of it.
"""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from ..files.atomic import PICTURES
from .terminal import (
    Columns,
    DigitsOption,
    Grounded,
    Insulated,
    Json,
    Modes,
    Multisheet,
    Normalize,
    Plot,
    Shape,
    Vertices,
    check_output,
    progress_bar,
    read_digits,
    read_domain,
)

if TYPE_CHECKING:
    from ..forward.matrix import DtNMatrix

# What gives the entries that are not printed. files/dialects/own.py reads the table back by the same rules.
_DTN_SYMMETRIES = "M[-m,-n] = conj M[m,n] and M[n,m] = conj M[m,n]"
_HILBERT_SYMMETRIES = "M[-m,-n] = -conj M[m,n] and n M[n,m] = m conj M[m,n]"


def dtn(
    domain: Shape = None,
    vertices: Vertices = None,
    columns: Columns = None,
    modes: Modes = 10,
    digits: DigitsOption = None,
    normalize: Normalize = False,
    hilbert: Annotated[bool, typer.Option("--hilbert", help="Give H, with entries lambda_mn / m.")] = False,
    multisheet: Multisheet = False,
    output: Annotated[
        str | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Save as .json (keeps everything), .csv, .tex, .npy or .mat."
        ),
    ] = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Compute the DtN matrix of a domain, with its error.

    \b
    Examples:
      calderon dtn example4 --modes 3 --digits 20
      calderon dtn "ellipse(3, 2)" --modes 10 --digits 50 --normalize --hilbert -o H.json
      calderon dtn kite --modes 100 --digits double -o kite.mat
    """
    from ..forward.dtn import dtn
    from ..forward.matrix import SUFFIXES

    check_output(output, SUFFIXES)
    check_output(plot, PICTURES)
    with progress_bar():
        shape = read_domain(domain, vertices, normalize, multisheet, columns=columns)
        matrix = dtn(shape, modes, digits=read_digits(digits))
        if hilbert:
            matrix = matrix.hilbert()
        if output:
            matrix.save(output)
        if plot:
            from ..plots import magnitudes

            magnitudes(matrix, path=plot)
    if as_json:
        print(matrix.to_json(), end="")
    elif output:
        print(f"{matrix.summary()}\nsaved to {output!r}")
    else:
        _print_entries(matrix, _HILBERT_SYMMETRIES if hilbert else _DTN_SYMMETRIES)


def _print_entries(matrix: "DtNMatrix", symmetries: str) -> None:
    """The quarter m ≥ |n| of the matrix, with one entry on each line."""
    from ..arithmetic.decimals import show

    places = matrix.places()
    print(matrix.summary(places))
    print(f"Entries with m >= |n|; zeros are left out, {symmetries}.")
    print("   m    n  M[m,n]")
    for m in range(1, matrix.modes + 1):
        for n in range(-m, m + 1):
            if entry := matrix[m, n]:
                text = show(entry, places)
                aligned = text if text.startswith("-") else " " + text
                print(f"{m:4d} {n:4d}  {aligned}")


def steklov(
    domain: Shape = None,
    vertices: Vertices = None,
    columns: Columns = None,
    count: Annotated[int, typer.Option(metavar="N", help="How many, from sigma_0 = 0 on.")] = 11,
    neumann: Insulated = None,
    dirichlet: Grounded = None,
    digits: DigitsOption = None,
    normalize: Normalize = False,
    multisheet: Multisheet = False,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Compute Steklov eigenvalues, with multiplicity.

    \b
    Examples:
      calderon steklov "ellipse(2, 1)" --normalize --count 7
      calderon steklov kite --digits double --plot kite.png
      calderon steklov "sector(pi)" --neumann "y > 0" --count 4
    """
    from ..arithmetic.decimals import show, show_error
    from ..forward.steklov import steklov

    check_output(plot, PICTURES)
    with progress_bar():
        shape = read_domain(domain, vertices, normalize, multisheet, columns=columns)
        spectrum = steklov(shape, count, digits=read_digits(digits), neumann=neumann, dirichlet=dirichlet)
        if plot:
            from ..plots import eigenfunctions

            eigenfunctions(spectrum, path=plot)
    values = [show(value, spectrum.places()) for value in spectrum]
    if as_json:
        data = {
            "domain": spectrum.domain.description(),
            "grade": spectrum.grade,
            "error": show_error(spectrum.printed_error()),
            "eigenvalues": values,
            "multiplicities": spectrum.multiplicities,
        }
        if spectrum.remark:
            data["remark"] = spectrum.remark
        print(json.dumps(data, indent=1))
    else:
        print(spectrum.summary(spectrum.places()))
        for k, value in enumerate(values):
            print(f"{k:4d}  {value}")
