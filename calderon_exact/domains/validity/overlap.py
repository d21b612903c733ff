"""Whether a polynomial map without critical points in the closed disk is one-to-one there.

It is exactly when its boundary does not meet itself, that is when the divided difference

    F(θ, φ) = (Φ(e^{i(φ+θ)}) − Φ(e^{i(φ−θ)})) / (e^{i(φ+θ)} − e^{i(φ−θ)}) = Σ_k a_k U_k(θ) e^{i(k−1)φ},

with U_k = sin kθ / sin θ, has no zero for 0 ≤ θ ≤ π/2. Squares of the (θ, φ) plane are split until Taylor's theorem
excludes a zero from each. U_k is a sum of k exponentials of frequency below k, which bounds every derivative.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sympy import Expr

from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...errors import LimitError
from ...expressions.enclosures import ball

_BITS = 256  # so that the coefficients are right to the last bit of a double
_MOST_TERMS = 3 * 10**7  # that are summed in all, which takes a few seconds
_ROUNDING = 2.0**-46  # times Σ k²|a_k|: 128 roundings, over ten times what `_jet` can commit
_ROUNDING_OF_CENTRES = 1e-13  # each has been through at most 40 sums of numbers below 2π, and so is off by 4e-14
_SMALLEST_SQUARE = 1e-12  # below this half-side, the rounding of the centres would outweigh it


class _Jet(NamedTuple):
    """F and its first derivatives at the centres of some squares."""

    value: Array
    by_theta: Array
    by_phi: Array


def find_overlap(coefficients: Sequence[Expr]) -> tuple[float, float] | None:
    """None if the map is proved one-to-one; otherwise two angles whose images agree to within rounding."""
    with precision(_BITS):
        ratios = [ball(c) / ball(coefficients[1]) for c in coefficients[1:]]
        if sum(k * abs(c) for k, c in enumerate(ratios[1:], 2)) < 1:  # then Re Φ′/Φ′(0) > 0 on the disk
            return None
        return _search(np.array([complex(c) for c in ratios]))


def _search(a: Array) -> tuple[float, float] | None:
    """`a` has a_1, a_2, … The search starts from four squares, which cover 0 ≤ θ ≤ π/2 and a whole turn of φ."""
    k = np.arange(1, len(a) + 1)
    # Along a diagonal of a square, each exponential in term k has a frequency of at most 2(k − 1).
    half_second_derivative = float(np.sum(np.abs(a) * k * (2 * (k - 1)) ** 2)) / 2
    rounding = _ROUNDING * float(np.sum(np.abs(a) * k**2))
    half_side = np.pi / 4
    theta = np.full(4, half_side)
    phi = half_side * np.array([1, 3, 5, 7])
    terms = 0
    while theta.size:
        terms += theta.size * len(a)
        if terms > _MOST_TERMS:
            raise LimitError("cannot decide whether the map overlaps itself: pass multisheet=True to accept it as is")
        jet = _jet(a, theta, phi)
        reach = half_side + _ROUNDING_OF_CENTRES
        remainder = half_second_derivative * reach**2 + rounding * (1 + len(a) * reach)
        is_open = ~_excludes_zero(jet, reach, remainder)
        theta, phi, sizes = (array[is_open] for array in (theta, phi, np.abs(jet.value)))

        if theta.size and (sizes.min() < rounding or half_side < _SMALLEST_SQUARE):
            best = sizes.argmin()
            return float((phi[best] - theta[best]) % (2 * np.pi)), float((phi[best] + theta[best]) % (2 * np.pi))
        half_side /= 2
        theta = (theta[:, None] + half_side * np.array([-1, -1, 1, 1])).ravel()
        phi = (phi[:, None] + half_side * np.array([-1, 1, -1, 1])).ravel()
    return None


def _excludes_zero(jet: _Jet, reach: float, remainder: float) -> Array:
    """For each square, whether F's part in some direction stays clear of 0.

    To first order the image of a square is a parallelogram. The directions are to its centre, and across its sides.
    """
    excluded = np.zeros(len(jet.value), dtype=bool)
    for direction in (jet.value, 1j * jet.by_theta, 1j * jet.by_phi):
        turn = np.exp(-1j * np.angle(direction))
        slopes = np.abs((turn * jet.by_theta).real) + np.abs((turn * jet.by_phi).real)
        excluded |= np.abs((turn * jet.value).real) > slopes * reach + remainder
    return excluded


def _jet(a: Array, theta: Array, phi: Array) -> _Jet:
    """By the recurrence U_{k+1} = U_{k−1} + 2 cos kθ."""
    value, by_theta, by_phi = np.zeros((3, theta.size), dtype=complex)
    u_before, slope_before, slope = np.zeros((3, theta.size))
    u = np.ones(theta.size)
    for k, coefficient in enumerate(a, 1):
        term = coefficient * np.exp(1j * (k - 1) * phi)
        value += term * u
        by_theta += term * slope
        by_phi += 1j * (k - 1) * term * u
        u_after = u_before + 2 * np.cos(k * theta)
        slope_after = slope_before - 2 * k * np.sin(k * theta)
        u_before, u = u, u_after
        slope_before, slope = slope, slope_after
    return _Jet(value, by_theta, by_phi)
