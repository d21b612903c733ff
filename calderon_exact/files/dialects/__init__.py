"""The dialects of text, one module each.

A module's `read` returns None unless the text bears its marks. Otherwise it parses the whole by its own grammar, and
refuses whatever is left over, with the line. `delimited` has no marks, and comes last; `rows` and
`margins` are its steps. `triplets` serves every dialect that has sparse matrices.
"""

from ..lines import split_lines
from ..table import Purpose, Variables, only
from . import brackets, delimited, display, freefem, json_text, matrix_market, octave_text, own, petsc


def read_text(text: str, purpose: Purpose) -> Variables:
    """The arrays in a text."""
    lines = split_lines(text)
    for dialect in (matrix_market, octave_text, own, petsc, freefem, json_text, brackets, display):
        if (variables := dialect.read(lines)) is not None:
            return variables
    return only(delimited.read(lines, purpose))
