import mpmath
import numpy as np
import pytest
from helpers import gap, quick, unit
from hypothesis import given, settings
from hypothesis import strategies as st

import calderon_exact as ce

U = "(t + 0.3sin(t))"


@pytest.mark.parametrize(
    ("curve", "shape"), [(f"3cos{U} + 2i sin{U}", "example1"), (f"(exp(i{U}) + 1.5)^2", "example3")]
)
@pytest.mark.parametrize("digits", [30, 8, "double"])
def test_a_changed_parameter_gives_the_certified_matrix(curve, shape, digits):
    matrix, truth = ce.dtn(curve, 6, digits=digits), ce.dtn(shape, 6, digits=60)
    assert matrix.grade == "estimated"
    assert gap(matrix, truth) <= matrix.error <= (1e-11 if digits == "double" else 10.0**-digits)
    assert gap(matrix.hilbert(), truth.hilbert()) <= matrix.hilbert().error


@settings(max_examples=10)
@given(ce.strategies.polynomial_maps(), st.sampled_from([10, 20, "double"]))
def test_the_error_is_not_below_the_true_one(shape, digits):
    matrix = ce.dtn(ce.Curve.from_coefficients(dict(enumerate(shape.coefficients))), 3, digits=digits)
    assert gap(matrix, ce.dtn(shape, 3, digits=60)) <= matrix.error


def test_many_digits_far_from_the_origin():
    assert (
        gap(
            ce.dtn("1e9 + 1e-3(3cos(t) + 2i sin(t))", 2, digits=90).hilbert(),
            ce.dtn("example1", 2, digits=95).hilbert(),
        )
        < 1e-90
    )


def test_every_way_in_gives_the_same_star():
    t = np.linspace(0, 2 * np.pi, 41)
    points = (1 + 0.3 * np.cos(5 * t)) * np.exp(1j * t)
    for curve in (
        ce.Curve.polar("1 + 0.3cos(5t)"),
        ce.domain("z + 0.15(z^6 + z^-4)"),
        ce.Curve.from_samples(points),
        ce.Curve.from_coefficients({1: 1, 6: 0.15, -4: 0.15}),
        ce.Curve.from_samples(np.c_[points.real, points.imag][:-1]),
    ):
        assert np.abs(quick(curve, 3) - quick("star", 3)).max() < 1e-11


def test_a_cassini_oval():
    """The Taylor series of its map is a polynomial map to 1e-17."""
    series = [0, *(c for k in range(30) for c in (mpmath.binomial(2 * k, k) / mpmath.mpf(16) ** k, 0))]
    assert np.abs(quick("z/sqrt(1 - z^2/4)", 3) - quick(ce.PolynomialMap(series), 3)).max() < 1e-12


def test_a_clockwise_curve_is_turned_round_at_its_start():
    with pytest.warns(UserWarning, match="clockwise"):
        curve = ce.Curve("6/z + (0.5 - 0.7i)/z^2 + 1/z^4")
    assert np.abs(quick(curve, 3) - quick("example4", 3)).max() < 1e-12


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("exp(0.9i t)", "open"),
        ("cos(t) + i sin(2t)", r"crosses itself at t = 1\.57"),
        ("exp(2i t)", "crosses itself"),
        ("cos(t)^3 + i sin(t)^3", "zero speed"),
        ("exp(i(t - sin(t - 1) - sin(1)))", r"zero speed at t = 1\.000"),
        ("exp(it)(1 + abs(sin((t - 2)/2)))", r"corner.*t = 2\.000"),
        ("cos(t)", "zero speed"),
        ("0*t + 1", "single point"),
        ("1/(z - 1)", "finite|corner|open"),
        ("z + z^2", "crosses itself"),
        ("z + eps z^2", "eps"),
    ],
)
def test_bad_curves_are_refused_with_the_place(text, message):
    with pytest.raises(ce.CalderonError, match=message):
        ce.Curve(text).points()


