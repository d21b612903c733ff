"""The numbers that define a domain, each checked for its range. One that holds symbols is taken on trust here."""

import sympy
from mpmath import mpf
from sympy import Expr

from .. import limits
from ..arithmetic.convert import log10
from ..arithmetic.precision import precision
from ..arithmetic.types import Ball
from ..errors import InputError, LimitError, quoted
from ..expressions.enclosures import ball
from ..expressions.numbers import exact
from ..expressions.sealing import is_real
from ..expressions.substitution import means_infinity

SIGN_BITS = 64  # `ball` adds more where terms cancel, so these decide a sign or a size
_ROUNDING_OF_LOGARITHM = 1e-9  # so that the limit itself is allowed


def check_magnitude(size: Ball | mpf, name: str) -> None:
    """Refuse sizes whose squares would leave the range of doubles."""
    if abs(log10(size)) > limits.MAGNITUDE + _ROUNDING_OF_LOGARITHM:
        raise LimitError(f"{name} must lie between 1e-{limits.MAGNITUDE} and 1e{limits.MAGNITUDE}: rescale the domain")


def _is_positive(number: Expr) -> bool:
    with precision(SIGN_BITS):
        return ball(number).real > 0 and is_real(number)


def positive_length(value: object, name: str) -> Expr:
    """An exact length within the limits."""
    length = exact(value, name)
    if length.free_symbols:
        return length
    if not _is_positive(length):
        raise InputError(f"{name} must be a positive real number, not {quoted(value)}")
    with precision(SIGN_BITS):
        check_magnitude(ball(length), name)
    return length


def as_conductivity(value: object) -> Expr:
    """A number from 0 to infinity."""
    if means_infinity(value):
        return sympy.oo
    number = exact(value, "the conductivity")
    if not (number.free_symbols or number == 0 or _is_positive(number)):
        raise InputError(f'the conductivity must be a real number from 0 to "inf", not {quoted(value)}')
    return number
