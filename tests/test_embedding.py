"""The package inside other people's programs."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import flint
import mpmath
import numpy as np
import pytest

import calderon_exact as ce
from calderon_exact import progress


@contextmanager
def ambient(bits):
    with mpmath.workprec(bits), flint.ctx.workprec(bits):
        yield
        assert (mpmath.mp.prec, flint.ctx.prec, flint.ctx.threads) == (bits, bits, 1)


def everything():
    shape, curve = ce.domain("z + sqrt(2)/10 i z^2").normalized(), ce.Curve("2cos(t) + i sin(t)")
    matrix, sigma = ce.dtn(shape, 4, digits=40), ce.steklov(shape, 3)
    back, report = ce.reconstruct(matrix, "newton"), ce.check(-np.asarray(matrix), shape)
    matrix.save("L.json")
    return [
        matrix,
        matrix.hilbert(),
        ce.load("L.json"),
        matrix.to_json(),
        repr(matrix),
        matrix.to_latex(),
        matrix.to_sympy(),
        matrix.to_mpmath().tolist(),
        np.asarray(matrix).tolist(),
        list(sigma),
        sigma.error,
        repr(sigma),
        sigma.multiplicities,
        list(back),
        back.error,
        back.area,
        back.points(5).tolist(),
        back.curvature(5).tolist(),
        repr(back),
        np.asarray(back).tolist(),
        ce.distance(back, shape),
        report.error,
        report.to_dict(),
        str(report),
        shape.perimeter(),
        ce.Ellipse(9, 1).to_disk("8.5"),
        ce.dtn(curve, 2),
        curve.area(),
        list(ce.apply(curve, "x y", t=[1])),
        ce.read_matrix("L.json").tolist(),
        ce.exact.dtn("ellipse(5, 4)", 1).evalf(30),
        ce.check(matrix).to_dict(),
    ]


def test_the_ambient_precision_neither_matters_nor_changes():
    expected = everything()
    for bits in (8, 700):
        with ambient(bits):
            results = everything()
        assert [k for k, (a, b) in enumerate(zip(results, expected)) if a != b] == []


def test_precision_is_restored_after_an_error_or_an_interrupt():
    def interrupt(*_):
        raise KeyboardInterrupt

    with ambient(77):
        with pytest.raises(ce.CalderonError):
            ce.Ellipse(3, 2).to_disk(9)
        token = progress.listener.set(interrupt)
        with pytest.raises(KeyboardInterrupt):
            ce.dtn("example4", 20)
        progress.listener.reset(token)


def test_threads_at_different_precisions():
    def work(digits):
        matrix = ce.dtn("example3", 6, digits=digits)
        return matrix, matrix.hilbert(), ce.Ellipse(7, 1).from_disk(0.9, digits=digits), list(ce.reconstruct(matrix))

    levels, interval = [5, 80, 20, 150] * 3, sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ambient(53), ThreadPoolExecutor(4) as pool:
            results = list(pool.map(work, levels))
    finally:
        sys.setswitchinterval(interval)
    assert results == list(map(work, levels))


CAPPED = """
import resource, sys
import numpy as np
import calderon_exact as ce
ce.dtn("kite", 1, digits="double"), ce.steklov("disk", 2), ce.exact
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for request in sys.argv[1:]:
    try:
        eval(request)
    except ce.CalderonError as error:
        print(error)
"""
TOO_LARGE = [
    "ce.domain('z^(10^9)')",
    "ce.domain('(1 + z)^9999')",
    "ce.dtn('disk', 10**6)",
    "ce.dtn('ellipse(1e12, 1)')",
    "ce.dtn('disk', digits=10**9)",
    "ce.dtn('ellipse(1e5, 1)')",
    "ce.dtn('example4', 2000, digits=10000)",
    "ce.dtn('z + 0.499999999z^2')",
    "ce.dtn('z + 0.499999999z^2', digits='double')",
    "ce.dtn('disk', 2000, digits=10000)",
    "ce.domain('(' * 999 + 'z' + ')' * 999)",
    "ce.domain('z + (1 + pi + e + sqrt(2) + sqrt(3) + log(2) + z)^100')",
    "ce.steklov('disk', 10**6)",
    "ce.steklov('ellipse(1e5, 1)')",
    "ce.steklov('z + 0.499999999z^2')",
    "ce.dtn('kite', 2000)",
    "ce.dtn('kite', digits=5000)",
    "ce.exact.dtn('disk', 10**4)",
    "ce.exact.series('z + eps z^99', 'eps', 40, 64)",
    "ce.Disk().points(10**12)",
    "ce.PolynomialMap([1] * 10**6)",
    "ce.Curve.from_coefficients({10**9: 1})",
    "ce.coefficients('ellipse(1e5, 1)', 2000, digits=1000)",
]


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_large_requests_are_refused_under_a_cap_on_memory_and_time():
    lines = subprocess.run(
        [sys.executable, "-c", CAPPED, *TOO_LARGE], capture_output=True, text=True, check=True
    ).stdout
    assert len(lines.splitlines()) == len(TOO_LARGE)
    assert [line for line in lines.splitlines() if "limit" not in line and "over" not in line] == []
