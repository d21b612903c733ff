"""A user's data on the sides of a polygon, from a function or from values."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import arb
from mpmath import mpf
from numpy.polynomial import Chebyshev

from ...arithmetic import bandwidth
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, arithmetic_of, rescaled
from ...arithmetic.convert import from_long, log10, to_long, to_mpmath
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.curves.piece import Nodes
from ...errors import InputError, LimitError
from ..data.on_pieces import DataOnPiece, on_pieces
from ..data.problem import Problem, Tabulated
from .sides import Sides, Sites

_TEST_SPACING = 0.1  # of 2π along a side: the test rule has no wider gaps
_AT_END = 1e-9  # of 2π along a side: a test point this near a vertex adds nothing to the panels there
_SLOPE_SHARE = 1 / 64  # see `_test_sites`


class SideData(NamedTuple):
    """`sample` gives real rows in long doubles, over `unit`: `rows` of the data, then as many of any comparison."""

    sample: Callable[[Sites], Array]
    rows: int
    unit: mpf  # about the largest value
    rounding: float  # relative to the largest value
    test_sites: Sites | None = None  # where a formula's enclosures show detail


def sampled(shape: Domain, sides: Sides, problem: Problem, accuracy: Accuracy) -> SideData:
    if problem.modes is not None:
        return from_waves(sides, problem.modes)
    if problem.tables:
        return from_values(sides, problem.tables[0])
    (pieces,), scale = on_pieces(shape, problem, accuracy)
    is_real = all(data.magnitude.is_real for data in pieces)

    def sample(sites: Sites) -> Array:
        values = BALLS.zeros(len(sites))
        for side in np.unique(sites.side):
            here = sites.side == side
            nodes = partial(_nodes, sites.along[here], sites.anchor[here] != side)
            values[here] = pieces[side].values(nodes, scale) / scale
        found = to_long(values)
        return np.stack([found.real] if is_real else [found.real, found.imag])

    rounding = max(data.function.rounding for data in pieces)
    return SideData(sample, 1 if is_real else 2, to_mpmath(scale), rounding, _test_sites(sides, pieces, scale))


def _nodes(along: Array, from_end: Array) -> Nodes:
    return Nodes(from_long(along), from_end)


def _test_sites(sides: Sides, pieces: list[DataOnPiece], scale: arb) -> Sites | None:
    """Points that crowd toward every kink and bump of a formula."""
    points = []
    for k, data in enumerate(pieces):
        if (enclosure := data.enclosure) is None:
            continue
        # Enclosures of data that vanishes exceed it by its slope times a box's width. Held to the data's own scale,
        # they would ask for thousands of boxes.
        moderate = scale.max(data.rise * _SLOPE_SHARE)
        detail = bandwidth.find_detail(enclosure, log10(moderate), _TEST_SPACING)
        if not detail.is_complete and detail.singularities:
            raise data.not_smooth_at(detail.singularities[0])
        if not detail.is_complete:
            raise LimitError("the function oscillates too fast to be resolved: lower its frequencies")
        inner = [angle for angle in detail.test_points if _AT_END < angle < 2 * np.pi - _AT_END]
        points += [sides.start[k] + angle * sides.length[k] / (2 * np.pi) for angle in inner]
    return sides.sites(np.array(points)) if points else None


def from_values(sides: Sides, data: Tabulated) -> SideData:
    """A polynomial on each side, and a rival of lower degree, each bent to be continuous at the vertices."""
    values, unit = rescaled(arithmetic_of(data.values), data.values)
    given = sides.sites(to_long(data.t).real)
    s, pieces = sides.arclength(given).astype(float), []
    for k in range(sides.count):
        x = (s - float(sides.start[k]) + 1e-12) % (2 * np.pi) - 1e-12
        here = x <= sides.length[k] + 1e-12
        if (count := len(np.unique(x[here].round(11)))) < 3:
            raise InputError(f"side {k} has values at {count} points: give at least 3 on each side")
        top = min(count - 1, int(2 * count**0.5), 24)
        pieces.append(
            [Chebyshev.fit(x[here], values[here], n, domain=(0, sides.length[k])) for n in (top, max(2 * top // 3, 1))]
        )
    jumps = np.array(
        [[f(0) - g(sides.length[k - 1]) for f, g in zip(pieces[k], pieces[k - 1])] for k in range(sides.count)]
    )
    rows = 1 + bool(values.imag.any())

    def sample(sites: Sites) -> Array:
        found = np.empty((2, len(sites)), dtype=complex)
        for k, pair in enumerate(pieces):
            here = sites.side == k
            x = (sites.along[here] + sides.length[k] * (sites.anchor[here] != k)).astype(float)
            share = x / sides.length[k]
            found[:, here] = [
                f(x) + (end * share - start * (1 - share)) / 2
                for f, start, end in zip(pair, jumps[k], jumps[(k + 1) % sides.count])
            ]
        return np.stack([found.real, found.imag][:rows], axis=1).reshape(-1, len(sites)).astype(np.longdouble)

    misfit = float(np.abs(sample(given)[0] - values.real).max())
    return SideData(sample, rows, to_mpmath(unit), misfit + 2.0**-50)


def from_waves(sides: Sides, modes: int) -> SideData:
    def sample(sites: Sites) -> Array:
        angles = np.outer(np.arange(modes + 1), sides.arclength(sites))
        return np.vstack([np.cos(angles), np.sin(angles[1:])])

    return SideData(sample, 2 * modes + 1, mpf(1), 0)
