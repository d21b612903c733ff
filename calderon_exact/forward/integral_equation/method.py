"""The integral equation as a method."""

from ...domains.base import Domain
from ...domains.smooth import SmoothDomain
from ...limits import Digits
from ..grids.method import OnGrids
from ..interface import Eigenpairs
from ..matrix import DtNMatrix
from .eigenvalues import curve_spectrum
from .entries import curve_matrix
from .nystrom import Nystrom


class IntegralEquation(OnGrids):
    solver = Nystrom

    def serves(self, shape: Domain) -> bool:
        return isinstance(shape.contours[0].curve, SmoothDomain)

    def matrix(self, shape: Domain, modes: int, digits: Digits) -> DtNMatrix:
        return curve_matrix(shape, modes, digits)

    def spectrum(self, shape: Domain, count: int, digits: Digits) -> Eigenpairs:
        return curve_spectrum(shape, count, digits)
