"""A Fourier matrix without a domain."""

import numpy as np
import pytest
from helpers import quick
from hypothesis import given, settings
from hypothesis import strategies as st

import calderon_exact as ce


@pytest.fixture(scope="module")
def resolved():
    """Modes enough for H² = I to hold."""
    return quick("example1", 30)


def noise(seed, size, count):
    return size * np.exp(2j * np.pi * np.random.default_rng(seed).random((count, count)))


@settings(max_examples=80)
@given(
    ce.strategies.polynomial_maps(difficulty="hard", max_degree=12) | ce.strategies.ellipses(difficulty="hard"),
    st.integers(1, 24),
    st.sampled_from([1e-3, 1e-9]),
    st.sampled_from(["dtn", "hilbert"]),
)
def test_a_right_matrix_never_fails(shape, modes, tol, operator):
    matrix = ce.dtn(shape.normalized(), modes, digits="double")
    matrix = np.asarray(matrix.hilbert() if operator == "hilbert" else matrix) + noise(modes, tol / 2, 2 * modes + 1)
    assert ce.check(matrix, tol=tol, operator=operator).verdict != "fail"


def test_a_pass_gives_the_shape_and_says_what_it_cannot_show(resolved):
    report = ce.check(resolved)
    assert report.verdict == "pass"
    assert ce.distance(report.shape, "example1") < 1e-06
    assert "cannot show" in str(report)


def test_too_few_modes_are_undecided():
    assert ce.check(quick("example4", 10)).verdict == "undecided"


@pytest.mark.parametrize(("fault", "cause"), [(np.negative, "sign"), (np.fft.ifftshift, "order")])
def test_causes(resolved, fault, cause):
    assert ce.check(fault(resolved)).causes == [cause]


def test_the_zero_matrix_fails():
    assert ce.check(np.zeros((5, 5))).verdict == "fail"


def test_a_matrix_that_breaks_only_the_square_of_h_fails(resolved):
    matrix = resolved.copy()
    matrix[[29, 31], [29, 31]] *= 1.01  # keeps the symmetries and positivity
    report = ce.check(matrix)
    assert report.identities["H^2 = I"][1] == "fail"
    assert report.verdict == "fail"
    assert not report.causes


def test_a_small_diagonal_breaks_positivity_at_a_known_perimeter():
    matrix = np.diag(np.abs(np.arange(-4, 5)) * 0.9)
    assert ce.check(matrix, perimeter="2*pi").identities["Lambda >= +-D"][1] == "fail"
