"""The matrix with its error: proved in ball arithmetic, or estimated in double precision.

There are two routes to the same sum: even grids, described by a `Plan`, and the `Graded` contour. The error that
`enclose` proves holds on both, whatever the constants here are. Only the estimate in doubles depends on its constants.
"""

from dataclasses import replace
from typing import TypeAlias

import numpy as np
from flint import arb
from mpmath import mpf

from ... import limits
from ...arithmetic.accuracy import DOUBLE, Accuracy
from ...arithmetic.backends import BALLS, DOUBLES
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.convert import upper
from ...arithmetic.fourier import grid_size
from ...arithmetic.precision import precision
from ...errors import ConvergenceError
from ..matrix import DtNMatrix, assemble
from . import summation
from .algebraic import AlgebraicBoundary
from .bounds import MatrixBounds, Plan
from .graded.matrix import Graded
from .planning import PLANNING_BITS, Cost, choose_plan, cost

Route: TypeAlias = Plan | Graded

# To price the graded contour, its path must be built. That is done only where it has a chance to win.
_NARROW_STRIP = 0.02  # the half-width ρ, as of an ellipse of 50:1. In a wider strip even grids are small.
_SLOW_SECONDS = 0.2  # where even grids are quicker than this, there is too little to gain
_DISK_GRID = 8  # a disk needs no sum, so its plan gets the smallest grid, and is not refused for its cost

TOLERANCE_PARTS = 8  # the error takes one, which leaves room to round the values to the digits asked for
_EXTRA_BITS = (0, 64, 512)  # tried in turn: a route's precision is a guess, and the radii tell whether it was good
_GRADED_PARTS = 16  # the contour aims at half of what is accepted, and leaves the other half for rounding
_EXTRA_BITS_PER_HALVING = 4  # of that aim in a new attempt, as it too may have been at fault

# The estimate in doubles. tests/forward/test_certified.py compares it with certified values.
_DOUBLE_DIGITS = 15  # for even grids: their error then lies below the rounding
_GRADED_DOUBLE_DIGITS = 16  # the contour works in balls, so it can give a double's last digit
_SAFETY = 8  # the change between two grids is one sample of their rounding, and may be small by chance
_LEAST_ROUNDING = 2.0**-47  # 32 ulps of the largest entry, for rounding that both grids share
_FINAL_ROUNDING = 2.0**-52  # one ulp, where balls are rounded to doubles
_MEAN_SPEED_ROUNDING = 2.0**-48  # 16 ulps, for a square root and a transform
_GRADED_PERIMETER_ROUNDING = 2.0**-60  # from balls, the perimeter is better than a double


def _choose_route(shape: AlgebraicBoundary, modes: int, accuracy: Accuracy) -> Route:
    """The quicker route of those that fit in memory. Too large a request is refused before any work."""
    digits = int(accuracy.aim(in_doubles=_DOUBLE_DIGITS))
    with precision(PLANNING_BITS):
        plan = choose_plan(shape, modes, digits)
    if shape.speed.is_constant:
        plan = replace(plan, speed_grid=_DISK_GRID, grid=_DISK_GRID, terms=1)

    route: Route = plan
    predicted = cost(shape, modes, plan, DOUBLES.bits if accuracy.is_double else plan.bits)
    if shape.speed.width < _NARROW_STRIP and predicted.seconds > _SLOW_SECONDS:
        graded = Graded(shape, modes, digits)
        if graded.cost is not None and _is_cheaper(graded.cost, predicted):
            route, predicted = graded, graded.cost

    cause = "the ratio of the axes" if shape.q != 0 else "the coefficients that bring the map near a cusp"
    limits.check_cost(predicted.memory, predicted.seconds, f"lower the modes, the digits or {cause}")
    return route


def _is_cheaper(first: Cost, second: Cost) -> bool:
    """Time decides, unless only one of them fits in memory."""
    first_fits = first.memory <= limits.MEMORY_BYTES
    second_fits = second.memory <= limits.MEMORY_BYTES
    if first_fits != second_fits:
        return first_fits
    return first.seconds < second.seconds


