"""`calderon check` and `check-solution`.

The library is imported inside the functions, for start-up time: `calderon --help` loads none of it.
"""

import json
import os
import re
from functools import partial
from itertools import zip_longest
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError, choose
from ..files.atomic import PICTURES
from .terminal import (
    DONE,
    FAIL,
    UNDECIDED,
    Columns,
    Dirichlet,
    Grounded,
    Imag,
    Insulated,
    Json,
    Multisheet,
    Neumann,
    Normalize,
    Plot,
    Quantity,
    Robin,
    Source,
    Var,
    Vertices,
    check_output,
    progress_bar,
    read_data,
    read_domain,
    text_option,
)

if TYPE_CHECKING:
    from ..verify.conventions import Options
    from ..verify.convergence import Convergence
    from ..verify.report import Report

_FILE_NAME = re.compile(r"\.[A-Za-z]\w{1,4}$")  # mine.csv, but not 1.5z or kite.exterior()
_STATUSES = {"pass": DONE, "fail": FAIL, "undecided": UNDECIDED}


def check(
    files: Annotated[list[str], typer.Argument(metavar="FILE... [DOMAIN]", help="Several files make a study.")],
    domain: Annotated[str | None, text_option("TEXT", "Without it, only identities are tested.")] = None,
    points: Annotated[
        list[str] | None, text_option("FILE", "The points of a nodal matrix; once for each FILE.")
    ] = None,
    var: Var = None,
    columns: Columns = None,
    modes: Annotated[int | None, typer.Option(metavar="N", help="Judge the modes up to N.")] = None,
    tol: Annotated[str, text_option("T", "The largest error allowed, at perimeter 2*pi.")] = "1e-6",
    points_var: Annotated[str | None, text_option("NAME", "The variable that holds the points.")] = None,
    imag: Imag = None,
    mass: Annotated[str | None, text_option("FILE", "The boundary mass matrix, or weights.")] = None,
    mass_var: Annotated[str | None, text_option("NAME", "The variable that holds the mass matrix.")] = None,
    basis: Annotated[str | None, text_option("FILE", "Entry (i, j) is basis function j at point i.")] = None,
    basis_var: Annotated[str | None, text_option("NAME", "The variable that holds the basis.")] = None,
    vertices: Vertices = None,
    neumann: Insulated = None,
    dirichlet: Grounded = None,
    resolutions: Annotated[
        str | None, text_option("N1,N2,..", "For a study; the default is the numbers of points.")
    ] = None,
    operator: Annotated[str | None, text_option("NAME", "dtn, hilbert or ntd.")] = None,
    order: Annotated[str | None, text_option("NAME", "centered, fft, fft-without-0, cos-sin or cos-then-sin.")] = None,
    parameter: Annotated[str | None, text_option("NAME", "arclength, or own for the domain's t.")] = None,
    normal: Annotated[str | None, text_option("NAME", "outward or inward.")] = None,
    form: Annotated[str | None, text_option("NAME", "values, weak or currents.")] = None,
    conjugate: Annotated[bool, typer.Option("--conjugate", help="The matrix is conjugated.")] = False,
    transpose: Annotated[bool, typer.Option("--transpose", help="The matrix is transposed.")] = False,
    inverted: Annotated[bool, typer.Option("--inverted", help="It is the inverse of a truncated matrix.")] = False,
    shift: Annotated[
        str | None, text_option("S", "Where your arc length starts, out of 2*pi; or a solver's shift of eigenvalues.")
    ] = None,
    scale: Annotated[str | None, text_option("C", "The matrix is C times ours.")] = None,
    perimeter: Annotated[str | None, text_option("L", "It belongs to the domain at perimeter L.")] = None,
    normalize: Normalize = False,
    multisheet: Multisheet = False,
    plot: Plot = None,
    as_json: Json = False,
) -> int:
    """Judge your matrix or eigenvalues, and say why they fail.

    Exit status: 0 pass, 1 fail, 3 undecided; for a study, that of the finest result.

    \b
    Examples:
      calderon check mine.csv --domain "ellipse(3, 2)" --tol 1e-8
      calderon check bie.mat --var KD --points-var et --domain kite
      calderon check coarse.npz fine.npz --domain example3
    """
    from ..verify.check import check

    check_output(plot, PICTURES)
    files, domain = _files_and_domain(files, domain, vertices)
    is_study = len(files) > 1
    has_domain = domain is not None or vertices is not None
    if (points and len(points) != len(files)) or (is_study and (imag or mass or basis)):
        raise InputError("give --points once for each FILE, and --imag, --mass or --basis only with a single FILE")
    if is_study and not has_domain:
        raise InputError("a study of several files needs --domain")
    convention: Options = {  # as typed: the library checks them
        "operator": operator,
        "order": order,
        "parameter": parameter,
        "normal": normal,
        "form": form,
        "conjugate": conjugate,
        "transpose": transpose,
        "inverted": inverted,
        "shift": shift,
        "scale": scale,
        "perimeter": perimeter,
    }
    with progress_bar():
        shape = read_domain(domain, vertices, normalize, multisheet, has_other_table=True) if has_domain else None
        check_file = partial(
            check,
            modes=modes,
            tol=tol,
            var=var,
            columns=columns,
            imag=imag,
            mass=mass,
            points_var=points_var,
            mass_var=mass_var,
            basis=basis,
            basis_var=basis_var,
            neumann=neumann,
            dirichlet=dirichlet,
            **convention,
        )
        reports = [
            check_file(matrix=file, domain=shape, points=its_points)
            for file, its_points in zip_longest(files, points or [])
        ]
        study = _study(reports, resolutions)
        if plot:
            _draw(reports, study, plot)
    return _print_verdict(reports, study, as_json)


