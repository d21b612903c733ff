"""The functions that an expression may hold, and its rigorous value as a ball."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce
from typing import NamedTuple

import sympy
from flint import acb, arb, ctx, fmpq
from sympy import Expr

from ..arithmetic.precision import precision
from ..errors import InputError, quoted

Evaluator = Callable[[Mapping[str, acb]], acb]  # from the values of the symbols, by name

_SAME_NAME_IN_ARB = "exp log sin cos tan cot sinh cosh tanh coth asin acos atan asinh acosh atanh conjugate elliptic_e"
FUNCTIONS: dict[type, Callable[[acb], acb]] = {
    **{getattr(sympy, name): getattr(acb, name) for name in _SAME_NAME_IN_ARB.split()},
    sympy.Abs: lambda x: acb(abs(x)),
    sympy.re: lambda x: acb(x.real),
    sympy.im: lambda x: acb(x.imag),
}
_OF_RESULTS: dict[type, Callable[..., acb]] = {  # these stand in exact results, and not in text
    sympy.elliptic_k: acb.elliptic_k,
    sympy.besselj: lambda order, x: x.bessel_j(order),
}
_HYPERGEOMETRIC: dict[tuple[int, int], Callable[..., acb]] = {  # by the numbers of upper and lower parameters
    (2, 1): lambda a, b, c, x: x.hypgeom_2f1(a, b, c),
    (0, 1): lambda c, x: x.hypgeom_0f1(c),
}


class _Cut(NamedTuple):
    """A branch cut is the real axis outside (low, high), once the argument has been multiplied by `turn`."""

    low: float
    high: float
    turn: complex = 1


_CUTS = {
    **dict.fromkeys((sympy.log, sympy.Pow), _Cut(0, math.inf)),
    **dict.fromkeys((sympy.asin, sympy.acos, sympy.atanh), _Cut(-1, 1)),
    **dict.fromkeys((sympy.atan, sympy.asinh), _Cut(-1, 1, turn=1j)),
    **dict.fromkeys((sympy.elliptic_e, sympy.elliptic_k), _Cut(-math.inf, 1)),
    sympy.acosh: _Cut(1, math.inf),
}

# What is added to the precision in turn. The last covers the cancellation of two of the longest numbers.
_EXTRA_BITS = (16, 256, 2048, 16384)
_MOST_EXTRA_BITS_OF_A_SOLVER = 256  # more would take minutes, and a hidden zero would always ask for them
_DOUBLE_BITS = 64


def _continued_re(x: acb) -> acb:
    return acb(x.real, arb(0, x.imag.rad()))


def _continued_im(x: acb) -> acb:
    return acb(x.imag, arb(0, x.real.rad()))


# conj f(t) continues as conj f(conj t), so on a box that is its own mirror image the conjugate ball encloses it.
_CONTINUED: dict[type, Callable[[acb], acb]] = {
    sympy.re: _continued_re,
    sympy.im: _continued_im,
    sympy.Abs: lambda x: (_continued_re(x) ** 2 + _continued_im(x) ** 2).sqrt(analytic=True),
}


class _Operation(NamedTuple):
    """The function of balls that a node stands for, and its arguments."""

    function: Callable[..., acb]
    arguments: tuple[Expr, ...]


def _operation(node: Expr) -> _Operation:
    if node.is_Add or node.is_Mul:
        combine = operator.add if node.is_Add else operator.mul
        return _Operation(lambda *terms: reduce(combine, terms), node.args)
    if node.is_Pow and node.exp.is_Integer:
        power = int(node.exp)
        return _Operation(lambda x: x**power, (node.base,))
    if node.is_Pow:
        return _Operation(acb.sqrt, (node.base,)) if node.exp == sympy.S.Half else _Operation(operator.pow, node.args)
    if node.func in FUNCTIONS and len(node.args) == 1:
        return _Operation(FUNCTIONS[node.func], node.args)
    if node.func in _OF_RESULTS:
        return _Operation(_OF_RESULTS[node.func], node.args)
    if node.func is sympy.hyper and (counts := (len(node.ap), len(node.bq))) in _HYPERGEOMETRIC:
        return _Operation(_HYPERGEOMETRIC[counts], (*node.ap, *node.bq, node.argument))
    names = ", ".join(function.__name__ for function in FUNCTIONS)
    raise InputError(f"cannot evaluate {quoted(node)}: use finite numbers, pi, E, I, powers and {names}")


def evaluate(constant: Expr) -> acb:
    """A ball around a constant, as wide as the working precision leaves it."""
    if constant.is_Rational:
        return acb(fmpq(int(constant.p), int(constant.q)))
    if constant is sympy.I:
        return acb(0, 1)
    if constant is sympy.pi:
        return acb.pi()
    if constant is sympy.E:
        return acb(arb.const_e())
    if hasattr(constant, "ball"):  # a named or a sealed constant
        return acb(constant.ball())
    function, arguments = _operation(constant)
    return function(*map(evaluate, arguments))


def ball(expression: Expr) -> acb:
    """A ball around a constant. Where terms cancel, the precision rises until the working precision is left."""
    require_numbers([expression])
    bits = int(ctx.prec)
    for extra in _EXTRA_BITS:
        if extra > _MOST_EXTRA_BITS_OF_A_SOLVER and needs_solver(expression):
            break
        with precision(bits + extra):
            value = evaluate(expression)
        if value.is_exact() or value.rel_accuracy_bits() >= bits:
            break
    return +value  # rounds to the working precision


def approximate(expression: Expr) -> complex:
    """A constant in double precision; NaN if it has no finite value."""
    with precision(_DOUBLE_BITS):
        value = ball(expression)
    return complex(value) if value.is_finite() else complex(math.nan)


def compile_expression(expression: Expr, *, continued: bool = False) -> Evaluator:
    """A function from the values of the symbols to a ball that contains the expression's value.

    With `continued`, the symbols are analytic functions of a real t, enclosed on a box that is symmetric about the
    real axis. A finite ball then proves that the expression continues analytically to the box, and bounds it there.
    """
    if expression.is_Symbol:
        return operator.itemgetter(expression.name)
    if not expression.free_symbols:
        value = ball(expression)
        return lambda _: value
    function, arguments = _operation(expression)
    if continued and _has_moving_cut(expression):
        function = _off_the_cut(function, expression)
    elif continued:
        function = _CONTINUED.get(expression.func, function)
    parts = [compile_expression(argument, continued=continued) for argument in arguments]
    return lambda values: function(*[part(values) for part in parts])


def _has_moving_cut(node: Expr) -> bool:
    """Whether it is a function with a branch cut, of an argument that varies."""
    is_whole_power = node.is_Pow and node.exp.is_Integer
    return node.func in _CUTS and not is_whole_power and bool(node.args[0].free_symbols)


def _off_the_cut(function: Callable[..., acb], node: Expr) -> Callable[..., acb]:
    """The same function, but not finite on a box where its argument may cross the cut."""
    low, high, turn = _CUTS[node.func]
    may_lie_on_cut = node.args[0].is_extended_real and turn == 1  # a real argument runs along it, and never crosses

    def guarded(x: acb, *others: acb) -> acb:
        w = x * acb(turn)
        is_clear = w.imag != 0 or low < w.real < high
        meets_branch_point = node.func is sympy.acosh and w.contains(acb(-1))  # the only one in the middle of a cut
        is_along = may_lie_on_cut and (w.real < low or w.real > high) and not meets_branch_point
        return function(x, *others) if is_clear or is_along else acb(math.nan)

    return guarded


def require_numbers(
    expressions: Iterable[Expr], advice: str = "write a number there or use subs, or use ce.exact for formulas"
) -> None:
    """Refuse symbols where numbers are needed, by name."""
    names = sorted({symbol.name for expression in expressions for symbol in expression.free_symbols})
    if names:
        raise InputError(f"a number is needed in place of the symbol {', '.join(map(quoted, names))}: {advice}")


def _nodes(expression: sympy.Basic) -> Iterator[sympy.Basic]:
    """Every node of an expression, also those inside a sealed constant, which sympy takes for an atom."""
    yield expression
    for child in getattr(expression, "operands", expression.args):
        yield from _nodes(child)


def needs_solver(expression: Expr) -> bool:
    """Whether it holds a named constant, such as a perimeter, whose digits come from a quadrature or a matrix."""
    return any(hasattr(node, "enclosure") for node in _nodes(expression))


def is_estimated(expression: Expr) -> bool:
    """Whether it holds a constant whose ball is an estimate and not a proof."""
    return any(getattr(node, "has_estimated_ball", False) for node in _nodes(expression))
