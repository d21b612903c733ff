"""The positive factor by which a matrix or a list is off, and a familiar name for it if it has one."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arithmetic.types import Array
from ..conventions import Convention, Options, option_as_float
from ..measure.conversion import length_power

LARGEST_SCALE = 1e90  # entries reach 1e150, so dividing by a scale between this and its inverse cannot overflow

# When a familiar factor is named in place of the fitted one. All are tuned: looser values would name a factor that is
# only near by chance, and stricter ones would print 6.28319 for 2*pi.
_NEARLY_AS_GOOD = 1.5  # it may leave this many times the error that the fitted factor leaves
_ROUNDING = 1e-13  # or this error, at perimeter 2π
_SAME_AS_ONE = 1e-9  # a factor so near to 1 is no cause
_WHOLE = 1e-3  # a number this near to a whole one may be a count of nodes, which one number in 500 is by chance
_NODE_COUNTS = range(5, 10**6)

_FAMILIAR = {"2*pi": 2 * math.pi, "pi": math.pi, "2": 2, "sqrt(2*pi)": math.sqrt(2 * math.pi), "4*pi^2": 4 * math.pi**2}


class Scale(NamedTuple):
    """The user's numbers are `factor` times the true ones, and `convention` declares that."""

    convention: Convention
    factor: float
    is_familiar: bool


class _Named(NamedTuple):
    options: Options
    factor: float


def fitted_scale(
    convention: Convention, yours: Array, truth: Array, size: float, tol: float, rows: int | None = None
) -> Scale | None:
    """By least squares. `size` is the domain's perimeter/2π, and `rows` the size of the user's matrix."""
    weight = np.vdot(truth, truth).real
    fitted = float(np.vdot(truth, yours).real / weight) if weight else 0
    if not 1 / LARGEST_SCALE < fitted < LARGEST_SCALE:
        return None

    def error_left_by(factor: float) -> float:
        return np.abs(yours / factor - truth).max()

    allowed = max(tol, _NEARLY_AS_GOOD * error_left_by(fitted), _ROUNDING)
    for options, factor in _familiar_factors(convention, size, fitted, rows):
        if abs(factor - 1) > _SAME_AS_ONE and error_left_by(factor) <= allowed:
            return Scale(replace(convention, **options), factor, is_familiar=True)
    whole_scale = fitted * option_as_float(convention.scale)
    return Scale(replace(convention, scale=whole_scale), fitted, is_familiar=False)


def _familiar_factors(convention: Convention, size: float, fitted: float, rows: int | None) -> Iterator[_Named]:
    """Another perimeter, a usual constant, or the weight 2π/n of n nodes; but not over what the user has declared."""
    if convention.perimeter is None:
        power = length_power(convention)
        yield _Named({"perimeter": "2*pi"}, size**power)
        yield _Named({"perimeter": 1}, (2 * math.pi * size) ** power)
    if convention.scale != 1:
        return
    for text, factor in _FAMILIAR.items():
        yield _Named({"scale": text}, factor)
    for text, factor in _FAMILIAR.items():
        yield _Named({"scale": f"1/({text})"}, 1 / factor)
    if n := _node_count(2 * math.pi * fitted, rows):
        yield _Named({"scale": f"{n}/(2*pi)"}, n / (2 * math.pi))
    if n := _node_count(2 * math.pi / fitted, rows):
        yield _Named({"scale": f"2*pi/{n}"}, 2 * math.pi / n)


def _node_count(number: float, rows: int | None) -> int | None:
    """The nearest whole number, if it is the size of the matrix or is very near."""
    n = round(number)
    is_whole = n in _NODE_COUNTS and abs(number - n) < _WHOLE
    return n if n == rows or is_whole else None
