"""A long search for false claims of accuracy: hostile cases, each against an independent route."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores

from . import composite, fields, fitting, media, mixed, placements, schwarz_christoffel, smooth
from .trials import TRIALS, Claim, run

__all__ = [
    "TRIALS",
    "Claim",
    "composite",
    "fields",
    "fitting",
    "media",
    "mixed",
    "placements",
    "run",
    "schwarz_christoffel",
    "smooth",
]
