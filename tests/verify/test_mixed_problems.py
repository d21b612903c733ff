"""The checks on mixed problems: real finite elements, and the command line."""

import json

import numpy as np
import pytest
import skfem
from skfem.models import laplace

import calderon_exact as ce
from calderon_exact.cli import run

PROBLEM = {"dirichlet": {"y = 0 and x < 1/2": 0}, "robin": {"x = 1": (2, 1)}, "neumann": 0, "source": "1 + x"}


def elements(level, source_factor=1):
    """P1 elements for PROBLEM on the unit square."""
    mesh = skfem.MeshTri().refined(level)
    basis = skfem.Basis(mesh, skfem.ElementTriP1())
    right = basis.boundary(mesh.facets_satisfying(lambda x: x[0] == 1))
    matrix = laplace.assemble(basis) + skfem.BilinearForm(lambda u, v, w: 2 * u * v).assemble(right)
    load = skfem.LinearForm(lambda v, w: source_factor * (1 + w.x[0]) * v).assemble(basis)
    load += skfem.LinearForm(lambda v, w: v).assemble(right)
    grounded = basis.get_dofs(lambda x: (x[1] == 0) & (x[0] < 0.5))
    return skfem.solve(*skfem.condense(matrix, load, D=grounded)), basis.doflocs


@pytest.fixture(scope="module")
def reports():
    return [ce.check_solution(u, "square", points, tol=0.06, **PROBLEM) for u, points in map(elements, (4, 5, 6))]


def test_finite_elements_pass_once_they_are_fine_enough(reports):
    assert [report.verdict for report in reports] == ["fail", "pass", "pass"]


def test_they_converge_with_the_order_that_the_junction_allows(reports):
    study = ce.convergence(reports)
    assert study.order == pytest.approx(0.5, abs=0.1)
    assert "change of condition at an angle of 180 degrees allows order 0.50" in study.remark


@pytest.mark.parametrize(("factor", "words"), [(-1, "sign of the source is reversed"), (0, "source is left out")])
def test_a_mistake_in_the_source_fails_an_assertion_and_is_named(factor, words):
    u, points = elements(6, source_factor=factor)
    with pytest.raises(AssertionError, match=words):
        ce.testing.assert_solution_close(u, "square", points, tol=0.06, **PROBLEM)


def test_a_robin_term_that_is_left_out_is_named():
    points = np.array([0.1 + 0.2j, 0.5 + 0.5j, 0.9 + 0.3j, 0.3 + 0.8j, 0.7 + 0.9j, 0.95 + 0.6j])
    mine = ce.solve("square", {3: "y^2"}, {1: "y", None: 0}, digits="double").values(points)
    report = ce.check_solution(np.asarray(mine), "square", points, {3: "y^2"}, 0, robin={1: (2, "y")})
    assert "a u of the Robin condition is left out" in report.explanations["robin"]


def test_a_tolerance_above_the_whole_solution_is_noted():
    report = ce.check_solution([0], "disk(0.001)", [0], dirichlet=0, source=1)
    assert "at most 2.5e-07 at these points, so 0 would pass too" in report.notes[0]


def test_a_node_at_a_jump_is_left_out():
    points = np.array([0, 0.5, 0.5j, 0.3 + 0.3j])
    report = ce.check_solution([7, 0, 1, 0.5], "sector(pi/2)", points, {0: 0, 2: 1}, 0)
    assert report.verdict == "pass"
    assert report.notes == ["1 points at jumps of the data were left out"]
    assert (report.order_limit, report.order_cause) == ((90, 0), "jump")


def test_the_corners_of_a_hole_are_left_out_of_a_gradient():
    shape = "disk(2).with_hole(polygon(0, 1, i))"
    report = ce.check_solution([9 + 9j, 1], shape, [1, -1], "x", quantity="gradient", tol=1e-3)
    assert report.verdict == "pass"
    assert report.notes == ["1 points at corners were left out"]


GROUNDED = {"dirichlet": 0, "neumann": 2}  # of the half disk's sides, which gives k + 1/2


def test_a_list_with_a_grounded_place_starts_above_0():
    report = ce.testing.assert_steklov_close([0.5, 1.5, 2.5], "sector(pi)", **GROUNDED)
    assert report.order_limit == (180, 1)


def test_a_spurious_0_before_it_is_named():
    report = ce.check([0, 0.5, 1.5, 2.5, 3.5], "sector(pi)", **GROUNDED)
    assert report.explanations == {"index": "the value at index 0 is spurious"}


def test_places_are_refused_for_a_matrix():
    with pytest.raises(ce.CalderonError, match="leave them out for a matrix"):
        ce.check(np.eye(3), "disk", neumann="x > 0")


def test_the_command_line_takes_places_and_says_that_an_energy_is_infinite(capsys):
    """u = 2θ/π, whose flux through the first side is −2/(πr)."""
    places = ["--dirichlet", "y = 0: 0", "--dirichlet", "2: 1", "--neumann", "0", "--total-flux", "y = 0 and x > 1/2"]
    assert run(["solve", "sector(pi/2)", *places, "--digits", "double", "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert data["energy"] == "inf"
    assert float(data["total_flux"]["y = 0 and x > 1/2"]["value"]) == pytest.approx(-2 * np.log(2) / np.pi)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--dirichlet", "0: 1", "--dirichlet", "0: 2"], "twice for the place '0'"),
        (["--robin", "1"], "takes a and g"),
        ([], "give the boundary data"),
        (["--dirichlet", "0", "--source", "1", "--source", "x"], "--source is given twice"),
        (["--dirichlet", "(1, 3): 1"], "repeat the option for each"),
    ],
)
def test_the_command_line_refuses_unclear_data(options, message, capsys):
    assert run(["solve", "square", *options]) == 2
    assert message in capsys.readouterr().err


def test_the_picture_names_each_condition():
    figure = ce.plots.solution(ce.solve("square", {0: 0, 1: 1}, {2: 0}, robin=(1, 0), digits="double"))
    assert [text.get_text() for text in figure.legends[0].texts[:3]] == ["Dirichlet", "Neumann", "Robin"]


def test_points_of_a_shifted_mesh_are_refused_with_both_bounding_boxes():
    points = skfem.MeshTri.init_lshaped().p
    with pytest.raises(ce.errors.InputError, match=r"fill \[-1, 1\] x \[-1, 1\], and its boundary \[0, 2\] x \[0, 2\]"):
        ce.check_solution(points[0], "lshape", points, dirichlet="x")


def test_a_loose_tolerance_gets_a_rough_reference_whose_error_is_true():
    precise = ce.solve("lshape", "x^2").values([0.5 + 0.5j])
    report = ce.check_solution([float(precise) + 1e-5], "lshape", [0.5 + 0.5j], dirichlet="x^2", tol=1e-4)
    assert report.verdict == "pass"
    assert report.reference_error > 100 * precise.error
    assert abs(report.error - 1e-5) <= report.reference_error


def test_a_point_that_is_left_out_beside_a_corner_has_its_distance_stated():
    points = np.array([2e-10 + 1e-10j, 1 / 3 + 1j / 7])
    report = ce.check_solution(2 * points.conj(), "square", points, "x^2 - y^2", quantity="gradient")
    assert report.notes[1].startswith("those lie up to 2.")
