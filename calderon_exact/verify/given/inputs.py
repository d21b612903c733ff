"""The arguments of a check, from arrays, files or functions, as one of three kinds of thing."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from mpmath import mpf

from ...arithmetic.backends import DOUBLES
from ...arithmetic.convert import to_mpmath
from ...arithmetic.precision import precision
from ...arithmetic.types import Array, Given
from ...domains.locate import as_points
from ...errors import InputError, quoted
from ...expressions.enclosures import ball
from ...expressions.numbers import exact
from ...files.read import load_table
from ...files.table import Matrix, Sparse, Spelling, Table, as_table, require_finite, require_square
from .grids import ORDER_NAMES, Order, as_grid, flattened, order_along_curve

Operator = Callable[[Array], Given]


@dataclass(frozen=True)
class FourierMatrix:
    table: Table


@dataclass(frozen=True)
class EigenvalueList:
    values: Array


@dataclass(frozen=True)
class NodalOperator:
    """It acts on values at `points`, or on the coefficients of the columns of `basis`."""

    operator: Matrix | Operator
    points: Array  # as given: complex, or rows or columns of coordinates
    mass: Matrix | None
    basis: Array | None
    spelling: Spelling = "exact"  # of the points


def tolerance(tol: Given) -> mpf:
    with precision(64):
        value = ball(exact(tol, "tol", ()))
        if not (value.real > 0 and value.imag == 0):
            raise InputError(f"tol must be a positive number, not {quoted(tol)}")
        return to_mpmath(value)


def applied(function: Operator, rows: Array) -> Table:
    """The user's function on each row."""
    images = [as_table(function(row.copy())).values.ravel() for row in rows]
    if any(len(image) != rows.shape[1] for image in images):
        raise InputError(f"the function must return one value for each of the {rows.shape[1]} that it is given")
    table = as_table(np.array(images))
    require_finite(table.values, "the function's result")
    return table


def _beside(source: Given, matrix: Given, var: str | None, **options: Given) -> Table | None:
    """A further array: from its own source, or by its name from the matrix's file."""
    return None if source is None and var is None else load_table(matrix if source is None else source, var, **options)


def sort_out(
    matrix: Given, modes: int | None, var: str | None, imag: Given, **extras: tuple[Given, str | None]
) -> tuple[FourierMatrix | EigenvalueList | NodalOperator, Table]:
    """What was given, and the table that it came in. `extras` has the source and the name of points, mass and basis."""
    table = Table(np.zeros(0)) if callable(matrix) else load_table(matrix, var, imag)
    source, name = extras["points"]
    points = _beside(source, matrix, name or (table.points_var if source is None else None), purpose="points")
    mass, basis = (_beside(extras[key][0], matrix, extras[key][1]) for key in ("mass", "basis"))
    if points is not None:
        order: Order | None = None
        if (grid := as_grid(points.values)) is not None:
            order = order_along_curve(grid)
            assumed = (
                f"they were taken {ORDER_NAMES[order]}, since that follows the boundary; if the matrix's rows do not"
            )
            points = replace(points, held=flattened(grid, order)).noted(f"{assumed}, give the points as a list")
        notes = (
            f"{name}: {note}" for name, each in (("points", points), ("mass", mass)) if each for note in each.notes
        )
        return _nodal(matrix if callable(matrix) else table.held, points, mass, basis, order), table.noted(*notes)
    if mass is not None or basis is not None:
        raise InputError(
            f"a {'mass matrix' if basis is None else 'basis'} belongs to a nodal matrix: give its points too"
        )
    if callable(matrix):
        if modes is None:
            raise InputError("for a function, give points= if it acts on values, or modes= if it acts on coefficients")
        table = applied(matrix, np.eye(2 * modes + 1))
        table = replace(table, held=table.values.T)
    if len(table.shape) in (1, 2) and table.held.size == max(table.shape):
        require_finite(table.values, "the list of eigenvalues")
        return EigenvalueList(table.values.ravel()), table
    _require_operator(table.held)
    return FourierMatrix(table), table


def _require_operator(matrix: Matrix) -> None:
    if matrix.ndim == 2 and min(matrix.shape) <= 4 < max(matrix.shape) or matrix.ndim == 1 and matrix.size:
        raise InputError(
            f"the matrix must be square, but its shape is {matrix.shape}: "
            "if it is one solution's values or flux at points, "
            "use ce.check_solution (calderon check-solution)"
        )
    require_square(matrix)


def _nodal(
    operator: Matrix | Operator, points: Table, mass: Table | None, basis: Table | None, order: Order | None
) -> NodalOperator:
    """`order` is the one in which any panels of points were flattened, which any array of weights shares."""
    listed = points.values
    count = size = len(as_points(DOUBLES, listed))
    if basis is not None:
        require_finite(basis.values, "the basis")
        if len(basis.shape) != 2 or basis.shape[0] != count or basis.shape[1] > count:
            raise InputError(
                f"the basis has the shape {basis.shape} and there are {count} points: "
                "give a row for each point and a column "
                "for each function, with at least as many points as functions"
            )
        size = basis.shape[1]
    in_panels = "" if order is None else ", as their shape was read as panels"
    each = (
        f"{size} points{in_panels}: give one for each, or the basis"
        if basis is None
        else f"{size} basis functions: give one for each"
    )
    if not callable(operator):
        _require_operator(operator)
        if len(operator) != size:
            raise InputError(f"the matrix has {len(operator)} rows and there are {each}")
    weights = None if mass is None else mass.held
    if mass is not None and mass.held.size == size:
        weights = Sparse(np.arange(size), np.arange(size), np.ravel(mass.values, order or "C"), (size, size))
    if weights is not None:
        require_square(weights)
        if len(weights) != size:
            raise InputError(f"the mass matrix has {len(weights)} rows and there are {each}")
    functions = None if basis is None else np.asarray(basis.values, dtype=complex)
    return NodalOperator(operator, listed, weights, functions, points.spelling)
