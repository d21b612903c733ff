"""How far from the boundary a mesh's boundary points may lie. All distances are at perimeter 2π."""

import numpy as np

from ...arithmetic.types import Array

MESH_REACH = 0.15  # the midpoints of six chords of the unit circle lie 1 − cos(π/6) = 0.134 from it
_WORTH_A_NOTE = 1e-10  # more than the rounding of doubles explains


def note_on_gaps(gaps: Array) -> str | None:
    """A note for the report, unless the points lie on the boundary."""
    widest = np.abs(gaps).max()
    if widest <= _WORTH_A_NOTE:
        return None
    return f"the points lie up to {widest:.1e} off the boundary, at perimeter 2*pi"
