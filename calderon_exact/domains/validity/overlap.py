"""Whether a polynomial map without critical points in the closed disk is one-to-one there.

It is exactly when its boundary does not meet itself, that is when the divided difference

    F(θ, φ) = (Φ(e^{i(φ+θ)}) − Φ(e^{i(φ−θ)})) / (e^{i(φ+θ)} − e^{i(φ−θ)}) = Σ_k a_k U_k(θ) e^{i(k−1)φ},

with U_k = sin kθ / sin θ, has no zero for 0 ≤ θ ≤ π/2. Squares of the (θ, φ) plane are split until Taylor's theorem
excludes a zero from each. U_k is a sum of k exponentials of frequency below k, which bounds every derivative.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...errors import LimitError
from ...expressions.enclosures import ball

_MOST_TERMS = 3 * 10**7


def find_overlap(coefficients: Sequence[Any]) -> tuple[float, float] | None:
    """None if the map is proved one-to-one; otherwise two angles whose images agree to within rounding."""
    with precision(256):
        ratios = [ball(c) / ball(coefficients[1]) for c in coefficients[1:]]
        if sum(k * abs(c) for k, c in enumerate(ratios[1:], 2)) < 1:  # then Re Φ′/Φ′(0) > 0 on the disk
            return None
        a = np.array([complex(c) for c in ratios])
    k = np.arange(1, len(a) + 1)
    curvature = float(np.sum(np.abs(a) * k * (2 * (k - 1)) ** 2)) / 2
    rounding = 2.0**-46 * float(np.sum(np.abs(a) * k**2))  # over ten times what `_taylor` can commit
    half = np.pi / 4
    theta, phi = np.full(4, half), half * np.arange(1, 8, 2)
    work = 0
    while theta.size:
        work += theta.size * len(a)
        if work > _MOST_TERMS:
            raise LimitError("cannot decide whether the map overlaps itself: pass multisheet=True to accept it as is")
        value, d_theta, d_phi = _taylor(a, theta, phi)
        reach = half + 1e-13  # the centres carry rounding too
        remainder = curvature * reach**2 + rounding * (1 + len(a) * reach)
        excluded = np.zeros(theta.size, dtype=bool)
        for direction in (value, 1j * d_theta, 1j * d_phi):
            along = np.exp(-1j * np.angle(direction))
            slopes = np.abs((along * d_theta).real) + np.abs((along * d_phi).real)
            excluded |= np.abs((along * value).real) > slopes * reach + remainder
        theta, phi, value = theta[~excluded], phi[~excluded], value[~excluded]
        if theta.size and (np.abs(value).min() < rounding or half < 1e-12):
            best = np.argmin(np.abs(value))
            return float((phi[best] - theta[best]) % (2 * np.pi)), float((phi[best] + theta[best]) % (2 * np.pi))
        half /= 2
        theta = (theta[:, None] + half * np.array([-1, -1, 1, 1])).ravel()
        phi = (phi[:, None] + half * np.array([-1, 1, -1, 1])).ravel()
    return None


def _taylor(a: Array, theta: Array, phi: Array) -> tuple[Array, Array, Array]:
    """F and its two first derivatives, with U_{k+2} = U_k + 2 cos (k+1)θ."""
    value, d_theta, d_phi = np.zeros((3, theta.size), dtype=complex)
    u = [np.zeros_like(theta), np.ones_like(theta)]
    slope = [np.zeros_like(theta), np.zeros_like(theta)]
    for k, coefficient in enumerate(a, 1):
        term = coefficient * np.exp(1j * (k - 1) * phi)
        value += term * u[1]
        d_theta += term * slope[1]
        d_phi += 1j * (k - 1) * term * u[1]
        u = [u[1], u[0] + 2 * np.cos(k * theta)]
        slope = [slope[1], slope[0] - 2 * k * np.sin(k * theta)]
    return value, d_theta, d_phi
