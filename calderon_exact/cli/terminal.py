"""What the commands share: exit statuses, common options, messages and the progress bar.

The library is imported inside the functions, for start-up time: `calderon --help` loads none of it.
"""

import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer
from typer.models import OptionInfo

from .. import limits, progress
from ..errors import InputError
from ..files.atomic import check_writable

if TYPE_CHECKING:
    from ..domains.base import Domain

DONE = 0
FAIL = 1
BAD_INPUT = 2
UNDECIDED = 3
INTERRUPTED = 130  # as shells report Ctrl-C: 128 plus the number of the signal

_WHOLE_NUMBER = re.compile(r"-?\d{1,99}")  # 30; the length is bounded, since int() refuses a very long text
_BAR_DELAY = 1.0  # seconds; for shorter work a bar would only flicker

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


class BoundaryData(NamedTuple):
    """One of the two is given: as one expression, or as one for each curve."""

    dirichlet: str | list[str] | None = None
    neumann: str | list[str] | None = None


def text_option(metavar: str, help: str) -> OptionInfo:
    """An option that takes text. The library converts it, so that its errors are those of the library."""
    return typer.Option(metavar=metavar, help=help)


def complain(message: str) -> None:
    """One line on standard error. Control characters are shown, never sent to the terminal."""
    print("".join(c if c.isprintable() else repr(c)[1:-1] for c in message), file=sys.stderr)


def read_digits(text: str | None) -> limits.Digits | None:
    """The value of --digits."""
    if text is None:
        return None
    return limits.check_digits(int(text) if _WHOLE_NUMBER.fullmatch(text) else text)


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


def read_data(dirichlet: list[str] | None, neumann: list[str] | None) -> BoundaryData:
    """The values of --dirichlet and --neumann."""
    if bool(dirichlet) == bool(neumann):
        raise InputError("give the boundary data with --dirichlet or with --neumann, and not both")
    given = dirichlet or neumann or []
    data = given[0] if len(given) == 1 else given
    return BoundaryData(dirichlet=data) if dirichlet else BoundaryData(neumann=data)


def check_output(path: str | None, suffixes: tuple[str, ...]) -> None:
    """Refuse a bad output path before the work, not after it."""
    if path is not None:
        check_writable(path, suffixes)


@contextmanager
def progress_bar(delay: float = _BAR_DELAY) -> Iterator[None]:
    """A bar on standard error, if that is a terminal, once the work has taken `delay` seconds."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False)
    task = bar.add_task("working", total=None)

    def update(label: str, done: int, total: int) -> None:
        bar.update(task, description=label, completed=done, total=total)

    token = progress.listener.set(update)
    timer = threading.Timer(delay, bar.start)
    timer.start()
    try:
        yield
    finally:
        progress.listener.reset(token)
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
