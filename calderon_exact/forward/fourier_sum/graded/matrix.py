"""The matrix of a thin ellipse, or of a map near a cusp, from the graded contour, with its proved error.

The constants share out the tolerance and predict the cost. The error is added up from what each step reports, so
soundness depends on none of them.
"""

import math
from typing import NamedTuple

import numpy as np
from flint import arb

from .... import limits
from ....arithmetic import fourier
from ....arithmetic.backends import BALLS
from ....arithmetic.convert import log10
from ....arithmetic.precision import bits_for, precision
from ....arithmetic.types import Array
from ....domains.speed import Speed
from ....expressions.enclosures import ball
from ..algebraic import AlgebraicBoundary
from ..planning import Cost
from ..summation import add_disk_matrix
from .block_sum import block_sum
from .pair_sum import pair_sum
from .panels import GramSum, Panel, decay_norm, make_rule
from .path import Path, zeros_of

# The depth is the number of decades from 1 down to the strip's width ρ. The sums over k magnify rounding by 1/ρ², and
# one more digit is a margin. With none, an ellipse of 1e12:1 loses two digits and needs a second attempt.
_DIGITS_PER_DEPTH = 3
_GUARD_BITS = 80  # with too few, `entries` repeats the sum at a higher precision

_TARGET_PARTS = (
    8  # the panels' errors, the dropped panels and the blocks each get a part, and the first two count twice
)
_COLUMN_NORM_MARGIN = 4  # ‖X_n‖² is expected to stay below N(G + this)
# Errors in arc length add up along the path, and e^{ins} magnifies them off the real axis. With no margin, an ellipse
# of 200:1 loses five digits at 24 modes.
_LENGTH_MARGIN = 2**20

# The model of cost. Its factors are rough, and not derived: counts of nodes, of numbers held, or of complex products.
_SPARE_NODES = 14  # Gauss's rule gains about a digit with each node, and each panel needs about this many more
_DECAY_LENGTHS = 2.5  # a panel at the height y is dropped at about κ = this·digits/y; log 10 is 2.3
_LOW_PANELS = 8  # besides 2/height on the level part, these take part in the blocks that are summed term by term
_BLOCK_PAIRS_PER_DEPTH = 27  # in the later blocks, in units of (nodes of a panel)²
_PRODUCTS_PER_SERIES_TERM = 4
_PRODUCTS_PER_PAIR = 6  # for its exponential or its quotient, besides half a product for each mode
_PRODUCTS_PER_WEIGHT = 8  # for each node and mode
_NUMBERS_PER_WEIGHT = 6
_NUMBERS_PER_NODE = 200  # its column in a few rows of the kernel
_TIME_FACTOR = 0.6  # of the time that `limits.number_cost` gives for a product


class GradedSum(NamedTuple):
    """At perimeter 2π."""

    rows: Array  # balls for λ_mn with m = 1…N and n = −N…N
    mean_speed: arb  # in the unit |P(0)|
    error: arb  # of each entry, beyond its radius


