"""The sign of an exact real value: by balls for a number, and otherwise by what is declared of its symbols."""

import sympy
from sympy import Expr

from .. import limits
from ..arithmetic.precision import precision
from ..expressions.enclosures import evaluate
from ..expressions.sealing import vetted
from .perturbation.parameters import SmallParameter

# The precisions that are tried in turn. A sign is proved at any of them, so the first two only save time. The last
# decides what counts as zero: a digit takes less than 4 bits, so it is beyond all the digits that a result can show.
_TRIAL_BITS = (96, 1024, 4 * limits.EXACT_DIGITS)


def sign(value: Expr, small: SmallParameter | None = None) -> int | None:
    """The sign of a real value. With `small`, its sign for small values of that parameter.

    It is 0 for a number that cannot be told from zero, and None if it depends on the symbols. Symbols are in general
    position, so a square is positive.
    """
    if small is not None:
        value = small.leading_term(value)
    if value.free_symbols:
        value = vetted(sympy.expand(value))
    if not value.free_symbols:
        return sign_of_number(value)
    for form in (value, vetted(sympy.factor(value))):
        if form.is_extended_nonnegative:
            return 1
        if form.is_extended_nonpositive:
            return -1
    return None


def is_never_positive(value: Expr, small: SmallParameter | None = None) -> bool:
    """Whether a real value is shown to be negative, or cannot be told from zero."""
    return sign(value, small) in (-1, 0)


def sign_of_number(number: Expr) -> int:
    """The sign of a real number by balls, or 0 if it cannot be told from zero."""
    if number == 0:
        return 0
    for bits in _TRIAL_BITS:
        with precision(bits):
            enclosure = evaluate(number).real
            if enclosure != 0:  # true only if the ball excludes 0
                return 1 if enclosure > 0 else -1
    return 0


def compare_numbers(first: Expr, second: Expr) -> int:
    """The sign of first − second. Numbers that agree beyond any digits that can be shown count as equal."""
    if first == second:
        return 0
    return sign_of_number(sympy.Add(first, -second, evaluate=False))
