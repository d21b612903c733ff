"""The way in to the checker."""

from dataclasses import replace

from .. import limits
from ..arithmetic.backends import Arithmetic, doubles
from ..arithmetic.types import Error, Given
from ..domains.base import Domain
from ..domains.locate import as_points, rough_size
from ..errors import InputError
from ..files.table import Table
from ..forward.methods import numeric_domain
from .causes import eigenvalues as eigenvalue_causes
from .causes import matrices as matrix_causes
from .conventions import Convention, highest_mode
from .given.inputs import EigenvalueList, FourierMatrix, NodalOperator, sort_out, tolerance
from .given.outline import outlines
from .given.rounding import as_written, relative_loss
from .measure import identities
from .measure.comparison import compare
from .measure.eigenvalues import EigenvalueComparand
from .measure.fourier_matrix import FourierComparand
from .measure.nodal import NodalComparand
from .measure.reference import Reference, as_precisely_as_needed, order_allowed
from .report import Report

_NODAL_MODES = 4


def check(
    matrix: Given,
    domain: Domain | str | None = None,
    points: Given = None,
    modes: int | None = None,
    tol: Given = 1e-6,
    *,
    var: str | None = None,
    imag: Given = None,
    mass: Given = None,
    basis: Given = None,
    points_var: str | None = None,
    mass_var: str | None = None,
    basis_var: str | None = None,
    **convention: Given,
) -> Report:
    """Judge someone's matrix by max |yours − true| ≤ tol over |m|, |n| ≤ modes, at perimeter 2π, and say why it fails.

    `matrix` is an array, a path, one of our results, a list of Steklov eigenvalues, or a function that applies the
    operator to a vector. With `points` (an array or a path) it is nodal. `mass` is then its boundary mass matrix or its
    weights, if any, and `basis[i, j]` is basis function j at point i if the unknowns are not values. Without a `domain`
    only identities can be tested. `modes` defaults to all of a Fourier matrix, and to 4 for a nodal one. The keywords
    operator, order, parameter, normal, form, conjugate, transpose, inverted, shift, scale and perimeter declare a
    convention; an undeclared one is diagnosed, and fails.

    >>> import calderon_exact as ce, numpy as np
    >>> mine = -np.asarray(ce.dtn("example4", modes=4, digits="double")).T
    >>> report = check(mine, "example4")
    >>> report.verdict, report.causes, check(mine, "example4", **report.options).verdict
    ('fail', ['sign', 'conjugated'], 'pass')
    """
    tol = tolerance(tol)
    modes = None if modes is None else limits.whole_number("modes", modes, 1, limits.MODES)
    shape = None if domain is None else numeric_domain(domain)
    given, table = sort_out(
        matrix, modes, var, imag, points=(points, points_var), mass=(mass, mass_var), basis=(basis, basis_var)
    )
    stated = {
        "operator": table.operator,
        "perimeter": table.accuracy.perimeter if table.accuracy and shape is None else None,
    }
    declared = Convention.declared(stated | {name: value for name, value in convention.items() if value is not None})

    def judge(ar: Arithmetic, digits: limits.Digits) -> Report:
        if isinstance(given, NodalOperator):
            return _nodal(ar, digits, given, shape, declared, modes, tol)
        if isinstance(given, EigenvalueList):
            return _eigenvalues(ar, digits, given, shape, declared, modes, tol)
        return _fourier(ar, digits, given, shape, declared, modes, tol)

    report = as_precisely_as_needed(
        judge, tol, only_doubles=isinstance(given, NodalOperator) and given.basis is not None
    )
    report.notes += table.notes
    report.order_limit = None if shape is None else order_allowed(shape, 2)
    return report


