"""Harmonic functions inside the ellipse ζ = w + q/w, |w| = 1, as series in its Faber polynomials.

These are F_k(ζ) = w^k + (q/w)^k, which are Chebyshev's polynomials on the segment between the foci. On the boundary

    F_k = (1 + q^k) cos kt + i(1 − q^k) sin kt.

So the data Σ α_k cos kt + β_k sin kt has the solution Re Σ α_k F_k/(1 + q^k) + Im Σ β_k F_k/(1 − q^k). On a thin
ellipse a denominator is small, and so is the part of F_k that it divides. That part keeps its relative accuracy in the
recurrence, so the two sums are never joined before it is taken.
"""

from typing import NamedTuple

import numpy as np
from flint import arb

from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, Arithmetic, doubles, reals
from ...arithmetic.convert import objects
from ...arithmetic.types import Array, Series

_POINTS_AT_ONCE = 4096  # whose recurrences stay in the cache


class Jet(NamedTuple):
    """At some points, with a row for each function."""

    value: Array
    gradient: Array  # u_x + i·u_y
    curvature: Array  # the size of the second derivatives, in doubles


class FaberSeries:
    """From rows of the Fourier series of real data. Make it in balls, with bits to spare for 1 − |q|."""

    def __init__(self, series: Series, q: arb) -> None:
        self.q = q
        self.top = fourier.degree(series)
        powers = objects(q**k for k in range(1, self.top + 1))
        self._mean = BALLS.real(series[:, self.top : self.top + 1])
        self._cosines = 2 * BALLS.real(series[:, self.top + 1 :])
        self._sines = -2 * BALLS.imag(series[:, self.top + 1 :])
        self._tanh = (1 - powers) / (1 + powers)
        self._of_real = self._cosines / (1 + powers)
        self._of_imaginary = self._sines / (1 - powers)

    def at(self, ar: Arithmetic, points: Array) -> Jet:
        coefficients = [reals(ar, each) for each in (self._mean, self._of_real, self._of_imaginary)]
        starts = range(0, len(points), _POINTS_AT_ONCE)
        jets = [self._at(ar, points[first : first + _POINTS_AT_ONCE], *coefficients) for first in starts]
        return Jet(*map(np.hstack, zip(*jets)))

    def _at(self, ar: Arithmetic, points: Array, mean: Array, of_real: Array, of_imaginary: Array) -> Jet:
        """By F_{k+1} = ζ·F_k − q·F_{k−1}. Each array holds F_k and its first two derivatives."""
        q = ar.number(self.q.mid()).real
        zero = ar.zeros(len(points))
        before = np.stack([zero + 2, zero, zero])
        current = np.stack([points, zero + 1, zero])
        first, second = ar.zeros((2, len(mean), 3, len(points)))
        for k in range(self.top):
            first += current * of_real[:, k, None, None]
            second += current * of_imaginary[:, k, None, None]
            following = current * points - before * q
            following[1] += current[0]
            following[2] += 2 * current[1]
            before, current = current, following
        first, second = ar.mid(first), ar.mid(second)
        return Jet(
            value=mean + ar.real(first[:, 0]) + ar.imag(second[:, 0]),
            gradient=ar.conj(first[:, 1] - second[:, 1] * ar.number(1j)),
            curvature=np.abs(doubles(first[:, 2])) + np.abs(doubles(second[:, 2])),
        )

    def sensitivity(self, order: int) -> float:
        """About how much a rounding in each step of the recurrence changes u, or for the order 1 its gradient.

        The recurrence's own solutions grow to g = min(k, 1/(1 − |q|)) in k steps, and |F_k′| ≤ kg.
        """
        k = np.arange(1, self.top + 1)
        growth = k * np.minimum(k, float(1 / (1 - abs(self.q))))
        if order == 0:
            sizes = np.abs(doubles(self._cosines)) + np.abs(doubles(self._sines))
            return float((sizes @ growth + np.abs(doubles(self._mean[:, 0]))).max())
        sizes = np.abs(doubles(self._of_real)) + np.abs(doubles(self._of_imaginary))
        return float((sizes @ growth**2).max())

    def energies(self) -> Array:
        """∫ ∇u_i·∇u_j, in balls."""
        k = np.arange(1, self.top + 1)
        of_cosines = BALLS.matmul(self._cosines * (k * self._tanh), self._cosines.T)
        of_sines = BALLS.matmul(self._sines * (k / self._tanh), self._sines.T)
        return (of_cosines + of_sines) * arb.pi()
