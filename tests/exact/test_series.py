"""Series about the disk, against the numerical methods at small parameters."""

import warnings

import mpmath
import pytest
import sympy
from exact_helpers import BESSEL, COMPLEX_BESSEL, distance, numerical_entries, values
from helpers import gap
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import I, Rational

import calderon_exact as ce
from calderon_exact.errors import InputError

e, a, b = sympy.symbols("eps a b", real=True)
z, eps, c = sympy.symbols("z eps c")  # nothing is declared of these


def assert_order(formulas, numbers, family, order):
    """The remainder falls by at least 0.6·10^(order + 1) when eps falls tenfold."""
    big, small = (
        distance([x.subs(e, step) for x in formulas], numbers(family.replace("eps", f"({step})")))
        for step in (Rational(1, 1000), Rational(1, 10000))
    )
    assert small < 1e-28 or big / small > 0.6 * 10 ** (order + 1), (big, small)


small_numbers = st.sampled_from(["1", "-1/2", "2/3", "0", "sqrt(2)"])


families = st.one_of(
    st.builds("polar(1 + eps*(cos({}t) + {}*sin({}t)))".format, st.integers(1, 4), small_numbers, st.integers(1, 3)),
    st.builds("z + eps*(1 + {}*i)*z^{} + eps^2*z^2".format, small_numbers, st.integers(2, 5)),
    st.builds("ellipse(exp({}*eps), 1/(1 + eps))".format, small_numbers),
    st.builds("(2 + i)*z/(1 - eps*z^{}) + {}*sin(eps)/z".format, st.integers(1, 3), small_numbers),
)


@settings(max_examples=10)
@given(families)
def test_matrix_series_have_the_right_remainder(family):
    assert_order(list(ce.exact.series(family, e, 3, 2)), lambda text: numerical_entries(text, 2), family, 3)


@pytest.mark.parametrize(
    ("family", "order", "modes"),
    [
        (lambda x: ce.PolynomialMap(z + x * (z + z**2 / 2 + I * z**3 / 3 + z**4 / 5)), 10, 6),
        (lambda x: ce.Ellipse(1 + x, 1 - x), 5, 3),
        (lambda x: ce.Ellipse(2, 2 + x), 3, 2),
        (lambda x: ce.PolynomialMap((1 + I) * z + x * sympy.sqrt(2) * z**2 + x**2 * sympy.pi * z**3), 4, 2),
    ],
)
def test_a_series_has_an_error_of_the_next_order(family, order, modes):
    series = ce.exact.series(family(eps), eps, order=order, modes=modes)
    errors = [
        gap(values(series.subs(eps, x), 70), ce.dtn(family(x).normalized(), modes, digits=70))
        for x in (Rational(1, 10**4), Rational(1, 2 * 10**4))
    ]
    assert float(mpmath.log(errors[0] / errors[1], 2)) == pytest.approx(order + 1, abs=0.02)


def test_symbolic_and_numeric_series_agree():
    symbolic = ce.exact.series(ce.PolynomialMap(z + eps * (c * z**2 + z**3)), eps, 4, 2)
    numeric = ce.exact.series(ce.PolynomialMap(z + eps * ((1 + 2 * I) * z**2 + z**3)), eps, 4, 2)
    assert symbolic.subs(c, 1 + 2 * I).expand() == numeric


@settings(max_examples=8)
@given(families)
def test_eigenvalue_series_have_the_right_remainder(family):
    formulas = ce.exact.steklov_series(family, e, order=4, count=7)
    assert_order(formulas, lambda text: list(ce.steklov(ce.domain(text).normalized(), 7, digits=30)), family, 4)


def test_the_kth_pair_of_an_ellipse_splits_at_order_k():
    sigma = ce.exact.steklov_series("ellipse(1 + eps, 1/(1 + eps))", order=6, count=11)
    gaps = [sympy.Poly(high - low, e).terms()[-1] for low, high in zip(sigma[1::2], sigma[2::2])]
    assert [power for (power,), _ in gaps] == [1, 2, 3, 4, 5]
    assert all(size > 0 for _, size in gaps)


