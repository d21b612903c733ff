import math
import pickle
import shutil
import subprocess
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb
from helpers import entries, gap, unit
from sympy import I, Rational

import calderon_exact as ce
from calderon_exact.arithmetic import fourier
from calderon_exact.arithmetic.precision import precision
from calderon_exact.exact.closed_forms.ellipse import ellipse_coefficient
from calderon_exact.exact.printing import render

z, eps, a = sympy.symbols("z eps a")


def from_slope(slope, **options):
    return ce.PolynomialMap(sympy.integrate(sympy.expand(slope), z), **options)


def values(matrix, digits=55):
    assert not matrix.atoms(sympy.Float)
    return matrix.evalf(digits)


@pytest.mark.parametrize(
    ("size", "p"), [(Rational(1, 3), 1), (-Rational(1, 2), 2), (I / 3, 2), (sympy.sqrt(2) / 5 + I / 7, 3)]
)
def test_bessel_forms_at_any_scale_and_rotation(size, p):
    shape = from_slope((2 + I) * (1 + size * z**p) ** 2, multisheet=True)
    matrix = ce.exact.dtn(shape, 4)
    assert matrix.has(sympy.besselj) and gap(values(matrix), ce.dtn(shape, 4, digits=55)) < 1e-50


def test_a_symbolic_closed_form_takes_numbers():
    size = Rational(1, 4) - I / 5
    matrix = ce.exact.dtn(from_slope((1 + a * z) ** 2), 2).subs(a, size)
    assert gap(values(matrix), ce.dtn(from_slope((1 + size * z) ** 2), 2, digits=55)) < 1e-50


@pytest.mark.parametrize("text", ["example4", "example2", "ellipse(2, 3)", "z + 0.1i z^3"])
def test_other_entries_evaluate(text):
    matrix = ce.exact.dtn(text, 2)
    assert gap(values(matrix), ce.dtn(text, 2, digits=55)) < 1e-50
    assert pickle.loads(pickle.dumps(matrix)) == matrix and (text == "example4" or matrix[4, 3] == 0)
    assert "lambda_{1,-1}" in sympy.latex(matrix[3, 1]) and "dtn_entry" in sympy.pretty(matrix[3, 1])


def test_a_tiny_entry_has_all_its_digits():
    """Against the series, whose next term is smaller by ε²."""
    small = Rational(1, 10**20)
    entry = ce.exact.dtn(ce.Ellipse(1 + small, 1 - small).normalized(), 3)[6, 0]
    expected = ce.exact.series("ellipse(1 + eps, 1 - eps)", "eps", 3, 3)[6, 0].subs(
        sympy.Symbol("eps", real=True), small
    )
    assert abs(entry.evalf(30) / expected - 1) < 1e-29


def test_symbolic_entries_wait_for_numbers():
    entry = ce.exact.dtn(ce.Ellipse(a, 2).normalized(), 1)[2, 0]
    assert entry.free_symbols == {a} and entry.evalf() == entry and entry.definition().has(sympy.Sum, sympy.Integral)
    assert (
        entry.subs(a, 2) == 0
        and abs(entry.subs(a, 3).evalf(30) + sympy.Float("0.310287828531100348501306360361", 30)) < 1e-29
    )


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


