"""What solvers really give: one solution, other bases, currents, panels, other positions, and true causes."""

from pathlib import Path

import mpmath
import numpy as np
import pytest
import skfem
from helpers import quick, unit
from hypothesis import given, settings
from hypothesis import strategies as st
from skfem.models import laplace, mass

import calderon_exact as ce
from calderon_exact.cli import run
from calderon_exact.errors import InputError

T = 2 * np.pi * (np.arange(24) + 0.5) / 24
EDGE, SPEED = 2 * np.cos(T) + 1j * np.sin(T), np.hypot(2 * np.sin(T), np.cos(T))
SIDES = np.abs(np.roll(EDGE, -1) - EDGE)
FLUX = (2 * EDGE * (np.cos(T) + 2j * np.sin(T)) / SPEED).real  # of x² − y² on ellipse(2, 1)


def judge(values, points=EDGE, **options):
    return ce.check_solution(values, "ellipse(2, 1)", points, dirichlet="x^2 - y^2", **options)


def disk_matrix(count, power=1):
    k = np.abs(np.fft.fftfreq(count, 1 / count))
    column = np.fft.ifft(np.where(k > 0, k, 1) ** power * (k > 0)).real
    return column[np.subtract.outer(np.arange(count), np.arange(count))], np.exp(2j * np.pi * np.arange(count) / count)


def condensed(mesh):
    stiffness = laplace.assemble(skfem.Basis(mesh, skfem.ElementTriP1())).toarray()
    edge, inside = mesh.boundary_nodes(), mesh.interior_nodes()
    extension = np.linalg.solve(stiffness[np.ix_(inside, inside)], stiffness[np.ix_(inside, edge)])
    weights = mass.assemble(skfem.FacetBasis(mesh, skfem.ElementTriP1())).toarray()[np.ix_(edge, edge)]
    return stiffness[np.ix_(edge, edge)] - stiffness[np.ix_(edge, inside)] @ extension, weights, mesh.p[:, edge].T


def test_values_fluxes_and_gradients_pass_and_one_wrong_value_does_not():
    inside = 0.7 * EDGE
    assert judge(FLUX, quantity="flux", tol=1e-11) and judge((inside**2).real, inside, tol=1e-12)
    assert judge(np.c_[2 * inside.real, -2 * inside.imag], inside, quantity="gradient", tol=1e-10)
    report = judge(FLUX + 1e-3 * (np.arange(24) == 5), quantity="flux")
    assert report.verdict == "fail" and report.causes == [] and abs(report.worst[0] - EDGE[5]) < 1e-12
    assert float(report.rms_error) == pytest.approx(1e-3 / 24**0.5) and ce.plots.report(report).axes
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


def test_the_command_line_needs_no_python(capsys):
    np.savetxt("flux.txt", np.c_[EDGE.real, EDGE.imag, FLUX])
    options = ["--dirichlet", "x^2 - y^2", "--quantity", "flux"]
    assert run(["check-solution", "flux.txt", "--domain", "ellipse(2, 1)", *options]) == 0
    assert (
        run(["check-solution", "flux.txt", "--domain", "ellipse(2, 1)", "--dirichlet", "x", "--quantity", "flux"]) == 1
    )
    for name in ("true.txt", "true.csv"):
        assert run(["solve", "ellipse(2, 1)", "--points", "flux.txt", "--digits", "20", "-o", name, *options]) == 0
        assert run(["check-solution", name, "--domain", "ellipse(2, 1)", "--tol", "1e-13", *options]) == 0
    assert run(["check", "flux.txt", "--domain", "ellipse(2, 1)"]) == 2 and "check-solution" in capsys.readouterr().err


def test_another_basis():
    t = 2 * np.pi * np.arange(200) / 200
    k = np.r_[0:9, 1:9]
    mixing = np.eye(17) + np.random.default_rng(0).random((17, 17))
    basis = np.cos(np.outer(t, k) - np.pi / 2 * (np.arange(17) > 8)) @ mixing
    form = mixing.T @ np.diag(np.pi * k) @ mixing
    assert ce.check(form, "disk", np.exp(1j * t), basis=basis, tol=1e-9)
    assert ce.check(-form, "disk", np.exp(1j * t), basis=basis).causes == ["sign"]


def test_currents_to_voltages_with_a_grounded_node():
    inverse, points = disk_matrix(32, -1)
    resistance = (inverse - inverse[3]) * 32 / (2 * np.pi)
    assert ce.check(resistance, "disk", points, operator="ntd", form="currents", tol=1e-10)


def test_points_and_weights_in_panels():
    matrix, points = disk_matrix(48)
    panels = np.stack([points.real, points.imag]).reshape(2, 16, 3, order="F")
    report = ce.check(matrix, "disk", panels, mass=np.full((16, 3), 2 * np.pi / 48), tol=1e-10)
    assert report and report.form == "values"


