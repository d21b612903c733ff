"""The Fourier sum as a method. It serves the domains whose Dirichlet form in their own parameter has a closed form."""

from functools import partial

from flint import arb

from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, doubles
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.convert import to_mpmath, upper
from ...arithmetic.types import Samples
from ...domains.base import Domain
from ..data.problem import Problem
from ..eigensolver.cas import basis_rows
from ..eigensolver.pencil import Eigenfunctions
from ..grids.method import GridMethod
from ..grids.solver import Solver
from ..interface import Eigenpairs, Field
from ..matrix import DtNMatrix
from .algebraic import AlgebraicBoundary, ratio_of_form
from .dirichlet_form import dirichlet_form
from .eigenvalues import CertifiedSpectrum, DoubleSpectrum, certified_spectrum, double_spectrum
from .entries import certified_matrix, double_matrix

_GUARD_BITS = 50  # for scaling eigenvalues to the domain's own size. Its rounding goes into their radii.
_FINAL_ROUNDING = 2.0**-52  # one ulp, where balls are rounded to doubles


class Multipliers(Solver):
    """The Dirichlet problem on a grid, where the Dirichlet form is a multiplication of Fourier coefficients."""

    def conjugate(self, u: Samples) -> Samples:
        ar = self.ar
        series = fourier.analyze(ar, u)
        form = dirichlet_form(ar, ratio_of_form(self.boundary.contours[0]), fourier.degree(series))
        conjugate_series = fourier.antiderivative(ar, form.apply(series))
        return ar.real(fourier.synthesize(ar, conjugate_series, u.shape[-1]))


class FourierSum(GridMethod):
    """For the inside of a polynomial map, and for either side of an ellipse or a circle."""

    solver = Multipliers

    def serves(self, shape: Domain) -> bool:
        curve = shape.contours[0].curve.algebraic
        if curve is None or len(shape.contours) > 1:
            return False
        return shape.is_bounded or curve.is_ellipse

    def matrix(self, shape: Domain, modes: int, accuracy: Accuracy) -> DtNMatrix:
        boundary = AlgebraicBoundary.of(shape)
        if accuracy.is_double:
            return double_matrix(boundary, modes)
        return certified_matrix(boundary, modes, accuracy.decimals)

    def field(self, shape: Domain, problem: Problem, accuracy: Accuracy) -> Field:
        from .ellipse_field import EllipseField, is_short_in_t  # only for start-up time

        on_grids = partial(super().field, shape, problem, accuracy)
        return EllipseField(shape, problem, accuracy, on_grids) if is_short_in_t(shape, problem) else on_grids()

    def spectrum(self, shape: Domain, count: int, accuracy: Accuracy) -> Eigenpairs:
        boundary = AlgebraicBoundary.of(shape)
        with accuracy.with_guard(_GUARD_BITS).working():
            if boundary.speed.is_constant:
                return _disk_eigenpairs(boundary, count, accuracy)
            if accuracy.is_double:
                return _double_eigenpairs(boundary, double_spectrum(boundary, count))
            return _certified_eigenpairs(boundary, certified_spectrum(boundary, count, accuracy.decimals))


def _disk_eigenpairs(disk: AlgebraicBoundary, count: int, accuracy: Accuracy) -> Eigenpairs:
    """σ = |k|/radius with the eigenfunction cas kt, for k = 0, −1, 1, −2, 2, …"""
    top = count // 2
    modes = sorted(range(-top, top + 1), key=abs)[:count]
    spectrum = CertifiedSpectrum([arb(abs(k)) for k in modes], basis_rows(modes, top), mean_speed=arb(1))
    pairs = _certified_eigenpairs(disk, spectrum)
    if not accuracy.is_double:
        return pairs
    budget = ErrorBudget(rounding=upper(pairs.values[-1].real * _FINAL_ROUNDING))
    return Eigenpairs(doubles(pairs.values).real, budget.total, "estimated", pairs.size, pairs.functions)


def _certified_eigenpairs(boundary: AlgebraicBoundary, spectrum: CertifiedSpectrum) -> Eigenpairs:
    """From perimeter 2π to the domain's own size."""
    size = boundary.own_size(spectrum.mean_speed)
    values = BALLS.array(spectrum.balls) / size
    error = upper(max(value.rad() for value in values))
    return Eigenpairs(values, error, "certified", to_mpmath(size), Eigenfunctions((spectrum.vectors,)))


def _double_eigenpairs(boundary: AlgebraicBoundary, spectrum: DoubleSpectrum) -> Eigenpairs:
    """The same in doubles, where the error of the size is a term of its own."""
    size = boundary.own_size(spectrum.mean_speed)
    budget = spectrum.budget + ErrorBudget(perimeter=upper(size.rad() / size * spectrum.values[-1]))
    error = upper(arb(budget.total) / size)
    functions = Eigenfunctions((spectrum.vectors,))
    return Eigenpairs(spectrum.values / float(size), error, "estimated", to_mpmath(size), functions)
