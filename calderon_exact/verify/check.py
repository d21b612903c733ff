"""The way in to the checker: it finds out what kind of thing it was given."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, working
from ..arithmetic.convert import Array, pack, to_mpmath
from ..arithmetic.expressions import ball
from ..arithmetic.numbers import exact
from ..arithmetic.precision import precision
from ..domains.base import Domain
from ..domains.locate import as_points
from ..errors import InputError, quoted
from ..files.read import read_table, table_from
from ..files.table import Table, as_table, require_finite, require_square
from ..forward.dtn import numeric_domain
from ..forward.values import Values
from ..inverse.data import source_of
from .compare import judge
from .conventions import Convention, block, in_our_order
from .eigenvalues import judge_eigenvalues
from .intrinsic import judge_alone
from .outline import outlines
from .problems import FourierProblem, NodalProblem
from .reference import Reference, judging_digits
from .report import Report

_NODAL_MODES = 4
_FORMS = {"values": "a map from values to normal derivatives", "weak": "a weak form"}


def check(
    matrix: Any,
    domain: Domain | str | None = None,
    points: Any = None,
    modes: int | None = None,
    tol: Any = 1e-6,
    *,
    var: str | None = None,
    imag: Any = None,
    mass: Any = None,
    points_var: str | None = None,
    **convention: Any,
) -> Report:
    """Judge someone's matrix by max |yours − true| ≤ tol over |m|, |n| ≤ modes, at perimeter 2π, and say why it fails.

    `matrix` is an array, a path, one of our results, a list of Steklov eigenvalues, or a function that applies the
    operator to a vector. With `points` (an array or a path) it is nodal, and `mass` is its boundary mass matrix, if
    any. Without a `domain` only identities can be tested. `modes` defaults to all of a Fourier matrix, and to 4 for
    a nodal one. The keywords operator, order, parameter, normal, form, conjugate, transpose, inverted, shift, scale
    and perimeter declare a convention; an undeclared one is diagnosed, and fails.

    >>> import calderon_exact as ce
    >>> mine = -np.asarray(ce.dtn("example4", modes=4, digits="double")).T
    >>> report = check(mine, "example4")
    >>> report.verdict, report.causes, check(mine, "example4", **report.options).verdict
    ('fail', ['sign', 'conjugated'], 'pass')
    """
    tolerance = _tolerance(tol)
    modes = None if modes is None else limits.whole_number("modes", modes, 1, limits.MODES)
    shape = None if domain is None else numeric_domain(domain)
    if points is None and mass is not None:
        raise InputError("a mass matrix belongs to a nodal matrix: give its points too")
    if callable(matrix):
        table = Table(np.zeros(0)) if points is not None else _probe(matrix, modes)
    else:
        source = source_of(np.asarray(matrix, dtype=object) if isinstance(matrix, Values) else matrix, var, imag)
        table = source.table
        if source.result is not None:  # our own results state their operator, and their perimeter
            stated = {
                "operator": source.result.operator,
                "perimeter": source.result.perimeter if shape is None else None,
            }
            convention = stated | {name: value for name, value in convention.items() if value is not None}
    declared = Convention.declared(convention)
    digits = judging_digits(table.digits, tolerance)
    # Doubles serve where they can resolve both the input and the tolerance, and the precise route would be slow.
    large = points is not None or table.values.size > 80**2
    in_doubles = table.digits == "double" and tolerance > 1e-9 and large
    with working("double" if in_doubles else digits) as ar:
        if points is not None:
            return _nodal(
                ar,
                matrix if callable(matrix) else table.values,
                shape,
                _points(ar, points, points_var),
                mass,
                declared,
                modes,
                tolerance,
                "double" if in_doubles else digits,
            )
        if table.values.ndim in (1, 2) and table.values.size == max(table.values.shape):
            require_finite(table.values, "the list of eigenvalues")
            return judge_eigenvalues(ar, table.values.ravel(), shape, declared, modes, tolerance, digits)
        require_square(table.values)
        held = fourier.degree(in_our_order(DOUBLES, np.zeros(table.values.shape), declared.order, table.labels))
        if modes is not None and modes > held:
            raise InputError(f"the matrix holds modes up to {held}, not {modes}: lower modes")
        modes = limits.whole_number("modes", modes or held, 1, limits.MODES)
        if shape is None:
            report = judge_alone(ar, table.values, table.labels, declared, modes, tolerance)
        else:
            reference = Reference(shape, modes, "double" if in_doubles else digits)
            report = judge(FourierProblem(ar, table.values, table.labels, reference, modes), declared, modes, tolerance)
        if len(table.values) % 2 == 0 and not table.labels:
            report.notes.append(
                "the top mode of an FFT of even size is ambiguous, and was left out"
                if declared.order == "fft"
                else "its even size was read as a Fourier matrix without mode 0; a nodal one needs its points"
            )
        return report


def _tolerance(tol: Any) -> Any:
    with precision(64):
        value = ball(exact(tol, "tol", ()))
        if not (value.real > 0 and value.imag == 0):
            raise InputError(f"tol must be a positive number, not {quoted(tol)}")
        return to_mpmath(value)


def _points(ar: Arithmetic, points: Any, var: str | None) -> Array:
    table = read_table(points, var, points=True) if isinstance(points, str | os.PathLike) else as_table(points)
    return as_points(ar, table.values)


def _applied(function: Callable[[Array], Any], rows: Array) -> Table:
    """The user's function on each row."""
    images = [as_table(function(row.copy())).values.ravel() for row in rows]
    if any(len(image) != rows.shape[1] for image in images):
        raise InputError(f"the function must return one value for each of the {rows.shape[1]} that it is given")
    table = as_table(np.array(images))
    require_finite(table.values, "the function's result")
    return table


