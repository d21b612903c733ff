"""From a bound in the energy norm to one at points (Z4).

These are Cauchy and Schwarz's inequality for the polynomials of a degree. The error is no polynomial, but its
coefficients fall geometrically beyond the solution's degree, so it is treated as one of twice that degree.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arithmetic.backends import doubles
from .conductivity import Conductivity
from .solver import Solved


class Pointwise(NamedTuple):
    """The largest errors on the unit disk. The last two are on its circle, per unit of t."""

    value: float
    gradient: float
    flux: float
    conjugate: float

    def scaled(self, factor: float) -> "Pointwise":
        return Pointwise(*(factor * each for each in self))


def total_bound(solved: Solved, conductivity: Conductivity) -> float:
    """On the energy norm of any row's error. An error δ of σ acts as a flux of size δ·|∇u|, or δ in an added one."""
    gradient = float(np.linalg.norm(doubles(solved.gradient), axis=1).max())
    false_flux = (conductivity.error + conductivity.rounding) * max(gradient, 1)
    return float(solved.bounds.max()) + false_flux / math.sqrt(conductivity.least)


def amplification(conductivity: Conductivity, degree: int) -> Pointwise:
    """For an error of 1 in the energy norm."""
    top = 2 * degree
    harmonic_sum = 1 + math.log(top)  # bounds Σ 1/k
    per_gradient = 1 / math.sqrt(conductivity.least)
    per_flux = math.sqrt(conductivity.largest)
    return Pointwise(
        value=2 * math.sqrt(2 * harmonic_sum) * per_gradient,  # the harmonic and the interior part
        gradient=math.sqrt(2 * (top + 1) ** 3 / 3) * per_gradient,  # from Σ (n + 1)²
        flux=(top + 1) * per_flux,  # from Σ k
        conjugate=math.sqrt(2 * harmonic_sum) * per_flux,
    )
