"""The Steklov problem on one symmetry class, or sector.

If the speed is even, cosines and sines do not mix. If it also has the period π, nor do even and odd modes. A sector's
coordinates are those of the orthonormal functions √2 cos kt or √2 sin kt, and of the constant 1 if it holds that.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.types import Array
from .pencil import Pencil

COSINES = 1
SINES = -1
_ROOT_TWO = 2**0.5


class Sector(NamedTuple):
    """The cosines or the sines of the modes first, first + stride, …"""

    sign: int  # COSINES or SINES: the factor between the coefficients of cas kt and cas(−kt)
    first: int
    stride: int

    @property
    def holds_constant(self) -> bool:
        return self.first == 0

    def reduced(self, rows: Array) -> Array:
        """The coordinates of the part of each row that lies in the sector, in doubles."""
        symmetric = (rows + self.sign * rows[:, ::-1]) / _ROOT_TWO
        coordinates = symmetric[:, fourier.degree(rows) + self.first :: self.stride]
        if self.holds_constant:  # it is its own mirror image, so it was counted twice
            coordinates[:, 0] /= _ROOT_TWO
        return coordinates

    def expanded(self, coordinates: Array, modes: int) -> Array:
        """The inverse of `reduced`: rows over k = −modes…modes."""
        half = np.zeros((len(coordinates), 2 * modes + 1))
        half[:, modes + self.first :: self.stride] = coordinates / _ROOT_TWO
        half[:, modes] /= _ROOT_TWO  # the constant is added twice below
        return half + self.sign * half[:, ::-1]


def sectors_of_even_speed(fold: int) -> list[Sector]:
    """All the sectors of an even speed with the period 2π/fold: four if `fold` is even, as on an ellipse, else two."""
    if fold % 2:
        return [Sector(COSINES, 0, 1), Sector(SINES, 1, 1)]
    return [Sector(COSINES, 0, 2), Sector(COSINES, 1, 2), Sector(SINES, 1, 2), Sector(SINES, 2, 2)]


@dataclass(frozen=True)
class SectorPencil(Pencil):
    """A and T in the coordinates of one sector. `speed` is real, and has only every `stride`-th mode."""

    sector: Sector

    def own_modes(self, rows: Array) -> slice:
        return slice(0, rows.shape[1])

    def whole_mass(self, rows: Array, kept: slice = slice(None)) -> Array:
        """Mirror the rows to the negative modes, convolve, and keep the modes from `first` on."""
        root_two = (self.ar.number(2) ** 0.5).real  # a ball, where this is part of a proof
        if self.sector.holds_constant:
            mode_zero = rows[:, :1] * root_two
            positive = rows[:, 1:]
        else:  # k = 0 has a place, with a zero in it, unless the modes are the odd ones
            places = 1 if self.sector.first == self.sector.stride else 0
            mode_zero = rows[:, :places] * 0
            positive = rows
        mirrored = np.hstack([positive[:, ::-1] * self.sector.sign, mode_zero, positive])

        start = mirrored.shape[1] - rows.shape[1] + fourier.degree(self.speed)
        stop = None if kept.stop is None else start + kept.stop
        product = self._convolve_real_part(mirrored, slice(start, stop))
        if self.sector.holds_constant:
            product[:, 0] /= root_two
        return product
