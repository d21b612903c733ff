"""The input of a reconstruction: Λ at perimeter 2π with its size and its noise, or the reason for a refusal."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import arb

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import DOUBLES, Arithmetic, doubles
from ..arithmetic.convert import to_mpmath
from ..arithmetic.types import Array, Error, Given
from ..domains.numbers import positive_length
from ..errors import InputError
from ..expressions.enclosures import ball
from ..files.table import Matrix, Table, require_square, submatrix
from . import identities

_ADVICE = "so it is no DtN or Hilbert matrix in the order -N..N: ce.check (calderon check) can say what it is"


def centred(ar: Arithmetic, values: Matrix, modes: Sequence[int] | Array, most: int = limits.MODES) -> Array:
    """A matrix whose rows and columns have these modes, in the order −N…N for N ≤ `most`. A missing mode 0 is 0."""
    modes = np.asarray(modes)
    top = min(modes.max(), -modes.min(), most)
    kept = np.flatnonzero(np.abs(modes) <= top)
    if top < 1 or np.count_nonzero(modes[kept]) != 2 * top:
        raise InputError("the matrix's labels leave out a mode: give all from -N to N")
    result = ar.zeros((2 * top + 1, 2 * top + 1))
    result[np.ix_(modes[kept] + top, modes[kept] + top)] = ar.array(submatrix(values, kept))
    return result


def default_modes(size: int) -> Array:
    """−N…N, without 0 if the size is even."""
    modes = fourier.wavenumbers(size // 2)
    return modes if size % 2 else modes[modes != 0]


@dataclass(frozen=True)
class Data:
    """`matrix` is Λ at perimeter 2π, within `noise`; `size` is perimeter/2π, within the relative `size_error`."""

    ar: Arithmetic
    matrix: Array
    size: Any
    noise: Given
    size_error: Any
    is_hilbert: bool = False  # as it was given
    size_is_inferred: bool = False
    is_consistent: bool = True  # with the identities of conductivity 1

    @property
    def modes(self) -> int:
        return fourier.degree(self.matrix)

    def cut(self, modes: int) -> "Data":
        """The central block."""
        block = slice(self.modes - modes, self.modes + modes + 1)
        return replace(self, matrix=self.matrix[block, block])

    def rounded(self) -> "Data":
        """The same in doubles."""
        return replace(self, ar=DOUBLES, matrix=doubles(self.matrix))


def prepare(ar: Arithmetic, table: Table, perimeter: Given, stated_noise: Given = None) -> Data:
    """Tell H from Λ, find the size and check the identities."""
    require_square(table.held)
    limits.whole_number("modes", table.shape[0] // 2, 1, limits.MODES)
    matrix, stated = centred(ar, table.held, table.labels or default_modes(table.shape[0])), table.accuracy
    top = fourier.degree(matrix)
    diagonal = doubles(matrix.diagonal()).real
    if not (diagonal[top + 1 :] > 0).all():
        raise InputError(f"the diagonal is not positive for every mode n > 0, {_ADVICE}")
    is_hilbert = diagonal[:top].sum() < 0
    if is_hilbert:
        matrix = matrix * identities.divisors(matrix)[:, None]
    given = None if perimeter is None else ball(positive_length(perimeter, "the perimeter")).real
    if given is None and stated is not None:
        given = arb(stated.perimeter)
    size = ar.number(1 if given is None else given / (2 * arb.pi())).real
    size_error: Any = 0
    if not is_hilbert:
        if given is None:
            size = identities.inferred_size(ar, matrix, [1, top // 2 + 1])  # a solver's own error grows in later rows
            if size is None:
                raise InputError(f"the square of its H has no positive diagonal, {_ADVICE}")
        matrix = matrix * size
        if given is None:
            outer = identities.square_diagonal(ar, matrix, np.array(sorted({1, top // 2 + 1, top})))
            size_error = ar.largest(outer - 1) if top > 2 else to_mpmath(1)  # too few rows to compare
    rough = doubles(matrix)
    _refuse_implausible(rough, "" if given is None else " at this perimeter")
    noise = to_mpmath(2) ** -ar.bits * np.abs(rough).max()
    if stated is not None:
        noise += stated.error * (top if is_hilbert else to_mpmath(size))
        if perimeter is None and not is_hilbert:  # the matrix was scaled by the perimeter that it states
            noise += stated.perimeter_error / stated.perimeter * np.abs(rough).max()
    else:
        spelled = 15.5 if table.digits == "double" else table.digits
        noise += to_mpmath(10) ** -spelled * np.abs(rough).max()
        noise += 2 * max(identities.symmetry_defects(ar, matrix).values())
    if stated_noise is not None:
        noise = max(
            to_mpmath(ball(positive_length(stated_noise, "noise")).real), to_mpmath(2) ** -ar.bits * np.abs(rough).max()
        )
    inferred = given is None and not is_hilbert
    unit = 0 if stated else _last_decimal(table) * (top if is_hilbert else complex(size).real)
    return Data(
        ar,
        matrix,
        size,
        noise,
        size_error,
        bool(is_hilbert),
        inferred,
        _is_consistent(rough, inferred, max(3 * noise, unit, 1e-9)),
    )


def _last_decimal(table: Table) -> float:
    """The unit to which an array was rounded, if that is coarse."""
    parts = np.ascontiguousarray(doubles(table.values)).view(float)
    return next((10.0**-k for k in range(1, 10) if np.abs(parts * 10**k - (parts * 10**k).round()).max() < 1e-5), 0)


def _is_consistent(matrix: Array, inferred: bool, tol: Error) -> bool:
    """As `check` would judge it without a domain."""
    size = identities.inferred_size(DOUBLES, matrix, [fourier.degree(matrix) // 2 + 1]) if inferred else 1
    found = identities.verdicts(DOUBLES, matrix * (size or 1), np.ones(matrix.shape), inferred, tol)
    return all(found[name][1] != "fail" for name in (identities.POSITIVE, identities.SQUARE))


def _refuse_implausible(matrix: Array, where: str) -> None:
    """Each test leaves room for a poor but honest matrix, with errors of a tenth of the diagonal."""
    n = fourier.wavenumbers(fourier.degree(matrix))
    weights = np.sqrt(np.abs(matrix.diagonal()).clip(np.abs(n).clip(1)))
    scaled = matrix / np.outer(weights, weights)
    reasons = {
        "constants": "its row or column 0 is not zero",
        "self-adjoint": "it is not Hermitian",
        "real": "it does not take real functions to real ones",
    }
    for name, defect in identities.symmetry_defects(DOUBLES, scaled).items():
        if defect > 0.1:
            raise InputError(f"{reasons[name]}, {_ADVICE}")
    hermitian = (scaled + scaled.conj().T) / 2
    if np.linalg.eigvalsh(hermitian - np.diag(n / weights**2))[0] < -0.3:
        raise InputError(f"it breaks Lambda >= D{where}, as a varying conductivity would, {_ADVICE}")
    top = fourier.degree(matrix)
    if top > 2 and abs(identities.square_diagonal(DOUBLES, matrix, np.array([(3 * top + 3) // 4]))[0] - 1) > 1:
        raise InputError(
            f"the square of its H is far from the identity{where}, as with a varying conductivity, {_ADVICE}"
        )
