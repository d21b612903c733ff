"""The stretches of a boundary that a user's places cover.

A place is a side's number, or a condition on the variables of boundary data. A condition can change its truth only at
the zeros of what it compares. Those are found from enclosures, so that a place is seen down to `SAME_POINT`.
A shorter piece within a side is refused: a grounded spot of width w still acts like 1/log(1/w).
"""

import math
import operator
from collections.abc import Iterator, Sequence
from itertools import pairwise
from numbers import Integral
from typing import NamedTuple, TypeAlias

from flint import arb
from sympy import Basic, Expr, Rational

from ...arithmetic.accuracy import SCALAR_BITS, Accuracy
from ...arithmetic.backends import DOUBLES
from ...arithmetic.precision import precision
from ...domains.base import Domain
from ...domains.curves.stretch import Stretch, whole_pieces
from ...domains.polyline import place as point_text
from ...errors import InputError, quoted
from ...expressions.enclosures import ball
from ...expressions.predicates import Predicate, as_predicate, comparisons, differences, holds
from .functions import VARIABLES, Formula
from .signs import SAME_POINT, Sign

Place: TypeAlias = int | str | Basic
PlacesLike: TypeAlias = Place | Sequence[Place]

# A solution varies like the root of the distance from a junction. So a junction has twice the digits of the lightning
# method's results, and more.
_LEAST_DIGITS = 36

_LONGEST_NUMBER = 9  # characters of a side's number as text; `int` refuses thousands
_OVERHANG = 0.02  # a range of t may pass 0 or 2π by less than this, as one that ends at 6.3 does
_GENERIC_SHARE = 0.381966  # of a stretch, where its truth is tested: the golden section is on no axis of symmetry


class Where(NamedTuple):
    """A place, and the boundary curve to which it is confined, if any. Sides are then counted on that curve."""

    place: Place
    part: int | None = None


class Cell(NamedTuple):
    """A stretch, and the indices of the places that cover it."""

    stretch: Stretch
    places: tuple[int, ...]


def place_list(places: PlacesLike | None) -> list[Place]:
    """From one place, a list of them, or None."""
    if places is None:
        return []
    if isinstance(places, dict):
        raise InputError("these places take no data: give a place, or a list of places")
    is_list = isinstance(places, list | tuple | set | range) or getattr(places, "ndim", 0) == 1
    return list(places) if is_list else [places]  # type: ignore[arg-type, list-item]


def partition(shape: Domain, places: Sequence[Where], accuracy: Accuracy) -> list[Cell]:
    """The whole boundary in order, divided wherever a place ends. A place that matches nothing is refused."""
    accuracy = Accuracy(max(int(accuracy.aim(in_doubles=0)), _LEAST_DIGITS))
    pieces = whole_pieces(shape.parts)
    if not places:
        return [Cell(piece, ()) for piece in pieces]
    tests = [_test(where, pieces) for where in places]
    compared = [each for test in tests if not isinstance(test, Stretch) for each in differences(test)]
    cells = []
    with accuracy.working():
        formulas = {difference: Formula(difference, accuracy) for difference in compared}
        names = set().union(*(formula.names for formula in formulas.values()))
        for k, part in enumerate(shape.parts):
            here = {index: test for index, test in enumerate(tests) if places[index].part in (None, k)}
            for piece, trace in enumerate(part.curve.traces(names, accuracy)):
                signs = {each: Sign(formula, trace, part.side, accuracy) for each, formula in formulas.items()}
                on_piece = _PlacesOnPiece(Stretch(k, piece), here, signs)
                _refuse_fine_detail(shape, places, on_piece)
                cells += on_piece.cells()

    matched = {index for cell in cells for index in cell.places}
    for index, where in enumerate(places):
        if index not in matched:
            raise InputError(
                f"the place {quoted(where.place)} matches no part of the boundary: check it against the domain's size "
                "and position; an equation must hold all along a side, and not only at a point"
            )
    return cells


def _refuse_fine_detail(shape: Domain, places: Sequence[Where], on_piece: "_PlacesOnPiece") -> None:
    """What a place says below `SAME_POINT` would be lost in silence."""
    if side := next(on_piece.margins(), None):
        raise InputError(
            f"the place {quoted(places[side.places[0]].place)} has a margin too fine to tell from rounding on "
            f'{describe(shape, side.stretch)}: give the side\'s number, or use an equation such as "x = 0", which '
            "allows for rounding"
        )
    if spot := next(on_piece.spots(), None):
        raise InputError(
            f"the place {quoted(places[spot.places[0]].place)} starts and ends again on "
            f"{describe(shape, spot.stretch)} within {SAME_POINT:g} of the side: widen that piece or gap, or remove it"
        )


def covered(shape: Domain, places: PlacesLike | None, accuracy: Accuracy) -> list[Stretch]:
    """The stretches that any of the places covers; without places, the whole boundary."""
    if places is None:
        return whole_pieces(shape.parts)
    if not (listed := place_list(places)):
        raise InputError("the list of places is empty: give one, or leave it out for the whole boundary")
    return [cell.stretch for cell in partition(shape, [Where(each) for each in listed], accuracy) if cell.places]


