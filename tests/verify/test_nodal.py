import mpmath
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import calderon_exact as ce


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


SHAPE = ce.domain("2z + 0.3i z^2 + 0.1z^3")


@settings(max_examples=10)
@given(ce.strategies.polynomial_maps(difficulty="easy"), st.integers(0, 99), st.sampled_from(["values", "weak"]))
def test_any_order_and_spacing(shape, seed, form):
    points, matrix, weights = spectral(shape, 128, 0.2, 45)
    matrix = matrix * weights[:, None] if form == "weak" else matrix
    order = np.random.default_rng(seed).permutation(128)
    matrix, xy = matrix[np.ix_(order, order)], np.c_[points.real, points.imag][order]
    report = ce.check(matrix, shape, xy, tol=1e-8)
    assert report.verdict == "pass" and report.form == form and "taken as" in str(report)
    assert ce.check(-matrix, shape, xy).causes == ["sign"]


def test_points_at_random_do_not_fail_a_right_operator():
    t = np.random.default_rng(0).uniform(0, 2 * np.pi, 200)
    waves = np.exp(1j * np.outer(t, np.arange(-20, 21)))
    matrix = (waves * np.abs(np.arange(-20, 21)) @ np.linalg.pinv(waves)).real
    assert ce.check(matrix, "disk", np.exp(1j * t), tol=1e-10)


@pytest.mark.parametrize("factor", [1, -1, 3])
def test_a_missing_mass_matrix(factor):
    points, matrix, weights = spectral(SHAPE, 96)
    report = ce.check(factor * matrix * weights[:, None], SHAPE, points, form="values")
    assert (
        set(report.causes) == {"mass", *{-1: ["sign"], 3: ["scale"], 1: []}[factor]}
        and report.options["form"] == "weak"
    )


def test_a_mass_matrix_sparse_input_and_a_function():
    points, matrix, weights = spectral(SHAPE, 96)
    sides = np.abs(np.roll(points, -1) - points)
    mass = (
        np.diag((sides + np.roll(sides, 1)) / 3) + np.roll(np.diag(sides / 6), 1, 1) + np.roll(np.diag(sides / 6), 1, 0)
    )
    assert ce.check(scipy.sparse.csr_array(mass @ matrix), SHAPE, points, tol=1e-10, mass=scipy.sparse.csr_array(mass))
    assert ce.check(matrix * weights[:, None], SHAPE, points, mass=weights * 2).causes == ["scale"]
    assert ce.check(lambda values: matrix @ values, SHAPE, points, tol=1e-11)
    assert ce.check(matrix.T, SHAPE, points).causes == ["conjugated"]
    assert ce.check(np.linalg.pinv(matrix, 1e-8), SHAPE, points).verdict == "fail"


def test_points_off_the_boundary():
    points, matrix, _ = spectral(SHAPE, 96)
    assert "off the boundary" in str(ce.check(matrix, SHAPE, points * 1.0001, tol=1e-2))
    for bad, message in (
        (points * 2, "size and position"),
        (points[:-1], "96 rows"),
        (points[:, None] * np.ones(5), "shape"),
    ):
        with pytest.raises(ce.CalderonError, match=message):
            ce.check(matrix, SHAPE, bad)


def test_the_points_alone_can_give_the_domain():
    points, matrix, _ = spectral(SHAPE, 96)
    order = np.random.default_rng(0).permutation(96)
    assert ce.check(matrix[np.ix_(order, order)], points=points[order]) and not ce.check(matrix * 1.01, points=points)
    kept = np.delete(np.arange(96), [5, 40, 41])  # no longer equispaced in any smooth parameter
    waves = np.exp(2j * np.pi * np.outer(np.arange(96), np.arange(-25, 26)) / 96)
    thinned = (matrix @ waves @ np.linalg.pinv(waves[kept]))[kept].real
    assert ce.check(thinned, points=points[kept], tol=1e-3).verdict == "pass"
    assert ce.check(thinned, points=points[kept], tol=1e-12).verdict == "undecided"


def test_a_precise_nodal_matrix():
    with mpmath.workdps(45):
        points = [mpmath.expjpi(mpmath.mpf(j) / 8) for j in range(16)]
        column = [sum(k * (z**k).real for k in range(8)) / 8 for z in points]
        matrix = mpmath.matrix([[column[i - j] for j in range(16)] for i in range(16)])
    assert ce.check(matrix, "disk", points, tol=1e-40)


def test_two_thousand_points_and_a_geometric_rate():
    column = np.fft.ifft(np.abs(np.fft.fftfreq(2000, 1 / 2000))).real
    index = np.arange(2000)
    assert ce.check(column[index[:, None] - index], "disk", np.exp(2j * np.pi * index / 2000))
    shape = ce.domain("example3")
    reports = [ce.check(matrix, shape, points) for points, matrix, _ in (spectral(shape, n) for n in (20, 28, 36, 44))]
    assert ce.convergence(reports).kind == "geometric"


@pytest.mark.parametrize("form", ["values", "weak"])
def test_one_wrong_nodal_entry_does_not_pass_and_rounding_does(form):
    points, matrix, weights = spectral(SHAPE, 96)
    matrix = (matrix * weights[:, None] if form == "weak" else matrix).round(9)
    assert ce.check(matrix, SHAPE, points, tol=1e-5)
    matrix[17, 60] += 1e-4
    report = ce.check(matrix, SHAPE, points, tol=1e-5)
    assert not report and (report.verdict == "fail" or "row 17" in str(report))


def test_points_and_mass_in_the_matrixs_own_file():
    points, matrix, weights = spectral(SHAPE, 96)
    np.savez("run.npz", S=matrix * weights[:, None], M=np.diag(weights), points=np.c_[points.real, points.imag])
    assert ce.check("run.npz", SHAPE, var="S").form == "weak" and ce.check("run.npz", SHAPE, var="S", mass_var="M")
