"""The Fourier sum as a method.

It needs the Dirichlet form in the domain's own parameter, which is known in closed form.
"""

import copy

import numpy as np
import sympy
from flint import arb

from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, doubles, working
from ...arithmetic.convert import to_mpmath, upper
from ...arithmetic.types import Samples
from ...domains.base import Contour, Domain
from ...domains.ellipse import Ellipse
from ...domains.smooth import AlgebraicDomain
from ...limits import Digits
from ..eigensolver.pencil import Eigenfunctions
from ..grids.boundary import Solver
from ..grids.method import OnGrids
from ..interface import Eigenpairs
from ..matrix import DtNMatrix
from . import dirichlet_form
from .eigenvalues import certified_spectrum, double_spectrum
from .entries import certified_matrix, double_matrix, own_size


def _algebraic(contour: Contour) -> AlgebraicDomain:
    """The curve with the Dirichlet form of the side that the domain is on. Outside an ellipse it is |k|, so q is 0."""
    curve = contour.curve
    assert isinstance(curve, AlgebraicDomain)
    if contour.inside is None:
        curve = copy.copy(curve)
        curve.q = sympy.S.Zero
    return curve


class Multipliers(Solver):
    """On a grid the Dirichlet form is a multiplication of Fourier coefficients."""

    def conjugate(self, u: Samples) -> Samples:
        ar, series = self.boundary.ar, fourier.analyze(self.boundary.ar, u)
        factors = dirichlet_form.multipliers(ar, _algebraic(self.boundary.contours[0]).q, fourier.degree(series))
        return ar.real(
            fourier.synthesize(ar, fourier.antiderivative(ar, dirichlet_form.multiply(series, *factors)), u.shape[-1])
        )


def _disk_spectrum(disk: AlgebraicDomain, count: int, digits: Digits) -> Eigenpairs:
    """σ = |k|/radius, for cas kt."""
    modes, size = [(j + 1) // 2 * (-1) ** j for j in range(count)], own_size(disk, arb(1))
    functions = Eigenfunctions((np.array([fourier.wavenumbers(count // 2) == k for k in modes], dtype=float),))
    values = BALLS.array([abs(k) for k in modes]) / size
    if digits == "double":
        return Eigenpairs(
            doubles(values).real, upper(values[-1].real * 2**-52), "estimated", to_mpmath(size), functions
        )
    return Eigenpairs(values, upper(max(x.rad() for x in values)), "certified", to_mpmath(size), functions)


class FourierSum(OnGrids):
    solver = Multipliers

    def serves(self, shape: Domain) -> bool:
        first, *others = shape.contours
        return not others and isinstance(first.curve, Ellipse if first.inside is None else AlgebraicDomain)

    def matrix(self, shape: Domain, modes: int, digits: Digits) -> DtNMatrix:
        curve = _algebraic(shape.contours[0])
        result = double_matrix(curve, modes) if digits == "double" else certified_matrix(curve, modes, digits)
        result.domain = shape
        return result

    def spectrum(self, shape: Domain, count: int, digits: Digits) -> Eigenpairs:
        curve = _algebraic(shape.contours[0])
        with working(digits, 50):
            if curve.speed.is_constant:
                return _disk_spectrum(curve, count, digits)
            if digits == "double":
                values, error, vectors, mean = double_spectrum(curve, count)
                size = own_size(curve, mean)
                error = upper((error + size.rad() / size * values[-1]) / size)
                return Eigenpairs(values / float(size), error, "estimated", to_mpmath(size), Eigenfunctions((vectors,)))
            balls, vectors, mean = certified_spectrum(curve, count, digits)
            size = own_size(curve, mean)
            values = BALLS.array(balls) / size
            error = upper(max(value.rad() for value in values))
            return Eigenpairs(values, error, "certified", to_mpmath(size), Eigenfunctions((vectors,)))
