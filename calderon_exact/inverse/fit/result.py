"""Choosing the degree, going on beyond doubles, and the error of the fitted curve."""

import contextlib
from collections.abc import Iterator

import numpy as np
from flint import acb
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, rescaled
from ...arithmetic.convert import as_mpmath, log10
from ...arithmetic.decimals import show_error
from ...arithmetic.types import Array, Scalar, Series
from ...domains.curve import Curve
from ...errors import ConvergenceError, InputError, LimitError
from ...forward.coefficients import coefficients
from ...forward.dtn import dtn
from ...forward.grids.boundary import Boundary
from ...forward.grids.planning import Demand, plan_curve
from ...progress import announce
from ..curve import Reconstruction
from ..data import Data
from ..direct import direct_series
from ..distance import series_distance
from ..identities import divisors
from ..subspace import Extension
from .model import Model, Trial, independent
from .search import FINEST, State, Target, as_real, at_degree, stepped

_DOUBLE_FLOOR = 3e-14  # of a matrix in doubles, relative to its largest entry
_HOPELESS = 0.2  # a misfit above this, relative to λ_11, shows that no domain has the matrix


def fitted(data: Data, digits: limits.Digits, degree: int | None, is_stated: bool) -> Reconstruction:
    """`is_stated` says whether the data's noise is known, and not guessed from an array's digits and symmetries."""
    ar, modes = data.ar, limits.whole_number("modes", min(data.modes, limits.FIT_MODES), 2, limits.FIT_MODES)
    most = min(3 * modes, modes * (modes + 1) // 3, limits.FIT_DEGREE)
    degree = None if degree is None else limits.whole_number("degree", degree, 1, max(most, 1))
    given = _entries(ar, data.cut(modes).matrix)
    floor = _DOUBLE_FLOOR * float(ar.largest(given))
    target = Target(doubles(given), modes, max(float(data.noise), floor), data.size_is_inferred)
    states = list(_climb(target, _start(data), degree or most, degree is not None))
    if not states or states[-1].misfit > _HOPELESS * abs(complex(given[1])) + 3 * target.noise and degree is None:
        raise InputError(
            "no curve that the fit can reach has anything like this matrix: "
            "ce.check (calderon check) can say what it is"
        )
    state = states[-1]
    further = at_degree(state.degree + 2, target, None, state) if state.degree + 2 <= most else None
    series, factor, misfits = (
        ar.array(state.model.scaled),
        ar.number(state.factor).real,
        [mpf(m) for _, m in state.path],
    )
    if ar is BALLS and digits != "double" and data.noise < floor and state.misfit < 30 * floor:
        series, factor = _polished(state, given, min(digits, int(-log10(data.noise)), limits.CURVE_DIGITS - 5), misfits)
    wanted: limits.Digits = (
        "double" if len(misfits) == len(state.path) else max(int(2 - log10(misfits[-1] + data.noise)), 16)
    )
    size = data.size / factor
    shape = _in_place(BALLS.array(series), BALLS.number(size), wanted)
    own = dtn(Trial(series), data.modes, digits=wanted)
    difference = ar.mid(data.matrix - ar.array(own.midpoints()) * factor)
    misfit = ar.largest(difference)
    change = (
        0
        if further is None or wanted != "double"
        else series_distance(DOUBLES, *(_in_arclength(s.model.scaled, 1024) for s in (state, further)))
    )
    error = _sensitivity(state, most) * 3 * max(data.noise, own.error, 2 * misfit) + 3 * change
    iterates = [_in_arclength(each, 256) for each, _ in state.path]
    iterates += iterates[-1:] * (len(misfits) - len(iterates))
    low = ar.array(np.asarray(coefficients(Trial(series), data.modes, digits=wanted), dtype=object))
    curve = Reconstruction(
        low, size, "fit", digits, error, [*misfits[:-1], misfit], iterates, _whole_series(doubles(series))
    )
    curve.shape = shape
    curve.misfit = ar.largest(difference / (divisors(difference)[:, None] if data.is_hilbert else data.size))
    if misfit > max(data.noise * 3, 100 * floor):
        advice = "" if is_stated else "; give noise= if the data has errors"
        curve.doubt = f"the fit leaves {show_error(misfit)} where the data's error is {show_error(data.noise)}{advice}"
    return curve


def _entries(ar: Arithmetic, matrix: Array) -> Array:
    """The independent entries, each the mean of the four that the symmetries make equal."""
    top = fourier.degree(matrix)
    m, n = independent(top)
    direct = matrix[top + m, top + n] + matrix[top - n, top - m]
    return (direct + ar.conj(matrix[top + n, top + m] + matrix[top - m, top - n])) / 4


def _start(data: Data) -> Series | None:
    with contextlib.suppress(ConvergenceError):
        return direct_series(data.rounded(), Extension(data.rounded()))
    return None


def _climb(target: Target, direct: Series | None, most: int, is_forced: bool) -> Iterator[State]:
    """The best fit so far at each degree, until one explains the data or more degrees stop helping."""
    last, costs = None, []
    for degree in (d for d in range(1, most + 1) if d <= 8 or d % 2 == 0 or d == most):
        state = at_degree(degree, target, direct, last)
        if state is not None and (
            last is None or state.cost < (0.8 if last.cost > 1e-10 else 0.1) * last.cost or is_forced
        ):
            yield (last := state)
        costs.append(np.inf if last is None else last.cost)
        # A symmetry of order p leaves p − 1 degrees idle, so only a long standstill counts.
        is_stuck = (
            degree > max(2 * target.modes + 2, 8)
            and costs[-1] > costs[-4] / 2
            or len(costs) > 3
            and costs[-4] / 2 < costs[-1] < 1e-11
        )
        if not is_forced and last is not None and (last.misfit <= target.noise or is_stuck):
            return


def _polished(state: State, given: Array, digits: int, misfits: list[mpf]) -> tuple[Series, Scalar]:
    """Gauss–Newton with the residual at full precision and the Jacobian in doubles. It adds its misfits to the list."""
    inverse, weights = np.linalg.pinv(state.linearised(state.degree)[0], 1e-9), state.target.weights
    series, factor, top = BALLS.array(state.model.scaled), BALLS.number(state.factor).real, state.degree
    best, have = None, 13.0
    with contextlib.suppress(ConvergenceError, LimitError):
        while True:
            announce("refining", int(have), digits)
            wanted = min(digits + 1, int(have) + 18)
            residual = (
                given - _entries(BALLS, dtn(Trial(series), state.target.modes, digits=wanted).midpoints()) * factor
            )
            misfit = BALLS.largest(residual)
            if best is not None and not misfit < misfits[-1] / 10:
                break
            best, have = (series, factor), -log10(misfit)
            misfits.append(misfit)
            if have > digits and wanted > digits:
                break
            rounded, scale = rescaled(BALLS, residual)
            step = inverse @ (as_real(rounded) * weights)
            series = BALLS.mid(series + BALLS.array(stepped(DOUBLES.zeros(2 * top + 1), step)) * scale)
            factor = (factor * (1 + scale * step[-1] * state.target.is_scaled)).mid()
    return best or (series, factor)


def _sensitivity(state: State, most: int) -> float:
    """How far the curve can move if the entries move by 1 in norm, with a few more degrees free than the fit has used.

    No coefficient is taken to be off by more than 0.3, which bounds the directions that the matrix cannot see.
    """
    fine = State(Model(state.model.scaled, state.target.modes, FINEST), state.target)
    jacobian, moves = (fine if fine.model.is_affordable else state).linearised(
        max(min(state.degree + max(2, state.degree // 2), most), state.degree)
    )
    left, values, right = np.linalg.svd(jacobian, full_matrices=False)
    least = max(max(state.target.noise, state.misfit) / 0.3, 1e-8 * values[0])
    response = (
        moves[:, :: max(moves.shape[1] // 200, 1)].T
        @ (right.T * (values / (values**2 + least**2)))
        @ (left.T * state.target.weights)
    )
    return float(np.linalg.norm(response, axis=1).max())


def _in_arclength(series: Series, count: int) -> Series:
    """The series in arc length at perimeter 2π, from this many points."""
    trial = Trial(series)
    boundary = Boundary(DOUBLES, trial.contours, [plan_curve(trial, 12, Demand())[0]])
    return fourier.upright(DOUBLES, fourier.analyze(DOUBLES, boundary.grids[0].equispaced(count)))


def _whole_series(series: Series) -> Series:
    """The same with as many modes as doubles can use, up to a limit that a 20:1 ellipse about reaches."""
    for count in (256, 2048, 16384):
        whole = _in_arclength(series, count)
        if np.abs(whole[: count // 8]).max() < 1e-15:
            break
    return whole


def _in_place(series: Series, size: acb, digits: limits.Digits) -> Curve:
    """At its own size, with mean 0 in arc length and its first coefficient there positive."""
    trial, ar = Trial(series), DOUBLES if digits == "double" else BALLS
    count = plan_curve(trial, 15 if digits == "double" else digits + 2, Demand(2), ar.bits)[0]
    boundary = Boundary(ar, trial.contours, [count])
    weighted, placed = boundary.points() * boundary.weights, boundary.grids[0].series.copy()
    first = (weighted * fourier.expi(ar, -boundary.s)).sum(keepdims=True)
    placed[fourier.degree(placed)] -= weighted.sum()
    return Curve.from_coefficients(as_mpmath(ar.mid(placed * (ar.abs(first) / first) * ar.number(size))))
