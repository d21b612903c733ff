"""Numbers as text, in pickles, and as positions."""

import copy
import pickle
from decimal import Decimal

import mpmath
import numpy as np
import pytest
from flint import acb, arb
from helpers import DATA
from hypothesis import given
from hypothesis import strategies as st

from calderon_exact.arithmetic import decimals, pickling, positions
from calderon_exact.arithmetic.backends import DOUBLES
from calderon_exact.arithmetic.convert import objects
from calderon_exact.arithmetic.precision import precision

FINITE = st.floats(allow_nan=False, allow_infinity=False)


@given(FINITE)
def test_lossless_text_gives_the_same_bits(x):
    assert decimals.read_decimal(decimals.lossless(arb(x), 53), 53) == arb(x)


@pytest.mark.parametrize(
    ("value", "places", "text"),
    [(0.125, 2, "0.13"), (-0.004, 2, "0.00"), (1234.5, -2, "1.2e+3"), (12, -3, "0"), (1 - 2.5j, 1, "1.0 - 2.5i")],
)
def test_a_number_shows_only_its_places(value, places, text):
    assert decimals.show(value, places) == text


@pytest.mark.parametrize(("error", "text"), [(0.21, "2.1e-01"), (0.2101, "2.2e-01"), (9.99e-5, "1.0e-04"), (0, "0")])
def test_an_error_is_rounded_up(error, text):
    assert decimals.show_error(error) == text


@pytest.mark.parametrize(("error", "places"), [(4.9e-8, 7), (5e-8, 6), (0, 30)])
def test_the_places_shown_leave_half_a_unit_for_the_error(error, places):
    assert decimals.supported_places(error, 30) == places


@pytest.mark.parametrize("text", ["", ".", "1e", "nan", "1e123456"])
def test_other_text_is_no_decimal(text):
    with pytest.raises(ValueError, match="decimal"):
        decimals.read_fraction(text)


class Result(pickling.Lossless):
    def __init__(self, content):
        self.content = content


@pytest.mark.parametrize("twin_of", [copy.deepcopy, lambda result: pickle.loads(pickle.dumps(result))])
def test_a_copy_keeps_every_bit_at_any_precision(twin_of):
    with precision(300):
        content = {"list": [mpmath.mpf(1) / 3, mpmath.mpc(1, 2) / 7], "ball": (acb(1, 2) / 3).mid()}
    with precision(20):
        assert twin_of(Result(content)).content == content


@pytest.fixture
def patches(monkeypatch):
    calls = []
    monkeypatch.setattr(pickling, "accept_numbers_of_mpmath_1_3", lambda: calls.append("patched"))
    return calls


def test_todays_results_leave_mpmath_alone(patches):
    pickle.loads(pickle.dumps(copy.copy(Result(1))))
    assert patches == []


def test_an_old_pickle_prepares_mpmath(patches):
    pickle.loads((DATA / "release-1.0" / "objects.pickle").read_bytes())
    assert patches


def test_the_state_of_mpmath_1_3_is_read():
    number = mpmath.mpf(0)
    pickling._set_old_state(number, (1, "b", -2, 4))
    assert number == -2.75


def test_a_point_keeps_its_digits_beside_a_far_origin():
    with precision(200):
        assert positions.relative(DOUBLES, np.array([1e15 + 0.5]), acb("1000000000000000.1"))[0] == 0.4


@given(FINITE)
def test_the_ambiguity_of_a_double_covers_its_shortest_decimal(x):
    assert abs(Decimal(x) - Decimal(repr(x))) <= Decimal(positions.ambiguity(np.array([x]))[0])


def test_a_short_double_has_no_ambiguity():
    assert not positions.ambiguity(np.array([0, 100000.5 + 0.25j])).any()


def test_a_huge_angle_loses_only_whole_turns():
    with precision(300):
        (angle,) = positions.reduced_angles(objects([arb(10) ** 50]))
        assert abs(angle) < 7
        assert abs(angle.sin() - (arb(10) ** 50).sin()) < 1e-35
