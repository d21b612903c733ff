"""The smallest even grids that make the errors in `bounds` small, and what they will cost.

Nothing here is part of a proof. The bounds hold for any plan, so soundness depends on none of these constants.
"""

import bisect
import math
from collections.abc import Callable
from typing import NamedTuple

from flint import arb

from ... import limits
from ...arithmetic.fourier import grid_size
from ...arithmetic.precision import bits_for
from ...domains.speed import Speed
from .algebraic import AlgebraicBoundary
from .bounds import MatrixBounds, Plan

PLANNING_BITS = 64  # a plan needs only the leading digits of a bound, and Arb is no quicker with fewer

_LEAST_GRID = 4  # the first even grid with a mode between the mean and the Nyquist mode
_HOPELESS_COUNT = 2**60  # far beyond any memory: the search stops here, and the limit on cost refuses the request
_SEARCH_STEPS = 200  # a count is found to within a hundredth; the steps of `grid_size` are far coarser
_NARROWING = 0.8  # a grid grows like 1/ρ, so this step misses the best strip's grid by less than a quarter
_TOLERANCE_PARTS = 64  # three bounds take one each. `entries` allows eight, which leaves five for rounding.
_GUARD_BITS = 16  # on top of the predicted loss. With too few, `entries` repeats the sum at a higher precision.


class Cost(NamedTuple):
    """A rough prediction. It chooses between routes, and refuses what is far too large."""

    memory: float  # in bytes
    seconds: float


def least_count(is_enough: Callable[[int], bool], start: int = _LEAST_GRID) -> int:
    """About the first count from `start` on that is enough, by doubling and then bisection; a huge one if none is."""
    high = start
    while not is_enough(high):
        if high > _HOPELESS_COUNT:
            return high
        high *= 2
    candidates = range(max(start, high // 2), high, max(1, high // _SEARCH_STEPS))
    index = bisect.bisect_left(candidates, True, key=is_enough)
    return candidates[index] if index < len(candidates) else high


def best_width(speed: Speed, reduction: Callable[[float], arb]) -> float:
    """The strip that needs the smallest grid. A wide one gives faster decay, but |v| is larger on its edge.

    `reduction(ρ)` is the factor by which e^{−ρk} must fall, so the grid is in proportion to its logarithm over ρ.
    """

    def size(width: float) -> float:
        return float(reduction(width).log()) / width

    width = speed.width
    smallest = size(width)
    while (narrower := size(_NARROWING * width)) < smallest:
        width *= _NARROWING
        smallest = narrower
    return width


def choose_plan(shape: AlgebraicBoundary, modes: int, digits: int) -> Plan:
    """The smallest grids for which each of (B3), (B4) and (B5) is well below 10^−digits."""
    target = arb(10) ** -digits / _TOLERANCE_PARTS
    strip_bound = shape.speed.strip_bound()
    width = best_width(shape.speed, lambda width: MatrixBounds(shape, modes, width, strip_bound).b ** 2 / target)
    bounds = MatrixBounds(shape, modes, width, strip_bound)

    terms = least_count(lambda terms: bool(bounds.tail(terms) < target), start=1)
    above_nyquist = 2 * terms // bounds.fold + 1
    grid = least_count(lambda grid: bool(bounds.aliasing(grid, terms) < target), start=above_nyquist)
    speed_grid = least_count(lambda grid: bool(bounds.arclength(grid, terms) < target))

    # The weights of the sum magnify rounding by K + G. N³ is a guess at what the powers e^{ins} add to that.
    lost_bits = math.ceil(math.log2(modes**3 * (terms + float(bounds.g))))
    return Plan(width, grid_size(speed_grid), grid_size(grid), terms, bits_for(digits) + _GUARD_BITS + lost_bits)


# The model of cost. Its factors are rough, and not derived: copies held, or complex products for each operation.
_COPIES_OF_COLUMNS = 1.3  # all of X, and the part that is being multiplied
_COPIES_OF_SPEED_GRID = 3.5
_COPIES_OF_GRID = 4
_COPIES_OF_SQUARE = 5  # of N²: the whole matrix has 4N² entries
_PRODUCTS_PER_TRANSFORM_STEP = 1.5  # for each of M log₂ M
_PRODUCTS_PER_MATRIX_TERM = 0.4  # below 1, since Arb multiplies matrices faster than entry by entry


def cost(shape: AlgebraicBoundary, modes: int, plan: Plan, bits: int) -> Cost:
    """Of `summation.evaluate`, with numbers of this many bits."""
    number_bytes, product_seconds = limits.number_cost(bits)
    fold = shape.speed.fold
    share = 0.5 if shape.speed.is_even else 1  # the coefficients are then real
    columns = 2 * modes * plan.terms / fold * share  # the numbers X_kn

    on_grids = _COPIES_OF_SPEED_GRID * plan.speed_grid + _COPIES_OF_GRID * plan.grid
    numbers = _COPIES_OF_COLUMNS * columns + on_grids + _COPIES_OF_SQUARE * modes**2
    transformed_points = (modes * share + 1) * plan.grid + plan.speed_grid
    in_transforms = _PRODUCTS_PER_TRANSFORM_STEP * transformed_points * math.log2(plan.grid)
    in_matrix_products = _PRODUCTS_PER_MATRIX_TERM * columns * modes * share / fold
    return Cost(number_bytes * numbers, product_seconds * (in_transforms + in_matrix_products))
