"""Judging a matrix in a basis of Fourier modes: against a domain, or without one by identities."""

from ... import limits
from ...arithmetic.accuracy import Accuracy
from ...errors import InputError
from ...files.table import Table
from ..causes.identities import explain_identities
from ..causes.matrices import explain_matrix
from ..given.questions import MatrixQuestion
from ..measure.comparison import compare
from ..measure.conversion import highest_mode
from ..measure.fourier_matrix import FourierComparand
from ..measure.identities import add_implied_shape, compare_with_identities
from ..measure.reference import Reference
from ..report import Report


def judge_fourier_matrix(table: Table, question: MatrixQuestion, accuracy: Accuracy) -> Report:
    convention = question.convention
    held = highest_mode(table, convention.order)
    if question.modes is not None and question.modes > held:
        raise InputError(f"the matrix holds modes up to {held}, not {question.modes}: lower modes")
    if convention.form == "currents":
        raise InputError("currents belong to a nodal matrix: give its points too")
    modes = limits.whole_number("modes", question.modes or held, 1, limits.MODES)

    if question.shape is None:
        report = _by_identities(table, question, modes, accuracy)
    else:
        report = _against_the_truth(table, question, Reference(question.shape, modes, accuracy))

    if table.shape[0] % 2 == 0 and not table.labels:
        if convention.order == "fft":
            report.notes.append("the top mode of an FFT of even size is ambiguous, and was left out")
        else:
            report.notes.append(
                "its even size was read as a Fourier matrix without mode 0; a nodal one needs its points"
            )
    return report


def _by_identities(table: Table, question: MatrixQuestion, modes: int, accuracy: Accuracy) -> Report:
    convention = question.convention
    report = compare_with_identities(accuracy.arithmetic, table, convention, modes, question.tol)
    if report.verdict == "fail":
        explain_identities(report, table, convention)
    if not report.causes:  # under a wrong convention the shape would mean nothing
        add_implied_shape(report, table, convention)
    return report


def _against_the_truth(table: Table, question: MatrixQuestion, reference: Reference) -> Report:
    convention = question.convention
    comparand = FourierComparand(table, reference)
    report = compare(comparand.pair(convention), reference.shape, convention, reference.modes, question.tol)
    if report.verdict == "fail":
        explain_matrix(report, comparand, convention)
    return report
