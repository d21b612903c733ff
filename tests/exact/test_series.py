"""Series and calculus on exact results, against the numerical methods at small parameters."""

import shutil
import subprocess
import warnings

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import I, Rational

import calderon_exact as ce
from calderon_exact.errors import InputError
from calderon_exact.exact.printing import render

X = ce.exact
e, a, b = sympy.symbols("eps a b", real=True)
BESSEL = "z + eps z^2 + eps^2 z^3/3"
COMPLEX_BESSEL = "z + (a + i b) z^2 + (a + i b)^2 z^3/3"


def distance(formulas, numbers):
    with mpmath.workdps(50):
        return max(abs(mpmath.mpmathify(sympy.N(x, 50)) - y) for x, y in zip(formulas, numbers, strict=True))


def entries(text, modes, digits=30):
    matrix = ce.dtn(ce.domain(text).normalized(), modes, digits=digits)
    return [matrix[m, n] for m in range(-modes, modes + 1) for n in range(-modes, modes + 1)]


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
    assert_order(list(X.series(family, e, 3, 2)), lambda text: entries(text, 2), family, 3)


@settings(max_examples=8)
@given(families)
def test_eigenvalue_series_have_the_right_remainder(family):
    formulas = X.steklov_series(family, e, order=4, count=7)
    assert_order(formulas, lambda text: list(ce.steklov(ce.domain(text).normalized(), 7, digits=30)), family, 4)


def test_pairs_split_at_whatever_order_they_split():
    sigma = X.steklov_series("ellipse(1 + eps, 1/(1 + eps))", order=6, count=11)
    gaps = [sympy.Poly(high - low, e).terms()[-1] for low, high in zip(sigma[1::2], sigma[2::2])]
    assert [power for (power,), _ in gaps] == [1, 2, 3, 4, 5] and all(size > 0 for _, size in gaps)
    threefold = X.steklov_series("polar(1 + eps cos(3t))", order=4, count=7)
    assert threefold[1] == threefold[2] and threefold[3] == threefold[4] and threefold[5] != threefold[6]


def test_eigenvalue_series_keep_other_symbols():
    general = X.steklov_series(ce.domain("z + eps a z^3", symbols="a"), order=3, count=5)
    special = X.steklov_series("z - 2eps z^3", order=3, count=5)
    assert [sympy.expand(x.subs(a, -2)) for x in general] == special


def test_two_parameters_are_cut_by_total_degree():
    both = X.series("polar(1 + a cos(2t) + b sin(3t))", (a, b), 3, 2)
    line = X.series("polar(1 + eps cos(2t) - 2eps sin(3t))", e, 3, 2)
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
    assert_order(list(X.series(family, e, 4, 2)), lambda text: entries(text, 2), family, 4)


def test_the_offset_series_takes_symbols():
    r, k = sympy.symbols("r k", positive=True)
    general = X.series(ce.Disk().with_inclusion(ce.Disk(r).moved(e), k), e, 3, 2)
    special = X.series("disk.with_inclusion(disk(1/2).moved(eps), 3)", e, 3, 2)
    assert general.subs({r: Rational(1, 2), k: 3}) == special


@pytest.mark.parametrize("family", [BESSEL, "z + eps z^2", "ellipse(1 + eps, 1 - eps)", "z + i eps z^2 - eps^2 z^3/3"])
def test_our_matrices_expand_to_the_familys_series(family):
    assert X.series(X.dtn(ce.domain(family).normalized(), 2), e, 5) == X.series(family, e, 5, 2)


def test_the_entry_that_sympy_expands_wrongly():
    entry = X.dtn(ce.domain(BESSEL).normalized(), 2)[4, 3]
    assert X.series(entry, e, 5).coeff(e, 5) == Rational(-4, 3)


@pytest.mark.parametrize("family", ["z + eps z^2", "z + eps z^2 + eps z^3", "ellipse(1 + eps, 1)"])
def test_conformal_matrices_expand(family):
    def numbers(text):
        return [mpmath.mpmathify(x.evalf(40)) if x != 0 else 0 for x in X.dtn(text, 1, basis="conformal")]

    matrix = X.dtn(family, 1, basis="conformal")
    assert X.series(X.to_elliptic(matrix), e, 3) == X.series(matrix, e, 3)
    with mpmath.workdps(50):
        assert_order(list(X.series(matrix, e, 3)), numbers, family, 3)


def test_an_imaginary_parameter_is_not_taken_for_real():
    y = sympy.Symbol("y", imaginary=True)
    found = X.series(ce.domain("z + y z^3", symbols=[y]), y, 4, 2)
    assert found.subs(y, I * e).expand() == X.series("z + i eps z^3", e, 4, 2).expand()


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
        X.series(family)


