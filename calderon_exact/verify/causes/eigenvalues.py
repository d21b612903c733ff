"""Why a list of eigenvalues fails: a convention, a solver's shift, a miscount, or the other side of the boundary."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arithmetic.accuracy import DOUBLE
from ...arithmetic.backends import doubles
from ...arithmetic.types import Array
from ...errors import CalderonError
from ..conventions import Convention, option_as_float
from ..measure.eigenvalues import Aligned, EigenvalueComparand
from ..report import EigenvalueReport
from .choice import ALLOWED_SHARE, DOUBLE_NOISE, SMALL, Baseline, simplest
from .conventions import Candidate, ConventionFinding, candidates, note_no_cause, other_side, sign_and_operator_changes
from .scales import fitted_scale

# All are tuned, with the trade-off of those in `choice.py`.
_MOST_CHANGES = 2  # the sign and the operator
_LEADING = 5  # the eigenvalues that must be nearly right for a cause to count; a mesh may spoil the later ones
_FEWEST_FOR_A_SCALE = 3  # σ_0 and two more, since some scale fits any one
_FEWEST_FOR_A_SHIFT = 4
_SMALL_AFTER_A_SHIFT = SMALL / 1.5  # stricter, as a shift may be named although it leaves much of the error
_NEGLIGIBLE_SHIFT = 1e-9  # relative to σ_1: a solver's noise in σ_0
_SAME_EIGENVALUE = 1e-10  # at perimeter 2π: true ones this close are one multiple eigenvalue


def explain_eigenvalues(report: EigenvalueReport, comparand: EigenvalueComparand, convention: Convention) -> None:
    """Give a failed report its simplest explanation, if there is one."""
    tol = float(report.tol)
    findings = [*_other_conventions(comparand, convention, tol), *_miscounts(comparand, convention)]
    as_given = findings[0]
    if min(finding.error for finding in findings) > tol:
        findings += _findings_on_the_other_side(comparand, convention, tol)

    choice = simplest(findings, Baseline(as_given.error, tol))
    shift = _solvers_shift(comparand, convention, as_given)
    if shift is not None and (choice is None or max(shift.error, DOUBLE_NOISE) < choice.error):
        choice = shift
    if choice is None:
        note_no_cause(report)
    else:
        choice.tell(report, convention)


def _aligned_in_doubles(comparand: EigenvalueComparand, convention: Convention) -> Aligned:
    yours, truth = comparand.aligned(convention)
    return Aligned(doubles(yours), doubles(truth))


def _finding(
    candidate: Candidate, yours: Array, truth: Array, *, is_fitted: bool = False, sentence: str | None = None
) -> ConventionFinding:
    """An error is relative to its own eigenvalue, and that of σ_0 to σ_1."""
    count = min(len(yours), len(truth))
    errors = np.abs(yours[:count] - truth[:count])
    relative_error = 1.0  # if there is only σ_0, which shows nothing
    if count > 1:
        sizes = np.maximum(truth[:count].real, truth[1].real)
        relative_error = float((errors / sizes)[:_LEADING].max())
    return ConventionFinding(
        causes=candidate.causes,
        convention=candidate.convention,
        error=float(errors.max()),
        relative_error=relative_error,
        may_fit_by_chance=is_fitted,
        sentence=sentence,
    )


def _other_conventions(
    comparand: EigenvalueComparand, convention: Convention, tol: float
) -> Iterator[ConventionFinding]:
    """Another sign or operator, each also with a fitted scale. The first finding is the list as given."""
    changes = [change for change in sign_and_operator_changes(convention) if change.cause != "hilbert"]
    size = complex(comparand.size).real
    for candidate in candidates(convention, changes, _MOST_CHANGES):
        yours, truth = _aligned_in_doubles(comparand, candidate.convention)
        yield _finding(candidate, yours, truth)
        if len(yours) < _FEWEST_FOR_A_SCALE or candidate.convention.operator != "dtn":
            continue
        scale = fitted_scale(candidate.convention, yours, truth, size, tol)
        if scale is not None:
            scaled = candidate.with_cause("scale", scale.convention)
            yield _finding(scaled, yours / scale.factor, truth, is_fitted=not scale.is_familiar)


def _findings_on_the_other_side(
    comparand: EigenvalueComparand, convention: Convention, tol: float
) -> list[ConventionFinding]:
    side = other_side(comparand.shape)
    if side is not None and comparand.places.is_plain:
        with contextlib.suppress(CalderonError):
            values = doubles(comparand.values)
            across = EigenvalueComparand(values, side.shape, comparand.last, DOUBLE, comparand.places)
            return [finding.on(side) for finding in _other_conventions(across, convention, tol)]
    return []


def _miscounts(comparand: EigenvalueComparand, convention: Convention) -> Iterator[ConventionFinding]:
    """One eigenvalue is missing or spurious, or the multiplicities are left out."""
    yours = _aligned_in_doubles(comparand, convention).yours
    truth = doubles(comparand.truth)
    miscount = Candidate(("index",), convention)
    last = len(yours) - 1
    for k in range(0 if comparand.is_grounded else 1, last + 1):
        yield _finding(miscount, yours, np.delete(truth, k), sentence=f"the eigenvalue of index {k} is missing")
        if k < last:  # without its last value, any list is only shorter
            yield _finding(miscount, np.delete(yours, k), truth, sentence=f"the value at index {k} is spurious")
    is_new = np.abs(np.diff(truth, prepend=-1)) > _SAME_EIGENVALUE  # −1 lies below all, so σ_0 is new
    yield _finding(miscount, yours, truth[is_new], sentence="multiple eigenvalues are listed only once")


def _solvers_shift(
    comparand: EigenvalueComparand, convention: Convention, as_given: ConventionFinding
) -> ConventionFinding | None:
    """A shift that is read from the list, and not fitted to the truth.

    Every discretisation has σ_0 = 0 exactly. So if the list is right once its least value is taken for that, and is not
    right as it stands, the shift is the cause, however large the mesh's own error.
    """
    if convention.operator != "dtn" or option_as_float(convention.shift) != 0 or comparand.is_grounded:
        return None
    shift = float(doubles(comparand.values).real.min())
    candidate = Candidate(("shift",), replace(convention, shift=shift))
    yours, truth = _aligned_in_doubles(comparand, candidate.convention)
    if len(yours) < _FEWEST_FOR_A_SHIFT:
        return None
    sigma_1 = abs(truth[1] / complex(comparand.size))  # at the domain's own size, as the shift is
    if abs(shift) <= _NEGLIGIBLE_SHIFT * sigma_1:
        return None
    sentence = f"a solver's shift of {shift:.6g} is left in: the first value should be 0"
    found = _finding(candidate, yours, truth, sentence=sentence)
    was_wrong = as_given.relative_error > SMALL or found.error < ALLOWED_SHARE * as_given.error
    return found if was_wrong and found.relative_error <= _SMALL_AFTER_A_SHIFT else None
