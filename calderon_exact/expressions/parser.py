"""Text to a sympy expression, by recursive descent over a short list of names. Nothing is evaluated as Python.

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed | power}       a power that follows directly is a factor, as in 2z
    signed  = {"+" | "-"} power
    power   = atom [("^" | "**") signed]
    atom    = number | name | function "(" sum ")" | "(" sum ")"

sympy works out powers of numbers as it builds them, so sizes are checked before each step.
"""

import difflib
import math
import re
from collections.abc import Callable, Iterable
from typing import NoReturn

import sympy
from sympy import Expr

from .. import limits
from ..arithmetic.decimals import read_fraction
from ..arithmetic.precision import bits_for, precision
from ..errors import InputError, LimitError, quoted
from .enclosures import FUNCTIONS, ball
from .sealing import build, is_infinite, vetted

CONSTANTS = {"pi": sympy.pi, "e": sympy.E, "E": sympy.E, "i": sympy.I, "j": sympy.I, "I": sympy.I}
CALLS = {
    **{function.__name__: function for function in FUNCTIONS},
    **{"sqrt": sympy.sqrt, "ln": sympy.log, "abs": sympy.Abs, "conj": sympy.conjugate},
}
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "·": "*", "×": "*", "π": " pi ", "ε": " eps ", "²": "^2", "³": "^3"})
# A number such as "2.5e-3", a name such as "cos", or any other one mark; "**" counts as one.
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<name>[A-Za-z_][A-Za-z_0-9]*)|(?P<mark>\*\*|\S)"
)
_HUGE_EXPONENT = re.compile(r"[eE][+-]?[0-9]{5}")  # as in "1e10000", which is over the limit before it is built
_NUMBER_BITS = bits_for(limits.NUMBER_DIGITS)
_LARGEST_LOGARITHM = limits.NUMBER_DIGITS * math.log(10) + 1e-6  # the margin lets the limit itself through
_AMBIENT_BITS = 64  # so that sympy's work does not depend on the caller's precision
_CHECK_BITS = 256  # on top of twice a constant's own length, to see whether it is finite
_LONGEST_TOKEN = 24  # characters of one that a message shows, or that are compared with the known names


class UnknownName(InputError):
    """Text holds a name that is no constant, function or given symbol. A caller may know a better remedy."""


def parse(text: str, symbols: Iterable[Expr] = ()) -> Expr:
    """The vetted expression that `text` spells, in `symbols`.

    >>> parse("2z^2 + 0.1i", [sympy.Symbol("z")])
    2*z**2 + I/10
    """
    if len(text) > limits.TEXT_LENGTH:
        raise LimitError(f"the expression is over the limit of {limits.TEXT_LENGTH} characters: shorten it")
    with precision(_AMBIENT_BITS):
        return _Parser(text, CONSTANTS | {symbol.name: symbol for symbol in symbols}).whole()


def number_bits(expression: Expr) -> int:
    """The length of the longest numerator or denominator in an expression."""
    return max((max(abs(r.p), r.q).bit_length() for r in expression.atoms(sympy.Rational)), default=0)


def _times(left: Expr, right: Expr) -> Expr:
    """The product. A rational factor changes nothing that balls would have to confirm."""
    return left * right if left.is_Rational or right.is_Rational else build(sympy.Mul, left, right)


