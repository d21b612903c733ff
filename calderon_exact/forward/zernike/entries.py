"""The matrix as energies: λ_mn = (1/2π) ∫ σ∇conj(u_m)·∇u_n, whose error is of second order (Z2)."""

import math

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, doubles
from ...arithmetic.budget import ErrorBudget, Estimate
from ...arithmetic.positions import UNIT_ROUNDOFF
from ...arithmetic.types import Array
from .refinement import solve
from .setting import Setting, energy_budget

_MARGIN = 20  # each term of the error aims this far below the tolerance
_NOISE_SHARE = 0.1  # of the error: a real or imaginary part below it is set to 0


def entries(setting: Setting, modes: int) -> Estimate:
    """The whole matrix at perimeter 2π."""
    ar = setting.ar
    data = fourier.analyze(ar, setting.fourier_modes(modes))
    rough = setting.rough_conductivity
    largest_entry = rough.largest * setting.modes_in_t(modes)  # about
    tolerance = float(setting.accuracy.tolerance) / _MARGIN
    if ar is DOUBLES:
        tolerance = max(tolerance, UNIT_ROUNDOFF * largest_entry)

    conductivity = setting.conductivity(tolerance / largest_entry / math.sqrt(rough.contrast))
    solved = solve(ar, conductivity, data, goal=math.sqrt(tolerance))
    used = solved.basis.ar
    by_columns = fourier.from_real_modes(used, used.array(solved.form))
    matrix = fourier.from_real_modes(used, used.conj(by_columns).T).T

    of_real_modes = energy_budget(solved, conductivity) + ErrorBudget(discretisation=float(solved.bounds.max()) ** 2)
    budget = of_real_modes * 2  # e^{ins} adds a cosine's and a sine's

    # Parts that a symmetry makes 0 would print as noise.
    noise = _NOISE_SHARE * float(budget.total)
    real, imaginary = (_without_noise(used, part, noise) for part in (used.real(matrix), used.imag(matrix)))
    budget += ErrorBudget(rounding=math.sqrt(2) * noise)
    return Estimate(real + imaginary * used.number(1j), budget, used.largest(matrix))


def _without_noise(ar: Arithmetic, part: Array, noise: float) -> Array:
    return ar.array(np.where(np.abs(doubles(part)) < noise, 0, part))
