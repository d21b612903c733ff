"""What lets `sympy.lambdify`, and so `nsolve`, call a constant that has no formula."""

import mpmath
import numpy as np
from sympy import Expr, Symbol
from sympy.printing.pycode import AbstractPythonCodePrinter

from ..arithmetic.convert import to_mpmath
from ..arithmetic.precision import precision
from ..arithmetic.types import Array, Given, Mp
from .enclosures import evaluate
from .numbers import exact

_CALLED: list[tuple[Expr, list[Symbol]]] = []  # generated code names a constant by its place here


def call_text(constant: Expr, printer: AbstractPythonCodePrinter, function: str) -> str:
    """The code that calls `function`, of this module, on the constant at the values of its symbols."""
    entry = constant, sorted(constant.free_symbols, key=str)
    if entry not in _CALLED:
        _CALLED.append(entry)
    arguments = ", ".join([str(_CALLED.index(entry)), *map(printer._print, entry[1])])
    return f"{printer._module_format(f'{__name__}.{function}')}({arguments})"


def _value(index: int, values: tuple[Given, ...], bits: int) -> Mp:
    constant, symbols = _CALLED[index]
    with precision(bits + 20):
        numbers = {symbol: exact(value, symbol.name, long=True) for symbol, value in zip(symbols, values)}
        value = evaluate(constant.xreplace(numbers))
        return to_mpmath(value.real if value.imag.is_zero() else value)


def constant_in_mpmath(index: int, *values: Given) -> Mp:
    return +_value(index, values, mpmath.mp.prec)


def constant_in_doubles(index: int, *values: Given) -> Array:
    result = np.vectorize(lambda *point: complex(_value(index, point[1:], 53)), otypes=[complex])(0, *values)
    return (result if result.imag.any() else result.real)[()]
