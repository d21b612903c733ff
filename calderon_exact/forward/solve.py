"""The solution of one boundary value problem."""

import html
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .. import limits
from ..arithmetic.accuracy import DOUBLE, Accuracy
from ..arithmetic.backends import Arithmetic, arithmetic_of
from ..arithmetic.budget import Estimate
from ..arithmetic.convert import log10
from ..arithmetic.types import Array, Grade, Numbers
from ..domains.base import Domain, DomainLike
from ..domains.locate import Places
from ..domains.pictures import outline_svg
from ..errors import CalderonError
from ..keywords import shape_or_domain
from .data.functions import FunctionLike
from .data.partition import PlacesLike, covered
from .data.places import default_places, exact_points, given_places
from .data.posing import Conditions, Layout, PlacedData, RobinData, has_python_function
from .interface import Field
from .methods import LIGHTNING, numeric_domain, solution_request
from .number_list import Values
from .source.choice import Source
from .source.field import PoissonField

# For a result that does not reach the digits. They are tuned, and bear only on the time and on what is refused.
_MOST_MISSING_DIGITS = 30  # the energy round the smallest hole misses about 20
_SPARE_DIGITS = 2  # as an error does not fall evenly with the digits asked for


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

    def __init__(
        self,
        shape: Domain,
        data: Conditions | PlacedData,
        is_neumann: bool,
        digits: limits.Digits | None,
        enough: int | None = None,
    ) -> None:
        """Use `solve`. Pickles of release 1.1 call this with the data of one condition, and with `is_neumann`."""
        if not isinstance(data, Conditions):
            data = Conditions(neumann=data) if is_neumann else Conditions(dirichlet=data)
        self._arguments = shape, data, False, digits
        self.layout = Layout(shape, data, DOUBLE)
        source = None if data.source is None else Source(data.source, shape)
        source = None if source is None or source.is_zero else source
        in_doubles = has_python_function(data, len(shape.parts)) or not (source is None or source.has_closed_form)
        self.domain, method, accuracy = solution_request(shape, digits, in_doubles, is_mixed=not self.layout.is_plain)
        self._accuracy = accuracy = replace(accuracy, enough=enough)
        self._is_lightning = method is LIGHTNING
        self.digits = accuracy.digits
        self.title = f"Solution on {shape!r} with {data}"

        with accuracy.working():
            problem = self.layout.problem(accuracy)
            if source is None:
                self._field: Field = method.field(shape, problem, accuracy)
            else:
                particular = source.particular(accuracy, is_solved_in_doubles=accuracy.is_double or self._is_lightning)
                self._field = PoissonField(method, shape, problem, particular, accuracy)

    @classmethod
    def of(
        cls, shape: Domain, conditions: Conditions, digits: limits.Digits | None, enough: int | None = None
    ) -> "Solution":
        """`solve`, for the package. `enough` is as for `Accuracy`."""
        return cls(shape, conditions, False, digits, enough)

    @property
    def jumps(self) -> Places:
        """Where the Dirichlet data jumps. This and `layout` serve the checks and the plots."""
        return self._field.jumps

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
            If a point lies outside the domain or at a jump of the data, or the digits are not reached at these points.
            Beyond a curved boundary u is continued for up to 0.8% of the perimeter, with an error that grows quickly.

        Examples
        --------
        >>> print(solve("disk", "cos(2t)").values(["1/3"])[0])    # u = x² − y²
        0.111111111111111
        """

        def compute(field: Field, ar: Arithmetic) -> Estimate:
            found = field.values(exact_points(ar, points))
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
            Where it is infinite, as at a re-entrant corner or a change of condition; and as for `values`.

        Examples
        --------
        >>> np.asarray(solve("disk", "x y", digits="double").gradient([0.5 + 0.25j])).round(10)
        array([[0.25, 0.5 ]])
        """

        def compute(field: Field, ar: Arithmetic) -> Estimate:
            found = field.gradient(exact_points(ar, points))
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
            If a point is far from the boundary, or the flux is infinite there.

        Examples
        --------
        >>> print(solve("disk", "cos(2t)").flux(t=[0])[0])
        2.0
        """
        if points is not None:
            with self._accuracy.working() as ar:
                return self.flux_at(given_places(ar, self.domain, points, t) or default_places(ar, self.domain))

        def compute(field: Field, ar: Arithmetic) -> Estimate:
            places = given_places(ar, self.domain, None, t) or default_places(ar, self.domain)
            found = field.on_boundary(places, "flux")
            return found._replace(values=joined(found.values))

        return self._result("Flux", compute)

    def flux_at(self, places: Places) -> Values:
        """`flux` at places that the package has located already. It serves the checks and the plots."""

        with self._accuracy.working():  # finer grids would not help, as the places have only these digits
            found = self._field.on_boundary(places, "flux")
            return self._as_values("Flux", found._replace(values=joined(found.values)))

    def total_flux(self, place: PlacesLike | None = None) -> Values:
        """∫ κ ∂u/∂ν ds over a part of the boundary, with ν the normal that points out of the domain.

        Parameters
        ----------
        place : place or list of places, optional
            A side's number or a condition such as "x = 0", as for `solve`. The default is the whole boundary.

        Returns
        -------
        Values
            One number, for `float` or for [0].

        Raises
        ------
        CalderonError
            If a place matches nothing, or reaches a jump of the Dirichlet data.

        Examples
        --------
        >>> print(solve("disk", "x").total_flux("x > 0")[0])
        2.0
        """

        def compute(field: Field, ar: Arithmetic) -> Estimate:
            found = field.total_flux(covered(self.domain, place, self._accuracy))
            return found._replace(values=joined(found.values))

        return self._result("Total flux", compute)

    def energy(self) -> Values:
        """∫ κ|∇u|² over the domain. Without a source, that is ∫ conj(u) ∂u/∂ν ds over its boundary.

        Returns
        -------
        Values
            One number, for `float` or for [0].

        Raises
        ------
        CalderonError
            If the digits are not reached, or the Dirichlet data jumps, which makes it infinite.

        Examples
        --------
        >>> print(solve("disk", "x").energy()[0])    # the area
        3.14159265358979
        """

        def compute(field: Field, ar: Arithmetic) -> Estimate:
            found = field.energy()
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
        return self if self._accuracy.is_double else Solution.of(self.domain, self.layout.conditions, "double")

    def _result(self, name: str, compute: Callable[[Field, Arithmetic], Estimate]) -> Values:
        """A result may have a larger error than the solution, as an energy has. Then a finer solution gives it."""
        with self._accuracy.working() as ar:
            found = compute(self._field, ar)
            if (finer := self._finer_for(found)) is None:
                return self._as_values(name, found)
        with finer._accuracy.working() as ar:
            return self._as_values(name, compute(finer._field, ar))

    def _finer_for(self, found: Estimate) -> "Solution | None":
        """None if this reaches the digits, or if no finer one can be had. The lightning method refines by itself."""
        if self._accuracy.is_double or not self._accuracy.is_binding or self._is_lightning:
            return None
        missing = self._accuracy.decimals - _digits_of(found)
        if not 0 < missing < _MOST_MISSING_DIGITS:
            return None
        digits = self._accuracy.decimals + math.ceil(missing) + _SPARE_DIGITS
        try:
            return Solution.of(self.domain, self.layout.conditions, digits)
        except CalderonError:
            return None

    def _as_values(self, name: str, found: Estimate) -> Values:
        advice = "ask for fewer; if the data has a kink, end a place there" if self._is_lightning else "ask for fewer"
        return as_values(f"{name} on {self.domain!r}", found, self._accuracy, advice)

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
    dirichlet: PlacedData | None = None,
    neumann: PlacedData | None = None,
    *,
    robin: RobinData | None = None,
    source: FunctionLike | None = None,
    digits: limits.Digits | None = None,
) -> Solution:
    """The solution of div(κ∇u) = 0, or of −Δu = f, with Dirichlet, Neumann and Robin conditions.

    Data is an expression in x, y, z = x + iy, the parameter t, the arc length s scaled to run over 2π, and the outward
    normal nx, ny. Or it is a Python function of x and y.

    A dict gives data on places. A place is a side's number, from 0, or a condition such as "y = 0 and x < 0". Plain
    data, or the key None, covers all that is left. A list has one item for each boundary curve: data, a dict, or None.

    Parameters
    ----------
    shape : Domain or text
        It may also be given as `domain=`.
    dirichlet : data, dict or list, optional
        u on the boundary. It may jump where two places meet.
    neumann : data, dict or list, optional
        ∂u/∂ν. If that is given everywhere, it must balance any source, and the solution is the one of mean 0 on the
        boundary. An imbalance below the digits asked for, relative to the data, is removed and counted in the error.
    robin : pair, dict or list, optional
        The data (a, g) of ∂u/∂ν + a·u = g, with a ≥ 0.
    source : formula or Python function, optional
        f in x and y, on a domain of conductivity 1. It must be smooth there, and a little beyond.
    digits : int or "double", optional
        As for `dtn`. The default is 30. On a polygon, and with places or Robin data, it aims at 12, and each result
        has the error that was reached. It is "double" for a Python function, and for a source other than polynomials
        times exponentials and sines of linear forms.

    Returns
    -------
    Solution

    Raises
    ------
    ConvergenceError
        If the data or the curve do not support the digits.
    CalderonError
        If a part of the boundary has no condition or two, or the data is singular or not smooth, with the place; or if
        Neumann data does not balance.

    Examples
    --------
    >>> u = solve("kite", dirichlet="x^2 - y^2", digits=20)    # harmonic already
    >>> np.asarray(u.values([0.5, 0.25j])), np.asarray(u.gradient([0.5 + 0.25j]))
    (array([ 0.25  , -0.0625]), array([[ 1. , -0.5]]))
    >>> round(float(solve("disk", neumann="cos(2t)").energy()) / np.pi, 12)    # u = r² cos 2t / 2
    0.5
    >>> u = solve("square", dirichlet={"x = 0": 0, "x = 1": 0}, neumann=0, source=2)    # u = x − x²
    >>> np.asarray(u.values([0.5 + 0.5j])).round(10), round(float(u.total_flux("x = 0")), 10)
    (array([0.25]), -1.0)
    """
    return Solution.of(numeric_domain(shape), Conditions(dirichlet, neumann, robin, source), digits)


def _digits_of(found: Estimate) -> float:
    return log10(found.unit) - log10(found.error)


def as_values(title: str, found: Estimate, accuracy: Accuracy, advice: str = "ask for fewer") -> Values:
    """A result for the user, unless it does not reach the digits asked for."""
    accuracy.require(_digits_of(found), "the data and the points", advice)
    return Values(title, found.values, found.error, "estimated", accuracy.digits, found.unit * found.data_unit)


def joined(rows: Array) -> Array:
    """One complex function from the row of its real part, and any row of its imaginary part."""
    ar = arithmetic_of(rows)
    real, *imaginary = ar.array(rows)
    return real + imaginary[0] * ar.number(1j) if imaginary else real
