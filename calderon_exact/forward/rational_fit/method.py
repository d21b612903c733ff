"""The lightning method as a `Method`: its limits, the grade of each result, and its refusals.

The files that fit need scipy. They are imported inside the functions, only for start-up time.
"""

import math

import numpy as np
from flint import arb

from ... import limits
from ...arithmetic.accuracy import DOUBLE, Accuracy
from ...arithmetic.backends import BALLS, DOUBLES
from ...arithmetic.convert import log10, to_mpmath, upper
from ...arithmetic.positions import UNIT_ROUNDOFF
from ...arithmetic.precision import precision
from ...arithmetic.types import Array, Error, Grade
from ...domains.base import Domain
from ...errors import ConvergenceError, InputError, LimitError
from ..data.posing import SteklovPlaces
from ..data.problem import Problem
from ..interface import Eigenpairs, Field, Method
from ..matrix import DtNMatrix, assemble
from .geometry.sides import BITS, Sides
from .refinement import Goal

# In doubles: an error about as large as the rounding, but no further fit after one with so many functions, as the time
# grows with their cube.
_GOAL_IN_DOUBLES = Goal(error=1e-13, most_functions=1200, has_rounding=True)

# A fit aims at this share of the tolerance, which leaves room for the tails and for the two real entries that make a
# complex one. The proved radius is tested in the end, so soundness does not depend on it.
_SHARE_OF_TOLERANCE = 0.25
_WORTH_PROVING = 2  # a fit whose estimated error is over this many times its aim is refused without a proof
_BEYOND_REACH = 40  # digits: more than twice those of doubles. The aim stops here, and so cannot underflow.
_USELESS = 1  # an estimate rests on a small residual, so one this large is not to be trusted
_ANGLE_ROUNDING = 1e-9  # in degrees: a corner exactly at the limit is accepted


class RationalFit(Method):
    """For polygons with straight or circular sides, for several obstacles, and for mixed conditions on any curves.

    Only a straight polygon, or its exterior, gets certificates.
    """

    default_digits = 12
    solutions_reach_default = False
    estimates_reach_default = False
    rule_roundoff = UNIT_ROUNDOFF

    def serves(self, shape: Domain) -> bool:
        has_several_obstacles = not shape.is_bounded and len(shape.parts) > 1
        return has_several_obstacles or not all(contour.curve.is_smooth for contour in shape.contours)

    def require_mixed(self, shape: Domain) -> None:
        """Refuse a domain on which it cannot take mixed conditions."""
        if shape.material is not None:
            obstacle = f"a smooth {shape.material.kind}"
        elif len(shape.contours) > len(shape.parts):
            obstacle = "inclusions"
        elif shape.contours[0].curve.has_several_sheets:
            obstacle = "a domain of several sheets"
        else:
            return
        raise InputError(
            f"places and Robin conditions do not combine with {obstacle}: give one condition, Dirichlet or Neumann, on "
            "the whole boundary"
        )

    def matrix(self, shape: Domain, modes: int, accuracy: Accuracy) -> DtNMatrix:
        from .entries import best_fit, complex_rows
        from .proof.form import enclosed_form

        with precision(BITS):
            sides = Sides(shape)
            _check_angles(sides)
            is_proved = _is_to_be_proved(sides, accuracy)
            most_modes = limits.COUNTED_MODES if is_proved else limits.POLYGON_MODES
            limits.whole_number("modes", modes, 1, most_modes)
            size = abs(sides.factor)
            found = best_fit(sides, modes, _goal(accuracy, is_proved))

            if not is_proved:
                _require_estimate_within_tolerance(found.budget.total, accuracy)
                rows = complex_rows(DOUBLES, found.form) / float(size)
                values = assemble(accuracy.arithmetic, accuracy.arithmetic.array(rows))
                error = upper(float(found.budget.total) / size)
            else:
                _require_worth_proving(found.error, accuracy)
                rows = complex_rows(BALLS, enclosed_form(found.fit, accuracy.decimals))
                _require_within_tolerance(_largest_radius(rows), accuracy)
                rows = rows / BALLS.number(size).real
                values = assemble(BALLS, BALLS.mid(rows))
                error = upper(_largest_radius(rows))
            perimeter = 2 * arb.pi() * size
            grade: Grade = "certified" if is_proved else "estimated"
            return DtNMatrix(values, "dtn", grade, accuracy.digits, error, perimeter, shape)

    def spectrum(self, shape: Domain, count: int, accuracy: Accuracy) -> Eigenpairs:
        return self.mixed_spectrum(shape, SteklovPlaces(), count, accuracy)

    def mixed_spectrum(self, shape: Domain, places: SteklovPlaces, count: int, accuracy: Accuracy) -> Eigenpairs:
        """With insulated or grounded places."""
        from .eigenvalues import PolygonFunctions, best_block, why_uncounted
        from .proof.spectrum import enclosures

        stretches, kinds = places.layout(shape, DOUBLE)
        with precision(BITS):
            sides = Sides(shape, stretches)
            _check_angles(sides)
            is_proved = places.is_plain and _is_to_be_proved(sides, accuracy)
            size = abs(sides.factor)
            block = best_block(sides, [kinds[origin] for origin in sides.origins], count, _goal(accuracy, is_proved))
            functions = PolygonFunctions(block.fit.basis, block.fit.coefficients[:, :count], shape, places)

            if not is_proved:
                _require_estimate_within_tolerance(block.budget.total, accuracy)
                values = block.ritz_values[:count] / float(size)
                error = upper(float(block.budget.total) / size)
                return Eigenpairs(values, error, "estimated", to_mpmath(size), functions)

            _require_worth_proving(block.error, accuracy)
            found = enclosures(block.fit, block.level, accuracy.decimals)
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
        from .stages import StagedField

        sides = Sides(shape, [piece.stretch for piece in problem.pieces])
        _check_angles(sides)
        if not accuracy.is_double and accuracy.decimals > limits.POLYGON_FIELD_DIGITS:
            raise LimitError(
                f"one solution on a polygon or with mixed conditions has at most {limits.POLYGON_FIELD_DIGITS} digits, "
                "which is the limit: ask for fewer"
            )
        return StagedField(shape, sides, problem, accuracy)


