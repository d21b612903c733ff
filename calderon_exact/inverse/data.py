"""The input of a reconstruction: Λ at perimeter 2π with its size and its noise, or the reason for a refusal."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import arb
from mpmath import mpf

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import DOUBLES, Arithmetic, doubles
from ..arithmetic.convert import to_mpmath
from ..arithmetic.types import Array, Error, Number, Scalar
from ..domains.numbers import positive_length
from ..errors import InputError
from ..expressions.enclosures import ball
from ..files.table import Matrix, Table, require_square, submatrix
from . import identities

_ADVICE = "so it is no DtN or Hilbert matrix in the order -N..N: ce.check (calderon check) can say what it is"
_BROKEN_SYMMETRIES = {
    "constants": "its row or column 0 is not zero",
    "self-adjoint": "it is not Hermitian",
    "real": "it does not take real functions to real ones",
}

# A matrix is refused only if it is plainly none of ours. These leave room for a poor but honest one, whose entries are
# off by a tenth of the diagonal. Several such errors add up in an eigenvalue, and many in an entry of H².
_WORST_SYMMETRY = 0.1
_WORST_EIGENVALUE = -0.3
_WORST_SQUARE = 1

_DIGITS_OF_DOUBLES = 15.5  # three units in the last place
_NOISE_ALLOWED = 3  # times the noise, which is only estimated, before the identities cast doubt on a result
_FINEST_DECIMAL = 9  # below 10^−9 rounding is not looked for, and the identities are not asked to hold
_NEARLY_WHOLE = 1e-5  # a double below 100 with nine decimals, times 10^9, is within this of a whole number


def centred(ar: Arithmetic, values: Matrix, modes: Sequence[int] | Array, most: int = limits.MODES) -> Array:
    """A matrix whose rows and columns have these modes, in the order −N…N for N ≤ `most`. A missing mode 0 is 0."""
    modes = np.asarray(modes)
    top = min(modes.max(), -modes.min(), most)
    kept = np.flatnonzero(np.abs(modes) <= top)
    if top < 1 or np.count_nonzero(modes[kept]) != 2 * top:
        raise InputError("the matrix's labels leave out a mode: give all from -N to N")
    places = modes[kept] + top
    result = ar.zeros((2 * top + 1, 2 * top + 1))
    result[np.ix_(places, places)] = ar.array(submatrix(values, kept))
    return result


def default_modes(size: int) -> Array:
    """−N…N, without 0 if the size is even."""
    modes = fourier.wavenumbers(size // 2)
    return modes if size % 2 else modes[modes != 0]


@dataclass(frozen=True)
class Data:
    """A truncated matrix, ready for any method."""

    ar: Arithmetic
    matrix: Array  # Λ at perimeter 2π
    noise: mpf  # the error of an entry
    size: Scalar  # perimeter/2π
    size_error: Error  # relative
    size_is_inferred: bool  # from H² = I
    was_hilbert: bool  # whether H was given, and not Λ
    is_consistent: bool  # with the identities of conductivity 1

    @property
    def modes(self) -> int:
        return fourier.degree(self.matrix)

    def truncated(self, modes: int) -> "Data":
        """The central block."""
        block = slice(self.modes - modes, self.modes + modes + 1)
        return replace(self, matrix=self.matrix[block, block])

    def rounded(self) -> "Data":
        """The same in doubles."""
        return replace(self, ar=DOUBLES, matrix=doubles(self.matrix))


def prepare(ar: Arithmetic, table: Table, perimeter: Number | None = None, noise: Number | None = None) -> Data:
    """Tell H from Λ, find the size and the noise unless the caller gives them, and check the identities."""
    require_square(table.held)
    limits.whole_number("modes", table.shape[0] // 2, 1, limits.MODES)
    given = centred(ar, table.held, table.labels or default_modes(table.shape[0]))
    was_hilbert = _is_hilbert(given)

    length = _known_perimeter(table, perimeter)
    size_is_inferred = length is None and not was_hilbert
    if size_is_inferred:
        size = _inferred_size(ar, given)
    else:
        size = ar.number(1 if length is None else length / (2 * arb.pi())).real

    # Λ = DH does not depend on the size. An error in H grows by up to N, and one in Λ by the size.
    matrix = given * identities.divisors(given)[:, None] if was_hilbert else given * size
    growth = mpf(fourier.degree(matrix)) if was_hilbert else to_mpmath(size)
    _refuse_implausible(doubles(matrix), "" if length is None else " at this perimeter")

    if noise is None:
        entry_error = _noise(ar, table, matrix, growth, uses_own_perimeter=perimeter is None and not was_hilbert)
    else:
        entry_error = max(to_mpmath(ball(positive_length(noise, "noise")).real), _rounding(ar, matrix))
    last_decimal = 0 if table.accuracy else _last_decimal(table) * float(growth)
    tolerance = max(_NOISE_ALLOWED * entry_error, last_decimal, 10.0**-_FINEST_DECIMAL)

    return Data(
        ar,
        matrix,
        noise=entry_error,
        size=size,
        size_error=_size_error(ar, matrix) if size_is_inferred else 0,
        size_is_inferred=size_is_inferred,
        was_hilbert=was_hilbert,
        is_consistent=_is_consistent(doubles(matrix), size_is_inferred, tolerance),
    )


def _is_hilbert(matrix: Array) -> bool:
    """The diagonal of H has the sign of the mode, and that of Λ is positive."""
    top = fourier.degree(matrix)
    diagonal = doubles(matrix.diagonal()).real
    if not (diagonal[top + 1 :] > 0).all():
        raise InputError(f"the diagonal is not positive for every mode n > 0, {_ADVICE}")
    return bool(diagonal[:top].sum() < 0)


def _known_perimeter(table: Table, perimeter: Number | None) -> arb | None:
    """The caller's, or else the one that a result of ours states."""
    if perimeter is not None:
        return ball(positive_length(perimeter, "the perimeter")).real
    return None if table.accuracy is None else arb(table.accuracy.perimeter)


