"""`calderon reconstruct`."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import ConvergenceError, InputError
from ..files.atomic import PICTURES
from .terminal import FAIL, Imag, Json, Plot, Var, check_outputs, progress_bar, read_digits, read_domain

if TYPE_CHECKING:
    from ..domains.base import Domain
    from ..inverse.curve import Reconstruction


def reconstruct(
    file: Annotated[str, typer.Argument(help="A matrix of the DtN map or of H, in the order -N..N.")],
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="direct, fit, newton or descent. The default is direct, or descent with --animate."
        ),
    ] = None,
    digits: Annotated[
        str | None, typer.Option(metavar="N|double", help="The default is what the matrix carries.")
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="C1,C2,..", help="Coordinates in e_1, e_2, ...")] = None,
    perimeter: Annotated[str | None, typer.Option(metavar="L", help="The default is to infer it.")] = None,
    least_squares: Annotated[bool, typer.Option("--least-squares", help="Use all the equations k <= 2N.")] = False,
    degree: Annotated[
        int | None, typer.Option(metavar="N", help="For the fit; the default is the least that serves.")
    ] = None,
    noise: Annotated[str | None, typer.Option(metavar="E", help="The error of an entry, at perimeter 2*pi.")] = None,
    domain: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The true shape, only to compare and draw.")
    ] = None,
    var: Var = None,
    imag: Imag = None,
    output: Annotated[str | None, typer.Option("--output", "-o", metavar="FILE", help="Save points as .csv.")] = None,
    count: Annotated[int, typer.Option(metavar="N", help="How many points to save.")] = 400,
    plot: Plot = None,
    animate: Annotated[str | None, typer.Option(metavar="FILE", help="Animate the iterates as .gif.")] = None,
    as_json: Json = False,
) -> int:
    """Recover a shape from its matrix. A wrong solution gives exit status 1.

    \b
    Examples:
      calderon dtn example4 --modes 40 -o L.json
      calderon reconstruct L.json --plot shape.png -o points.csv
      calderon reconstruct L.json --method fit
      calderon reconstruct L.json --method newton --start 1 --animate steps.gif
    """
    from ..arithmetic.decimals import printed_error, show, show_error
    from ..inverse.distance import distance
    from ..inverse.reconstruct import reconstruct

    check_outputs((output, (".csv",)), (plot, PICTURES), (animate, (".gif",)))
    if animate and method == "direct":
        raise InputError("the direct formula has no iterates to animate: choose --method fit, newton or descent")
    original = None if domain is None else read_domain(domain, None)
    with progress_bar():
        try:
            curve = reconstruct(
                file,
                method or ("descent" if animate else "direct"),
                digits=read_digits(digits),
                degree=degree,
                noise=noise,
                start=None if start is None else start.split(","),
                perimeter=perimeter,
                least_squares=least_squares,
                var=var,
                imag=imag,
            )
        except ConvergenceError as error:
            if error.last is not None:
                _draw(error.last, original, None, animate)
            raise
        if output:
            curve.save_points(output, count)
        _draw(curve, original, plot, animate)
        gap = None if original is None else show_error(distance(curve, original))
    if as_json:
        places = 16 if curve.digits == "double" else curve.digits
        print(
            json.dumps(
                {
                    **{
                        name: getattr(curve, name)
                        for name in ("method", "modes", "trusted", "turning_number", "is_simple")
                    },
                    "error": show_error(printed_error(curve.error, curve.unit_places + places)),
                    "residual": show_error(curve.residual),
                    "misfit": None if curve.misfit is None else show_error(curve.misfit),
                    "distance": gap,
                    "perimeter": float(curve.perimeter),
                    "area": float(curve.area),
                    "coefficients": {
                        n: [show(part, curve.unit_places + places) for part in (curve[n].real, curve[n].imag)]
                        for n in range(-curve.modes, curve.modes + 1)
                    },
                },
                indent=1,
            )
        )
    else:
        print(repr(curve), f"perimeter about {float(curve.perimeter):.3g}; --json lists the coefficients", sep="\n")
        if gap is not None:
            print(f"distance from {original!r}: {gap}")
    return FAIL if curve.is_wrong_solution else 0


def _draw(curve: "Reconstruction", original: "Domain | None", plot: str | None, animate: str | None) -> None:
    if plot or animate:
        from .. import plots

        if plot:
            plots.shapes(curve, original, path=plot)
        if animate:
            plots.animation(curve, animate, original)
