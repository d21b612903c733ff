"""What a basis is chosen for: how solutions behave at each vertex, and what else the poles must resolve.

A poor plan only makes a residual large, or the work slow. But `lowest_exponents` also enters the error of a gradient.
The perimeter is 2π.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arithmetic.types import Array
from ..data.problem import Condition
from .geometry.sides import Sides
from .geometry.widths import Features, Holes, features_of, holes_of

# The powers at a corner. In the trial of `placement.py`, 2.2 made residuals up to 6 times as large, and 6.2 gained
# nothing.
_HIGHEST_POWER = 4.2
_HIGHEST_POWER_OF_OUTLINE = 3  # with many vertices, each gets less
_MOST_MULTIPLES = 9  # derived: π/angle > 1/2, so the tenth multiple is above the highest power, even less a half
_MOST_SHIFTS = 3  # derived likewise: 1/4 + 4 is above it
_WHOLE = 1e-9  # an exponent this near a whole number is that number, to the rounding of an angle
_EXPONENT_DECIMALS = 12  # exponents that agree to so many are the same one
_HIGHEST_ORDER = 6  # that a sharp corner is credited with; 4.2 and 12 gave the same residuals
_RESONANT = 0.05  # tuned: two powers this near act as one with a logarithm, over the dozen decades that matter


class Singularity(NamedTuple):
    """How solutions behave at a vertex. What the powers leave is about strength·(r/scale)^order at the radius r."""

    exponents: list[float]  # of the powers that the basis gets
    order: float  # the lowest exponent that is left to the poles
    strength: float = 1
    scale: float = math.inf  # if it is less than the geometry's own
    has_jump: bool = False  # in Dirichlet data


@dataclass(frozen=True)
class Plan:
    modes: Array  # the highest wavenumber of the data, on each side
    digits: float  # in the values or, `for_flux`, in the mean square of the flux
    for_flux: bool
    singularities: dict[int, Singularity]  # by vertex
    has_logarithms: bool  # see `Basis`
    holes: Holes
    features: Features = field(default_factory=Features)
    depth_factor: float = 1  # moves the contour of the poles, which gives a second basis to compare with
    most_functions: float = math.inf  # beyond which the digits are lowered, so that the work ends in good time


class Joints(NamedTuple):
    """What a problem adds to the shape. `kinds` and `stiffness` belong to the sides, and the rest to the vertices."""

    kinds: Sequence[Condition]
    stiffness: Array  # the largest Robin coefficient
    has_kink: Array  # whether the data may have one
    has_jump: Array

    @classmethod
    def of_conditions(cls, sides: Sides, kinds: Sequence[Condition], stiffness: float = 0) -> "Joints":
        """For data that is smooth in the arc length wherever the condition stays the same."""
        nowhere = np.zeros(sides.count, bool)
        return cls(kinds, np.array([stiffness * (kind is Condition.ROBIN) for kind in kinds]), nowhere, nowhere)


def plan_for_proof(sides: Sides, modes: float, digits: float, for_flux: bool = False) -> Plan:
    """For a straight polygon with one condition. The proofs know only poles and fractional powers."""
    singularities = {}
    for vertex in np.flatnonzero(sides.is_corner).tolist():
        angle = sides.angles[vertex]
        multiples = _multiples(sides, math.pi / angle)
        whole = [round(multiple) for multiple in multiples if abs(multiple - round(multiple)) < _WHOLE]
        exponents = _shifted(sides, [multiple for multiple in multiples if abs(multiple - round(multiple)) >= _WHOLE])
        order = min([*whole, _beyond_the_basis(sides, math.pi / angle)])  # a whole one leaves its logarithm
        strength = min(abs(math.pi - angle), 1) if exponents else 1  # it fades as the corner gets flat
        singularities[vertex] = Singularity(exponents, order, strength)
    return Plan(np.full(sides.count, modes), digits, for_flux, singularities, False, holes_of(sides))


def plan_for(sides: Sides, joints: Joints, modes: float | Array, digits: float) -> Plan:
    """For any boundary and any conditions."""
    kinds = np.array(joints.kinds)
    is_singular = sides.is_corner | sides.curvature_jumps | joints.has_kink | (kinds != kinds[sides.preceding])
    singularities = {vertex: _singularity(sides, joints, vertex) for vertex in np.flatnonzero(is_singular).tolist()}
    for_flux = bool((kinds != Condition.DIRICHLET).any())
    holes = holes_of(sides)
    return Plan(modes + np.zeros(sides.count), digits, for_flux, singularities, True, holes, features_of(sides, holes))


def lowest_exponents(sides: Sides, kinds: Sequence[Condition]) -> Array:
    """At each vertex: π/angle between like conditions, and half that where Dirichlet's meets another."""
    is_dirichlet = np.array(kinds) == Condition.DIRICHLET
    return np.pi / sides.angles / np.where(is_dirichlet == is_dirichlet[sides.preceding], 1, 2)


def _singularity(sides: Sides, joints: Joints, vertex: int) -> Singularity:
    """Solutions hold the powers lowest + kπ/angle + j.

    A curved side or a Robin term shifts each power by 1. Where that meets another power, a logarithm comes in that the
    basis lacks.
    """
    both = [vertex, sides.preceding[vertex]]
    lowest = float(lowest_exponents(sides, joints.kinds)[vertex])
    multiples = _multiples(sides, lowest, step=math.pi / sides.angles[vertex])
    stiffness = float(joints.stiffness[both].max())
    order = _beyond_the_basis(sides, lowest)
    if stiffness > 0 or np.isin(both, sides.curved).any():
        gaps = ((multiple, multiple - lower) for multiple in multiples for lower in multiples)
        order = min([order, *(each for each, gap in gaps if gap > 0.5 and abs(gap - round(gap)) < _RESONANT)])
    scale = 1 / stiffness if stiffness > 0 else math.inf  # farther out, Robin's condition acts as Dirichlet's
    return Singularity(_shifted(sides, multiples), order, scale=scale, has_jump=bool(joints.has_jump[vertex]))


def _highest_power(sides: Sides) -> float:
    return _HIGHEST_POWER_OF_OUTLINE if sides.is_outline else _HIGHEST_POWER


def _multiples(sides: Sides, lowest: float, step: float | None = None) -> list[float]:
    """The exponents of a straight wedge, as far as the basis goes."""
    exponents = (lowest + k * (step or lowest) for k in range(_MOST_MULTIPLES))
    return [exponent for exponent in exponents if exponent < _highest_power(sides) + _WHOLE]


def _shifted(sides: Sides, multiples: list[float]) -> list[float]:
    """Each plus 0, 1, 2, …, since the basis has powers of a Möbius function, and not of the distance itself."""
    shifted = [multiple + j for multiple in multiples for j in range(_MOST_SHIFTS + 1)]
    distinct = {round(each, _EXPONENT_DECIMALS): each for each in shifted if each < _highest_power(sides)}
    return sorted(distinct.values())


def _beyond_the_basis(sides: Sides, lowest: float) -> float:
    return max(_highest_power(sides), min(lowest, _HIGHEST_ORDER))
