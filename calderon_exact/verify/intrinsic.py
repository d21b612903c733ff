"""Judging a Fourier matrix without a domain, by the identities that every DtN matrix has."""

import contextlib
from typing import Any

import numpy as np

from ..arithmetic import fourier
from ..arithmetic.backends import DOUBLES, Arithmetic, doubles
from ..arithmetic.convert import to_mpmath
from ..arithmetic.types import Array, Error
from ..errors import CalderonError, InputError
from ..files.table import Table
from ..inverse import identities
from ..inverse.reconstruct import reconstruct
from .compare import NAMES
from .conventions import Convention, in_our_order, operator_divisors, undo
from .diagnosis import Finding, basic_changes, combined, simplest
from .report import Report

Identities = dict[str, tuple[Any, str]]
_LABELS = {"constants": "row and column 0 vanish", "self-adjoint": "self-adjoint", "real": "real functions stay real"}
_POSITIVE, _SQUARE = "Lambda >= +-D", "H^2 = I"
_SAFETY = 10  # how much more than the visible edge the part beyond the cut is allowed to hold


def _as_dtn(ar: Arithmetic, table: Table, convention: Convention, modes: int) -> tuple[Array, Array, Any]:
    """Λ at perimeter 2π, the factor by which an error in a given entry shows in it, and any inferred perimeter/2π."""
    matrix = undo(ar, in_our_order(ar, table, convention, modes), convention, 1)
    weights = operator_divisors(convention.operator, matrix)
    matrix, size = matrix * weights, None
    if convention.perimeter is None and convention.operator != "hilbert":
        size = identities.inferred_size(ar, matrix, [fourier.degree(matrix) // 2 + 1])
        if size is not None:
            matrix, size = matrix * size, size if convention.operator == "dtn" else 1 / size
    return matrix, np.broadcast_to(np.abs(weights), matrix.shape), size


def _beyond_the_cut(ar: Arithmetic, matrix: Array) -> Error:
    """How much of H² any row may hold beyond the cut.

    To first order a ripple fills one antidiagonal, and most of all its middle. So what a low row hides either shows in
    the outer rows, or is missing from their H² too. All of them count, as a symmetry can empty any one.
    """
    top = fourier.degree(matrix)
    if top < 3:
        return 1e9
    outer, n = np.arange(top // 2 + 1, top + 1), fourier.wavenumbers(top)
    shown = matrix[top + outer] * ar.conj(matrix[top + outer]) * (n != outer[:, None]) / np.maximum(np.abs(n), 1)
    missing = identities.square_diagonal(ar, matrix, outer) - 1
    return _SAFETY * (ar.largest(shown.sum(axis=1)) + ar.largest(missing))


def _identities(
    ar: Arithmetic, matrix: Array, weights: Array, inferred: bool, tol: Any, doubt: Error = 0
) -> Identities:
    top = fourier.degree(matrix)
    n = np.abs(identities.divisors(matrix))
    rounding = to_mpmath(2) ** (4 - ar.bits) * ar.largest(matrix)
    limit = tol + rounding + doubt  # a miss within the matrix's own stated error proves nothing
    found = {_LABELS[name]: miss for name, miss in identities.symmetry_defects(ar, matrix, weights).items()}
    rows = np.arange(1, top // 2 + 2)[: max(top - 1, 1)]
    hidden = _beyond_the_cut(ar, matrix)
    sizes = np.maximum(np.abs(doubles(matrix)) / n[:, None], np.eye(len(n)))  # a true diagonal is at least 1
    reach = (sizes @ (weights / n[:, None]) + (weights / n[:, None]) @ sizes)[top + rows]  # H² per unit error
    drift = hidden + tol * reach[-1, top + rows[-1]] if inferred else 0  # the error of the inferred perimeter
    found[_POSITIVE] = to_mpmath(
        identities.positivity_defect(doubles(matrix) * float(1 + drift), weights * float(1 + drift))
    )
    result = {
        name: (miss, "pass" if miss <= tol + rounding else "fail" if miss > limit else "undecided")
        for name, miss in found.items()
    }
    misses = identities.square_rows(ar, matrix, rows)
    misses[rows - 1, top + rows] -= 1
    central, unexplained = max(top // 4, 1), False
    worst = to_mpmath(0)
    for m in rows:
        for k in rows[rows >= m]:
            miss = ar.largest(misses[m - 1, [top - k, top + k]] / reach[m - 1, [top - k, top + k]])
            allowed = (hidden * int(k) / int(m) + drift) / reach[m - 1, top + k]
            unexplained |= miss > limit + allowed
            worst = max(worst, miss) if k <= central else worst
    explained = "pass" if worst <= tol + rounding and (top > 2 or not inferred) else "undecided"
    return {**result, _SQUARE: (worst, "fail" if unexplained else explained)}


def _error(found: Identities) -> Any:
    failed = [miss for miss, verdict in found.values() if verdict == "fail"]
    return max(failed or [miss for miss, _ in found.values()])


def judge_alone(ar: Arithmetic, table: Table, convention: Convention, modes: int, tol: Any, doubt: Error = 0) -> Report:
    """A failure is proved by the linear identities, and by Λ ≥ ±D at a known perimeter; otherwise it is inferred."""
    if convention.parameter == "own" or convention.form == "weak" or convention.inverted:
        raise InputError("without a domain, only a plain matrix in arc length can be judged: give the domain")
    matrix, weights, size = _as_dtn(ar, table, convention, modes)
    found = _identities(ar, matrix, weights, size is not None, tol, doubt)
    verdicts = {verdict for _, verdict in found.values()}
    modes = fourier.degree(matrix)
    report = Report(
        next(verdict for verdict in ("fail", "undecided", "pass") if verdict in verdicts),
        _error(found),
        tol,
        f"the identities of a {NAMES[convention.operator]}, modes up to {modes}, with no domain given",
        modes=modes,
        identities=found,
    )
    perimeter = 2 * np.pi * complex(1 if size is None else size).real
    if size is not None:
        report.notes.append(f"the perimeter was inferred as {perimeter:.6g}, so a wrong scale cannot show: declare it")
        if (miss := identities.positivity_defect(_as_dtn_at_2pi(matrix, size, convention), weights)) > tol:
            report.notes.append(f"at perimeter 2*pi it would break {_POSITIVE} by {miss:.1e}")
    if found[_SQUARE][1] == "undecided":
        report.notes.append(f"the miss in {_SQUARE} may be the cut's doing: give more modes")
    report.notes.append(
        "identities cannot show that the matrix belongs to your domain, nor a mirror image or another starting point, "
        "and they say little about the highest modes: give the domain for that"
    )
    if report.verdict == "fail":
        _explain(report, table, convention, min(modes, 24))
    if not report.causes:
        with contextlib.suppress(CalderonError):
            length = convention.perimeter or perimeter
            report.shape = reconstruct(doubles(matrix) / identities.divisors(matrix)[:, None], perimeter=length)
    return report


def _as_dtn_at_2pi(matrix: Array, size: Any, convention: Convention) -> Array:
    return doubles(matrix) * complex(size).real ** (-1 if convention.operator == "dtn" else 1)


def _explain(report: Report, table: Table, convention: Convention, modes: int) -> None:
    findings = []
    for causes, candidate in combined(convention, basic_changes(convention, table.shape[0]), 2):
        matrix, weights, size = _as_dtn(DOUBLES, table, candidate, modes)
        found = _identities(DOUBLES, matrix, weights, size is not None, report.tol)
        last = identities.square_diagonal(DOUBLES, matrix, np.array([fourier.degree(matrix)]))[0]
        if not causes or abs(last - 1) < 0.5 and all(verdict != "fail" for _, verdict in found.values()):
            misses = [miss for miss, verdict in found.values() if verdict != "undecided"]
            findings.append(Finding(causes, candidate, float(max(misses))))
    if finding := simplest(findings, float(report.tol)):
        report.explanations, report.corrected_error = finding.explanations(convention), to_mpmath(finding.error)
        report.options = convention.changes(finding.convention)
