"""All that differs between Dirichlet, Neumann and mixed problems: what the residual of a fit says about its error."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ...arithmetic.backends import doubles
from ...arithmetic.types import Array
from ..data.problem import Condition, Problem
from .fitting import Fitter, by_panels
from .geometry.sides import Sites

# Neumann data alone. The error is up to 1/σ_1 times the residual, and that is large in a long or pinched domain.
_INVERSE_ITERATIONS = 3  # tuned: the start x, y is within a factor of 2 already on a dumbbell and a thin rectangle
_USUAL_INVERSE = 3  # `inside_factor` covers a 1/σ_1 up to this; the L-shape has 2.2

# The barrier of a mixed problem. These decide only whether one is found: the bound takes the data that it has reached.
_SMOOTHING = 4  # its data is level within this many times the innermost pole's distance, so that the basis can fit it
_LEAST_SHARE = 0.1  # of that data, which its fit must reach on every panel, so that its sign is beyond doubt


class Residual(NamedTuple):
    """The error of u is about `size` times `amplification`. `on_panels` shows where it comes from."""

    size: float
    on_panels: Array
    amplification: float = 1


class Treatment(ABC):
    """How data is fitted under some conditions, and what the residual of the fit says about the solution."""

    inside_factor: float  # the error of u in the closed domain, over the amplified residual

    def solvable_part(self, data: Array, means: Array) -> Array:
        """Rows of data, without whatever no solution can match. `means` is a column of their means."""
        return data

    def normalised(self, solutions: Array, means: Array) -> Array:
        """Rows of values of u, with any free constant chosen. `means` is a column of their means on the boundary."""
        return solutions

    @abstractmethod
    def measure(self, fitter: Fitter, residuals: Array) -> Residual:
        """From rows of residuals at the nodes of the test rule. The worst row counts."""

    def length_of_slope(self, width: Array) -> Array:
        """A residual of size 1 that is confined to this width changes ∇u by about 1 over this length."""
        return width


class _Dirichlet(Treatment):
    """The residual is measured by its largest value, which bounds the error of u by the maximum principle."""

    inside_factor = 2  # tuned: for a peak of the residual between the test points

    def measure(self, fitter: Fitter, residuals: Array) -> Residual:
        on_panels = by_panels(np.abs(residuals)).max(axis=(0, 2))
        return Residual(float(on_panels.max()), on_panels)


class _Neumann(Treatment):
    """The residual is measured by its root mean square, as a flux may be infinite at a corner. u has the mean 0."""

    inside_factor = 10  # tuned: stands for the norm of the Neumann function; about 1 was needed in `field.py`'s trial

    def solvable_part(self, data: Array, means: Array) -> Array:
        return data - means

    def normalised(self, solutions: Array, means: Array) -> Array:
        return solutions - means

    def measure(self, fitter: Fitter, residuals: Array) -> Residual:
        squares = by_panels(residuals**2 * fitter.test_rule.weights).sum(axis=2)
        amplification = max(_inverse_of_first_eigenvalue(fitter) / _USUAL_INVERSE, 1)
        return Residual(float(np.sqrt(squares.sum(axis=1).max())), np.sqrt(squares.max(axis=0)), amplification)

    def length_of_slope(self, width: Array) -> Array:
        return np.sqrt(width)


def _inverse_of_first_eigenvalue(fitter: Fitter) -> float:
    """1/σ_1 by inverse iteration, from x, y and the functions that are 1 on one curve."""
    sides = fitter.sides
    sites, weights = fitter.rule
    points = sides.points(sites)
    on_one_curve = sides.part[sites.side] == np.arange(1, sides.part_count)[:, None]

    def of_mean_0(rows: Array) -> Array:
        return rows - (rows @ weights / weights.sum())[:, None]

    images = of_mean_0(np.vstack([points.real, points.imag, on_one_curve]))
    for _ in range(_INVERSE_ITERATIONS):
        data = images / np.sqrt(images**2 @ weights)[:, None]
        images = of_mean_0((fitter.values @ fitter.solve(data)).T)
    return float(np.sqrt(images**2 @ weights).max())


class Barrier:
    """The comparison principle: if the operator takes w to positive data b, then |error| ≤ w·max(|residual|/b).

    w is one more fit in the same basis. b is 1 on the Dirichlet sides. On the others it is a, plus a weight that grows
    like r^(−1/2) toward a vertex, as the residual of a flux does. A flux is compared by its integral over each panel.
    """

    def __init__(self, fitter: Fitter) -> None:
        self._fitter = fitter
        sites, _ = fitter.test_rule
        self._is_dirichlet = fitter.operator.is_dirichlet[fitter.panels.side]
        barrier = fitter.fit(self._data(fitter.rule.sites)[None])
        values = barrier.on(sites)
        (reached,) = fitter.operator.apply(barrier, sites, values)
        self._reached = np.where(self._is_dirichlet, by_panels(reached).min(axis=1), self._means(reached))
        is_positive = (self._reached > _LEAST_SHARE * self._means(self._data(sites))).all()
        # The largest value of w. It is infinite if the fit is too poor to be a barrier.
        self.height = float(np.abs(values.real).max()) if is_positive else np.inf

    def _data(self, sites: Sites) -> Array:
        sides = self._fitter.sides
        basis = self._fitter.basis
        plan = self._fitter.plan
        singular = np.array(list(plan.singularities), dtype=int)
        innermost = basis.clearance(sides.between, singular, np.zeros(len(singular)), own_corner=False)
        from_vertices = doubles(sides.between)[sites.anchor] + doubles(sides.offsets(sites))[:, None]
        to_vertices = np.hypot(np.abs(from_vertices[:, singular]), _SMOOTHING * innermost)
        to_holes = np.abs(from_vertices[:, plan.holes.vertices] - plan.holes.offsets)
        weight = (1 + (np.hstack([to_vertices, to_holes]) ** -2).sum(axis=1)) ** 0.25
        operator = self._fitter.operator
        return np.where(operator.is_dirichlet[sites.side], 1, weight + operator.coefficient(sites).astype(float))

    def _means(self, values: Array) -> Array:
        weights = by_panels(self._fitter.test_rule.weights)
        return (by_panels(values) * weights).sum(axis=-1) / weights.sum(axis=-1)

    def ratios(self, residuals: Array) -> Array:
        """|residual|/b, with a row for each function and a column for each panel."""
        sizes = np.abs(residuals)
        sizes = np.where(self._is_dirichlet, by_panels(sizes).max(axis=-1), self._means(sizes))
        return sizes / np.abs(self._reached)


class _Mixed(Treatment):
    """Any other conditions, under which the solution is unique."""

    # Tuned: for a peak of the residual between the test points, and for Green's function, which varies over a panel.
    inside_factor = 3

    def measure(self, fitter: Fitter, residuals: Array) -> Residual:
        barrier = Barrier(fitter)
        on_panels = barrier.ratios(residuals).max(axis=0)
        return Residual(float(on_panels.max()), on_panels, barrier.height)


def treatment_for(problem: Problem) -> Treatment:
    if problem.conditions == {Condition.DIRICHLET}:
        return _Dirichlet()
    return _Neumann() if problem.conditions == {Condition.NEUMANN} else _Mixed()
