"""The columns for the points and for the values: as the user chose them, or as their names and contents show.

Where two columns could serve, the user is asked.
"""

import operator
import re
from collections.abc import Callable, Sequence
from numbers import Integral
from typing import NamedTuple, TypeAlias

import numpy as np

from ...arithmetic.backends import doubles
from ...errors import InputError, quoted
from ..table import Table
from . import names

ColumnsLike: TypeAlias = str | int | Sequence[str | int]

OPTION = "columns= (--columns)"
_BETWEEN_KEYS = re.compile(r",(?![^(\[]*[)\]])")  # a comma, but not that of u(x,y)
_OTHER_AXES = (["u", "v"], ["i", "j"], ["m", "n"])  # alone, each first name would be a result or an index
_SHOWN_COLUMNS = 12  # in a message, which must stay readable
_SHOWN_NAME = 30  # characters, likewise
_FEWEST_COUNTED = 3  # rows, for their numbers to tell an index from chance
_FLAT = 1e-7  # of the extent in x and y: z may vary by this much, which is the rounding of single precision


class Column(NamedTuple):
    """Of a table; or an array in a file, which has no number."""

    name: str  # empty if the table has no header
    number: int | None
    read: Callable[[], Table]
    is_words: bool = False

    def __str__(self) -> str:
        return quoted(self.name, _SHOWN_NAME) if self.name else str(self.number)

    @property
    def rough(self) -> np.ndarray:
        return doubles(self.read().values).ravel()


def listing(columns: Sequence[Column]) -> str:
    """Columns of the same name are told apart by their numbers."""
    labels = [str(column) for column in columns[:_SHOWN_COLUMNS]]
    shown = [
        f"{label} (number {column.number})" if labels.count(label) > 1 and column.number is not None else label
        for label, column in zip(labels, columns)
    ]
    return ", ".join(shown + ["..."] * (len(columns) > _SHOWN_COLUMNS))


def as_keys(columns: ColumnsLike | None) -> list[str | int]:
    """From a list, or from one text with commas."""
    if columns is None:
        return []
    keys = _BETWEEN_KEYS.split(columns) if isinstance(columns, str) else columns
    keys = list(keys) if isinstance(keys, Sequence | np.ndarray) else [keys]
    if not (keys and all(isinstance(key, str | Integral) and not isinstance(key, bool) for key in keys)):
        raise InputError(f"columns must be a list of names, or of numbers from 0, not {quoted(columns)}")
    return [key.strip() if isinstance(key, str) else operator.index(key) for key in keys]


def find(columns: Sequence[Column], key: str | int) -> Column:
    """By its name, with or without its case and its unit; or by its number."""
    if isinstance(key, str):
        spellings: list[Callable[[str], str]] = [str, names.without_unit, str.lower, names.plain]
        for spelt in spellings:
            found = [column for column in columns if column.name and spelt(column.name) == spelt(key)]
            if len(found) == 1:
                return found[0]
        short_names = names.members([column.name for column in columns])
        if key and short_names.count(key) == 1:
            return columns[short_names.index(key)]
    for column in columns:
        if column.number is not None and str(column.number) == str(key):
            return column
    raise InputError(f"it has no one column or array {quoted(key, _SHOWN_NAME)}: choose from {listing(columns)}")


def field(columns: Sequence[Column], var: str) -> list[Column]:
    """The column of this name, or the first two components of the vector of this name."""
    for vector in names.vectors([column.name for column in columns]):
        if vector.stem == names.plain(var) and all(column.name != var for column in columns):
            return [columns[index] for index in vector.indices[:2]]
    return [find(columns, var)]


class Split(NamedTuple):
    """x and y; any z, which is constant; and the columns that are neither."""

    points: list[Column]
    z: list[Column]
    others: list[Column]


def named_points(columns: Sequence[Column]) -> Split | None:
    """None unless x and y are named."""
    vector = names.coordinates(names.members([column.name for column in columns]))
    if vector is None:
        return None
    x, y, *z = (columns[index] for index in vector.indices)
    if names.unit_of(x.name) != names.unit_of(y.name) and all(names.unit_of(each.name) for each in (x, y)):
        raise InputError(f"the coordinates {x} and {y} have different units: save both in one")
    return Split([x, y], z, [column for index, column in enumerate(columns) if index not in vector.indices])


