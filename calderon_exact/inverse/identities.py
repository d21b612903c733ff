"""What holds for every truncation of a DtN matrix at perimeter 2π, and what H² = I shows about the part left out.

D = diag(n), and H = D⁻¹Λ is the Hilbert transform. Matrices are in the order −N…N. Where a function takes `weights`,
an error of 1 in the user's own matrix is an error of `weights[m, n]` in λ_mn.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from mpmath import mpf

from ..arithmetic import fourier
from ..arithmetic.backends import Arithmetic, doubles
from ..arithmetic.convert import to_mpmath
from ..arithmetic.types import Array, Error, Scalar

Identities: TypeAlias = dict[str, tuple[Error, str]]  # by name: the residual, and "pass", "fail" or "undecided"

POSITIVE = "Lambda >= +-D"
SQUARE = "H^2 = I"
CONDUCTIVITY = f"it has the symmetries of a DtN map but breaks {SQUARE} or {POSITIVE}, as a varying conductivity would"
_LABELS = {"constants": "row and column 0 vanish", "self-adjoint": "self-adjoint", "real": "real functions stay real"}

LEAST_MODES_TO_COMPARE = 3  # with fewer there is one outer row only, and a symmetry of the domain can empty it

# How many times more than the outer rows show may lie beyond the truncation. Tuned: a smaller factor risks failing a
# true matrix, and a larger one leaves more wrong matrices undecided.
_SAFETY = 10
_UNBOUNDED = 1e9  # stands for infinity, which would turn the scaled matrix into NaNs
_EIGENVALUE_ROUNDING = 2.0**-48  # 32 units in the last place of the largest entry, for LAPACK's eigenvalues
_ROUNDING_BITS = 4  # 16 units in the last place of the largest entry, for the sums in an identity


def divisors(matrix: Array) -> Array:
    """The modes, with 1 in place of 0."""
    n = fourier.wavenumbers(fourier.degree(matrix))
    return np.where(n == 0, 1, n)


def symmetry_defects(ar: Arithmetic, matrix: Array, weights: Array | float = 1) -> dict[str, mpf]:
    """The least change of an entry that each linear identity calls for, in units of `weights`."""
    zero = fourier.degree(matrix)
    conjugate = ar.conj(matrix)
    units = np.broadcast_to(weights, matrix.shape)
    row_and_column_zero = np.concatenate([matrix[zero] / units[zero], matrix[:, zero] / units[:, zero]])
    return {
        "constants": ar.largest(row_and_column_zero),
        "self-adjoint": ar.largest((matrix - conjugate.T) / (units + units.T)),
        "real": ar.largest((matrix - conjugate[::-1, ::-1]) / (2 * units)),
    }


def positivity_defect(matrix: Array, weights: Array | float = 1) -> float:
    """The least change of an entry that Λ ± D ≥ 0 calls for, beyond the rounding of doubles.

    If x*(Λ ± D)x = −μ for a unit vector x, some entry is off by at least μ/Σ|x_m||x_n|w_mn times its weight w.
    The vectors tried are the Fourier modes and the eigenvectors.
    """
    matrix = doubles(matrix)
    n = fourier.wavenumbers(fourier.degree(matrix))
    units = np.broadcast_to(weights, matrix.shape)
    hermitian = (matrix + matrix.conj().T) / 2

    worst = float(np.max((np.abs(n) - matrix.diagonal().real) / units.diagonal()))
    for sign in (1, -1):
        values, vectors = np.linalg.eigh(hermitian + sign * np.diag(n))
        sensitivities = (np.abs(vectors) * (units @ np.abs(vectors))).sum(axis=0)
        worst = max(worst, float(np.max(-values / sensitivities)))
    return max(worst - _EIGENVALUE_ROUNDING * float(np.abs(matrix).max()), 0)


def square_rows(ar: Arithmetic, matrix: Array, modes: Array) -> Array:
    """The rows for these modes of the square of the truncated H."""
    rows = matrix[modes + fourier.degree(matrix)]
    return ar.matmul(rows / divisors(matrix), matrix) / modes[:, None]


def square_diagonal(ar: Arithmetic, matrix: Array, modes: Array) -> Array:
    """The diagonal of the same. It exceeds 1 by what the row has beyond the truncation."""
    index = modes + fourier.degree(matrix)
    products = matrix[index] / divisors(matrix) * matrix[:, index].T
    return ar.real(products.sum(axis=1) / modes)


def middle_row(matrix: Array) -> int:
    """The mode halfway to the edge. Lower rows can lose more to the truncation, and higher ones to a solver's error."""
    return fourier.degree(matrix) // 2 + 1


def inferred_size(ar: Arithmetic, matrix: Array, modes: list[int]) -> Scalar | None:
    """Perimeter/2π from H² = I, on whichever of these rows the truncation has raised least; None if not positive."""
    square = min(ar.mid(square_diagonal(ar, matrix, np.array(modes))))
    if not square > 0:
        return None
    return (1 / np.sqrt(np.array([square])))[0]  # numpy's root of an array serves both arithmetics


