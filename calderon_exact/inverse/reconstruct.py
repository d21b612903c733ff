"""The way in to the inverse problem."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.accuracy import Accuracy
from ..arithmetic.backends import DOUBLES, doubles
from ..arithmetic.convert import log10
from ..arithmetic.decimals import show_error
from ..arithmetic.types import Array, Error, Number, Series
from ..errors import ConvergenceError, InputError, choose
from ..expressions.enclosures import ball
from ..expressions.numbers import exact
from ..files.read import load_table
from ..forward.coefficients import Coefficients
from ..progress import announce
from . import iteration
from .curve import Reconstruction
from .data import Data, prepare
from .direct import direct_series
from .distance import series_distance
from .estimate import direct_error
from .fit import fitted
from .identities import CONDUCTIVITY
from .subspace import Extension
from .system import System

Start: TypeAlias = Coefficients | Mapping[int, Number] | Sequence[Number] | Array

METHODS = ("direct", "newton", "descent", "fit")

_GUARD_BITS = 40  # twelve digits, so that a residual of 10^−digits can be reached on a thin shape too
_RESIDUAL_DIGITS_IN_DOUBLES = 13  # what an iteration must reach; rounding leaves about 1e-15
_NEWTON_STEPS = 200  # by default. From a poor start the method can wander long before it converges.
_DESCENT_STEPS = 2000  # by default; it converges only linearly
_MOST_STEPS = 10**5  # every iterate is kept
_NEAR_SOLUTION = 1e-2  # a curve of another turning number with a residual below this is a wrong solution
_DISTANCE_MARGIN = 1.02  # a distance is measured to about 1%
_START_RANGE = 1e20  # a start within this factor of 1 keeps the sum of squares, a quartic, inside the range of doubles

# Memory, for each entry of the matrix.
_COPIES = 5  # as read, centred, scaled, conjugated, and in Arb's own layout
_JACOBIAN_BYTES = 400  # Newton's velocities and Jacobian, in doubles


def reconstruct(
    matrix: object,
    method: str = "direct",
    *,
    digits: limits.Digits | None = None,
    start: Start | None = None,
    perimeter: Number | None = None,
    least_squares: bool = False,
    threshold: float | None = None,
    max_iterations: int | None = None,
    degree: int | None = None,
    noise: Number | None = None,
    var: str | None = None,
    imag: object = None,
) -> Reconstruction:
    """The boundary of a domain from its truncated matrix alone: the curve γ with |γ′| = 1 and Hγ = γ.

    Parameters
    ----------
    matrix : DtNMatrix, path or array
        Λ or H, in the order −N…N.
    method : {"direct", "newton", "descent", "fit"}
        "direct" evaluates γ′ = e₁′·exp(−u − Hu) with u = log|e₁′|, and needs no start. "newton" solves the paper's
        (5.13)–(5.14) on W. "descent" is the paper's algorithm. "fit" finds the trigonometric curve whose own matrix
        is the input; it is by far the most accurate from few modes.
    digits : int or "double", optional
        The working precision, and for an iteration the residual to reach. The default is what the matrix carries,
        and "double" for the descent.
    start : sequence, mapping or Coefficients, optional
        For an iteration, the coordinates in e_1, e_2, … at perimeter 2π. By default Newton's method starts from the
        direct result, and the descent from e₁.
    perimeter : number, optional
        The default is the one that a result of ours states, the one that H² = I implies for an array of Λ, and 2π for
        an array of H.
    least_squares : bool
        Whether an iteration uses all the equations k ≤ 2N, and not the paper's square system.
    threshold : float, optional
        For the descent in doubles: take W from the paper's (5.12), with this ε.
    max_iterations : int, optional
        The default is 200 for Newton's method and 2000 for the descent.
    degree : int, optional
        Of the fit. The default is the least that the data's error explains.
    noise : number, optional
        The data's error, in an entry of Λ at perimeter 2π. The default is what a result of ours states, and what the
        digits and symmetries of an array suggest.
    var : str, optional
        The variable to take, if a file has several.
    imag : path or array, optional
        The imaginary parts, if they are apart from the real ones.

    Returns
    -------
    Reconstruction
        Read its `trusted` and its `error`.

    Raises
    ------
    ConvergenceError
        If an iteration does not converge. Its `last` is the last iterate.
    CalderonError
        If the matrix plainly breaks the identities of a DtN map, or an option does not belong to the method.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> curve = reconstruct(ce.dtn("example3", modes=40, digits="double"))
    >>> curve.turning_number, ce.distance(curve, "example3") < curve.error < 0.01
    (1, True)
    >>> curve = reconstruct(ce.dtn("kite", modes=10, digits="double"), "fit")
    >>> curve.trusted, ce.distance(curve.shape, "kite") < curve.error < 1e-9
    (True, True)
    """
    choose("method", method, METHODS)
    if degree is not None and method != "fit":
        raise InputError('degree needs method="fit"')
    if method in ("direct", "fit") and (start is not None or least_squares or max_iterations is not None):
        raise InputError('start, least_squares and max_iterations need method="newton" or "descent"')
    if threshold is not None and (method != "descent" or digits not in (None, "double")):
        raise InputError('threshold needs method="descent" in double precision')
    if max_iterations is None:
        max_iterations = _NEWTON_STEPS if method == "newton" else _DESCENT_STEPS
    most_steps = limits.whole_number("max_iterations", max_iterations, 1, _MOST_STEPS)

    table = load_table(matrix, var, imag)
    if digits is None:
        digits = "double" if method == "descent" else table.digits
    accuracy = Accuracy(limits.check_digits(digits), _GUARD_BITS)
    _check_cost(method, table.held.size, accuracy)

    with accuracy.working() as ar:
        announce("direct formula")
        data = prepare(ar, table, perimeter, noise)
        if method == "fit":
            curve = fitted(data, accuracy, degree, noise_is_stated=noise is not None or table.accuracy is not None)
        elif method == "direct":
            curve = _by_formula(data, accuracy)
        else:
            curve = _by_iteration(data, accuracy, _Options(method, start, least_squares, threshold, most_steps))
    if not data.is_consistent:
        curve.doubt = CONDUCTIVITY
    return curve


def _check_cost(method: str, entries: int, accuracy: Accuracy) -> None:
    """A refined solve passes over the matrix once for every few digits; one pass for each bit is a safe count."""
    number_bytes, product_seconds = limits.number_cost(accuracy.bits)
    entry_bytes = _COPIES * number_bytes
    if method == "newton":
        entry_bytes += _JACOBIAN_BYTES
    limits.check_cost(entries * entry_bytes, entries * product_seconds * accuracy.bits, "lower the digits")


class _Direct(NamedTuple):
    """The direct formula's result, at perimeter 2π."""

    series: Series
    error: Error


