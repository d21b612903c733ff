"""The formulas of a conductivity, a metric or a height, and the tensor σ that they give on the unit disk.

A vector (v₁, v₂) is the complex number v₁ + iv₂. A symmetric tensor then acts as p ↦ αp + β·conj(p), and its
eigenvalues are α ± |β|. A metric g has σ = √det g · g⁻¹.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import sympy
from flint import acb, arb
from sympy import Expr

from ...arithmetic import fourier, periodic
from ...arithmetic.accuracy import SCALAR_BITS
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles
from ...arithmetic.bandwidth import Enclosure, real_series_enclosure
from ...arithmetic.positions import UNIT_ROUNDOFF
from ...arithmetic.precision import precision
from ...arithmetic.types import Array, Series
from ...errors import ConvergenceError
from ...expressions.arrays import on_arrays
from ...expressions.enclosures import compile_expression
from ..curves.loop import real_part
from .chart import Chart

Kind = Literal["conductivity", "metric", "height"]

X, Y = sympy.symbols("x y", real=True)
_DX, _DY = sympy.symbols("dx dy", real=True)

_PROBES = 16  # points at which doubles are compared with balls; cancellation shows at nearly any point
FORMULA_ULPS = 16  # of the largest value. A formula that loses more is evaluated in balls, which take 100 times as long
_BITS_STEP = 32  # the speed's precision is rounded up to a multiple of this, so that nearby requests share one series


class Tensor(NamedTuple):
    """A symmetric tensor of expressions in x and y."""

    xx: Expr
    xy: Expr
    yy: Expr


def derivative(expression: Expr, variable: Expr) -> Expr:
    """In the functions that can be enclosed. sympy writes that of |f| with sign(f)."""
    return expression.diff(variable).replace(sympy.sign, lambda f: f / sympy.Abs(f))


@dataclass(frozen=True, eq=False)
class Material:
    """`formulas` holds one expression, or the entries xx, xy and yy of a tensor."""

    kind: Kind
    formulas: tuple[Expr, ...]
    chart: Chart

    @property
    def is_surface(self) -> bool:
        """Whether it has a metric, which also measures the boundary."""
        return self.kind != "conductivity"

    @cached_property
    def slopes(self) -> tuple[Expr, Expr]:
        """Of a height."""
        (height,) = self.formulas
        return derivative(height, X), derivative(height, Y)

    @cached_property
    def tensor(self) -> Tensor:
        """The conductivity or the metric."""
        if self.kind == "height":
            along_x, along_y = self.slopes
            return Tensor(1 + along_x**2, along_x * along_y, 1 + along_y**2)
        if len(self.formulas) == 1:
            return Tensor(self.formulas[0], sympy.S.Zero, self.formulas[0])
        return Tensor(*self.formulas)

    @property
    def determinant(self) -> Expr:
        """Of `tensor`. That of a graph is written without its cancellation."""
        if self.kind == "height":
            along_x, along_y = self.slopes
            return 1 + along_x**2 + along_y**2
        return self.tensor.xx * self.tensor.yy - self.tensor.xy**2

    @cached_property
    def conductivity(self) -> Tensor:
        """σ."""
        if not self.is_surface:
            return self.tensor
        if self.kind == "metric" and len(self.formulas) == 1:  # a conformal factor cancels
            return Tensor(sympy.S.One, sympy.S.Zero, sympy.S.One)
        root = sympy.sqrt(self.determinant)
        return Tensor(self.tensor.yy / root, -self.tensor.xy / root, self.tensor.xx / root)

    def values(self, ar: Arithmetic, expressions: Sequence[Expr], w: Array) -> Array:
        """Real expressions at the images of a flat array of points of the disk, with a row for each."""
        if ar is not DOUBLES:
            return self._in_balls(expressions, w)
        z = self.chart.points(DOUBLES, w)
        values = on_arrays(DOUBLES, expressions, {"x": doubles(z.real), "y": doubles(z.imag)}).real
        with precision(SCALAR_BITS + SCALAR_BITS):  # so that the balls themselves survive a cancellation
            probed = np.linspace(0, len(w) - 1, _PROBES).astype(int)
            lost = np.abs(values[:, probed] - doubles(self._in_balls(expressions, BALLS.array(w[probed])))).max()
            if np.isfinite(values).all() and lost <= FORMULA_ULPS * UNIT_ROUNDOFF * np.abs(values).max():
                return values
            return doubles(self._in_balls(expressions, BALLS.array(w))).real

    def _in_balls(self, expressions: Sequence[Expr], w: Array) -> Array:
        """The precision is raised if terms cancel."""
        wanted = arb(2) ** -BALLS.bits
        for extra in (SCALAR_BITS, periodic.CANCELLATION_BITS):
            with precision(BALLS.bits + self.chart.position_bits + extra):
                z = self.chart.points(BALLS, BALLS.mid(w))
                variables = {"x": BALLS.array(BALLS.real(z)), "y": BALLS.array(BALLS.imag(z))}
                values = BALLS.real(on_arrays(BALLS, expressions, variables))
            size = arb(BALLS.largest(values))
            if size == 0 or all(value.rad() <= wanted * size for value in values.flat):
                return BALLS.mid(values)
        raise ConvergenceError(f"the terms of the {self.kind} cancel beyond the working precision: simplify it")

    def on_disk(self, ar: Arithmetic, w: Array) -> Array:
        """The rows α and β of det J · J⁻¹σJ⁻ᵀ, where J is the chart's Jacobian. This has the same Dirichlet form.

        With A = αa − β·conj(b) and B = β·conj(a) − αb, they are (conj(a)·A − b·conj(B))/det J and the same with A and B
        exchanged.
        """
        xx, xy, yy = ar.array(self.values(ar, self.conductivity, w))
        alpha = (xx + yy) / 2
        beta = (xx - yy) / 2 + xy * ar.number(1j)

        jacobian = self.chart.jacobian(ar, w)
        a, b = jacobian
        linear = alpha * a - beta * ar.conj(b)
        antilinear = beta * ar.conj(a) - alpha * b
        rows = [ar.conj(a) * linear - b * ar.conj(antilinear), ar.conj(a) * antilinear - b * ar.conj(linear)]
        return ar.mid(np.stack(rows) / jacobian.determinant(ar))

    # The boundary.

    @property
    def squared_speed(self) -> Expr:
        """In x, y and their derivatives dx, dy along the boundary."""
        if not self.is_surface:
            return _DX**2 + _DY**2
        return self.tensor.xx * _DX**2 + 2 * self.tensor.xy * _DX * _DY + self.tensor.yy * _DY**2

    def speed(self, bits: int) -> Series:
        """The series of ds/dt, as balls that are good to `bits` bits."""
        bits = _BITS_STEP * math.ceil(max(bits, SCALAR_BITS) / _BITS_STEP)
        if bits not in self._speeds:
            self._speeds[bits] = self._resolved_speed(bits)
        return self._speeds[bits]

    def length(self) -> arb:
        """Of the boundary, at the working precision. The radius is an estimate."""
        mean, _ = fourier.split_mean(self.speed(BALLS.bits))
        return 2 * arb.pi() * mean.real * arb(1, arb(2) ** -BALLS.bits)

    @cached_property
    def _speeds(self) -> dict[int, Series]:
        return {}

    def _resolved_speed(self, bits: int) -> Series:
        speed = sympy.sqrt(self.squared_speed)

        def sampler(t: Array, is_grid: bool) -> Array:
            with precision(BALLS.bits + self.chart.position_bits):
                variables = {name: periodic.values_at(each, t, is_grid) for name, each in self._coordinates().items()}
                reals = {name: BALLS.array(BALLS.real(values)) for name, values in variables.items()}
                return BALLS.array(BALLS.real(on_arrays(BALLS, [speed], reals)[0]))

        with precision(bits + SCALAR_BITS):
            goal = periodic.Goal(bits, scale=arb(BALLS.largest(sampler(BALLS.array(periodic.PROBES), False))))
            found = periodic.periodic_series(sampler, self._enclosure(speed), goal, f"the {self.kind}")
        if found.uncertainty > 0:
            raise ConvergenceError(f"the {self.kind} varies too fast along the boundary: widen its features")
        return found.series

    def _coordinates(self) -> dict[str, Series]:
        """The series in t of the variables in `squared_speed`."""
        z = BALLS.mid(self.chart.series())
        position = {"x": real_part(z), "y": real_part(z * acb(0, -1))}
        return position | {f"d{name}": fourier.derivative(BALLS, series) for name, series in position.items()}

    def _enclosure(self, expression: Expr) -> Enclosure:
        with precision(SCALAR_BITS + self.chart.position_bits):
            variables = {name: real_series_enclosure(series) for name, series in self._coordinates().items()}
            continued = compile_expression(expression, continued=True)

        def enclosure(angle: acb) -> acb:
            with precision(SCALAR_BITS + self.chart.position_bits):
                return continued({name: variable(angle) for name, variable in variables.items()})

        return enclosure

    def metric_velocity(self, count: int) -> Array:
        """dz/dt on a grid, in doubles, in the orthonormal frame whose first vector points along x."""
        w = fourier.roots_of_unity(DOUBLES, count, count)
        a, b = self.chart.jacobian(DOUBLES, w)
        velocity = 1j * (a * w - b * w.conj()) * float(self.chart.terms().size)
        xx, xy, root = self.values(DOUBLES, [self.tensor.xx, self.tensor.xy, sympy.sqrt(self.determinant)], w)
        return (xx * velocity.real + (xy + 1j * root) * velocity.imag) / np.sqrt(xx)
