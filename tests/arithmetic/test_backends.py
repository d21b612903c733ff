"""The two arithmetics against each other, and against exact fractions."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import acb, arb, ctx, fmpq

from calderon_exact.arithmetic import backends, limbs
from calderon_exact.arithmetic.accuracy import DOUBLE, Accuracy
from calderon_exact.arithmetic.backends import BALLS, DOUBLES, doubles, powers, reals, rescaled, times
from calderon_exact.arithmetic.budget import ErrorBudget
from calderon_exact.arithmetic.convert import from_long, log10, objects, to_ball, to_long, to_mpmath
from calderon_exact.arithmetic.linear import refine
from calderon_exact.arithmetic.precision import precision
from calderon_exact.errors import ConvergenceError

RNG = np.random.default_rng(1)
VALUES = RNG.normal(size=128) + 1j * RNG.normal(size=128)


@pytest.fixture(autouse=True)
def _at_200_bits():
    with precision(200):
        yield


def test_the_precision_is_restored_after_an_error():
    with pytest.raises(KeyError), precision(77):
        raise KeyError
    assert (ctx.prec, mpmath.mp.prec) == (200, 200)


@pytest.mark.parametrize("inverse", [False, True])
def test_the_transform_in_balls_is_numpys(inverse):
    assert doubles(BALLS.dft(BALLS.array(VALUES), inverse)) == pytest.approx(DOUBLES.dft(VALUES, inverse))


@pytest.mark.parametrize("inverse", [False, True])
def test_a_transform_in_parts_contains_the_whole_one(inverse, monkeypatch):
    whole = BALLS.dft(BALLS.array(VALUES), inverse)
    monkeypatch.setattr(backends, "_LONGEST_TRANSFORM", 64)
    differences = BALLS.dft(BALLS.array(VALUES), inverse) - whole
    assert all(x.contains(0) and x.rad() < 1e-55 for x in differences)


def test_a_convolution_in_balls_contains_the_exact_one():
    kernel, row = ([fmpq(int(n), 7) for n in RNG.integers(-99, 99, size)] for size in (5, 9))
    (found,) = BALLS.convolver(objects(map(arb, kernel)))(objects(map(arb, row))[None], slice(None))
    with precision(400):
        assert all(x.contains(arb(true)) for x, true in zip(found, np.convolve(objects(kernel), objects(row))))


def test_a_convolution_in_doubles_keeps_the_slice_asked_for():
    kernel, row = VALUES.real[:9], VALUES.imag[:20]
    assert DOUBLES.convolver(kernel)(row[None], slice(4, 24))[0] == pytest.approx(np.convolve(kernel, row)[4:24])


@pytest.mark.parametrize("size", ["1e-500", "1", "1e500"])
def test_the_largest_ball_is_found_beyond_the_digits_and_the_range_of_doubles(size):
    values = objects([acb(size), acb(size) * (1 + arb("1e-40")), acb(size) / 2])
    assert BALLS.largest(values) == to_mpmath(values[1])


@pytest.mark.parametrize("ar", [DOUBLES, BALLS])
def test_a_nan_is_infinitely_large(ar):
    assert ar.largest(ar.array([1, np.nan])) == mpmath.inf


def test_a_tiny_residual_survives_rescaling():
    rough, scale = rescaled(BALLS, objects([acb("1e-400"), acb("-5e-401")]))
    assert rough == pytest.approx([1, -0.5])
    assert log10(scale) == pytest.approx(-400)


def test_a_product_beyond_doubles_becomes_a_ball():
    assert log10(times(np.array([2.0]), mpmath.mpf("5e399"))[0]) == pytest.approx(400)


def test_high_powers_of_a_complex_ball_stay_narrow():
    assert powers(objects([acb(0, 1).exp()]), 1001)[-1, 0].rad() < 1e-52


@pytest.mark.parametrize(
    "third", [Fraction(1, 3), fmpq(1, 3), mpmath.mpf(1) / 3, np.float32(1 / 3), np.longdouble(1) / 3, 1 / 3 + 0j]
)
def test_every_kind_of_number_becomes_a_ball(third):
    assert complex(to_ball(third)) == pytest.approx(1 / 3, rel=1e-7)


def test_a_conversion_ignores_the_precision_in_force():
    third = mpmath.mpf(1) / 3
    with precision(10):
        assert to_mpmath(to_ball(third))._mpf_ == third._mpf_


def test_the_logarithm_of_a_complex_number_beyond_doubles():
    assert log10(acb("3e-500", "4e-500")) == pytest.approx(np.log10(5) - 500, abs=1e-12)


def test_long_doubles_go_there_and_back():
    values = np.array([1, 2], dtype=np.clongdouble) / 3
    assert (to_long(from_long(values)) == values).all()


def hilbert_system(size):
    matrix = objects(arb(1) / (i + j + 1) for i in range(size) for j in range(size)).reshape(size, size)
    inverse = np.linalg.inv(doubles(matrix).real)
    return lambda x: BALLS.matmul(matrix, BALLS.real(x)), lambda r: inverse @ r, matrix.sum(axis=1, keepdims=True)


def test_refinement_solves_far_beyond_doubles():
    assert BALLS.largest(refine(BALLS, *hilbert_system(6)) - 1) < 1e-48


def test_refinement_refuses_what_doubles_cannot_factorise():
    with pytest.raises(ConvergenceError, match="ill-conditioned"):
        refine(BALLS, *hilbert_system(20))


def sevenths(*shape):
    return reals(BALLS, RNG.uniform(-1, 1, shape)) / 7


def test_limbs_go_there_and_back():
    values = sevenths(3, 4)
    assert BALLS.largest(limbs.join(limbs.split(values, 8)) - values) < 2.0**-140


def test_a_product_of_limbs_is_arbs():
    matrix, columns = sevenths(9, 9), sevenths(9, 2)
    product = limbs.join_loose(limbs.multiply(limbs.split(matrix, 8), limbs.split(columns, 9)))
    assert BALLS.largest(product - BALLS.matmul(matrix, columns)) < 2.0**-135


def test_a_solve_in_limbs_inverts_the_product():
    matrix, columns = sevenths(9, 9) + np.eye(9, dtype=int), sevenths(9, 2)
    right_side = limbs.split(BALLS.matmul(matrix, columns), 9).astype(np.int64)
    solution = limbs.solve(limbs.split(matrix, 8), np.linalg.inv(doubles(matrix).real), right_side)
    assert BALLS.largest(limbs.join(solution) - columns) < 2.0**-135


def test_finer_digits_keep_the_working_precision():
    accuracy = Accuracy(30, guard_bits=80)
    assert (accuracy.finer(2, most=300).digits, accuracy.finer(2, most=300).bits) == (32, accuracy.bits)


def test_a_binding_request_refuses_fewer_digits():
    with pytest.raises(ConvergenceError, match="support 29 digits, not 30"):
        Accuracy(30).require(29.9, "the data")


@pytest.mark.parametrize("accuracy", [DOUBLE, Accuracy(30, is_binding=False)])
def test_other_requests_take_what_is_reached(accuracy):
    assert accuracy.require(3, "the data") is None


def test_a_budget_adds_and_scales_term_by_term():
    budget = (ErrorBudget(rounding=1) + ErrorBudget(rounding=2, position=4)) * 10
    assert (budget, budget.total) == (ErrorBudget(rounding=30, position=40), 70)
