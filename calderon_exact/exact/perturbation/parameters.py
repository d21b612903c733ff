"""The small parameters of a series, all carried by one real variable."""

import warnings
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import sympy
from sympy import Expr, Symbol

from ...errors import InputError, Note, quoted
from ...expressions.latex import print_eps_in_greek
from ...expressions.sealing import vetted
from ...expressions.taylor import taylor

Parameters: TypeAlias = Symbol | str | Sequence[Symbol | str]  # a symbol or a name, or several, as in "a, b"

# A leading term is looked for up to this order. It is tuned: a higher order takes longer, and a term beyond it leaves
# the sign of its expression to what is declared of the symbols.
_LEADING_ORDER = 8


def small_symbols(eps: object) -> list[Symbol]:
    """The symbols of a user's `Parameters`. A name stands for a real symbol."""
    items: Sequence[object]
    if isinstance(eps, str):
        items = eps.replace(",", " ").split()
    elif isinstance(eps, list | tuple):
        items = eps
    else:
        items = [eps]
    symbols = [symbol for symbol in map(_as_symbol, items) if symbol is not None]
    if not items or len(symbols) < len(items):
        raise InputError(f"the small parameter must be a sympy symbol or its name, not {quoted(eps)}")
    return symbols


def _as_symbol(item: object) -> Symbol | None:
    if isinstance(item, str) and item.isascii() and item.isidentifier():
        return Symbol(item, real=True)
    return item if isinstance(item, Symbol) else None


class SmallParameter:
    """The change of variables between the user's small parameters and one real variable x.

    One parameter is x, or ix if it is declared imaginary. Each of several is that times a real symbol of its own, so a
    truncation in x is one by total degree. Symbols are matched by name among those in `expressions`. One of which
    nothing is declared is taken to be real.

    Attributes
    ----------
    x : Symbol
        The real variable. It has the names of the parameters, for messages.
    symbols : list of Symbol
        The parameters as results show them.
    """

    def __init__(self, eps: Parameters, expressions: Iterable[Expr]) -> None:
        requested = small_symbols(eps)
        present = {symbol for expression in expressions for symbol in expression.free_symbols}
        self.x = sympy.Dummy(", ".join(symbol.name for symbol in requested), real=True)
        self.symbols: list[Symbol] = []
        self._into_x: dict[Expr, Expr] = {}
        self._out_of_x: dict[Expr, Expr] = {}
        for symbol in requested:
            namesakes = sorted((other for other in present if other.name == symbol.name), key=sympy.default_sort_key)
            self._add(symbol, namesakes, is_alone=len(requested) == 1)
        print_eps_in_greek([*present, *self.symbols])

    def _add(self, symbol: Symbol, namesakes: list[Symbol], *, is_alone: bool) -> None:
        is_only_a_name = symbol == Symbol(symbol.name, real=True)
        shown = namesakes[0] if namesakes and is_only_a_name else symbol
        _require_one_axis(shown, namesakes)
        self.symbols.append(shown)
        axis = sympy.I if shown.is_imaginary else sympy.S.One
        if is_alone:
            replacement = axis * self.x
            self._out_of_x[self.x] = shown / axis
        else:
            factor = sympy.Dummy(symbol.name, real=True)
            replacement = axis * factor * self.x
            self._out_of_x[factor] = shown / axis
            self._out_of_x[self.x] = sympy.S.One
        self._into_x |= dict.fromkeys(namesakes, replacement)

    def note_if_absent(self, present: Iterable[Expr]) -> None:
        """Warn if what is to be expanded holds other symbols, and none of the parameters."""
        others = ", ".join(sorted(symbol.name for symbol in present))
        if others and not self._into_x:
            message = f"nothing depends on {self.x.name}: for a series in {others}, pass that as the small parameter"
            warnings.warn(message, Note, stacklevel=5)

    def in_x(self, expression: Expr) -> Expr:
        """An expression or a Matrix, with x in place of the parameters."""
        return expression.xreplace(self._into_x)

    def restored(self, expression: Expr) -> Expr:
        """The inverse of `in_x`."""
        return expression.xreplace(self._out_of_x)

    def as_shown(self, expression: Expr) -> Expr:
        """With `symbols` in place of their namesakes."""
        shown = {symbol.name: symbol for symbol in self.symbols}
        return expression.xreplace({namesake: shown[namesake.name] for namesake in self._into_x})

    def leading_term(self, expression: Expr) -> Expr:
        """Its term of lowest order in the parameters, or the whole of it if none is found."""
        function = self.in_x(expression)
        at_zero = vetted(sympy.expand(function.subs(self.x, 0)))
        if at_zero != 0 and not at_zero.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
            return at_zero
        try:
            coefficients = taylor(function, self.x, _LEADING_ORDER)
        except InputError:  # it is not analytic, like the radius √ε
            return expression
        for power, coefficient in enumerate(coefficients):
            term = sympy.expand(coefficient) * self.x**power
            if term != 0:
                return self.restored(term)
        return expression


def _require_one_axis(symbol: Symbol, namesakes: list[Symbol]) -> None:
    """Refuse a parameter that lies on neither the real nor the imaginary axis, or on different ones in two places."""
    is_mixed = any(bool(other.is_imaginary) != bool(symbol.is_imaginary) for other in namesakes)
    is_off_both_axes = symbol.is_extended_real is False and not symbol.is_imaginary
    if is_mixed or is_off_both_axes:
        raise InputError(f"{quoted(symbol.name)} must be real throughout, or imaginary throughout: declare it so")