class _Parser:
    """The methods from `sum` to `atom` are the rules of the grammar."""

    def __init__(self, text: str, names: dict[str, Expr]) -> None:
        self.text, self.names, self.depth = text, names, 0
        self.tokens = list(_TOKEN.finditer(text.translate(_TYPOGRAPHY)))[::-1]  # the next one is the last

    def whole(self) -> Expr:
        value = self.sum()
        if self.tokens:
            self.unexpected("an operator")
        return value

    def sum(self) -> Expr:
        terms = [self.product()]
        while self.peek() in ("+", "-"):  # `signed` takes the sign
            terms.append(self.product())
        return vetted(self.checked(sympy.Add(*terms)))

    def product(self) -> Expr:
        value = self.signed()
        while True:
            if self.accept("*"):
                factor = self.signed()
            elif self.accept("/"):
                factor = self.raised(self.signed(), sympy.S.NegativeOne)
            elif self.peek() == "(" or self.next_kind() == "name":
                factor = self.power()
            else:
                return vetted(self.checked(value))
            value = _times(value, factor)
            self.checked(value.as_coeff_Mul()[0])  # the only part that grows

    def signed(self) -> Expr:
        sign = 1
        while mark := self.accept("+", "-"):
            sign = -sign if mark == "-" else sign
        value = self.power()
        return -value if sign < 0 else value

    def power(self) -> Expr:
        self.depth += 1
        if self.depth > limits.NESTING:
            self.fail(f"it nests deeper than the limit of {limits.NESTING}: flatten it", LimitError)
        value = self.atom()
        if self.accept("^", "**"):
            value = self.raised(value, self.signed())
        self.depth -= 1
        return value

    def atom(self) -> Expr:
        if self.peek() == "(":
            return self.bracket()
        kind = self.next_kind()
        if kind not in ("number", "name"):
            self.unexpected("a number, a name or '('")
        token = self.tokens.pop()[0]
        return self.number(token) if kind == "number" else self.name(token)

    def bracket(self) -> Expr:
        self.expect("(")
        value = self.sum()
        self.expect(")")
        return value

    def number(self, text: str) -> Expr:
        if len(text) > limits.NUMBER_DIGITS or _HUGE_EXPONENT.search(text):
            self.too_large()
        value = read_fraction(text)
        return self.checked(sympy.Rational(int(value.p), int(value.q)))

    def name(self, name: str) -> Expr:
        if name in self.names:
            return self.names[name]
        if name in CALLS:
            return self.call(CALLS[name], self.bracket())
        if name[0] in "iI" and name[1:] in self.names and self.peek() not in ("^", "**", "("):
            return sympy.I * self.names[name[1:]]  # as in exp(it); "it^2" would be ambiguous
        known = [*self.names, *CALLS]
        close = difflib.get_close_matches(name[:_LONGEST_TOKEN], known, n=1)
        advice = f"did you mean {close[0]}?" if close else f"the names are {', '.join(known)}"
        self.fail(f"unknown name {quoted(name, _LONGEST_TOKEN)}; {advice}", UnknownName)

    # Building, with the sizes checked first.

    def call(self, function: Callable[..., Expr], argument: Expr) -> Expr:
        if function is sympy.sqrt:
            return self.raised(argument, sympy.S.Half)
        if function is sympy.exp and argument.has(sympy.log):  # sympy turns exp(n log x) into x^n
            self.check_power(argument, argument)
        if argument.is_number:
            self.check_value(function(argument, evaluate=False))
        return self.checked(build(function, argument))

    def raised(self, base: Expr, exponent: Expr) -> Expr:
        if base == sympy.E:
            return self.call(sympy.exp, exponent)
        if exponent != -1:
            self.check_power(base, exponent)
        if base.is_number and exponent.is_number:
            self.check_value(sympy.Pow(base, exponent, evaluate=False))
        return self.checked(build(sympy.Pow, base, exponent))

    def check_power(self, base: Expr, exponent: Expr) -> None:
        largest = max((abs(r.p) for r in exponent.atoms(sympy.Rational)), default=1)
        if largest > limits.EXPONENT:
            self.fail(f"an exponent is over the limit of {limits.EXPONENT}: lower it", LimitError)
        if (number_bits(base) - 1) * largest > _NUMBER_BITS:
            self.too_large()

    def check_value(self, constant: Expr) -> None:
        with precision(2 * number_bits(constant) + _CHECK_BITS):
            value = ball(constant)
        if not value.is_finite():
            self.not_finite()
        if not value.contains(0) and not abs(abs(value).log()) < _LARGEST_LOGARITHM:
            self.too_large()

    def checked(self, value: Expr) -> Expr:
        if is_infinite(value):
            self.not_finite()
        if number_bits(value) > _NUMBER_BITS:
            self.too_large()
        return value

    # Tokens.

    def peek(self) -> str:
        return self.tokens[-1][0] if self.tokens else ""

    def next_kind(self) -> str | None:
        return self.tokens[-1].lastgroup if self.tokens else None

    def accept(self, *marks: str) -> str:
        """Take the next token if it is one of these, and give it; otherwise ""."""
        return self.tokens.pop()[0] if self.peek() in marks else ""

    def expect(self, mark: str) -> None:
        if not self.accept(mark):
            self.unexpected(repr(mark))

    # Refusals.

    def fail(self, problem: str, kind: type[InputError] = InputError) -> NoReturn:
        raise kind(f"cannot read {quoted(self.text)}: {problem}")

    def unexpected(self, wanted: str) -> NoReturn:
        if not self.tokens:
            self.fail(f"it ends where {wanted} should follow")
        found = quoted(self.peek(), _LONGEST_TOKEN)
        self.fail(f"expected {wanted} at character {self.tokens[-1].start() + 1}, found {found}")

    def not_finite(self) -> NoReturn:
        self.fail("it divides by zero or has no finite value")

    def too_large(self) -> NoReturn:
        self.fail(f"a number in it needs over {limits.NUMBER_DIGITS} digits: use a shorter one", LimitError)