def test_points_elsewhere_get_the_call_that_moves_the_domain():
    matrix, _ = disk_matrix(64)
    with pytest.raises(InputError, match=r"moved\(") as refusal:
        ce.check(matrix, "kite", ce.domain("kite").moved("3 + i", angle=0.5, scale=2).points(64))
    assert "angle=0.5" in str(refusal.value).replace("'", "") and "scale=2" in str(refusal.value)


def test_a_factor_of_n_over_two_pi_is_named():
    matrix, points = disk_matrix(96)
    assert "n/(2*pi)" in str(ce.check(matrix * 96 / (2 * np.pi), "disk", points, form="values"))


def test_finite_elements_on_polygons():
    mesh = skfem.MeshTri.init_lshaped()
    shape = ce.domain("polygon(-1 - i, 1 - i, 1, 0, i, -1 + i)")
    reports = [ce.check(s, shape, points, modes=2) for s, _, points in (condensed(mesh.refined(k)) for k in (2, 3, 4))]
    study = ce.convergence(reports)
    assert 1.2 < study.order < 1.9 and "order 1.33" in study.remark and all(report.causes == [] for report in reports)


def test_finite_elements_with_a_hole():
    reports = []
    for count in (24, 48):
        square = skfem.MeshTri.init_tensor(np.linspace(0.5, 1, count // 8 + 1), np.linspace(0, 2 * np.pi, count + 1))
        z, index = np.unique((square.p[0] * np.exp(1j * square.p[1])).round(12) + 0, return_inverse=True)
        form, _, points = condensed(skfem.MeshTri(np.array([z.real, z.imag]), index[square.t]))
        reports.append(ce.check(form, "annulus(0.5, 1)", points, modes=2))
    assert 1.7 < ce.convergence(reports).order < 2.3
    assert ce.check(-form, "annulus(0.5, 1)", points, modes=2, tol=0.1).causes == ["sign"]


@settings(max_examples=25)
@given(
    st.integers(0, 10**6), st.sampled_from(["noise", "symmetric", "diagonal", "zero"]), st.sampled_from([1e-3, 1, 1e3])
)
def test_a_random_matrix_gets_no_cause(seed, kind, size):
    noise = np.random.default_rng(seed).standard_normal((9, 9)) * size
    matrix = {"noise": noise, "symmetric": noise @ noise.T, "diagonal": np.diag(abs(noise[0])), "zero": 0 * noise}[kind]
    report = ce.check(matrix, "example4")
    assert report.verdict == "fail" and report.causes == []


@settings(max_examples=15)
@given(
    st.integers(0, 10**6),
    st.sampled_from([0, 1e-6, 1e-3]),
    st.sampled_from(["sign", "conjugated", "order", "scale", "hilbert"]),
)
def test_a_planted_cause_is_found_under_noise(seed, noise, cause):
    true, n = quick(unit("example4"), 4), np.arange(-4, 5)[:, None]
    wrong = {
        "sign": -true,
        "conjugated": true.T,
        "order": np.fft.ifftshift(true),
        "scale": 2.7 * true,
        "hilbert": true / np.where(n, n, 1),
    }
    matrix = wrong[cause] + noise * np.random.default_rng(seed).uniform(-1, 1, (9, 9))
    assert ce.check(matrix, unit("example4"), tol=1e-8).causes == [cause]


def test_causes_in_eigenvalues():
    assert "index 1 is spurious" in str(ce.check([1e-15, 2e-15, 1, 1, 2, 2], "disk"))
    assert "shift of -0.1" in str(ce.check(np.array([0, 1.001, 1.002, 2.01, 2.02]) - 0.1, "disk"))


def test_the_other_side_of_the_boundary_is_a_cause():
    assert ce.check(quick("kite.exterior()", 3), "kite").causes == ["exterior"]
    assert ce.check(np.asarray(ce.steklov("example1", 6, digits="double")), "example1.exterior()").causes == [
        "interior"
    ]


def test_three_meshes_of_order_three_are_not_called_geometric():
    assert ce.convergence([1e-2, 1.5e-3, 1.7e-4], [8, 16, 32]).kind in ("algebraic", "undecided")
    assert ce.convergence([1e-2, 3e-3, 2e-4], [8, 16, 32]).kind == "undecided"


def test_far_nodes_in_a_file_are_not_rounded_to_doubles():
    matrix, _ = disk_matrix(12)
    with mpmath.workdps(40):
        nodes = [10**10 + mpmath.expjpi(mpmath.mpf(k) / 6) for k in range(12)]
        Path("nodes.txt").write_text("\n".join(f"{z.real} {z.imag}" for z in nodes))
    assert ce.check(matrix, ce.Disk().moved(10**10), "nodes.txt", tol=1e-9)
