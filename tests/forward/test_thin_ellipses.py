"""One solution inside an ellipse, at any ratio of its axes."""

import functools

import mpmath
import numpy as np
import pytest
import sympy

import calderon_exact as ce
from calderon_exact.errors import InputError, LimitError

FORMS = ["ellipse({}, 1)", "ellipse(1, {})", "ellipse({}, 1).moved(3 + i, angle=1/2)"]


def largest_gap(found, truth):
    return max(abs(mpmath.mpmathify(value) - true) for value, true in zip(found, truth, strict=True))


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(150):
        yield


@pytest.mark.parametrize("digits", ["double", 20])
@pytest.mark.parametrize("ratio", [2, 99_999, 10**15])
@pytest.mark.parametrize("form", FORMS)
def test_values_and_gradients_lie_within_their_errors(form, ratio, digits):
    shape = ce.domain(form.format(ratio))
    u = ce.solve(shape, f"(1 + 2i)exp(z/{ratio}) + i z^2/{ratio}", digits=digits)
    rim = shape.points(7)
    points = rim.mean() + (rim - rim.mean()) * (0.3 if "moved" in form else 1)
    z = [mpmath.mpc(repr(point.real), repr(point.imag)) for point in points.tolist()]
    values = [(1 + 2j) * mpmath.exp(each / ratio) + 1j * each**2 / ratio for each in z]
    slopes = [(1 + 2j) * mpmath.exp(each / ratio) / ratio + 2j * each / ratio for each in z]
    found, gradient = u.values(points), u.gradient(points)
    assert largest_gap(found, values) <= found.error < 1e-13 * ratio
    assert largest_gap([gradient[k][1] for k in range(7)], [1j * slope for slope in slopes]) <= gradient.error


@pytest.mark.parametrize("ratio", [1000, 10**15])
def test_the_error_stays_at_the_rounding_of_the_solution(ratio):
    u = ce.solve(ce.Ellipse(ratio, 1), f"x y/{ratio}", digits="double")
    points = [0.3 * ratio + 0.7j, 0.9j]
    assert u.values(points).error < 1e-14
    assert u.gradient(points).error < 1e-13


@pytest.mark.parametrize("data", ["cos(150t) + sin(149t)", lambda x, y: np.exp(x / 3) * np.cos(y)])
@pytest.mark.parametrize("ratio", [1.2, 4])
def test_the_integral_equation_agrees(ratio, data):
    shapes = ce.Ellipse(ratio, 1), f"{ratio}cos(t) + i sin(t)"
    solutions = [ce.solve(shape, data, digits="double") for shape in shapes]
    points = [ratio, 0.99j, 0.5 + 0.2j, 1.001j]
    for ask in (lambda u: u.values(points), lambda u: u.gradient(points), lambda u: u.flux(), lambda u: u.energy()):
        ours, other = map(ask, solutions)
        assert np.abs(np.asarray(ours) - np.asarray(other)).max() <= ours.error + other.error


def test_the_flux_and_the_energy_of_a_needle():
    """For u = y they are the normal's second component, and the area."""
    t = np.array([0, 1e-5, 1, 3])
    u = ce.solve("ellipse(99999, 1)", "y", digits="double")
    for flux in (u.flux(t=t), ce.apply("ellipse(99999, 1)", "y", t=t, digits="double")):
        assert np.abs(np.asarray(flux) - 99999 * np.sin(t) / np.hypot(99999 * np.sin(t), np.cos(t))).max() <= flux.error
        assert flux.error < 1e-14
    assert abs(u.energy()[0] - 99999 * mpmath.pi) <= u.energy().error < 1e-9


def test_a_point_far_outside_is_refused():
    with pytest.raises(InputError, match="outside the domain"):
        ce.solve("ellipse(1000, 1)", "x", digits="double").values([500j])


@pytest.mark.parametrize("data", [{"neumann": "nx"}, {"dirichlet": "cos(s)"}])
def test_what_grows_with_the_ratio_is_refused_in_advance(data):
    with pytest.raises(LimitError, match="GB"):
        ce.solve("ellipse(99999, 1)", digits="double", **data)


@pytest.mark.parametrize("digits", ["double", 20])
@pytest.mark.parametrize("ratio", [300, 1999, 2001, 10**7, 10**12, 10**15])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("half_tangent", ["0", "1e-7", "-1e-5", "1e-3", "-1/2", "3", "-1e6"])
def test_the_flux_at_a_boundary_point_is_that_of_its_own_side(half_tangent, form, ratio, digits):
    """The flux of x + iy is the normal. The points are exact, from the tangent of t/2."""
    a, b = (1, ratio) if form == "ellipse(1, {})" else (ratio, 1)
    h = sympy.Rational(half_tangent)
    cosine, sine = (1 - h**2) / (1 + h**2), 2 * h / (1 + h**2)
    point, normal = a * cosine + sympy.I * b * sine, b * cosine + sympy.I * a * sine
    if "moved" in form:
        point, normal = 3 + sympy.I + sympy.exp(sympy.I / 2) * point, sympy.exp(sympy.I / 2) * normal
    normal = mpmath.mpc(*(mpmath.mpf(str(part)) for part in normal.evalf(120).as_real_imag()))
    flux = _identity_on(form.format(ratio), digits).flux([point])
    assert abs(flux[0] - normal / abs(normal)) <= flux.error


@functools.cache
def _identity_on(text, digits):
    return ce.solve(text, "z", digits=digits)


def test_a_point_outside_a_needle_is_called_so():
    with pytest.raises(InputError, match="outside the domain"):
        ce.solve("ellipse(1e9, 1)", "y", digits="double").values([1e4j])


def test_the_rounding_of_a_turn_counts_across_a_thin_ellipse():
    on_long_axis = mpmath.mpc(0, 5e14) * mpmath.expj(mpmath.mpf("0.7"))
    value = ce.solve("ellipse(1, 1e15).moved(0, 0.7)", "cos(t)", digits=4).values([on_long_axis])
    assert abs(value[0]) <= value.error < 1e-20


def test_the_flux_beside_a_turned_tip():
    u = ce.solve("ellipse(1000, 1).moved(0, 0.7)", "x", digits=15)
    turn = mpmath.expj(mpmath.mpf("0.7"))
    for t in (mpmath.mpf(k) / 10000 for k in range(1, 61, 3)):
        normal = turn * mpmath.mpc(mpmath.cos(t), 1000 * mpmath.sin(t))
        flux = u.flux([turn * mpmath.mpc(1000 * mpmath.cos(t), mpmath.sin(t))])
        assert abs(flux[0] - normal.real / abs(normal)) <= flux.error


@pytest.mark.parametrize("digits", [4, 30])
def test_the_flux_at_the_far_tip_by_its_parameter(digits):
    flux = ce.solve("ellipse(1e15, 1)", "x + y", digits=digits).flux(t=["pi"])
    assert abs(flux[0] + 1) <= flux.error


def test_a_wrong_flux_fails_beyond_the_reach_of_the_grids():
    t = np.array([0.5, 1.1, 2.3, 4])
    points = 1e6 * np.cos(t) + 1j * np.sin(t)
    report = ce.check_solution(-np.sign(np.sin(t)), "ellipse(1e6, 1)", points, "y", quantity="flux")
    assert report.causes == ["sign"]
