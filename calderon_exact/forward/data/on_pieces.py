"""A user's function on the pieces of a boundary: its values, the scale of its errors, and its enclosures."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS
from ...arithmetic.bandwidth import Enclosure
from ...arithmetic.periodic import CANCELLATION_BITS, PROBE_BITS, PROBES
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.curves.formulas import SPARE_BITS
from ...domains.curves.piece import Nodes, Trace, Variables
from ...domains.curves.stretch import Stretch
from ...domains.polyline import place
from ...errors import InputError
from .functions import Function
from .problem import Problem

_GUARD_BITS = 27  # for the points of a curve, so that their rounding stays below the error of its own series
_LOST_BITS = 8  # of the working precision, that the values of a formula may lose before more are taken
_PROBE_SAFETY = 4  # the few probes may miss the largest noise
_MAGNIFICATION = 1024  # of a position's error, so that its effect stands out from a function's own rounding

_SMOOTH_IT = "smooth it, or in solve end a place at each jump or kink"


class Magnitude(NamedTuple):
    """What a few values, and a few just off the piece, show of a function."""

    height: arb  # about its largest value
    noise: arb  # about the largest effect of the error in a position
    is_real: bool


class DataOnPiece:
    """Values are balls. `side` is 1 if the domain lies to the left of the piece, and otherwise −1."""

    def __init__(self, function: Function, trace: Trace, side: int, accuracy: Accuracy) -> None:
        self.function, self.trace, self.side = function, trace, side
        self.bits = accuracy.bits
        self.position_error = trace.size * arb(2) ** -(self.bits + SPARE_BITS)
        with precision(self.bits + PROBE_BITS + trace.position_bits):
            self.magnitude = self._probe()

    @property
    def scale(self) -> arb:
        """The size that its errors are relative to.

        Data that vanishes on a curve has no height there, but it has noise. So the scale is the height, or as much
        more as makes that noise a rounding error.
        """
        roundoff = (arb(2) ** -self.bits).max(self.function.rounding / _PROBE_SAFETY)
        return self.magnitude.height.max(self.magnitude.noise / roundoff).max(self.function.least_scale).mid()

    @property
    def rise(self) -> arb:
        """About its largest slope across the piece, times the size of the piece."""
        return self.magnitude.noise * arb(2) ** (self.bits + SPARE_BITS)

    def _variables(self, nodes: Nodes) -> Variables:
        variables = self.trace.at(nodes)
        return variables if self.side > 0 else variables._replace(normal=-variables.normal)

    def _probe(self) -> Magnitude:
        """Evaluate at a few places, and again with x and then y moved by a multiple of its error."""
        t_per_angle = (self.trace.width / (2 * arb.pi())).mid()
        variables = self._variables(Nodes(BALLS.array(PROBES) * t_per_angle))
        values = self.function(variables)
        changes = []
        errors = self.function.position_errors(variables.z, self.position_error)
        for error, direction in zip(errors, (acb(1), acb(0, 1))):
            try:
                moved = self.function(variables._replace(z=variables.z + error * (direction * _MAGNIFICATION)))
            except InputError:  # it is defined on the curve only
                continue
            changes += list((moved - values) / _MAGNIFICATION)
        is_real = all(value.imag.mid() == 0 for value in values)
        return Magnitude(height=_largest(values), noise=_largest(np.array(changes)), is_real=is_real)

    def raw_values(self, nodes: Nodes) -> Array:
        """At the precision in force, however wide that leaves them."""
        with precision(BALLS.bits + self.trace.position_bits):
            variables = self._variables(nodes)
            values = self.function(variables)
        for value, t, z in zip(values, variables.t, variables.z):
            if not value.is_finite():
                raise InputError(
                    f"the function is singular at {self._describe(t, z)}, where it has no finite value: change it there"
                )
        return values

    def values(self, nodes: Callable[[], Nodes], scale: arb) -> Array:
        """Good to the precision of the request, relative to `scale` or to themselves.

        `nodes` gives the places at the precision in force, which is raised if terms cancel.
        """
        tolerance = arb(2) ** (_LOST_BITS - self.bits)
        for extra in (0, CANCELLATION_BITS):
            with precision(self.bits + _GUARD_BITS + extra):
                values = self.raw_values(nodes())
                allowed = (scale * tolerance).mid()
                if all(value.rad() <= allowed or value.rad() <= abs(value) * tolerance for value in values):
                    return values
        raise InputError("the function's terms cancel beyond the working precision: simplify it, or raise digits")

    @property
    def enclosure(self) -> Enclosure | None:
        """Of a formula's analytic continuation, in an angle that runs over 2π on the piece."""
        if (continued := self.function.continued) is None:
            return None

        def enclosure(angle: acb) -> acb:
            variables = self.trace.continued(angle)
            variables["z"] = variables["x"] + variables["y"] * acb(0, 1)
            if self.side < 0:
                variables |= {name: -variables[name] for name in ("nx", "ny") if name in variables}
            return continued(variables)

        def far_enclosure(angle: acb) -> acb:
            with precision(BALLS.bits + self.trace.position_bits):
                return enclosure(angle)

        return far_enclosure if self.trace.position_bits > _GUARD_BITS else enclosure

    def not_smooth_at(self, angle: float) -> InputError:
        """The refusal for a place, in the angle of `enclosure`, where the function is not analytic."""
        where = self._describe_angle(angle)
        return InputError(f"the function is singular or not smooth at {where}, or has too narrow a bump: {_SMOOTH_IT}")

    def unresolved_near(self, angle: float) -> InputError:
        """The same where only samples show it."""
        where = self._describe_angle(angle)
        return InputError(f"the function jumps, is not smooth or oscillates too fast near {where}: {_SMOOTH_IT}")

    def _describe_angle(self, angle: float) -> str:
        with precision(self.bits + _GUARD_BITS):
            variables = self.trace.at(Nodes(BALLS.array([angle * self.trace.width / (2 * arb.pi())])))
        return self._describe(variables.t[0], variables.z[0])

    def _describe(self, t: acb, z: acb) -> str:
        parameter = f"t = {float(t.real):.4f}"
        return f"{parameter} (z = {place(complex(z), float(self.trace.size))})" if self.trace.size > 0 else parameter


