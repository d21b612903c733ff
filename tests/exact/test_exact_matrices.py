"""Exact matrices in each basis, against the numerical methods."""

import functools
import math
import pickle

import mpmath
import numpy as np
import pytest
import sympy
from exact_helpers import COMPLEX_BESSEL, distance, from_slope, values
from flint import arb
from helpers import gap, unit
from sympy import I, Rational

import calderon_exact as ce
from calderon_exact.arithmetic import fourier
from calderon_exact.arithmetic.precision import precision
from calderon_exact.exact.closed_forms.ellipse import ellipse_coefficient

z, a = sympy.symbols("z a")
eps = sympy.Symbol("eps", real=True)
NAMED = ["example4", "example2", "ellipse(2, 3)", "z + 0.1i z^3"]


@pytest.mark.parametrize(
    ("size", "p"), [(Rational(1, 3), 1), (-Rational(1, 2), 2), (I / 3, 2), (sympy.sqrt(2) / 5 + I / 7, 3)]
)
def test_bessel_forms_at_any_scale_and_rotation(size, p):
    shape = from_slope((2 + I) * (1 + size * z**p) ** 2, multisheet=True)
    matrix = ce.exact.dtn(shape, 4)
    assert matrix.has(sympy.besselj)
    assert gap(values(matrix), ce.dtn(shape, 4, digits=55)) < 1e-50


def test_a_symbolic_closed_form_takes_numbers():
    size = Rational(1, 4) - I / 5
    matrix = ce.exact.dtn(from_slope((1 + a * z) ** 2), 2).subs(a, size)
    assert gap(values(matrix), ce.dtn(from_slope((1 + size * z) ** 2), 2, digits=55)) < 1e-50


def test_a_complex_bessel_form_holds_at_the_disk():
    matrix = ce.exact.dtn(ce.domain(COMPLEX_BESSEL, symbols="a b").normalized(), 2)
    assert matrix.subs(dict.fromkeys(matrix.free_symbols, 0)) == sympy.diag(2, 1, 0, 1, 2)


@pytest.mark.parametrize("text", NAMED)
def test_named_entries_evaluate(text):
    assert gap(values(ce.exact.dtn(text, 2)), ce.dtn(text, 2, digits=55)) < 1e-50


@pytest.mark.parametrize("text", NAMED)
def test_named_entries_can_be_pickled(text):
    matrix = ce.exact.dtn(text, 2)
    assert pickle.loads(pickle.dumps(matrix)) == matrix


@pytest.mark.parametrize("text", ["example2", "ellipse(2, 3)", "z + 0.1i z^3"])
def test_rotational_symmetry_makes_entries_zero(text):
    assert ce.exact.dtn(text, 2)[4, 3] == 0


@pytest.mark.parametrize("text", NAMED)
def test_named_entries_print_by_name(text):
    entry = ce.exact.dtn(text, 2)[3, 1]
    assert "lambda_{1,-1}" in sympy.latex(entry)
    assert "dtn_entry" in sympy.pretty(entry)


def test_a_tiny_entry_has_all_its_digits():
    """Against the series, whose next term is smaller by ε²."""
    small = Rational(1, 10**20)
    entry = ce.exact.dtn(ce.Ellipse(1 + small, 1 - small).normalized(), 3)[6, 0]
    expected = ce.exact.series("ellipse(1 + eps, 1 - eps)", "eps", 3, 3)[6, 0].subs(
        sympy.Symbol("eps", real=True), small
    )
    assert abs(entry.evalf(30) / expected - 1) < 1e-29


class TestNamedEntryWithASymbol:
    entry = ce.exact.dtn(ce.Ellipse(a, 2).normalized(), 1)[2, 0]

    def test_it_waits_for_a_number(self):
        assert self.entry.free_symbols == {a}
        assert self.entry.evalf() == self.entry

    def test_it_has_a_definition(self):
        assert self.entry.definition().has(sympy.Sum, sympy.Integral)

    def test_it_vanishes_at_the_disk(self):
        assert self.entry.subs(a, 2) == 0

    def test_it_takes_a_number(self):
        assert abs(self.entry.subs(a, 3).evalf(30) + sympy.Float("0.310287828531100348501306360361", 30)) < 1e-29


