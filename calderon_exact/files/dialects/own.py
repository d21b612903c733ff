"""What this package prints or saves as text: the table of `calderon dtn`, LaTeX, and the entries of `calderon exact`.

Its CSV, its lists and the corner that a result shows are ordinary delimited text under a heading.
"""

import re
from dataclasses import replace

import numpy as np

from ...arithmetic.precision import bits_for, precision
from ..cells import Cells, integers
from ..lines import Line, content, find, passed_over, require_end, require_titles
from ..table import DOUBLE_BITS, Table, Variables, only
from . import delimited, triplets

# DtN matrix of Disk(1), modes -3..3, certified, …
_MATRIX_HEADING = re.compile(r"[#%\s]*(?P<title>DtN matrix|Hilbert matrix H) of .*, modes -\d+\.\.(?P<modes>\d+), ")
_OPERATORS = {"DtN matrix": "dtn", "Hilbert matrix H": "hilbert"}
_LIST_HEADING = re.compile(  # Steklov eigenvalues of Disk(1), certified, error <= 1e-30
    r"(?:Steklov eigenvalues of|Arc-length coefficients of|DtN map on|Hilbert transform on|Curve by the) .*error"
)
_EXACT_ENTRY = re.compile(r"L\[(\S+), (\S+)\] = .*")  # L[1, -1] = pi/4
_DECIMALS = "    = "  # starts the line below a formula
_LATEX_OPENING = re.compile(r".*\\begin\{(?:array|[pb]?matrix)\}")  # \left(\begin{array}
_LATEX_RESPELLINGS = [  # each with its replacement
    (re.compile(r"^.*\\begin\{\w+\}(?:\{[lrc]+\})?"), ""),  # \left(\begin{array}{rrr}
    (re.compile(r"\\end\{\w+\}(?:\\right.)?\s*$"), ""),  # \end{array}\right)
    (re.compile(r" ?\\cdot 10\^\{(-?\d+)\}"), r"e\1"),  # \cdot 10^{-3}
    (re.compile(r"\\frac\{(\d+)\}\{(\d+)\}"), r"\1/\2"),  # \frac{1}{2}
]
_GUARD_BITS = 20  # scaling by m/n then rounds by about a millionth of the last printed digit


def read(lines: list[Line]) -> Variables | None:
    start = find(lines, _MATRIX_HEADING, _LIST_HEADING)
    heading = None if start is None else _MATRIX_HEADING.match(lines[start].text)
    operator = _OPERATORS[heading["title"]] if heading else None
    if start is not None:
        require_titles(lines[:start])
        lines = [Line(line.number, "") if k <= start else line for k, line in enumerate(lines)]
    body = content(lines)
    if heading and body and body[0].text.startswith("Entries with m >= |n|"):
        table = _triangle(body, int(heading["modes"]), is_hilbert=operator == "hilbert")
    elif (first := find(body, _LATEX_OPENING)) is not None:
        table = _latex(body[first:]).noted(*passed_over(lines, body[first]))
    elif (first := find(body, _EXACT_ENTRY)) is not None:
        table = _exact(body[first:]).noted(*passed_over(lines, body[first]))
    elif start is not None:
        table = delimited.read(lines, "matrix")
    else:
        return None
    return only(replace(table, operator=operator))


def _by_modes(entries: triplets.Triplets, modes: int) -> Table:
    """The matrix of the modes −modes…modes."""
    return entries.matrix((2 * modes + 1, 2 * modes + 1), first_index=-modes)


def _triangle(body: list[Line], modes: int, is_hilbert: bool) -> Table:
    """The entries with m ≥ |n|, from which the symmetries give the rest.

    DtN:      M[n,m] = conj M[m,n],        M[−m,−n] = conj M[m,n].
    Hilbert:  M[n,m] = (m/n) conj M[m,n],  M[−m,−n] = −conj M[m,n].
    """
    if len(body) < 3 or body[1].text.split() != ["m", "n", "M[m,n]"]:
        raise body[0].refusal("the column heads m, n and M[m,n] should follow")
    quarter = triplets.read(body[2:])
    m, n, table = quarter
    has_every_diagonal_entry = set(m[m == n].tolist()) == set(range(1, modes + 1))
    if (m < np.abs(n)).any() or not n.all() or not has_every_diagonal_entry:
        raise body[-1].refusal(f"the table of the modes up to {modes} is cut short or damaged; print it again")
    inner = m != np.abs(n)  # off both diagonals
    with precision(_GUARD_BITS + (DOUBLE_BITS if table.digits == "double" else bits_for(table.digits))):
        scaled = table.values[inner] * m[inner] / n[inner] if is_hilbert else table.values[inner]
    half = quarter.extended(n[inner], m[inner], triplets.exact_images(scaled, conjugate=True, negate=False))
    opposite = triplets.exact_images(half.entries.values, conjugate=True, negate=is_hilbert)
    return _by_modes(half.extended(-half.rows, -half.columns, opposite), modes)


def _latex(body: list[Line]) -> Table:
    last = next((k for k, line in enumerate(body) if "\\end{" in line.text), None)
    if last is None:
        raise body[-1].refusal("the LaTeX array does not end")
    require_end(body[last + 1 :])
    cells = Cells()
    widths = set()
    for line in body[: last + 1]:
        text = line.text
        for pattern, replacement in _LATEX_RESPELLINGS:
            text = pattern.sub(replacement, text)
        for row in filter(str.strip, text.split("\\\\")):
            cells.add(line.number, [cell.strip() for cell in row.split("&")])
            widths.add(row.count("&") + 1)
        if len(widths) > 1:
            raise line.refusal("its rows differ in length")
    if not widths:
        raise body[0].refusal("it holds no numbers")
    return cells.table((-1, widths.pop()))


def _exact(body: list[Line]) -> Table:
    """L[m, n] = formula, with its decimals on the next line unless it is a fraction."""
    cells = Cells()
    indices = []
    for line, below in zip(body, [*body[1:], Line(0, "")]):
        if entry := _EXACT_ENTRY.fullmatch(line.text):
            indices.append(integers(line, entry.groups()))
            shown = below if below.text.startswith(_DECIMALS) else line
            cells.add(shown.number, [shown.text.partition(" = ")[2].strip()])
        elif not line.text.startswith(_DECIMALS) or below.text.startswith(_DECIMALS):
            raise line.refusal("expected an entry such as L[1, -1] = 1/2")
    m, n = np.transpose(indices)
    return _by_modes(triplets.Triplets(m, n, cells.table()), int(np.abs(indices).max()))
