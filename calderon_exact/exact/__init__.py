"""Formulas in sympy, with no Float in them: matrices, their series, the constraint system and its wrong solutions.

The files of this folder share their notation. A domain with exact formulas has the boundary speed |P(e^{it})| for a
polynomial P, and a ratio q. For a polynomial map Φ, P = Φ′ and q = 0. For an ellipse, q = (a − b)/(a + b). Numbers such
as (5.13) are the equations of the paper, which docs/ledger.md lists.
"""

from .closed_forms.elliptic import to_elliptic
from .constraints import constraints
from .matrices import dtn, thin_limit
from .measures import area, perimeter
from .perturbation.eigenvalues import steklov_series
from .perturbation.series import series
from .solving import disk_solutions, shape_series
from .spectra import steklov
from .wrong import blaschke_solution, power_solution, zeta_solution

__all__ = [
    "area",
    "blaschke_solution",
    "constraints",
    "disk_solutions",
    "dtn",
    "perimeter",
    "power_solution",
    "series",
    "shape_series",
    "steklov",
    "steklov_series",
    "thin_limit",
    "to_elliptic",
    "zeta_solution",
]
