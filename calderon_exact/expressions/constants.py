"""Exact numbers without a closed form, as sympy objects whose digits come from enclosures."""

import itertools
import math
from collections.abc import Sequence

import sympy
from flint import acb, arb, ctx
from sympy import Basic, Expr, Symbol
from sympy.printing.printer import Printer
from sympy.printing.pycode import AbstractPythonCodePrinter

from ..arithmetic.convert import raw, to_ball
from ..arithmetic.precision import precision
from ..arithmetic.types import Ball
from ..errors import ConvergenceError, InputError, quoted
from .enclosures import evaluate, needs_solver, require_numbers


def leading_digits(constant: Expr, bits: int) -> Expr | None:
    """A constant as sympy Floats with `bits` right bits in each part; None if it cannot be told from zero."""
    for extra in (16, 64 + bits, 256 + 2 * bits, 2048 + 2 * bits, *([] if needs_solver(constant) else [16384])):
        with precision(bits + extra):
            value = evaluate(constant)
            # A part that symmetry makes zero never gets a correct digit: it is dropped once it is negligible.
            parts = [
                arb(0) if x.contains(0) and x.rad() < abs(value) * arb(4) ** -bits * 2**-32 else x
                for x in (value.real, value.imag)
            ]
            if all(x.is_zero() or x.rel_accuracy_bits() > bits + 4 for x in parts):
                ctx.prec = bits + 4
                return sympy.Add(*(to_sympy(+x) * unit for x, unit in zip(parts, (1, sympy.I))))
    return None


def digits_of(constant: Expr, bits: int) -> Expr:
    """`leading_digits`, or a refusal."""
    if (value := leading_digits(constant, bits)) is None:
        raise ConvergenceError(
            f"{quoted(constant)} cannot be told from zero, so it has no leading digit: use ce.dtn for its bound"
        )
    return value


def to_sympy(x: Ball | complex) -> Expr:
    """A binary number as sympy Floats that keep all its bits."""
    z = to_ball(x)
    real, imaginary = (
        sympy.Float(raw(part), precision=max(53, int(part.bits()))) if part.mid() != 0 else sympy.S.Zero
        for part in (z.real, z.imag)
    )
    return real + sympy.Mul(imaginary, sympy.I, evaluate=False) if imaginary else real


Label = tuple[str, str, list[Basic]]  # the name in text, the name in LaTeX, and the arguments to print


class Constant(sympy.Expr):
    """A number that prints by name, shows its `definition()`, and gives n correct digits for `evalf(n)`.

    Its arguments may hold symbols. `subs` turns it into a number, and `diff`, `series` and `lambdify` work on it.
    """

    is_commutative = True

    def __new__(cls, *args: Basic | int) -> Expr:  # type: ignore[misc]
        arguments = [sympy.Integer(arg) if isinstance(arg, int) else arg for arg in args]
        closed_form = cls.eval(*arguments)
        return sympy.Expr.__new__(cls, *arguments) if closed_form is None else closed_form

    @classmethod
    def eval(cls, *args: Basic) -> Expr | None:
        """A closed form for these arguments, or None."""
        return None

    def enclosure(self) -> Ball:
        """A ball around the value, about as narrow as the working precision."""
        raise NotImplementedError

    def definition(self) -> Expr:
        """The integral or sum that defines the value, unevaluated."""
        raise NotImplementedError

    def label(self) -> Label:
        raise NotImplementedError

    def taylor(self, x: Symbol, order: int) -> list[Expr]:
        """Its coefficients of x^0 … x^order, for a real x."""
        raise InputError(f"no series is known for {quoted(self)}: use diff and evalf")

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_is_extended_positive_negative(self, positive: bool) -> None:
        """sympy would run the engine to find a sign whenever it builds an expression."""

    def ball(self) -> acb:
        """`enclosure`, once the arguments are known to be numbers."""
        require_numbers([self])
        return acb(exactly(self).enclosure() if self.has(sympy.Float) else self.enclosure())

    def _eval_evalf(self, prec: int) -> Expr | None:
        return None if self.free_symbols else digits_of(self, prec)

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        symbols = sorted(self.free_symbols, key=str)
        bound = [Symbol(f"_{x.name}", **x.assumptions0) for x in symbols]
        function = sympy.Lambda(tuple(bound), self.xreplace(dict(zip(symbols, bound))))
        return Slope(function, sympy.Tuple(*(int(x == symbol) for x in symbols)), *symbols)

    def _eval_nseries(self, x: Symbol, n: int, logx: Expr | None = None, cdir: int = 0) -> Expr:
        count, real = max(int(sympy.ceiling(n)), 1), sympy.Dummy(x.name, real=True)
        coefficients = self.xreplace({x: real}).taylor(real, count - 1)
        return sympy.Add(*(c * x**k for k, c in enumerate(coefficients))) + sympy.Order(x**count, x)

    def _eval_as_leading_term(self, x: Symbol, logx: Expr | None = None, cdir: int = 0) -> Expr:
        known = (self._eval_nseries(x, count).removeO() for count in (1, 4, 16))
        return next((series for series in known if series != 0), self).as_leading_term(x)

    def _mpmathcode(self, printer: AbstractPythonCodePrinter) -> str:
        from .calling import call_text

        return call_text(self, printer, "constant_in_mpmath")

    def _pythoncode(self, printer: AbstractPythonCodePrinter) -> str:
        from .calling import call_text

        return call_text(self, printer, "constant_in_doubles")

    _numpycode = _lambdacode = _pythoncode

    def _sympystr(self, printer: Printer) -> str:
        name, _, arguments = self.label()
        return f"{name}({', '.join(map(printer._print, arguments))})" if arguments else name

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        _, name, arguments = self.label()
        text = rf"{name}\left[{printer._print(arguments[0])}\right]" if arguments else name
        return text if exp is None else f"{{{text}}}^{{{exp}}}"

    def _pretty(self, printer: Printer) -> object:
        name, _, arguments = self.label()
        return printer._print(sympy.Function(name)(*arguments) if arguments else Symbol(name))


