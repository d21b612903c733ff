"""Conversions between Arb, mpmath and numpy numbers that lose nothing and ignore the ambient precision."""

import math
import numbers
from typing import Any

import mpmath
import numpy as np
from flint import acb, arb, fmpq, fmpz
from mpmath import libmp

from .types import Array

PIECE = 2**14  # a loop in C is deaf to Ctrl-C, so long arrays go through it in pieces


def raw(x: arb) -> tuple[Any, ...]:
    """The midpoint of a finite ball as mpmath's (sign, mantissa, exponent, bit count)."""
    mantissa, exponent = x.mid().man_exp()
    return libmp.from_man_exp(int(mantissa), int(exponent))


def to_mpmath(x: Any) -> Any:
    """The midpoint of a ball, or a double, with all its bits: an mpf if it is real, otherwise an mpc."""
    z = to_ball(x)
    if z.imag.mid() == 0:
        return mpmath.mp.make_mpf(raw(z.real))
    return mpmath.mp.make_mpc((raw(z.real), raw(z.imag)))


def from_raw(parts: tuple[Any, ...]) -> arb:
    """The inverse of `raw`. An infinity or a NaN becomes a NaN."""
    sign, mantissa, exponent, _ = parts
    if not mantissa and exponent:
        return arb.nan()
    return arb((-int(mantissa) if sign else int(mantissa), int(exponent)))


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
        return acb(*(from_raw(libmp.from_npfloat(part, 200)) for part in (x.real, x.imag)))
    if hasattr(x, "_mpc_"):
        return acb(*map(from_raw, x._mpc_))
    if hasattr(x, "_mpf_"):
        return acb(0) if x == 0 else acb(from_raw(x._mpf_))  # gmpy2 gives its zero an exponent, as mpmath does a NaN
    if isinstance(x, numbers.Complex) and not isinstance(x, numbers.Real):
        return acb(to_ball(x.real).real, to_ball(x.imag).real)
    if hasattr(x, "as_integer_ratio"):
        return acb(fmpq(*map(int, x.as_integer_ratio())))
    if hasattr(x, "as_real_imag") and x.is_number:
        parts = (
            fmpq(int(p.p), int(p.q)) if p.is_Rational else from_raw(p._to_mpmath(mpmath.mp.prec)._mpf_)
            for p in x.as_real_imag()
        )
        return acb(*parts)
    raise TypeError(f"not a number: {type(x).__name__}")


def elementwise(function: Any, values: Any) -> Array:
    """`function` of each entry, as an object array of the same shape."""
    values = np.asarray(values)
    flat, result = values.ravel(), np.empty(values.size, dtype=object)
    for start in range(0, values.size, PIECE):
        result[start : start + PIECE] = objects(map(function, flat[start : start + PIECE].tolist()))
    return result.reshape(values.shape)


def objects(values: Any) -> Array:
    """A flat object array. np.array is ten times slower, as it asks each entry whether it is a sequence."""
    return np.fromiter(values, dtype=object)


def upper(x: arb | acb) -> Any:
    """An upper bound of |x| as an mpf."""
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
    return max(sizes) + math.log10(1 + 100 ** (min(sizes) - max(sizes))) / 2


def as_mpmath(values: Array) -> Array:
    """An array for a user: doubles as they are, balls as mpmath numbers."""
    return elementwise(to_mpmath, values) if values.dtype == object else values


def to_long(values: Array) -> Array:
    """Complex long doubles, which have 64 bits on most machines. Use it at a higher working precision."""
    if values.dtype != object:
        return values.astype(np.clongdouble)
    high = values.astype(complex)
    return high.astype(np.clongdouble) + (values - elementwise(acb, high)).astype(complex)


def from_long(values: Array) -> Array:
    """The inverse of `to_long`."""
    high = values.astype(complex)
    return elementwise(acb, high) + elementwise(acb, (values - high).astype(complex))