@pytest.mark.parametrize(
    ("shape", "kind"),
    [
        (ce.domain("example2"), sympy.hyper),
        (unit("example3"), sympy.hyper),
        (ce.domain("z + 0.1i z^3"), sympy.hyper),
        (from_slope((1 + z / 3 + I * z**2 / 4) ** 2), sympy.Rational),
        (ce.domain("z + z^2/9 + i z^4/20"), sympy.Expr),
        (ce.Ellipse(5, 4), sympy.Expr),
        (ce.Ellipse(4, 5), sympy.Expr),
    ],
    ids=str,
)
def test_the_conformal_basis_against_the_map(shape, kind):
    size = 1200 if shape == ce.domain("example2") else 360
    matrix = ce.exact.dtn(shape, 2, basis="conformal")
    with mpmath.workdps(60):
        circle = [mpmath.expjpi(mpmath.mpf(2 * j) / size) for j in range(size)]
        reciprocal = [1 / abs(slope) for slope in shape.derivative(circle, digits=55)]
        hat = {j: mpmath.fdot(reciprocal, [w**-j for w in circle]) / size for j in range(-4, 5)}
        expected = [[hat[m - n] * abs(n) for n in range(-2, 3)] for m in range(-2, 3)]
    elliptic = ce.exact.to_elliptic(matrix)
    assert matrix.has(kind) and not elliptic.has(sympy.hyper)
    assert gap(values(matrix), expected) < 1e-50 and gap(values(elliptic), expected) < 1e-50


def test_an_ellipses_conformal_entry_is_enclosed_on_a_coarse_grid(monkeypatch):
    shape = ce.Ellipse(3, 2)
    with precision(120):
        fine = ellipse_coefficient(shape.speed, arb(1) / 5, 20)
        monkeypatch.setattr(fourier, "grid_size", lambda _: 16)
        coarse = ellipse_coefficient(shape.speed, arb(1) / 5, 20)
        assert coarse.contains(fine) and abs(coarse.mid() - fine) > 1e-8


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
    ("family", "order", "modes"),
    [
        (lambda e: ce.PolynomialMap(z + e * (z + z**2 / 2 + I * z**3 / 3 + z**4 / 5)), 10, 6),
        (lambda e: ce.Ellipse(1 + e, 1 - e), 5, 3),
        (lambda e: ce.Ellipse(2, 2 + e), 3, 2),
        (lambda e: ce.PolynomialMap((1 + I) * z + e * sympy.sqrt(2) * z**2 + e**2 * sympy.pi * z**3), 4, 2),
    ],
)
def test_a_series_misses_by_the_next_order(family, order, modes):
    series = ce.exact.series(family(eps), eps, order=order, modes=modes)
    misses = [
        gap(values(series.subs(eps, e), 70), ce.dtn(family(e).normalized(), modes, digits=70))
        for e in (Rational(1, 10**4), Rational(1, 2 * 10**4))
    ]
    assert float(mpmath.log(misses[0] / misses[1], 2)) == pytest.approx(order + 1, abs=0.02)


def test_symbolic_and_numeric_series_agree():
    symbolic = ce.exact.series(ce.PolynomialMap(z + eps * (a * z**2 + z**3)), eps, 4, 2)
    numeric = ce.exact.series(ce.PolynomialMap(z + eps * ((1 + 2 * I) * z**2 + z**3)), eps, 4, 2)
    assert symbolic.subs(a, 1 + 2 * I).expand() == numeric


@pytest.mark.parametrize("text", ["z + z^2/4 + eps z^3", "z + z^2/eps", "kite"])
def test_a_series_needs_a_disk_at_zero(text):
    with pytest.raises(ce.CalderonError):
        ce.exact.series(text, "eps")


def test_the_shapes_own_series_is_recovered():
    def family(e):
        return ce.PolynomialMap(z + e * (z**2 + I * z**3 / 2))

    gamma = ce.exact.shape_series(ce.exact.series(family(eps), eps, 3, 7), eps)
    small = Rational(1, 10**6)
    truth = ce.coefficients(family(small).normalized(), 7, digits=40)
    assert 1e-27 < gap([gamma[n].subs(eps, small).evalf(40) for n in range(-7, 8)], truth) < 1e-22
    system = ce.exact.constraints(hilbert=ce.exact.series(family(eps), eps, 1, 3), eps=eps, real=True)
    real = sympy.Symbol("e", real=True)
    point = dict(
        zip(system.unknowns, [gamma[1], *(f(gamma[n].subs(eps, real)) for n in (2, 3) for f in (sympy.re, sympy.im))])
    )
    assert all(
        sympy.expand(equation.subs(point).subs(eps, real) + sympy.O(real**2)).removeO() == 0 for equation in system
    )


