"""A better plan from a fit's residual: more poles where it is largest. No bound depends on this file."""

import math
from dataclasses import replace

import numpy as np

from ...arithmetic.backends import doubles
from ...arithmetic.types import Array
from .fitting import Fitter
from .geometry.sides import Sites
from .geometry.widths import Features
from .placement import SHARE_OF_MIRROR_DISTANCE, contour_depths
from .plan import Plan, Singularity

# All are tuned. Bolder values take fewer fits, but larger ones.
_WORTH_MENDING = 1e-2  # of the largest residual: least squares spreads that much round from the place of the cause
_AT_FAULT = 0.25  # the same for a vertex, where a needless change costs more
_DEEP = 0.03  # of the length of a vertex's cluster of poles: nearer in, the vertex is the cause and not the contour

# Data may have a power r^γ of its own at a vertex. It leaves about _LEFT·r^γ within the innermost pole.
_LEFT = 0.01
_LEAST_ORDER = 0.5  # the poles go no deeper than this takes them
_ORDER_KEPT = 0.75  # at most, so that each step gains

# The share of its depth that the contour keeps.
_DEPTH_KEPT = 0.5
_DEPTH_KEPT_IF_UNRESOLVED = 0.3
_UNRESOLVED = 1e-4


def adapted(fitter: Fitter, sites: Sites, residuals: Array, goal: float) -> Plan:
    """From the residuals at some sites. They and the goal are relative to the solution."""
    plan = fitter.plan
    basis = fitter.basis
    is_bad = residuals > max(_WORTH_MENDING * residuals.max(), goal)
    cluster_lengths = np.zeros(fitter.sides.count)
    cluster_lengths[basis.power_vertex] = np.abs(basis.power_cut)
    is_deep = np.abs(doubles(fitter.sides.offsets(sites))) < _DEEP * cluster_lengths[sites.anchor]

    singularities = dict(plan.singularities)
    is_at_fault = is_bad & is_deep & (residuals > _AT_FAULT * residuals.max())
    for vertex in np.unique(sites.anchor[is_at_fault]).tolist():
        residual = float(residuals[is_at_fault & (sites.anchor == vertex)].max())
        (innermost,) = basis.clearance(fitter.sides.between, np.array([vertex]), np.zeros(1), own_corner=False)
        singularities[vertex] = _deeper(plan, singularities[vertex], residual, innermost / cluster_lengths[vertex])

    on_contour = is_bad & ~is_deep
    if is_at_fault[residuals.argmax()]:  # the vertex's residual hides any that is not nearly as large
        on_contour &= residuals > _AT_FAULT * residuals.max()
    features = _shallower(fitter, sites.selected(on_contour), residuals[on_contour])
    return replace(plan, singularities=singularities, features=plan.features.joined(features))


def _deeper(plan: Plan, singularity: Singularity, residual: float, innermost: float) -> Singularity:
    """With the order that would explain the residual, given the innermost pole's share of the cluster's length."""
    of_flux = 0.5 if plan.for_flux else 0  # as in `placement.py`
    observed = math.log(residual / _LEFT) / math.log(min(innermost, _DEEP))
    order = max(min(observed, _ORDER_KEPT * (singularity.order - of_flux)), _LEAST_ORDER)
    return singularity._replace(order=order + of_flux, strength=1)


def _shallower(fitter: Fitter, sites: Sites, residuals: Array) -> Features:
    """Features that draw the contour in at these sites."""
    sides = fitter.sides
    depths = np.empty(len(sites))
    for side in np.unique(sites.side):
        here = sites.selected(sites.side == side)
        along = (here.along + sides.length[side] * here.from_end).astype(float)
        depths[sites.side == side] = contour_depths(sides, side, along, fitter.plan)
    kept = np.where(residuals > _UNRESOLVED, _DEPTH_KEPT_IF_UNRESOLVED, _DEPTH_KEPT)
    return Features(sides.points(sites), kept * depths / SHARE_OF_MIRROR_DISTANCE)
