"""Exteriors, normalisations, disks off the centre, confocal layers, measures, `subs`, limits and LaTeX."""

import mpmath
import numpy as np
import pytest
import sympy
from sympy import Rational, oo

import calderon_exact as ce
from calderon_exact.cli import run
from calderon_exact.errors import InputError, Note

eps = sympy.Symbol("eps", real=True)
a, b, r, kappa = sympy.symbols("a b r kappa", positive=True)
STEP = Rational(1, 100)


def assert_remainder(formulas, numbers_at, order, step=STEP):
    """Halving the parameter divides each remainder by 2^(order + 1) at least, unless it is lost in rounding."""

    def remainders(value):
        evaluated = [complex(sympy.sympify(formula).subs(eps, value).evalf(30)) for formula in formulas]
        return np.abs(np.array(evaluated) - np.asarray(numbers_at(value), dtype=complex).ravel())

    coarse, fine = remainders(step), remainders(step / 2)
    assert coarse.max() > 1e-11
    assert (fine <= 1.3 * coarse / 2 ** (order + 1) + 2e-13).all()


@pytest.mark.parametrize("text", ["polar(1 + eps(cos(2t) + sin(3t)))", "z + eps(z^2 + i z^3)", "z + eps/z^2 + eps z^2"])
def test_the_matrix_of_an_exterior(text):
    family = ce.domain(text).exterior()
    formulas = ce.exact.series(family, order=3, modes=2)
    assert_remainder(formulas, lambda value: ce.dtn(family.subs(eps, value).normalized(), 2, digits="double"), 3)


def resized(shape, normalize):
    if normalize == "area":
        area = (shape if shape.is_bounded else shape.obstacle).area(14)
        return shape.moved(scale=float(mpmath.sqrt(mpmath.pi / area)))
    return shape if normalize is None else shape.normalized()


@pytest.mark.parametrize(
    ("text", "normalize"),
    [
        ("polar(2 + eps(1 + cos(2t) + sin(3t))).exterior()", "area"),
        ("ellipse(1 + eps, 1).exterior()", "perimeter"),
        ("ellipse(2 + eps, 2).moved(1, scale=1 + eps)", None),
        ("z + eps z^2 + i eps z^3", "area"),
        ("polar(1 + eps cos(2t)).normalized()", "area"),
        ("disk(2).with_height(eps x y + eps x)", None),
        ("disk.with_inclusion(disk(1/2 + eps).moved(eps + i eps^2), 3 + eps)", "perimeter"),
        ("disk(2).with_inclusion(disk(1).moved(2eps), inf)", None),
        ("disk.with_inclusion(disk(1/2 + eps), 3).with_inclusion(disk(1/4), 0)", "area"),
        ("disk.with_hole(disk(1/2).moved(3i eps))", "area"),
        ("disk(2).with_hole(disk(2/3 + eps).moved(2eps))", None),
        ("disk.with_hole(disk(1/sqrt(5)).moved(2eps))", "perimeter"),
    ],
)
def test_the_remainder_of_eigenvalue_series(text, normalize):
    family = ce.domain(text)
    formulas = ce.exact.steklov_series(family, order=3, count=7, normalize=normalize)

    def numbers_at(value):
        return ce.steklov(resized(family.subs(eps, value), normalize), 7, digits="double")

    assert_remainder(formulas, numbers_at, 3, step=STEP / 4)  # short, as some remainders start with a small term


def test_round_a_hole_the_kth_pair_splits_at_order_2k():
    family = ce.domain("disk.with_hole(disk(1/2).moved(eps))")
    sigma = ce.exact.steklov_series(family, order=5, count=14)
    assert [sympy.degree((sigma[k + 1] - sigma[k]).as_leading_term(eps), eps) for k in (1, 3)] == [2, 4]
    assert_remainder(sigma, lambda value: ce.steklov(family.subs(eps, value), 14, digits="double"), 5)


def test_an_inclusion_with_symbols_for_its_radius_and_conductivity():
    general = ce.exact.steklov_series(ce.Disk().with_inclusion(ce.Disk(r).moved(eps), kappa), order=4, count=4)
    special = ce.exact.steklov_series("disk.with_inclusion(disk(1/2).moved(eps), 3)", order=4, count=4)
    assert [value.subs({r: Rational(1, 2), kappa: 3}) for value in general] == special


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ("disk.with_hole(disk(1/2).moved(1/4 + eps))", "must be central"),
        ("disk.with_hole(disk(eps))", "no power series: use ce.exact.steklov"),
        (ce.Disk().with_hole(ce.Disk(r).moved(eps)), "depends on its radii"),
        ("ellipse(2, 1).with_hole(disk(1/2).moved(eps))", "use ce.steklov"),
    ],
)
def test_a_body_without_series_is_refused(shape, message):
    with pytest.raises(InputError, match=message):
        ce.exact.steklov_series(shape)


def test_the_normalisation_on_the_command_line(capsys):
    assert run(["exact", "disk(2 + eps)", "--steklov", "--series", "1", "--count", "2", "--normalize-by", "none"]) == 0
    assert "sigma[1] = 1/2 - eps/4" in capsys.readouterr().out


