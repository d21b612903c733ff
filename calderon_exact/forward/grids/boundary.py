"""A domain's boundary on a grid in t, scaled to perimeter 2π, with Λ and its relatives acting on grid values."""

from functools import cached_property
from typing import Any

import numpy as np
from mpmath import mpf

from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, Arithmetic, reals
from ...arithmetic.types import Array
from ...domains.base import AlgebraicDomain, Domain
from ..fourier_sum import dirichlet_form
from .arclength import lag_series

OPERATORS = ("dtn", "hilbert", "ntd")


class Boundary:
    """`s` and `speed` = ds/dt at the nodes `t`; `size` is the domain's own perimeter over 2π."""

    def __init__(self, ar: Arithmetic, shape: Domain, count: int) -> None:
        self.ar, self.shape, self.count = ar, shape, count
        given = shape.given_series(ar.bits).copy()
        given[fourier.degree(given)] = BALLS.number(0)
        unit = BALLS.number(BALLS.largest(given))
        self._series = ar.array(given / unit)
        # s(t) converges only half as fast as the integrals that use it, so it takes a grid twice as fine.
        speed = ar.abs(fourier.synthesize(ar, fourier.derivative(ar, self._series), 2 * count))
        speed_series = ar.mid(fourier.analyze(ar, speed))
        self._mean = speed_series[fourier.degree(speed_series)].real
        self.size = ar.number(1).real if shape.is_normalized else self._mean * ar.number(unit).real
        self.speed_series = speed_series / self._mean
        self.speed = ar.real(speed[::2]) / self._mean
        self.lag = lag_series(ar, speed_series, self._mean)
        self.t = ar.real(fourier.nodes(ar, count))
        self.s = self.t + ar.real(fourier.synthesize(ar, self.lag, count))

    def points(self) -> Array:
        """z at the nodes, at perimeter 2π and with mean 0 in t."""
        return fourier.synthesize(self.ar, self._series, self.count) / self._mean

    def miss_off_grid(self) -> mpf:
        """How far the speed's series is from the speed, at points of no grid."""
        ar, angles = self.ar, reals(self.ar, fourier.OFF_GRID)
        speed = ar.abs(fourier.evaluate(ar, fourier.derivative(ar, self._series), angles)) / self._mean
        return ar.largest(fourier.evaluate(ar, self.speed_series, angles) - speed)

    @staticmethod
    def waves(ar: Arithmetic, angles: Array, modes: int) -> Array:
        """The rows e^{in·angle} for n = 1…modes."""
        rows = [fourier.expi(ar, angles)]
        for n in range(2, modes + 1):
            rows.append(rows[n // 2 - 1] * rows[(n + 1) // 2 - 1])
        return np.stack(rows)

    @cached_property
    def _nystrom(self) -> Any:
        from ..integral_equation.nystrom import Nystrom

        return Nystrom(self.ar, self._series / self._mean, self.count)

    def conjugate(self, u: Array) -> Array:
        """The boundary values, with mean 0 in t, of the harmonic conjugate of each real row."""
        ar = self.ar
        if not isinstance(self.shape, AlgebraicDomain):
            return self._nystrom.conjugate(u)
        series = fourier.analyze(ar, u)
        flux = dirichlet_form.multiply(series, *dirichlet_form.multipliers(ar, self.shape.q, fourier.degree(series)))
        return ar.real(fourier.synthesize(ar, fourier.antiderivative(ar, flux), self.count))

    def _without_mean(self, u: Array) -> Array:
        return u - (u * self.speed).sum(axis=-1, keepdims=True) / self.count

    def apply(self, operator: str, u: Array) -> Array:
        """For each complex row: Λu = dv/ds; Hu = iv; or Λ⁻¹u = −(the conjugate of ∫u ds), which H² = I gives.

        H and Λ⁻¹ return functions of mean 0 in arc length, and Λ⁻¹ ignores the mean of u.
        """
        ar, unit = self.ar, self.ar.number(1j)
        if operator == "ntd":
            series = fourier.analyze(ar, self._without_mean(u) * self.speed)
            u = fourier.synthesize(ar, fourier.antiderivative(ar, series), self.count)
        parts = self.conjugate(np.vstack([ar.real(u), ar.imag(u)]))
        v = ar.array(parts[: len(u)]) + ar.array(parts[len(u) :]) * unit
        if operator == "dtn":
            return fourier.synthesize(ar, fourier.derivative(ar, fourier.analyze(ar, v)), self.count) / self.speed
        return self._without_mean(v) * (unit if operator == "hilbert" else -1)
