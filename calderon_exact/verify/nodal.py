"""Judging an operator on values at points: a matrix, a weak form or a function."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .. import limits
from ..arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles
from ..arithmetic.convert import as_mpmath
from ..arithmetic.types import Array
from ..domains.base import Domain
from ..errors import InputError
from ..files.table import Sparse, Table, as_table, require_finite, require_square, times
from .comparands import NodalProblem
from .compare import judge
from .conventions import Convention, block, factor
from .outline import outlines
from .reference import Reference
from .report import Report

_NODAL_MODES = 4
_FORMS = {"values": "a map from values to normal derivatives", "weak": "a weak form"}


def applied(function: Callable[[Array], Any], rows: Array) -> Table:
    """The user's function on each row."""
    images = [as_table(function(row.copy())).values.ravel() for row in rows]
    if any(len(image) != rows.shape[1] for image in images):
        raise InputError(f"the function must return one value for each of the {rows.shape[1]} that it is given")
    table = as_table(np.array(images))
    require_finite(table.values, "the function's result")
    return table


def _action(ar: Arithmetic, operator: Any, count: int, tol: Any) -> Callable[[Array, bool], Array]:
    if callable(operator):

        def call(rows: Array, transposed: bool) -> Array:
            if transposed:  # not to be had from a function; zeros explain nothing
                return np.zeros(rows.shape)
            return applied(operator, as_mpmath(rows) if ar is BALLS and tol < 1e-15 else doubles(rows).real).values

        return call
    require_square(operator)
    if len(operator) != count:
        raise InputError(f"the matrix has {len(operator)} rows and there are {count} points: give one point for each")
    if isinstance(operator, Sparse):
        return lambda rows, transposed: times(ar, rows, operator if transposed else operator.T)
    if ar is DOUBLES:
        operator = np.asarray(operator, dtype=complex) if operator.dtype == object else operator
        return lambda rows, transposed: rows @ (operator if transposed else operator.T)
    return lambda rows, transposed: ar.matmul(rows, ar.array(operator if transposed else operator.T))


def judge_nodal(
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
    """`operator` is a square array or a function, and `mass` an array or None."""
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
        if mass.size == count:
            mass = Sparse(np.arange(count), np.arange(count), mass.ravel(), (count, count))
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
    if report and (stray := _stray_row(problem, convention, tol)) is not None:
        report.verdict = "undecided"
        report.notes.append(f"the modes agree, but row {stray} alone does not take constants to 0: look at its entries")
    if guessed:
        report.notes.append(f"it was taken as {_FORMS[str(convention.form)]}: declare form= (--form) if it is not")
    if modes is None:
        report.notes.append(
            f"a nodal matrix is judged on its modes up to {judged} unless modes= (--modes) says otherwise"
        )
    if problem.distances.max() > 1e-10:
        report.notes.append(f"the points lie up to {problem.distances.max():.1e} off the boundary, at perimeter 2*pi")
    return report


def _stray_row(problem: NodalProblem, convention: Convention, tol: Any) -> int | None:
    """One wrong entry hardly moves the modes, but its row sum stands out from the noise of the others."""
    sums = np.abs(doubles(problem.row_sums() * factor(problem.ar, convention, problem.reference.size(problem.ar))))
    noise = 8 * np.median(sums) + len(sums) ** 2 * 2.0**-52
    return int(sums.argmax()) if convention.operator != "ntd" and sums.max() > 4 * tol + noise else None
