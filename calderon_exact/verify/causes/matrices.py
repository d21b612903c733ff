"""Why a matrix fails against a domain: a search through other people's conventions."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, doubles
from ...arithmetic.types import Array
from ...errors import CalderonError
from ..conventions import Convention, Form, option_as_float
from ..measure.comparison import Comparand
from ..measure.fourier_matrix import FourierComparand
from ..report import MatrixReport
from .choice import Baseline, simplest
from .conventions import (
    Candidate,
    Change,
    ConventionFinding,
    candidates,
    note_no_cause,
    order_changes,
    other_side,
    sign_and_operator_changes,
)
from .scales import fitted_scale

# How far the search goes. All are tuned: a wider one takes longer, and more often fits by chance.
_MOST_CAUSES = 3  # of which the third is the form, a shift or a scale
_MOST_CHANGES_ON_THE_OTHER_SIDE = 1
_LARGEST_INVERTED = 400  # rows; an inverse needs the true matrix with all the user's modes

# Relative to the largest of their kind, smaller numbers are 0 but for rounding.
_ZERO_COEFFICIENT = 1e-12
_ZERO_DIAGONAL = 1e-9
_TINY = 1e-300  # in place of a divisor that is 0


class _Trial(NamedTuple):
    """A candidate, and in doubles the user's matrix under it."""

    candidate: Candidate
    yours: Array
    is_fitted: bool = False  # a number in the candidate was fitted, and is no familiar one


def explain_matrix(
    report: MatrixReport, comparand: Comparand, convention: Convention, form_was_guessed: bool = False
) -> None:
    """Give a failed report its simplest explanation, if there is one."""
    tol = float(report.tol)
    findings = list(_findings(comparand.rough(), convention, report.modes, tol, _MOST_CAUSES))
    as_given = findings[0]
    if min(finding.error for finding in findings) > tol:
        findings += _findings_on_the_other_side(comparand, convention, report.modes, tol)
    if form_was_guessed:  # another form is then no fault of the user's
        findings = [_without_the_form(finding) for finding in findings]

    choice = simplest(findings, Baseline(as_given.error, tol))
    if choice is None:
        note_no_cause(report)
        return
    choice.tell(report, convention)
    is_on_this_side = {"exterior", "interior"}.isdisjoint(choice.causes)
    if is_on_this_side:  # the search was rough, so measure again
        report.corrected_error = comparand.pair(choice.convention).error(report.modes)


def _without_the_form(finding: ConventionFinding) -> ConventionFinding:
    return replace(finding, causes=tuple(cause for cause in finding.causes if cause != "mass"))


def _findings_on_the_other_side(
    comparand: Comparand, convention: Convention, modes: int, tol: float
) -> list[ConventionFinding]:
    side = other_side(comparand.reference.shape)
    if side is not None:
        with contextlib.suppress(CalderonError):
            findings = _findings(comparand.rough(side.shape), convention, modes, tol, _MOST_CHANGES_ON_THE_OTHER_SIDE)
            return [finding.on(side) for finding in findings]
    return []


def _findings(
    comparand: Comparand, convention: Convention, modes: int, tol: float, most_changes: int
) -> Iterator[ConventionFinding]:
    """Each candidate as it is, and with a fitted shift, a fitted scale or both. The first is the matrix as given."""
    size = complex(comparand.reference.size(DOUBLES)).real
    is_fourier = isinstance(comparand, FourierComparand)
    changes = _fourier_changes(convention, comparand.size) if is_fourier else _nodal_changes(convention)
    for candidate in candidates(convention, changes, most_changes):
        if not _is_worth_trying(candidate, is_fourier, comparand.size):
            continue
        try:
            pair = comparand.pair(candidate.convention).truncated(modes)
        except CalderonError:  # the domain has no such operator, or the matrix cannot be read so
            continue
        truth = doubles(pair.truth)
        plain = _Trial(candidate, doubles(pair.yours))
        shifted = _with_fitted_shift(plain, truth, pair.modes) if is_fourier else None
        for trial in filter(None, (plain, shifted)):
            yield _finding(trial, truth)
            if scaled := _with_fitted_scale(trial, truth, size, tol, comparand.size):
                yield _finding(scaled, truth)