class Graded:
    """The route by the graded contour, for one request.

    Attributes
    ----------
    bits : int
        The precision that `evaluate` is expected to need.
    cost : Cost or None
        None if the zeros of P cannot be isolated. The route then cannot be taken.
    """

    def __init__(self, shape: AlgebraicBoundary, modes: int, digits: int) -> None:
        self.shape, self.modes, self.digits = shape, modes, digits
        self._depth = max(-math.log10(shape.speed.width), 0)
        self.bits = bits_for(digits + _DIGITS_PER_DEPTH * self._depth) + _GUARD_BITS
        with precision(self.bits):
            # The path starts at an ellipse's tip, so one with b > a is turned on its side. Its P is p₀ + p₂w².
            p = shape.speed.coefficients
            self._is_upright = shape.is_ellipse and bool(ball(p[2]).real > 0)
            self._speed = Speed([p[0], p[1], -p[2]]) if self._is_upright else shape.speed
            path = self._path()
        self.cost = None if path is None else self._cost(path)

    def evaluate(self, target: arb) -> GradedSum:
        """The sum at the precision in force. Its error is meant to be below `target`, and holds even if it is not."""
        path = self._path()
        assert path is not None
        g = self.shape.weight_constant().upper()

        expected_norm_square = self.modes * (g + _COLUMN_NORM_MARGIN)
        panel_norm = target / (len(path.disks) * _TARGET_PARTS * expected_norm_square.sqrt())
        tolerances = [panel_norm / decay_norm(disk.floor, g) for disk in path.disks]
        length_tolerance = panel_norm / (g.sqrt() * self.modes * _LENGTH_MARGIN)
        panels, mean_speed = make_rule(path, self.modes, length_tolerance, tolerances)

        if self.shape.is_ellipse:
            expected_blocks = len(panels) + log10(g)  # both double in size, from the tip outwards
            block_tolerance = target / (_TARGET_PARTS * expected_blocks)
            total = block_sum(panels, abs(ball(self.shape.q).real), g, panel_norm, block_tolerance)
        else:
            total = pair_sum(panels, self._speed.fold)
        return GradedSum(self._rows(total.gram), mean_speed, _total_error(total, panels, g))

    def _path(self) -> Path | None:
        """At the precision in force."""
        zeros = zeros_of(self._speed)
        if zeros is None:
            return None
        return Path(self._speed, zeros, self.modes, is_half=self.shape.is_ellipse)

    def _rows(self, gram: Array) -> Array:
        """λ_mn for m > 0, from the sum for m, n ≠ 0."""
        with_mode_zero = np.insert(gram[self.modes :], self.modes, 0, axis=1)
        rows = add_disk_matrix(BALLS.array(with_mode_zero))
        if self._speed.is_even:
            rows = BALLS.array(BALLS.real(rows))
        if self._is_upright:  # arc length starts a quarter of the way round, which multiplies λ_mn by i^(m − n)
            m = np.arange(1, self.modes + 1)[:, None]
            n = fourier.wavenumbers(self.modes)
            rows = rows * np.where((m - n) % 4 == 0, 1, -1)  # entries with odd m − n are 0
        return rows

    def _cost(self, path: Path) -> Cost:
        panels = len(path.disks)
        panel_nodes = self.digits + self._depth + _SPARE_NODES
        nodes = panels * panel_nodes
        numbers = nodes * (_NUMBERS_PER_WEIGHT * self.modes + _NUMBERS_PER_NODE)
        if self.shape.is_ellipse:  # pairs of a node and a κ
            level_panels = 2 / path.height
            direct_terms = _DECAY_LENGTHS * panel_nodes / path.height
            in_direct_blocks = direct_terms * min(panels, _LOW_PANELS + level_panels)
            in_gauss_blocks = _BLOCK_PAIRS_PER_DEPTH * self._depth * panel_nodes
            pairs = panel_nodes * (in_direct_blocks + in_gauss_blocks)
            numbers += direct_terms * panel_nodes * (2 + level_panels)  # the exponentials of the longest direct block
        else:  # pairs of nodes
            pairs = nodes**2 / 2

        in_pairs = pairs * (_PRODUCTS_PER_PAIR + self.modes / 2)
        in_series = _PRODUCTS_PER_SERIES_TERM * nodes * (len(self._speed.coefficients) + panel_nodes)
        in_weights = _PRODUCTS_PER_WEIGHT * nodes * self.modes
        number_bytes, product_seconds = limits.number_cost(self.bits)
        return Cost(number_bytes * numbers, _TIME_FACTOR * product_seconds * (in_pairs + in_series + in_weights))


def _total_error(total: GramSum, panels: list[Panel], g: arb) -> arb:
    """(G2) and (G3): an error of norm ε in each column X̃ moves an entry by at most 2‖X̃‖ε + ε². (G4) adds to that."""
    epsilon = total.dropped_norm + sum(panel.error * decay_norm(panel.floor, g) for panel in panels)
    largest_diagonal = max(abs(entry).upper() for entry in np.diag(total.gram))
    column_norm = (largest_diagonal + total.entry_error).sqrt()
    return (total.entry_error + epsilon * (2 * column_norm + epsilon)).upper()
