"""How our symbols print in LaTeX. They stay plain sympy symbols, equal to a user's own of the same name."""

from collections.abc import Iterable

from sympy import Expr
from sympy.printing.latex import LatexPrinter

from .numbers import EPS


def print_as(symbol: Expr, latex: str) -> None:
    """Add one symbol to the default of sympy's `symbol_names`, which is the only setting that a notebook uses too."""
    LatexPrinter._default_settings["symbol_names"].setdefault(symbol, latex)


def print_eps_in_greek(symbols: Iterable[Expr]) -> None:
    for symbol in symbols:
        if symbol.name == EPS.name:
            print_as(symbol, r"\varepsilon")
