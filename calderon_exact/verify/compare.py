"""Judging a matrix against a domain."""

from typing import Any

import numpy as np

from ..arithmetic import fourier
from ..arithmetic.backends import Arithmetic, rescaled
from ..arithmetic.convert import to_mpmath
from .comparands import Pair, Problem
from .conventions import Convention, block
from .diagnosis import diagnose
from .report import Report, verdict_of

NAMES = {"dtn": "DtN map", "hilbert": "Hilbert transform", "ntd": "Neumann-to-Dirichlet map"}


def _error(ar: Arithmetic, pair: Pair, modes: int) -> Any:
    return ar.largest(block(pair.mine - pair.truth, min(modes, fourier.degree(pair.mine))))


def judge(
    problem: Problem, convention: Convention, modes: int, tol: Any, *, form_was_guessed: bool = False, slack: Any = 0
) -> Report:
    """The verdict on the modes up to `modes`, with a diagnosis of a failure. `slack` adds to the reference's error."""
    ar, pair = problem.ar, problem.pair(convention)
    top = fourier.degree(pair.mine)
    modes = min(modes, top)
    difference = ar.mid(pair.mine - pair.truth)
    n = np.abs(fourier.wavenumbers(top))
    mode_errors = [
        ar.largest(np.concatenate([side[n == k][:, n <= k] for side in (difference, difference.T)]))
        for k in range(top + 1)
    ]
    error = max(mode_errors[: modes + 1])
    uncertainty = pair.error + slack + to_mpmath(2) ** (2 - ar.bits) * ar.largest(block(pair.truth, modes))
    sizes = np.abs(rescaled(ar, block(difference, modes))[0])[::-1, ::-1]  # of equals, name one with m > 0
    where = tuple(modes - int(index) for index in np.unravel_index(sizes.round(9).argmax(), sizes.shape))
    mine, truth = (to_mpmath(matrix[where[0] + top, where[1] + top]) for matrix in (pair.mine, pair.truth))
    report = Report(
        verdict_of(error, uncertainty, tol),
        error,
        tol,
        f"the {NAMES[convention.operator]} of {problem.reference.shape!r}, modes up to {modes}",
        reference_error=uncertainty,
        modes=modes,
        mode_errors=mode_errors,
        worst=(where, mine, truth),
    )
    if report.verdict == "undecided":
        report.notes.append(
            "the reference's own error reaches the tolerance: raise it, or give the domain more exactly"
        )
    if report.verdict == "fail":
        finding = diagnose(problem, convention, modes, float(tol), form_was_guessed)
        if finding is not None:
            report.explanations = finding.explanations(convention)
            report.options = convention.changes(finding.convention)
            report.corrected_error = _error(ar, problem.pair(finding.convention), modes)
        elif mode_errors[modes] > 3 * mode_errors[1]:
            report.notes.append(
                "no convention explains it; the error grows with the mode, as a discretisation error does"
            )
        else:
            report.notes.append(
                "no convention explains it: check the domain, and refine to see whether the error falls"
            )
    return report
