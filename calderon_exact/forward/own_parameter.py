"""The matrix of an operator in the Fourier basis of a smooth curve's own parameter t, which many solvers use."""

from ..arithmetic import fourier
from ..arithmetic.accuracy import Accuracy
from ..arithmetic.budget import Estimate
from ..arithmetic.types import Array
from ..domains.base import Domain
from ..domains.curves.resolution import Demand
from .grids.boundary import Boundary
from .grids.method import GridMethod
from .grids.refinement import Task, active_contours, converge
from .grids.solver import Operator
from .methods import method_for


def matrix_in_parameter(shape: Domain, operator: Operator, modes: int, is_weak: bool, accuracy: Accuracy) -> Estimate:
    """The matrix of an operator A at perimeter 2π, for a smooth boundary of one curve.

    Entry (m, n) is (1/2π) ∫ e^{−imt} A e^{int} dt. The weak form has ds in place of dt.
    """
    method = method_for(shape)
    assert isinstance(method, GridMethod)

    def matrix(boundary: Boundary) -> Array:
        ar = boundary.ar
        basis = fourier.from_real_modes(ar, fourier.real_modes(ar, boundary.t, modes))
        images = method.solver(boundary).apply(operator, basis)
        return fourier.analyze(ar, images * boundary.speed if is_weak else images, modes).T

    task = Task(matrix, Demand(bandwidth=modes), rows=4 * modes, solver=method.solver)
    with accuracy.working():
        result = converge(active_contours(shape), accuracy, task)
        return Estimate(result.values, result.budget)
