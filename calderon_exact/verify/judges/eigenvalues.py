"""Judging a list of Steklov eigenvalues."""

from ...arithmetic.accuracy import Accuracy
from ...arithmetic.types import Array
from ...errors import InputError
from ..causes.eigenvalues import explain_eigenvalues
from ..given.questions import MatrixQuestion
from ..measure.eigenvalues import EigenvalueComparand
from ..report import EigenvalueReport

_OPTIONS = {"operator", "normal", "scale", "perimeter", "shift"}  # those that apply


def judge_eigenvalues(values: Array, question: MatrixQuestion, accuracy: Accuracy) -> EigenvalueReport:
    convention = question.convention
    if question.shape is None:
        raise InputError("a list of eigenvalues can be judged only against a domain: give one")
    if convention.options_beyond(_OPTIONS) or convention.operator == "hilbert":
        raise InputError('for eigenvalues, only operator="ntd", normal, scale, shift and perimeter can be declared')
    comparand = EigenvalueComparand(values, question.shape, question.modes, accuracy, question.places)
    report = comparand.compare(convention, question.tol)
    if report.verdict == "fail":
        explain_eigenvalues(report, comparand, convention)
    return report
