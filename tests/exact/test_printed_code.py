"""Printed code runs, and gives the numbers of the numerical methods."""

import shutil
import subprocess
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy
from exact_helpers import COMPLEX_BESSEL, distance, numerical_entries
from helpers import gap
from sympy import Rational

import calderon_exact as ce
from calderon_exact.exact.printing import render

eps = sympy.Symbol("eps", real=True)
SHAPES = ["z + 0.25i z^2 - z^3/48", "example3"]
needs_c = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
needs_octave = pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")


def run_python(code, **variables):
    exec(code, variables)
    return variables["L"]


def run_c(code):
    """The entries of a 5×5 matrix L, row by row."""
    includes = "".join(f"#include <{name}.h>\n" for name in ("complex", "math", "stdio"))
    show = 'for (int i = 0; i < 25; i++) printf("%.17g %.17g ", creal(L[i / 5][i % 5]), cimag(L[i / 5][i % 5]));'
    Path("m.c").write_text(f"{includes}int main(void) {{\n{code}\n{show}\n}}\n")
    subprocess.run(["cc", "m.c", "-lm", "-o", "m"], check=True)
    return complex_numbers(subprocess.check_output(["./m"]))


def run_octave(code):
    Path("m.m").write_text(code + "\nv = L.'(:).'; printf('%.17g ', [real(v); imag(v)]);\n")
    return complex_numbers(subprocess.run(["octave-cli", "m.m"], capture_output=True).stdout)


def complex_numbers(output):
    return np.array(output.split(), dtype=float).view(complex)


@pytest.mark.parametrize("text", SHAPES)
def test_python_code_has_the_digits_asked_for(text):
    found = run_python(render(ce.exact.dtn(text, 2), "python", 40))
    assert gap(found, ce.dtn(text, 2, digits=45)) < 1e-39


@pytest.mark.parametrize("text", SHAPES)
@pytest.mark.parametrize(
    ("language", "run"),
    [pytest.param("c", run_c, marks=needs_c), pytest.param("octave", run_octave, marks=needs_octave)],
)
def test_code_in_doubles(language, run, text):
    found = run(render(ce.exact.dtn(text, 2), language))
    assert np.abs(found - np.asarray(ce.dtn(text, 2)).ravel()).max() < 1e-14


def test_julia_code_loads_its_bessel_functions():
    assert "using SpecialFunctions" in render(ce.exact.dtn("z + 0.25i z^2 - z^3/48", 2), "julia")


def test_python_code_in_elliptic_integrals():
    plain = ce.exact.dtn("z + eps z^2", 2, basis="conformal")
    found = run_python(render(ce.exact.to_elliptic(plain), "python"), eps=mpmath.mpf(1) / 4)
    assert distance(plain.subs(eps, Rational(1, 4)), found) < 1e-30


@needs_c
@pytest.mark.parametrize(("a", "b"), [(0.1, -0.2), (0, 0)])
def test_c_code_with_complex_coefficients(a, b):
    code = render(ce.exact.dtn(ce.domain(COMPLEX_BESSEL, symbols="a b").normalized(), 2), "c")
    found = run_c(f"double a = {a}, b = {b};\n{code}")
    truth = numerical_entries(COMPLEX_BESSEL.replace("a", str(a)).replace("b", f"({b})"), 2)
    assert np.abs(found - np.array(truth, dtype=complex)).max() < 1e-13
