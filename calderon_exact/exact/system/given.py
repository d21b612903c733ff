"""From a user's exact matrix of H or Λ to Λ at perimeter 2π, as the constraint system needs it."""

import sympy
from sympy import Expr, Matrix

from ...errors import InputError
from ...expressions.constants import Constant
from ...expressions.enclosures import approximate
from ...expressions.numbers import exact
from ..entries import DtNEntry

# The value at which symbols are tried if 0 is singular, as it is for a radius. Only a sign is read there, so any value
# that gives a valid domain serves. This one is valid both as a length and as the ε of z + εz².
_TRIAL_VALUE = sympy.Rational(1, 4)

# At perimeter 2π, λ_11 ≥ 1. This much less is allowed for the rounding of a matrix of decimals. It is tuned: a smaller
# tolerance refuses near-disks with few digits, and a larger one lets more matrices of the wrong size pass.
_ROUNDING_TOLERANCE = 1e-9


def normalized_dtn(matrix: object) -> Matrix:
    """Λ at perimeter 2π. A result of `dtn` is scaled to that perimeter, and any other matrix must be there already."""
    dtn = _exact_square_matrix(matrix)
    modes = dtn.rows // 2
    if _is_hilbert(dtn):
        dtn = sympy.diag(*range(-modes, modes + 1)) * dtn  # Λ = DH
    dtn = dtn / _size_factor(dtn)
    lambda_11 = dtn[modes + 1, modes + 1]
    is_plain_number = lambda_11.is_number and not lambda_11.has(Constant)
    if is_plain_number and approximate(lambda_11).real < 1 - _ROUNDING_TOLERANCE:
        raise InputError("lambda_11 is below 1, so this is no matrix at perimeter 2*pi: use shape.normalized()")
    return dtn


def disk_matrix(modes: int) -> Matrix:
    """Λ of the unit disk."""
    return sympy.diag(*(abs(n) for n in range(-modes, modes + 1)))


def _exact_square_matrix(matrix: object) -> Matrix:
    if isinstance(matrix, sympy.MatrixBase) and matrix.is_square:
        modes = matrix.rows // 2
        if modes >= 1 and matrix.rows == 2 * modes + 1:
            return matrix.applyfunc(lambda entry: exact(entry, "an entry of H"))
    raise InputError("give H as a square sympy Matrix for the modes -N..N, such as a result of ce.exact.series")


def _is_hilbert(matrix: Matrix) -> bool:
    """Whether it is H and not Λ. The diagonal entry of the mode −1 is negative in H, and positive in Λ."""
    modes = matrix.rows // 2
    entry = matrix[modes - 1, modes - 1]
    for trial in (sympy.S.Zero, _TRIAL_VALUE):
        value = entry.xreplace(dict.fromkeys(entry.free_symbols, trial))
        if not value.has(sympy.nan, sympy.zoo):
            return not approximate(value).real > 0
    return True


def _size_factor(dtn: Matrix) -> Expr:
    """2π/perimeter, where the form of a result of `dtn` shows it, and otherwise 1."""
    modes = dtn.rows // 2
    lambda_11 = dtn[modes + 1, modes + 1]
    if lambda_11 != 0 and dtn == lambda_11 * disk_matrix(modes):
        # This is a disk of radius 1/λ_11. But with one mode, the series of a threefold shape has the same form.
        is_series = modes == 1 and lambda_11.is_polynomial() and not lambda_11.is_number
        return sympy.S.One if is_series else lambda_11
    named_entries = lambda_11.atoms(DtNEntry)
    if len(named_entries) == 1:
        return lambda_11 / named_entries.pop()
    if bessels := lambda_11.atoms(sympy.besselj):
        # At perimeter 2π, λ_11 = J₀² + pβ²(J₀² + J₁²) − pβJ₀J₁, so the weight of J₀² exceeds that of J₁² by 1.
        return sympy.factor(_weight_of_square(lambda_11, bessels, 0) - _weight_of_square(lambda_11, bessels, 1))
    return sympy.S.One


def _weight_of_square(form: Expr, bessels: set[Expr], order: int) -> Expr:
    """The coefficient of J_order² in a quadratic form in Bessel functions."""
    values = {bessel: sympy.S.One if bessel.order == order else sympy.S.Zero for bessel in bessels}
    return form.xreplace(values)
