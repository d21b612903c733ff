"""What solvers really give: one solution on a mesh, and Schur complements of finite elements."""

import numpy as np
import pytest
import skfem
from skfem.models import laplace

import calderon_exact as ce
from calderon_exact.cli import run

T = 2 * np.pi * (np.arange(24) + 0.5) / 24
EDGE = 2 * np.cos(T) + 1j * np.sin(T)
INSIDE = 0.7 * EDGE
SPEED = np.hypot(2 * np.sin(T), np.cos(T))
SIDES = np.abs(np.roll(EDGE, -1) - EDGE)
FLUX = (2 * EDGE * (np.cos(T) + 2j * np.sin(T)) / SPEED).real  # of x² − y² on ellipse(2, 1)
FLUX_OPTIONS = ["--dirichlet", "x^2 - y^2", "--quantity", "flux"]


def judge(values, points=EDGE, **options):
    return ce.check_solution(values, "ellipse(2, 1)", points, dirichlet="x^2 - y^2", **options)


def condensed(mesh):
    """The stiffness matrix condensed to the boundary nodes, and those nodes."""
    stiffness = laplace.assemble(skfem.Basis(mesh, skfem.ElementTriP1())).toarray()
    edge = mesh.boundary_nodes()
    inside = mesh.interior_nodes()
    extension = np.linalg.solve(stiffness[np.ix_(inside, inside)], stiffness[np.ix_(inside, edge)])
    return stiffness[np.ix_(edge, edge)] - stiffness[np.ix_(edge, inside)] @ extension, mesh.p[:, edge].T


def test_a_right_flux_passes():
    assert judge(FLUX, quantity="flux", tol=1e-11)


def test_right_values_pass():
    assert judge((INSIDE**2).real, INSIDE, tol=1e-12)


def test_a_right_gradient_passes():
    assert judge(np.c_[2 * INSIDE.real, -2 * INSIDE.imag], INSIDE, quantity="gradient", tol=1e-10)


def test_one_wrong_value_is_located_and_gets_no_cause():
    flux = FLUX.copy()
    flux[5] += 1e-3
    report = judge(flux, quantity="flux")
    assert report.verdict == "fail"
    assert report.causes == []
    assert abs(report.worst[0] - EDGE[5]) < 1e-12
    assert float(report.rms_error) == pytest.approx(1e-3 / 24**0.5)


def test_the_errors_of_a_solution_are_drawn():
    assert "at the circled point" in ce.plots.report(judge(FLUX, quantity="flux")).axes[0].get_title()


def test_a_failed_assertion_on_a_solution_names_the_cause():
    with pytest.raises(AssertionError, match="sign"):
        ce.testing.assert_solution_close(-FLUX, "ellipse(2, 1)", EDGE, dirichlet="x^2 - y^2", quantity="flux")


@pytest.mark.parametrize(
    ("values", "causes"),
    [
        (-FLUX, {"sign"}),
        (3 * FLUX, {"scale"}),
        (FLUX + 2, {"constant"}),
        (FLUX * SPEED, {"speed"}),
        (-FLUX * (SIDES + np.roll(SIDES, 1)) / 2, {"loads", "sign"}),
    ],
)
def test_causes_in_one_solution(values, causes):
    assert set(judge(values, quantity="flux").causes) == causes


def test_edge_midpoints_converge_with_order_two():
    reports = []
    for count in (48, 96, 192):
        corners = ce.Ellipse(2, 1).points(count)
        middle, side = (corners + np.roll(corners, -1)) / 2, np.roll(corners, -1) - corners
        reports.append(judge((2 * middle * side / 1j / abs(side)).real, middle, quantity="flux"))
    assert abs(ce.convergence(reports).order - 2) < 0.1


@pytest.fixture
def flux_file():
    np.savetxt("flux.txt", np.c_[EDGE.real, EDGE.imag, FLUX])
    return "flux.txt"


@pytest.mark.parametrize(("data", "status"), [("x^2 - y^2", 0), ("x", 1)])
def test_the_command_line_judges_a_flux(flux_file, data, status):
    options = ["--domain", "ellipse(2, 1)", "--dirichlet", data, "--quantity", "flux"]
    assert run(["check-solution", flux_file, *options]) == status


@pytest.mark.parametrize("name", ["true.txt", "true.csv"])
def test_what_solve_writes_passes(flux_file, name):
    assert run(["solve", "ellipse(2, 1)", "--points", flux_file, "--digits", "20", "-o", name, *FLUX_OPTIONS]) == 0
    assert run(["check-solution", name, "--domain", "ellipse(2, 1)", "--tol", "1e-13", *FLUX_OPTIONS]) == 0


def test_check_sends_one_solution_to_the_right_command(flux_file, capsys):
    assert run(["check", flux_file, "--domain", "ellipse(2, 1)"]) == 2
    assert "check-solution" in capsys.readouterr().err


def test_finite_elements_on_a_polygon_have_the_order_of_its_corner():
    mesh = skfem.MeshTri.init_lshaped()
    shape = ce.domain("polygon(-1 - i, 1 - i, 1, 0, i, -1 + i)")
    reports = [ce.check(s, shape, points, modes=2) for s, points in (condensed(mesh.refined(k)) for k in (2, 3, 4))]
    study = ce.convergence(reports)
    assert 1.2 < study.order < 1.9
    assert "order 1.33" in study.remark
    assert all(report.causes == [] for report in reports)


def on_annulus(count):
    """`condensed` for a mesh with `count` nodes on each circle."""
    square = skfem.MeshTri.init_tensor(np.linspace(0.5, 1, count // 8 + 1), np.linspace(0, 2 * np.pi, count + 1))
    z, index = np.unique((square.p[0] * np.exp(1j * square.p[1])).round(12) + 0, return_inverse=True)
    return condensed(skfem.MeshTri(np.array([z.real, z.imag]), index[square.t]))


def test_finite_elements_with_a_hole_have_order_two():
    reports = [ce.check(form, "annulus(0.5, 1)", points, modes=2) for form, points in map(on_annulus, (24, 48))]
    assert 1.7 < ce.convergence(reports).order < 2.3


def test_a_wrong_sign_is_found_with_a_hole():
    form, points = on_annulus(48)
    assert ce.check(-form, "annulus(0.5, 1)", points, modes=2, tol=0.1).causes == ["sign"]
