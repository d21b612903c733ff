"""A matrix beside the true one, and the verdict on it. Fourier matrices and nodal ones share this."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from mpmath import mpf

from ...arithmetic.backends import Arithmetic, rescaled
from ...arithmetic.convert import to_mpmath
from ...arithmetic.types import Array, Error
from ...domains.base import Domain
from ..conventions import OPERATOR_NAMES, Convention
from ..given.rounding import relative_rounding
from ..report import MatrixReport
from .reference import Reference
from .uncertainty import Uncertainty

_TIE_DECIMALS = 9  # errors that agree to this many digits are equal by a symmetry, and differ only by rounding


@dataclass(frozen=True)
class Pair:
    """The user's matrix and the true one, in our convention at perimeter 2π."""

    ar: Arithmetic
    yours: Array
    truth: Array
    uncertainty: Uncertainty
    modes: Array  # of the rows, which are those of the columns; with holes they repeat for each curve

    @property
    def difference(self) -> Array:
        return self.yours - self.truth

    def truncated(self, top: int) -> "Pair":
        """The modes up to `top`."""
        kept = np.flatnonzero(np.abs(self.modes) <= top)
        block = np.ix_(kept, kept)
        return replace(self, yours=self.yours[block], truth=self.truth[block], modes=self.modes[kept])

    def error(self, top: int) -> mpf:
        """The largest among the modes up to `top`."""
        return self.ar.largest(self.truncated(top).difference)

    def errors_by_mode(self) -> list[Error]:
        """Item k is the largest error among the entries whose higher mode is ±k."""
        difference = self.ar.mid(self.difference)
        n = np.abs(self.modes)
        errors: list[Error] = []
        for k in range(n.max() + 1):
            rows = difference[np.ix_(n == k, n <= k)]
            columns = difference[np.ix_(n <= k, n == k)]
            errors.append(self.ar.largest(np.concatenate([rows, columns.T])))
        return errors

    def worst_entry(self) -> tuple[int, int]:
        """Its row and its column. Of equals it is the last, which has m > 0."""
        difference, _ = rescaled(self.ar, self.ar.mid(self.difference))
        sizes = np.abs(difference).round(_TIE_DECIMALS).ravel()
        last_largest = sizes.size - 1 - int(sizes[::-1].argmax())
        return divmod(last_largest, len(self.modes))


class Comparand(ABC):
    """A user's matrix, ready to be set beside the truth under any convention."""

    ar: Arithmetic
    reference: Reference
    size: int  # its rows

    @abstractmethod
    def pair(self, convention: Convention) -> Pair:
        """As if the convention were the user's."""

    @abstractmethod
    def rough(self, shape: Domain | None = None) -> Self:
        """The same in doubles, quick enough to try many conventions; perhaps against another domain."""


def compare(pair: Pair, shape: Domain, convention: Convention, modes: int, tol: Error) -> MatrixReport:
    """The verdict on the modes up to `modes`. The report also lists the errors of any higher ones in the pair."""
    mode_errors = pair.errors_by_mode()
    modes = min(modes, len(mode_errors) - 1)
    error = max(mode_errors[: modes + 1])
    judged = pair.truncated(modes)
    rounding = relative_rounding(pair.ar.bits) * pair.ar.largest(judged.truth)
    uncertainty = replace(pair.uncertainty, rounding=rounding)

    row, column = judged.worst_entry()
    worst_modes = (int(judged.modes[row]), int(judged.modes[column]))
    report = MatrixReport(
        verdict=uncertainty.verdict(error, tol),
        error=error,
        tol=tol,
        subject=f"the {OPERATOR_NAMES[convention.operator]} of {shape!r}, modes up to {modes}",
        reference_error=uncertainty.total,
        modes=modes,
        mode_errors=mode_errors,
        worst=(worst_modes, to_mpmath(judged.yours[row, column]), to_mpmath(judged.truth[row, column])),
    )
    if len(shape.parts) > 1:
        rows_per_curve = 2 * modes + 1
        source = curve_name(column // rows_per_curve)
        target = curve_name(row // rows_per_curve)
        report.notes.append(f"the worst entry takes data on {source} to {target}")
    return report


def curve_name(part: int) -> str:
    """Of a boundary curve, for a message."""
    return "the outer boundary" if part == 0 else f"the boundary of hole {part}"
