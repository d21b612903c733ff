"""The holomorphic functions to fit with: poles, powers at the corners, and the constant. All are bounded at infinity.

The poles discretise Cauchy's integral over a contour outside the domain. It follows the boundary at a fixed distance,
the middle of any gap too narrow for that, and the bisector into each corner. The last is Gopal and Trefethen's
lightning method. The trapezoid rule there errs by exp(−2π·distance/spacing), which sets the spacing. Nothing in this
file needs to be proved.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...arithmetic.backends import doubles
from ...arithmetic.types import Array
from .sides import Sides

Depth = Callable[[int, Array], Array]  # of a side and distances along it


@dataclass(frozen=True)
class Basis:
    """size/(z − p) for poles p = vertex + offset; ((z − w)/(z − w − cut))^β for powers at a vertex w; then 1."""

    pole_vertex: Array
    pole_offset: Array
    pole_size: Array
    power_vertex: Array
    power_cut: Array
    power_exponent: Array
    digits: float  # that it is meant to give

    def __len__(self) -> int:
        return len(self.pole_vertex) + len(self.power_vertex) + 1

    def evaluate(self, between: Array, anchor: Array, offset: Array, derivative: bool = False) -> Array:
        """A row for each point anchor + offset, in the precision of `offset`.

        `between` has the vertices' differences.
        """
        between, offset = between.astype(offset.dtype), offset[:, None]
        inverse = 1 / (between[anchor][:, self.pole_vertex] + offset - self.pole_offset)
        near = between[anchor][:, self.power_vertex] + offset
        near[near == 0] = -1e-200 * np.broadcast_to(self.power_cut, near.shape)[near == 0]
        powers = np.exp(self.power_exponent * np.log(near / (near - self.power_cut)))
        if derivative:
            powers *= -self.power_exponent * self.power_cut / (near * (near - self.power_cut))
        return np.hstack(
            [self.pole_size * (-(inverse**2) if derivative else inverse), powers, offset * 0 + (not derivative)]
        )

    def clearance(self, between: Array, anchor: Array, offset: Array, own_corner: bool = True) -> Array:
        """The distance from each point to the nearest singularity, perhaps leaving out the point's own anchor."""
        between = doubles(between)[anchor]
        corners = np.where(own_corner | (anchor[:, None] != self.power_vertex), between[:, self.power_vertex], np.inf)
        places = [
            between[:, self.pole_vertex] - self.pole_offset,
            between[:, self.power_vertex] - self.power_cut,
            corners,
        ]
        return np.abs(np.hstack(places) + doubles(offset)[:, None]).min(axis=1)


def _exponents(angle: float, highest: float) -> tuple[list[float], float]:
    """The powers kπ/α + j that a corner's solutions hold, and the lowest order of singularity that they leave."""
    step = math.pi / angle
    multiples = [k * step for k in range(1, 9) if k * step < highest + 1e-9]
    whole = [round(x) for x in multiples if abs(x - round(x)) < 1e-9]  # these come with a logarithm
    powers = {
        round(x + j, 12): x + j for x in multiples for j in range(4) if x + j < highest and abs(x - round(x)) >= 1e-9
    }
    return sorted(powers.values()), min([*whole, max(highest, min(step, 6))])


