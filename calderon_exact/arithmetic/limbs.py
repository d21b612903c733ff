"""Large fixed-point matrices as stacks of small integers, so that numpy and BLAS work on them exactly.

A value is Σ_l limbs[l]·2^(−20l). Products of limbs, summed over up to 4096 terms, stay below 2^53, so double precision
commits no rounding on them. Forming a dense kernel entry by entry in Arb would cost more than all the rest of a solve.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from flint import arb

from ..errors import ConvergenceError
from .convert import objects
from .types import Array

BITS = 20
BASE = 1 << BITS


def split(values: Array, count: int) -> Array:
    """Real balls as `count` limbs, all but the first between −BASE/2 and BASE/2."""
    factor = arb(2) ** (BITS * (count - 1))
    offset = sum(BASE // 2 << BITS * place for place in range(count))
    length = 5 * (count // 2 + 1)  # five bytes hold two limbs
    integers = (int((x * factor).mid().floor().unique_fmpz()) + offset for x in values.ravel().tolist())
    data = np.frombuffer(b"".join(n.to_bytes(length, "little") for n in integers), dtype=np.uint8)
    pairs = data.reshape(values.size, -1, 5) @ 256 ** np.arange(5)
    digits = np.stack([pairs % BASE, pairs // BASE], axis=-1).reshape(values.size, -1)
    return (digits[:, count - 1 :: -1].T - BASE // 2).astype(float).reshape(count, *values.shape)


def join(limbs: Array) -> Array:
    """The inverse of `split`."""
    whole = limbs.astype(np.int64)
    integers: Array = np.zeros(limbs.shape[1:], dtype=object)
    for start in range(0, len(whole), 3):  # three limbs fit in one machine integer
        group = whole[start : start + 3]
        integers = (integers << BITS * len(group)) + np.tensordot(BASE ** np.arange(len(group))[::-1], group, 1)
    return objects(map(arb, integers.ravel().tolist())).reshape(integers.shape) * arb(2) ** (BITS * (1 - len(limbs)))


def join_loose(limbs: Array) -> Array:
    """The same for the result of `multiply`, whose limbs may be large."""
    carried = limbs.copy()
    for place in range(len(carried) - 1, 0, -1):
        carry, carried[place] = np.divmod(carried[place], BASE)
        carried[place - 1] += carry
    return join(carried)


def estimate(limbs: Array) -> Array:
    """The value in double precision. The first limb may be small and the later ones large."""
    value = limbs[min(len(limbs), 4) - 1] * 1.0
    for limb in limbs[: min(len(limbs), 4) - 1][::-1]:
        value *= 1 / BASE
        value += limb
    return value


def _long_division(remainder: Array, guess: Callable[[Array], Array], times: Callable[[int, Array], Array]) -> Array:
    """Guess one limb of the quotient in double precision, subtract its product exactly, shift, and repeat.

    `times(count, digit)` is the product of a digit with the divisor's first `count` limbs.
    """
    quotient = np.empty((len(remainder) - 1, *remainder.shape[1:]), dtype=np.result_type(remainder, float))
    for digit in quotient:
        np.rint(guess(estimate(remainder)).view(float), out=digit.view(float))
        product = times(len(remainder), digit)
        remainder[: len(product)] -= product
        remainder[1] += BASE * remainder[0]
        remainder = remainder[1:]
    if not -BASE <= quotient.view(float).min() <= quotient.view(float).max() <= BASE:
        raise ConvergenceError("the integral equation is too ill-conditioned: the curve nearly touches itself")
    return quotient


def divide(numerator: Array, denominator: Array) -> Array:
    """The entrywise quotient of complex limbs, with one limb fewer."""
    reciprocal, scratch = 1 / estimate(denominator), np.empty_like(denominator)
    return _long_division(
        np.broadcast_to(numerator, denominator.shape).copy(),
        lambda value: value * reciprocal,
        lambda count, digit: np.multiply(denominator[:count], digit, out=scratch[:count]),
    )


def _times(matrix: Array, count: int, digit: Array) -> Array:
    """The first `count` limbs of a real matrix times columns of one limb, in int64, where sums stay exact."""
    return (matrix[:count].reshape(-1, len(digit)) @ digit).reshape(-1, *digit.shape).astype(np.int64)


def multiply(matrix: Array, columns: Array) -> Array:
    """A real matrix times real columns, as limbs that are not normalised."""
    product = np.zeros(columns.shape, dtype=np.int64)
    for place, digit in enumerate(columns):
        part = _times(matrix, len(columns) - place, digit)
        product[place : place + len(part)] += part
    return product


def solve(matrix: Array, rough_inverse: Array, columns: Array) -> Array:
    """The solution, with one limb fewer, by iterative refinement from an inverse in double precision."""
    return _long_division(columns.copy(), rough_inverse.__matmul__, partial(_times, matrix))
