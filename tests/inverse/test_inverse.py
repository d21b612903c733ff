"""The direct formula and the iterations against the shapes that the matrices came from."""

import pickle
from itertools import product
from typing import NamedTuple

import mpmath
import numpy as np
import pytest
from helpers import gap, quick, unit
from hypothesis import given, settings
from hypothesis import strategies as st

import calderon_exact as ce

# The direct formula's largest error in a coefficient for N = 10, 40 and 160, from a separate prototype.
TABLE = {
    "example2": (1e-2, 1e-3, 6e-6),
    "example3": (3e-4, 1e-6, 1e-12),
    "example4": (1e-2, 2e-3, 4e-5),
    "example1": (8e-7, 6e-15, 7e-16),
    "ellipse(20, 1)": (1e-2, 1e-3, 1e-5),
    "star": (1e-2, 4e-4, 7e-7),
    "horseshoe": (4e-3, 3e-5, 9e-8),
}
ROUNDING = 1e-14


@pytest.mark.parametrize("text", TABLE)
def test_the_direct_formula(text):
    shape = unit(text)
    for modes, tabled in zip((10, 40, 160), TABLE[text]):
        matrix, truth = (
            ce.dtn(shape, modes, digits="double"),
            np.asarray(ce.coefficients(shape, modes, digits="double")),
        )
        for source in (matrix, np.asarray(matrix), np.asarray(matrix.hilbert())):
            assert np.abs(np.asarray(ce.reconstruct(source)) - truth).max() < max(3 * tabled, ROUNDING)


def test_true_coefficients_against_quadrature():
    with mpmath.workdps(30):
        m = -mpmath.mpf(5) / 4
        quarter = 2 * mpmath.ellipe(m)

        def integrand(t):
            mode = mpmath.expj(mpmath.pi * mpmath.ellipe(t, m) / quarter)
            return (
                (mpmath.mpc(3 * mpmath.cos(t), 2 * mpmath.sin(t)) * mode).real
                * 2
                * mpmath.sqrt(1 - m * mpmath.sin(t) ** 2)
            )

        value = mpmath.quad(integrand, [0, mpmath.pi / 2], method="gauss-legendre") / quarter
    assert gap(ce.coefficients("example1", 2)[-1], value) < 1e-25


@pytest.fixture(scope="module")
def ellipse():
    return ce.dtn("example1", 128, digits=50), ce.coefficients("example1", 128, digits=50)


@pytest.mark.parametrize("options", [{}, {"method": "newton"}, {"method": "newton", "least_squares": True}])
def test_the_ellipse_to_28_digits(ellipse, options):
    matrix, truth = ellipse
    curve = ce.reconstruct(matrix, **options)
    assert gap(curve, truth) < curve.error < 1e-28
    assert curve.trusted


@pytest.fixture(scope="module")
def from_plain_matrix(ellipse):
    matrix, _ = ellipse
    return ce.reconstruct(matrix.to_mpmath())


def test_a_precise_plain_matrix_gives_the_curve(ellipse, from_plain_matrix):
    _, truth = ellipse
    assert gap(from_plain_matrix, truth) < 1e-28
    assert ce.distance(from_plain_matrix, "example1") < from_plain_matrix.error


def test_a_precise_plain_matrix_gives_its_perimeter(ellipse, from_plain_matrix):
    matrix, _ = ellipse
    assert gap(from_plain_matrix.perimeter, matrix.domain.perimeter(45)) < 1e-40


@pytest.fixture(scope="module")
def newton_runs():
    """By whether they use least squares."""
    matrix = ce.dtn(unit("example3"), 12, digits=120)
    return {each: ce.reconstruct(matrix, "newton", start=[1], least_squares=each) for each in (False, True)}


@pytest.mark.parametrize("least_squares", [False, True])
def test_newton_takes_few_steps(newton_runs, least_squares):
    assert len(newton_runs[least_squares].residuals) < 12


@pytest.mark.parametrize("least_squares", [False, True])
def test_the_error_of_newton_counts_the_truncation(newton_runs, least_squares):
    curve = newton_runs[least_squares]
    assert 1e-4 < ce.distance(curve, unit("example3")) < curve.error


def test_newton_converges_quadratically(newton_runs):
    curve = newton_runs[False]
    assert curve.residual < 1e-120
    assert all(new < max(100 * old**2, 1e-120) for old, new in zip(curve.residuals, curve.residuals[1:]))


@pytest.fixture(scope="module")
def ten_modes():
    return ce.dtn("example4", 10)


