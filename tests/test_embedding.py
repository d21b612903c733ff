"""The package inside other people's programs."""

import copy
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import flint
import gmpy2
import mpmath
import numpy as np
import pytest
import released

import calderon_exact as ce
from calderon_exact import progress
from calderon_exact.arithmetic.backends import BALLS
from calderon_exact.arithmetic.precision import precision
from calderon_exact.arithmetic.quadrature import integral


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
    "ce.dtn('ellipse(1e16, 1)')",
    "ce.dtn('disk', digits=10**9)",
    "ce.dtn('ellipse(1e12, 1)', 2000)",
    "ce.dtn('example4', 2000, digits=10000)",
    "ce.dtn('z + 0.499999999z^2', digits=2000)",
    "ce.dtn('z + 0.499999999z^2', 2000, digits='double')",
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


def test_the_users_flint_threads_are_left_alone():
    seen = []
    token = progress.listener.set(lambda *_: seen.append(flint.ctx.threads))
    ce.dtn("example4", 20, digits=40), ce.steklov("ellipse(9, 1)", 12)
    progress.listener.reset(token)
    assert set(seen) == {1}


FORKED = """
import os, threading, calderon_exact as ce
from calderon_exact import progress
busy = threading.Event()
def work():
    progress.listener.set(lambda label, *_: label == "Fourier transforms" and busy.set())
    ce.dtn("example4", 60, digits=60)
threading.Thread(target=work).start()
busy.wait()
if (child := os.fork()) == 0:
    os._exit(0 if ce.dtn("example4", 20, digits=40).error < 1e-40 else 1)
raise SystemExit(os.waitpid(child, 0)[1])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_a_fork_during_a_call_in_another_thread():
    subprocess.run([sys.executable, "-W", "ignore", "-c", FORKED], check=True, timeout=120)


def test_an_interrupt_inside_arbs_integral(monkeypatch):
    calls = []

    def integrand(x, _):
        calls.append(x)
        if len(calls) == 5:
            raise KeyboardInterrupt
        return x.exp()

    with pytest.raises(KeyboardInterrupt):
        integral(integrand, flint.arb(100), flint.arb(1e-10))
    assert len(calls) == 5


@pytest.mark.parametrize("inverse", [False, True])
def test_a_transform_in_pieces(inverse):
    values = np.random.default_rng(0).standard_normal(98304)
    with precision(64):
        result = BALLS.dft(BALLS.array(values), inverse).astype(complex)
    assert np.abs(result - (np.fft.ifft if inverse else np.fft.fft)(values)).max() < (1e-16 if inverse else 1e-11)


def test_pickles_hold_no_number_that_mpmath_would_have_to_restore():
    matrix = ce.dtn("example3", 4, digits=60)
    results = [
        matrix,
        ce.steklov("example3", 3),
        ce.reconstruct(matrix),
        ce.subspace(matrix, digits=40),
        ce.check(matrix),
    ]
    assert b"mpmath" not in pickle.dumps(results)
    with ambient(20):
        assert released.contents(copy.deepcopy(results)) == released.contents(results)


def test_numbers_of_other_libraries():
    disk = [[1, 0, 0], [0, 0, 0], [0, 0, 1]]
    kinds = [[[kind(x) for x in row] for row in disk] for kind in (gmpy2.mpfr, gmpy2.mpc, gmpy2.mpq, gmpy2.mpz)]
    assert all(ce.check(matrix, "disk", tol=1e-20) for matrix in (*kinds, flint.fmpq_mat(disk), flint.fmpz_mat(disk)))
    assert ce.PolynomialMap([gmpy2.mpfr(0), flint.fmpz(1), flint.fmpq(1, 3)]) == ce.domain("z + z^2/3")
    with pytest.raises(ce.CalderonError, match="NaN"):
        ce.check([[gmpy2.mpfr("nan"), 1], [1, 1]], "disk")


def test_a_curve_says_that_it_has_no_map():
    with pytest.raises(ce.CalderonError, match="conformal map is not known"):
        ce.domain("kite").to_disk(0)
    assert not hasattr(ce.domain("kite"), "to_disk")
