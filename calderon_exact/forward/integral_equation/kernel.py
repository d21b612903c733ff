"""The two dense matrices of the equation in `nystrom.py`, in doubles or as exact stacks of limbs.

Both come from one complex matrix: its real part is the right side's, and its imaginary part the left side's.

Beyond double precision an entry is a fixed-point number, split into limbs: digits to a large base, each held in a
double. Products of limbs are exact, so BLAS can form them. `arithmetic/limbs.py` has that arithmetic.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb
from numpy.lib.stride_tricks import sliding_window_view

from ...arithmetic import fourier, limbs
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic
from ...arithmetic.types import Array, Samples
from ...progress import track
from ..grids.boundary import ContourGrid

# An entry may be up to 10 bits short of the working precision. This is the least that saves a limb at the default of 30
# digits, which is 130 bits. For the kite, rounding then left 6e-36 in place of 2e-37, within an estimate of 4e-34.
# With a further limb fewer, its grids no longer converged.
_LOST_BITS = 11

FIRST_LIMB = 2**17  # positions are scaled by it, so that differences below 8 fill the first limb without overflow
CACHED_ENTRIES = 4096  # of each limb, for a block of rows that stays in the cache


class _Terms(NamedTuple):
    """Entry (i, j) is numerators[j]/(z[i] − z[j]), or `diagonal[i]`; plus a circulant within each curve."""

    z: Array
    numerators: Array
    diagonal: Array
    circulants: list[Array]  # their first columns


def _terms(ar: Arithmetic, grids: Sequence[ContourGrid]) -> _Terms:
    """Of the kernel c·z′(τ)/(π(z(t) − z(τ))), with c the contrast, times the weight 2π/M of the trapezoid rule.

    On the diagonal stands the limit that is left once its pole is taken away, −c·z″/(2πz′).
    """
    numerators = [grid.jets.velocity * grid.contrast * 2 / grid.count for grid in grids]
    diagonals = [-grid.jets.acceleration / grid.jets.velocity * grid.contrast / grid.count for grid in grids]
    z = np.concatenate([grid.jets.position for grid in grids])
    circulants = [_circulant_column(ar, grid) for grid in grids]
    return _Terms(z, np.concatenate(numerators), np.concatenate(diagonals), circulants)


def _circulant_column(ar: Arithmetic, grid: ContourGrid) -> Array:
    """The principal value on the right side, and the mean and the identity on the left."""
    i = ar.number(1j)
    turn = fourier.roots_of_unity(ar, grid.count, grid.count)[1:]
    cotangent = np.concatenate([ar.zeros(1), (turn + 1) / (turn - 1) * i])  # of half the angle
    signs = (-1) ** np.arange(grid.count)
    column = (cotangent * -signs * grid.contrast + i) / grid.count
    column[0] += i
    return column


def _circulant(column: Array) -> Array:
    """A view with column[…, i − j] at [..., i, j]."""
    twice_reversed = np.concatenate([column, column], axis=-1)[..., :0:-1]
    return sliding_window_view(twice_reversed, column.shape[-1], axis=-1)[..., ::-1, :]


def _blocks(terms: _Terms) -> list[slice]:
    """The indices of each curve."""
    ends = np.cumsum([0, *map(len, terms.circulants)]).tolist()
    return [slice(start, stop) for start, stop in zip(ends, ends[1:])]


def _about_own_centre(grid: ContourGrid) -> Array:
    """z at the nodes, less its mean in t. In doubles."""
    series = grid.series.copy()
    series[fourier.degree(series)] = 0
    return fourier.synthesize(DOUBLES, series, grid.count)


class Kernel(ABC):
    """The matrices `left` and `right`. Each row of an argument is one real function on all the curves."""

    left: Array
    right: Array

    @abstractmethod
    def times(self, matrix: Array, rows: Samples) -> Samples:
        """One of the two, applied to each row."""

    @abstractmethod
    def solve(self, u: Samples, source: Samples | None) -> Samples:
        """The ν with left·ν = right·u + source."""


def kernel_of(ar: Arithmetic, grids: Sequence[ContourGrid]) -> Kernel:
    terms = _terms(ar, grids)
    return _DoubleKernel(terms, grids) if ar is DOUBLES else _LimbKernel(terms)


class _DoubleKernel(Kernel):
    """It uses numpy's LAPACK and not scipy's, as alternating between their two pools of threads is slow."""

    def __init__(self, terms: _Terms, grids: Sequence[ContourGrid]) -> None:
        both = terms.z[:, None] - terms.z  # it becomes right + i·left in place, to save memory
        # A small curve away from the origin would lose its differences to the rounding of its position.
        for own, grid in zip(_blocks(terms)[1:], grids[1:]):
            z = _about_own_centre(grid)
            np.subtract(z[:, None], z, out=both[own, own])
        np.fill_diagonal(both, 1)  # anything but 0: the diagonal is set below
        np.divide(terms.numerators, both, out=both)
        np.fill_diagonal(both, terms.diagonal)
        for own, column in zip(_blocks(terms), terms.circulants):
            both[own, own] += _circulant(column)
        self.right = both.real.copy()
        self.left = both.imag
        self._has_solved = False

    @cached_property
    def _inverse(self) -> Array:
        return np.linalg.inv(self.left)

    def times(self, matrix: Array, rows: Samples) -> Samples:
        return rows @ matrix.T

    def solve(self, u: Samples, source: Samples | None) -> Samples:
        side = self.right @ u.T
        if source is not None:
            side += source.T
        if self._has_solved:  # the inverse costs three solves, so it waits for a second request
            return (self._inverse @ side).T
        self._has_solved = True
        return np.linalg.solve(self.left, side).T


def limb_count(bits: int) -> int:
    """The limbs of an entry at this precision: one for its whole part, and the rest rounded up."""
    return (bits - _LOST_BITS) // limbs.BITS + 2


def complex_limbs(values: Array, count: int) -> Array:
    return limbs.split(BALLS.real(values), count) + 1j * limbs.split(BALLS.imag(values), count)


class _LimbKernel(Kernel):
    """The first axis of each matrix runs over the limbs. A factorisation in doubles refines to any precision."""

    def __init__(self, terms: _Terms) -> None:
        size = len(terms.z)
        count = limb_count(BALLS.bits)
        z = complex_limbs(terms.z * FIRST_LIMB, count + 1)  # a quotient has one limb fewer
        numerators = complex_limbs(terms.numerators * FIRST_LIMB, count + 1)
        diagonal = complex_limbs(terms.diagonal, count)
        block_rows = max(CACHED_ENTRIES // size, 1)

        self.right, self.left = np.empty((2, count, size, size))
        for curve, column in zip(_blocks(terms), terms.circulants):
            circulant = _circulant(complex_limbs(column, count))
            for start in track(range(curve.start, curve.stop, block_rows), "boundary kernel"):
                rows = slice(start, min(start + block_rows, curve.stop))
                own = np.arange(size)[rows]
                differences = z[:, rows, None] - z[:, None, :]
                differences[0, own - start, own] = FIRST_LIMB  # anything but 0: the diagonal is set below
                block = limbs.divide(numerators[:, None, :], differences)
                block[:, own - start, own] = diagonal[:, rows]
                block[:, :, curve] += circulant[:, start - curve.start : rows.stop - curve.start]
                self.right[:, rows] = block.real
                self.left[:, rows] = block.imag

    @cached_property
    def _rough_inverse(self) -> Array:
        return np.linalg.inv(limbs.estimate(self.left))

    def _columns(self, rows: Samples, scale: arb) -> Array:
        """The limbs of rows/scale, with a column for each row."""
        return limbs.split(rows.T / scale, len(self.right) + 1)

    def times(self, matrix: Array, rows: Samples) -> Samples:
        scale = arb(BALLS.largest(rows) or 1)
        return limbs.join_loose(limbs.multiply(matrix, self._columns(rows, scale))).T * scale

    def solve(self, u: Samples, source: Samples | None) -> Samples:
        scale = arb(BALLS.largest(u) or 1)
        side = limbs.multiply(self.right, self._columns(u, scale))
        if source is not None:
            side += self._columns(source, scale).astype(np.int64)
        return limbs.join(limbs.solve(self.left, self._rough_inverse, side)).T * scale
