"""The nearest point of a thin ellipse. Its sides are too close, and its tips too sharp, for a search from samples.

With the semi-axes A > B along x and y, the foot of (x, y) has cos τ = Ax/(μ + A² − B²) and sin τ = By/μ, for the one
μ > 0 that makes their squares add up to 1. That sum is convex and falls, so Newton's method converges from the left.
"""

from flint import acb, arb

from ...arithmetic.backends import BALLS, Arithmetic, doubles
from ...arithmetic.convert import objects
from ...arithmetic.types import Array, Series
from .piece import Feet

LEAST_RATIO = 2000  # of the axes. Below it the samples resolve a tip, and are much quicker for many points.
GUARD_BITS = 250  # at a tip, μ + A² − B² cancels (A/B)², and the normal turns A/B times as fast as τ; A/B < 2^50


def is_thin_ellipse(series: Series) -> bool:
    """From the Fourier series of a closed curve."""
    if len(series) != 3:
        return False
    long, short = _semi_axes(series[2], series[0])
    return bool(long > LEAST_RATIO * short)


def _semi_axes(forward: acb, backward: acb) -> tuple[arb, arb]:
    """A and B, from c₁ and c₋₁."""
    return abs(forward) + abs(backward), abs(forward) - abs(backward)


def feet_on_ellipse(ar: Arithmetic, series: Series, points: Array) -> Feet:
    """For z = c₁e^{it} + c₋₁e^{−it}, and points as balls. Use it with `GUARD_BITS`."""
    forward = series[2].mid()
    backward = series[0].mid()
    long, short = _semi_axes(forward, backward)
    # z = turn·(A cos τ + iB sin τ), with τ = t + phase.
    phase = (forward.arg() - backward.arg()) / 2
    turn = forward / abs(forward) * acb(0, -phase).exp()

    shares = []
    offsets = []
    tangents = []
    for point in points / turn:
        angle = _angle_of_foot(long.mid(), short.mid(), point.real.mid(), point.imag.mid())
        sine, cosine = angle.sin_cos()
        share = (angle - phase) / (2 * arb.pi())
        shares.append((share - share.mid().floor()).mid())
        offsets.append(turn * (point - acb(long * cosine, short * sine)))
        tangents.append(turn * acb(-long * sine, short * cosine))
    return Feet(ar.real(ar.array(objects(shares))), doubles(objects(offsets)), doubles(objects(tangents)))


def _angle_of_foot(long: arb, short: arb, x: arb, y: arb) -> arb:
    along = long * x
    across = short * y
    focus_squared = long**2 - short**2
    if y == 0:  # from between the tips' centres of curvature there are two feet, and this is the upper one
        cosine = (along / focus_squared).mid()
        return min(max(cosine, arb(-1)), arb(1)).acos().mid()

    # Each start makes one term 1, so it lies left of the root.
    mu = max(abs(across).mid(), (abs(along) - focus_squared).mid())
    settled = arb(2) ** (GUARD_BITS // 2 - BALLS.bits)  # half of the guard bits are left for the rounding of a step
    while True:
        cosine = along / (mu + focus_squared)
        sine = across / mu
        slope = 2 * (cosine**2 / (mu + focus_squared) + sine**2 / mu)
        step = ((cosine**2 + sine**2 - 1) / slope).mid()
        if not step > settled * mu:
            return arb.atan2(sine.mid(), cosine.mid()).mid()
        mu = (mu + step).mid()
