"""The observed rate at which errors fall."""

import html
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ..arithmetic.convert import log10
from ..arithmetic.decimals import show_error
from ..arithmetic.pickling import Lossless
from ..arithmetic.types import Array, Error
from ..errors import InputError
from .report import Report

Kind: TypeAlias = Literal["algebraic", "geometric", "none", "undecided"]

# Which results are fitted. All are tuned. With fewer results the fit is noisier; with more it takes in errors that
# follow no law, because they are rounding or come from too coarse a mesh.
_CLEAR_OF_FLOOR = 0.5  # decades, a factor of 3, by which an error must exceed the reference's or a plateau of rounding
_ROUNDING_EXPONENT = -12  # errors that stop falling below 1e-12 are taken for the rounding of doubles
_FITTED = 4  # the finest results

# Which law is named. All are tuned. Lower values would call the noise in an algebraic law geometric, and higher ones
# would give a geometric law an order. If n doubles at each step, a geometric law doubles its order at each step.
_LEAST_ORDER = 0.1  # below it, a thousand times the resolution does not halve the error
_BETTER_FIT = 2  # a geometric law must fit this many times better than an algebraic one
_HIGHEST_ORDER = 12  # a fitted order above this is taken for a geometric law, however well that fits
_HIGHEST_LAST_ORDER = 10  # the same for the last step, if a geometric law fits better
_GEOMETRIC_RISE = 1.6  # of the order, from the first step to the last
_SUSPECT_RISE = 1.15  # of the order in the last step: too much to name an order, if a geometric law fits better


@dataclass(frozen=True, repr=False)
class Convergence(Lossless):
    """The result of `convergence`. It prints as a table with the order of each step.

    Attributes
    ----------
    resolutions : list of float
        The n, in rising order.
    errors : list
        The error at each.
    kind : {"algebraic", "geometric", "none", "undecided"}
        error ∝ n^−order; or error ∝ rate^n; or the error does not fall; or the results cannot tell the first two apart.
    order : float or None
        Of an algebraic law. If the kind is undecided, it is that of the last step.
    rate : float or None
        Of a geometric law.
    remark : str
        With corners, a change of condition or a jump: the order that they allow.
    assumed : str
        What was taken for n, where that was not given or could be read in two ways.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> study = ce.convergence([0.4, 0.1, 0.025], [16, 32, 64])
    >>> isinstance(study, ce.Convergence), study.kind, round(study.order, 6)
    (True, 'algebraic', 2.0)
    """

    resolutions: list[float]
    errors: list[Error]
    kind: Kind
    order: float | None
    rate: float | None
    remark: str = ""
    assumed: str = ""

    def headline(self) -> str:
        """The finding in a few words, such as "order 2.00"."""
        if self.kind == "none":
            return "no convergence: the error does not fall"
        if self.kind == "undecided":
            return f"the data cannot tell an order from a geometric rate; the last step has order {self.order:.2f}"
        if self.kind == "geometric":
            return f"geometric convergence, {self.rate:.4g}^n"
        return f"order {self.order:.2f}"

    def _order_of_step(self, k: int) -> str:
        """From result k − 1 to result k, as text. It is empty if there is no such step, or an error is 0."""
        if k == 0:
            return ""
        drop = log10(self.errors[k - 1]) - log10(self.errors[k])
        refinement = math.log10(self.resolutions[k] / self.resolutions[k - 1])
        return f"{drop / refinement:5.2f}" if math.isfinite(drop) else ""

    def __str__(self) -> str:
        lines = [self.headline(), f"{'n':>8}  {'error':>9}  order"]
        for k, (n, error) in enumerate(zip(self.resolutions, self.errors)):
            lines.append(f"{n:8g}  {show_error(error):>9}  {self._order_of_step(k)}".rstrip())
        lines += [text for text in (self.assumed, self.remark) if text]
        return "\n".join(lines)

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


class _Measurements(NamedTuple):
    """One item for each result."""

    n: Array
    errors: list[Error]
    exponents: Array  # log10 of the errors
    floors: Array  # log10 of the reference's errors

    def by_rising_n(self) -> "_Measurements":
        order = np.argsort(self.n)
        errors = [self.errors[k] for k in order]
        return _Measurements(self.n[order], errors, self.exponents[order], self.floors[order])


class _Law(NamedTuple):
    kind: Kind
    order: float | None = None
    rate: float | None = None


def convergence(results: Sequence[Report | Error], resolutions: Sequence[float | str] | None = None) -> Convergence:
    """Fit error ∝ n^−order or error ∝ rate^n to results on several meshes, or say that they cannot tell which.

    Geometric convergence needs four results whose order keeps rising, or three with an order above 10. Results that
    have sunk to the reference's error or to rounding are left out of the fit.

    Parameters
    ----------
    results : sequence
        Two or more reports of `check` or `check_solution`, or plain errors.
    resolutions : sequence of float, optional
        The n of each, or mesh sizes h = 1/n if any is below 1. The default is the number of unknowns or of points along
        the boundary, and the square root of the number of points that spread over an area. The study says which.

    Returns
    -------
    Convergence

    Raises
    ------
    InputError
        If the resolutions are unknown or repeat, the reports judge different modes, or fewer than two can be fitted.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> ce.convergence([0.21, 0.053, 0.013], [32, 64, 128])
    order 2.01
           n      error  order
          32    2.1e-01
          64    5.3e-02   1.99
         128    1.3e-02   2.03
    """
    reports = [result for result in results if isinstance(result, Report)] if isinstance(results, Iterable) else []
    assumed = _meaning_of_n(reports) if resolutions is None else ""
    measured = _measurements(results, resolutions, reports)
    if (measured.n < 1).any():
        measured = measured._replace(n=1 / measured.n)
        assumed = "the resolutions were taken as mesh sizes h = 1/n, since one is below 1"
    measured = measured.by_rising_n()

    fitted = _indices_to_fit(measured)
    law = _observed_law(measured.n[fitted], measured.exponents[fitted])
    if law.kind == "none" and not assumed:
        assumed = "the resolutions were taken as counts n; if they are mesh sizes h, give 1/h"
    remark = _remark_on_corners(reports)
    return Convergence(measured.n.tolist(), measured.errors, law.kind, law.order, law.rate, remark, assumed)


