"""A particular solution for a sum of polynomials times exponentials and sines of linear forms.

In ξ and its conjugate η, each term is p(ξ, η)·e^{αξ + βη}. On those, Δ = 4∂_ξ∂_η is inverted factor by factor: by a
finite Neumann series if the exponent is not 0, and otherwise by integrating the polynomial.
"""

from collections.abc import Callable, Iterable
from functools import cached_property, reduce
from itertools import product
from typing import NamedTuple, Self

import numpy as np
import sympy
from flint import acb, arb
from sympy import Expr

from ...arithmetic.backends import BALLS, Arithmetic
from ...arithmetic.convert import elementwise
from ...arithmetic.precision import precision
from ...arithmetic.types import Array, Scalar
from ...expressions.enclosures import ball
from .particular import Chart, Particular, Sizes

_MOST_MONOMIALS = 300  # of a source; the energy costs their square. A longer one is solved on a grid.
_SIZE_SAMPLES = 256  # on each curve

# Each as its two exponentials e^{k·w} and e^{−k·w}: k, and their coefficients.
_WAVES: dict[type, tuple[complex, complex, complex]] = {
    sympy.exp: (1, 1, 0),
    sympy.cosh: (1, 0.5, 0.5),
    sympy.sinh: (1, 0.5, -0.5),
    sympy.cos: (1j, 0.5, 0.5),
    sympy.sin: (1j, -0.5j, 0.5j),
}

_Polynomial = dict[tuple[int, int], acb]  # by the powers of ξ and of η


class NoClosedForm(Exception):
    """The source is of another kind, or too long."""


class _Term(NamedTuple):
    exponents: tuple[acb, acb]  # α and β. One that cannot be told from 0 is exactly 0.
    polynomial: _Polynomial


class Sum:
    """Terms with distinct exponents. All numbers are balls."""

    def __init__(self, terms: Iterable[_Term] = ()) -> None:
        self.terms: list[_Term] = []
        for (alpha, beta), polynomial in terms:
            exponents = _or_zero(alpha), _or_zero(beta)
            same = (term for term in self.terms if all(a.overlaps(b) for a, b in zip(term.exponents, exponents)))
            if (term := next(same, None)) is None:
                term = _Term(exponents, {})
                self.terms.append(term)
            for powers, coefficient in polynomial.items():
                term.polynomial[powers] = term.polynomial.get(powers, acb(0)) + coefficient

    @classmethod
    def polynomial(cls, coefficients: _Polynomial) -> Self:
        return cls([_Term((acb(0), acb(0)), coefficients)])

    def __len__(self) -> int:
        return sum(len(term.polynomial) for term in self.terms)

    def __add__(self, other: "Sum") -> "Sum":
        return Sum([*self.terms, *other.terms])

    def __mul__(self, other: "Sum") -> "Sum":
        def times(one: _Term, another: _Term) -> _Term:
            polynomial: _Polynomial = {}
            for ((m, n), c), ((j, k), d) in product(one.polynomial.items(), another.polynomial.items()):
                polynomial[m + j, n + k] = polynomial.get((m + j, n + k), acb(0)) + c * d
            (a, b), (c, d) = one.exponents, another.exponents
            return _Term((a + c, b + d), polynomial)

        return Sum(times(*pair) for pair in product(self.terms, other.terms))

    def scaled(self, factor: complex | acb | arb) -> "Sum":
        return self * Sum.polynomial({(0, 0): acb(factor)})

    def conjugate(self) -> "Sum":
        return Sum(
            _Term((beta.conjugate(), alpha.conjugate()), {(n, m): c.conjugate() for (m, n), c in polynomial.items()})
            for (alpha, beta), polynomial in self.terms
        )

    def derivative(self, axis: int) -> "Sum":
        """In ξ for the axis 0, and in η for 1."""
        of_polynomials = (_Term(term.exponents, _differentiated(term.polynomial, axis)) for term in self.terms)
        of_exponentials = (
            _Term(exponents, {powers: c * exponents[axis] for powers, c in polynomial.items()})
            for exponents, polynomial in self.terms
            if not exponents[axis].is_zero()
        )
        return Sum([*of_polynomials, *of_exponentials])

    def antiderivative(self, axis: int) -> "Sum":
        terms = []
        for exponents, polynomial in self.terms:
            rate = exponents[axis]
            if rate.is_zero():
                raised = {(m + 1 - axis, n + axis): c / ((m, n)[axis] + 1) for (m, n), c in polynomial.items()}
                terms.append(_Term(exponents, raised))
                continue
            factor = 1 / rate  # (∂ + rate)⁻¹ = Σ (−∂)^k/rate^(k + 1)
            while polynomial:
                terms.append(_Term(exponents, {powers: c * factor for powers, c in polynomial.items()}))
                polynomial = _differentiated(polynomial, axis)
                factor = -factor / rate
        return Sum(terms)

    def slopes(self) -> tuple["Sum", "Sum"]:
        """The derivatives along the real and the imaginary axis."""
        in_xi, in_eta = self.derivative(0), self.derivative(1)
        return in_xi + in_eta, in_xi.scaled(1j) + in_eta.scaled(-1j)

    def at(self, ar: Arithmetic, xi: Scalar | Array, eta: Scalar | Array, exp: Callable[[Scalar], Scalar]) -> Scalar:
        """At one pair of balls, or at arrays in either arithmetic."""
        total = xi * 0
        for (alpha, beta), polynomial in self.terms:
            value = sum(ar.number(c) * xi**m * eta**n for (m, n), c in polynomial.items())
            is_polynomial = alpha.is_zero() and beta.is_zero()
            total = total + (value if is_polynomial else value * exp(xi * ar.number(alpha) + eta * ar.number(beta)))
        return total

    def on(self, ar: Arithmetic, xi: Array) -> Array:
        return self.at(ar, xi, ar.conj(xi), ar.exp)

    def size(self, xi: Array) -> arb:
        """The largest sum of the moduli of all monomials at these points. Its largest value lies on the boundary."""
        total = BALLS.real(BALLS.zeros(len(xi)))
        for (alpha, beta), polynomial in self.terms:
            moduli = sum(abs(c) * np.abs(xi) ** (m + n) for (m, n), c in polynomial.items())
            total += moduli * elementwise(lambda x: arb(x).exp(), (xi * complex(alpha + beta.conjugate())).real)
        return max(each.upper() for each in total)

    @property
    def wavenumber(self) -> float:
        """The exponents, and a degree counts as much."""
        degrees = (m + n for term in self.terms for m, n in term.polynomial)
        rates = (float(abs(alpha) + abs(beta)) for (alpha, beta), _ in self.terms)
        return max(degrees, default=0) + max(rates, default=0)