# Areas and perimeters.


@pytest.mark.parametrize(
    "text",
    [
        "ellipse(2 + eps, 1).normalized().moved(scale=2)",
        "z + eps z^2 + eps z^3",
        "polar(2 + eps cos(3t)).normalized()",
        "exp(i t + eps cos(2t))",
        "disk(2 + eps).with_hole(ellipse(1, 1/2 + eps)).moved(scale=1/(1 - eps))",
    ],
)
@pytest.mark.parametrize("name", ["area", "perimeter"])
def test_a_measure_as_a_formula_and_as_a_series(text, name):
    family = ce.domain(text).moved(scale="exp(eps)")
    measure = getattr(ce.exact, name)
    member = family.subs(eps, STEP)
    assert abs(measure(family).subs(eps, STEP).evalf(12) - getattr(member, name)(14)) < 1e-10
    assert_remainder([measure(family, order=2)], lambda value: [getattr(family.subs(eps, value), name)(14)], 2)


def test_the_measures_of_a_paraboloid():
    """Its area is π((1 + 4ε²)^(3/2) − 1)/6ε², and its rim is a unit circle."""
    family = "disk.with_height(eps(x^2 + y^2))"
    area = sympy.pi * ((1 + 4 * eps**2) ** Rational(3, 2) - 1) / (6 * eps**2)
    assert ce.exact.area(family, order=4) == area.series(eps, 0, 5).removeO().expand()
    assert ce.exact.perimeter(family, order=4) == 2 * sympy.pi
    assert sympy.simplify(ce.exact.area(family).function.subs(eps, 0)).name == "rho"


def test_the_numerical_measure_of_a_family_names_the_formula():
    with pytest.raises(InputError, match="ce.exact.area"):
        ce.domain("polar(1 + eps cos(2t))").area()


def test_a_flat_ellipse_has_no_series_of_its_perimeter():
    with pytest.raises(InputError, match="no power series"):
        ce.exact.perimeter("ellipse(1, eps)", order=2)


# Confocal layers.


@pytest.mark.parametrize(
    "text",
    [
        "ellipse(2, 3)",
        "ellipse(2, 1).exterior()",
        "z + z^2/5",
        "ellipse(sqrt(5), 2).with_inclusion(ellipse(sqrt(2), 1), 3).normalized()",
        "ellipse(5, 4).moved(1).with_inclusion(ellipse(9/4, 15/4).moved(1, angle=pi/2), 1/4)"
        ".with_inclusion(ellipse(13/4, 5/4).moved(1), inf)",
    ],
)
def test_the_form_in_the_parameter_gives_the_energies(text):
    form = ce.exact.dtn(text, 2, basis="parameter")
    data = sympy.Matrix([1 + sympy.I, 3, 0, 3, 1 - sympy.I])
    energy = ce.solve(text, "6cos(t) + 2cos(2t) + 2sin(2t)", digits="double").energy()
    assert abs(complex((2 * sympy.pi * data.H * form * data)[0].evalf(20)) - float(energy)) <= energy.error


def test_confocal_layers_with_symbols():
    inner = ce.Ellipse(sympy.cosh(b / 2), sympy.sinh(b / 2))
    family = ce.Ellipse(sympy.cosh(b), sympy.sinh(b)).with_inclusion(inner, kappa)
    form = ce.exact.dtn(family, 1, basis="parameter")
    assert abs((form[2, 2] + form[2, 0] - sympy.tanh(b)).subs({kappa: 1, b: 1}).evalf(30, chop=True)) < 1e-25


@pytest.mark.parametrize(
    ("basis", "inner", "message"),
    [("parameter", "ellipse(3, 2)", "the same foci"), ("arclength", "ellipse(13/4, 5/4)", "basis='parameter'")],
)
def test_layers_without_a_formula_are_refused(basis, inner, message):
    with pytest.raises(InputError, match=message):
        ce.exact.dtn(ce.Ellipse(5, 4).with_inclusion(inner), basis=basis)


# subs.


@pytest.mark.parametrize(
    "text",
    [
        "ellipse(1 + eps, 1).moved(eps).normalized().moved(1, eps, 2)",
        "z + eps z^2",
        "polar(1 + eps cos(2t)).exterior()",
        "lshape.moved(scale=eps)",
        "disk.with_inclusion(disk(1/2).moved(eps), 2 + eps).with_hole(disk(eps).moved(-0.7))",
        "disk(1 + eps).with_conductivity([[2, eps x], [eps x, 1]])",
    ],
)
def test_subs_gives_the_member(text):
    member = ce.domain(text).subs(sympy.Symbol("eps"), 0.1)
    assert not member.has_symbols
    assert member.points(8) == pytest.approx(ce.domain(text.replace("eps", "(1/10)")).points(8), abs=1e-14)
    assert member == ce.domain(f"{text}.subs(eps, 0.1)")


def test_subs_takes_what_sympys_does():
    family = ce.Ellipse(a, b)
    assert family.subs({a: 3, "b": 2}) == family.subs([(a, b + 1), (b, 2)]) == ce.Ellipse(3, 2)
    assert ce.Disk().with_inclusion("disk(1/2)", kappa).subs(kappa, oo) == ce.Disk().with_inclusion("disk(1/2)", "inf")


