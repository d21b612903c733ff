"""A matrix beside the true one, and the verdict on it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np
from mpmath import mpf

from ...arithmetic.backends import Arithmetic, rescaled
from ...arithmetic.convert import to_mpmath
from ...arithmetic.types import Array, Error
from ...domains.base import Domain
from ..conventions import NAMES, Convention
from ..report import Report, verdict_of
from .reference import Reference


@dataclass(frozen=True)
class Pair:
    """The user's matrix and the true one, in our convention at perimeter 2π, and the error of the comparison."""

    ar: Arithmetic
    mine: Array
    truth: Array
    error: Error
    modes: Array  # of the rows, which are those of the columns; with holes they repeat for each curve

    def within(self, top: int) -> "Pair":
        kept = np.flatnonzero(np.abs(self.modes) <= top)
        return Pair(
            self.ar, self.mine[np.ix_(kept, kept)], self.truth[np.ix_(kept, kept)], self.error, self.modes[kept]
        )

    def miss(self, top: int) -> mpf:
        part = self.within(top)
        return self.ar.largest(part.mine - part.truth)

    def moved_from(self, other: "Pair", top: int) -> mpf:
        """By how much the errors differ in another comparison of the same matrix."""
        first, second = self.within(top), other.within(top)
        return self.ar.largest(first.mine - first.truth - second.mine + second.truth)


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


def compare(comparand: Comparand, convention: Convention, modes: int, tol: Error, doubt: Error = 0) -> Report:
    """The verdict on the modes up to `modes`. `doubt` adds to the reference's error."""
    ar, pair = comparand.ar, comparand.pair(convention)
    difference, n = ar.mid(pair.mine - pair.truth), np.abs(pair.modes)
    mode_errors = [
        ar.largest(np.concatenate([side[n == k][:, n <= k] for side in (difference, difference.T)]))
        for k in range(n.max() + 1)
    ]
    modes = min(modes, int(n.max()))
    error, judged = max(mode_errors[: modes + 1]), pair.within(modes)
    uncertainty = pair.error + doubt + mpf(2) ** (2 - ar.bits) * ar.largest(judged.truth)
    sizes = np.abs(rescaled(ar, ar.mid(judged.mine - judged.truth))[0])[::-1, ::-1]  # of equals, name one with m > 0
    row, column = (len(sizes) - 1 - int(index) for index in np.unravel_index(sizes.round(9).argmax(), sizes.shape))
    report = Report(
        verdict_of(error, uncertainty, tol),
        error,
        tol,
        f"the {NAMES[convention.operator]} of {comparand.reference.shape!r}, modes up to {modes}",
        reference_error=uncertainty,
        modes=modes,
        mode_errors=mode_errors,
        worst=(
            (int(judged.modes[row]), int(judged.modes[column])),
            to_mpmath(judged.mine[row, column]),
            to_mpmath(judged.truth[row, column]),
        ),
    )
    if len(sizes) > 2 * modes + 1:
        curves = [
            f"rim {k}" if k else "the outer boundary" for k in (row // (2 * modes + 1), column // (2 * modes + 1))
        ]
        report.notes.append(f"the worst entry takes data on {curves[1]} to {curves[0]}")
    return report
