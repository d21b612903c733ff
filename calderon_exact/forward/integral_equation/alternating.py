"""The equation of `nystrom.py` on one curve, by the alternating trapezoid rule, in stacks of limbs.

Values at points need twice the grid that the integrals do. So at each node the integral is taken over every other node,
those of the opposite parity. That rule gives the principal value as it stands (Sidi and Israeli, 1988), and needs only
half of the kernel's entries. With A and B the two blocks of its imaginary part, the left side is

    ν_even + A·ν_odd,        ν_odd + B·ν_even.
"""

from functools import cached_property

import numpy as np
from flint import arb

from ...arithmetic import limbs
from ...arithmetic.backends import BALLS
from ...arithmetic.types import Array, Samples
from ...progress import announce, track
from ..grids.boundary import ContourGrid
from .kernel import CACHED_ENTRIES, FIRST_LIMB, complex_limbs, limb_count

_EVEN, _ODD = slice(0, None, 2), slice(1, None, 2)


class AlternatingKernel:
    """Each matrix has two stacks of limbs: for the even rows, and for the odd ones."""

    def __init__(self, grid: ContourGrid, bits: int) -> None:
        half = grid.count // 2
        self._count = count = limb_count(bits)
        weight = grid.contrast * 2 / half
        z = complex_limbs(grid.jets.position * FIRST_LIMB, count + 1)  # a quotient has one limb fewer
        numerators = complex_limbs(grid.jets.velocity * weight * FIRST_LIMB, count + 1)
        mean = limbs.split(np.array([[arb(1) / half]]), count)
        block_rows = max(CACHED_ENTRIES // half, 1)

        self._right, self._left = np.empty((2, 2, count, half, half))
        for parity, (own, other) in enumerate(((_EVEN, _ODD), (_ODD, _EVEN))):
            targets, sources, weights = (each.copy() for each in (z[:, own], z[:, other], numerators[:, other]))
            for start in track(range(0, half, block_rows), "boundary kernel"):
                rows = slice(start, start + block_rows)
                block = limbs.divide(weights[:, None, :], targets[:, rows, None] - sources[:, None, :])
                self._right[parity, :, rows] = block.real
                np.add(block.imag, mean, out=self._left[parity, :, rows])

    def solve(self, u: Samples) -> Samples:
        """The ν with left·ν = right·u."""
        scale = arb(BALLS.largest(u) or 1)
        columns = limbs.split(u.T / scale, self._count + 1)
        side = np.empty(columns.shape, dtype=np.int64)
        side[:, _EVEN] = limbs.multiply(self._right[0], columns[:, _ODD])
        side[:, _ODD] = limbs.multiply(self._right[1], columns[:, _EVEN])
        return limbs.join(limbs.long_division(side, self._solve_roughly, self._left_times)).T * scale

    def _left_times(self, count: int, digit: Array) -> Array:
        product = np.empty((min(count, self._count), *digit.shape), dtype=np.int64)
        product[:, _EVEN] = limbs.times_digit(self._left[0], count, digit[_ODD])
        product[:, _ODD] = limbs.times_digit(self._left[1], count, digit[_EVEN])
        product[0] += digit.astype(np.int64)
        return product

    @cached_property
    def _in_doubles(self) -> tuple[Array, Array, Array]:
        """A, B, and the inverse of the Schur complement 1 − AB."""
        announce("inverting")
        a, b = map(limbs.estimate, self._left)
        return a, b, np.linalg.inv(np.eye(len(a)) - a @ b)

    def _solve_roughly(self, side: Array) -> Array:
        a, b, inverse = self._in_doubles
        solution = np.empty_like(side)
        solution[_EVEN] = inverse @ (side[_EVEN] - a @ side[_ODD])
        solution[_ODD] = side[_ODD] - b @ solution[_EVEN]
        return solution