def _check_angles(sides: Sides) -> None:
    degrees = np.degrees(np.minimum(sides.angles, 2 * np.pi - sides.angles))
    if degrees.min() < limits.SHARPEST_ANGLE - _ANGLE_ROUNDING:
        where = sides.describe(sides.vertices[degrees.argmin()])
        raise LimitError(
            f"the corner at {where} has an angle of {degrees.min():.3g} degrees, under the limit of "
            f"{limits.SHARPEST_ANGLE}: blunt it"
        )


def _is_to_be_proved(sides: Sides, accuracy: Accuracy) -> bool:
    """With too many vertices for a certificate, the default is an estimate, and a number of digits is refused."""
    if accuracy.is_double or not sides.is_polygon:
        return False
    if sides.is_outline and accuracy.is_binding:
        raise LimitError(
            f"there are {sides.count} vertices, over the limit of {limits.CERTIFIED_VERTICES} for a certificate: "
            'leave out digits, or pass digits="double", for an estimated result'
        )
    return not sides.is_outline


def _goal(accuracy: Accuracy, is_proved: bool = True) -> Goal:
    if accuracy.is_double:
        return _GOAL_IN_DOUBLES
    tolerance = 10.0 ** -min(accuracy.decimals, _BEYOND_REACH)
    if is_proved:
        return Goal(error=_SHARE_OF_TOLERANCE * tolerance, most_functions=math.inf, has_rounding=False)
    return _GOAL_IN_DOUBLES._replace(error=max(_SHARE_OF_TOLERANCE * tolerance, _GOAL_IN_DOUBLES.error))


def _require_estimate_within_tolerance(error: Error, accuracy: Accuracy) -> None:
    """At perimeter 2π. Without a digit the result is refused whatever was asked."""
    if not error < _USELESS:
        raise ConvergenceError("the lightning method did not converge on this domain: widen its narrow parts")
    accuracy.require(-log10(error), "this domain and its conditions", 'ask for those, or for digits="double"')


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
