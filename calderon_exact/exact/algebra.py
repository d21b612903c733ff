"""Exact algebra on the coefficients of a polynomial P: quotients, and whether P is a binomial or a square."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy
from sympy import Expr

from ..expressions.sealing import is_real, may_vanish, vetted

# sympy calls mpmath to settle signs, so exact work fixes the precision, and the caller's setting cannot matter. No
# digit of a result rests on the value. It is one limb: Arb is no quicker with fewer bits.
SYMPY_BITS = 64


class Binomial(NamedTuple):
    """The polynomial 1 + eps·z^fold."""

    eps: Expr
    fold: int


def quotient(numerator: Expr, denominator: Expr) -> Expr:
    """A ratio in a plain form: x + iy for numbers."""
    if denominator.is_number and not is_real(denominator):
        conjugate = sympy.conjugate(denominator)
        numerator = numerator * conjugate
        denominator = sympy.expand(denominator * conjugate)
    ratio = numerator / denominator
    return vetted(sympy.expand(ratio) if denominator.is_number else sympy.cancel(ratio))


def modulus_squared(x: Expr) -> Expr:
    """|x|², as a polynomial in x and its conjugate."""
    return vetted(sympy.expand(x * sympy.conjugate(x)))


def hypergeometric(a: Expr, b: Expr, c: int, x: Expr) -> Expr:
    """₂F₁(a, b; c; x), sealed where x is so near 1 that sympy would round it to 1."""
    return vetted(sympy.hyper([a, b], [c], x))


def as_binomial(coefficients: Sequence[Expr]) -> Binomial | None:
    """P/P(0), if it has exactly two terms."""
    terms = [Binomial(c, k) for k, c in enumerate(_over_constant_term(coefficients)) if k > 0 and c != 0]
    if len(terms) != 1 or may_vanish(terms[0].eps):
        return None
    return terms[0]


def square_root(coefficients: Sequence[Expr]) -> list[Expr] | None:
    """The coefficients of the polynomial R with P = P(0)·R² and R(0) = 1, if there is one.

    The coefficient of z^k in R² is 2r_k plus products of lower coefficients. That gives r_k up to the degree of R.
    Beyond it r_k must come out as 0.
    """
    square = _over_constant_term(coefficients)
    degree = len(square) - 1
    if degree % 2 == 1:
        return None
    root_degree = degree // 2
    root = [sympy.S.One]
    for k in range(1, degree + 1):
        lower_indices = range(max(1, k - root_degree), min(k, root_degree + 1))
        lower_products = sum(root[j] * root[k - j] for j in lower_indices)
        coefficient = sympy.expand((square[k] - lower_products) / 2)
        if k <= root_degree:
            root.append(vetted(coefficient))
        elif coefficient != 0 and sympy.cancel(coefficient) != 0:
            return None
    return root


def _over_constant_term(coefficients: Sequence[Expr]) -> list[Expr]:
    """The coefficients of P/P(0), without zeros at the end."""
    result = [quotient(c, coefficients[0]) for c in coefficients]
    while result[-1] == 0:
        result.pop()
    return result
