"""Every limit on the size of a request, and the checks that apply them. docs/limits.md lists them for users."""

import operator
from typing import Any, Literal

from .errors import InputError, LimitError, quoted

Digits = int | Literal["double"]

MODES = 2000
DIGITS = 10_000
DEGREE = 128
ASPECT = 10**15
GRID_ASPECT = 100_000  # for what still costs in proportion to a/b: the conformal map, and all work on even grids
EIGENVALUES = 200
JUDGED_EIGENVALUES = EIGENVALUES - 3  # the reference holds three more, to find one that is missing
POINTS = 1_000_000

TEXT_LENGTH = 20_000
NESTING = 40
NUMBER_DIGITS = 4000
EXPONENT = 10_000
MAGNITUDE = 100  # sizes of domains lie between 10^-100 and 10^100
TERMS = 20_000

CURVE_SAMPLES = 16_384
FUNCTION_SAMPLES = 2**19  # of an analytic function; any other gets CURVE_SAMPLES
CURVE_GRID = 4096
CURVE_DIGITS = 300

VERTICES = 120
CERTIFIED_VERTICES = 24
POLYGON_MODES = 400
COUNTED_MODES = 160  # of a certified matrix on a polygon, and of the one that counts its eigenvalues
POLYGON_FIELD_DIGITS = 15
SHARPEST_ANGLE = 5  # in degrees, inside or outside
INCLUSIONS = 100
FIT_MODES = 24  # of a larger matrix the fit uses these, and only checks the rest
FIT_DEGREE = 40
EXACT_MODES = 64
EXACT_DIGITS = DIGITS // 2  # an entry may need twice the digits that it shows
SERIES_ORDER = 40
SERIES_WORK = 10**8  # modes² · order³ · degree

FILE_BYTES = 512 * 2**20
TEXT_BYTES = 256 * 2**20

MEMORY_BYTES = 4 * 2**30
SECONDS = 3600  # as predicted for one 2.6 GHz core


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    """`value` as an int in [least, most]."""
    try:
        number = None if isinstance(value, bool) else operator.index(value)
    except TypeError:
        number = None
    if number is None or number < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {quoted(value)}")
    if number > most:
        raise LimitError(f"{name} = {quoted(number)} is over the limit of {most}: lower {name}")
    return number


def check_digits(digits: Any) -> Digits:
    """A number of digits, or "double"."""
    if isinstance(digits, str):
        if digits != "double":
            raise InputError(f'digits must be a whole number or "double", not {quoted(digits)}')
        return "double"
    return whole_number("digits", digits, 1, DIGITS)


def check_cost(memory: float, seconds: float, advice: str) -> None:
    """Refuse work whose predicted memory or time is over the limit, before any of it is done."""
    if memory > MEMORY_BYTES:
        raise LimitError(
            f"this would need about {memory / 2**30:.3g} GB, over the limit of {MEMORY_BYTES // 2**30} GB: {advice}"
        )
    if seconds > SECONDS:
        raise LimitError(f"this would take about {seconds / 3600:.2g} hours, over the limit of one hour: {advice}")


def number_cost(bits: int) -> tuple[float, float]:
    """The bytes of one complex number in an array and the seconds of one product, in doubles (53 bits) or balls."""
    if bits == 53:
        return 16, 3e-9
    return 170 + 2 * (bits / 8 + 16), 4e-7 + (bits / 3400) ** 1.6 * 4e-6
