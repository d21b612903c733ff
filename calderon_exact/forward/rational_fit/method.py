"""The lightning method as a `Method`: its limits, the grade of each result, and its refusals.

The files that fit need scipy. They are imported inside the functions, only for start-up time.
"""

import math

import numpy as np
from flint import arb

from ... import limits
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, DOUBLES
from ...arithmetic.convert import to_mpmath, upper
from ...arithmetic.precision import precision
from ...arithmetic.types import Array, Grade
from ...domains.base import Domain
from ...domains.polyline import place
from ...errors import ConvergenceError, LimitError
from ..data.problem import Problem
from ..interface import Eigenpairs, Field, Method
from ..matrix import DtNMatrix, assemble
from .refinement import Goal
from .sides import BITS, Sides

# In doubles: an error about as large as the rounding, but no further fit after one with so many functions, as the time
# grows with their cube.
_GOAL_IN_DOUBLES = Goal(error=1e-13, most_functions=1200)

# A fit aims at this share of the tolerance, which leaves room for the tails and for the two real entries that make a
# complex one. The proved radius is tested in the end, so soundness does not depend on it.
_SHARE_OF_TOLERANCE = 0.25
_WORTH_PROVING = 2  # a fit whose estimated error is over this many times its aim is refused without a proof
_BEYOND_REACH = 40  # digits: more than twice those of doubles. The aim stops here, and so cannot underflow.
_ANGLE_ROUNDING = 1e-9  # in degrees: a corner exactly at the limit is accepted


class RationalFit(Method):
    """For a polygon, or its exterior."""

    default_digits = 12
    solutions_reach_default = False

    def serves(self, shape: Domain) -> bool:
        return shape.contours[0].curve.is_straight

    def matrix(self, shape: Domain, modes: int, accuracy: Accuracy) -> DtNMatrix:
        from .entries import best_fit, complex_rows
        from .proof.form import enclosed_form

        with precision(BITS):
            sides = Sides(shape)
            _check_angles(sides)
            _check_certifiable(sides, accuracy)
            most_modes = limits.POLYGON_MODES if accuracy.is_double else limits.COUNTED_MODES
            limits.whole_number("modes", modes, 1, most_modes)
            size = abs(sides.factor)
            found = best_fit(sides, modes, _goal(accuracy))

            if accuracy.is_double:
                values = assemble(DOUBLES, complex_rows(DOUBLES, found.form) / float(size))
                error = upper(float(found.budget.total) / size)
            else:
                _require_worth_proving(found.error, accuracy)
                rows = complex_rows(BALLS, enclosed_form(found.fit, found.panels, accuracy.decimals))
                _require_within_tolerance(_largest_radius(rows), accuracy)
                rows = rows / size
                values = assemble(BALLS, BALLS.mid(rows))
                error = upper(_largest_radius(rows))
            perimeter = 2 * arb.pi() * size
            return DtNMatrix(values, "dtn", accuracy.best_grade, accuracy.digits, error, perimeter, shape)

    def spectrum(self, shape: Domain, count: int, accuracy: Accuracy) -> Eigenpairs:
        from .eigenvalues import PolygonFunctions, best_block, why_uncounted
        from .proof.spectrum import enclosures

        with precision(BITS):
            sides = Sides(shape)
            _check_angles(sides)
            _check_certifiable(sides, accuracy)
            size = abs(sides.factor)
            block = best_block(sides, count, _goal(accuracy))
            functions = PolygonFunctions(block.fit.basis, block.fit.coefficients[:, :count], shape)

            if accuracy.is_double:
                values = block.ritz_values[:count] / float(size)
                error = upper(float(block.budget.total) / size)
                return Eigenpairs(values, error, "estimated", to_mpmath(size), functions)

            _require_worth_proving(block.error, accuracy)
            found = enclosures(block.fit, block.panels, block.level, accuracy.decimals)
            if found is None:
                raise _refusal(0, accuracy)
            balls = BALLS.array(found)
            _require_within_tolerance(_largest_radius(balls), accuracy)
            values = balls[:count] / size
            obstacle = why_uncounted(sides, block.level, len(balls))
            grade: Grade = "certified" if obstacle is None else "estimated"
            error = upper(_largest_radius(values))
            return Eigenpairs(values, error, grade, to_mpmath(size), functions, remark=obstacle or "")

    def field(self, shape: Domain, problem: Problem, accuracy: Accuracy) -> Field:
        from .field import PolygonField

        sides = Sides(shape)
        _check_angles(sides)
        if not accuracy.is_double and accuracy.decimals > limits.POLYGON_FIELD_DIGITS:
            raise LimitError(
                f"one solution on a polygon has at most {limits.POLYGON_FIELD_DIGITS} digits, which is the limit: "
                "ask for fewer"
            )
        return PolygonField(shape, sides, problem, accuracy)


def _check_angles(sides: Sides) -> None:
    degrees = np.degrees(np.minimum(sides.angles, 2 * np.pi - sides.angles))
    if degrees.min() < limits.SHARPEST_ANGLE - _ANGLE_ROUNDING:
        where = place(complex(sides.own_vertices[degrees.argmin()]))
        raise LimitError(
            f"the corner at {where} has an angle of {degrees.min():.3g} degrees, under the limit of "
            f"{limits.SHARPEST_ANGLE}: blunt it"
        )


def _check_certifiable(sides: Sides, accuracy: Accuracy) -> None:
    if sides.is_outline and not accuracy.is_double:
        raise LimitError(
            f"there are {sides.count} vertices, over the limit of {limits.CERTIFIED_VERTICES} for a certificate: "
            'pass digits="double"'
        )


def _goal(accuracy: Accuracy) -> Goal:
    if accuracy.is_double:
        return _GOAL_IN_DOUBLES
    tolerance = 10.0 ** -min(accuracy.decimals, _BEYOND_REACH)
    return Goal(error=_SHARE_OF_TOLERANCE * tolerance, most_functions=math.inf)


def _largest_radius(balls: Array) -> arb:
    return max(ball.rad() for ball in balls.flat)


def _require_worth_proving(estimated_error: float, accuracy: Accuracy) -> None:
    if estimated_error > _WORTH_PROVING * _goal(accuracy).error:
        raise _refusal(-math.log10(estimated_error / _SHARE_OF_TOLERANCE), accuracy)


def _require_within_tolerance(radius: arb, accuracy: Accuracy) -> None:
    """The test that makes the digits certified, at perimeter 2π."""
    if not radius < arb(10) ** -accuracy.decimals:
        raise _refusal(-math.log10(float(radius)), accuracy)


def _refusal(digits_reached: float, accuracy: Accuracy) -> ConvergenceError:
    most = min(math.floor(max(digits_reached, 0)), accuracy.decimals - 1)
    return ConvergenceError(
        f"on this polygon at most {most} digits can be had, not {accuracy.decimals}: "
        'ask for those, or for digits="double"'
    )
