"""Boundary curves of pieces, against closed forms."""

import mpmath
import numpy as np
import pytest
from flint import arb

import calderon_exact as ce
from calderon_exact.arithmetic.accuracy import DOUBLE, Accuracy
from calderon_exact.arithmetic.backends import DOUBLES, doubles
from calderon_exact.arithmetic.convert import to_mpmath
from calderon_exact.domains.curves.piece import Nodes


def curve_of(text, index=0):
    return ce.domain(text).contours[index].curve


@pytest.fixture(autouse=True)
def _in_doubles():
    with DOUBLE.working():
        yield


def test_a_polygon_is_made_of_its_sides():
    assert [float(piece.length()) for piece in curve_of("polygon(0, 4, 3i)").pieces] == pytest.approx([4, 5, 3])


def test_a_collinear_vertex_is_no_corner():
    curve = curve_of("polygon(0, 1, 2, 2 + i, i)")
    assert curve.corners == (0, 2, 3, 4)
    assert curve.corner_parameters() == pytest.approx(2 * np.pi * np.array([0, 2, 3, 5]) / 6)


def test_the_angles_of_the_l_shape():
    assert np.degrees(curve_of("lshape").angles()) == pytest.approx([90, 90, 90, 270, 90, 90])


def test_a_smooth_curve_has_no_corner():
    assert curve_of("kite").angles().size == 0


@pytest.mark.parametrize(
    ("point", "t", "gap"),
    [
        (0.5 + 0.1j, 0.5, -0.1),
        (2.5 + 0.5j, 2.5, 0.5),
        (2.3 - 0.4j, 2, 0.5),  # beyond a convex corner
        (0.7 + 0.6j, 4, -0.5),  # inside, nearest to the re-entrant corner
    ],
)
def test_the_nearest_point_of_the_l_shape(point, t, gap):
    found = curve_of("lshape").nearest(DOUBLES, np.array([point]))
    assert (found.t[0] * 8 / (2 * np.pi), found.gap[0]) == pytest.approx((t, gap))


def test_beyond_a_sharp_tip_every_point_is_outside():
    points = 10 + np.exp(1j * np.linspace(-1.5, 1.5, 11))
    assert curve_of("polygon(-0.1i, 10, 0.1i)").nearest(DOUBLES, points).gap == pytest.approx(np.ones(11))


def test_the_normal_of_an_ellipse_leads_back_to_its_point():
    curve, t = curve_of("ellipse(3, 1).moved(1 + i, angle=1)"), np.array([0.3, 2.0, 5.0])
    points, normals = curve.points_and_normals(DOUBLES, t)
    assert np.array(curve.nearest(DOUBLES, points + normals / 8)) == pytest.approx(np.array([t, [1 / 8] * 3]))


@pytest.mark.parametrize("digits", ["double", 25])
def test_the_arc_length_of_an_ellipse_is_an_elliptic_integral(digits):
    accuracy = Accuracy(digits)
    with accuracy.working():
        found = curve_of("ellipse(1, 2)").arc_length(accuracy, np.array([1.0]))
        quarter = mpmath.ellipe(0.75)
        assert abs(to_mpmath(found.s[0]) - mpmath.pi / 2 * mpmath.ellipe(1, 0.75) / quarter) <= found.budget.total
        assert abs(to_mpmath(found.length) - 8 * quarter) <= 8 * quarter * found.budget.total
        assert found.budget.total < max(accuracy.tolerance, 1e-11 * accuracy.is_double)


def test_points_at_equal_arc_lengths_of_a_circle_in_an_uneven_parameter():
    points = curve_of("2exp(i(t + 0.5sin(t)))").equispaced(DOUBLE, 8)
    assert points == pytest.approx(2 * np.exp(2j * np.pi * np.arange(8) / 8) - 2, abs=1e-10)


def test_points_at_equal_arc_lengths_of_a_rectangle():
    assert curve_of("rectangle(2, 1).moved(5)").equispaced(DOUBLE, 4) == pytest.approx([0, 1.5, 2 + 1j, 0.5 + 1j])


def test_an_inclusion_moves_with_its_body():
    curve = curve_of("disk(2).with_inclusion(disk(0.5).moved(1)).normalized().moved(3, angle=pi/2, scale=4)", 1)
    assert curve.sample(2) == pytest.approx([3 + 3j, 3 + 1j])


def test_data_sees_the_end_of_a_side_exactly():
    trace = curve_of("polygon(0, 1, i).moved(1/4)").traces({"z"}, DOUBLE)[0]
    at_end = trace.at(Nodes(np.array([arb(0)]), from_end=np.array([True])))
    assert at_end.z[0] == arb(5) / 4
    assert doubles(at_end.normal)[0] == -1j
