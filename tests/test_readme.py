"""The README's table of domains, and its list of what the package does not do, are true."""

import re

import pytest
import sympy
from helpers import ROOT

import calderon_exact as ce

TEXT = (ROOT / "README.md").read_text(encoding="utf-8")
HEADER, _, *LINES = re.search(r"^\| Domain \|.*?\n\n", TEXT, re.MULTILINE | re.DOTALL)[0].strip().splitlines()


def cells(line):
    return [cell.strip(" `") for cell in line.strip("|").split("|")]


ROWS = {row["Example"]: row for row in (dict(zip(cells(HEADER), cells(line), strict=True)) for line in LINES)}
COLUMNS = {
    "Matrix": lambda shape: ce.dtn(shape, 1, digits=5),
    "Steklov eigenvalues": lambda shape: ce.steklov(shape, 2, digits=5),
    "One solution": lambda shape: ce.solve(shape, "x", digits=5).energy(),
}

# What a row's name covers beyond its example.
ALSO = {
    "z + z^2/4": ["disk", "ellipse(3, 2)"],
    "ellipse(2, 1).exterior()": ["disk.exterior()"],
    "polar(1 + cos(3t)/9)": ["kite.exterior()"],
    "rectangle(2, 1)": ["square.exterior()"],
    "disk.with_height(x*y/9)": ["ellipse(3, 2).with_conductivity(20 + x)"],
    "disk(2).with_hole(square)": ["disk.exterior().with_hole(disk.moved(4))"],
}

# For the last column: a family of the row, where its example has no symbol or no formula.
FAMILIES = {
    "z + z^2/4": "z + eps z^2",
    "ellipse(2, 1).exterior()": "ellipse(1 + eps, 1).exterior()",
    "polar(1 + cos(3t)/9)": "polar(1 + eps cos(3t))",
    "disk.with_height(x*y/9)": "disk.with_height(eps x y)",
    "chest": "disk.with_inclusion(disk(1/2).moved(eps), 3)",
    "disk(2).with_hole(square)": "disk.with_hole(disk(1/2).moved(eps))",
}
FORMULAS = {
    "matrix": lambda example: ce.exact.dtn(example, modes=1),
    "eigenvalues": lambda example: ce.exact.steklov(example, count=2),
    "series": lambda example: ce.exact.series(FAMILIES[example], order=2, modes=1),
    "some": lambda example: ce.exact.steklov_series(FAMILIES[example], order=2, count=2),
}


def grade(column, shape):
    try:
        return COLUMNS[column](shape).grade
    except ce.CalderonError:
        return "none"


@pytest.mark.parametrize("column", COLUMNS)
@pytest.mark.parametrize(("example", "shape"), [(key, shape) for key in ROWS for shape in [key, *ALSO.get(key, [])]])
def test_each_result_has_the_grade_that_the_table_says(example, shape, column):
    assert grade(column, shape) == re.match(r"\w+", ROWS[example][column])[0]


@pytest.mark.parametrize(
    ("example", "kind"), [(key, kind) for key, row in ROWS.items() for kind in FORMULAS if kind in row["Formulas"]]
)
def test_each_formula_of_the_table_exists_and_has_no_float(example, kind):
    assert not sympy.Matrix(FORMULAS[kind](example)).has(sympy.Float)


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (lambda: ce.domain("polygon(0, 2, 2+i, 1+i, 2+i, 2+2i, 2i)"), "slit|twice|touch"),
        (lambda: ce.domain("z + z^2/2"), "derivative vanishes"),
        (lambda: ce.domain("square(3).with_inclusion(disk.moved(1.5+1.5i))"), "do not combine with corners"),
        (lambda: ce.domain("square.with_conductivity(1 + x)"), "disk"),
        (lambda: ce.solve("chest", 0, source=1), "source"),
        (lambda: ce.solve("chest", {"x < 0": 1}, 0), "do not combine"),
        (lambda: ce.solve("disk.with_conductivity(2 + x)", robin=(1, 0)), "do not combine"),
    ],
)
def test_what_the_package_does_not_do_is_refused(request_, words):
    with pytest.raises(ce.CalderonError, match=words):
        request_()