def test_bad_samples_are_refused():
    side = np.linspace(-1, 1, 20, endpoint=False)
    square = np.concatenate([(1 + 1j * side) * 1j**k for k in range(4)])
    for points, message in (
        (square, "corner"),
        (np.exp(1j * np.linspace(0, 4, 40)), "open"),
        ([1, 1j, -1], "at least"),
        ([np.nan] * 9, "finite"),
    ):
        with pytest.raises(ce.CalderonError, match=message):
            ce.Curve.from_samples(points)


@pytest.mark.parametrize(
    ("name", "count", "decimals"), [("horseshoe", 24, 16), ("horseshoe", 32, 16), ("kite", 128, 5)]
)
def test_samples_support_only_so_much(name, count, decimals):
    curve = ce.Curve.from_samples(ce.domain(name).points(count).round(decimals))
    matrix = ce.dtn(curve, 4, digits="double")
    assert 1e-10 < np.abs(np.asarray(matrix) - quick(name, 4)).max() < matrix.error < 0.1
    with pytest.raises(ce.ConvergenceError, match="support"):
        ce.dtn(curve, 4)


def test_a_frequency_that_aliases_is_seen():
    assert ce.Curve.polar("1 + 0.001cos(512t)").perimeter(8) > 6.6


def test_apply_against_harmonic_functions():
    t = np.array([0.3, 1.0, 4.0, 5.5])
    with mpmath.workdps(50):
        angles = [mpmath.mpf(str(x)) for x in t]
        z = np.array([mpmath.mpc(3 * mpmath.cos(x), 2 * mpmath.sin(x)) for x in angles])
        normals = np.array([mpmath.sign(mpmath.mpc(2 * mpmath.cos(x), 3 * mpmath.sin(x))) for x in angles])
        expected = [(mpmath.exp(p) * n).real for p, n in zip(z, normals)]
    for shape in ("example1", "3cos(t) + 2i sin(t)"):
        for places in ({"t": t}, {"points": z}):
            result = ce.apply(shape, "exp(x) cos(y)", **places)
            assert gap(result, expected) <= result.error < 1e-30


def test_apply_to_values_at_uneven_points():
    t = np.random.default_rng(1).permutation(2 * np.pi * (np.arange(120) + 0.4 * np.sin(np.arange(120))) / 120)
    z, normals = 3 * np.cos(t) + 2j * np.sin(t), np.sign(2 * np.cos(t) + 3j * np.sin(t))
    result = ce.apply("example1", z**3, points=np.c_[z.real, z.imag])
    assert np.abs(np.asarray(result) - 3 * z**2 * normals).max() <= result.error < 1e-8


def test_few_values_leave_a_large_error():
    rough = ce.apply("disk", np.exp(np.exp(2j * np.pi * np.arange(12) / 12)))
    w = np.exp(2j * np.pi * np.arange(12) / 12)
    assert 1e-4 < np.abs(np.asarray(rough) - w * np.exp(w)).max() < rough.error


def test_apply_the_hilbert_transform():
    shape = unit("example4")
    image = np.asarray(ce.apply(shape, "conj(z)", operator="hilbert", digits="double"))
    assert np.ptp(np.abs(image + shape.points(64).conj())) < 1e-10  # H is −1 on antiholomorphic functions


def test_apply_to_a_function_of_arc_length():
    assert np.abs(np.asarray(ce.apply("disk(2)", "cos(3s)", t=[0])) - 1.5).max() < 1e-15


@pytest.mark.parametrize(
    "options",
    [
        {"function": "t"},
        {"function": "q"},
        {"function": "x", "points": [0]},
        {"function": np.sin},
        {"function": [1, 2]},
        {"function": "1/(x - 1)"},
    ],
)
def test_apply_refuses(options):
    with pytest.raises(ce.CalderonError):
        ce.apply("disk", **options)
