"""The arrays, files or function given to `check`, as a Fourier matrix, a list of eigenvalues or a nodal operator."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from ...arithmetic.backends import DOUBLES
from ...arithmetic.types import Array
from ...domains.locate import as_points
from ...errors import InputError
from ...files.columns.choice import ColumnsLike
from ...files.columns.lists import load_matrix_or_list, load_points
from ...files.read import load_table
from ...files.table import Matrix, Sparse, Spelling, Table, as_table, require_finite, require_square
from .grids import LAYOUT_NAMES, Layout, as_grid, flattened, layout_along_curve
from .point_values import describe_taken

Function: TypeAlias = Callable[[Array], object]  # applies the user's operator to a vector

_SOLUTION_COLUMNS = 4  # the most that a table of one solution has: x, y and a gradient


@dataclass(frozen=True)
class FourierMatrix:
    table: Table


@dataclass(frozen=True)
class EigenvalueList:
    values: Array


@dataclass(frozen=True)
class NodalOperator:
    """It acts on values at `points`, or on the coefficients of the columns of `basis`."""

    operator: Matrix | Function
    points: Array  # as given: complex, or rows or columns of coordinates
    mass: Matrix | None
    basis: Array | None
    spelling: Spelling  # of the points
    size: int  # the number of unknowns


class Sorted(NamedTuple):
    """What was given, and the table that it came in, which has the notes and what one of our own results states."""

    given: FourierMatrix | EigenvalueList | NodalOperator
    table: Table


class Companion(NamedTuple):
    """Where the points, the mass matrix or the basis are: an array or a path, and the name of a variable."""

    source: object
    var: str | None

    @property
    def is_given(self) -> bool:
        return self.source is not None or self.var is not None

    def source_beside(self, matrix: object) -> object:
        """A name without a source refers to the matrix's own file."""
        return matrix if self.source is None else self.source

    def load(self, matrix: object) -> Table | None:
        return load_table(self.source_beside(matrix), self.var) if self.is_given else None


def sort_out(
    matrix: object,
    modes: int | None,
    var: str | None,
    imag: object,
    *,
    points: Companion,
    mass: Companion,
    basis: Companion,
    columns: ColumnsLike | None,
) -> Sorted:
    """With points it is nodal. Without, one row or column is a list of eigenvalues, and a square a Fourier matrix."""
    table = Table(np.zeros(0))
    if not callable(matrix):
        may_be_a_table = not points.is_given and imag is None
        table = load_matrix_or_list(matrix, var, columns) if may_be_a_table else load_table(matrix, var, imag)
    if points.source is None and not points.var:
        points = Companion(None, table.points_var)
    point_table = load_points(points.source_beside(matrix), points.var, columns) if points.is_given else None
    mass_table = mass.load(matrix)
    basis_table = basis.load(matrix)

    if point_table is not None:
        point_table, layout = _as_one_list(point_table)
        operator = matrix if callable(matrix) else table.held
        nodal = _nodal_operator(operator, point_table, mass_table, basis_table, layout)
        tables = {"matrix": table, "points": point_table, "mass": mass_table, "basis": basis_table}
        table = replace(table, taken=describe_taken(tables))
        return Sorted(nodal, table.noted(*_notes_on("points", point_table), *_notes_on("mass", mass_table)))
    if mass_table is not None or basis_table is not None:
        companion = "mass matrix" if basis_table is None else "basis"
        raise InputError(f"a {companion} belongs to a nodal matrix: give its points too")

    if callable(matrix):
        table = _matrix_of(matrix, modes)
    is_list = len(table.shape) in (1, 2) and table.held.size == max(table.shape)
    if is_list:
        require_finite(table.values, "the list of eigenvalues")
        return Sorted(EigenvalueList(table.values.ravel()), table)
    _require_operator(table.held)
    return Sorted(FourierMatrix(table), table)


