"""Input with symbols gets the checks that numbers get, and its formulas agree with `dtn` and `steklov`."""

import itertools
import warnings

import mpmath
import pytest
import sympy
from sympy import I, Rational

import calderon_exact as ce
from calderon_exact.errors import InputError, Note
from calderon_exact.exact.printing import render, render_list

X = ce.exact
eps = sympy.Symbol("eps", real=True)
a, r, s = sympy.symbols("a r s", positive=True)
STEP = Rational(1, 10**10)

pytestmark = pytest.mark.filterwarnings("error::calderon_exact.errors.Note")


def difference(formula, number):
    with mpmath.workdps(50):
        return abs(mpmath.mpmathify(sympy.N(formula, 45)) - number)


def layers(*members):
    body = ce.Disk()
    for radius, conductivity in members:
        body = body.with_inclusion(ce.Disk(radius), conductivity)
    return body


def test_the_series_of_layers_that_are_added_from_the_inside():
    found = X.series("disk.with_inclusion(disk(1/3+eps),5).with_inclusion(disk(2/3),1/4)", order=1, modes=1)
    assert found[2, 2].subs(eps, 0) == Rational(2639, 3895)


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_the_series_of_layers_does_not_depend_on_the_order_of_the_calls(order):
    def body(x):
        members = [(Rational(1, 3) + x, 5), (Rational(2, 3), Rational(1, 4)), (Rational(2, 3) + x**2, 3)]
        return layers(*(members[k] for k in order))

    step = Rational(1, 10**4)
    found = X.series(body(eps), order=4, modes=1)[2, 2]
    assert difference(found.subs(eps, step), ce.dtn(body(step), 1)[1, 1]) < 1e-17


def test_layers_are_ordered_by_what_is_declared_of_their_symbols():
    found = X.dtn(layers((r, 5), (r + s, 3), (r / 2, 7)), 1)[2, 2]
    truth = ce.dtn(layers(("1/4", 5), ("1/2", 3), ("1/8", 7)), 1)[1, 1]
    assert difference(found.subs({r: Rational(1, 4), s: Rational(1, 4)}), truth) < 1e-29


@pytest.mark.parametrize(
    "formula", [lambda body: X.dtn(body, 1)[2, 2], lambda body: X.steklov(body, mode=1)[0]], ids=["dtn", "steklov"]
)
def test_an_undecided_order_of_layers_is_stated(formula):
    with pytest.warns(Note, match="assumes r > s"):
        found = formula(layers((r, 5), (s, 3)))
    truth = ce.dtn(layers(("1/2", 5), ("1/4", 3)), 1)[1, 1]
    assert difference(found.subs({r: Rational(1, 2), s: Rational(1, 4)}), truth) < 1e-29


@pytest.mark.parametrize("function", [X.dtn, X.steklov, X.series], ids=["dtn", "steklov", "series"])
def test_the_note_on_the_order_of_layers_names_the_callers_line(function):
    with pytest.warns(Note) as caught:
        function(layers((r, 5), (s, 3)))
    assert caught[0].filename == __file__


def test_layers_about_a_symbolic_centre_are_ordered_by_their_radii():
    body = ce.Disk().moved(s).with_inclusion(ce.Disk("1/3").moved(s), 5).with_inclusion(ce.Disk("2/3").moved(s), "1/4")
    assert X.dtn(body, 1)[2, 2] == Rational(2639, 3895)


def test_an_assumed_order_is_that_for_small_eps():
    with pytest.warns(Note, match=r"assumes 2/3 > eps \+ 1/3"):
        found = X.dtn(layers(("1/3 + eps", 5), ("2/3", "1/4")), 1)
    assert found[2, 2].subs(eps, 0) == Rational(2639, 3895)


def test_an_assumed_order_keeps_that_of_the_numbers():
    with pytest.warns(Note, match="assumes r > 1/2$"):
        found = X.dtn(layers(("1/4", 2), (r, 5), ("1/2", 3)), 1)[2, 2]
    truth = ce.dtn(layers(("1/4", 2), ("3/4", 5), ("1/2", 3)), 1)[1, 1]
    assert difference(found.subs(r, Rational(3, 4)), truth) < 1e-29


