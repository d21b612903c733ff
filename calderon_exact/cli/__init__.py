"""The command `calderon`: a thin layer with the library's words. Commands import the library only when they run."""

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
from .terminal import BAD_INPUT, FAIL, complain

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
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
        for category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):
            warnings.simplefilter("ignore", category)
        warnings.simplefilter("always", Note)
        warnings.showwarning = lambda message, category, *_, **__: complain(
            f"note: {message}" if category is Note else f"a library warns: {message}"
        )
        try:
            status = app(args=arguments, prog_name="calderon", standalone_mode=False)
            sys.stdout.flush()
            return int(status or 0)
        except CalderonError as error:
            complain(f"error: {error}")
            return FAIL if isinstance(error, ConvergenceError) else BAD_INPUT
        except MemoryError:
            complain("error: the machine ran out of memory: lower the modes or the digits")
            return BAD_INPUT
        except (KeyboardInterrupt, typer.Abort):
            return 130
        except BrokenPipeError:  # the reader, such as head, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except Exception as error:
            if not hasattr(error, "format_message"):  # typer's usage errors have no public base class
                raise
            complain(f"error: {error.format_message()} See --help.")
            return BAD_INPUT


def main() -> None:
    """The entry point."""
    sys.exit(run())
