"""The graded contour against even grids, a separate program, the thin limit, and with each bound dropped."""

from functools import cache, partial

import mpmath
import numpy as np
import pytest
import sympy
from flint import acb_poly, arb
from helpers import gap, miss_of_entries, reference, unit

import calderon_exact as ce
from calderon_exact.arithmetic.backends import BALLS
from calderon_exact.arithmetic.precision import precision
from calderon_exact.arithmetic.quadrature import gauss_rule
from calderon_exact.errors import LimitError
from calderon_exact.forward.fourier_sum.algebraic import AlgebraicBoundary
from calderon_exact.forward.fourier_sum.entries import enclose
from calderon_exact.forward.fourier_sum.graded import block_sum, matrix, panels, path
from calderon_exact.forward.fourier_sum.planning import PLANNING_BITS, choose_plan


def boundary_of(text):
    return AlgebraicBoundary.of(ce.domain(text, multisheet=True).normalized())


def by_contour(boundary, modes, digits):
    return enclose(boundary, modes, digits, matrix.Graded(boundary, modes, digits))


@cache
def by_even_grids(text, modes, digits):
    boundary = boundary_of(text)
    with precision(PLANNING_BITS):
        plan = choose_plan(boundary, modes, digits)
    return enclose(boundary, modes, digits, plan)


@pytest.mark.parametrize(
    "text",
    [
        "ellipse(100, 1)",
        "ellipse(1, 50)",
        "ellipse(50, 1).exterior()",
        "ellipse(3, 2)",
        "z + 0.49z^2",
        "z + (0.2 + 0.25i)z^3",
        "z + 0.96z^2 + 0.96^2 z^3/3",
        "z - sqrt(0.24)z^2 + 0.001i z^3",
        "example4",
    ],
)
def test_the_two_routes_agree(text):
    graded = by_contour(boundary_of(text), 4, 16)
    assert gap(graded, by_even_grids(text, 4, 38)) <= graded.error
    assert graded.error < 1e-16


def test_a_million_to_one():
    known = reference("ellipse(1000000, 1)")
    result = ce.dtn(unit("ellipse(1000000, 1)"), known["modes"], digits=40)
    assert result.grade == "certified"
    assert miss_of_entries(result, known["entries"]) < 1e-40


@pytest.fixture(scope="module")
def needle():
    return ce.dtn(unit("ellipse(1e12, 1)"), 3, digits="double")


def test_a_needle_has_the_matrix_of_the_thin_limit(needle):
    limit = np.array(ce.exact.thin_limit(3).evalf(), dtype=complex)
    assert np.abs(np.asarray(needle) / 1e12 - limit).max() < 1e-11


def test_a_needle_can_be_checked(needle):
    assert ce.check(np.asarray(needle), needle.domain, tol=1e-3).verdict == "pass"


def test_the_perimeter_of_a_needle():
    assert abs(ce.Ellipse(10**12, 1).perimeter() - 4 * 10**12) < 1e-10


@pytest.mark.parametrize(
    "request_",
    [ce.steklov, ce.coefficients, lambda s: ce.apply(s, "nx"), lambda s: s.to_disk(0), lambda s: ce.dtn(s, 2000)],
)
def test_what_cannot_follow_a_thin_ellipse_is_refused(request_):
    with pytest.raises(LimitError, match="limit"):
        request_(ce.Ellipse(10**12, 1))


@pytest.mark.parametrize(("degree", "is_exact"), [(18, True), (20, False)])
def test_the_rule_for_sums_is_exact_to_its_degree(degree, is_exact):
    with precision(200):
        nodes, weights = gauss_rule(10, 40)
        term_by_term = sum((arb(2 * j - 39) / 40) ** degree for j in range(40)) / 20
        assert (weights * nodes**degree).sum().overlaps(term_by_term) == is_exact


# Each of these makes one step far too coarse. Unless `is_bounded`, it also drops the bound of that step's error.


def spoil_gauss(module, monkeypatch, is_bounded):
    monkeypatch.setattr(module, "gauss_size", lambda ratio, tolerance: 6)
    if not is_bounded:
        monkeypatch.setattr(module, "gauss_error", lambda ratio, count: arb(0))


def spoil_length(monkeypatch, is_bounded):
    length_from_centre = panels.length_from_centre

    def coarse(contour, disk, tolerance):
        length = length_from_centre(contour, disk, arb(1e-4))
        return length if is_bounded else acb_poly([c.mid() for c in length.coeffs()])

    monkeypatch.setattr(panels, "length_from_centre", coarse)


def spoil_dropping(monkeypatch, is_bounded):
    def dropping_early(rule, q, g, drop_below, block_tolerance):
        total = block_sum.block_sum(rule, q, g, arb(1e-4), block_tolerance)
        return total if is_bounded else total._replace(dropped_norm=arb(0))

    monkeypatch.setattr(matrix, "block_sum", dropping_early)


def spoil_near_panels(monkeypatch, is_bounded):
    evaluate = block_sum.NearPanels.evaluate
    monkeypatch.setattr(block_sum.NearPanels, "taylor_terms", lambda self: 3)
    if not is_bounded:
        monkeypatch.setattr(block_sum.NearPanels, "evaluate", lambda *arguments: BALLS.mid(evaluate(*arguments)))


SPOILERS = {
    "G1": spoil_length,
    "G2": partial(spoil_gauss, panels),
    "G3 dropped": spoil_dropping,
    "G3 near": spoil_near_panels,
    "G4": partial(spoil_gauss, block_sum),
}


def spoiled_result(label, monkeypatch, is_bounded):
    """A spoiled matrix, and its true error."""
    truth = by_even_grids("ellipse(120, 1)", 2, 42)
    SPOILERS[label](monkeypatch, is_bounded)
    graded = by_contour(boundary_of("ellipse(120, 1)"), 2, 20)
    return graded, gap(graded, truth)


@pytest.mark.parametrize("label", SPOILERS)
def test_each_bound_covers_its_error(label, monkeypatch):
    graded, true_error = spoiled_result(label, monkeypatch, is_bounded=True)
    assert true_error <= graded.error
    assert mpmath.isfinite(graded.error)


@pytest.mark.parametrize("label", SPOILERS)
def test_each_bound_is_needed(label, monkeypatch):
    graded, true_error = spoiled_result(label, monkeypatch, is_bounded=False)
    assert true_error > graded.error


def test_two_branch_points_of_one_argument():
    text = "z + 0.9990025z^2 + 0.999*0.999005z^3/3"
    graded = by_contour(boundary_of(text), 2, 8)
    even = by_even_grids(text, 2, 4)
    assert gap(graded, even) <= graded.error + even.error
    assert graded.error + even.error < 1e-4


def test_irrational_coefficients_are_not_factorised(monkeypatch):
    monkeypatch.delattr(sympy.Poly, "sqf_list")
    speed = ce.PolynomialMap("z + 0.4995exp(i)z^2 + 1e-5exp(i sqrt(2))z^3 + 1e-5 sqrt(1+i)z^4").speed
    with precision(100):
        assert [zero.multiplicity for zero in path.zeros_of(speed)] == [1, 1, 1]