def test_a_series_states_the_order_of_layers_that_meet_at_zero():
    with pytest.warns(Note, match=r"assumes eps \+ 1/2 > 1/2"):
        X.series(layers(("1/2 + eps", 5), ("1/2", 3)), order=1, modes=1)


@pytest.mark.parametrize("radius", ["eps", "sqrt(eps)", "1 - eps"])
def test_a_layer_may_vanish_or_fill_the_body_at_zero(radius):
    found = X.series(layers((radius, 5)), order=3, modes=1)[2, 2]
    truth = ce.dtn(layers((radius.replace("eps", "(1e-8)"), 5)), 1, digits=35)[1, 1]
    assert difference(found.subs(eps, Rational(1, 10**8)), truth) < 1e-27


@pytest.mark.parametrize(
    ("family", "cause"),
    [
        ("disk.with_inclusion(disk(2).moved(eps), 5)", "not smaller than the body"),
        ("disk.with_inclusion(disk(2 + eps), 5)", "not smaller than the body"),
        ("disk.with_inclusion(disk(1 + eps^2 - eps^3), 5)", "not smaller than the body"),
        ("disk.with_inclusion(disk(1).moved(eps), 5)", "not smaller than the body"),
        ("disk.with_inclusion(disk(1/4 + eps).with_inclusion(disk(1/2), 3), 5)", "not smaller than the body"),
        ("disk.with_inclusion(disk(1 - eps).moved(2 eps), 5)", "does not lie inside"),
        ("disk.with_inclusion(disk(1/4 + eps), 5).with_inclusion(disk(1/4 + eps), 3)", "leave a gap"),
        ("disk.with_inclusion(disk(1/4 + eps), 5).with_inclusion(disk(2), 3)", "outside the domain"),
        ("disk.with_inclusion(disk(eps - 1/2), 5)", "radius must be real and positive"),
        ("disk.with_inclusion(disk(1/2 + i eps), 5)", "radius must be real and positive"),
        ("disk.with_inclusion(disk(1/2), eps - 2)", "conductivity"),
        ("disk.with_inclusion(disk(1/2), 2 + i eps)", "conductivity"),
        ("ellipse(eps - 1, -1 - eps)", "semi-axis"),
        ("ellipse(eps - 1, -1 - eps).exterior()", "semi-axis"),
        ("(z + eps z^2).moved(scale=eps - 1)", "scale"),
    ],
)
def test_a_family_that_is_invalid_near_zero_has_no_series(family, cause):
    with pytest.raises(InputError, match=cause):
        X.series(family, order=1, modes=1)


def test_a_family_that_is_invalid_near_zero_has_no_series_of_eigenvalues():
    with pytest.raises(InputError, match="semi-axis"):
        X.steklov_series("ellipse(eps - 1, -1 - eps)")


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        (ce.Disk(-r), "radius"),
        (ce.Disk(I * r), "radius"),
        (ce.Disk().moved(scale=-r), "scale"),
        (layers((1 + r, 5)), "not smaller"),
        (ce.Disk(r).with_hole(ce.Disk(2 * r)), "not smaller"),
        (layers(("1/2", -r)), "conductivity"),
    ],
    ids=repr,
)
@pytest.mark.parametrize("formula", [X.dtn, lambda shape: X.steklov(shape, mode=1)], ids=["dtn", "steklov"])
def test_a_domain_that_is_never_valid_has_no_formula(formula, shape, cause):
    with pytest.raises(InputError, match=cause):
        formula(shape)


def test_a_symbolic_zero_that_is_never_inside_the_disk_is_refused():
    with pytest.raises(InputError, match="inside the unit disk"):
        X.zeta_solution(1 + r)


