"""The DtN map Λ, its inverse and the Hilbert transform H on one set of grids.

A method supplies the conjugate function, and the rest follows from it.
"""

from abc import ABC, abstractmethod
from typing import Literal, NamedTuple, Self

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, doubles, reals
from ...arithmetic.linear import refine
from ...arithmetic.types import Array, Samples, Series
from .boundary import Boundary

Operator = Literal["dtn", "hilbert", "ntd"]

# Digits of the working precision that the inversion of Λ gives up, as Λ amplifies rounding. On two domains with a hole
# and 270 to 720 points, the residual stalled after losing 3 to 5.4. The rest is a margin for larger grids, and comes
# out of the 24 guard digits of a solution.
_INVERSION_LOSS = 12


class Sides(NamedTuple):
    """A holomorphic function's limits on one curve."""

    inside: Samples
    outside: Samples


class Traces(NamedTuple):
    """u = Re F + Σ strength·log|z − centre| over the holes. `sides` has F on each curve."""

    sides: list[Sides]
    strengths: Array | None = None


class Solver(ABC):
    """The Dirichlet problem on the grids of `boundary`. Each row of `u` is one real function."""

    is_dense = False  # whether its cost grows like the square of the grid, or faster

    def __init__(self, boundary: Boundary, needed_bits: int | None = None) -> None:
        """`needed_bits` are those of a solution, relative to its data, if fewer serve than the arithmetic has."""
        self.boundary, self.ar, self.needed_bits = boundary, boundary.ar, needed_bits

    @staticmethod  # noqa: B027
    def check_size(ar: Arithmetic, size: int, advice: str) -> None:
        """Refuse grids of this many points in all, if they are too many for it."""

    @abstractmethod
    def conjugate(self, u: Samples) -> Samples:
        """The v with dv/ds = Λu and mean 0 in t, on a boundary of one curve."""

    def flux_series(self, u: Samples) -> list[Series]:
        """|z′|·Λu on each boundary curve."""
        return [fourier.derivative(self.ar, fourier.analyze(self.ar, self.conjugate(u)))]

    def traces(self, u: Samples) -> Traces:
        """What Cauchy's integral needs to give u inside."""
        ar = self.ar
        stream = self.conjugate(u) * self.boundary.grids[0].contrast  # the contrast is 1, or −1 for an exterior
        trace = ar.array(u) + ar.array(stream) * ar.number(1j)
        return Traces([Sides(trace, trace)])

    def in_doubles(self) -> Self:
        return self if self.ar is DOUBLES else type(self)(self.boundary.in_doubles())

    def flux(self, u: Samples) -> Samples:
        """Λu."""
        on_parts = zip(self.flux_series(u), self.boundary.parts)
        values = [self.ar.real(fourier.synthesize(self.ar, series, grid.count)) for series, grid in on_parts]
        return np.hstack(values) / self.boundary.speed

    def potential(self, flux: Samples) -> Samples:
        """The u of mean 0 whose Λu is `flux` less its mean."""
        flux = flux - self.boundary.mean(flux)
        u = self._by_conjugation(flux) if len(self.boundary.grids) == 1 else self._by_inversion(flux)
        return u - self.boundary.mean(u)

    def _by_conjugation(self, flux: Samples) -> Samples:
        """On one curve H² = I, so u is minus the conjugate function of ∫ flux ds."""
        ar = self.ar
        stream = fourier.antiderivative(ar, fourier.analyze(ar, flux * self.boundary.speed))
        return -self.conjugate(ar.real(fourier.synthesize(ar, stream, self.boundary.count)))

    def _by_inversion(self, flux: Samples) -> Samples:
        """On several curves, by iterative refinement with the inverse of Λ's matrix in doubles."""
        ar = self.ar
        identity = reals(DOUBLES, np.eye(self.boundary.count))
        inverse = np.linalg.inv(doubles(self.in_doubles()._invertible_flux(identity)).real)
        u = refine(
            ar,
            apply=lambda rows: self._invertible_flux(ar.real(rows)),
            solve_roughly=lambda residual: residual.real @ inverse,
            target=flux,
            digits=ar.bits * np.log10(2) - _INVERSION_LOSS,
        )
        return ar.real(ar.array(u))

    def _invertible_flux(self, u: Samples) -> Samples:
        """Λu, changed on its null space: the constant, and the Nyquist mode of each grid."""
        nyquist = []
        for values, grid in zip(self.boundary.split(u), self.boundary.parts):
            signs = (-1) ** np.arange(grid.count)
            nyquist.append((values * signs).sum(axis=1, keepdims=True) * signs)
        return self.flux(u) + self.boundary.mean(u) + np.hstack(nyquist)

    def apply(self, operator: Operator, u: Samples) -> Samples:
        """Λu, Hu = iv or Λ⁻¹u for complex rows. H and Λ⁻¹ give functions of mean 0 in arc length."""
        ar = self.ar
        i = self.ar.number(1j)
        act = {"dtn": self.flux, "hilbert": self.conjugate, "ntd": self.potential}[operator]
        real_rows = np.vstack([ar.real(u), ar.imag(u)])
        of_real, of_imaginary = np.split(ar.array(act(real_rows)), 2)
        images = of_real + of_imaginary * i
        return (images - self.boundary.mean(images)) * i if operator == "hilbert" else images
