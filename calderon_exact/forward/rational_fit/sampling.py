"""Boundary data on the sides of a polygon: from a function, from a table of values, or the Fourier modes."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import arb
from mpmath import mpf
from numpy.polynomial import Chebyshev

from ...arithmetic import bandwidth
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, arithmetic_of, rescaled
from ...arithmetic.convert import from_long, log10, to_long, to_mpmath
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.curves.piece import Nodes
from ...errors import InputError, LimitError
from ..data.on_pieces import DataOnPiece, on_pieces
from ..data.problem import Problem, Tabulated
from .sides import Sides, Sites

# The search for the detail of a formula. It takes each side as an angle from 0 to 2π.
_TEST_SPACING = 0.1  # the test rule has no wider gaps
_AT_END = 1e-9  # a test point this near a vertex adds nothing to the panels there
# Enclosures of data that vanishes exceed it by its slope times a box's width. Held to the data's own scale, they would
# ask for thousands of boxes. So the scale is at least this share of what the slope gives over a side.
_SLOPE_SHARE = 1 / 64

# Tables.
_ON_SIDE = 1e-12  # a point this near a vertex, in arc length, belongs to both of its sides
_DISTINCT_DECIMALS = 11  # arc lengths that agree to so many are one point
_FEWEST_POINTS = 3  # on a side: the degree is then 2, and that of the comparison 1
_DEGREE_PER_ROOT = 2  # least squares at n equispaced points is well conditioned up to a degree of about 2√n
_HIGHEST_DEGREE = 24  # tuned: a higher one resolves more, but magnifies the noise of the table in a slope
_TABLE_ROUNDING = 2.0**-50  # 8 roundings, of the values and of the polynomials


class SideData(NamedTuple):
    """`sample` gives real rows in long doubles, over `unit`: `rows` of the data, then as many of any comparison."""

    sample: Callable[[Sites], Array]
    rows: int
    unit: mpf  # about the largest value
    error: float  # of a sample, relative to the largest value
    test_sites: Sites | None = None  # where a formula's enclosures show detail


def sampled(shape: Domain, sides: Sides, problem: Problem, accuracy: Accuracy) -> SideData:
    if problem.modes is not None:
        return _from_modes(sides, problem.modes)
    if problem.tables:
        return _from_table(sides, problem.tables[0])
    (pieces,), scale = on_pieces(shape, problem, accuracy)
    return _from_functions(sides, pieces, scale)


def _real_rows(values: Array, is_real: bool) -> Array:
    return np.stack([values.real] if is_real else [values.real, values.imag])


def _from_modes(sides: Sides, modes: int) -> SideData:
    """1, then cos ns, then sin ns."""

    def sample(sites: Sites) -> Array:
        angles = np.outer(np.arange(modes + 1), sides.arclength(sites))
        return np.vstack([np.cos(angles), np.sin(angles[1:])])

    return SideData(sample, rows=2 * modes + 1, unit=mpf(1), error=0)


def _from_functions(sides: Sides, pieces: list[DataOnPiece], scale: arb) -> SideData:
    is_real = all(data.magnitude.is_real for data in pieces)

    def sample(sites: Sites) -> Array:
        values = BALLS.zeros(len(sites))
        for side in np.unique(sites.side):
            here = sites.side == side
            nodes = partial(_nodes, sites.along[here], sites.from_end[here])
            values[here] = pieces[side].values(nodes, scale) / scale
        return _real_rows(to_long(values), is_real)

    return SideData(
        sample,
        rows=1 if is_real else 2,
        unit=to_mpmath(scale),
        error=max(data.function.rounding for data in pieces),
        test_sites=_test_sites(sides, pieces, scale),
    )


def _nodes(along: Array, from_end: Array) -> Nodes:
    return Nodes(from_long(along), from_end)


def _test_sites(sides: Sides, pieces: list[DataOnPiece], scale: arb) -> Sites | None:
    """Points that crowd toward every kink and bump of a formula."""
    arclengths = []
    for side, data in enumerate(pieces):
        angles = _angles_of_detail(data, scale)
        arclengths += [sides.start[side] + angle * sides.length[side] / (2 * np.pi) for angle in angles]
    return sides.sites(np.array(arclengths)) if arclengths else None


def _angles_of_detail(data: DataOnPiece, scale: arb) -> list[float]:
    enclosure = data.enclosure
    if enclosure is None:
        return []
    height = scale.max(data.rise * _SLOPE_SHARE)
    detail = bandwidth.find_detail(enclosure, log10(height), _TEST_SPACING)
    if detail.is_complete:
        return [angle for angle in detail.test_points if _AT_END < angle < 2 * np.pi - _AT_END]
    if detail.singularities:
        raise data.not_smooth_at(detail.singularities[0])
    raise LimitError("the function oscillates too fast to be resolved: lower its frequencies")


class _Polynomials:
    """One on each side, in the distance from its first vertex. Each gets a linear term that makes them continuous."""

    def __init__(self, sides: Sides, polynomials: list[Chebyshev]) -> None:
        self._sides = sides
        self._polynomials = polynomials
        self._jumps = [polynomials[k](0) - polynomials[k - 1](sides.length[k - 1]) for k in range(sides.count)]

    def __call__(self, sites: Sites) -> Array:
        values = np.empty(len(sites), dtype=complex)
        for side, polynomial in enumerate(self._polynomials):
            here = sites.side == side
            length = self._sides.length[side]
            along = sites.along[here]
            x = np.where(sites.from_end[here], along + length, along).astype(float)
            share = x / length
            jump_at_start = self._jumps[side]
            jump_at_end = self._jumps[(side + 1) % self._sides.count]
            values[here] = polynomial(x) + (jump_at_end * share - jump_at_start * (1 - share)) / 2
        return values


def _from_table(sides: Sides, table: Tabulated) -> SideData:
    """Polynomials by least squares, and for comparison others of a lower degree."""
    values, unit = rescaled(arithmetic_of(table.values), table.values)
    given = sides.sites(to_long(table.t).real)
    arclengths = sides.arclength(given).astype(float)
    pairs = [_fit_on_side(sides, side, arclengths, values) for side in range(sides.count)]
    fitted = _Polynomials(sides, [full for full, _ in pairs])
    comparison = _Polynomials(sides, [lower for _, lower in pairs])
    is_real = not values.imag.any()

    def sample(sites: Sites) -> Array:
        rows = [_real_rows(fitted(sites), is_real), _real_rows(comparison(sites), is_real)]
        return np.vstack(rows).astype(np.longdouble)

    residual = float(np.abs(fitted(given) - values).max())
    return SideData(sample, rows=1 if is_real else 2, unit=to_mpmath(unit), error=residual + _TABLE_ROUNDING)


def _fit_on_side(sides: Sides, side: int, arclengths: Array, values: Array) -> tuple[Chebyshev, Chebyshev]:
    """The polynomial of the highest degree that the points support, and one of two thirds of that degree."""
    length = sides.length[side]
    x = (arclengths - float(sides.start[side]) + _ON_SIDE) % (2 * np.pi) - _ON_SIDE
    here = x <= length + _ON_SIDE
    count = len(np.unique(x[here].round(_DISTINCT_DECIMALS)))
    if count < _FEWEST_POINTS:
        raise InputError(f"side {side} has values at {count} points: give at least {_FEWEST_POINTS} on each side")
    degree = min(count - 1, int(_DEGREE_PER_ROOT * count**0.5), _HIGHEST_DEGREE)
    of_degree = partial(Chebyshev.fit, x[here], values[here], domain=(0, length))
    return of_degree(degree), of_degree(2 * degree // 3)
