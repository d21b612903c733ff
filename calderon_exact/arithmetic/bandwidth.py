"""What a periodic function contains, known from its enclosures on boxes about the real axis and not from samples.

If f is analytic in |Im t| ≤ ρ and |f| ≤ M there, its Fourier coefficients are at most M e^{−ρ|k|}. No ripple or bump
can hide from that, however fast or narrow it is. That holds for any ρ and any boxes, so the constants of the searches
below affect only their time, and how sharp the result is. Sizes are logarithms to the base 10.
"""

import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from . import fourier
from .backends import DOUBLES, doubles
from .convert import log10
from .precision import precision
from .types import Series

Enclosure = Callable[[acb], acb]  # of the analytic continuation on a box; not finite where it may be singular

_BITS = 64  # boxes are far wider than the rounding
_MOST_BOXES = 20_000  # in one search: a few tenths of a second
_ROUNDING_OF_CENTRES = 1e-15  # an ulp of 2π, by which boxes are widened so that they leave no gap
_ROUNDING_OF_SUM = 1e-14  # of a series in doubles, relative to Σ k|c_k|

_WIDEST_STRIP = 8.0  # that is tried. Each next one is half as wide.
_WORTHWHILE_GAIN = 1.5  # a narrower strip is tried only if it might lower the top mode by this factor
_WIDEST_BOX = 0.5  # a wider one overestimates even the functions of low modes
_BOX_ASPECT = 4  # a box that is this much higher than wide gains little from being halved
_GOOD_GROWTH = 32  # in decades for each unit of height: a bound this good adds only 74 modes

_FINEST = 2.0**-45  # a half-side, 30 times the rounding of the centres
_MODERATE = 1  # decade above the size, that a function may reach on a square with no feature
_HIGHEST_PEAK = 100  # decades above the size; beyond that, a centre's own value is taken for a singularity
_TEST_OFFSETS = (-0.64, 0.03, 0.69)  # in a square, spread out but not evenly, so that they lie on no dyadic grid


class _Box(NamedTuple):
    """They sort with the worst bound first."""

    minus_bound: float
    half_width: float
    centre: float


def _bound(enclosure: Enclosure, centre: float, half_width: float, half_height: float) -> float:
    value = enclosure(acb(arb(centre, half_width + _ROUNDING_OF_CENTRES), arb(0, half_height)))
    return log10(value.abs_upper()) if value.is_finite() else math.inf


def _strip_bound(enclosure: Enclosure, height: float, good: float) -> float:
    """log10 M. The box with the worst bound is halved until that is below `good`, or the box is narrow."""
    narrow = min(height / _BOX_ASPECT, _WIDEST_BOX)
    boxes = [_Box(-math.inf, math.pi, math.pi)]
    for _ in range(_MOST_BOXES // 2):
        worst = heapq.heappop(boxes)
        if -worst.minus_bound <= good or worst.half_width <= narrow:
            break
        half_width = worst.half_width / 2
        for centre in (worst.centre - half_width, worst.centre + half_width):
            heapq.heappush(boxes, _Box(-_bound(enclosure, centre, half_width, height), half_width, centre))
    return -worst.minus_bound


def highest_mode(enclosure: Enclosure, size: float, digits: float, most: int) -> int | None:
    """A K ≤ `most` beyond which all coefficients are below 10^(size − digits); None if no strip proves one.

    `size` is log10 of about the largest value.
    """
    best, height = math.inf, _WIDEST_STRIP
    with precision(_BITS):
        while True:
            modes_per_decade = math.log(10) / height
            if digits * modes_per_decade >= min(best / _WORTHWHILE_GAIN, most):  # even if the function did not grow
                return math.ceil(best) if best <= most else None
            bound = _strip_bound(enclosure, height, good=size + max(digits / 2, _GOOD_GROWTH * height))
            best = min(best, (digits + max(bound - size, 0)) * modes_per_decade)
            height /= 2


class Detail(NamedTuple):
    """What the enclosures show of a function that no strip holds."""

    test_points: list[float]  # ascending; no feature lies between them and the nodes of the grid
    singularities: list[float]  # where it is not analytic, as far as doubles can tell
    is_complete: bool  # False if there were too many features to list


def find_detail(enclosure: Enclosure, size: float, spacing: float) -> Detail:
    """Where to look, besides a grid of this spacing.

    Squares are halved until the function is analytic and moderate on each, so they crowd toward every kink and bump.
    """
    points: list[float] = []
    singularities: list[float] = []
    squares = [(math.pi, math.pi)]  # the centre and the half-side of each, the leftmost last
    with precision(_BITS):
        for _ in range(_MOST_BOXES):
            if not squares:
                break
            centre, half = squares.pop()
            at_centre = min(_bound(enclosure, centre, 0, 0), size + _HIGHEST_PEAK)
            is_tame = _bound(enclosure, centre, half, half) <= max(size, at_centre) + _MODERATE
            if not is_tame and half > _FINEST:
                squares += [(centre + half / 2, half / 2), (centre - half / 2, half / 2)]
                continue
            if not is_tame:
                singularities.append(centre)
            if half < 2 * spacing:  # a larger square holds four nodes of the grid
                points += [centre + half * offset for offset in _TEST_OFFSETS]
    return Detail(points, singularities, is_complete=not squares)


def real_series_enclosure(series: Series) -> Enclosure:
    """The enclosure of a real trigonometric polynomial, from its value at a box's centre and a bound of its slope."""
    top = fourier.degree(series)
    mean = series[top]
    amplitudes = 2 * doubles(series[top + 1 :])
    k = np.flatnonzero(amplitudes) + 1
    amplitudes = amplitudes[k - 1]
    sizes = np.abs(amplitudes)
    slope = float(sizes @ k)
    swing = 2 * float(sizes.sum())
    growth: dict[float, float] = {}  # for each height; it bounds both sinh(k·height) and cosh(k·height) − 1

    def enclosure(box: acb) -> acb:
        height = float(box.imag.rad())
        if height not in growth:
            growth[height] = float(sizes @ np.sinh(k * height))
        if not growth[height] < math.inf:
            return acb(math.nan)
        at_centre = (amplitudes @ DOUBLES.exp(1j * float(box.real.mid()) * k)).real
        along = min(float(box.real.rad()) * slope, swing) + _ROUNDING_OF_SUM * slope
        return acb(arb(at_centre, along + growth[height]), arb(0, growth[height])) + mean

    return enclosure
