import json
from dataclasses import replace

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
from calderon_exact.forward.fourier_sum.bounds import MatrixBounds, choose_plan
from calderon_exact.forward.fourier_sum.entries import enclose

REFERENCES = json.loads((DATA / "references.json").read_text())["domains"]


@pytest.mark.parametrize("text", REFERENCES)
def test_reference_values_to_50_decimals(text):
    matrix = ce.dtn(unit(text), 4, digits=50)
    assert matrix.grade == "certified" and matrix.error <= 1e-50
    with mpmath.workdps(70):
        for m in range(1, 5):
            for n in range(-m, m + 1):
                assert abs(matrix[m, n] - mpmath.mpc(*REFERENCES[text].get(f"{m},{n}", (0, 0)))) < 1e-50


@given(DOMAINS, st.integers(1, 6), st.integers(1, 12))
def test_a_rough_enclosure_contains_the_precise_value(shape, modes, digits):
    rough, precise = ce.dtn(shape, modes, digits=digits), ce.dtn(shape, modes, digits=40)
    assert gap(rough, precise) + precise.error <= rough.error or rough.error == 0
    assert rough.error * rough.perimeter / (2 * mpmath.pi) <= 10.0**-digits
    double = ce.dtn(shape, modes, digits="double")
    assert gap(double, precise) <= double.error < 1e-11 and double.grade == "estimated"
    assert gap(rough.hilbert(), precise.hilbert()) <= rough.hilbert().error + precise.hilbert().error


