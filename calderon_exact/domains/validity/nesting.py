"""Whether two smooth curves keep apart, and which surrounds the other. The tests run in double precision."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import acb

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, doubles
from ...arithmetic.positions import exact_difference
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...errors import InputError
from ..polyline import place
from ..smooth import SmoothDomain

TOUCHING = 1e-9  # a gap below this, relative to the larger curve, counts as none


class _Sampled(NamedTuple):
    """A curve about its centre, in doubles."""

    centre: acb
    series: Array
    points: Array


@lru_cache(maxsize=256)
def _sampled(curve: SmoothDomain) -> _Sampled:
    with precision(80):
        centre, series = fourier.split_mean(curve.series(DOUBLES.bits))
    size = fourier.grid_size(max(1024, 8 * len(series)))
    return _Sampled(centre, doubles(series), fourier.synthesize(DOUBLES, doubles(series), size))


def surrounds(first: SmoothDomain, second: SmoothDomain, names: Sequence[str]) -> int | None:
    """0 if the first surrounds the second, 1 for the reverse, None if they lie side by side. A contact is refused."""
    a, b = _sampled(first), _sampled(second)
    radii = [float(np.abs(each.points).max()) for each in (a, b)]
    if abs(complex(exact_difference(a.centre, b.centre))) > 1.01 * sum(radii):
        return None
    inside = []
    for curve, other in ((first, second), (second, first)):
        centre, series, points = _sampled(other)
        step = 2 * np.pi / len(points)
        with precision(80):
            gaps = curve.nearest(DOUBLES, points, centre)[1]
            side = np.sign(np.median(gaps))
            gaps = gaps * side
            lows = np.flatnonzero((gaps <= np.roll(gaps, 1)) & (gaps <= np.roll(gaps, -1)))
            t = step * lows[np.argsort(gaps[lows])[:32]]
            for _ in range(4):  # a contact may lie between the samples
                trial = (t[:, None] + step * np.linspace(-1, 1, 33)).ravel()
                points = fourier.evaluate(DOUBLES, series, trial)
                gaps = side * curve.nearest(DOUBLES, points, centre)[1]
                t, step = trial[gaps.reshape(len(t), -1).argmin(axis=1) + 33 * np.arange(len(t))], step / 16
        if gaps.min() < TOUCHING * max(radii):
            crosses = gaps.min() < -TOUCHING * max(radii)
            where = place(complex(centre) + points[gaps.argmin()], 100 * max(radii))
            raise InputError(
                f"{names[1]} {'crosses' if crosses else 'touches'} {names[0]} at {where}: leave a gap between them"
            )
        inside.append(side < 0)
    return inside.index(True) if any(inside) else None
