"""Points on interfaces and next to corners, and domains far from the origin, against closed forms."""

import numpy as np
import pytest
import sympy
from helpers import gap
from mpmath import mp

import calderon_exact as ce
from calderon_exact.errors import Note

BODY = "disk.with_inclusion(disk(0.5), conductivity=5)"
NOTCH = "polygon(-2i, 2, 2i, -1+i, 0, -1-i)"  # the angle at 0 is 3π/2


@pytest.fixture(autouse=True)
def _many_digits():
    with mp.workdps(130):
        yield


def written(z):
    return mp.mpc(repr(float(z.real)), repr(float(z.imag)))


def in_body(z):
    return 2 * z.real / 5 if abs(z) < 0.5 else 6 * (z.real - z.real / (6 * abs(z) ** 2)) / 5


@pytest.fixture(scope="module")
def body_solution():
    return ce.solve(BODY, "x", digits=20)


def test_values_at_doubles_next_to_an_interface(body_solution):
    points = 0.5 * np.exp(2j * np.pi * np.arange(24) / 24)
    found = body_solution.values(points)
    assert gap(found, [in_body(written(z)) for z in points]) <= found.error


@pytest.mark.parametrize("distance", ["1e-20", "1e-100"])
@pytest.mark.parametrize("side", ["-", "+"])
def test_the_gradient_on_each_side_of_an_interface(body_solution, distance, side):
    slope = mp.mpf("0.4") if side == "-" else (6 + (0.5 + mp.mpf(distance)) ** -2) / 5
    for u in (body_solution, body_solution.in_doubles()):
        found = u.gradient([f"0.5 {side} {distance}"])
        assert gap(found, [[slope, 0]]) <= found.error < 1e-9


@pytest.mark.parametrize("shift", ["100000.1", "10000000000.1", "1e60 + 0.1"])
@pytest.mark.parametrize(
    ("text", "data", "value"), [("disk", "cos(t)", "0.4"), (BODY, "cos(t)", "0.16"), ("square", "x - ({})", "0.4")]
)
def test_a_far_domain_keeps_its_digits(shift, text, data, value):
    u = ce.solve(ce.domain(text).moved(shift), data.format(shift), digits="double")
    found = u.values([f"{shift} + 0.4 + 0.1i"])
    assert gap(found, [mp.mpf(value)]) <= found.error < 1e-11


@pytest.mark.parametrize("point", [100000.5, 100000.6, 10000000000.5, 10000000000.3])
@pytest.mark.parametrize(("text", "height"), [("disk", 0), ("square", 0.5j)])
def test_a_double_may_mean_its_decimal_or_its_binary_value(point, text, height):
    shift = f"{int(point)}.1"
    found = ce.solve(ce.domain(text).moved(shift), f"x - {shift}", digits="double").values([point + height])
    assert gap(found, [mp.mpf(point) - mp.mpf(shift)]) <= found.error
    assert gap(found, [mp.mpf(repr(point)) - mp.mpf(shift)]) <= found.error


def test_a_short_double_is_exact():
    assert ce.solve(ce.Disk().moved("100000.1"), "cos(t)", digits="double").values([100000.5]).error < 1e-12


@pytest.mark.parametrize("digits", ["double", 15])
@pytest.mark.parametrize("shift", ["10000000000.1", "1e40 i/3"])
def test_the_matrix_of_a_far_body(digits, shift):
    inner = ce.Ellipse("0.4", "0.2").moved("0.3")
    truth = ce.dtn(ce.Disk().with_inclusion(inner, 5), 2, digits=22)
    moved_whole = ce.Disk().with_inclusion(inner, 5).moved(shift)
    built_there = ce.Disk().moved(shift).with_inclusion(inner.moved(shift), 5)
    for far in (moved_whole, built_there):
        found = ce.dtn(far, 2, digits=digits)
        assert gap(found, truth) <= found.error < 1e-11


@pytest.mark.parametrize("point", ["10000000000.7 + 0.8i", 10000000000.7 + 0.8j])
def test_the_flux_at_a_far_point(point):
    found = ce.apply(ce.Disk().moved("10000000000.1"), "cos(2t)", points=[point], digits="double")
    assert gap(found, [mp.mpf("-0.56")]) <= found.error


def test_a_large_parameter_keeps_its_digits():
    found = ce.apply("disk", "cos(t)", t=["1e20"], digits="double")
    assert gap(found, [mp.cos(10**20)]) <= found.error < 1e-12


def test_the_rounding_of_a_parameter_counts_for_a_fast_ripple():
    angles = [mp.mpf(k) / 3 for k in range(1, 19)]
    found = ce.apply("disk", "cos(2900t)", t=angles, digits="double")
    assert gap(found, [2900 * mp.cos(2900 * t) for t in angles]) <= found.error


@pytest.fixture(scope="module", params=["0", "1 + i/3"])
def at_the_notch(request):
    shift = request.param
    return shift, ce.solve(ce.domain(NOTCH).moved(shift), f"re((z - ({shift}))^(2/3))", digits="double")


def assert_near_the_notch(found, truth):
    """The error must also allow for a shallower corner, so here it is some hundred times the true one."""
    assert gap(found, truth) < 1e-3
    assert gap(found, truth) <= found.error < 1e-5 * np.abs(np.asarray(found)).max()


@pytest.mark.parametrize("distance", ["1e-11", "1e-13"])
def test_the_gradient_next_to_a_corner(at_the_notch, distance):
    shift, u = at_the_notch
    found = u.gradient([f"{shift} + {distance}"])
    assert_near_the_notch(found, [[2 / (3 * mp.cbrt(distance)), 0]])


