"""The data less a particular solution, and the sum of that solution and the harmonic function for what is left."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from flint import acb, arb
from mpmath import mpf

from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, arithmetic_of, doubles, times
from ...arithmetic.budget import ErrorBudget, Estimate
from ...arithmetic.convert import to_mpmath
from ...arithmetic.positions import ambiguity
from ...arithmetic.types import Array, Error
from ...domains.base import Domain
from ...domains.curves.piece import Variables
from ...domains.curves.stretch import Stretch, whole_pieces
from ...domains.locate import Places
from ..data.functions import Function
from ..data.on_pieces import on_stretches
from ..data.problem import Condition, Prescribed, Problem, Quantity
from ..interface import BoundaryPoints, Field, FluxRule, Method
from .particular import Particular

_ROUNDINGS = 16  # of a sum of terms, relative to the sum of their moduli; and of a point in the unit disk
_RULE_ROUNDINGS = 64  # the same in an integral, whose weights are rounded too


class _LessParticular(Function):
    """g less the particular solution's own u, ∂u/∂ν or ∂u/∂ν + a·u. `largest_coefficient` is about that of a."""

    def __init__(self, piece: Prescribed, particular: Particular, largest_coefficient: arb) -> None:
        assert isinstance(piece.data, Function)
        self._data = piece.data
        self._coefficient = piece.coefficient
        self._particular = particular
        self._is_dirichlet = piece.condition is Condition.DIRICHLET
        functions = [self._data] if piece.coefficient is None else [self._data, piece.coefficient]
        self.names = {"x", "y"}.union(() if self._is_dirichlet else ("nx", "ny"), *(each.names for each in functions))
        if all(function.continued is not None for function in functions):
            self.continued = self._enclosure

        value, slope, _ = particular.sizes
        size = arb(value) if self._is_dirichlet else slope / particular.chart.radius + largest_coefficient * value
        self.least_scale = (size * particular.unit).mid()
        # A residual δ of the source is made up for by δ·(1 − |ξ|²)/4 at most, whose value and flux are below δ. To a
        # method that is an error of the data, like rounding. `least_scale` is at least the smaller of the two sizes.
        of_source = particular.residual / min(value, slope) if particular.residual else 0
        self.rounding = sum(function.rounding for function in functions) + particular.rounding + of_source

    def __call__(self, variables: Variables) -> Array:
        particular = self._particular
        chart = particular.chart
        xi = (variables.z - chart.centre) / chart.radius
        if self._is_dirichlet:
            return self._data(variables) - particular.values(BALLS, xi) * particular.unit
        along_x, along_y = particular.slopes(BALLS, xi)
        image = (along_x * BALLS.real(variables.normal) + along_y * BALLS.imag(variables.normal)) / chart.radius
        if self._coefficient is not None:
            image += self._coefficient(variables) * particular.values(BALLS, xi)
        return self._data(variables) - image * particular.unit

    def _enclosure(self, variables: Mapping[str, acb]) -> acb:
        assert self._data.continued is not None
        particular = self._particular
        centre, radius = particular.chart.centre, particular.chart.radius
        x, y = (variables["x"] - centre.real) / radius, (variables["y"] - centre.imag) / radius
        image, along_x, along_y = particular.continued(x, y)
        if not self._is_dirichlet:
            coefficient = self._coefficient and self._coefficient.continued
            image = image * (coefficient(variables) if coefficient else 0)
            image += (along_x * variables["nx"] + along_y * variables["ny"]) / radius
        return self._data.continued(variables) - image * particular.unit

    def position_errors(self, z: Array, of_curve: arb) -> tuple[Array, Array]:
        return self._data.position_errors(z, of_curve)


def _less_particular(shape: Domain, problem: Problem, particular: Particular, accuracy: Accuracy) -> Problem:
    """The problem for the harmonic part."""
    given = [piece.coefficient for piece in problem.pieces if piece.coefficient is not None]
    stretches = [piece.stretch for piece in problem.pieces if piece.coefficient is not None]
    coefficients = iter(on_stretches(shape, given, stretches, accuracy) if given else [])
    pieces = []
    for piece in problem.pieces:
        largest = arb(0) if piece.coefficient is None else next(coefficients).scale
        pieces.append(piece._replace(data=_LessParticular(piece, particular, largest)))
    length = sum((part.curve.length() for part in shape.parts), arb(0))
    return replace(problem, pieces=tuple(pieces), source_length=to_mpmath(length))


