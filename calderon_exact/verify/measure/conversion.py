"""From a matrix in the user's convention to one in ours: the modes −N…N, the outward normal, and perimeter 2π."""

from collections.abc import Sequence

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import Arithmetic
from ...arithmetic.types import Array, Scalar
from ...errors import InputError
from ...files.table import Table
from ...inverse.data import centred, default_modes
from ...inverse.identities import divisors
from ..conventions import Convention, Operator, Order, option_value

_LENGTH_POWERS = {"dtn": 1, "hilbert": 0, "ntd": -1}  # an operator scales as size^−power


def can_be_in_order(size: int, order: Order) -> bool:
    """Whether a matrix of this size can have its modes in this order."""
    if order == "fft-without-0":
        return size % 2 == 0
    if order == "fft":
        return size > 2  # an FFT of size 2 has only the constant and the ambiguous top mode
    return True


def _modes_of_rows(size: int, order: Order, labels: Sequence[int] | None) -> Array:
    """An even size has no mode 0, except in FFT order. cos ns counts as n, and sin ns as −n."""
    if not can_be_in_order(size, order):
        raise InputError(f"a matrix of size {size} cannot be in the order {order}: declare another order")
    if order == "centered":
        return np.array(labels or default_modes(size))
    if order == "fft":
        return np.fft.ifftshift(np.arange(size) - size // 2)
    if order == "fft-without-0":
        return np.fft.ifftshift(default_modes(size))
    cosines = np.arange(1, size // 2 + 1)
    sines = -cosines
    modes = np.column_stack([cosines, sines]).ravel() if order == "cos-sin" else np.concatenate([cosines, sines])
    has_constant = size % 2 == 1
    return np.insert(modes, 0, 0) if has_constant else modes


def highest_mode(table: Table, order: Order) -> int:
    """The top mode of an FFT of even size has no partner, and does not count."""
    modes = _modes_of_rows(table.shape[0], order, table.labels)
    return int(min(modes.max(), -modes.min()))


def in_our_order(ar: Arithmetic, table: Table, convention: Convention, most: int) -> Array:
    """The matrix for e^{ins}, n = −N…N with N ≤ `most`. Only those entries are touched."""
    values = table.held.T if convention.transpose else table.held
    modes = _modes_of_rows(len(values), convention.order, table.labels)
    matrix = centred(ar, values, modes, most)
    if convention.order in ("cos-sin", "cos-then-sin"):
        _change_to_exponentials(ar, matrix)
    return matrix


def _change_to_exponentials(ar: Arithmetic, matrix: Array) -> None:
    """In place, from a matrix that has cos ns at the mode n and sin ns at the mode −n."""
    top = fourier.degree(matrix)
    positive = top + np.arange(1, top + 1)
    negative = top - np.arange(1, top + 1)
    i = ar.number(1j)

    # Rows are coefficients: a cos ns + b sin ns = (a − ib)/2 · e^{ins} + (a + ib)/2 · e^{−ins}.
    cosines = matrix[positive]
    i_sines = matrix[negative] * i
    matrix[positive] = (cosines - i_sines) / 2
    matrix[negative] = (cosines + i_sines) / 2

    # Columns are images of functions: e^{±ins} = cos ns ± i sin ns.
    cosines = matrix[:, positive]
    i_sines = matrix[:, negative] * i
    matrix[:, positive] = cosines + i_sines
    matrix[:, negative] = cosines - i_sines


def normalised(ar: Arithmetic, matrix: Array, convention: Convention, size: Scalar) -> Array:
    """Undo the conjugation, shift, sign and scale of a matrix in our order, and go from perimeter 2π·size to 2π."""
    if convention.conjugate:
        matrix = ar.conj(matrix)
    if convention.shift != 0:
        modes = fourier.wavenumbers(fourier.degree(matrix))
        phases = fourier.expi(ar, modes * option_value(ar, convention.shift))
        matrix = matrix * phases / phases[:, None]
    return matrix * normalising_factor(ar, convention, size)


def normalising_factor(ar: Arithmetic, convention: Convention, size: Scalar) -> Scalar:
    """What undoes the sign and the scale, and goes from perimeter 2π·size, or from the declared one, to 2π."""
    if convention.perimeter is not None:
        size = option_value(ar, convention.perimeter) / (2 * ar.pi)
    sign = -1 if convention.normal == "inward" else 1
    return ar.number(size) ** length_power(convention) / option_value(ar, convention.scale) * sign


def length_power(convention: Convention) -> int:
    """The user's matrix scales as size^−power."""
    power = _LENGTH_POWERS[convention.operator]
    if convention.form == "weak":  # its result is integrated over a length
        return power - 1
    if convention.form == "currents":  # its argument is
        return power + 1
    return power


def operator_divisors(operator: Operator, matrix: Array) -> Array:
    """What divides each λ_mn to give the operator's entry: 1, m or mn."""
    n = divisors(matrix)
    m = n[:, None]
    if operator == "dtn":
        return np.ones_like(n)
    return m if operator == "hilbert" else m * n
