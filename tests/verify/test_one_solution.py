"""The checker of one solution states what it assumed, counts what it rounded, and names no cause of its own making."""

from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
import scipy.io
from helpers import DATA

import calderon_exact as ce
from calderon_exact.cli import run
from calderon_exact.errors import InputError

BODY = "disk.with_inclusion(disk(0.5), conductivity=5)"  # for the data x, u is 2x/5 inside and 6x/5 − x/(5r²) outside
CIRCLE = np.exp(2j * np.pi * np.arange(24) / 24)
X, Y = np.meshgrid(np.linspace(-0.5, 0.6, 5), np.linspace(-0.3, 0.4, 4))
FAR = ce.Disk().moved("10000000000.1")


def rows(z):
    return np.stack([z.real, z.imag], axis=-1)


def outer_gradient(z):
    return rows(np.conj(1.2 + 0.2 / z**2))


def in_six_digits(array):
    return np.vectorize(lambda x: float(f"{x:g}"))(array)


def judge_gradient(gradient, points, **options):
    return ce.check_solution(gradient, BODY, points, dirichlet="x", quantity="gradient", **options)


@pytest.mark.parametrize("rounded", [np.float64, np.float32, in_six_digits])
@pytest.mark.parametrize("inner", [slice(None), slice(0), slice(0, None, 2)], ids=["inner", "outer", "mixed"])
def test_either_gradient_is_right_on_an_interface(rounded, inner):
    gradient = outer_gradient(CIRCLE / 2)
    gradient[inner] = 0.4, 0
    assert judge_gradient(gradient, rounded(rows(CIRCLE / 2)), tol=1e-5)


def test_either_gradient_is_right_on_an_interface_to_many_digits():
    assert judge_gradient([[Fraction(2, 5), 0], [2, 0]], [0.5 + 0j, -0.5], tol=1e-20)


def test_the_mean_of_both_gradients_fails_on_an_interface():
    assert judge_gradient((outer_gradient(CIRCLE / 2) + [0.4, 0]) / 2, CIRCLE / 2).verdict == "fail"


@pytest.mark.parametrize("radius", [0.5 + 1e-12, 0.50001])
def test_the_inner_gradient_fails_just_outside_an_interface(radius):
    assert judge_gradient(np.tile([0.4, 0], (24, 1)), radius * CIRCLE).verdict == "fail"


@pytest.mark.parametrize(("slope", "verdict"), [(0.4, "pass"), (2, "fail")])
def test_a_point_with_many_digits_has_one_side(slope, verdict):
    assert judge_gradient([[slope, 0]], [Fraction(1, 2) - Fraction(1, 10**20)]).verdict == verdict


@pytest.mark.parametrize(
    "points", [np.stack([X, Y], -1), np.stack([X, Y]), X + 1j * Y], ids=["last", "first", "complex"]
)
@pytest.mark.parametrize("values", [X * Y, (X * Y).ravel()], ids=["grid", "list"])
def test_values_on_a_grid(points, values):
    assert ce.check_solution(values, "disk", points, dirichlet="x*y", tol=1e-10)


@pytest.mark.parametrize(
    "gradient", [np.stack([Y, X], -1), np.stack([Y, X]), Y + 1j * X, np.c_[Y.ravel(), X.ravel()], (Y + 1j * X).ravel()]
)
def test_gradients_on_a_grid(gradient):
    assert ce.check_solution(gradient, "disk", np.stack([X, Y], -1), dirichlet="x*y", quantity="gradient")


@pytest.mark.parametrize("shape", [(2, 2), (2, 3), (3, 2), (3, 3)])
def test_a_small_complex_grid_is_no_list_of_coordinates(shape):
    z = (X + 1j * Y)[: shape[0], : shape[1]]
    assert ce.check_solution(z.real * z.imag, "disk", z, dirichlet="x*y")


