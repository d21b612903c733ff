"""Inclusions, holes and exteriors against closed forms, published values and identities."""

import numpy as np
import pytest
from helpers import gap, quick, unit
from hypothesis import given, settings

import calderon_exact as ce
from calderon_exact.errors import InputError


def with_conductivities(body, change):
    shape = body.base
    for inner, conductivity in body.members:
        shape = shape.with_inclusion(inner, change(conductivity))
    return shape.normalized()


@settings(max_examples=6)
@given(ce.strategies.bodies(difficulty="easy"))
def test_kellers_duality(body):
    n = np.arange(-60, 61)[:, None]
    own, dual = (quick(with_conductivities(body, f), 60) / np.where(n, n, 1) for f in (lambda k: k, lambda k: 1 / k))
    assert np.abs((own @ dual)[61:64, 57:64] - np.eye(7)[4:]).max() < 1e-9


@settings(max_examples=8)
@given(ce.strategies.bodies())
def test_the_form_grows_with_the_conductivity_and_one_changes_nothing(body):
    low, high, plain = (quick(with_conductivities(body, f), 4) for f in (lambda k: k, lambda k: 2 * k, lambda k: 1))
    growth = np.linalg.eigvalsh(high - low)
    assert growth.min() > -1e-11
    assert growth.max() > 1e-6
    assert gap(plain, quick(body.base.normalized(), 4)) < 1e-11


@pytest.mark.parametrize("digits", ["double", 25])
@pytest.mark.parametrize(
    "text",
    [
        "{0}(1).with_inclusion({0}(0.7), 5).with_inclusion({0}(0.4), 0)",
        "{0}(2).with_inclusion({0}(1), inf)",
        "{0}(1).with_hole({0}(0.4))",
    ],
)
def test_the_integral_equation_agrees_with_the_closed_forms(text, digits):
    exact = ce.steklov(text.format("disk"), 8, digits=40)
    found = ce.steklov(text.format("polar"), 8, digits=digits)
    assert (exact.grade, found.grade) == ("certified", "estimated")
    assert gap(found, exact) <= found.error < 1e-10


def test_the_chest():
    """λ_11 is from a separate program."""
    assert abs(ce.dtn("chest", 2, digits=16)[1, 1] - 0.948948543414061) < 1e-15


@pytest.mark.parametrize(
    ("text", "grade", "values"),
    [
        (
            "ellipse(2, 1).normalized().exterior()",
            "certified",
            [0.855836984189535, 1.164010635607, 1.92981202485317, 2.0714075466286, 2.9581957199569, 3.05216718049473],
        ),
        (
            "kite.exterior()",
            "estimated",
            [
                0.544677700560795,
                0.570816994124016,
                1.12953414359678,
                1.30930577399346,
                1.74564067269481,
                1.82146960379857,
            ],
        ),
    ],
)
def test_published_exterior_eigenvalues(text, grade, values):
    """From the scripts of Swan, Nasser, Hakula and Vuorinen, github.com/mmsnasser/steklov."""
    sigma = ce.steklov(text, 7, digits=16)
    assert sigma.grade == grade
    assert gap(sigma[1:], values) < 2e-12


def test_the_outside_of_an_ellipse_by_two_methods():
    exact, found = (
        ce.dtn(f"{text}.exterior()", 4, digits=20) for text in ("ellipse(1, 3)", "curve(cos(t) + 3i sin(t))")
    )
    assert gap(exact, found) <= found.error + exact.error


def test_a_hole_has_no_matrix():
    with pytest.raises(InputError, match="conductivity=0"):
        ce.dtn("annulus(0.5, 1)")


@pytest.mark.parametrize("conductivity", [0.5, 3])
def test_an_inclusion_is_not_taken_for_a_shape(conductivity):
    matrix = ce.dtn(unit("disk").with_inclusion("disk(0.4).moved(0.2)", conductivity), 10, digits="double")
    report = ce.check(matrix)
    assert report.verdict == "fail"
    assert "conductivity" in str(report)
    for method in ("direct", "fit"):
        for given_ in (matrix, np.asarray(matrix)):
            try:
                assert not ce.reconstruct(given_, method).trusted
            except InputError as refusal:
                assert "conductivity" in str(refusal) or "no curve" in str(refusal)


def test_too_many_inclusions_are_refused_before_any_is_examined():
    """These overlap, which would be another error."""
    with pytest.raises(ce.errors.LimitError, match="over 100 inclusions"):
        ce.domain("disk" + ".with_inclusion(disk(0.1))" * 101)