def _or_zero(exponent: acb) -> acb:
    return acb(0) if exponent.contains(0) else exponent


def _differentiated(polynomial: _Polynomial, axis: int) -> _Polynomial:
    return {(m - 1 + axis, n - axis): c * (m, n)[axis] for (m, n), c in polynomial.items() if (m, n)[axis] > 0}


def expanded(expression: Expr, centre: acb, radius: arb) -> Sum:
    """An expression in x, y and z = centre + radius·ξ, at the working precision. Raises `NoClosedForm`."""
    z = Sum.polynomial({(0, 0): centre, (1, 0): acb(radius)})

    def real_part(value: Sum) -> Sum:
        return (value + value.conjugate()).scaled(0.5)

    def short(value: Sum) -> Sum:
        if len(value) > _MOST_MONOMIALS:
            raise NoClosedForm
        return value

    def multiplied(factors: Iterable[Sum]) -> Sum:
        return reduce(lambda left, right: short(left * right), factors)

    def expand(node: Expr) -> Sum:
        if not node.free_symbols:
            return Sum.polynomial({(0, 0): ball(node)})
        if node.is_Symbol:
            return {"z": z, "x": real_part(z), "y": real_part(z.scaled(-1j))}[node.name]
        if node.is_Add:
            return short(sum(map(expand, node.args), Sum()))
        if node.is_Mul:
            return multiplied(map(expand, node.args))
        if node.is_Pow:
            return power(node.base, node.exp)
        argument = expand(node.args[0])
        if node.func in _WAVES:
            return _wave(argument, *_WAVES[node.func])
        if node.func in (sympy.re, sympy.im):
            return real_part(argument if node.func is sympy.re else argument.scaled(-1j))
        if node.func is sympy.conjugate:
            return argument.conjugate()
        raise NoClosedForm

    def power(base: Expr, exponent: Expr) -> Sum:
        if not base.free_symbols:
            return _wave(expand(exponent).scaled(ball(base).log()), *_WAVES[sympy.exp])
        if not (exponent.is_Integer and 0 < exponent < _MOST_MONOMIALS):
            raise NoClosedForm
        if base.func is sympy.Abs and int(exponent) % 2 == 0:
            inner = expand(base.args[0])
            return multiplied([inner, inner.conjugate()] * (int(exponent) // 2))
        return multiplied([expand(base)] * int(exponent))

    return expand(expression)


def _wave(argument: Sum, k: complex, rising: complex, falling: complex) -> Sum:
    """rising·e^{k·argument} + falling·e^{−k·argument}, for a linear argument."""
    exponents, linear = argument.terms[0]
    is_polynomial = len(argument.terms) == 1 and all(each.is_zero() for each in exponents)
    if not (is_polynomial and all(m + n <= 1 and c.is_finite() for (m, n), c in linear.items())):
        raise NoClosedForm
    constant, alpha, beta = (linear.get(powers, acb(0)) * acb(k) for powers in ((0, 0), (1, 0), (0, 1)))
    signed = [(sign, acb(c)) for sign, c in ((1, rising), (-1, falling)) if c != 0]
    return Sum(_Term((sign * alpha, sign * beta), {(0, 0): (sign * constant).exp() * c}) for sign, c in signed)


def _thinned(outline: Array) -> Array:
    """A few of its points, and its corners."""
    chords = np.roll(outline, -1) - outline
    is_kept = np.abs(np.angle(chords * np.roll(chords, 1).conj())) > 2 * np.pi / _SIZE_SAMPLES
    is_kept[:: len(outline) // _SIZE_SAMPLES] = True
    return outline[is_kept]


class ClosedForm(Particular):
    """Its coefficients keep `bits`, whatever the precision that it is evaluated at."""

    def __init__(self, expression: Expr, chart: Chart, bits: int) -> None:
        self.chart = chart
        self._bits = bits
        self._samples = np.concatenate([_thinned(points) for points in chart.outlines])
        with precision(bits):
            source = expanded(expression, chart.centre, chart.radius)
            self.height = source.size(self._samples)
            source = source.scaled(1 / self.height if self.height > 0 else 0)
            imaginary = source + source.conjugate().scaled(-1)
            self.is_real = all(c.contains(0) for term in imaginary.terms for c in term.polynomial.values())
            self._solution = source.antiderivative(0).antiderivative(1).scaled(-0.25)
            self._slopes = self._solution.slopes()
            curvatures = [each for slope in self._slopes for each in slope.slopes()]
            self.sizes = Sizes(self._size(self._solution), self._size(*self._slopes), self._size(*curvatures))
            self.wavenumber = self._solution.wavenumber

    def _size(self, *sums: Sum) -> float:
        return max(float(each.size(self._samples)) for each in sums)

    def _on(self, ar: Arithmetic, function: Sum, xi: Array) -> Array:
        values = function.on(ar, ar.array(xi))
        return ar.array(ar.real(values)) if self.is_real else values

    def values(self, ar: Arithmetic, xi: Array) -> Array:
        return self._on(ar, self._solution, xi)

    def slopes(self, ar: Arithmetic, xi: Array) -> tuple[Array, Array]:
        along_x, along_y = self._slopes
        return self._on(ar, along_x, xi), self._on(ar, along_y, xi)

    def continued(self, x: acb, y: acb) -> tuple[acb, acb, acb]:
        xi, eta = x + y * acb(0, 1), x - y * acb(0, 1)
        value, along_x, along_y = (each.at(BALLS, xi, eta, acb.exp) for each in (self._solution, *self._slopes))
        return value, along_x, along_y

    @cached_property
    def _energy_flux(self) -> Sum:
        """The conjugate of F, as div F = 2·Re ∂_η conj(F)."""
        with precision(self._bits):
            density = sum((slope * slope.conjugate() for slope in self._slopes), Sum())
            return density.antiderivative(1).scaled(0.5)

    def energy_flux(self, ar: Arithmetic, xi: Array) -> tuple[Array, float]:
        return ar.conj(self._energy_flux.on(ar, ar.array(xi))), self._size(self._energy_flux)