def test_threefold_symmetry_splits_only_the_third_pair():
    sigma = ce.exact.steklov_series("polar(1 + eps cos(3t))", order=4, count=7)
    assert [low == high for low, high in zip(sigma[1::2], sigma[2::2])] == [True, True, False]


def test_eigenvalue_series_keep_other_symbols():
    general = ce.exact.steklov_series(ce.domain("z + eps a z^3", symbols="a"), order=3, count=5)
    special = ce.exact.steklov_series("z - 2eps z^3", order=3, count=5)
    assert [sympy.expand(x.subs(a, -2)) for x in general] == special


def test_two_parameters_are_truncated_by_total_degree():
    both = ce.exact.series("polar(1 + a cos(2t) + b sin(3t))", (a, b), 3, 2)
    line = ce.exact.series("polar(1 + eps cos(2t) - 2eps sin(3t))", e, 3, 2)
    assert both.subs({a: e, b: -2 * e}).expand() == line.expand()


@pytest.mark.parametrize(
    "family",
    [
        "disk.with_inclusion(disk(1/2).moved(eps), 3)",
        "disk(2).moved(1, angle=1).with_inclusion(disk(1 + eps).moved(1 + (1 + 2i)*eps), inf)",
        "ellipse(1 + eps, 1).exterior()",
    ],
)
def test_series_of_bodies_have_the_right_remainder(family):
    assert_order(list(ce.exact.series(family, e, 4, 2)), lambda text: numerical_entries(text, 2), family, 4)


def test_the_offset_series_takes_symbols():
    r, k = sympy.symbols("r k", positive=True)
    general = ce.exact.series(ce.Disk().with_inclusion(ce.Disk(r).moved(e), k), e, 3, 2)
    special = ce.exact.series("disk.with_inclusion(disk(1/2).moved(eps), 3)", e, 3, 2)
    assert general.subs({r: Rational(1, 2), k: 3}) == special


@pytest.mark.parametrize("family", [BESSEL, "z + eps z^2", "ellipse(1 + eps, 1 - eps)", "z + i eps z^2 - eps^2 z^3/3"])
def test_our_matrices_expand_to_the_familys_series(family):
    assert ce.exact.series(ce.exact.dtn(ce.domain(family).normalized(), 2), e, 5) == ce.exact.series(family, e, 5, 2)


def test_a_complex_bessel_form_expands_in_two_parameters():
    matrix = ce.exact.dtn(ce.domain(COMPLEX_BESSEL, symbols="a b").normalized(), 2)
    assert ce.exact.series(matrix, "a, b", 3) == ce.exact.series(COMPLEX_BESSEL, "a, b", 3, 2)


def test_the_entry_that_sympy_expands_wrongly():
    entry = ce.exact.dtn(ce.domain(BESSEL).normalized(), 2)[4, 3]
    assert ce.exact.series(entry, e, 5).coeff(e, 5) == Rational(-4, 3)


CONFORMAL_FAMILIES = ["z + eps z^2", "z + eps z^2 + eps z^3", "ellipse(1 + eps, 1)"]


@pytest.mark.parametrize("family", CONFORMAL_FAMILIES)
def test_conformal_matrices_expand(family):
    def numbers(text):
        return [mpmath.mpmathify(x.evalf(40)) if x != 0 else 0 for x in ce.exact.dtn(text, 1, basis="conformal")]

    matrix = ce.exact.dtn(family, 1, basis="conformal")
    with mpmath.workdps(50):
        assert_order(list(ce.exact.series(matrix, e, 3)), numbers, family, 3)