@pytest.mark.parametrize(("centre", "size"), [("10^20", "1"), ("1 + i", "10^-20")])
@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_concentric_layers_are_ordered_where_doubles_cannot_tell_them_apart(centre, size, order):
    members = [("1/3", 5), ("2/3", "1/4")]
    body = ce.Disk(size).moved(centre)
    for radius, conductivity in (members[k] for k in order):
        body = body.with_inclusion(ce.Disk(f"{radius}*{size}").moved(centre), conductivity)
    assert difference(Rational(2639, 3895), ce.dtn(body.normalized(), 1)[1, 1]) < 1e-29


def test_radii_that_balls_cannot_tell_apart_are_refused():
    with pytest.raises(InputError, match="touches"):
        layers(("1/2", 5), ("(sin(1)^2 + cos(1)^2)/2", 3))


@pytest.mark.parametrize("declared", [{}, {"integer": True}, {"negative": True}], ids=str)
@pytest.mark.parametrize("text", ["disk(2)", "disk.with_inclusion(disk(1/2), 3)", "annulus(1/2, 1)"])
def test_a_symbolic_mode_may_be_negative(text, declared):
    m = sympy.Symbol("m", **declared)
    spectrum = ce.steklov(text, 20)
    for formula, expected in zip(X.steklov(text, mode=m), X.steklov(text, mode=2), strict=True):
        assert sympy.simplify(formula.subs(m, -2) - expected) == 0
        assert min(difference(expected, sigma) for sigma in spectrum) < 1e-29


def test_the_eigenvalue_of_two_layers_at_the_mode_minus_two():
    m = sympy.Symbol("m")
    assert X.steklov(layers(("1/2", 3)), mode=m)[0].subs(m, -2) == Rational(66, 31)


def test_a_mode_that_is_never_whole_is_refused():
    with pytest.raises(InputError, match="whole number"):
        X.steklov("disk", mode="k + 1/2")


class TestLowerEigenvalueOfTheAnnulus:
    lower = X.steklov(ce.Disk().with_hole(ce.Disk(r)), mode=1)[0]

    def test_it_tends_to_zero_as_the_annulus_gets_thin(self):
        assert sympy.limit(self.lower, r, 1) == 0

    def test_its_series_as_the_hole_shrinks(self):
        found = X.series(self.lower, r, order=3)
        assert found == 1 - 2 * r**2 - 4 * r**3
        assert difference(found.subs(r, Rational(1, 10**6)), ce.steklov("annulus(1e-6, 1)", 2)[1]) < 1e-22

    def test_for_rational_radii_its_root_is_in_the_numerator(self):
        assert X.steklov("annulus(1/2, 1)", mode=1)[0] == (5 - sympy.sqrt(17)) / 2


class TestDerivativesOfAnEllipsesEntry:
    entry = X.dtn(ce.Ellipse(a, 1), 1)[2, 2]

    def test_the_first_at_the_disk(self):
        assert self.entry.diff(a).subs(a, 1) == Rational(-1, 2)

    @pytest.mark.parametrize("axis", [1, 2])
    @pytest.mark.parametrize("order", [1, 2])
    def test_against_differences_of_dtn(self, axis, order):
        left, middle, right = (ce.dtn(ce.Ellipse(axis + k * STEP, 1), 1, digits=45)[1, 1] for k in (-1, 0, 1))
        with mpmath.workdps(50):
            truth = (right - left) / 2 * 10**10 if order == 1 else (right - 2 * middle + left) * 10**20
        assert difference(self.entry.diff(a, order).subs(a, axis).evalf(20), truth) < 1e-17

    def test_its_perimeter_cancels_against_that_of_the_ellipse(self):
        shape = ce.Ellipse(a, 1)
        assert self.entry * shape.exact_perimeter() == 2 * sympy.pi * X.dtn(shape.normalized(), 1)[2, 2]

    def test_the_perimeter_has_a_derivative_at_the_disk(self):
        assert ce.Ellipse(a, 1).exact_perimeter().diff(a).subs(a, 1) == sympy.pi

    def test_it_can_be_expanded(self):
        assert X.series(self.entry.subs(a, 1 + eps), order=1) == 1 - eps / 2

    def test_it_can_be_lambdified(self):
        truth = ce.dtn("ellipse(2, 1)", 1)[1, 1]
        assert abs(sympy.lambdify(a, self.entry, "mpmath")(2) - truth) < 1e-14

    def test_it_takes_a_float(self):
        truth = ce.dtn("ellipse(2, 1)", 1)[1, 1]
        assert abs(self.entry.subs(a, 2.0).evalf() - truth) < 1e-14


