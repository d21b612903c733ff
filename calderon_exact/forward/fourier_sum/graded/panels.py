"""(G1) and (G2) of docs/bounds.md: one rule C_{−k,n} ≈ Σ_j a_jn e^{ikt_j} that serves every k > 0.

Each panel c + hx, |x| ≤ 1, lies in a disk |x| ≤ r in which the speed v is analytic, and all bounds come from that disk.
Soundness depends on every number in this file, but not on how many terms or nodes are taken.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, acb_series, arb, ctx

from ....arithmetic import fourier
from ....arithmetic.backends import BALLS, powers
from ....arithmetic.convert import log10, objects
from ....arithmetic.quadrature import gauss_error, gauss_rule, gauss_size
from ....arithmetic.types import Array
from ....domains.speed import Speed
from ....progress import track
from .path import Disk, Path


@dataclass(frozen=True)
class Panel:
    """Its share of C_{−k,n} is Σ_j weights[j, n]·e^{ik·nodes[j]}, to within error·e^{−k·floor}."""

    nodes: Array
    weights: Array  # the columns are those of `column_modes`
    error: arb
    floor: arb


class Rule(NamedTuple):
    """The panels in the order of the path, and the mean speed in the unit |P(0)|."""

    panels: list[Panel]
    mean_speed: arb


class GramSum(NamedTuple):
    """Σ_{k>0} w_k conj(X_km) X_kn for the C that a rule gives, with m and n in `column_modes`."""

    gram: Array
    entry_error: arb  # of each entry, beyond its radius
    dropped_norm: arb  # of what the sum left out of C, in the weights of `decay_norm`


def column_modes(panels: list[Panel]) -> Array:
    """n = −N…−1, 1…N."""
    top = panels[0].weights.shape[1] // 2
    return np.delete(fourier.wavenumbers(top), top)


def decay_norm(floor: arb, g: arb, first: int = 1) -> arb:
    """(G2): the norm of an error e^{−k·floor} in C for k ≥ first, in the weights of the sum, which are below 2(k + G).

    With x = e^{−2·floor}, Σ_{k≥f} (k + G)x^k ≤ x^f ((f + G)/(1 − x) + 1/(1 − x)²).
    """
    one_minus_x = -(-2 * floor).expm1()
    first_power = (-2 * floor * first).exp()
    square = 2 * first_power * ((first + g) / one_minus_x + 1 / one_minus_x**2)
    return square.sqrt().upper()


def make_rule(path: Path, modes: int, length_tolerance: arb, tolerances: list[arb]) -> Rule:
    """Each panel's error is below its entry in `tolerances`, and each adds about `length_tolerance` to that of s."""
    length_so_far = acb(0)
    lengths = []  # ∫ v dt from t = 0, as a polynomial in each panel's x
    at_starts = []
    for disk in track(path.lead_in + path.disks, "arc length"):
        from_centre = length_from_centre(path, disk, length_tolerance)
        from_zero = from_centre + (length_so_far - from_centre(-1))
        at_starts.append(length_so_far)
        lengths.append(from_zero)
        length_so_far = from_zero(1)

    first = len(path.lead_in)
    mean_speed = (length_so_far - at_starts[first]).real / path.length
    panels = [
        _panel(path, disk, modes, length * (1 / mean_speed), mean_speed, tolerance)
        for disk, length, tolerance in zip(track(path.disks, "panels"), lengths[first:], tolerances)
    ]
    return Rule(panels, mean_speed)


def length_from_centre(path: Path, disk: Disk, tolerance: arb) -> acb_poly:
    """(G1): ∫ v dt from the panel's centre to x in [−1, 1], by Taylor's series. Its remainder is in the radii.

    By Cauchy's estimate the coefficient of x^l in v is at most V/r^l, so L terms leave at most |h|·V·r^−L/(1 − 1/r).
    """
    whole_series = abs(disk.half) * path.largest_speed(disk) / (1 - 1 / disk.ratio)
    terms = max(math.ceil(log10(whole_series / tolerance) / log10(disk.ratio)), 2)  # t = c + hx has two
    remainder = arb(0, (whole_series / disk.ratio**terms).upper())
    series = _relative_speed(path.speed, disk, terms)
    return series.integral() * (path.speed_at(disk.centre) * disk.half) + acb(remainder, remainder)


def _relative_speed(speed: Speed, disk: Disk, terms: int) -> acb_poly:
    """The Taylor series of v(c + hx)/v(c). It starts at 1, so the principal root of its square is the right branch."""
    square = speed.square()
    saved_cap = ctx.cap
    ctx.cap = terms  # python-flint truncates every series to this global length
    try:
        i_t = acb_series([disk.centre, disk.half], prec=terms) * acb(0, 1)
        total = i_t * 0
        for k, coefficient in enumerate(square.tolist(), -fourier.degree(square)):
            if not coefficient.is_zero():
                total = total + coefficient * (i_t * k).exp()
        return acb_poly((total / total[0]).sqrt().coeffs())
    finally:
        ctx.cap = saved_cap


def _panel(path: Path, disk: Disk, modes: int, s: acb_poly, mean_speed: arb, tolerance: arb) -> Panel:
    """(G2): Gauss's rule for the mean of e^{ins}e^{ikt}. `s` is the arc length at perimeter 2π, as a function of x."""
    largest_imag_s = abs(s(0).imag) + disk.radius * path.largest_speed(disk) / mean_speed
    largest_integrand = (modes * largest_imag_s).exp()  # apart from |e^{ikt}| ≤ e^{−k·floor}
    mass = 2 * abs(disk.half) / path.length
    bound = mass * largest_integrand
    count = gauss_size(disk.ratio, tolerance / bound)
    error = (bound * gauss_error(disk.ratio, count)).upper()

    points, gauss_weights = gauss_rule(count)
    i_s = objects(s(acb(x)) for x in points) * acb(0, 1)
    negative_modes = powers(BALLS.exp(-i_s), modes + 1)[1:]
    positive_modes = powers(BALLS.exp(i_s), modes + 1)[1:]
    integrands = np.vstack([negative_modes[::-1], positive_modes]).T
    measure = gauss_weights * (disk.half / path.length)
    return Panel(points * disk.half + disk.centre, integrands * measure[:, None], error, disk.floor)