@pytest.mark.parametrize("text", ["example4", "example2", "ellipse(8, 1)"])
@pytest.mark.parametrize("source", ["arclength", "aliasing", "tail"])
def test_each_bound_is_needed_and_holds_on_a_far_too_coarse_grid(text, source, monkeypatch):
    shape = unit(text)
    truth = ce.dtn(shape, 3, digits=40)
    with precision(64):
        plan = choose_plan(shape, 3, 30)
    coarse = replace(
        plan,
        **{
            "arclength": {"speed_grid": plan.speed_grid // 16 * 2},
            "tail": {"terms": 6},
            "aliasing": {"grid": 32, "terms": 15 * shape.speed.fold},
        }[source],
    )
    if source == "aliasing":  # the tail is cut too, so it is the same sum on a fine grid that shows the aliasing
        truth = enclose(AlgebraicBoundary.of(shape), 3, 30, replace(coarse, grid=plan.grid))
        monkeypatch.setattr(MatrixBounds, "tail", lambda *_: 0)
    result = enclose(AlgebraicBoundary.of(shape), 3, 30, coarse)
    assert 1e-25 < gap(result, truth) <= result.error
    monkeypatch.setattr(MatrixBounds, source, lambda *_: 0)
    if source == "arclength":  # the mean speed comes from the same grid
        monkeypatch.setattr(MatrixBounds, "mean_error", lambda *_: 0)
    assert gap(result, truth) > enclose(AlgebraicBoundary.of(shape), 3, 30, coarse).error


def ellipse_and_plan(**changes):
    shape = ce.Ellipse(3, 2)
    with precision(64):
        return shape, replace(choose_plan(shape, 3, 30), **changes)


def test_the_perimeter_from_a_coarse_grid_is_enclosed():
    shape, plan = ellipse_and_plan(speed_grid=8)
    result = enclose(AlgebraicBoundary.of(shape), 3, 30, plan)
    with mpmath.workdps(40):
        assert 1e-12 < abs(12 * mpmath.ellipe(mpmath.mpf(5) / 9) / result.perimeter - 1) <= result.size_error()


def test_the_arc_length_bound_holds_and_covers_its_worst_case(monkeypatch):
    """A real error in s(t) is too mild to need (B3), so one of nearly the size that (B2) allows is planted."""
    shape, plan = ellipse_and_plan(speed_grid=32)
    truth, honest, computed = ce.dtn(shape, 3, digits=40), summation.lag_series, []
    with precision(64):
        allowed = MatrixBounds(shape, 3, plan.width).arclength_error(plan.speed_grid).mid()

    def spoiled(*arguments):
        lag = honest(*arguments)
        computed.extend(lag)
        lag[len(lag) // 2 + np.array([-1, 1])] += [allowed / 4 * acb(0, sign) for sign in (1, -1)]  # δ/2 · sin 2t
        return lag

    monkeypatch.setattr(summation, "lag_series", spoiled)
    result = enclose(AlgebraicBoundary.of(shape), 3, 30, plan)
    assert float(allowed) / 100 < gap(result, truth) <= result.error
    with precision(150):
        m, t = -mpmath.mpf(5) / 4, mpmath.mpf("0.3")
        lag = sum(mpmath.mpc(c) * mpmath.expj(2 * k * t) for k, c in enumerate(computed, -(len(computed) // 2)))
        assert 1e-20 < abs(t + lag - mpmath.pi / 2 * mpmath.ellipe(t, m) / mpmath.ellipe(m)) < float(allowed) / 2


def test_rounding_is_part_of_the_error():
    shape, plan = ellipse_and_plan(bits=40)
    result = enclose(AlgebraicBoundary.of(shape), 3, 30, plan)
    assert 1e-20 < gap(result, ce.dtn(shape, 3, digits=40)) <= result.error


@given(DOMAINS, st.integers(2, 30), st.integers(2, 40), st.integers(1, 5))
def test_any_plan_contains_the_truth(shape, speed_grid, grid, modes):
    with precision(64):
        plan = choose_plan(shape, modes, 20)
    coarse = replace(
        plan, speed_grid=2 * speed_grid + plan.speed_grid // 16 * 2, grid=2 * grid, terms=grid * shape.speed.fold - 1
    )
    result, truth = enclose(AlgebraicBoundary.of(shape), modes, 20, coarse), ce.dtn(shape, modes, digits=50)
    assert gap(result, truth) <= result.error + truth.error


@given(DOMAINS)
def test_symmetries_and_positivity(shape):
    matrix, n = quick(shape.normalized(), 8), np.arange(-8, 9)
    assert not matrix[8].any() and (matrix == matrix.conj().T).all() and (matrix == matrix[::-1, ::-1].conj()).all()
    assert min(np.linalg.eigvalsh(matrix + sign * np.diag(n))[0] for sign in (1, -1)) > -1e-13
    other = quick(ce.Curve(sum(c * sympy.Symbol("z") ** k for k, c in shape.laurent().items())).normalized(), 8)
    assert np.abs(matrix - other).max() < 1e-11


@given(
    ce.strategies.polynomial_maps(),
    st.sampled_from([1, -1j, "(3 + 4i)/5", "exp(i)"]),
    st.sampled_from(["1e-7", "pi", "1e7"]),
)
def test_shifts_rotations_and_scaling(shape, turn, size):
    factor = ce.domain(f"({turn})*{size}*z").given[1]
    moved = ce.PolynomialMap([5 - 2 * sympy.I, *(factor * c for c in shape.given[1:])])
    first, second = ce.dtn(shape, 3, digits=20), ce.dtn(moved, 3, digits=20)
    with mpmath.workdps(50):
        assert gap(entries(first), entries(second) * mpmath.mpf(abs(factor).evalf(50))) < 2e-20
    assert gap(first.hilbert(), second.hilbert()) < 2e-20


@given(DOMAINS, ce.strategies.mean_zero_functions(modes=3))
def test_h_squared_is_the_identity_up_to_the_cut(shape, f):
    h, outer = np.asarray(ce.dtn(shape, 160, digits="double").hilbert()), np.abs(np.arange(-160, 161)) > 80
    image = h @ np.pad(f, 157)
    assert np.abs(h[157:164] @ image - f).max() < (np.abs(h[157:164, outer]) @ np.abs(image[outer])).max() + 1e-12


def test_a_thin_ellipse():
    """Against the double path, and against the limit of a thin domain."""
    shape = unit("ellipse(1000, 1)")
    matrix, double = ce.dtn(shape, 10), ce.dtn(shape, 10, digits="double")
    assert matrix.error < 1e-30 and gap(matrix, double) < double.error
    # Across a thin ellipse u is linear, so the odd function sin s has the energy ∫ 2u²/half-width dx.
    limit = (
        mpmath.quad(lambda x: mpmath.cos(mpmath.pi * x / 2) ** 2 / mpmath.sqrt(1 - x**2), [-1, 0, 1]) * 2000 / mpmath.pi
    )
    assert (matrix[1, 1] - matrix[1, -1]) / limit == pytest.approx(1, abs=1e-4)


def test_a_thousand_digits():
    matrix, upright = (ce.dtn(shape, 1, digits=1000) for shape in (ce.Ellipse(10, 1), ce.Ellipse(1, 10)))
    assert matrix.error < mpmath.mpf(10) ** -1000
    with mpmath.workdps(1010):  # starting a quarter turn later multiplies λ_mn by i^(m−n)
        assert abs(matrix[1, 1] - upright[1, 1]) + abs(matrix[1, -1] + upright[1, -1]) < mpmath.mpf(10) ** -1000


def test_near_a_cusp():
    """z ↦ −z moves the starting point to the far side, half a perimeter on, and uses other grid points."""
    first, second = (ce.dtn(f"z {sign} 0.499z^2", 2) for sign in "+-")
    with mpmath.workdps(40):
        assert first.error < 1e-30 and gap(first, entries(second) * (-1) ** np.add.outer(range(5), range(5))) < 2e-30


def test_hundreds_of_modes_in_doubles():
    assert np.abs(quick("example4", 400)[396:405, 396:405] - np.asarray(ce.dtn("example4", 4))).max() < 1e-14


@pytest.mark.parametrize("options", [{"modes": -1}, {"modes": 0}, {"modes": 2.5}, {"digits": 0}, {"digits": "single"}])
def test_bad_arguments(options):
    with pytest.raises(ce.CalderonError, match=next(iter(options))):
        ce.dtn("disk", **options)
