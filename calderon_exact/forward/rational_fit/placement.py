"""Where the poles of a basis go, for a `Plan`.

The poles discretise Cauchy's integral over a contour outside the domain. It follows the boundary at a fixed depth, the
middle of any gap too narrow for that, and the bisector into each corner. The last part is Gopal and Trefethen's
lightning method. The trapezoid rule on the contour errs by exp(−2π·depth/spacing), which sets the spacing. Candidates
are laid densely along the contour, each with the spacing that it needs, and are then thinned.

A poor basis only makes a residual large, or the work slow. All that an error needs of this file is that each pole is
at most about 1 on the boundary, for the rounding of a fit. The perimeter is 2π.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from ...arithmetic.types import Array
from .basis import Basis, Logarithms
from .geometry.sides import Sides
from .geometry.widths import free_radii
from .plan import Plan

# The numbers below are tuned unless a derivation is given. "In the trial" means: fits of cos(s + 1) and cos(8s + 1) to
# 7 digits on a triangle, the L-shape and a square with a notch of 33°, with one number changed at a time. They have 74,
# 149 and 178 functions, and residuals of 1e-7 to 1e-6.

# The depth of the contour. In the trial, half the depth took up to 40% more functions. Twice the depth saved at most
# 18%, with coefficients, and so rounding errors, up to 15 times as large.
_GREATEST_DEPTH = 0.6
_DEPTH_TIMES_MODES = 4  # mode n grows by exp(n·depth) on its way to the contour, which this holds to e⁴
SHARE_OF_MIRROR_DISTANCE = 0.7  # below 1, so that the contour passes inside; 0.35 took up to 15% more functions
_OFF_THE_SIDE = 1e-9  # a corner nearer than this to the line of a side lies on it, to rounding
_SHARE_OF_RADIUS = 0.5  # of a side that bends round the contour, which must stay short of the centre of curvature

# The candidates on a corner's ray.
_RADIUS_RATIO = 0.98  # steps far below the spacing of the poles; 0.99 gave the same bases to within a function
_RADII = 2000  # down to 3e-18 of the first
_RADII_TESTED = 500  # for other sides, down to 4e-5 of the first. Far smaller distances are lost in rounding.
_NEAREST_TO_OWN_SIDES = 0.999  # 1, less a margin for that rounding
_NEAREST_TO_CURVED_SIDES = 0.8  # the same where a side may bend toward the ray
_LEAST_DECAY = -1  # poles go on until the singularity is e^−1 of the aim; each further e takes 2% more functions

# Their spacing in log r. In the trial, the full opening made residuals 3 to 5 times as large at re-entrant corners.
_SHARE_OF_NARROW_OPENING = 0.7
_WIDEST_OPENING = 2  # in radians; 1 took 6% more functions, and π made no difference
_WIDEST_RELATIVE_SPACING = 0.8  # 0.5 took up to 21% more functions; 0.95 saved up to 7%, for a like residual

# The candidates beside a side. They need only lie far closer than the poles will. A coarse row of them is halved
# wherever it is not, as the depth may vary by orders of magnitude along one side.
_CANDIDATES_PER_POLE = 12  # thinning then leaves the poles up to a twelfth farther apart than they should be
_CANDIDATES_PER_LENGTH = 200
_FEWEST_CANDIDATES = 30  # for a short side
_MOST_HALVINGS = 12
_MOST_CANDIDATES = 40_000  # bounds the work on one side; so many would give too many poles to fit with
_FAN_STEP = 0.02  # in radians, round a convex vertex

# Safeguards. Leaving out either one changed no basis's size and no residual in the trial.
_RAY_SLOPE = 0.02  # a candidate counts as on a corner's ray within this angle,
_RAY_WIDTH = 1e-3  # widened by this distance

_LEAST_RELATIVE_SIZE = 1e-2  # of a pole, over its offset: keeps it above 0 where its distance is lost in rounding


class _Candidates(NamedTuple):
    """Places for poles, as offsets from one vertex, and how far from all other poles each should be."""

    vertex: int
    offsets: Array
    spacings: Array


class _Corner(NamedTuple):
    """The part of a basis that lies on the outward bisector of one corner."""

    vertex: int
    ray: complex  # the unit vector along that bisector
    length: float  # as far as the poles go along it; 0 if there are none
    poles: _Candidates
    exponents: list[float]
    cut: complex


class _Normals(NamedTuple):
    """Outward normals of the boundary near one side, and the depth of the contour that each would like."""

    feet: Array  # as offsets from the side's first vertex
    directions: Array
    depths: Array
    curvatures: Array  # positive where the boundary bends away from the contour


def choose_basis(sides: Sides, plan: Plan) -> Basis:
    corners = [_corner(sides, vertex, plan) for vertex in plan.singularities]
    candidates = [corner.poles for corner in corners]  # these come first, so the thinning prefers them
    candidates += [_along_side(sides, side, plan, corners) for side in range(sides.count)]
    vertices, offsets = _thinned(sides, candidates)

    # Each pole is scaled to be at most 1 on the boundary.
    distances = sides.distance(sides.vertices[vertices] + offsets)
    sizes = np.maximum(distances, np.abs(offsets) * _LEAST_RELATIVE_SIZE)
    jumps = [corner for corner in corners if plan.singularities[corner.vertex].has_jump]
    logarithms = Logarithms(
        jump_vertex=np.array([corner.vertex for corner in jumps], dtype=int),
        jump_cut=np.array([corner.cut for corner in jumps], dtype=complex),
        hole_vertex=plan.holes.vertices,
        hole_offset=plan.holes.offsets,
        is_exterior=sides.sign < 0,
    )
    return Basis(
        pole_vertex=vertices,
        pole_offset=offsets,
        pole_size=sizes,
        power_vertex=np.array([corner.vertex for corner in corners for _ in corner.exponents], dtype=int),
        power_cut=np.array([corner.cut for corner in corners for _ in corner.exponents], dtype=complex),
        power_exponent=np.array([exponent for corner in corners for exponent in corner.exponents], dtype=float),
        digits=plan.digits,
        logarithms=logarithms if plan.has_logarithms else None,
    )


def _decay(plan: Plan) -> float:
    """The error should be e^−decay."""
    return plan.digits * math.log(10)


def contour_depths(sides: Sides, side: int, along: Array, plan: Plan) -> Array:
    """How far from a side the contour may lie, at these parameters along it.

    A solution continued across the side is singular at the plan's features, and at the mirror images of the singular
    vertices that face it.
    """
    path = sides.paths[side]
    offsets, _ = path.from_start(along)
    to_mirror_image = np.abs(offsets[:, None] - _facing_vertices(sides, side, plan)).min(axis=1, initial=np.inf)
    to_singularity = np.minimum(to_mirror_image, plan.features.distance(sides.vertices[side] + offsets))
    greatest = min(_GREATEST_DEPTH, _DEPTH_TIMES_MODES / plan.modes[side])
    toward_contour = (-sides.signs[side] * path.curvatures(along)).clip(_SHARE_OF_RADIUS / greatest)
    return plan.depth_factor * np.minimum(SHARE_OF_MIRROR_DISTANCE * to_singularity, _SHARE_OF_RADIUS / toward_contour)


def _facing_vertices(sides: Sides, side: int, plan: Plan) -> Array:
    """As offsets from the side's start: those that lie on the domain's side of it, within 45° of a normal."""
    path = sides.paths[side]
    vertices = sides.vertices[list(plan.singularities)] - sides.vertices[side]
    if not path.is_straight:  # all but its own ends are taken to, which costs a few poles at most
        return vertices[~np.isin(list(plan.singularities), [side, sides.following[side]])]
    local = vertices / complex(sides.directions[side])
    height = sides.signs[side] * local.imag
    return vertices[(height > _OFF_THE_SIDE) & (local.real > -height) & (local.real < path.length + height)]


def _depth_at_vertex(sides: Sides, vertex: int, plan: Plan) -> float:
    previous = sides.preceding[vertex]
    (after,) = contour_depths(sides, vertex, np.zeros(1), plan)
    (before,) = contour_depths(sides, previous, sides.length[[previous]], plan)
    return float(min(after, before))


def _corner(sides: Sides, vertex: int, plan: Plan) -> _Corner:
    """Poles that cluster toward a vertex, ever more sparsely as less is left to resolve; and its powers."""
    ray = -sides.bisectors[vertex]
    opening = math.pi - sides.angles[vertex] / 2  # between the ray and either side
    radii = _radii(sides, vertex, opening, plan)
    singularity = plan.singularities[vertex]

    scale = min(radii[0], sides.length[vertex], sides.length[sides.preceding[vertex]], singularity.scale)
    order = singularity.order - 0.5 if plan.for_flux else singularity.order  # the slope of r^β has the norm r^(β − 1/2)
    log_remainder = order * np.log(radii / scale) + math.log(singularity.strength)
    decay = _decay(plan) + np.minimum(log_remainder, 0)
    is_needed = decay > _LEAST_DECAY
    radii = radii[is_needed]

    poles = _Candidates(vertex, ray * radii, radii * _relative_spacings(opening, decay[is_needed]))
    if len(radii) == 0:
        return _Corner(vertex, ray, 0, poles, singularity.exponents, cut=ray * scale)
    return _Corner(vertex, ray, radii[0], poles, singularity.exponents, cut=ray * radii[0])


def _radii(sides: Sides, vertex: int, opening: float, plan: Plan) -> Array:
    """Falling distances along a corner's ray, from where it leaves the contour or passes the last other side."""
    depth_per_radius = math.sin(min(opening, math.pi / 2))
    radii = _depth_at_vertex(sides, vertex, plan) / depth_per_radius * _RADIUS_RATIO ** np.arange(_RADII)
    tested = radii[:_RADII_TESTED]
    distances = sides.distance(sides.vertices[vertex] - sides.bisectors[vertex] * tested)
    is_curved = vertex in sides.curved or sides.preceding[vertex] in sides.curved
    share = _NEAREST_TO_CURVED_SIDES if is_curved else _NEAREST_TO_OWN_SIDES
    last_obstructed = int(np.flatnonzero(distances <= share * depth_per_radius * tested).max(initial=-1))
    return radii[last_obstructed + 1 :]