@pytest.mark.parametrize("value", [1e-4, 1e-30, -0.4, 0.0, 0])
def test_python_code_in_elliptic_integrals_keeps_its_digits(value):
    plain = X.dtn("z + eps*z^2", 2, basis="conformal")
    scope = {"eps": value}
    exec(render(X.to_elliptic(plain), "python"), scope)
    truth = plain[4, 0].subs(eps, Rational(value)).evalf(45)
    assert difference(truth, scope["L"][4, 0]) <= 1e-30 * abs(truth)


def test_python_code_leaves_the_callers_variable_as_it_is():
    value = 0.25
    scope = {"eps": value}
    exec(render(X.dtn("z + eps*z^2", 1, basis="conformal"), "python"), scope)
    assert scope["eps"] is value


def test_python_code_takes_a_float_at_its_full_value():
    scope = {"r": 0.1}
    exec(render_list(X.steklov(layers((r, 3)), 2), "python"), scope)
    truth = ce.steklov(layers((Rational(0.1), 3)), 2)[1]
    assert abs(scope["sigma"][1] - truth) < 1e-29


def test_a_shape_series_says_that_it_leaves_out_modes():
    with pytest.warns(Note, match="at order 3 the shape has modes beyond 5"):
        X.shape_series(X.series("z + eps*z^3", order=3, modes=5))


def test_a_shape_series_with_enough_modes_gives_them_all():
    found = X.shape_series(X.series("z + eps*z^3", order=3, modes=7))
    truth = ce.coefficients(ce.domain("z + 1e-6 z^3").normalized(), 7)[7]
    assert abs(truth) > 1e-19
    assert difference(found[7].subs(eps, Rational(1, 10**6)), truth) < 1e-23


@pytest.mark.parametrize("family", ["z + eps z^2", "z + eps z^3", "z + eps z^3 + eps^2 z^7", "ellipse(1 + eps, 1)"])
@pytest.mark.parametrize(("order", "modes"), [(1, 3), (2, 3), (3, 4), (3, 5)])
def test_a_shape_series_warns_of_modes_exactly_when_some_are_missing(family, order, modes):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        X.shape_series(X.series(family, order=order, modes=modes))
    messages = [str(warning.message) for warning in caught]
    known = int(messages[0].split("order ")[1].split()[0]) if messages else order
    truth = ce.coefficients(ce.domain(family.replace("eps", "(1e-6)")).normalized(), 20)
    largest_missing = max(abs(truth[n]) for n in range(-20, 21) if abs(n) > modes)
    is_missing = largest_missing > 1e-6 ** (known + 0.5)
    assert any("left out" in message for message in messages) == is_missing


@pytest.mark.parametrize("declared", ["positive", "negative", "nonpositive"])
@pytest.mark.parametrize("family", ["ellipse(1 + eps, 1 - eps)", "polar(1 + eps cos(4t))"])
def test_a_series_of_eigenvalues_is_in_order_for_the_declared_sign(family, declared):
    x = sympy.Symbol("eps", **{declared: True})
    step = Rational(1 if declared == "positive" else -1, 10**4)
    found = X.steklov_series(ce.domain(family, symbols=[x]), x, order=2, count=5)
    truth = ce.steklov(ce.domain(family.replace("eps", f"({step})")).normalized(), 5, digits="double")
    assert max(difference(formula.subs(x, step), sigma) for formula, sigma in zip(found, truth)) < 1e-9


def test_an_area_that_takes_a_plain_symbol_to_be_complex_says_so():
    plain = sympy.Symbol("eps")
    with pytest.warns(ce.errors.Note, match="declare it with real=True"):
        area = ce.exact.area("z + eps z^2", plain)
    assert area.subs(plain, sympy.I / 4) == 9 * sympy.pi / 8
