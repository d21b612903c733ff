"""What a method must provide, and the plain results that it hands back."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from mpmath import mpf

from ..arithmetic.types import Array, Error, Scalar
from ..domains.base import Domain
from ..domains.locate import Places
from ..limits import Digits
from .data import Problem
from .matrix import DtNMatrix

OnBoundary = Literal["value", "flux", "conjugate"]


class Estimate(NamedTuple):
    """Numbers with one error for all. `unit` is the size of one that would be 1 at perimeter 2π."""

    values: Array
    error: Error
    unit: Error = 1


@dataclass(frozen=True)
class Eigenpairs:
    """At the domain's own size. `functions(count, part)` gives rows of values at `domain.points(count, part)`."""

    values: Array
    error: Error
    grade: str
    size: Scalar  # perimeter/2π
    functions: Callable[[int, int], Array]
    remark: str = ""  # why the grade is lower than the method's best


class Field(ABC):
    """Real harmonic functions, one to a row, at the domain's own size. Use it at the precision that it was made at."""

    size: mpf  # perimeter/2π

    @abstractmethod
    def on_boundary(self, places: Places, quantity: OnBoundary) -> Estimate:
        """u, ∂u/∂ν, or the function of mean 0 whose derivative in arc length is ∂u/∂ν."""

    @abstractmethod
    def inside(self, points: Array, derivative: bool) -> Estimate:
        """u, or u_x + i·u_y, at points of the closed domain or just outside it."""

    @abstractmethod
    def energy(self) -> Estimate:
        """The matrix of ∫ κ ∇u_i·∇u_j over the domain."""


class Method(ABC):
    """One way to solve the forward problem. The arguments have been checked, and the domain holds no symbols."""

    default_digits = 30

    @abstractmethod
    def serves(self, shape: Domain) -> bool:
        """Whether it can do this domain."""

    @abstractmethod
    def matrix(self, shape: Domain, modes: int, digits: Digits) -> DtNMatrix:
        """For a domain with one boundary curve."""

    @abstractmethod
    def spectrum(self, shape: Domain, count: int, digits: Digits) -> Eigenpairs:
        """The first Steklov eigenpairs."""

    @abstractmethod
    def field(self, shape: Domain, problem: Problem, digits: Digits) -> Field:
        """The solution of a boundary value problem."""

    @abstractmethod
    def coefficients(self, shape: Domain, modes: int, digits: Digits) -> Estimate:
        """The Fourier series of an outline in arc length, with mean 0 and its first coefficient positive."""

    @abstractmethod
    def equispaced(self, shape: Domain, count: int, digits: Digits) -> Array:
        """Points of an outline at its own size that are equispaced in arc length, but for a shift and a turn."""

    @abstractmethod
    def arclength(self, shape: Domain, places: Places, digits: Digits) -> Estimate:
        """Three rows: s, which runs over 2π on each component; ds/dt; and its length over the outer one's."""
