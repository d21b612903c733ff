"""Boundary data on the sides: from functions, from tables of values, or the Fourier modes.

It is scaled to the outer perimeter 2π, where a flux and Robin's coefficient are perimeter/2π times their own.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import arb
from mpmath import mpf

from .... import limits
from ....arithmetic.accuracy import Accuracy
from ....arithmetic.convert import to_mpmath
from ....arithmetic.types import Array
from ....domains.base import Domain
from ....errors import InputError, LimitError
from ...data.functions import Function
from ...data.on_pieces import on_stretches
from ...data.problem import Condition, Prescribed, Problem
from ..fitting import BoundaryOperator
from ..geometry.sides import Sides, Sites
from ..plan import Joints
from .on_sides import PLAIN_JUMP, OnSide, Sampler, jump_within_place
from .tables import interpolated

# Jumps, relative to the data.
_BESIDE_VERTEX = 1e-100  # where the two limits are taken: even r^(1/4) has vanished, and x·log x has a value
_LEAST_JUMP = 1e-13  # a smaller one is the rounding of vertices that were given as doubles, and stays in the residual

_NEGATIVE = -1e-14  # of its size: a Robin coefficient that vanishes may come out so, from a Python function


class SideData(NamedTuple):
    """`sample` gives real rows in long doubles, over `unit`: `rows` of the data, then as many of any comparison."""

    sample: Callable[[Sites], Array]
    rows: int
    operator: BoundaryOperator
    joints: Joints
    unit: mpf = mpf(1)  # about the largest value; with Neumann data alone, at the domain's own size
    error: float = 0  # of a sample, relative to the largest value
    test_sites: Sites | None = None  # where a formula's enclosures show detail
    is_exact: bool = True  # whether it is sampled at the true points, however near a vertex they are
    small_jumps: Array | None = None  # of Dirichlet data at each vertex, where `joints` has none
    formulas: Sequence[OnSide] = ()  # the user's functions, and any Robin coefficients
    slopes: Callable[[Sites], Array] | None = None  # of `sample`, in `along`, if those are given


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
        return SideData(table.sample, table.rows, operator, joints, table.unit, table.error, is_exact=False)
    return _from_functions(shape, sides, pieces, joints, accuracy)


def _fourier_modes(sides: Sides, modes: int, sites: Sites) -> Array:
    """For each curve in turn, with 0 on the others: 1, then cos ns, then sin ns."""
    angles = np.outer(np.arange(modes + 1), sides.arclength(sites))
    rows = np.vstack([np.cos(angles), np.sin(angles[1:])])
    return np.vstack([rows * (sides.part[sites.side] == part) for part in range(sides.part_count)])


def _from_functions(
    shape: Domain, sides: Sides, pieces: list[Prescribed], joints: Joints, accuracy: Accuracy
) -> SideData:
    functions = [piece.data for piece in pieces if isinstance(piece.data, Function)]
    data = [OnSide(sides, *each) for each in enumerate(on_stretches(shape, functions, sides.stretches, accuracy))]
    coefficient = _RobinCoefficient(shape, sides, pieces, accuracy)

    is_neumann = all(kind is Condition.NEUMANN for kind in joints.kinds)
    size = arb(1) if is_neumann else abs(sides.factor).mid()
    factors = [size**kind.order for kind in joints.kinds]  # to the perimeter 2π
    scales = [each.scale * factor / (1 + a) for each, factor, a in zip(data, factors, coefficient.largest.tolist())]
    unit = max(scale.mid() for scale in scales)
    unit = unit if unit > 0 else arb(1)
    sampler = Sampler(data, [factor / unit for factor in factors])
    is_real = all(each.is_real for each in data)

    def as_rows(values: Array) -> Array:
        return np.stack([values.real] if is_real else [values.real, values.imag])

    operator = BoundaryOperator.of_conditions(joints.kinds)._replace(coefficient=coefficient)
    jumps, has_jump = _jumps(sides, pieces, sampler)
    joints = joints._replace(stiffness=coefficient.largest, has_jump=has_jump)
    formulas = [*data, *coefficient.on_sides]
    test_sites = Sites.joined([each.test_sites for each in formulas])
    return SideData(
        sample=lambda sites: as_rows(sampler(sites)),
        rows=1 if is_real else 2,
        operator=operator,
        joints=joints,
        unit=to_mpmath(unit),
        error=max(function.rounding for function in functions) + coefficient.rounding,
        test_sites=test_sites if len(test_sites) else None,
        is_exact=all(function.continued is not None or function.rounding == 0 for function in functions),
        small_jumps=np.where(has_jump, 0, jumps),
        formulas=formulas,
        slopes=lambda sites: as_rows(sampler.slopes(sites)),
    )


def _jumps(sides: Sides, pieces: list[Prescribed], sampler: Sampler) -> tuple[Array, Array]:
    """The jump of Dirichlet data at each vertex, and whether the basis is to carry it. Within a place it is refused."""
    jumps = np.zeros(sides.count)
    has_jump = np.zeros(sides.count, bool)
    for vertex, (after, before) in enumerate(zip(pieces, (pieces[side] for side in sides.preceding))):
        if not (after.condition is before.condition is Condition.DIRICHLET):
            continue
        try:
            one, other = sampler(sides.on_both_sides(np.array([vertex]), np.array([_BESIDE_VERTEX])))
        except InputError:  # a Python function may have no value at the vertex, and doubles get no nearer to it
            continue
        jumps[vertex] = jump = float(abs(one - other))
        if after.place == before.place and jump > PLAIN_JUMP:
            raise jump_within_place(sides.describe(sides.vertices[vertex]))
        has_jump[vertex] = after.place != before.place and jump > _LEAST_JUMP
    return jumps, has_jump


class _RobinCoefficient:
    """a at sites, in long doubles. It is 0 on the sides with other conditions. A negative one is refused."""

    def __init__(self, shape: Domain, sides: Sides, pieces: list[Prescribed], accuracy: Accuracy) -> None:
        self._sides = sides
        given = {side: piece.coefficient for side, piece in enumerate(pieces) if piece.coefficient is not None}
        stretches = [sides.stretches[side] for side in given]
        data = on_stretches(shape, list(given.values()), stretches, accuracy) if given else []
        self.on_sides = [OnSide(sides, side, each) for side, each in zip(given, data)]
        self.rounding = max((function.rounding for function in given.values()), default=0.0)
        self._sampler = Sampler(self.on_sides, [abs(sides.factor)] * len(given))

        self.largest = np.zeros(sides.count)
        for each in self.on_sides:
            self.largest[each.side] = float(each.scale * abs(sides.factor))
        if not self.largest.max() < limits.ROBIN_COEFFICIENT:
            raise LimitError(
                f"the Robin coefficient times perimeter/2pi is over the limit of {limits.ROBIN_COEFFICIENT:g}: "
                "give Dirichlet data there"
            )
        if given and not self.largest.any() and all(piece.condition is not Condition.DIRICHLET for piece in pieces):
            raise InputError("the Robin coefficient is 0 everywhere: give the data as neumann=")

    def __call__(self, sites: Sites) -> Array:
        values = self._sampler(sites)
        is_wrong = (values.real < _NEGATIVE * self.largest[sites.side]) | (values.imag != 0)
        if is_wrong.any():
            (point,) = self._sides.points(sites.selected(np.flatnonzero(is_wrong)[:1]))
            raise InputError(
                f"the Robin coefficient is negative or not real at {self._sides.describe(point)}, so the solution need "
                "not be unique: give a >= 0 in du/dn + a u = g, with the outward normal"
            )
        return values.real.clip(0)
