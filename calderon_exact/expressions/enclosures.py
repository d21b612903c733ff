"""The functions that an expression may hold, and its rigorous value as a ball."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import Any

import sympy
from flint import acb, arb, ctx, fmpq

from ..arithmetic.precision import precision
from ..errors import InputError, quoted

_ARB_NAMES = "exp log sin cos tan cot sinh cosh tanh coth asin acos atan asinh acosh atanh conjugate elliptic_e"
FUNCTIONS: dict[Any, Callable[[acb], acb]] = {
    **{getattr(sympy, name): getattr(acb, name) for name in _ARB_NAMES.split()},
    sympy.Abs: lambda x: acb(abs(x)),
    sympy.re: lambda x: acb(x.real),
    sympy.im: lambda x: acb(x.imag),
}

Evaluator = Callable[[Mapping[str, acb]], acb]


def compile_expression(expression: Any) -> Evaluator:
    """A function from the values of the symbols, by name, to a ball that contains the expression's value."""
    if expression.is_Symbol:
        return operator.itemgetter(expression.name)
    evaluator = _compile_node(expression)
    if expression.free_symbols:
        return evaluator
    value = evaluator({})
    return lambda _: value


def _compile_node(node: Any) -> Evaluator:
    if node.is_Rational:
        return lambda _: acb(fmpq(int(node.p), int(node.q)))
    if node in (sympy.I, sympy.pi, sympy.E):
        return lambda _: acb(0, 1) if node == sympy.I else acb(arb.pi() if node == sympy.pi else arb.const_e())
    if hasattr(node, "ball"):  # the package's own constants, such as a perimeter
        return lambda _: acb(node.ball())
    if not (node.is_Add or node.is_Mul or node.is_Pow or node.func in FUNCTIONS and len(node.args) == 1):
        raise InputError(
            f"cannot evaluate {quoted(node)}: use finite numbers, pi, E, I, powers and "
            + ", ".join(function.__name__ for function in FUNCTIONS)
        )
    parts = [compile_expression(argument) for argument in node.args]
    if node.is_Pow and node.exp.is_Integer:
        power = int(node.exp)
        return lambda values: parts[0](values) ** power
    if node.is_Pow and node.exp == sympy.S.Half:
        return lambda values: parts[0](values).sqrt()
    if node.func in FUNCTIONS:
        function = FUNCTIONS[node.func]
        return lambda values: function(parts[0](values))
    combine = operator.add if node.is_Add else operator.mul if node.is_Mul else operator.pow
    return lambda values: reduce(combine, [part(values) for part in parts])


def require_numbers(expressions: Iterable[Any]) -> None:
    """Refuse symbols where numbers are needed, by name."""
    names = sorted({symbol.name for expression in expressions for symbol in expression.free_symbols})
    if names:
        raise InputError(
            f"a number is needed in place of the symbol {', '.join(map(quoted, names))}: "
            "substitute one, or use ce.exact for formulas"
        )


def ball(expression: Any) -> acb:
    """A ball around a constant. Where terms cancel, the precision rises until the working precision is left."""
    require_numbers([expression])
    bits = int(ctx.prec)
    for extra in (16, 256, 2048, 16384):
        with precision(bits + extra):
            value = compile_expression(expression)({})
        if value.is_exact() or value.rel_accuracy_bits() >= bits:
            break
    return +value


def approximate(expression: Any) -> complex:
    """A constant in double precision; NaN if it has no finite value."""
    with precision(64):
        value = ball(expression)
    return complex(value) if value.is_finite() else complex(math.nan)
