"""The unknown curve γ(s) = Σ γ̂_n e^{ins} in a ring of polynomials, and the Fourier coefficients of |γ′|² − 1."""

from typing import NamedTuple

from ...expressions.polynomials import Element, Ring
from ..perturbation.trigonometric import Modes


class RingCurve(NamedTuple):
    """n → γ̂_n and n → conj γ̂_n. A ring has no conjugation, so the two are carried side by side."""

    coefficients: Modes
    conjugates: Modes

    def swapped(self) -> "RingCurve":
        """The two exchanged. Any formula with real weights then gives its own conjugate."""
        return RingCurve(coefficients=self.conjugates, conjugates=self.coefficients)

    def speed_residual(self, ring: Ring, k: int) -> Element:
        """The coefficient of e^{−iks} in |γ′|² − 1, which is Σ_m m(m + k) γ̂_m conj γ̂_{m+k} − δ_k0."""
        total = ring.zero
        for m, coefficient in self.coefficients.items():
            if m + k in self.conjugates:
                total += m * (m + k) * ring.times(coefficient, self.conjugates[m + k])
        return total - 1 if k == 0 else total
