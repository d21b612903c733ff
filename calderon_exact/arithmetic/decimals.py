"""Decimal text for numbers: as many digits as an error supports, or enough to read the same bits back."""

import math
import re
from typing import Any

from flint import arb, fmpq, fmpz
from mpmath import libmp, mpf

from .convert import from_raw, log10, raw, to_ball, upper
from .precision import precision
from .types import Error

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:[eE]([+-]?[0-9]{1,5}))?")


def fraction(x: Any) -> fmpq:
    """The midpoint of a real number as an exact fraction."""
    mantissa, exponent = to_ball(x).real.mid().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def read_fraction(text: str) -> fmpq:
    """The exact value of decimal text. Raises ValueError on anything else."""
    match = _DECIMAL.fullmatch(text)
    if not match:
        raise ValueError("not a decimal number")
    sign, whole, decimals, exponent = match.groups()
    value = fmpq(fmpz(whole + decimals)) * fmpq(10) ** (int(exponent or 0) - len(decimals))
    return -value if sign == "-" else value


def read_decimal(text: str, bits: int) -> arb:
    """Decimal text rounded to the nearest number of `bits` bits."""
    value = read_fraction(text)
    return from_raw(libmp.from_rational(int(value.p), int(value.q), bits, libmp.round_nearest))


def lossless(x: arb, bits: int) -> str:
    """Text that `read_decimal` turns back into the midpoint of `x`, which must fit in `bits` bits."""
    if x.mid() == 0:
        return "0"
    text = fixed(x, math.ceil(bits * math.log10(2)) + 2 - math.floor(log10(x)), scientific=abs(log10(x)) > 5)
    return re.sub(r"(\.\d*?[1-9])0+(?=e|$)|\.0+(?=e|$)", lambda match: match[1] or "", text)


def width(x: arb) -> int:
    """The bits in the midpoint's mantissa."""
    return int(raw(x)[3])


def supported_places(error: Any, most: int) -> int:
    """The decimal places, at most `most`, to which a rounded value is within one unit of the truth."""
    if not error:
        return most
    size = log10(error)
    return min(most, math.floor(-size - math.log10(2) - 1e-9)) if math.isfinite(size) else -400


def fixed(x: Any, places: int, scientific: bool = False) -> str:
    """A real number rounded to a multiple of 10^−places. No digit after that place is written."""
    units = (fraction(x) * fmpq(10) ** places + fmpq(1, 2)).floor()
    sign, digits = "-" if units < 0 else "", str(abs(units))
    if units == 0 and places < 0:
        return "0"
    if units != 0 and (scientific or places < 0):
        return f"{sign}{digits[0]}{'.' if digits[1:] else ''}{digits[1:]}e{len(digits) - 1 - places:+d}"
    digits = digits.rjust(places + 1, "0")
    return f"{sign}{digits[:-places]}.{digits[-places:]}" if places else sign + digits


def show(x: Any, places: int, unit: str = "i", gap: str = " ") -> str:
    """A real or complex number to `places` decimal places. An exact zero is written 0."""
    z = to_ball(x)
    real = "0" if z.real == 0 else fixed(z.real, places)
    if z.imag == 0:
        return real
    imaginary = fixed(z.imag, places)
    return f"{real}{gap}{'-' if imaginary[0] == '-' else '+'}{gap}{imaginary.lstrip('-')}{unit}"


def show_error(error: Any) -> str:
    """An error to two digits, rounded up."""
    size = log10(error)
    if not math.isfinite(size):
        return "0" if size < 0 else "inf"
    exponent = math.floor(size) - 1
    digits = str((fraction(error) / fmpq(10) ** exponent - fmpq(1, 10**12)).ceil())  # the double 0.21 is 2.1e-01
    return f"{digits[0]}.{digits[1:2] or 0}e{exponent + len(digits) - 1:+03d}"


def printed_error(error: Error, places: int) -> mpf:
    """The error of a value, real or complex, once `show` has rounded it to `places`."""
    with precision(64):
        return upper(arb(error) + arb(10) ** -places * arb("0.71"))


def error_phrase(error: Error, places: int | None) -> str:
    """The bound for a heading. Above numbers rounded to `places` it covers that rounding."""
    if places is None:
        return f"error <= {show_error(error)}"
    return f"error <= {show_error(printed_error(error, places))} as printed ({show_error(error)} before rounding)"
