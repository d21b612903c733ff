"""The observed rate at which errors fall."""

import html
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..arithmetic.convert import log10
from ..arithmetic.decimals import show_error
from ..arithmetic.pickling import Lossless
from ..errors import InputError
from .report import Report


@dataclass(frozen=True, repr=False)
class Convergence(Lossless):
    """`kind` is "algebraic", with error ∝ n^−order; "geometric", with error ∝ rate^n; "none"; or "undecided".

    If it is undecided, `order` is that of the last step. `remark` says which order a polygon's corners allow.
    `assumed` says what was taken for n, where that was not given or could be read in two ways.
    """

    resolutions: list[float]
    errors: list[Any]
    kind: str
    order: float | None
    rate: float | None
    remark: str = ""
    assumed: str = ""

    def headline(self) -> str:
        """The finding in a few words."""
        if self.kind == "none":
            return "no convergence: the error does not fall"
        if self.kind == "undecided":
            return f"the data cannot tell an order from a geometric rate; the last step has order {self.order:.2f}"
        return f"order {self.order:.2f}" if self.order else f"geometric convergence, {self.rate:.4g}^n"

    def __str__(self) -> str:
        lines = [self.headline(), f"{'n':>8}  {'error':>9}  order"]
        for k, (n, error) in enumerate(zip(self.resolutions, self.errors)):
            drop = log10(self.errors[k - 1]) - log10(error)
            step = f"{drop / math.log10(n / self.resolutions[k - 1]):5.2f}" if k and math.isfinite(drop) else ""
            lines.append(f"{n:8g}  {show_error(error):>9}  {step}".rstrip())
        return "\n".join([*lines, *filter(None, [self.assumed, self.remark])])

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


def convergence(results: Sequence[Any], resolutions: Sequence[float | str] | None = None) -> Convergence:
    """Fit error ∝ n^−order or error ∝ rate^n to reports of `check`, or to plain errors, or say that they cannot tell.
    Geometric convergence needs four results whose order keeps rising, or three with an order above 10.

    `resolutions` are the n, or mesh sizes h = 1/n if any is below 1. They default to the numbers of unknowns or of
    points along the boundary, and to the square root for points that spread over an area; the study says which. Results
    that have sunk to the reference's error or to rounding are left out of the fit.

    >>> convergence([0.21, 0.053, 0.013], [32, 64, 128])
    order 2.01
           n      error  order
          32    2.1e-01
          64    5.3e-02   1.99
         128    1.3e-02   2.03
    """
    assumed = _meaning_of_n(results) if resolutions is None else ""
    try:
        given = [result.resolution for result in results] if resolutions is None else resolutions
        sizes = np.array(given, dtype=float)
        errors = [result.error if isinstance(result, Report) else result for result in results]
        logs = np.array([log10(error) for error in errors])
    except (AttributeError, TypeError, ValueError):
        raise InputError("give a list of reports or errors, and a number in resolutions for each") from None
    if (
        sizes.shape != logs.shape
        or len(set(sizes)) < max(len(sizes), 2)
        or not (sizes > 0).all()
        or (logs == np.inf).any()
    ):
        raise InputError("give two or more finite results, and a different positive number for each in resolutions")
    if len({result.modes for result in results if isinstance(result, Report)}) > 1:
        raise InputError(
            "the reports judge different modes, so their errors do not compare: pass the same modes= to all"
        )
    if (sizes < 1).any():
        sizes, assumed = 1 / sizes, "the resolutions were taken as mesh sizes h = 1/n, since one is below 1"
    floors = np.array([log10(r.reference_error) if isinstance(r, Report) else -np.inf for r in results])
    order = np.argsort(sizes)
    sizes, logs, floors, errors = sizes[order], logs[order], floors[order], [errors[k] for k in order]
    usable = (logs > floors + 0.5) & ~((logs < -12) & (logs < logs.min() + 0.5) & ((logs < logs.min() + 0.5).sum() > 1))
    if usable.sum() < 2:
        raise InputError("fewer than two errors stand above rounding and the reference's error: add coarser results")
    n, y = sizes[usable][-4:], logs[usable][-4:]
    slope = np.polyfit(np.log10(n), y, 1)[0]
    steps = -np.diff(y) / np.diff(np.log10(n))
    limit = next((result.order_limit for result in results if isinstance(result, Report) and result.order_limit), None)
    remark = (
        ""
        if limit is None
        else f"the corner of {limit[0]:.4g} degrees allows order {limit[1]:.2f} at most, unless the mesh is graded"
    )
    found = partial(Convergence, sizes.tolist(), errors, remark=remark, assumed=assumed)
    if slope > -0.1:
        as_counts = "the resolutions were taken as counts n; if they are mesh sizes h, give 1/h"
        return found("none", None, None, assumed=assumed or as_counts)
    rises = len(n) > 2 and _misfit(n, y) < _misfit(np.log10(n), y) / 2
    if (
        len(n) > 2
        and slope < -12
        or rises
        and (steps[-1] > 10 or len(n) > 3 and (np.diff(steps) > 0).all() and steps[-1] > 1.6 * steps[0] > 0)
    ):
        return found("geometric", None, float(10 ** np.polyfit(n, y, 1)[0]))
    if rises and steps[-1] > 1.15 * steps[-2]:
        return found("undecided", float(steps[-1]), None)
    return found("algebraic", float(-slope), None)


def _meaning_of_n(results: Sequence[Any]) -> str:
    """What the reports took for n. It is refused if they cannot know it, or do not agree."""
    reports = [result for result in results if isinstance(result, Report)] if isinstance(results, Iterable) else []
    meanings = {report.resolution_meaning for report in reports}
    if any(report.resolution is None for report in reports) or len(meanings - {None}) > 1:
        raise InputError(
            "the results do not show the size of each mesh: give resolutions= (--resolutions), with n or h for each"
        )
    meaning = next(filter(None, meanings), None)
    return f"n was taken as {meaning}; if that is wrong, give resolutions= (--resolutions)" if meaning else ""


def _misfit(x: Any, y: Any) -> float:
    return float(np.abs(np.polyval(np.polyfit(x, y, 1), x) - y).max())
