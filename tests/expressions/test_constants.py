"""Constants that sympy misjudges. The right values come from mpmath at high precision."""

import pickle

import mpmath
import pytest
import sympy
from helpers import gap, unit
from mpmath import mp

import calderon_exact as ce
from calderon_exact.exact.printing import render
from calderon_exact.expressions.numbers import exact
from calderon_exact.expressions.parser import parse
from calderon_exact.expressions.sealing import build

ODD = "z + 0.1z^2 + 100i*acosh(1.0000001)*z^3"


def plain_twin():
    with mp.workdps(70):
        return ce.PolynomialMap([0, 1, "0.1", 100j * mp.acosh(mp.mpf("1.0000001"))]).normalized()


@pytest.mark.parametrize("route", ["text", "sympy", "pickle", "file"])
def test_a_small_constant_is_not_zero(route):
    z = sympy.Symbol("z")
    written = z + z**2 / 10 + 100 * sympy.I * sympy.acosh(sympy.Rational("1.0000001")) * z**3
    shape = unit(written if route == "sympy" else ODD)
    if route == "pickle":
        shape = pickle.loads(pickle.dumps(shape))
    if route == "file":
        ce.dtn(shape, 1).save("L.json")
        assert ce.load("L.json").domain == shape
        shape = ce.load("L.json").domain
    matrix = ce.dtn(shape, 1)
    assert abs(matrix[1, -1] - (0.02233098 - 0.05733560j)) < 1e-8
    assert gap(matrix, ce.dtn(plain_twin(), 1, digits=60)) <= matrix.error


def test_a_symmetry_that_an_old_pickle_claims_is_decided_again():
    shape = unit(ODD)
    vars(shape.speed)["is_even"] = True
    assert ce.dtn(pickle.loads(pickle.dumps(shape)), 1) == ce.dtn(unit(ODD), 1)


def test_the_exact_layer_sees_it_too():
    assert abs(complex(ce.exact.dtn(unit(ODD), 1)[2, 0]) - ce.dtn(plain_twin(), 1)[1, -1]) < 1e-15
    c = "(0.1 + 200i acosh(1.0000001))"
    shape = unit(f"z + {c} z^2 + {c}^2 z^3/3")
    matrix = ce.exact.dtn(shape, 1)
    assert matrix.has(sympy.besselj)
    assert abs(complex(matrix[2, 0]) - ce.dtn(shape, 1)[1, -1]) < 1e-14
    entry = ce.exact.series("z + 100i acosh(1.0000001) eps z^3", order=1, modes=1)[2, 0]
    assert complex(entry.subs(entry.free_symbols.pop(), 1)) == pytest.approx(-150j * mp.acosh(mp.mpf("1.0000001")))


def test_an_ellipse_is_not_taken_for_the_disk():
    with mp.workdps(70):
        truth = ce.dtn(ce.Ellipse(mp.exp(mp.acosh(mp.mpf("1.0000001"))), 1), 1, digits=50)
    matrix = ce.dtn("ellipse(exp(acosh(1.0000001)), 1)", 1)
    assert gap(matrix, truth) <= matrix.error
    assert matrix[1, -1] < -3e-4


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("abs(tan(1.5707963267949))", lambda: abs(mp.tan(mp.mpf("1.5707963267949")))),
        ("sqrt(tan(1.5707963267949)^2)", lambda: abs(mp.tan(mp.mpf("1.5707963267949")))),
        ("log(cos(1.5707963267949))", lambda: mp.log(mp.cos(mp.mpf("1.5707963267949")))),
        ("conj(acos(1 + 1e-30))", lambda: mp.conj(mp.acos(1 + mp.mpf("1e-30")))),
        ("im(asin(1 + 1e-12))", lambda: mp.asin(1 + mp.mpf("1e-12")).imag),
        ("cos(acosh(1.0000001)) - 1", lambda: mp.cos(mp.acosh(mp.mpf("1.0000001"))) - 1),
        ("1/sin(acosh(1.0000001))", lambda: 1 / mp.sin(mp.acosh(mp.mpf("1.0000001")))),
        ("asin(sin(1.5707963267949))", lambda: mp.pi - mp.mpf("1.5707963267949")),
    ],
)
def test_values(text, value):
    with mp.workdps(120):
        for expression in (parse(text), parse(str(parse(text)))):
            real, imaginary = (mp.mpf(str(part)) for part in expression.evalf(30).as_real_imag())
            assert abs(mp.mpc(real, imaginary) / value() - 1) < 1e-28


def test_plain_constants_stay_as_sympy_writes_them():
    assert parse("log(2) + sqrt(8) cos(pi/3) + exp(i)") == sympy.log(2) + sympy.sqrt(2) + sympy.exp(sympy.I)


