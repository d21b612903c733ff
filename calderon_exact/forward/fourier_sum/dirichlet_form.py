"""The Dirichlet form of a polynomial map or an ellipse in its own parameter: A u = |z′| Λu.

With Q = q^k, it multiplies cos kt by k(1 − Q)/(1 + Q) and sin kt by k(1 + Q)/(1 − Q).
"""

from typing import NamedTuple

import numpy as np
from sympy import Expr

from ...arithmetic.backends import Arithmetic, reals
from ...arithmetic.convert import objects
from ...arithmetic.types import Array
from ...expressions.enclosures import ball


class Multiplier(NamedTuple):
    """An operator that scales each cosine and each sine. Both arrays run over k = −K…K, and are even in k."""

    cosines: Array
    sines: Array

    def apply(self, series: Array) -> Array:
        """To each row of coefficients of e^{ikt}, or of cas kt. Reversing a row reverses t."""
        mean = (self.cosines + self.sines) / 2
        half_difference = (self.cosines - self.sines) / 2
        return series * mean + series[..., ::-1] * half_difference

    def shifted_inverse(self, shift: float) -> "Multiplier":
        """(A + shift)⁻¹."""
        return Multiplier(1 / (self.cosines + shift), 1 / (self.sines + shift))


def dirichlet_form(ar: Arithmetic, q: Expr, modes: int) -> Multiplier:
    """A, for k = −modes…modes."""
    ratio = ball(q).real
    k = np.arange(1, modes + 1)
    powers = objects(ratio**n for n in k.tolist())
    tanh = reals(ar, (1 - powers) / (1 + powers))  # in balls first, since 1 − Q cancels on a thin ellipse

    def mirrored(positive: Array) -> Array:
        return np.concatenate([positive[::-1], reals(ar, [0]), positive])

    return Multiplier(cosines=mirrored(k * tanh), sines=mirrored(k / tanh))