def _meaning_of_n(reports: list[Report]) -> str:
    """What the reports took for n. It is refused if they cannot know it, or do not agree."""
    meanings = {report.resolution_meaning for report in reports if report.resolution_meaning}
    if any(report.resolution is None for report in reports) or len(meanings) > 1:
        raise InputError(
            "the results do not show the size of each mesh: give resolutions= (--resolutions), with n or h for each"
        )
    if not meanings:
        return ""
    return f"n was taken as {meanings.pop()}; if that is wrong, give resolutions= (--resolutions)"


def _measurements(
    results: Sequence[Report | Error], resolutions: Sequence[float | str] | None, reports: list[Report]
) -> _Measurements:
    """The arguments as arrays, checked."""
    unusable = InputError("give a list of reports or errors, and a number in resolutions for each")
    try:
        if resolutions is None and len(reports) < len(results):
            raise unusable
        given = [report.resolution for report in reports] if resolutions is None else resolutions
        n = np.array(given, dtype=float)
        errors = [result.error if isinstance(result, Report) else result for result in results]
        exponents = np.array([log10(error) for error in errors])
    except (AttributeError, TypeError, ValueError):
        raise unusable from None

    has_distinct_n = n.shape == exponents.shape and len(set(n)) == len(n) >= 2
    if not has_distinct_n or not (n > 0).all() or (exponents == np.inf).any():
        raise InputError("give two or more finite results, and a different positive number for each in resolutions")
    if len({report.modes for report in reports}) > 1:
        raise InputError(
            "the reports judge different modes, so their errors do not compare: pass the same modes= to all"
        )
    floors = [log10(result.reference_error) if isinstance(result, Report) else -np.inf for result in results]
    return _Measurements(n, errors, exponents, np.array(floors))


def _indices_to_fit(measured: _Measurements) -> Array:
    """The finest results whose errors stand above the reference's error and above rounding."""
    exponents = measured.exponents
    is_usable = exponents > measured.floors + _CLEAR_OF_FLOOR
    is_among_least = exponents < exponents.min() + _CLEAR_OF_FLOOR
    if np.count_nonzero(is_among_least) > 1:  # a plateau
        is_usable &= ~(is_among_least & (exponents < _ROUNDING_EXPONENT))
    if np.count_nonzero(is_usable) < 2:
        raise InputError("fewer than two errors stand above rounding and the reference's error: add coarser results")
    return np.flatnonzero(is_usable)[-_FITTED:]


def _observed_law(n: Array, exponents: Array) -> _Law:
    """log(error) is a straight line against log n for an algebraic law, and against n for a geometric one."""
    order = -_slope(np.log10(n), exponents)
    if order < _LEAST_ORDER:
        return _Law("none")
    if len(n) == 2:  # both laws fit two results exactly
        return _Law("algebraic", order)

    step_orders = -np.diff(exponents) / np.diff(np.log10(n))
    looks_geometric = _BETTER_FIT * _distance_from_line(n, exponents) < _distance_from_line(np.log10(n), exponents)
    has_geometric_steps = step_orders[-1] > _HIGHEST_LAST_ORDER or _keeps_rising(step_orders)
    if order > _HIGHEST_ORDER or (looks_geometric and has_geometric_steps):
        return _Law("geometric", rate=10 ** _slope(n, exponents))
    if looks_geometric and step_orders[-1] > _SUSPECT_RISE * step_orders[-2]:
        return _Law("undecided", float(step_orders[-1]))
    return _Law("algebraic", order)


def _keeps_rising(step_orders: Array) -> bool:
    """One rise may be noise, so there must be two or more."""
    rises = np.diff(step_orders)
    rises_each_time = len(rises) >= 2 and (rises > 0).all()
    return bool(rises_each_time and step_orders[-1] > _GEOMETRIC_RISE * step_orders[0] > 0)


def _slope(x: Array, y: Array) -> float:
    """Of the least-squares line."""
    slope, _ = np.polyfit(x, y, 1)
    return float(slope)


def _distance_from_line(x: Array, y: Array) -> float:
    """The largest residual of the least-squares line."""
    line = np.polyval(np.polyfit(x, y, 1), x)
    return float(np.abs(line - y).max())


def _remark_on_corners(reports: list[Report]) -> str:
    for report in reports:
        if report.order_limit is not None:
            angle, order = report.order_limit
            if report.order_cause == "jump":
                return "the data jumps, so the error at the nearest nodes does not fall: judge points away from it"
            where = "corner of" if report.order_cause == "corner" else "change of condition at an angle of"
            return (
                f"the {where} {angle:.4g} degrees allows order {order:.2f} at most, unless the mesh is graded or this "
                "solution is smooth there"
            )
    return ""
