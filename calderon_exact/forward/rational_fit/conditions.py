"""All that differs between a Dirichlet and a Neumann problem on a polygon."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from ...arithmetic.types import Array
from ..data.problem import Condition
from .fitting import Expansion
from .sampling import SideData
from .sides import Sites

_DIFFERENCE_ROUNDINGS = 8  # of two samples of height about 1, with a factor of 4 to spare
_SLOPE_NODES = 12  # Gauss's rule on [d/2, d] errs by 5.8^(−2·nodes) for a singularity at 0, which is below rounding


class Treatment(ABC):
    """How data is fitted under one condition, and what the residual of the fit says about the solution."""

    gives_flux: bool  # whether the data is the flux
    shift: float | None  # for `Fitter`
    inside_factor: float  # the error of u inside the domain, over the size of the residual

    @abstractmethod
    def solvable_part(self, data: Array, means: Array) -> Array:
        """Rows of data, without whatever no solution can match. `means` is a column of their means."""

    @abstractmethod
    def normalised(self, solutions: Array, means: Array) -> Array:
        """Rows of values of u, with any free constant chosen. `means` is a column of their means on the boundary."""

    @abstractmethod
    def residual_size(self, residuals: Array, weights: Array) -> float:
        """The largest of the norms that govern the error of u, from rows of values at the nodes of a rule."""

    @abstractmethod
    def size_of_bump(self, width: Array) -> Array:
        """That norm for a residual of height 1 that is confined to this width."""

    @abstractmethod
    def length_of_slope(self, width: Array) -> Array:
        """A residual of size 1 that is confined to this width changes ∇u by about 1 over this length."""

    @abstractmethod
    def slope_residuals(self, fit: Expansion, data: SideData, means: Array, sites: Sites) -> Array:
        """Rows of the error, at sites next to a vertex, of the component of ∇u that exact data prescribes."""

    @abstractmethod
    def energy(self, values: Array, slopes: Array, weights: Array) -> Array:
        """The means of u_i·Λu_j, from rows of u + iv and their slopes. Only the slope that was fitted is used."""


class _Dirichlet(Treatment):
    """The residual is measured by its largest value, which bounds the error of u by the maximum principle."""

    gives_flux = False
    shift = None
    inside_factor = 2  # tuned: for a peak of the residual between the test points

    def solvable_part(self, data: Array, means: Array) -> Array:
        return data

    def normalised(self, solutions: Array, means: Array) -> Array:
        return solutions

    def residual_size(self, residuals: Array, weights: Array) -> float:
        return float(np.abs(residuals).max())

    def size_of_bump(self, width: Array) -> Array:
        return np.ones_like(width)

    def length_of_slope(self, width: Array) -> Array:
        return width

    def slope_residuals(self, fit: Expansion, data: SideData, means: Array, sites: Sites) -> Array:
        """The mean slopes of the data and of the fit, from each site halfway to its vertex.

        That of the fit is taken by quadrature, since a difference of its values would be lost in their rounding.
        """

        def at(share: float) -> Sites:
            return replace(sites, along=sites.along * share)

        step = sites.along / 2
        of_data = (data.sample(sites) - data.sample(at(0.5))) / step
        nodes, weights = np.polynomial.legendre.leggauss(_SLOPE_NODES)
        shares = (3 + nodes) / 4  # from 1/2 to 1
        of_fit = sum(weight / 2 * fit.slopes_on(at(share)).real for share, weight in zip(shares, weights))
        rounding = _DIFFERENCE_ROUNDINGS * np.finfo(np.longdouble).eps / np.abs(step)
        return (np.abs(of_data - of_fit) - rounding).clip(0)

    def energy(self, values: Array, slopes: Array, weights: Array) -> Array:
        """−∫v du"""
        return -(values.imag * weights) @ slopes.real.T


class _Neumann(Treatment):
    """The residual is measured by its root mean square, as a flux may be infinite at a corner. u has the mean 0."""

    gives_flux = True
    shift = 0.0
    inside_factor = 10  # tuned: stands for the norm of the Neumann function; about 1 was needed in `field.py`'s trial

    def solvable_part(self, data: Array, means: Array) -> Array:
        return data - means

    def normalised(self, solutions: Array, means: Array) -> Array:
        return solutions - means

    def residual_size(self, residuals: Array, weights: Array) -> float:
        return float(np.sqrt(residuals**2 @ weights).max())

    def size_of_bump(self, width: Array) -> Array:
        return np.sqrt(width)

    def length_of_slope(self, width: Array) -> Array:
        return np.sqrt(width)

    def slope_residuals(self, fit: Expansion, data: SideData, means: Array, sites: Sites) -> Array:
        return np.abs(data.sample(sites) - means - fit.slopes_on(sites).imag)

    def energy(self, values: Array, slopes: Array, weights: Array) -> Array:
        """∫u dv"""
        return (values.real * weights) @ slopes.imag.T


TREATMENTS: dict[Condition, Treatment] = {Condition.DIRICHLET: _Dirichlet(), Condition.NEUMANN: _Neumann()}
