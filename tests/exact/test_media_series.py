"""Series for the disk with a conductivity or a metric, by the order of their remainders."""

import numpy as np
import pytest
import sympy

import calderon_exact as ce
from calderon_exact.errors import InputError, LimitError

eps = sympy.Symbol("eps", real=True)
FAMILIES = [
    "disk.with_conductivity([[1 + eps x, eps x*y + eps/2], [eps x*y + eps/2, 1/(1 + eps y)]])",
    "disk(2).moved(i/2, angle=pi/2).with_metric([[1 + eps x, eps x*y], [eps x*y, exp(eps y^2/3)]])",
]


def remainder_order(formulas, compute, text):
    def remainder(value):
        numbers = np.array(sympy.Matrix(formulas).subs(eps, sympy.Rational(value)).evalf(), dtype=complex)
        truth = compute(ce.domain(text.replace("eps", f"({value})")).normalized())
        return np.abs(numbers.ravel() - np.ravel(truth)).max()

    return np.log2(remainder("1/100") / remainder("1/200"))


def test_the_first_order_is_calderons_linearisation():
    """δλ_mn = (1/2π) ∫ δσ ∇conj(u_m)·∇u_n, which for u_n = z^n is (mn/π) ∫ δσ conj(z)^(m−1) z^(n−1)."""
    matrix = ce.exact.series("disk.with_conductivity(1 + eps x^2)", order=1, modes=3).diff(eps)
    assert (matrix[4, 4], matrix[6, 4], matrix[4, 2]) == (sympy.Rational(1, 4), sympy.Rational(1, 4), 0)


@pytest.mark.parametrize("text", FAMILIES)
def test_the_matrix_is_right_to_its_order(text):
    matrix = ce.exact.series(text, order=3, modes=2)
    assert remainder_order(matrix, lambda shape: np.asarray(ce.dtn(shape, 2)), text) == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize("text", FAMILIES)
def test_the_eigenvalues_are_right_to_their_order(text):
    values = ce.exact.steklov_series(text, order=3, count=5)
    assert remainder_order(values, lambda shape: np.asarray(ce.steklov(shape, 5)), text) == pytest.approx(4, abs=0.1)


def test_a_conformal_metric_has_the_series_of_its_map():
    surface = "disk.with_metric((1 + 2eps x)^2 + 4eps^2 y^2)"  # |Φ′|²
    assert ce.exact.series(surface, order=5, modes=2) == ce.exact.series("z + eps z^2", order=5, modes=2)


def test_a_surface_of_revolution_has_the_eigenvalues_of_the_disk():
    assert ce.exact.steklov_series("disk.with_height(eps(x^2 + y^2))", count=5) == [0, 1, 1, 2, 2]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("disk.with_conductivity(2 + eps x)", "must be the identity"),
        ("disk.with_conductivity(1 + eps sin(x))", "polynomial in x and y"),
        ("disk.with_conductivity(1 + i eps x)", "must be real"),
        ("ellipse(2, 1).with_conductivity(1 + eps x)", "on a fixed disk"),
        ("disk(1 + eps).with_conductivity(1 + eps x)", "on a fixed disk"),
    ],
)
def test_what_has_no_series_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        ce.exact.series(text, order=2, modes=1)


def test_too_much_work_is_refused():
    with pytest.raises(LimitError, match="lower the order"):
        ce.exact.series("disk.with_metric([[1 + eps x^6, 0], [0, 1]])", order=40, modes=20)
