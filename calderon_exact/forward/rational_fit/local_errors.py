"""The errors of a fit that depend on the point: that of a slope, that of an uncertain position, and that outside."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import exprel

from ...arithmetic.backends import doubles
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.types import Array
from ...errors import InputError
from .basis import RESONANT
from .conditions import Treatment
from .data.sampling import SideData
from .data_fits import DataFit
from .faint_detail import FaintDetail
from .geometry.sides import Sides, Sites
from .geometry.widths import Widths
from .plan import lowest_exponents

# A residual's slope, over its size and the distance to the nearest pole. For the Dirichlet data of Re z^β at corners of
# 50° to 330°, it was at most 3 away from the corner, and 65 times `_growth_toward_corner` next to it. For Neumann data
# at corners of 50° to 345°, the gradient's true error was at most 0.04 of the claim, as near as 1e-13 to the corner.
_STEEPNESS = 30
_CORNER_STEEPNESS = 300
_AT_RESONANT_VERTEX = 1e-30  # of that distance: stands in for a vertex whose logarithm the fit has not shown
_NEAREST = 1e-300  # keeps the growth within the range of doubles
_OTHER_COMPONENT = 10  # tuned: the error of ∇u, over that of the one component that the data prescribes on each side
_DIFFERENCE_ROUNDINGS = 8  # of two samples of height about 1, with a factor of 4 to spare
_SLOPE_NODES = 12  # Gauss's rule on [d/2, d] errs by 5.8^(−2·nodes) for a singularity at 0, which is below rounding

# At a vertex.
AT_VERTEX = 1e-14  # a few roundings of a position
_EXACTLY_AT_VERTEX = 1e-30  # for a point that was given exactly: far above the error of a junction's place
_VISIBLE_JUMP = 1e-18  # ten roundings of the long doubles in which a jump is measured
_LOGARITHM_PROBES = (1e-60, 1e-160)  # distances at which a slope is compared: they differ by 230 in the logarithm
_PLAIN_LOGARITHM = 1e-5  # tuned: a change between them, relative to the solution, that no residual explains

# Uncertain points.
_VISIBLE_STEP = 2.0**-30  # of the distance from a vertex: far above the rounding, and far below any feature
INWARDS = 2  # a power of the distance from a corner changes more toward it than away from it

# Beyond a curved side, as far as a mesh's chords reach. The residual oscillates about as fast as the poles follow each
# other, which is up to 45 radians over their distance, and grows at that rate.
_GROWTH_RATE = 45
_SHARE_OF_CLEARANCE = 0.25  # so that it grows by at most 8e4

_POINTS_AT_ONCE = 1000  # for which distances to all poles are held; it bears only on the memory


class LocalErrors:
    """Points are given by an `anchor` vertex and an `offset` from it. `residual` is amplified already."""

    def __init__(self, best: DataFit, data: SideData, treatment: Treatment, residual: ErrorBudget) -> None:
        self._best = best
        self._fit = best.fit
        self._sides: Sides = best.fit.sides
        self._data = data
        self._treatment = treatment
        self._residual = residual
        self._faint_detail = FaintDetail(best, data, treatment)
        self._exponents = lowest_exponents(self._sides, data.joints.kinds)
        self._is_singular = np.isin(np.arange(self._sides.count), list(best.plan.singularities))

    @cached_property
    def widths(self) -> Widths:
        return Widths(self._sides, self._best.panels)

    def _clearance(self, anchor: Array, offset: Array, own_corner: bool) -> Array:
        clearance = np.empty(len(anchor))
        for first in range(0, len(anchor), _POINTS_AT_ONCE):
            batch = slice(first, first + _POINTS_AT_ONCE)
            clearance[batch] = self._fit.basis.clearance(self._sides.between, anchor[batch], offset[batch], own_corner)
        return clearance

    def of_slope(self, anchor: Array, offset: Array, are_exact: bool = False) -> ErrorBudget:
        """What the residual leaves in ∇u. It varies over a small part of the distance to the nearest pole."""
        if len(anchor) == 0:
            return ErrorBudget()
        self._refuse_infinite_slopes(vertices_among(anchor, offset, are_exact))
        clearance = self._clearance(anchor, offset, own_corner=False)
        exponents = np.where(self._data.joints.has_jump, 0, self._exponents)
        growth = _growth_toward_corner(exponents[anchor], offset, clearance) * self._is_singular[anchor]
        steepness = (_STEEPNESS + _CORNER_STEEPNESS * growth) / self._treatment.length_of_slope(clearance)
        across_gaps = self._treatment.inside_factor / self.widths.least  # facing walls may be off in opposite ways
        budget = self._residual * (float(steepness.max()) + across_gaps)

        is_within_poles = (np.abs(offset) < clearance / 2) & self._is_singular[anchor]
        at_vertices = self._slope_error_at_vertices(anchor[is_within_poles], np.abs(offset[is_within_poles]))
        of_detail = self._faint_detail.slope_error(self._sides.vertices[anchor] + doubles(offset))
        measured = max(at_vertices, of_detail)
        budget += ErrorBudget(discretisation=max(measured - budget.total, 0))
        return budget + self._slope_of_small_jumps(anchor, offset)

    def _slope_of_small_jumps(self, anchor: Array, offset: Array) -> ErrorBudget:
        """A jump that the basis does not carry is jump·θ/angle in u. Only exact data shows one."""
        jumps = self._data.small_jumps
        if jumps is None or self._data.error > 0:
            return ErrorBudget()
        distances = np.where(offset == 0, AT_VERTEX, np.abs(offset))
        slopes = np.where(jumps > _VISIBLE_JUMP, jumps / self._sides.angles, 0)[anchor] / distances
        return ErrorBudget(boundary_data=INWARDS * float(slopes.max()))

    def _slope_error_at_vertices(self, vertices: Array, distances: Array) -> float:
        """The error of ∇u at these distances from vertices, from the residual on their sides at the same distances.

        Data may have a power of its own at a vertex, which the basis lacks. Within the innermost pole the residual is
        then steeper than its size shows. Only exact data can be sampled so near a vertex.
        """
        if len(vertices) == 0 or not self._data.is_exact:
            return 0
        # A difference quotient over a very short distance is lost in rounding, so a longer one is taken as well.
        is_closer = (distances > 0) & (distances < AT_VERTEX)
        anchors = np.concatenate([vertices, vertices[is_closer]])
        along = np.concatenate([np.maximum(distances, AT_VERTEX), distances[is_closer]])
        sites = self._sides.on_both_sides(anchors, along)
        operator = self._data.operator
        is_dirichlet = operator.is_dirichlet[sites.side]
        natural = sites.selected(~is_dirichlet)
        fluxes = self._treatment.solvable_part(self._data.sample(natural), self._best.data_means)
        across = np.abs(fluxes - operator.apply(self._fit, natural))
        tangential = self._tangential_residuals(sites.selected(is_dirichlet))
        error = _OTHER_COMPONENT * float(max(across.max(initial=0), tangential.max(initial=0)))
        nearest = distances.argmin()
        if error > self._best.height and distances[nearest] < AT_VERTEX:  # nearer in, it could be any size
            where = self._sides.describe(complex(self._sides.vertices[vertices[nearest]]))
            raise InputError(
                f"the data is so steep at {where} that the gradient may be infinite: evaluate at a nearby point"
            )
        return error

    def _tangential_residuals(self, sites: Sites) -> Array:
        """The difference of the mean slopes of Dirichlet data and of the fit, from each site halfway to its vertex.

        That of the fit is taken by quadrature, since a difference of its values would be lost in their rounding.
        """

        def at(share: float) -> Sites:
            return replace(sites, along=sites.along * share)

        def slopes(where: Sites) -> Array:
            return self._fit.slopes_on(where).real * self._sides.speeds(where)

        step = sites.along / 2
        of_data = (self._data.sample(sites) - self._data.sample(at(0.5))) / step
        nodes, weights = np.polynomial.legendre.leggauss(_SLOPE_NODES)
        shares = (3 + nodes) / 4  # from 1/2 to 1
        of_fit = sum(weight / 2 * slopes(at(share)) for share, weight in zip(shares, weights))
        rounding = _DIFFERENCE_ROUNDINGS * (np.finfo(np.longdouble).eps + self._data.error) / np.abs(step)
        return (np.abs(of_data - of_fit) - rounding).clip(0) / self._sides.speeds(sites)

    def _refuse_infinite_slopes(self, vertices: Array) -> None:
        for vertex in np.unique(vertices[self._is_singular[vertices]]):
            if (cause := self._why_slope_is_infinite(vertex)) is not None:
                where = self._sides.describe(complex(self._sides.vertices[vertex]))
                raise InputError(
                    f"the flux and the gradient are in general infinite at {cause.format(where)}: evaluate at a nearby "
                    "point"
                )

    def _why_slope_is_infinite(self, vertex: int) -> str | None:
        """With braces for the place."""
        if self._data.joints.has_jump[vertex]:
            return "{}, where the data jumps"
        if self._sides.angles[vertex] > np.pi + RESONANT:
            return "the re-entrant corner {}"
        if self._exponents[vertex] < 1 - RESONANT:
            return "{}, where the condition changes"
        if self._exponents[vertex] > 1 + RESONANT:
            return None
        offsets = self._sides.bisectors[vertex] * np.array(_LOGARITHM_PROBES)
        near, nearer = self._fit.at(np.array([vertex, vertex]), offsets, derivative=True).T
        has_logarithm = np.abs(near - nearer).max() > _PLAIN_LOGARITHM * self._best.height
        return "{}, where the data of the two sides do not fit together" if has_logarithm else None

    def refuse_jumps(self, vertices: Array, quantity: str, advice: str) -> None:
        """If the data jumps at one of these vertices. `quantity` says what is wrong with the result then."""
        for vertex in vertices[self._data.joints.has_jump[vertices]][:1]:
            where = self._sides.describe(complex(self._sides.vertices[vertex]))
            raise InputError(f"{quantity}, as the Dirichlet data jumps at {where}: {advice}")

    def of_position(self, anchor: Array, offset: Array, uncertainty: Array, derivative: bool) -> ErrorBudget:
        """How far f or f′ moves with points that are uncertain. Next to a corner, that can be far."""
        matters = uncertainty > np.abs(offset) * np.finfo(self._fit.coefficients.dtype).eps
        if not matters.any():
            return ErrorBudget()
        anchor = anchor[matters]
        offset = offset[matters]
        uncertainty = uncertainty[matters]

        # A step of a few roundings of the offset would be lost in them. So a longer one is taken, and scaled back.
        step = np.maximum(uncertainty, _VISIBLE_STEP * np.abs(offset))
        away_from_vertex = np.where(offset == 0, self._sides.bisectors[anchor], np.exp(1j * np.angle(offset)))
        here = self._fit.at(anchor, offset, derivative)
        moved = self._fit.at(anchor, offset + step * away_from_vertex, derivative)
        change = np.abs(moved - here)
        if self._sides.part_count > 1 and not derivative:  # v may jump across the branch cut of a hole's logarithm
            slopes = self._fit.at(anchor, offset + step * away_from_vertex, derivative=True)
            change = np.maximum(np.abs((moved - here).real), np.abs(slopes) * step)
        return ErrorBudget(position=INWARDS * float((change * uncertainty / step).max()))

    def growth_outside(self, anchor: Array, offset: Array, gaps: Array) -> Array:
        """The factor on the error at points that lie these distances beyond a curved side; infinite if too far."""
        shares = gaps / self._clearance(anchor, offset, own_corner=True)
        return np.where(shares < _SHARE_OF_CLEARANCE, np.exp(_GROWTH_RATE * shares.clip(None, 1)), np.inf)


def _growth_toward_corner(exponents: Array, offset: Array, clearance: Array) -> Array:
    """The slope of (z^β − z)/(β − 1) for the lowest exponent β, at z = offset/clearance; 0 beyond the nearest pole.

    That function is small on the corner's own panel, so a residual does not rule it out. It is z·log z for β = 1.
    """
    z = np.where(offset == 0, _AT_RESONANT_VERTEX, np.abs(offset).astype(float) / clearance).clip(_NEAREST, 1)
    log_inverse = -np.log(z)
    growth = log_inverse * exprel((1 - exponents) * log_inverse)
    has_limit = (offset == 0) & (exponents > 1 + RESONANT)
    return np.where(has_limit, 1 / np.where(has_limit, exponents - 1, 1), growth)


def vertices_among(anchor: Array, offset: Array, are_exact: bool = False) -> Array:
    """The vertices that some points stand for."""
    return anchor[np.abs(offset) < (_EXACTLY_AT_VERTEX if are_exact else AT_VERTEX)]