def describe(shape: Domain, stretch: Stretch) -> str:
    """For a message."""
    curve = shape.parts[stretch.part].curve
    with precision(SCALAR_BITS):
        piece = curve.pieces[stretch.piece]
        ends = piece.points(DOUBLES.real(DOUBLES.array([stretch.start, stretch.end])))
        first, last = (point_text(end, piece.rough_length()) for end in ends)
    number = whole_pieces(shape.parts).index(Stretch(stretch.part, stretch.piece))
    if curve.is_smooth and stretch.is_whole:
        return f"side {number}, the whole curve through {first},"
    if first == last:
        return f"a very short part of side {number}, at {first},"
    return f"side {number} from {first} to {last}"


def _test(where: Where, pieces: list[Stretch]) -> Stretch | Predicate:
    """The piece that a number names, or the condition."""
    place = where.place
    if isinstance(place, str) and place.strip().isdecimal() and len(place) <= _LONGEST_NUMBER:
        place = int(place)
    if not isinstance(place, Integral) or isinstance(place, bool):
        predicate = as_predicate(place, VARIABLES)
        _refuse_range_across_start(place, predicate)
        return predicate
    counted = [piece for piece in pieces if where.part in (None, piece.part)]
    if not 0 <= operator.index(place) < len(counted):
        raise InputError(f"there is no side {quoted(place)}: the sides are numbered from 0 to {len(counted) - 1}")
    return counted[operator.index(place)]


def _refuse_range_across_start(place: Place, predicate: Predicate) -> None:
    """The parameters t and s run from 0 to 2π. So "-1 < t < 1" would lose its first half in silence."""
    symbols = {symbol for difference in differences(predicate) for symbol in difference.free_symbols}
    if len(symbols) != 1 or (parameter := symbols.pop()).name not in ("t", "s"):
        return

    def holds_at(value: float) -> bool:
        def sign_of(difference: Expr) -> int:
            found = ball(difference.xreplace({parameter: Rational(value)})).real
            return int(found > 0) - int(found < 0)

        return holds(predicate, sign_of)

    def is_lost_beyond(end: float, outward: int) -> bool:
        """Whether it goes on past this end, stops within a period, and does not come back at the other end."""
        beyond = end + outward * _OVERHANG
        return holds_at(beyond) and not holds_at(end + outward * math.tau) and not holds_at(beyond % math.tau)

    try:
        with precision(SCALAR_BITS):
            is_lost = is_lost_beyond(0, -1) or is_lost_beyond(math.tau, 1)
    except InputError:  # a formula need have no value out there
        return
    if is_lost:
        raise InputError(
            f"the place {quoted(place)} reaches beyond 0 <= {parameter} < 2pi: write it in two parts, as in "
            f'"{parameter} < 1 or {parameter} > 2pi - 1"'
        )


class _PlacesOnPiece:
    """Which places cover each part of one piece."""

    def __init__(self, piece: Stretch, tests: dict[int, Stretch | Predicate], signs: dict[Expr, Sign]) -> None:
        self._piece = piece
        self._tests = tests
        self._signs = signs
        changes = sorted(change for sign in signs.values() for change in sign.changes())
        self._changes = [change for change in changes if change > SAME_POINT and 1 - change > SAME_POINT]

    def cells(self) -> list[Cell]:
        """Neighbours that the same places cover are joined."""
        ends = [arb(0)]
        for change in self._changes:
            if change - ends[-1] > SAME_POINT:
                ends.append(change)
        cells: list[Cell] = []
        for start, end in pairwise([*ends, arb(1)]):
            places = self._places_at(_generic_share(start, end))
            if cells and cells[-1].places == places:
                start = cells.pop().stretch.start
            cells.append(Cell(self._piece._replace(start=start, end=end), places))
        return cells

    def margins(self) -> Iterator[Cell]:
        """The piece, with each place that has an inequality whose truth on it depends on a tiny margin."""
        predicates = {index: test for index, test in self._tests.items() if not isinstance(test, Stretch)}
        for index, predicate in predicates.items():
            for each in comparisons(predicate):
                literal_signs = self._signs[each.difference].of_margin(each.difference)
                if each.is_inequality and any((sign in each.signs) != (0 in each.signs) for sign in literal_signs):
                    yield Cell(self._piece, (index,))

    def spots(self) -> Iterator[Cell]:
        """The stretches that `cells` passes over, with the places that hold on them alone, or all round them.

        A single point is none: the sign of what is compared is 0 there.
        """
        for start, end in pairwise(self._changes):
            share = _generic_share(start, end)
            if end - start > SAME_POINT or any(sign.is_near_a_zero(share) for sign in self._signs.values()):
                continue
            before, within, after = map(self._places_at, (start - SAME_POINT, share, end + SAME_POINT))
            lost = tuple(k for k in self._tests if (k in before) == (k in after) != (k in within))
            if lost:
                yield Cell(self._piece._replace(start=start, end=end), lost)

    def _places_at(self, share: arb) -> tuple[int, ...]:
        def covers(test: Stretch | Predicate) -> bool:
            if isinstance(test, Stretch):
                return test == self._piece
            return holds(test, lambda difference: self._signs[difference].at(share))

        return tuple(index for index, test in self._tests.items() if covers(test))


def _generic_share(start: arb, end: arb) -> arb:
    return (start + _GENERIC_SHARE * (end - start)).mid()
