"""The corrections that one solution may need: a sign, a scale, a constant, or a factor that is left in a flux.

Every correction is applied to the difference from the truth, which was formed at the working precision. Rounding to
doubles then neither makes a cause nor hides one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arithmetic.accuracy import DOUBLE
from ...arithmetic.backends import doubles
from ...arithmetic.types import Array
from ...domains.locate import arc_lengths, spacings
from ..measure.comparison import curve_name
from ..measure.sites import Sites
from ..report import Explanations
from .choice import SIGN
from .scales import LARGEST_SCALE

_SPEED = "the speed |z'(t)| is left in: it is the flux per unit of the parameter, not of length"
_LOADS = "they are nodal loads, the flux times each node's share of the boundary: solve with the mass matrix"

_FEWEST_TO_FIT = 4  # with fewer points, a fitted number explains almost anything
_LEAST_SCALE = 1e-12  # a smaller one is lost in the difference
_DISTINCT_DECIMALS = 6  # values that agree to the digits of C's %g count as one

# A scale is held as its excess over 1, which keeps its digits when it is very near to 1.
_UNSCALED = 0.0
_REVERSED = -2.0


class Factor(NamedTuple):
    """What the values may have been left multiplied by."""

    explanations: Explanations
    values: Array | float


class Correction(NamedTuple):
    """Some causes, and what is left of the difference once they are undone."""

    explanations: Explanations
    residual: Array


@dataclass(frozen=True)
class Mismatch:
    """In doubles, with an entry or a row for each point. They are in multiples of `unit`."""

    truth: Array
    difference: Array  # the user's values less the truth
    may_shift: bool  # whether an added constant can be a cause
    factors: tuple[Factor, ...] = ()  # for a flux
    part: Array | None = None  # for a flux: the boundary curve of each point
    unit: float = 1


_NO_FACTOR = Factor({}, 1.0)


def corrections(mismatch: Mismatch) -> Iterator[Correction]:
    """Each combination that names no cause twice, the plainest first. A constant is tried only without a factor."""
    truth = mismatch.truth
    for signs in (_NO_FACTOR, *_signs_by_curve(mismatch)):
        for factor in (_NO_FACTOR, *mismatch.factors):
            product = signs.values * factor.values
            named = signs.explanations | factor.explanations
            difference = (mismatch.difference + truth * (1 - product)) / product  # yours/product − truth
            found = list(_affine_corrections(truth, difference, mismatch.unit, with_constant=False))
            if mismatch.may_shift and not named and len(truth) >= _FEWEST_TO_FIT:
                found += _affine_corrections(truth, difference, mismatch.unit, with_constant=True)
            for explanations, residual in found:
                if explanations.keys().isdisjoint(named):
                    yield Correction(named | explanations, residual)


def flux_factors(sites: Sites, kept: Array) -> tuple[Factor, ...]:
    """What a flux is often left multiplied by, at the domain's own size. A mesh's sides are arcs or chords."""
    part = sites.places.part
    along = arc_lengths(sites.shape, sites.places, DOUBLE)
    curve_sizes = along.share * float(sites.shape.length()) / (2 * np.pi)
    speeds = along.rate * curve_sizes
    spacing, _ = spacings(part, along.s)
    arcs = spacing * curve_sizes
    chords = _mean_chords(doubles(sites.points), part, along.s)
    tiny = np.finfo(float).tiny  # a repeated point has no share, and the factors divide
    return (
        Factor({"speed": _SPEED}, speeds[kept]),
        Factor({"loads": _LOADS}, arcs.clip(tiny)[kept]),
        Factor({"loads": _LOADS}, chords.clip(tiny)[kept]),
    )


def _mean_chords(points: Array, part: Array, s: Array) -> Array:
    """The mean distance from each point to its two neighbours on its own curve."""
    chords = np.zeros(len(points))
    for k in np.unique(part):
        on_curve = np.flatnonzero(part == k)
        ring = on_curve[np.argsort(s[on_curve] % (2 * np.pi))]
        to_previous = np.abs(points[ring] - points[np.roll(ring, 1)])
        to_next = np.roll(to_previous, -1)
        chords[ring] = (to_previous + to_next) / 2
    return chords


def _signs_by_curve(mismatch: Mismatch) -> list[Factor]:
    """−1 on the curves where a flux opposes the truth, if that is so on some and not on all."""
    if mismatch.part is None:
        return []
    yours = mismatch.truth + mismatch.difference
    agreement = (yours * mismatch.truth.conj()).real
    curves = np.unique(mismatch.part).tolist()
    reversed_on = [k for k in curves if agreement[mismatch.part == k].sum() < 0]
    if len(reversed_on) in (0, len(curves)):
        return []
    names = " and ".join(map(curve_name, reversed_on))
    sentence = f"the sign is reversed on {names} only: the normal points out of the domain, and so into a hole"
    signs = np.where(np.isin(mismatch.part, reversed_on), -1.0, 1.0)
    return [Factor({"sign": sentence}, signs)]


def _affine_corrections(truth: Array, difference: Array, unit: float, with_constant: bool) -> Iterator[Correction]:
    """The values are (1 + excess)·truth + constant: unscaled, with a reversed sign, or with a fitted scale."""
    mean_difference = difference.mean() if with_constant else 0j
    mean_truth = truth.mean() if with_constant else 0j
    variation = truth - mean_truth
    weight = np.vdot(variation, variation).real
    excesses = [_UNSCALED, _REVERSED]
    if weight and _can_fit_a_scale(truth, with_constant):
        excesses.append(float(np.vdot(variation, difference - mean_difference).real / weight))

    for excess in excesses:
        if not _LEAST_SCALE < abs(1 + excess) < LARGEST_SCALE:
            continue
        constant = mean_difference - excess * mean_truth
        explanations = _explanations_of_scale(excess)
        if with_constant:
            shown = constant if constant.imag else constant.real
            explanations["constant"] = f"the constant {shown * unit:.6g} is added to it"
        yield Correction(explanations, (difference - excess * truth - constant) / (1 + excess))


def _can_fit_a_scale(truth: Array, with_constant: bool) -> bool:
    if len(truth) < _FEWEST_TO_FIT:
        return False
    if not with_constant:
        return True
    largest = np.abs(truth).max() or 1
    distinct = np.unique((truth / largest).round(_DISTINCT_DECIMALS))
    return len(distinct) > 2  # a scale and a constant fit any two values


def _explanations_of_scale(excess: float) -> Explanations:
    scale = 1 + excess
    explanations: Explanations = {"sign": SIGN} if scale < 0 else {}
    if excess not in (_UNSCALED, _REVERSED):
        size = f"{abs(scale):.6g}"
        if size == "1" and scale > 0:
            size = f"1{excess:+.3g}"
        explanations["scale"] = f"it is {size} times the true one"
    return explanations
