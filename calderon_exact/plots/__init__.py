"""Pictures. Each function returns a matplotlib Figure, which shows itself in a notebook, and saves it if given a path.

None of them touches pyplot or its backend.

The public pictures are in `checks`, `curves`, `domains`, `fields`, `matrices` and `spectra`. They share the figures and
captions of `canvas`, the axes of `error_axes`, the shaded `regions` of a domain, and the `colour_fields` of functions.
`media` draws smooth conductivities and surfaces. `flux` draws a flux, and `joints` finds where it is infinite.
"""

from .checks import convergence, report
from .curves import animation, error_against_modes, shapes, velocity
from .domains import domain
from .fields import solution
from .matrices import magnitudes
from .spectra import eigenfunctions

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
