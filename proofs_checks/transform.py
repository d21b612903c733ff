"""Sections 3 and 4: the Hilbert transform and the uniqueness theorem."""

from typing import Any

import numpy as np
import sympy
from flint import acb, acb_mat, arb
from hypothesis import strategies as st
from sympy import I

import calderon_exact as ce
from calderon_exact.arithmetic.precision import precision
from calderon_exact.domains.polyline import first_crossing, winding_number
from calderon_exact.expressions.enclosures import ball
from calderon_exact.forward.fourier_sum.algebraic import AlgebraicBoundary
from calderon_exact.forward.fourier_sum.bounds import MatrixBounds

from .ledger import CERTIFIED, PROVED, check, random_check
from .tools import FUNCTIONS, GRID, MAPS, boundary, hilbert, in_arclength, on_grid, truncated

eps, s = sympy.symbols("eps s", real=True)
z, w, p2, p3 = sympy.symbols("z w p2 p3")
QUADRATIC = z + eps * (p2 * z**2 + p3 * z**3)


@check("(3.6)", "Λγ = −i dγ/ds", "∇(x + iy)·ν on an arbitrary unit-speed curve", PROVED)
def normal_derivative(flaw: Any) -> bool:
    x, y = sympy.symbols("x y", real=True)
    curve = [sympy.Function(name, real=True)(s) for name in "XY"]
    u = x + I * y + flaw * x
    outward = curve[1].diff(s), -curve[0].diff(s)
    derivative = u.diff(x) * outward[0] + u.diff(y) * outward[1]
    return u.diff(x, 2) + u.diff(y, 2) == 0 and sympy.expand(derivative + I * (curve[0] + I * curve[1]).diff(s)) == 0


def true_series(order: int, modes: int) -> list[Any]:
    """γ̂_n of QUADRATIC at perimeter 2π, by plain expansion: γ̂_n = mean(Φ_t e^{−ins})/(in·mean speed)."""

    def power(small: Any, exponent: Any) -> Any:
        return truncated(sum(sympy.binomial(exponent, j) * small**j for j in range(order + 1)), eps, order)

    slope = QUADRATIC.diff(z).subs(z, w)
    speed = sympy.expand(power(sympy.expand(slope * slope.conjugate().subs(w.conjugate(), 1 / w)) - 1, sympy.S.Half))
    inverse = power(speed.coeff(w, 0) - 1, -1)
    lag = sum(speed.coeff(w, k) * (w**k - 1) / k for k in range(-2 * order, 2 * order + 1) if k)
    lag = truncated(lag * inverse, eps, order)

    def coefficient(n: int) -> Any:
        wave = sum(truncated((-n * lag) ** j, eps, order) / sympy.factorial(j) for j in range(order + 1))
        return truncated(sympy.expand(wave * slope).coeff(w, n - 1) * inverse / n, eps, order)

    return [coefficient(n) if n else 0 for n in range(-modes, modes + 1)]


def series_of_h(order: int, modes: int, flaw: Any) -> Any:
    """H of QUADRATIC, with one entry corrupted by `flaw` at the highest order."""
    matrix = ce.exact.series(ce.PolynomialMap(QUADRATIC), eps, order, modes)
    matrix[modes + 1, modes + 1] += flaw * eps**order
    return sympy.diag(*(sympy.Rational(1, n) if n else 0 for n in range(-modes, modes + 1))) * matrix


@check("(3.7), (3.9)", "Hγ = γ", "through ε² for z + ε(p₂z² + p₃z³), with symbolic complex p", PROVED)
def fixed_in_series(flaw: Any) -> bool:
    gamma = sympy.Matrix(true_series(2, 5))
    return all(truncated(entry, eps, 2) == 0 for entry in series_of_h(2, 5, flaw) * gamma - gamma)


@random_check("(3.7), (3.9)", "Hγ = γ", "random maps, 80 modes, to 1e-9", MAPS)
def fixed(flaw: float, shape: Any) -> bool:
    gamma = np.array(ce.coefficients(shape, 80, digits="double"), dtype=complex)
    gamma[79] += flaw
    return np.abs(hilbert(shape, 80) @ gamma - gamma).max() < 1e-9


_ZEROS = st.lists(st.builds(lambda x, y: (x + I * y) / 20, st.integers(-6, 6), st.integers(-6, 6)), max_size=2)


@random_check(
    "Theorem 4.1",
    "of the unit-speed f in A(γ), only a rigid motion of γ is simple",
    "f′ a random Blaschke product of degree 0 to 2, on random maps",
    MAPS,
    _ZEROS,
)
def uniqueness(flaw: float, shape: Any, zeros: list[Any]) -> bool:
    grid, solution = boundary(shape), ce.exact.blaschke_solution(shape, zeros)
    f, slope = (sympy.lambdify(solution.parameter, e, "numpy")(grid.t) for e in (solution.curve, solution.curve.diff()))
    f, slope = f + flaw * np.exp(2j * grid.t), slope + 2j * flaw * np.exp(2j * grid.t)
    series = in_arclength(grid, f, 100) * (np.arange(-100, 101) != 0)
    moved = ce.distance(series, np.asarray(ce.coefficients(shape, 100, digits="double")))
    return bool(
        np.abs(np.abs(slope) - grid.speed * grid.size).max() < 1e-10
        and np.abs(hilbert(shape, 100) @ series - series).max() < 1e-8
        and winding_number(slope) == 1 + len(zeros)
        and (first_crossing(f) is None) == (moved < 1e-8) == (not zeros)
    )


