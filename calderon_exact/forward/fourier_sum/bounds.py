"""The three discretisation errors of the certified matrix, and the grids that make them small.

The labels (B1) to (B5) are those of docs/bounds.md, where each inequality is derived. Everything is at perimeter 2π.
The bounds hold for every plan, however coarse; choosing a good plan is a separate, unproved step.
"""

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from flint import arb

from ... import limits
from ...arithmetic.fourier import grid_size
from ...arithmetic.precision import bits_for
from ...domains.speed import Speed
from ...expressions.enclosures import ball
from .algebraic import AlgebraicBoundary


@dataclass(frozen=True)
class Plan:
    """The grids count points in one period 2π/fold of the speed; `terms` is the last k of the sum."""

    width: float  # the half-width ρ of the strip that the bounds use
    speed_grid: int
    grid: int
    terms: int
    bits: int


class SpeedBounds:
    """|v_j| ≤ V e^{−ρ|j|} for the Fourier coefficients of the speed, and what follows for a grid."""

    def __init__(self, speed: Speed, width: float, strip: Callable[[float], arb] | None = None) -> None:
        if not 0 < width <= speed.width:
            raise ValueError("the strip must lie where the speed is proved analytic")
        self.fold, self.rho = speed.fold, arb(width)
        self.strip = strip or speed.strip_bound()
        self.v = self.strip(width)

    def _aliases(self, points: int) -> arb:
        """The sum of e^{−ρ|l|·points} over all l ≠ 0."""
        return 2 / (self.rho * points).expm1()

    def mean_error(self, speed_grid: int) -> arb:
        """(B1): the trapezoid rule's error in the mean speed."""
        return self.v * self._aliases(speed_grid * self.fold)

    def _tail(self, top: int) -> arb:
        return 2 * self.v * (-self.rho * (top + 1)).exp() / -(-self.rho).expm1()

    def speed_error(self, speed_grid: int) -> arb:
        """(B1): the largest error of the speed's series from a grid."""
        return 2 * self._tail(speed_grid * self.fold // 2 - 1)

    def arclength_error(self, speed_grid: int) -> arb:
        """(B2): the largest error in s(t). The mean speed is at least 1 in the unit |P(0)|, by Jensen's formula."""
        points = speed_grid * self.fold
        top = points // 2 - 1
        weight = (top * self.rho.exp()).max((self.rho * top).exp())
        return 2 * (2 * self.v * self._aliases(points) * weight + self._tail(top) / (top + 1))


class MatrixBounds(SpeedBounds):
    """|C_kn| ≤ B e^{−ρ|k|}/|k| for 0 < |n| ≤ modes, and the errors in any entry λ_mn."""

    def __init__(
        self, shape: AlgebraicBoundary, modes: int, width: float, strip: Callable[[float], arb] | None = None
    ) -> None:
        super().__init__(shape.speed, width, strip)
        self.modes = modes
        q = abs(ball(shape.q))
        self.g = (1 + q) / (1 - q)
        # The bound of |s′| is convex in y, so the trapezoid rule overestimates its integral, which bounds |Im s|.
        im_s = self.rho * (self.strip(0) + 2 * self.strip(width / 2) + self.v) / 4
        self.b = modes * self.v * (modes * im_s).exp()

    def arclength(self, plan: Plan) -> arb:
        """(B3): the effect of the error in s(t)."""
        return 4 * (plan.terms + self.g) * self.modes * self.arclength_error(plan.speed_grid)

    def aliasing(self, plan: Plan) -> arb:
        """(B4): the effect of taking C_kn from a grid."""
        points = plan.grid * self.fold
        if not 0 < 2 * plan.terms < points:
            raise ValueError("the sum must stop below the Nyquist mode")
        theta = 1 + self._aliases(points) / 2
        weights = plan.terms + self.g * (1 + arb(plan.terms).log())
        return 8 * (1 + theta) * self.b**2 * self._aliases(points) * weights / points

    def tail(self, plan: Plan) -> arb:
        """(B5): the terms of the sum that are left out."""
        first = plan.terms + 1
        decay = (-2 * self.rho * first).exp() / -(-2 * self.rho).expm1()
        return 2 * (1 + self.g / first) * self.b**2 * decay / first

    def total(self, plan: Plan) -> arb:
        """All that Arb does not see."""
        return self.arclength(plan) + self.aliasing(plan) + self.tail(plan)


def least(is_enough: Callable[[int], bool], start: int = 4) -> int:
    """The first count from `start` on that is enough, to within a hundredth, or a huge one."""
    high = start
    while not is_enough(high):
        if high > 2**60:
            return high
        high *= 2
    candidates = range(max(start, high // 2), high, max(1, high // 200))
    index = bisect.bisect_left(candidates, True, key=is_enough)
    return candidates[index] if index < len(candidates) else high


def best_width(speed: Speed, size_for: Callable[[float], float]) -> float:
    """The strip that needs the smallest grid. A wide one decays faster, but |v| is larger on its edge."""
    width, size = speed.width, size_for(speed.width)
    while (narrower := size_for(0.8 * width)) < size:
        width, size = 0.8 * width, narrower
    return width


def choose_plan(shape: AlgebraicBoundary, modes: int, digits: int) -> Plan:
    """The smallest grids for which each of the three errors is below 10^−digits / 64."""
    target = arb(10) ** -digits / 64
    strip = shape.speed.strip_bound()

    def rough_size(width: float) -> float:
        return float((MatrixBounds(shape, modes, width, strip).b ** 2 / target).log()) / width

    width = best_width(shape.speed, rough_size)
    bounds = MatrixBounds(shape, modes, width, strip)
    plan = Plan(width, 0, 0, 0, 0)
    plan = replace(plan, terms=least(lambda k: bool(bounds.tail(replace(plan, terms=k)) < target), 1))
    smallest = 2 * plan.terms // bounds.fold + 1
    grid = least(lambda size: bool(bounds.aliasing(replace(plan, grid=size)) < target), smallest)
    speed_grid = least(lambda size: bool(bounds.arclength(replace(plan, speed_grid=size)) < target))
    guard = 16 + math.ceil(math.log2(modes**3 * (plan.terms + float(bounds.g))))
    return replace(plan, speed_grid=grid_size(speed_grid), grid=grid_size(grid), bits=bits_for(digits) + guard)


def cost(shape: AlgebraicBoundary, modes: int, plan: Plan, bits: int) -> tuple[float, float]:
    """The bytes and the seconds that a plan will take."""
    size, product = limits.number_cost(bits)
    fold, share = shape.speed.fold, 0.5 if shape.speed.is_even else 1
    stored = 2 * modes * plan.terms / fold * share
    memory = size * (1.3 * stored + 3.5 * plan.speed_grid + 4 * plan.grid + 5 * modes**2)
    transforms = (modes * share + 1) * plan.grid + plan.speed_grid
    seconds = product * (1.5 * transforms * math.log2(plan.grid) + 0.4 * stored * modes * share / fold)
    return memory, seconds
