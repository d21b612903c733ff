"""What the commands share: exit statuses, common options, messages and the progress bar."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer
from typer.models import OptionInfo

from .. import limits, progress
from ..errors import InputError
from ..files.atomic import check_writable

if TYPE_CHECKING:
    from ..domains.base import Domain

FAIL, BAD_INPUT, UNDECIDED = 1, 2, 3

Shape = Annotated[
    str | None,
    typer.Argument(
        metavar="DOMAIN", help='A gallery name such as kite or lshape, "ellipse(3, 2)", or an expression in z or t.'
    ),
]
Vertices = Annotated[
    str | None, typer.Option(metavar="FILE", help="A polygon's vertices as rows x, y, in place of a domain.")
]
DigitsOption = Annotated[
    str | None,
    typer.Option(
        metavar="N|double", help="Decimals at perimeter 2*pi, or double. The default is 30, and 12 on a polygon."
    ),
]
Modes = Annotated[int, typer.Option(metavar="N", help="The matrix holds the modes -N..N.")]
Dirichlet = Annotated[
    list[str] | None, typer.Option(metavar="TEXT", help="u on the boundary; once, or once for each curve.")
]
Neumann = Annotated[list[str] | None, typer.Option(metavar="TEXT", help="The normal derivative there, likewise.")]
Quantity = Annotated[str, typer.Option(metavar="NAME", help="value, flux or gradient.")]
Normalize = Annotated[bool, typer.Option("--normalize", help="Scale the domain to perimeter 2*pi.")]
Multisheet = Annotated[bool, typer.Option("--multisheet", help="Accept a map that overlaps itself.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
Plot = Annotated[str | None, typer.Option(metavar="FILE", help="Draw a picture: .png, .pdf or .svg.")]
Var = Annotated[str | None, typer.Option(metavar="NAME", help="The variable, in a file that holds several.")]
Imag = Annotated[str | None, typer.Option(metavar="FILE", help="A second file with the imaginary parts.")]


def text_option(metavar: str, help: str) -> OptionInfo:
    return typer.Option(metavar=metavar, help=help)


def complain(message: str) -> None:
    """One line on standard error. Control characters are shown, never sent to the terminal."""
    print("".join(c if c.isprintable() else repr(c)[1:-1] for c in message), file=sys.stderr)


def read_digits(text: str | None) -> limits.Digits | None:
    """The value of --digits."""
    return (
        None
        if text is None
        else limits.check_digits(
            int(text) if text.lstrip("-").isdecimal() and len(text) < 100 and "--" not in text else text
        )
    )


def read_domain(
    text: str | None,
    vertices: str | None,
    normalize: bool = False,
    multisheet: bool = False,
    symbols: str | None = None,
) -> "Domain":
    """The domain that the options describe."""
    from ..domains.gallery import domain
    from ..domains.polygon import Polygon

    if (text is None) == (vertices is None):
        raise InputError("give a domain or --vertices, and not both")
    shape = Polygon(str(vertices)) if text is None else domain(text, multisheet=multisheet, symbols=symbols)
    return shape.normalized() if normalize else shape


def read_data(
    dirichlet: list[str] | None, neumann: list[str] | None
) -> tuple[str | list[str] | None, str | list[str] | None]:
    """The values of --dirichlet and --neumann."""
    if bool(dirichlet) == bool(neumann):
        raise InputError("give the boundary data with --dirichlet or with --neumann, and not both")
    given = dirichlet or neumann or []
    data = given[0] if len(given) == 1 else given
    return (data, None) if dirichlet else (None, data)


def check_outputs(*outputs: tuple[str | None, tuple[str, ...]]) -> None:
    """Refuse a bad output path before the work, not after it."""
    for path, suffixes in outputs:
        if path is not None:
            check_writable(path, suffixes)


@contextmanager
def progress_bar(delay: float = 1.0) -> Iterator[None]:
    """A bar on standard error, if that is a terminal, once the work has taken `delay` seconds."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False)
    task = bar.add_task("working", total=None)
    timer = threading.Timer(delay, bar.start)
    token = progress.listener.set(
        lambda label, done, total: bar.update(task, description=label, completed=done, total=total)
    )
    timer.start()
    try:
        yield
    finally:
        progress.listener.reset(token)
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
