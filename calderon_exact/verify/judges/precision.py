"""The precision at which a result is judged: doubles where they can settle the verdict, and balls otherwise."""

import math
from collections.abc import Callable
from dataclasses import replace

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
_FEWEST_ROUGH_DIGITS, _MOST_ROUGH_DIGITS = 6, 9  # fewer save little, and more cost nearly as much as all
_PLAINLY_MEASURED = 1000  # a rough reference must leave the user's error three digits

# 18 digits: the reference solves for Fourier modes at this precision, and inverting Λ gives up 12. It is a margin.
# On three domains at tol=1e-13, 30 bits gave the same verdicts, with a reference error up to 17 times as large.
_GUARD_BITS = 60


def as_precisely_as_needed(
    judge: Callable[[Accuracy], Report],
    tol: Error,
    only_doubles: bool = False,
    skip_doubles: bool = False,
    roughly_first: bool = False,
) -> Report:
    """`judge` is called at the working precision of the accuracy that it is given.

    `roughly_first` is for a method that is quicker with fewer digits than doubles have.
    """
    enough = max(math.ceil(_SPARE_DIGITS - log10(tol)), _FEWEST_ROUGH_DIGITS)
    if roughly_first and enough <= _MOST_ROUGH_DIGITS:
        with DOUBLE.working():
            report = judge(replace(DOUBLE, enough=enough))
        if report.verdict != "undecided" and report.reference_error < report.error / _PLAINLY_MEASURED:
            return report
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
