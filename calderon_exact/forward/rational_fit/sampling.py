"""A user's data on the sides of a polygon, from a function or from values."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import acb, arb
from mpmath import mpf
from numpy.polynomial import Chebyshev

from ...arithmetic import bandwidth
from ...arithmetic.backends import BALLS, DOUBLES, arithmetic_of, rescaled
from ...arithmetic.convert import from_long, log10, to_long, to_mpmath
from ...arithmetic.periodic import CANCELLATION_BITS
from ...arithmetic.positions import lost_bits
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...domains.polyline import place
from ...errors import InputError, LimitError
from ...expressions.enclosures import Evaluator
from ..data import Function, Tabulated, common_scale, magnitude
from .sides import BITS, Sides, Sites

_PROBES = np.arange(0.377, 200) * 2 * np.pi / 200  # arc lengths that miss the vertices of regular figures
# The data's scale is at least 1/64 of its slope times the size. The enclosures of data that vanishes overestimate it by
# the slope times the width of a box, so a smaller scale would ask for thousands of boxes.
_POINT_BITS = DOUBLES.bits + 6
_VALUE_BITS = 70  # to which a value must be good, for long doubles


class SideData(NamedTuple):
    """`sample` gives real rows in long doubles, over `unit`: `rows` of the data, then as many of any rival."""

    sample: Callable[[Sites], Array]
    rows: int
    unit: mpf  # about the largest value
    rounding: float  # relative to the largest value
    test_sites: Sites | None = None  # where a formula's enclosures show detail


def _variables(sides: Sides, sites: Sites) -> dict[str, Array]:
    along = from_long(sites.along)
    z = sides.own_vertices[sites.anchor] + along * (sides.tangents * sides.factor)[sites.side]
    s = along + sides.starts[sites.anchor] + np.where(sites.anchor < sites.side, 2 * BALLS.pi, 0)
    return {"z": z, "t": s, "s": s, "n": _normals(sides)[sites.side]}


def _normals(sides: Sides) -> Array:
    return sides.tangents * (acb(0, -sides.sign) * sides.factor / abs(sides.factor))


def _singular(z: acb) -> InputError:
    return InputError(f"the function is singular at z = {place(complex(z))}, on the boundary: change it there")


def from_function(sides: Sides, function: Function) -> SideData:
    size = abs(sides.factor)
    bits = max(BALLS.bits, BITS) + lost_bits(sides.own_vertices[0], size)
    with precision(bits + CANCELLATION_BITS):
        probes = _variables(sides, sides.sites(_PROBES))
        unit = common_scale([magnitude(function, probes, size * arb(2) ** -_POINT_BITS, DOUBLES.bits)])

    def values(sites: Sites) -> Array:
        for extra in (0, CANCELLATION_BITS):
            with precision(bits + extra):
                variables = _variables(sides, sites)
                found = function(variables) / unit
                for z, value in zip(variables["z"], found):
                    if not value.is_finite():
                        raise _singular(z)
                if all(value.rad() < abs(value).max(1) * 2.0**-_VALUE_BITS for value in found):
                    return to_long(found)
        raise InputError("the function's terms cancel beyond the working precision: simplify it")

    is_real = not values(sides.sites(_PROBES)).imag.any()

    def sample(sites: Sites) -> Array:
        found = values(sites)
        return np.stack([found.real] if is_real else [found.real, found.imag])

    test_sites = _test_sites(sides, function.continued, unit, bits) if function.continued else None
    return SideData(sample, 1 if is_real else 2, to_mpmath(unit), function.rounding, test_sites)


def _test_sites(sides: Sides, continued: Evaluator, unit: arb, bits: int) -> Sites | None:
    """Points that crowd toward every kink and bump of a formula."""
    with precision(bits):
        headings, normals = sides.tangents * sides.factor, _normals(sides)

    def enclosure(k: int, angle: acb) -> acb:
        """On side k, as the angle runs over 2π."""
        with precision(bits):
            along = angle * sides.lengths[k] / (2 * arb.pi())
            x = sides.own_vertices[k].real + along * headings[k].real
            y = sides.own_vertices[k].imag + along * headings[k].imag
            s = along + sides.starts[k]
            normal = {"nx": acb(normals[k].real), "ny": acb(normals[k].imag)}
            return continued({"x": x, "y": y, "z": x + y * acb(0, 1), "t": s, "s": s, **normal})

    points = []
    for k in range(sides.count):
        detail = bandwidth.find_detail(partial(enclosure, k), log10(unit), 0.1)
        if not detail.is_complete and detail.singularities:
            along = sides.length[k] * detail.singularities[0] / (2 * np.pi)
            raise _singular(sides.own_vertices[k] + headings[k] * along)
        if not detail.is_complete:
            raise LimitError("the function oscillates too fast to be resolved: lower its frequencies")
        inner = [angle for angle in detail.test_points if 1e-9 < angle < 2 * np.pi - 1e-9]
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
