"""Boundary data from a table of values: a polynomial on each side by least squares, and a lower one to compare with."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from mpmath import mpf
from numpy.polynomial import Chebyshev

from ....arithmetic.backends import arithmetic_of, rescaled
from ....arithmetic.convert import to_long, to_mpmath
from ....arithmetic.types import Array
from ....errors import InputError
from ...data.problem import Tabulated
from ..geometry.sides import Sides, Sites

_ON_SIDE = 1e-12  # a point this near a vertex, in the parameter, belongs to both of its sides
_DISTINCT_DECIMALS = 11  # parameters that agree to so many are one point
_FEWEST_POINTS = 3  # on a side: the degree is then 2, and that of the comparison 1
_DEGREE_PER_ROOT = 2  # least squares at n equispaced points is well conditioned up to a degree of about 2√n
_HIGHEST_DEGREE = 24  # tuned: a higher one resolves more, but magnifies the noise of the table in a slope
_TABLE_ROUNDING = 2.0**-50  # 8 roundings, of the values and of the polynomials


class Interpolant(NamedTuple):
    """With the meanings of `SideData`."""

    sample: Callable[[Sites], Array]
    rows: int
    unit: mpf
    error: float


class _Polynomials:
    """One on each side, in the parameter from its first vertex. Each gets a linear term that makes them continuous."""

    def __init__(self, sides: Sides, polynomials: list[Chebyshev]) -> None:
        self._sides = sides
        self._polynomials = polynomials
        self._jumps = [polynomials[k](0) - polynomials[j](sides.length[j]) for k, j in enumerate(sides.preceding)]

    def __call__(self, sites: Sites) -> Array:
        values = np.empty(len(sites), dtype=complex)
        for side, polynomial in enumerate(self._polynomials):
            here = sites.side == side
            length = self._sides.length[side]
            along = sites.along[here]
            x = np.where(sites.from_end[here], along + length, along).astype(float)
            share = x / length
            jump_at_start = self._jumps[side]
            jump_at_end = self._jumps[self._sides.following[side]]
            values[here] = polynomial(x) + (jump_at_end * share - jump_at_start * (1 - share)) / 2
        return values


def interpolated(sides: Sides, tables: Sequence[Tabulated]) -> Interpolant:
    """From a table for each curve."""
    listed = np.concatenate([table.values for table in tables])
    values, unit = rescaled(arithmetic_of(listed), listed)
    part = np.repeat(np.arange(len(tables)), [len(table.t) for table in tables])
    given = sides.sites(np.concatenate([to_long(table.t).real for table in tables]), part)
    t = sides.parameters(given).astype(float)
    on_curves = (part == own for own in sides.part)
    pairs = [_fit_on_side(sides, side, t[here], values[here]) for side, here in enumerate(on_curves)]
    fitted = _Polynomials(sides, [full for full, _ in pairs])
    comparison = _Polynomials(sides, [lower for _, lower in pairs])
    parts = [np.real, np.imag] if values.imag.any() else [np.real]

    def sample(sites: Sites) -> Array:
        rows = [part_of(found) for found in (fitted(sites), comparison(sites)) for part_of in parts]
        return np.stack(rows).astype(np.longdouble)

    residual = float(np.abs(fitted(given) - values).max())
    return Interpolant(sample, len(parts), to_mpmath(unit), residual + _TABLE_ROUNDING)


def _fit_on_side(sides: Sides, side: int, t: Array, values: Array) -> tuple[Chebyshev, Chebyshev]:
    """The polynomial of the highest degree that the points support, and one of two thirds of that degree."""
    length = sides.length[side]
    size = float(sides.curve_sizes[side])
    from_start = (t - float(sides.start[side]) + _ON_SIDE) % (2 * np.pi) - _ON_SIDE
    here = from_start <= length / size + _ON_SIDE
    count = len(np.unique(from_start[here].round(_DISTINCT_DECIMALS)))
    if count < _FEWEST_POINTS:
        raise InputError(
            f"side {sides.origins[side]} has values at {count} points: give at least {_FEWEST_POINTS} on each side"
        )
    degree = min(count - 1, int(_DEGREE_PER_ROOT * count**0.5), _HIGHEST_DEGREE)
    of_degree = partial(Chebyshev.fit, from_start[here] * size, values[here], domain=(0, length))
    return of_degree(degree), of_degree(2 * degree // 3)
