"""One harmonic function, from its Dirichlet or Neumann data."""

import html
from collections.abc import Callable

import numpy as np

from .. import limits
from ..arithmetic.accuracy import Accuracy
from ..arithmetic.backends import Arithmetic, arithmetic_of
from ..arithmetic.budget import Estimate
from ..arithmetic.convert import log10
from ..arithmetic.types import Array, Grade, Numbers
from ..domains.base import Domain, DomainLike
from ..domains.locate import Places
from ..domains.pictures import outline_svg
from ..errors import InputError, quoted
from ..keywords import shape_or_domain
from .data.functions import DataLike, as_function, function_for_each_curve
from .data.places import default_places, exact_points, given_places
from .data.problem import Condition, Problem
from .methods import numeric_domain, solution_request
from .number_list import Values


class Solution:
    """The result of `solve`. Each of its methods gives `Values`: numbers with an `error` and a `grade`.

    Attributes
    ----------
    domain : Domain
    digits : int or "double"
    grade : str
        Always "estimated".

    Examples
    --------
    >>> u = solve("disk", dirichlet="x", digits="double")
    >>> u.domain, u.grade
    (Disk(1), 'estimated')
    """

    grade: Grade = "estimated"

    def __init__(self, shape: Domain, data: DataLike, is_neumann: bool, digits: limits.Digits | None) -> None:
        """Use `solve`. Pickles of release 1.1 call this with these arguments."""
        self._arguments = shape, data, is_neumann, digits
        functions = function_for_each_curve(data, len(shape.parts))
        if functions is None:
            raise InputError(f"the data must be text, a sympy expression or a function of x and y, not {quoted(data)}")
        self.domain, method, self._accuracy = solution_request(shape, digits, functions)
        self.digits = self._accuracy.digits

        condition = Condition.NEUMANN if is_neumann else Condition.DIRICHLET
        self.title = f"Solution on {shape!r} with {condition.name.title()} data {quoted(data)}"
        with self._accuracy.working():
            problem = Problem.uniform(shape, condition, [as_function(each, self._accuracy) for each in functions])
            self._field = method.field(shape, problem, self._accuracy)

    def values(self, points: Numbers) -> Values:
        """u at points of the closed domain, however near the boundary.

        Parameters
        ----------
        points : array
            Complex numbers, or rows x, y. Text, fractions and mpmath numbers are taken exactly.

        Returns
        -------
        Values
            One for each point.

        Raises
        ------
        CalderonError
            If a point lies outside the domain, or the digits are not reached at these points. Beyond a smooth
            boundary u is continued for 0.8% of the perimeter, with an error that grows quickly.

        Examples
        --------
        >>> print(solve("disk", "cos(2t)").values(["1/3"])[0])    # u = x² − y²
        0.111111111111111
        """

        def compute(ar: Arithmetic) -> Estimate:
            found = self._field.values(exact_points(ar, points))
            return found._replace(values=joined(found.values))

        return self._result("Solution", compute)

    def gradient(self, points: Numbers) -> Values:
        """∇u at points of the closed domain. On an interface it is that of either side.

        Parameters
        ----------
        points : array
            As for `values`.

        Returns
        -------
        Values
            A row u_x, u_y for each point.

        Raises
        ------
        CalderonError
            At a re-entrant corner, where it is infinite; and as for `values`.

        Examples
        --------
        >>> np.asarray(solve("disk", "x y", digits="double").gradient([0.5 + 0.25j])).round(10)
        array([[0.25, 0.5 ]])
        """

        def compute(ar: Arithmetic) -> Estimate:
            found = self._field.gradient(exact_points(ar, points))
            held = arithmetic_of(found.values)
            components = joined(held.real(found.values)), joined(held.imag(found.values))
            return found._replace(values=np.stack(components, axis=1))

        return self._result("Gradient", compute)

    def flux(self, points: Numbers | None = None, *, t: Numbers | None = None) -> Values:
        """∂u/∂ν on the boundary, with ν the normal that points out of the domain.

        Parameters
        ----------
        points : array, optional
            It is taken at the nearest boundary points, so a mesh's midpoints serve.
        t : array, optional
            Or at these parameters of the outer boundary. With neither, it is taken at 64 equispaced ones.

        Returns
        -------
        Values
            One for each place. At a convex corner it is that of the side that leaves it.

        Raises
        ------
        CalderonError
            If a point is far from the boundary, or is a re-entrant corner.

        Examples
        --------
        >>> print(solve("disk", "cos(2t)").flux(t=[0])[0])
        2.0
        """
        with self._accuracy.working() as ar:
            return self.flux_at(given_places(ar, self.domain, points, t) or default_places(ar, self.domain))

    def flux_at(self, places: Places) -> Values:
        """`flux` at places that the package has located already. It serves the checks and the plots."""

        def compute(ar: Arithmetic) -> Estimate:
            found = self._field.on_boundary(places, "flux")
            return found._replace(values=joined(found.values))

        return self._result("Flux", compute)

    def energy(self) -> Values:
        """∫ κ|∇u|² over the domain, which is ∫ conj(u) ∂u/∂ν ds over its boundary.

        Returns
        -------
        Values
            One number, for `float` or for [0].

        Raises
        ------
        ConvergenceError
            If the digits are not reached.

        Examples
        --------
        >>> print(solve("disk", "x").energy()[0])    # the area
        3.14159265358979
        """

        def compute(ar: Arithmetic) -> Estimate:
            found = self._field.energy()
            gram = found.values  # the real and any imaginary part are rows; their energies add
            return found._replace(values=np.diagonal(gram).sum(keepdims=True), budget=found.budget * len(gram))

        return self._result("Energy", compute)

    def in_doubles(self) -> "Solution":
        """The same solution in double precision, which is quick at many points.

        Returns
        -------
        Solution

        Examples
        --------
        >>> solve("disk", "x").in_doubles().digits
        'double'
        """
        shape, data, is_neumann, _ = self._arguments
        return self if self._accuracy.is_double else Solution(shape, data, is_neumann, "double")

    def _result(self, name: str, compute: Callable[[Arithmetic], Estimate]) -> Values:
        with self._accuracy.working() as ar:
            return as_values(f"{name} on {self.domain!r}", compute(ar), self._accuracy)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """It is solved again where it is unpickled, as its grids are large."""
        return Solution, self._arguments

    def __repr__(self) -> str:
        return f"{self.title}, {self.grade}"

    def _repr_html_(self) -> str:
        return f"<div>{outline_svg(self.domain.regions())}<br>{html.escape(repr(self))}</div>"


