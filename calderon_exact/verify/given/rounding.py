"""How exactly a user's numbers are known, from the digits that they were saved with."""

import math

import numpy as np
from flint import acb
from mpmath import mpf

from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles
from ...arithmetic.convert import elementwise
from ...arithmetic.decimals import read_fraction
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...files.table import EXACT_BITS, Table

_LOST_BITS = 2  # in reading a complex number, and in scaling or subtracting it: four roundings of half a unit
_SINGLE_BITS = 24  # of float32
_FEWEST_DIGITS = 6  # those of C's %g. Shorter coordinates, such as 0.5, are round numbers and not rounded ones.
_MOST_DIGITS = 15  # that a double always keeps
_ULPS = 8  # what a mesh generator's few operations lose
_EXAMINED = 2000  # coordinates, which is plenty to show their format
# Doubles reach down to about 1e-308, so these powers of ten are the last that are formed.
_FINEST_ROUNDING = 300
_FINEST_DIFFERENCE = 290


def as_written(ar: Arithmetic, table: Table) -> Array:
    """The numbers of a table, with short decimals of a text restored from their doubles if `ar` has room for that."""
    if ar is BALLS and table.spelling == "short":
        return elementwise(_shortest_decimal, doubles(table.values))
    return ar.array(table.values)


def _shortest_decimal(z: complex) -> acb:
    return acb(read_fraction(repr(z.real)), read_fraction(repr(z.imag)))


def relative_rounding(bits: int) -> mpf:
    """Of a number that has been read in this many bits and compared with another."""
    return mpf(2) ** (_LOST_BITS - bits)


def relative_loss(bits: int, table: Table) -> mpf:
    """A bound on how far `as_written`, in this many bits, is from what the user gave, relative to that."""
    if table.spelling == "rounded":  # the reader has rounded them to doubles already
        bits = min(bits, DOUBLES.bits)
    return relative_rounding(bits)


def rounding_of_points(table: Table) -> float:
    """How far a point may lie from the one that was meant, if it was printed in few digits or held in float32."""
    rough = doubles(table.values)
    largest = float(max(np.abs(rough.real).max(), np.abs(rough.imag).max()))
    if not largest:
        return 0.0
    stride = table.values.size // _EXAMINED + 1
    examined = table.values.ravel()[::stride]
    if table.digits != "double" and _are_finer_than_doubles(examined, table.digits):
        return _ULPS * largest * 10.0 ** -min(table.digits - 1, _FINEST_ROUNDING)
    coordinates = np.concatenate([doubles(examined).real, doubles(examined).imag])
    return max(_binary_rounding(coordinates, largest), _decimal_rounding(coordinates, largest))


def _binary_rounding(coordinates: Array, largest: float) -> float:
    with np.errstate(over="ignore"):
        are_single = (coordinates.astype(np.float32) == coordinates).all()
    bits = _SINGLE_BITS if are_single else DOUBLES.bits
    return _ULPS * largest * 2.0**-bits


def _decimal_rounding(coordinates: Array, largest: float) -> float:
    """For the fewest significant digits that print every coordinate exactly; 0 if they are no short decimals."""
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS + 1):
        if all(float(f"{x:.{digits}g}") == x for x in coordinates.tolist()):
            last_place = 10.0 ** (math.floor(math.log10(largest)) + 1 - digits)
            return last_place / math.sqrt(2)  # half a unit in both x and y
    return 0.0


def _are_finer_than_doubles(values: Array, digits: int) -> bool:
    """Whether a number is neither a double nor the shortest decimal of one."""
    with precision(EXACT_BITS):
        exact = BALLS.array(values)
        rough = doubles(values)
        negligible = BALLS.largest(exact) * 10.0 ** -min(digits + 1, _FINEST_DIFFERENCE)
        from_doubles = BALLS.largest(exact - BALLS.array(rough))
        from_decimals = BALLS.largest(exact - elementwise(_shortest_decimal, rough))
        return from_doubles > negligible and from_decimals > negligible
