"""Every limit on the size of a request, and the checks that apply them. docs/limits.md lists them for users.

No result is right or wrong because of a limit. Each one marks where a quick refusal serves better than a long wait or
a machine out of memory. Those that are not derived are round numbers, not tuned by trial. Beside each stands the
cost that it bounds.
"""

import operator
from typing import Any, Literal, NamedTuple

from .errors import InputError, LimitError, quoted

Digits = int | Literal["double"]

_GIGABYTE = 2**30
_HOUR = 3600  # seconds

# What one request may cost. These two limit all the others in combination.
MEMORY_BYTES = 4 * 2**30  # half of a small laptop's memory
SECONDS = 3600  # as predicted for one 2.6 GHz core; a longer request is more likely a slip than a wish

# Results.
MODES = 2000  # the matrix then has 4001² entries: 256 MB in doubles, and about 3.5 GB in balls of 30 digits
DIGITS = 10_000  # one product then costs about 400 times as much as at 30 digits; see number_cost
EIGENVALUES = 200  # they come from dense eigenproblems, whose cost grows as the cube of this
JUDGED_EIGENVALUES = EIGENVALUES - 3  # the reference holds three more, to find one that is missing
POINTS = 1_000_000  # one array of them takes about 220 MB in balls of 30 digits

# Domains.
DEGREE = 128  # of a map; the exact tests of its zeros and of overlaps grow as a power of it
ASPECT = 10**15  # of an ellipse; much beyond it, a + b equals a in the doubles that plan and draw
GRID_ASPECT = 100_000  # for what still costs in proportion to a/b: the conformal map, and all work on even grids
MAGNITUDE = 100  # sizes lie between 10^-100 and 10^100, so that their cubes are still doubles
INCLUSIONS = 100  # they share CURVE_GRID, which then leaves about 40 points to each

# Expressions. A short text can stand for a huge number or polynomial, so each way of growing has a limit.
TEXT_LENGTH = 20_000  # characters: room for 150 for each coefficient of a map of the highest degree
NESTING = 40  # the parser and sympy take several frames for each level, and Python allows 1000
NUMBER_DIGITS = 4000  # Python refuses to convert an integer of over 4300 digits to or from text
EXPONENT = 10_000  # far above DEGREE, yet a power of a short number is still computed at once
TERMS = 20_000  # of an expanded product; the next product costs the square of this

# Smooth curves.
CURVE_GRID = 4096  # points of the integral equation, whose dense matrix then takes 256 MB in complex doubles
CURVE_SAMPLES = 4 * CURVE_GRID  # a curve that needs more samples is far finer than that grid resolves
FUNCTION_SAMPLES = (
    2**19
)  # of an analytic function, which needs only FFTs, of about 120 MB; any other gets CURVE_SAMPLES
CURVE_DIGITS = 300  # the grid grows in proportion to the digits, so the cost grows faster than their square

# Polygons, by the lightning method. Each corner brings its own poles, and the fit costs the cube of their number.
VERTICES = 120  # in doubles
CERTIFIED_VERTICES = 24  # fewer, since a certificate needs the fit in balls and a proof along every side
POLYGON_MODES = 400  # in doubles; the basis must resolve the highest mode, so it grows with them too
COUNTED_MODES = 160  # of a certified matrix, and of the one that counts eigenvalues; fewer, for the same reason
POLYGON_FIELD_DIGITS = 15  # of one solution; the number of poles grows as the square of the digits
MIXED_CURVE_MODES = 500  # of a smooth curve that it serves; the zeros of its velocity cost the cube of this
ROBIN_COEFFICIENT = 10**12  # at perimeter 2π; poles crowd toward a junction down to its inverse, at their densest
SHARPEST_ANGLE = 5  # in degrees, inside or outside; the sharper a corner, the more poles it needs

# Smooth conductivities and surfaces, by polynomials on the disk. The work grows as the cube of their degree.
SOLUTION_DEGREE = 192  # a matrix of 10 modes then takes some tens of seconds
FIELD_DEGREE = 2 * SOLUTION_DEGREE  # an energy needs only half the digits of its solution
CONTRAST = 10_000  # of the largest to the least eigenvalue on the disk; the steps grow as its root, to about 2000
MEDIUM_DIGITS = 22  # eigenvectors are found in doubles, and their errors are squared

# The fit of a shape. Each step solves the forward problem, with a derivative for each unknown.
FIT_MODES = 24  # of a larger matrix the fit uses these, and only checks the rest
FIT_DEGREE = 40  # the unknowns, and so the derivatives, grow in proportion to it

# Formulas, which grow in length as well as in number.
EXACT_MODES = 64  # the matrix then holds about 16,000 formulas
EXACT_DIGITS = DIGITS // 2  # an entry may need twice the digits that it shows
SERIES_ORDER = 40  # the work grows as its cube
SERIES_WORK = 10**8  # modes² · order³ · degree; this allows the highest order with about 20 modes at degree 4
MEDIUM_SERIES_WORK = 2 * 10**9  # products of terms, for a conductivity or a metric: about a minute

# Files, which are read whole.
FILE_BYTES = 512 * 2**20  # twice the largest matrix in doubles
TEXT_BYTES = 256 * 2**20  # less, since each cell of a text becomes a Python string of several times its size

# The model of costs. It is rough, and serves only to choose between routes and to refuse in good time.
_DOUBLE_BITS = 53
_BALL_OBJECT_BYTES = 170  # a complex ball as a Python object, with its place in an array
_MANTISSA_EXTRA_BYTES = 16  # what the allocator adds to each of its two mantissas
_BALL_CALL_SECONDS = 4e-7  # the call from Python, which is all that counts at a low precision
_REFERENCE_BITS = 3400  # about a thousand digits
_REFERENCE_SECONDS = 4e-6  # of the multiplication itself there
_GROWTH = 1.6  # Karatsuba's multiplication costs bits^log2(3)


class NumberCost(NamedTuple):
    """What one complex number costs."""

    memory: float  # its bytes in an array
    seconds: float  # of one product


_DOUBLE_COST = NumberCost(memory=16, seconds=3e-9)  # in numpy's loops: about eight cycles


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


def check_digits(digits: object) -> Digits:
    """A number of digits, or "double"."""
    if isinstance(digits, str):
        if digits != "double":
            raise InputError(f'digits must be a whole number or "double", not {quoted(digits)}')
        return "double"
    return whole_number("digits", digits, 1, DIGITS)


def check_cost(memory: float, seconds: float, advice: str) -> None:
    """Refuse work whose predicted memory or time is over the limit, before any of it is done."""
    if memory > MEMORY_BYTES:
        needed = f"{memory / _GIGABYTE:.3g} GB"
        raise LimitError(f"this would need about {needed}, over the limit of {MEMORY_BYTES / _GIGABYTE:g} GB: {advice}")
    if seconds > SECONDS:
        raise LimitError(f"this would take about {seconds / _HOUR:.2g} hours, over the limit of one hour: {advice}")


def number_cost(bits: int) -> NumberCost:
    """The cost of one complex number, in doubles (53 bits) or in balls."""
    if bits == _DOUBLE_BITS:
        return _DOUBLE_COST
    return NumberCost(
        memory=_BALL_OBJECT_BYTES + 2 * (bits / 8 + _MANTISSA_EXTRA_BYTES),
        seconds=_BALL_CALL_SECONDS + (bits / _REFERENCE_BITS) ** _GROWTH * _REFERENCE_SECONDS,
    )