def _inferred_size(ar: Arithmetic, matrix: Array) -> Scalar:
    size = identities.inferred_size(ar, matrix, [1, identities.middle_row(matrix)])
    if size is None:
        raise InputError(f"the square of its H has no positive diagonal, {_ADVICE}")
    return size


def _size_error(ar: Arithmetic, matrix: Array) -> mpf:
    """How far the first, the middle and the last row disagree on the size. It is 100% if there are too few rows."""
    top = fourier.degree(matrix)
    if top < identities.LEAST_MODES_TO_COMPARE:
        return mpf(1)
    rows = np.array(sorted({1, identities.middle_row(matrix), top}))
    return ar.largest(identities.square_diagonal(ar, matrix, rows) - 1)


def _rounding(ar: Arithmetic, matrix: Array) -> mpf:
    return mpf(2) ** -ar.bits * np.abs(doubles(matrix)).max()


def _noise(ar: Arithmetic, table: Table, matrix: Array, growth: mpf, uses_own_perimeter: bool) -> mpf:
    """The error that a result of ours states. An array is taken to be as good as its digits and symmetries suggest."""
    largest = np.abs(doubles(matrix)).max()
    noise = _rounding(ar, matrix)
    stated = table.accuracy
    if stated is None:
        digits = _DIGITS_OF_DOUBLES if table.digits == "double" else table.digits
        noise += mpf(10) ** -digits * largest
        # A defect is half the difference of two entries that should agree, and one of them may hold all the error.
        return noise + 2 * max(identities.symmetry_defects(ar, matrix).values())
    noise += stated.error * growth
    if uses_own_perimeter:
        noise += stated.perimeter_error / stated.perimeter * largest
    return noise


def _last_decimal(table: Table) -> float:
    """The unit to which an array was rounded, if that is coarse; else 0."""
    parts = np.ascontiguousarray(doubles(table.values)).view(float)
    for decimals in range(1, _FINEST_DECIMAL + 1):
        shifted = parts * 10**decimals
        if np.abs(shifted - shifted.round()).max() < _NEARLY_WHOLE:
            return 10.0**-decimals
    return 0


def _is_consistent(matrix: Array, size_is_inferred: bool, tolerance: Error) -> bool:
    """As `check` would judge it without a domain, which takes the size from the middle row alone."""
    size = identities.inferred_size(DOUBLES, matrix, [identities.middle_row(matrix)]) if size_is_inferred else None
    scaled = matrix if size is None else matrix * size
    found = identities.verdicts(DOUBLES, scaled, np.ones(matrix.shape), size_is_inferred, tolerance)
    return not identities.failed(found) & {identities.POSITIVE, identities.SQUARE}


def _refuse_implausible(matrix: Array, where: str) -> None:
    """The identities, loosely, on the matrix scaled to a diagonal of about 1."""
    top = fourier.degree(matrix)
    n = fourier.wavenumbers(top)
    diagonal = np.maximum(np.abs(matrix.diagonal()), np.abs(identities.divisors(matrix)))
    scaled = matrix / np.sqrt(np.outer(diagonal, diagonal))

    for name, defect in identities.symmetry_defects(DOUBLES, scaled).items():
        if defect > _WORST_SYMMETRY:
            raise InputError(f"{_BROKEN_SYMMETRIES[name]}, {_ADVICE}")

    hermitian = (scaled + scaled.conj().T) / 2
    if np.linalg.eigvalsh(hermitian - np.diag(n / diagonal))[0] < _WORST_EIGENVALUE:
        raise InputError(f"it breaks Lambda >= D{where}, as a varying conductivity would, {_ADVICE}")

    if top < identities.LEAST_MODES_TO_COMPARE:
        return
    outer_row = (3 * top + 3) // 4  # three quarters of the way out, where even a thin shape's H² is near 1
    square = identities.square_diagonal(DOUBLES, matrix, np.array([outer_row]))[0]
    if abs(square - 1) > _WORST_SQUARE:
        raise InputError(
            f"the square of its H is far from the identity{where}, as with a varying conductivity, {_ADVICE}"
        )
