"""The Fourier sum on even grids: against reference values, against its own symmetries, and with each bound dropped."""

import json
from dataclasses import replace
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy
from flint import acb
from helpers import DATA, DOMAINS, entries, gap, quick, unit
from hypothesis import given
from hypothesis import strategies as st

import calderon_exact as ce
from calderon_exact.arithmetic.precision import precision
from calderon_exact.forward.fourier_sum import summation
from calderon_exact.forward.fourier_sum.algebraic import AlgebraicBoundary
from calderon_exact.forward.fourier_sum.bounds import MatrixBounds
from calderon_exact.forward.fourier_sum.entries import enclose
from calderon_exact.forward.fourier_sum.planning import PLANNING_BITS, choose_plan

REFERENCES = json.loads((DATA / "references.json").read_text())["domains"]
ELLIPSE = AlgebraicBoundary.of(ce.Ellipse(3, 2))


def plan_for(boundary, modes=3, digits=30, **changes):
    with precision(PLANNING_BITS):
        return replace(choose_plan(boundary, modes, digits), **changes)


@cache
def precise_matrix(shape):
    return ce.dtn(shape, 3, digits=40)


def no_bound(*_):
    return 0


@pytest.mark.parametrize("text", REFERENCES)
def test_reference_values_to_50_decimals(text):
    matrix = ce.dtn(unit(text), 4, digits=50)
    assert matrix.grade == "certified"
    assert matrix.error <= 1e-50
    with mpmath.workdps(70):
        for m in range(1, 5):
            for n in range(-m, m + 1):
                assert abs(matrix[m, n] - mpmath.mpc(*REFERENCES[text].get(f"{m},{n}", (0, 0)))) < 1e-50


@given(DOMAINS, st.integers(1, 6), st.integers(1, 12))
def test_each_rough_result_is_within_its_error_of_the_precise_one(shape, modes, digits):
    precise = ce.dtn(shape, modes, digits=40)
    rough = ce.dtn(shape, modes, digits=digits)
    assert gap(rough, precise) + precise.error <= rough.error or rough.error == 0
    assert rough.error * rough.perimeter / (2 * mpmath.pi) <= 10.0**-digits
    assert gap(rough.hilbert(), precise.hilbert()) <= rough.hilbert().error + precise.hilbert().error
    double = ce.dtn(shape, modes, digits="double")
    assert gap(double, precise) <= double.error
    assert double.error < 1e-11


def test_nothing_is_certified_in_doubles():
    assert ce.dtn("example4", 2, digits="double").grade == "estimated"


