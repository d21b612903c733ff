"""The errors that the package raises on purpose."""

import importlib
from collections.abc import Collection
from typing import Any, TypeVar, cast

Option = TypeVar("Option", bound=str)

# Lengths in characters, so that a message fits on a line or two of a terminal.
_SHOWN_VALUE = 60  # of a user's value
_SHOWN_END = 9  # of its end, if it is shortened: enough for the suffix of a file
SHOWN_CAUSE = 80  # of another library's message


class CalderonError(Exception):
    """The base of every error raised on purpose. Its message is one line: the cause, then the fix.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> try:
    ...     ce.Ellipse(3, 0)
    ... except ce.CalderonError as error:
    ...     print(error)
    the semi-axis b must be a positive real number, not 0
    """


class InputError(CalderonError, ValueError):
    """An argument or a file that cannot be used.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> ce.dtn("disk", modes=0)
    Traceback (most recent call last):
    calderon_exact.errors.InputError: modes must be a whole number, 1 or more, not 0
    """


class LimitError(InputError):
    """A request beyond a limit. docs/limits.md lists them, and the message says what to lower."""


class ModeError(InputError, IndexError):
    """An index outside the modes that a result holds."""


class NoMapError(InputError, AttributeError):
    """A conformal map was asked of a domain that has no known one."""


class MissingExtraError(CalderonError, ImportError):
    """An optional dependency is not installed."""


class ConvergenceError(CalderonError):
    """A computation that did not reach its tolerance.

    Parameters
    ----------
    message : str
        The cause, then the fix.
    last : Reconstruction, optional
        The last iterate.

    Attributes
    ----------
    last : Reconstruction or None
        The last iterate of a reconstruction, and None for any other computation.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> L = ce.dtn("example4", modes=10)
    >>> try:
    ...     ce.reconstruct(L, method="descent", max_iterations=2)
    ... except ce.ConvergenceError as error:
    ...     print(error.last.residual > 1e-10)
    True
    """

    def __init__(self, message: str, last: Any = None) -> None:
        super().__init__(message)
        self.last = last


class Note(UserWarning):
    """A warning that the package gives on purpose. The command line prints it as a note."""


def quoted(value: object, width: int = _SHOWN_VALUE) -> str:
    """A user's value for a message: on one line, shortened, with control characters escaped."""
    try:
        text = repr(value)
    except ValueError:  # Python will not print an integer of thousands of digits
        text = "a huge number"
    text = " ".join(text.split())
    end = "..." + text[-_SHOWN_END:]
    return text if len(text) <= width else text[: width - len(end)] + end


def choose(name: str, value: object, options: Collection[Option]) -> Option:
    """`value` if it is one of `options`; otherwise an error that lists them."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}, not {quoted(value)}")
    return cast(Option, value)


def require_extra(module: str, extra: str, purpose: str) -> Any:
    """Import an optional dependency, or name the extra that brings it."""
    try:
        return importlib.import_module(module)
    except ValueError as error:  # what a module built for another numpy raises
        raise MissingExtraError(
            f"{purpose} needs {module}, which fails to load ({quoted(str(error))}): upgrade it"
        ) from None
    except ImportError:
        raise MissingExtraError(
            f"{purpose} needs {module}: install the extra calderon-exact[{extra}], "
            f"with pip install '.[{extra}]' in a clone"
        ) from None
