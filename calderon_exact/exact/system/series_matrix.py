"""A DtN matrix that is a series about the disk, and the negative modes that it gives to a function in W.

W is the space of boundary values of holomorphic functions: those with Λγ = Dγ, where D = diag(n). With Λ = |D| + E, the
row of a mode m < 0 reads γ̂_m = −(Eγ)_m/(2|m|). Since E vanishes at the disk, each sweep of that formula gains one
order.
"""

import sympy
from flint import fmpq
from sympy import Expr, Matrix

from ... import limits
from ...errors import InputError
from ...expressions.polynomials import Element, Ring, generators
from ..perturbation.parameters import Parameters, SmallParameter
from ..perturbation.trigonometric import Modes
from .curve import RingCurve
from .given import disk_matrix


class SeriesMatrix:
    """A Λ at perimeter 2π that is a polynomial in a small parameter, and the disk's at 0.

    Attributes
    ----------
    x : Symbol
        The real variable that carries the small parameter.
    matrix : sympy.Matrix
        Λ in x, for the modes −N…N.
    modes : int
        N.
    degree : int
        The highest power of x in the matrix.
    order : int
        The highest power of x that the ring keeps: the one asked for, or else `degree`.
    ring : Ring
        It holds the entries, their conjugates and the `unknowns`.
    """

    def __init__(self, matrix: Matrix, eps: Parameters, order: int | None, unknowns: list[Expr]) -> None:
        self._small = SmallParameter(eps, [matrix])
        self.x = self._small.x
        self.modes = matrix.rows // 2
        self.matrix = self._small.in_x(matrix).applyfunc(sympy.expand)
        self._require_series_about_disk()
        self.degree = max(max(self.powers_in(entry), default=0) for entry in self.matrix)
        self.order = limits.whole_number("order", self.degree if order is None else order, 0, limits.SERIES_ORDER)

        perturbation = self.matrix - disk_matrix(self.modes)
        conjugate_perturbation = perturbation.conjugate().applyfunc(sympy.expand)
        self.ring = Ring([self.x], [*perturbation, *conjugate_perturbation, *unknowns], self.order)
        self._rows = self._negative_rows(perturbation)
        self._conjugate_rows = self._negative_rows(conjugate_perturbation)

    def sweep_negative_modes(self, curve: RingCurve) -> RingCurve:
        """The curve with its negative modes right to one more order."""
        return RingCurve(
            coefficients=self._sweep(self._rows, curve.coefficients),
            conjugates=self._sweep(self._conjugate_rows, curve.conjugates),
        )

    def extended(self, positive_modes: RingCurve) -> RingCurve:
        """The function in W that has these positive modes and no constant term."""
        zeros = dict.fromkeys(range(-self.modes, 1), self.ring.zero)
        curve = RingCurve(zeros | positive_modes.coefficients, zeros | positive_modes.conjugates)
        for _ in range(self.order):
            curve = self.sweep_negative_modes(curve)
        return curve

    def expression(self, element: Element) -> Expr:
        """An element of the ring, in the user's own parameter."""
        return self._small.restored(self.ring.expression(element))

    def powers_in(self, expanded: Expr) -> list[int]:
        """The power of x in each nonzero term of a polynomial that is multiplied out."""
        powers = []
        for term in sympy.Add.make_args(expanded):
            if term != 0:
                _, power = term.as_coeff_exponent(self.x)
                powers.append(int(power))
        return powers

    def _require_series_about_disk(self) -> None:
        parts = {part for entry in self.matrix for part in generators(entry)}
        is_polynomial = not any(part.has(self.x) for part in parts - {self.x})
        if not is_polynomial or self.matrix.subs(self.x, 0) != disk_matrix(self.modes):
            raise InputError(
                "the matrix must be a polynomial in the small parameter, and the unit disk's at 0: use ce.exact.series"
            )

    def _negative_rows(self, matrix: Matrix) -> dict[int, Modes]:
        """m → n → the entry in the ring, for m < 0."""
        rows = {}
        for m in range(-self.modes, 0):
            row = matrix.row(m + self.modes)
            rows[m] = {n: self.ring.embed(entry) for n, entry in enumerate(row, -self.modes)}
        return rows

    def _sweep(self, rows: dict[int, Modes], series: Modes) -> Modes:
        improved = dict(series)
        for m, row in rows.items():
            product = sum((self.ring.times(entry, series[n]) for n, entry in row.items()), self.ring.zero)
            improved[m] = product * fmpq(-1, 2 * abs(m))
        return improved
