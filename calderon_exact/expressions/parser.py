"""Text to a sympy expression, by recursive descent over a short list of names. Nothing is evaluated as Python.

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed | power}       a power that follows directly is a factor, as in 2z
    signed  = {"+" | "-"} power
    power   = atom [("^" | "**") signed]
    atom    = number | name | function "(" sum ")" | "(" sum ")"

sympy works out powers of numbers as it builds them, so sizes are checked before each step.
"""

import difflib
import re
from collections.abc import Callable, Iterable
from typing import NoReturn

import sympy
from sympy import Expr

from .. import limits
from ..arithmetic.convert import log10
from ..arithmetic.decimals import read_fraction
from ..arithmetic.precision import bits_for, precision
from ..errors import InputError, LimitError, quoted
from .enclosures import FUNCTIONS, ball
from .sealing import build, vetted

CONSTANTS = {"pi": sympy.pi, "e": sympy.E, "E": sympy.E, "i": sympy.I, "j": sympy.I, "I": sympy.I}
CALLS = {
    **{function.__name__: function for function in FUNCTIONS},
    **{"sqrt": sympy.sqrt, "ln": sympy.log, "abs": sympy.Abs, "conj": sympy.conjugate},
}
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "·": "*", "×": "*", "π": " pi ", "ε": " eps ", "²": "^2", "³": "^3"})
_TOKEN = re.compile(r"((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|([A-Za-z_][A-Za-z_0-9]*)|(\*\*|\S)")
_NUMBER_BITS = bits_for(limits.NUMBER_DIGITS)


def parse(text: str, symbols: Iterable[Expr] = ()) -> Expr:
    """The expression that `text` spells, in `symbols`.

    >>> parse("2z^2 + 0.1i", [sympy.Symbol("z")])
    2*z**2 + I/10
    """
    if len(text) > limits.TEXT_LENGTH:
        raise LimitError(f"the expression is over the limit of {limits.TEXT_LENGTH} characters: shorten it")
    with precision(64):
        return _Parser(text, {**CONSTANTS, **{symbol.name: symbol for symbol in symbols}}).whole()


def number_bits(expression: Expr) -> int:
    """The length of the longest numerator or denominator in an expression."""
    return max((max(abs(r.p), r.q).bit_length() for r in expression.atoms(sympy.Rational)), default=0)


def _times(left: Expr, right: Expr) -> Expr:
    """The product. A rational factor changes nothing that balls would have to confirm."""
    return left * right if left.is_Rational or right.is_Rational else build(sympy.Mul, left, right)


class _Parser:
    def __init__(self, text: str, names: dict[str, Expr]) -> None:
        self.text, self.names, self.depth = text, names, 0
        self.tokens = list(_TOKEN.finditer(text.translate(_TYPOGRAPHY)))[::-1]

    def peek(self) -> str:
        return self.tokens[-1][0] if self.tokens else ""

    def fail(self, problem: str, kind: type[InputError] = InputError) -> NoReturn:
        raise kind(f"cannot read {quoted(self.text)}: {problem}")

    def unexpected(self, wanted: str) -> NoReturn:
        if not self.tokens:
            self.fail(f"it ends where {wanted} should follow")
        self.fail(f"expected {wanted} at character {self.tokens[-1].start() + 1}, found {quoted(self.peek(), 24)}")

    def expect(self, token: str) -> None:
        if self.peek() != token:
            self.unexpected(repr(token))
        self.tokens.pop()

    def whole(self) -> Expr:
        value = self.sum()
        if self.tokens:
            self.unexpected("an operator")
        return value

    def sum(self) -> Expr:
        terms = [self.product()]
        while self.peek() in ("+", "-"):
            terms.append(self.product())
        return vetted(self.checked(sympy.Add(*terms)))

    def product(self) -> Expr:
        value = self.signed()
        while self.tokens:
            if self.peek() in ("*", "/"):
                dividing = self.tokens.pop()[0] == "/"
                factor = self.signed()
                value = _times(value, self.raised(factor, sympy.S.NegativeOne) if dividing else factor)
            elif self.peek() == "(" or self.tokens[-1][2]:
                value = _times(value, self.power())
            else:
                break
            self.checked(value.as_coeff_Mul()[0])
        return vetted(self.checked(value))

    def signed(self) -> Expr:
        negative = False
        while self.peek() in ("+", "-"):
            negative ^= self.tokens.pop()[0] == "-"
        value = self.power()
        return -value if negative else value

    def power(self) -> Expr:
        self.depth += 1
        if self.depth > limits.NESTING:
            self.fail(f"it nests deeper than the limit of {limits.NESTING}: flatten it", LimitError)
        value = self.atom()
        if self.peek() in ("^", "**"):
            self.tokens.pop()
            value = self.raised(value, self.signed())
        self.depth -= 1
        return value

    def atom(self) -> Expr:
        if self.peek() == "(":
            return self.bracket()
        if not self.tokens or self.tokens[-1][3]:
            self.unexpected("a number, a name or '('")
        number, name, _ = self.tokens.pop().groups()
        if number:
            return self.number(number)
        if name in self.names:
            return self.names[name]
        if name in CALLS:
            return self.call(CALLS[name], self.bracket())
        if name[0] in "iI" and name[1:] in self.names and self.peek() not in ("^", "**", "("):
            return sympy.I * self.names[name[1:]]  # exp(it)
        close = difflib.get_close_matches(name[:20], [*self.names, *CALLS], 1)
        known = f"did you mean {close[0]}?" if close else f"the names are {', '.join([*self.names, *CALLS])}"
        self.fail(f"unknown name {quoted(name, 24)}; {known}")

    def bracket(self) -> Expr:
        self.expect("(")
        value = self.sum()
        self.expect(")")
        return value

    def number(self, text: str) -> Expr:
        if len(text) > limits.NUMBER_DIGITS or re.search(r"[eE][+-]?[0-9]{5}", text):
            self.too_large()
        value = read_fraction(text)
        return self.checked(sympy.Rational(int(value.p), int(value.q)))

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
        with precision(2 * number_bits(constant) + 256):
            value = ball(constant)
        if not value.is_finite():
            self.fail("it divides by zero or has no finite value")
        if not value.contains(0) and not 10.0**-300 < abs(complex(value)) < 10.0**300:
            exponent = abs(value).log()
            if not abs(exponent) < 10**6 or abs(log10(value)) > limits.NUMBER_DIGITS:
                self.too_large()

    def checked(self, value: Expr) -> Expr:
        if value.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
            self.fail("it divides by zero or has no finite value")
        if number_bits(value) > _NUMBER_BITS:
            self.too_large()
        return value

    def too_large(self) -> NoReturn:
        self.fail(f"a number in it needs over {limits.NUMBER_DIGITS} digits: use a shorter one", LimitError)