def test_the_order_of_a_flat_list_is_stated():
    assert "row by row" in str(ce.check_solution((X * Y).ravel(), "disk", X + 1j * Y, dirichlet="x*y"))


def test_a_list_in_the_other_order_is_undecided():
    report = ce.check_solution((X * Y).ravel("F"), "disk", X + 1j * Y, dirichlet="x*y")
    assert (report.verdict, report.causes) == ("undecided", ["order"])


def test_a_transposed_solution_does_not_pass():
    x, y = np.meshgrid(X[0], X[0])
    assert not ce.check_solution(y.ravel(), "disk", x + 1j * y, dirichlet="x")


def test_values_in_another_shape_are_refused():
    with pytest.raises(InputError, match="one shape"):
        ce.check_solution((X * Y).T, "disk", X + 1j * Y, dirichlet="x*y")


def test_a_matlab_file_runs_column_by_column():
    scipy.io.savemat("u.mat", {"u": (X * Y).ravel("F"), "z": X + 1j * Y})
    assert ce.check_solution("u.mat", "disk", dirichlet="x*y", var="u", points_var="z")


@pytest.mark.parametrize("order", ["C", "F"])
def test_panels_pass_in_either_order(order):
    panels = CIRCLE.reshape(6, 4, order="F")
    assert ce.check_solution(panels.real.ravel(order), "disk", panels, dirichlet="x", quantity="flux")


def test_a_nodal_matrix_states_the_order_of_its_panels():
    assert "column by column" in str(ce.check(np.eye(24), "disk", CIRCLE.reshape(6, 4, order="F")))


@pytest.mark.parametrize(
    ("name", "shape"), [("slanted.txt", "polygon(0,1,0.25i)"), ("rect32.npy", "rectangle(0.3,0.2)")]
)
def test_rounded_boundary_nodes_of_a_polygon_pass(name, shape):
    file = str(DATA / "faults" / name)
    assert run(["check-solution", file, "--domain", shape, "--dirichlet", "x^2-y^2", "--tol", "1e-4"]) == 0


def test_a_point_further_outside_than_its_rounding_is_refused():
    with pytest.raises(InputError, match="point 1 lies outside"):
        ce.check_solution([0.5, 1], "square", [0.5 + 0.5j, 1.0001 + 0.5j], dirichlet="x")


def test_moving_a_point_to_the_boundary_is_counted():
    report = ce.check_solution([1], "square", np.array([1 + 2**-22 + 0.5j], np.complex64), dirichlet="x", tol=1e-8)
    assert report.verdict == "undecided"


@pytest.mark.parametrize(("offset", "verdict"), [(0, "pass"), (1e-9, "fail")])
def test_numpy_data_at_a_small_tolerance(offset, verdict):
    values = np.exp(CIRCLE / 2).real + offset
    report = ce.check_solution(values, "disk", CIRCLE / 2, lambda x, y: np.exp(x) * np.cos(y), tol=1e-10)
    assert report.verdict == verdict


def test_numpy_data_below_the_reach_of_doubles_is_undecided():
    report = ce.check_solution([1], "disk", [0], lambda x, y: np.exp(x) * np.cos(y), tol=1e-20)
    assert report.verdict == "undecided"


@pytest.mark.parametrize("points", [[0.5], [0.5j, 0.5j]])
def test_neumann_values_at_one_point_are_undecided(points):
    assert ce.check_solution([7] * len(points), "disk", points, neumann="cos(t)").verdict == "undecided"


@pytest.mark.parametrize(("offsets", "causes"), [([1, 0, 0, 0, 0], []), ([1, 1, 1, 1, 1], ["constant"])])
def test_causes_below_the_rounding_of_doubles(offsets, causes):
    points = [0.5, 0.25, -0.125, 0.75, -0.5]
    with mpmath.workdps(40):
        values = [x + k * mpmath.mpf("1e-20") for x, k in zip(points, offsets)]
    report = ce.check_solution(values, "disk", points, dirichlet="x", tol=1e-25)
    assert (report.verdict, report.causes) == ("fail", causes)


