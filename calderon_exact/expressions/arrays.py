"""Expressions on arrays of points, in either arithmetic. A part that several of them share is evaluated once."""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce

import numpy as np
import sympy
from flint import acb
from sympy import Expr

from ..arithmetic.backends import DOUBLES, Arithmetic, doubles
from ..arithmetic.convert import elementwise
from ..arithmetic.types import Array
from .enclosures import FUNCTIONS, ball

_TRIGONOMETRIC = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
_IN_NUMPY: dict[type, Callable[[Array], Array]] = {
    **{getattr(sympy, name): getattr(np, name) for name in (*_TRIGONOMETRIC, "exp", "log", "conjugate")},
    **{getattr(sympy, f"a{name}"): getattr(np, f"arc{name}") for name in _TRIGONOMETRIC},
    sympy.Abs: np.abs,
    sympy.re: np.real,
    sympy.im: np.imag,
}
_IN_ARB: dict[type, Callable[[acb], acb]] = {**FUNCTIONS, sympy.elliptic_k: acb.elliptic_k}  # K is in E's derivative


def on_arrays(ar: Arithmetic, expressions: Sequence[Expr], variables: Mapping[str, Array]) -> Array:
    """A row for each expression. `variables` are flat arrays of one length, by the names of the symbols.

    Doubles may overflow or cancel in silence, so the caller must test them.
    """
    length = len(next(iter(variables.values())))
    known: dict[Expr, Array] = {}

    def value(node: Expr) -> Array:
        if node not in known:
            known[node] = computed(node)
        return known[node]

    def computed(node: Expr) -> Array:
        if node.is_Symbol:
            return variables[node.name]
        if not node.free_symbols:
            return ar.array([ball(node)])
        if node.is_Pow and node.exp.is_Integer:
            return value(node.base) ** int(node.exp)
        if node.is_Pow:
            return _power(value(node.base), node.exp, value(node.exp))
        if node.is_Add or node.is_Mul:
            return reduce(operator.add if node.is_Add else operator.mul, map(value, node.args))
        (argument,) = node.args
        return _function(ar, node.func, value(argument))

    with np.errstate(all="ignore"):
        return np.stack([np.broadcast_to(value(expression), length) for expression in expressions])


def _power(base: Array, exponent: Expr, exponents: Array) -> Array:
    """A square root is quicker and more accurate than a general power."""
    if exponent.is_Rational and exponent.q == 2:
        return np.sqrt(base) ** int(exponent.p)
    return base**exponents


def _function(ar: Arithmetic, function: type, values: Array) -> Array:
    if ar is not DOUBLES:
        return elementwise(_IN_ARB[function], values)
    if function in _IN_NUMPY:
        return doubles(_IN_NUMPY[function](values))
    return doubles(elementwise(lambda x: _IN_ARB[function](acb(complex(x))), values))
