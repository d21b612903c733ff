"""An ellipse's thin limit, and an enclosure of â_j, the Fourier coefficients of 1/|Φ′| for its conformal map Φ.

Let v be the speed in the ellipse's parameter t, in units of (a + b)/2, and q = (a − b)/(a + b). With u = 2t, the
boundary correspondence is θ = t + Σ_{k ≥ 1} 2(−q)^k sin ku / (k(1 + q^2k)). Since |Φ′| = v/θ′, the coefficient â_j is
the mean over t of e^{−ijθ} θ′²/v. For an even j that is periodic in u, and the trapezoid rule gives it with a bounded
error.
"""

import numpy as np
import sympy
from flint import acb, arb, ctx
from sympy import Expr

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import BALLS
from ...arithmetic.convert import objects
from ...arithmetic.types import Array
from ...domains.speed import Speed

# The integrand is analytic in |Im u| < −log|q|, and its bound is taken on this share of that strip. Any share below 1
# gives a proof. It is tuned: a smaller one slows the convergence, and one nearer to 1 makes the bound large.
_STRIP_SHARE = 0.9
_LOG_2 = 0.7  # rounded up
_SPARE_NODES = 2  # a margin for the factor 2 in the error bound, which is added whatever the number of nodes
_BALLS_PER_NODE = 8  # a rough count of the arrays that are alive at once, for the limit on memory


def thin_entry(m: int, n: int) -> Expr:
    """The limit of λ_mn·b/a at perimeter 2π, as a/b → ∞."""

    def j(x: int) -> Expr:
        return sympy.cos(sympy.pi * x / 2) * sympy.besselj(0, sympy.pi * abs(x) / 2)

    return (j(m - n) - j(m + n)) / 2


def ellipse_coefficient(speed: Speed, q: arb, mode: int) -> acb:
    """â_mode for an even mode, in units of 2/(a + b), at the working precision."""
    half_width = -abs(q).upper().log() * _STRIP_SHARE
    bound = _bound_in_strip(q, mode, half_width)

    # The trapezoid rule on M nodes has an error of at most 2·bound/(e^{half_width·M} − 1), which should be 2^−prec.
    needed = (bound.log() + _LOG_2 * ctx.prec) / half_width
    nodes = fourier.grid_size(float(needed) + _SPARE_NODES)
    bytes_per_ball, _ = limits.number_cost(ctx.prec)
    limits.check_cost(_BALLS_PER_NODE * nodes * bytes_per_ball, 0, "lower the digits or the ratio of the axes")

    mean = _integrand(speed, q, mode, nodes).sum() / nodes
    quadrature_error = 2 * bound / (half_width * nodes).expm1()
    return mean + arb(0, quadrature_error)


def _bound_in_strip(q: arb, mode: int, half_width: arb) -> arb:
    """A bound of the integrand in |Im u| ≤ half_width.

    With r = |q|e^{|Im u|} < 1, geometric series give

        |Im θ| ≤ |Im u|/2 − log(1 − r),    |θ′| ≤ 1 + 4r/(1 − r),    |v| ≥ 1 − r.
    """
    r = abs(q) * half_width.exp()
    imaginary_angle = half_width / 2 - (1 - r).log()
    slope = 1 + 4 * r / (1 - r)
    least_speed = 1 - r
    return (abs(mode) * imaginary_angle).exp() * slope**2 / least_speed


def _integrand(speed: Speed, q: arb, mode: int, nodes: int) -> Array:
    """e^{−i·mode·θ} θ′²/v at equispaced values of u."""
    # θ′ − 1 = Σ_{k ≥ 1} 4(−q)^k cos ku / (1 + q^2k). The terms from k = nodes on, of θ′ and of θ, add up to `tail`.
    terms = objects(acb((-q) ** k / (1 + q ** (2 * k))) for k in range(1, nodes))
    slope_series = np.concatenate([terms[::-1], BALLS.zeros(1), terms]) * 2
    tail = arb(0, 4 * abs(q) ** nodes / (1 - abs(q)))

    u = fourier.nodes(BALLS, nodes)
    periodic_part = fourier.synthesize(BALLS, fourier.antiderivative(BALLS, slope_series), nodes)
    theta = (u + periodic_part) / 2 + tail
    slope = fourier.synthesize(BALLS, slope_series, nodes) + (1 + tail)
    return fourier.expi(BALLS, theta * -mode) * slope * slope / speed.samples(BALLS, nodes)
