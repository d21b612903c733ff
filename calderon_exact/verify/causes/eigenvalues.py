"""Why a list of eigenvalues fails: a convention, a solver's shift, a miscount, or the other side of the boundary."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arithmetic.backends import DOUBLES, doubles
from ...arithmetic.types import Array
from ...errors import CalderonError
from ..conventions import Convention, number
from ..measure.eigenvalues import EigenvalueComparand
from ..report import Report
from .findings import SMALL, Finding, basic_changes, combined, fitted_scale, note_no_cause, other_side, simplest


def _finding(
    causes: tuple[str, ...], convention: Convention, mine: Array, truth: Array, is_fitted: bool = False
) -> Finding:
    """The first few must be right for a cause to count. A mesh may spoil the later ones."""
    count = min(len(mine), len(truth))
    errors = np.abs(mine[:count] - truth[:count])
    relative = errors[:5] / np.maximum(truth[: min(count, 5)].real, truth[1].real) if count > 1 else np.ones(1)
    return Finding(causes, convention, float(errors.max()), float(relative.max()), is_fitted)


def _conventions(comparand: EigenvalueComparand, convention: Convention, tol: float) -> Iterator[Finding]:
    changes = [change for change in basic_changes(convention, None) if change[0] != "hilbert"]
    for causes, candidate in combined(convention, changes, 2):
        mine, truth = map(doubles, comparand.aligned(candidate))
        yield _finding(causes, candidate, mine, truth)
        if (
            len(mine) > 2
            and candidate.operator == "dtn"
            and (scaled := fitted_scale(candidate, mine, truth, complex(comparand.size).real, tol))
        ):
            yield _finding((*causes, "scale"), scaled[0], mine / scaled[1], truth, not scaled[2])


def _miscounts(comparand: EigenvalueComparand, convention: Convention) -> Iterator[Finding]:
    mine, truth = doubles(comparand.aligned(convention)[0]), doubles(comparand.truth)
    cases = {}
    for k in range(1, len(mine)):
        cases[f"the eigenvalue of index {k} is missing"] = mine, np.delete(truth, k)
        if k < len(mine) - 1:
            cases[f"the value at index {k} is spurious"] = np.delete(mine, k), truth
    cases["multiple eigenvalues are listed only once"] = mine, truth[np.abs(np.diff(truth, prepend=-1)) > 1e-10]
    for sentence, lists in cases.items():
        yield replace(_finding(("index",), convention, *lists), sentences={"index": sentence})


def _solvers_shift(comparand: EigenvalueComparand, convention: Convention, as_given: Finding) -> Finding | None:
    """Every discretisation has σ_0 = 0 exactly. So if the list is right once its first value is taken for that, and is
    not right as it stands, the shift is the cause, however large the mesh's own error."""
    shift = float(doubles(comparand.values).real.min())
    candidate = replace(convention, shift=shift)
    mine, truth = map(doubles, comparand.aligned(candidate))
    found = _finding(("shift",), candidate, mine, truth)
    is_left_in = as_given.relative > SMALL or found.error < 0.05 * as_given.error
    if (
        convention.operator != "dtn"
        or number(DOUBLES, convention.shift)
        or len(mine) < 4
        or found.relative > SMALL / 1.5
        or not is_left_in
    ):
        return None
    sentence = f"a solver's shift of {shift:.6g} is left in: the first value should be 0"
    return (
        replace(found, sentences={"shift": sentence})
        if abs(shift) > 1e-9 * abs(truth[1] / complex(comparand.size))
        else None
    )


def explain(report: Report, comparand: EigenvalueComparand, convention: Convention) -> None:
    """Give a failed report its simplest explanation, if there is one."""
    tol = float(report.tol)
    findings = [*_conventions(comparand, convention, tol), *_miscounts(comparand, convention)]
    if min(finding.error for finding in findings) > tol and (other := other_side(comparand.shape)):
        with contextlib.suppress(CalderonError):
            outside = EigenvalueComparand(DOUBLES, doubles(comparand.values), other[1], comparand.last, "double")
            findings += [replace(f, causes=(other[0], *f.causes)) for f in _conventions(outside, convention, tol)]
    found = filter(None, (simplest(findings, tol), _solvers_shift(comparand, convention, findings[0])))
    if finding := min(found, key=lambda finding: max(finding.error, 1e-12), default=None):
        finding.tell(report, convention)
    else:
        note_no_cause(report)