def _relative_spacings(opening: float, decay: Array) -> Array:
    """The trapezoid rule's step in log r. In that variable the boundary lies at the depth `opening`."""
    is_reentrant = opening < math.pi / 2
    depth = _SHARE_OF_NARROW_OPENING * opening if is_reentrant else min(opening, _WIDEST_OPENING)
    return np.minimum(2 * math.pi * depth / np.maximum(decay, 1), _WIDEST_RELATIVE_SPACING)


def _along_side(sides: Sides, side: int, plan: Plan, corners: list[_Corner]) -> _Candidates:
    """The contour round the side's first vertex, if that is convex, and then beside the side."""
    length = sides.length[side]
    along = np.linspace(0, length, _FEWEST_CANDIDATES + int(_CANDIDATES_PER_LENGTH * length))
    offsets, spacings = _contour(sides, side, _normals(sides, side, along, plan), plan, corners)
    for _ in range(_MOST_HALVINGS):
        is_coarse = _CANDIDATES_PER_POLE * np.abs(np.diff(offsets)) > np.maximum(spacings[:-1], spacings[1:])
        gaps = np.flatnonzero(is_coarse) + 1
        if not gaps.size or len(along) > _MOST_CANDIDATES:
            break
        middles = (along[gaps - 1] + along[gaps]) / 2
        new_offsets, new_spacings = _contour(sides, side, _normals(sides, side, middles, plan), plan, corners)
        along = np.insert(along, gaps, middles)
        offsets = np.insert(offsets, gaps, new_offsets)
        spacings = np.insert(spacings, gaps, new_spacings)

    fan_offsets, fan_spacings = _contour(sides, side, _fan(sides, side, plan), plan, corners)
    offsets = np.append(fan_offsets, offsets)
    spacings = np.append(fan_spacings, spacings)
    is_kept = np.isfinite(spacings)
    return _Candidates(side, offsets[is_kept], spacings[is_kept])


