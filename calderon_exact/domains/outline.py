"""The inside of one closed curve."""

from abc import abstractmethod
from functools import cached_property

from .base import Domain
from .curves.contour import Contour
from .curves.curve import BoundaryCurve


class Outline(Domain):
    """A simply connected domain of conductivity 1. A new kind says which pieces its curve is made of."""

    @abstractmethod
    def _make_curve(self) -> BoundaryCurve:
        """Its boundary, with each piece in the domain's `frame`."""

    @cached_property
    def curve(self) -> BoundaryCurve:
        return self._make_curve()

    def _make_contours(self) -> tuple[Contour, ...]:
        return (Contour(self.curve),)
