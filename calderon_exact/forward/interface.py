"""What a method must provide, and the plain results that it hands back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from flint import acb
from mpmath import mpf

from ..arithmetic.accuracy import Accuracy
from ..arithmetic.budget import Estimate
from ..arithmetic.types import Array, Error, Grade
from ..domains.base import Domain
from ..domains.curves.stretch import Stretch
from ..domains.locate import Places
from .data.problem import Problem, Quantity
from .grids.solver import Operator
from .matrix import DtNMatrix

# For the precision of a `Field`. Its data is resolved to 36 bits below this, and a flux loses those of its modes.
FIELD_GUARD_BITS = 80


@dataclass(frozen=True)
class Eigenpairs:
    """At the domain's own size. `functions(count, part)` gives rows of values at `domain.points(count, part)`."""

    values: Array
    error: Error
    grade: Grade
    size: mpf  # perimeter/2π
    functions: Callable[[int, int], Array]
    remark: str = ""  # why the grade is lower than the method's best


class BoundaryPoints(NamedTuple):
    """origin + offsets at the domain's own size and place, and the unit normals there that point out of the domain."""

    origin: acb
    offsets: Array
    normals: Array


class FluxRule(NamedTuple):
    """A quadrature rule in ds on a part of the boundary.

    `loads` are rows of the weights times the flux. Their error is that of the sum of a row.
    """

    nodes: BoundaryPoints
    weights: Array
    loads: Estimate


class Field(ABC):
    """Real solutions, one to a row, at the domain's own size. Use it at the precision that it was made at.

    The values are in the arithmetic of the request, or in balls where they would leave the range of doubles.
    """

    size: mpf  # perimeter/2π
    jumps = Places(np.zeros(0, int), np.zeros(0))  # of the Dirichlet data

    @abstractmethod
    def on_boundary(self, places: Places, quantity: Quantity) -> Estimate:
        """A column for each place."""

    @abstractmethod
    def values(self, points: Array) -> Estimate:
        """u at points of the closed domain, or just outside it."""

    @abstractmethod
    def gradient(self, points: Array) -> Estimate:
        """u_x + i·u_y at such points."""

    @abstractmethod
    def energy(self) -> Estimate:
        """The matrix of ∫ κ ∇u_i·∇u_j over the domain."""

    def total_flux(self, stretches: Sequence[Stretch]) -> Estimate:
        """A column of ∫ ∂u/∂ν ds over these stretches."""
        loads = self.flux_rule(stretches).loads
        return loads._replace(values=loads.values.sum(axis=1, keepdims=True))

    # A source needs these two. A method for a varying conductivity, which takes no source, leaves them out.

    def flux_rule(self, stretches: Sequence[Stretch], wavenumber: float = 0) -> FluxRule:
        """It integrates the flux times a function of x and y, which may oscillate up to this wavenumber."""
        raise NotImplementedError

    def boundary_points(self, places: Places) -> BoundaryPoints:
        """Where `on_boundary` takes these places to be. At a corner, the normal is that of the side that it takes."""
        raise NotImplementedError


class Method(ABC):
    """One way to solve the forward problem. The arguments have been checked, and the domain holds no symbols."""

    default_digits = 30
    solutions_reach_default = True  # if not, a solution without `digits=` returns what it reaches
    estimates_reach_default = True  # the same for a matrix or a spectrum that it does not certify
    rule_roundoff = 0.0  # of the nodes and weights of a `FluxRule`, if they are less exact than the arithmetic

    @abstractmethod
    def serves(self, shape: Domain) -> bool:
        """Whether it can do this domain."""

    @abstractmethod
    def matrix(self, shape: Domain, modes: int, accuracy: Accuracy) -> DtNMatrix:
        """For a domain with one boundary curve."""

    @abstractmethod
    def spectrum(self, shape: Domain, count: int, accuracy: Accuracy) -> Eigenpairs:
        """The first Steklov eigenpairs."""

    @abstractmethod
    def field(self, shape: Domain, problem: Problem, accuracy: Accuracy) -> Field:
        """The solution of a boundary value problem. Call it at the working precision of `accuracy`."""

    def in_parameter(self, shape: Domain, operator: Operator, modes: int, weak: bool, accuracy: Accuracy) -> Estimate:
        """The matrix of an operator A at perimeter 2π, in the Fourier basis of a smooth curve's own parameter t.

        Entry (m, n) is (1/2π) ∫ e^{−imt} A e^{int} dt. The `weak` form has ds in place of dt. On a curve of several
        pieces t is the arc length, so a method for those alone needs none.
        """
        raise NotImplementedError
