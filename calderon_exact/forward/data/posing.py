"""From a user's arguments to a `Problem`: which condition holds where."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

from ...arithmetic.accuracy import Accuracy
from ...domains.base import Domain
from ...domains.curves.stretch import Stretch
from ...errors import InputError, quoted
from ...expressions.numbers import exact
from .functions import VARIABLES, FunctionLike, as_function, is_function, is_python
from .partition import Place, PlacesLike, Where, describe, partition, place_list
from .problem import Condition, Prescribed, Problem

_OnOneCurve: TypeAlias = FunctionLike | Mapping[Place | None, FunctionLike]
PlacedData: TypeAlias = _OnOneCurve | Sequence[_OnOneCurve | None]

_Pair: TypeAlias = Sequence[FunctionLike]  # a and g
_RobinOnOneCurve: TypeAlias = _Pair | Mapping[Place | None, _Pair]
RobinData: TypeAlias = _RobinOnOneCurve | Sequence[_RobinOnOneCurve | None]


class _Item(NamedTuple):
    """One condition with its data, as given. Without a place, it takes what is left of its curve or of all curves."""

    condition: Condition
    keyword: str
    data: object
    coefficient: object
    place: Place | None
    part: int | None
    key: object = None  # of the dict that it comes from. The places of one tuple share it, and may overlap.

    @property
    def entry(self) -> tuple[object, ...]:
        return self.keyword, self.part, self.key

    def __str__(self) -> str:
        of_curve = "" if self.part is None else f"item {self.part} of "
        at_place = "" if self.place is None else f" at {quoted(self.place)}"
        return f"{of_curve}{self.keyword}={at_place}"


@dataclass(frozen=True)
class Conditions:
    """The arguments of `solve`, as they were given. Pickles name this class and its fields."""

    dirichlet: PlacedData | None = None
    neumann: PlacedData | None = None
    robin: RobinData | None = None
    source: FunctionLike | None = None

    def __str__(self) -> str:
        names = ("Dirichlet data", "Neumann data", "Robin data", "the source")
        given = zip(names, (self.dirichlet, self.neumann, self.robin, self.source))
        return " and ".join(f"{name} {quoted(value)}" for name, value in given if value is not None)

    def share_of(self, keyword: str) -> "Conditions":
        """The same problem with all data 0 but that of one keyword. By linearity, such solutions add up to its own."""
        others = {name: _zeroed(given, name == "robin") for name, given in vars(self).items() if name != keyword}
        return replace(self, **others)

    def without_robin_coefficient(self) -> "Conditions":
        """With ∂u/∂ν = g in place of ∂u/∂ν + a·u = g."""
        return replace(self, robin=_with_each_pair(self.robin, lambda _, g: (0, g)))


def _zeroed(given: Any, is_robin: bool) -> Any:
    if is_robin:
        return _with_each_pair(given, lambda a, _: (a, 0))
    if isinstance(given, Mapping):
        return {place: _zeroed(item, is_robin) for place, item in given.items()}
    if isinstance(given, list | tuple):
        return [_zeroed(item, is_robin) for item in given]
    return None if given is None else 0


def _with_each_pair(robin: Any, change: Callable[[FunctionLike, FunctionLike], _Pair]) -> Any:
    if _is_pair(robin):
        return change(*robin)
    if isinstance(robin, Mapping):
        return {place: _with_each_pair(item, change) for place, item in robin.items()}
    return None if robin is None else [_with_each_pair(item, change) for item in robin]


class Layout:
    """Which of the conditions holds on each stretch of a boundary. A part with none, or with two, is refused."""

    def __init__(self, shape: Domain, conditions: Conditions, accuracy: Accuracy) -> None:
        self.shape = shape
        self.conditions = conditions
        self._items = list(_items(conditions, len(shape.parts)))
        if not self._items:
            raise InputError("give the boundary data, as dirichlet=, neumann= or robin=")

        placed = [index for index, item in enumerate(self._items) if item.place is not None]
        places = [Where(item.place, item.part) for item in self._items if item.place is not None]
        cells = partition(shape, places, accuracy)
        self.stretches = [cell.stretch for cell in cells]
        # For each stretch, the index of the item of data that holds there.
        self.owners = [self._owner(cell.stretch, [placed[k] for k in cell.places]) for cell in cells]
        for index, item in enumerate(self._items):
            if item.place is None and index not in self.owners:
                raise InputError(f"the other conditions leave no part of the boundary to {item}: leave it out")

    def _owner(self, stretch: Stretch, placed: list[int]) -> int:
        """A place comes first, then a plain item for the curve, and then a plain value."""

        def plain(part: int | None) -> list[int]:
            return [index for index, item in enumerate(self._items) if item.place is None and item.part == part]

        claims = placed or plain(stretch.part) or plain(None)
        claims = list({self._items[index].entry: index for index in claims}.values())
        if len(claims) == 1:
            return claims[0]
        where = describe(self.shape, stretch)
        if not claims:
            raise InputError(
                f"{where} has no condition: add a place for it, or insulate what is left with neumann=0 (--neumann 0)"
            )
        first, second = (self._items[index] for index in claims[:2])
        raise InputError(
            f"{where} has two conditions, {first} and {second}: give one and not both, or give each its own place, "
            'as in dirichlet={"x = 0": 1}'
        )

    @property
    def kinds(self) -> list[Condition]:
        """The condition on each stretch."""
        return [self._items[index].condition for index in self.owners]

    @property
    def is_plain(self) -> bool:
        """Whether it is all Dirichlet or all Neumann, with one function on each curve, which every method serves."""
        on_curves = {(stretch.part, owner) for stretch, owner in zip(self.stretches, self.owners)}
        has_one_condition = set(self.kinds) in ({Condition.DIRICHLET}, {Condition.NEUMANN})
        return has_one_condition and len(on_curves) == len(self.shape.parts)

    def problem(self, accuracy: Accuracy) -> Problem:
        """Without any source. Use it at the working precision of `accuracy`."""
        data = [as_function(item.data, accuracy) for item in self._items]
        coefficients = [
            as_function(item.coefficient, accuracy) if item.condition is Condition.ROBIN else None
            for item in self._items
        ]
        pieces = [
            Prescribed(self._items[owner].condition, data[owner], stretch, coefficients[owner], owner)
            for stretch, owner in zip(self.stretches, self.owners)
        ]
        return Problem(tuple(pieces), is_exterior=not self.shape.is_bounded)


def has_python_function(conditions: Conditions, curve_count: int) -> bool:
    """Among the boundary data or as the source."""
    functions = [each for item in _items(conditions, curve_count) for each in (item.data, item.coefficient)]
    return any(map(is_python, [*functions, conditions.source]))


def _items(conditions: Conditions, curve_count: int) -> Iterator[_Item]:
    for condition in Condition:
        keyword = condition.name.lower()
        given = getattr(conditions, keyword)
        is_one_pair = condition is Condition.ROBIN and _is_pair(given)
        if not isinstance(given, list | tuple) or is_one_pair:
            yield from _items_on(None, condition, given)
            continue
        if len(given) != curve_count:
            if condition is Condition.ROBIN:
                raise _not_a_pair(given)
            raise InputError(
                f"there are {len(given)} functions for {curve_count} boundary curves: give one for all, or one each; "
                "data for the sides of a polygon is a dict, as in {0: 1, 2: 0}"
            )
        for part, on_curve in enumerate(given):
            yield from _items_on(part, condition, on_curve)


def _items_on(part: int | None, condition: Condition, given: object) -> Iterator[_Item]:
    if given is None:
        return
    if not isinstance(given, Mapping):
        yield _item(condition, given, None, part)
        return
    for key, value in given.items():
        places = [None] if key is None else place_list(key)  # a tuple of places shares one value
        if not places:
            raise InputError(f"the place {quoted(key)} is empty: give a side's number or a condition, or leave it out")
        for place in places:
            yield _item(condition, value, place, part)._replace(key=key)


def _item(condition: Condition, given: object, place: Place | None, part: int | None) -> _Item:
    keyword = condition.name.lower()
    if condition is not Condition.ROBIN:
        if not is_function(given):
            raise InputError(f"the data must be text, a sympy expression or a function of x and y, not {quoted(given)}")
        return _Item(condition, keyword, given, None, place, part)
    if not (isinstance(given, list | tuple) and _is_pair(given)):
        raise _not_a_pair(given)
    coefficient, data = given
    if not is_python(coefficient) and exact(coefficient, "the Robin coefficient", VARIABLES) == 0:
        return _Item(Condition.NEUMANN, keyword, data, None, place, part)
    return _Item(condition, keyword, data, coefficient, place, part)


def _is_pair(given: object) -> bool:
    return isinstance(given, list | tuple) and len(given) == 2 and all(map(is_function, given))


def _not_a_pair(given: object) -> InputError:
    return InputError(f"Robin data is a pair (a, g), for du/dn + a u = g, not {quoted(given)}")


class SteklovPlaces(NamedTuple):
    """Where a Steklov problem is insulated, and where it is grounded. Pickles name this class and its fields."""

    neumann: tuple[Place, ...] = ()
    dirichlet: tuple[Place, ...] = ()

    @classmethod
    def given(cls, neumann: PlacesLike | None, dirichlet: PlacesLike | None) -> "SteklovPlaces":
        return cls(tuple(place_list(neumann)), tuple(place_list(dirichlet)))

    @property
    def is_plain(self) -> bool:
        return not (self.neumann or self.dirichlet)

    def __str__(self) -> str:
        """To follow the domain in a title."""
        named = (("insulated", self.neumann), ("grounded", self.dirichlet))
        return "".join(f", {word} at {', '.join(map(quoted, places))}" for word, places in named if places)

    def layout(self, shape: Domain, accuracy: Accuracy) -> tuple[list[Stretch], list[Condition]]:
        """The stretches and their conditions. That of the eigenvalue, ∂u/∂ν = σu, counts as Robin's."""
        places = [Where(place) for place in (*self.neumann, *self.dirichlet)]
        cells = partition(shape, places, accuracy)
        kinds = []
        for stretch, indices in cells:
            claims = {Condition.NEUMANN if index < len(self.neumann) else Condition.DIRICHLET for index in indices}
            if len(claims) > 1:
                raise InputError(f"{describe(shape, stretch)} is both insulated and grounded: give it one condition")
            kinds.append(claims.pop() if claims else Condition.ROBIN)
        if Condition.ROBIN not in kinds:
            raise InputError("the places cover the whole boundary: leave a part free, on which du/dn = sigma u")
        return [cell.stretch for cell in cells], kinds
