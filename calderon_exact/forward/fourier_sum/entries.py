"""The sum with its error: proved in ball arithmetic, or estimated in double precision."""

from dataclasses import replace

import numpy as np
from flint import acb, arb

from ... import limits
from ...arithmetic.backends import BALLS, DOUBLES
from ...arithmetic.convert import upper
from ...arithmetic.fourier import grid_size
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...errors import ConvergenceError
from ..matrix import DtNMatrix, assemble
from . import summation
from .algebraic import AlgebraicBoundary
from .bounds import MatrixBounds, Plan, choose_plan, cost
from .graded.matrix import Graded


def _route(shape: AlgebraicBoundary, modes: int, digits: int, double: bool) -> Plan | Graded:
    """Even grids or the graded contour, whichever is quicker. Too large a request is refused before any work."""
    with precision(64):
        plan = choose_plan(shape, modes, digits)
    if shape.speed.is_constant:
        plan = replace(plan, speed_grid=8, grid=8, terms=1)
    routes: list[tuple[tuple[float, float], Plan | Graded]] = [
        (cost(shape, modes, plan, DOUBLES.bits if double else plan.bits), plan)
    ]
    if shape.speed.width < 0.02 and routes[0][0][1] > 0.2 and (graded := Graded(shape, modes, digits)).cost:
        routes.append((graded.cost, graded))
    (memory, seconds), route = min(routes, key=lambda route: (route[0][0] > limits.MEMORY_BYTES, route[0][1]))
    advice = "the ratio of the axes" if shape.q != 0 else "the coefficients that bring the map near a cusp"
    limits.check_cost(memory, seconds, f"lower the modes, the digits or {advice}")
    return route


def own_size(shape: AlgebraicBoundary, mean: acb | arb) -> arb:
    """Perimeter / 2π, from the mean speed in the unit |P(0)|."""
    return shape.frame.own_size(mean.real * shape.speed.unit())


def enclose(shape: AlgebraicBoundary, modes: int, digits: int, route: Plan | Graded, extra: int = 0) -> DtNMatrix:
    """The matrix by one route, with `extra` bits to spare.

    Whatever the route, the true entries lie within its error.
    """
    with precision(route.bits + extra):
        if isinstance(route, Graded):
            rows, mean, unseen = route.evaluate(arb(10) ** -digits / 16 / 2 ** (extra // 4))
        else:
            rows, mean = summation.evaluate(BALLS, shape, modes, replace(route, bits=route.bits + extra))
            unseen = arb(0) if shape.speed.is_constant else MatrixBounds(shape, modes, route.width).total(route)
        size = own_size(shape, mean)
        rows = rows / size
        if not all(x.is_finite() for x in rows.flat):
            raise ConvergenceError("the grid is too coarse to bound the perimeter away from 0: use a finer one")
        error = max(x.rad() for x in rows.flat) + unseen / size
        values = assemble(BALLS, BALLS.mid(rows))
        return DtNMatrix(values, "dtn", "certified", digits, upper(error), 2 * arb.pi() * size, shape.domain)


def certified_matrix(shape: AlgebraicBoundary, modes: int, digits: int) -> DtNMatrix:
    """The matrix with a proved error of at most 10^−digits / 8 at perimeter 2π."""
    route = _route(shape, modes, digits, double=False)
    for extra in (0, 64, 512):  # the guard bits are a guess, and the radii tell whether it was good
        result = enclose(shape, modes, digits, route, extra)
        with precision(64):
            if arb(result.error) * arb(result.perimeter) / (2 * arb.pi()) < arb(10) ** -digits / 8:
                return result
    raise ConvergenceError(f"rounding errors kept the matrix from {digits} digits: choose a domain further from a cusp")


def double_matrix(shape: AlgebraicBoundary, modes: int) -> DtNMatrix:
    """The matrix in double precision. The grids leave only rounding, which a second grid measures."""
    plan = _route(shape, modes, 15, double=True)
    if isinstance(plan, Graded):
        exact = enclose(shape, modes, 16, plan)
        values = np.asarray(exact, dtype=complex)
        with precision(80):
            bound = upper(arb(exact.error) + 2.0**-52 * float(np.abs(values).max()))
            return DtNMatrix(
                values, "dtn", "estimated", "double", bound, arb(exact.perimeter) * arb(1, 2.0**-60), shape.domain
            )
    finer = replace(plan, grid=grid_size(plan.grid + 1), speed_grid=grid_size(plan.speed_grid + 1))
    with precision(80):
        (other, _), (rows, mean) = (summation.evaluate(DOUBLES, shape, modes, each) for each in (plan, finer))
        size = own_size(shape, acb(mean))
        error = 8 * np.abs(rows - other).max() + rounding_floor(rows)
        values = assemble(DOUBLES, rows / float(size))
        perimeter = 2 * arb.pi() * size * arb(1, 0 if shape.frame.perimeter_to_normalise else 2.0**-48)
        return DtNMatrix(values, "dtn", "estimated", "double", upper(float(error) / size), perimeter, shape.domain)


def rounding_floor(values: Array) -> float:
    """The error that double precision may leave even where two grids agree."""
    return 2.0**-47 * float(np.abs(values).max())