def test_subs_checks_the_member():
    with pytest.raises(InputError, match="derivative vanishes"):
        ce.domain("z + eps z^2").subs(eps, 1)


def test_subs_of_a_symbol_that_is_absent_says_so():
    with pytest.warns(Note, match="nothing was substituted: the symbols of the domain are a"):
        ce.Disk(a).subs(eps, 1)


def test_a_rectangle_with_a_symbol_for_a_side_is_refused_truly():
    with pytest.raises(InputError, match="a polygon takes numbers only"):
        ce.exact.steklov(ce.domain("rectangle(a, 1)", symbols="a"))


def test_a_rectangle_with_a_symbol_for_its_scale():
    assert ce.exact.steklov(ce.domain("square").moved(scale=a), 4)[3] == 2 / a


# Limits.


def entry(shape, n=1):
    return ce.exact.dtn(shape, 1)[2, n + 1]


@pytest.mark.parametrize("symbol", [a, sympy.Symbol("a")])
def test_limits_at_the_disk(symbol):
    ellipse = ce.Ellipse(symbol, 1)
    assert sympy.limit(entry(ellipse), symbol, 1) == 1
    assert sympy.limit((entry(ellipse) - 1) / (symbol - 1), symbol, 1, "+-") == Rational(-1, 2)
    assert sympy.limit(entry(ellipse.normalized(), -1).diff(symbol), symbol, 1) == Rational(-3, 4)
    assert sympy.limit(entry(ellipse, -1) / (symbol - 1), symbol, 1) == Rational(-3, 4)


@pytest.mark.parametrize("n", [1, -1])
@pytest.mark.parametrize(
    ("shape", "factor"), [(ce.Ellipse(a, 1), 1), (ce.Ellipse(1, a), 1), (ce.Ellipse(a, 1).normalized(), 1 / a)]
)
def test_the_limit_of_a_thin_ellipse(shape, factor, n):
    formula = entry(shape, n) * factor
    assert abs(sympy.limit(formula, a, oo).evalf() - formula.subs(a, 10**4).evalf(8)) < 1e-3


@pytest.mark.parametrize(
    ("formula", "point"),
    [
        (entry(ce.Ellipse(a, 1)), 2),
        (entry(ce.Ellipse(a, 1).exterior()), oo),
        (entry(ce.Ellipse(a, 1).normalized()) - a * ce.exact.thin_limit(1)[2, 2], oo),
    ],
)
def test_other_limits_are_refused(formula, point):
    with pytest.raises(ce.CalderonError, match="this limit of dtn_entry is not known"):
        sympy.limit(formula, a, point)


# Symbols.


def test_results_hold_the_callers_symbol():
    plain = sympy.Symbol("eps")
    results = [
        ce.exact.series("z + eps z^3", plain, 2, 1),
        ce.exact.steklov_series(ce.domain("z + eps z^3"), plain, 2, 2)[1],
        ce.exact.dtn(ce.Ellipse(1 + plain, "1 - eps"), 1),
        ce.exact.area("ellipse(1 + eps, 1)", plain),
        ce.exact.area(ce.domain("ellipse(1 + eps, 1)"), plain),
        ce.exact.perimeter(ce.domain("ellipse(1 + eps, 1)"), plain, 2),
    ]
    assert [result.free_symbols for result in results] == [{plain}] * len(results)


def test_latex_has_the_papers_letters_and_the_symbols_keep_their_names():
    system = ce.exact.constraints(modes=1)
    assert r"\overline{\widehat{\gamma}_{-1}}" in sympy.latex(system[0])
    assert sympy.Symbol("gbarm1") in system.unknowns
    assert sympy.latex(ce.exact.series("z + eps z^3", order=1, modes=1)[2, 0]) == r"- \frac{3 \varepsilon}{2}"


def test_the_limit_in_an_imaginary_symbol_follows_its_axis():
    imaginary = sympy.Symbol("eps", imaginary=True)
    entry = ce.exact.dtn(ce.domain("z + eps z^3", symbols=imaginary).normalized(), modes=1)[0, 2]
    nearby = (entry / imaginary).subs(imaginary, sympy.I / 10**6).evalf(8)
    assert abs(sympy.limit(entry / imaginary, imaginary, 0) - nearby) < 1e-4


def test_a_symbol_named_rho_is_not_integrated_over():
    rho = sympy.Symbol("rho", positive=True)
    assert ce.exact.area(ce.Disk(rho).with_metric(4)).doit().simplify() == 4 * sympy.pi * rho**2


def test_a_series_in_a_symbol_that_the_family_lacks_is_noted():
    with pytest.warns(ce.errors.Note, match="for a series in a, pass that"):
        ce.exact.area(ce.Ellipse(1 + sympy.Symbol("a", positive=True), 1), order=2)


def test_subs_refuses_the_variable_of_a_map():
    with pytest.raises(ce.errors.InputError, match="another name"):
        ce.domain("z + eps z^2").subs("eps", sympy.Symbol("z"))
