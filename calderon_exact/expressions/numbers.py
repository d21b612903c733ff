"""A user's number or expression as exact sympy. A number is taken as it was written: 0.1 is one tenth."""

import bisect
import math
import sys
from collections.abc import Iterable
from decimal import Decimal
from numbers import Complex, Integral, Rational, Real

import mpmath
import numpy as np
import sympy
from flint import acb, arb, fmpq, fmpz
from mpmath import libmp
from sympy import Expr

from .. import limits
from ..arithmetic.convert import log10, to_ball
from ..arithmetic.decimals import fraction, read_fraction
from ..arithmetic.precision import bits_for
from ..errors import InputError, LimitError, quoted
from .parser import number_bits, parse
from .sealing import is_infinite, vetted

Z = sympy.Symbol("z")
T = sympy.Symbol("t", real=True)
EPS = sympy.Symbol("eps", real=True)

_LARGEST_EXPONENT = 10**6  # of ten, in a binary number: its fraction of 3 million bits is still quick to build
_ROUND_TRIP_DIGITS = 2  # beyond those that the bits hold: one for the leading digit, and one to tell neighbours apart


def exact(value: object, name: str, symbols: Iterable[Expr] = (EPS,), *, long: bool = False) -> Expr:
    """`value` as a vetted sympy expression with no Float in it. `name` says what it is, for the error.

    A Python, numpy or sympy float stands for its shortest decimal; an mpmath or Arb number for its binary value. Text
    may use `symbols`. `long` admits numbers of any length, for values that are never saved.
    """
    if isinstance(value, str):
        return parse(value, symbols)
    result = _converted(value, name)
    if is_infinite(result):
        raise InputError(f"{name} must be finite, not {quoted(value)}")
    if not long and number_bits(result) > bits_for(limits.NUMBER_DIGITS):
        raise LimitError(f"{name} needs over {limits.NUMBER_DIGITS} digits: use a shorter number")
    return result


def _converted(value: object, name: str) -> Expr:
    if value is mpmath.pi:  # the bits of these two would follow the precision in force
        return sympy.pi
    if value is mpmath.e:
        return sympy.E
    if isinstance(value, sympy.Poly):
        value = value.as_expr()
    if isinstance(value, sympy.Expr) and not value.is_Matrix:
        return vetted(value, {x: _from_sympy_float(x, name) for x in value.atoms(sympy.Float)})
    if isinstance(value, acb) or isinstance(value, Complex) and not isinstance(value, Real):
        return _real(value.real, name) + sympy.I * _real(value.imag, name)
    return _real(value, name)


def _from_sympy_float(x: sympy.Float, name: str) -> Expr:
    """The shortest decimal that gives `x` at its own precision."""
    is_double = x._prec == sys.float_info.mant_dig and sys.float_info.min <= abs(float(x)) <= sys.float_info.max
    if is_double:
        return _real(float(x), name)
    binary = _real(x, name)
    if binary is sympy.nan or binary == 0:
        return binary
    value = fraction(x)
    leading_place = math.floor(log10(x))

    def rounded(digits: int) -> fmpq:
        unit = fmpq(10) ** (leading_place + 1 - digits)
        return (value / unit + fmpq(1, 2)).floor() * unit

    def gives_x(digits: int) -> bool:
        decimal = rounded(digits)
        return bool(libmp.from_rational(int(decimal.p), int(decimal.q), x._prec, libmp.round_nearest) == x._mpf_)

    enough = math.ceil(x._prec * math.log10(2)) + _ROUND_TRIP_DIGITS
    fewest = bisect.bisect_left(range(enough), True, lo=1, key=gives_x)
    return _real(rounded(fewest), name)


def _real(value: object, name: str) -> Expr:
    """A fraction, or NaN for what is not finite."""
    if isinstance(value, Integral | fmpz) and not isinstance(value, bool):
        return sympy.Integer(int(value))
    if isinstance(value, Rational | fmpq) and not isinstance(value, bool):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, float | np.floating | Decimal):
        try:
            return _real(read_fraction(str(value)), name)
        except ValueError:
            return sympy.nan
    if isinstance(value, arb) or hasattr(value, "_mpf_"):
        if not to_ball(value).is_finite():
            return sympy.nan
        if to_ball(value).mid() != 0 and abs(log10(value)) > _LARGEST_EXPONENT:
            raise LimitError(f"{name} is too large or too small: use a number nearer to 1")
        return _real(fraction(value), name)
    raise InputError(f"{name} must be a number, text or a sympy expression, not {quoted(value)}")


def gaussian_parts(number: Expr) -> tuple[sympy.Rational, sympy.Rational] | None:
    """The real and the imaginary part, if the number is written as a + ib with fractions a and b."""
    real, rest = number.as_coeff_Add()
    imaginary, unit = rest.as_coeff_Mul()
    if rest == 0 or unit is sympy.I:
        return real, imaginary
    return None


def named_symbols(symbols: str | Expr | Iterable[str | Expr] | None) -> list[Expr]:
    """The symbols that text may use: `eps`, and those given as sympy symbols or as names, which are real."""
    if isinstance(symbols, str):
        symbols = symbols.replace(",", " ").split()
    elif isinstance(symbols, Expr):
        symbols = [symbols]
    return [EPS, *map(_as_symbol, symbols or ())]


def _as_symbol(symbol: object) -> Expr:
    if isinstance(symbol, sympy.Symbol):
        return symbol
    if isinstance(symbol, str) and symbol.isascii() and symbol.isidentifier() and symbol not in ("z", "t"):
        return sympy.Symbol(symbol, real=True)
    raise InputError(f"{quoted(symbol)} cannot name a symbol: use letters and digits, and neither z nor t")
