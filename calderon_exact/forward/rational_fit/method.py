"""The rational fit as a method: its limits, and what it does when the digits are out of reach."""

import math

import numpy as np
from flint import arb

from ... import limits
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, DOUBLES
from ...arithmetic.convert import to_mpmath, upper
from ...arithmetic.precision import precision
from ...arithmetic.types import Grade
from ...domains.base import Domain
from ...domains.polyline import place
from ...errors import ConvergenceError, LimitError
from ..data.problem import Problem
from ..interface import Eigenpairs, Field, Method
from ..matrix import DtNMatrix, assemble
from .sides import BITS, Sides

_QUICK = 1200  # the most functions that double precision tries for


def _within_limits(shape: Domain, digits: limits.Digits, is_proof: bool) -> Sides:
    sides = Sides(shape)
    sharpness = np.degrees(np.minimum(sides.angles, 2 * np.pi - sides.angles))
    if sharpness.min() < limits.SHARPEST_ANGLE - 1e-9:
        where = place(complex(sides.own_vertices[sharpness.argmin()]))
        raise LimitError(
            f"the corner at {where} has an angle of {sharpness.min():.3g} degrees, under the limit of "
            f"{limits.SHARPEST_ANGLE}: blunt it"
        )
    if is_proof and digits != "double" and sides.count > limits.CERTIFIED_VERTICES:
        raise LimitError(
            f"there are {sides.count} vertices, over the limit of {limits.CERTIFIED_VERTICES} for a certificate: "
            'pass digits="double"'
        )
    return sides


def _target(digits: limits.Digits) -> float:
    return 1e-13 if digits == "double" else 10.0 ** -min(digits, 40) / 4


def _refusal(error: float, digits: int) -> ConvergenceError:
    most = min(math.floor(-math.log10(4 * error)), digits - 1)
    return ConvergenceError(
        f'on this polygon at most {max(most, 0)} digits can be had, not {digits}: ask for those, or for digits="double"'
    )


class RationalFit(Method):
    default_digits = 12
    solutions_reach_default = False

    def serves(self, shape: Domain) -> bool:
        return shape.contours[0].curve.is_straight

    def matrix(self, shape: Domain, modes: int, accuracy: Accuracy) -> DtNMatrix:
        from .entries import best_fit, complex_rows, enclosed_form

        digits = accuracy.digits
        with precision(BITS):
            sides = _within_limits(shape, digits, True)
            limits.whole_number("modes", modes, 1, limits.POLYGON_MODES if digits == "double" else limits.COUNTED_MODES)
            size = abs(sides.factor)
            found = best_fit(sides, modes, _target(digits), _QUICK if digits == "double" else np.inf)
            if digits == "double":
                values = assemble(DOUBLES, complex_rows(DOUBLES, found.form) / float(size))
                error = upper((found.error + 4 * found.rounding) / size)
                return DtNMatrix(values, "dtn", "estimated", digits, error, 2 * arb.pi() * size, shape)
            if found.error > 2 * _target(digits):
                raise _refusal(found.error, digits)
            rows = complex_rows(BALLS, enclosed_form(found, digits))
            if not (radius := max(x.rad() for x in rows.flat)) < arb(10) ** -digits:
                raise _refusal(float(radius) / 4, digits)
            rows = rows / size
            error = upper(max(x.rad() for x in rows.flat))
            return DtNMatrix(
                assemble(BALLS, BALLS.mid(rows)), "dtn", "certified", digits, error, 2 * arb.pi() * size, shape
            )

    def spectrum(self, shape: Domain, count: int, accuracy: Accuracy) -> Eigenpairs:
        from .eigenvalues import PolygonFunctions, best_block, enclosures, why_uncounted

        digits = accuracy.digits
        with precision(BITS):
            sides = _within_limits(shape, digits, True)
            size = abs(sides.factor)
            block = best_block(sides, count, _target(digits), _QUICK if digits == "double" else np.inf)
            functions = PolygonFunctions(block.fit.basis, block.fit.coefficients[:, :count], shape)
            if digits == "double":
                error = upper((2 * block.error + block.rounding) / size)
                return Eigenpairs(block.theta[:count] / float(size), error, "estimated", to_mpmath(size), functions)
            if block.error > 2 * _target(digits):
                raise _refusal(block.error, digits)
            balls = enclosures(block, digits) or [arb(0, 1)]
            if not (radius := max(x.rad() for x in balls)) < arb(10) ** -digits:
                raise _refusal(float(radius) / 4, digits)
            values, remark = BALLS.array(balls[:count]) / size, why_uncounted(sides, block.level, len(balls))
            grade: Grade = "estimated" if remark else "certified"
            return Eigenpairs(values, upper(max(x.rad() for x in values)), grade, to_mpmath(size), functions, remark)

    def field(self, shape: Domain, problem: Problem, accuracy: Accuracy) -> Field:
        from .field import PolygonField

        digits = accuracy.digits
        _within_limits(shape, digits, False)
        if digits != "double" and digits > limits.POLYGON_FIELD_DIGITS:
            raise LimitError(
                f"one solution on a polygon has at most {limits.POLYGON_FIELD_DIGITS} digits, which is the limit: "
                "ask for fewer"
            )
        return PolygonField(shape, problem, accuracy)
