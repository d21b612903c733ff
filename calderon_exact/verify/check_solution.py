"""Judging one solution at the user's own points."""

import os

import numpy as np

from .. import limits
from ..arithmetic.backends import DOUBLES, Arithmetic, doubles, rescaled
from ..arithmetic.convert import as_mpmath, to_mpmath
from ..arithmetic.types import Array, Given
from ..domains.base import Domain
from ..domains.locate import Places, as_points, locate, spacings
from ..domains.validity.position import on_boundary
from ..errors import InputError, choose
from ..files.read import load_table
from ..files.table import Table, require_finite
from ..forward.methods import method_for, numeric_domain
from ..forward.number_list import Values
from ..forward.solve import solve
from .causes.solutions import explain
from .given.inputs import panel_order, tolerance
from .measure.reference import as_precisely_as_needed, best_available, near_corners, order_allowed
from .report import Report, verdict_of


def check_solution(
    values: Given,
    shape: Domain | str,
    points: Given = None,
    dirichlet: Given = None,
    neumann: Given = None,
    quantity: str = "value",
    tol: Given = 1e-6,
    *,
    var: str | None = None,
    points_var: str | None = None,
) -> Report:
    """Judge the values, the "flux" or the "gradient" of one solution by the largest error at the domain's own size.

    The data is as for `solve`. `values` has an entry for each point, or for the gradient a row; or it is a table or a
    file with the columns x, y and those. A flux is judged at the nearest boundary points, so a coarse mesh's midpoints
    serve.

    >>> points = np.array([0.1 + 0.2j, 0.5, -0.3j, 0.7j])
    >>> report = check_solution((points**2).real + 1, "disk", points, dirichlet="cos(2t)")
    >>> report.verdict, report.causes
    ('fail', ['constant'])
    """
    choose("quantity", quantity, ("value", "flux", "gradient"))
    tol, shape = tolerance(tol), numeric_domain(shape)
    table, given, listed = _columns(values, points, var, points_var, 1 + (quantity == "gradient"))

    def judge(ar: Arithmetic, digits: limits.Digits) -> Report:
        z, mine, notes = as_points(ar, listed), ar.array(given), list(table.notes)
        if len(mine) != len(z):
            raise InputError(f"there are {len(mine)} values for {len(z)} points: give one for each")
        places, gaps = on_boundary(ar, shape, z, 0.15) if quantity == "flux" else locate(DOUBLES, shape, doubles(z))
        is_on = (np.abs(gaps) < 1e-9) | (quantity == "flux")
        kept = ~(is_on & (near_corners(shape, places.t) < 1e-9)) | (quantity == "value")
        if not kept.any():
            raise InputError(f"all the points are corners, where there is no one {quantity}: give others")
        notes += [f"{np.count_nonzero(~kept)} points at corners were left out"] * (not kept.all())

        def compute(digits: limits.Digits) -> Values:
            u = solve(shape, dirichlet, neumann, digits=digits)
            if quantity == "flux":
                return u.flux_at(Places(places.part[kept], places.t[kept]))
            return (u.values if quantity == "value" else u.gradient)(as_mpmath(z[kept]))

        true = best_available(compute, digits)
        z, mine, truth = (
            doubles(z[kept]),
            mine[kept],
            ar.array(np.asarray(true, dtype=complex if ar is DOUBLES else object)),
        )
        if mine.ndim < truth.ndim:  # a gradient as u_x + i·u_y
            mine = ar.array(np.stack([ar.real(mine), ar.imag(mine)], axis=1))
        if neumann is not None and quantity == "value":
            mine = mine - (mine - truth).sum() / len(mine)
            notes.append("Neumann data leave a constant free: the one that fits best was taken")
        difference, scale = rescaled(ar, ar.mid(mine - truth))
        errors = np.linalg.norm(difference.reshape(len(z), -1), axis=1)
        worst, error = int(errors.argmax()), to_mpmath(scale) * errors.max()
        uncertainty = true.error * truth.ndim + to_mpmath(2) ** (2 - ar.bits) * ar.largest(truth)
        yours, true_value = (
            to_mpmath(a[worst] if a.ndim == 1 else a[worst, 0] + a[worst, 1] * ar.number(1j)) for a in (mine, truth)
        )
        report = Report(
            verdict_of(error, uncertainty, tol),
            error,
            tol,
            f"the {quantity} of one solution on {shape!r}, at {len(z)} points",
            reference_error=uncertainty,
            worst=(complex(z[worst]), yours, true_value),
            notes=notes,
            unit="point",
            resolution=len(z) if is_on.all() else round(len(z) ** 0.5, 2),
            rms_error=to_mpmath(scale) * float(np.sqrt(np.mean(errors**2))),
            points=z,
            point_errors=errors * float(scale),
            domain=shape,
            order_limit=order_allowed(shape, 1) if quantity == "value" else None,
        )
        if report.verdict == "fail":
            factors = _factors(shape, places, doubles(as_points(ar, listed))) if quantity == "flux" else []
            factors = [(name, each[kept]) for name, each in factors]
            explain(report, doubles(mine), doubles(truth), factors, quantity != "gradient")
        if quantity == "flux" and np.abs(gaps).max() > 1e-10:
            report.notes.append(f"the points lie up to {np.abs(gaps).max():.1e} off the boundary, at perimeter 2*pi")
        return report

    return as_precisely_as_needed(judge, tol)


