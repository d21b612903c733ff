"""A Fourier matrix without a domain, judged by the identities that every DtN matrix has."""

import contextlib
from typing import NamedTuple

import numpy as np
from mpmath import mpf

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, doubles
from ...arithmetic.types import Array, Error, Scalar
from ...errors import CalderonError, InputError
from ...files.table import StatedAccuracy, Table
from ...inverse import identities
from ...inverse.identities import POSITIVE, SQUARE
from ...inverse.reconstruct import reconstruct
from ..conventions import OPERATOR_NAMES, Convention
from ..report import IdentityReport, Verdict
from .conversion import in_our_order, normalised, operator_divisors


class ImpliedDtN(NamedTuple):
    """The user's matrix as Λ at perimeter 2π."""

    matrix: Array
    weights: Array  # the factor by which an error in each given entry shows in it
    inferred_size: Scalar | None  # perimeter/2π, if it was not declared and the matrix shows it

    def verdicts(self, ar: Arithmetic, tol: Error, stated_error: Error = 0) -> identities.Identities:
        """The residual and the verdict of each identity."""
        return identities.verdicts(ar, self.matrix, self.weights, self.inferred_size is not None, tol, stated_error)


def implied_dtn(ar: Arithmetic, table: Table, convention: Convention, modes: int) -> ImpliedDtN:
    ordered = in_our_order(ar, table, convention, modes)
    given = normalised(ar, ordered, convention, size=1)
    divisors = operator_divisors(convention.operator, given)
    matrix = given * divisors
    weights = np.broadcast_to(np.abs(divisors), matrix.shape)
    if convention.perimeter is not None or convention.operator == "hilbert":  # H is the same at every size
        return ImpliedDtN(matrix, weights, None)
    middle_mode = fourier.degree(matrix) // 2 + 1
    factor = identities.inferred_size(ar, matrix, [middle_mode])
    if factor is None:
        return ImpliedDtN(matrix, weights, None)
    size = factor if convention.operator == "dtn" else 1 / factor
    return ImpliedDtN(matrix * factor, weights, size)


def compare_with_identities(
    ar: Arithmetic, table: Table, convention: Convention, modes: int, tol: Error
) -> IdentityReport:
    """A failure is proved by the linear identities, and by Λ ≥ ±D at a known perimeter; otherwise it is inferred."""
    if convention.parameter == "own" or convention.form == "weak" or convention.inverted:
        raise InputError("without a domain, only a plain matrix in arc length can be judged: give the domain")
    implied = implied_dtn(ar, table, convention, modes)
    modes = fourier.degree(implied.matrix)
    found = implied.verdicts(ar, tol, _stated_error(table.accuracy, modes))
    residuals = [residual for residual, _ in found.values()]
    failed = [residual for residual, verdict in found.values() if verdict == "fail"]
    report = IdentityReport(
        verdict=_worst_verdict(found),
        error=max(failed or residuals),
        tol=tol,
        subject=f"the identities of a {OPERATOR_NAMES[convention.operator]}, modes up to {modes}, with no domain given",
        modes=modes,
        identities=found,
    )
    report.notes += _notes_on_the_perimeter(implied, convention, tol)
    _, square_verdict = found[SQUARE]
    if square_verdict == "undecided":
        report.notes.append(f"the residual of {SQUARE} may come from the truncation: give more modes")
    report.notes.append(
        "identities cannot show that the matrix belongs to your domain, nor a mirror image or another starting point, "
        "and they say little about the highest modes: give the domain for that"
    )
    return report


def _stated_error(stated: StatedAccuracy | None, modes: int) -> Error:
    """What one of our own results says of its entries, at perimeter 2π. Those are as large as `modes` there."""
    if stated is None:
        return 0
    of_entries = stated.error * max(stated.perimeter, mpf(1))  # scaling multiplies Λ by perimeter/2π, and H by 1
    of_perimeter = stated.perimeter_error / stated.perimeter * modes
    return of_entries + of_perimeter


def _worst_verdict(found: identities.Identities) -> Verdict:
    verdicts = {verdict for _, verdict in found.values()}
    if "fail" in verdicts:
        return "fail"
    return "undecided" if "undecided" in verdicts else "pass"


def _notes_on_the_perimeter(implied: ImpliedDtN, convention: Convention, tol: Error) -> list[str]:
    """If it was inferred: say so, and whether the matrix as given could belong to perimeter 2π."""
    if implied.inferred_size is None:
        return []
    size = complex(implied.inferred_size).real
    notes = [f"the perimeter was inferred as {2 * np.pi * size:.6g}, so a wrong scale cannot show: declare it"]
    power = -1 if convention.operator == "dtn" else 1
    as_given = doubles(implied.matrix) * size**power
    defect = identities.positivity_defect(as_given, implied.weights)
    if defect > tol:
        notes.append(f"at perimeter 2*pi it would break {POSITIVE} by {defect:.1e}")
    return notes


def add_implied_shape(report: IdentityReport, table: Table, convention: Convention) -> None:
    """The curve that the matrix implies, if there is one; and whether a conductivity could explain the matrix."""
    if identities.suggest_conductivity(report.identities):
        report.notes.append(f"{identities.CONDUCTIVITY}: give the domain with its inclusions")
    implied = implied_dtn(DOUBLES, table, convention, report.modes)
    size = 1 if implied.inferred_size is None else complex(implied.inferred_size).real
    perimeter = convention.perimeter or 2 * np.pi * size
    hilbert = implied.matrix / identities.divisors(implied.matrix)[:, None]
    noise = None if report.verdict == "pass" else float(report.tol)
    with contextlib.suppress(CalderonError):
        report.shape = reconstruct(hilbert, perimeter=perimeter, noise=noise)
