"""Domains whose boundary has a Fourier series."""

from abc import abstractmethod
from typing import Self

import numpy as np
import sympy
from flint import acb, arb
from sympy import Expr

from ..arithmetic import fourier
from ..arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles
from ..arithmetic.convert import log10
from ..arithmetic.positions import exact_difference, lost_bits, relative
from ..arithmetic.precision import precision
from ..arithmetic.types import Array, Series
from ..expressions.enclosures import ball
from .base import ORIGIN, Outline
from .polyline import plane
from .speed import Speed

_TOLERATED_BITS = 8  # that an ordinary placement may lose. Every caller has more guard bits than this.


class SmoothDomain(Outline):
    """A simply connected domain with a smooth boundary."""

    multisheet = False

    @abstractmethod
    def given_series(self, bits: int) -> Series:
        """The Fourier series of z(t) as balls, good to `bits` bits."""

    def series(self, bits: int) -> Series:
        """The Fourier series of z(t) at the domain's own size and place.

        However far away that is, the constant term is as accurate as the others: it then has more bits than they.
        """
        series = self._placed_series(bits)
        centre, others = fourier.split_mean(series)
        rounding = arb(BALLS.largest(others)) * arb(2) ** -BALLS.bits
        excess = lost_bits(centre.rad(), max(rounding, *(c.rad() for c in others)))
        if excess <= _TOLERATED_BITS:
            return series
        with precision(BALLS.bits + excess + _TOLERATED_BITS):
            return self._placed_series(bits)

    def _placed_series(self, bits: int) -> Series:
        factor, shift = self.similarity()
        series = self.given_series(bits) * factor
        series[fourier.degree(series)] += shift
        return series

    def rough_length(self) -> float:
        _, centred = fourier.split_mean(self.series(DOUBLES.bits))
        points = fourier.synthesize(DOUBLES, doubles(centred), 400)
        return float(np.abs(np.roll(points, -1) - points).sum())

    def noise(self, bits: int) -> arb:
        """How far each coefficient may be off, relative to the largest: 0 unless samples or smoothness limit it."""
        return arb(0)

    def perturbed(self, size: float, seed: int) -> Self:
        """A rival that the same data would fit as well. A coefficient in doubt moves by `size` times the largest."""
        return self

    def given_area(self) -> arb:
        """π Σ k|z_k|²."""
        series = self.given_series(BALLS.bits)
        return arb.pi() * (series * BALLS.conj(series) * fourier.wavenumbers(fourier.degree(series))).sum().real

    def sample(self, count: int) -> Array:
        return fourier.synthesize(DOUBLES, doubles(self.series(DOUBLES.bits)), count)

    def nearest(self, ar: Arithmetic, points: Array, origin: acb = ORIGIN) -> tuple[Array, Array]:
        from scipy.spatial import KDTree

        centre, series = fourier.split_mean(self.series(ar.bits))
        unit = BALLS.number(BALLS.largest(series))
        series = ar.array(series / unit)
        points = relative(ar, points, exact_difference(centre, origin)) / ar.number(unit)
        speed = np.abs(fourier.synthesize(DOUBLES, fourier.derivative(DOUBLES, doubles(series)), 4096))
        size = fourier.grid_size(max(8192, 8 * len(series), min(16 * speed.max() / speed.min(), 2**21)))
        outline = fourier.synthesize(DOUBLES, doubles(series), size)
        t = ar.real(
            KDTree(plane(outline), leafsize=64, compact_nodes=False, balanced_tree=False).query(plane(doubles(points)))[
                1
            ]
            * (2 * ar.pi / size)
        )
        velocity = fourier.derivative(ar, series)
        jets, moving = np.stack([series, velocity, fourier.derivative(ar, velocity)]), np.arange(len(t))
        for _ in range(60):
            z, dz, ddz = fourier.evaluate(ar, jets, t[moving])
            away = z - points[moving]
            square, bend = ar.real(dz * ar.conj(dz)), ar.real(away * ar.conj(ddz))
            convex = doubles(bend / square).real > -0.5  # elsewhere Newton's step could run away
            step = ar.mid(ar.real(away * ar.conj(dz)) / np.where(convex, square + bend, square))
            t[moving] = ar.mid(t[moving] - step)
            moving = moving[
                convex & (np.abs(step) > 1e-10 if ar is DOUBLES else [log10(x) > -0.16 * ar.bits - 2 for x in step])
            ]
            if not moving.size:
                break
        z, dz = fourier.evaluate(ar, jets[:2], t)
        away = doubles(points - z)
        return t, np.copysign(np.abs(away), -(away * doubles(dz).conj()).imag) * float(unit.real)


class AlgebraicDomain(SmoothDomain):
    """A domain whose matrix can be certified: its speed is |P(e^{it})| for a polynomial P, and its Dirichlet form
    in the parameter is an ellipse's with the ratio `q`. For a conformal parameter q is 0."""

    speed: Speed
    q: Expr = sympy.S.Zero

    @abstractmethod
    def laurent(self) -> dict[int, Expr]:
        """The exact coefficients of z(t) at the size given."""

    @abstractmethod
    def exact_perimeter(self) -> Expr:
        """The perimeter at the size given, as a sympy expression."""

    def exact_unit(self) -> Expr:
        """The factor that normalises it, if that was asked for."""
        return 2 * sympy.pi / self.exact_perimeter() if self.is_normalized else sympy.S.One

    def exact_scale(self) -> Expr:
        """`scale()` as a sympy expression."""
        return self.placement.zoom * self.exact_unit()

    def given_series(self, bits: int) -> Series:
        terms = self.laurent()
        top = max(map(abs, terms))
        return BALLS.array([ball(terms.get(k, sympy.S.Zero)) for k in range(-top, top + 1)])
