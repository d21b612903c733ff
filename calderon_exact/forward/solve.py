"""One harmonic function, from its Dirichlet or Neumann data."""

import html
import warnings
from collections.abc import Callable

import numpy as np

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import BALLS, DOUBLES, Arithmetic, arithmetic_of, working
from ..arithmetic.convert import elementwise, log10
from ..arithmetic.positions import POINT_BITS, reduced_angles
from ..arithmetic.precision import precision
from ..arithmetic.types import Array, Given
from ..domains.base import Domain
from ..domains.locate import REACH, Places, as_points
from ..domains.polygon import Polygon
from ..domains.polyline import outline_svg
from ..domains.validity.position import on_boundary
from ..errors import ConvergenceError, InputError, Note, quoted
from ..expressions.enclosures import ball
from ..expressions.numbers import exact
from .data import Problem, as_functions, each_part, is_python
from .interface import Estimate
from .methods import numeric_domain, request
from .number_list import Values

GUARD_BITS = 80


class Solution:
    """u, with each result as `ce.apply` gives it: numbers with an `error` and a `grade`.

    Points are complex, or rows x, y.
    """

    def __init__(self, shape: Domain, data: Given, is_neumann: bool, digits: limits.Digits | None) -> None:
        self._arguments = shape, data, is_neumann, digits
        if (functions := each_part(data, len(shape.parts))) is None:
            raise InputError(f"the data must be text, a sympy expression or a function of x and y, not {quoted(data)}")
        in_doubles = digits is None and any(map(is_python, functions))
        self.domain, method, self.digits = request(shape, "double" if in_doubles else digits)
        self.grade, self._required = "estimated", digits if method.default_digits < 30 else self.digits
        self.title = f"Solution on {shape!r} with {'Neumann' if is_neumann else 'Dirichlet'} data {quoted(data)}"
        with working(self.digits, GUARD_BITS) as ar:
            self._field = method.field(
                shape, Problem(as_functions(functions, self.digits, ar.bits), is_neumann), self.digits
            )

    def _result(self, name: str, compute: Callable[[Arithmetic], Estimate]) -> Values:
        with working(self.digits, GUARD_BITS) as ar:
            found = compute(ar)
            require_digits(found, self._required)
            return Values(f"{name} on {self.domain!r}", found.values, found.error, self.grade, self.digits, found.unit)

    def values(self, points: Given) -> Values:
        """u at points of the closed domain, however near the boundary."""

        def compute(ar: Arithmetic) -> Estimate:
            found = self._field.inside(exact_points(ar, points), False)
            return found._replace(values=complex_rows(found.values))

        return self._result("Solution", compute)

    def gradient(self, points: Given) -> Values:
        """A row u_x, u_y for each point. On an interface it is that of either side."""

        def compute(ar: Arithmetic) -> Estimate:
            found = self._field.inside(exact_points(ar, points), True)
            held = arithmetic_of(found.values)
            components = [complex_rows(part(found.values)) for part in (held.real, held.imag)]
            return found._replace(values=np.stack(components, axis=1))

        return self._result("Gradient", compute)

    def flux(self, points: Given = None, *, t: Given = None) -> Values:
        """∂u/∂ν at the boundary points nearest to `points`, at the parameters `t`, or at 64 equispaced ones."""

        with working(self.digits, GUARD_BITS) as ar:
            return self.flux_at(boundary_places(ar, self.domain, points, t, 64))

    def flux_at(self, places: Places) -> Values:
        """The same for points that have been located."""

        def compute(ar: Arithmetic) -> Estimate:
            found = self._field.on_boundary(places, "flux")
            return found._replace(values=complex_rows(found.values))

        return self._result("Flux", compute)

    def energy(self) -> Values:
        """∫ κ|∇u|² over the domain, which is ∫ conj(u) ∂u/∂ν ds: one number, for `float` or for [0]."""

        def compute(ar: Arithmetic) -> Estimate:
            gram, error, unit = self._field.energy()
            return Estimate(np.diagonal(gram).sum(keepdims=True), error * len(gram), unit)

        return self._result("Energy", compute)

    def in_doubles(self) -> "Solution":
        """The same solution in double precision, which is quick at many points."""
        return self if self.digits == "double" else Solution(*self._arguments[:3], "double")

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """It is solved again where it is unpickled, as its grids are large."""
        return Solution, self._arguments

    def __repr__(self) -> str:
        return f"{self.title}, {self.grade}"

    def _repr_html_(self) -> str:
        return f"<div>{outline_svg(self.domain.regions())}<br>{html.escape(repr(self))}</div>"


