"""The keywords of the checks, and the assertions that pass them on."""

import inspect

import numpy as np
import pytest
from helpers import quick

import calderon_exact as ce
from calderon_exact.errors import InputError
from calderon_exact.verify.conventions import Convention

DISK = np.diag([2, 1, 0, 1, 2])
SPECTRUM = [0, 1, 1, 2, 2]


@pytest.mark.parametrize("options", [{"tol": 0}, {"tol": np.nan}, {"modes": 9}, {"order": "x"}, {"scale": -1}])
def test_a_bad_option_is_refused(options):
    with pytest.raises(InputError):
        ce.check(DISK, "disk", **options)


@pytest.mark.parametrize("function", [ce.check, ce.testing.assert_dtn_close, ce.testing.assert_steklov_close])
def test_an_unknown_keyword_is_an_input_error_that_lists_the_conventions(function):
    with pytest.raises(InputError, match="unknown option 'colour'.*operator, order"):
        function(DISK, "disk", colour=1)


@pytest.mark.parametrize("function", [ce.check, ce.testing.assert_dtn_close])
def test_every_convention_is_a_keyword_with_its_default(function):
    parameters = inspect.signature(function).parameters
    expected = vars(Convention()) | {"operator": None}  # one of our own results may state its operator
    assert {name: parameters[name].default for name in expected} == expected


def test_none_stands_for_the_default_convention():
    assert ce.check(DISK, "disk", **dict.fromkeys(vars(Convention())))


@pytest.mark.parametrize(
    ("assertion", "check"),
    [
        ("assert_dtn_close", "check"),
        ("assert_steklov_close", "check"),
        ("assert_solution_close", "check_solution"),
    ],
)
def test_an_assertion_passes_on_each_keyword_of_its_check(monkeypatch, assertion, check):
    signature = inspect.signature(getattr(ce, check))
    _, _, *names = signature.parameters
    keywords = {name: object() for name in names if name != "unknown"}
    received = {}

    def record(*arguments, **options):
        received.update(signature.bind(*arguments, **options).arguments)
        raise InputError("recorded")

    monkeypatch.setattr(ce.testing, check, record)
    with pytest.raises(AssertionError, match="recorded"):
        getattr(ce.testing, assertion)(DISK, "disk", **keywords)
    assert keywords.items() <= received.items()


@pytest.mark.parametrize("keyword", ["shape", "domain"])
@pytest.mark.parametrize(
    ("function", "values", "options"),
    [
        (ce.check, DISK, {}),
        (ce.testing.assert_dtn_close, DISK, {}),
        (ce.testing.assert_steklov_close, SPECTRUM, {}),
        (ce.check_solution, [0.5], {"points": [0.5], "dirichlet": "x"}),
        (ce.testing.assert_solution_close, [0.5], {"points": [0.5], "dirichlet": "x"}),
    ],
)
def test_the_domain_has_two_keywords(function, values, options, keyword):
    assert "Disk" in function(values, **{keyword: "disk"}, **options).subject


def test_a_right_matrix_is_asserted():
    assert ce.testing.assert_dtn_close(quick("example4", 3), "example4")


def test_a_failed_assertion_gives_the_diagnosis():
    with pytest.raises(AssertionError, match="inward normal"):
        ce.testing.assert_dtn_close(-quick("example4", 3), "example4")


@pytest.mark.parametrize("bad", [np.full((3, 3), np.nan), [], np.zeros((0, 0)), np.ones((2, 5)), SPECTRUM])
def test_what_is_no_matrix_fails_the_assertion(bad):
    with pytest.raises(AssertionError):
        ce.testing.assert_dtn_close(bad, "disk")
