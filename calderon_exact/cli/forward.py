"""`calderon dtn`, `steklov` and `exact`."""

import json
from typing import Annotated

import typer

from ..errors import InputError, choose
from ..files.atomic import PICTURES
from .terminal import (
    DigitsOption,
    Json,
    Multisheet,
    Normalize,
    Plot,
    Shape,
    check_outputs,
    progress_bar,
    read_digits,
    read_domain,
)

Modes = Annotated[int, typer.Option(metavar="N", help="The matrix holds the modes -N..N.")]


def dtn(
    domain: Shape,
    modes: Modes = 10,
    digits: DigitsOption = "30",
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
    from ..arithmetic.decimals import show
    from ..forward.dtn import dtn
    from ..forward.matrix import SUFFIXES

    check_outputs((output, SUFFIXES), (plot, PICTURES))
    with progress_bar():
        matrix = dtn(read_domain(domain, normalize, multisheet), modes, digits=read_digits(digits))
        matrix = matrix.hilbert() if hilbert else matrix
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
        sign, places = "-" if hilbert else "", matrix.places()
        print(matrix.summary(places))
        rest = f"M[-m,-n] = {sign}conj M[m,n] and {'n M[n,m] = m conj M[m,n]' if hilbert else 'M[n,m] = conj M[m,n]'}"
        print(f"Entries with m >= |n|; zeros are left out, {rest}.\n   m    n  M[m,n]")
        for m in range(1, modes + 1):
            for n in range(-m, m + 1):
                if value := matrix[m, n]:
                    text = show(value, places)
                    print(f"{m:4d} {n:4d}  {text if text[0] == '-' else ' ' + text}")


def steklov(
    domain: Shape,
    count: Annotated[int, typer.Option(metavar="N", help="How many, from sigma_0 = 0 on.")] = 11,
    digits: DigitsOption = "30",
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
    """
    from ..arithmetic.decimals import show, show_error
    from ..forward.steklov import steklov

    check_outputs((plot, PICTURES))
    with progress_bar():
        spectrum = steklov(read_domain(domain, normalize, multisheet), count, digits=read_digits(digits))
        if plot:
            from ..plots import eigenfunctions

            eigenfunctions(spectrum, path=plot)
    values = [show(value, spectrum.places()) for value in spectrum]
    if as_json:
        print(
            json.dumps(
                {
                    "domain": spectrum.domain.description(),
                    "grade": spectrum.grade,
                    "error": show_error(spectrum.printed_error()),
                    "eigenvalues": values,
                    "multiplicities": spectrum.multiplicities,
                },
                indent=1,
            )
        )
    else:
        print(spectrum.summary(spectrum.places()), *(f"{k:4d}  {value}" for k, value in enumerate(values)), sep="\n")


def exact(
    domain: Shape,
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
    """
    from .. import exact, limits
    from ..exact.printing import LANGUAGES, decimals, render, spellable

    choose("--format", language, LANGUAGES)
    limits.whole_number("digits", digits, 1, limits.EXACT_DIGITS)
    if order is not None and basis != "arclength":
        raise InputError("a series is in the basis arclength: leave out --basis")
    with progress_bar():
        shape = read_domain(domain, normalize, multisheet, symbols)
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
