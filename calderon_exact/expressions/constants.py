"""Named constants that can be differentiated, their derivatives, and short names for long formulas."""

import itertools
import math
from collections.abc import Callable, Sequence

import sympy
from flint import acb, arb, ctx
from sympy import Basic, Expr, Symbol

from ..arithmetic.precision import precision
from ..arithmetic.types import Ball
from .enclosures import evaluate
from .named import Label, NamedNumber, exactly
from .taylor import taylor

_STEP_MARGIN = 24  # bits by which a step is shorter than the root of the rounding: higher derivatives may reach 2^48
_DIFFERENCE_GUARD_BITS = 16


class Constant(NamedNumber):
    """A `NamedNumber` whose derivative in a symbol is a `Slope`."""

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        symbols = sorted(self.free_symbols, key=str)
        bound = [Symbol(f"_{x.name}", **x.assumptions0) for x in symbols]
        function = sympy.Lambda(tuple(bound), self.xreplace(dict(zip(symbols, bound))))
        orders = sympy.Tuple(*(1 if x == symbol else 0 for x in symbols))
        return Slope(function, orders, *symbols)


def _directions(function: sympy.Lambda) -> list[Expr]:
    """In which each variable can move."""
    return [sympy.I if variable.is_imaginary else sympy.S.One for variable in function.variables]


class Slope(Constant):
    """A partial derivative of a constant, for the arguments (Lambda, the order in each variable, *point).

    At a disk it is exact. Elsewhere its digits come from central differences of certified values, with a step so short
    that its square is below the last digit. Doubling the step measures that error, so it is estimated and not proved.
    """

    is_finite = True
    has_estimated_ball = True

    @classmethod
    def eval(cls, *args: Basic) -> Expr | None:
        """Where the function itself has a closed form, its derivatives follow from its series along any line."""
        function: sympy.Lambda = args[0]
        orders: sympy.Tuple = args[1]
        point: Sequence[Expr] = sympy.Tuple(*args[2:])
        if any(value.free_symbols for value in point) or function(*point).has(Constant):
            return None
        x = sympy.Dummy(real=True)
        rates = [sympy.Dummy(real=True) for _ in point]
        directions = _directions(function)
        along = function(*(value + x * rate * way for value, rate, way in zip(point, rates, directions)))
        highest = taylor(along, x, int(sum(orders)))[-1]
        turn = math.prod(way**order for way, order in zip(directions, orders))
        return sympy.expand(highest.diff(*zip(rates, orders)) / turn)

    def taylor(self, x: Symbol, order: int) -> list[Expr]:
        """From the function's own Taylor polynomial about the point at x = 0."""
        function, orders, *point = self.args
        start = [taylor(value, x, 0)[0] for value in point]
        steps = [sympy.Dummy(real=True) for _ in point]
        directions = _directions(function)
        along = function(*(value + x * step * way for value, step, way in zip(start, steps, directions)))
        in_steps = sympy.Add(*taylor(along, x, order + int(sum(orders))))
        turn = math.prod(way**count for way, count in zip(directions, orders))
        actual = {step: (value - first) / way for step, value, first, way in zip(steps, point, start, directions)}
        return taylor(in_steps.diff(*zip(steps, orders)).xreplace(actual) / turn, x, order)

    def enclosure(self) -> Ball:
        step_bits = int(ctx.prec) // 2 + _STEP_MARGIN
        cancelled_bits = int(sum(self.args[1])) * step_bits
        with precision(int(ctx.prec) + cancelled_bits + _DIFFERENCE_GUARD_BITS):
            step = sympy.Rational(1, 2**step_bits)
            fine = self._central_difference(step)
            coarse = self._central_difference(2 * step)
            uncertainty = arb(0, abs(fine - coarse).upper())  # three times the error of `fine`, to leading order
            return fine + acb(uncertainty, 0 if fine.imag.is_zero() else uncertainty)

    def _central_difference(self, step: Expr) -> acb:
        """In each variable, of order k: Σ_j (−1)^j C(k, j) f(x + (k − 2j)h) / (2h)^k."""
        function, orders, *point = self.args
        steps = [step * way for way in _directions(function)]
        total = acb(0)
        for indices in itertools.product(*(range(int(k) + 1) for k in orders)):
            place = []
            weight = sympy.S.One
            for x, k, j, h in zip(point, orders, indices, steps):
                place.append(exactly(x + (k - 2 * j) * h))
                weight *= (-1) ** j * sympy.binomial(k, j) / (2 * h) ** k
            total += evaluate(weight) * evaluate(function(*place))
        return total

    def definition(self) -> Expr:
        function, orders, *point = self.args
        derivative = sympy.Derivative(function.expr, *zip(function.variables, orders))
        return sympy.Subs(derivative, function.variables, point)

    def label(self) -> Label:
        function, orders, *point = self.args
        names = [Symbol(variable.name.removeprefix("_"), **variable.assumptions0) for variable in function.variables]
        by = [name for name, order in zip(names, orders) for _ in range(int(order))]
        at = [sympy.Eq(name, value, evaluate=False) for name, value in zip(names, point) if name != value]
        return "derivative", r"\partial", [sympy.Tuple(function(*names), *by, *at)]

    def _eval_is_extended_real(self) -> bool | None:
        function = self.args[0]
        is_real = function.expr.is_extended_real and sympy.I not in _directions(function)
        return True if is_real else None

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        """By the chain rule through each coordinate of the point."""
        function, orders, *point = self.args
        terms = []
        for index, value in enumerate(point):
            raised = sympy.Tuple(*(order + 1 if k == index else order for k, order in enumerate(orders)))
            terms.append(Slope(function, raised, *point) * value.diff(symbol))
        return sympy.Add(*terms)


class Named(Constant):
    """A long formula under a short name, for the arguments (name, formula)."""

    @classmethod
    def eval(cls, *args: Basic) -> Expr | None:
        _, formula = args
        return formula if isinstance(formula, Expr) and formula.is_Rational else None

    def enclosure(self) -> Ball:
        return evaluate(self.definition())

    def definition(self) -> Expr:
        return self.args[1]

    def label(self) -> Label:
        name = str(self.args[0])
        return name, sympy.latex(Symbol(name)), []

    def taylor(self, x: Symbol, order: int) -> list[Expr]:
        return taylor(self.definition(), x, order)

    def with_vetted(self, vet: Callable[[Expr], Expr]) -> Expr:
        return Named(self.args[0], vet(self.definition()))

    def _eval_is_extended_real(self) -> bool | None:
        formula = self.definition()
        return True if not formula.has(sympy.I) and formula.is_extended_real else None
