"""Boundary data that is a function: a formula, which can be enclosed, or a Python function, which cannot."""

import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy
from flint import acb, arb

from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, doubles
from ...arithmetic.convert import objects, to_mpmath
from ...arithmetic.periodic import CONSTANT_BITS
from ...arithmetic.positions import UNIT_ROUNDOFF
from ...arithmetic.precision import precision
from ...arithmetic.types import Array, Number
from ...domains.curves.piece import Variables
from ...errors import InputError, quoted
from ...expressions.enclosures import Evaluator, compile_expression, require_numbers
from ...expressions.numbers import T, Z, exact

FunctionLike = Number | Callable[[Any, Any], Any]  # a Python function gets arrays of doubles, or mpmath numbers
DataLike = FunctionLike | Sequence[FunctionLike]  # one for all boundary curves, or one for each

VARIABLES = (Z, T, *sympy.symbols("x y s nx ny", real=True))
_DOUBLE_DIGITS = 11  # the most that a flux keeps of data in doubles, since it multiplies the rounding by the modes
_FUNCTION_ULPS = 8  # that a short function in doubles loses


class Function(ABC):
    """What a method may ask of boundary data."""

    names: set[str]  # of the variables that it uses
    continued: Evaluator | None = None  # encloses its analytic continuation, if that is known
    rounding = 0.0  # relative to the largest value, or to `least_scale`; balls show their own
    least_scale = arb(0)  # of a difference: the size of its terms
    returns_singles = False  # whether it has given float32 or less, which explains a refusal

    @abstractmethod
    def __call__(self, variables: Variables) -> Array:
        """Its values, as balls."""

    def position_errors(self, z: Array, of_curve: arb) -> tuple[Array, Array]:
        """How far the x and the y that it gets may be off, if the curve is known to within `of_curve`."""
        errors = np.full(len(z), of_curve, dtype=object)
        return errors, errors


class Formula(Function):
    """An expression in x, y, z, the parameter t, the arc length s and the outward normal nx, ny."""

    def __init__(self, function: object, accuracy: Accuracy) -> None:
        expression = exact(function, "the function", VARIABLES)
        self.names = {symbol.name for symbol in expression.free_symbols}
        known = {variable.name for variable in VARIABLES}
        require_numbers(symbol for symbol in expression.free_symbols if symbol.name not in known)
        with precision(accuracy.bits + CONSTANT_BITS):
            self._evaluator = compile_expression(expression)
            self.continued = compile_expression(expression, continued=True)

    def __call__(self, variables: Variables) -> Array:
        def value(z: acb, t: acb, s: acb, normal: acb) -> acb:
            position = {"z": z, "x": acb(z.real), "y": acb(z.imag), "t": t, "s": s}
            return self._evaluator(position | {"nx": acb(normal.real), "ny": acb(normal.imag)})

        return objects(map(value, *variables))


class PythonFunction(Function):
    """A function of x and y. It gets arrays of doubles, or mpmath numbers if over `_DOUBLE_DIGITS` are asked for.

    It can only be sampled, so detail between the samples of the finest grid goes unseen.
    """

    names = {"x", "y"}

    def __init__(self, function: Callable[[Any, Any], Any], accuracy: Accuracy) -> None:
        if isinstance(function, np.ufunc) and function.nin != 2:
            raise InputError("the function must take x and y, as lambda x, y: np.sin(x) does")
        self.function = function
        self.is_precise = not accuracy.is_double and accuracy.decimals > _DOUBLE_DIGITS
        self.rounding = 0.0 if self.is_precise else _FUNCTION_ULPS * UNIT_ROUNDOFF

    def __call__(self, variables: Variables) -> Array:
        try:
            values = self._precisely(variables.z) if self.is_precise else self.in_doubles(doubles(variables.z))
            return BALLS.array(values)
        except (TypeError, ValueError, AttributeError, ArithmeticError) as error:
            advice = "it must take x and y, and return a number"
            if self.is_precise:
                advice = 'pass digits="double", or write it with mpmath'
            raise InputError(f"the function failed on the boundary ({quoted(str(error), 90)}): {advice}") from error

    def position_errors(self, z: Array, of_curve: arb) -> tuple[Array, Array]:
        """As for a formula; but doubles round each coordinate, however far from the origin it is."""
        if self.is_precise:
            return super().position_errors(z, of_curve)
        rounded = doubles(z)
        return BALLS.array(np.abs(rounded.real) * UNIT_ROUNDOFF), BALLS.array(np.abs(rounded.imag) * UNIT_ROUNDOFF)

    def _precisely(self, z: Array) -> Array:
        values = objects(self.function(to_mpmath(point.real), to_mpmath(point.imag)) for point in z)
        has_doubles = any(isinstance(value, float | complex | np.inexact) for value in values)
        if has_doubles and len(set(values)) > 1:  # a constant such as 0.5 is exact
            raise TypeError("it returns doubles")
        return values

    def in_doubles(self, z: Array) -> Array:
        """At points in doubles. What the function raises is passed on."""
        try:
            values = np.broadcast_to(self.function(z.real.copy(), z.imag.copy()), z.shape)
        except (TypeError, ValueError):  # it takes one point at a time
            values = np.array([self.function(point.real, point.imag) for point in z.tolist()])
        self.returns_singles = values.dtype in (np.float16, np.float32, np.complex64)
        return doubles(values)


def is_python(function: object) -> bool:
    return callable(function) and not isinstance(function, sympy.Expr)


def as_function(function: Any, accuracy: Accuracy) -> Function:
    return PythonFunction(function, accuracy) if is_python(function) else Formula(function, accuracy)


def is_function(data: object) -> bool:
    return isinstance(data, str | sympy.Expr | numbers.Number) or callable(data)


def function_for_each_curve(data: object, count: int) -> list[object] | None:
    """From one function for all `count` boundary curves, or a list of them. None if `data` is something else."""
    if is_function(data):
        return [data] * count
    if not isinstance(data, list | tuple) or not all(map(is_function, data)):
        return None
    if len(data) == count:
        return list(data)
    if all(isinstance(item, numbers.Number | sympy.Expr) for item in data):  # these are values at points
        return None
    raise InputError(f"there are {len(data)} functions for {count} boundary curves: give one for all, or one each")
