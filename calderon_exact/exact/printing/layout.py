"""The layout of a matrix, and of a list of eigenvalues, in each language."""

import sympy
from sympy import Expr, Matrix

from ...errors import choose
from .names import spellable
from .printers import PRINTERS
from .python import mpmath_variables, python_opening
from .values import decimal, for_code, printing_precision

LANGUAGES = ("text", "latex", "python", "c", "octave", "julia")


def render(matrix: Matrix, language: str, digits: int = 30, name: str = "L") -> str:
    """The matrix for the modes −N…N. Code spells closed forms as formulas and the rest to `digits` digits."""
    choose("the format", language, LANGUAGES)
    matrix, renamings = spellable(matrix, language, name)
    with printing_precision(digits):
        if language == "latex":
            return str(sympy.latex(matrix, mat_str="array", mat_delim="("))
        if language == "text":
            return "\n".join([*renamings, *_nonzero_entries_as_text(matrix, digits, name)])
        rows = _entries_as_code(matrix, language, digits)
    comment = "; ".join([*_instructions(matrix), *renamings])
    if language == "python":
        return f"{python_opening(matrix, comment, digits)}\n{_python_matrix(rows, name)}"
    if language == "c":
        return _c_matrix(rows, comment, name)
    if language == "octave":
        return f"% {comment}\n{name} = {_bracketed_matrix(rows, separator=', ')};"
    return _julia_matrix(rows, comment, name)


def render_list(values: list[Expr], language: str, digits: int = 30, name: str = "sigma") -> str:
    """Eigenvalues from σ_0 up, as `render` writes a matrix."""
    choose("the format", language, LANGUAGES)
    row, renamings = spellable(Matrix([values]), language, name)
    with printing_precision(digits):
        if language == "latex":
            lines = [rf"\sigma_{{{k}}} &= {sympy.latex(value)}" for k, value in enumerate(row)]
            return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"
        if language == "text":
            lines = [f"{name}[{k}] = {_as_text(value, digits)}" for k, value in enumerate(row)]
            return "\n".join([*renamings, *lines])
        [entries] = _entries_as_code(row, language, digits)
    listed = ", ".join(entries)
    comment = "; ".join(["the Steklov eigenvalues from sigma_0 = 0", *renamings])
    if language == "python":
        return f"{python_opening(row, comment, digits)}\n  {name} = [{listed}]"
    if language == "c":
        return f"/* {comment}; needs <math.h> */\nconst double {name}[{len(entries)}] = {{{listed}}};"
    comment_sign = "%" if language == "octave" else "#"
    return f"{comment_sign} {comment}\n{name} = [{listed}];"


def _as_text(entry: Expr, digits: int) -> str:
    """The formula, and below it the decimals of a number that is no fraction."""
    if entry.is_number and not entry.is_Rational:
        return f"{entry}\n    = {decimal(entry, digits)}"
    return f"{entry}"


def _nonzero_entries_as_text(matrix: Matrix, digits: int, name: str) -> list[str]:
    modes = matrix.rows // 2
    lines = []
    for m, row in enumerate(matrix.tolist(), -modes):
        for n, entry in enumerate(row, -modes):
            if entry != 0:
                lines.append(f"{name}[{m}, {n}] = {_as_text(entry, digits)}")
    return lines


def _entries_as_code(matrix: Matrix, language: str, digits: int) -> list[list[str]]:
    if language == "python":
        matrix = matrix.xreplace(mpmath_variables(matrix))
    printer = PRINTERS[language]()
    return [[printer.doprint(for_code(entry, digits, language)) for entry in row] for row in matrix.tolist()]


def _instructions(matrix: Matrix) -> list[str]:
    """What the reader of the code needs to know."""
    modes = matrix.rows // 2
    phrases = [f"rows and columns are the modes {-modes}..{modes}"]
    if matrix.free_symbols:
        names = sorted(symbol.name for symbol in matrix.free_symbols)
        phrases.append(f"set {', '.join(names)} first")
    return phrases


def _python_matrix(rows: list[list[str]], name: str) -> str:
    """The statement is indented, as it stands inside a `with`."""
    body = "".join(f"    [{', '.join(row)}],\n" for row in rows)
    return f"  {name} = mpmath.matrix([\n{body}  ])"


def _c_matrix(rows: list[list[str]], comment: str, name: str) -> str:
    heading = f"/* {comment}; needs <complex.h> and <math.h>, and goes inside a function */"
    body = "".join(f"    {{{', '.join(row)}}},\n" for row in rows)
    return f"{heading}\nconst double complex {name}[{len(rows)}][{len(rows)}] = {{\n{body}}};"


def _julia_matrix(rows: list[list[str]], comment: str, name: str) -> str:
    literal = _bracketed_matrix(rows, separator=" ")
    imports = "using SpecialFunctions\n" if "besselj" in literal else ""
    return f"{imports}# {comment}\n{name} = {literal}"


def _bracketed_matrix(rows: list[list[str]], separator: str) -> str:
    """The literal of Octave and Julia. Each entry is in parentheses, since a space may separate entries there."""
    lines = [separator.join(f"({entry})" for entry in row) for row in rows]
    body = "".join(f"    {line};\n" for line in lines)
    return f"[\n{body}]"
