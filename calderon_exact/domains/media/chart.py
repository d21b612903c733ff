"""The map z = F(w) from the closed unit disk onto a disk, an ellipse or the image of a polynomial map.

F is the harmonic extension of z(t): a polynomial in w, plus a multiple of conj(w) for an ellipse. So w = e^{it} goes to
the boundary point of parameter t.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, arb

from ...arithmetic import fourier, periodic
from ...arithmetic.accuracy import SCALAR_BITS
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles
from ...arithmetic.positions import lost_bits
from ...arithmetic.precision import precision
from ...arithmetic.types import Array, Series
from ...errors import ConvergenceError
from ..curves.grid import newton_has_converged
from ..curves.loop import Loop
from ..polyline import nearest_indices, place

# Newton's method for the inverse starts from the nearest image of a polar grid.
_START_RADII = 64
_START_ANGLES = 512
_MOST_NEWTON_STEPS = 30  # a guard only: each step doubles the digits
_PLACE_DECIMALS = 4  # of w: the search for a fault ends within some millionths of it


class Jacobian(NamedTuple):
    """dz = a·dw + b·conj(dw), in units of the chart's size."""

    a: Array
    b: Array

    def determinant(self, ar: Arithmetic) -> Array:
        return self.a * ar.conj(self.a) - self.b * ar.conj(self.b)


class Terms(NamedTuple):
    """F(w) = centre + size·(Σ taylor[k]·w^k + conjugate·conj(w)), as balls at the precision in force."""

    centre: acb
    size: arb
    taylor: Array
    conjugate: acb


@dataclass(frozen=True, eq=False)
class Chart:
    """Its z is in the coordinates of the formulas, which are the own coordinates of the shape that they were put on."""

    loop: Loop

    def series(self) -> Series:
        """Of z(t), at the precision in force."""
        return self.loop.series(BALLS.bits)

    def terms(self) -> Terms:
        if BALLS.bits not in self._terms:
            centre, series = fourier.split_mean(self.series())
            size = periodic.variation(series)
            zero = fourier.degree(series)
            self._terms[BALLS.bits] = Terms(centre, size, series[zero:] / size, series[zero - 1] / size)
        return self._terms[BALLS.bits]

    @cached_property
    def _terms(self) -> dict[int, Terms]:
        return {}

    @cached_property
    def position_bits(self) -> int:
        """The bits that z spends on its distance from the origin."""
        with precision(SCALAR_BITS):
            return lost_bits(self.terms().centre, self.terms().size)

    def offsets(self, ar: Arithmetic, w: Array) -> Array:
        """(F(w) − centre)/size."""
        terms = self.terms()
        return ar.polyval(ar.array(terms.taylor), w) + ar.conj(w) * ar.number(terms.conjugate)

    def points(self, ar: Arithmetic, w: Array) -> Array:
        terms = self.terms()
        return self.offsets(ar, w) * ar.number(terms.size) + ar.number(terms.centre)

    def jacobian(self, ar: Arithmetic, w: Array) -> Jacobian:
        terms = self.terms()
        slopes = (terms.taylor * np.arange(len(terms.taylor)))[1:]
        return Jacobian(ar.polyval(ar.array(slopes), w), ar.array([terms.conjugate]))

    def box(self, w: complex, half_side: float) -> tuple[arb, arb]:
        """Intervals of x and y that hold the image of a square about w."""
        terms = self.terms()
        polynomial = acb_poly(terms.taylor.tolist())
        middle = terms.centre + terms.size * (polynomial(acb(w)) + terms.conjugate * w.conjugate())
        slope = polynomial.derivative()(acb(arb(w.real, half_side), arb(w.imag, half_side)))
        along_real_axis = (slope + terms.conjugate) * terms.size * half_side
        along_imaginary_axis = (slope - terms.conjugate) * terms.size * acb(0, half_side)
        x_radius = along_real_axis.real.abs_upper() + along_imaginary_axis.real.abs_upper()
        y_radius = along_real_axis.imag.abs_upper() + along_imaginary_axis.imag.abs_upper()
        return middle.real + arb(0, x_radius), middle.imag + arb(0, y_radius)

    def inverse(self, ar: Arithmetic, offsets: Array) -> Array:
        """The w that have these `offsets`."""
        angles = np.exp(2j * np.pi * np.arange(_START_ANGLES) / _START_ANGLES)
        starts = np.outer(np.arange(1, _START_RADII + 1) / _START_RADII, angles).ravel()
        w = ar.array(starts[nearest_indices(self.offsets(DOUBLES, starts), doubles(offsets))])
        for _ in range(_MOST_NEWTON_STEPS):
            residual = offsets - self.offsets(ar, w)
            jacobian = self.jacobian(ar, w)
            step = (ar.conj(jacobian.a) * residual - jacobian.b * ar.conj(residual)) / jacobian.determinant(ar)
            w = ar.mid(w + step)
            if newton_has_converged(ar, ar.mid(step)).all():
                return w
        raise ConvergenceError("a point lies too near a cusp of the map to be located: evaluate at a nearby point")

    def place(self, w: complex) -> str:
        """F(w), for a message."""
        rounded = np.array([w]).round(_PLACE_DECIMALS)
        with precision(SCALAR_BITS):
            return f"z = {place(complex(self.points(DOUBLES, rounded)[0]), float(self.terms().size))}"
