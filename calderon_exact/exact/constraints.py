"""The paper's system (5.13)–(5.14), derived from |γ′|² = 1."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import sympy
from sympy import Expr, Matrix
from sympy.printing.printer import Printer

from .. import limits
from ..arithmetic.precision import precision
from ..arithmetic.types import Given
from ..errors import InputError
from ..expressions.constants import Named
from ..expressions.polynomials import Element, Ring
from .extension import extension_of
from .given import SeriesMatrix, dtn_of


@dataclass(frozen=True)
class Constraints:
    """Polynomials `equations` that must vanish, in `unknowns`. `coefficients[n]` is γ̂_n in the unknowns.

    It iterates over its equations. Special functions stand in them under short names: `definitions` gives each name's
    formula, and `evalf`, `subs` and `nsolve` see through the names.
    """

    equations: list[Expr]
    unknowns: list[Expr]
    coefficients: dict[int, Expr]
    definitions: dict[Expr, Expr] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, object]) -> None:
        """A pickle of release 1.0 has no definitions."""
        vars(self).update({"definitions": {}} | state)

    def jacobian(self) -> Matrix:
        """The Matrix of the equations' derivatives by the unknowns."""
        return sympy.Matrix(self.equations).jacobian(self.unknowns)

    def __iter__(self) -> Iterator[Expr]:
        return iter(self.equations)

    def __len__(self) -> int:
        return len(self.equations)

    def __getitem__(self, index: int) -> Expr:
        return self.equations[index]

    def _latex(self, printer: Printer) -> str:
        rows = [f"{printer._print(equation)} &= 0" for equation in self.equations]
        rows += [f"{printer._print(name)} &= {printer._print(value)}" for name, value in self.definitions.items()]
        return r"\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}"

    def _repr_latex_(self) -> str:
        return f"$${sympy.latex(self)}$$"


def speed_coefficient(ring: Ring, series: list[Element], conjugates: list[Element], k: int) -> Element:
    """The coefficient of e^{−iks} in |γ′|² − 1, where γ′ = Σ inγ̂_n e^{ins} and both lists run over −N…N."""
    modes = len(series) // 2
    indices = range(max(-modes, -modes - k), min(modes, modes - k) + 1)
    return sum((m * (m + k) * ring.times(series[m + modes], conjugates[m + k + modes]) for m in indices), ring.zero) - (
        k == 0
    )


def constraints(
    modes: int | None = None, *, hilbert: Given = None, real: bool = False, eps: Given = None, order: int | None = None
) -> Constraints:
    """Σ m²|γ̂_m|² = 1 and Σ m(m + k) γ̂_m conj γ̂_{m+k} = 0 for k = 1…N − 1, as polynomials.

    In complex form γ̂_n and its conjugate are separate unknowns, g1 and gbar1 (gm1 for n = −1), and the conjugate
    equations follow the others. With `real=True`, γ̂_n = x_n + iy_n and the equations are real. Given `hilbert`, an
    exact Matrix of H or Λ, γ is restricted to W and γ̂_1 is real, which leaves a square system. A result of `dtn` is
    scaled to perimeter 2π; any other matrix must be there already. If it is a series, name its parameter `eps`: the
    equations are then cut after `order`.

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
        names = sorted(set().union(*(c.atoms(Named) for c in sides[0])), key=str)
        equations = [back(equation) for equation in (first, *rest, *mirrored)]
        return Constraints(equations, unknowns, coefficients, {name: name.definition() for name in names})


def _unknowns(modes: Iterable[int], real: bool, gauge: bool) -> tuple[list[tuple[Expr, Expr]], list[Expr]]:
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


def _in_w(matrix: Matrix, sides: list[list[Expr]]) -> list[list[Expr]]:
    """Both lists extended by their negative modes."""
    extension = extension_of(matrix)
    return [
        [*(e * sympy.Matrix(side)), sympy.S.Zero, *side] for e, side in zip((extension, extension.conjugate()), sides)
    ]
