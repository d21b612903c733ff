"""Boundary data as the user gives it, before any method has sampled it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Number
from typing import NamedTuple

import mpmath
import numpy as np
import sympy
from flint import acb, arb

from ..arithmetic.backends import BALLS, doubles
from ..arithmetic.convert import objects, to_mpmath
from ..arithmetic.positions import UNIT_ROUNDOFF
from ..arithmetic.precision import precision
from ..arithmetic.types import Array, Error, Given
from ..domains.locate import Places
from ..errors import InputError, quoted
from ..expressions.enclosures import Evaluator, compile_expression, require_numbers
from ..expressions.numbers import T, Z, exact
from ..limits import Digits

_VARIABLES = (Z, T, *sympy.symbols("x y s nx ny", real=True))
_DOUBLE_DIGITS = 11  # the most that a function which computes in doubles can support
_MAGNIFICATION = 1024  # of a position's error, so that its effect stands out from a function's own rounding


class Formula:
    """An expression in x, y, z, the parameter t, the arc length s and the outward normal nx, ny."""

    rounding = 0.0

    def __init__(self, function: Given, bits: int) -> None:
        expression = exact(function, "the function", _VARIABLES)
        self.names = {symbol.name for symbol in expression.free_symbols}
        require_numbers(x for x in expression.free_symbols if x.name not in {v.name for v in _VARIABLES})
        with precision(bits + 840):
            self._evaluator = compile_expression(expression)
            self.continued: Evaluator | None = compile_expression(expression, continued=True)

    def __call__(self, variables: Mapping[str, Array]) -> Array:
        """Balls, from arrays of balls for z, t, s and the normal n."""
        return objects(
            self._evaluator(
                {"z": z, "x": acb(z.real), "y": acb(z.imag), "t": t, "s": s, "nx": acb(n.real), "ny": acb(n.imag)}
            )
            for z, t, s, n in zip(*(variables[name] for name in "ztsn"))
        )

    def position_errors(self, z: Array, of_curve: arb) -> tuple[Array, Array]:
        """How far the x and the y that it gets may be off, if the curve is known to within `of_curve`."""
        return (np.full(len(z), of_curve, dtype=object),) * 2


class PythonFunction:
    """A function of x and y. It gets arrays of doubles, or mpmath numbers if more digits are asked for than those hold.

    It can only be sampled, so detail between the samples of the finest grid goes unseen.
    """

    names, continued = {"x", "y"}, None

    def __init__(self, function: Callable[..., Given], digits: Digits) -> None:
        if isinstance(function, np.ufunc) and function.nin != 2:
            raise InputError("the function must take x and y, as lambda x, y: np.sin(x) does")
        self.function, self.is_precise = function, digits != "double" and digits > _DOUBLE_DIGITS
        self.rounding = 0.0 if self.is_precise else 2.0**-50

    def __call__(self, variables: Mapping[str, Array]) -> Array:
        z = variables["z"]
        try:
            values = self._precisely(z) if self.is_precise else self._in_doubles(doubles(z))
            return BALLS.array(values)
        except (TypeError, ValueError, AttributeError, ArithmeticError) as error:
            fix = (
                'pass digits="double", or write it with mpmath'
                if self.is_precise
                else "it must take x and y, and return a number"
            )
            raise InputError(f"the function failed on the boundary ({quoted(str(error), 90)}): {fix}") from error

    def position_errors(self, z: Array, of_curve: arb) -> tuple[Array, Array]:
        """As for a formula; but doubles round each coordinate, however far from the origin it is."""
        if self.is_precise:
            return (np.full(len(z), of_curve, dtype=object),) * 2
        x, y = (np.abs(part(doubles(z))) * UNIT_ROUNDOFF for part in (np.real, np.imag))
        return BALLS.real(BALLS.array(x)), BALLS.real(BALLS.array(y))

    def _precisely(self, z: Array) -> Array:
        values = objects(self.function(to_mpmath(point.real), to_mpmath(point.imag)) for point in z)
        if any(isinstance(value, float | complex | np.inexact) for value in values) and len(set(values)) > 1:
            raise TypeError("it returns doubles")
        return values

    def _in_doubles(self, z: Array) -> Array:
        try:
            return doubles(np.broadcast_to(self.function(z.real.copy(), z.imag.copy()), z.shape))
        except (TypeError, ValueError):  # it takes one point at a time
            return doubles([self.function(point.real, point.imag) for point in z.tolist()])


@dataclass(frozen=True)
class Tabulated:
    """Values at parameters t of one component."""

    values: Array
    t: Array
    equispaced: bool
    were_doubles: bool


@dataclass(frozen=True)
class Waves:
    """For each component in turn, with 0 on the others: 1, then cos ns and then sin ns for n = 1…modes."""

    modes: int


Function = Formula | PythonFunction


class Magnitude(NamedTuple):
    """The size that a function's errors on a curve are relative to, and about the largest error of one value."""

    scale: arb
    noise: arb


