"""Polygons with circular sides, and holes of any kind, against elementary geometry."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy
from helpers import gap

import calderon_exact as ce
from calderon_exact.arithmetic.accuracy import DOUBLE, Accuracy
from calderon_exact.domains.description import from_description
from calderon_exact.errors import InputError, Note

QUARTER_ANNULUS = ce.Polygon([1, 2, 2j, 1j], arcs=[0, "pi/2", 0, "-pi/2"])
STADIUM = "polygon(-1-i, 1-i, arc(pi), 1+i, -1+i, arc(pi))"


@pytest.mark.parametrize("text", ["polygon(1, 2, arc(pi/2), 2i, i, arc(-pi/2))", "sector(pi/2, 2, 1)"])
def test_text_gives_the_same_arcs(text):
    assert ce.domain(text) == QUARTER_ANNULUS


@pytest.mark.parametrize(
    ("text", "perimeter", "area"),
    [
        ("sector(3pi/2, 2)", 4 + 3 * sympy.pi, 3 * sympy.pi),
        ("sector(pi/2, 2, 1)", 2 + 3 * sympy.pi / 2, 3 * sympy.pi / 4),
        ("sector(1).moved(5, 1, 2)", sympy.Integer(6), sympy.Integer(2)),
        (STADIUM, 4 + 2 * sympy.pi, 4 + sympy.pi),
    ],
)
def test_the_perimeter_and_the_area(text, perimeter, area):
    shape = ce.domain(text)
    truth = [perimeter.evalf(50), area.evalf(50)]
    assert gap([shape.perimeter(40), shape.area(40)], truth) < 1e-39
    assert gap([shape.exact_perimeter().evalf(50), shape.exact_area().evalf(50)], truth) < 1e-45


def test_a_very_flat_arc_keeps_the_digits_of_its_area():
    """A segment of the chord 2 and the turning θ has the area θ/3, to within θ³."""
    with mpmath.workdps(60):
        assert abs(ce.domain("polygon(0, 2, arc(1e-20), 2+2i, 2i)").area(50) - 4 - mpmath.mpf("1e-20") / 3) < 1e-49


def test_only_a_jump_of_the_tangent_is_a_corner():
    assert ce.domain(STADIUM).corner_indices == ()
    assert ce.domain("sector(pi)").corner_indices == (1, 2)


def test_a_clockwise_list_keeps_its_arcs():
    with pytest.warns(Note, match="side 0 is the one that was last"):
        assert ce.Polygon([1, 1j, 2j, 2], arcs=["pi/2", 0, "-pi/2", 0]) == QUARTER_ANNULUS


@pytest.mark.parametrize("accuracy", [DOUBLE, Accuracy(30)])
def test_the_distance_from_an_arc(accuracy):
    points = np.array([1.5 * np.exp(0.7j) * 1.2, 3 * np.exp(0.3j), 0.5 * np.exp(1j), 0, 2.3 - 0.4j])
    with accuracy.working() as ar:
        gaps = QUARTER_ANNULUS.curve.nearest(ar, ar.array(points)).gap
    assert gaps == pytest.approx([-0.2, 1, 0.5, 1, 0.5])


@pytest.mark.parametrize(
    "text", [STADIUM, "sector(1).exterior()", "square.with_hole(sector(1, 0.3).moved(0.3 + 0.3i)).normalized()"]
)
def test_a_description_and_a_pickle_keep_the_domain(text):
    shape = ce.domain(text)
    assert from_description(shape.description()) == shape
    assert pickle.loads(pickle.dumps(shape)) == shape


def test_a_polygon_in_a_normalised_smooth_curve():
    shape = ce.domain("disk(2).with_hole(square).normalized()")
    assert shape.points(4, part=1) == pytest.approx([0, 0.5, 0.5 + 0.5j, 0.5j])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("polygon(0, 2, 2+0.5i, arc(-2), 0.5i)", "sides 0 and 2 cross or touch at"),
        ("polygon(0, 2, arc(1), 2+i, arc(-pi), i, arc(1))", "sides 0 and 2 cross or touch at 1:"),
        ("polygon(0, arc(2), 1, 0.5+0.1i, -0.2-0.2i)", "cross or touch"),
        ("polygon(0, 1, 1+i, arc(-pi/2))", "doubles back at the vertex 0,"),
        ("polygon(0, arc(1), 1, arc(-1))", "cusp or a slit"),
        ("sector(2pi)", "slit"),
        ("sector(1, 1, 2)", "inner radius"),
        ("polygon(0, arc(7), 1)", "between -2 pi and 2 pi"),
        ("polygon(arc(1), 0, 1)", "must follow the vertex"),
        ("polygon(0, arc(1))", "ends where it starts"),
        ("square.with_hole(disk(0.5).moved(0.5 + 0.6i))", "hole 1 crosses the outer boundary"),
        ("square.with_hole(polygon(0.5, 0.7 + 0.5i, 0.3 + 0.5i))", "hole 1 touches the outer boundary at 0.5"),
        ("square.with_hole(square.moved(3))", "outside the domain"),
        ("disk.exterior().with_hole(disk(0.5))", "lies in the other"),
        ("disk.exterior().with_hole(square.moved(1))", "obstacle 1 touches obstacle 0 at 1"),
        ("square.with_inclusion(disk(0.1).moved(0.5 + 0.5i))", "inclusions do not combine with corners"),
        ("chest.with_hole(square.moved(-0.8i, scale=0.1))", "inclusions do not combine with corners"),
        ("disk.exterior().with_inclusion(disk.moved(4))", "inclusions need a bounded domain"),
    ],
)
def test_what_is_no_domain_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        ce.domain(text)


def test_a_rectangle_with_an_arc_has_no_exact_eigenvalues():
    with pytest.raises(InputError, match="only a rectangle"):
        ce.exact.steklov("polygon(0, 1, arc(1), 1+i, i)")
