"""The boundary of a surface: a loop in the plane of its coordinates, with the arc length of its metric."""

from dataclasses import dataclass, field

import numpy as np
from flint import arb
from mpmath import mpf

from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, Arithmetic
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.precision import bits_for
from ...arithmetic.types import Array, Series
from ...errors import InputError
from ..curves.frame import Frame
from ..curves.grid import ROUNDING_ULPS, lag_series
from ..curves.loop import Loop
from ..curves.piece import ArcLength
from .material import Material

NOT_PLANAR = "a surface has no planar boundary in arc length: use its flattened(), which has the same DtN map"


def unit_speed(ar: Arithmetic, material: Material, bits: int) -> Series:
    """The series of ds/dt at perimeter 2π."""
    speed = material.speed(bits)
    mean, _ = fourier.split_mean(speed)
    return ar.array(BALLS.mid(speed / mean.real))


@dataclass(frozen=True, eq=False)
class MeasuredLoop(Loop):
    """Its points, normals and distances are those of the plane. `placed` is the frame of the surface itself."""

    material: Material = field(kw_only=True)
    placed: Frame = field(kw_only=True)

    def length(self) -> arb:
        return self.placed.own_length(self.material.length)

    def lag(self, digits: float) -> Series:
        return lag_series(BALLS, unit_speed(BALLS, self.material, bits_for(digits)), mean=1)

    def arc_length(self, accuracy: Accuracy, shares: Array) -> ArcLength:
        ar = accuracy.arithmetic
        turn = (2 * ar.pi).real
        speed = unit_speed(ar, self.material, ar.bits)
        lag, rate = ar.real(fourier.evaluate(ar, np.stack([lag_series(ar, speed, mean=1), speed]), shares * turn))
        budget = ErrorBudget(rounding=ROUNDING_ULPS * mpf(2) ** -ar.bits * len(speed))
        return ArcLength(shares + lag / turn, rate, ar.number(self.length().mid()).real, budget)

    def at_arc_length(self, accuracy: Accuracy, fractions: Array) -> Array:
        raise InputError(NOT_PLANAR)