def test_the_disks_system_by_groebner_and_solve():
    system = ce.exact.constraints(hilbert=sympy.diag(-1, -1, -1, 0, 1, 1, 1))
    g1, g2, bar2, g3, bar3 = system.unknowns
    helper = sympy.Dummy()
    for first, second in ((g1, g3 * bar3), (g1, g2 * bar2), (g2 * bar2, g3 * bar3)):  # no two modes are both present
        assert sympy.groebner([*system, first * second * helper - 1], *system.unknowns, helper).exprs == [1]
    assert sympy.solve([*system, g2, bar2, g3, bar3], system.unknowns) == [(-1, 0, 0, 0, 0), (1, 0, 0, 0, 0)]
    assert len(ce.exact.disk_solutions(3)) == 3


def test_constraints_on_an_exact_matrix_vanish_at_newtons_root():
    shape = from_slope((1 + (1 + I) * z / 6) ** 2).normalized()
    system = ce.exact.constraints(hilbert=ce.exact.dtn(shape, 2).evalf(30), real=True)
    curve = np.asarray(ce.reconstruct(ce.dtn(shape, 2), "newton"))
    root = [curve[3].real, curve[4].real, curve[4].imag]
    function, jacobian = (sympy.lambdify([system.unknowns], f, "mpmath") for f in (system.equations, system.jacobian()))
    assert max(map(abs, function(root))) < 1e-14
    slope = (entries(function([root[0] + 1e-7, *root[1:]])) - entries(function(root))) / 1e-7
    assert gap(slope, entries(jacobian(root))[:, 0]) < 1e-6


def test_blaschke_solutions_with_repeated_and_symbolic_zeros():
    for zeros in ([Rational(1, 2), Rational(1, 2), I / 3, 0], [a]):
        solution = ce.exact.blaschke_solution("example3", zeros)
        product = sympy.Mul(*((z - c) / (1 - sympy.conjugate(c) * z) for c in zeros))
        assert sympy.simplify((solution.map.diff(z) - product * (3 + 2 * z)).subs({z: Rational(1, 7), a: I / 5})) == 0
        assert solution.turning_number == 1 + len(zeros) and solution.map.subs(z, 0) == 0
    assert ce.exact.power_solution(3).coefficient(3) == Rational(1, 3)
    with pytest.raises(ce.CalderonError, match="inside"):
        ce.exact.zeta_solution(1)


@pytest.mark.parametrize("text", ["z + 0.25i z^2 - z^3/48", "example3"])
def test_printed_code_runs(text):
    matrix, truth = ce.exact.dtn(text, 2), ce.dtn(text, 2, digits=45)
    scope = {}
    exec(render(matrix, "python", 40), scope)
    assert gap(scope["L"], truth) < 1e-39
    assert "SpecialFunctions" in render(matrix, "julia") or not matrix.has(sympy.besselj)
    outputs = []
    if shutil.which("cc"):
        show = 'for (int i = 0; i < 25; i++) printf("%.17g %.17g ", creal(L[i / 5][i % 5]), cimag(L[i / 5][i % 5]));'
        includes = "".join(f"#include <{name}.h>\n" for name in ("complex", "math", "stdio"))
        Path("m.c").write_text(f"{includes}int main(void) {{\n{render(matrix, 'c')}\n{show}\n}}\n")
        outputs.append(subprocess.check_output("cc m.c -lm -o m && ./m", shell=True))
    if shutil.which("octave-cli"):
        Path("m.m").write_text(render(matrix, "octave") + "\nv = L.'(:).'; printf('%.17g ', [real(v); imag(v)]);\n")
        outputs.append(subprocess.run(["octave-cli", "m.m"], capture_output=True).stdout)
    for output in outputs:
        assert np.abs(np.array(output.split(), dtype=float).view(complex) - np.asarray(truth).ravel()).max() < 1e-14
