"""Where the poles of a basis go, and which powers each corner gets.

The poles discretise Cauchy's integral over a contour outside the domain. It follows the boundary at a fixed depth, the
middle of any gap too narrow for that, and the bisector into each corner. The last part is Gopal and Trefethen's
lightning method. The trapezoid rule on the contour errs by exp(−2π·depth/spacing), which sets the spacing. Candidates
are laid densely along the contour, each with the spacing that it needs, and are then thinned.

No bound depends on this file: a poor basis only makes a residual large, or the work slow. The perimeter is 2π.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arithmetic.types import Array
from .basis import Basis
from .sides import Sides

# The numbers below are tuned unless a derivation is given. "In the trial" means: fits of cos(s + 1) and cos(8s + 1) to
# 7 digits on a triangle, the L-shape and a square with a notch of 33°, with one number changed at a time. They have 74,
# 149 and 178 functions, and residuals of 1e-7 to 1e-6.

# The depth of the contour. In the trial, half the depth took up to 40% more functions. Twice the depth saved at most
# 18%, with coefficients, and so rounding errors, up to 15 times as large.
_GREATEST_DEPTH = 0.6
_DEPTH_TIMES_MODES = 4  # mode n grows by exp(n·depth) on its way to the contour, which this holds to e⁴
_SHARE_OF_MIRROR_DISTANCE = 0.7  # below 1, so that the contour passes inside; 0.35 took up to 15% more functions
_OFF_THE_SIDE = 1e-9  # a corner nearer than this to the line of a side lies on it, to rounding

# The powers at a corner. In the trial, 2.2 made residuals up to 6 times as large, and 6.2 gained nothing.
_HIGHEST_POWER = 4.2
_HIGHEST_POWER_OF_OUTLINE = 3  # with many vertices, each gets less
_MOST_MULTIPLES = 8  # derived: π/angle > 1/2, so the ninth multiple is above the highest power
_MOST_SHIFTS = 3  # derived likewise: 1/2 + 4 is above it
_WHOLE = 1e-9  # an exponent this near a whole number is that number, to the rounding of an angle
_EXPONENT_DECIMALS = 12  # exponents that agree to so many are the same one
_HIGHEST_ORDER = 6  # that a sharp corner is credited with; 4.2 and 12 gave the same residuals

# The candidates on a corner's ray.
_RADIUS_RATIO = 0.98  # steps far below the spacing of the poles; 0.99 gave the same bases to within a function
_RADII = 2000  # down to 3e-18 of the first
_RADII_TESTED = 500  # for other sides, down to 4e-5 of the first. Far smaller distances are lost in rounding.
_NEAREST_TO_OWN_SIDES = 0.999  # 1, less a margin for that rounding
_LEAST_DECAY = -1  # poles go on until the singularity is e^−1 of the aim; each further e takes 2% more functions

# Their spacing in log r. In the trial, the full opening made residuals 3 to 5 times as large at re-entrant corners.
_SHARE_OF_NARROW_OPENING = 0.7
_WIDEST_OPENING = 2  # in radians; 1 took 6% more functions, and π made no difference
_WIDEST_RELATIVE_SPACING = 0.8  # 0.5 took up to 21% more functions; 0.95 saved up to 7%, for a like residual

# The candidates beside a side. They need only lie far closer than the poles will: in the trial a tenth as many, by any
# of the first three numbers, changed the size of a basis by at most 4%.
_CANDIDATES_PER_DEPTH = 60
_CANDIDATES_PER_LENGTH = 200
_FAN_STEP = 0.02  # in radians, round a convex vertex
_FEWEST_CANDIDATES = 30  # for a side that is much shorter than the depth
_MOST_CANDIDATES = 4000  # bounds the work on a side that is much longer
_DEPTH_SAMPLES = 65  # to find a side's least depth, which only sets the number of candidates

# The middle of a gap.
_BISECTIONS = 14  # to 1e-4 of the depth; 7 took up to 8% more functions
_TOUCHES_ONLY_AT_FOOT = 0.9999  # 1, less a margin as fine as that

# Safeguards. Leaving out either one changed no basis's size and no residual in the trial.
_RAY_SLOPE = 0.02  # a candidate counts as on a corner's ray within this angle,
_RAY_WIDTH = 1e-3  # widened by this distance

_LEAST_RELATIVE_SIZE = 1e-2  # of a pole, over its offset: keeps it above 0 where its distance is lost in rounding


class _Aim(NamedTuple):
    """What a basis is for."""

    modes: float
    decay: float  # the error should be e^−decay
    greatest_depth: float  # of the contour
    for_flux: bool
    kinks: bool


class _Candidates(NamedTuple):
    """Places for poles, as offsets from one vertex, and how far from all other poles each should be."""

    vertex: int
    offsets: Array
    spacings: Array


class _Singularity(NamedTuple):
    """How solutions behave at a corner."""

    exponents: list[float]  # of the powers that the basis gets
    order: float  # the lowest exponent that is left to the poles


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


def choose_basis(
    sides: Sides, modes: float, digits: float, *, for_flux: bool = False, kinks: bool = False, depth_factor: float = 1
) -> Basis:
    """For data up to a Fourier mode, to about `digits` in the values or, `for_flux`, in the mean square of the flux.

    With `kinks` the data may have one at any vertex, also where the boundary is straight. `depth_factor` moves the
    contour, which gives a second basis to compare with.
    """
    greatest_depth = depth_factor * min(_GREATEST_DEPTH, _DEPTH_TIMES_MODES / modes)
    aim = _Aim(modes, digits * math.log(10), greatest_depth, for_flux, kinks)

    singular_vertices = np.flatnonzero(sides.is_corner | kinks).tolist()
    corners = [_corner(sides, vertex, aim) for vertex in singular_vertices]
    candidates = [corner.poles for corner in corners]  # these come first, so the thinning prefers them
    candidates += [_along_side(sides, side, aim, corners) for side in range(sides.count)]
    vertices, offsets = _thinned(sides, candidates)

    # Each pole is scaled to be at most 1 on the boundary.
    distances = sides.distance(sides.vertices[vertices] + offsets)
    sizes = np.maximum(distances, np.abs(offsets) * _LEAST_RELATIVE_SIZE)
    return Basis(
        pole_vertex=vertices,
        pole_offset=offsets,
        pole_size=sizes,
        power_vertex=np.array([corner.vertex for corner in corners for _ in corner.exponents], dtype=int),
        power_cut=np.array([corner.cut for corner in corners for _ in corner.exponents], dtype=complex),
        power_exponent=np.array([exponent for corner in corners for exponent in corner.exponents], dtype=float),
        digits=digits,
    )


def _depths(sides: Sides, side: int, along: Array, aim: _Aim) -> Array:
    """How far from a side the contour may lie, at these distances along it.

    A solution continued across the side is singular at the mirror images of the corners that face it. A corner counts
    as facing if it lies on the domain's side of it, within 45° of a normal.
    """
    corners = (sides.vertices[sides.is_corner] - sides.vertices[side]) / complex(sides.directions[side])
    height = sides.sign * corners.imag
    is_facing = (height > _OFF_THE_SIDE) & (corners.real > -height) & (corners.real < sides.length[side] + height)
    to_mirror_image = np.abs(along[:, None] - corners[is_facing]).min(axis=1, initial=np.inf)
    return np.minimum(_SHARE_OF_MIRROR_DISTANCE * to_mirror_image, aim.greatest_depth)


def _depth_at_vertex(sides: Sides, vertex: int, aim: _Aim) -> float:
    (after,) = _depths(sides, vertex, np.zeros(1), aim)
    (before,) = _depths(sides, vertex - 1, sides.length[[vertex - 1]], aim)
    return float(min(after, before))


def _singularity(angle: float, highest: float) -> _Singularity:
    """Solutions hold the powers kπ/angle + j. Those below `highest` go into the basis, unless they are whole.

    A whole one comes with a logarithm, which is left to the poles.
    """
    lowest = math.pi / angle
    multiples = [k * lowest for k in range(1, _MOST_MULTIPLES + 1) if k * lowest < highest + _WHOLE]
    whole = [round(multiple) for multiple in multiples if abs(multiple - round(multiple)) < _WHOLE]
    fractional = [multiple for multiple in multiples if abs(multiple - round(multiple)) >= _WHOLE]
    shifted = [multiple + j for multiple in fractional for j in range(_MOST_SHIFTS + 1)]
    distinct = {round(exponent, _EXPONENT_DECIMALS): exponent for exponent in shifted if exponent < highest}
    beyond_the_basis = max(highest, min(lowest, _HIGHEST_ORDER))
    return _Singularity(sorted(distinct.values()), min([*whole, beyond_the_basis]))


def _corner(sides: Sides, vertex: int, aim: _Aim) -> _Corner:
    """Poles that cluster toward a vertex, ever more sparsely as less is left to resolve; and its powers."""
    angle = sides.angles[vertex]
    ray = -sides.bisectors[vertex]
    opening = math.pi - angle / 2  # between the ray and either side
    radii = _radii(sides, vertex, opening, aim)
    singularity = _singularity(angle, _HIGHEST_POWER_OF_OUTLINE if sides.is_outline else _HIGHEST_POWER)

    # What the powers leave is about strength·(r/scale)^order at the radius r. It fades as the corner gets flat.
    strength = min(abs(math.pi - angle), 1) if singularity.exponents and not aim.kinks else 1
    scale = min(radii[0], sides.length[vertex], sides.length[vertex - 1])
    order = singularity.order - 0.5 if aim.for_flux else singularity.order  # the slope of r^β has the norm r^(β − 1/2)
    log_remainder = order * np.log(radii / scale) + math.log(strength)
    decay = aim.decay + np.minimum(log_remainder, 0)
    is_needed = decay > _LEAST_DECAY
    radii = radii[is_needed]

    poles = _Candidates(vertex, ray * radii, radii * _relative_spacings(opening, decay[is_needed]))
    if len(radii) == 0:
        return _Corner(vertex, ray, 0, poles, singularity.exponents, cut=ray * scale)
    return _Corner(vertex, ray, radii[0], poles, singularity.exponents, cut=ray * radii[0])


def _radii(sides: Sides, vertex: int, opening: float, aim: _Aim) -> Array:
    """Falling distances along a corner's ray, from where it leaves the contour or passes the last other side."""
    depth_per_radius = math.sin(min(opening, math.pi / 2))
    radii = _depth_at_vertex(sides, vertex, aim) / depth_per_radius * _RADIUS_RATIO ** np.arange(_RADII)
    tested = radii[:_RADII_TESTED]
    distances = sides.distance(sides.vertices[vertex] - sides.bisectors[vertex] * tested)
    is_nearest_to_own_sides = distances > _NEAREST_TO_OWN_SIDES * depth_per_radius * tested
    last_obstructed = int(np.flatnonzero(~is_nearest_to_own_sides).max(initial=-1))
    return radii[last_obstructed + 1 :]


