"""Raising the degree until the hypercircle bound meets a goal. Its constants affect only the time, but for one."""

import math

import numpy as np

from ... import limits
from ...arithmetic.backends import DOUBLES, Arithmetic, doubles
from ...arithmetic.positions import UNIT_ROUNDOFF
from ...arithmetic.types import Array, Series
from .conductivity import Conductivity
from .solver import Solved, Solver, tail_norms

_LEAST_DEGREE = 12
# The least degree, as a share of the conductivity's. The grid then integrates σ² exactly. With less, σ could be
# constant at all the nodes without being so, and the hypercircle would see nothing.
_SHARE_OF_CONDUCTIVITY = 0.5
_LEAST_GROWTH = 1.2
_MOST_GROWTH = 2  # in one step, since the rate of convergence is only a guess
_OVERSHOOT = 5  # the next degree aims this far below the goal, so that one more is rarely needed
_FLOOR_ULPS = 2  # for each degree: the bound in doubles stays near this times the norm of the solution


def norms(solved: Solved) -> Array:
    """The energy norm of each row, in doubles."""
    products = (doubles(solved.gradient).conj() * doubles(solved.projected_flux)).real.sum(axis=1)
    return np.sqrt(np.abs(products) / 2)


def _size(solved: Solved, conductivity: Conductivity) -> float:
    """What the rounding is relative to."""
    gradients = np.linalg.norm(doubles(solved.gradient), axis=1).max() * math.sqrt(conductivity.largest)
    fluxes = np.linalg.norm(doubles(solved.projected_flux), axis=1).max() / math.sqrt(conductivity.least)
    return float(max(gradients, fluxes))


def _floor_of_doubles(solved: Solved, conductivity: Conductivity) -> float:
    return _FLOOR_ULPS * UNIT_ROUNDOFF * solved.basis.degree * _size(solved, conductivity)


def _first_degree(conductivity: Conductivity, data: Series, goal: float) -> int:
    """One that holds the data. For data that is not resolved, that is the limit."""
    rounding = limits.SOLUTION_DEGREE * UNIT_ROUNDOFF * tail_norms(data, 0).max()
    visible = max(goal / math.sqrt(conductivity.largest), rounding)
    degree = min(max(math.ceil(_SHARE_OF_CONDUCTIVITY * conductivity.degree), _LEAST_DEGREE), limits.SOLUTION_DEGREE)
    while degree < limits.SOLUTION_DEGREE and tail_norms(data, degree).max() > visible / 2:
        degree += 1
    return degree


def solve(ar: Arithmetic, conductivity: Conductivity, data: Series, goal: float, least_degree: int = 0) -> Solved:
    """Rows whose bounds are below `goal`, unless the rounding or the limit of the degree comes first.

    If doubles stop at that limit, balls are not tried, and the result is in doubles.
    """
    rough_data = doubles(data)
    degree = max(_first_degree(conductivity, rough_data, goal), least_degree)
    solved = Solver(DOUBLES, conductivity, degree).solve(rough_data, goal)
    while solved.bounds.max() > (reachable := max(goal, _floor_of_doubles(solved, conductivity))):
        if solved.basis.degree == limits.SOLUTION_DEGREE:
            return solved
        degree = _next_degree(solved, conductivity, reachable)
        solved = Solver(DOUBLES, conductivity, degree).solve(rough_data, goal, solved.gradient)
    if ar is DOUBLES:
        return solved

    degree = solved.basis.degree if solved.bounds.max() <= goal else _next_degree(solved, conductivity, goal)
    while True:
        solved = Solver(ar, conductivity, degree).solve(data, goal, solved.gradient)
        if solved.bounds.max() <= goal or degree == limits.SOLUTION_DEGREE:
            return solved
        degree = _next_degree(solved, conductivity, goal)


def _next_degree(solved: Solved, conductivity: Conductivity, goal: float) -> int:
    """If the digits grow in proportion to the degree."""
    size = _size(solved, conductivity)
    reached = max(math.log(size / solved.bounds.max()), 1)
    wanted = math.log(size * _OVERSHOOT / goal)
    growth = min(max(wanted / reached, _LEAST_GROWTH), _MOST_GROWTH)
    return min(math.ceil(growth * solved.basis.degree), limits.SOLUTION_DEGREE)
