"""A matrix in a basis of modes."""

from typing import Self

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic
from ...domains.base import Domain
from ...errors import InputError
from ...files.table import Table
from ..conventions import Convention, block, highest_mode, in_our_order, undo
from .comparison import Comparand, Pair
from .reference import Reference


class FourierComparand(Comparand):
    def __init__(self, ar: Arithmetic, table: Table, reference: Reference) -> None:
        if len(reference.shape.parts) > 1:
            raise InputError(
                "with a hole there is no single Fourier basis: give the points of a nodal matrix, or for the outer "
                "boundary "
                "alone make the hole an inclusion of conductivity 0"
            )
        self.ar, self.table, self.size, self.reference = ar, table, table.shape[0], reference

    def pair(self, convention: Convention) -> Pair:
        ar, reference = self.ar, self.reference
        ordered = in_our_order(ar, self.table, convention, reference.modes)
        modes, held = fourier.degree(ordered), highest_mode(self.size, convention.order, self.table.labels)
        if convention.inverted and reference.modes != held:
            reference = Reference(reference.shape, held, "double")
        truth, error, _ = reference.fourier(ar, convention)
        truth = ar.array(block(truth, modes)).copy()
        if self.size % 2 == 0 and convention.order != "fft":  # no mode 0 was given, so none is judged
            truth[modes, :] = truth[:, modes] = ar.number(0)
        return Pair(
            ar, undo(ar, ordered, convention, self.reference.size(ar)), truth, error, fourier.wavenumbers(modes)
        )

    def rough(self, shape: Domain | None = None) -> Self:
        if shape is None and self.ar is DOUBLES and self.reference.modes <= 24:
            return self
        return type(self)(
            DOUBLES, self.table, Reference(shape or self.reference.shape, min(self.reference.modes, 24), "double")
        )
