"""The steps of the fit in order: search in doubles, polish, estimate the error, and put the result together."""

import contextlib
import math

import numpy as np
from flint import acb
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.accuracy import DOUBLE, Accuracy
from ...arithmetic.backends import BALLS, doubles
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
from .descent import State, Target
from .error import EXPLAINED, Residuals, shape_error
from .lowering import as_polynomial_map, truncated
from .model import in_arclength, independent_entries
from .polishing import Polished, attempts
from .search import CONVERGED, climb, climb_to

_DOUBLE_FLOOR = 3e-14  # the error of a matrix in doubles, relative to its largest entry
_HOPELESS = 0.2  # a misfit above this, relative to λ_11, shows that no domain has the matrix
_TOLERATED_NOISES = 3  # a misfit above so many times the data's error casts doubt on the fit …
_TOLERATED_FLOORS = 100  # … if it is also well above what doubles can leave

_MOST_DIGITS = limits.CURVE_DIGITS - 5  # the matrix of a trial curve is needed to a few more
_DIGITS_OF_DOUBLES = 15
_SPARE_DIGITS = 2  # of the fitted curve's matrix and position, so that their own errors do not show

_ITERATE_POINTS = 256  # iterates are only drawn
_WHOLE_POINTS = (256, 2048, 16384)  # for the series in arc length; a 20:1 ellipse about needs the last
_NEGLIGIBLE_MODE = 1e-15


def fitted(data: Data, accuracy: Accuracy, degree: int | None, noise_is_stated: bool) -> Reconstruction:
    """`noise_is_stated` is false if the data's noise was guessed from an array's digits and symmetries."""
    ar = data.ar
    modes = limits.whole_number("modes", min(data.modes, limits.FIT_MODES), 2, limits.FIT_MODES)
    most = _highest_degree(modes)
    if degree is not None:
        degree = limits.whole_number("degree", degree, 1, most)
    given = independent_entries(ar, data.truncated(modes).matrix)
    floor = _DOUBLE_FLOOR * float(ar.largest(given))
    target = Target(doubles(given), modes, max(float(data.noise), floor), is_scaled=data.size_is_inferred)
    state = _in_doubles(target, _direct_start(data), degree, most)

    is_precise = ar is BALLS and data.noise < floor
    resolution = mpf(10) ** -_MOST_DIGITS if is_precise else mpf(floor)
    noise = max(data.noise, resolution)
    fit = Polished(ar.array(state.model.scaled), ar.number(state.factor).real, misfits=[])
    if is_precise and state.misfit < CONVERGED * floor:
        lower = state if degree else truncated(state)
        candidates = [state] if lower is state else [lower, state]
        state, fit = _beyond_doubles(candidates, given, noise, degree or most)

    fit_accuracy = _accuracy_of(fit, noise)
    own = fit.matrix(data.modes, fit_accuracy.digits)
    difference = ar.mid(data.matrix - ar.array(own.midpoints()) * fit.factor)
    misfit = ar.largest(difference)
    residuals = Residuals(misfit=misfit, noise=data.noise, computed=own.error, resolution=resolution)
    error = shape_error(state, fourier.degree(fit.series), residuals, most, fit.is_beyond_doubles).total

    size = data.size / fit.factor
    low_modes = coefficients_of(BoundaryCurve.of_series(fit.series), data.modes, fit_accuracy).values
    misfits, iterates = _history(state, fit)
    curve = Reconstruction(
        ar.array(low_modes),
        size,
        "fit",
        _digits_reached(accuracy.digits, error),
        error,
        residuals=[*misfits[:-1], misfit],  # the last is now known over the whole matrix
        iterates=iterates,
        whole=_whole_series(doubles(fit.series)),
    )
    curve.shape = _in_place(BALLS.array(fit.series), BALLS.number(size), fit_accuracy)
    to_users_units = divisors(difference)[:, None] if data.was_hilbert else data.size
    curve.misfit = ar.largest(difference / to_users_units)
    if misfit > max(_TOLERATED_NOISES * data.noise, mpf(_TOLERATED_FLOORS * floor)):
        advice = "" if noise_is_stated else "; give noise= if the data has errors"
        curve.doubt = f"the fit leaves {show_error(misfit)} where the data's error is {show_error(data.noise)}{advice}"
    return curve


