"""Assertions for your own test suite. Their failure message is the checker's diagnosis."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .arithmetic.types import Number
from .domains.base import DomainLike
from .errors import InputError
from .files.columns.choice import ColumnsLike
from .forward.data.functions import FunctionLike
from .forward.data.partition import PlacesLike
from .forward.data.posing import PlacedData, RobinData
from .keywords import shape_or_domain
from .verify.check import check
from .verify.check_solution import check_solution
from .verify.conventions import Form, Normal, Operator, Order, Parameter
from .verify.given.questions import Quantity
from .verify.report import EigenvalueReport, MatrixReport, Report, SolutionReport

__all__ = ["assert_dtn_close", "assert_solution_close", "assert_steklov_close"]

__tracebackhide__ = True  # pytest then points at the caller


class _Unusable(InputError, AssertionError):
    """NaN, an empty array and the like: bad input, and a failed assertion too."""


@shape_or_domain
def assert_dtn_close(
    matrix: object,
    shape: DomainLike,
    tol: Number = 1e-8,
    *,
    points: object = None,
    modes: int | None = None,
    var: str | None = None,
    imag: object = None,
    mass: object = None,
    basis: object = None,
    points_var: str | None = None,
    mass_var: str | None = None,
    basis_var: str | None = None,
    columns: ColumnsLike | None = None,
    operator: Operator | None = None,
    order: Order = "centered",
    parameter: Parameter = "arclength",
    normal: Normal = "outward",
    form: Form | None = None,
    conjugate: bool = False,
    transpose: bool = False,
    inverted: bool = False,
    shift: Number = 0,
    scale: Number = 1,
    perimeter: Number | None = None,
    **unknown: Any,
) -> Report:
    """Assert that max |matrix − true| ≤ tol, at perimeter 2π.

    Parameters
    ----------
    matrix : array, path, one of our results, or function
        A Fourier matrix, or with `points` a nodal one.
    shape : Domain or str
        Also accepted as `domain=`.
    tol : number
        The largest error allowed.
    points, modes, var, imag, mass, basis, points_var, mass_var, basis_var, columns
        What is judged, as for `check`.
    operator, order, parameter, normal, form, conjugate, transpose, inverted, shift, scale, perimeter
        Your convention, as for `check`.
    **unknown
        Any other keyword is refused.

    Returns
    -------
    Report
        Of the pass.

    Raises
    ------
    AssertionError
        If the verdict is "fail" or "undecided". For input that cannot be used, the error is an InputError too.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> ce.testing.assert_dtn_close([[1, 0, 0], [0, 0, 0], [0, 0, 1]], "disk(2)")
    Traceback (most recent call last):
    AssertionError: FAIL: the DtN map of Disk(2), modes up to 1...it belongs to the domain at perimeter 2*pi...
    """
    with _asserting_on(shape):
        report = check(
            matrix,
            shape,
            tol=tol,
            points=points,
            modes=modes,
            var=var,
            imag=imag,
            mass=mass,
            basis=basis,
            points_var=points_var,
            mass_var=mass_var,
            basis_var=basis_var,
            columns=columns,
            operator=operator,
            order=order,
            parameter=parameter,
            normal=normal,
            form=form,
            conjugate=conjugate,
            transpose=transpose,
            inverted=inverted,
            shift=shift,
            scale=scale,
            perimeter=perimeter,
            **unknown,
        )
    return _passed(report, MatrixReport)


@shape_or_domain
def assert_steklov_close(
    eigenvalues: object,
    shape: DomainLike,
    tol: Number = 1e-8,
    *,
    modes: int | None = None,
    var: str | None = None,
    imag: object = None,
    columns: ColumnsLike | None = None,
    neumann: PlacesLike | None = None,
    dirichlet: PlacesLike | None = None,
    operator: Operator | None = None,
    normal: Normal = "outward",
    shift: Number = 0,
    scale: Number = 1,
    perimeter: Number | None = None,
    **others: Any,
) -> Report:
    """Assert that max |σ_k − true| ≤ tol, at perimeter 2π.

    Parameters
    ----------
    eigenvalues : array, path or Spectrum
        With multiplicities. The list may start at σ_0 = 0 or at σ_1.
    shape : Domain or str
        Also accepted as `domain=`.
    tol : number
        The largest error allowed.
    modes, var, imag, columns, neumann, dirichlet
        What is judged, as for `check`.
    operator, normal, shift, scale, perimeter
        Your convention, as for `check`.
    **others
        The other keywords of `check` are accepted at their defaults only, since they apply to matrices.

    Returns
    -------
    Report
        Of the pass.

    Raises
    ------
    AssertionError
        If the verdict is "fail" or "undecided". For input that cannot be used, the error is an InputError too.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> ce.testing.assert_steklov_close([0.5, 0.5, 1, 1], "disk(2)").verdict
    'pass'
    """
    with _asserting_on(shape):
        report = check(
            eigenvalues,
            shape,
            tol=tol,
            modes=modes,
            var=var,
            imag=imag,
            columns=columns,
            neumann=neumann,
            dirichlet=dirichlet,
            operator=operator,
            normal=normal,
            shift=shift,
            scale=scale,
            perimeter=perimeter,
            **others,
        )
    return _passed(report, EigenvalueReport)


@shape_or_domain
def assert_solution_close(
    values: object,
    shape: DomainLike,
    points: object = None,
    tol: Number = 1e-8,
    *,
    dirichlet: PlacedData | None = None,
    neumann: PlacedData | None = None,
    robin: RobinData | None = None,
    source: FunctionLike | None = None,
    quantity: Quantity = "value",
    var: str | None = None,
    points_var: str | None = None,
    columns: ColumnsLike | None = None,
) -> Report:
    """Assert that max |value − true| ≤ tol for one solution, at the domain's own size.

    Parameters
    ----------
    values : array or path
        An entry for each point, or for the gradient a row. Without `points`: a table with the columns x, y and those.
    shape : Domain or str
        Also accepted as `domain=`.
    points : array or path, optional
        Complex numbers, or rows x, y.
    tol : number
        The largest error allowed.
    dirichlet, neumann, robin, source, quantity, var, points_var, columns
        As for `check_solution`.

    Returns
    -------
    Report
        Of the pass.

    Raises
    ------
    AssertionError
        If the verdict is "fail" or "undecided". For input that cannot be used, the error is an InputError too.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> ce.testing.assert_solution_close([0.5, -0.25], "disk", [0.5, -0.25 + 0.5j], dirichlet="x").verdict
    'pass'
    """
    with _asserting_on(shape):
        report = check_solution(
            values,
            shape,
            points,
            dirichlet,
            neumann,
            quantity,
            tol,
            robin=robin,
            source=source,
            var=var,
            points_var=points_var,
            columns=columns,
        )
    return _passed(report, SolutionReport)


@contextmanager
def _asserting_on(shape: DomainLike | None) -> Iterator[None]:
    """Require a domain, and turn bad input into a failed assertion."""
    if shape is None:
        raise InputError("an assertion needs the domain: identities alone cannot show that a matrix is right")
    try:
        yield
    except InputError as error:
        raise _Unusable(str(error)) from None


def _passed(report: Report, kind: type[Report]) -> Report:
    if not isinstance(report, kind):
        raise _Unusable("assert_dtn_close takes a matrix, and assert_steklov_close a list of eigenvalues")
    if report.verdict != "pass":
        raise AssertionError(str(report))
    return report
