"""Exact quotients of polynomials, with at most one square root, done in FLINT.

Each is kept in lowest terms with no root in its denominator, so that equal values have one form.
"""

from collections.abc import Iterable, Mapping

import sympy
from flint import fmpq
from sympy import Expr

from ...expressions.polynomials import Element, Ring


class QuotientField:
    """The rational functions of `symbols` and of `root`, which is a square root of a polynomial in them, or None."""

    def __init__(self, symbols: Iterable[Expr], root: Expr | None) -> None:
        self._root_symbol = sympy.Dummy("root")
        self._root = root
        self.ring = Ring([self._root_symbol], symbols)
        self._generator = self.ring.gens[self._root_symbol]
        self._square = self.ring.zero if root is None else self.ring.embed(root.base)
        self.relation = self._generator**2 - self._square

    def embed(self, expression: Expr) -> "Quotient":
        if expression == self._root:
            return Quotient(self, self._generator, self.ring.one)
        if expression.is_Add:
            return sum(map(self.embed, expression.args), self.embed(sympy.S.Zero))
        if expression.is_Mul:
            first, rest = expression.as_two_terms()
            return self.embed(first) * self.embed(rest)
        if expression.is_Pow and expression.exp.is_negative:
            return self.embed(sympy.S.One) / self.embed(expression.base**-expression.exp)
        return Quotient(self, self.ring.embed(expression), self.ring.one)

    def with_other_root(self, element: Element) -> Element:
        """With the root's sign changed. The root is the first generator."""
        return element.compose(-self._generator, *self.ring.context.gens()[1:])

    def derivative(self, value: "Quotient", rates: Mapping[Expr, Expr]) -> "Quotient":
        """By a variable on which some of the symbols depend, at these rates."""
        embedded = {symbol: self.embed(rate) for symbol, rate in rates.items()}

        def of_polynomial(element: Element) -> Quotient:
            partials = (self._partial(element, symbol) * rate for symbol, rate in embedded.items())
            return sum(partials, self.embed(sympy.S.Zero))

        if self._root is not None:
            embedded[self._root_symbol] = of_polynomial(self._square) / (self.embed(self._root) * 2)
        denominator = Quotient(self, value.denominator, self.ring.one)
        return (of_polynomial(value.numerator) - value * of_polynomial(value.denominator)) / denominator

    def _partial(self, element: Element, symbol: Expr) -> "Quotient":
        return Quotient(self, element.derivative(self.ring.symbols.index(symbol)), self.ring.one)

    def expression(self, value: "Quotient", values: Mapping[Expr, Expr]) -> Expr:
        """In factors, with values for the symbols."""
        fractions: dict[str | int, fmpq] = {
            self.ring.symbols.index(symbol): fmpq(int(number.p), int(number.q))
            for symbol, number in values.items()
            if number.is_Rational
        }
        factors = []
        for element, sign in ((value.numerator, 1), (value.denominator, -1)):
            constant, powers = element.subs(fractions).factor()
            factors.append(sympy.Rational(int(constant.p), int(constant.q)) ** sign)
            factors += [self.ring.expression(factor) ** (sign * int(power)) for factor, power in powers]
        of_root = {} if self._root is None else {self._root_symbol: self._root.xreplace(values)}
        return sympy.Mul(*factors).xreplace({**values, **of_root})


class Quotient:
    """An element of a `QuotientField`."""

    def __init__(self, field: QuotientField, numerator: Element, denominator: Element) -> None:
        numerator %= field.relation
        common = numerator.gcd(denominator) * denominator.leading_coefficient()
        self.field = field
        self.numerator = numerator / common
        self.denominator = denominator / common

    def __add__(self, other: "Quotient") -> "Quotient":
        numerator = self.numerator * other.denominator + other.numerator * self.denominator
        return Quotient(self.field, numerator, self.denominator * other.denominator)

    def __neg__(self) -> "Quotient":
        return self * -1

    def __sub__(self, other: "Quotient") -> "Quotient":
        return self + -other

    def __mul__(self, other: "Quotient | int") -> "Quotient":
        if isinstance(other, int):
            return Quotient(self.field, self.numerator * other, self.denominator)
        return Quotient(self.field, self.numerator * other.numerator, self.denominator * other.denominator)

    def __truediv__(self, other: "Quotient") -> "Quotient":
        conjugate = self.field.with_other_root(other.numerator)
        norm = other.numerator * conjugate % self.field.relation
        return Quotient(self.field, self.numerator * other.denominator * conjugate, self.denominator * norm)