def _direct(data: Data, extension: Extension) -> _Direct:
    with_tail = direct_series(data, extension)
    return _Direct(fourier.resize(data.ar, with_tail, data.modes), direct_error(data, with_tail))


def _by_formula(data: Data, accuracy: Accuracy) -> Reconstruction:
    extension = Extension(data)
    series, error = _direct(data, extension)
    system = System(extension)
    residual = data.ar.largest(system.equations(system.velocity(series[None])))
    return Reconstruction(series, data.size, "direct", accuracy.digits, error, [residual], [series])


class _Options(NamedTuple):
    """The arguments of `reconstruct` that steer an iteration."""

    method: str
    start: Start | None
    least_squares: bool
    threshold: float | None
    most_steps: int


def _by_iteration(data: Data, accuracy: Accuracy, options: _Options) -> Reconstruction:
    """Its error is that of the direct result, plus the distance from it."""
    ar = data.ar
    extension = Extension(data)
    direct = _direct(data, extension)
    if options.threshold is not None:
        extension = Extension(data, options.threshold)
    system = System(extension, options.least_squares)

    if options.start is not None:
        coordinates = _coordinates(options.start, data)
    elif options.method == "newton":
        coordinates = direct.series[data.modes + 1 :]
    else:
        coordinates = ar.array(np.eye(1, data.modes)[0])
    wanted = int(accuracy.aim(_RESIDUAL_DIGITS_IN_DOUBLES))
    stream = iteration.iterates(options.method, system, data, system.unknowns(coordinates))
    history = iteration.run(stream, wanted, options.most_steps)

    series = fourier.upright(ar, ar.array(history[-1].series))
    curve = Reconstruction(
        series,
        data.size,
        options.method,
        accuracy.digits,
        error=direct.error + _DISTANCE_MARGIN * series_distance(ar, series, direct.series),
        residuals=[iterate.residual for iterate in history],
        iterates=[fourier.upright(DOUBLES, doubles(iterate.series)) for iterate in history],
    )
    has_converged = -log10(history[-1].defect) >= wanted
    # Wrong solutions come in families, on which the truncated system is singular and no method gains many digits.
    found_wrong_solution = curve.residual < _NEAR_SOLUTION and not has_converged and curve.is_wrong_solution
    if has_converged or found_wrong_solution:
        return curve
    raise ConvergenceError(
        f"{options.method} stopped after {len(history) - 1} steps with a residual of {show_error(curve.residual)} and "
        f'turning number {curve.turning_number}: try another start, more modes, least squares or method="direct"',
        curve,
    )


def _coordinates(start: Start, data: Data) -> Array:
    """The N coordinates in e_k, from any form of `start`."""
    ar = data.ar
    if isinstance(start, Coefficients):
        positive_modes = np.asarray(start, dtype=object)[start.modes + 1 :]
        values = ar.array(positive_modes[: data.modes]) / data.size
    else:
        listed = _listed(start, data.modes)
        values = ar.array([ball(exact(each, "a coordinate of start", (), long=True)) for each in listed])
    if not 1 / _START_RANGE < ar.largest(values) < _START_RANGE:
        raise InputError("start must not be zero, or huge: the true curve has a first coordinate near 1")
    return np.concatenate([values, ar.zeros(data.modes - len(values))])


def _listed(start: Mapping[int, Number] | Sequence[Number] | Array, modes: int) -> Sequence[Number] | Array:
    if isinstance(start, Mapping):
        last = max((limits.whole_number("an index of start", k, 1, modes) for k in start), default=0)
        start = [start.get(k, 0) for k in range(1, last + 1)]
    if isinstance(start, str) or np.ndim(start) != 1 or not 0 < len(start) <= modes:  # type: ignore[arg-type]
        raise InputError(f"start must list the coordinates in e_1, e_2, ...: from 1 to {modes} numbers")
    return start
