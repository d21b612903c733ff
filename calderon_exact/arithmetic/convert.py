"""Conversions between Arb, mpmath and numpy numbers that lose nothing and ignore the precision in force."""

import math
import numbers
from collections.abc import Callable, Iterable
from typing import Any

import mpmath
import numpy as np
from flint import acb, arb, fmpq, fmpz
from mpmath import libmp, mpf

from .types import Array, Ball

Raw = tuple[int, int, int, int]  # mpmath's own form of a real number: its sign, mantissa, exponent and bit count

PIECE = 2**14  # a loop in C is deaf to Ctrl-C, so long arrays go through it in pieces
_ALL_BITS = 200  # more than any of numpy's floats has


def raw(x: arb) -> Raw:
    """The midpoint of a finite ball."""
    mantissa, exponent = x.mid().man_exp()
    return libmp.from_man_exp(int(mantissa), int(exponent))


def from_raw(parts: Raw) -> arb:
    """The inverse of `raw`. An infinity or a NaN, which mpmath writes with no mantissa, becomes a NaN."""
    sign, mantissa, exponent, _ = parts
    if not mantissa and exponent:
        return arb.nan()
    return arb((-int(mantissa) if sign else int(mantissa), int(exponent)))


def to_mpmath(x: Any) -> Any:
    """The midpoint of a ball, or a double, with all its bits: an mpf if it is real, otherwise an mpc.

    Which of the two depends on the value, so its type is left open.
    """
    z = to_ball(x)
    if z.imag.mid() == 0:
        return mpmath.mp.make_mpf(raw(z.real))
    return mpmath.mp.make_mpc((raw(z.real), raw(z.imag)))


def to_ball(x: Any) -> acb:
    """A binary number as an exact ball; a fraction as a ball at the working precision."""
    if isinstance(x, acb):
        return x
    if isinstance(x, arb | float | complex):
        return acb(x)
    if isinstance(x, numbers.Integral | fmpz):
        return acb(int(x))
    if isinstance(x, fmpq):
        return acb(x)
    if isinstance(x, np.inexact):  # float32 and long double
        return acb(*(from_raw(libmp.from_npfloat(part, _ALL_BITS)) for part in (x.real, x.imag)))
    if hasattr(x, "_mpc_"):
        return acb(*map(from_raw, x._mpc_))
    if hasattr(x, "_mpf_"):
        return acb(0) if x == 0 else acb(from_raw(x._mpf_))  # gmpy2 gives its zero an exponent, as mpmath does a NaN
    if isinstance(x, numbers.Complex) and not isinstance(x, numbers.Real):
        return acb(to_ball(x.real).real, to_ball(x.imag).real)
    if hasattr(x, "as_integer_ratio"):
        return acb(fmpq(*map(int, x.as_integer_ratio())))
    if hasattr(x, "as_real_imag") and x.is_number:
        return acb(*map(_from_sympy, x.as_real_imag()))
    raise TypeError(f"not a number: {type(x).__name__}")


def _from_sympy(x: Any) -> fmpq | arb:
    """A real entry of a user's table. It is not enclosed, so nothing certified may come this way."""
    return fmpq(int(x.p), int(x.q)) if x.is_Rational else from_raw(x._to_mpmath(mpmath.mp.prec)._mpf_)


def objects(values: Iterable[Any]) -> Array:
    """A flat object array. np.array is ten times slower, as it asks each entry whether it is a sequence."""
    return np.fromiter(values, dtype=object)


def elementwise(function: Callable[[Any], Any], values: Any) -> Array:
    """`function` of each entry, as an object array of the same shape."""
    values = np.asarray(values)
    flat = values.ravel()
    result = np.empty(values.size, dtype=object)
    for start in range(0, values.size, PIECE):
        result[start : start + PIECE] = objects(map(function, flat[start : start + PIECE].tolist()))
    return result.reshape(values.shape)


def as_mpmath(values: Array) -> Array:
    """An array for a user: doubles as they are, balls as mpmath numbers."""
    return elementwise(to_mpmath, values) if values.dtype == object else values


def upper(x: Ball) -> mpf:
    """An upper bound of |x|."""
    bound = x.abs_upper()
    return to_mpmath(bound) if bound.is_finite() else mpmath.inf


def log10(x: Any) -> float:
    """log10 |x| as a float, for numbers far outside the range of floats too."""
    z = to_ball(x)
    if not z.is_finite():
        return math.inf
    sizes = []
    for part in (z.real, z.imag):
        mantissa, exponent = part.mid().man_exp()
        if mantissa:
            sizes.append(math.log10(abs(int(mantissa))) + int(exponent) * math.log10(2))
    if len(sizes) < 2:
        return max(sizes, default=-math.inf)
    smaller, larger = sorted(sizes)
    ratio = 10 ** (smaller - larger)
    return larger + math.log10(1 + ratio**2) / 2


def to_long(values: Array) -> Array:
    """Complex long doubles, as the sum of two doubles. Use it at a higher working precision.

    They have 64 bits on x86 under Linux and macOS, and are plain doubles on Windows and Apple silicon.
    """
    if values.dtype != object:
        return values.astype(np.clongdouble)
    high = values.astype(complex)
    low = (values - elementwise(acb, high)).astype(complex)
    return high.astype(np.clongdouble) + low


def from_long(values: Array) -> Array:
    """The inverse of `to_long`."""
    high = values.astype(complex)
    low = (values - high).astype(complex)
    return elementwise(acb, high) + elementwise(acb, low)
