"""The Dirichlet form of a polynomial map or an ellipse in its own parameter: A u = |z′| Λu.

With Q = q^k, it multiplies cos kt by k(1 − Q)/(1 + Q) and sin kt by k(1 + Q)/(1 − Q).
"""

import numpy as np
from sympy import Expr

from ...arithmetic.backends import Arithmetic, reals
from ...arithmetic.convert import objects
from ...arithmetic.types import Array
from ...expressions.enclosures import ball


def multipliers(ar: Arithmetic, q: Expr, modes: int) -> tuple[Array, Array]:
    """The factors of the even and of the odd part of a series, for k = −modes…modes."""
    ratio = ball(q).real
    k = np.arange(1, modes + 1)
    powers = objects(ratio**n for n in k.tolist())
    tangent = reals(ar, (1 - powers) / (1 + powers))
    even, odd = (np.concatenate([half[::-1], reals(ar, [0]), half]) for half in (k * tangent, k / tangent))
    return even, odd


def multiply(series: Array, even: Array, odd: Array) -> Array:
    """Scale the even and the odd part of each series."""
    return series * ((even + odd) / 2) + series[..., ::-1] * ((even - odd) / 2)