def choose_basis(
    sides: Sides, modes: float, digits: float, *, for_flux: bool = False, kinks: bool = False, reach: float = 1
) -> Basis:
    """For data up to a mode, to about `digits` in the values or, `for_flux`, in the mean square of the flux.

    With `kinks` the data may have one at a vertex that is no corner. `reach` scales the contour's distance.
    """
    decay, farthest = digits * math.log(10), reach * min(0.6, 4 / modes)
    depth = _depths(sides, farthest)
    vertices, offsets, spacings, powers, wedges = [], [], [], [], []
    for k in np.flatnonzero(sides.is_corner | kinks).tolist():
        half, ray = math.pi - sides.angles[k] / 2, -sides.bisectors[k]
        slant, local = (
            math.sin(min(half, math.pi / 2)),
            float(min(depth(k, np.zeros(1))[0], depth(k - 1, sides.length[[k - 1]])[0])),
        )
        radii = local / slant * 0.98 ** np.arange(2000)
        is_own = sides.distance(sides.vertices[k] + ray * radii[:500]) > 0.999 * slant * radii[:500]
        radii = radii[int(np.flatnonzero(~is_own).max(initial=-1)) + 1 :]
        exponents, order = _exponents(sides.angles[k], 4.2 if sides.count <= 24 else 3)
        strength = min(abs(math.pi - sides.angles[k]), 1) if exponents and not kinks else 1
        scale = min(radii[0], sides.length[k], sides.length[k - 1])
        left = decay + np.minimum((order - 0.5 * for_flux) * np.log(radii / scale) + math.log(strength + 1e-30), 0)
        radii, left = radii[left > -1], left[left > -1]
        vertices += [k] * len(radii)
        offsets += list(ray * radii)
        spacings += list(
            radii
            * np.minimum(2 * math.pi * (0.7 * half if half < math.pi / 2 else min(half, 2)) / np.maximum(left, 1), 0.8)
        )
        powers += [(k, ray * (radii[0] if len(radii) else scale), exponent) for exponent in exponents]
        wedges.append((sides.vertices[k], ray, radii[0] if len(radii) else 0))
    for k, feet, normals, wanted in _normals(sides, depth):
        low, high = np.zeros(len(feet)), wanted * 2
        for _ in range(14):  # the largest circle that touches the boundary only at the foot
            middle = (low + high) / 2
            is_free = sides.distance(sides.vertices[k] + feet + normals * middle) > 0.9999 * middle
            low, high = np.where(is_free, middle, low), np.where(is_free, high, middle)
        found, kept = feet + normals * np.minimum(low, wanted), low > 0
        for vertex, ray, length in wedges:
            local = (sides.vertices[k] + found - vertex) / ray
            kept &= ~((low < wanted) & (np.abs(local.imag) < 0.02 * local.real + 1e-3) & (local.real < length))
        vertices += [k] * int(kept.sum())
        offsets += list(found[kept])
        spacings += list(2 * math.pi / (decay / np.minimum(low, wanted)[kept] + modes / 2))
    anchor, offset = np.array(vertices), np.array(offsets)
    chosen = _thinned(sides.vertices[anchor] + offset, np.array(spacings))
    anchor, offset = anchor[chosen], offset[chosen]
    sizes = np.maximum(sides.distance(sides.vertices[anchor] + offset), np.abs(offset) * 1e-2)
    at, cuts, orders = zip(*powers) if powers else ((), (), ())
    return Basis(
        anchor,
        offset,
        sizes,
        np.array(at, dtype=int),
        np.array(cuts, dtype=complex),
        np.array(orders, dtype=float),
        digits,
    )


def _depths(sides: Sides, farthest: float) -> Depth:
    """How far from a side the contour may lie.

    A solution continued across it is singular at the corners' mirror images.
    """

    def depth(k: int, along: Array) -> Array:
        local = (sides.vertices[sides.is_corner] - sides.vertices[k]) / complex(sides.directions[k])
        height = sides.sign * local.imag
        facing = local[(height > 1e-9) & (local.real > -height) & (local.real < sides.length[k] + height)]
        return np.minimum(0.7 * np.abs(along[:, None] - facing).min(axis=1, initial=np.inf), farthest)

    return depth


def _normals(sides: Sides, depth: Depth) -> Iterator[tuple[int, Array, Array, Array]]:
    """For each side, and the fan round its first vertex: points from that vertex, outward normals and depths."""
    for k in range(sides.count):
        direction, coarse = complex(sides.directions[k]), np.linspace(0, sides.length[k], 65)
        along = np.linspace(
            0,
            sides.length[k],
            int(np.clip(60 * sides.length[k] / depth(k, coarse).min(), 30, 4000) + 200 * sides.length[k]),
        )
        turns = np.arange(0, math.pi - sides.angles[k], 0.02)
        around = min(depth(k, np.zeros(1))[0], depth(k - 1, sides.length[[k - 1]])[0])
        normals = -1j * sides.sign * direction * np.exp(-1j * sides.sign * np.append(turns[::-1], 0 * along))
        yield k, np.append(0 * turns, along) * direction, normals, np.append(0 * turns + around, depth(k, along))


def _thinned(points: Array, spacings: Array) -> list[int]:
    """Each candidate in turn that is at least its own spacing from those already taken."""
    chosen, nearest = [], np.full(len(points), np.inf)
    while (free := np.flatnonzero(nearest >= spacings)).size:
        chosen.append(int(free[0]))
        nearest = np.minimum(nearest, np.abs(points - points[free[0]]))
    return chosen
