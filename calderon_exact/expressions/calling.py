"""The functions that code from `sympy.lambdify`, and so `nsolve`, calls for a constant that has no formula."""

from collections.abc import Sequence

import mpmath
import numpy as np

from ..arithmetic.backends import DOUBLES
from ..arithmetic.convert import to_mpmath
from ..arithmetic.precision import precision
from ..arithmetic.types import Array, Mp
from .enclosures import evaluate
from .named import CALLED
from .numbers import exact

_GUARD_BITS = 20  # so that the rounded result is nearly always the nearest


def _value(index: int, values: Sequence[object], bits: int) -> Mp:
    constant, symbols = CALLED[index]
    with precision(bits + _GUARD_BITS):
        numbers = {symbol: exact(value, symbol.name, long=True) for symbol, value in zip(symbols, values)}
        value = evaluate(constant.xreplace(numbers))
        return to_mpmath(value.real if value.imag.is_zero() else value)


def constant_in_mpmath(index: int, *values: object) -> Mp:
    """Rounded to the caller's precision."""
    value = _value(index, values, mpmath.mp.prec)
    return +value


def constant_in_doubles(index: int, *values: object) -> Array:
    """For numbers or arrays. The result is real where it can be, and a scalar for scalars."""

    def at_point(own_index: int, *point: object) -> complex:
        return complex(_value(own_index, point, DOUBLES.bits))

    result = np.vectorize(at_point, otypes=[complex])(index, *values)
    return (result if result.imag.any() else result.real)[()]
