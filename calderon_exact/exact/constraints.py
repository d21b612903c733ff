"""The paper's system (5.13)–(5.14), derived from |γ′|² = 1."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sympy
from flint import fmpq

from .. import limits
from ..arithmetic.precision import precision
from ..errors import InputError
from ..expressions.enclosures import approximate
from ..expressions.numbers import exact
from ..expressions.polynomials import Ring, generators
from .perturbation import small_parameter, with_real_parameter


@dataclass(frozen=True)
class Constraints:
    """Polynomials `equations` that must vanish, in `unknowns`. `coefficients[n]` is γ̂_n in the unknowns.

    It iterates over its equations.
    """

    equations: list[Any]
    unknowns: list[Any]
    coefficients: dict[int, Any]

    def jacobian(self) -> Any:
        """The Matrix of the equations' derivatives by the unknowns."""
        return sympy.Matrix(self.equations).jacobian(self.unknowns)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.equations)

    def __len__(self) -> int:
        return len(self.equations)

    def __getitem__(self, index: Any) -> Any:
        return self.equations[index]

    def _repr_latex_(self) -> str:
        rows = r" \\ ".join(sympy.latex(equation) + " &= 0" for equation in self.equations)
        return rf"$$\begin{{aligned}}{rows}\end{{aligned}}$$"


def dtn_of(matrix: Any) -> Any:
    """Λ from an exact Matrix of H or of Λ at perimeter 2π. H is negative on the diagonal of its negative modes."""
    if not isinstance(matrix, sympy.MatrixBase) or not matrix.is_square or matrix.rows % 2 == 0 or matrix.rows < 3:
        raise InputError("give H as a square sympy Matrix for the modes -N..N, such as a result of ce.exact.series")
    matrix = matrix.applyfunc(lambda entry: exact(entry, "an entry of H"))
    modes = matrix.rows // 2
    corner = matrix[modes - 1, modes - 1]
    near_disk = corner.xreplace(dict.fromkeys(corner.free_symbols, sympy.S.Zero))
    if not near_disk.has(sympy.nan, sympy.zoo) and approximate(near_disk).real > 0:
        return matrix
    return sympy.diag(*range(-modes, modes + 1)) * matrix


class SeriesMatrix:
    """A Λ that is polynomial in a small parameter and the disk's at 0, with its conjugate, in a truncated ring."""

    def __init__(self, matrix: Any, eps: Any, order: int | None, unknowns: list[Any]) -> None:
        self.eps, self.x, self.modes = small_parameter(eps), sympy.Dummy("x", real=True), matrix.rows // 2
        self.eps = next((x for x in matrix.free_symbols if x.name == self.eps.name), self.eps)
        matrix = with_real_parameter(matrix, self.eps, self.x).applyfunc(sympy.expand)
        disk = sympy.diag(*(abs(n) for n in range(-self.modes, self.modes + 1)))
        mixed = any(part != self.x and part.has(self.x) for entry in matrix for part in generators(entry))
        if mixed or matrix.subs(self.x, 0) != disk:
            raise InputError("the matrix must be a polynomial in the small parameter, and the unit disk's at 0")
        if order is None:
            order = max(int(term.as_coeff_exponent(self.x)[1]) for e in matrix for term in sympy.Add.make_args(e))
        self.order = limits.whole_number("order", order, 0, limits.SERIES_ORDER)
        sides = [matrix - disk, (matrix - disk).conjugate().applyfunc(sympy.expand)]
        self.ring = Ring([self.x], [*sides[0], *sides[1], *unknowns], self.order)
        self._rows = [[[self.ring.embed(e) for e in side.row(i)] for i in range(self.modes)] for side in sides]

    def negative_modes(self, series: list[Any], conjugated: bool) -> list[Any]:
        """One sweep of (Λ − D)γ = 0 on the negative modes, which gains one order."""
        return [
            sum((self.ring.times(a, b) for a, b in zip(row, series)), self.ring.zero) * fmpq(-1, 2 * (self.modes - i))
            for i, row in enumerate(self._rows[conjugated])
        ]

    def extend(self, positive: list[Any], conjugated: bool) -> list[Any]:
        """The series in W with these positive modes."""
        series = [self.ring.zero] * (self.modes + 1) + positive
        for _ in range(self.order):
            series[: self.modes] = self.negative_modes(series, conjugated)
        return series

    def expression(self, element: Any) -> Any:
        return self.ring.expression(element).xreplace({self.x: self.eps})


def speed_coefficient(ring: Ring, series: list[Any], conjugates: list[Any], k: int) -> Any:
    """The coefficient of e^{−iks} in |γ′|² − 1, where γ′ = Σ inγ̂_n e^{ins} and both lists run over −N…N."""
    modes = len(series) // 2
    indices = range(max(-modes, -modes - k), min(modes, modes - k) + 1)
    return sum((m * (m + k) * ring.times(series[m + modes], conjugates[m + k + modes]) for m in indices), ring.zero) - (
        k == 0
    )


