"""The discretisation errors of the Fourier sum on even grids.

The labels (B1) to (B5) and the letters are those of docs/bounds.md, where each inequality is derived. Everything is at
perimeter 2π, with the speed v in the unit |P(0)|.

Soundness depends on every number in this file; none is tuned. The bounds hold for every plan, however coarse. Choosing
a good one is a separate step without proof, in `planning`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from flint import arb

from ...domains.speed import Speed
from .algebraic import AlgebraicBoundary

StripBound: TypeAlias = Callable[[float], arb]  # V(y), a bound of |v(t)| in |Im t| ≤ y


@dataclass(frozen=True)
class Plan:
    """One discretisation of the sum. The grids count the points in one period 2π/fold of the speed."""

    width: float  # ρ, the half-width of the strip that the bounds use
    speed_grid: int  # M_s/fold, for the speed and the arc length s(t)
    grid: int  # M/fold, for the coefficients C_kn of e^{ins(t)}
    terms: int  # K, the last k of the sum
    bits: int


class SpeedBounds:
    """The errors in the speed and in arc length, which follow from |v_j| ≤ V e^{−ρ|j|} for its Fourier coefficients.

    Attributes
    ----------
    rho : arb
        ρ. The speed is analytic in |Im t| ≤ ρ.
    strip_bound : function
        V(y). A caller that tries many widths may pass it in, to build it only once.
    v : arb
        V = V(ρ).
    """

    def __init__(self, speed: Speed, width: float, strip_bound: StripBound | None = None) -> None:
        if not 0 < width <= speed.width:
            raise ValueError("the strip must lie where the speed is proved analytic")
        self.fold = speed.fold
        self.rho = arb(width)
        self.strip_bound = strip_bound or speed.strip_bound()
        self.v = self.strip_bound(width)

    def _alias_sum(self, points: int) -> arb:
        """A(M) = Σ_{l≠0} e^{−ρ|l|M}, for M points on the whole circle."""
        return 2 / (self.rho * points).expm1()

    def _last_mode(self, speed_grid: int) -> int:
        """J, the last mode below the Nyquist mode."""
        return speed_grid * self.fold // 2 - 1

    def _speed_tail(self, last_mode: int) -> arb:
        """τ, a bound of Σ|v_j| over |j| > J."""
        one_minus_ratio = -(-self.rho).expm1()
        return 2 * self.v * (-self.rho * (last_mode + 1)).exp() / one_minus_ratio

    def mean_error(self, speed_grid: int) -> arb:
        """(B1): the trapezoid rule's error in the mean speed."""
        return self.v * self._alias_sum(speed_grid * self.fold)

    def speed_error(self, speed_grid: int) -> arb:
        """(B1): the largest error of the speed's series. Each mode beyond J is lost once, and aliased at most once."""
        return 2 * self._speed_tail(self._last_mode(speed_grid))

    def arclength_error(self, speed_grid: int) -> arb:
        """(B2): δ, the largest error in s(t). The mean speed, which divides it, is at least 1 (Jensen)."""
        last_mode = self._last_mode(speed_grid)
        # Σ e^{ρj}/j over j = 1…J is at most J times the larger of its end terms, since they are convex in j.
        growth = (last_mode * self.rho.exp()).max((self.rho * last_mode).exp())
        aliased = 2 * self.v * self._alias_sum(speed_grid * self.fold) * growth  # for j and for −j
        truncated = self._speed_tail(last_mode) / (last_mode + 1)
        return 2 * (aliased + truncated)  # fixing s(0) = 0 doubles the error


class MatrixBounds(SpeedBounds):
    """The errors in any entry λ_mn with |m|, |n| ≤ N = `modes`, which follow from |C_kn| ≤ B e^{−ρ|k|}/|k|.

    Attributes
    ----------
    g : arb
        G. Term k of the sum has a weight of at most 2(k + G).
    b : arb
        B = N V e^{NY}, where Y bounds |Im s| in the strip.
    """

    def __init__(
        self, shape: AlgebraicBoundary, modes: int, width: float, strip_bound: StripBound | None = None
    ) -> None:
        super().__init__(shape.speed, width, strip_bound)
        self.modes = modes
        self.g = shape.weight_constant()
        # Y = ∫ V(y) dy from 0 to ρ. V is convex, so the trapezoid rule, here with two steps, overestimates it.
        y = self.rho * (self.strip_bound(0) + 2 * self.strip_bound(width / 2) + self.v) / 4
        self.b = modes * self.v * (modes * y).exp()

    def arclength(self, speed_grid: int, terms: int) -> arb:
        """(B3): the effect of the error δ in s(t). The form's norm is 2(K + G), and both arguments move by Nδ."""
        return 4 * (terms + self.g) * self.modes * self.arclength_error(speed_grid)

    def aliasing(self, grid: int, terms: int) -> arb:
        """(B4): the effect of taking C_kn from a grid."""
        points = grid * self.fold
        if not 0 < 2 * terms < points:
            raise ValueError("the sum must stop below the Nyquist mode")
        aliases = self._alias_sum(points)
        theta = 1 + aliases / 2
        weights = terms + self.g * (1 + arb(terms).log())  # Σ (1 + G/k) over k ≤ K
        return 8 * (1 + theta) * self.b**2 * aliases * weights / points

    def tail(self, terms: int) -> arb:
        """(B5): the terms of the sum beyond K."""
        first = terms + 1
        one_minus_ratio = -(-2 * self.rho).expm1()
        geometric_sum = (-2 * self.rho * first).exp() / one_minus_ratio
        return 2 * (1 + self.g / first) * self.b**2 * geometric_sum / first

    def total(self, plan: Plan) -> arb:
        """All of the error that the radii of Arb's balls do not hold."""
        arclength = self.arclength(plan.speed_grid, plan.terms)
        aliasing = self.aliasing(plan.grid, plan.terms)
        return arclength + aliasing + self.tail(plan.terms)
