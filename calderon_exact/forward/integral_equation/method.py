"""The integral equation as a method."""

from ...arithmetic.accuracy import Accuracy
from ...domains.base import Domain
from ..grids.method import GridMethod
from ..grids.refinement import active_contours
from ..interface import Eigenpairs
from ..matrix import DtNMatrix
from .eigenvalues import curve_spectrum
from .entries import curve_matrix
from .nystrom import Nystrom, PointwiseNystrom


class IntegralEquation(GridMethod):
    solver = Nystrom
    field_solver = PointwiseNystrom

    def serves(self, shape: Domain) -> bool:
        return all(contour.curve.is_smooth and not contour.curve.has_several_sheets for contour in shape.contours)

    def matrix(self, shape: Domain, modes: int, accuracy: Accuracy) -> DtNMatrix:
        return curve_matrix(active_contours(shape), modes, accuracy, shape)

    def spectrum(self, shape: Domain, count: int, accuracy: Accuracy) -> Eigenpairs:
        return curve_spectrum(shape, count, accuracy)
