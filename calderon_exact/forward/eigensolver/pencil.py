"""The Steklov problem A x = σ T x, and its eigenfunctions. Vectors are rows of coefficients of cas kt; see `cas`.

A is the Dirichlet form, or stiffness. T is the mass: it multiplies by the speed, and is applied by convolution.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, Convolver
from ...arithmetic.types import Array, Series
from .cas import to_values

Operator: TypeAlias = Callable[[Array], Array]  # a linear map, applied to each row

_TIE_DECIMALS = 6  # coefficients that agree this far count as equal, so that rounding does not choose a sign


@dataclass(frozen=True)
class Pencil:
    """A and T on one boundary curve. `speed` is the speed's Fourier series."""

    ar: Arithmetic
    stiffness: Operator
    speed: Array

    @cached_property
    def _convolve_real_part(self) -> Convolver:
        return self.ar.convolver(self.ar.real(self.speed))

    @cached_property
    def _convolve_imaginary_part(self) -> Convolver:
        return self.ar.convolver(self.ar.imag(self.speed))

    def own_modes(self, rows: Array) -> slice:
        """Where the modes of these rows lie in their product with the speed, which has more."""
        start = fourier.degree(self.speed)
        return slice(start, start + rows.shape[1])

    def whole_mass(self, rows: Array, kept: slice = slice(None)) -> Array:
        """T applied to rows: all the modes of the product, or those that are `kept`."""
        toeplitz_part = self._convolve_real_part(rows, kept)
        hankel_part = self._convolve_imaginary_part(rows[:, ::-1], kept)
        return toeplitz_part - hankel_part

    def mass(self, rows: Array) -> Array:
        """T applied to rows, truncated to their modes."""
        return self.whole_mass(rows, self.own_modes(rows))


@dataclass(frozen=True)
class JoinedPencil:
    """A and T on a boundary of several curves. A row holds the modes of each curve in turn."""

    ar: Arithmetic
    stiffness: Operator
    speeds: tuple[Series, ...]  # one for each curve
    ends: tuple[int, ...]  # where a row passes from one curve to the next

    def mass(self, rows: Array) -> Array:
        """T applied to rows, truncated to their modes. It does not couple the curves."""
        blocks = np.split(rows, self.ends, axis=1)
        pencils = (Pencil(self.ar, self.stiffness, speed) for speed in self.speeds)
        return np.hstack([pencil.mass(block) for pencil, block in zip(pencils, blocks)])


@dataclass(frozen=True)
class Eigenfunctions:
    """Eigenvectors in doubles, with a block of rows for each boundary curve. Pickles name this class and its field."""

    blocks: tuple[Array, ...]

    def __call__(self, count: int, part: int) -> Array:
        """The values at `count` points of one curve. The sign makes each function's largest coefficient positive."""
        rows = np.hstack(self.blocks)
        largest = np.abs(rows).round(_TIE_DECIMALS).argmax(axis=1)
        signs = np.sign(np.take_along_axis(rows, largest[:, None], axis=1))
        return to_values(DOUBLES, self.blocks[part], count) * signs
