"""Operators on values at points, or on the coefficients of a basis."""

from pathlib import Path

import mpmath
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import calderon_exact as ce
from calderon_exact.errors import InputError

SHAPE = ce.domain("2z + 0.3i z^2 + 0.1z^3")


def spectral(shape, count, wobble=0.0, modes=None):
    """Points of a polynomial map, the matrix from values to normal derivatives by (6.2), and quadrature weights."""
    u = 2 * np.pi * np.arange(count) / count
    t = u + wobble * np.sin(u)
    k = np.arange(-(modes or count // 2 - 1), (modes or count // 2 - 1) + 1)
    waves, w = np.exp(1j * np.outer(t, k)), np.exp(1j * t)
    coefficients = np.array(shape.coefficients, dtype=complex)[::-1]
    speed = np.abs(np.polyval(np.polyder(coefficients), w))
    matrix = (waves * np.abs(k) @ np.linalg.pinv(waves)).real / speed[:, None]
    return np.polyval(coefficients, w), matrix, speed * (1 + wobble * np.cos(u)) * 2 * np.pi / count


def disk_matrix(count, power=1):
    k = np.abs(np.fft.fftfreq(count, 1 / count))
    column = np.fft.ifft(np.where(k > 0, k, 1) ** power * (k > 0)).real
    return column[np.subtract.outer(np.arange(count), np.arange(count))], np.exp(2j * np.pi * np.arange(count) / count)


POINTS, MATRIX, WEIGHTS = spectral(SHAPE, 96)
WEAK_FORM = MATRIX * WEIGHTS[:, None]


@settings(max_examples=10)
@given(ce.strategies.polynomial_maps(difficulty="easy"), st.integers(0, 99), st.sampled_from(["values", "weak"]))
def test_any_order_and_spacing(shape, seed, form):
    points, matrix, weights = spectral(shape, 128, 0.2, 45)
    matrix = matrix * weights[:, None] if form == "weak" else matrix
    order = np.random.default_rng(seed).permutation(128)
    matrix, xy = matrix[np.ix_(order, order)], np.c_[points.real, points.imag][order]
    report = ce.check(matrix, shape, xy, tol=1e-8)
    assert report.verdict == "pass"
    assert report.form == form
    assert "taken as" in str(report)
    assert ce.check(-matrix, shape, xy).causes == ["sign"]


def test_points_at_random_do_not_fail_a_right_operator():
    t = np.random.default_rng(0).uniform(0, 2 * np.pi, 200)
    waves = np.exp(1j * np.outer(t, np.arange(-20, 21)))
    matrix = (waves * np.abs(np.arange(-20, 21)) @ np.linalg.pinv(waves)).real
    assert ce.check(matrix, "disk", np.exp(1j * t), tol=1e-10)


@pytest.mark.parametrize(("factor", "causes"), [(1, {"mass"}), (-1, {"mass", "sign"}), (3, {"mass", "scale"})])
def test_a_missing_mass_matrix(factor, causes):
    report = ce.check(factor * WEAK_FORM, SHAPE, POINTS, form="values")
    assert set(report.causes) == causes
    assert report.options["form"] == "weak"


def test_a_sparse_weak_form_with_its_mass_matrix():
    sides = np.abs(np.roll(POINTS, -1) - POINTS)
    neighbours = np.roll(np.diag(sides / 6), 1, axis=1)
    mass = np.diag((sides + np.roll(sides, 1)) / 3) + neighbours + neighbours.T
    assert ce.check(scipy.sparse.csr_array(mass @ MATRIX), SHAPE, POINTS, tol=1e-10, mass=scipy.sparse.csr_array(mass))


def test_doubled_weights_show_as_a_scale():
    assert ce.check(WEAK_FORM, SHAPE, POINTS, mass=WEIGHTS * 2).causes == ["scale"]


def test_a_function_of_the_values():
    assert ce.check(lambda values: MATRIX @ values, SHAPE, POINTS, tol=1e-11)


def test_a_transposed_matrix_is_a_cause():
    assert ce.check(MATRIX.T, SHAPE, POINTS).causes == ["conjugated"]


def test_the_inverse_fails():
    assert ce.check(np.linalg.pinv(MATRIX, 1e-8), SHAPE, POINTS).verdict == "fail"


def test_points_slightly_off_the_boundary_are_noted():
    assert "off the boundary" in str(ce.check(MATRIX, SHAPE, POINTS * 1.0001, tol=1e-2))


@pytest.mark.parametrize(
    ("points", "message"),
    [(POINTS * 2, "size and position"), (POINTS[:-1], "96 rows"), (POINTS[:, None] * np.ones(5), "shape")],
)
def test_points_that_do_not_fit_are_refused(points, message):
    with pytest.raises(ce.CalderonError, match=message):
        ce.check(MATRIX, SHAPE, points)


def test_shuffled_points_can_give_the_domain():
    order = np.random.default_rng(0).permutation(96)
    assert ce.check(MATRIX[np.ix_(order, order)], points=POINTS[order])


def test_a_wrong_matrix_fails_against_the_curve_through_its_points():
    assert not ce.check(MATRIX * 1.01, points=POINTS)


@pytest.mark.parametrize(("tol", "verdict"), [(1e-3, "pass"), (1e-12, "undecided")])
def test_the_uncertainty_of_a_curve_through_uneven_points_is_counted(tol, verdict):
    kept = np.delete(np.arange(96), [5, 40, 41])  # no longer equispaced in any smooth parameter
    modes = np.exp(2j * np.pi * np.outer(np.arange(96), np.arange(-25, 26)) / 96)
    thinned = (MATRIX @ modes @ np.linalg.pinv(modes[kept]))[kept].real
    assert ce.check(thinned, points=POINTS[kept], tol=tol).verdict == verdict


def test_a_precise_nodal_matrix():
    with mpmath.workdps(45):
        points = [mpmath.expjpi(mpmath.mpf(j) / 8) for j in range(16)]
        column = [sum(k * (z**k).real for k in range(8)) / 8 for z in points]
        matrix = mpmath.matrix([[column[i - j] for j in range(16)] for i in range(16)])
    assert ce.check(matrix, "disk", points, tol=1e-40)


def test_two_thousand_points():
    matrix, points = disk_matrix(2000)
    assert ce.check(matrix, "disk", points)


def test_a_spectral_method_converges_geometrically():
    shape = ce.domain("example3")
    reports = [ce.check(matrix, shape, points) for points, matrix, _ in (spectral(shape, n) for n in (20, 28, 36, 44))]
    assert ce.convergence(reports).kind == "geometric"


@pytest.mark.parametrize("matrix", [MATRIX, WEAK_FORM], ids=["values", "weak"])
def test_rounded_entries_pass(matrix):
    assert ce.check(matrix.round(9), SHAPE, POINTS, tol=1e-5)


@pytest.mark.parametrize("matrix", [MATRIX, WEAK_FORM], ids=["values", "weak"])
def test_one_wrong_entry_does_not_pass(matrix):
    wrong = matrix.round(9)
    wrong[17, 60] += 1e-4
    report = ce.check(wrong, SHAPE, POINTS, tol=1e-5)
    assert not report
    assert report.verdict == "fail" or "row 17" in str(report)


def test_points_and_mass_in_the_matrixs_own_file():
    np.savez("run.npz", S=WEAK_FORM, M=np.diag(WEIGHTS), points=np.c_[POINTS.real, POINTS.imag])
    assert ce.check("run.npz", SHAPE, var="S").form == "weak"
    assert ce.check("run.npz", SHAPE, var="S", mass_var="M")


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
    assert report
    assert report.form == "values"


def test_points_elsewhere_get_the_call_that_moves_the_domain():
    matrix, _ = disk_matrix(64)
    with pytest.raises(InputError, match=r"moved\(") as refusal:
        ce.check(matrix, "kite", ce.domain("kite").moved("3 + i", angle=0.5, scale=2).points(64))
    assert "angle=0.5" in str(refusal.value).replace("'", "")
    assert "scale=2" in str(refusal.value)


def test_a_factor_of_n_over_two_pi_is_named():
    matrix, points = disk_matrix(96)
    assert "n/(2*pi)" in str(ce.check(matrix * 96 / (2 * np.pi), "disk", points, form="values"))


def test_far_nodes_in_a_file_are_not_rounded_to_doubles():
    matrix, _ = disk_matrix(12)
    with mpmath.workdps(40):
        nodes = [10**10 + mpmath.expjpi(mpmath.mpf(k) / 6) for k in range(12)]
        Path("nodes.txt").write_text("\n".join(f"{z.real} {z.imag}" for z in nodes))
    assert ce.check(matrix, ce.Disk().moved(10**10), "nodes.txt", tol=1e-9)


def test_a_right_matrix_on_ragged_points_does_not_fail_without_its_domain():
    shifts = np.append(0, np.random.default_rng(1).uniform(-0.3, 0.3, 95))
    w = np.exp(2j * np.pi * (np.arange(96) + shifts) / 96)
    k = np.arange(-46, 47)
    modes = w[:, None] ** k
    matrix = (modes * abs(k) @ np.linalg.pinv(modes)).real / abs(1 + 0.6 * w)[:, None]
    assert ce.check(matrix, points=w + 0.3 * w**2, tol=1e-3).verdict == "undecided"