def test_the_gradient_at_a_double_next_to_a_corner(at_the_notch):
    shift, u = at_the_notch
    corner = mp.mpmathify(sympy.sympify(shift.replace("i", "I")).evalf(50))
    point = complex(corner + 1e-11)
    found = u.gradient([point])
    for z in (written(point), mp.mpc(point)):
        slope = 2 / (3 * mp.cbrt(z - corner))
        assert gap(found, [[slope.real, -slope.imag]]) <= found.error


def test_the_flux_next_to_a_corner(at_the_notch):
    shift, u = at_the_notch
    found = u.flux([f"{shift} + 1e-12(-1 + i)"])
    assert_near_the_notch(found, [-2 / (3 * mp.cbrt(mp.sqrt(2) / 10**12))])


def test_the_gradient_next_to_a_shallow_corner():
    """At 217° the singular power is nearly z, which a residual hardly shows."""
    u = ce.solve("polygon(-9i, 2, 9i, -1+3i, 0, -1-3i)", "re(z^(pi/(2(pi - atan(3)))))", digits="double")
    power = mp.pi / (2 * (mp.pi - mp.atan(3)))
    found = u.gradient(["1e-13"])
    assert gap(found, [[power * mp.mpf("1e-13") ** (power - 1), 0]]) <= found.error < 1e-5


@pytest.mark.filterwarnings("ignore:points up to")
@pytest.mark.parametrize("a, point", [(20, "19.97+0.003i"), (5, "4.88+0.01i")])
def test_the_flux_at_the_foot_of_a_point_inside_a_sharp_tip(a, point):
    z = mp.mpmathify(point.replace("i", "j"))

    def slope_of_distance(t):
        return (z.imag - mp.sin(t)) * mp.cos(t) - (z.real - a * mp.cos(t)) * a * mp.sin(t)

    t = mp.findroot(slope_of_distance, (0, 0.5), solver="anderson", maxsteps=500)
    found = ce.apply(ce.Ellipse(a, 1), "y", points=[point], digits=20)
    assert gap(found, [a * mp.sin(t) / mp.hypot(a * mp.sin(t), mp.cos(t))]) <= found.error


def test_a_centre_of_curvature_has_no_one_foot():
    with pytest.raises(ce.CalderonError, match="point 1 lies next to a centre of curvature"):
        ce.apply("ellipse(20, 1)", "y", points=[20, "19.951"], digits="double")


@pytest.mark.parametrize("text", ["star", "kite", "ellipse(2, 1)"])
def test_the_error_covers_the_continuation_outside(text):
    shape = ce.domain(text)
    u = ce.solve(shape, "x^2 - y^2", digits="double")
    outline = shape.points(4000)
    normals = -1j * np.sign(np.roll(outline, -1) - np.roll(outline, 1))
    ratios = []
    for point in outline[::100] + normals[::100] * np.geomspace(1e-4, 0.04, 40):
        value, gradient = u.values([point]), u.gradient([point])
        ratios.append(gap(value, [(point**2).real]) / value.error)
        ratios.append(gap(gradient, [[2 * point.real, -2 * point.imag]]) / gradient.error)
    assert max(ratios) < 1


@pytest.mark.parametrize("digits", ["double", None])
def test_the_side_of_a_vertex_is_decided_exactly(digits):
    u = ce.solve("square", "x + 2y", digits=digits)
    assert gap(u.flux(["1 - 1e-25", "1 + 1e-25i"]), [-2, 1]) < 1e-4
    assert gap(u.flux(t=["pi/2 - 1e-25", "pi/2"]), [-2, 1]) < 1e-4
    assert gap(u.flux(t=[np.pi / 2]), [1]) < 1e-4


def test_a_far_clockwise_triangle():
    far = 10**90
    with pytest.warns(Note, match="clockwise"):
        triangle = ce.Polygon([far + 1, (far + 1, 1), far + 2])
    assert abs(ce.steklov(triangle, 2, digits="double")[1] - 0.7310826709) < 1e-9
    assert gap([triangle.area(), triangle.perimeter()], [0.5, 2 + mp.sqrt(2)]) < 1e-30


@pytest.mark.parametrize(("digits", "reached"), [(None, 1e-12), (10, 1e-12)])
def test_a_polygon_where_long_doubles_are_doubles(monkeypatch, digits, reached):
    """As on Windows and Apple silicon."""
    monkeypatch.setattr(np, "longdouble", np.float64)
    monkeypatch.setattr(np, "clongdouble", np.complex128)
    found = ce.solve("lshape", "re(exp(z))", digits=digits).values(["0.5 + 0.5i", "1 + 0.999999i"])
    assert gap(found, [mp.exp(z).real for z in (mp.mpc(0.5, 0.5), mp.mpc(1, "0.999999"))]) <= found.error < reached


def test_digits_that_need_long_doubles_are_refused_without_them(monkeypatch):
    monkeypatch.setattr(np, "longdouble", np.float64)
    monkeypatch.setattr(np, "clongdouble", np.complex128)
    with pytest.raises(ce.ConvergenceError, match="digits"):
        ce.solve("square", "x^2 - y^2", digits=15).values([0.5 + 0.25j])


@pytest.mark.parametrize("height", ["1.2", "3"])
def test_the_gradient_next_to_an_obtuse_corner(height):
    """A small multiple of z^β − z hardly shows in the residual there, and has the slope −1 at the corner."""
    u = ce.solve(f"polygon(0, 1 - {height}i, 1 + {height}i)", f"re(z^(pi/(2atan({height}))))")
    power = mp.pi / (2 * mp.atan(height))
    found = u.gradient(["1e-13"])
    assert gap(found, [[power * mp.mpf("1e-13") ** (power - 1), 0]]) <= found.error < 1e-6
