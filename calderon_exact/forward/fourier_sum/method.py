"""The Fourier sum as a method.

It needs the Dirichlet form in the domain's own parameter, which is known in closed form.
"""

import numpy as np
from flint import arb

from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, doubles
from ...arithmetic.convert import to_mpmath, upper
from ...arithmetic.types import Samples
from ...domains.base import Domain
from ...limits import Digits
from ..eigensolver.pencil import Eigenfunctions
from ..grids.method import GridMethod
from ..grids.solver import Solver
from ..interface import Eigenpairs
from ..matrix import DtNMatrix
from . import dirichlet_form
from .algebraic import AlgebraicBoundary, ratio_of_form
from .eigenvalues import certified_spectrum, double_spectrum
from .entries import certified_matrix, double_matrix, own_size


class Multipliers(Solver):
    """On a grid the Dirichlet form is a multiplication of Fourier coefficients."""

    def conjugate(self, u: Samples) -> Samples:
        ar, series = self.boundary.ar, fourier.analyze(self.boundary.ar, u)
        factors = dirichlet_form.multipliers(ar, ratio_of_form(self.boundary.contours[0]), fourier.degree(series))
        return ar.real(
            fourier.synthesize(ar, fourier.antiderivative(ar, dirichlet_form.multiply(series, *factors)), u.shape[-1])
        )


def _disk_spectrum(disk: AlgebraicBoundary, count: int, digits: Digits) -> Eigenpairs:
    """σ = |k|/radius, for cas kt."""
    modes, size = [(j + 1) // 2 * (-1) ** j for j in range(count)], own_size(disk, arb(1))
    functions = Eigenfunctions((np.array([fourier.wavenumbers(count // 2) == k for k in modes], dtype=float),))
    values = BALLS.array([abs(k) for k in modes]) / size
    if digits == "double":
        return Eigenpairs(
            doubles(values).real, upper(values[-1].real * 2**-52), "estimated", to_mpmath(size), functions
        )
    return Eigenpairs(values, upper(max(x.rad() for x in values)), "certified", to_mpmath(size), functions)


class FourierSum(GridMethod):
    solver = Multipliers

    def serves(self, shape: Domain) -> bool:
        curve = shape.contours[0].curve.algebraic
        return len(shape.contours) == 1 and curve is not None and (shape.is_bounded or curve.is_ellipse)

    def matrix(self, shape: Domain, modes: int, accuracy: Accuracy) -> DtNMatrix:
        curve = AlgebraicBoundary.of(shape)
        return double_matrix(curve, modes) if accuracy.is_double else certified_matrix(curve, modes, accuracy.decimals)

    def spectrum(self, shape: Domain, count: int, accuracy: Accuracy) -> Eigenpairs:
        curve, digits = AlgebraicBoundary.of(shape), accuracy.digits
        with accuracy.with_guard(50).working():
            if curve.speed.is_constant:
                return _disk_spectrum(curve, count, digits)
            if digits == "double":
                values, rough_error, vectors, mean = double_spectrum(curve, count)
                size = own_size(curve, mean)
                error = upper((rough_error + size.rad() / size * values[-1]) / size)
                return Eigenpairs(values / float(size), error, "estimated", to_mpmath(size), Eigenfunctions((vectors,)))
            balls, vectors, mean = certified_spectrum(curve, count, digits)
            size = own_size(curve, mean)
            values = BALLS.array(balls) / size
            error = upper(max(value.rad() for value in values))
            return Eigenpairs(values, error, "certified", to_mpmath(size), Eigenfunctions((vectors,)))
