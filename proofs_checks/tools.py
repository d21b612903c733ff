"""Small computations that several checks and figures share."""

from functools import cache
from typing import Any

import numpy as np
import sympy

import calderon_exact as ce
from calderon_exact.arithmetic.backends import DOUBLES
from calderon_exact.arithmetic.precision import precision
from calderon_exact.forward.grids.boundary import Boundary

GRID = 512
MAPS = ce.strategies.polynomial_maps(difficulty="easy", max_degree=4)
FUNCTIONS = ce.strategies.mean_zero_functions(modes=3)


def hilbert(shape: Any, modes: int) -> Any:
    """H in doubles."""
    return np.asarray(ce.dtn(shape, modes, digits="double").hilbert())


def boundary(shape: Any, count: int = GRID) -> Boundary:
    """The boundary on a grid in t, in doubles."""
    with precision(80):
        return Boundary(DOUBLES, shape.contours, [count])


def in_arclength(grid: Boundary, values: Any, modes: int) -> Any:
    """The arc-length coefficients of values on a grid."""
    return np.exp(-1j * np.outer(np.arange(-modes, modes + 1), grid.s)) @ (values * grid.speed) / grid.count


def on_grid(grid: Boundary, series: Any) -> Any:
    """The values on a grid of an arc-length series."""
    return np.exp(1j * np.outer(grid.s, np.arange(len(series)) - len(series) // 2)) @ series


def as_curve(shape: Any, shift: float = 0) -> Any:
    """A polynomial map's boundary as a Curve, so that the integral equation serves it; started at t = shift."""
    return ce.Curve.from_coefficients(
        {k: complex(c) * np.exp(1j * k * shift) for k, c in enumerate(shape.coefficients)}
    )


def truncated(expression: Any, eps: Any, order: int) -> Any:
    """A polynomial without its terms beyond eps**order."""
    expanded = sympy.expand(expression)
    return sum(expanded.coeff(eps, k) * eps**k for k in range(order + 1))


@cache
def example(name: str, modes: int) -> Any:
    """The matrix of a gallery shape at perimeter 2π."""
    return ce.dtn(ce.domain(name).normalized(), modes, digits="double")


def descend(name: str, modes: int, start: Any = None, steps: int = 200) -> Any:
    """Where the descent stands after at most `steps` steps."""
    try:
        return ce.reconstruct(example(name, modes), "descent", start=start, max_iterations=steps)
    except ce.ConvergenceError as error:
        return error.last


@cache
def split_starts() -> tuple[list[float], list[float]]:
    """Two nearby starts between e₁ and the paper's e₁ + e₂ + 1.62e₃, by bisection: our descent takes the first to
    the true solution of Example 3 and the second to a wrong one."""
    low, high = 0.0, 1.0
    while high - low > 0.004:
        middle = (low + high) / 2
        is_true = descend("example3", 10, [1, middle, 1.62 * middle]).turning_number == 1
        low, high = (middle, high) if is_true else (low, middle)
    return [1, low, 1.62 * low], [1, high, 1.62 * high]
