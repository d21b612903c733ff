"""(P3): balls around the Dirichlet form on the real Fourier modes. With ũ + iṽ the fit to a mode u, and r = u − ũ,

    a(u_m, u_n) = −⟨ṽ_m, u_n′⟩ + ⟨r_m, ṽ_n′⟩ + a(r_m, r_n).

The last term is of second order in the residuals, so a fit in doubles proves more digits than doubles hold.
"""

import numpy as np
from flint import arb

from ....arithmetic.convert import elementwise
from ....arithmetic.types import Array
from ..fitting import Expansion
from .collar import Collars
from .piecewise import BoundarySeries

_SPARE_DIGITS = 2  # of the tails, which an entry multiplies by norms of slopes. Soundness does not depend on it.


def enclosed_form(fit: Expansion, digits: int) -> Array:
    """Balls around a(u_m, u_n), from a fit to cos ns and then sin ns. The tails add less than about 10^−digits."""
    series = BoundarySeries(fit, modes_of(fit), digits + _SPARE_DIGITS)
    first_order = series.residual.inner(series.flux) - series.conjugate.inner(series.mode_slopes)
    # (P3) |a(r_m, r_n)|² ≤ a(r_m, r_m)·a(r_n, r_n), by the Cauchy–Schwarz inequality.
    energies = residual_energies(series, Collars(fit.sides))
    second_order = elementwise(lambda product: arb(0, product.abs_upper().sqrt()), np.outer(energies, energies))
    return first_order + second_order


def residual_energies(series: BoundarySeries, collars: Collars) -> Array:
    """Upper bounds of a(r, r) for each mode, by (P1) and (P2)."""
    return collars.energies(series.residual.norms**2, series.residual_slope.norms**2)


def modes_of(fit: Expansion) -> int:
    """The highest mode of a fit to cos ns and then sin ns."""
    return fit.coefficients.shape[1] // 2
