"""The fit against the shapes that the matrices came from."""

import numpy as np
import pytest
from helpers import gap, quick, unit
from hypothesis import given, settings

import calderon_exact as ce
from calderon_exact.errors import InputError


@pytest.mark.parametrize(
    ("text", "within"),
    [
        *((text, 1e-11) for text in ("example1", "example2", "example3", "example4", "kite", "ellipse(20, 1)")),
        ("horseshoe", 1e-6),
        ("z/(1 - 0.5z) + 0.1z^3", 1e-6),
    ],
)
def test_the_shape_from_ten_modes(text, within):
    matrix = ce.dtn(unit(text), 10, digits="double")
    curve = ce.reconstruct(matrix, "fit")
    assert ce.distance(curve.shape, unit(text)) < min(within, curve.error)
    assert abs(gap(quick(curve.shape, 10), matrix) - curve.misfit) < 1e-11 and len(curve.iterates) > 1


@pytest.mark.parametrize("text", ["example1", "example2", "example3"])
def test_thirty_digits(text):
    curve = ce.reconstruct(ce.dtn(text, 10), "fit")
    assert curve.trusted and ce.distance(curve.shape, text) < curve.error < 1e-25


@pytest.mark.parametrize("text", ["kite", "example4"])
def test_noise_on_every_entry(text):
    noise = 1e-3 * np.exp(2j * np.pi * np.random.default_rng(1).random((21, 21)))
    curve = ce.reconstruct(quick(unit(text), 10) + noise, "fit", noise=1e-3, perimeter="2pi")
    assert curve.trusted and ce.distance(curve.shape, unit(text)) < min(2e-3, curve.error)


def test_any_input_that_the_other_methods_take():
    matrix = ce.dtn("example2", 8, digits="double")
    np.savetxt("m.txt", np.asarray(matrix))
    assert ce.distance(ce.reconstruct("m.txt", "fit").shape, "example2") < 1e-10
    assert ce.distance(ce.reconstruct(np.asarray(matrix.hilbert()), "fit").shape, unit("example2")) < 1e-10


def test_a_fit_that_does_not_explain_the_data_is_not_trusted():
    for text, options in (("example4", {"degree": 2}), ("polygon(0, 2, 1 + 1.5i)", {})):
        curve = ce.reconstruct(ce.dtn(text, 5, digits="double"), "fit", **options)
        assert not curve.trusted and "leaves" in curve.summary() and ce.distance(curve, text) < curve.error


def test_a_matrix_of_no_domain_is_refused():
    with pytest.raises(InputError):
        ce.reconstruct(np.diag([9.0, 1, 5, 0, 5, 1, 9]), "fit", perimeter="2pi")


@settings(max_examples=3)
@given(ce.strategies.polygons(difficulty="easy"))
def test_the_direct_formula_is_honest_on_polygons(shape):
    curve = ce.reconstruct(ce.dtn(shape, 16, digits="double"))
    assert ce.distance(curve, shape) < curve.error
