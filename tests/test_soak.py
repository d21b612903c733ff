"""A short seeded slice of `make soak`."""

import numpy as np
import pytest

import calderon_exact as ce
import soak
from soak import schwarz_christoffel
from soak.trials import claim


@pytest.mark.parametrize("name", soak.TRIALS)
def test_no_claim_is_false(name):
    claims = [
        claim
        for seed in range(3 if soak.TRIALS[name].__module__ == "soak.smooth" else 2)
        for claim in soak.run(name, seed)[0]
    ]
    assert claims
    assert [claim for claim in claims if not claim.ratio <= 1] == []


def test_the_graded_contour_serves_a_circle_too():
    (found,), _ = soak.run("contours", 31116)
    assert found.ratio <= 1


def test_a_false_claim_would_show():
    matrix = ce.dtn("example4", 2)
    assert claim("rounded", matrix, np.asarray(matrix)).ratio > 1e10


@pytest.mark.parametrize(
    "case", [("parameters", 1043), ("parameters", 1065), ("parameters", 64055), ("samples", 1517), ("fluxes", 1057)]
)
def test_detail_below_the_digits_asked_for_counts_in_the_error(case):
    claims, _ = soak.run(*case)
    assert claims
    assert all(claim.ratio <= 1 for claim in claims)


@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_nan_is_a_false_claim():
    sigma = ce.steklov("disk", 2)
    assert claim("NaN", sigma, [sigma[0], np.nan]).ratio == np.inf


def test_the_conformal_route_gives_the_disk_for_straight_angles():
    disk = np.diag(np.abs(np.arange(-4, 5)))
    assert np.abs(schwarz_christoffel.matrix([1, 1, 1], 4) - disk).max() < schwarz_christoffel.ERROR / 10


@pytest.mark.parametrize("angles", [(0.14, 0.43, 0.43), (1.3, 0.3, 0.45, 0.5, 0.45)])
def test_the_conformal_route_is_as_accurate_as_it_states(angles):
    usual, finer = schwarz_christoffel.matrix(angles, 4), schwarz_christoffel.matrix(angles, 4, order=20)
    assert np.abs(usual - finer).max() < schwarz_christoffel.ERROR / 10