def _beyond_the_truncation(ar: Arithmetic, matrix: Array) -> Error:
    """How much of H² any row may hold beyond the truncation.

    To first order a ripple fills one antidiagonal, and most of all its middle. So what a low row hides either shows in
    the outer rows, or is missing from their H² too. All of them count, as a symmetry can empty any one.
    """
    top = fourier.degree(matrix)
    if top < LEAST_MODES_TO_COMPARE:
        return _UNBOUNDED
    n = fourier.wavenumbers(top)
    outer = np.arange(middle_row(matrix), top + 1)
    squares = matrix[top + outer] * ar.conj(matrix[top + outer])
    off_diagonal = np.where(n == outer[:, None], 0, squares)
    shown = (off_diagonal / np.maximum(np.abs(n), 1)).sum(axis=1)
    missing = square_diagonal(ar, matrix, outer) - 1
    return _SAFETY * (ar.largest(shown) + ar.largest(missing))


class _Thresholds(NamedTuple):
    """For a residual. Between the two it is undecided, as one within the matrix's own stated error proves nothing."""

    passes: Error
    fails: Error

    def verdict(self, residual: Error) -> str:
        if residual <= self.passes:
            return "pass"
        return "fail" if residual > self.fails else "undecided"


class _SquareTest:
    """H² = I on the rows and columns up to the middle. Residuals are in units of the error of an entry."""

    def __init__(self, ar: Arithmetic, matrix: Array, weights: Array) -> None:
        self.ar = ar
        self.matrix = matrix
        self.top = fourier.degree(matrix)
        self.last_row = min(middle_row(matrix), max(self.top - 1, 1))
        self.rows = np.arange(1, self.last_row + 1)
        self.hidden = _beyond_the_truncation(ar, matrix)

        # δ(H²) = H·δH + δH·H, in moduli. A true diagonal entry of H is at least 1.
        n = np.abs(divisors(matrix))[:, None]
        hilbert = np.maximum(np.abs(doubles(matrix)) / n, np.eye(len(n)))
        self.sensitivity = (hilbert @ (weights / n) + (weights / n) @ hilbert)[self.top + self.rows]

    def inferred_size_error(self, tol: Error) -> Error:
        """The relative error of a perimeter that was inferred from the last of the rows."""
        return self.hidden + tol * self.sensitivity[-1, self.top + self.last_row]

    def run(self, fails: Error, size_error: Error) -> tuple[mpf, bool]:
        """The largest residual in the central quarter, where the truncation matters least; and whether any residual
        exceeds `fails` by more than the truncation and the error of the perimeter explain."""
        top = self.top
        differences = square_rows(self.ar, self.matrix, self.rows)
        differences[self.rows - 1, top + self.rows] -= 1

        last_central = max(top // 4, 1)
        worst = mpf(0)
        is_broken = False
        for m, difference, sensitivity in zip(self.rows, differences, self.sensitivity):
            for k in self.rows[self.rows >= m]:
                columns = [top - k, top + k]
                residual = self.ar.largest(difference[columns] / sensitivity[columns])
                explained = (self.hidden * int(k) / int(m) + size_error) / sensitivity[top + k]
                if residual > fails + explained:
                    is_broken = True
                if k <= last_central:
                    worst = max(worst, residual)
        return worst, is_broken


def verdicts(
    ar: Arithmetic, matrix: Array, weights: Array, size_is_inferred: bool, tol: Error, uncertainty: Error = 0
) -> Identities:
    """Each identity's residual and verdict. `uncertainty` is the error that the matrix itself states."""
    rounding = mpf(2) ** (_ROUNDING_BITS - ar.bits) * ar.largest(matrix)
    thresholds = _Thresholds(passes=tol + rounding, fails=tol + rounding + uncertainty)
    square = _SquareTest(ar, matrix, weights)
    size_error = square.inferred_size_error(tol) if size_is_inferred else 0

    residuals = {_LABELS[name]: defect for name, defect in symmetry_defects(ar, matrix, weights).items()}
    largest_scale = float(1 + size_error)  # the one at which Λ ≥ ±D is easiest to meet
    residuals[POSITIVE] = to_mpmath(positivity_defect(doubles(matrix) * largest_scale, weights * largest_scale))
    found: Identities = {name: (residual, thresholds.verdict(residual)) for name, residual in residuals.items()}

    residual, is_broken = square.run(thresholds.fails, size_error)
    holds_by_construction = size_is_inferred and square.top < LEAST_MODES_TO_COMPARE  # its only row gave the size
    if is_broken:
        found[SQUARE] = (residual, "fail")
    elif residual <= thresholds.passes and not holds_by_construction:
        found[SQUARE] = (residual, "pass")
    else:
        found[SQUARE] = (residual, "undecided")
    return found


def failed(found: Identities) -> set[str]:
    """The names of the identities that fail."""
    return {name for name, (_, verdict) in found.items() if verdict == "fail"}


def suggest_conductivity(found: Identities) -> bool:
    """Whether the symmetries hold and one of the identities that need a constant conductivity fails."""
    names = failed(found)
    return bool(names) and names <= {POSITIVE, SQUARE}