class TestCalculusOnANamedEntry:
    entry = ce.exact.dtn(unit("z + eps z^2"), 1)[2, 0]

    @pytest.fixture
    def at_one_fifth(self):
        return ce.dtn(unit("z + z^2/5"), 1)[1, -1].real

    def test_its_slope_away_from_the_disk(self):
        assert abs(self.entry.diff(eps).subs(eps, Rational(1, 5)).evalf(10) - 0.370467) < 1e-6

    @pytest.mark.parametrize("order", [1, 2])
    def test_its_derivatives_near_the_disk(self, long_series, order):
        step = Rational(1, 100)
        expected = long_series.diff(eps, order).subs(eps, step)
        assert abs(self.entry.diff(eps, order).subs(eps, step).evalf(25) - expected) < 1e-20

    @pytest.mark.parametrize("order", [1, 2])
    def test_its_derivatives_at_the_disk_are_exact(self, long_series, order):
        assert self.entry.diff(eps, order).subs(eps, 0) == long_series.diff(eps, order).subs(eps, 0)

    def test_sympys_series(self):
        assert self.entry.series(eps, 0, 5).removeO() == ce.exact.series("z + eps z^2", eps, 4, 1)[2, 0]

    def test_sympys_series_with_the_perimeter(self):
        own_size = ce.exact.dtn("z + eps z^2", 1)[2, 2]
        assert sympy.expand(own_size.series(eps, 0, 5).removeO()) == ce.exact.series(own_size, eps, 4)

    def test_expand(self):
        assert sympy.expand((self.entry + 1) ** 2) == self.entry**2 + 2 * self.entry + 1

    def test_simplify(self):
        own_size = ce.exact.dtn("z + eps z^2", 1)[2, 2]
        assert sympy.simplify(own_size - sympy.expand(own_size)) == 0

    def test_lambdify_on_arrays(self, at_one_fifth):
        assert abs(sympy.lambdify(eps, self.entry)(np.array([0.2, 0]))[0] - float(at_one_fifth)) < 1e-15

    def test_lambdify_on_floats(self, at_one_fifth):
        assert abs(sympy.lambdify(eps, self.entry, "math")(0.2) - float(at_one_fifth)) < 1e-15

    def test_nsolve(self, at_one_fifth):
        root = sympy.nsolve(self.entry - sympy.Float(at_one_fifth, 30), eps, 0.18, prec=25)
        assert abs(root - Rational(1, 5)) < 1e-22


@pytest.fixture(scope="module")
def long_series():
    return ce.exact.series("z + eps z^2", eps, 16, 1)[2, 0]


def test_the_definition_of_a_diagonal_entry_prints():
    entry = ce.exact.dtn(unit("example4"), 1)[2, 2]
    assert str(entry.definition()).startswith("1 + Sum(")


def test_a_definition_has_the_entrys_value():
    """The first terms of the defining sum, with each integral done by the trapezoid rule."""
    entry = ce.exact.dtn(unit("z + 0.1z^2 + 0.02i z^3"), 1)[2, 0]
    (total,) = entry.definition().atoms(sympy.Sum)
    grid = 2 * np.pi * np.arange(64) / 64

    def number(expression, values):
        if isinstance(expression, sympy.Integral):
            ((x, _, high),) = expression.limits
            top = number(high, values).real
            nodes, weights = np.polynomial.legendre.leggauss(24)
            if high == 2 * sympy.pi:
                return 2 * np.pi * np.mean(number(expression.function, values | {x: grid}))
            return top / 2 * (number(expression.function, values | {x: np.outer(top, nodes + 1) / 2}) @ weights)
        if expression.is_Atom:
            return values[expression] if expression.is_Symbol else complex(expression)
        parts = [number(part, values) for part in expression.args]
        rule = {
            sympy.Add: sum,
            sympy.Pow: lambda p: p[0] ** p[1],
            sympy.exp: lambda p: np.exp(p[0]),
            sympy.Abs: lambda p: abs(p[0]),
        }
        return rule[expression.func](parts) if expression.func in rule else math.prod(parts)

    assert abs(sum(number(total.function, {total.variables[0]: k}) for k in range(1, 12)) - complex(entry)) < 1e-10


CONFORMAL = [
    (ce.domain("example2"), sympy.hyper),
    (unit("example3"), sympy.hyper),
    (ce.domain("z + 0.1i z^3"), sympy.hyper),
    (from_slope((1 + z / 3 + I * z**2 / 4) ** 2), sympy.Rational),
    (ce.domain("z + z^2/9 + i z^4/20"), sympy.Expr),
    (ce.Ellipse(5, 4), sympy.Expr),
    (ce.Ellipse(4, 5), sympy.Expr),
]


@functools.cache
def conformal_matrix_by_quadrature(shape):
    size = 1200 if shape == ce.domain("example2") else 360
    with mpmath.workdps(60):
        circle = [mpmath.expjpi(mpmath.mpf(2 * j) / size) for j in range(size)]
        reciprocal = [1 / abs(slope) for slope in shape.derivative(circle, digits=55)]
        hat = {j: mpmath.fdot(reciprocal, [w**-j for w in circle]) / size for j in range(-4, 5)}
        return [[hat[m - n] * abs(n) for n in range(-2, 3)] for m in range(-2, 3)]


