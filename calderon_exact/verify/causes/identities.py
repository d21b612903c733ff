"""Why a matrix fails without a domain: a search for a convention under which no identity fails."""

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES
from ...arithmetic.types import Array
from ...files.table import Table
from ...inverse.identities import square_diagonal
from ..conventions import Convention
from ..measure.fourier_matrix import SEARCHED_MODES
from ..measure.identities import implied_dtn
from ..report import IdentityReport
from .choice import Baseline, simplest
from .conventions import ConventionFinding, candidates, order_changes, sign_and_operator_changes

_MOST_CAUSES = 2  # tuned: identities say little, so more causes would fit by chance
# How far the last diagonal entry of H² may be from 1. Tuned: the truncation moves it, so a lower value would miss true
# causes. Without this test, 116 of 132 failing random diagonal matrices of up to 6 modes got a cause; with it, 44.
_LAST_DIAGONAL = 0.5


def explain_identities(report: IdentityReport, table: Table, convention: Convention) -> None:
    """Give a failed report its simplest explanation, if there is one."""
    changes = sign_and_operator_changes(convention) + order_changes(convention, table.shape[0])
    modes = min(report.modes, SEARCHED_MODES)
    findings = []
    for causes, candidate in candidates(convention, changes, _MOST_CAUSES):
        implied = implied_dtn(DOUBLES, table, candidate, modes)
        results = implied.verdicts(DOUBLES, report.tol).values()
        none_fails = all(verdict != "fail" for _, verdict in results)
        if not causes or (none_fails and _top_mode_is_plausible(implied.matrix)):
            error = max(residual for residual, verdict in results if verdict != "undecided")
            findings.append(ConventionFinding(causes=causes, convention=candidate, error=float(error)))
    as_given = findings[0]
    choice = simplest(findings, Baseline(as_given.error, float(report.tol)))
    if choice is not None:
        choice.tell(report, convention)


def _top_mode_is_plausible(matrix: Array) -> bool:
    (last,) = square_diagonal(DOUBLES, matrix, np.array([fourier.degree(matrix)]))
    return bool(abs(last - 1) < _LAST_DIAGONAL)