@pytest.mark.parametrize(
    "family", ["z + eps z^3", "z + eps z^2", "z + eps z^9", "z + eps z^3 + eps^2 z^7", "ellipse(1 + eps, 1)"]
)
@pytest.mark.parametrize("modes", [1, 2, 3, 5])
def test_a_shape_series_holds_only_true_terms(family, modes):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = X.shape_series(X.series(family, e, 4, modes))
    order = int(str(caught[0].message).split("order ")[1].split()[0]) if caught else 4

    def numbers(text):
        gamma = ce.coefficients(ce.domain(text).normalized(), modes, digits=30)
        return [gamma[n] for n in found]

    assert order >= 1
    assert_order(list(found.values()), numbers, family, order)


def test_a_shape_series_refuses_an_order_that_it_cannot_give():
    with pytest.raises(InputError, match="through order 2 only"):
        X.shape_series(X.series("z + eps z^3"), order=4)
    assert X.shape_series(X.series("z + eps z^3", order=4, modes=9))[1].coeff(e, 4) == Rational(-243, 64)


class TestNamedEntries:
    entry = X.dtn(ce.domain("z + eps z^2").normalized(), 1)[2, 0]

    def test_derivatives(self):
        slope = self.entry.diff(e)
        assert abs(slope.subs(e, Rational(1, 5)).evalf(10) - 0.370467) < 1e-6
        series, step = X.series("z + eps z^2", e, 16, 1)[2, 0], Rational(1, 100)
        for k in (1, 2):
            assert abs(self.entry.diff(e, k).subs(e, step).evalf(25) - series.diff(e, k).subs(e, step)) < 1e-20
            assert self.entry.diff(e, k).subs(e, 0) == series.diff(e, k).subs(e, 0)

    def test_series_and_expand(self):
        own_size = X.dtn("z + eps z^2", 1)[2, 2]
        assert self.entry.series(e, 0, 5).removeO() == X.series("z + eps z^2", e, 4, 1)[2, 0]
        assert sympy.expand(own_size.series(e, 0, 5).removeO()) == X.series(own_size, e, 4)
        assert sympy.expand((self.entry + 1) ** 2) == self.entry**2 + 2 * self.entry + 1
        assert sympy.simplify(own_size - sympy.expand(own_size)) == 0

    def test_lambdify_and_nsolve(self):
        truth = ce.dtn(ce.domain("z + z^2/5").normalized(), 1)[1, -1].real
        assert abs(sympy.lambdify(e, self.entry)(np.array([0.2, 0]))[0] - float(truth)) < 1e-15
        assert abs(sympy.lambdify(e, self.entry, "math")(0.2) - float(truth)) < 1e-15
        assert abs(sympy.nsolve(self.entry - sympy.Float(truth, 30), e, 0.18, prec=25) - Rational(1, 5)) < 1e-22


@pytest.mark.parametrize("text", ["example1", "z + z^2/4 + z^3/48", "disk(2)", "z + i z^2/4 - z^3/48"])
def test_constraints_scale_our_matrices_to_perimeter_two_pi(text):
    own, normal = (X.constraints(hilbert=X.dtn(shape, 2)) for shape in (text, ce.domain(text).normalized()))
    point = {x: Rational(k + 2, 7) for k, x in enumerate(own.unknowns)}
    assert all(abs(x.subs(point).evalf(25) - y.subs(point).evalf(25)) < 1e-20 for x, y in zip(own, normal))


def test_constraints_name_their_special_functions():
    shape = ce.domain("z + z^2/4 + z^3/48").normalized()
    system, gamma = X.constraints(hilbert=X.dtn(shape, 3)), ce.coefficients(shape, 3)
    assert len(str(system.equations)) < 4000 and "besselj" in str(system.definitions)
    point = {x: complex(gamma[int(x.name[-1])]).real for x in system.unknowns}
    assert all(abs(equation.subs(point).evalf()) < 1e-2 for equation in system)
    assert all(abs(name.evalf(20) - value.evalf(20)) < 1e-18 for name, value in system.definitions.items())
    assert sympy.latex(system).startswith(r"\begin{aligned}") and "log" in sympy.latex(X.zeta_solution("1/2"))
    share, rows = system.coefficients[-1].coeff(system.unknowns[0]), np.asarray(ce.dtn(shape, 3))[:3]
    assert abs(share.evalf() + np.linalg.solve(rows[:, :3] + np.diag([3, 2, 1]), rows[:, 4])[2]) < 1e-15
    with pytest.raises(InputError, match="perimeter"):
        X.constraints(hilbert=X.dtn("example1", 2).evalf())