@pytest.fixture(scope="module")
def newton_root(ten_modes):
    return ce.reconstruct(ten_modes, "newton")


@pytest.fixture(scope="module")
def descended(ten_modes):
    return ce.reconstruct(ten_modes, "descent")


def test_descent_and_newton_find_the_same_root(descended, newton_root):
    assert gap(descended, newton_root) < 1e-11


def test_the_descent_goes_beyond_doubles(ten_modes, newton_root):
    assert gap(ce.reconstruct(ten_modes, "descent", digits=25), newton_root) < 1e-23


def test_the_descent_with_a_threshold_ends_near_the_root(ten_modes, newton_root):
    assert gap(ce.reconstruct(ten_modes, "descent", threshold=0.3), newton_root) < 0.02


def test_the_descent_keeps_an_iterate_for_each_residual(descended):
    assert len(descended.iterates) == len(descended.residuals) > 5


def test_the_descent_starts_from_the_first_basis_function(ten_modes, descended):
    size = float(descended.perimeter) / (2 * np.pi)
    assert np.allclose(descended.iterates[0], ce.subspace(ten_modes).basis[0] * size)


@pytest.fixture(scope="module")
def forty_modes():
    return ce.dtn("example1", 40)


def test_the_two_bases_of_w_agree(forty_modes):
    by_solve = ce.subspace(forty_modes, digits=30)
    by_threshold = ce.subspace(forty_modes, threshold=0.1)
    assert by_threshold.dimension == 40
    assert gap(by_solve.basis[:3], by_threshold.basis[:3]) < 1e-10


def test_the_hilbert_transform_fixes_the_first_basis_function(forty_modes):
    first = ce.subspace(forty_modes, threshold=0.1).basis[0]
    assert np.abs(np.asarray(forty_modes.hilbert()) @ first - first).max() < 1e-10


def test_a_small_threshold_loses_dimensions(ten_modes):
    assert ce.subspace(ten_modes, threshold=1e-4).dimension < 10


@settings(max_examples=60)
@given(
    ce.strategies.polynomial_maps(difficulty="hard") | ce.strategies.ellipses(difficulty="hard"),
    st.integers(16, 48),
    st.booleans(),
)
def test_random_shapes_come_back_and_the_error_errs_large(shape, modes, plain):
    matrix = ce.dtn(shape, modes, digits="double")
    curve = ce.reconstruct(np.asarray(matrix) if plain else matrix)
    truth = np.asarray(ce.coefficients(shape, 500, digits="double"))
    assert ce.distance(np.asarray(curve), truth) <= curve.error + 1e-12
    too_thin = isinstance(shape, ce.Ellipse) and max(shape.a, shape.b) > modes  # the error exceeds its width
    assert curve.turning_number == 1 or too_thin and not curve.trusted


def test_a_ripple_beyond_the_truncation_shows_in_the_error():
    curve = ce.reconstruct(ce.dtn("z + 0.001z^30", 8))
    assert 5e-4 < ce.distance(curve, "z + 0.001z^30") < curve.error


class WrongSolution(NamedTuple):
    text: str
    turns: int
    curve: object


@pytest.fixture(scope="module", params=list(product(["disk", "example3"], ["newton", "descent"])), ids="-".join)
def wrong_solutions(request):
    """From starts whose tangents turn more than once."""
    text, method = request.param
    matrix = ce.dtn(text, 16)
    zeta = ce.exact.zeta_solution("0.4")
    starts = (([zeta.coefficient(n) for n in range(1, 17)], 2), ([0.01, 0.5], 2), ([0.01, 0, 1 / 3], 3))
    return [WrongSolution(text, turns, ce.reconstruct(matrix, method, start=start)) for start, turns in starts]


def test_a_wrong_solution_keeps_the_turns_of_its_start(wrong_solutions):
    for _, turns, curve in wrong_solutions:
        assert curve.turning_number == turns
        assert not curve.is_simple


def test_a_wrong_solution_is_named(wrong_solutions):
    for _, _, curve in wrong_solutions:
        assert curve.is_wrong_solution
        assert not curve.trusted
        assert "WRONG" in repr(curve)


def test_the_error_of_a_wrong_solution_covers_its_distance(wrong_solutions):
    for text, _, curve in wrong_solutions:
        assert curve.error > ce.distance(curve, text) > 0.5


def test_noise_moves_the_curve_by_about_itself():
    matrix, noise = quick(unit("example3"), 20), np.random.default_rng(0).normal(size=(2, 41, 41)) * 1e-3
    noisy = ce.reconstruct(matrix + noise[0] + 1j * noise[1])
    assert ce.distance(noisy, ce.reconstruct(matrix)) < 4e-3
    assert ce.distance(noisy, unit("example3")) < noisy.error


