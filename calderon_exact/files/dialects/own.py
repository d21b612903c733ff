"""What this package prints or saves as text: the table of `calderon dtn`, LaTeX, and the entries of `calderon exact`.

Its CSV, its lists and the corner that a result shows are ordinary delimited text under a heading.
"""

import re
from dataclasses import replace

import numpy as np

from ...arithmetic.precision import bits_for, precision
from ..cells import Cells, integers
from ..lines import Line, content, find, passed_over, require_end, require_titles
from ..table import Table, Variables, only
from . import delimited, triplets

_HEADING = r"[#%\s]*(DtN matrix|Hilbert matrix H) of .*, modes -\d+\.\.(\d+), "
_LIST = r"(?:Steklov eigenvalues of|Arc-length coefficients of|DtN map on|Hilbert transform on|Curve by the) .*error"
_EXACT = r"L\[(\S+), (\S+)\] = (.*)"


def read(lines: list[Line]) -> Variables | None:
    start = find(lines, f"{_HEADING}|{_LIST}")
    heading = None if start is None else re.match(_HEADING, lines[start].text)
    if start is not None:
        require_titles(lines[:start])
        lines = [Line(line.number, "") if k <= start else line for k, line in enumerate(lines)]
    body = content(lines)
    if heading and body and body[0].text.startswith("Entries with m >= |n|"):
        table = _triangle(body, int(heading[2]), heading[1] != "DtN matrix")
    elif (first := find(body, r".*\\begin\{(?:array|[pb]?matrix)\}")) is not None:
        table = _latex(body[first:]).noted(*passed_over(lines, body[first].number))
    elif (first := find(body, _EXACT)) is not None:
        table = _exact(body[first:]).noted(*passed_over(lines, body[first].number))
    elif start is not None:
        table = delimited.read(lines, "matrix")[""][1]()
    else:
        return None
    return only(replace(table, operator="dtn" if heading[1] == "DtN matrix" else "hilbert") if heading else table)


def _triangle(body: list[Line], modes: int, is_hilbert: bool) -> Table:
    """The entries with m ≥ |n|, from which the symmetries give the rest."""
    if len(body) < 3 or body[1].text.split() != ["m", "n", "M[m,n]"]:
        raise body[0].refusal("the column heads m, n and M[m,n] should follow")
    m, n, table = triplets.entries(body[2:])
    if (m < np.abs(n)).any() or not n.all() or set(m[m == n].tolist()) != set(range(1, modes + 1)):
        raise body[-1].refusal(f"the table of the modes up to {modes} is cut short or damaged; print it again")
    values, off = table.values, m != np.abs(n)
    with precision(64 if table.digits == "double" else bits_for(table.digits) + 20):
        across = triplets.exact_images(values[off] * m[off] / n[off] if is_hilbert else values[off], True, False)
    m, n, values = np.append(m, n[off]), np.append(n, m[off]), np.append(values, across)
    values = np.append(values, triplets.exact_images(values, True, is_hilbert))
    return replace(table, held=values).scattered(
        modes + np.append(m, -m), modes + np.append(n, -n), (2 * modes + 1,) * 2
    )


def _latex(body: list[Line]) -> Table:
    last = next((k for k, line in enumerate(body) if "\\end{" in line.text), None)
    if last is None:
        raise body[-1].refusal("the LaTeX array does not end")
    require_end(body[last + 1 :])
    cells, widths = Cells(), set()
    for line in body[: last + 1]:
        text = re.sub(r"^.*\\begin\{\w+\}(?:\{[lrc]+\})?|\\end\{\w+\}(?:\\right.)?\s*$", "", line.text)
        text = re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"\1/\2", re.sub(r" ?\\cdot 10\^\{(-?\d+)\}", r"e\1", text))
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
    cells, modes = Cells(), []
    for line, after in zip(body, [*body[1:], None]):
        if entry := re.fullmatch(_EXACT, line.text):
            modes += integers(line.number, entry.groups()[:2])
            shown = after if after is not None and after.text.startswith("    = ") else line
            cells.add(shown.number, [shown.text.partition(" = ")[2].strip()])
        elif not line.text.startswith("    = ") or after is not None and after.text.startswith("    = "):
            raise line.refusal("expected an entry such as L[1, -1] = 1/2")
    top = max(map(abs, modes))
    return cells.table().scattered(np.add(modes[::2], top), np.add(modes[1::2], top), (2 * top + 1,) * 2)