def _relative_spacings(opening: float, decay: Array) -> Array:
    """The trapezoid rule's step in log r. In that variable the boundary lies at the depth `opening`."""
    is_reentrant = opening < math.pi / 2
    depth = _SHARE_OF_NARROW_OPENING * opening if is_reentrant else min(opening, _WIDEST_OPENING)
    return np.minimum(2 * math.pi * depth / np.maximum(decay, 1), _WIDEST_RELATIVE_SPACING)


def _along_side(sides: Sides, side: int, aim: _Aim, corners: list[_Corner]) -> _Candidates:
    """The contour beside one side and round its first vertex."""
    normals = _normals(sides, side, aim)
    free_depths = _free_depths(sides, side, normals)
    depths = np.minimum(free_depths, normals.depths)
    offsets = normals.feet + normals.directions * depths

    # The middle of the gap at a re-entrant corner is its ray, which has its own poles.
    is_in_gap = free_depths < normals.depths
    is_kept = free_depths > 0
    for corner in corners:
        is_kept &= ~(is_in_gap & _is_on_ray(sides, corner, sides.vertices[side] + offsets))

    # The data's own oscillation adds to the wavenumber that the trapezoid rule must resolve.
    wavenumbers = aim.decay / depths[is_kept] + aim.modes / 2
    return _Candidates(side, offsets[is_kept], 2 * math.pi / wavenumbers)


