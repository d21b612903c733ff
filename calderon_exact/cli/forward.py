"""`calderon dtn` and `steklov`."""

import json
from typing import Annotated

import typer

from ..files.atomic import PICTURES
from .terminal import (
    DigitsOption,
    Json,
    Modes,
    Multisheet,
    Normalize,
    Plot,
    Shape,
    Vertices,
    check_outputs,
    progress_bar,
    read_digits,
    read_domain,
)


def dtn(
    domain: Shape = None,
    vertices: Vertices = None,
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
    from ..arithmetic.decimals import show
    from ..forward.dtn import dtn
    from ..forward.matrix import SUFFIXES

    check_outputs((output, SUFFIXES), (plot, PICTURES))
    with progress_bar():
        matrix = dtn(read_domain(domain, vertices, normalize, multisheet), modes, digits=read_digits(digits))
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
    domain: Shape = None,
    vertices: Vertices = None,
    count: Annotated[int, typer.Option(metavar="N", help="How many, from sigma_0 = 0 on.")] = 11,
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
    """
    from ..arithmetic.decimals import show, show_error
    from ..forward.steklov import steklov

    check_outputs((plot, PICTURES))
    with progress_bar():
        spectrum = steklov(read_domain(domain, vertices, normalize, multisheet), count, digits=read_digits(digits))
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
                    **({"remark": spectrum.remark} if spectrum.remark else {}),
                },
                indent=1,
            )
        )
    else:
        print(spectrum.summary(spectrum.places()), *(f"{k:4d}  {value}" for k, value in enumerate(values)), sep="\n")
