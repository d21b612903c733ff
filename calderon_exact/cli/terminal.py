"""What the commands share: exit statuses, common options, messages and the progress bar.

The library is imported inside the functions, for start-up time: `calderon --help` loads none of it.
"""

import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.models import OptionInfo

from .. import limits, progress
from ..errors import InputError, quoted
from ..files.atomic import check_writable

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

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
    list[str] | None,
    typer.Option(
        metavar="[PLACE:] TEXT",
        help='u on the boundary, as in "x*y", or on a place, as in "x = 0: 1" or "2: 0" for side 2. Without a place it '
        "covers all that is left; repeat it for one on each curve.",
    ),
]
Neumann = Annotated[list[str] | None, typer.Option(metavar="[PLACE:] TEXT", help="The normal derivative, likewise.")]
Robin = Annotated[list[str] | None, typer.Option(metavar="[PLACE:] A, G", help="du/dn + A u = G, likewise.")]
Source = Annotated[list[str] | None, typer.Option(metavar="TEXT", help="f in -Laplace(u) = f.")]
Insulated = Annotated[
    list[str] | None,
    typer.Option("--neumann", metavar="PLACE", help='For eigenvalues: insulated there, as in "y < 0" or 2 for side 2.'),
]
Grounded = Annotated[
    list[str] | None, typer.Option("--dirichlet", metavar="PLACE", help="For eigenvalues: u = 0 there.")
]
Quantity = Annotated[str, typer.Option(metavar="NAME", help="value, flux or gradient.")]
Normalize = Annotated[bool, typer.Option("--normalize", help="Scale the domain to perimeter 2*pi.")]
Multisheet = Annotated[bool, typer.Option("--multisheet", help="Accept a map that overlaps itself.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
Plot = Annotated[str | None, typer.Option(metavar="FILE", help="Draw a picture: .png, .pdf or .svg.")]
Var = Annotated[str | None, typer.Option(metavar="NAME", help="The variable or field, in a file that holds several.")]
Columns = Annotated[
    str | None, typer.Option(metavar="A,B,..", help="The columns to take from a table, by name or by number from 0.")
]
Imag = Annotated[str | None, typer.Option(metavar="FILE", help="A second file with the imaginary parts.")]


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
    columns: str | None = None,
    has_other_table: bool = False,
) -> "Domain":
    """The domain that the options describe. If the command `has_other_table`, --columns chooses from that one."""
    from ..domains.gallery import domain

    if text is None and vertices is None:
        raise InputError('the domain is missing: give one such as disk, lshape or "ellipse(3, 2)", or --vertices FILE')
    if text is not None and vertices is not None:
        raise InputError("give a domain or --vertices, and not both")
    if text is not None and columns is not None and not has_other_table:
        raise InputError("--columns chooses from a file, and none is given: leave it out")
    if text is None:
        shape = _read_polygon(str(vertices), columns, has_other_table)
    else:
        shape = domain(text, multisheet=multisheet, symbols=symbols)
    return shape.normalized() if normalize else shape


def _read_polygon(path: str, columns: str | None, has_other_table: bool) -> "Domain":
    from ..domains.polygon import Polygon
    from ..files.columns.choice import OPTION

    if not has_other_table:
        return Polygon(path, columns=columns)
    try:
        return Polygon(path)
    except InputError as error:
        remedy = "name two columns x and y, since --columns chooses from the other file"
        raise type(error)(str(error).replace(f"choose with {OPTION}", remedy)) from None


def read_data(
    dirichlet: list[str] | None, neumann: list[str] | None, robin: list[str] | None, source: list[str] | None
) -> dict[str, Any]:
    """The values of those four options, as the library's keywords."""
    if not (dirichlet or neumann or robin):
        raise InputError("give the boundary data with --dirichlet, --neumann or --robin")
    if source and len(source) > 1:
        raise InputError("--source is given twice: give it once, as a sum")
    return {
        "dirichlet": _placed("--dirichlet", dirichlet, str.strip),
        "neumann": _placed("--neumann", neumann, str.strip),
        "robin": _placed("--robin", robin, _robin_pair),
        "source": source[0] if source else None,
    }


def _placed(option: str, texts: list[str] | None, read: Callable[[str], object]) -> object:
    """One item, a list with one for each curve, or a dict by places."""
    if not texts:
        return None
    places = [text.partition(":")[0].strip() if ":" in text else None for text in texts]
    items = [read(text.split(":", 1)[-1]) for text in texts]
    if all(place is None for place in places):
        return items[0] if len(items) == 1 else items
    for place in places:
        if place is not None and "," in place:
            raise InputError(f"{option} takes one place, not {quoted(place)}: repeat the option for each")
        if places.count(place) > 1:
            what = "all that is left" if place is None else f"the place {quoted(place)}"
            raise InputError(f"{option} is given twice for {what}: give each place once")
    return dict(zip(places, items))


def _robin_pair(text: str) -> tuple[str, str]:
    """No function in an expression takes two arguments, so the one comma divides the two."""
    pair = text.strip()
    if pair.startswith("(") and pair.partition(",")[0].count("(") > pair.partition(",")[0].count(")"):
        pair = pair[1:].removesuffix(")")  # "(2, 0)", as in Python
    if pair.count(",") != 1:
        raise InputError(f'--robin takes a and g of du/dn + a u = g, as in "2, 0" or "x = 1: 2, 0", not {quoted(text)}')
    coefficient, data = pair.split(",")
    return coefficient.strip(), data.strip()


def check_output(path: str | None, suffixes: tuple[str, ...]) -> None:
    """Refuse a bad output path before the work, not after it."""
    if path is not None:
        check_writable(path, suffixes)


@contextmanager
def progress_bar(delay: float = _BAR_DELAY) -> Iterator[None]:
    """A bar on standard error, if that is a terminal, once the work has taken `delay` seconds."""
    bar = _Bar()
    token = progress.listener.set(bar.update)
    timer = threading.Timer(delay, bar.start)
    timer.start()
    try:
        yield
    finally:
        progress.listener.reset(token)
        timer.cancel()
        timer.join()
        bar.stop()


class _Bar:
    """Its spinner and its clock move in a thread of their own. It imports rich only once it starts."""

    def __init__(self) -> None:
        self._shown: tuple[Progress, TaskID] | None = None
        self._latest = "working", 0, 1

    def update(self, label: str, done: int, total: int) -> None:
        self._latest = label, done, total
        if self._shown is not None:
            bar, task = self._shown
            bar.update(task, description=label, completed=done, total=total)

    def start(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

        console = Console(stderr=True)
        if console.is_terminal:
            columns = SpinnerColumn("line"), TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
            bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
            self._shown = bar, bar.add_task("working")
            self.update(*self._latest)
            bar.start()

    def stop(self) -> None:
        if self._shown is not None:
            bar, _ = self._shown
            bar.stop()
