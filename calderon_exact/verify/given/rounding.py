"""How exactly a user's numbers are known, from the digits that they were saved with."""

import math

import numpy as np
from flint import acb
from mpmath import mpf

from ...arithmetic.backends import BALLS, Arithmetic, doubles
from ...arithmetic.convert import elementwise
from ...arithmetic.decimals import read_fraction
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...files.table import EXACT_BITS, Table

_FEWEST_DIGITS = 6  # those of C's %g. Shorter coordinates, such as 0.5, are round numbers and not rounded ones.
_MOST_DIGITS = 15
_ULPS = 8  # what a mesh generator's few operations lose
_EXAMINED = 2000  # coordinates, which is plenty to show their format


def as_written(ar: Arithmetic, table: Table) -> Array:
    """The numbers of a table, with short decimals of a text restored from their doubles if `ar` has room for that."""
    if ar is BALLS and table.spelling == "short":
        return elementwise(_shortest_decimal, doubles(table.values))
    return ar.array(table.values)


def _shortest_decimal(z: complex) -> acb:
    return acb(read_fraction(repr(z.real)), read_fraction(repr(z.imag)))


def relative_loss(bits: int, table: Table) -> mpf:
    """A bound on how far `as_written`, in this many bits, is from what the user gave, relative to that."""
    return mpf(2) ** (2 - (min(bits, 53) if table.spelling == "rounded" else bits))


def rounding_of_points(table: Table) -> float:
    """How far a point may lie from the one that was meant, if it was printed in few digits or held in float32."""
    step = table.values.size // _EXAMINED + 1
    rough = doubles(table.values)
    largest = float(max(np.abs(rough.real).max(), np.abs(rough.imag).max()))
    if not largest:
        return 0.0
    examined = table.values.ravel()[::step]
    if table.digits != "double" and _are_finer_than_doubles(examined, table.digits):
        return _ULPS * largest * 10.0 ** -min(table.digits - 1, 300)
    coordinates = np.concatenate([doubles(examined).real, doubles(examined).imag])
    with np.errstate(over="ignore"):
        is_single = (coordinates.astype(np.float32) == coordinates).all()
    binary = _ULPS * largest * (2.0**-24 if is_single else 2.0**-53)
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS + 1):
        if all(float(f"{x:.{digits}g}") == x for x in coordinates.tolist()):
            last_place = 10.0 ** (math.floor(math.log10(largest)) + 1 - digits)
            return max(binary, last_place / math.sqrt(2))  # half a unit in both x and y
    return binary


def _are_finer_than_doubles(values: Array, digits: int) -> bool:
    """Whether a number is neither a double nor the shortest decimal of one."""
    with precision(EXACT_BITS):
        exact = BALLS.array(values)
        rough = doubles(values)
        allowed = BALLS.largest(exact) * 10.0 ** -min(digits + 1, 290)
        differences = exact - BALLS.array(rough), exact - elementwise(_shortest_decimal, rough)
        return all(BALLS.largest(difference) > allowed for difference in differences)
