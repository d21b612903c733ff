"""Exact Steklov eigenvalues, against the numerical methods and their own equations."""

import mpmath
import pytest
import sympy
from exact_helpers import distance

import calderon_exact as ce
from calderon_exact.errors import InputError

r, k = sympy.symbols("r k", positive=True)


@pytest.mark.parametrize("text", ["annulus(1/3, 2)", "disk.with_inclusion(disk(0.7), 0.1)", "disk(3).exterior()"])
def test_exact_spectra_of_circles(text):
    assert distance(ce.exact.steklov(text, 14), ce.steklov(text, 14)) < 1e-29


def test_the_eigenvalues_of_a_symbolic_annulus_solve_their_quadratic():
    total = k * (1 + r) / r * (1 + r ** (2 * k)) / (1 - r ** (2 * k))
    for sigma in ce.exact.steklov(ce.Disk().with_hole(ce.Disk(r)), mode=k):
        assert sympy.simplify(sigma**2 - total * sigma + k**2 / r) == 0


def test_a_symbolic_annulus_needs_a_mode():
    with pytest.raises(InputError, match="mode="):
        ce.exact.steklov(ce.Disk().with_hole(ce.Disk(r)))


def test_rectangle_roots_solve_their_equations_to_any_precision():
    for root in ce.exact.steklov("rectangle(3, 1)", 8)[1:] + ce.exact.steklov("rectangle(1, 1 + 1e-9)", 4)[3:]:
        with mpmath.workdps(130):
            sigma, equation = mpmath.mpmathify(root.evalf(120)), root.equation()
            (nu,) = equation.free_symbols
            value, left, right = (sympy.lambdify(nu, x, "mpmath") for x in (root.definition(), *equation.args))
            found = mpmath.findroot(
                lambda x, f=value, y=sigma: f(x) - y, (1e-30, 100), solver="bisect", maxsteps=500, verify=False
            )
            assert abs(left(found) / right(found) - 1) < 1e-90
