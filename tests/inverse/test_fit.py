"""The fit against the shapes that the matrices came from."""

from typing import NamedTuple

import numpy as np
import pytest
from helpers import gap, quick, unit
from hypothesis import given, settings

import calderon_exact as ce
from calderon_exact.arithmetic import fourier
from calderon_exact.arithmetic.backends import DOUBLES
from calderon_exact.errors import InputError
from calderon_exact.inverse.fit.descent import State, Target
from calderon_exact.inverse.fit.lowering import truncated
from calderon_exact.inverse.fit.model import Model

# The largest distance that the fit from ten modes may leave.
WITHIN = {
    **dict.fromkeys(["example1", "example2", "example3", "example4", "kite", "ellipse(20, 1)"], 1e-11),
    "horseshoe": 1e-6,
    "z/(1 - 0.5z) + 0.1z^3": 1e-6,
}


class Fit(NamedTuple):
    text: str
    matrix: object
    curve: object


@pytest.fixture(scope="module", params=WITHIN)
def fit(request):
    matrix = ce.dtn(unit(request.param), 10, digits="double")
    return Fit(request.param, matrix, ce.reconstruct(matrix, "fit"))


def test_the_shape_from_ten_modes(fit):
    assert ce.distance(fit.curve.shape, unit(fit.text)) < min(WITHIN[fit.text], fit.curve.error)


def test_the_misfit_is_that_of_the_fitted_shape(fit):
    assert abs(gap(quick(fit.curve.shape, 10), fit.matrix) - fit.curve.misfit) < 1e-11


def test_the_fit_keeps_its_iterates(fit):
    assert len(fit.curve.iterates) > 1


@pytest.mark.parametrize("text", ["example1", "example2", "example3"])
def test_thirty_digits(text):
    curve = ce.reconstruct(ce.dtn(text, 10), "fit")
    assert curve.trusted
    assert ce.distance(curve.shape, text) < curve.error < 1e-25


@pytest.mark.parametrize(
    "text", ["z + (-0.1-0.34i)z^2", "z + (-0.12-0.27i)z^2 + (0.05+0.08i)z^3", "z + (0.18-0.18i)z^2 - (0.05+0.07i)z^3"]
)
def test_a_map_whose_degree_the_climb_passes_comes_back_to_thirty_digits(text):
    curve = ce.reconstruct(ce.dtn(text, 10), "fit")
    assert ce.distance(curve, text) < curve.error < 1e-30
    assert curve.digits == 30


@pytest.mark.parametrize("text", ["disk", "z + 0.1z^2 + 1e-8z^3", "z + 0.1z^2 + 0.05z^3 + 0.04i z^4 + 0.001z^5"])
def test_a_small_or_missing_last_coefficient_costs_no_digits(text):
    curve = ce.reconstruct(ce.dtn(text, 10), "fit")
    assert ce.distance(curve, text) < curve.error < 1e-25


def test_a_truncation_lowers_the_degree_of_a_curve_that_is_no_map():
    def curve(t):
        return np.exp(1j * t) + 0.2 * np.exp(-1j * t) + 0.1 * np.exp(2j * t)

    t = 2 * np.pi * np.arange(64) / 64
    plain, uneven = (fourier.analyze(DOUBLES, curve(u), 8) for u in (t, t + 0.02 * np.sin(t)))
    target = Target(Model(plain, 6, 15).entries, 6, 1e-13, is_scaled=False)
    assert truncated(State(Model(uneven, 6, 15), target)).degree == 2


@pytest.mark.parametrize(("height", "digits"), [("2e-7", "double"), ("1e-8", 30), ("1e-11", 20)])
def test_a_ripple_beyond_the_modes_counts_by_the_root_of_its_misfit(height, digits):
    text = f"polar(1 + {height}cos(9t))"
    curve = ce.reconstruct(ce.dtn(text, 4), "fit", digits=digits)
    assert ce.distance(curve, text) < curve.error < 30 * float(height)


def test_digits_that_are_not_reached_are_not_reported():
    assert ce.reconstruct(ce.dtn("polar(1 + 1e-8cos(9t))", 4), "fit").digits == "double"


def test_the_digits_are_those_that_the_error_supports():
    curve = ce.reconstruct(ce.dtn("example3", 6, digits=20), "fit", digits=40)
    assert 10.0 ** -(curve.digits + 1) < curve.error * 2 * np.pi / curve.perimeter <= 10.0**-curve.digits


def test_detail_that_rounding_hides_counts_in_the_error():
    shape = unit("8cos(t) + i sin(t) + 0.1i cos(6t)")
    curve = ce.reconstruct(quick(shape, 4).round(2), "fit", noise=0.0071, perimeter="2pi")
    assert ce.distance(curve, shape) < curve.error < 0.1


@pytest.mark.parametrize("text", ["ellipse(30, 1)", "30cos(t + 1) + i sin(t + 1)"])
def test_a_thin_ellipse_from_four_modes(text):
    curve = ce.reconstruct(ce.dtn(text, 4, digits="double"), "fit")
    assert curve.trusted
    assert ce.distance(curve, text) < curve.error < 1e-8


@pytest.mark.parametrize("text", ["kite", "example4"])
def test_noise_on_every_entry(text):
    noise = 1e-3 * np.exp(2j * np.pi * np.random.default_rng(1).random((21, 21)))
    curve = ce.reconstruct(quick(unit(text), 10) + noise, "fit", noise=1e-3, perimeter="2pi")
    assert curve.trusted
    assert ce.distance(curve.shape, unit(text)) < min(2e-3, curve.error)


def test_the_fit_reads_a_file():
    matrix = ce.dtn("example2", 8, digits="double")
    np.savetxt("m.txt", np.asarray(matrix))
    assert ce.distance(ce.reconstruct("m.txt", "fit").shape, "example2") < 1e-10


def test_the_fit_takes_a_hilbert_matrix():
    matrix = ce.dtn("example2", 8, digits="double")
    assert ce.distance(ce.reconstruct(np.asarray(matrix.hilbert()), "fit").shape, unit("example2")) < 1e-10


def test_a_fit_that_does_not_explain_the_data_is_not_trusted():
    for text, options in (("example4", {"degree": 2}), ("polygon(0, 2, 1 + 1.5i)", {})):
        curve = ce.reconstruct(ce.dtn(text, 5, digits="double"), "fit", **options)
        assert not curve.trusted
        assert "leaves" in curve.summary()
        assert ce.distance(curve, text) < curve.error


def test_a_matrix_of_no_domain_is_refused():
    with pytest.raises(InputError):
        ce.reconstruct(np.diag([9.0, 1, 5, 0, 5, 1, 9]), "fit", perimeter="2pi")


@settings(max_examples=3)
@given(ce.strategies.polygons(difficulty="easy"))
def test_the_direct_formula_is_honest_on_polygons(shape):
    curve = ce.reconstruct(ce.dtn(shape, 16, digits="double"))
    assert ce.distance(curve, shape) < curve.error


@pytest.mark.parametrize(
    ("text", "modes"), [("z + 0.2z^2 + 1e-6z^9", 4), ("z + 0.2z^2 + 3e-7z^7", 3), ("z + 0.3z^2 + 1e-7z^11", 5)]
)
def test_detail_that_doubles_hide_counts_in_the_error(text, modes):
    curve = ce.reconstruct(ce.dtn(text, modes, digits="double"), "fit")
    assert ce.distance(curve, text) < curve.error < 1e-6
