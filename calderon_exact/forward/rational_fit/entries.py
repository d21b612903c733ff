"""The matrix of a polygon at perimeter 2π, in doubles: a fit to each real Fourier mode, and (P3) by quadrature.

With ũ + iṽ the fit to a mode u, and r = u − ũ,

    a(u_m, u_n) = −⟨ṽ_m, u_n′⟩ + ⟨r_m, ṽ_n′⟩ + a(r_m, r_n).                                        (P3)

The last term is left out, and estimated by (P2). On a straight polygon, `proof/form.py` encloses all three for the
same fit.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, doubles
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.types import Array
from ...progress import announce
from ..data.problem import Condition
from .fitting import TEST_NODES, BoundaryOperator, Expansion, Fitter, by_panels
from .geometry.sides import Sides, Sites
from .geometry.widths import Widths
from .plan import Joints, Plan, plan_for, plan_for_proof
from .proof.collar import Collars
from .refinement import MOST_FIRST_DIGITS, Attempt, Goal, refine

# The first basis. These are tuned: too few digits cost a second fit, and too many a needlessly large one.
_SPARE_DIGITS = 1.2  # the energy of a residual holds its slope, and so is more than its square
_FEWEST_DIGITS = 3
_FEWEST_MODES = 4  # that a basis is chosen for

# The estimated error of an entry. These are tuned. For 8 modes on a square, a triangle and the L-shape, the true error
# was at most 0.1 of the whole. Two much finer fits differed by at most 0.27 of the term for rounding.
_ENERGY_SAFETY = 2  # on the bound of a(r, r), whose norms come from quadrature here
_ROUNDING_SAFETY = 4
_ROUNDING_PER_MODE = 2.0**-47  # 64 roundings of an entry, which is about as large as its mode

# With arcs no collar is proved. Its condition number at a corner of angle α is about 2/sin(α/2), and this is on top.
_COLLAR_SAFETY = 10

# From a fitter, and rows of residuals and of their slopes at its test nodes: estimates of a(r, r).
_Energies = Callable[[Fitter, Array, Array], Array]


class ModeFit(NamedTuple):
    """The fit to cos ns and then sin ns, and what the test rule gives for it."""

    fit: Expansion
    form: Array  # the first two terms of (P3)
    error: float  # of an entry, from the third
    rounding: float  # of an entry

    @property
    def budget(self) -> ErrorBudget:
        return ErrorBudget(discretisation=self.error, rounding=self.rounding)


def best_fit(sides: Sides, modes: int, goal: Goal) -> ModeFit:
    digits = max(_SPARE_DIGITS + goal.residual_digits, _FEWEST_DIGITS)
    digits += np.log10(modes) / 2  # the energy of a residual grows with the mode
    digits = min(digits, MOST_FIRST_DIGITS)
    if sides.is_polygon:
        plan = plan_for_proof(sides, max(modes, _FEWEST_MODES), digits)
        return refine(partial(_attempt, sides, partial(_by_collars, Collars(sides)), modes), plan, goal)
    joints = Joints.of_conditions(sides, [Condition.DIRICHLET] * sides.count)
    plan = plan_for(sides, joints, max(modes, _FEWEST_MODES), digits)
    return refine(partial(_attempt, sides, _by_widths, modes), plan, goal)


def fit_modes(sides: Sides, collars: Collars, modes: int, digits: float) -> ModeFit:
    """On a straight polygon, with a basis for `digits` digits in the values."""
    plan = plan_for_proof(sides, max(modes, _FEWEST_MODES), digits)
    return _attempt(sides, partial(_by_collars, collars), modes, plan).result


def _by_collars(collars: Collars, fitter: Fitter, residuals: Array, slopes: Array) -> Array:
    weights = fitter.test_rule.weights
    return doubles(collars.energies(residuals**2 @ weights, slopes**2 @ weights)).real


def _by_widths(fitter: Fitter, residuals: Array, slopes: Array) -> Array:
    """(P2) for a collar that is as deep as the domain is wide."""
    sides = fitter.sides
    weights = fitter.test_rule.weights
    depths = np.repeat(Widths(sides, fitter.panels).radii, TEST_NODES)
    stretch = _COLLAR_SAFETY * 2 / np.sin(sides.angles / 2).min()
    return stretch * (np.sqrt((residuals**2 @ weights) * (slopes**2 @ weights)) + residuals**2 @ (weights / depths))


def _attempt(sides: Sides, energies_of: _Energies, modes: int, plan: Plan) -> Attempt[ModeFit]:
    announce("fitting")
    fitter = Fitter(sides, plan, BoundaryOperator.of_conditions([Condition.DIRICHLET] * sides.count))
    fit = fitter.fit(_real_modes(sides, fitter.rule.sites, modes))

    sites, weights = fitter.test_rule
    data = _real_modes(sides, sites, modes)
    data_slopes = _slopes_of_real_modes(data)
    values = fit.on(sites)
    slopes = fit.slopes_on(sites)
    conjugate = values.imag
    flux = slopes.imag
    residual = data - values.real
    residual_slope = data_slopes - slopes.real

    form = (residual * weights) @ flux.T - (conjugate * weights) @ data_slopes.T
    energies = energies_of(fitter, residual, residual_slope)
    largest_flux_norm = np.sqrt((flux**2 @ weights).max())
    rounding = float(fit.rounding() * largest_flux_norm) + _ROUNDING_PER_MODE * modes
    found = ModeFit(fit, form, _ENERGY_SAFETY * float(energies.max()), _ROUNDING_SAFETY * rounding)
    return Attempt(found, fitter, by_panels(np.abs(residual)).max(axis=(0, 2)))


def _real_modes(sides: Sides, sites: Sites, modes: int) -> Array:
    """Rows of cos ns and then sin ns, for n = 1…modes."""
    return fourier.real_modes(DOUBLES, sides.arclength(sites).astype(float), modes)[1:]


def _slopes_of_real_modes(rows: Array) -> Array:
    cosines, sines = np.split(rows, 2)
    n = np.arange(1, len(cosines) + 1)[:, None]
    return np.vstack([-n * sines, n * cosines])


def complex_rows(ar: Arithmetic, form: Array) -> Array:
    """The rows m = 1…N of λ_mn, from the form on the real Fourier modes."""
    size = len(form) + 1
    with_constant = ar.zeros((size, size))
    with_constant[1:, 1:] = ar.array(form)
    complex_columns = fourier.from_real_modes(ar, with_constant.T).T
    bilinear = fourier.from_real_modes(ar, complex_columns)
    # λ_mn pairs mode n with the conjugate of mode m, which is mode −m.
    negative_modes = bilinear[: len(form) // 2]
    return negative_modes[::-1]
