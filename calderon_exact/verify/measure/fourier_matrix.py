"""A matrix in a basis of Fourier modes, beside the true one."""

from typing import Self

from ...arithmetic import fourier
from ...arithmetic.accuracy import DOUBLE
from ...arithmetic.backends import Arithmetic
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...errors import InputError
from ...files.table import Table
from ..conventions import Convention
from .comparison import Comparand, Pair
from .conversion import highest_mode, in_our_order, normalised
from .reference import Reference
from .uncertainty import Uncertainty

# The search for causes looks at the modes up to this. Tuned for time: it forms hundreds of matrices, and a wrong
# convention shows in the low modes already.
SEARCHED_MODES = 24


class FourierComparand(Comparand):
    def __init__(self, table: Table, reference: Reference) -> None:
        if reference.curve_count > 1:
            raise InputError(
                "with a hole there is no single Fourier basis: give the points of a nodal matrix, or for the outer "
                "boundary alone make the hole an inclusion of conductivity 0"
            )
        self.ar = reference.accuracy.arithmetic
        self.table = table
        self.size = table.shape[0]
        self.reference = reference

    def pair(self, convention: Convention) -> Pair:
        ar = self.ar
        ordered = in_our_order(ar, self.table, convention, self.reference.modes)
        modes = fourier.degree(ordered)
        known = self._reference_for(convention).matrix(ar, convention)
        truth = _truncated_copy(ar, known.values, modes)
        lacks_mode_0 = self.size % 2 == 0 and convention.order != "fft"
        if lacks_mode_0:  # so it is not judged
            truth[modes, :] = truth[:, modes] = ar.number(0)
        yours = normalised(ar, ordered, convention, self.reference.size(ar))
        return Pair(ar, yours, truth, Uncertainty(reference=known.error), fourier.wavenumbers(modes))

    def _reference_for(self, convention: Convention) -> Reference:
        """The inverse of a truncated matrix depends on the truncation, so it needs all the user's modes."""
        held = highest_mode(self.table, convention.order)
        if convention.inverted and self.reference.modes != held:
            return Reference(self.reference.shape, held, DOUBLE)
        return self.reference

    def rough(self, shape: Domain | None = None) -> Self:
        reference = self.reference
        if shape is None and reference.accuracy.is_double and reference.modes <= SEARCHED_MODES:
            return self
        modes = min(reference.modes, SEARCHED_MODES)
        return type(self)(self.table, Reference(shape or reference.shape, modes, DOUBLE))


def _truncated_copy(ar: Arithmetic, matrix: Array, modes: int) -> Array:
    middle = fourier.degree(matrix)
    kept = slice(middle - modes, middle + modes + 1)
    return ar.array(matrix[kept, kept]).copy()
