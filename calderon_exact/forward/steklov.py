"""Steklov eigenvalues and eigenfunctions."""

from dataclasses import replace

import numpy as np

from .. import limits
from ..arithmetic.precision import precision
from ..arithmetic.types import Array
from ..domains.base import Domain
from .eigensolver.pencil import Eigenfunctions
from .interface import Eigenpairs
from .methods import is_known_exactly, request
from .number_list import Values


class Spectrum(Values):
    """σ_0 = 0 < σ_1 ≤ σ_2 ≤ …, each as often as its multiplicity. If certified, σ_k is proved to be the k-th.

    `remark` says why a spectrum that is usually certified is only estimated, and is otherwise empty.
    """

    remark = ""

    def __init__(self, shape: Domain, pairs: Eigenpairs, digits: limits.Digits) -> None:
        values = np.concatenate([[0], pairs.values[1:]])
        with precision(64):
            super().__init__(
                f"Steklov eigenvalues of {shape!r}", values, pairs.error, pairs.grade, digits, 1 / pairs.size
            )
        self.domain, self._functions, self.remark = shape, pairs.functions, pairs.remark

    def __setstate__(self, state: dict[str, object]) -> None:
        super().__setstate__(state)
        if "_vectors" in state:  # release 1.0
            self._functions = Eigenfunctions((vars(self).pop("_vectors"),))

    def summary(self, places: int | None = None) -> str:
        return super().summary(places) + f"; {self.remark}" * bool(self.remark)

    @property
    def multiplicities(self) -> list[int]:
        """The sizes of the groups of eigenvalues that the error cannot tell apart. `count` may cut the last short."""
        with precision(64):
            apart = [k for k in range(1, len(self)) if self[k] - self[k - 1] > 2 * self.error]
        return np.diff([0, *apart, len(self)]).tolist()

    def eigenfunctions(self, count: int = 400, part: int = 0) -> Array:
        """Row k is the k-th eigenfunction at `domain.points(count, part)`, in doubles good to about 1e-7.

        The rows are orthonormal for the mean in arc length. Within a group of equal eigenvalues the basis is arbitrary.
        """
        count = limits.whole_number("count", count, 1, limits.POINTS)
        with precision(80):
            return self._functions(count, limits.whole_number("part", part, 0, len(self.domain.parts) - 1))


def steklov(shape: Domain | str, count: int = 11, *, digits: limits.Digits | None = None) -> Spectrum:
    """The first `count` eigenvalues of Λ, those of Δu = 0 with ∂u/∂ν = σu on the boundary, from σ_0 = 0.

    The grade and `digits` are as for `dtn`, and the annulus is certified too. A certificate includes the index.

    >>> sigma = steklov("disk(2)", count=5)    # σ = k/radius, twice
    >>> [float(value) for value in sigma], sigma.multiplicities, sigma.grade
    ([0.0, 0.5, 0.5, 1.0, 1.0], [1, 2, 2], 'certified')
    """
    count = limits.whole_number("count", count, 1, limits.EIGENVALUES)
    shape, method, digits = request(shape, digits)
    pairs = method.spectrum(shape, count, digits)
    if pairs.grade == "certified" and not is_known_exactly(shape):
        pairs = replace(pairs, grade="estimated", remark="the domain holds a derivative whose digits are estimated")
    return Spectrum(shape, pairs, digits)