def test_closed_forms_hold_at_the_disk():
    matrix = X.dtn(ce.domain(COMPLEX_BESSEL, symbols="a b").normalized(), 2)
    assert matrix.subs({a: 0, b: 0}) == sympy.diag(2, 1, 0, 1, 2)
    assert X.series(matrix, "a, b", 3) == X.series(COMPLEX_BESSEL, "a, b", 3, 2)
    plain = X.dtn("z + eps z^2", 2, basis="conformal")
    elliptic = X.to_elliptic(plain)
    assert elliptic.subs(e, 0) == sympy.diag(2, 1, 0, 1, 2)
    assert abs(elliptic[4, 3].diff(e, 3).subs(e, 0) - X.series(plain[4, 3], e, 3).diff(e, 3)).evalf() < 1e-12
    scope = {"eps": mpmath.mpf(1) / 4}
    exec(render(elliptic, "python"), scope)
    assert distance(plain.subs(e, Rational(1, 4)), scope["L"]) < 1e-30


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize("point", [(0.1, -0.2), (0, 0)])
def test_c_code_with_complex_coefficients(tmp_path, point):
    code = render(X.dtn(ce.domain(COMPLEX_BESSEL, symbols="a b").normalized(), 2), "c")
    show = 'for (int k = 0; k < 25; k++) printf("%.17g%+.17gj ", creal(L[k / 5][k % 5]), cimag(L[k / 5][k % 5]));'
    head = "".join(f"#include <{name}.h>\n" for name in ("complex", "math", "stdio"))
    (tmp_path / "m.c").write_text(f"{head}int main(void) {{ double a = {point[0]}, b = {point[1]};\n{code}\n{show} }}")
    subprocess.run(["cc", "m.c", "-lm"], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "a.out"], capture_output=True, text=True, check=True).stdout.split()
    truth = entries(COMPLEX_BESSEL.replace("a", str(point[0])).replace("b", f"({point[1]})"), 2)
    assert max(abs(complex(x) - complex(y)) for x, y in zip(printed, truth, strict=True)) < 1e-13


def test_an_exact_matrix_can_be_checked_and_drawn():
    matrix = X.dtn("example1", 3)
    assert ce.check(matrix, "example1", tol=1e-25).verdict == "pass" and ce.plots.magnitudes(matrix).axes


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
    assert distance(X.dtn(text, 2), [numbers[m, n] for m in range(-2, 3) for n in range(-2, 3)]) < 1e-29


def test_the_harmonic_basis_moves_with_the_domain():
    moved = ce.domain("z + z^2/4").moved("1 + i", angle="pi/2", scale=2)
    same = ce.domain("1 + i + 2i*(z + z^2/4)")
    for basis in ("harmonic", "conformal"):
        assert (X.dtn(moved, 2, basis=basis) - X.dtn(same, 2, basis=basis)).evalf(30).norm() < 1e-25


@pytest.mark.parametrize("text", ["annulus(1/3, 2)", "disk.with_inclusion(disk(0.7), 0.1)", "disk(3).exterior()"])
def test_exact_spectra_of_circles(text):
    assert distance(X.steklov(text, 14), ce.steklov(text, 14)) < 1e-29


def test_the_annulus_with_symbols():
    r, k = sympy.symbols("r k", positive=True)
    for sigma in X.steklov(ce.Disk().with_hole(ce.Disk(r)), mode=k):
        assert (
            sympy.simplify(sigma**2 - k * sigma * (1 + r) / r * (1 + r ** (2 * k)) / (1 - r ** (2 * k)) + k**2 / r) == 0
        )
    with pytest.raises(InputError, match="mode="):
        X.steklov(ce.Disk().with_hole(ce.Disk(r)))


def test_rectangle_roots_solve_their_equations_to_any_precision():
    for root in X.steklov("rectangle(3, 1)", 8)[1:] + X.steklov("rectangle(1, 1 + 1e-9)", 4)[3:]:
        with mpmath.workdps(130):
            sigma, equation = mpmath.mpmathify(root.evalf(120)), root.equation()
            (nu,) = equation.free_symbols
            value, left, right = (sympy.lambdify(nu, x, "mpmath") for x in (root.definition(), *equation.args))
            found = mpmath.findroot(
                lambda x, f=value, y=sigma: f(x) - y, (1e-30, 100), solver="bisect", maxsteps=500, verify=False
            )
            assert abs(left(found) / right(found) - 1) < 1e-90
