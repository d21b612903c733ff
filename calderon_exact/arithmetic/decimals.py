"""Decimal text for numbers: as many digits as an error supports, or enough to read the same bits back."""

import math
import re

from flint import arb, fmpq, fmpz
from mpmath import libmp, mpf

from .convert import from_raw, log10, raw, to_ball, upper
from .precision import precision
from .types import Error

# Such as "-1.5e-3" or ".5". The exponent has five digits at most, so that the fraction stays small enough to build.
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:[eE]([+-]?[0-9]{1,5}))?")
_TRAILING_ZEROS = re.compile(r"(\.\d*?[1-9])0+(?=e|$)|\.0+(?=e|$)")  # those of "1.2500" or "3.00e+7"

_ROUND_TRIP_DIGITS = 2  # beyond those that the bits hold: one for the leading digit, and one to tell neighbours apart
_LONGEST_PLAIN = 5  # zeros before or after the point; with more, a number is written with an exponent
_ROUNDING_OF_LOGARITHM = 1e-9
_PLACES_OF_NO_BOUND = -400  # before the point of any double, so that no digit is shown
_ROUNDING_OF_DOUBLE = fmpq(1, 10**12)  # the double 0.21 lies a little above 21/100, and should show as 2.1e-01
_HALF_DIAGONAL = "0.71"  # at least √2/2: half a unit in each of the two parts
_ERROR_BITS = 64


def fraction(x: object) -> fmpq:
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
    significant = math.ceil(bits * math.log10(2)) + _ROUND_TRIP_DIGITS
    size = log10(x)
    text = fixed(x, significant - math.floor(size), scientific=abs(size) > _LONGEST_PLAIN)
    return _TRAILING_ZEROS.sub(lambda match: match[1] or "", text)


def width(x: arb) -> int:
    """The bits in the midpoint's mantissa."""
    _, _, _, bit_count = raw(x)
    return int(bit_count)


def supported_places(error: Error, most: int) -> int:
    """The decimal places, at most `most`, to which a rounded value is within one unit of the truth.

    Rounding takes half a unit, which leaves the other half for the error.
    """
    if not error:
        return most
    size = log10(error)
    if not math.isfinite(size):
        return _PLACES_OF_NO_BOUND
    return min(most, math.floor(-size - math.log10(2) - _ROUNDING_OF_LOGARITHM))


def fixed(x: object, places: int, scientific: bool = False) -> str:
    """A real number rounded to a multiple of 10^−places. No digit after that place is written."""
    units = (fraction(x) * fmpq(10) ** places + fmpq(1, 2)).floor()
    sign = "-" if units < 0 else ""
    digits = str(abs(units))
    if units == 0 and places < 0:
        return "0"
    if units != 0 and (scientific or places < 0):
        mantissa = f"{digits[0]}.{digits[1:]}" if len(digits) > 1 else digits
        return f"{sign}{mantissa}e{len(digits) - 1 - places:+d}"
    digits = digits.rjust(places + 1, "0")
    return f"{sign}{digits[:-places]}.{digits[-places:]}" if places else sign + digits


def show(x: object, places: int, unit: str = "i", gap: str = " ") -> str:
    """A real or complex number to `places` decimal places. An exact zero is written 0."""
    z = to_ball(x)
    real = "0" if z.real == 0 else fixed(z.real, places)
    if z.imag == 0:
        return real
    imaginary = fixed(z.imag, places)
    sign = "-" if imaginary.startswith("-") else "+"
    return f"{real}{gap}{sign}{gap}{imaginary.lstrip('-')}{unit}"


def show_error(error: object) -> str:
    """An error to two digits, rounded up."""
    size = log10(error)
    if not math.isfinite(size):
        return "0" if size < 0 else "inf"
    exponent = math.floor(size) - 1
    digits = str((fraction(error) / fmpq(10) ** exponent - _ROUNDING_OF_DOUBLE).ceil())
    return f"{digits[0]}.{digits[1:2] or 0}e{exponent + len(digits) - 1:+03d}"


def printed_error(error: Error, places: int) -> mpf:
    """The error of a value, real or complex, once `show` has rounded it to `places`."""
    with precision(_ERROR_BITS):
        return upper(arb(error) + arb(10) ** -places * arb(_HALF_DIAGONAL))


def error_phrase(error: Error, places: int | None) -> str:
    """The bound for a heading. Above numbers rounded to `places` it covers that rounding."""
    if places is None:
        return f"error <= {show_error(error)}"
    return f"error <= {show_error(printed_error(error, places))} as printed ({show_error(error)} before rounding)"
