"""The conformal map between the unit disk and an ellipse with a > b, in mpmath.

With c = √(a² − b²), z = c sin ζ and the nome ((a − b)/(a + b))², the map to the disk is w = √k sn(2Kζ/π) = θ₁(ζ)/θ₄(ζ).
The theta series are summed here, in whichever of the nome and its complement is smaller, since mpmath's `jtheta` can
fail for a large complex argument. The inverse uses Carlson's R_F in two forms, each away from its branch cut, since
`ellipf` can jump a period on the real axis.
"""

from typing import Any

from mpmath import mp

from ...arithmetic.precision import precision


def _theta(decay: Any, x: Any, shift: float, sign: int) -> Any:
    """Σ_n sign^n exp(−decay·(n + shift)² + 2(n + shift)x) over all integers, for |Re x| ≤ decay."""
    reach = int(mp.sqrt(mp.prec * mp.ln2 / decay)) + 3
    return mp.fsum(
        sign ** (n % 2) * mp.exp((n + shift) * (2 * x - decay * (n + shift))) for n in range(-reach, reach + 1)
    )


class EllipseMap:
    """The map's constants at the ambient precision."""

    def __init__(self, a: Any, b: Any, difference: Any) -> None:
        """`difference` is a − b, which may be far smaller than the rounding of either."""
        self.focus = mp.sqrt(difference * (a + b))
        self.decay = 2 * mp.log((a + b) / difference)
        self.thin = self.decay < mp.pi
        if self.thin:
            self.decay = mp.pi**2 / self.decay
        theta2, theta3, theta4 = (_theta(self.decay, 0, *kind) for kind in ((0.5, 1), (0, 1), (0, -1)))
        if self.thin:
            theta2, theta4 = theta4, theta2
        self.root_k = theta2 / theta3
        self.complement = (theta4 / theta3) ** 4  # 1 − k²
        self.stretch = (mp.pi / self.decay if self.thin else 1) / theta3**2  # π/2K

    def to_disk(self, z: Any) -> Any:
        zeta = mp.asin(mp.mpc(z) / self.focus)
        if self.thin:
            y = zeta * self.decay / mp.pi
            w = _theta(self.decay, y, 0.5, -1) / _theta(self.decay, y, 0.5, 1)
        else:
            w = -1j * _theta(self.decay, 1j * zeta, 0.5, -1) / _theta(self.decay, 1j * zeta, 0, -1)
        return _on_axis_of(z, w)

    def from_disk(self, w: Any, bits: int) -> tuple[Any, Any]:
        """Φ(w) and Φ′(w). Only the differences from 1 need the crowding bits; R_F is well conditioned."""
        sign = -1 if w.real < 0 else 1
        x = sign * w / self.root_k
        cosine2, delta2 = 1 - x**2, 1 - (self.root_k * w) ** 2
        with precision(bits):
            factor = self.focus * self.stretch / (self.root_k * mp.sqrt(delta2))
            if (x**2).real > 0.5:  # measured from the focus: η = π/2 − ζ
                integral = self.stretch * mp.elliprf(self.complement * x**2, self.complement, delta2)
                eta = integral * mp.sqrt(cosine2)
                z, slope = self.focus * mp.cos(eta), factor * integral * mp.sinc(eta)
            else:
                zeta = self.stretch * x * mp.elliprf(cosine2, delta2, 1)
                z, slope = self.focus * mp.sin(zeta), factor * mp.cos(zeta) / mp.sqrt(cosine2)
            return _on_axis_of(w, sign * z), slope if w.real and w.imag else slope.real


def _on_axis_of(source: Any, image: Any) -> Any:
    """The map keeps both axes: drop the rounding noise across them."""
    return mp.mpc(image.real if source.real else 0, image.imag if source.imag else 0)