@pytest.mark.parametrize(("shape", "kind"), CONFORMAL, ids=str)
def test_the_conformal_basis_against_the_map(shape, kind):
    matrix = ce.exact.dtn(shape, 2, basis="conformal")
    assert matrix.has(kind)
    assert gap(values(matrix), conformal_matrix_by_quadrature(shape)) < 1e-50


@pytest.mark.parametrize("shape", [shape for shape, _ in CONFORMAL], ids=str)
def test_elliptic_forms_against_the_map(shape):
    matrix = ce.exact.to_elliptic(ce.exact.dtn(shape, 2, basis="conformal"))
    assert not matrix.has(sympy.hyper)
    assert gap(values(matrix), conformal_matrix_by_quadrature(shape)) < 1e-50


def test_an_elliptic_form_holds_at_the_disk():
    matrix = ce.exact.to_elliptic(ce.exact.dtn("z + eps z^2", 2, basis="conformal"))
    assert matrix.subs(eps, 0) == sympy.diag(2, 1, 0, 1, 2)


def test_an_elliptic_form_has_its_derivative_at_the_disk():
    entry = ce.exact.dtn("z + eps z^2", 2, basis="conformal")[4, 3]
    derivative = ce.exact.to_elliptic(entry).diff(eps, 3).subs(eps, 0)
    assert abs(derivative - ce.exact.series(entry, eps, 3).diff(eps, 3)).evalf() < 1e-12


def test_an_ellipses_conformal_entry_is_enclosed_on_a_coarse_grid(monkeypatch):
    shape = ce.Ellipse(3, 2)
    with precision(120):
        fine = ellipse_coefficient(shape.speed, arb(1) / 5, 20)
        monkeypatch.setattr(fourier, "grid_size", lambda _: 16)
        coarse = ellipse_coefficient(shape.speed, arb(1) / 5, 20)
        assert abs(coarse.mid() - fine) > 1e-8
        assert coarse.contains(fine)


def test_residues_with_a_symbol():
    entry = ce.exact.dtn(from_slope((1 + a * z) ** 2), 1, basis="conformal")[2, 0]
    assert sympy.cancel(entry - a**2 / (1 - a * a.conjugate())) == 0


@pytest.mark.parametrize("text", ["example4", "example3", "ellipse(3, 2)"])
def test_the_harmonic_basis_against_the_normal_derivative(text):
    shape = unit(text)
    points = shape.points(64)
    velocity = np.fft.ifft(1j * np.fft.fftfreq(64, 1 / 64) * np.fft.fft(points))
    powers = [points.conj() ** 2, points.conj(), points**0, points, points**2]
    fluxes = [
        (-2j * points * velocity).conj(),
        (-1j * velocity).conj(),
        0 * points,
        -1j * velocity,
        -2j * points * velocity,
    ]
    expected = 2 * np.pi * np.conj(powers) @ np.transpose(fluxes) / 64
    assert (
        np.abs(np.array(values(ce.exact.dtn(shape, 2, basis="harmonic"), 17), dtype=complex) - expected).max() < 1e-12
    )


@pytest.mark.parametrize(
    "text",
    [
        "disk(2).with_inclusion(disk(1), 3).with_inclusion(disk(1/3), 0)",
        "ellipse(2, 1).moved(1, angle=1, scale=3)",
        "ellipse(1, 2).exterior().normalized()",
        "(z + z^2/4 + z^3/48).normalized().moved(scale=2)",
    ],
)
def test_exact_matrices_of_bodies_and_moved_domains(text):
    numbers = ce.dtn(text, 2)
    assert distance(ce.exact.dtn(text, 2), [numbers[m, n] for m in range(-2, 3) for n in range(-2, 3)]) < 1e-29


@pytest.mark.parametrize("basis", ["harmonic", "conformal"])
def test_a_basis_moves_with_the_domain(basis):
    moved = ce.domain("z + z^2/4").moved("1 + i", angle="pi/2", scale=2)
    same = ce.domain("1 + i + 2i*(z + z^2/4)")
    assert (ce.exact.dtn(moved, 2, basis=basis) - ce.exact.dtn(same, 2, basis=basis)).evalf(30).norm() < 1e-25


def test_an_exact_matrix_can_be_checked():
    assert ce.check(ce.exact.dtn("example1", 3), "example1", tol=1e-25).verdict == "pass"


def test_an_exact_matrix_can_be_drawn():
    assert ce.plots.magnitudes(ce.exact.dtn("example1", 3)).axes


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (ce.exact.dtn, {"modes": 1}),
        (ce.exact.steklov, {"count": 2}),
        (ce.exact.series, {"order": 1, "modes": 1}),
        (ce.exact.steklov_series, {"order": 1, "count": 2}),
        (ce.exact.blaschke_solution, {"zeros": [0]}),
    ],
)
def test_the_domain_may_be_passed_under_either_name(function, options):
    assert function(domain="disk(2)", **options) == function(shape="disk(2)", **options)
