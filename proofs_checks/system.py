"""Section 5: the equations, their symmetries and their wrong solutions."""

from typing import Any

import numpy as np
import sympy
from hypothesis import strategies as st
from sympy import I

import calderon_exact as ce
from calderon_exact.arithmetic.precision import precision
from calderon_exact.domains.polyline import first_crossing, winding_number
from calderon_exact.forward.integral_equation.entries import matrix_rows
from calderon_exact.forward.integral_equation.nystrom import Nystrom

from .ledger import COMPUTED, PROVED, check, random_check
from .tools import GRID, MAPS, as_curve, boundary, example, hilbert, in_arclength

s = sympy.Symbol("s", real=True)
r = sympy.Symbol("r", positive=True)
w, u, zeta = sympy.symbols("w u zeta")


@check(
    "(5.5), (5.6)",
    "|γ′| = 1 is this system in the γ̂_n",
    "the modes of γ′·conj γ′ for N = 3; ce.exact.constraints agrees",
    PROVED,
)
def speed_equations(flaw: Any) -> bool:
    system = ce.exact.constraints(3)
    g = system.coefficients
    bar = {n: sympy.Symbol(g[n].name.replace("g", "gbar")) if n else 0 for n in g}
    square = sympy.expand(sum(I * n * g[n] * w**n for n in g) * sum(-I * n * bar[n] / w**n for n in g) - 1)
    printed = {k: sum(n * (n + k + flaw) * g[n] * bar.get(n + k, 0) for n in g) - int(k == 0) for k in range(-6, 7)}
    return all(sympy.expand(square.coeff(w, -k) - printed[k]) == 0 for k in printed) and system.equations == [
        sympy.expand(printed[k]) for k in (0, 1, 2, -1, -2)
    ]


@random_check("(5.7a)", "λ_mn = m h_mn", "H from the integral equation against Λ from the conformal sum", MAPS)
def rows_divide(flaw: float, shape: Any) -> bool:
    grid, n = boundary(as_curve(shape), 128), np.arange(-3, 4)
    images = Nystrom(grid).apply("hilbert", np.exp(1j * np.outer(n, grid.s)))
    h = np.stack([in_arclength(grid, image, 3) for image in images], axis=1)
    return np.abs((n[:, None] + flaw) * h - np.asarray(ce.dtn(shape.normalized(), 3, digits="double"))).max() < 1e-10


def _raw_rows(shape: Any) -> Any:
    """The rows m = 1…3 from the integral equation, on which no symmetry has been imposed."""
    with precision(80):
        return matrix_rows(boundary(shape, 192), 3)


@random_check(
    "(5.7b)",
    "λ_mn = conj λ_nm",
    "the integral equation, which does not impose it, on random curves",
    ce.strategies.curves(difficulty="easy"),
)
def self_adjoint(flaw: float, shape: Any) -> bool:
    rows = _raw_rows(shape) + 1j * flaw * np.eye(3, 7, 4)
    same, opposite = rows[:, 4:], rows[:, 2::-1]
    return max(np.abs(same - same.conj().T).max(), np.abs(opposite - opposite.T).max()) < 1e-10


@random_check(
    "after (5.7b)",
    "a mirror through the starting point makes the matrix real",
    "random maps with real coefficients",
    st.lists(st.integers(-10, 10), min_size=3, max_size=3),
)
def mirror(flaw: float, percents: list[int]) -> bool:
    shape = ce.PolynomialMap([0, 1, *(c / (100 * k) for k, c in enumerate(percents, 1))])
    return np.abs(_raw_rows(as_curve(shape, flaw)).imag).max() < 1e-11


@check("before (5.8)", "the disk's H is diag(…, −1, 0, 1, …)", "r^|n| e^{ins} is harmonic, for symbolic n", PROVED)
def disk(flaw: Any) -> bool:
    k = sympy.Symbol("k", integer=True, positive=True)

    def holds(n: Any) -> bool:
        field = r ** (abs(n) + flaw) * sympy.exp(I * n * s)
        laplacian = (r * field.diff(r)).diff(r) / r + field.diff(s, 2) / r**2
        return sympy.simplify(laplacian) == 0 and (field.diff(r) / field).subs(r, 1) / n == sympy.sign(n)

    return holds(k) and holds(-k) and ce.exact.dtn("disk", 2) == sympy.diag(2, 1, 0, 1, 2)


@check(
    "(5.9), (5.10)",
    "the disk's system, solved by each e^{ins}/n",
    "restricting to W for N = 5; these are all its solutions",
    PROVED,
)
def disk_system(flaw: Any) -> bool:
    system = ce.exact.constraints(hilbert=sympy.diag(*(sympy.sign(n) for n in range(-5, 6))), real=True)
    g = system.coefficients
    printed = [sum(n * (n + k) * g[n] * sympy.conjugate(g.get(n + k, 0)) for n in range(1, 6)) for k in range(5)]
    parts = [
        printed[0] - 1,
        *map(sympy.re, map(sympy.expand, printed[1:])),
        *map(sympy.im, map(sympy.expand, printed[1:])),
    ]
    monomials = [{k: sympy.Rational(int(k == n), n) + flaw for k in range(1, 6)} for n in range(1, 6)]
    return list(map(sympy.expand, parts)) == system.equations and ce.exact.disk_solutions(5) == monomials


def _polar(expression: Any) -> Any:
    """In w = e^{is} and ζ = ru, with |u| = 1."""
    return expression.xreplace({sympy.exp(I * s): w, sympy.Abs(zeta): r, zeta.conjugate(): r / u, zeta: r * u})


