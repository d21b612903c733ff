"""A matrix on Fourier modes against a domain: its verdict, and the causes of a failure."""

import json
from itertools import combinations

import mpmath
import numpy as np
import pytest
from helpers import DOMAINS, quick, unit
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import calderon_exact as ce
from proofs_checks import printed

N = np.arange(-4, 5)
DIVISORS = np.where(N == 0, 1, N)
FAULTS = ("parameter", "hilbert", "shift", "conjugated", "sign", "scale", "order")


def in_own_parameter(shape, hilbert):
    """For a map, by (6.2): Λe^{int} = |n|e^{int}/|Φ′|, and He^{int} = sign(n)e^{int} less its mean in arc length."""
    w = np.exp(2j * np.pi * np.arange(1024) / 1024)[:, None]
    speed = np.abs(np.polyval([complex(c) for c in shape.speed.coefficients[::-1]], w))
    images = np.sign(N) * (w**N - (w**N * speed).sum(axis=0) / speed.sum()) if hilbert else np.abs(N) * w**N / speed
    return np.fft.fft(images, axis=0)[N] / 1024


def planted(shape, faults, shift, scale):
    matrix = quick(shape, 4)
    if "hilbert" in faults:
        matrix = matrix / DIVISORS[:, None] * float(shape.perimeter(16)) / (2 * np.pi)
    if "parameter" in faults:
        matrix = in_own_parameter(shape, "hilbert" in faults)
    if "shift" in faults:
        matrix = matrix * np.exp(1j * shift * np.subtract.outer(N, N))
    if "conjugated" in faults:
        matrix = matrix.conj()
    if "sign" in faults:
        matrix = -matrix
    if "scale" in faults:
        matrix = matrix * scale
    return np.fft.ifftshift(matrix) if "order" in faults else matrix


def noise(seed, size, count=9):
    return size * np.exp(2j * np.pi * np.random.default_rng(seed).random((count, count)))


def is_lopsided(shape):
    """Whether no starting point makes the matrix real, so that every fault shows."""
    matrix = quick(shape, 4)
    return abs(np.sign(matrix[5, 3] ** 3 * matrix[6, 3].conjugate() ** 2).imag) > 0.05


@pytest.mark.parametrize("faults", [*combinations(FAULTS, 1), *combinations(FAULTS, 2)], ids="+".join)
@settings(max_examples=4)
@given(st.data())
def test_planted_faults_are_found(faults, data):
    drawn = data.draw(ce.strategies.polynomial_maps(difficulty="easy", max_degree=4))
    shape = ce.PolynomialMap(
        np.polynomial.polynomial.polyadd([0, 1, 0.03, 0.03j, 0.02], np.array(drawn.given, complex)).round(6)
    )
    assume(is_lopsided(shape))
    shift, scale = data.draw(st.floats(0.1, 6)), data.draw(st.sampled_from([2 * np.pi, 0.5, 1.37]))
    matrix = planted(shape, faults, shift, scale) + noise(data.draw(st.integers(0, 99)), 1e-8)
    report = ce.check(matrix, shape)
    assert report.verdict == "fail"
    assert set(report.causes) == set(faults)
    assert report.corrected_error < 1e-06
    assert ce.check(matrix, shape, **report.options).verdict == "pass"
    if "shift" in faults:
        assert abs(np.exp(1j * report.options["shift"]) - np.exp(1j * shift)) < 1e-5


