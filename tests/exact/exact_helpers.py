"""What the tests of exact results share."""

import mpmath
import sympy

import calderon_exact as ce

BESSEL = "z + eps z^2 + eps^2 z^3/3"  # Φ′ = (1 + εz)²
COMPLEX_BESSEL = "z + (a + i b) z^2 + (a + i b)^2 z^3/3"
z = sympy.Symbol("z")


def from_slope(slope, **options):
    return ce.PolynomialMap(sympy.integrate(sympy.expand(slope), z), **options)


def values(matrix, digits=55):
    assert not matrix.atoms(sympy.Float)
    return matrix.evalf(digits)


def distance(formulas, numbers):
    with mpmath.workdps(50):
        return max(abs(mpmath.mpmathify(sympy.N(x, 50)) - y) for x, y in zip(formulas, numbers, strict=True))


def numerical_entries(text, modes):
    matrix = ce.dtn(ce.domain(text).normalized(), modes, digits=30)
    return [matrix[m, n] for m in range(-modes, modes + 1) for n in range(-modes, modes + 1)]
