"""The command `calderon`: a thin layer with the library's words. Each other file holds one or two commands."""

import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from ..errors import CalderonError, ConvergenceError, Note
from ..version import __version__
from .check import check, check_solution
from .demo import demo
from .exact import exact
from .forward import dtn, steklov
from .reconstruct import reconstruct
from .solve import solve
from .terminal import BAD_INPUT, DONE, FAIL, INTERRUPTED, complain

# More than the libraries make as they load. With Python's own 700, collecting takes a fifth of a short command's time.
_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (demo, dtn, steklov, solve, exact, reconstruct, check, check_solution):
    app.command()(command)


@app.callback(invoke_without_command=True)
def calderon(
    context: typer.Context, version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False
) -> None:
    """Exact and certified Dirichlet-to-Neumann matrices of planar domains.

    Exit status: 0 done or pass, 1 fail, 2 bad input, 3 undecided.

    \b
    Examples:
      calderon demo
      calderon dtn "ellipse(3, 2)" --modes 10 --digits 50 -o L.json
      calderon reconstruct L.json --plot shape.png
      calderon check mine.csv --domain "ellipse(3, 2)"
    """
    if context.invoked_subcommand is None:
        print(f"calderon-exact {__version__}" if version else context.get_help())


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. An error raised on purpose becomes one line."""
    for stream in (sys.stdout, sys.stderr):  # a redirected stream on Windows cannot spell every character
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        for category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):  # meant for programmers
            warnings.simplefilter("ignore", category)
        warnings.simplefilter("always", Note)
        warnings.showwarning = _show_warning
        return _exit_status(arguments)


def _show_warning(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
    """One line, without the place in our source."""
    complain(f"note: {message}" if category is Note else f"a library warns: {message}")


def _exit_status(arguments: Sequence[str] | None) -> int:
    """Run the command, and turn each way in which it may end into a status."""
    try:
        status = app(args=arguments, prog_name="calderon", standalone_mode=False)
        sys.stdout.flush()
        return int(status or DONE)
    except CalderonError as error:
        complain(f"error: {error}")
        return FAIL if isinstance(error, ConvergenceError) else BAD_INPUT
    except MemoryError:
        complain("error: the machine ran out of memory: lower the modes or the digits")
        return BAD_INPUT
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as head, has seen enough; what is still buffered must go nowhere
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
    except Exception as error:
        if not hasattr(error, "format_message"):  # typer's usage errors have no public base class
            raise
        complain(f"error: {error.format_message()} See --help.")
        return BAD_INPUT


def main() -> None:
    """The entry point. The libraries make many lasting objects, which the garbage collector need not search."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    status = run()
    gc.freeze()  # or it would search them all once more, as Python ends
    sys.exit(status)
