"""A material's formulas on the whole closed domain, from their enclosures and not from samples.

The unit disk is covered with squares. Each is quartered until, on its image, the tensor is shown to be positive, and
the formulas to be analytic and moderate when x and y move into the complex plane by half the image's width. So the
squares crowd toward every bump and ripple, however narrow. At a kink the quartering does not stop, and the formula is
refused.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ...arithmetic.accuracy import SCALAR_BITS
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...errors import InputError, LimitError
from ...expressions.enclosures import Evaluator, compile_expression
from .material import Material, X, Y, derivative

# Times the size of the formulas, that they may reach on a square with no feature. Tuned: less gives more squares, since
# enclosures overestimate, and more lets a bump be narrower than its square by the root of its logarithm.
_MODERATE = 10
_LARGEST_HALF_SIDE = 0.5  # the first square is quartered in any case, since its centre alone says little of the size
_FINEST_HALF_SIDE = 2.0**-20  # the solver resolves nothing narrower than about 1e-2, so this loses no case
_MOST_SQUARES = 50_000  # about three seconds
_LARGEST_VALUE = 1e30  # of an entry, and its inverse the least: products of several then stay in the range of doubles


class Squares(NamedTuple):
    """A cover of the closed unit disk. The formulas have no feature that is much narrower than its square."""

    centres: Array
    half_sides: Array


class _Tests:
    """Each takes the intervals of x and y on the image of a square."""

    def __init__(self, material: Material) -> None:
        self.material = material
        self.is_positive_by_form = material.kind == "height"
        entries = [*material.slopes] if self.is_positive_by_form else [*material.formulas]
        self._entries = [compile_expression(entry, continued=True) for entry in entries]
        self._at_points = [compile_expression(entry) for entry in entries]
        self._given = [compile_expression(formula) for formula in material.formulas]
        # What must be analytic besides, whatever its size.
        others = [material.formulas[0]] if self.is_positive_by_form else []
        self._others = [compile_expression(other, continued=True) for other in others]
        self._determinant = compile_expression(material.determinant)

    @cached_property
    def _determinant_slopes(self) -> list[Evaluator]:
        return [compile_expression(derivative(self.material.determinant, each)) for each in (X, Y)]

    def require_valid_point(self, w: complex) -> None:
        """Refuse what is plainly wrong at one point of the disk."""
        kind = self.material.kind
        point = _point(*self.material.chart.box(w, 0))
        values = [formula(point) for formula in self._given]
        if not all(value.is_finite() for value in values):
            raise self.not_smooth(w)
        if any(value.imag != 0 for value in values):
            raise InputError(f"the {kind} is not real at {self.material.chart.place(w)}: give real formulas")
        if not self.is_positive_by_form and (values[0].real <= 0 or self._determinant(point).real <= 0):
            raise self.not_positive(w)
        size = self.size_at(w)
        if not 1 / _LARGEST_VALUE < size < _LARGEST_VALUE:
            raise LimitError(
                f"the {kind} has the size {float(size):.1e} at {self.material.chart.place(w)}, outside the limits of "
                f"{1 / _LARGEST_VALUE:g} and {_LARGEST_VALUE:g}: change its units"
            )

    def size_at(self, w: complex) -> arb:
        """The largest entry. The slopes of a height count beside 1."""
        point = _point(*self.material.chart.box(w, 0))
        least = arb(1 if self.is_positive_by_form else 0)
        values = [entry(point) for entry in self._at_points]
        if not all(value.is_finite() for value in values):
            raise self.not_smooth(w)
        return max(least, *(value.abs_upper() for value in values))

    def is_moderate(self, x: arb, y: arb, size: arb) -> bool:
        box = {"x": acb(x, arb(0, x.rad())), "y": acb(y, arb(0, y.rad()))}
        is_analytic = all(other(box).is_finite() for other in self._others)
        return is_analytic and all(entry(box).abs_upper() <= _MODERATE * size for entry in self._entries)

    def is_positive(self, x: arb, y: arb) -> bool:
        box = _point(x, y)
        if self.is_positive_by_form:
            return True
        if not self._given[0](box).real > 0:
            return False
        if len(self._given) == 1 or self._determinant(box).real > 0:
            return True
        # The mean value form overestimates only by the square of the width.
        along_x, along_y = (slope(box).real for slope in self._determinant_slopes)
        middle = self._determinant(_point(x.mid(), y.mid())).real
        return bool(middle + along_x * (x - x.mid()) + along_y * (y - y.mid()) > 0)

    def not_smooth(self, w: complex) -> InputError:
        where = self.material.chart.place(w)
        return InputError(
            f"the {self.material.kind} is singular, too narrow or not smooth at {where}: smooth it there, or for a "
            "jump in a conductivity use with_inclusion"
        )

    def not_positive(self, w: complex) -> InputError:
        quality = "positive" if len(self._given) == 1 else "positive definite"
        return InputError(
            f"the {self.material.kind} is not {quality} at {self.material.chart.place(w)}: it must be so on the whole "
            "closed domain"
        )


def _point(x: arb, y: arb) -> dict[str, acb]:
    return {"x": acb(x), "y": acb(y)}


def _meets_disk(centre: complex, half_side: float) -> bool:
    return math.hypot(max(abs(centre.real) - half_side, 0), max(abs(centre.imag) - half_side, 0)) <= 1


def scan(material: Material) -> Squares:
    """The cover, or a refusal with the place. The search goes into depth first, so it soon reaches a fault."""
    accepted: list[tuple[complex, float]] = []
    with precision(SCALAR_BITS + material.chart.position_bits):
        tests = _Tests(material)
        tests.require_valid_point(0j)
        size_at_centre = tests.size_at(0j)
        waiting = [(0j, 1.0)]
        for _ in range(_MOST_SQUARES):
            if not waiting:
                centres, half_sides = zip(*accepted)
                return Squares(np.array(centres), np.array(half_sides))
            centre, half = waiting.pop()
            in_disk = centre if abs(centre) < 1 else centre / abs(centre) * (1 - _FINEST_HALF_SIDE)
            tests.require_valid_point(in_disk)

            x, y = material.chart.box(centre, half)
            is_moderate = tests.is_moderate(x, y, size_at_centre.max(tests.size_at(in_disk)))
            if half <= _LARGEST_HALF_SIDE and is_moderate and tests.is_positive(x, y):
                accepted.append((centre, half))
            elif half > _FINEST_HALF_SIDE:
                quarters = (centre + half / 2 * corner for corner in (1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j))
                waiting += [(quarter, half / 2) for quarter in quarters if _meets_disk(quarter, half / 2)]
            else:
                raise tests.not_positive(in_disk) if is_moderate else tests.not_smooth(in_disk)
    raise LimitError(
        f"the {material.kind} varies too fast, or is nearly singular, near {material.chart.place(in_disk)}: "
        "widen its features"
    )
