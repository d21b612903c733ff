"""`calderon reconstruct`.

The library is imported inside the functions, for start-up time: `calderon --help` loads none of it.
"""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import ConvergenceError, InputError
from ..files.atomic import PICTURES
from .terminal import DONE, FAIL, Imag, Json, Plot, Var, check_output, progress_bar, read_digits, read_domain

if TYPE_CHECKING:
    from ..domains.base import Domain
    from ..inverse.curve import Reconstruction

_DOUBLE_PLACES = 16  # the decimals that a double of size 1 holds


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
    from ..arithmetic.decimals import show_error
    from ..inverse.distance import distance
    from ..inverse.reconstruct import reconstruct

    check_output(output, (".csv",))
    check_output(plot, PICTURES)
    check_output(animate, (".gif",))
    if animate and method == "direct":
        raise InputError("the direct formula has no iterates to animate: choose --method fit, newton or descent")
    if not method:
        method = "descent" if animate else "direct"
    original = None if domain is None else read_domain(domain, None)
    with progress_bar():
        try:
            curve = reconstruct(
                file,
                method,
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
            if error.last is not None:  # the iterates show what went wrong
                _draw(error.last, original, None, animate)
            raise
        if output:
            curve.save_points(output, count)
        _draw(curve, original, plot, animate)
        shown_distance = None if original is None else show_error(distance(curve, original))
    if as_json:
        print(_curve_json(curve, shown_distance))
    else:
        print(repr(curve))
        print(f"perimeter about {float(curve.perimeter):.3g}; --json lists the coefficients")
        if shown_distance is not None:
            print(f"distance from {original!r}: {shown_distance}")
    return FAIL if curve.is_wrong_solution else DONE


def _curve_json(curve: "Reconstruction", distance: str | None) -> str:
    from ..arithmetic.decimals import printed_error, show, show_error

    digits = _DOUBLE_PLACES if curve.digits == "double" else curve.digits
    places = curve.unit_places + digits
    modes = range(-curve.modes, curve.modes + 1)
    coefficients = {n: [show(curve[n].real, places), show(curve[n].imag, places)] for n in modes}
    data = {name: getattr(curve, name) for name in ("method", "modes", "trusted", "turning_number", "is_simple")}
    data |= {
        "error": show_error(printed_error(curve.error, places)),
        "residual": show_error(curve.residual),
        "misfit": None if curve.misfit is None else show_error(curve.misfit),
    }
    data |= {"distance": distance, "perimeter": float(curve.perimeter), "area": float(curve.area)}
    return json.dumps({**data, "coefficients": coefficients}, indent=1)


def _draw(curve: "Reconstruction", original: "Domain | None", plot: str | None, animate: str | None) -> None:
    """The picture and the animation, where they are asked for."""
    if plot or animate:
        from .. import plots

        if plot:
            plots.shapes(curve, original, path=plot)
        if animate:
            plots.animation(curve, animate, original)