class Slope(Constant):
    """A partial derivative of a constant, for the arguments (Lambda, the order in each variable, *point).

    At a disk it is exact. Elsewhere its digits come from central differences of certified values, with a step so short
    that its square is below the last digit. Doubling the step measures that error, so it is estimated and not proved.
    """

    is_finite = True
    has_estimated_ball = True

    @classmethod
    def eval(cls, *args: Basic) -> Expr | None:
        function: sympy.Lambda = args[0]
        orders: sympy.Tuple = args[1]
        point: Sequence[Expr] = sympy.Tuple(*args[2:])
        if any(value.free_symbols for value in point) or function(*point).has(Constant):
            return None
        from .taylor import taylor

        x, steps = sympy.Dummy(real=True), [sympy.Dummy(real=True) for _ in point]
        turns = [sympy.I if variable.is_imaginary else 1 for variable in function.variables]
        along = function(*(value + x * step * turn for value, step, turn in zip(point, steps, turns)))
        term = taylor(along, x, int(sum(orders)))[-1]
        return sympy.expand(term.diff(*zip(steps, orders)) / math.prod(t**k for t, k in zip(turns, orders)))

    def _eval_is_extended_real(self) -> bool | None:
        function = self.args[0]
        return function.expr.is_extended_real and not any(x.is_imaginary for x in function.variables) or None

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        function, orders, *point = self.args
        raised = (sympy.Tuple(*(k + int(i == j) for j, k in enumerate(orders))) for i in range(len(point)))
        return sympy.Add(*(Slope(function, more, *point) * value.diff(symbol) for more, value in zip(raised, point)))

    def _difference(self, step: Expr) -> acb:
        function, orders, *point = self.args
        steps = [step * (sympy.I if variable.is_imaginary else 1) for variable in function.variables]
        total = acb(0)
        for counts in itertools.product(*(range(int(k) + 1) for k in orders)):
            place = [value + (k - 2 * j) * h for value, k, j, h in zip(point, orders, counts, steps)]
            weight = math.prod(
                (-1) ** j * sympy.binomial(k, j) / (2 * h) ** k for k, j, h in zip(orders, counts, steps)
            )
            total += evaluate(sympy.S.One * weight) * evaluate(function(*map(exactly, place)))
        return total

    def enclosure(self) -> Ball:
        short = int(ctx.prec) // 2 + 24
        with precision(int(ctx.prec) + int(sum(self.args[1])) * short + 16):
            fine, coarse = (self._difference(sympy.Rational(k, 2**short)) for k in (1, 2))
            doubt = arb(0, abs(fine - coarse).upper())
            return fine + acb(doubt, 0 if fine.imag.is_zero() else doubt)

    def definition(self) -> Expr:
        function, orders, *point = self.args
        derivative = sympy.Derivative(function.expr, *zip(function.variables, orders))
        return sympy.Subs(derivative, function.variables, point)

    def label(self) -> Label:
        function, orders, *point = self.args
        names = [Symbol(variable.name[1:], **variable.assumptions0) for variable in function.variables]
        by = [name for name, k in zip(names, orders) for _ in range(int(k))]
        at = [sympy.Eq(name, value, evaluate=False) for name, value in zip(names, point) if name != value]
        return "derivative", r"\partial", [sympy.Tuple(function(*names), *by, *at)]


class Named(Constant):
    """A long formula under a short name, for the arguments (name, formula)."""

    @classmethod
    def eval(cls, *args: Basic) -> Expr | None:
        return args[1] if isinstance(args[1], Expr) and args[1].is_Rational else None

    def enclosure(self) -> Ball:
        return evaluate(self.args[1])

    def definition(self) -> Expr:
        return self.args[1]

    def _eval_is_extended_real(self) -> bool | None:
        return not self.args[1].has(sympy.I) and self.args[1].is_extended_real or None

    def taylor(self, x: Symbol, order: int) -> list[Expr]:
        from .taylor import taylor

        return taylor(self.args[1], x, order)

    def label(self) -> Label:
        name = str(self.args[0])
        return name, sympy.latex(Symbol(name)), []


def exactly(expression: Expr) -> Expr:
    """With each Float as the fraction that it is."""
    return expression.xreplace({x: sympy.Rational(x) for x in expression.atoms(sympy.Float)})