@shape_or_domain
def solve(
    shape: DomainLike,
    dirichlet: DataLike | None = None,
    neumann: DataLike | None = None,
    *,
    digits: limits.Digits | None = None,
) -> Solution:
    """The solution of div(κ∇u) = 0 with Dirichlet or Neumann data.

    Data is an expression in x, y, z = x + iy, the parameter t, the arc length s scaled to run over 2π, and the outward
    normal nx, ny. Or it is a Python function of x and y, or a list with one of those for each boundary curve.

    Parameters
    ----------
    shape : Domain or text
        It may also be given as `domain=`.
    dirichlet : data, optional
        u on the boundary.
    neumann : data, optional
        Or ∂u/∂ν, of mean 0. The solution then has mean 0 on the boundary. A mean below the digits asked for, relative
        to the data, is removed and counted in the error.
    digits : int or "double", optional
        As for `dtn`. The default is 30, and "double" for a Python function. On a polygon the default aims at 12, and
        each result has the error that was reached.

    Returns
    -------
    Solution

    Raises
    ------
    ConvergenceError
        If the data or the curve do not support the digits.
    CalderonError
        If the data is singular or not smooth, with the place; or if Neumann data has a mean.

    Examples
    --------
    >>> u = solve("kite", dirichlet="x^2 - y^2", digits=20)    # harmonic already
    >>> np.asarray(u.values([0.5, 0.25j])), np.asarray(u.gradient([0.5 + 0.25j]))
    (array([ 0.25  , -0.0625]), array([[ 1. , -0.5]]))
    >>> round(float(solve("disk", neumann="cos(2t)").energy()) / np.pi, 12)    # u = r² cos 2t / 2
    0.5
    """
    if dirichlet is not None and neumann is None:
        return Solution(numeric_domain(shape), dirichlet, is_neumann=False, digits=digits)
    if neumann is not None and dirichlet is None:
        return Solution(numeric_domain(shape), neumann, is_neumann=True, digits=digits)
    raise InputError("give the data as dirichlet= or as neumann=, and not both")


def as_values(title: str, found: Estimate, accuracy: Accuracy) -> Values:
    """A result for the user, unless it does not reach the digits asked for."""
    digits_reached = log10(found.unit) - log10(found.error)
    accuracy.require(digits_reached, "the data and the points")
    return Values(title, found.values, found.error, "estimated", accuracy.digits, found.unit * found.data_unit)


def joined(rows: Array) -> Array:
    """One complex function from the row of its real part, and any row of its imaginary part."""
    ar = arithmetic_of(rows)
    real, *imaginary = ar.array(rows)
    return real + imaginary[0] * ar.number(1j) if imaginary else real
