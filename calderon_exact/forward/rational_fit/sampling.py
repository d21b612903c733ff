"""Boundary data on the sides: from functions, from tables of values, or the Fourier modes.

It is scaled to the outer perimeter 2π, where a flux and Robin's coefficient are perimeter/2π times their own.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import arb
from mpmath import mpf

from ... import limits
from ...arithmetic import bandwidth
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS
from ...arithmetic.convert import from_long, log10, to_long, to_mpmath
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.curves.piece import Nodes
from ...errors import InputError, LimitError
from ..data.functions import Function
from ..data.on_pieces import DataOnPiece, on_stretches
from ..data.problem import Condition, Prescribed, Problem
from .fitting import BoundaryOperator
from .geometry.sides import Sides, Sites
from .plan import Joints
from .tables import interpolated

# The search for the detail of a formula. It takes each side as an angle from 0 to 2π.
_TEST_SPACING = 0.1  # the test rule has no wider gaps
_AT_END = 1e-9  # a test point this near a vertex adds nothing to the panels there
# Enclosures of data that vanishes exceed it by its slope times a box's width. Held to the data's own scale, they would
# ask for thousands of boxes. So the scale is at least this share of what the slope gives over a side.
_SLOPE_SHARE = 1 / 64

# Jumps, relative to the data.
_BESIDE_VERTEX = 1e-100  # where the two limits are taken: even r^(1/4) has vanished, and x·log x has a value
_BESIDE_SINGULARITY = 1e-11  # within a side, where the place is known to 2^−45
_LEAST_JUMP = 1e-13  # a smaller one is the rounding of vertices that were given as doubles, and stays in the residual
_PLAIN_JUMP = 1e-4  # within a place, a larger one is refused at once; the fit would refuse it after many attempts

_COEFFICIENT_PROBES = 64  # on a side, for the size of Robin's coefficient. Its sign is tested wherever it is sampled.
_NEGATIVE = -1e-14  # of that size: a coefficient that vanishes may come out so, from a Python function


class SideData(NamedTuple):
    """`sample` gives real rows in long doubles, over `unit`: `rows` of the data, then as many of any comparison."""

    sample: Callable[[Sites], Array]
    rows: int
    operator: BoundaryOperator
    joints: Joints
    unit: mpf = mpf(1)  # about the largest value; with Neumann data alone, at the domain's own size
    error: float = 0  # of a sample, relative to the largest value
    test_sites: Sites | None = None  # where a formula's enclosures show detail


def sampled(shape: Domain, sides: Sides, problem: Problem, accuracy: Accuracy) -> SideData:
    pieces = [problem.pieces[origin] for origin in sides.origins]
    kinds = [piece.condition for piece in pieces]
    operator = BoundaryOperator.of_conditions(kinds)
    joints = Joints.of_conditions(sides, kinds)
    if problem.modes is not None:
        rows = (2 * problem.modes + 1) * sides.part_count
        return SideData(partial(_fourier_modes, sides, problem.modes), rows, operator, joints)

    places = np.array([piece.place for piece in pieces])
    joints = joints._replace(has_kink=sides.is_joint | (places != places[sides.preceding]))
    if problem.tables:
        table = interpolated(sides, problem.tables)
        return SideData(table.sample, table.rows, operator, joints, table.unit, table.error)
    return _from_functions(shape, sides, pieces, joints, accuracy)


def _fourier_modes(sides: Sides, modes: int, sites: Sites) -> Array:
    """For each curve in turn, with 0 on the others: 1, then cos ns, then sin ns."""
    angles = np.outer(np.arange(modes + 1), sides.arclength(sites))
    rows = np.vstack([np.cos(angles), np.sin(angles[1:])])
    return np.vstack([rows * (sides.part[sites.side] == part) for part in range(sides.part_count)])


class _Sampler:
    """Functions on some of the sides, each over its own `unit`. On the other sides it is 0."""

    def __init__(self, sides: Sides, functions: dict[int, DataOnPiece], units: dict[int, arb]) -> None:
        self._sides = sides
        self._functions = functions
        self._units = units

    def __call__(self, sites: Sites) -> Array:
        """Complex long doubles."""
        values = np.zeros(len(sites), np.clongdouble)
        for side in self._functions.keys() & set(np.unique(sites.side).tolist()):
            here = sites.side == side
            nodes = partial(_nodes, sites.along[here] / self._sides.curve_sizes[side], sites.from_end[here])
            values[here] = to_long(self._functions[side].values(nodes, self._units[side]) / self._units[side])
        return values

    def test_sites(self) -> list[Sites]:
        """Points that crowd toward every kink and bump of a formula. A jump within a side is refused."""
        found = []
        for side, data in self._functions.items():
            detail = _detail(data, self._units[side])
            for angle in filter(_is_within_side, detail.singularities):
                before, after = self(self._at_angles(side, [angle - _BESIDE_SINGULARITY, angle + _BESIDE_SINGULARITY]))
                if abs(after - before) > _PLAIN_JUMP:
                    (point,) = self._sides.points(self._at_angles(side, [angle]))
                    raise _jump_within_place(self._sides.describe(point))
            if not detail.is_complete:
                raise data.not_smooth_at(detail.singularities[0])
            found.append(self._at_angles(side, list(filter(_is_within_side, detail.test_points))))
        return found

    def _at_angles(self, side: int, angles: list[float]) -> Sites:
        return self._sides.at_shares(side, np.array(angles) / (2 * np.pi))


def _nodes(offsets: Array, from_end: Array) -> Nodes:
    return Nodes(from_long(offsets), from_end)


def _is_within_side(angle: float) -> bool:
    return _AT_END < angle < 2 * np.pi - _AT_END


def _detail(data: DataOnPiece, scale: arb) -> bandwidth.Detail:
    enclosure = data.enclosure
    if enclosure is None:
        return bandwidth.Detail([], [], is_complete=True)
    height = scale.max(data.rise * _SLOPE_SHARE)
    detail = bandwidth.find_detail(enclosure, log10(height), _TEST_SPACING)
    if not (detail.is_complete or detail.singularities):
        raise LimitError("the function oscillates too fast to be resolved: lower its frequencies")
    return detail


def _jump_within_place(where: str) -> InputError:
    return InputError(
        f"the function jumps at {where}: smooth it, or give the data on either side a place of its own, as in "
        '{"x < 0": 0, "x > 0": 1}'
    )


def _from_functions(
    shape: Domain, sides: Sides, pieces: list[Prescribed], joints: Joints, accuracy: Accuracy
) -> SideData:
    functions = [piece.data for piece in pieces if isinstance(piece.data, Function)]
    data = on_stretches(shape, functions, sides.stretches, accuracy)
    coefficient = _RobinCoefficient(shape, sides, pieces, accuracy)

    is_neumann = all(kind is Condition.NEUMANN for kind in joints.kinds)
    stretch = arb(1) if is_neumann else abs(sides.factor).mid()
    factors = [stretch**kind.order for kind in joints.kinds]  # to the perimeter 2π
    scales = [each.scale * factor / (1 + a) for each, factor, a in zip(data, factors, coefficient.largest.tolist())]
    unit = max(scale.mid() for scale in scales)
    unit = unit if unit > 0 else arb(1)
    sampler = _Sampler(sides, dict(enumerate(data)), {side: unit / factor for side, factor in enumerate(factors)})
    is_real = all(each.magnitude.is_real for each in data)

    def sample(sites: Sites) -> Array:
        values = sampler(sites)
        return np.stack([values.real] if is_real else [values.real, values.imag])

    operator = BoundaryOperator.of_conditions(joints.kinds)._replace(coefficient=coefficient)
    joints = joints._replace(stiffness=coefficient.largest, has_jump=_jumps(sides, pieces, sampler))
    test_sites = Sites.joined([*sampler.test_sites(), *coefficient.test_sites])
    return SideData(
        sample,
        rows=1 if is_real else 2,
        operator=operator,
        joints=joints,
        unit=to_mpmath(unit),
        error=max(function.rounding for function in functions) + coefficient.rounding,
        test_sites=test_sites if len(test_sites) else None,
    )


def _jumps(sides: Sides, pieces: list[Prescribed], sampler: _Sampler) -> Array:
    """The vertices at which Dirichlet data jumps. That is refused within one place."""
    has_jump = np.zeros(sides.count, bool)
    for vertex, (after, before) in enumerate(zip(pieces, (pieces[side] for side in sides.preceding))):
        if not (after.condition is before.condition is Condition.DIRICHLET):
            continue
        try:
            one, other = sampler(sides.on_both_sides(np.array([vertex]), np.array([_BESIDE_VERTEX])))
        except InputError:  # a Python function may have no value at the vertex, and doubles get no nearer to it
            continue
        jump = abs(one - other)
        if after.place == before.place and jump > _PLAIN_JUMP:
            raise _jump_within_place(sides.describe(sides.vertices[vertex]))
        has_jump[vertex] = after.place != before.place and jump > _LEAST_JUMP
    return has_jump


class _RobinCoefficient:
    """a at sites, in long doubles. It is 0 on the sides with other conditions. A negative one is refused."""

    def __init__(self, shape: Domain, sides: Sides, pieces: list[Prescribed], accuracy: Accuracy) -> None:
        self._sides = sides
        given = {side: piece.coefficient for side, piece in enumerate(pieces) if piece.coefficient is not None}
        stretches = [sides.stretches[side] for side in given]
        data = dict(zip(given, on_stretches(shape, list(given.values()), stretches, accuracy) if given else []))
        units = {side: each.scale if each.scale > 0 else arb(1) for side, each in data.items()}
        self._sampler = _Sampler(sides, data, units)
        self._factors = np.zeros(sides.count, np.longdouble)
        for side, unit in units.items():
            self._factors[side] = to_long(BALLS.array([unit * abs(sides.factor)])).real[0]
        self.rounding = max((function.rounding for function in given.values()), default=0.0)
        self.test_sites = self._sampler.test_sites()

        self.largest = np.zeros(sides.count)
        shares = (np.arange(_COEFFICIENT_PROBES) + 0.5) / _COEFFICIENT_PROBES
        for side, detail in zip(given, self.test_sites):
            self.largest[side] = self(Sites.joined([sides.at_shares(side, shares), detail])).max()
        if not self.largest.max() < limits.ROBIN_COEFFICIENT:
            raise LimitError(
                f"the Robin coefficient times perimeter/2pi is over the limit of {limits.ROBIN_COEFFICIENT:g}: "
                "give Dirichlet data there"
            )
        if given and not self.largest.any() and all(piece.condition is not Condition.DIRICHLET for piece in pieces):
            raise InputError("the Robin coefficient is 0 everywhere: give the data as neumann=")

    def __call__(self, sites: Sites) -> Array:
        relative = self._sampler(sites)
        is_wrong = (relative.real < _NEGATIVE) | (relative.imag != 0)
        if is_wrong.any():
            (point,) = self._sides.points(sites.selected(np.flatnonzero(is_wrong)[:1]))
            raise InputError(
                f"the Robin coefficient is negative or not real at {self._sides.describe(point)}, so the solution need "
                "not be unique: give a >= 0 in du/dn + a u = g, with the outward normal"
            )
        return relative.real.clip(0) * self._factors[sites.side]
