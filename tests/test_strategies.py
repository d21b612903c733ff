import sys

import numpy as np
import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

import calderon_exact as ce
from calderon_exact.domains.polyline import first_crossing

LEVELS = {"easy": 2, "medium": 1.25, "hard": 1.03}


@pytest.mark.parametrize("difficulty", LEVELS)
@settings(max_examples=15)
@given(st.data())
def test_draws_are_valid(difficulty, data):
    shape = data.draw(ce.strategies.polynomial_maps(difficulty=difficulty))
    assert (
        np.abs(np.roots(np.array(shape.speed.coefficients, dtype=complex)[::-1])).min(initial=9)
        > LEVELS[difficulty] - 1e-9
    )
    for each in (shape, data.draw(ce.strategies.curves(difficulty=difficulty))):
        assert first_crossing(each.points(2000)) is None
    f = data.draw(ce.strategies.mean_zero_functions(modes=3, real=True, difficulty=difficulty))
    assert f[3] == 0
    assert np.array_equal(f, f[::-1].conj())


def test_hard_maps_get_far_from_the_disk():
    assert (
        find(ce.strategies.polynomial_maps(difficulty="hard"), lambda shape: shape.speed.width < 0.05).speed.width
        < 0.05
    )


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "hypothesis.strategies", None)
    with pytest.raises(ce.CalderonError, match=r"calderon-exact\[hypothesis\]"):
        ce.strategies.ellipses()
