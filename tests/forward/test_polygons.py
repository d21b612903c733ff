"""Polygons against separation of variables, published values, identities, and with each bound taken away."""

import re

import mpmath
import numpy as np
import pytest
from flint import arb
from helpers import gap, miss_of_entries, quick, reference, unit
from hypothesis import given, settings

import calderon_exact as ce
from calderon_exact.arithmetic.backends import BALLS
from calderon_exact.arithmetic.precision import precision
from calderon_exact.errors import InputError, LimitError
from calderon_exact.forward.rational_fit import collar, eigenvalues, entries, taylor
from calderon_exact.forward.rational_fit.sides import BITS, Sides


@pytest.mark.parametrize("text", ["square", "lshape"])
def test_a_separate_programs_values(text):
    known = reference(text)
    matrix, sigma = ce.dtn(unit(text), known["modes"], digits=15), ce.steklov(unit(text), 9, digits=13)
    assert matrix.grade == sigma.grade == "certified" and matrix.error < 1e-15
    assert miss_of_entries(matrix, known["entries"]) < 1e-15 + matrix.error
    assert gap(sigma[1:], [float(x) for x in known["steklov"]]) < 1e-13 + sigma.error
    rough = ce.dtn(unit(text), known["modes"], digits="double")
    assert gap(rough, matrix) <= rough.error < 1e-10


@pytest.mark.parametrize(("text", "digits"), [("square", 15), ("rectangle(1, 3).moved(i, angle=1)", "double")])
def test_rectangles_separate(text, digits):
    sigma = ce.steklov(text, 10, digits=digits)
    assert gap(sigma, [x.evalf(40) for x in ce.exact.steklov(text, 10)]) <= sigma.error < 1e-11


def test_published_eigenvalues():
    """Davies (github.com/jasondavies/steklov-triangles), and Girouard, Laugesen and Siudeja's heptagon."""
    triangle = ce.domain("polygon(0, 1, i)")
    with mpmath.workdps(30):
        product = ce.steklov(triangle, 2, digits=15)[1] * triangle.perimeter()
        assert abs(product - mpmath.mpf("2.4960723700475387464")) < 1e-14
    heptagon = np.asarray(ce.steklov("regular(7)", 7, digits="double"))
    assert np.abs(heptagon[1:] - np.repeat([1.0208704035, 1.9968602238, 2.8156803287], 2)).max() < 3e-8


@settings(max_examples=4)
@given(ce.strategies.polygons(difficulty="easy") | ce.strategies.polygons())
def test_identities(shape):
    """γ̂_n falls only like 1/n², so the cut at 40 leaves about 1e-3 of Hγ = γ."""
    matrix, n = quick(shape.normalized(), 40), np.arange(-40, 41)
    gamma = np.asarray(ce.coefficients(shape.normalized(), 40, digits="double"))
    misses = [
        np.abs(matrix[38:43, 40 - top : 41 + top] @ gamma[40 - top : 41 + top] - (n * gamma)[38:43]).max()
        for top in (5, 40)
    ]
    assert misses[1] < max(misses[0] / 3, 1e-10) and misses[1] < 3e-3
    assert min(np.linalg.eigvalsh(matrix + sign * np.diag(n)).min() for sign in (1, -1)) > -1e-8


def test_an_outline_of_fifty_points_is_near_its_curve():
    matrix = ce.dtn(ce.Polygon(ce.Ellipse(3, 2).points(50).round(6)).normalized(), 3, digits="double")
    assert matrix.error < 1e-8 and 1e-5 < gap(matrix, quick(unit("example1"), 3)) < 2e-2


def test_outside_a_polygon_conj_of_one_over_z_is_a_solution():
    u = ce.solve("lshape.exterior()", dirichlet="re(1/(z - 0.5 - 0.5i))", digits="double")
    points = np.array([3 + 1j, 1.2 + 1.2j, -5])
    values = u.values(points)
    assert gap(values, (1 / (points - 0.5 - 0.5j)).real) <= values.error < 1e-8


def test_digits_beyond_reach_are_refused_with_the_most_that_can_be_had():
    with pytest.raises(ce.ConvergenceError, match=r"at most \d+ digits") as refusal:
        ce.dtn("square", 2, digits=40)
    most = int(re.search(r"at most (\d+)", str(refusal.value))[1])
    assert most >= 15 and ce.dtn("square", 2, digits=most).grade == "certified"


