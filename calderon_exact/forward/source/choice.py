"""A user's source, and the choice of its particular solution.

The grid's files need scipy. They are imported inside a function, only for start-up time.
"""

import contextlib
from functools import cached_property

import numpy as np
from flint import acb, arb

from ...arithmetic.accuracy import DOUBLE, SCALAR_BITS, Accuracy
from ...arithmetic.backends import DOUBLES, doubles
from ...arithmetic.periodic import CONSTANT_BITS
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...errors import InputError, quoted
from ...expressions.arrays import on_arrays
from ...expressions.enclosures import require_numbers
from ...expressions.numbers import exact
from ..data.functions import VARIABLES, FunctionLike, PythonFunction, is_function, is_python
from .closed_form import ClosedForm, NoClosedForm, expanded
from .particular import Chart, Particular

_POSITION = ("x", "y", "z")

# A closed form for a slow wave, such as sin(x/1000), is far larger than the solution, and doubles lose the difference.
# Beyond this size the grid does better, as its residual is about 1e-14.
_LARGEST_CLOSED_FORM = 100


class Source:
    """f in −Δu = f, on a domain of conductivity 1."""

    def __init__(self, given: FunctionLike, shape: Domain) -> None:
        if not is_function(given):
            raise InputError(f"the source must be a formula or a function of x and y, not {quoted(given)}")
        if shape.material is not None or len(shape.contours) > len(shape.parts):
            raise InputError(
                "a source needs the conductivity 1 throughout: leave out source=, or the inclusions, the conductivity "
                "or the metric"
            )
        self._shape = shape
        self._function = PythonFunction(given, DOUBLE) if callable(given) and is_python(given) else None
        self._expression = None if self._function else exact(given, "the source", VARIABLES)
        others = [] if self._expression is None else self._expression.free_symbols
        others = [symbol for symbol in others if symbol.name not in _POSITION]
        if {symbol.name for symbol in others} & {variable.name for variable in VARIABLES}:
            raise InputError("t, s and the normal exist only on the boundary: write the source in x, y and z")
        require_numbers(others)

    @property
    def is_zero(self) -> bool:
        return bool(self._expression == 0)

    @cached_property
    def has_closed_form(self) -> bool:
        """No such source falls off in an exterior."""
        if self._expression is not None and self._shape.is_bounded:
            with precision(SCALAR_BITS), contextlib.suppress(NoClosedForm):
                expanded(self._expression, acb(1, 1), arb(1))
                return True
        return False

    def particular(self, accuracy: Accuracy, is_solved_in_doubles: bool) -> Particular:
        """The last argument tells whether the harmonic part will be."""
        chart = Chart.of(self._shape)
        if self.has_closed_form:
            assert self._expression is not None
            found = ClosedForm(self._expression, chart, accuracy.ball_bits + CONSTANT_BITS)
            if found.sizes.value < _LARGEST_CLOSED_FORM or not is_solved_in_doubles:
                return found

        from .detail import probes
        from .windowed import Windowed

        def at(xi: Array) -> Array:
            return self._in_doubles(complex(chart.centre) + float(chart.radius) * xi)

        return Windowed(at, chart, None if self._expression is None else probes(self._expression, chart))

    def _in_doubles(self, z: Array) -> Array:
        """NaN where it has no value."""
        if self._function is None:
            assert self._expression is not None
            return on_arrays(DOUBLES, [self._expression], {"x": doubles(z.real), "y": doubles(z.imag), "z": z})[0]
        try:
            with np.errstate(all="ignore"):
                return self._function.in_doubles(z)
        except (ValueError, ArithmeticError):  # as math.sqrt raises; a narrower window may keep clear of the cause
            return np.full(len(z), np.nan, complex)
        except (TypeError, AttributeError) as error:
            raise InputError(
                f"the source failed ({quoted(str(error), 90)}): it must take x and y, and return a number"
            ) from error
