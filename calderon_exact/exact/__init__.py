"""Formulas in sympy, with no Float in them: matrices, their series, the constraint system and its wrong solutions."""

from .conformal import to_elliptic
from .constraints import constraints
from .matrices import dtn, thin_limit
from .perturbation.eigenvalues import steklov_series
from .perturbation.matrix import series
from .solving import disk_solutions, shape_series
from .spectra import steklov
from .wrong import blaschke_solution, power_solution, zeta_solution

__all__ = [
    "blaschke_solution",
    "constraints",
    "disk_solutions",
    "dtn",
    "power_solution",
    "series",
    "shape_series",
    "steklov",
    "steklov_series",
    "thin_limit",
    "to_elliptic",
    "zeta_solution",
]
