"""Large fixed-point matrices as stacks of small integers, so that numpy and BLAS work on them exactly.

A value is Σ_l limbs[l]·2^(−20l). Products of limbs, summed over up to 4096 terms, stay below 2^53, so double precision
commits no rounding on them. Forming a dense kernel entry by entry in Arb would cost more than all the rest of a solve.
"""

from collections.abc import Callable

import numpy as np
from flint import arb

from ..errors import ConvergenceError
from .convert import Array, elementwise

BITS = 20
BASE = 1 << BITS


def split(values: Array, count: int) -> Array:
    """Real balls as `count` limbs, all but the first between −BASE/2 and BASE/2."""

    def scaled(x: arb) -> int:
        mantissa, exponent = map(int, x.mid().man_exp())
        shift = exponent + BITS * (count - 1)
        return mantissa << shift if shift >= 0 else mantissa >> -shift

    integers = elementwise(scaled, values) + sum(BASE // 2 << BITS * place for place in range(count - 1))
    limbs = np.empty((count, *values.shape))
    for place in range(count - 1, 0, -1):
        limbs[place] = (integers & BASE - 1).astype(np.int64) - BASE // 2
        integers = integers >> BITS
    limbs[0] = integers
    return limbs


def join(limbs: Array) -> Array:
    """The inverse of `split`."""
    integers = np.zeros(limbs.shape[1:], dtype=object)
    for limb in limbs:
        integers = (integers << BITS) + limb.astype(np.int64)
    return elementwise(lambda n: arb((n, -BITS * (len(limbs) - 1))), integers)


def estimate(limbs: Array) -> Array:
    """The value in double precision. The first limb may be small and the later ones large."""
    return np.asarray(sum(limb * float(BASE) ** -place for place, limb in enumerate(limbs[:4])))


def _long_division(
    remainder: Array, guess: Callable[[Array], Array], times_limb: Callable[[int, Array], Array]
) -> Array:
    """Guess one limb of the quotient in double precision, subtract its product exactly, shift, and repeat."""
    quotient = []
    while len(remainder) > 1:
        digit = np.rint(guess(estimate(remainder)))
        if not np.abs(digit.view(float) if digit.flags.c_contiguous else digit).max() <= BASE:
            raise ConvergenceError("the integral equation is too ill-conditioned: the curve nearly touches itself")
        quotient.append(digit)
        for place in range(len(remainder)):
            remainder[place] -= times_limb(place, digit)
        remainder[1] += BASE * remainder[0]
        remainder = remainder[1:]
    return np.array(quotient)


def divide(numerator: Array, denominator: Array) -> Array:
    """The entrywise quotient of complex limbs, with one limb fewer."""
    reciprocal = 1 / estimate(denominator)
    remainder = np.broadcast_to(numerator, denominator.shape).copy()
    return _long_division(remainder, lambda value: value * reciprocal, lambda place, digit: denominator[place] * digit)


def multiply(matrix: Array, columns: Array) -> Array:
    """A real matrix times real columns, as int64 limbs that are not normalised."""
    count, size, width = columns.shape
    stacked = columns.transpose(1, 0, 2).reshape(size, -1)
    product = np.zeros((size, count, width), dtype=np.int64)
    for place, limb in enumerate(matrix[:count]):
        part = limb.astype(float) @ stacked[:, : (count - place) * width]
        product[:, place:] += part.reshape(size, -1, width).astype(np.int64)
    return np.ascontiguousarray(product.transpose(1, 0, 2))


def solve(matrix: Array, solve_roughly: Callable[[Array], Array], columns: Array) -> Array:
    """The solution, with one limb fewer, by iterative refinement of a double-precision solver."""

    def times_limb(place: int, digit: Array) -> Array | int:
        return (matrix[place].astype(float) @ digit).astype(np.int64) if place < len(matrix) else 0

    return _long_division(columns.copy(), solve_roughly, times_limb)  # type: ignore[arg-type]
