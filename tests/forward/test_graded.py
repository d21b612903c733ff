"""The graded contour against even grids, a separate program, the thin limit, and with each bound taken away."""

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb
from helpers import gap, miss_of_entries, reference, unit

import calderon_exact as ce
from calderon_exact.arithmetic.precision import precision
from calderon_exact.arithmetic.quadrature import gauss_rule
from calderon_exact.errors import LimitError
from calderon_exact.forward.fourier_sum import entries
from calderon_exact.forward.fourier_sum.algebraic import AlgebraicBoundary
from calderon_exact.forward.fourier_sum.bounds import choose_plan
from calderon_exact.forward.fourier_sum.graded import contour, sums
from calderon_exact.forward.fourier_sum.graded.matrix import Graded


def both_routes(text, modes, digits):
    shape = AlgebraicBoundary.of(ce.domain(text, multisheet=True).normalized())
    with precision(64):
        plan = choose_plan(shape, modes, digits + 22)
    return (entries.enclose(shape, modes, digits, route) for route in (Graded(shape, modes, digits), plan))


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
    graded, even = both_routes(text, 4, 16)
    assert gap(graded, even) <= graded.error < 1e-16


def test_a_million_to_one():
    known = reference("ellipse(1000000, 1)")
    matrix = ce.dtn(unit("ellipse(1000000, 1)"), known["modes"], digits=40)
    assert matrix.grade == "certified" and miss_of_entries(matrix, known["entries"]) < 1e-40


def test_the_thin_limit_in_doubles_and_in_a_check():
    shape = unit("ellipse(1e12, 1)")
    matrix = ce.dtn(shape, 3, digits="double")
    assert np.abs(np.asarray(matrix) / 1e12 - np.array(ce.exact.thin_limit(3).evalf(), dtype=complex)).max() < 1e-11
    assert ce.check(np.asarray(matrix), shape, tol=1e-3).verdict == "pass"
    assert abs(ce.Ellipse(10**12, 1).perimeter() - 4 * 10**12) < 1e-10


@pytest.mark.parametrize(
    "request_",
    [ce.steklov, ce.coefficients, lambda s: ce.apply(s, "x"), lambda s: s.to_disk(0), lambda s: ce.dtn(s, 2000)],
)
def test_what_cannot_follow_a_thin_ellipse_is_refused(request_):
    with pytest.raises(LimitError, match="limit"):
        request_(ce.Ellipse(10**12, 1))


def test_the_rule_for_sums_is_exact_to_its_degree():
    with precision(200):
        x, w = gauss_rule(10, 40)
        plain = [sum((arb(2 * j - 39) / 40) ** degree for j in range(40)) / 20 for degree in (18, 20)]
        assert (w * x**18).sum().overlaps(plain[0]) and not (w * x**20).sum().overlaps(plain[1])


def spoil_gauss(module, monkeypatch, is_bounded):
    monkeypatch.setattr(module, "gauss_size", lambda ratio, tolerance: 6)
    if not is_bounded:
        monkeypatch.setattr(module, "gauss_error", lambda ratio, count: arb(0))


def spoil_length(monkeypatch, is_bounded):
    whole = contour.Contour._length_along

    def short(self, disk, tolerance):
        found = whole(self, disk, arb(1e-4))
        return found if is_bounded else type(found)([c.mid() for c in found.coeffs()])

    monkeypatch.setattr(contour.Contour, "_length_along", short)


def spoil_dropping(monkeypatch, is_bounded):
    def early(panels, q, g, share, entry_share):
        gram, error, left_out = sums.block_sum(panels, q, g, arb(1e-4), entry_share)
        return gram, error, left_out * int(is_bounded)

    monkeypatch.setattr("calderon_exact.forward.fourier_sum.graded.matrix.block_sum", early)


def spoil_moments(monkeypatch, is_bounded):
    whole = sums._Moments.evaluate

    def short(self, *arguments):
        self.terms, self.totals, self.factorials = 3, [total[:3] for total in self.totals], self.factorials[:3]
        near, values = whole(self, *arguments)
        return near, values if is_bounded else sums.BALLS.mid(values)

    monkeypatch.setattr(sums._Moments, "evaluate", short)


@pytest.mark.parametrize("is_bounded", [True, False])
@pytest.mark.parametrize(
    "spoil",
    [
        spoil_length,
        lambda *a: spoil_gauss(contour, *a),
        spoil_dropping,
        spoil_moments,
        lambda *a: spoil_gauss(sums, *a),
    ],
    ids=["G1", "G2", "G3 dropped", "G3 moments", "G4"],
)
def test_each_bound_covers_its_error_and_is_needed(spoil, is_bounded, monkeypatch):
    spoil(monkeypatch, is_bounded)
    graded, even = both_routes("ellipse(120, 1)", 2, 20)
    assert (gap(graded, even) <= graded.error) == is_bounded and mpmath.isfinite(graded.error)


def test_two_branch_points_of_one_argument():
    shape = AlgebraicBoundary.of(ce.domain("z + 0.9990025z^2 + 0.999*0.999005z^3/3", multisheet=True))
    graded = entries.enclose(shape, 2, 8, Graded(shape, 2, 8))
    with precision(64):
        plan = choose_plan(shape, 2, 4)
    even = entries.enclose(shape, 2, 4, plan)
    assert gap(graded, even) <= graded.error + even.error < 1e-4


def test_irrational_coefficients_are_not_factorised(monkeypatch):
    monkeypatch.delattr(sympy.Poly, "sqf_list")
    speed = ce.PolynomialMap("z + 0.4995exp(i)z^2 + 1e-5exp(i sqrt(2))z^3 + 1e-5 sqrt(1+i)z^4").speed
    with precision(100):
        assert [multiplicity for _, multiplicity in contour.zeros_of(speed)] == [1, 1, 1]