@given(DOMAINS | ce.strategies.curves(difficulty="easy"), st.integers(0, 80), st.sampled_from([1e-3, 1e-9]))
def test_right_passes_and_one_wrong_entry_does_not(shape, place, tol):
    matrix = quick(shape.normalized(), 4) + noise(place, tol / 2)
    assert ce.check(matrix, shape.normalized(), tol=tol).verdict == "pass"
    matrix.flat[place] += 10 * tol
    report = ce.check(matrix, shape.normalized(), tol=tol)
    assert report.verdict == "fail"
    assert not report.causes
    assert report.worst[0] == (place // 9 - 4, place % 9 - 4)


@settings(max_examples=25)
@given(
    st.integers(0, 10**6), st.sampled_from(["noise", "symmetric", "diagonal", "zero"]), st.sampled_from([1e-3, 1, 1e3])
)
def test_a_random_matrix_gets_no_cause(seed, kind, size):
    noise = np.random.default_rng(seed).standard_normal((9, 9)) * size
    matrix = {"noise": noise, "symmetric": noise @ noise.T, "diagonal": np.diag(abs(noise[0])), "zero": 0 * noise}[kind]
    report = ce.check(matrix, "example4")
    assert report.verdict == "fail"
    assert report.causes == []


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


def test_the_papers_example_4_is_conjugated():
    report = ce.check(printed.EXAMPLE_4, "example4", tol=0.02, operator="hilbert")
    assert report.verdict == "fail"
    assert report.causes == ["conjugated"]
    assert report.corrected_error < 0.02


def test_the_papers_ellipse_passes():
    assert ce.check(printed.ELLIPSE_3_2, "example1", tol=0.01, operator="hilbert").verdict == "pass"


def test_the_papers_matrices_are_recognised_as_hilbert_transforms():
    assert set(ce.check(printed.EXAMPLE_4, "example4", tol=0.02).causes) == {"hilbert", "conjugated"}
    assert ce.check(printed.ELLIPSE_3_2, "example1", tol=0.01).causes == ["hilbert"]


def inverse_without_mode_0(matrix):
    middle = len(matrix) // 2
    return np.linalg.inv(np.delete(np.delete(matrix, middle, 0), middle, 1))


def test_the_truncation_of_the_inverse_is_the_neumann_to_dirichlet_map():
    truncated = inverse_without_mode_0(quick("example1", 60))[56:64, 56:64]
    assert ce.check(truncated, "example1", operator="ntd", tol=1e-11)
    assert ce.check(truncated, "example1").causes == ["ntd"]


def test_the_inverse_of_the_truncation_is_a_cause():
    assert ce.check(inverse_without_mode_0(quick("example1", 4)), "example1", operator="ntd").causes == ["inverted"]


@pytest.mark.parametrize("order", ["cos-sin", "cos-then-sin"])
@pytest.mark.parametrize("has_constant", [False, True])
def test_real_bases(order, has_constant):
    cosines = [np.where(np.abs(N) == n, 1, 0) for n in range(1, 5)]
    sines = [-1j * np.sign(N) * cosine for cosine in cosines]
    functions = [f for pair in zip(cosines, sines) for f in pair] if order == "cos-sin" else cosines + sines
    basis = np.array(functions) / np.sqrt(2)
    if has_constant:
        basis = np.vstack([np.where(N == 0, 1, 0), basis])
    matrix = (basis.conj() @ quick("example4", 4) @ basis.T).real
    assert ce.check(matrix, "example4", order=order, tol=1e-13)
    assert ce.check(matrix, "example4").options == {"order": order}


def test_scales_are_named():
    assert ce.check(quick(unit("example1"), 4), "example1").options == {"perimeter": "2*pi"}
    assert ce.check(quick("example1", 4) / (2 * np.pi), "example1").options == {"scale": "1/(2*pi)"}


def test_the_exterior_is_a_cause():
    assert ce.check(quick("kite.exterior()", 3), "kite").causes == ["exterior"]


@pytest.fixture(scope="module")
def off_by_3e_41():
    matrix = ce.dtn(unit("example3"), 3, digits=60).to_mpmath()
    with mpmath.workdps(70):
        matrix[4, 2] += mpmath.mpf("3e-41")
    return matrix


@pytest.fixture(scope="module")
def report_of_3e_41(off_by_3e_41):
    return ce.check(off_by_3e_41, unit("example3"), tol=1e-45)


def test_an_error_far_below_doubles_is_measured(report_of_3e_41):
    assert report_of_3e_41.verdict == "fail"
    assert report_of_3e_41.digits == 40


def test_an_error_far_below_doubles_is_traced_to_its_entry(report_of_3e_41):
    assert report_of_3e_41.worst[0] == (1, -1)
    assert not report_of_3e_41.causes


def test_an_error_far_below_doubles_survives_json(report_of_3e_41):
    written = json.loads(json.dumps(report_of_3e_41.to_dict()))
    assert written["error"] == pytest.approx(3e-41, abs=float(report_of_3e_41.reference_error))


def test_a_tolerance_far_below_doubles_can_be_met(off_by_3e_41):
    assert ce.check(off_by_3e_41, unit("example3"), tol="1e-40").verdict == "pass"


def test_a_poor_reference_leaves_it_undecided():
    rough = ce.Curve.from_samples(ce.domain("kite").points(64).round(4))
    assert ce.check(quick("kite", 3), rough, tol=1e-8).verdict == "undecided"


def test_our_own_file_declares_its_operator():
    ce.dtn("example2", 3).hilbert().save("H.json")
    assert ce.check("H.json", "example2", tol=1e-29)
    assert not ce.check("H.json", "example3")


def test_a_function_of_the_coefficients():
    assert ce.check(lambda c: np.abs(N) * c, "disk", modes=4)
