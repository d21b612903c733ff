"""The bounds (P1) to (P4): each covers the true error, and the result is wrong once it is taken away."""

import numpy as np
import pytest
from flint import arb
from helpers import quick, unit

import calderon_exact as ce
from calderon_exact.arithmetic.backends import BALLS
from calderon_exact.arithmetic.precision import precision
from calderon_exact.forward.rational_fit.entries import complex_rows, fit_modes
from calderon_exact.forward.rational_fit.geometry.sides import BITS, Sides
from calderon_exact.forward.rational_fit.proof import form, tails, taylor
from calderon_exact.forward.rational_fit.proof.collar import Collars
from calderon_exact.forward.rational_fit.proof.holomorphy import require_holomorphic
from calderon_exact.forward.rational_fit.proof.spectrum import has_at_most

TRUNCATION = tails.truncation


@pytest.fixture(autouse=True)
def working_precision():
    with precision(BITS):
        yield


@pytest.fixture(scope="module")
def truth():
    return ce.dtn(unit("square"), 2, digits=18)


def fit_on_square(modes, digits):
    sides = Sides(unit("square"))
    return fit_modes(sides, Collars(sides), modes, digits)


def encloses(truth, fit_digits, series_digits):
    found = fit_on_square(2, fit_digits)
    rows = complex_rows(BALLS, form.enclosed_form(found.fit, found.panels, series_digits))
    return all(rows[m - 1, n + 2].real.contains(arb(truth[m, n].real)) for m in (1, 2) for n in (-m, m))


def truncate_basis(monkeypatch, digits, factor_on_tails):
    def truncation(ratio, order, _):
        terms, tail, slope_tail = TRUNCATION(ratio, order, digits)
        return tails.Truncation(terms, tail * factor_on_tails, slope_tail * factor_on_tails)

    monkeypatch.setattr(tails, "truncation", truncation)


def truncate_modes(monkeypatch, digits, factor_on_tails):
    def exponential_tails(step, modes, _):
        terms, bounds = tails.exponential_tails(step, modes, digits)
        return terms, bounds.times(factor_on_tails)

    monkeypatch.setattr(taylor, "exponential_tails", exponential_tails)


def test_p1_the_shortest_series_still_enclose(truth):
    assert encloses(truth, fit_digits=8, series_digits=-2)


def test_p1_the_tails_of_the_basis_cover_its_truncation(truth, monkeypatch):
    truncate_modes(monkeypatch, 30, factor_on_tails=1)
    truncate_basis(monkeypatch, 3, factor_on_tails=1)
    assert encloses(truth, fit_digits=8, series_digits=12)


def test_p1_the_tails_of_the_basis_are_needed(truth, monkeypatch):
    truncate_modes(monkeypatch, 30, factor_on_tails=1)
    truncate_basis(monkeypatch, 3, factor_on_tails=0)
    assert not encloses(truth, fit_digits=8, series_digits=12)


def test_p1_the_tails_of_the_fourier_modes_cover_their_truncation(truth, monkeypatch):
    truncate_modes(monkeypatch, 2, factor_on_tails=1)
    assert encloses(truth, fit_digits=8, series_digits=14)


def test_p1_the_tails_of_the_fourier_modes_are_needed(truth, monkeypatch):
    truncate_modes(monkeypatch, 2, factor_on_tails=0)
    assert not encloses(truth, fit_digits=8, series_digits=14)


def test_a_pole_inside_the_domain_is_found():
    fit = fit_on_square(2, 3).fit
    fit.basis.pole_offset[0] *= -1
    with pytest.raises(ce.ConvergenceError, match="pole"):
        require_holomorphic(fit.sides, fit.basis)


@pytest.fixture(scope="module", params=["square", "lshape", "rectangle(8, 1)", "polygon(0, 3, 1 + i).exterior()"])
def shape(request):
    return unit(request.param)


def test_p2_the_collar_bounds_the_true_form(shape):
    diagonal = np.diagonal(quick(shape, 12))[12:].real
    for collar in Collars(Sides(shape)).proved:
        for k in range(1, 13):
            assert collar.energy(arb(1), arb(k * k)) > diagonal[k]


def test_p2_the_collar_bounds_the_true_inverse(shape):
    first = float(ce.steklov(shape, 2, digits="double")[1])
    assert Collars(Sides(shape)).inverse_beyond(0) > 1 / first


def test_p2_the_collar_bounds_the_stretched_cylinder(shape):
    for collar in Collars(Sides(shape)).proved:
        for k in range(1, 13):
            stretched_coth = float(collar.stretch) / np.tanh(k * float(collar.depth)) * (1 - 1e-12)
            assert collar.energy(arb(1), arb(k * k)) > k * stretched_coth
            assert collar.inverse_beyond(k - 1) > stretched_coth / k


def largest_condition_number(sides, depth):
    """Of the collar's Jacobian, from its singular values on a grid beside each side."""
    largest = 1
    for d in np.linspace(0, depth, 11):
        inner_boundary = sides.vertices + d * sides.bisectors
        in_s = (np.roll(inner_boundary, -1) - inner_boundary) / sides.length
        for x in np.linspace(0, 1, 11):
            in_d = (1 - x) * sides.bisectors + x * np.roll(sides.bisectors, -1)
            jacobians = np.array([[in_s.real, in_d.real], [in_s.imag, in_d.imag]]).T
            largest = max(largest, np.linalg.cond(jacobians).max())
    return largest


def test_p2_the_stretch_is_the_largest_condition_number(shape):
    sides = Sides(shape)
    for collar in Collars(sides).proved:
        assert float(collar.stretch) == pytest.approx(largest_condition_number(sides, float(collar.depth)), rel=1e-10)


def test_p3_the_second_order_term_covers_a_poor_fit(truth):
    assert encloses(truth, fit_digits=3, series_digits=15)


def test_p3_the_second_order_term_is_needed(truth, monkeypatch):
    monkeypatch.setattr(form, "residual_energies", lambda series, collars: np.full(4, arb(0)))
    assert not encloses(truth, fit_digits=3, series_digits=15)


# σ_3 is 2 on the unit square, so four eigenvalues lie at or below any level above this one at perimeter 2π.
SIGMA_3 = 2 * 4 / (2 * np.pi)


@pytest.mark.parametrize("digits", [1, 2, 6])
@pytest.mark.parametrize("modes", [3, 6, 12, 24])
def test_p4_the_count_is_never_too_low(modes, digits):
    found = fit_on_square(modes, digits)
    assert not has_at_most(found.fit, found.panels, SIGMA_3 * (1 + 1e-9), 3)


def test_p4_a_good_fit_proves_the_true_count():
    found = fit_on_square(24, 6)
    assert has_at_most(found.fit, found.panels, SIGMA_3 * 1.2, 4)
