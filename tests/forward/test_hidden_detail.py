"""Ripples, bumps and symmetries that two grids would miss alike."""

import mpmath
import numpy as np
import pytest
from helpers import gap

import calderon_exact as ce
import soak
from calderon_exact.forward.rational_fit import faint_detail


@pytest.mark.parametrize(
    ("text", "digits"), [("z + 1e-6z^81", "double"), ("z + 1e-4z^65", 12), ("z + 1e-17z^128", 25), ("z + 0.02z^17", 8)]
)
def test_a_ripple(text, digits):
    matrix = ce.dtn(f"curve({text})", 2, digits=digits)
    assert gap(matrix, ce.dtn(text, 2, digits=45)) <= matrix.error


def test_a_ripple_in_the_parameter():
    u = "(t + 0.003sin(200t))"
    matrix = ce.dtn(f"2cos{u} + i sin{u}", 3, digits=8)
    assert gap(matrix, ce.dtn("ellipse(2, 1)", 3)) <= matrix.error < 1e-8


def test_a_perimeter_whose_grids_share_an_alias():
    assert abs(ce.Curve("z + 0.0001z^257").perimeter(12) - ce.domain("z + 0.0257z^2/2").perimeter()) < 1e-12


@pytest.mark.parametrize(
    ("function", "digits", "flux"),
    [
        ("cos(2300t)", "double", "2300"),
        ("cos(t) + 1e-8*cos(225t)", 30, "1.00000225"),
        ("x + 1e-20 re(z^2310)", 25, "1.0000000000000000231"),
        ("cos(s) + 1e-9 re(exp(3000(z - 1)))", "double", "1.000003"),
    ],
)
def test_a_ripple_in_the_data(function, digits, flux):
    result = ce.apply("disk", function, t=[0], digits=digits)
    with mpmath.workdps(80):
        assert abs(result[0] - mpmath.mpf(flux)) <= result.error < 1e-7


@pytest.mark.parametrize(
    "radius",
    [
        "1 + 0.001exp(-1e7(1 - cos(t - 0.006)))",
        "1 + 0.001exp(-1e13(1 - cos(t - 0.006)))",
        "1 + 1e9(abs(1e-12 - sin(t - 1)^2) + 1e-12 - sin(t - 1)^2)",
        "1 + 1e-12/(1e-10 + 1e6(1 - cos(t - 2)))",
        "1 + 1e-9cos(9999*64t)",
    ],
)
def test_a_bump_between_the_samples_is_refused(radius):
    with pytest.raises(ce.CalderonError, match="smooth|resolved"):
        ce.Curve.polar(radius)


def test_data_with_a_kink_is_refused_or_has_an_honest_error():
    with pytest.raises(ce.CalderonError, match="not smooth"):
        ce.apply("disk", "abs(x)", t=[0], digits="double")
    result = ce.apply("disk", "abs(x)^9", t=[0], digits="double")
    with mpmath.workdps(30):  # Λf(0) = (1/π) ∫₀^π (f(0) − f(t))/(1 − cos t) dt
        kernel = mpmath.quad(
            lambda t: (1 - abs(mpmath.cos(t)) ** 9) / (2 * mpmath.sin(t / 2) ** 2),
            [0, mpmath.pi / 2, mpmath.pi],
            method="gauss-legendre",
        )
        assert abs(result[0] - kernel / mpmath.pi) <= result.error < 1e-10


def test_the_nyquist_mode_counts():
    values = np.cos(np.pi * np.arange(16))
    assert ce.apply("disk", values)[0] == pytest.approx(8)
    fitted = ce.apply("disk", values, t=np.pi * np.arange(16) / 8)
    assert abs(fitted[0] - 8) <= fitted.error
    points = np.exp(2j * np.pi * np.arange(32) / 32) + 1e-4 * np.cos(np.pi * np.arange(32))
    assert np.abs(ce.Curve.from_samples(points).points(32) - points).max() < 1e-15


@pytest.mark.parametrize("text", ["z + 0.05z^5", "z + 0.02z^7", "z + 0.01z^12", "z + 0.001i z^40", "ellipse(30, 1)"])
def test_no_true_matrix_fails_its_identities(text):
    whole = np.asarray(ce.dtn(text, 14))
    assert [n for n in range(1, 15) if ce.check(whole[14 - n : 15 + n, 14 - n : 15 + n]).verdict == "fail"] == []
    assert [n for n in range(1, 9) if ce.check(ce.dtn(text, n, digits=4), tol=1e-12).verdict == "fail"] == []


def test_the_derivative_at_a_vertex_has_its_decimals():
    """Against a difference quotient of the inverse map."""
    shape = ce.Ellipse(100, 1)
    with mpmath.workdps(500):
        step = mpmath.mpf(10) ** -160
        assert abs(shape.derivative(1, digits=30) - step / (1 - shape.to_disk(100 - step, digits=450))) < 1e-30


def test_two_grids_that_agree_by_chance_at_a_few_points():
    """The integral equation's rounding grows like the square of the grid, and is random from point to point."""
    assert max(claim.ratio for claim in soak.run("fluxes", 918316)[0]) <= 1


def bump_below(height, width):
    """Harmonic in the square. On its lower side the flux at x = 0.37 is height/width."""
    return f"x + {height}*{width}*(y + {width})/((x - 0.37)^2 + (y + {width})^2)"


@pytest.mark.parametrize(("height", "width"), [(1e-10, 1e-6), (1e-19, 1e-11)])
def test_a_faint_bump_on_a_polygon_counts_in_its_flux(height, width):
    flux = ce.solve("square", bump_below(height, width), digits="double").flux(["0.37"])
    assert abs(flux[0] - height / width) <= flux.error


def test_a_faint_bump_on_a_polygon_needs_the_slope_of_the_residual(monkeypatch):
    monkeypatch.setattr(faint_detail, "_SAFETY", 0)
    flux = ce.solve("square", bump_below(1e-10, 1e-6), digits="double").flux(["0.37"])
    assert abs(flux[0] - 1e-4) > flux.error


def test_a_faint_bump_costs_a_distant_flux_little():
    assert ce.solve("square", bump_below(1e-10, 1e-6), digits="double").flux(["0.8"]).error < 1e-7


@pytest.mark.parametrize("yours", [0, 1e-4])
def test_a_flux_at_a_faint_bump_is_not_judged_without_it(yours):
    report = ce.check_solution([yours], "square", [0.37], bump_below(1e-10, 1e-6), quantity="flux")
    assert report.verdict == "undecided"


def test_a_faint_root_beside_a_vertex_counts_in_the_gradient():
    gradient = ce.solve("square", "x + 1e-10*re(sqrt(z + 1e-8))", digits="double").gradient(["1e-12 + 2e-12i"])
    slope = 1 + 1e-10 / (2 * np.sqrt(1e-8 + 1e-12 + 2e-12j))
    assert gap(gradient, [[slope.real, -slope.imag]]) <= gradient.error


def test_data_whose_terms_cancel_along_a_side():
    u = ce.solve("square", robin=(1, "nx*exp(x)*cos(y) - ny*exp(x)*sin(y) + exp(x)*cos(y)"), digits=8)
    assert abs(u.values([0.5 + 0.5j])[0] - np.exp(0.5) * np.cos(0.5)) < 1e-8