def test_a_hidden_zero_takes_the_general_path():
    matrix = ce.dtn("z + 0.1z^2 + i(cos(1)^2 + sin(1)^2 - 1)z^3", 2)
    assert gap(matrix, ce.dtn("z + 0.1z^2", 2, digits=50)) <= matrix.error
    with pytest.raises(ce.CalderonError, match="positive"):
        ce.Disk("cos(1)^2 + sin(1)^2 - 1")


def test_decimals_near_a_cusp():
    matrix = ce.exact.dtn("z + (1 - 1e-20)/2*z^2", 1, basis="conformal")
    with mp.workdps(60):
        truth = mpmath.nstr(2 * mp.ellipk((1 - mp.mpf("1e-20")) ** 2) / mp.pi, 30)
    for form in (matrix, ce.exact.to_elliptic(matrix)):
        assert str(form[2, 2].evalf(15)) == "15.3206187780465"
        assert truth in render(form, "text")


def test_a_function_of_a_named_constant_is_vetted():
    perimeter = ce.PolynomialMap("z + 0.1z^2").exact_perimeter()
    c = sympy.sqrt(sympy.cot(sympy.Rational("0.495037") * perimeter)) / 10**5
    matrix = ce.dtn(ce.PolynomialMap([0, 1, "0.1", c]).normalized(), 1)
    with mp.workdps(70):
        length = mp.quad(lambda t: abs(1 + mp.expj(t) / 5), mp.linspace(0, 2 * mp.pi, 9))
        plain = mp.sqrt(mp.cot(mp.mpf("0.495037") * length)) / 10**5
    assert abs(matrix[1, -1] - (0.0146528433869 - 0.0145670058298j)) < 1e-13
    assert gap(matrix, ce.dtn(ce.PolynomialMap([0, 1, "0.1", plain]).normalized(), 1, digits=50)) <= matrix.error


def test_a_sympy_float_below_the_range_of_doubles_is_not_zero():
    matrix = ce.dtn(ce.PolynomialMap([0, 1, 0, sympy.Float("1e-400")]), 1, digits=450)
    with mp.workdps(500):
        assert abs(matrix[1, -1] + mp.mpf("1.5e-400")) <= matrix.error


@pytest.mark.parametrize("text", ["1e-400", "1.2345e-320", "3e400", "0.1"])
def test_a_short_sympy_float_is_its_decimal(text):
    assert exact(sympy.Float(text), "a number") == sympy.Rational(text)


@pytest.mark.parametrize(
    "shape",
    [
        ce.Disk,
        lambda x: ce.Disk().moved(scale=x).exterior(),
        lambda x: ce.Disk().with_inclusion(ce.Disk("1/2"), x),
        lambda x: ce.Disk(sympy.cot(3 + x / 10**6) ** 2),
    ],
)
def test_a_domain_that_holds_a_derivative_is_not_certified(shape):
    a = sympy.Symbol("a", real=True)
    slope = ce.exact.dtn(ce.PolynomialMap([0, 1, 0, 0, 1 / a]).normalized(), 1)[2, 2].diff(a).subs(a, -400)
    assert ce.dtn(shape(slope), 1, digits=5).grade == "estimated"
    assert ce.steklov(shape(slope), 2, digits=5).grade == "estimated"


@pytest.mark.parametrize("digits", [120, 200, 1000])
@pytest.mark.parametrize("side", [1, -1])
def test_the_branch_of_asin_next_to_a_right_angle(digits, side):
    with mp.workdps(digits + 60):
        text = mpmath.nstr(mp.pi / 2 + side * mp.mpf(10) ** (5 - digits), digits)
        truth = mp.pi / 2 - abs(mp.pi / 2 - mp.mpf(text))
        found = mp.mpf(str(parse(f"asin(sin({text}))").evalf(digits + 30)))
        assert abs(found - truth) < mp.mpf(10) ** -(digits + 20)


def test_a_wrong_rewriting_of_a_product_is_caught(monkeypatch):
    monkeypatch.setattr(sympy.Abs, "_eval_power", lambda self, exponent: -(self.args[0] ** exponent))
    sympy.core.cache.clear_cache()
    square = build(sympy.Pow, sympy.Abs(sympy.log(7), evaluate=False), sympy.Integer(2))
    sympy.core.cache.clear_cache()
    assert float(square) == pytest.approx(float(mp.log(7) ** 2))


@pytest.mark.parametrize("digits", [5, 15, 20, 500])
@pytest.mark.parametrize("text", ["0.1", "-123.45", "1e-400", "9.9999e30", "1000", "0"])
def test_a_float_of_any_precision_is_its_shortest_decimal(text, digits):
    assert exact(sympy.Float(text, digits), "a number") == sympy.Rational(text)


def test_a_long_float_keeps_all_its_digits():
    text = "0.123456789012345678901234567891"
    assert exact(sympy.Float(text, 30), "a number") == sympy.Rational(text)
