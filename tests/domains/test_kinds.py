"""Polygons, bodies, exteriors and moved domains as geometry, text and files."""

import json
import pickle

import numpy as np
import pytest
import sympy
from helpers import DATA, gap

import calderon_exact as ce
from calderon_exact.errors import InputError, LimitError, Note

KINDS = [
    "lshape",
    "regular(5).moved(1 + i, angle=pi/7, scale=2).normalized()",
    "kite.exterior()",
    "square.exterior()",
    "chest.normalized()",
    "disk.with_inclusion(disk(0.5).with_inclusion(disk(0.2).moved(0.1), inf), 0.3)",
    "example3.normalized().moved(2, angle=1)",
]


@pytest.mark.parametrize("text", KINDS)
def test_every_kind_survives_text_files_and_pickles(text):
    shape = ce.domain(text)
    matrix = ce.dtn(shape, 2, digits="double")
    matrix.save("m.json")
    assert ce.load("m.json") == matrix == pickle.loads(pickle.dumps(matrix))
    assert ce.load("m.json").domain == shape
    assert json.loads(matrix.to_json())["version"] == 2
    assert "<svg" in shape._repr_html_()


def test_old_kinds_are_still_written_as_version_one():
    assert json.loads(ce.dtn("kite", 1, digits="double").to_json())["version"] == 1


@pytest.mark.parametrize("path", sorted(DATA.glob("version2-*.json")), ids=lambda path: path.stem)
def test_a_saved_file_of_version_two_opens_whole(path):
    matrix = ce.load(path)
    fresh = ce.dtn(matrix.domain, matrix.modes, digits=matrix.digits)
    assert matrix.to_json() == path.read_text()
    assert gap(fresh, matrix) <= fresh.error + matrix.error


DART = "polygon(0, 4+i, 1.5+1.5i, 1+3i)"


def test_vertices_as_rows():
    assert ce.Polygon([(0, 0), (4, 1), ("1.5", "1.5"), (1, 3)]) == ce.domain(DART)


def test_vertices_from_a_file_that_repeats_the_first():
    np.savetxt("v.csv", [(0, 0), (4, 1), (1.5, 1.5), (1, 3), (0, 0)], delimiter=",", header="x,y", comments="")
    assert ce.Polygon("v.csv") == ce.domain(DART)


def test_clockwise_vertices_are_turned_round():
    with pytest.warns(Note, match="clockwise"):
        assert ce.Polygon([0, 1 + 3j, 1.5 + 1.5j, 4 + 1j]) == ce.domain(DART)


def test_a_collinear_vertex_changes_nothing():
    collinear = ce.Polygon([0, 0.3, 1, 1 + 1j, 1j])
    assert gap(ce.dtn(collinear, 2, digits="double"), ce.dtn("square", 2, digits="double")) < 1e-11


def test_a_polygons_perimeter_and_area_are_exact():
    hexagon = ce.domain("regular(6)")
    assert hexagon.exact_perimeter() == 6
    assert sympy.simplify(hexagon.exact_area() - 3 * sympy.sqrt(3) / 2) == 0


def test_a_hole_has_no_area():
    assert float(ce.domain("annulus(1, 2)").area()) == pytest.approx(3 * np.pi, abs=1e-14)


def test_simplicity_is_decided_exactly():
    assert len(ce.domain("polygon(0, 2, 2 + i, 1 + 1e-40i, i)").vertices) == 5
    with pytest.raises(InputError, match="at 1"):
        ce.domain("polygon(0, 2, 2 + i, 1, i)")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("polygon(0, 1 + i, 1, i)", r"0\.5"),
        ("polygon(0, 2, 2 + i, 1 + i, 1 + 0.5i, 1 + i, i)", "at "),
        ("polygon(0, 1)", "three"),
        ("disk.with_inclusion(disk(0.5).moved(0.5))", "at "),
        ("disk.with_inclusion(disk(0.5).moved(0.7))", "at "),
        ("disk.with_inclusion(disk(0.5).moved(3))", "outside"),
        ("disk.with_inclusion(disk(0.3)).with_inclusion(disk(0.3).moved(0.4))", "at "),
        ("disk.with_inclusion(disk(0.5), -1)", "conductivity"),
        ("square.with_inclusion(disk(0.1).moved(0.5 + 0.5i))", "corners"),
        ("disk(3).with_inclusion(square)", "corners"),
        ("annulus(0.5, 1).exterior()", "simply connected"),
    ],
)
def test_what_is_no_domain_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        ce.domain(text)


def test_a_nan_conductivity_is_refused():
    with pytest.raises(InputError, match="conductivity"):
        ce.Disk().with_inclusion("disk(0.5)", float("nan"))


def test_a_narrow_gap_is_refused():
    with pytest.raises(LimitError, match="gaps"):
        ce.dtn("disk.with_inclusion(disk(0.5).moved(0.4999))", digits="double")


@pytest.mark.parametrize("text", ["example4", "square", "kite", "annulus(0.5, 1)"])
def test_moving_keeps_the_grade_and_scales_the_values(text):
    here, there = (ce.steklov(s, 3, digits=8) for s in (text, ce.domain(text).moved("1 - 2i", angle=2, scale=4)))
    assert here.grade == there.grade
    assert gap([x / 4 for x in here], there) <= here.error + there.error + 1e-15
