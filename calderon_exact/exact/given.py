"""An exact matrix as the constraint system takes it."""

import sympy
from flint import fmpq
from sympy import Expr, Matrix

from .. import limits
from ..arithmetic.types import Given
from ..errors import InputError
from ..expressions.constants import Constant
from ..expressions.enclosures import approximate
from ..expressions.numbers import exact
from ..expressions.polynomials import Element, Ring, generators
from .entries import DtNEntry
from .perturbation.parameters import Small


def dtn_of(matrix: Given) -> Matrix:
    """Λ at perimeter 2π from an exact Matrix of H or of Λ. H is negative on the diagonal of its negative modes."""
    if not isinstance(matrix, sympy.MatrixBase) or not matrix.is_square or matrix.rows % 2 == 0 or matrix.rows < 3:
        raise InputError("give H as a square sympy Matrix for the modes -N..N, such as a result of ce.exact.series")
    matrix = matrix.applyfunc(lambda entry: exact(entry, "an entry of H"))
    modes = matrix.rows // 2
    corner = matrix[modes - 1, modes - 1]
    near_disk = corner.xreplace(dict.fromkeys(corner.free_symbols, sympy.S.Zero))
    if near_disk.has(sympy.nan, sympy.zoo):  # the symbols are sizes
        near_disk = corner.xreplace(dict.fromkeys(corner.free_symbols, sympy.S.One / 4))
    if near_disk.has(sympy.nan, sympy.zoo) or not approximate(near_disk).real > 0:
        matrix = sympy.diag(*range(-modes, modes + 1)) * matrix
    matrix = matrix / _size_factor(matrix)
    first = matrix[modes + 1, modes + 1]
    if first.is_number and not first.has(Constant) and approximate(first).real < 1 - 1e-9:
        raise InputError("lambda_11 is below 1, so this is no matrix at perimeter 2*pi: use shape.normalized()")
    return matrix


def _size_factor(matrix: Matrix) -> Expr:
    """2π/perimeter, where the form of a result of `dtn` shows it, and otherwise 1."""
    modes = matrix.rows // 2
    first = matrix[modes + 1, modes + 1]
    if matrix == first * sympy.diag(*(abs(n) for n in range(-modes, modes + 1))) and first != 0:
        return first if modes > 1 or not first.is_polynomial() or first.is_number else sympy.S.One
    if len(entries := first.atoms(DtNEntry)) == 1:
        return first / entries.pop()
    if bessels := first.atoms(sympy.besselj):  # λ_11 is J₀² + p·β²(J₀² + J₁²) − p·β·J₀J₁
        values = (first.xreplace({f: sympy.Integer(f.order == k) for f in bessels}) for k in (0, 1))
        return sympy.factor(next(values) - next(values))
    return sympy.S.One


class SeriesMatrix:
    """A Λ that is polynomial in a small parameter and the disk's at 0, with its conjugate, in a truncated ring."""

    def __init__(self, matrix: Matrix, eps: Given, order: int | None, unknowns: list[Expr]) -> None:
        self.small, self.modes = Small(eps, [matrix]), matrix.rows // 2
        self.x = self.small.x
        self.matrix = matrix = self.small.scaled(matrix).applyfunc(sympy.expand)
        disk = sympy.diag(*(abs(n) for n in range(-self.modes, self.modes + 1)))
        mixed = any(part != self.x and part.has(self.x) for entry in matrix for part in generators(entry))
        if mixed or matrix.subs(self.x, 0) != disk:
            raise InputError(
                "the matrix must be a polynomial in the small parameter, and the unit disk's at 0: use ce.exact.series"
            )
        self.degree = max(int(term.as_coeff_exponent(self.x)[1]) for e in matrix for term in sympy.Add.make_args(e))
        self.order = limits.whole_number("order", self.degree if order is None else order, 0, limits.SERIES_ORDER)
        sides = [matrix - disk, (matrix - disk).conjugate().applyfunc(sympy.expand)]
        self.ring = Ring([self.x], [*sides[0], *sides[1], *unknowns], self.order)
        self._rows = [[[self.ring.embed(e) for e in side.row(i)] for i in range(self.modes)] for side in sides]

    def negative_modes(self, series: list[Element], conjugated: bool) -> list[Element]:
        """One sweep of (Λ − D)γ = 0 on the negative modes, which gains one order."""
        return [
            sum((self.ring.times(a, b) for a, b in zip(row, series)), self.ring.zero) * fmpq(-1, 2 * (self.modes - i))
            for i, row in enumerate(self._rows[conjugated])
        ]

    def extend(self, positive: list[Element], conjugated: bool) -> list[Element]:
        """The series in W with these positive modes."""
        series = [self.ring.zero] * (self.modes + 1) + positive
        for _ in range(self.order):
            series[: self.modes] = self.negative_modes(series, conjugated)
        return series

    def expression(self, element: Element) -> Expr:
        return self.small.restored(self.ring.expression(element))
