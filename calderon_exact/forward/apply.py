"""Λ or H applied to a user's function, at the user's points."""

from typing import Literal

import numpy as np

from .. import limits
from ..arithmetic.accuracy import Accuracy
from ..arithmetic.backends import arithmetic_of, reals
from ..arithmetic.types import Array, Numbers
from ..domains.base import Domain, DomainLike
from ..domains.locate import Places
from ..errors import InputError, choose
from ..keywords import shape_or_domain
from .data.functions import DataLike, as_function, function_for_each_curve, is_python
from .data.places import as_numbers, default_places, equispaced_places, given_places
from .data.problem import Condition, Data, Problem, Query, Tabulated
from .methods import numeric_domain, solution_request
from .number_list import Values
from .solve import as_values, joined

_FEWEST_VALUES = 8  # on a curve: the top quarter of their spectrum, which measures their error, is then not empty


@shape_or_domain
def apply(
    shape: DomainLike,
    function: DataLike | Numbers,
    *,
    points: Numbers | None = None,
    t: Numbers | None = None,
    operator: Literal["dtn", "hilbert"] = "dtn",
    digits: limits.Digits | None = None,
) -> Values:
    """Λf = ∂u/∂ν, where u is the solution with the boundary values f; or the Hilbert transform Hf = D⁻¹Λf.

    Parameters
    ----------
    shape : Domain or text
        It may also be given as `domain=`.
    function : data or array
        f, as for `solve`; or its values at the places where the result is wanted.
    points : array, optional
        Those places, as points on the boundary.
    t : array, optional
        Or as parameters. With neither, they are equispaced in t. A function then gets 64 of them, which on a polygon
        start half a step on.
    operator : "dtn" or "hilbert"
    digits : int or "double", optional
        As for `solve`. The default for values is "double".

    Returns
    -------
    Values
        One for each place. The grade is "estimated", and the error counts what values leave open between them.

    Raises
    ------
    CalderonError
        If the values are too few or leave a gap; for H on a domain with holes; and as for `solve`.

    Examples
    --------
    >>> print(apply("ellipse(3, 2)", "x^2 - y^2", points=[3, 2j])[:])    # the gradient (2x, −2y) along the normal
    [mpf('6.0'), mpf('-4.0')]
    """
    shape = numeric_domain(shape)
    is_hilbert = choose("operator", operator, ("dtn", "hilbert")) == "hilbert"
    if is_hilbert and len(shape.parts) > 1:
        raise InputError(
            'with holes the flux has no antiderivative on each curve, so there is no H: use operator="dtn"'
        )
    functions = function_for_each_curve(function, len(shape.parts))
    shape, method, accuracy = solution_request(shape, digits, functions is None or any(map(is_python, functions)))

    with accuracy.working() as ar:
        places = given_places(ar, shape, points, t)
        data: list[Data]
        if functions is None:
            places, data = _tabulated(shape, function, places, accuracy)
        else:
            places = places or default_places(ar, shape)
            data = [as_function(each, accuracy) for each in functions]
        query = Query(places, "conjugate" if is_hilbert else "flux")
        field = method.field(shape, Problem.uniform(shape, Condition.DIRICHLET, data, only=query), accuracy)
        found = field.on_boundary(*query)

        images = joined(found.values)
        if is_hilbert:  # D = −i d/ds, so H is i times the conjugate function
            images = images * arithmetic_of(images).number(1j)
        title = f"{'Hilbert transform' if is_hilbert else 'DtN map'} on {shape!r}"
        return as_values(title, found._replace(values=images), accuracy)


def _tabulated(shape: Domain, given: object, places: Places | None, accuracy: Accuracy) -> tuple[Places, list[Data]]:
    """The places of some values, and a table of them for each boundary curve."""
    ar = accuracy.arithmetic
    values = as_numbers(ar, given, "a value of the function")
    is_equispaced = places is None
    places = places or equispaced_places(ar, len(values))
    counts = np.bincount(places.part, minlength=len(shape.parts))
    if len(values) != len(places) or counts.min() < _FEWEST_VALUES:
        raise InputError(
            f"there are {len(values)} values for {len(places)} points: "
            f"give one each, and at least {_FEWEST_VALUES} on each curve"
        )
    were_doubles = accuracy.is_double or np.asarray(given).dtype != object

    def table(here: Array) -> Tabulated:
        return Tabulated(values[here], reals(ar, places.t[here]), is_equispaced, were_doubles)

    return places, [table(places.part == part) for part in range(len(shape.parts))]