def applied(function: Function, rows: Array) -> Table:
    """The user's function on each row. It gets a copy, which it may overwrite."""
    images = [as_table(function(row.copy())).values.ravel() for row in rows]
    length = rows.shape[1]
    if any(len(image) != length for image in images):
        raise InputError(f"the function must return one value for each of the {length} that it is given")
    table = as_table(np.array(images))
    require_finite(table.values, "the function's result")
    return table


def _matrix_of(function: Function, modes: int | None) -> Table:
    """Of a function that acts on Fourier coefficients."""
    if modes is None:
        raise InputError("for a function, give points= if it acts on values, or modes= if it acts on coefficients")
    images = applied(function, np.eye(2 * modes + 1))
    return replace(images, held=images.values.T)


def _notes_on(name: str, table: Table | None) -> list[str]:
    return [] if table is None else [f"{name}: {note}" for note in table.notes]


def _require_operator(matrix: Matrix) -> None:
    """Refuse anything but a square matrix, and point to `check_solution` where that may be what was meant."""
    is_narrow_table = matrix.ndim == 2 and min(matrix.shape) <= _SOLUTION_COLUMNS < max(matrix.shape)
    is_vector = matrix.ndim == 1 and matrix.size > 0
    if is_narrow_table or is_vector:
        raise InputError(
            f"the matrix must be square, but its shape is {matrix.shape}: "
            "if it is one solution's values or flux at points, use ce.check_solution (calderon check-solution)"
        )
    require_square(matrix)


def _as_one_list(points: Table) -> tuple[Table, Layout | None]:
    """The points, with any panels joined along the boundary; and the layout in which they were joined."""
    grid = as_grid(points.values)
    if grid is None:
        return points, None
    layout = layout_along_curve(grid)
    note = (
        f"they were taken {LAYOUT_NAMES[layout]}, since that follows the boundary; "
        "if the matrix's rows do not, give the points as a list"
    )
    return replace(points, held=flattened(grid, layout)).noted(note), layout


def _nodal_operator(
    operator: Matrix | Function, points: Table, mass: Table | None, basis: Table | None, layout: Layout | None
) -> NodalOperator:
    """With all sizes checked. `layout` is that of any panels of points, which an array of weights shares."""
    size = len(as_points(DOUBLES, points.values))
    functions = None
    if basis is None:
        in_panels = "" if layout is None else ", as their shape was read as panels"
        expected = f"{size} points{in_panels}: give one for each, or the basis"
    else:
        functions = _basis_functions(basis, size)
        size = functions.shape[1]
        expected = f"{size} basis functions: give one for each"

    if not callable(operator):
        _require_operator(operator)
        if len(operator) != size:
            raise InputError(f"the matrix has {len(operator)} rows and there are {expected}")
    mass_matrix = None if mass is None else _mass_matrix(mass, size, layout)
    if mass_matrix is not None and len(mass_matrix) != size:
        raise InputError(f"the mass matrix has {len(mass_matrix)} rows and there are {expected}")
    return NodalOperator(operator, points.values, mass_matrix, functions, points.spelling, size)


def _basis_functions(basis: Table, point_count: int) -> Array:
    """In doubles, with a column for each function."""
    require_finite(basis.values, "the basis")
    if len(basis.shape) != 2 or basis.shape[0] != point_count or basis.shape[1] > point_count:
        raise InputError(
            f"the basis has the shape {basis.shape} and there are {point_count} points: give a row for each point and "
            "a column for each function, with at least as many points as functions"
        )
    return np.asarray(basis.values, dtype=complex)


def _mass_matrix(mass: Table, size: int, layout: Layout | None) -> Matrix:
    """One number for each unknown is a list of quadrature weights, which make a diagonal matrix."""
    matrix = mass.held
    if matrix.size == size:
        diagonal = np.arange(size)
        matrix = Sparse(diagonal, diagonal, np.ravel(mass.values, layout or "C"), (size, size))
    require_square(matrix)
    return matrix