def check_solution(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE... [DOMAIN]", help="A table of x, y and values, or a mesh. Several: a study."),
    ],
    domain: Annotated[str | None, text_option("TEXT", "The domain.")] = None,
    vertices: Vertices = None,
    dirichlet: Dirichlet = None,
    neumann: Neumann = None,
    robin: Robin = None,
    source: Source = None,
    quantity: Quantity = "value",
    tol: Annotated[str, text_option("T", "The largest error allowed, at the domain's own size.")] = "1e-6",
    points: Annotated[list[str] | None, text_option("FILE", "If FILE has only the values; once for each.")] = None,
    var: Var = None,
    columns: Columns = None,
    points_var: Annotated[str | None, text_option("NAME", "The variable that holds the points.")] = None,
    resolutions: Annotated[
        str | None, text_option("N1,N2,..", "For a study; the default comes from the points.")
    ] = None,
    normalize: Normalize = False,
    multisheet: Multisheet = False,
    plot: Plot = None,
    as_json: Json = False,
) -> int:
    """Judge one solution's values, flux or gradient at your own points.

    Exit status: 0 pass, 1 fail, 3 undecided; for a study, that of the finest result.

    \b
    Examples:
      calderon check-solution u.txt --domain lshape --dirichlet "exp(x)*y" --tol 1e-3
      calderon check-solution u.vtu disk --dirichlet "x*y" --var temperature
      calderon check-solution flux.txt --domain kite --dirichlet "x*y" --quantity flux
      calderon check-solution u.txt --domain square --dirichlet "x = 0: 1" --neumann 0 --source 1
    """
    from ..verify.check_solution import check_solution
    from ..verify.given.questions import QUANTITIES

    check_output(plot, PICTURES)
    files, domain = _files_and_domain(files, domain, vertices)
    if points and len(points) != len(files):
        raise InputError("give --points once for each FILE")
    with progress_bar():
        shape = read_domain(domain, vertices, normalize, multisheet, has_other_table=True)
        data = read_data(dirichlet, neumann, robin, source)
        judged = choose("quantity", quantity, QUANTITIES)
        check_file = partial(check_solution, tol=tol, var=var, points_var=points_var, columns=columns, **data)
        reports = [
            check_file(values=file, shape=shape, points=its_points, quantity=judged)
            for file, its_points in zip_longest(files, points or [])
        ]
        study = _study(reports, resolutions)
        if plot:
            _draw(reports, study, plot)
    return _print_verdict(reports, study, as_json)


def _files_and_domain(words: list[str], domain: str | None, vertices: str | None) -> tuple[list[str], str | None]:
    """The last word is the domain, unless that is given otherwise, or it is a file or looks like one."""
    *files, last = words
    if domain is not None or vertices is not None or not files or os.path.isfile(last) or _FILE_NAME.search(last):
        return words, domain
    return files, last


def _study(reports: "list[Report]", resolutions: str | None) -> "Convergence | None":
    """The convergence study, if there are several reports."""
    from ..verify.convergence import convergence

    if len(reports) == 1:
        return None
    return convergence(reports, resolutions.split(",") if resolutions else None)


def _draw(reports: "list[Report]", study: "Convergence | None", path: str) -> None:
    """The picture of the study, or of the one report."""
    from .. import plots

    if study is None:
        plots.report(reports[0], path=path)
    else:
        plots.convergence(study, path=path)


def _print_verdict(reports: "list[Report]", study: "Convergence | None", as_json: bool) -> int:
    """Print the finest report and the study, and return the exit status."""
    finest = reports[0] if study is None else next(each for each in reports if each.error is study.errors[-1])
    if as_json:
        data = finest.to_dict()
        if study is not None:
            data["convergence"] = {**vars(study), "errors": [float(error) for error in study.errors]}
        print(json.dumps(data, indent=1))
    else:
        print(finest)
        if study is not None:
            print(study)
    return _STATUSES[finest.verdict]
