import mpmath
import numpy as np
import pytest
import sympy
from helpers import gap
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import calderon_exact as ce
from calderon_exact.domains.polyline import first_crossing


def test_three_ways_to_give_a_map():
    z = sympy.Symbol("z")
    assert (
        ce.PolynomialMap("6z + (0.5-0.7i)z^2 + z^4")
        == ce.PolynomialMap([0, 6, 0.5 - 0.7j, 0, 1])
        == ce.PolynomialMap(6 * z + (0.5 - 0.7 * sympy.I) * z**2 + z**4)
        == ce.domain("example4")
    )


@pytest.mark.parametrize("text", [*ce.gallery(), "z + sqrt(2)/10 z^2 + pi/100 z^3", "ellipse(pi/10, sqrt(2))"])
def test_repr_rebuilds_the_domain(text):
    shape = ce.domain(text).normalized()
    assert (
        eval(
            repr(shape), {name: getattr(ce, name) for name in ("Disk", "Ellipse", "PolynomialMap", "Curve", "Polygon")}
        )
        == shape
    )


@pytest.fixture
def perimeter_of_example3():
    """At a precision that stays in force for the test."""
    with mpmath.workdps(210):
        yield 6 * mpmath.pi * mpmath.hyp2f1(-0.5, -0.5, 1, mpmath.mpf(4) / 9)


def test_the_perimeter_of_an_ellipse_is_an_elliptic_integral():
    with mpmath.workdps(210):
        assert gap(ce.Ellipse(2, 3).perimeter(200), 12 * mpmath.ellipe(mpmath.mpf(5) / 9), 210) < 1e-200


def test_the_axis_of_a_normalised_ellipse():
    with mpmath.workdps(70):
        assert gap(ce.Ellipse(3, 2).normalized().a.evalf(60), mpmath.pi / 2 / mpmath.ellipe(mpmath.mpf(5) / 9)) < 1e-55


def test_the_perimeter_of_a_map_is_hypergeometric(perimeter_of_example3):
    assert gap(ce.domain("example3").perimeter(200), perimeter_of_example3, 210) < 1e-200


def test_the_perimeter_of_the_same_as_a_curve(perimeter_of_example3):
    assert gap(ce.Curve("(z + 1.5)^2").perimeter(60), perimeter_of_example3) < 1e-60


def test_the_area_of_a_normalised_map(perimeter_of_example3):
    area = 11 * mpmath.pi * (2 * mpmath.pi / perimeter_of_example3) ** 2
    assert gap(ce.domain("example3").normalized().area(200), area, 210) < 1e-200


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("z + z^2", r"z = -0\.5,"),
        ("z + z^2/2", "z = -1,"),
        ("z^2", "z = 0,"),
        ("z + sqrt(2)/sqrt(8) z^2", "z = -1,"),
        ("z + 0.5i z^2", r"z = 0\+1i"),
        ("(z + 1.1)^4", "overlaps itself.*multisheet"),
        ("3", "constant"),
        ("ellipse(0, 1)", "positive"),
        ("ellipse(1, -2)", "positive"),
        ("disk(i)", "positive"),
        ("ellipse(3)", "ellipse.3, 2."),
        ("exampel4", "did you mean example4"),
        ("z + sni(z)", "unknown name 'sni'"),
        ("rectangle(a, 1)", "unknown name 'a'.*symbols= of ce.domain"),
        ("box(1, 2)", "unknown domain.*rectangle"),
        ("foo", "unknown domain"),
        ("z^200 + z", "degree"),
        ("ellipse(1e16, 1)", "ratio"),
        ("disk(1e200)", "rescale"),
    ],
)
def test_invalid_domains_are_refused(text, message):
    with pytest.raises(ce.CalderonError, match=message):
        ce.domain(text)


@pytest.mark.parametrize("value", [float("nan"), float("inf"), None, True, [1], sympy.gamma(sympy.Rational(1, 3))])
def test_an_axis_must_be_a_usable_number(value):
    with pytest.raises(ce.CalderonError):
        ce.Ellipse(value, 1)


def test_a_map_next_to_a_cusp_is_accepted():
    assert ce.PolynomialMap("z + (1/2 - 10^-30) z^2").speed.width == pytest.approx(2e-30, rel=0.02)


def test_overlap_is_decided_at_the_edge():
    # (z + c)^3 is one-to-one exactly when the disk subtends at most 2π/3 from −c, that is for c ≥ 2/√3.
    assert not ce.PolynomialMap("(z + 2/sqrt(3) + 10^-6)^3").multisheet
    with pytest.raises(ce.CalderonError, match="overlaps"):
        ce.PolynomialMap("(z + 2/sqrt(3) - 10^-6)^3")


def test_several_sheets_are_certified():
    assert ce.dtn(ce.PolynomialMap("(z + 1.1)^4", multisheet=True), 1, digits=8).grade == "certified"


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(50, 95), st.integers(-8, 8)), min_size=2, max_size=5))
def test_overlap_agrees_with_a_fine_polygon(zeros):
    slope = np.poly([r / 100 * np.exp(0.1j * angle) for r, angle in zeros])
    coefficients = [0, *(slope / np.arange(1, len(slope) + 1)).round(9)]
    try:
        sheets = ce.PolynomialMap(coefficients, multisheet=True)
    except ce.CalderonError:
        assume(False)
    if first_crossing(sheets.points(8192)) is None:
        assert ce.PolynomialMap(coefficients).given == sheets.given
    else:
        with pytest.raises(ce.CalderonError, match="overlaps"):
            ce.PolynomialMap(coefficients)


def test_a_symbol_is_named_where_a_number_is_needed():
    shape = ce.PolynomialMap(sympy.Symbol("z") + sympy.Symbol("alpha") * sympy.Symbol("z") ** 2)
    for use in (ce.dtn, ce.steklov, ce.coefficients, type(shape).perimeter, lambda s: s.from_disk(0)):
        with pytest.raises(ce.CalderonError, match="alpha"):
            use(shape)


def test_notebook_display_escapes_text():
    shape = ce.Disk(sympy.Symbol("<b>", positive=True))
    assert "<b>" not in shape._repr_html_()


def test_a_domain_draws_itself():
    assert "<svg" in ce.domain("star")._repr_html_()
