"""What a periodic function contains, known from its enclosures on boxes about the real axis and not from samples.

If f is analytic in |Im t| ≤ ρ and |f| ≤ M there, its Fourier coefficients are at most M e^{−ρ|k|}. No ripple or bump
can hide from that, however fast or narrow it is.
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

_MOST_BOXES = 20_000
_FINEST = 2.0**-45


def _log_bound(enclosure: Enclosure, centre: float, width: float, height: float) -> float:
    """log10 of a bound on the box with these half-sides. A little more width covers the rounding of the centres."""
    value = enclosure(acb(arb(centre, width + 1e-15), arb(0, height)))
    return log10(value.abs_upper()) if value.is_finite() else math.inf


def _strip_bound(enclosure: Enclosure, height: float, good: float) -> float:
    """log10 M. The box with the worst bound is halved until that is below `good`, or the box is narrow."""
    boxes = [(-math.inf, math.pi, math.pi)]
    for _ in range(_MOST_BOXES // 2):
        worst, width, centre = heapq.heappop(boxes)
        if -worst <= good or width <= min(height / 4, 0.5):
            break
        for middle in (centre - width / 2, centre + width / 2):
            heapq.heappush(boxes, (-_log_bound(enclosure, middle, width / 2, height), width / 2, middle))
    return -worst


def highest_mode(enclosure: Enclosure, size: float, digits: float, most: int) -> int | None:
    """A K ≤ `most` beyond which all coefficients are below 10^(size − digits); None if no strip proves one.

    `size` is log10 of about the largest value.
    """
    best, height = math.inf, 8.0
    with precision(64):
        while (least := digits * math.log(10) / height) < min(best / 1.5, most):
            bound = _strip_bound(enclosure, height, size + max(digits / 2, 32 * height))
            best, height = min(best, least + max(bound - size, 0) * math.log(10) / height), height / 2
    return math.ceil(best) if best <= most else None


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
    squares = [(math.pi, math.pi)]
    with precision(64):
        for _ in range(_MOST_BOXES):
            if not squares:
                break
            centre, width = squares.pop()
            moderate = max(size, min(_log_bound(enclosure, centre, 0, 0), size + 100)) + 1
            is_tame = _log_bound(enclosure, centre, width, width) <= moderate
            if not is_tame and width > _FINEST:
                squares += [(centre + width / 2, width / 2), (centre - width / 2, width / 2)]
                continue
            if not is_tame:
                singularities.append(centre)
            if width < 2 * spacing:
                points += [centre + width * offset for offset in (-0.64, 0.03, 0.69)]
    return Detail(points, singularities, is_complete=not squares)


def real_series_enclosure(series: Series) -> Enclosure:
    """The enclosure of a real trigonometric polynomial, from its value at a box's centre and a bound of its slope."""
    top = fourier.degree(series)
    mean, k, half = series[top], np.arange(1, top + 1), 2 * doubles(series[top + 1 :])
    k, half = k[half != 0], half[half != 0]
    sizes, slopes = np.abs(half), {0.0: float(np.abs(half) @ k)}

    def enclosure(box: acb) -> acb:
        width, height = float(box.real.rad()), float(box.imag.rad())
        if height not in slopes:
            slopes[height] = float(sizes @ np.sinh(k * height))
        centre = (half @ DOUBLES.exp(1j * float(box.real.mid()) * k)).real
        along = min(width * slopes[0.0], 2 * sizes.sum()) + 1e-14 * slopes[0.0]
        across = slopes[height]  # bounds both sinh(k·height) and cosh(k·height) − 1
        return acb(arb(centre, along + across), arb(0, across)) + mean if across < math.inf else acb(math.nan)

    return enclosure