def _largest(values: Array) -> arb:
    """The largest modulus that the finite balls are sure to reach."""
    return max((value.abs_lower() for value in values if value.is_finite()), default=arb(0))


def on_stretches(
    shape: Domain, functions: Sequence[Function], stretches: Sequence[Stretch], accuracy: Accuracy
) -> list[DataOnPiece]:
    """Each function on its own stretch."""
    found = {}
    for k, part in enumerate(shape.parts):
        here = [index for index, stretch in enumerate(stretches) if stretch.part == k]
        traces = part.curve.traces(set().union(*(functions[index].names for index in here)), accuracy)
        for index in here:
            stretch = stretches[index]
            found[index] = DataOnPiece(functions[index], stretch.trace(traces[stretch.piece]), part.side, accuracy)
    return [found[index] for index in range(len(stretches))]


class BoundaryData(NamedTuple):
    """The function on each of a problem's pieces. All errors are relative to one `scale`."""

    pieces: list[DataOnPiece]
    scale: arb


def on_pieces(shape: Domain, problem: Problem, accuracy: Accuracy) -> BoundaryData:
    """For a problem whose data is functions. Data that is exactly 0 gets the scale 1."""
    functions = [piece.data for piece in problem.pieces if isinstance(piece.data, Function)]
    pieces = on_stretches(shape, functions, [piece.stretch for piece in problem.pieces], accuracy)
    scale = max(data.scale for data in pieces)
    return BoundaryData(pieces, scale if scale > 0 else arb(1))
