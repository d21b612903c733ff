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


def planted(shape, faults, shift=1.0, scale=2 * np.pi):
    matrix = quick(shape, 4)
    if "hilbert" in faults:
        matrix = matrix / DIVISORS[:, None] * float(shape.perimeter(16)) / (2 * np.pi)
    if "parameter" in faults:
        matrix = in_own_parameter(shape, "hilbert" in faults)
    matrix = matrix * np.exp(1j * shift * np.subtract.outer(N, N) * ("shift" in faults))
    matrix = matrix.conj() if "conjugated" in faults else matrix
    matrix = matrix * (-1 if "sign" in faults else 1) * (scale if "scale" in faults else 1)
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
    assert report.verdict == "fail" and set(report.causes) == set(faults) and report.corrected_error < 1e-6
    assert ce.check(matrix, shape, **report.options).verdict == "pass"
    if "shift" in faults:
        assert abs(np.exp(1j * report.options["shift"]) - np.exp(1j * shift)) < 1e-5


@given(DOMAINS | ce.strategies.curves(difficulty="easy"), st.integers(0, 80), st.sampled_from([1e-3, 1e-9]))
def test_right_passes_and_one_wrong_entry_does_not(shape, place, tol):
    matrix = quick(shape.normalized(), 4) + noise(place, tol / 2)
    assert ce.check(matrix, shape.normalized(), tol=tol).verdict == "pass"
    matrix.flat[place] += 10 * tol
    report = ce.check(matrix, shape.normalized(), tol=tol)
    assert report.verdict == "fail" and not report.causes and report.worst[0] == (place // 9 - 4, place % 9 - 4)


@settings(max_examples=80)
@given(
    ce.strategies.polynomial_maps(difficulty="hard", max_degree=12) | ce.strategies.ellipses(difficulty="hard"),
    st.integers(1, 24),
    st.sampled_from([1e-3, 1e-9]),
    st.sampled_from(["dtn", "hilbert"]),
)
def test_without_a_domain_a_right_matrix_never_fails(shape, modes, tol, operator):
    matrix = ce.dtn(shape.normalized(), modes, digits="double")
    matrix = np.asarray(matrix.hilbert() if operator == "hilbert" else matrix) + noise(modes, tol / 2, 2 * modes + 1)
    assert ce.check(matrix, tol=tol, operator=operator).verdict != "fail"


def test_three_verdicts_without_a_domain():
    matrix = quick("example1", 30)
    report = ce.check(matrix)
    assert report.verdict == "pass" and ce.distance(report.shape, "example1") < 1e-6 and "cannot show" in str(report)
    assert ce.check(quick("example4", 10)).verdict == "undecided"
    assert ce.check(-matrix).causes == ["sign"] and ce.check(np.fft.ifftshift(matrix)).causes == ["order"]
    assert ce.check(np.zeros((5, 5))).verdict == "fail"
    matrix[[29, 31], [29, 31]] *= 1.01  # keeps the symmetries and positivity
    report = ce.check(matrix)
    assert report.identities["H^2 = I"][1] == report.verdict == "fail" and not report.causes
    assert ce.check(np.diag(np.abs(N) * 0.9), perimeter="2*pi").identities["Lambda >= +-D"][1] == "fail"


def test_the_papers_printed_matrices():
    report = ce.check(printed.EXAMPLE_4, "example4", tol=0.02, operator="hilbert")
    assert report.verdict == "fail" and report.causes == ["conjugated"] and report.corrected_error < 0.02
    assert set(ce.check(printed.EXAMPLE_4, "example4", tol=0.02).causes) == {"hilbert", "conjugated"}
    assert ce.check(printed.ELLIPSE_3_2, "example1", tol=0.01, operator="hilbert").verdict == "pass"
    assert ce.check(printed.ELLIPSE_3_2, "example1", tol=0.01).causes == ["hilbert"]


def test_the_cut_of_the_inverse_is_not_the_inverse_of_the_cut():
    def without_0(matrix):
        return np.delete(np.delete(matrix, len(matrix) // 2, 0), len(matrix) // 2, 1)

    true_cut = np.linalg.inv(without_0(quick("example1", 60)))[56:64, 56:64]
    assert ce.check(true_cut, "example1", operator="ntd", tol=1e-11) and ce.check(true_cut, "example1").causes == [
        "ntd"
    ]
    assert ce.check(np.linalg.inv(without_0(quick("example1", 4))), "example1", operator="ntd").causes == ["inverted"]


@pytest.mark.parametrize("order", ["cos-sin", "cos-then-sin"])
@pytest.mark.parametrize("constant", [0, 1])
def test_real_bases(order, constant):
    cosines, sines = ([(np.abs(N) == n) * weights for n in range(1, 5)] for weights in (1, -1j * np.sign(N)))
    pairs = [v for pair in zip(cosines, sines) for v in pair] if order == "cos-sin" else cosines + sines
    basis = np.array([N == 0] * constant + [v / np.sqrt(2) for v in pairs])
    matrix = (basis.conj() @ quick("example4", 4) @ basis.T).real
    assert ce.check(matrix, "example4", order=order, tol=1e-13) and ce.check(matrix, "example4").options == {
        "order": order
    }


def test_scales_are_named():
    assert ce.check(quick(unit("example1"), 4), "example1").options == {"perimeter": "2*pi"}
    assert ce.check(quick("example1", 4) / (2 * np.pi), "example1").options == {"scale": "1/(2*pi)"}


def test_high_precision_is_judged_at_its_own_precision():
    matrix = ce.dtn(unit("example3"), 3, digits=60).to_mpmath()
    with mpmath.workdps(70):
        matrix[4, 2] += mpmath.mpf("3e-41")
    report = ce.check(matrix, unit("example3"), tol=1e-45)
    assert report.verdict == "fail" and report.digits == 40 and report.worst[0] == (1, -1) and not report.causes
    assert ce.check(matrix, unit("example3"), tol="1e-40").verdict == "pass"
    assert json.loads(json.dumps(report.to_dict()))["error"] == pytest.approx(3e-41, abs=float(report.reference_error))


def test_a_poor_reference_leaves_it_undecided():
    rough = ce.Curve.from_samples(ce.domain("kite").points(64).round(4))
    assert ce.check(quick("kite", 3), rough, tol=1e-8).verdict == "undecided"


def test_our_own_results_and_functions():
    ce.dtn("example2", 3).hilbert().save("H.json")
    assert ce.check("H.json", "example2", tol=1e-29) and not ce.check("H.json", "example3")
    assert ce.check(lambda c: np.abs(N) * c, "disk", modes=4)


def test_eigenvalues():
    shape = "8 + 5z + 0.5z^6"
    sigma = np.asarray(ce.steklov(shape, 9, digits="double"))
    assert ce.check(sigma, shape, tol=1e-12) and ce.check(sigma[:0:-1], shape, tol=1e-12)
    for wrong, cause in (
        (-sigma, "sign"),
        (sigma * 7, "scale"),
        (np.delete(sigma, 3), "index"),
        (1 / sigma[1:], "ntd"),
    ):
        assert ce.check(wrong, shape).causes == [cause]
    ce.testing.assert_steklov_close(ce.steklov(shape, 4), shape, tol=1e-29)
    with pytest.raises(AssertionError, match="index 3 is missing"):
        ce.testing.assert_steklov_close(np.delete(sigma, 3), shape)


def test_assertions():
    ce.testing.assert_dtn_close(quick("example4", 3), "example4")
    with pytest.raises(AssertionError, match="inward normal"):
        ce.testing.assert_dtn_close(-quick("example4", 3), "example4")
    for bad in (np.full((3, 3), np.nan), [], np.zeros((0, 0)), np.ones((2, 5)), [0, 1, 1]):
        with pytest.raises(AssertionError):
            ce.testing.assert_dtn_close(bad, "disk")


@pytest.mark.parametrize(
    "options", [{"tol": 0}, {"tol": np.nan}, {"modes": 9}, {"order": "x"}, {"colour": 1}, {"scale": -1}]
)
def test_bad_options(options):
    with pytest.raises(ce.CalderonError):
        ce.check(np.diag(np.abs(N)), "disk", **options)


def test_observed_rates():
    n = np.array([8, 16, 24, 32, 200, 300])
    assert ce.convergence(3 * n[:4] ** -1.5, n[:4]).order == pytest.approx(1.5)
    assert ce.convergence(np.maximum(0.6**n, 1e-15), n).rate == pytest.approx(0.6)
    assert ce.convergence([0.01, 0.04], [0.1, 0.2]).order == pytest.approx(2)
    assert ce.convergence([0.1, 0.11, 0.1], [8, 16, 32]).kind == "none"
