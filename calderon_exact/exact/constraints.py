"""The paper's system (5.13)–(5.14): the polynomial equations that |γ′|² = 1 puts on the Fourier coefficients of γ."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy
from sympy import Expr, Matrix
from sympy.printing.printer import Printer

from .. import limits
from ..arithmetic.precision import precision
from ..errors import InputError
from ..expressions.constants import Named
from ..expressions.latex import print_as
from ..expressions.polynomials import Element, Ring
from .algebra import SYMPY_BITS
from .extension import extension_of
from .perturbation.parameters import Parameters
from .system.curve import RingCurve
from .system.given import normalized_dtn
from .system.series_matrix import SeriesMatrix

_DEFAULT_MODES = 3  # as for `dtn` and `series`


@dataclass(frozen=True)
class Constraints:
    """A system of polynomial equations for the Fourier coefficients of a boundary. It iterates over its equations.

    Attributes
    ----------
    equations : list of sympy expressions
        The polynomials that must vanish.
    unknowns : list of Symbol
        Their variables.
    coefficients : dict
        n → γ̂_n in the unknowns.
    definitions : dict
        The formula of each short name that stands for special functions. `evalf`, `subs` and `nsolve` see through the
        names.

    Examples
    --------
    >>> system = constraints(modes=1)
    >>> system.unknowns, system.coefficients[-1]
    ([gm1, gbarm1, g1, gbar1], gm1)
    """

    equations: list[Expr]
    unknowns: list[Expr]
    coefficients: dict[int, Expr]
    definitions: dict[Expr, Expr] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, object]) -> None:
        """A pickle of release 1.0 has no definitions."""
        vars(self).update({"definitions": {}} | state)

    def jacobian(self) -> Matrix:
        """The derivatives of the equations by the unknowns.

        Returns
        -------
        sympy.Matrix
            A row for each equation, and a column for each unknown.

        Examples
        --------
        >>> constraints(modes=1).jacobian()
        Matrix([[gbarm1, gm1, gbar1, g1]])
        """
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


class _Unknowns(NamedTuple):
    """The symbols, and in them n → γ̂_n and n → conj γ̂_n for the modes that are free."""

    symbols: list[Expr]
    coefficients: dict[int, Expr]
    conjugates: dict[int, Expr]


class _Problem(NamedTuple):
    """The unknown curve with all its modes in a ring, and the way from that ring back to sympy."""

    ring: Ring
    curve: RingCurve
    to_expression: Callable[[Element], Expr]


def constraints(
    modes: int | None = None,
    *,
    hilbert: Matrix | None = None,
    real: bool = False,
    eps: Parameters | None = None,
    order: int | None = None,
) -> Constraints:
    """The equations that say that γ(s) = Σ γ̂_n e^{ins} has unit speed, as polynomials.

        Σ m²|γ̂_m|² = 1,    Σ m(m + k) γ̂_m conj γ̂_{m+k} = 0 for k = 1…N − 1.

    Parameters
    ----------
    modes : int, optional
        N, for the Fourier modes −N…N. The default is that of `hilbert`, or else 3.
    hilbert : sympy.Matrix, optional
        An exact matrix of H or of Λ. Then γ is restricted to W, the space where Hγ = γ, and γ̂_1 is real, which leaves
        a square system. A result of `dtn` is scaled to perimeter 2π; any other matrix must be there already.
    real : bool
        If true, γ̂_n = x_n + iy_n and the equations are real. Otherwise γ̂_n and its conjugate are separate unknowns,
        g1 and gbar1 (gm1 for n = −1), and the conjugate equations follow the others.
    eps : Symbol or str, optional
        The small parameter, if `hilbert` is a series about the disk.
    order : int, optional
        With `eps`, the highest power that the equations keep. The default is the degree of the matrix.

    Returns
    -------
    Constraints

    Raises
    ------
    InputError
        If `hilbert` is no such matrix, has fewer than N modes, or holds a symbol with the name of an unknown.

    Examples
    --------
    >>> constraints(modes=1).equations
    [g1*gbar1 + gbarm1*gm1 - 1]
    >>> constraints(hilbert=sympy.diag(-1, -1, 0, 1, 1), real=True).equations    # the disk: (5.9) and (5.10)
    [x1**2 + 4*x2**2 + 4*y2**2 - 1, 2*x1*x2, -2*x1*y2]
    """
    with precision(SYMPY_BITS):
        if hilbert is None:
            modes = limits.whole_number("modes", _DEFAULT_MODES if modes is None else modes, 1, limits.EXACT_MODES)
            return _without_matrix(modes, real)
        dtn = _truncated(normalized_dtn(hilbert), modes)
        return _in_w(dtn, real, eps, order)


def _truncated(dtn: Matrix, modes: int | None) -> Matrix:
    """The matrix for the modes that were asked for, or for all that the limit allows."""
    centre = dtn.rows // 2
    available = min(centre, limits.EXACT_MODES)
    modes = limits.whole_number("modes", available if modes is None else modes, 1, available)
    kept = slice(centre - modes, centre + modes + 1)
    return dtn[kept, kept]


def _without_matrix(modes: int, real: bool) -> Constraints:
    free_modes = [n for n in range(-modes, modes + 1) if n != 0]
    unknowns = _unknowns(free_modes, real, fix_rotation=False)
    problem = _untruncated_problem(unknowns.coefficients, unknowns.conjugates)
    return _assemble(problem, unknowns.symbols, real, names=[])


def _in_w(dtn: Matrix, real: bool, eps: Parameters | None, order: int | None) -> Constraints:
    """The positive modes are free, and the matrix gives the negative ones."""
    modes = dtn.rows // 2
    unknowns = _unknowns(range(1, modes + 1), real, fix_rotation=True)
    shared_names = {symbol.name for symbol in dtn.free_symbols} & {symbol.name for symbol in unknowns.symbols}
    if shared_names:
        raise InputError(f"the matrix uses the name {min(shared_names)}, which is an unknown's: rename that symbol")

    if eps is not None:
        matrix = SeriesMatrix(dtn, eps, order, unknowns.symbols)
        curve = matrix.extended(_embedded(matrix.ring, unknowns.coefficients, unknowns.conjugates))
        return _assemble(_Problem(matrix.ring, curve, matrix.expression), unknowns.symbols, real, names=[])

    extension = extension_of(dtn)
    coefficients = _with_negative_modes(unknowns.coefficients, extension)
    conjugates = _with_negative_modes(unknowns.conjugates, extension.conjugate())
    names = sorted(extension.atoms(Named), key=str)
    return _assemble(_untruncated_problem(coefficients, conjugates), unknowns.symbols, real, names)


def _unknowns(free_modes: Iterable[int], real: bool, *, fix_rotation: bool) -> _Unknowns:
    """Two symbols for each mode. To fix the rotation of the curve, γ̂_1 is real and has only one."""
    unknowns = _Unknowns(symbols=[], coefficients={}, conjugates={})
    for n in free_modes:
        index = str(n).replace("-", "m")
        if real:
            symbols = sympy.symbols(f"x{index} y{index}", real=True)
            x, y = symbols
            coefficient = x + sympy.I * y
            conjugate = x - sympy.I * y
            in_latex = f"x_{{{n}}}", f"y_{{{n}}}"
        else:
            symbols = sympy.symbols(f"g{index} gbar{index}")
            coefficient, conjugate = symbols
            in_latex = rf"\widehat{{\gamma}}_{{{n}}}", rf"\overline{{\widehat{{\gamma}}_{{{n}}}}}"
        for symbol, latex in zip(symbols, in_latex):
            print_as(symbol, latex)
        if fix_rotation and n == 1:
            symbols = symbols[:1]
            coefficient = conjugate = symbols[0]
        unknowns.symbols.extend(symbols)
        unknowns.coefficients[n] = coefficient
        unknowns.conjugates[n] = conjugate
    return unknowns


def _with_negative_modes(positive_modes: dict[int, Expr], extension: Matrix) -> dict[int, Expr]:
    negative_modes = extension * sympy.Matrix(list(positive_modes.values()))
    return dict(enumerate(negative_modes, -extension.rows)) | positive_modes


def _untruncated_problem(coefficients: dict[int, Expr], conjugates: dict[int, Expr]) -> _Problem:
    ring = Ring([], [*coefficients.values(), *conjugates.values()])
    no_constant_term = {0: sympy.S.Zero}
    curve = _embedded(ring, coefficients | no_constant_term, conjugates | no_constant_term)
    return _Problem(ring, curve, ring.expression)


def _embedded(ring: Ring, coefficients: dict[int, Expr], conjugates: dict[int, Expr]) -> RingCurve:
    return RingCurve(
        coefficients={n: ring.embed(c) for n, c in coefficients.items()},
        conjugates={n: ring.embed(c) for n, c in conjugates.items()},
    )


def _assemble(problem: _Problem, symbols: list[Expr], real: bool, names: list[Named]) -> Constraints:
    coefficients = problem.curve.coefficients
    return Constraints(
        equations=[problem.to_expression(equation) for equation in _equations(problem.ring, problem.curve, real)],
        unknowns=symbols,
        coefficients={n: problem.to_expression(coefficients[n]) for n in sorted(coefficients)},
        definitions={name: name.definition() for name in names},
    )


def _equations(ring: Ring, curve: RingCurve, real: bool) -> list[Element]:
    """That of k = 0; then those of k = 1…N − 1 and their conjugates, or their real and their imaginary parts."""
    modes = max(curve.coefficients)
    mean = curve.speed_residual(ring, 0)
    residuals = [curve.speed_residual(ring, k) for k in range(1, modes)]
    conjugates = [curve.speed_residual(ring, -k) for k in range(1, modes)]
    if not real:
        return [mean, *residuals, *conjugates]
    half_i = ring.embed(sympy.I / 2)
    real_parts = [(residual + conjugate) / 2 for residual, conjugate in zip(residuals, conjugates)]
    imaginary_parts = [ring.times(conjugate - residual, half_i) for residual, conjugate in zip(residuals, conjugates)]
    return [mean, *real_parts, *imaginary_parts]
