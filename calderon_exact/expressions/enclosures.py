"""The functions that an expression may hold, and its rigorous value as a ball."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce

import sympy
from flint import acb, arb, ctx, fmpq
from sympy import Expr

from ..arithmetic.precision import precision
from ..errors import InputError, quoted

_ARB_NAMES = "exp log sin cos tan cot sinh cosh tanh coth asin acos atan asinh acosh atanh conjugate elliptic_e"
FUNCTIONS: dict[type, Callable[[acb], acb]] = {
    **{getattr(sympy, name): getattr(acb, name) for name in _ARB_NAMES.split()},
    sympy.Abs: lambda x: acb(abs(x)),
    sympy.re: lambda x: acb(x.real),
    sympy.im: lambda x: acb(x.imag),
}
_CLOSED_FORMS: dict[type, Callable[..., acb]] = {  # these stand in exact results, and not in text
    sympy.elliptic_k: acb.elliptic_k,
    sympy.besselj: lambda order, x: x.bessel_j(order),
    sympy.hyper: lambda *args: args[-1].hypgeom_2f1(*args[:3]) if len(args) == 4 else args[1].hypgeom_0f1(args[0]),
}
# A branch cut is the real axis outside an interval, once the argument has been multiplied by 1 or i.
_CUTS = {
    **dict.fromkeys((sympy.log, sympy.Pow), (1, 0, math.inf)),
    **dict.fromkeys((sympy.asin, sympy.acos, sympy.atanh), (1, -1, 1)),
    **dict.fromkeys((sympy.atan, sympy.asinh), (1j, -1, 1)),
    **dict.fromkeys((sympy.elliptic_e, sympy.elliptic_k), (1, -math.inf, 1)),
    sympy.acosh: (1, 1, math.inf),
}

# What is added to the precision in turn. The last covers the cancellation of two of the longest numbers.
_EXTRA_BITS = (16, 256, 2048, 16384)
_MOST_EXTRA_BITS_OF_A_SOLVER = 256  # more would take minutes, and a hidden zero would always ask for them

Evaluator = Callable[[Mapping[str, acb]], acb]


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


def compile_expression(expression: Expr, *, continued: bool = False) -> Evaluator:
    """A function from the values of the symbols, by name, to a ball that contains the expression's value.

    With `continued`, the symbols are analytic functions of a real t, enclosed on a box that is symmetric about the
    real axis. A finite ball then proves that the expression continues analytically to the box, and bounds it there.
    """
    if expression.is_Symbol:
        return operator.itemgetter(expression.name)
    if not expression.free_symbols:
        value = ball(expression)
        return lambda _: value
    function, arguments = _operation(expression)
    parts = [compile_expression(argument, continued=continued) for argument in arguments]
    if continued and expression.func in _CUTS and not (expression.is_Pow and expression.exp.is_Integer):
        function = _off_the_cut(function, expression) if arguments[0].free_symbols else function
    elif continued:
        function = _CONTINUED.get(expression.func, function)
    return lambda values: function(*[part(values) for part in parts])


def _off_the_cut(function: Callable[..., acb], node: Expr) -> Callable[..., acb]:
    turn, low, high = _CUTS[node.func]
    runs_along = node.args[0].is_extended_real and turn == 1  # it may then lie on the cut, which it never crosses

    def guarded(x: acb, *others: acb) -> acb:
        w = x * acb(turn)
        meets_branch_point = node.func is sympy.acosh and w.contains(acb(-1))  # the only one in the middle of a cut
        beside = runs_along and (w.real < low or w.real > high) and not meets_branch_point
        return function(x, *others) if w.imag != 0 or low < w.real < high or beside else acb(math.nan)

    return guarded


def _operation(node: Expr) -> tuple[Callable[..., acb], tuple[Expr, ...]]:
    """The function of balls that a node stands for, and its arguments."""
    if node.is_Add or node.is_Mul:
        combine = operator.add if node.is_Add else operator.mul
        return lambda *terms: reduce(combine, terms), node.args
    if node.is_Pow and node.exp.is_Integer:
        power = int(node.exp)
        return lambda x: x**power, (node.base,)
    if node.is_Pow:
        return (acb.sqrt, (node.base,)) if node.exp == sympy.S.Half else (operator.pow, node.args)
    if node.func in FUNCTIONS and len(node.args) == 1:
        return FUNCTIONS[node.func], node.args
    if node.func in _CLOSED_FORMS and (
        node.func is not sympy.hyper or (len(node.ap), len(node.bq)) in ((2, 1), (0, 1))
    ):
        return _CLOSED_FORMS[node.func], (*node.ap, *node.bq, node.argument) if node.func is sympy.hyper else node.args
    raise InputError(
        f"cannot evaluate {quoted(node)}: use finite numbers, pi, E, I, powers and "
        + ", ".join(function.__name__ for function in FUNCTIONS)
    )


def evaluate(constant: Expr) -> acb:
    """A ball around a constant, as wide as the working precision leaves it."""
    if constant.is_Rational:
        return acb(fmpq(int(constant.p), int(constant.q)))
    if constant in (sympy.I, sympy.pi, sympy.E):
        return acb(0, 1) if constant == sympy.I else acb(arb.pi() if constant == sympy.pi else arb.const_e())
    if hasattr(constant, "ball"):  # the package's own constants, such as a perimeter
        return acb(constant.ball())
    function, arguments = _operation(constant)
    return function(*map(evaluate, arguments))


def require_numbers(expressions: Iterable[Expr]) -> None:
    """Refuse symbols where numbers are needed, by name."""
    names = sorted({symbol.name for expression in expressions for symbol in expression.free_symbols})
    if names:
        raise InputError(
            f"a number is needed in place of the symbol {', '.join(map(quoted, names))}: "
            "substitute one, or use ce.exact for formulas"
        )


def nodes(expression: sympy.Basic) -> Iterator[sympy.Basic]:
    """Every node of an expression, also those inside a sealed constant, which sympy takes for an atom."""
    yield expression
    for child in getattr(expression, "operands", expression.args):
        yield from nodes(child)


def needs_solver(expression: Expr) -> bool:
    """Whether it holds a named constant, such as a perimeter, whose digits come from a quadrature or a matrix."""
    return any(hasattr(node, "enclosure") for node in nodes(expression))


def is_estimated(expression: Expr) -> bool:
    """Whether it holds a constant whose ball is an estimate and not a proof."""
    return any(getattr(node, "has_estimated_ball", False) for node in nodes(expression))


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
    return +value


def approximate(expression: Expr) -> complex:
    """A constant in double precision; NaN if it has no finite value."""
    with precision(64):
        value = ball(expression)
    return complex(value) if value.is_finite() else complex(math.nan)
