"""Exact polynomial arithmetic on sympy expressions, done in FLINT.

Whatever is not a sum, a product, a positive power or a rational becomes a generator: symbols, their conjugates, and
constants such as pi or sqrt(2). I² is reduced to −1 at once; other relations reappear on the way back to sympy.
"""

from collections.abc import Iterable, Sequence

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Expr

from .. import limits
from ..arithmetic.precision import bits_for
from ..errors import LimitError

Element = fmpq_mpoly

_MOST_TERM_PRODUCTS = 2 * 10**9  # in one product: about a minute, which cannot be interrupted
_MOST_COEFFICIENT_BITS = 2 * bits_for(limits.NUMBER_DIGITS)  # those of a product of two of the longest numbers


def generators(expression: Expr) -> set[Expr]:
    """The parts of an expression that it is a polynomial in."""
    if expression.is_Rational:
        return set()
    if expression.is_Add or expression.is_Mul:
        return set().union(*map(generators, expression.args))
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        return generators(expression.base)
    return {expression}


class Ring:
    """Polynomials in `variables` that can hold `expressions`. With an order, they are truncated after that power of
    the first variable.
    """

    def __init__(self, variables: Sequence[Expr], expressions: Iterable[Expr], order: int | None = None) -> None:
        others = set().union(*map(generators, expressions)) - {*variables, sympy.I}
        self.symbols = [*variables, sympy.I, *sorted(others, key=sympy.default_sort_key)]
        self.context = fmpq_mpoly_ctx.get(("x", len(self.symbols)), "lex")
        self.gens = dict(zip(self.symbols, self.context.gens()))
        self.zero = self.context.constant(0)
        self.one = self.context.constant(1)
        self.order = order
        self._relation_of_i = self.gens[sympy.I] ** 2 + 1
        self._first_dropped = None if order is None else self.gens[variables[0]] ** (order + 1)

    def times(self, left: Element, right: Element) -> Element:
        """The reduced product."""
        if len(left) * len(right) > _MOST_TERM_PRODUCTS:
            raise LimitError("the exact expansion has too many terms: use fewer symbols, or lower the order or degree")
        product = left * right
        if self._first_dropped is not None:
            product %= self._first_dropped
        return product % self._relation_of_i

    def embed(self, expression: Expr) -> Element:
        """A sympy expression as an element."""
        if expression.is_Rational:
            return self.context.constant(fmpq(int(expression.p), int(expression.q)))
        if expression in self.gens:
            return self.times(self.one, self.gens[expression])  # truncated, if the order is 0
        if expression.is_Add:
            return sum(map(self.embed, expression.args), self.zero)
        if expression.is_Mul:
            return self._checked_product([self.embed(factor) for factor in expression.args])
        if expression.exp > limits.EXPONENT:
            raise LimitError(f"an exponent is over the limit of {limits.EXPONENT}: lower it")
        return self._checked_product([self.embed(expression.base)] * int(expression.exp))

    def _checked_product(self, factors: Iterable[Element]) -> Element:
        """One factor at a time, so that what grows too large is refused early."""
        product = self.one
        for factor in factors:
            product = self.times(product, factor)
            if len(product) > limits.TERMS:
                raise LimitError(f"the expression expands to over {limits.TERMS} terms: simplify it")
            if product != 0 and product.leading_coefficient().height_bits() > _MOST_COEFFICIENT_BITS:
                raise LimitError(f"the expansion needs over {limits.NUMBER_DIGITS} digits: use shorter numbers")
        return product

    def power(self, small: Element, exponent: fmpq) -> Element:
        """(1 + small)^exponent by the binomial series, where `small` vanishes with the first variable."""
        result = term = self.one
        for j in range(self.order or 0):
            term = self.times(term, small) * ((exponent - j) / (j + 1))
            result += term
        return result

    def expression(self, element: Element) -> Expr:
        """An element as an expanded sympy expression."""
        terms = []
        for powers, coefficient in element.terms():
            factors = (symbol ** int(power) for symbol, power in zip(self.symbols, powers) if power)
            terms.append(sympy.Mul(sympy.Rational(int(coefficient.p), int(coefficient.q)), *factors))
        return sympy.Add(*terms)

    def collect(self, element: Element, variable: Expr) -> dict[int, Element]:
        """The coefficient of each power of `variable` that occurs."""
        place = self.symbols.index(variable)
        groups: dict[int, dict[tuple[int, ...], fmpq]] = {}
        for powers, coefficient in element.terms():
            without_variable = (*powers[:place], 0, *powers[place + 1 :])
            groups.setdefault(int(powers[place]), {})[without_variable] = coefficient
        return {power: self.context.from_dict(terms) for power, terms in groups.items()}