def constraints(
    modes: int | None = None, *, hilbert: Any = None, real: bool = False, eps: Any = None, order: int | None = None
) -> Constraints:
    """Σ m²|γ̂_m|² = 1 and Σ m(m + k) γ̂_m conj γ̂_{m+k} = 0 for k = 1…N − 1, as polynomials.

    In complex form γ̂_n and its conjugate are separate unknowns, g1 and gbar1 (gm1 for n = −1), and the conjugate
    equations follow the others. With `real=True`, γ̂_n = x_n + iy_n and the equations are real. Given `hilbert`, an
    exact Matrix of H or Λ at perimeter 2π, γ is restricted to W and γ̂_1 is real, which leaves a square system. If that
    matrix is a series, name its parameter `eps`: the equations are then cut after `order`.

    >>> constraints(modes=1).equations
    [g1*gbar1 + gbarm1*gm1 - 1]
    >>> constraints(hilbert=sympy.diag(-1, -1, 0, 1, 1), real=True).equations    # the disk: (5.9) and (5.10)
    [x1**2 + 4*x2**2 + 4*y2**2 - 1, 2*x1*x2, -2*x1*y2]
    """
    with precision(64):
        matrix = None if hilbert is None else dtn_of(hilbert)
        held = limits.EXACT_MODES if matrix is None else min(matrix.rows // 2, limits.EXACT_MODES)
        modes = limits.whole_number("modes", (3 if matrix is None else held) if modes is None else modes, 1, held)
        free = range(1, modes + 1) if matrix is not None else [n for n in range(-modes, modes + 1) if n]
        pairs, unknowns = _unknowns(free, real, gauge=matrix is not None)
        sides = [[pair[side] for pair in pairs] for side in (0, 1)]
        if matrix is not None:
            matrix = matrix[matrix.rows // 2 - modes : matrix.rows // 2 + modes + 1, :]
            matrix = matrix[:, matrix.cols // 2 - modes : matrix.cols // 2 + modes + 1]
            if clash := {x.name for x in matrix.free_symbols} & {x.name for x in unknowns}:
                raise InputError(f"the matrix uses the name {min(clash)}, which is an unknown's: rename that symbol")
        if matrix is not None and eps is not None:
            data = SeriesMatrix(matrix, eps, order, unknowns)
            ring, back = data.ring, data.expression
            elements = [data.extend(list(map(ring.embed, side)), bool(i)) for i, side in enumerate(sides)]
        else:
            sides = (
                [[*side[:modes], sympy.S.Zero, *side[modes:]] for side in sides]
                if matrix is None
                else _in_w(matrix, sides)
            )
            ring = Ring([], [*sides[0], *sides[1]])
            elements, back = [list(map(ring.embed, side)) for side in sides], ring.expression
        first, *rest = (speed_coefficient(ring, elements[0], elements[1], k) for k in range(modes))
        mirrored = [speed_coefficient(ring, elements[0], elements[1], -k) for k in range(1, modes)]
        if real:
            half_i = ring.embed(sympy.I / 2)
            rest, mirrored = (
                [(a + b) / 2 for a, b in zip(rest, mirrored)],
                [ring.times(b - a, half_i) for a, b in zip(rest, mirrored)],
            )
        coefficients = {n: back(c) for n, c in enumerate(elements[0], -modes)}
        return Constraints([back(equation) for equation in (first, *rest, *mirrored)], unknowns, coefficients)


def _unknowns(modes: Any, real: bool, gauge: bool) -> tuple[list[tuple[Any, Any]], list[Any]]:
    """γ̂_n and its conjugate for each n, and the symbols in them."""
    pairs, unknowns = [], []
    for n in modes:
        name = str(n).replace("-", "m")
        first, second = sympy.symbols(f"x{name} y{name}", real=True) if real else sympy.symbols(f"g{name} gbar{name}")
        if gauge and n == 1:
            pairs.append((first, first))
            unknowns.append(first)
        else:
            pairs.append((first + sympy.I * second, first - sympy.I * second) if real else (first, second))
            unknowns += [first, second]
    return pairs, unknowns


def _in_w(matrix: Any, sides: list[list[Any]]) -> list[list[Any]]:
    """Both lists extended by their negative modes, from the Hermitian system (Λ − D)₋₋ x = −Λ₋₊ γ̂₊."""
    modes = matrix.rows // 2
    block = matrix[:modes, :modes] + sympy.diag(*range(modes, 0, -1))
    try:
        extension = -block.LUsolve(matrix[:modes, modes + 1 :], iszerofunc=lambda entry: entry == 0)
    except ValueError:
        raise InputError("the block (Lambda - D) of the negative modes is singular, so this is no DtN matrix") from None
    if all(generators(entry) <= {sympy.I} for entry in matrix):
        extension = extension.applyfunc(sympy.expand_complex)
    return [
        [*(e * sympy.Matrix(side)), sympy.S.Zero, *side] for e, side in zip((extension, extension.conjugate()), sides)
    ]