def _fourier(
    ar: Arithmetic,
    digits: limits.Digits,
    given: FourierMatrix,
    shape: Domain | None,
    convention: Convention,
    modes: int | None,
    tol: Error,
) -> Report:
    table = given.table
    held = highest_mode(table.shape[0], convention.order, table.labels)
    if modes is not None and modes > held:
        raise InputError(f"the matrix holds modes up to {held}, not {modes}: lower modes")
    if convention.form == "currents":
        raise InputError("currents belong to a nodal matrix: give its points too")
    modes = limits.whole_number("modes", modes or held, 1, limits.MODES)
    if shape is None:
        report = identities.compare(ar, table, convention, modes, tol)
        if report.verdict == "fail":
            matrix_causes.explain_identities(report, table, convention)
        identities.add_shape(report, table, convention)
    else:
        comparand = FourierComparand(ar, table, Reference(shape, modes, digits))
        if (report := compare(comparand, convention, modes, tol)).verdict == "fail":
            matrix_causes.explain(report, comparand, convention)
    if table.shape[0] % 2 == 0 and not table.labels:
        report.notes.append(
            "the top mode of an FFT of even size is ambiguous, and was left out"
            if convention.order == "fft"
            else "its even size was read as a Fourier matrix without mode 0; a nodal one needs its points"
        )
    return report


def _eigenvalues(
    ar: Arithmetic,
    digits: limits.Digits,
    given: EigenvalueList,
    shape: Domain | None,
    convention: Convention,
    last: int | None,
    tol: Error,
) -> Report:
    if shape is None:
        raise InputError("a list of eigenvalues can be judged only against a domain: give one")
    if (
        Convention().changes(convention).keys() - {"operator", "normal", "scale", "perimeter", "shift"}
        or convention.operator == "hilbert"
    ):
        raise InputError('for eigenvalues, only operator="ntd", normal, scale, shift and perimeter can be declared')
    comparand = EigenvalueComparand(ar, given.values, shape, last, digits)
    if (report := comparand.compare(convention, tol)).verdict == "fail":
        eigenvalue_causes.explain(report, comparand, convention)
    return report


def _nodal(
    ar: Arithmetic,
    digits: limits.Digits,
    given: NodalOperator,
    shape: Domain | None,
    convention: Convention,
    modes: int | None,
    tol: Error,
) -> Report:
    if extra := sorted(
        Convention().changes(convention).keys() - {"operator", "normal", "form", "transpose", "scale", "perimeter"}
    ):
        raise InputError(f"{extra[0]} applies to Fourier matrices: leave it out for a nodal one")
    if convention.form == "currents" and convention.operator != "ntd":
        raise InputError('a matrix from currents to voltages is a Neumann-to-Dirichlet map: declare operator="ntd" too')
    listed = Table(given.points, spelling=given.spelling)
    given = replace(given, points=ar.mid(as_points(ar, as_written(ar, listed))))
    count = len(given.points) if given.basis is None else given.basis.shape[1]
    if count < 5 or modes is not None and 2 * modes >= count:
        raise InputError(f"{count} points cannot carry {modes or 2} modes: give more points, or lower modes")
    judged = modes or min(_NODAL_MODES, count // 4)
    shown = max(judged, min(count // 8, 16)) if digits == "double" else judged
    shape, coarser = (shape, None) if shape is not None else outlines(doubles(given.points))
    comparand = NodalComparand(ar, given, Reference(shape, shown if len(shape.parts) == 1 else judged, digits), judged)
    is_guessed = convention.form is None
    convention = replace(convention, form=convention.form or comparand.likeliest_form(convention))
    doubt = (
        0
        if coarser is None
        else 2 * comparand.on(coarser).pair(convention).moved_from(comparand.pair(convention), judged)
    )
    if listed.spelling != "exact" or listed.values.dtype == object:  # the points may have been rounded
        # A node that moves by δ changes e^{ins} by nδ and its image by n²δ, in both the row and the column.
        step = relative_loss(ar.bits, listed) * ar.largest(given.points) / rough_size(shape)
        doubt += 2 * judged**2 * step
    report = compare(comparand, convention, judged, tol, doubt)
    if report.verdict == "fail":
        matrix_causes.explain(report, comparand, convention, is_guessed)
    comparand.annotate(report, convention, is_guessed)
    if modes is None:
        report.notes.append(
            f"a nodal matrix is judged on its modes up to {judged} unless modes= (--modes) says otherwise"
        )
    return report
