"""The way in to the inverse problem."""

import contextlib
from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import DOUBLES, Arithmetic, doubles, reals, working
from ..arithmetic.convert import log10, to_mpmath
from ..arithmetic.decimals import show_error
from ..arithmetic.types import Array, Given
from ..errors import ConvergenceError, InputError, choose
from ..expressions.enclosures import ball
from ..expressions.numbers import exact
from ..files.read import load_table
from ..forward.coefficients import Coefficients
from ..progress import announce
from .curve import Reconstruction
from .data import Data, prepare
from .direct import direct_series
from .distance import series_distance
from .estimate import direct_error
from .fit import fitted
from .identities import CONDUCTIVITY
from .iteration import Iterate, descent, newton
from .subspace import Extension
from .system import System

METHODS = ("direct", "newton", "descent", "fit")
_NEAR_SOLUTION = 1e-2  # a curve of another turning number with a residual below this is a wrong solution


def reconstruct(
    matrix: Given,
    method: str = "direct",
    *,
    digits: limits.Digits | None = None,
    start: Given = None,
    perimeter: Given = None,
    least_squares: bool = False,
    threshold: float | None = None,
    max_iterations: int | None = None,
    degree: int | None = None,
    noise: Given = None,
    var: str | None = None,
    imag: Given = None,
) -> Reconstruction:
    """The curve γ with |γ′| = 1 and Hγ = γ, from the cut matrix of Λ or H alone: our result, a path or an array.

    "direct" evaluates γ′ = e₁′·exp(−u − Hu), u = log|e₁′|, and needs no start. "newton" solves the paper's
    (5.13)–(5.14) on W to a residual of 10^−digits, from the direct result or from `start`, the coordinates in e_k at
    perimeter 2π. "descent" is the paper's algorithm, from e₁ or from `start`, with W by (5.12) if a `threshold` is
    given. `least_squares` makes either use all the equations k ≤ 2N. "fit" finds the trigonometric curve whose own
    matrix is the input, of the least `degree` that the data's error explains; it is by far the most accurate from few
    modes. `noise` states that error, in an entry of Λ at perimeter 2π.

    `digits` defaults to what the matrix carries, and to "double" for the descent. `perimeter` defaults to the one
    that a result of ours states, to the one that H² = I implies for an array of Λ, and to 2π for an array of H.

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
        max_iterations = 200 if method == "newton" else 2000
    max_iterations = limits.whole_number("max_iterations", max_iterations, 1, 10**5)
    table = load_table(matrix, var, imag)
    carried = "double" if method == "descent" else table.digits
    digits = limits.check_digits(carried if digits is None else digits)
    with working(digits, 40) as ar:
        size, product = limits.number_cost(ar.bits)
        entries = table.held.size
        limits.check_cost(
            entries * (5 * size + 400 * (method == "newton")), entries * product * ar.bits, "lower the digits"
        )
        announce("direct formula")
        data = prepare(ar, table, perimeter, noise)
        if method == "fit":
            return _judged(
                fitted(data, digits, degree, is_stated=noise is not None or table.accuracy is not None), data
            )
        extension = Extension(data)
        long_series = direct_series(data, extension)
        direct, error = fourier.resize(ar, long_series, data.modes), direct_error(data, long_series)
        system = System(extension, least_squares)
        if method == "direct":
            residual = ar.largest(system.equations(system.velocity(direct[None])))
            return _judged(Reconstruction(direct, data.size, method, digits, error, [residual], [direct]), data)
        if threshold is not None:
            system = System(Extension(data, threshold), least_squares)
        default = direct[data.modes + 1 :] if method == "newton" else ar.array(np.eye(1, data.modes)[0])
        x = system.unknowns(default if start is None else _coordinates(ar, start, data))
        goal = -13 if digits == "double" else -digits
        history = _run(_iterates(method, system, data, x), goal, max_iterations)
        series = fourier.upright(ar, ar.array(history[-1].series))
        curve = Reconstruction(
            series,
            data.size,
            method,
            digits,
            error + 1.02 * series_distance(ar, series, direct),
            [iterate.residual for iterate in history],
            [fourier.upright(DOUBLES, doubles(it.series)) for it in history],
        )
        # Wrong solutions come in families, on which the cut system is singular and no method gains many digits.
        if log10(history[-1].defect) <= goal or curve.is_wrong_solution and curve.residual < _NEAR_SOLUTION:
            return _judged(curve, data)
        raise ConvergenceError(
            f"{method} stopped after {len(history) - 1} steps with a residual of {show_error(curve.residual)} and "
            f'turning number {curve.turning_number}: try another start, more modes, least squares or method="direct"',
            curve,
        )


def _judged(curve: Reconstruction, data: Data) -> Reconstruction:
    curve.doubt = curve.doubt if data.is_consistent else CONDUCTIVITY
    return curve


def _coordinates(ar: Arithmetic, start: Given, data: Data) -> Array:
    if isinstance(start, Coefficients):
        values = ar.array(np.asarray(start, dtype=object)[start.modes + 1 :][: data.modes]) / data.size
    else:
        if isinstance(start, Mapping):
            top = max((limits.whole_number("an index of start", k, 1, data.modes) for k in start), default=0)
            start = [start.get(k, 0) for k in range(1, top + 1)]
        if isinstance(start, str) or np.ndim(start) != 1 or not 0 < len(start) <= data.modes:
            raise InputError(f"start must list the coordinates in e_1, e_2, ...: from 1 to {data.modes} numbers")
        values = ar.array([ball(exact(c, "a coordinate of start", (), long=True)) for c in start])
    if not 1e-20 < ar.largest(values) < 1e20:
        raise InputError("start must not be zero, or huge: the true curve has a first coordinate near 1")
    return np.concatenate([values, ar.zeros(data.modes - len(values))])


def _iterates(method: str, system: System, data: Data, x: Array) -> Iterator[Iterate]:
    """The method's iterates, in doubles for as long as those lose nothing."""
    rough = system if system.ar is DOUBLES else System(Extension(data.rounded()), system.least_squares)

    def run(system: System, x: Array) -> Iterator[Iterate]:
        return newton(system, rough, x) if method == "newton" else descent(system, x)

    if rough is not system:
        for step, iterate in enumerate(run(rough, doubles(x).real)):
            if iterate.defect < (1e-6 if method == "newton" else 1e-12):
                x = reals(system.ar, iterate.x) if step else x
                break
            yield iterate
    yield from run(system, x)


def _run(iterates: Iterator[Iterate], goal: int, steps: int) -> list[Iterate]:
    history: list[Iterate] = []
    with contextlib.suppress(ConvergenceError, np.linalg.LinAlgError):  # a singular step ends the run
        for iterate in islice(iterates, steps + 1):
            if history and not iterate.residual < to_mpmath(1e100):
                break
            history.append(iterate)
            announce("iterating", int(min(max(-log10(iterate.defect), 0), -goal)), -goal)
            if log10(iterate.defect) <= goal:
                break
    return history
