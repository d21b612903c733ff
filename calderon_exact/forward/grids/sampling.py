"""A problem's data on the grids of a smooth boundary: Fourier modes, functions, or tables of values.

A table comes with comparison data, which is its series truncated. The two solutions differ by about what the table's
values leave open.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import arb
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, DOUBLES, doubles, times
from ...arithmetic.positions import UNIT_ROUNDOFF
from ...arithmetic.types import Array, Error, Samples
from ...domains.base import Domain
from ...domains.curves.grid import ROUNDING_ULPS, CurveGrid
from ...domains.curves.piece import Nodes
from ...errors import InputError
from ..data.on_pieces import DataOnPiece, on_pieces
from ..data.problem import Problem, Tabulated
from .boundary import Boundary
from .resolving import Content, resolve

# Values at uneven parameters are fitted by least squares.
_MODES_PER_GAP = 1.3 * np.pi  # over the widest gap. The fit is stable up to π/gap, and loses that slowly beyond it.
_MOST_FITTED_MODES = 512  # the cost grows with their square
_SINGULAR_VALUES_KEPT = 1e-8  # smaller ones would amplify the rounding of the values past the fit's own error
_BYTES_PER_ENTRY = 64  # for each value and mode: two complex entries, and LAPACK's copy
_COMPARISON_SHARE = 0.75  # of the modes, that the comparison series keeps: the rest shows what the values leave open
COMPARISON_SAFETY = 3  # the modes beyond a table's top may add up to a few times its top quarter


class _OnCurve(NamedTuple):
    """`sample(grid, unit)` gives complex rows, divided by `unit`: the data, and then any comparison data."""

    sample: Callable[[CurveGrid, Error], Samples]
    content: Content


@dataclass(frozen=True)
class Sampled:
    """The same for the whole boundary, in real rows: `rows` of the data, and then as many of any comparison data."""

    sample: Callable[[Boundary, Error], Samples]
    rows: int
    content: Content


def sampled(shape: Domain, problem: Problem, accuracy: Accuracy) -> Sampled:
    """The data, ready for any grids. Complex data has a row for its real part and one for its imaginary part."""
    if problem.modes is not None:
        rows = (2 * problem.modes + 1) * len(shape.parts)
        of_modes = Content(bandwidth=0, height=1, is_real=True, slope_error=0)  # modes in s have a demand of their own
        return Sampled(partial(_fourier_modes, problem.modes), rows, of_modes)
    curves = [_from_table(table, accuracy) for table in problem.tables] or _from_functions(shape, problem, accuracy)
    content = Content(
        bandwidth=max(curve.content.bandwidth for curve in curves),
        height=max(curve.content.height for curve in curves) or 1,
        is_real=all(curve.content.is_real for curve in curves),
        slope_error=max(curve.content.slope_error for curve in curves),
        remainder=curves[0].content.remainder,
    )

    def sample(boundary: Boundary, unit: Error) -> Samples:
        ar = boundary.ar
        rows = np.hstack([curve.sample(grid, unit) for curve, grid in zip(curves, boundary.parts)])
        parts = [ar.real(rows)] if content.is_real else [ar.real(rows), ar.imag(rows)]
        return np.stack(parts, axis=1).reshape(-1, boundary.count)

    return Sampled(sample, 1 if content.is_real else 2, content)


def _fourier_modes(modes: int, boundary: Boundary, unit: Error) -> Samples:
    """The modes in arc length of each boundary curve, with 0 on the others. Their height, and so the unit, is 1."""
    blocks = [fourier.real_modes(boundary.ar, grid.s, modes) for grid in boundary.parts]
    return np.block([[block if block is own else block * 0 for block in blocks] for own in blocks])


def _from_functions(shape: Domain, problem: Problem, accuracy: Accuracy) -> list[_OnCurve]:
    data = on_pieces(shape, problem, accuracy)
    only_at = None
    if problem.only is not None and len(shape.contours) == 1:
        only_at = doubles(problem.only.places.t).real
    found = []
    for part, on_loop in zip(shape.parts, data.pieces):
        content = resolve(on_loop, part.curve.loop, data.scale, accuracy, only_at)
        found.append(_OnCurve(partial(_sample_function, on_loop, content), content))
    return found


def _sample_function(data: DataOnPiece, content: Content, grid: CurveGrid, unit: Error) -> Samples:
    """The nodes are taken in balls: in doubles, cos(2300t) would lose three digits to the rounding of t."""
    steepness = arb(content.height) * (1 + content.bandwidth)
    values = data.values(partial(Nodes.grid, grid.count), steepness)
    return grid.ar.array(BALLS.mid(values / arb(unit)))[None]


def _from_table(table: Tabulated, accuracy: Accuracy) -> _OnCurve:
    """The series through the values. A shorter one for comparison, and any misfit, show what the values leave open."""
    ar, values = accuracy.arithmetic, table.values
    misfit = mpf(0)
    if table.is_equispaced:
        series = ar.mid(fourier.interpolate(ar, values))
        below_nyquist = (len(values) - 1) // 2
        shorter = fourier.resize(ar, series, int(_COMPARISON_SHARE * below_nyquist))
    elif accuracy.is_double:
        top = _stable_degree(table)
        series = _fit(table, top)
        shorter = _fit(table, int(_COMPARISON_SHARE * top))
        misfit = ar.largest(fourier.evaluate(ar, series, table.t) - values)
    else:
        raise InputError('values at points of your own are fitted in double precision: pass digits="double"')

    top = fourier.degree(series)
    both = np.stack([series, fourier.resize(ar, shorter, top)])
    height = ar.largest(values)
    slope_error = 2 * misfit * len(values)  # it may change its sign from each value to the next
    if table.were_doubles:
        slope_error += height * top * ROUNDING_ULPS * UNIT_ROUNDOFF

    def sample(grid: CurveGrid, unit: Error) -> Samples:
        return fourier.synthesize(grid.ar, grid.ar.array(times(both, 1 / mpf(unit))), grid.count)

    is_real = not doubles(values).imag.any()
    return _OnCurve(sample, Content(top, height, is_real, slope_error))


def _stable_degree(table: Tabulated) -> int:
    """The highest mode that a least-squares fit at the table's parameters can hold."""
    ordered = np.sort(table.t % (2 * np.pi))
    widest_gap = np.diff(ordered, append=ordered[0] + 2 * np.pi).max()
    top = min(int(_MODES_PER_GAP / widest_gap), (len(ordered) - 1) // 2, _MOST_FITTED_MODES)
    if top < 2:
        raise InputError("the points leave a wide gap: spread them round the whole boundary")
    limits.check_cost(_BYTES_PER_ENTRY * len(ordered) * top, 0, "give fewer points")
    return top


def _fit(table: Tabulated, modes: int) -> Array:
    basis = fourier.expi(DOUBLES, np.outer(table.t, fourier.wavenumbers(modes)))
    series, *_ = np.linalg.lstsq(basis, table.values, rcond=_SINGULAR_VALUES_KEPT)
    return series
