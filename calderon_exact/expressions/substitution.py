"""The arguments of a `subs`, as a function on exact expressions. Symbols are matched by their names."""

import math
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import TypeAlias

import sympy
from sympy import Expr

from ..errors import InputError, Note, quoted
from .named import NamedNumber
from .numbers import EPS, exact
from .sealing import vetted

Substitution: TypeAlias = Callable[[Expr], Expr]

INFINITIES = ("inf", "infinity", "oo", "∞")


def means_infinity(value: object) -> bool:
    return value.strip().lower() in INFINITIES if isinstance(value, str) else value in (math.inf, sympy.oo)


def substitution(arguments: tuple[object, ...], symbols: Collection[Expr], reserved: str) -> Substitution:
    """From a symbol and its value, or from a dict or a list of such pairs, which are applied in turn.

    `symbols` are those that may be replaced. Text may use them in a value. The letters of `reserved` name the
    variables of a domain's own formulas, so a value may bring in no new symbol with such a name.
    """
    steps = []
    present = set(symbols)
    for old, new in _pairs(arguments):
        name = _name(old)
        value = sympy.oo if means_infinity(new) else exact(new, f"the value of {name}", [EPS, *present])
        for symbol in value.free_symbols - present:
            if symbol.name in set(reserved):
                raise InputError(f"{symbol.name} is a variable of the domain's formulas: give your symbol another name")
        steps.append({symbol: value for symbol in present if symbol.name == name})
        present |= value.free_symbols
    if symbols and steps and not any(steps):
        names = ", ".join(sorted({symbol.name for symbol in symbols}))
        warnings.warn(f"nothing was substituted: the symbols of the domain are {names}", Note, stacklevel=3)

    def substitute(expression: Expr) -> Expr:
        for step in steps:
            in_named_numbers = {named: named.xreplace(step) for named in expression.atoms(NamedNumber)}
            expression = vetted(expression, step | in_named_numbers)
        return expression

    return substitute


def _pairs(arguments: tuple[object, ...]) -> list[tuple[object, object]]:
    refusal = InputError("subs takes a symbol and its value, or one dict or list of such pairs")
    listed = [arguments] if len(arguments) != 1 else arguments[0]
    if isinstance(listed, Mapping):
        return list(listed.items())
    if not isinstance(listed, Iterable):
        raise refusal
    pairs = list(listed)
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise refusal
    return [(old, new) for old, new in pairs]


def _name(symbol: object) -> str:
    if isinstance(symbol, sympy.Symbol):
        return str(symbol.name)
    if isinstance(symbol, str) and symbol.strip().isidentifier():
        return symbol.strip().replace("ε", EPS.name)
    raise InputError(f"subs replaces a symbol, given as such or by its name, and not {quoted(symbol)}")
