"""How far a measured error may be from the true one, and the verdict that follows."""

from dataclasses import dataclass

from ...arithmetic.types import Error
from ..report import Verdict


@dataclass(frozen=True)
class Uncertainty:
    """The terms of a report's `reference_error`. Each already holds its own safety factor."""

    reference: Error = 0  # of the true values, as the method that computed them states it
    arc_length: Error = 0  # of the nodes, at which the Fourier modes are sampled
    quadrature: Error = 0  # on the user's nodes, where two ways to compare disagree
    outline: Error = 0  # of a domain that is known only by the user's points
    position: Error = 0  # from points that the checker rounded or moved
    rounding: Error = 0  # of the user's values and the true ones, in the comparison itself

    @property
    def total(self) -> Error:
        return sum(vars(self).values())

    def verdict(self, error: Error, tol: Error) -> Verdict:
        """A pass or a failure must hold for every true error within the uncertainty of the measured one."""
        if error + self.total <= tol:
            return "pass"
        if error - self.total <= tol:
            return "undecided"
        return "fail"
