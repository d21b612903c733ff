"""The error in ∇u from detail of the data that is too low for the fit to follow, and yet steep.

A bump of height h and width w leaves a residual of only h, but the slope h/w. The size of the residual does not show
that. So its slope is measured wherever a formula may have such detail.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arithmetic.types import Array
from ...domains.polyline import nearest_indices
from .conditions import Treatment
from .data.sampling import SideData
from .data_fits import DataFit
from .geometry.sides import Sites

# The error of ∇u, over that of the component which the data prescribes. Tuned: it also covers a peak between two sites,
# and the sum over the sites of one bump. In `soak/`, the steps that a logarithm makes needed 12.
_SAFETY = 40


class _Residuals(NamedTuple):
    """Of the component of ∇u that the data prescribes. Each stands for a stretch of boundary round its point."""

    points: Array
    lengths: Array
    sizes: Array


class FaintDetail:
    def __init__(self, best: DataFit, data: SideData, treatment: Treatment) -> None:
        self._fit = best.fit
        self._sides = best.fit.sides
        self._data = data
        self._data_means = best.data_means
        self._treatment = treatment

    def slope_error(self, points: Array) -> float:
        """The largest at these points. The effect of each stretch falls at least like 1/distance."""
        if self._residuals is None:
            return 0
        sources, lengths, sizes = self._residuals
        distances = np.abs(sources - points[nearest_indices(points, sources)])
        return _SAFETY * float((sizes * lengths / np.maximum(distances, lengths)).max())

    @cached_property
    def _residuals(self) -> _Residuals | None:
        fine = [each.fine_sites() for each in self._data.formulas if each.may_hide_slopes]
        if not fine:
            return None
        sites = Sites.joined([each.sites for each in fine])
        lengths = np.concatenate([each.spacings for each in fine]) * self._sides.speeds(sites)
        is_dirichlet = self._data.operator.is_dirichlet[sites.side]
        sizes = np.empty(len(sites))
        sizes[is_dirichlet] = self._along_boundary(sites.selected(is_dirichlet))
        sizes[~is_dirichlet] = self._across_boundary(sites.selected(~is_dirichlet), lengths[~is_dirichlet])
        return _Residuals(self._sides.points(sites), lengths, sizes)

    def _along_boundary(self, sites: Sites) -> Array:
        assert self._data.slopes is not None
        of_data = self._data.slopes(sites) / self._sides.speeds(sites)
        return np.abs(of_data - self._fit.slopes_on(sites).real).max(axis=0)

    def _across_boundary(self, sites: Sites, lengths: Array) -> Array:
        """Of a residual in ∂u/∂ν + a·u that varies over these lengths, the term a·u takes all but this."""
        operator = self._data.operator
        data = self._treatment.solvable_part(self._data.sample(sites), self._data_means)
        return np.abs(data - operator.apply(self._fit, sites)).max(axis=0) / (1 + operator.coefficient(sites) * lengths)