def _fourier_changes(convention: Convention, rows: int) -> list[Change]:
    other_parameter = "own" if convention.parameter == "arclength" else "arclength"
    return [
        *sign_and_operator_changes(convention),
        *order_changes(convention, rows),
        Change("conjugated", {"conjugate": not convention.conjugate}),
        Change("parameter", {"parameter": other_parameter}),
        Change("inverted", {"inverted": not convention.inverted}),
        Change("conjugated", {"transpose": not convention.transpose}),
        *_form_changes(convention, ("values", "weak")),
    ]


def _nodal_changes(convention: Convention) -> list[Change]:
    return [
        *sign_and_operator_changes(convention),
        Change("conjugated", {"transpose": not convention.transpose}),
        *_form_changes(convention, ("values", "weak", "currents")),
    ]


def _form_changes(convention: Convention, forms: tuple[Form, ...]) -> list[Change]:
    current = convention.form or "values"
    return [Change("mass", {"form": form}) for form in forms if form != current]


def _is_worth_trying(candidate: Candidate, is_fourier: bool, rows: int) -> bool:
    causes, convention = candidate
    if len(causes) == _MOST_CAUSES and "mass" not in causes:
        return False
    if not is_fourier:
        return convention.form != "currents" or convention.operator == "ntd"
    if convention.inverted:
        return convention.parameter == "arclength" and convention.operator != "hilbert" and rows < _LARGEST_INVERTED
    return convention.parameter == "own" or convention.form != "weak"  # in arc length, a weak form is only scaled


def _with_fitted_shift(trial: _Trial, truth: Array, modes: Array) -> _Trial | None:
    causes, convention = trial.candidate
    if len(causes) >= _MOST_CAUSES:
        return None
    shift = _best_shift(trial.yours, truth)
    if shift == 0:
        return None
    shifted = replace(convention, shift=shift + option_as_float(convention.shift))
    phases = np.exp(1j * shift * modes)
    yours = trial.yours * phases / phases[:, None]
    return _Trial(trial.candidate.with_cause("shift", shifted), yours, is_fitted=True)


def _best_shift(yours: Array, truth: Array) -> float:
    """The s₀ that brings e^{i(m−n)s₀}·truth nearest to `yours`, the least if symmetry allows several.

    Their inner product is a Fourier series in s₀, with a coefficient for each diagonal m − n.
    """
    products = yours.conj() * truth
    series = np.array([np.trace(products, -diagonal) for diagonal in range(1 - len(yours), len(yours))])
    middle = fourier.degree(series)
    series[middle] = 0  # the main diagonal does not depend on s₀
    is_present = np.abs(series) > _ZERO_COEFFICIENT * np.abs(series).max()
    frequencies = np.flatnonzero(is_present) - middle
    symmetry = math.gcd(*frequencies.tolist()) or 1
    period = 2 * np.pi / symmetry
    return (fourier.best_shift(series) + period / 2) % period - period / 2


def _with_fitted_scale(trial: _Trial, truth: Array, size: float, tol: float, rows: int) -> _Trial | None:
    causes, convention = trial.candidate
    if len(causes) >= _MOST_CAUSES:
        return None
    scale = fitted_scale(convention, trial.yours, truth, size, tol, rows)
    if scale is None:
        return None
    candidate = trial.candidate.with_cause("scale", scale.convention)
    return _Trial(candidate, trial.yours / scale.factor, trial.is_fitted or not scale.is_familiar)


def _finding(trial: _Trial, truth: Array) -> ConventionFinding:
    """An entry's error is relative to the diagonal entries of its row and its column; for mode 0, to the largest."""
    errors = np.abs(trial.yours - truth)
    diagonal = np.abs(truth.diagonal())
    largest = diagonal.max()
    diagonal = np.where(diagonal > _ZERO_DIAGONAL * largest, diagonal, largest).clip(_TINY)
    relative_errors = errors / np.sqrt(np.outer(diagonal, diagonal))
    return ConventionFinding(
        causes=trial.candidate.causes,
        convention=trial.candidate.convention,
        error=float(errors.max()),
        relative_error=float(relative_errors.max()),
        may_fit_by_chance=trial.is_fitted,
    )
