"""A user's source, and the choice of its particular solution.

The grid's files need scipy. They are imported inside a function, only for start-up time.
"""

import contextlib
import warnings
from collections.abc import Callable
from functools import cached_property

import numpy as np
from flint import acb, arb

from ...arithmetic.accuracy import DOUBLE, SCALAR_BITS, Accuracy
from ...arithmetic.backends import DOUBLES, doubles
from ...arithmetic.periodic import CONSTANT_BITS
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...errors import InputError, Note, quoted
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

# In an exterior, r⁴·f is compared on two circles. If it is smooth at infinity, it has settled by the first.
_FAR_RADII = (1e3, 1e5)
_FAR_ANGLES = 16
_MOST_GROWTH = 5  # r⁻³ would give 100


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
            closed_form = ClosedForm(self._expression, chart, accuracy.ball_bits + CONSTANT_BITS)
            if closed_form.sizes.value < _LARGEST_CLOSED_FORM or not is_solved_in_doubles:
                return closed_form

        from .detail import far_probes, probes
        from .windowed import Windowed

        def at(xi: Array) -> Array:
            return self._in_doubles(complex(chart.centre) + float(chart.radius) * xi)

        if chart.is_exterior:
            _require_decay(at)
        if self._expression is not None:
            return Windowed(at, chart, probes(self._expression, chart))
        found = Windowed(at, chart, far_probes(at, chart) if chart.is_exterior else None)
        if found.sizes.value == 0:
            message = "the source is 0 wherever it was sampled: if it is a narrow bump, give it as a formula"
            warnings.warn(message, Note, stacklevel=2)
        return found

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


def _require_decay(source: Callable[[Array], Array]) -> None:
    """A quick refusal of the commonest fault. The grids would come to it too, after several seconds."""
    directions = np.exp(2j * np.pi * (np.arange(_FAR_ANGLES) + 1 / np.pi) / _FAR_ANGLES)
    far, farther = (np.abs(source(radius * directions)).max() * radius**4 for radius in _FAR_RADII)
    if farther > _MOST_GROWTH * far or np.isinf(farther):
        raise InputError("in an exterior the source must fall like 1/r^4 or faster: make it decay, or bound the domain")
