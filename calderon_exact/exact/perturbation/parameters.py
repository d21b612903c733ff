"""The small parameters of a series, all carried by one real variable."""

from collections.abc import Iterable

import sympy
from sympy import Expr, Symbol

from ...arithmetic.types import Given
from ...errors import InputError, quoted
from ...expressions.sealing import vetted
from ...expressions.taylor import taylor

_LEADING_ORDER = 8  # a leading term is looked for up to this order; later ones leave a sign undecided


def small_symbols(eps: Given) -> list[Symbol]:
    """From a symbol or a name, or several of them. A name is real."""
    given = eps.replace(",", " ").split() if isinstance(eps, str) else eps if isinstance(eps, list | tuple) else [eps]
    symbols = [Symbol(x, real=True) if isinstance(x, str) and x.isascii() and x.isidentifier() else x for x in given]
    if not symbols or not all(isinstance(symbol, Symbol) for symbol in symbols):
        raise InputError(f"the small parameter must be a sympy symbol or its name, not {quoted(eps)}")
    return [symbol for symbol in symbols if isinstance(symbol, Symbol)]


class Small:
    """One parameter is x, or ix if it is declared imaginary. Each of several is x times a real symbol of its own.

    Symbols are matched by name among those in `expressions`. One of which nothing is declared is taken to be real.
    """

    def __init__(self, eps: Given, expressions: Iterable[Expr]) -> None:
        wanted = small_symbols(eps)
        present = {symbol for expression in expressions for symbol in expression.free_symbols}
        self.x = sympy.Dummy(", ".join(symbol.name for symbol in wanted), real=True)
        self.symbols: list[Symbol] = []
        self._forth: dict[Expr, Expr] = {}
        self._back: dict[Expr, Expr] = {self.x: sympy.S.One}
        for symbol in wanted:
            namesakes = sorted((x for x in present if x.name == symbol.name), key=sympy.default_sort_key)
            own = namesakes[0] if namesakes and symbol == Symbol(symbol.name, real=True) else symbol
            kinds = {bool(x.is_imaginary) for x in (own, *namesakes)}
            if len(kinds) > 1 or own.is_extended_real is False and not own.is_imaginary:
                raise InputError(
                    f"{quoted(symbol.name)} must be real throughout, or imaginary throughout: declare it so"
                )
            turn = sympy.I if own.is_imaginary else sympy.S.One
            carrier = sympy.Dummy(symbol.name, real=True) if len(wanted) > 1 else self.x
            self._forth |= dict.fromkeys(namesakes, turn * carrier * (self.x if len(wanted) > 1 else 1))
            self._back[carrier] = own / turn
            self.symbols.append(own)

    def scaled(self, expression: Expr) -> Expr:
        return expression.xreplace(self._forth)

    def leading_term(self, expression: Expr) -> Expr:
        """Its term of lowest order in the parameters, or the whole of it if none is found."""
        scaled = self.scaled(expression)
        at_zero = vetted(sympy.expand(scaled.subs(self.x, 0)))
        if at_zero != 0 and not at_zero.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
            return at_zero
        try:
            coefficients = taylor(scaled, self.x, _LEADING_ORDER)
        except InputError:  # it is not analytic, as the radius √ε is
            return expression
        terms = (sympy.expand(c) * self.x**k for k, c in enumerate(coefficients))
        return next((self.restored(term) for term in terms if term != 0), expression)

    def restored(self, expression: Expr) -> Expr:
        return expression.xreplace(self._back)
