"""Linear solves to any precision from a double-precision factorisation."""

from collections.abc import Callable

from ..errors import ConvergenceError
from .backends import DOUBLES, Arithmetic, rescaled
from .convert import log10
from .types import Array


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
    digits = 0.301 * ar.bits - 3 if digits is None else digits
    solution, residual = None, target
    size = first = log10(ar.largest(target))
    while True:
        rough, scale = rescaled(ar, residual)
        step = ar.array(solve_roughly(rough)) * scale
        solution = ar.mid(step if solution is None else solution + step)
        residual = ar.mid(target - apply(solution))
        previous, size = size, log10(ar.largest(residual))
        if size <= first - digits or (size > previous - 0.5 and size < first - digits + 6):
            return solution
        if not size < previous - 0.5:
            raise ConvergenceError("a linear system is too ill-conditioned to refine: use fewer modes")
