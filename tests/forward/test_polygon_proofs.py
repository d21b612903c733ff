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
from calderon_exact.forward.rational_fit.proof import descent, form, matrices, tails, taylor
from calderon_exact.forward.rational_fit.proof.collar import Collars
from calderon_exact.forward.rational_fit.proof.holomorphy import require_holomorphic
from calderon_exact.forward.rational_fit.proof.piecewise import BoundarySeries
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
    rows = complex_rows(BALLS, form.enclosed_form(found.fit, series_digits))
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


def test_p1_the_terms_that_a_panel_drops_are_covered_and_needed(truth, monkeypatch):
    shortened = descent.Descent._shortened

    def much_shortened(self, panel, series):
        self._digits, digits = 4, self._digits
        found = shortened(self, panel, series)
        self._digits = digits
        return found if keeps_tails else series._replace(coefficients=found.coefficients)

    monkeypatch.setattr(descent.Descent, "_shortened", much_shortened)
    for keeps_tails in (True, False):
        assert encloses(truth, fit_digits=8, series_digits=14) == keeps_tails


def cancelling_factors():
    """Their product is far smaller than its terms, so its rounding in doubles is far above its last place."""
    rng = np.random.default_rng(3)
    left = rng.normal(size=(4, 60)) + 1j * rng.normal(size=(4, 60))
    return left, np.linalg.svd(left)[2][4:9].conj().T


def test_balls_in_doubles_contain_those_of_arb():
    left, right = cancelling_factors()
    third = arb(1) / 3

    def result(kind):
        product = kind.exactly(left) * kind.of(matrices.IN_ARB.exactly(right) * third)
        return (product.real * third - product.imag + product.real).transpose().entries()

    pairs = list(zip(result(matrices.IN_DOUBLES), result(matrices.IN_ARB), strict=True))
    assert all(rough.contains(precise) and rough.rad() < 1e-12 for rough, precise in pairs)


def test_balls_in_doubles_need_their_bound_of_rounding(monkeypatch):
    left, right = cancelling_factors()
    monkeypatch.setattr(matrices, "_roundings", lambda count: 0)
    kinds = matrices.IN_DOUBLES, matrices.IN_ARB
    rough, precise = ((kind.exactly(left) * kind.exactly(right)).real for kind in kinds)
    assert not any(map(arb.contains, rough.entries(), precise.entries()))


def test_p1_in_doubles_agrees_with_p1_in_arb():
    fit = fit_on_square(3, 5).fit
    rough, precise = BoundarySeries(fit, 3, 5, matrices.IN_DOUBLES), BoundarySeries(fit, 3, 16)
    pairs = list(zip(*(series.residual.inner(series.flux).flat for series in (rough, precise))))
    assert all(wide.contains(narrow) and wide.rad() < 1e-4 for wide, narrow in pairs)


def test_a_pole_inside_the_domain_is_found():
    fit = fit_on_square(2, 3).fit
    fit.basis.pole_offset[0] *= -1
    with pytest.raises(ce.ConvergenceError, match="pole"):
        require_holomorphic(fit.sides, fit.basis)


CHAMFERED = "polygon(0, 2, 2 + 0.99i, 1.99 + i, i)"


@pytest.fixture(
    scope="module", params=["square", "lshape", "rectangle(8, 1)", "polygon(0, 3, 1 + i).exterior()", CHAMFERED]
)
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


def largest_condition_number(sides, across, depth):
    """Of the collar's Jacobian, from its singular values on a grid beside each side."""
    largest = 1
    for d in np.linspace(0, depth, 11):
        inner_boundary = sides.vertices + d * across
        in_s = (np.roll(inner_boundary, -1) - inner_boundary) / sides.length
        for x in np.linspace(0, 1, 11):
            in_d = (1 - x) * across + x * np.roll(across, -1)
            jacobians = np.array([[in_s.real, in_d.real], [in_s.imag, in_d.imag]]).T
            largest = max(largest, np.linalg.cond(jacobians).max())
    return largest


def test_p2_the_stretch_is_the_largest_condition_number(shape):
    sides = Sides(shape)
    for collar in Collars(sides).proved:
        largest = largest_condition_number(sides, collar.across, float(collar.depth))
        assert float(collar.stretch) == pytest.approx(largest, rel=1e-10)


def test_p2_a_short_side_leaves_the_collar_deep():
    assert Collars(Sides(unit(CHAMFERED))).proved[0].depth > 0.1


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
    assert not has_at_most(found.fit, SIGMA_3 * (1 + 1e-9), 3)


def test_p4_a_good_fit_proves_the_true_count():
    found = fit_on_square(24, 6)
    assert has_at_most(found.fit, SIGMA_3 * 1.2, 4)
