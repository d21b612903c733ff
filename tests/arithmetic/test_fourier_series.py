"""Fourier series, what enclosures show of them, and Gauss rules, against closed forms."""

import mpmath
import numpy as np
import pytest
from flint import acb, arb

from calderon_exact.arithmetic import bandwidth, fourier, periodic
from calderon_exact.arithmetic.backends import BALLS, DOUBLES, doubles
from calderon_exact.arithmetic.convert import elementwise, to_mpmath
from calderon_exact.arithmetic.precision import precision
from calderon_exact.arithmetic.quadrature import gauss_error, gauss_rule, gauss_size, integral
from calderon_exact.errors import InputError

BOTH = pytest.mark.parametrize("ar", [DOUBLES, BALLS], ids=["doubles", "balls"])


@pytest.fixture(autouse=True)
def _at_128_bits():
    with precision(128):
        yield


def poisson_series(top):
    return 0.5 ** np.abs(fourier.wavenumbers(top))


def poisson_kernel(t):
    return 0.75 / (1.25 - np.cos(t))


@BOTH
@pytest.mark.parametrize("size", [5, 256])
def test_a_series_on_a_grid_of_any_size(ar, size):
    values = fourier.synthesize(ar, ar.array(poisson_series(60)), size)
    assert doubles(values) == pytest.approx(poisson_kernel(2 * np.pi * np.arange(size) / size), abs=1e-14)


@BOTH
@pytest.mark.parametrize(("top", "count"), [(60, 3), (60, 40), (600, 40)])
def test_each_route_to_values_at_any_angles(ar, top, count):
    angles = np.linspace(-1, 7, count)
    values = fourier.evaluate(ar, ar.array(poisson_series(top)), ar.real(ar.array(angles)))
    assert doubles(values) == pytest.approx(poisson_kernel(angles), abs=1e-11)


@BOTH
def test_the_interpolant_of_the_nyquist_mode_is_a_cosine(ar):
    assert doubles(fourier.interpolate(ar, ar.array([1, -1, 1, -1]))) == pytest.approx([0.5, 0, 0, 0, 0.5])


@BOTH
def test_the_antiderivative_undoes_the_derivative_but_for_the_mean(ar):
    series = ar.array([1, 2j, 3, 4, 5])
    assert doubles(fourier.antiderivative(ar, fourier.derivative(ar, series))) == pytest.approx([1, 2j, 0, 4, 5])


@BOTH
def test_real_modes_combine_to_complex_ones(ar):
    angles = np.array([0.3, 2.0])
    rows = fourier.from_real_modes(ar, fourier.real_modes(ar, ar.array(angles), 3))
    assert doubles(rows) == pytest.approx(np.exp(1j * np.outer(np.arange(-3, 4), angles)))


def test_the_peak_of_a_shifted_series():
    assert fourier.best_shift(fourier.shifted(DOUBLES, poisson_series(20), -2.5)) == pytest.approx(2.5, abs=1e-12)


def test_the_envelope_of_a_cosine_is_its_amplitude():
    assert fourier.envelope(np.array([1.5, 0, 7, 0, 1.5]), 2, 16) == pytest.approx(np.full(16, 3))


def test_the_highest_mode_of_a_geometric_series_is_safe_and_sharp():
    needed = 20 / np.log10(2)
    assert needed <= bandwidth.highest_mode(lambda t: 3 / (5 - 4 * t.cos()), 0, 20, 1000) <= 2 * needed


def test_a_tiny_fast_ripple_does_not_hide():
    assert bandwidth.highest_mode(lambda t: t.cos() + (700 * t).cos() / 10**15, 0, 20, 10000) >= 700


def kink(t):
    return ((t - 1).sin() ** 2).sqrt(analytic=True)


def test_no_strip_holds_a_kink():
    assert bandwidth.highest_mode(kink, 0, 20, 1000) is None


def test_the_kinks_are_found():
    singularities = np.array(bandwidth.find_detail(kink, 0, 0.01).singularities)
    assert set(singularities.round(9)) == {1, round(1 + np.pi, 9)}


def test_the_enclosure_of_a_series_contains_its_continuation():
    enclosure = bandwidth.real_series_enclosure(BALLS.array([0.5j, 0, 0, 2, 0, 0, -0.5j]))  # 2 + sin 3t
    assert enclosure(acb(arb(1, 0.1), arb(0, 0.2))).contains(2 + (3 * acb(1.1, 0.2)).sin())


def series_of(function, enclosure):
    return periodic.periodic_series(lambda t, _: elementwise(function, t), enclosure, periodic.Goal(100), "f")


def test_the_series_of_an_exponential_is_bessels():
    def function(t):
        return t.cos().exp()

    series = series_of(function, function).series
    assert abs(to_mpmath(series[fourier.degree(series) + 7]) - mpmath.besseli(7, 1)) < 2.0**-100


def test_a_function_that_is_not_periodic_is_uncertain():
    assert series_of(lambda t: t, None).uncertainty > 1e-6


def test_a_pole_is_refused_with_its_place():
    with pytest.raises(InputError, match="singular at t = 0.0000"):
        series_of(lambda t: 1 / t.sin(), None)


def test_the_error_of_a_gauss_rule_is_within_its_bound():
    ratio = arb(2)
    count = gauss_size(ratio, arb("1e-20"))
    nodes, weights = gauss_rule(count)
    error = (weights / (3 - nodes)).sum() - arb(2).log()  # 1/(3 − x) is at most 1 in |x| ≤ 2
    assert abs(error) < 2 * gauss_error(ratio, count) < 2e-20


def test_the_rule_for_a_sum_is_exact_for_polynomials():
    nodes, weights = gauss_rule(6, points=50)
    midpoints = [arb(2 * j - 49) / 50 for j in range(50)]
    difference = (weights * nodes**10).sum() - sum(x**10 for x in midpoints) / 25
    assert difference.contains(0)
    assert difference.rad() < 1e-33


def test_an_error_in_an_integrand_ends_the_integral():
    def integrand(x, analytic):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        integral(integrand, arb(1), arb("1e-20"))
