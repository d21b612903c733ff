"""Assertions for your own test suite. Their failure message is the checker's diagnosis."""

from .arithmetic.types import Given
from .domains.base import Domain
from .errors import InputError
from .verify.check import check
from .verify.check_solution import check_solution
from .verify.report import Report

__all__ = ["assert_dtn_close", "assert_solution_close", "assert_steklov_close"]


def _passed(actual: Given, shape: Domain | str, tol: Given, options: dict[str, Given], unit: str) -> Report:
    __tracebackhide__ = True  # pytest then points at the caller
    if shape is None:
        raise InputError("an assertion needs the domain: identities alone cannot show that a matrix is right")
    try:
        report = (check_solution if unit == "point" else check)(actual, shape, tol=tol, **options)
    except InputError as error:
        raise _Unusable(str(error)) from None
    if report.unit != unit:
        raise _Unusable("assert_dtn_close takes a matrix, and assert_steklov_close a list of eigenvalues")
    if not report:
        raise AssertionError(str(report))
    return report


class _Unusable(InputError, AssertionError):
    """NaN, an empty array and the like: bad input, and a failed assertion too."""


def assert_dtn_close(matrix: Given, shape: Domain | str, tol: Given = 1e-8, **options: Given) -> Report:
    """Assert max |matrix − true| ≤ tol at perimeter 2π. The options are those of `ce.check`; "undecided" fails.

    >>> assert_dtn_close([[1, 0, 0], [0, 0, 0], [0, 0, 1]], "disk(2)")
    Traceback (most recent call last):
    AssertionError: FAIL: the DtN map of Disk(2), modes up to 1...it belongs to the domain at perimeter 2*pi...
    """
    __tracebackhide__ = True
    return _passed(matrix, shape, tol, options, "mode")


def assert_steklov_close(eigenvalues: Given, shape: Domain | str, tol: Given = 1e-8, **options: Given) -> Report:
    """Assert max |σ_k − true| ≤ tol at perimeter 2π. The list has multiplicities, and may start at σ_0 = 0 or at σ_1.

    >>> assert_steklov_close([0.5, 0.5, 1, 1], "disk(2)").verdict
    'pass'
    """
    __tracebackhide__ = True
    return _passed(eigenvalues, shape, tol, options, "index")


def assert_solution_close(
    values: Given, shape: Domain | str, points: Given = None, tol: Given = 1e-8, **options: Given
) -> Report:
    """Assert max |value − true| ≤ tol at the domain's own size. The options are those of `ce.check_solution`.

    >>> assert_solution_close([0.5, -0.25], "disk", [0.5, -0.25 + 0.5j], dirichlet="x").verdict
    'pass'
    """
    __tracebackhide__ = True
    return _passed(values, shape, tol, {"points": points, **options}, "point")