def test_a_wrong_sign_with_neumann_data_is_the_only_cause():
    assert ce.check_solution(3 - X, "disk", X + 1j * Y, neumann="cos(t)").causes == ["sign"]


@pytest.mark.parametrize("discretisation", [0, 1e-3])
def test_a_flux_reversed_on_one_curve(discretisation):
    outer = np.full(24, -1 / np.log(2))  # of u = −log₂ r, whose flux on the inner curve is 2/log 2
    flux = np.r_[outer, 2 * outer] * (1 + discretisation)
    report = ce.check_solution(flux, "annulus(0.5, 1)", np.r_[CIRCLE, CIRCLE / 2], [0, 1], quantity="flux")
    assert "reversed on the boundary of hole 1 only" in report.explanations["sign"]
    assert report.causes == (["sign", "scale"] if discretisation else ["sign"])


def test_one_mode_cannot_tell_a_scale_from_a_conductivity():
    flux = 13 / 11 * CIRCLE.real  # with the conductivity 2
    report = ce.check_solution(flux, BODY, CIRCLE, dirichlet="x", quantity="flux")
    assert "cannot tell a scale from another conductivity" in report.explanations["scale"]


def test_two_modes_tell_a_scale_from_a_conductivity():
    flux = 7 / 5 * CIRCLE.real + 2 * 25 / 23 * (CIRCLE**2).real
    report = ce.check_solution(3 * flux, BODY, CIRCLE, dirichlet="cos(t) + cos(2t)", quantity="flux")
    assert report.explanations == {"scale": "it is 3 times the true one"}


@pytest.mark.parametrize(("value", "verdict"), [(0.4, "pass"), (10000000000.5 - 10000000000.1, "fail")])
def test_a_value_on_a_far_disk(value, verdict):
    assert ce.check_solution([value], FAR, [10000000000.5], dirichlet="cos(t)", tol=1e-7).verdict == verdict


@pytest.mark.parametrize(("value", "verdict"), [(0.3, "pass"), (10000000000.4 - 1e10 - 0.1, "fail")])
def test_a_decimal_point_in_a_file_is_not_rounded(value, verdict):
    Path("u.txt").write_text(f"10000000000.4 0 {value:.12f}\n")
    assert ce.check_solution("u.txt", FAR, dirichlet="cos(t)", tol=1e-7).verdict == verdict


def test_a_decimal_that_the_reader_rounds_is_counted():
    Path("u.txt").write_text("10000000000.4000001 0 0.3000001\n")
    assert ce.check_solution("u.txt", FAR, dirichlet="cos(t)", tol=1e-7).verdict == "undecided"


@pytest.mark.parametrize(("shift", "verdict"), [(0, "pass"), (3e-7, "fail")])
def test_a_flux_on_a_far_disk(shift, verdict):
    point = [[Fraction(10**11 + 7, 10), Fraction(4, 5)]]
    assert ce.check_solution([0.6 + shift], FAR, point, "cos(t)", quantity="flux", tol=1e-7).verdict == verdict


def test_a_tolerance_below_the_range_of_doubles():
    assert ce.check_solution([0.5, 0.25], "disk", [0.5, 0.25], dirichlet="x", tol="1e-400")


def with_axis(axis, *arrays):
    return np.stack(arrays, axis=axis)


@pytest.mark.parametrize("shape", [(2, 5), (5, 2)])
@pytest.mark.parametrize("point_axis", [0, -1])
@pytest.mark.parametrize("gradient_axis", [0, -1])
def test_a_gradient_on_a_grid_with_a_side_of_two(shape, point_axis, gradient_axis):
    x, y = np.meshgrid(np.linspace(-0.5, 0.4, shape[1]), np.linspace(0.1, 0.3, shape[0]))
    gradient = with_axis(gradient_axis, 2 * x, -2 * y)
    assert ce.check_solution(gradient, "disk", with_axis(point_axis, x, y), "x^2-y^2", quantity="gradient")


