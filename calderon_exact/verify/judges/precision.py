"""The precision at which a result is judged: doubles where they can settle the verdict, and balls otherwise."""

import math
from collections.abc import Callable

from ...arithmetic.accuracy import DOUBLE, Accuracy
from ...arithmetic.convert import log10
from ...arithmetic.types import Error
from ...errors import ConvergenceError
from ..report import Report

# All are tuned. They trade time against "undecided", and cannot make a wrong verdict, which counts the error reached.
_LEAST_DOUBLE_TOLERANCE = 1e-10  # below it, a reference in doubles is seldom close enough
_NEGLIGIBLE = 30  # if the reference's error is this far below the tolerance, the user's error lies at the very limit
_SPARE_DIGITS = 3  # of the reference, past the tolerance
_FEWEST_DIGITS = 12  # fewer would not improve on doubles

# 18 digits: the reference solves for Fourier modes at this precision, and inverting Λ gives up 12. It is a margin.
# On three domains at tol=1e-13, 30 bits gave the same verdicts, with a reference error up to 17 times as large.
_GUARD_BITS = 60


def as_precisely_as_needed(
    judge: Callable[[Accuracy], Report], tol: Error, only_doubles: bool = False, skip_doubles: bool = False
) -> Report:
    """`judge` is called at the working precision of the accuracy that it is given."""
    accuracies = _accuracies(tol, only_doubles, skip_doubles)
    for accuracy in accuracies:
        try:
            with accuracy.working():
                report = judge(accuracy)
        except ConvergenceError:
            if accuracy is accuracies[-1]:
                raise
            continue  # more digits may serve, as they do for a very small hole
        if report.verdict != "undecided" or report.reference_error < tol / _NEGLIGIBLE:
            return report
    report.notes.append("the reference's own error reaches the tolerance: raise it, or give the domain more exactly")
    return report


def _accuracies(tol: Error, only_doubles: bool, skip_doubles: bool) -> list[Accuracy]:
    """Those to try, in turn."""
    if only_doubles:
        return [DOUBLE]
    digits = max(math.ceil(_SPARE_DIGITS - log10(tol)), _FEWEST_DIGITS)
    in_balls = Accuracy(digits, _GUARD_BITS)
    if skip_doubles or tol < _LEAST_DOUBLE_TOLERANCE:
        return [in_balls]
    return [DOUBLE, in_balls]