@pytest.mark.parametrize("family", CONFORMAL_FAMILIES)
def test_elliptic_forms_have_the_same_series(family):
    matrix = ce.exact.dtn(family, 1, basis="conformal")
    assert ce.exact.series(ce.exact.to_elliptic(matrix), e, 3) == ce.exact.series(matrix, e, 3)


def test_an_imaginary_parameter_is_not_taken_for_real():
    y = sympy.Symbol("y", imaginary=True)
    found = ce.exact.series(ce.domain("z + y z^3", symbols=[y]), y, 4, 2)
    assert found.subs(y, I * e).expand() == ce.exact.series("z + i eps z^3", e, 4, 2).expand()


@pytest.mark.parametrize("text", ["z + z^2/4 + eps z^3", "z + z^2/eps", "kite"])
def test_a_series_needs_a_disk_at_zero(text):
    with pytest.raises(ce.CalderonError):
        ce.exact.series(text, "eps")


@pytest.mark.parametrize(
    ("family", "words"),
    [
        ("z + abs(eps) z^2", "no power series"),
        ("z + sqrt(eps) z^2", "no power series"),
        ("z + z^2/4 + eps z^3", "must be a disk"),
        ("polar(1 + eps exp(cos(t)))", "no trigonometric polynomial"),
        ("disk.with_inclusion(disk(1/4).moved(1/4 + eps), 2)", "must be central"),
        ("square", "needs a family"),
    ],
)
def test_families_without_a_series_are_refused(family, words):
    with pytest.raises(InputError, match=words):
        ce.exact.series(family)


class TestTheShapeFromItsSeries:
    @staticmethod
    def family(x):
        return ce.PolynomialMap(z + x * (z**2 + I * z**3 / 2))

    @pytest.fixture(scope="class")
    @classmethod
    def gamma(cls):
        return ce.exact.shape_series(ce.exact.series(cls.family(eps), eps, 3, 7), eps)

    def test_it_has_an_error_of_the_next_order(self, gamma):
        small = Rational(1, 10**6)
        truth = ce.coefficients(self.family(small).normalized(), 7, digits=40)
        assert 1e-27 < gap([gamma[n].subs(eps, small).evalf(40) for n in range(-7, 8)], truth) < 1e-22

    def test_it_solves_the_real_constraints_to_first_order(self, gamma):
        system = ce.exact.constraints(hilbert=ce.exact.series(self.family(eps), eps, 1, 3), eps=eps, real=True)
        parts = [part(gamma[n].subs(eps, a)) for n in (2, 3) for part in (sympy.re, sympy.im)]
        point = dict(zip(system.unknowns, [gamma[1], *parts]))
        for equation in system:
            residual = equation.subs(point).subs(eps, a)
            assert sympy.expand(residual + sympy.O(a**2)).removeO() == 0


@pytest.mark.parametrize(
    "family", ["z + eps z^3", "z + eps z^2", "z + eps z^9", "z + eps z^3 + eps^2 z^7", "ellipse(1 + eps, 1)"]
)
@pytest.mark.parametrize("modes", [1, 2, 3, 5])
def test_a_shape_series_holds_only_true_terms(family, modes):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = ce.exact.shape_series(ce.exact.series(family, e, 4, modes))
    order = int(str(caught[0].message).split("order ")[1].split()[0]) if caught else 4

    def numbers(text):
        gamma = ce.coefficients(ce.domain(text).normalized(), modes, digits=30)
        return [gamma[n] for n in found]

    assert order >= 1
    assert_order(list(found.values()), numbers, family, order)


def test_a_shape_series_refuses_an_order_that_it_cannot_give():
    with pytest.raises(InputError, match="through order 2 only"):
        ce.exact.shape_series(ce.exact.series("z + eps z^3"), order=4)


def test_more_modes_give_a_shape_series_its_higher_orders():
    gamma = ce.exact.shape_series(ce.exact.series("z + eps z^3", order=4, modes=9))
    assert gamma[1].coeff(e, 4) == Rational(-243, 64)
