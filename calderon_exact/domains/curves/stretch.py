"""A part of one piece of a boundary, on which one condition holds."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, arb

from ...arithmetic.accuracy import SCALAR_BITS
from ...arithmetic.backends import BALLS
from ...arithmetic.positions import POINT_BITS
from ...arithmetic.precision import precision
from .contour import Contour
from .piece import Nodes, Trace, Variables


class Stretch(NamedTuple):
    """From one share of a piece to a later one. The shares are exact binary numbers."""

    part: int  # the index of the boundary curve
    piece: int
    start: arb = arb(0)
    end: arb = arb(1)

    @property
    def is_whole(self) -> bool:
        return bool(self.start == 0 and self.end == 1)

    def trace(self, of_piece: Trace) -> Trace:
        """The restriction of its piece's trace."""
        return of_piece if self.is_whole else _StretchTrace(of_piece, self)


def whole_pieces(parts: Sequence[Contour]) -> list[Stretch]:
    """All of a boundary, in order."""
    return [Stretch(k, piece) for k, part in enumerate(parts) for piece in range(len(part.curve.pieces))]


class _StretchTrace(Trace):
    def __init__(self, whole: Trace, stretch: Stretch) -> None:
        self._whole = whole
        self._stretch = stretch
        self.size = whole.size
        self.position = whole.position
        with precision(SCALAR_BITS + POINT_BITS):
            self.width = whole.width * (stretch.end - stretch.start)
            # From the piece's start to its own, and from the piece's end to its own.
            self._shifts = BALLS.array([stretch.start * whole.width, (stretch.end - 1) * whole.width])

    def at(self, nodes: Nodes) -> Variables:
        return self._whole.at(Nodes(nodes.offsets + self._shifts[nodes.ends()], nodes.from_end))

    def continued(self, angle: acb) -> dict[str, acb]:
        start, end = self._stretch.start, self._stretch.end
        return self._whole.continued(2 * arb.pi() * start + angle * (end - start))