def _normals(sides: Sides, side: int, aim: _Aim) -> _Normals:
    """A fan round the side's first vertex, which is empty unless that is convex; and then those along the side."""
    length = sides.length[side]
    direction = complex(sides.directions[side])
    least_depth = _depths(sides, side, np.linspace(0, length, _DEPTH_SAMPLES), aim).min()
    for_depth = np.clip(_CANDIDATES_PER_DEPTH * length / least_depth, _FEWEST_CANDIDATES, _MOST_CANDIDATES)
    along = np.linspace(0, length, int(for_depth + _CANDIDATES_PER_LENGTH * length))
    fan = np.arange(0, math.pi - sides.angles[side], _FAN_STEP)[::-1]

    outward = -1j * sides.sign * direction
    turns = np.append(fan, np.zeros_like(along))
    fan_depths = np.full_like(fan, _depth_at_vertex(sides, side, aim))
    return _Normals(
        feet=np.append(np.zeros_like(fan), along) * direction,
        directions=outward * np.exp(-1j * sides.sign * turns),
        depths=np.append(fan_depths, _depths(sides, side, along, aim)),
    )


def _free_depths(sides: Sides, side: int, normals: _Normals) -> Array:
    """On each normal, the radius of the largest circle that touches the boundary only at the foot, by bisection."""
    low = np.zeros(len(normals.feet))
    high = 2 * normals.depths
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        centres = sides.vertices[side] + normals.feet + normals.directions * middle
        is_free = sides.distance(centres) > _TOUCHES_ONLY_AT_FOOT * middle
        low = np.where(is_free, middle, low)
        high = np.where(is_free, high, middle)
    return low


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
    to_nearest_taken = np.full(len(points), np.inf)
    while (free := np.flatnonzero(to_nearest_taken >= spacings)).size:
        taken.append(int(free[0]))
        to_nearest_taken = np.minimum(to_nearest_taken, np.abs(points - points[free[0]]))
    return vertices[taken], offsets[taken]