def enclose(shape: AlgebraicBoundary, modes: int, digits: int, route: Route, extra_bits: int = 0) -> DtNMatrix:
    """The matrix by one route. Whatever the route, the true entries lie within its error, which may miss `digits`."""
    bits = route.bits + extra_bits
    with precision(bits):
        if isinstance(route, Graded):
            target = arb(10) ** -digits / _GRADED_PARTS / 2 ** (extra_bits // _EXTRA_BITS_PER_HALVING)
            rows, mean_speed, discretisation = route.evaluate(target)  # (G1) to (G4)
        else:
            rows, mean_speed = summation.evaluate(BALLS, shape, modes, replace(route, bits=bits))
            discretisation = _even_grid_error(shape, modes, route)

        size = shape.own_size(mean_speed.real)
        rows = rows / size
        if not all(entry.is_finite() for entry in rows.flat):
            raise ConvergenceError("the grid is too coarse to bound the perimeter away from 0: use a finer one")
        error = max(entry.rad() for entry in rows.flat) + discretisation / size
        values = assemble(BALLS, BALLS.mid(rows))
        return DtNMatrix(values, "dtn", "certified", digits, upper(error), 2 * arb.pi() * size, shape.domain)


def _even_grid_error(shape: AlgebraicBoundary, modes: int, plan: Plan) -> arb:
    """(B3) + (B4) + (B5). A disk's matrix is exact."""
    if shape.speed.is_constant:
        return arb(0)
    return MatrixBounds(shape, modes, plan.width).total(plan)


def certified_matrix(shape: AlgebraicBoundary, modes: int, digits: int) -> DtNMatrix:
    """The matrix with a proved error of at most 10^−digits / 8 at perimeter 2π."""
    route = _choose_route(shape, modes, Accuracy(digits))
    for extra_bits in _EXTRA_BITS:
        result = enclose(shape, modes, digits, route, extra_bits)
        with precision(PLANNING_BITS):
            at_unit_size = arb(result.error) * arb(result.perimeter) / (2 * arb.pi())
            if at_unit_size < arb(10) ** -digits / TOLERANCE_PARTS:
                return result
    raise ConvergenceError(f"rounding errors kept the matrix from {digits} digits: choose a domain further from a cusp")


def double_matrix(shape: AlgebraicBoundary, modes: int) -> DtNMatrix:
    """The matrix in double precision, with an estimated error."""
    route = _choose_route(shape, modes, DOUBLE)
    with DOUBLE.working():
        if isinstance(route, Graded):
            return _rounded_to_doubles(enclose(shape, modes, _GRADED_DOUBLE_DIGITS, route))
        return _on_two_grids(shape, modes, route)


def _rounded_to_doubles(certified: DtNMatrix) -> DtNMatrix:
    values = np.asarray(certified, dtype=complex)
    budget = ErrorBudget(discretisation=certified.error, rounding=_FINAL_ROUNDING * float(np.abs(values).max()))
    perimeter = arb(certified.perimeter) * arb(1, _GRADED_PERIMETER_ROUNDING)
    return DtNMatrix(values, "dtn", "estimated", "double", mpf(budget.total), perimeter, certified.domain)


def _on_two_grids(shape: AlgebraicBoundary, modes: int, plan: Plan) -> DtNMatrix:
    """By the bounds, the plan leaves only rounding. The change to the next finer grids measures that."""
    finer_plan = replace(plan, grid=grid_size(plan.grid + 1), speed_grid=grid_size(plan.speed_grid + 1))
    coarse = summation.evaluate(DOUBLES, shape, modes, plan)
    fine = summation.evaluate(DOUBLES, shape, modes, finer_plan)
    budget = ErrorBudget(
        discretisation=_SAFETY * float(np.abs(fine.rows - coarse.rows).max()),
        rounding=_LEAST_ROUNDING * float(np.abs(fine.rows).max()),
    )

    size = shape.own_size(arb(fine.mean_speed.real))
    is_size_exact = shape.frame.perimeter_to_normalise is not None
    perimeter = 2 * arb.pi() * size * arb(1, 0 if is_size_exact else _MEAN_SPEED_ROUNDING)
    values = assemble(DOUBLES, fine.rows / float(size))
    return DtNMatrix(values, "dtn", "estimated", "double", upper(arb(budget.total) / size), perimeter, shape.domain)
