"""The matrix as energies: λ_mn = (1/2π) ∫ σ∇conj(u_m)·∇u_n, whose error is of second order (Z2)."""

import math

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES
from ...arithmetic.budget import ErrorBudget, Estimate
from ...arithmetic.positions import UNIT_ROUNDOFF
from .refinement import solve
from .setting import Setting, energy_errors

_MARGIN = 20  # each term of the error aims this far below the tolerance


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

    size = used.largest(matrix)
    quadrature, rounding = energy_errors(used, conductivity, solved.basis.degree)
    budget = ErrorBudget(
        discretisation=2 * float(solved.bounds.max()) ** 2,  # e^{ins} adds the squares of a cosine's and a sine's
        unresolved_modes=quadrature * size,
        rounding=rounding * size,
    )
    return Estimate(matrix, budget, size)