def _zeta_curve(flaw: Any) -> Any:
    return _polar(ce.exact.zeta_solution(zeta).curve) + flaw * w**2


@check("(5.11)", "the ζ-family has unit speed", "for symbolic complex ζ", PROVED)
def zeta_speed(flaw: Any) -> bool:
    slope = _zeta_curve(flaw).diff(w)
    return sympy.cancel(slope * slope.subs({w: 1 / w, u: 1 / u}, simultaneous=True)) == 1


@check(
    "(5.11)", "its Fourier coefficients are as printed", "their series is geometric, and sums to the curve's", PROVED
)
def zeta_coefficients(flaw: Any) -> bool:
    n = sympy.Symbol("k", integer=True, positive=True) + 1
    printed = _polar(-sympy.Abs(zeta) * (1 - sympy.Abs(zeta) ** 2) / zeta * zeta.conjugate() ** (n - 2) / n)
    term, (k,) = n * printed * w ** (n - 1), n.free_symbols
    ratio = sympy.simplify(term.subs(k, k + 1) / term)
    ours = _polar(ce.exact.zeta_solution(zeta).coefficient(n))
    return (
        not ratio.has(k)
        and sympy.cancel(r + term.subs(k, 1) / (1 - ratio) - _zeta_curve(flaw).diff(w)) == 0
        and _zeta_curve(flaw).subs(w, 0) == 0
        and sympy.simplify(ours / printed) == 1
    )


def _zeros_and_poles(function: Any) -> list[list[Any]]:
    """The moduli of a rational function's zeros and of its poles in w."""
    parts = sympy.fraction(sympy.cancel(function))
    return [[root.subs(u, 1) for root in sympy.roots(part, w, multiple=True)] for part in parts]


@check("(5.11)", "Hf = f", "its only singularity has modulus 1/|ζ| > 1, so it has positive modes only", PROVED)
def zeta_is_fixed(flaw: Any) -> bool:
    return _zeros_and_poles((_zeta_curve(0) + flaw / w).diff(w))[1] == [1 / r]


@check(
    "(5.11)",
    "its turning number is 2",
    "the argument principle: γ′ has zeros of moduli 0 and |ζ|, and a pole outside",
    PROVED,
)
def zeta_turns(flaw: Any) -> bool:
    zeros, poles = _zeros_and_poles(w * _zeta_curve(flaw).diff(w))
    return len(zeros) == 2 and set(zeros) == {0, r} and poles == [1 / r]


@check(
    "(5.11)",
    "it crosses itself",
    "it is a rotation of the real case, where Im γ is odd and changes sign in (0, π)",
    PROVED,
)
def zeta_crosses(flaw: Any) -> bool:
    curve = _zeta_curve(flaw)
    real_case = curve.subs(u, 1)
    rotated = sympy.simplify((curve - u * real_case.subs(w, w / u)).diff(w)) == 0
    slopes = [sympy.cancel((w * real_case.diff(w)).subs(w, end)) for end in (1, -1)]  # of Im γ at s = 0 and s = π
    return rotated and not real_case.has(I) and slopes == [-1, -1]


@random_check(
    "(5.11)",
    "the ζ-family is a wrong solution",
    "speed, coefficients, turning number and crossing, in doubles",
    st.integers(5, 85),
    st.integers(0, 359),
)
def zeta_family(flaw: float, percent: int, degrees: int) -> bool:
    solution = ce.exact.zeta_solution(np.round(percent / 100 * np.exp(1j * np.radians(degrees)), 3))
    points = sympy.lambdify(s, solution.curve, "numpy")(2 * np.pi * np.arange(GRID) / GRID) * (1 + flaw)
    spectrum = np.fft.fft(points)
    velocity = np.fft.ifft(1j * np.fft.fftfreq(GRID, 1 / GRID) * spectrum)
    return bool(
        np.abs(np.abs(velocity) - 1).max() < 1e-10
        and all(abs(spectrum[n] / GRID - complex(solution.coefficient(n))) < 1e-13 for n in range(-3, 7))
        and winding_number(velocity) == 2
        and first_crossing(points) is not None
    )


@random_check(
    "(5.12)", "dim W = N for a suitable ε", "ε = 0.3 and N = 10, on random maps", ce.strategies.polynomial_maps()
)
def dimension(flaw: float, shape: Any) -> bool:
    h = hilbert(shape, 10)
    h[[0, -1], [0, -1]] *= 1 + 8 * flaw
    return ce.subspace(h, threshold=0.3).dimension == 10


@check(
    "(5.12)",
    "ε must not be small",
    "Example 4, N = 10: the N-th singular value of H − I is between 3e-3 and 3e-2",
    COMPUTED,
)
def fragile(flaw: Any) -> bool:
    values: Any = ce.subspace(
        np.asarray(example("example4", 10).hilbert()) * (1 + float(flaw)), threshold=0.5
    ).singular_values
    return 3e-3 < values[9] < 3e-2


@random_check(
    "(6.2)",
    "Λ = a·Λ_disk, with a = 1/|Φ′|",
    "the integral equation on e^{ikt}, on random maps",
    MAPS,
    st.integers(-4, 4),
)
def conformal(flaw: float, shape: Any, k: int) -> bool:
    circle = np.exp(2j * np.pi * np.arange(32) / 32)
    slope = np.polyval([complex(c) for c in shape.speed.coefficients[::-1]], circle)
    image = np.asarray(ce.apply(as_curve(shape), circle**k))
    return np.abs(image - (abs(k) + flaw) * circle**k / np.abs(slope)).max() < 1e-9