@check("Remark 4.1", "e^{ins}/n has unit speed and is no rigid motion of e^{is}", "for symbolic n > 1", PROVED)
def remark(flaw: Any) -> bool:
    n = sympy.Symbol("k", integer=True, positive=True) + 1
    f = sympy.exp(I * n * s) / (n + flaw)
    curvature = sympy.simplify(f.diff(s, 2) / (I * f.diff(s)))  # a rigid motion keeps the circle's curvature 1
    return sympy.simplify(f.diff(s) * f.diff(s).conjugate()) == 1 and bool((curvature - 1).is_positive)


def _antiholomorphic_part(shape: Any, series: Any) -> float:
    """The largest negative mode on the unit circle, where holomorphic functions have none."""
    return float(np.abs(np.fft.fft(on_grid(boundary(shape), series))[GRID // 2 :]).max() / GRID)


@random_check(
    "Proposition 4.1",
    "f is a holomorphic trace if and only if Hf = f",
    "polynomials in z are fixed by H, and fixed vectors of H have no negative mode on the circle",
    MAPS,
    FUNCTIONS,
)
def traces(flaw: float, shape: Any, coefficients: Any) -> bool:
    grid = boundary(shape)
    points = shape.points(GRID)
    series = in_arclength(grid, np.polyval([*coefficients[4:], 0], points) + flaw * points.conj(), 100)
    series[100] = 0
    fixed_vector = coefficients[4:] @ ce.subspace(ce.dtn(shape, 100, digits="double")).basis[:3]
    return (
        np.abs(hilbert(shape, 100) @ series - series).max() < 1e-8 and _antiholomorphic_part(shape, fixed_vector) < 1e-7
    )


@random_check(
    "(4.5)",
    "A(γ) = {a + Ha}",
    "a + Ha has no negative mode on the circle; with Hf = f, a = f/2 gives every f",
    MAPS,
    FUNCTIONS,
)
def projection(flaw: float, shape: Any, coefficients: Any) -> bool:
    a = np.pad(coefficients, 97)
    return _antiholomorphic_part(shape, a + (1 + flaw) * hilbert(shape, 100) @ a) < 1e-7


@check("(4.6)", "H² = I", "through ε³ for z + ε(p₂z² + p₃z³), rows and columns ±1, ±2; no term is truncated", PROVED)
def square_in_series(flaw: Any) -> bool:
    h, low = series_of_h(3, 5, flaw), [3, 4, 6, 7]  # an entry beyond mode 5 in these rows is O(ε²), twice over
    product = h.extract(low, list(range(11))) * h.extract(list(range(11)), low)
    return product.applyfunc(lambda entry: truncated(entry, eps, 3)) == sympy.eye(4)


def square_tail(shape: Any, modes: int, cut: int) -> arb:
    """A bound of Σ_{|k|>cut} |h_mk h_kn| for |m|, |n| ≤ modes; (B6) in docs/bounds.md."""
    bounds = MatrixBounds(AlgebraicBoundary.of(shape), modes, shape.speed.width)
    y, room = bounds.rho / 4, 3 * bounds.rho / 4
    slowest = 2 - sum(abs(c) for c in shape.speed.balls())
    decay = (y * slowest - y**2 * bounds.v / (2 * room)) / bounds.strip_bound(0)
    height = 2 * bounds.g * bounds.b / room.expm1()
    return 2 * height**2 * (-2 * decay * cut).exp() / (cut * (2 * decay).expm1()) if decay > 0 else arb.pos_inf()


@check(
    "(4.6)",
    "H² = I",
    "enclosures within 1e-12 for |m|, |n| ≤ 2, with the modes beyond 140 bounded: a cubic, an ellipse",
    CERTIFIED,
)
def square_on_enclosures(flaw: Any) -> bool:
    cut, low = 140, (-2, -1, 1, 2)
    for text in ("z + z^2/30 + i z^3/400", "ellipse(21, 20)"):
        shape = ce.domain(text)
        h = ce.dtn(shape, cut, digits=18).hilbert().to_flint()
        with precision(100):
            h[cut + 1, cut + 1] += ball(sympy.S(flaw))
            rows = acb_mat([[h[cut + m, k] for k in range(2 * cut + 1)] for m in low])
            columns = acb_mat([[h[k, cut + n] for n in low] for k in range(2 * cut + 1)])
            product, tail = rows * columns, arb(0, square_tail(shape, 2, cut))
            misses = [product[i, j] - int(i == j) + acb(tail, tail) for i in range(4) for j in range(4)]
            if not all(miss.contains(0) and abs(miss) < 1e-12 for miss in misses):
                return False
    return True


@random_check(
    "(4.6)",
    "H² = I",
    "random maps and mean-zero functions; the truncation at 120 may add what the modes 61 to 120 did",
    ce.strategies.polynomial_maps(),
    FUNCTIONS,
)
def square(flaw: float, shape: Any, coefficients: Any) -> bool:
    h, f = hilbert(shape, 120) * (1 + flaw), np.pad(coefficients, 117)
    outer = np.abs(np.arange(-120, 121)) > 60
    allowance = (np.abs(h[117:124, outer]) @ np.abs(h @ f)[outer]).max()
    return np.abs(h[117:124] @ (h @ f) - coefficients).max() < allowance + 1e-12