def _contour(sides: Sides, side: int, normals: _Normals, plan: Plan, corners: list[_Corner]) -> tuple[Array, Array]:
    """Its point on each normal, and the spacing that poles need there. That is infinite where there should be none."""
    depths = free_radii(sides, sides.vertices[side] + normals.feet, normals.directions, normals.depths)
    offsets = normals.feet + normals.directions * depths

    # The middle of the gap at a re-entrant corner is its ray, which has its own poles.
    in_gap = np.flatnonzero(depths < normals.depths)
    is_kept = depths > 0
    for corner in corners if in_gap.size else []:
        is_kept[in_gap] &= ~_is_on_ray(sides, corner, sides.vertices[side] + offsets[in_gap])

    # Round a circle the trapezoid rule sees the depth log(1 + κd)/κ, on a contour that is 1 + κd times as long.
    stretch = 1 + normals.curvatures[is_kept] * depths[is_kept]
    effective_depths = depths[is_kept] / exprel(-np.log(stretch))
    # The data's own oscillation adds to the wavenumber that the rule must resolve.
    wavenumbers = _decay(plan) / effective_depths + plan.modes[side] / 2
    spacings = np.full(len(offsets), np.inf)
    spacings[is_kept] = 2 * math.pi / wavenumbers
    return offsets, spacings


