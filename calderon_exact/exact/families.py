"""Recognising the maps whose matrices have closed forms, at any scale and rotation."""

from collections.abc import Sequence

import sympy
from sympy import Expr

from ..domains.base import Domain
from ..domains.composite.exterior import Exterior
from ..domains.ellipse import Ellipse
from ..domains.gallery import domain
from ..domains.polynomial import PolynomialMap, map_coefficients
from ..domains.smooth import AlgebraicDomain
from ..errors import InputError
from ..expressions.sealing import is_real, may_vanish, modulus, vetted


def algebraic_domain(shape: Domain | str) -> AlgebraicDomain:
    """A domain, or its text, that has exact formulas."""
    result = domain(shape)
    if not isinstance(result, AlgebraicDomain):
        raise InputError(
            "this exact result needs a disk, an ellipse or a polynomial map: use ce.dtn for other domains, "
            "or ce.exact.series for a family near the disk"
        )
    return result


def with_same_matrix(shape: Domain) -> Domain:
    """The outside of an ellipse has the Dirichlet form |k|, and so the matrix of the map that has its speed."""
    if not (isinstance(shape, Exterior) and isinstance(ellipse := shape.obstacle, Ellipse)):
        return shape
    twin = PolynomialMap(map_coefficients(ellipse.speed.coefficients), multisheet=True)
    return (twin.normalized() if ellipse.is_normalized else twin).moved(scale=ellipse.placement.zoom)


def quotient(numerator: Expr, denominator: Expr) -> Expr:
    """A ratio in a plain form: x + iy for numbers."""
    if denominator.is_number and not is_real(denominator):
        conjugate = sympy.conjugate(denominator)
        numerator, denominator = numerator * conjugate, sympy.expand(denominator * conjugate)
    ratio = numerator / denominator
    return vetted(sympy.expand(ratio) if denominator.is_number else sympy.cancel(ratio))


def modulus_squared(x: Expr) -> Expr:
    """|x|², as a polynomial in x and its conjugate."""
    return vetted(sympy.expand(x * sympy.conjugate(x)))


def gauss(a: Expr, b: Expr, c: int, x: Expr) -> Expr:
    """₂F₁(a, b; c; x), sealed where x is so near 1 that sympy would round it there."""
    return vetted(sympy.hyper([a, b], [c], x))


def monic(coefficients: Sequence[Expr]) -> list[Expr]:
    """The coefficients of P/P(0), without zeros at the end."""
    result = [quotient(c, coefficients[0]) for c in coefficients]
    while result[-1] == 0:
        result.pop()
    return result


def as_binomial(coefficients: Sequence[Expr]) -> tuple[Expr, int] | None:
    """(ε, p) if P = P(0)(1 + εz^p)."""
    terms = [(c, k) for k, c in enumerate(monic(coefficients)) if k and c != 0]
    return terms[0] if len(terms) == 1 and not may_vanish(terms[0][0]) else None


def square_root(coefficients: Sequence[Expr]) -> list[Expr] | None:
    """The coefficients of R if P = P(0) R², R(0) = 1."""
    p = monic(coefficients)
    if len(p) % 2 == 0:
        return None
    root = [sympy.S.One]
    half = len(p) // 2
    for k in range(1, len(p)):
        known = sum(root[j] * root[k - j] for j in range(max(1, k - half), min(k, half + 1)))
        remainder = sympy.expand((p[k] - known) / 2)
        if k <= half:
            root.append(vetted(remainder))
        elif remainder != 0 and sympy.cancel(remainder) != 0:
            return None
    return root


def perimeter(shape: AlgebraicDomain) -> Expr:
    """The perimeter at the size given, in closed form where there is one."""
    p = shape.speed.coefficients
    if shape.q != 0:
        return shape.exact_perimeter()
    if root := square_root(p):
        return 2 * sympy.pi * modulus(p[0]) * sum(map(modulus_squared, root))
    if binomial := as_binomial(p):
        half = sympy.S.Half
        return 2 * sympy.pi * modulus(p[0]) * gauss(-half, -half, 1, modulus_squared(binomial[0]))
    return shape.exact_perimeter()


def scale(shape: AlgebraicDomain) -> Expr:
    """The factor from the size given to the domain's own size."""
    return shape.placement.zoom * (2 * sympy.pi / perimeter(shape) if shape.is_normalized else sympy.S.One)