@pytest.mark.parametrize("side", [2, 5])
@pytest.mark.parametrize("axis", [0, -1])
def test_a_list_on_a_grid_with_a_side_of_two(side, axis):
    x, y = X[:2, :side], Y[:2, :side]
    assert ce.check_solution(x.ravel(), "disk", with_axis(axis, x, y), dirichlet="x")


@pytest.mark.parametrize("point_axis", [0, -1])
@pytest.mark.parametrize("gradient_axis", [0, -1])
def test_a_gradient_on_a_grid_of_two_by_two(point_axis, gradient_axis):
    x, y = X[:2, :2], Y[:2, :2]
    gradient = with_axis(gradient_axis, 2 * x, -2 * y)
    report = ce.check_solution(gradient, "disk", with_axis(point_axis, x, y), "x^2-y^2", quantity="gradient")
    assert report.verdict == ("pass" if point_axis == gradient_axis else "undecided")


SCATTERED = np.array([[0.1 + 0.2j, 0.3 - 0.1j, -0.4 + 0.25j], [0.5j, -0.2 - 0.3j, 0.6 + 0.05j]])
LISTED = SCATTERED.ravel()


@pytest.mark.parametrize(
    ("values", "points", "quantity"),
    [
        (LISTED.real * LISTED.imag, rows(SCATTERED), "value"),
        (LISTED.real[:2] * LISTED.imag[:2], rows(LISTED[:2]).T, "value"),
        ((LISTED.real * LISTED.imag).reshape(2, 3, order="F"), LISTED, "value"),
        (np.stack([LISTED.real, LISTED.imag, LISTED.real * LISTED.imag])[:, :3], None, "value"),
        (np.r_[LISTED.imag, LISTED.real], LISTED, "gradient"),
        (np.stack([LISTED.imag[:2], LISTED.real[:2]]), LISTED[:2], "gradient"),
    ],
    ids=["axis of points", "two points", "array of values", "square table", "flat gradient", "two gradients"],
)
def test_values_that_fit_a_second_reading_are_undecided(values, points, quantity):
    report = ce.check_solution(values, "disk", points, dirichlet="x*y", quantity=quantity)
    assert (report.verdict, report.causes) == ("undecided", ["order"])


def test_the_axis_of_the_points_is_stated():
    assert "from the last axis" in str(ce.check_solution(X[:2].ravel(), "disk", rows(X + 1j * Y)[:2], dirichlet="x"))


def test_values_that_fit_no_reading_fail():
    assert ce.check_solution(-X[:2].ravel(), "disk", rows(X + 1j * Y)[:2], dirichlet="x").verdict == "fail"


def test_a_reading_with_points_off_the_boundary_is_ruled_out():
    assert ce.check_solution(CIRCLE.real, "disk", rows(CIRCLE.reshape(2, 12)), dirichlet="x", quantity="flux")


def test_a_reversed_flux_on_a_tiny_disk():
    report = ce.check_solution(-CIRCLE.real, "disk(1e-40)", CIRCLE * 1e-40, "x", quantity="flux", tol=1e-10)
    assert (report.verdict, report.causes) == ("fail", ["sign"])


@pytest.mark.parametrize(
    ("values", "explanation"), [(-X, "sign is reversed"), (3 * X, "3 times"), (X + 2, "constant 2e-170")]
)
def test_causes_for_data_whose_square_underflows(values, explanation):
    report = ce.check_solution(values * 1e-170, "disk", X + 1j * Y, dirichlet="1e-170x", tol=1e-176)
    assert explanation in str(report)


@pytest.mark.parametrize("radius", ["1e-4", "1e-9"])
def test_a_solution_round_a_small_hole(radius):
    shape = f"disk.with_hole(disk({radius}).moved(0.5))"
    assert ce.check_solution([0, 0.25], shape, [0.5j, 0.25], dirichlet="x")
