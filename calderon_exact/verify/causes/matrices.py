"""Why a matrix fails: a search through other people's conventions."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, doubles
from ...arithmetic.types import Array
from ...errors import CalderonError
from ...files.table import Table
from ...inverse import identities
from ..conventions import FORMS, Convention, number
from ..measure.comparison import Comparand
from ..measure.fourier_matrix import FourierComparand
from ..measure.identities import as_dtn
from ..report import Report
from .findings import Change, Finding, basic_changes, combined, fitted_scale, note_no_cause, other_side, simplest


def _changes(comparand: Comparand, convention: Convention) -> list[Change]:
    is_fourier = isinstance(comparand, FourierComparand)
    changes = basic_changes(convention, comparand.size if is_fourier else None)
    if is_fourier:
        changes += [
            ("conjugated", {"conjugate": not convention.conjugate}),
            ("parameter", {"parameter": "own" if convention.parameter == "arclength" else "arclength"}),
            ("inverted", {"inverted": not convention.inverted}),
        ]
    forms = [form for form in list(FORMS)[: 3 - is_fourier] if form != (convention.form or "values")]
    return [
        *changes,
        ("conjugated", {"transpose": not convention.transpose}),
        *(("mass", {"form": form}) for form in forms),
    ]


def _is_sensible(comparand: Comparand, convention: Convention) -> bool:
    """In arc length a weak Fourier matrix is only a scaled one, and an inverse is tried there alone."""
    if not isinstance(comparand, FourierComparand):
        return convention.form != "currents" or convention.operator == "ntd"
    if convention.inverted:
        return convention.parameter == "arclength" and convention.operator != "hilbert" and comparand.size < 400
    return convention.parameter == "own" or convention.form != "weak"


def _shift(mine: Array, truth: Array) -> float:
    """The s₀ that brings e^{i(m−n)s₀}·truth nearest to `mine`, the least if symmetry allows several."""
    products = mine.conj() * truth
    series = np.array([np.trace(products, -d) for d in range(1 - len(mine), len(mine))])
    series[fourier.degree(series)] = 0
    strong = np.flatnonzero(np.abs(series) > 1e-12 * np.abs(series).max()) - fourier.degree(series)
    period = 2 * np.pi / (math.gcd(*strong.tolist()) or 1)
    return (fourier.best_shift(series) + period / 2) % period - period / 2


def _finding(causes: tuple[str, ...], convention: Convention, mine: Array, truth: Array, is_fitted: bool) -> Finding:
    """An entry's error is small or not beside the diagonal entries of its row and its column."""
    diagonal, errors = np.abs(truth.diagonal()), np.abs(mine - truth)
    diagonal = np.where(diagonal > 1e-9 * diagonal.max(), diagonal, diagonal.max()).clip(1e-300)
    return Finding(
        causes,
        convention,
        float(errors.max()),
        float((errors / np.sqrt(np.outer(diagonal, diagonal))).max()),
        is_fitted,
    )


def _findings(comparand: Comparand, convention: Convention, modes: int, tol: float, most: int) -> Iterator[Finding]:
    size, is_fourier = complex(comparand.reference.size(DOUBLES)).real, isinstance(comparand, FourierComparand)
    for causes, candidate in combined(convention, _changes(comparand, convention), most):
        if not _is_sensible(comparand, candidate) or len(causes) == 3 and "mass" not in causes:
            continue
        try:
            pair = comparand.pair(candidate).within(modes)
        except CalderonError:
            continue
        mine, truth = doubles(pair.mine), doubles(pair.truth)
        stages = [(causes, candidate, mine, False)]
        if is_fourier and len(causes) < 3 and (shift := _shift(mine, truth)):
            phases = np.exp(1j * shift * pair.modes)
            total = shift + complex(number(DOUBLES, candidate.shift)).real
            stages.append(((*causes, "shift"), replace(candidate, shift=total), mine * phases / phases[:, None], True))
        for found, current, values, is_fitted in stages:
            yield _finding(found, current, values, truth, is_fitted)
            if len(found) < 3 and (scaled := fitted_scale(current, values, truth, size, tol, comparand.size)):
                yield _finding((*found, "scale"), scaled[0], values / scaled[1], truth, is_fitted or not scaled[2])


def explain(report: Report, comparand: Comparand, convention: Convention, form_was_guessed: bool = False) -> None:
    """Give a failed report its simplest explanation, if there is one."""
    tol = float(report.tol)
    findings = list(_findings(comparand.rough(), convention, report.modes, tol, 3))
    if min(finding.error for finding in findings) > tol and (other := other_side(comparand.reference.shape)):
        with contextlib.suppress(CalderonError):
            outside = _findings(comparand.rough(other[1]), convention, report.modes, tol, 1)
            findings += [replace(finding, causes=(other[0], *finding.causes)) for finding in outside]
    if form_was_guessed:  # the other form is then no fault of the user's
        findings = [replace(f, causes=tuple(cause for cause in f.causes if cause != "mass")) for f in findings]
    if (finding := simplest(findings, tol)) is None:
        return note_no_cause(report)
    finding.tell(report, convention)
    if not {"exterior", "interior"} & set(finding.causes):
        report.corrected_error = comparand.pair(finding.convention).miss(report.modes)


def explain_identities(report: Report, table: Table, convention: Convention) -> None:
    """The same without a domain: a convention under which no identity fails."""
    findings = []
    for causes, candidate in combined(convention, basic_changes(convention, table.shape[0]), 2):
        matrix, weights, size = as_dtn(DOUBLES, table, candidate, min(report.modes, 24))
        found = identities.verdicts(DOUBLES, matrix, weights, size is not None, report.tol)
        last = identities.square_diagonal(DOUBLES, matrix, np.array([fourier.degree(matrix)]))[0]
        if not causes or abs(last - 1) < 0.5 and all(verdict != "fail" for _, verdict in found.values()):
            findings.append(
                Finding(
                    causes, candidate, float(max(miss for miss, verdict in found.values() if verdict != "undecided"))
                )
            )
    if finding := simplest(findings, float(report.tol)):
        finding.tell(report, convention)
