"""A list of Steklov eigenvalues σ_k, beside the true ones."""

from typing import NamedTuple

import numpy as np

from ... import limits
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import doubles
from ...arithmetic.convert import to_mpmath
from ...arithmetic.types import Array, Error
from ...domains.base import Domain
from ...errors import InputError
from ...forward.data.posing import SteklovPlaces
from ...forward.steklov import Spectrum, steklov
from ..conventions import Convention, option_value
from ..given.rounding import relative_rounding
from ..report import EigenvalueReport
from .conversion import normalising_factor
from .reference import best_available
from .uncertainty import Uncertainty

_SPARE = 3  # true eigenvalues past `last` in number: σ_0, and two for a list from which some are missing

# When a listed number stands for σ_0 = 0. All are tuned: smaller values would take a solver's noise for an eigenvalue,
# and larger ones a small eigenvalue for noise.
_ZERO_OF_INVERSE = 1e-12  # relative to the largest: an eigenvalue of the Neumann-to-Dirichlet map that has no inverse
_FURTHER_ZERO = 1e-7  # relative to the largest that is judged; a solver may list several zeros
_FIRST_ZERO = 1e-2  # relative to the next value that is no zero


class Aligned(NamedTuple):
    """The user's eigenvalues at perimeter 2π by size, from σ_0 on, and as many true ones."""

    yours: Array
    truth: Array


class EigenvalueComparand:
    """A user's list, ready to be set beside the truth under any convention. `last` is the last index to judge."""

    def __init__(
        self, values: Array, shape: Domain, last: int | None, accuracy: Accuracy, places: SteklovPlaces
    ) -> None:
        self.ar = ar = accuracy.arithmetic
        self.values = ar.array(values)
        self.shape = shape
        self.places = places
        self.is_grounded = bool(places.dirichlet)  # then σ_0 is not 0
        self.last = len(values) if last is None else min(len(values), last)
        if self.last > limits.JUDGED_EIGENVALUES:
            raise InputError(
                f"at most {limits.JUDGED_EIGENVALUES} eigenvalues can be judged: choose the first with modes="
            )

        def true_spectrum(available: Accuracy) -> Spectrum:
            neumann, dirichlet = places
            return steklov(shape, self.last + _SPARE, digits=available.digits, neumann=neumann, dirichlet=dirichlet)

        spectrum = best_available(true_spectrum, accuracy)
        self.size = ar.number(shape.length()) / (2 * ar.pi)
        self.truth = ar.array(np.asarray(spectrum, dtype=object)) * self.size
        self._reference_error = spectrum.error * to_mpmath(self.size.real)

    def aligned(self, convention: Convention) -> Aligned:
        """The user's list may start at σ_0 or, if that is 0, at σ_1."""
        ar = self.ar
        unshifted = self.values - option_value(ar, convention.shift)
        values = unshifted * normalising_factor(ar, convention, self.size)
        if convention.operator == "ntd":
            sizes = np.abs(doubles(values))
            values = 1 / values[sizes > _ZERO_OF_INVERSE * sizes.max()]
        values = np.array(sorted(values, key=lambda x: abs(to_mpmath(x))), dtype=values.dtype)
        if not (self.is_grounded or self._starts_at_zero(np.abs(doubles(values)))):
            values = np.concatenate([ar.zeros(1), values])
        yours = values[: self.last + 1]
        return Aligned(yours, self.truth[: len(yours)])

    def _starts_at_zero(self, sizes: Array) -> bool:
        """Whether the first of these rising moduli stands for σ_0. Their ratios decide, as their scale may be wrong."""
        if len(sizes) == 0:
            return False
        sigma_1, sigma_2 = doubles(self.truth[1:3]).real
        noise = _FURTHER_ZERO * sizes[: self.last + 2].max()
        later = sizes[1:][sizes[1:] > noise]
        if len(later) == 0:
            return bool(sizes[0] <= sigma_1 / 2)  # nearer to σ_0 than to σ_1
        # A list that starts at σ_1 has the ratio σ_1/σ_2 here, which is small itself on a domain with a thin neck.
        true_ratio = min(sigma_1 / sigma_2, 1)
        return bool(sizes[0] <= true_ratio * _FIRST_ZERO * later[0])

    def compare(self, convention: Convention, tol: Error) -> EigenvalueReport:
        ar = self.ar
        yours, truth = self.aligned(convention)
        last = len(yours) - 1
        if last < (0 if self.is_grounded else 1):
            raise InputError("the list holds no eigenvalue but 0: give at least one more")
        errors: list[Error] = [ar.largest(np.array([difference])) for difference in yours - truth]
        error = max(errors)
        worst = errors.index(error)
        rounding = relative_rounding(ar.bits) * ar.largest(truth)
        uncertainty = Uncertainty(reference=self._reference_error, rounding=rounding)
        return EigenvalueReport(
            verdict=uncertainty.verdict(error, tol),
            error=error,
            tol=tol,
            subject=f"the Steklov eigenvalues of {self.shape!r}{self.places}, up to index {last}",
            reference_error=uncertainty.total,
            modes=last,
            mode_errors=errors,
            worst=(worst, to_mpmath(yours[worst]), to_mpmath(truth[worst])),
        )
