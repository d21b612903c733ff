"""The perimeter of an ellipse or of a polynomial map Φ, in closed form where there is one."""

import sympy
from sympy import Expr

from ...domains.smooth import AlgebraicDomain
from ...expressions.sealing import modulus
from ..algebra import as_binomial, hypergeometric, modulus_squared, square_root

_HALF = sympy.S.Half


def perimeter(shape: AlgebraicDomain) -> Expr:
    """The perimeter at the size given.

    If Φ′ = Φ′(0)·R², Parseval's identity gives the mean of |R|² as the sum of the squared moduli of its coefficients.
    For a binomial, R = √(1 + εz^p) is an infinite series, and that sum is ₂F₁(−½, −½; 1; |ε|²).
    """
    if shape.q == 0:
        p = shape.speed.coefficients
        if root := square_root(p):
            return 2 * sympy.pi * modulus(p[0]) * sum(map(modulus_squared, root))
        if binomial := as_binomial(p):
            return 2 * sympy.pi * modulus(p[0]) * hypergeometric(-_HALF, -_HALF, 1, modulus_squared(binomial.eps))
    return shape.exact_perimeter()


def scale(shape: AlgebraicDomain) -> Expr:
    """The factor from the size given to the domain's own size."""
    normalizing = 2 * sympy.pi / perimeter(shape) if shape.is_normalized else sympy.S.One
    return shape.placement.zoom * normalizing
