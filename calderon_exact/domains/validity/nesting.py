"""Whether two closed curves keep apart, and which surrounds the other."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from flint import acb

from ...arithmetic.accuracy import SCALAR_BITS
from ...arithmetic.backends import DOUBLES
from ...arithmetic.positions import exact_difference
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...errors import InputError
from ...expressions.enclosures import ball
from ..base import Circle
from ..curves.curve import BoundaryCurve
from ..polyline import place

TOUCHING = 1e-9  # a gap below this, relative to the larger curve, counts as none: far more than doubles lose
_RADIUS_BITS = 128  # so that the width of the balls is far below TOUCHING
_BLURRED = 100  # the place of a contact is good to five digits or so, which is this much coarser than `place` assumes
_BETWEEN_SAMPLES = 1.01  # a curve may reach this much farther from its centre than its samples do
_CLEAR = 1e-3  # relative: a gap that no error of a nearest point explains

# A contact may lie between two samples. So the search zooms in on the narrowest gaps that they show.
_GAPS_EXAMINED = 32
_ZOOM = 16
_ZOOMS = 4  # from a step of 2π/1024 to 1e-7, whose square is far below TOUCHING
_POLYGON_SAMPLES = 1024  # besides its vertices, where a gap may have a kink that zooming would find only slowly


class Nesting(Enum):
    SIDE_BY_SIDE = auto()
    FIRST_AROUND_SECOND = auto()
    SECOND_AROUND_FIRST = auto()


class Names(NamedTuple):
    """What a message calls the two curves."""

    first: str
    second: str


class _Gap(NamedTuple):
    """From one curve to another: whether most of it lies inside, and its narrowest gap, negative where it crosses."""

    is_inside: bool
    width: float
    where: complex


class _Samples(NamedTuple):
    """Points of a curve in doubles, about a centre near it."""

    centre: acb
    t: Array
    points: Array


def _samples(curve: BoundaryCurve) -> _Samples:
    if curve.is_smooth:
        centre, _, points = curve.loop.centred
        return _Samples(centre, 2 * np.pi * np.arange(len(points)) / len(points), points)
    with precision(SCALAR_BITS):
        t = np.union1d(2 * np.pi * np.arange(_POLYGON_SAMPLES) / _POLYGON_SAMPLES, curve.breakpoints(DOUBLES)[:-1])
        centre, points = curve.relative_points(t)
    return _Samples(centre, t, points)


def nesting_of_curves(first: BoundaryCurve, second: BoundaryCurve, names: Names) -> Nesting:
    """In double precision. A contact is refused."""
    samples = _samples(first), _samples(second)
    radii = [float(np.abs(each.points).max()) for each in samples]
    between_centres = exact_difference(samples[0].centre, samples[1].centre)
    if abs(complex(between_centres)) > _BETWEEN_SAMPLES * sum(radii):
        return Nesting.SIDE_BY_SIDE

    size = max(radii)
    if radii[1] < radii[0]:  # the disk round the second may keep clear of the first, which spares the search
        with precision(SCALAR_BITS):
            (gap_of_centre,) = first.nearest(DOUBLES, np.zeros(1, complex), samples[1].centre).gap
        if abs(gap_of_centre) > _BETWEEN_SAMPLES * radii[1] + _CLEAR * size:
            return Nesting.FIRST_AROUND_SECOND if gap_of_centre < 0 else Nesting.SIDE_BY_SIDE

    nesting = Nesting.SIDE_BY_SIDE
    trials = (first, second, Nesting.FIRST_AROUND_SECOND), (second, first, Nesting.SECOND_AROUND_FIRST)
    for outer, inner, if_inside in trials:
        with precision(SCALAR_BITS):
            gap = _narrowest_gap(outer, inner)
        if gap.width < TOUCHING * size:
            verb = "crosses" if gap.width < -TOUCHING * size else "touches"
            where = place(gap.where, _BLURRED * size)
            raise InputError(f"{names.second} {verb} {names.first} at {where}: leave a gap between them")
        if gap.is_inside:
            nesting = if_inside
    return nesting


def _narrowest_gap(curve: BoundaryCurve, other: BoundaryCurve) -> _Gap:
    centre, t, points = _samples(other)
    gaps = curve.nearest(DOUBLES, points, centre).gap
    side = np.sign(np.median(gaps))  # 1 if most of `other` lies outside `curve`, and −1 if inside
    gaps = gaps * side
    minima = np.flatnonzero((gaps <= np.roll(gaps, 1)) & (gaps <= np.roll(gaps, -1)))
    step = np.diff(t).max()
    t = t[minima[np.argsort(gaps[minima])[:_GAPS_EXAMINED]]]

    for _ in range(_ZOOMS):
        around = t[:, None] + step * np.linspace(-1, 1, 2 * _ZOOM + 1)
        _, points = other.relative_points(around.ravel())
        gaps = side * curve.nearest(DOUBLES, points, centre).gap
        t = around[np.arange(len(t)), gaps.reshape(around.shape).argmin(axis=1)]
        step /= _ZOOM
    return _Gap(side < 0, gaps.min(), complex(centre) + points[gaps.argmin()])


def nesting_of_concentric(first: Circle, second: Circle, names: Names) -> Nesting:
    """In balls, since the order of layers enters certified results. Radii that are not shown to differ touch."""
    with precision(_RADIUS_BITS):
        one, other = (ball(circle.radius).real for circle in (first, second))
        if one - other > TOUCHING * one:
            return Nesting.FIRST_AROUND_SECOND
        if other - one > TOUCHING * other:
            return Nesting.SECOND_AROUND_FIRST
        where = place(complex(ball(first.centre) + one))
    raise InputError(f"{names.second} touches {names.first} at {where}: leave a gap between them")
