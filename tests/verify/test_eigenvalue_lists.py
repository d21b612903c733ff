"""A list of Steklov eigenvalues."""

import numpy as np
import pytest

import calderon_exact as ce

SHAPE = "8 + 5z + 0.5z^6"


@pytest.fixture(scope="module")
def sigma():
    return np.asarray(ce.steklov(SHAPE, 9, digits="double"))


def test_a_right_list_passes(sigma):
    assert ce.check(sigma, SHAPE, tol=1e-12)


def test_a_list_may_fall_and_leave_out_zero(sigma):
    assert ce.check(sigma[:0:-1], SHAPE, tol=1e-12)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda sigma: -sigma, "sign"),
        (lambda sigma: 7 * sigma, "scale"),
        (lambda sigma: np.delete(sigma, 3), "index"),
        (lambda sigma: 1 / sigma[1:], "ntd"),
    ],
)
def test_causes(sigma, fault, cause):
    assert ce.check(fault(sigma), SHAPE).causes == [cause]


def test_a_second_zero_is_spurious():
    assert "index 1 is spurious" in str(ce.check([1e-15, 2e-15, 1, 1, 2, 2], "disk"))


def test_a_solvers_shift_is_found_under_a_meshs_error():
    assert "shift of -0.1" in str(ce.check(np.array([0, 1.001, 1.002, 2.01, 2.02]) - 0.1, "disk"))


def test_the_interior_is_a_cause():
    inside = np.asarray(ce.steklov("example1", 6, digits="double"))
    assert ce.check(inside, "example1.exterior()").causes == ["interior"]


def test_a_spectrum_is_asserted_to_its_own_digits():
    assert ce.testing.assert_steklov_close(ce.steklov(SHAPE, 4), SHAPE, tol=1e-29)


def test_a_failed_assertion_names_the_missing_eigenvalue(sigma):
    with pytest.raises(AssertionError, match="index 3 is missing"):
        ce.testing.assert_steklov_close(np.delete(sigma, 3), SHAPE)
