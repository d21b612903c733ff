"""Choosing the degree, and putting the result together."""

import contextlib
import math
from collections.abc import Iterator

import numpy as np
from flint import acb
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, DOUBLES, doubles
from ...arithmetic.convert import as_mpmath, log10
from ...arithmetic.decimals import show_error
from ...arithmetic.types import Array, Series
from ...domains.curve import Curve
from ...domains.curves.contour import Contour
from ...domains.curves.curve import BoundaryCurve
from ...domains.curves.resolution import Demand, plan_curve
from ...errors import ConvergenceError, InputError
from ...forward.coefficients import coefficients_of
from ...forward.grids.boundary import Boundary
from ..curve import Reconstruction
from ..data import Data
from ..direct import direct_series
from ..identities import divisors
from ..subspace import Extension
from .error import EXPLAINED, Residuals, shape_error
from .lowering import as_polynomial_map, truncated
from .model import in_arclength, independent_entries
from .polishing import Polished, attempts
from .search import State, Target, at_degree

_DOUBLE_FLOOR = 3e-14  # of a matrix in doubles, relative to its largest entry
_HOPELESS = 0.2  # a misfit above this, relative to λ_11, shows that no domain has the matrix
_CONVERGED = 30  # times the floor: the rounding of doubles can leave this much on a large grid
_COSTLY_GRID = 600  # points; from here on, looking for a polynomial map costs less than the degrees that it can save
_MOST_DIGITS = limits.CURVE_DIGITS - 5  # the matrix of a trial curve is needed to a few more


def fitted(data: Data, digits: limits.Digits, degree: int | None, is_stated: bool) -> Reconstruction:
    """`is_stated` says whether the data's noise is known, and not guessed from an array's digits and symmetries."""
    ar = data.ar
    modes = limits.whole_number("modes", min(data.modes, limits.FIT_MODES), 2, limits.FIT_MODES)
    most = min(3 * modes, modes * (modes + 1) // 3, limits.FIT_DEGREE)
    degree = None if degree is None else limits.whole_number("degree", degree, 1, max(most, 1))
    given = independent_entries(ar, data.cut(modes).matrix)
    floor = _DOUBLE_FLOOR * float(ar.largest(given))
    target = Target(doubles(given), modes, max(float(data.noise), floor), data.size_is_inferred)
    states = list(_climb(target, _start(data), degree or most, degree is not None))
    if not states or states[-1].misfit > _HOPELESS * abs(complex(given[1])) + 3 * target.noise and degree is None:
        raise InputError(
            "no curve that the fit can reach has anything like this matrix: "
            "ce.check (calderon check) can say what it is"
        )

    state = states[-1] if degree else as_polynomial_map(states[-1])
    is_precise = ar is BALLS and data.noise < floor
    resolution = mpf(10) ** -_MOST_DIGITS if is_precise else mpf(floor)
    noise = max(data.noise, resolution)
    fit = Polished(ar.array(state.model.scaled), ar.number(state.factor).real, [])
    if is_precise and state.misfit < _CONVERGED * floor:
        lower = state if degree else truncated(state)
        state, fit = _beyond_doubles([state] if lower is state else [lower, state], given, noise, degree or most)
    wanted: limits.Digits = max(int(2 - log10(fit.misfit + noise)), 16) if fit.misfits else "double"

    own = fit.matrix(data.modes, wanted)
    difference = ar.mid(data.matrix - ar.array(own.midpoints()) * fit.factor)
    misfit = ar.largest(difference)
    residuals = Residuals(misfit, data.noise, own.error, resolution)
    error = shape_error(state, fourier.degree(fit.series), residuals, most, is_polished=bool(fit.misfits))

    size = data.size / fit.factor
    misfits = [*(mpf(each) for _, each in state.path), *fit.misfits]
    iterates = [in_arclength(each, 256) for each, _ in state.path]
    iterates += iterates[-1:] * len(fit.misfits)
    low = ar.array(coefficients_of(BoundaryCurve.of_series(fit.series), data.modes, Accuracy(wanted)).values)
    whole = _whole_series(doubles(fit.series))
    curve = Reconstruction(low, size, "fit", _reached(digits, error), error, [*misfits[:-1], misfit], iterates, whole)
    curve.shape = _in_place(BALLS.array(fit.series), BALLS.number(size), wanted)
    curve.misfit = ar.largest(difference / (divisors(difference)[:, None] if data.is_hilbert else data.size))
    if misfit > max(data.noise * 3, 100 * floor):
        advice = "" if is_stated else "; give noise= if the data has errors"
        curve.doubt = f"the fit leaves {show_error(misfit)} where the data's error is {show_error(data.noise)}{advice}"
    return curve


def _beyond_doubles(states: list[State], given: Array, noise: mpf, most: int) -> tuple[State, Polished]:
    """The first of these fits that can be polished down to the noise, or else the one that gets nearest."""
    tried = []
    for state in states:
        for fit in attempts(state, given, math.ceil(-log10(noise)), most):
            if fit.misfit <= EXPLAINED * noise:
                return state, fit
            tried.append((state, fit))
    return min(tried, key=lambda pair: pair[1].misfit)


def _reached(asked: limits.Digits, error: mpf) -> limits.Digits:
    """The digits asked for if the error meets them; else those that it supports, or "double" if doubles hold those."""
    supported = math.floor(-log10(error))
    if asked == "double" or supported >= asked:
        return asked
    return supported if supported > 15 else "double"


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
            if not is_forced and state.model.count > _COSTLY_GRID and state.misfit > _CONVERGED * target.noise:
                as_map = as_polynomial_map(state)
                if as_map.misfit < _CONVERGED * target.noise:
                    yield as_map
                    return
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


def _whole_series(series: Series) -> Series:
    """The same with as many modes as doubles can use, up to a limit that a 20:1 ellipse about reaches."""
    for count in (256, 2048, 16384):
        whole = in_arclength(series, count)
        if np.abs(whole[: count // 8]).max() < 1e-15:
            break
    return whole


def _in_place(series: Series, size: acb, digits: limits.Digits) -> Curve:
    """At its own size, with mean 0 in arc length and its first coefficient there positive."""
    trial = BoundaryCurve.of_series(series)
    ar = DOUBLES if digits == "double" else BALLS
    count = plan_curve(trial.loop.parametrisation, 15 if digits == "double" else digits + 2, Demand(2), ar.bits)[0]
    boundary = Boundary(ar, [Contour(trial)], [count])
    weighted = boundary.points() * boundary.weights
    placed = boundary.grids[0].series.copy()
    first = (weighted * fourier.expi(ar, -boundary.s)).sum(keepdims=True)
    placed[fourier.degree(placed)] -= weighted.sum()
    return Curve.from_coefficients(as_mpmath(ar.mid(placed * (ar.abs(first) / first) * ar.number(size))))
