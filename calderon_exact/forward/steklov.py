"""Steklov eigenvalues and eigenfunctions."""

from dataclasses import replace

import numpy as np

from .. import limits
from ..arithmetic.accuracy import SCALAR_BITS
from ..arithmetic.precision import precision
from ..arithmetic.types import Array
from ..domains.base import Domain, DomainLike
from ..keywords import shape_or_domain
from .data.partition import PlacesLike
from .data.posing import SteklovPlaces
from .eigensolver.pencil import Eigenfunctions
from .interface import Eigenpairs
from .methods import LIGHTNING, request
from .number_list import Values


class Spectrum(Values):
    """The result of `steklov`: σ_0 = 0 < σ_1 ≤ σ_2 ≤ …, each as often as its multiplicity.

    With a grounded place, σ_0 is positive.

    It is indexed like a list, as `Values` are. If it is certified, σ_k is proved to be the k-th eigenvalue.

    Attributes
    ----------
    error, grade, digits
        As for `Values`.
    domain : Domain
    remark : str
        Why a spectrum that is usually certified is only estimated; otherwise empty.

    Examples
    --------
    >>> sigma = steklov("disk", count=3)
    >>> print(sigma[-1], sigma.domain)
    1.0 Disk(1)
    """

    remark = ""

    def __init__(
        self, shape: Domain, pairs: Eigenpairs, digits: limits.Digits, places: SteklovPlaces | None = None
    ) -> None:
        places = places or SteklovPlaces()
        values = pairs.values if places.dirichlet else np.concatenate([[0], pairs.values[1:]])  # 0 is known exactly
        with precision(SCALAR_BITS):
            unit = 1 / pairs.size
            title = f"Steklov eigenvalues of {shape!r}{places}"
            super().__init__(title, values, pairs.error, pairs.grade, digits, unit)
        self.domain, self._functions, self.remark = shape, pairs.functions, pairs.remark

    def __setstate__(self, state: dict[str, object]) -> None:
        super().__setstate__(state)
        if "_vectors" in state:  # release 1.0
            self._functions = Eigenfunctions((vars(self).pop("_vectors"),))

    def summary(self, places: int | None = None) -> str:
        summary = super().summary(places)
        return f"{summary}; {self.remark}" if self.remark else summary

    @property
    def multiplicities(self) -> list[int]:
        """The sizes of the groups of eigenvalues that the error cannot tell apart. The last may be truncated."""
        with precision(SCALAR_BITS):
            starts = [k for k in range(1, len(self)) if self[k] - self[k - 1] > 2 * self.error]
        return np.diff([0, *starts, len(self)]).tolist()

    def eigenfunctions(self, count: int = 400, part: int = 0) -> Array:
        """The eigenfunctions on the boundary, in doubles that are good to about 1e-7.

        Parameters
        ----------
        count, part : int
            They are given at `domain.points(count, part)`.

        Returns
        -------
        numpy.ndarray
            Row k belongs to σ_k. The rows are orthonormal for the mean in arc length over the whole boundary, less any
            insulated or grounded places. Within a group of equal eigenvalues the basis is arbitrary.

        Raises
        ------
        CalderonError
            If the boundary has no such part.

        Examples
        --------
        >>> steklov("disk", count=3).eigenfunctions(8).shape
        (3, 8)
        """
        count = limits.whole_number("count", count, 1, limits.POINTS)
        part = limits.whole_number("part", part, 0, len(self.domain.parts) - 1)
        with precision(SCALAR_BITS):
            return self._functions(count, part)


@shape_or_domain
def steklov(
    shape: DomainLike,
    count: int = 11,
    *,
    digits: limits.Digits | None = None,
    neumann: PlacesLike | None = None,
    dirichlet: PlacesLike | None = None,
) -> Spectrum:
    """The first eigenvalues of Λ: the σ for which div(κ∇u) = 0 has a solution with ∂u/∂ν = σu on the boundary.

    Parameters
    ----------
    shape : Domain or text
        It may also be given as `domain=`.
    count : int
        How many, from σ_0 = 0 on.
    digits : int or "double", optional
        As for `dtn`. With places, the default aims at 12, and the result has the error that was reached.
    neumann, dirichlet : place or list of places, optional
        Where ∂u/∂ν = 0, as on the walls in sloshing, and where u = 0. Then ∂u/∂ν = σu holds on the rest only. A place
        is a side's number or a condition such as "y < 0", as for `solve`.

    Returns
    -------
    Spectrum
        The grade is as for `dtn`, and the annulus is certified too. A certificate includes the index. With places
        the grade is "estimated".

    Raises
    ------
    ConvergenceError
        If the digits cannot be reached.
    CalderonError
        If the domain holds symbols, or the request is beyond the limits.

    Examples
    --------
    >>> sigma = steklov("disk(2)", count=5)    # σ = k/radius, twice
    >>> [float(value) for value in sigma], sigma.multiplicities, sigma.grade
    ([0.0, 0.5, 0.5, 1.0, 1.0], [1, 2, 2], 'certified')
    >>> round(float(steklov("square", 2, neumann="y < 1")[1] / (np.pi * np.tanh(np.pi))), 10)    # sloshing in a tank
    1.0
    """
    count = limits.whole_number("count", count, 1, limits.EIGENVALUES)
    places = SteklovPlaces.given(neumann, dirichlet)
    shape, method, accuracy = request(shape, digits, is_mixed=not places.is_plain)
    if places.is_plain:
        pairs = method.spectrum(shape, count, accuracy)
    else:
        pairs = LIGHTNING.mixed_spectrum(shape, places, count, accuracy)
    if pairs.grade == "certified" and not shape.is_known_exactly:
        pairs = replace(pairs, grade="estimated", remark="the domain holds a derivative whose digits are estimated")
    return Spectrum(shape, pairs, accuracy.digits, places)