class PoissonField(Field):
    def __init__(
        self, method: Method, shape: Domain, problem: Problem, particular: Particular, accuracy: Accuracy
    ) -> None:
        self._harmonic = method.field(shape, _less_particular(shape, problem, particular, accuracy), accuracy)
        self._particular = particular
        self._chart = particular.chart
        self._ar = accuracy.arithmetic
        self._boundary = whole_pieces(shape.parts)
        self._has_free_constant = problem.conditions == {Condition.NEUMANN}
        self.size = self._harmonic.size
        self.jumps = self._harmonic.jumps
        self._radius = to_mpmath(self._chart.radius)
        self._unit = to_mpmath(particular.unit)
        self._roundoff = mpf(2) ** -self._ar.bits
        self._rule_roundoff = max(self._roundoff, mpf(method.rule_roundoff))

    def _rows(self, values: Array) -> Array:
        """The real part, and any imaginary part."""
        ar = self._ar
        return np.stack([ar.real(values)] if self._particular.is_real else [ar.real(values), ar.imag(values)])

    def _local(self, nodes: BoundaryPoints) -> Array:
        return self._chart.local(self._ar, nodes.offsets, nodes.origin)

    def _normal_slopes(self, nodes: BoundaryPoints) -> Array:
        ar = self._ar
        along_x, along_y = self._particular.slopes(ar, self._local(nodes))
        return along_x * ar.real(nodes.normals) + along_y * ar.imag(nodes.normals)

    def _error(self, order: int, points: Array | None, roundoff: Error) -> ErrorBudget:
        """Of U or of its slope. A residual δ of the source leaves at most δ in either, besides its data."""
        particular = self._particular
        size, next_size = particular.sizes[order : order + 2]
        uncertainty = _ROUNDINGS * roundoff
        if points is not None:
            uncertainty += float(ambiguity(points).max()) / self._radius
        return ErrorBudget(
            boundary_data=particular.residual,
            rounding=(_ROUNDINGS * roundoff + particular.rounding) * size,
            position=uncertainty * next_size,
        )

    def _sum(self, harmonic: Estimate, rows: Array, budget: ErrorBudget, factor: Error) -> Estimate:
        """The harmonic part's rows, plus `factor` times these. Either may lack the row of an imaginary part."""
        terms = [harmonic.values, times(rows, factor)]
        ar = BALLS if BALLS in map(arithmetic_of, terms) else self._ar
        total = ar.zeros((max(map(len, terms)), rows.shape[1]))
        for term in terms:
            total[: len(term)] += ar.array(term)
        return harmonic._replace(values=total, budget=harmonic.budget + budget * factor)

    def _rule(self, stretches: Sequence[Stretch], factors: int) -> FluxRule:
        """For a product of so many factors of U."""
        return self._harmonic.flux_rule(stretches, factors * self._particular.wavenumber / float(self._radius))

    @cached_property
    def _constant(self) -> Array:
        """The mean of U on the boundary, if the solution is the one of mean 0."""
        if not self._has_free_constant:
            return self._ar.zeros(1)
        nodes, weights, _ = self._rule(self._boundary, factors=1)
        return (self._particular.values(self._ar, self._local(nodes)) * weights).sum(keepdims=True) / weights.sum()

    def values(self, points: Array) -> Estimate:
        harmonic = self._harmonic.values(points)
        values = self._particular.values(self._ar, self._chart.local(self._ar, points)) - self._constant
        budget = self._error(0, points, self._roundoff)
        if self._has_free_constant:
            budget += self._error(0, None, self._rule_roundoff)
        return self._sum(harmonic, self._rows(values), budget, self._unit)

    def gradient(self, points: Array) -> Estimate:
        harmonic = self._harmonic.gradient(points)
        along_x, along_y = self._particular.slopes(self._ar, self._chart.local(self._ar, points))
        rows = self._rows(along_x) + self._rows(along_y) * self._ar.number(1j)
        return self._sum(harmonic, rows, self._error(1, points, self._roundoff), self._unit / self._radius)

    def on_boundary(self, places: Places, quantity: Quantity) -> Estimate:
        assert quantity == "flux"  # the others serve only the operators, which know no source
        harmonic = self._harmonic.on_boundary(places, quantity)
        rows = self._rows(self._normal_slopes(self._harmonic.boundary_points(places)))
        budget = self._error(1, places.points, self._rule_roundoff)
        return self._sum(harmonic, rows, budget, self._unit / self._radius)

    def total_flux(self, stretches: Sequence[Stretch]) -> Estimate:
        nodes, weights, loads = self._rule(stretches, factors=1)
        weights = times(weights, 1 / self._radius)
        harmonic = loads._replace(values=loads.values.sum(axis=1, keepdims=True))
        rows = self._rows((self._normal_slopes(nodes) * weights).sum(keepdims=True))
        budget = self._error(1, None, self._rule_roundoff) * float(np.abs(doubles(weights)).sum())
        return self._sum(harmonic, rows, budget, self._unit)

    def energy(self) -> Estimate:
        """With h the harmonic part, it is that of h, plus 2∮ U·∂h/∂ν, plus that of U by the divergence theorem."""
        ar = self._ar
        particular = self._particular
        of_h = self._harmonic.energy()
        nodes, weights, loads = self._rule(self._boundary, factors=2)
        weights = times(weights, 1 / self._radius)
        loads = Estimate(ar.array(times(loads.values, 1 / self._unit)), loads.budget * (1 / self._unit))
        xi = self._local(nodes)
        cross = sum((row * load).sum() for row, load in zip(self._rows(particular.values(ar, xi)), loads.values))
        field, field_size = particular.energy_flux(ar, xi)
        own = (ar.real(field * ar.conj(nodes.normals)) * weights).sum()

        value, slope, _ = particular.sizes
        length = float(np.abs(doubles(weights)).sum())
        variation = float(np.abs(doubles(loads.values)).sum())
        relative = _RULE_ROUNDINGS * self._rule_roundoff * (1 + particular.wavenumber * (particular.rounding == 0))
        relative += particular.rounding
        # With e the error of h, |∮ U·∂e/∂ν| = |∮ e·ΛU| ≤ max|e|·length·max|ΛU|. The error of the loads is at least
        # 2π·max|e|, and ΛU is about as large as U's slope. Where the flux is data, its error meets U itself.
        budget = loads.budget * (2 * (value + slope) * max(length / (2 * np.pi), 1) * len(loads.values))
        budget += ErrorBudget(
            rounding=relative * (field_size * length + 2 * value * variation),
            boundary_data=2 * particular.residual * (slope * length + variation),
        )
        harmonic = of_h._replace(values=np.diagonal(of_h.values).sum(keepdims=True)[None])
        harmonic = harmonic._replace(budget=of_h.budget * len(of_h.values))
        return self._sum(harmonic, ar.real(ar.array([[2 * cross + own]])), budget, self._unit**2)