def solve(
    shape: Domain | str, dirichlet: Given = None, neumann: Given = None, *, digits: limits.Digits | None = None
) -> Solution:
    """The u with div κ∇u = 0 and u = `dirichlet` on the boundary, or ∂u/∂ν = `neumann` and mean 0 there.

    Data is an expression in x, y, z = x + iy, the parameter t, the arc length s scaled to run over 2π and the outward
    normal nx, ny; or a Python function of x and y; or a list with one of those for each boundary curve. `digits`
    defaults to 30, to 12 on a polygon, and to "double" for a Python function.

    >>> u = solve("kite", dirichlet="x^2 - y^2", digits=20)    # harmonic already
    >>> np.asarray(u.values([0.5, 0.25j])), np.asarray(u.gradient([0.5 + 0.25j]))
    (array([ 0.25  , -0.0625]), array([[ 1. , -0.5]]))
    >>> round(float(solve("disk", neumann="cos(2t)").energy()) / np.pi, 12)    # u = r² cos 2t / 2
    0.5
    """
    if (dirichlet is None) == (neumann is None):
        raise InputError("give the data as dirichlet= or as neumann=, and not both")
    return Solution(numeric_domain(shape), neumann if dirichlet is None else dirichlet, dirichlet is None, digits)


def require_digits(found: Estimate, digits: limits.Digits | None) -> None:
    if isinstance(digits, int) and (have := log10(found.unit) - log10(found.error)) < digits:
        raise ConvergenceError(
            f"the data and the points support {max(int(have), 0)} digits, not {digits}: ask for fewer"
        )


def complex_rows(rows: Array) -> Array:
    """One function from the row of its real part, and any of its imaginary part."""
    ar = arithmetic_of(rows)
    return ar.array(rows[0]) + ar.array(rows[1]) * ar.number(1j) if len(rows) > 1 else ar.array(rows[0])


def _as_written(values: Given, name: str) -> Array:
    return elementwise(lambda x: ball(exact(x, name, (), long=True)), np.array(values, dtype=object))


def as_numbers(ar: Arithmetic, values: Given, name: str) -> Array:
    """One list of numbers, each taken as written."""
    array = np.array(values, dtype=object)
    if not 0 < array.size == max(array.shape, default=1) <= limits.POINTS:
        raise InputError(f"expected one list of at most {limits.POINTS} numbers for {name}")
    return ar.array(_as_written(array.ravel(), name))


def exact_points(ar: Arithmetic, points: Given) -> Array:
    """Complex points, each taken as written. They are balls, unless both they and the arithmetic are doubles."""
    if ar is DOUBLES and _are_doubles(points):
        return as_points(DOUBLES, points)
    with precision(BALLS.bits + POINT_BITS):
        return as_points(BALLS, _as_written(points, "a point"))


def _are_doubles(values: Given) -> bool:
    """Whether doubles hold these numbers. What is no array of numbers is left for others to refuse."""
    try:
        array = np.asarray(values)
    except ValueError:
        return True
    if array.dtype.kind in "iu":
        return bool(np.all(np.abs(array) <= 2**DOUBLES.bits))
    return array.dtype.kind in "fc" and np.finfo(array.dtype).bits <= 64


def _parameters(t: Given) -> Array:
    """Real balls, each taken as written, within two turns of 0."""
    with precision(BALLS.bits + POINT_BITS):
        return BALLS.mid(reduced_angles(BALLS.real(as_numbers(BALLS, t, "a parameter t"))))


def boundary_places(
    ar: Arithmetic, shape: Domain, points: Given, t: Given, count: int, between_corners: bool = True
) -> Places:
    """From points, from parameters of the first curve, or `count` equispaced on it, clear of any first vertex."""
    if points is not None and t is not None:
        raise InputError("give points or t, not both")
    if t is not None:
        angles = _parameters(t)
        return Places(np.zeros(len(angles), int), angles, were_doubles=_are_doubles(t))
    if points is None:
        angles = ar.real(fourier.nodes(ar, count))
        if between_corners and isinstance(shape.contours[0].curve, Polygon):
            angles = angles + (ar.pi / count).real
        return Places(np.zeros(len(angles), int), angles)
    places, gaps = on_boundary(ar, shape, exact_points(ar, points), REACH)
    if (worst := np.abs(gaps).max()) > REACH / 3:
        warnings.warn(
            f"points up to {worst / (2 * np.pi):.1%} of the perimeter off the boundary were taken to it",
            Note,
            stacklevel=3,
        )
    return places
