"""Values and points from two sources. Any ids or coordinates beside the values must agree with the points."""

from dataclasses import replace

import numpy as np

from ...arithmetic.types import Array
from ...errors import InputError, quoted
from ..table import RowIds, Table
from . import names

# Of the size of the points. Tuned: it allows for five printed digits in one file, and is below the step of a mesh.
_SAME_POINT = 1e-4


def in_order_of(points: Table, values: Table) -> Table:
    """The values, with their rows in the order of the points where both have ids."""
    ours, theirs = values.row_ids, points.row_ids
    if ours is None:
        return values
    if theirs is None:
        if _rises(ours) or values.own_points is not None:
            return values
        return values.noted("the ids of the values are not in order, and the points have none: paired row by row")
    if len(ours.numbers) != len(theirs.numbers) or _run_alike(ours, theirs):
        return values  # a count that differs is refused later, with both counts
    have_one_name = bool(ours.name) and names.plain(ours.name) == names.plain(theirs.name)
    if not (have_one_name and np.array_equal(np.sort(ours.numbers), np.sort(theirs.numbers))):
        row = int(np.argmax(ours.numbers != theirs.numbers))
        raise InputError(
            f"in row {row}, from 0, the values have the id {ours.numbers[row]:.0f} and the points "
            f"{theirs.numbers[row]:.0f}: give both the same ids under one name, or remove those of the values"
        )
    ranks = np.argsort(np.argsort(theirs.numbers))
    order = np.argsort(ours.numbers)[ranks]
    own_points = None if values.own_points is None else values.own_points[order]
    ordered = replace(values, held=values.values[order], own_points=own_points)
    return ordered.noted(f"the values were paired with the points by {quoted(ours.name)}")


def _rises(ids: RowIds) -> bool:
    return bool((np.diff(ids.numbers) > 0).all())


def _only_counts(ids: RowIds) -> bool:
    """As the unnamed index that pandas adds."""
    return not ids.name and bool((np.diff(ids.numbers) == 1).all())


def _run_alike(ours: RowIds, theirs: RowIds) -> bool:
    """Whether they are the same but for counting from 0 or from 1; or one only counts the other's sorted rows."""
    if any(np.array_equal(ours.numbers + shift, theirs.numbers) for shift in (0, 1, -1)):
        return True
    return _rises(ours) and _rises(theirs) and (_only_counts(ours) or _only_counts(theirs))


def disagreement(own_points: Array | None, points: Array) -> InputError | None:
    """Between the complex points beside the values and those that were given."""
    if own_points is None or own_points.size != points.size:
        return None
    is_far = ~(np.abs(own_points - points) <= _SAME_POINT * np.abs(points).max())
    if not is_far.any():
        return None
    row = int(np.argmax(is_far))
    ours, theirs = (f"({point.real:g}, {point.imag:g})" for point in (own_points[row], points[row]))
    return InputError(
        f"the values have their own x and y, and point {row} is {ours} there but {theirs} in the points: leave out "
        "points= (--points), or remove x and y from the values"
    )
