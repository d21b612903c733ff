"""The package's own statements, which are not in the paper."""

from typing import Any

import numpy as np
import sympy
from flint import acb_mat
from mpmath import mp

import calderon_exact as ce
from calderon_exact.arithmetic.precision import precision
from calderon_exact.arithmetic.types import Error
from calderon_exact.domains.base import Domain
from calderon_exact.limits import Digits

from .ledger import CERTIFIED, COMPUTED, PROVED, check, random_check
from .tools import MAPS

z, eps = sympy.Symbol("z"), sympy.Symbol("eps", real=True)


@check(
    "the thesis",
    "λ_{m,−n} = −ε·mn(m + n + 1)/(m + n)·p_{m+n+1} + O(ε²)",
    "for z + εΣp_k z^k of degree 7, m, n ≤ 3",
    PROVED,
)
def sensitivity(flaw: Any) -> bool:
    p = sympy.symbols("p0:8")
    matrix = ce.exact.series(ce.PolynomialMap(z + eps * sum(c * z**k for k, c in enumerate(p))), eps, 1, 3)
    return all(
        matrix[3 + m, 3 - n] == -eps * m * n * (m + n + 1 + flaw) * p[m + n + 1] / (m + n)
        and matrix[3 + m, 3 + n] == n * (m == n)
        for m in range(1, 4)
        for n in range(1, 4)
    )


@check(
    "ours",
    "the Bessel closed form for Φ′ = (1 + εz^p)²",
    "within 1e-50 of certified matrices: p = 1, 2, 3, complex ε",
    CERTIFIED,
)
def bessel(flaw: Any) -> bool:
    def agrees(p: int, size: Any) -> bool:
        exact, shape = (ce.PolynomialMap(sympy.integrate((1 + e * z**p) ** 2, z)) for e in (size + flaw / 10**40, size))
        with mp.workdps(60):
            values = mp.matrix(ce.exact.dtn(exact, 4).evalf(60).tolist())
            return mp.norm(values - ce.dtn(shape, 4, digits=52).to_mpmath(), mp.inf) < 1e-50

    return all(agrees(p, size) for p in (1, 2, 3) for size in (sympy.Rational(-1, 3), (1 + sympy.I) / 5))


@check(
    "ours",
    "the ₂F₁, K and E forms for Φ′ = 1 + εz^p",
    "Examples 2 and 3, within 1e-50 of Arb's proved quadrature",
    CERTIFIED,
)
def hypergeometric(flaw: Any) -> bool:
    def agrees(shape: Any) -> bool:
        closed = ce.exact.dtn(shape, 2, basis="conformal")[:, 0] * (1 + flaw / 10**40)
        with precision(200):
            proved = mp.matrix([2 * shape.speed.moment(-1, j) / shape.speed.unit() for j in range(5)])
            return all(mp.norm(mp.matrix(f.evalf(60)) - proved) < 1e-50 for f in (closed, ce.exact.to_elliptic(closed)))

    return agrees(ce.domain("example2")) and agrees(ce.domain("example3"))


@check(
    "ours",
    "Λ ± D ≥ 0 for every truncation",
    "Examples 1 to 4, N = 4: the leading minors without mode 0 are positive",
    CERTIFIED,
)
def positive(flaw: Any) -> bool:
    modes = [n for n in range(-4, 5) if n]
    for name in ("example1", "example2", "example3", "example4"):
        matrix = ce.dtn(ce.domain(name).normalized(), 4, digits=60).to_flint()
        with precision(220):
            for sign in (1, -1):
                rows = [[matrix[m + 4, n + 4] + (sign * n - float(flaw)) * (m == n) for n in modes] for m in modes]
                if not all(acb_mat([row[:k] for row in rows[:k]]).det().real > 0 for k in range(1, 9)):
                    return False
    return True


@random_check("ours", "the direct formula gives γ", "random maps, N = 80: every coefficient within 1e-9", MAPS)
def direct(flaw: float, shape: Any) -> bool:
    matrix = np.asarray(ce.dtn(shape, 80, digits="double"))
    matrix[[79, 81], [81, 79]] += flaw
    return (
        np.abs(np.asarray(ce.reconstruct(matrix)) - np.asarray(ce.coefficients(shape, 80, digits="double"))).max()
        < 1e-9
    )


@check(
    "ours",
    "the direct formula needs no nearness to the disk",
    "a/b = 20 and the horseshoe, N = 160: within 1e-4",
    COMPUTED,
)
def far_from_round(flaw: Any) -> bool:
    def miss(shape: Any) -> Any:
        curve = ce.reconstruct(ce.dtn(shape, 160, digits="double"), perimeter=2 * np.pi * (1 + float(flaw)))
        return np.abs(np.asarray(curve) - np.asarray(ce.coefficients(shape, 160, digits="double"))).max()

    return all(miss(ce.domain(text).normalized()) < 1e-4 for text in ("ellipse(20, 1)", "horseshoe"))


def _fit_is_within(texts: tuple[str, ...], digits: Digits, distance: float, flaw: float) -> bool:
    def miss(shape: Domain) -> Error:
        curve = ce.reconstruct(ce.dtn(shape, 10, digits=digits), "fit")
        assert curve.shape is not None
        return ce.distance(curve.shape.moved(scale=1 + float(flaw)), shape)

    return all(miss(ce.domain(text).normalized()) < distance for text in texts)


@check(
    "ours", "the paper's 21×21 matrix holds the shape", "the fit on Examples 1 to 4, in doubles: within 1e-11", COMPUTED
)
def fitted(flaw: float) -> bool:
    return _fit_is_within(("example1", "example2", "example3", "example4"), "double", 1e-11, flaw)


@check(
    "ours", "it holds as many digits as the matrix has", "the fit on Example 3, from 30 digits: within 1e-25", COMPUTED
)
def fitted_precisely(flaw: float) -> bool:
    return _fit_is_within(("example3",), 30, 1e-25, flaw)


@check("ours", "the fit needs no nearness to the disk", "a/b = 20 and the horseshoe, N = 10: within 1e-6", COMPUTED)
def fitted_far_from_round(flaw: float) -> bool:
    return _fit_is_within(("ellipse(20, 1)", "horseshoe"), "double", 1e-6, flaw)