def test_limits_and_corners():
    for text, words in (("regular(30)", "vertices"), ("polygon(0, 1, 1 + 0.05i)", "degrees")):
        with pytest.raises(LimitError, match=words):
            ce.dtn(text)
    with pytest.raises(InputError, match="infinite"):
        ce.apply("lshape", "x*y^2", points=[1 + 1j], digits="double")


def test_an_unproved_count_is_graded_estimated(monkeypatch):
    monkeypatch.setattr("calderon_exact.limits.COUNTED_MODES", 5)
    sigma = ce.steklov("square", 6, digits=6)
    assert sigma.grade == "estimated" and "could not be proved" in str(sigma)


@pytest.fixture(scope="module")
def truth():
    return ce.dtn(unit("square"), 2, digits=18)


def holds(truth, fit_digits, series_digits):
    with precision(BITS):
        sides = Sides(truth.domain)
        found = entries.fit_waves(sides, collar.collars(sides), 2, fit_digits)
        rows = entries.complex_rows(BALLS, entries.enclosed_form(found, series_digits))
        return all(rows[m - 1, n + 2].real.contains(arb(truth[m, n].real)) for m in (1, 2) for n in (-m, m))


def test_the_tails_of_the_series_cover_their_error_and_are_needed(truth, monkeypatch):
    """(P1)"""
    assert holds(truth, 8, -2)
    whole, waves = taylor.truncation, taylor._wave_series
    with monkeypatch.context() as patch:
        patch.setattr(taylor, "_wave_series", lambda a, b, modes, digits: waves(a, b, modes, 30))
        patch.setattr(taylor, "truncation", lambda ratio, order, _: whole(ratio, order, 3))
        assert holds(truth, 8, 12)
        patch.setattr(taylor, "truncation", lambda ratio, order, _: (whole(ratio, order, 3)[0], arb(0), arb(0)))
        assert not holds(truth, 8, 12)
    for kept in (1, 0):
        monkeypatch.setattr(taylor, "_wave_series", lambda *a, k=kept: (waves(*a[:3], 2)[0], waves(*a[:3], 2)[1] * k))
        assert holds(truth, 8, 14) == bool(kept)


def test_the_second_order_term_covers_its_error_and_is_needed(truth, monkeypatch):
    """(P3)"""
    assert holds(truth, 3, 15)
    monkeypatch.setattr(entries, "second_order", lambda series, sides: np.full(4, arb(0)))
    assert not holds(truth, 3, 15)


@pytest.mark.parametrize("text", ["square", "lshape", "rectangle(8, 1)", "polygon(0, 3, 1 + i).exterior()"])
def test_the_collar_bounds_the_form_and_its_inverse(text):
    """(P2), against the true matrix, the flat cylinder's k·coth kδ, and the singular values of the collar's map."""
    matrix, first = quick(unit(text), 12), float(ce.steklov(unit(text), 2, digits="double")[1])
    with precision(BITS):
        sides = Sides(unit(text))
        corners, across = sides.balls.astype(complex), np.asarray(sides.bisectors, dtype=complex)
        for each in collar.collars(sides):
            depth, stretch = float(each.depth), float(each.stretch)
            assert each.inverse_beyond(0) > 1 / first
            for k in range(1, 13):
                flat = stretch / np.tanh(k * depth) * (1 - 1e-12)
                assert each.energy(arb(1), arb(k * k)) > max(matrix[12 + k, 12 + k].real, k * flat)
                assert each.inverse_beyond(k - 1) > flat / k
            lengths, ratios = np.abs(np.roll(corners, -1) - corners), []
            for x, d in np.random.default_rng(0).random((200, 2)).round(1):
                inner, w = corners + d * depth * across, (1 - x) * across + x * np.roll(across, -1)
                along = (np.roll(inner, -1) - inner) / lengths
                ratios.append(np.linalg.cond(np.array([[along.real, w.real], [along.imag, w.imag]]).T).max())
            assert stretch == pytest.approx(max(ratios), rel=0.2) and stretch > max(ratios) - 1e-9


@pytest.mark.parametrize("digits", [1, 2, 6])
def test_the_count_is_never_too_low(digits):
    """(P4). σ_3 is 2 on the unit square, so four eigenvalues lie at or below any level above it."""
    level = 2 * 4 / (2 * np.pi)
    with precision(BITS):
        sides = Sides(unit("square"))
        for modes in (3, 6, 12, 24):
            found = entries.fit_waves(sides, collar.collars(sides), modes, digits)
            assert not eigenvalues.has_at_most(found.fit, found.panels, level * (1 + 1e-9), 3)
        assert digits < 6 or eigenvalues.has_at_most(found.fit, found.panels, level * 1.2, 4)
