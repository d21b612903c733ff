"""Judging a list of Steklov eigenvalues."""

from dataclasses import replace
from typing import Any

import numpy as np

from .. import limits
from ..arithmetic.backends import Arithmetic, doubles
from ..arithmetic.convert import to_mpmath
from ..arithmetic.types import Array
from ..domains.base import Domain
from ..errors import InputError
from ..forward.steklov import steklov
from .conventions import Convention, factor
from .diagnosis import Finding, basic_changes, combined, fitted_scale, simplest
from .reference import best_available
from .report import Report, verdict_of


def _sorted(ar: Arithmetic, values: Array, convention: Convention, size: Any) -> Array:
    """σ at perimeter 2π, by size. The eigenvalues of the Neumann-to-Dirichlet map are 1/σ."""
    values = values * factor(ar, convention, size)
    if convention.operator == "ntd":
        values = 1 / values[np.abs(doubles(values)) > 1e-12 * np.abs(doubles(values)).max()]
    return np.array(sorted(values, key=lambda x: abs(to_mpmath(x))), dtype=values.dtype)


def _with_zero(ar: Arithmetic, values: Array, first: float) -> Array:
    """A list may start at σ_0 = 0 or at σ_1."""
    sizes = np.abs(doubles(values[:2]))
    has_zero = (
        len(sizes) > 0 and sizes[0] < (min(first, 1) * 1e-2 * sizes[-1] if len(sizes) > 1 else first / 2) + 1e-300
    )
    return values if has_zero else np.concatenate([ar.zeros(1), values])


def judge_eigenvalues(
    ar: Arithmetic,
    values: Array,
    shape: Domain | None,
    convention: Convention,
    count: int | None,
    tol: Any,
    digits: int,
) -> Report:
    """`count` is the index of the last eigenvalue to judge."""
    if shape is None:
        raise InputError("a list of eigenvalues can be judged only against a domain: give one")
    if (
        convention.changes(Convention()).keys() - {"operator", "normal", "scale", "perimeter"}
        or convention.operator == "hilbert"
    ):
        raise InputError('for eigenvalues, only operator="ntd", normal, scale and perimeter can be declared')
    last = min(len(values), count or len(values))
    if last > limits.JUDGED_EIGENVALUES:
        raise InputError(f"at most {limits.JUDGED_EIGENVALUES} eigenvalues can be judged: choose the first with modes=")
    spectrum = best_available(lambda d: steklov(shape.normalized(), last + 3, digits=d), digits)
    size = ar.number(shape.length()) / (2 * ar.pi)
    truth, values = ar.array(np.asarray(spectrum, dtype=object)), ar.array(values)

    def aligned(candidate: Convention) -> tuple[Array, Array]:
        mine = _with_zero(ar, _sorted(ar, values, candidate, size), float(spectrum[1] / spectrum[2]))[: last + 1]
        return mine, truth[: len(mine)]

    mine, true = aligned(convention)
    if len(mine) < 2:
        raise InputError("the list holds no eigenvalue but 0: give at least one more")
    errors = [ar.largest(np.array([a - b])) for a, b in zip(mine, true)]
    worst = errors.index(max(errors))
    uncertainty = spectrum.error + to_mpmath(2) ** (2 - ar.bits) * ar.largest(true)
    report = Report(
        verdict_of(errors[worst], uncertainty, tol),
        errors[worst],
        tol,
        f"the Steklov eigenvalues of {shape!r}, up to index {len(mine) - 1}",
        reference_error=uncertainty,
        modes=len(mine) - 1,
        mode_errors=errors,
        worst=(worst, to_mpmath(mine[worst]), to_mpmath(true[worst])),
        unit="index",
    )
    if report.verdict != "fail":
        return report
    findings = []
    changes = [change for change in basic_changes(convention, None) if change[0] != "hilbert"]
    for causes, candidate in combined(convention, changes, 2):
        a, b = map(doubles, aligned(candidate))
        findings.append(Finding(causes, candidate, float(np.abs(a - b).max())))
        if (
            len(a) > 2
            and candidate.operator == "dtn"
            and (scaled := fitted_scale(candidate, a, b, complex(size).real, float(tol)))
        ):
            findings.append(Finding((*causes, "scale"), scaled[0], float(np.abs(a / scaled[1] - b).max())))
    miscounts = _miscounts(doubles(mine), doubles(truth))
    findings += [replace(findings[0], causes=(text,), error=error) for text, error in miscounts.items()]
    if finding := simplest(findings, float(tol)):
        miscount = finding.causes[0] in miscounts
        report.explanations = {"index": finding.causes[0]} if miscount else finding.explanations(convention)
        report.options, report.corrected_error = convention.changes(finding.convention), to_mpmath(finding.error)
    return report


def _miscounts(mine: Array, truth: Array) -> dict[str, float]:
    """The error if one eigenvalue was skipped, one is spurious, or multiple ones were listed once."""

    def error(a: Array, b: Array) -> float:
        return float(np.abs(a[: len(b)] - b[: len(a)]).max())

    found = {}
    for k in range(1, len(mine)):
        found[f"the eigenvalue of index {k} is missing"] = error(mine, np.delete(truth, k))
        if k < len(mine) - 1:
            found[f"the value at index {k} is spurious"] = error(np.delete(mine, k), truth)
    distinct = truth[np.abs(np.diff(truth, prepend=-1)) > 1e-10]
    return {**found, "multiple eigenvalues are listed only once": error(mine, distinct)}