def _highest_degree(modes: int) -> int:
    """Degree d has 4d real unknowns, and the matrix has about 2N(N + 1) real numbers: this leaves 1.5 for each.
    The matrix sees orders above 2N only through their products with lower ones, so 3N is ample."""
    return min(3 * modes, modes * (modes + 1) // 3, limits.FIT_DEGREE)


def _direct_start(data: Data) -> Series | None:
    rounded = data.rounded()
    with contextlib.suppress(ConvergenceError):
        return direct_series(rounded, Extension(rounded))
    return None


def _in_doubles(target: Target, direct: Series | None, degree: int | None, most: int) -> State:
    """The fit of the caller's degree, however poor; or the best that the search finds, unless that is hopeless."""
    if degree is not None:
        state = climb_to(target, direct, degree)
        if state is not None:
            return state
    else:
        state = climb(target, direct, most)
        first_entry = abs(target.entries[1])  # λ_11, which follows λ_{1,−1}
        if state is not None and state.misfit <= _HOPELESS * first_entry + _TOLERATED_NOISES * target.noise:
            return as_polynomial_map(state)
    raise InputError(
        "no curve that the fit can reach has anything like this matrix: ce.check (calderon check) can say what it is"
    )


def _beyond_doubles(states: list[State], given: Array, noise: mpf, most: int) -> tuple[State, Polished]:
    """The first of these fits that can be polished down to the noise, or else the one that gets nearest."""
    tried = []
    for state in states:
        for fit in attempts(state, given, math.ceil(-log10(noise)), most):
            if fit.misfit <= EXPLAINED * noise:
                return state, fit
            tried.append((state, fit))
    return min(tried, key=lambda pair: pair[1].misfit)


def _accuracy_of(fit: Polished, noise: mpf) -> Accuracy:
    """That to which the fitted curve's matrix and coefficients are worth computing."""
    if not fit.is_beyond_doubles:
        return DOUBLE
    digits = int(_SPARE_DIGITS - log10(fit.misfit + noise))
    return Accuracy(max(digits, _DIGITS_OF_DOUBLES + 1))


def _history(state: State, fit: Polished) -> tuple[list[mpf], list[Series]]:
    """The misfit and the curve at each step. In doubles, the steps beyond doubles all look alike."""
    misfits = [mpf(visit.misfit) for visit in state.path] + fit.misfits
    curves = [in_arclength(visit.series, _ITERATE_POINTS) for visit in state.path]
    return misfits, curves + [curves[-1] for _ in fit.misfits]


def _digits_reached(asked: limits.Digits, error: mpf) -> limits.Digits:
    """The digits asked for if the error meets them; else those that it supports, or "double" if doubles hold those."""
    supported = math.floor(-log10(error))
    if asked == "double" or supported >= asked:
        return asked
    return supported if supported > _DIGITS_OF_DOUBLES else "double"


def _whole_series(series: Series) -> Series:
    """In arc length, with as many modes as doubles can use."""
    for count in _WHOLE_POINTS:
        whole = in_arclength(series, count)
        outermost_quarter = whole[: count // 8]  # of the negative modes
        if np.abs(outermost_quarter).max() < _NEGLIGIBLE_MODE:
            break
    return whole


def _in_place(series: Series, size: acb, accuracy: Accuracy) -> Curve:
    """At its own size, with mean 0 in arc length and its first coefficient there positive."""
    ar = accuracy.arithmetic
    curve = BoundaryCurve.of_series(series)
    digits = accuracy.aim(_DIGITS_OF_DOUBLES, _SPARE_DIGITS)
    plan = plan_curve(curve.loop.parametrisation, digits, Demand(modes=2), ar.bits)
    boundary = Boundary(ar, [Contour(curve)], [plan.first])

    weighted = boundary.points() * boundary.weights
    first_coefficient = (weighted * fourier.expi(ar, -boundary.s)).sum(keepdims=True)
    rotation = ar.abs(first_coefficient) / first_coefficient
    centred = boundary.grids[0].series.copy()
    centred[fourier.degree(centred)] -= weighted.sum()
    return Curve.from_coefficients(as_mpmath(ar.mid(centred * rotation * ar.number(size))))