def _probe(function: Callable[[Array], Any], modes: int | None) -> Table:
    if modes is None:
        raise InputError("for a function, give points= if it acts on values, or modes= if it acts on coefficients")
    table = _applied(function, np.eye(2 * modes + 1))
    return replace(table, values=table.values.T)


def _action(ar: Arithmetic, operator: Any, count: int, tol: Any) -> Callable[[Array, bool], Array]:
    if callable(operator):

        def call(rows: Array, transposed: bool) -> Array:
            if transposed:  # not to be had from a function; zeros explain nothing
                return np.zeros(rows.shape)
            return _applied(operator, pack(rows) if ar is BALLS and tol < 1e-15 else doubles(rows).real).values

        return call
    require_square(operator)
    if len(operator) != count:
        raise InputError(f"the matrix has {len(operator)} rows and there are {count} points: give one point for each")
    if ar is DOUBLES:
        return lambda rows, transposed: rows @ (operator if transposed else operator.T)
    return lambda rows, transposed: ar.matmul(rows, ar.array(operator if transposed else operator.T))


def _nodal(
    ar: Arithmetic,
    operator: Any,
    shape: Domain | None,
    points: Array,
    mass: Any,
    convention: Convention,
    modes: int | None,
    tol: Any,
    digits: limits.Digits,
) -> Report:
    allowed = {"operator", "normal", "form", "transpose", "scale", "perimeter"}
    if extra := sorted(Convention().changes(convention).keys() - allowed):
        raise InputError(f"{extra[0]} applies to Fourier matrices: leave it out for a nodal one")
    count = len(points)
    act = _action(ar, operator, count, tol)
    if count < 5 or modes is not None and 2 * modes >= count:
        raise InputError(f"{count} points cannot carry {modes or 2} modes: give more points, or lower modes")
    judged = modes or min(_NODAL_MODES, count // 4)
    shown = max(judged, min(count // 8, 16)) if ar is DOUBLES else judged
    if mass is not None:
        mass = table_from(mass).values
        mass = np.diag(mass.ravel()) if mass.size == count else mass
        require_square(mass)
        if len(mass) != count:
            raise InputError(f"the mass matrix has {len(mass)} rows and there are {count} points: give one for each")
    shape, coarser = (shape, None) if shape is not None else outlines(doubles(points))
    problem = NodalProblem(ar, act, points, mass, Reference(shape, shown, digits), judged)
    guessed = convention.form is None
    convention = replace(convention, form=convention.form or problem.likelier_form(convention))
    slack = 0
    if coarser is not None:
        other = NodalProblem(ar, act, points, mass, Reference(coarser, shown, digits), judged)
        first, second = (each.pair(convention) for each in (problem, other))
        slack = 2 * ar.largest(block(first.mine - first.truth - second.mine + second.truth, judged))
    report = judge(problem, convention, judged, tol, form_was_guessed=guessed, slack=slack)
    report.form, report.resolution = convention.form, count
    if guessed:
        report.notes.append(f"it was taken as {_FORMS[str(convention.form)]}: declare form= (--form) if it is not")
    if modes is None:
        report.notes.append(
            f"a nodal matrix is judged on its modes up to {judged} unless modes= (--modes) says otherwise"
        )
    if problem.distances.max() > 1e-10:
        report.notes.append(f"the points lie up to {problem.distances.max():.1e} off the boundary, at perimeter 2*pi")
    return report
