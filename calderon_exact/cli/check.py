"""`calderon check`."""

import json
from typing import Annotated, Any

import typer

from ..errors import InputError
from ..files.atomic import PICTURES
from .terminal import (
    FAIL,
    UNDECIDED,
    Imag,
    Json,
    Multisheet,
    Normalize,
    Plot,
    Var,
    check_outputs,
    progress_bar,
    read_domain,
)


def _text(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def check(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Several files make a convergence study.")],
    domain: Annotated[str | None, _text("TEXT", "Without it, only identities are tested.")] = None,
    points: Annotated[list[str] | None, _text("FILE", "The points of a nodal matrix; once for each FILE.")] = None,
    var: Var = None,
    modes: Annotated[int | None, typer.Option(metavar="N", help="Judge the modes up to N.")] = None,
    tol: Annotated[str, _text("T", "The largest error allowed, at perimeter 2*pi.")] = "1e-6",
    points_var: Annotated[str | None, _text("NAME", "The variable that holds the points.")] = None,
    imag: Imag = None,
    mass: Annotated[str | None, _text("FILE", "The boundary mass matrix of a weak form.")] = None,
    mass_var: Annotated[str | None, _text("NAME", "The variable that holds the mass matrix.")] = None,
    resolutions: Annotated[str | None, _text("N1,N2,..", "For a study; the default is the numbers of points.")] = None,
    operator: Annotated[str | None, _text("NAME", "dtn, hilbert or ntd.")] = None,
    order: Annotated[str | None, _text("NAME", "centered, fft, fft-without-0, cos-sin or cos-then-sin.")] = None,
    parameter: Annotated[str | None, _text("NAME", "arclength, or own for the domain's t.")] = None,
    normal: Annotated[str | None, _text("NAME", "outward or inward.")] = None,
    form: Annotated[str | None, _text("NAME", "values or weak.")] = None,
    conjugate: Annotated[bool, typer.Option("--conjugate", help="The matrix is conjugated.")] = False,
    transpose: Annotated[bool, typer.Option("--transpose", help="The matrix is transposed.")] = False,
    inverted: Annotated[bool, typer.Option("--inverted", help="It is the inverse of a cut matrix.")] = False,
    shift: Annotated[str | None, _text("S", "Where your arc length starts, out of 2*pi.")] = None,
    scale: Annotated[str | None, _text("C", "The matrix is C times ours.")] = None,
    perimeter: Annotated[str | None, _text("L", "It belongs to the domain at perimeter L.")] = None,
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
    from ..verify.convergence import convergence

    check_outputs((plot, PICTURES))
    if points and len(points) != len(files) or len(files) > 1 and (imag or mass):
        raise InputError("give --points once for each FILE, and --imag or --mass only with a single FILE")
    if len(files) > 1 and domain is None:
        raise InputError("a study of several files needs --domain")
    with progress_bar():
        shape = None if domain is None else read_domain(domain, normalize, multisheet)
        reports = [
            check(
                file,
                shape,
                points[k] if points else None,
                modes,
                tol,
                var=var,
                imag=imag,
                mass=mass,
                points_var=points_var,
                mass_var=mass_var,
                operator=operator,
                order=order,
                parameter=parameter,
                normal=normal,
                form=form,
                conjugate=conjugate,
                transpose=transpose,
                inverted=inverted,
                shift=shift,
                scale=scale,
                perimeter=perimeter,
            )
            for k, file in enumerate(files)
        ]
        study = convergence(reports, resolutions and resolutions.split(",")) if len(files) > 1 else None  # type: ignore[arg-type]
        report = reports[0] if study is None else next(r for r in reports if r.error is study.errors[-1])
        if plot:
            from .. import plots

            _ = plots.report(report, path=plot) if study is None else plots.convergence(study, path=plot)
    if as_json:
        data = report.to_dict()
        if study is not None:
            data["convergence"] = {**vars(study), "errors": [float(error) for error in study.errors]}
        print(json.dumps(data, indent=1))
    else:
        print(report, *([] if study is None else [study]), sep="\n")
    return {"pass": 0, "fail": FAIL, "undecided": UNDECIDED}[report.verdict]
