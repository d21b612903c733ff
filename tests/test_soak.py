"""A short seeded slice of `make soak`."""

import numpy as np
import pytest

import calderon_exact as ce
import soak
from soak.trials import claim


@pytest.mark.parametrize("name", soak.TRIALS)
def test_no_claim_is_false(name):
    claims = [
        claim
        for seed in range(3 if soak.TRIALS[name].__module__ == "soak.smooth" else 2)
        for claim in soak.run(name, seed)[0]
    ]
    assert claims and [claim for claim in claims if not claim.ratio <= 1] == []


def test_a_false_claim_would_show():
    matrix = ce.dtn("example4", 2)
    assert claim("rounded", matrix, np.asarray(matrix)).ratio > 1e10


@pytest.mark.parametrize("case", [("parameters", 1043), ("parameters", 1065), ("samples", 1517), ("fluxes", 1057)])
def test_detail_below_the_digits_asked_for_counts_in_the_error(case):
    claims, _ = soak.run(*case)
    assert claims and all(claim.ratio <= 1 for claim in claims)
