"""The graph of a flux along each boundary curve. It is broken at each joint, and marked where it is infinite."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..arithmetic.decimals import show_error
from ..arithmetic.types import Array
from ..domains.base import Domain
from ..domains.locate import Places
from ..forward.solve import Solution
from .canvas import GREY, TITLE_SIZE
from .colour_fields import constant_within
from .joints import Joint

_POINTS = 600  # on a whole curve: more than the panel has pixels
_FEWEST_POINTS = 4  # between two joints
_TOWARD_JOINT = np.array([1e-4, 1e-3, 1e-2, 1e-1])  # of a step: further points, so that the graph reaches the joint
_NEAR_INFINITY = 0.03  # of the way between two joints: values this near to an infinite one do not set the range
_HEADROOM = 0.25  # of that range, beyond it, in which a flux is seen to leave the axes
_MARGIN = 0.05  # on a side where no flux leaves them: matplotlib's default
_MOST_CURVES_NAMED = 10  # matplotlib's colours repeat after that

_JOINT_LINE: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1, "zorder": 1}
_ARROW: dict[str, Any] = {"linestyle": "none", "markersize": 7, "markeredgecolor": "black", "clip_on": False}
_ARROWS = {1: ("^", 1, "flux → +∞"), -1: ("v", 0, "flux → −∞")}  # by sign: the marker, its height, and its label


class CurveFlux(NamedTuple):
    """The flux on one boundary curve. NaN stands at each joint, to break the graph."""

    t: Array
    values: Array
    error: float
    sets_range: Array  # whether each point is far from an infinite flux
    joints: list[Joint]


def sample_flux(u: Solution, joints: list[Joint]) -> list[CurveFlux]:
    """For each boundary curve."""
    parts = range(len(u.domain.parts))
    return [_on_curve(u, part, [joint for joint in joints if joint.part == part]) for part in parts]


def _on_curve(u: Solution, part: int, joints: list[Joint]) -> CurveFlux:
    ends = sorted({0, 2 * np.pi, *(joint.t for joint in joints)})
    infinite_at = [joint.t for joint in joints if joint.is_infinite]
    parameters = []
    sets_range = []
    for start, end in pairwise(ends):
        shares = np.append(_shares(end - start), np.nan)
        parameters.append(start + shares * (end - start))
        is_near_start = (shares < _NEAR_INFINITY) & (start in infinite_at)
        is_near_end = (shares > 1 - _NEAR_INFINITY) & (end % (2 * np.pi) in infinite_at)
        sets_range.append(~(is_near_start | is_near_end))

    t = np.concatenate(parameters)
    is_point = ~np.isnan(t)
    flux = u.flux_at(Places(np.full(is_point.sum(), part), t[is_point]))
    values = np.full(len(t), complex(np.nan, np.nan))
    values[is_point] = np.asarray(flux)
    return CurveFlux(t, values, float(flux.error), np.concatenate(sets_range) & is_point, joints)


def _shares(width: float) -> Array:
    """Of the way between two joints that are `width` apart in t. None is at a joint, where the flux has no value."""
    count = max(round(_POINTS * width / (2 * np.pi)), _FEWEST_POINTS)
    steps = np.concatenate([_TOWARD_JOINT, np.arange(count) + 0.5, count - _TOWARD_JOINT[::-1]])
    return steps / count


def draw_flux(axes: Axes, shape: Domain, curves: list[CurveFlux], title: str, is_imaginary: bool) -> None:
    """Its real or its imaginary part."""
    graphs = [curve.values.imag if is_imaginary else curve.values.real for curve in curves]
    error = max(curve.error for curve in curves)
    constant = constant_within(np.concatenate(graphs), error)
    if constant is not None:
        graphs = [np.where(np.isnan(graph), np.nan, constant) for graph in graphs]
        title += f": constant within {show_error(error)}"

    signs: set[int] = set()
    for part, (curve, graph) in enumerate(zip(curves, graphs)):
        (line,) = axes.plot(curve.t, graph, label=_curve_name(shape, part))
        signs |= _mark_joints(axes, curve.joints, is_imaginary, line.get_color())

    label = _formula(shape)
    if signs:
        _limit_range(axes, np.concatenate([graph[curve.sets_range] for curve, graph in zip(curves, graphs)]), signs)
        label += "\n(unbounded: the axis is truncated)"
    axes.set(xlabel="parameter t, counter-clockwise", ylabel=label)
    axes.yaxis.tick_right()  # on the left, its label would seem to belong to the colour bar of u
    axes.yaxis.set_label_position("right")
    axes.set_xticks(np.linspace(0, 2 * np.pi, 5), ["0", "π/2", "π", "3π/2", "2π"])
    axes.set_title(title, fontsize=TITLE_SIZE)


def _curve_name(shape: Domain, part: int) -> str:
    if not shape.is_bounded:
        return f"obstacle {part}"
    return f"inner boundary {part}" if part else "outer boundary"


def _formula(shape: Domain) -> str:
    has_conductivity = shape.material is not None and not shape.material.is_surface
    quantity = "σ∇u·ν" if has_conductivity else "∂u/∂ν"
    direction = "out of the domain" if shape.is_bounded else "into the obstacle"
    return f"{quantity}, with ν {direction}"


def _mark_joints(axes: Axes, joints: list[Joint], is_imaginary: bool, colour: Any) -> set[int]:
    """A line at each, and an arrow at the frame for each infinite limit. It returns the signs of those limits."""
    column = 1 if is_imaginary else 0
    signs = set()
    for joint in joints:
        t_before = joint.t or 2 * np.pi  # the side before t = 0 is at the right of the graph
        if joint.is_marked:
            for t in {t_before, joint.t}:
                axes.axvline(t, **_JOINT_LINE)
        limits = {(t_before, int(joint.before[column])), (joint.t, int(joint.after[column]))}
        for t, sign in sorted(limits):
            if sign:
                marker, height, _ = _ARROWS[sign]
                axes.plot(t, height, marker=marker, color=colour, transform=axes.get_xaxis_transform(), **_ARROW)
                signs.add(sign)
    return signs


def _limit_range(axes: Axes, values: Array, signs: set[int]) -> None:
    """The height of a spike says only how near to the joint it was sampled, so spikes run out of the axes."""
    low = values.min()
    high = values.max()
    height = (high - low) or abs(high) or 1
    below = _HEADROOM if -1 in signs else _MARGIN
    above = _HEADROOM if 1 in signs else _MARGIN
    axes.set_ylim(low - below * height, high + above * height)


def flux_handles(shape: Domain, joints: list[Joint]) -> list[Artist]:
    """For the legend: the curves if there are several, and the marks that occur."""
    handles: list[Artist] = []
    if 1 < len(shape.parts) <= _MOST_CURVES_NAMED:
        handles += [Line2D([], [], color=f"C{k}", label=_curve_name(shape, k)) for k in range(len(shape.parts))]
    if any(joint.is_marked for joint in joints):
        handles.append(Line2D([], [], label="corner or junction", **_JOINT_LINE))
    for sign, (marker, _, label) in _ARROWS.items():
        if any(sign in joint.before or sign in joint.after for joint in joints):
            handles.append(Line2D([], [], marker=marker, color="white", label=label, **_ARROW))
    return handles
