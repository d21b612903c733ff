"""Pictures. Each function returns a matplotlib Figure, which shows itself in a notebook, and saves it if given a path.

None of them touches pyplot or its backend.
"""

from .checks import convergence, magnitudes, report
from .curves import animation, error_against_modes, shapes, velocity
from .fields import domain, eigenfunctions, solution

__all__ = [
    "animation",
    "convergence",
    "domain",
    "eigenfunctions",
    "error_against_modes",
    "magnitudes",
    "report",
    "shapes",
    "solution",
    "velocity",
]
