"""Large fixed-point matrices as stacks of small integers, so that numpy and BLAS work on them exactly.

A value is Σ_l limbs[l]·2^(−20l), and the first axis of an array runs over the limbs. Products of limbs, summed over up
to 4096 terms, stay below 2^53, so double precision commits no rounding on them. Forming a dense kernel entry by entry
in Arb would cost more than all the rest of a solve.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from flint import arb

from ..errors import ConvergenceError
from .convert import objects
from .types import Array

BITS = 20  # 2·20 + 12 < 53, for the 2^12 points of limits.CURVE_GRID
BASE = 1 << BITS

_BYTES_PER_PAIR = 2 * BITS // 8  # two limbs are a whole number of bytes
_LIMBS_PER_INTEGER = 63 // BITS  # that fit in one machine integer
_LIMBS_PER_DOUBLE = 4  # three hold its 53 bits, and the first may be nearly empty


def split(values: Array, count: int) -> Array:
    """Real balls as `count` limbs, all but the first between −BASE/2 and BASE/2."""
    # With BASE/2 added to every limb they are the digits of a positive integer, which numpy reads from its bytes.
    factor = arb(2) ** (BITS * (count - 1))
    offset = sum(BASE // 2 << BITS * place for place in range(count))
    length = _BYTES_PER_PAIR * (count // 2 + 1)
    integers = (int((x * factor).mid().floor().unique_fmpz()) + offset for x in values.ravel().tolist())
    data = np.frombuffer(b"".join(n.to_bytes(length, "little") for n in integers), dtype=np.uint8)

    pairs = data.reshape(values.size, -1, _BYTES_PER_PAIR) @ 256 ** np.arange(_BYTES_PER_PAIR)
    lowest_first = np.stack([pairs % BASE, pairs // BASE], axis=-1).reshape(values.size, -1)
    digits = lowest_first[:, count - 1 :: -1].T
    return (digits - BASE // 2).astype(float).reshape(count, *values.shape)


def join(limbs: Array) -> Array:
    """The inverse of `split`."""
    whole = limbs.astype(np.int64)
    integers: Array = np.zeros(limbs.shape[1:], dtype=object)
    for start in range(0, len(whole), _LIMBS_PER_INTEGER):
        group = whole[start : start + _LIMBS_PER_INTEGER]
        place_values = BASE ** np.arange(len(group))[::-1]
        integers = (integers << BITS * len(group)) + np.tensordot(place_values, group, 1)
    balls = objects(map(arb, integers.ravel().tolist())).reshape(integers.shape)
    return balls * arb(2) ** (BITS * (1 - len(limbs)))


def join_loose(limbs: Array) -> Array:
    """The same for the result of `multiply`, whose limbs may be large."""
    carried = limbs.copy()
    for place in range(len(carried) - 1, 0, -1):
        carry, carried[place] = np.divmod(carried[place], BASE)
        carried[place - 1] += carry
    return join(carried)


def estimate(limbs: Array) -> Array:
    """The value in double precision. The first limb may be small and the later ones large."""
    *higher, lowest = limbs[:_LIMBS_PER_DOUBLE]
    value = lowest * 1.0
    for limb in reversed(higher):
        value *= 1 / BASE
        value += limb
    return value


def long_division(remainder: Array, guess: Callable[[Array], Array], times: Callable[[int, Array], Array]) -> Array:
    """Guess one limb of the quotient in double precision, subtract its product exactly, shift, and repeat.

    `times(count, digit)` is the product of a digit with the divisor's first `count` limbs.
    """
    quotient = np.empty((len(remainder) - 1, *remainder.shape[1:]), dtype=np.result_type(remainder, float))
    for digit in quotient:
        np.rint(guess(estimate(remainder)).view(float), out=digit.view(float))  # both parts of a complex digit
        product = times(len(remainder), digit)
        remainder[: len(product)] -= product
        remainder[1] += BASE * remainder[0]
        remainder = remainder[1:]
    parts = quotient.view(float)
    if not -BASE <= parts.min() <= parts.max() <= BASE:  # a poor guess makes the next digit large, and products inexact
        raise ConvergenceError(
            "the integral equation is too ill-conditioned: the curve nearly touches itself, "
            "or a hole or an inclusion is below 1e-9 of the domain's size"
        )
    return quotient


def divide(numerator: Array, denominator: Array) -> Array:
    """The entrywise quotient of complex limbs, with one limb fewer."""
    reciprocal = 1 / estimate(denominator)
    scratch = np.empty_like(denominator)
    return long_division(
        np.broadcast_to(numerator, denominator.shape).copy(),
        guess=lambda value: value * reciprocal,
        times=lambda count, digit: np.multiply(denominator[:count], digit, out=scratch[:count]),
    )


def times_digit(matrix: Array, count: int, digit: Array) -> Array:
    """The first `count` limbs of a real matrix times columns of one limb, in int64, where sums stay exact."""
    stacked = matrix[:count].reshape(-1, len(digit))
    return (stacked @ digit).reshape(-1, *digit.shape).astype(np.int64)


def multiply(matrix: Array, columns: Array) -> Array:
    """A real matrix times real columns, as limbs that are not normalised."""
    product = np.zeros(columns.shape, dtype=np.int64)
    for place, limb in enumerate(matrix[: len(columns)]):  # each limb of the matrix is read once
        digits = columns[: len(columns) - place]
        side_by_side = limb @ np.hstack(list(digits))
        product[place:] += np.stack(np.split(side_by_side, len(digits), axis=1)).astype(np.int64)
    return product


def solve(matrix: Array, rough_inverse: Array, columns: Array) -> Array:
    """The solution, with one limb fewer, by iterative refinement from an inverse in double precision."""
    return long_division(columns.copy(), guess=rough_inverse.__matmul__, times=partial(times_digit, matrix))
