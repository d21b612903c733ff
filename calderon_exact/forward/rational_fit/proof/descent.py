"""(P1) for a whole fit: its series on panels that cover the boundary, with bounds of their tails.

Most poles lie far from most panels. So each function is expanded only on the largest panel that is short enough for it,
and added to the fit's series there. The two halves of that panel inherit the series, which is a polynomial, and the
bounds of its tail. A panel is halved until no function is left.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from flint import acb, arb, arb_mat

from ....arithmetic.backends import BALLS
from ....arithmetic.convert import elementwise, objects
from ....arithmetic.types import Array
from ....errors import ConvergenceError
from ....progress import track
from ..fitting import Expansion
from .matrices import BallMatrix, Matrices, largest_in_column
from .panel import Panel
from .taylor import Expander, Series

# Soundness depends on none of these. Smaller values give more panels, and larger ones longer series.
_LARGEST_RATIO = 0.34  # just above the 1/3 of a vertex, seen from the farther half of its panel
_HALF_PHASE = 2.5  # the largest |τ| times the modes: a panel spans less than a period, which would be π
_SHORTEST = 1e-100  # ends the halving if a singularity lies on the boundary, as far as doubles tell
_CACHED_IDENTITIES = 4096  # pairs of lengths


class Polynomials(NamedTuple):
    """A row of coefficients for each function of a fit, and bounds on the panel that hold for all their tails."""

    coefficients: BallMatrix
    tail: arb
    slope_tail: arb  # in arc length

    @property
    def terms(self) -> int:
        return int(self.coefficients.ncols())


class PanelFit(NamedTuple):
    """The last columns belong to `further_exponents`, and the others to 1, x, x², …"""

    panel: Panel
    series: Polynomials
    further_exponents: list[arb]


def panel_digits(panel: Panel, digits: float) -> float:
    """A slope in x of size 1 adds 1/|τ| to the mean square of the slope in s, so a short panel needs more digits."""
    return digits - min(math.log10(abs(float(panel.half))), 0) / 2


def padded(matrix: BallMatrix, columns: int, matrices: Matrices, moved: int = 0) -> BallMatrix:
    """With columns of zeros added before the last `moved` ones; or else with the last columns left out."""
    return matrix if columns == matrix.ncols() else matrix * _identity(matrix.ncols(), columns, moved, matrices)


@lru_cache(maxsize=_CACHED_IDENTITIES)
def _identity(rows: int, columns: int, moved: int, matrices: Matrices) -> BallMatrix:
    matrix = arb_mat(rows, columns)
    for j in range(min(rows, columns)):
        matrix[j, j if j < rows - moved else j + columns - rows] = 1
    return matrices.of(matrix)


class Descent:
    """Iterating gives the fit on each panel. The panels are also short enough for the Fourier modes up to `modes`."""

    def __init__(self, fit: Expansion, modes: int, digits: float, matrices: Matrices) -> None:
        self._matrices = matrices
        self._sides = fit.sides
        self._modes = modes
        self._digits = digits + math.log10(len(fit.basis))  # the tails of all functions add up
        self._coefficients = fit.coefficients.T
        self._weights = objects(map(max, elementwise(acb.abs_upper, BALLS.array(fit.coefficients))))
        self._expander = Expander(fit.basis, self._weights.astype(float))

    def __iter__(self) -> Iterator[PanelFit]:
        constant = Polynomials(self._matrices.exactly(self._coefficients[:, -1:]), tail=arb(0), slope_tail=arb(0))
        others = np.arange(len(self._weights) - 1)
        halves = [Panel(self._sides, side, from_end) for side in range(self._sides.count) for from_end in (False, True)]
        for panel in track(halves, "proving the fit"):
            yield from self._descend(panel, constant, others)

    def _descend(self, panel: Panel, series: Polynomials, pending: Array) -> Iterator[PanelFit]:
        """`series` is that of all functions but the `pending` ones."""
        length = abs(float(panel.half))
        if length < _SHORTEST:
            raise ConvergenceError("a singularity of the fit lies too near the boundary to be bounded: widen the gaps")
        is_clear = self._expander.ratios(panel, pending) < _LARGEST_RATIO
        is_added = is_clear & ~self._expander.is_own(panel, pending)
        series = self._with_functions(panel, series, pending[is_added])
        pending = pending[~is_added]
        if is_clear.all() and length * self._modes < _HALF_PHASE:
            yield self._with_own_powers(panel, series, pending)
            return
        for half in panel.halves():
            on_half = series.coefficients * panel.restriction(half, series.terms, self._matrices)
            yield from self._descend(half, self._shortened(half, series._replace(coefficients=on_half)), pending)

    def _with_functions(self, panel: Panel, series: Polynomials, indices: Array) -> Polynomials:
        if len(indices) == 0:
            return series
        found = self._expander.series(panel, indices, panel_digits(panel, self._digits))
        terms = max(series.terms, *map(len, found.rows))
        return self._sum(panel, series, indices, found, starts=[0] * len(indices), columns=terms)

    def _with_own_powers(self, panel: Panel, series: Polynomials, indices: Array) -> PanelFit:
        """Each gets columns for β − 1, β, β + 1, …, of which only its derivative uses the first."""
        if len(indices) == 0:
            return PanelFit(panel, series, [])
        found = self._expander.series(panel, indices, panel_digits(panel, self._digits))
        *starts, end = accumulate((len(row) + 1 for row in found.rows), initial=series.terms + 1)
        exponents = [self._expander.exponent(k) + j for k, row in zip(indices, found.rows) for j in range(-1, len(row))]
        return PanelFit(panel, self._sum(panel, series, indices, found, starts, columns=end - 1), exponents)

    def _sum(
        self, panel: Panel, series: Polynomials, indices: Array, found: Series, starts: list[int], columns: int
    ) -> Polynomials:
        """With these functions, whose rows start in these columns. Their tails add by the triangle inequality."""
        table = BALLS.zeros((len(indices), columns))
        for k, (start, row) in enumerate(zip(starts, found.rows)):
            table[k, start : start + len(row)] = row
        added = self._matrices.exactly(self._coefficients[:, indices]) * self._matrices.of(BALLS.matrix(table))
        tail, slope_tail = (tails @ self._weights[indices] for tails in found.tails)
        return Polynomials(
            padded(series.coefficients, columns, self._matrices) + added,
            series.tail + tail,
            series.slope_tail + slope_tail / abs(panel.half),
        )

    def _shortened(self, panel: Panel, series: Polynomials) -> Polynomials:
        """With its negligible last terms moved into the tail. For |x| ≤ 1, |x^j| ≤ 1 and its slope is at most j."""
        coefficients, tail, slope_tail = series
        negligible = 10 ** -panel_digits(panel, self._digits)
        degree = series.terms - 1
        while degree > 0:
            size = largest_in_column(coefficients, degree)
            if not degree * size < negligible:
                break
            tail += size
            slope_tail += degree * size / abs(panel.half)
            degree -= 1
        return Polynomials(padded(coefficients, degree + 1, self._matrices), tail, slope_tail)