def magnitude(function: Function, variables: Mapping[str, Array], of_curve: arb, bits: int) -> Magnitude:
    """From its values at a few points, and at points a little off the curve.

    Data that vanishes on a curve has no size there for a tolerance to be relative to. Its noise does not vanish.
    So the scale is the largest value, or as much more as makes that noise a rounding error of `bits` bits.
    """
    values, z = function(variables), variables["z"]
    changes = []
    for errors, direction in zip(function.position_errors(z, of_curve), (acb(1), acb(0, 1))):
        try:
            moved = function({**variables, "z": z + errors * (direction * _MAGNIFICATION)})
        except InputError:  # it is defined on the curve only
            continue
        changes += [change.abs_lower() / _MAGNIFICATION for change in moved - values if change.is_finite()]
    height = max((value.abs_lower() for value in values if value.is_finite()), default=arb(0))
    noise = max((change.mid() for change in changes), default=arb(0))
    roundoff = max(arb(2) ** -bits, arb(function.rounding) / 4)
    return Magnitude(max(height, (noise / roundoff).mid()), noise)


def common_scale(magnitudes: Iterable[Magnitude]) -> arb:
    """That of the data on a whole boundary. Data that is exactly 0 has the scale 1."""
    scale = max(each.scale for each in magnitudes)
    return scale if scale > 0 else arb(1)


@dataclass(frozen=True)
class Problem:
    """The data on each component. A field has a row for its real part, and one for any imaginary part."""

    data: tuple[Function | Tabulated, ...] | Waves
    is_neumann: bool = False
    only: tuple[Places, str] | None = None  # the one quantity that will be asked for, if that is known, and where


def is_function(data: Given) -> bool:
    return isinstance(data, str | sympy.Expr | Number) or callable(data)


def each_part(data: Given, parts: int) -> list[Given] | None:
    """The function for each component, from one for all or a list of them. None if `data` is something else."""
    if is_function(data):
        return [data] * parts
    if not isinstance(data, list | tuple) or not all(map(is_function, data)):
        return None
    if len(data) != parts and not all(isinstance(item, Number | sympy.Expr) for item in data):
        raise InputError(f"there are {len(data)} functions for {parts} boundary curves: give one for all, or one each")
    return list(data) if len(data) == parts else None


def is_python(function: Given) -> bool:
    return callable(function) and not isinstance(function, sympy.Expr)


def as_functions(functions: list[Given], digits: Digits, bits: int) -> tuple[Function, ...]:
    return tuple(PythonFunction(f, digits) if is_python(f) else Formula(f, bits) for f in functions)


def refuse_mean(means: Array, allowed: Error) -> None:
    """Neumann data must have mean 0. `means` are those of its real and any imaginary part."""
    mean = sum(to_mpmath(value) * unit for value, unit in zip(means, (1, 1j)))
    if abs(mean) > allowed:
        raise InputError(
            f"the Neumann data has the mean {mpmath.nstr(mean, 15)} over the boundary, and no solution exists unless "
            "that is 0: subtract it"
        )
