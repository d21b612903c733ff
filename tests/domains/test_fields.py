"""Building, refusing, saving and drawing domains with a smooth conductivity or a metric."""

import json
import pickle

import numpy as np
import pytest
import sympy
from helpers import ROOT
from mpmath import mp

import calderon_exact as ce
from calderon_exact.errors import InputError

TEXTS = [
    "disk.with_height((x^2 - y^2)/2)",
    "ellipse(2, 1).moved(i).with_conductivity(2 + sin(x)).normalized()",
    "(z + z^2/5).with_metric([[1 + x^2, x*y], [x*y, 1 + y^2]]).moved(1, angle=2)",
]


def test_a_tensor_may_be_text_lists_or_a_matrix():
    x, y = sympy.symbols("x y")
    shapes = {
        ce.Disk().with_metric(sympy.Matrix([[2, x * y], [x * y, 1.5]])),
        ce.Disk().with_metric([[2, "x*y"], ["y*x", "3/2"]]),
        ce.domain("disk.with_metric(metric=[['2', x y], [x y, 1.5]])"),
    }
    assert len(shapes) == 1


@pytest.mark.parametrize("text", TEXTS)
def test_a_pickle_keeps_the_domain(text):
    shape = pickle.loads(pickle.dumps(ce.domain(text)))
    assert shape == ce.domain(text)
    assert shape.perimeter() == ce.domain(text).perimeter()


@pytest.mark.parametrize("text", TEXTS[:2])
def test_a_saved_matrix_opens_whole(text):
    matrix = ce.dtn(text, 1, digits=8)
    matrix.save("L.json")
    assert ce.load("L.json") == matrix


def test_a_file_of_format_version_3_opens():
    path = ROOT / "tests" / "data" / "version3-surface.json"
    matrix = ce.load(path)
    assert json.loads(path.read_text())["version"] == 3
    assert np.abs(np.asarray(matrix) - np.asarray(ce.dtn(matrix.domain, matrix.modes))).max() < 2e-12


def test_the_perimeter_is_that_of_the_metric():
    with mp.workdps(40):
        assert abs(ce.domain(TEXTS[0]).perimeter(35) - 4 * mp.ellipe(-1)) < 1e-35


def test_normalising_a_surface_uses_its_own_perimeter():
    assert np.allclose(ce.Disk().with_metric(9).normalized().points(2), [1 / 3, -1 / 3])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("with_conductivity(x - 1/2)", "not positive at z = 0"),
        ("with_conductivity((x - 0.3)^2 + (y - 0.2)^2)", r"not positive at z = 0\.(3|29999)\d*\+0\.(2|19999)"),
        ("with_conductivity(1 - x)", "not positive at z = (1|0.99999)"),
        ("with_conductivity(1 - 2exp(-1e8((x - 0.3)^2 + y^2)))", r"not positive at z = 0\.(3|2999)"),
        ("with_conductivity(2 + abs(x - 0.3))", r"not smooth at z = 0\.(3|29999)"),
        ("with_conductivity(1 + abs(x))", "not smooth at"),
        ("with_metric([[1, sin(2x)/4], [sin(x)cos(x)/2, 1]])", "not symmetric as written"),
        ("with_conductivity(2 + i x)", "not real at"),
        ("with_height(sqrt(1 - x^2 - y^2))", "not smooth at"),
        ("with_height(sqrt(x^2 + y^2))", "not smooth at z = 0"),
        ("with_metric([[1, x], [y, 1]])", "not symmetric at"),
        ("with_metric([[1, x], [x, 1/4]])", "not positive definite at"),
        ("with_metric([[-1, 0], [0, -1]])", "not positive definite at"),
        ("with_metric([1, 2])", "write it as in"),
        ("with_height([[1, 0], [0, 1]])", "one formula"),
        ("with_height(x).with_hole(disk(0.1))", "do not combine"),
        ("with_inclusion(disk(0.5).with_conductivity(2))", "do not combine"),
        ("with_inclusion(disk(0.5)).with_height(x)", "a disk, an ellipse or a polynomial map"),
        ("with_height(x).with_conductivity(2)", "a disk, an ellipse or a polynomial map"),
        ("exterior().with_height(x)", "a disk, an ellipse or a polynomial map"),
        ("with_height(x).exterior()", "no exterior"),
    ],
)
def test_a_refusal_names_the_cause(call, words):
    with pytest.raises(InputError, match=words):
        ce.domain(f"disk.{call}")


@pytest.mark.parametrize("text", ["kite", "square"])
def test_other_shapes_are_refused_with_those_that_are_served(text):
    with pytest.raises(InputError, match="a disk, an ellipse or a polynomial map"):
        ce.domain(text).with_conductivity(2)


def test_a_python_function_is_refused():
    with pytest.raises(InputError, match="text or a sympy expression"):
        ce.Disk().with_conductivity(lambda x, y: 1)


def test_a_function_that_cannot_be_enclosed_is_refused():
    with pytest.raises(InputError, match="cannot hold"):
        ce.Disk().with_conductivity(2 + sympy.besselj(0, sympy.Symbol("x")))


def test_a_kink_just_outside_does_no_harm():
    assert ce.dtn("disk.with_conductivity(abs(x - 1.5))", 1) != ce.dtn("disk", 1)
    assert abs(ce.dtn("disk.with_height(abs(x - 1.5))", 1)[1, 1] - ce.dtn("disk.with_height(x)", 1)[1, 1]) < 1e-12


def test_a_graph_is_drawn_in_three_dimensions_beside_its_flattening():
    axes = ce.plots.domain(TEXTS[0]).axes
    assert {(each.name, each.get_title()) for each in axes} == {("3d", "surface"), ("rectilinear", "flattened")}


@pytest.mark.parametrize(("text", "title"), [(TEXTS[1], "conductivity"), ("disk.with_metric(2 + x)", "coordinates")])
def test_other_fields_are_drawn_in_colour(text, title):
    assert ce.plots.domain(text).axes[0].get_title().startswith(title)