def require_flat(split: Split, advice: str = f"give a planar solution, or choose with {OPTION}") -> None:
    for z in split.z:
        extent = max(np.ptp(column.rough.real) for column in split.points)
        if not np.ptp(z.rough.real) <= _FLAT * extent:
            raise InputError(f"the coordinate {z} varies, so the points do not lie in one plane: {advice}")


def positional_points(columns: Sequence[Column], value_count: int) -> Split:
    """x, y and the values, in this order. An index before them, or a z of 0 after y, may make up the count."""
    columns = [column for column in columns if not column.is_words or column is not columns[0]]
    spare = len(columns) - 2 - value_count
    readings = []
    for index_count in range(2):
        rest = columns[index_count:]
        z_count = spare - index_count - (value_count == 2 and spare - index_count == 2)  # a gradient may have one too
        if z_count not in (0, 1) or (index_count and not _may_be_an_index(columns[0])):
            continue
        zeros = [*rest[2 : 2 + z_count], *rest[2 + z_count + value_count :]]
        is_z = _is_constant if value_count == 0 else _is_zero  # beside values, a constant might be one of those
        if all(map(is_z, zeros)):
            readings.append(Split(rest[:2], zeros, rest[2 + z_count :][:value_count]))
    if len(readings) != 1:
        wanted = ["x and y", "x, y and the value", "x, y and the two components"][value_count]
        raise InputError(f"expected the columns {wanted}, and found {listing(columns)}: choose with {OPTION}")
    require_fitting_names(readings[0], columns)
    return readings[0]


def _may_be_an_index(first: Column) -> bool:
    return (counts_rows(first) and not names.is_value(first.name)) or (bool(first.name) and is_named_index(first))


def require_fitting_names(split: Split, columns: Sequence[Column]) -> None:
    """The order of the columns counts only where their names say nothing against it."""
    if not any(column.name for column in columns):
        return
    if names.are_polar([column.name for column in split.points]):
        raise InputError(f"{listing(split.points)} look like polar coordinates: save x = r cos θ and y = r sin θ")
    has_misplaced_axis = any(
        (axis := names.axis_of(column.name)) is not None and column is not split.points[axis]
        for column in columns
        if column in split.points or names.plain(column.name) in ("x", "y")
    )
    point_names = [names.plain(column.name) for column in split.points]
    is_usual_pair = point_names in _OTHER_AXES
    are_values_named = any(names.is_value(column.name) for column in split.others)
    has_misplaced_value = bool(split.others) and not are_values_named and any(map(_is_result, split.points))
    has_other_use = not is_usual_pair and (has_misplaced_value or numbers_the_rows(split.points[0]))
    if has_misplaced_axis or has_other_use:
        raise InputError(f"of its columns {listing(columns)}, x and y are not plain: choose with {OPTION}")


def _is_result(column: Column) -> bool:
    return names.is_value(column.name) and names.axis_of(column.name) is None


def numbers_the_rows(column: Column) -> bool:
    """Whether it has the name of an index, and a whole number of its own for each row."""
    return is_named_index(column) and len(set(column.rough)) == len(column.rough)


def counts_rows(column: Column) -> bool:
    """Whether it holds rising whole numbers."""
    if column.is_words:
        return False
    values = column.rough
    return bool(len(values) >= _FEWEST_COUNTED and is_whole(column) and (np.diff(values.real) > 0).all())


def is_whole(column: Column) -> bool:
    values = column.rough
    return bool((values == values.real.round()).all())


def _is_zero(column: Column) -> bool:
    return not column.is_words and not column.rough.any()


def _is_constant(column: Column) -> bool:
    return not column.is_words and bool((column.rough == column.rough[0]).all())


def is_named_index(column: Column) -> bool:
    """Whole numbers under a name such as id. Without a name they must come first, or count the rows."""
    if column.is_words or not names.is_index(column.name):
        return False
    return is_whole(column) if column.name or column.number == 0 else _counts_by_one(column)


