"""The decimals of exact entries, and the choice between a formula and a decimal in code."""

from contextlib import AbstractContextManager

import sympy
from sympy import Expr, Matrix

from ...arithmetic.precision import bits_for, precision
from ...errors import InputError
from ...expressions.constants import Constant
from ...expressions.named import digits_of
from ...expressions.sealing import Sealed

# Both margins are tuned. A value is enclosed to three more digits than it shows, so that its last digit is rounded the
# wrong way only within a thousandth of a tie. The working precision has the same margin again.
_ROUNDING_BITS = 10
_WORKING_BITS = 2 * _ROUNDING_BITS

# The digits that a formula in code may lose by cancellation, and still give all that were asked for. It is tuned, and
# no bound: more of them make the code longer and slower.
GUARD_DIGITS = 10

_NOT_IN_EVERY_LANGUAGE = (Sealed, Constant, sympy.hyper, sympy.elliptic_e, sympy.elliptic_k)


def printing_precision(digits: int) -> AbstractContextManager[None]:
    """The working precision for printing so many digits."""
    return precision(bits_for(digits) + _WORKING_BITS)


def decimal(number: Expr, digits: int) -> Expr:
    """A number in sympy Floats. The digits come from a ball around the whole of it, as sympy's own have no bound."""
    return digits_of(number, bits_for(digits) + _ROUNDING_BITS).evalf(digits)


def decimals(matrix: Matrix, digits: int) -> list[list[str]] | None:
    """Each entry as a fraction or to `digits` digits; None if there are symbols."""

    def text(entry: Expr) -> str:
        return str(entry if entry.is_Rational else decimal(entry, digits))

    if matrix.free_symbols:
        return None
    with printing_precision(digits):
        return [[text(entry) for entry in row] for row in matrix.tolist()]


def for_code(entry: Expr, digits: int, language: str) -> Expr:
    """The entry with no function that the language may lack.

    A number that holds such a function becomes one decimal, since its terms may cancel.
    """
    if not entry.free_symbols:
        return decimal(entry, digits) if entry.has(*_NOT_IN_EVERY_LANGUAGE) else entry
    formula = entry.xreplace({part: decimal(part, digits + GUARD_DIGITS) for part in entry.atoms(Sealed)})
    if language == "python" and not formula.has(Constant):  # mpmath has all the special functions
        return formula
    confluent = [function for function in formula.atoms(sympy.hyper) if not function.ap and function.free_symbols]
    formula = formula.xreplace({function: _as_bessel(function) for function in confluent})
    if formula.has(*_NOT_IN_EVERY_LANGUAGE):
        names = ", ".join(sorted(symbol.name for symbol in formula.free_symbols))
        raise InputError(
            f"an entry has no closed form in {names} that code can spell: give numbers, or ask for a series"
        )
    return formula


def _as_bessel(function: Expr) -> Expr:
    """₀F₁(; k + 1; −u) = k! J_k(2√u)/u^{k/2}. Where that is 0/0, 1 is added above and below, which gives the limit."""
    k = function.bq[0] - 1
    u = -function.argument
    one_at_zero = 0 if k == 0 else sympy.Piecewise((1, sympy.Eq(u, 0)), (0, True))
    numerator = sympy.factorial(k) * sympy.besselj(k, 2 * sympy.sqrt(u))
    denominator = sympy.sqrt(u) ** k
    return (numerator + one_at_zero) / (denominator + one_at_zero)
