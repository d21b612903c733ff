"""The conformal map between the unit disk and an ellipse with a > b, in mpmath.

With c = √(a² − b²), z = c sin ζ and the nome ((a − b)/(a + b))², the map to the disk is w = √k sn(2Kζ/π) = θ₁(ζ)/θ₄(ζ).
The theta series are summed here, in whichever of the nome and its complement is smaller, since mpmath's `jtheta` can
fail for a large complex argument. The inverse uses Carlson's R_F in two forms, each away from its branch cut, since
`ellipf` can jump a period on the real axis.
"""

from typing import NamedTuple

from mpmath import mp, mpf

from ...arithmetic.precision import precision
from ...arithmetic.types import Mp


class _Characteristic(NamedTuple):
    """Which theta function: its terms have the indices n + shift, and the signs sign^n."""

    shift: float
    sign: int


_THETA_1 = _Characteristic(0.5, -1)  # up to a factor i
_THETA_2 = _Characteristic(0.5, 1)
_THETA_3 = _Characteristic(0, 1)
_THETA_4 = _Characteristic(0, -1)


def _theta(kind: _Characteristic, decay: mpf, x: Mp | int = 0) -> Mp:
    """Σ_n sign^n exp(−decay·(n + shift)² + 2(n + shift)x) over all integers, for |Re x| ≤ decay."""
    # The terms fall below the rounding once decay·n² exceeds the precision. The shift and x move that by under 3.
    reach = int(mp.sqrt(mp.prec * mp.ln2 / decay)) + 3

    def term(n: int) -> Mp:
        index = n + kind.shift
        return kind.sign ** (n % 2) * mp.exp(index * (2 * x - decay * index))

    return mp.fsum(map(term, range(-reach, reach + 1)))


class Image(NamedTuple):
    """Φ(w) and Φ′(w)."""

    value: Mp
    derivative: Mp


class EllipseMap:
    """The map's constants at the precision in force. The nome is e^−decay, or its complement if `is_thin`."""

    def __init__(self, a: mpf, b: mpf, difference: mpf) -> None:
        """`difference` is a − b, which may be far smaller than the rounding of either."""
        self.focus = mp.sqrt(difference * (a + b))
        self.decay = 2 * mp.log((a + b) / difference)
        self.is_thin = self.decay < mp.pi  # the nome and its complement are equal at e^−π
        if self.is_thin:  # Jacobi's imaginary transformation, which exchanges θ₂ and θ₄
            self.decay = mp.pi**2 / self.decay
        theta2, theta3, theta4 = (_theta(kind, self.decay) for kind in (_THETA_2, _THETA_3, _THETA_4))
        if self.is_thin:
            theta2, theta4 = theta4, theta2
        self.root_k = theta2 / theta3
        self.complement = (theta4 / theta3) ** 4  # 1 − k²
        self.stretch = (mp.pi / self.decay if self.is_thin else 1) / theta3**2  # π/2K

    def to_disk(self, z: Mp) -> Mp:
        zeta = mp.asin(mp.mpc(z) / self.focus)
        if self.is_thin:
            x = zeta * self.decay / mp.pi
            w = _theta(_THETA_1, self.decay, x) / _theta(_THETA_2, self.decay, x)
        else:
            x = mp.j * zeta
            w = -mp.j * _theta(_THETA_1, self.decay, x) / _theta(_THETA_4, self.decay, x)
        return _on_axis_of(z, w)

    def from_disk(self, w: Mp, bits: int) -> Image:
        """Only the differences from 1 need the crowding bits. R_F is well conditioned, and runs at `bits`."""
        sign = -1 if w.real < 0 else 1  # the map is odd
        sn = sign * w / self.root_k
        cn_squared = 1 - sn**2
        dn_squared = 1 - (self.root_k * w) ** 2
        with precision(bits):
            factor = self.focus * self.stretch / (self.root_k * mp.sqrt(dn_squared))
            if (sn**2).real > 0.5:  # nearer to the focus than to the centre, so ζ is measured from there: η = π/2 − ζ
                integral = self.stretch * mp.elliprf(self.complement * sn**2, self.complement, dn_squared)
                eta = integral * mp.sqrt(cn_squared)
                z = self.focus * mp.cos(eta)
                slope = factor * integral * mp.sinc(eta)
            else:
                zeta = self.stretch * sn * mp.elliprf(cn_squared, dn_squared, 1)
                z = self.focus * mp.sin(zeta)
                slope = factor * mp.cos(zeta) / mp.sqrt(cn_squared)
            is_on_axis = not (w.real and w.imag)
            return Image(_on_axis_of(w, sign * z), slope.real if is_on_axis else slope)


def _on_axis_of(source: Mp, image: Mp) -> Mp:
    """The map keeps both axes: drop the rounding noise across them."""
    real = image.real if source.real else 0
    imaginary = image.imag if source.imag else 0
    return mp.mpc(real, imaginary)
