"""Docstrings are written for `help()`, with formulas in plain text. This makes them valid reStructuredText."""

import re
from collections.abc import Iterator

from sphinx.application import Sphinx

_BEFORE_NAPOLEON = 400  # Sphinx calls its listeners in this order, and napoleon has 500
_CODE_OR_MARKUP = re.compile(r"(`[^`]*`)|([|*]|_(?![^\W_]))")
_UNDERLINE = re.compile(r"-{3,}")


def _escaped(line: str) -> str:
    """Outside backquotes, |k| is a modulus and no substitution, and x_{n} is no link."""
    line = _CODE_OR_MARKUP.sub(lambda found: found[1] or "\\" + found[2], line)
    return re.sub(r"(`[^`]*`)(?=\w)", r"\1\\ ", line)


def _converted(lines: list[str]) -> Iterator[str]:
    """An indented paragraph is a formula, and keeps its layout. So does an example."""
    is_verbatim = False
    for previous, line in zip(["", *lines], lines):
        if not previous.strip():
            is_formula = line.startswith("    ")
            if is_formula:
                yield from ("", ".. code-block:: none", "")
            is_verbatim = is_formula
        is_verbatim = is_verbatim or line.startswith(">>>")
        is_starred_parameter = line.startswith("*")
        yield line if is_verbatim or is_starred_parameter or _UNDERLINE.fullmatch(line) else _escaped(line)


def _convert(app: Sphinx, kind: str, name: str, item: object, options: object, lines: list[str]) -> None:
    lines[:] = list(_converted(lines))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("autodoc-process-docstring", _convert, priority=_BEFORE_NAPOLEON)
    return {"parallel_read_safe": True}
