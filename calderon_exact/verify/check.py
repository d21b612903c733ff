"""The way in to the checker: it finds out what kind of thing it was given."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .. import limits
from ..arithmetic.backends import working
from ..arithmetic.convert import to_mpmath
from ..arithmetic.precision import precision
from ..arithmetic.types import Array
from ..domains.base import Domain
from ..domains.locate import as_points
from ..errors import InputError, quoted
from ..expressions.enclosures import ball
from ..expressions.numbers import exact
from ..files.read import load_table
from ..files.table import Table, require_finite, require_square
from ..forward.methods import numeric_domain
from .comparands import FourierProblem
from .compare import judge
from .conventions import Convention, highest_mode
from .eigenvalues import judge_eigenvalues
from .intrinsic import judge_alone
from .nodal import applied, judge_nodal
from .reference import Reference, judging_digits
from .report import Report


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
    mass_var: str | None = None,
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
    if callable(matrix):
        table = Table(np.zeros(0)) if points is not None else _probe(matrix, modes)
    else:
        table = load_table(matrix, var, imag)
        if points is None and (points_var or table.points_var):  # they lie in the matrix's own file
            points, points_var = matrix, points_var or table.points_var
        if mass is None and mass_var is not None:
            mass = matrix
        stated = {
            "operator": table.operator,
            "perimeter": table.accuracy.perimeter if table.accuracy and shape is None else None,
        }
        convention = stated | {name: value for name, value in convention.items() if value is not None}
    if points is None and mass is not None:
        raise InputError("a mass matrix belongs to a nodal matrix: give its points too")
    declared = Convention.declared(convention)
    digits = judging_digits(table.digits, tolerance)
    in_doubles = table.digits == "double" and tolerance > 1e-9 and (points is not None or table.held.size > 80**2)
    with working("double" if in_doubles else digits) as ar:
        if points is not None:
            report = judge_nodal(
                ar,
                matrix if callable(matrix) else table.held,
                shape,
                as_points(ar, load_table(points, points_var, purpose="points").values),
                None if mass is None else load_table(mass, mass_var).held,
                declared,
                modes,
                tolerance,
                "double" if in_doubles else digits,
            )
        elif len(table.shape) in (1, 2) and table.held.size == max(table.shape):
            require_finite(table.values, "the list of eigenvalues")
            report = judge_eigenvalues(ar, table.values.ravel(), shape, declared, modes, tolerance, digits)
        else:
            require_square(table.held)
            held = highest_mode(table.shape[0], declared.order, table.labels)
            if modes is not None and modes > held:
                raise InputError(f"the matrix holds modes up to {held}, not {modes}: lower modes")
            modes = limits.whole_number("modes", modes or held, 1, limits.MODES)
            if shape is None:
                own = table.accuracy
                doubt = (
                    0
                    if own is None
                    else own.error * max(own.perimeter, 1) + own.perimeter_error / own.perimeter * modes
                )
                report = judge_alone(ar, table, declared, modes, tolerance, doubt)
            else:
                reference = Reference(shape, modes, "double" if in_doubles else digits)
                report = judge(FourierProblem(ar, table, reference, modes), declared, modes, tolerance)
            if table.shape[0] % 2 == 0 and not table.labels:
                report.notes.append(
                    "the top mode of an FFT of even size is ambiguous, and was left out"
                    if declared.order == "fft"
                    else "its even size was read as a Fourier matrix without mode 0; a nodal one needs its points"
                )
    report.notes += table.notes
    return report


def _tolerance(tol: Any) -> Any:
    with precision(64):
        value = ball(exact(tol, "tol", ()))
        if not (value.real > 0 and value.imag == 0):
            raise InputError(f"tol must be a positive number, not {quoted(tol)}")
        return to_mpmath(value)


def _probe(function: Callable[[Array], Any], modes: int | None) -> Table:
    if modes is None:
        raise InputError("for a function, give points= if it acts on values, or modes= if it acts on coefficients")
    table = applied(function, np.eye(2 * modes + 1))
    return replace(table, held=table.values.T)
