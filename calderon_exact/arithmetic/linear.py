"""Linear solves to any precision from a double-precision factorisation, by iterative refinement."""

import math
from collections.abc import Callable

from ..errors import ConvergenceError
from .backends import DOUBLES, Arithmetic, rescaled
from .convert import log10
from .types import Array

_LOST_DIGITS = 3  # of the working precision, by default: the rounding of a residual of a thousand terms
_LEAST_GAIN = 0.5  # digits in a step. A working factorisation gains several, so less means that it has stalled.
_ACCEPTED_SHORTFALL = 6  # digits, if it stalls: that is the rounding of `apply`, which the caller's guard bits cover


def refine(
    ar: Arithmetic,
    apply: Callable[[Array], Array],
    solve_roughly: Callable[[Array], Array],
    target: Array,
    digits: float | None = None,
) -> Array:
    """x with apply(x) = target, to `digits` significant digits or nearly the working precision."""
    if ar is DOUBLES:
        return solve_roughly(target)
    if digits is None:
        digits = ar.bits * math.log10(2) - _LOST_DIGITS
    size = log10(ar.largest(target))
    goal = size - digits
    solution, residual = None, target
    while True:
        rough, scale = rescaled(ar, residual)
        step = ar.array(solve_roughly(rough)) * scale
        solution = ar.mid(step if solution is None else solution + step)
        residual = ar.mid(target - apply(solution))
        previous = size
        size = log10(ar.largest(residual))
        has_stalled = not size < previous - _LEAST_GAIN
        if size <= goal or has_stalled and size < goal + _ACCEPTED_SHORTFALL:
            return solution
        if has_stalled:
            raise ConvergenceError("a linear system is too ill-conditioned to refine: use fewer modes")


def eigh(*matrices: Array, **options: object) -> tuple[Array, Array]:
    """scipy's, for a symmetric matrix or a pencil of two."""
    from scipy import linalg  # only for start-up time

    return linalg.eigh(*matrices, **options)
