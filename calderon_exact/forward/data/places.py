"""A user's numbers, points and parameters, each taken as it was written."""

import warnings

import numpy as np

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic
from ...arithmetic.convert import elementwise
from ...arithmetic.positions import POINT_BITS, reduced_angles
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.locate import REACH, Places, as_points, require_clear_feet
from ...domains.validity.position import on_boundary
from ...errors import InputError, Note
from ...expressions.enclosures import ball
from ...expressions.numbers import exact

DEFAULT_COUNT = 64  # of places, where none are given
_SILENT_REACH = REACH / 3  # the midpoints of a mesh of 18 sides or more on a circle draw no warning


def _as_written(values: object, name: str) -> Array:
    return elementwise(lambda x: ball(exact(x, name, (), long=True)), np.array(values, dtype=object))


def as_numbers(ar: Arithmetic, values: object, name: str) -> Array:
    """One list of numbers. `name` says what each is, for an error."""
    array = np.array(values, dtype=object)
    is_one_list = array.size == max(array.shape, default=1)
    if not (is_one_list and 0 < array.size <= limits.POINTS):
        raise InputError(f"expected one list of at most {limits.POINTS} numbers for {name}")
    return ar.array(_as_written(array.ravel(), name))


def _are_doubles(values: object) -> bool:
    """Whether doubles hold these numbers. What is no array of numbers is left for others to refuse."""
    try:
        array = np.asarray(values)
    except ValueError:
        return True
    if array.dtype.kind in "iu":  # integers
        return bool(np.all(np.abs(array) <= 2**DOUBLES.bits))
    return array.dtype.kind in "fc" and np.finfo(array.dtype).bits <= np.finfo(float).bits


def exact_points(ar: Arithmetic, points: object) -> Array:
    """Complex points. They are balls, unless both they and the arithmetic are doubles."""
    if ar is DOUBLES and _are_doubles(points):
        return as_points(DOUBLES, points)
    with precision(BALLS.bits + POINT_BITS):
        return as_points(BALLS, _as_written(points, "a point"))


def given_places(ar: Arithmetic, shape: Domain, points: object, t: object) -> Places | None:
    """The boundary points nearest to `points`, or those at the parameters `t` of the first curve; or None."""
    if points is not None and t is not None:
        raise InputError("give points or t, not both")
    if t is not None:
        with precision(BALLS.bits + POINT_BITS):
            angles = BALLS.mid(reduced_angles(BALLS.real(as_numbers(BALLS, t, "a parameter t"))))
        return Places(np.zeros(len(angles), int), angles, were_doubles=_are_doubles(t))
    if points is None:
        return None
    places, gaps = on_boundary(ar, shape, exact_points(ar, points), REACH)
    require_clear_feet(shape, places, gaps)
    if (worst := np.abs(gaps).max()) > _SILENT_REACH:
        message = f"points up to {worst / (2 * np.pi):.1%} of the perimeter off the boundary were taken to it"
        warnings.warn(message, Note, stacklevel=4)
    return places


def equispaced_places(ar: Arithmetic, count: int) -> Places:
    """On the first curve, from t = 0."""
    return Places(np.zeros(count, int), ar.real(fourier.nodes(ar, count)))


def default_places(ar: Arithmetic, shape: Domain) -> Places:
    """Equispaced on the first curve. If it has several pieces they start half a step on, clear of the first joint."""
    places = equispaced_places(ar, DEFAULT_COUNT)
    if shape.contours[0].curve.is_smooth:
        return places
    return Places(places.part, places.t + (ar.pi / DEFAULT_COUNT).real)
