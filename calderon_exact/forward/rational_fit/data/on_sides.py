"""A user's function on one side: its size, the places where it has detail, and its values in long doubles.

Values come from balls, which is slow. So a smooth formula is sampled once, and then stands as a Chebyshev series.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from flint import acb, arb
from numpy.polynomial import chebyshev

from ....arithmetic import bandwidth
from ....arithmetic.backends import BALLS
from ....arithmetic.convert import from_long, log10, to_long
from ....arithmetic.periodic import PROBES
from ....arithmetic.precision import precision
from ....arithmetic.types import Array
from ....domains.curves.piece import Nodes
from ....errors import InputError, LimitError
from ...data.on_pieces import DataOnPiece
from ..geometry.sides import Sides, Sites

# The search for the detail of a formula. It takes the side as an angle from 0 to 2π.
_TEST_SPACING = 0.1  # the test rule has no wider gaps
_AT_END = 1e-9  # a test point this near a singularity at a vertex adds nothing to the panels there
# Enclosures of data that vanishes exceed it by its slope times a box's width. Held to the data's own scale, they would
# ask for thousands of boxes. So the scale is at least this share of what the slope gives over a side.
_SLOPE_SHARE = 1 / 64
_NARROW_BOX = 1e-6  # its enclosure is linear in its width, and far wider than the rounding
_CANCELLED = 1e-9  # data this far below the slope of its terms is no oscillation that could be resolved
_HIDDEN_PEAK = 1000  # a value this far above the scale shows that the first probes missed a bump, and starts it again
_MOST_SEARCHES = 3
_PROBES = 1000  # on each side, for the size of a function whose bumps no enclosures have listed
_FEW_SIDES = 8  # with more, they share that many times as many

_BESIDE_SINGULARITY = 1e-11  # within a side, where the place is known to 2^−45
PLAIN_JUMP = 1e-4  # relative to the data. Within a place, the fit would refuse a larger one, but after many attempts.

# The Chebyshev series.
_SERIES_LENGTHS = (16, 48, 144)  # that are tried. More nodes would cost as much as the sites of a fit.
_SERIES_ROUNDINGS = 8  # of long doubles, below which its last quarter must lie
_FEW_SITES = 40  # these are sampled directly. A difference quotient at a vertex needs the digits of each value.

# The slope of a formula, for `faint_detail.py`.
_PLAIN_LENGTH = 48  # a series this short is no steeper than the error of every gradient allows for
# A ripple as low as rounding turns by up to 27 radians between two test points, and a Gaussian bump may be a
# quarter as wide as their gap. So many sites in each gap meet the flank of either.
_SITES_IN_GAP = 5
_STEP_BITS = 120  # of a difference quotient: its step is 2^−75 of the narrowest detail that the search can find


class FineSites(NamedTuple):
    """Sites that resolve all the detail of a formula, and the distance between them in `along`."""

    sites: Sites
    spacings: Array


def jump_within_place(where: str) -> InputError:
    return InputError(
        f"the function jumps at {where}: smooth it, or give the data on either side a place of its own, as in "
        '{"x < 0": 0, "x > 0": 1}'
    )


class OnSide:
    """`scale` is about its largest value, and `test_sites` crowd toward each kink and bump. A jump is refused."""

    def __init__(self, sides: Sides, side: int, data: DataOnPiece) -> None:
        self._sides = sides
        self._data = data
        self.side = side
        self.scale = data.scale
        self.is_real = data.magnitude.is_real
        if data.enclosure is None:
            self._raise_scale(self._probes)
            self._detail = bandwidth.Detail([], [], is_complete=True)
        else:
            self._detail = self._search(data.enclosure)
        angles = self._detail.test_points
        has_singular_end = not all(map(_is_within_side, self._detail.singularities))
        self.test_sites = self._at_angles(list(filter(_is_within_side, angles)) if has_singular_end else angles)

    def _search(self, enclosure: bandwidth.Enclosure) -> bandwidth.Detail:
        for _ in range(_MOST_SEARCHES):
            height = self.scale.max(self._data.rise * _SLOPE_SHARE).max(self._height_of_cancelling_terms(enclosure))
            detail = bandwidth.find_detail(enclosure, log10(height), _TEST_SPACING)
            within_side = list(filter(_is_within_side, detail.test_points))
            is_first_guess_low = self._raise_scale(within_side if detail.is_complete else self._probes)
            if not is_first_guess_low or (detail.is_complete and not detail.singularities):
                break
        for angle in filter(_is_within_side, detail.singularities):
            before, after = self._exactly(self._at_angles([angle - _BESIDE_SINGULARITY, angle + _BESIDE_SINGULARITY]))
            if abs(after - before) > PLAIN_JUMP:
                (point,) = self._sides.points(self._at_angles([angle]))
                raise jump_within_place(self._sides.describe(point))
        if detail.is_complete:
            return detail
        if detail.singularities:
            raise self._data.not_smooth_at(detail.singularities[0])
        raise LimitError("the function oscillates too fast to be resolved: lower its frequencies")

    def _height_of_cancelling_terms(self, enclosure: bandwidth.Enclosure) -> arb:
        """If the data vanishes only as its terms cancel: the same share of their slopes, which a narrow box shows."""
        with precision(self._data.bits):
            values = [enclosure(acb(arb(angle, _NARROW_BOX))) for angle in PROBES]
            slope = min(value.rad() for value in values) / _NARROW_BOX
            do_cancel = slope.is_finite() and self._data.magnitude.height < _CANCELLED * slope
            return (slope * _SLOPE_SHARE).mid() if do_cancel else arb(0)

    def _raise_scale(self, angles: Sequence[float] | Array) -> bool:
        """To the largest value at these angles, if that is far above it; and whether it was."""
        if len(angles) == 0:
            return False
        values = self._data.values(partial(self._nodes, self._at_angles(angles)), self._unit)
        self.is_real = self.is_real and all(value.imag.mid() == 0 for value in values)
        largest = arb(BALLS.largest(values))
        is_hidden = bool(largest > _HIDDEN_PEAK * self.scale)
        self.scale = largest if is_hidden else self.scale
        return is_hidden

    @property
    def _probes(self) -> Array:
        count = _PROBES * _FEW_SIDES // max(self._sides.count, _FEW_SIDES)
        return 2 * np.pi * (np.arange(count) + 1 / np.pi) / count

    @property
    def _unit(self) -> arb:
        return self.scale if self.scale > 0 else arb(1)

    def _at_angles(self, angles: Sequence[float] | Array) -> Sites:
        return self._sides.at_shares(self.side, np.array(angles) / (2 * np.pi))

    def _nodes(self, sites: Sites) -> Nodes:
        return Nodes(from_long(sites.along / self._sides.curve_sizes[self.side]), sites.from_end)

    def _exactly(self, sites: Sites) -> Array:
        """Over its own unit."""
        return to_long(self._data.values(partial(self._nodes, sites), self._unit) / self._unit)

    @cached_property
    def _length(self) -> np.floating:
        return to_long(self._sides.length_balls[[self.side]]).real[0]

    @cached_property
    def _series(self) -> Array | None:
        """None unless the enclosures show no singularity, and it has converged and agrees at the test sites."""
        if self._data.enclosure is None or self._detail.singularities:
            return None
        tolerance = _SERIES_ROUNDINGS * float(np.finfo(np.longdouble).eps) + self._data.function.rounding
        for count in _SERIES_LENGTHS:
            # The angles are whole multiples of π/(2·count), so that they can be reduced before they are rounded.
            multiples = np.outer(np.arange(count), 2 * np.arange(count) + 1) % (4 * count)
            cosines = np.cos(np.arccos(np.longdouble(-1)) * np.arange(4 * count) / (2 * count))[multiples]
            sides = np.full(count, self.side)
            values = self._exactly(Sites(sides, sides, self._length * (1 + cosines[1]) / 2))
            series = cosines @ values * 2 / count
            series[0] /= 2
            allowed = tolerance * max(np.abs(values).max(), 1)
            if np.abs(series[-count // 4 :]).max() < allowed:
                tested = self.test_sites
                residual = np.abs(self._summed(series, tested) - self._exactly(tested)).max(initial=0)
                return series if residual < count * allowed else None
        return None

    def _summed(self, series: Array, sites: Sites) -> Array:
        return chebyshev.chebval(2 * sites.along / self._length + np.where(sites.from_end, 1, -1), series)

    def __call__(self, sites: Sites, factor: arb) -> Array:
        """Times the factor, in complex long doubles."""
        series = self._series if len(sites) > _FEW_SITES else None
        values = self._exactly(sites) if series is None else self._summed(series, sites)
        if not values.any():  # its unit is then 1, and the factor alone may overflow
            return values
        return values * to_long(BALLS.array([self._unit * factor]))

    @property
    def may_hide_slopes(self) -> bool:
        """Whether it is a formula with fine detail. That may be lower than the rounding of its series."""
        if self._data.enclosure is None or self._data.function.rounding > 0:  # rounded values show no slope
            return False
        return bool(self._detail.test_points) or self._series is None or len(self._series) > _PLAIN_LENGTH

    def fine_sites(self) -> FineSites:
        evenly = np.linspace(0, 2 * np.pi, round(2 * np.pi / _TEST_SPACING))
        ends = np.union1d(evenly, self._detail.test_points)
        spacings = np.diff(ends) / _SITES_IN_GAP
        angles = ends[:-1, None] + spacings[:, None] * (np.arange(_SITES_IN_GAP) + 0.5)
        along = np.repeat(spacings, _SITES_IN_GAP) * float(self._length) / (2 * np.pi)
        return FineSites(self._at_angles(angles.ravel()), along)

    def slopes(self, sites: Sites, factor: arb) -> Array:
        """The derivatives in `along` of the same, from balls with so many bits that no rounding shows."""
        with precision(self._data.bits + 2 * _STEP_BITS):
            nodes = self._nodes(sites)
            step = arb(2) ** -_STEP_BITS
            here = self._data.raw_values(nodes)
            ahead = self._data.raw_values(nodes._replace(offsets=nodes.offsets + step))
            slopes = (BALLS.mid(ahead) - BALLS.mid(here)) * (factor / step)
            return to_long(slopes) / self._sides.curve_sizes[self.side]


def _is_within_side(angle: float) -> bool:
    return _AT_END < angle < 2 * np.pi - _AT_END


class Sampler:
    """Functions on some of the sides, each times a factor. On the other sides it is 0."""

    def __init__(self, functions: Sequence[OnSide], factors: Sequence[arb]) -> None:
        self._on_sides = {function.side: (function, factor) for function, factor in zip(functions, factors)}

    def __call__(self, sites: Sites) -> Array:
        return self._gathered(OnSide.__call__, sites)

    def slopes(self, sites: Sites) -> Array:
        return self._gathered(OnSide.slopes, sites)

    def _gathered(self, evaluate: Callable[[OnSide, Sites, arb], Array], sites: Sites) -> Array:
        values = np.zeros(len(sites), np.clongdouble)
        for side in self._on_sides.keys() & set(np.unique(sites.side).tolist()):
            function, factor = self._on_sides[side]
            here = sites.side == side
            values[here] = evaluate(function, sites.selected(here), factor)
        return values