def _columns(
    values: Given, points: Given, var: str | None, points_var: str | None, width: int
) -> tuple[Table, Array, Array]:
    """The table, its values with `width` numbers for a point, and the points."""
    is_whole = points is None and points_var is None
    if is_whole and hasattr(values, "columns") and {"x", "y"} <= set(values.columns):  # a DataFrame
        values = values[["x", "y", *(name for name in values.columns if name not in ("x", "y"))]]
    table = load_table(values, var, purpose="columns" if is_whole else "values")
    given = table.values
    require_finite(given, "the list of values")
    if is_whole:
        given = given.T if given.ndim == 2 and len(given) == 2 + width < given.shape[1] - 1 else given
        if given.shape[1:] != (2 + width,):
            columns = "x, y and the value" if width == 1 else "x, y and the two components"
            raise InputError(
                f"expected the columns {columns}, and found the shape {given.shape}: give those, or the points"
            )
        return table, given[:, 2] if width == 1 else given[:, 2:], given[:, :2]
    source = values if points is None and isinstance(values, str | os.PathLike) else points
    listed, order = panel_order(load_table(source, points_var, purpose="points").values)
    if width == 1 or given.size == max(given.shape) and given.size == max(listed.shape) != 2:
        return table, np.ravel(given, order), listed  # type: ignore[call-overload]
    given = panel_order(given)[0].reshape(-1, 2) if given.ndim != 2 else given if given.shape[1] == 2 else given.T
    if given.shape[1] != 2:
        raise InputError(f"give the gradient as a row u_x, u_y for each point, not in the shape {table.shape}")
    return table, given, listed


def _factors(shape: Domain, places: Places, z: Array) -> list[tuple[str, Array]]:
    """What a flux is often left multiplied by, at the domain's own size. A mesh's sides are arcs or chords."""
    (s, speed, share), _, _ = method_for(shape).arclength(shape, Places(places.part, doubles(places.t).real), "double")
    share, chords = share * float(shape.length()) / (2 * np.pi), np.zeros(len(z))
    for part in np.unique(places.part):
        ring = np.flatnonzero(places.part == part)[np.argsort(s[places.part == part] % (2 * np.pi))]
        chords[ring] = sum(np.abs(z[ring] - z[np.roll(ring, way)]) for way in (1, -1)) / 2
    arcs = spacings(places.part, s)[0] * share
    return [("speed", speed * share), ("loads", arcs.clip(1e-300)), ("loads", chords.clip(1e-300))]