@pytest.fixture(scope="module")
def tiny_matrix():
    """It names a wrong domain, which a reconstruction must not use."""
    matrix = ce.dtn("ellipse(3e-7, 2e-7)", 60, digits="double")
    matrix.domain = ce.Disk()
    return matrix


@pytest.fixture(scope="module")
def tiny_ellipse(tiny_matrix):
    """It has been through a pickle, which must keep all that the geometry needs."""
    return pickle.loads(pickle.dumps(ce.reconstruct(tiny_matrix)))


def test_the_points_have_the_size_that_the_matrix_gives(tiny_ellipse):
    assert np.allclose(tiny_ellipse.points(4), [3e-7, 2e-7j, -3e-7, -2e-7j], rtol=1e-10, atol=0)


def test_an_ellipse_is_simple(tiny_ellipse):
    assert tiny_ellipse.is_simple


def test_the_tangent_has_unit_length_and_runs_counter_clockwise(tiny_ellipse):
    assert np.allclose(tiny_ellipse.tangent(4), [1j, -1, -1j, 1])


def test_the_curvature_at_the_ends_of_the_axes(tiny_ellipse):
    assert np.allclose(tiny_ellipse.curvature(4)[:2], [3e7 / 4, 2e7 / 9])


def test_the_area_of_an_ellipse(tiny_ellipse):
    assert float(tiny_ellipse.area) == pytest.approx(6e-14 * np.pi, rel=1e-10, abs=0)


def test_the_curve_is_centred_and_upright(tiny_ellipse):
    assert tiny_ellipse[0] == 0
    assert tiny_ellipse[1] > 0


def test_a_hilbert_matrix_takes_the_given_perimeter(tiny_matrix):
    assert ce.reconstruct(np.asarray(tiny_matrix.hilbert()), perimeter=10).perimeter == pytest.approx(10)


def test_several_sheets():
    shape = ce.PolynomialMap("(z + 1.3)^4", multisheet=True)
    curve = ce.reconstruct(ce.dtn(shape, 300, digits="double"))
    assert curve.turning_number == 1
    assert ce.distance(curve, shape) < curve.error


def test_distance_ignores_rigid_motions():
    series = np.asarray(ce.coefficients("example4", 20, digits="double"))
    moved = series * np.exp(2j)
    moved[20] = 7
    assert ce.distance(series, moved) < 1e-14


def test_the_distance_of_two_disks_is_that_of_their_radii():
    assert ce.distance("disk(2)", "disk(3)") == pytest.approx(1)


def test_failure_carries_the_last_iterate():
    with pytest.raises(ce.ConvergenceError) as caught:
        ce.reconstruct(ce.dtn("example4", 10), "newton", start=[1], max_iterations=2)
    assert len(pickle.loads(pickle.dumps(caught.value)).last.iterates) == 3


RANDOM = np.random.default_rng(0).normal(size=(21, 21))
N = np.arange(-10, 11)


@pytest.mark.parametrize(
    ("matrix", "reason"),
    [
        (np.ones((3, 5)), "square"),
        (np.full((3, 3), np.nan), "NaN"),
        (np.zeros((0, 0)), "square"),
        (RANDOM, "diagonal"),
        (np.abs(RANDOM), "no DtN"),
        (RANDOM @ RANDOM.T, "no DtN"),
        (-np.diag(np.abs(N)), "diagonal"),
        (np.diag(N**2), "no DtN"),
        (np.diag(N != 0), "no DtN"),
        (np.diag(np.abs(N)) + np.eye(21, k=-12) * 5, "Hermitian"),
        (None, "numbers"),
    ],
)
def test_what_is_no_dtn_matrix_is_refused(matrix, reason):
    with pytest.raises(ce.CalderonError, match=reason):
        ce.reconstruct(matrix)


@given(st.integers(0, 10**6), st.integers(2, 12), st.sampled_from([0.3, 1, 10]))
def test_symmetric_noise_never_gives_a_confident_curve(seed, modes, size):
    real, imaginary = np.random.default_rng(seed).normal(size=(2, 2 * modes + 1, 2 * modes + 1))
    matrix = (real + 1j * imaginary) @ (real + 1j * imaginary).conj().T * size
    matrix += matrix[::-1, ::-1].conj()
    matrix[modes] = matrix[:, modes] = 0
    try:
        assert not ce.reconstruct(matrix).trusted
    except ce.CalderonError as error:
        assert "no DtN" in str(error)