def _normals(sides: Sides, side: int, along: Array, plan: Plan) -> _Normals:
    path = sides.paths[side]
    sign = sides.signs[side]
    feet, velocities = path.from_start(along)
    outward = -1j * sign * velocities / np.abs(velocities)
    return _Normals(feet, outward, contour_depths(sides, side, along, plan), sign * path.curvatures(along))


def _fan(sides: Sides, vertex: int, plan: Plan) -> _Normals:
    """Round a vertex, from the side before it to the side after it. It is empty unless the vertex is convex."""
    turns = np.arange(0, math.pi - sides.angles[vertex], _FAN_STEP)[::-1]
    sign = sides.signs[vertex]
    outward = -1j * sign * complex(sides.directions[vertex]) * np.exp(-1j * sign * turns)
    zeros = np.zeros_like(turns)
    return _Normals(zeros, outward, zeros + _depth_at_vertex(sides, vertex, plan), zeros)


def _is_on_ray(sides: Sides, corner: _Corner, points: Array) -> Array:
    local = (points - sides.vertices[corner.vertex]) / corner.ray
    return (np.abs(local.imag) < _RAY_SLOPE * local.real + _RAY_WIDTH) & (local.real < corner.length)


def _thinned(sides: Sides, candidates: list[_Candidates]) -> tuple[Array, Array]:
    """The vertex and the offset of each candidate in turn that is at least its own spacing from those already taken."""
    vertices = np.concatenate([np.full(len(group.offsets), group.vertex) for group in candidates])
    offsets = np.concatenate([group.offsets for group in candidates])
    spacings = np.concatenate([group.spacings for group in candidates])
    points = sides.vertices[vertices] + offsets

    taken = []
    free = np.arange(len(points))
    while free.size:
        taken.append(free[0])
        free = free[np.abs(points[free] - points[free[0]]) >= spacings[free]]
    return vertices[taken], offsets[taken]