def spoiled_plan(boundary, source):
    """Far too coarse in one respect."""
    plan = plan_for(boundary)
    changes = {
        "arclength": {"speed_grid": plan.speed_grid // 16 * 2},
        "tail": {"terms": 6},
        "aliasing": {"grid": 32, "terms": 15 * boundary.speed.fold},
    }
    return replace(plan, **changes[source])


@pytest.mark.parametrize("text", ["example4", "example2", "ellipse(8, 1)"])
@pytest.mark.parametrize("source", ["arclength", "aliasing", "tail"])
def test_each_bound_is_needed_and_holds_on_a_far_too_coarse_grid(text, source, monkeypatch):
    boundary = AlgebraicBoundary.of(unit(text))
    coarse = spoiled_plan(boundary, source)
    if source == "aliasing":  # the sum is truncated too, so it is the same sum on a fine grid that shows the aliasing
        truth = enclose(boundary, 3, 30, replace(coarse, grid=plan_for(boundary).grid))
        monkeypatch.setattr(MatrixBounds, "tail", no_bound)
    else:
        truth = precise_matrix(boundary.domain)
    result = enclose(boundary, 3, 30, coarse)
    true_error = gap(result, truth)
    assert true_error > 1e-25
    assert true_error <= result.error

    monkeypatch.setattr(MatrixBounds, source, no_bound)
    if source == "arclength":  # the mean speed comes from the same grid
        monkeypatch.setattr(MatrixBounds, "mean_error", no_bound)
    assert true_error > enclose(boundary, 3, 30, coarse).error


def test_the_perimeter_from_a_coarse_grid_is_enclosed():
    result = enclose(ELLIPSE, 3, 30, plan_for(ELLIPSE, speed_grid=8))
    with mpmath.workdps(40):
        true_error = abs(12 * mpmath.ellipe(mpmath.mpf(5) / 9) / result.perimeter - 1)
        assert true_error > 1e-12
        assert true_error <= result.size_error()


@pytest.fixture
def coarse_speed():
    """A plan with a coarse grid for the speed, and the error δ in s(t) that (B2) allows for it."""
    plan = plan_for(ELLIPSE, speed_grid=32)
    with precision(PLANNING_BITS):
        return plan, MatrixBounds(ELLIPSE, 3, plan.width).arclength_error(plan.speed_grid).mid()


def test_the_arc_length_is_within_its_bound(coarse_speed, monkeypatch):
    plan, delta = coarse_speed
    lag_series = summation.lag_series
    computed = []

    def recorded(*arguments):
        lag = lag_series(*arguments)
        computed.extend(lag)
        return lag

    monkeypatch.setattr(summation, "lag_series", recorded)
    enclose(ELLIPSE, 3, 30, plan)
    with precision(150):
        t = mpmath.mpf("0.3")
        parameter = -mpmath.mpf(5) / 4
        lag = sum(mpmath.mpc(c) * mpmath.expj(2 * k * t) for k, c in enumerate(computed, -(len(computed) // 2)))
        true_error = abs(t + lag - mpmath.pi / 2 * mpmath.ellipe(t, parameter) / mpmath.ellipe(parameter))
        assert true_error > 1e-20
        assert true_error < float(delta) / 2


def test_the_error_covers_the_worst_arc_length_that_its_bound_allows(coarse_speed, monkeypatch):
    """A real error in s(t) is too mild to need (B3), so one of nearly the size that (B2) allows is planted."""
    plan, delta = coarse_speed
    truth = precise_matrix(ELLIPSE.domain)
    lag_series = summation.lag_series

    def spoiled(*arguments):
        lag = lag_series(*arguments)
        lag[len(lag) // 2 + np.array([-1, 1])] += [delta / 4 * acb(0, sign) for sign in (1, -1)]  # δ/2 · sin 2t
        return lag

    monkeypatch.setattr(summation, "lag_series", spoiled)
    result = enclose(ELLIPSE, 3, 30, plan)
    assert gap(result, truth) > float(delta) / 100
    assert gap(result, truth) <= result.error


def test_rounding_is_part_of_the_error():
    result = enclose(ELLIPSE, 3, 30, plan_for(ELLIPSE, bits=40))
    true_error = gap(result, precise_matrix(ELLIPSE.domain))
    assert true_error > 1e-20
    assert true_error <= result.error


@given(DOMAINS, st.integers(2, 30), st.integers(2, 40), st.integers(1, 5))
def test_any_plan_contains_the_truth(shape, speed_grid, grid, modes):
    boundary = AlgebraicBoundary.of(shape)
    plan = plan_for(boundary, modes, 20, grid=2 * grid, terms=grid * shape.speed.fold - 1)
    coarse = replace(plan, speed_grid=2 * speed_grid + plan.speed_grid // 16 * 2)
    result = enclose(boundary, modes, 20, coarse)
    truth = ce.dtn(shape, modes, digits=50)
    assert gap(result, truth) <= result.error + truth.error


@given(DOMAINS)
def test_the_symmetries_of_the_matrix_hold_exactly(shape):
    matrix = quick(shape.normalized(), 8)
    assert not matrix[8].any()
    assert (matrix == matrix.conj().T).all()
    assert (matrix == matrix[::-1, ::-1].conj()).all()


@given(DOMAINS)
def test_the_matrix_dominates_differentiation(shape):
    matrix = quick(shape.normalized(), 8)
    derivative = np.diag(np.arange(-8, 9))
    assert np.linalg.eigvalsh(matrix + derivative)[0] > -1e-13
    assert np.linalg.eigvalsh(matrix - derivative)[0] > -1e-13


@given(DOMAINS)
def test_the_integral_equation_gives_the_same_matrix(shape):
    curve = ce.Curve(sum(c * sympy.Symbol("z") ** k for k, c in shape.laurent().items()))
    assert np.abs(quick(shape.normalized(), 8) - quick(curve.normalized(), 8)).max() < 1e-11


@given(
    ce.strategies.polynomial_maps(),
    st.sampled_from([1, -1j, "(3 + 4i)/5", "exp(i)"]),
    st.sampled_from(["1e-7", "pi", "1e7"]),
)
def test_a_similarity_only_scales_the_matrix(shape, turn, size):
    factor = ce.domain(f"({turn})*{size}*z").given[1]
    moved = ce.PolynomialMap([5 - 2 * sympy.I, *(factor * c for c in shape.given[1:])])
    first = ce.dtn(shape, 3, digits=20)
    second = ce.dtn(moved, 3, digits=20)
    with mpmath.workdps(50):
        assert gap(entries(first), entries(second) * mpmath.mpf(abs(factor).evalf(50))) < 2e-20
    assert gap(first.hilbert(), second.hilbert()) < 2e-20


@given(DOMAINS, ce.strategies.mean_zero_functions(modes=3))
def test_h_squared_is_the_identity_up_to_the_truncation(shape, f):
    h = np.asarray(ce.dtn(shape, 160, digits="double").hilbert())
    low_rows = h[157:164]
    is_high = np.abs(np.arange(-160, 161)) > 80
    image = h @ np.pad(f, 157)
    truncation = (np.abs(low_rows[:, is_high]) @ np.abs(image[is_high])).max()
    assert np.abs(low_rows @ image - f).max() < truncation + 1e-12


@pytest.fixture(scope="module")
def thin_matrix():
    return ce.dtn(unit("ellipse(1000, 1)"), 10)


def test_a_thin_ellipse_reaches_the_default_digits(thin_matrix):
    assert thin_matrix.error < 1e-30


def test_a_thin_ellipse_in_doubles(thin_matrix):
    double = ce.dtn(thin_matrix.domain, 10, digits="double")
    assert gap(thin_matrix, double) < double.error


def test_a_thin_ellipse_is_near_the_thin_limit(thin_matrix):
    """Across a thin ellipse u is linear, so the odd function sin s has the energy ∫ 2u²/half-width dx."""
    integral = mpmath.quad(lambda x: mpmath.cos(mpmath.pi * x / 2) ** 2 / mpmath.sqrt(1 - x**2), [-1, 0, 1])
    limit = integral * 2000 / mpmath.pi
    assert (thin_matrix[1, 1] - thin_matrix[1, -1]) / limit == pytest.approx(1, abs=1e-4)


def test_a_thousand_digits():
    """Starting a quarter turn later multiplies λ_mn by i^(m−n)."""
    matrix = ce.dtn(ce.Ellipse(10, 1), 1, digits=1000)
    upright = ce.dtn(ce.Ellipse(1, 10), 1, digits=1000)
    assert matrix.error < mpmath.mpf(10) ** -1000
    with mpmath.workdps(1010):
        assert abs(matrix[1, 1] - upright[1, 1]) + abs(matrix[1, -1] + upright[1, -1]) < mpmath.mpf(10) ** -1000


def test_near_a_cusp():
    """z ↦ −z moves the starting point to the far side, half a perimeter on, and uses other grid points."""
    first = ce.dtn("z + 0.499z^2", 2)
    second = ce.dtn("z - 0.499z^2", 2)
    signs = (-1) ** np.add.outer(range(5), range(5))
    assert first.error < 1e-30
    with mpmath.workdps(40):
        assert gap(first, entries(second) * signs) < 2e-30


def test_hundreds_of_modes_in_doubles():
    middle = quick("example4", 400)[396:405, 396:405]
    assert np.abs(middle - np.asarray(ce.dtn("example4", 4))).max() < 1e-14


@pytest.mark.parametrize(
    ("name", "value"), [("modes", -1), ("modes", 0), ("modes", 2.5), ("digits", 0), ("digits", "single")]
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises(ce.CalderonError, match=name):
        ce.dtn("disk", **{name: value})


def test_a_root_that_sympy_fails_to_simplify_is_still_a_number():
    """sympy 1.14 raises a ValueError as it factors this number."""
    long = 38146972656250000000000000000000001
    with mpmath.workdps(60):
        assert abs(ce.dtn(f"disk(sqrt({long}))", 1, digits=30)[1, 1] * mpmath.sqrt(long) - 1) < 1e-29