def _counts_by_one(column: Column) -> bool:
    return counts_rows(column) and bool((np.diff(column.rough) == 1).all())


def is_index(column: Column, beside: Sequence[Column]) -> bool:
    """By its name; or 0, 1, 2, … in the first column, unless the names suggest that those are the results."""
    if is_named_index(column):
        return True
    if column.number != 0 or not _counts_by_one(column):
        return False
    others = [each.name for each in beside if each is not column]
    has_result_beside = any(map(names.is_value, others))
    if names.is_value(column.name):
        return has_result_beside and names.plain(column.name).startswith("eig")  # as in eigenvalue,value
    return has_result_beside or not any(map(names.is_companion, others))


def is_label(column: Column) -> bool:
    """Whether it holds words by design. Under the name of a result they are a fault."""
    return column.is_words and not names.is_value(column.name)


def values_among(columns: Sequence[Column], quantity: str, option: str = OPTION) -> list[Column]:
    """The one column for this quantity, or the two of a gradient. There may be none."""
    numeric = [column for column in columns if not (is_label(column) or names.is_bookkeeping(column.name))]
    count = 2 if quantity == "gradient" else 1
    if len(numeric) > count:
        numeric = [column for column in numeric if not is_index(column, numeric)]
    else:
        numeric = [column for column in numeric if not numbers_the_rows(column)]
    found = _gradient_among(numeric, option) if quantity == "gradient" else _scalar_among(numeric, quantity, option)
    _require_no_reference(found, numeric, option)
    return found


def _require_no_reference(found: Sequence[Column], candidates: Sequence[Column], option: str) -> None:
    """The known answer would always pass. It is taken unasked only where nothing else can be the solver's result."""
    if not any(names.is_reference(column.name) for column in found):
        return
    vectors = names.vectors([column.name for column in candidates])
    normals = {index for vector in vectors if vector.is_normal for index in vector.indices}
    others = [each for k, each in enumerate(candidates) if k not in normals and not names.is_reference(each.name)]
    if others:
        raise InputError(
            f"{listing(found)} may be the known answer, and {listing(others)} your result: choose with {option}"
        )


def _gradient_among(numeric: list[Column], option: str) -> list[Column]:
    """The one vector that is no normal; or the only two columns, in their order, unless their names object."""
    vectors = names.vectors([column.name for column in numeric])
    pairs = [vector for vector in vectors if not vector.is_normal]
    if len(pairs) == 1:
        return [numeric[index] for index in pairs[0].indices[:2]]
    if not numeric or (len(numeric) == 2 and not vectors and not _are_two_results(*numeric)):
        return numeric
    raise InputError(f"which of {listing(numeric)} are u_x and u_y is not plain: choose with {option}")


def _are_two_results(first: Column, second: Column) -> bool:
    """As u_h and value are, or anything and u_exact."""
    has_one_reference = names.is_reference(first.name) != names.is_reference(second.name)
    return has_one_reference or (names.is_value(first.name) and names.is_value(second.name))


def _scalar_among(numeric: list[Column], quantity: str, option: str) -> list[Column]:
    vectors = names.vectors([column.name for column in numeric])
    components = {index for vector in vectors if vector.is_marked for index in vector.indices}
    scalars = [column for index, column in enumerate(numeric) if index not in components]
    found = _named_for(scalars, quantity) or scalars
    if len(found) > 1 or (numeric and not found):
        raise InputError(f"any of {listing(found or numeric)} could be the {plural(quantity)}: choose with {option}")
    return found


def _named_for(scalars: list[Column], quantity: str) -> list[Column]:
    """Those whose names settle it. Beside an imaginary part, no column is the whole result."""
    if any(names.is_imaginary_part(column.name) for column in scalars):
        return []
    rest = [column for column in scalars if not names.is_flux(column.name)]
    if quantity == "value" and len(rest) == 1 and names.is_value(rest[0].name):
        return rest
    named = [column for column in scalars if names.is_quantity(column.name, quantity)]
    return named + [each for each in scalars if any(names.is_discrete_form(each.name, one.name) for one in named)]


def plural(quantity: str) -> str:
    return "fluxes" if quantity == "flux" else f"{quantity}s"
