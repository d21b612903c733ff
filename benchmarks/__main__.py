"""Run every benchmark, or those named on the command line."""

import math
import sys
import tempfile
from typing import Any

import mpmath
import numpy as np
from flint import acb

import calderon_exact as ce
from calderon_exact.arithmetic.backends import working
from calderon_exact.arithmetic.convert import to_mpmath
from calderon_exact.arithmetic.precision import bits_for, precision
from calderon_exact.expressions.enclosures import ball
from calderon_exact.forward.fourier_sum.bounds import choose_plan
from calderon_exact.forward.grids.refinement import Task, converge
from calderon_exact.forward.integral_equation.entries import matrix_rows
from calderon_exact.forward.integral_equation.nystrom import Nystrom

from . import baselines
from .measure import in_fresh_process, row, timed


def certified() -> None:
    """The certified matrix against the same formula in mpmath."""
    for text in ("example4", "ellipse(20, 1)"):
        shape: Any = ce.domain(text).normalized()
        ours, matrix = timed(lambda shape=shape: ce.dtn(shape, 20, digits=40), 7)
        with precision(bits_for(45)):
            plan = choose_plan(shape, 20, 40)
            p, q = [to_mpmath(ball(c)) for c in shape.speed.coefficients], to_mpmath(ball(shape.q))
            points = plan.grid * shape.speed.fold
            grid = 2 ** math.ceil(math.log2(points))
            plain, entries = timed(lambda a=(p, q, 20, grid, plan.terms): baselines.mpmath_matrix(*a), 2)
            assert max(abs(matrix[index] - value) for index, value in entries.items()) < 1e-39
        row(
            f"{text}, 20 modes, 40 digits, against mpmath ({mpmath.libmp.BACKEND})",
            f"{plain / ours:.0f}x ({ours:.3f} s, {plain:.1f} s)",
            "15x, aiming at 50x",
            plain / ours >= 15,
        )


def growth() -> None:
    """The cost of ten times the modes, the digits and a/b."""
    base, _ = in_fresh_process("example4", 20, 40)
    for label, modes, digits in (("modes", 200, 40), ("digits", 20, 400)):
        seconds, peak = in_fresh_process("example4", modes, digits)
        row(f"example4, ten times the {label}", f"{seconds / base:.0f}x the time ({seconds:.1f} s, {peak:.0f} MB)")
    previous = None
    for ratio, limit in ((100, 2048), (1000, 2048), (10_000, 4096)):
        seconds, peak = in_fresh_process(f"ellipse({ratio}, 1)", 10, 30)
        allowed = 10 * math.log(ratio) / math.log(ratio / 10)
        step = f", {seconds / previous:.1f}x the last" if previous else ""
        row(
            f"ellipse a/b = {ratio}, 10 modes, 30 digits",
            f"{seconds:.1f} s, {peak:.0f} MB{step}",
            f"{limit // 1024} GB" + f", about {allowed:.0f}x" * bool(previous),
            peak < limit and seconds < allowed * (previous or seconds),
        )
        previous = seconds
    seconds, peak = in_fresh_process("ellipse(10, 1)", 10, 1000)
    row("ellipse a/b = 10, 10 modes, 1000 digits", f"{seconds:.1f} s, {peak:.0f} MB")


def inverse() -> None:
    """Reconstruction against the forward matrix."""
    forward, matrix = timed(lambda: ce.dtn("example1", 128, digits=50))
    for method in ("direct", "newton"):
        seconds, _ = timed(lambda method=method: ce.reconstruct(matrix, method))
        row(
            f"3:2 ellipse, 128 modes, 50 digits, {method} over forward",
            f"{seconds / forward:.1f}x ({seconds:.2f} s)",
            "a few times",
            seconds < 4 * forward,
        )


def overshoot() -> None:
    """How far a reconstruction's `error` lies above its true error, on random hard domains."""
    from hypothesis import Phase, given, settings
    from hypothesis import strategies as st

    ratios = []

    @settings(max_examples=400, derandomize=True, deadline=None, phases=[Phase.generate], database=None)
    @given(
        ce.strategies.polynomial_maps(difficulty="hard") | ce.strategies.ellipses(difficulty="hard"), st.integers(8, 64)
    )
    def sample(shape: Any, modes: int) -> None:
        curve = ce.reconstruct(ce.dtn(shape, modes, digits="double"))
        true = ce.distance(curve, np.asarray(ce.coefficients(shape, 600, digits="double")))
        if true > 1e-11:
            ratios.append(float(curve.error / true))

    sample()
    least, median, most = np.percentile(ratios, [0, 50, 100])
    row(
        f"estimated over true shape error, {len(ratios)} cases above rounding",
        f"least {least:.1f}x, median {median:.1f}x, most {most:.0f}x",
        "never below 1x",
        least >= 1,
    )


def _kite(t: Any) -> tuple[Any, ...]:
    exp, c = (acb.exp, acb) if isinstance(t, acb) else (np.exp, complex)
    terms = {1: c(30, -3), -1: c(0, -3), 2: c(7), -2: c(7)}
    return tuple(sum(a * (c(0, k)) ** order * exp(t * c(0, k)) for k, a in terms.items()) / 20 for order in range(3))


def curves() -> None:
    """The integral equation against a dense solve in Arb and against plain numpy."""
    kite = ce.domain("kite").normalized()
    ours, precise = timed(lambda: ce.dtn(kite, 10))
    with working(30) as ar:
        size = converge(ar, kite, 30, Task(lambda boundary: matrix_rows(boundary, 10), 10, 20, Nystrom)).boundary.count
        dense, bare = (
            timed(lambda how=how: baselines.arb_dense_solve(_kite, 20, size, how), 1)[0] for how in (None, "approx")
        )
        extrapolated = timed(lambda: baselines.mpmath_dense_solve(80), 1)[0] * (size / 80) ** 3
    for name, seconds in (("mpmath, extrapolated,", extrapolated), ("Arb", dense), ("Arb without balls", bare)):
        row(
            f"kite, 30 digits, against {name} on {size} points",
            f"{seconds / ours:.1f}x ({ours:.2f} s, {seconds:.1f} s)",
            "10x",
            seconds / ours >= 10,
        )
    truth = np.asarray(precise)
    ours, quick = timed(lambda: ce.dtn(kite, 10, digits="double"), 50)
    errors = {size: np.abs(baselines.numpy_nystrom(_kite, 10, size) - truth).max() for size in range(64, 400, 8)}
    goal = max(np.abs(np.asarray(quick) - truth).max(), 2 * min(errors.values()))
    size = min(size for size, error in errors.items() if error <= goal)
    plain, _ = timed(lambda: baselines.numpy_nystrom(_kite, 10, size), 50)
    row(
        f"kite in doubles, over numpy on {size} points (error {goal:.0e})",
        f"{ours / plain:.1f}x the time ({1e3 * ours:.1f} ms, {1e3 * plain:.1f} ms)",
        "2x",
        ours <= 2 * plain,
    )


def steklov() -> None:
    """Certified eigenvalues against a dense eigensolve, extrapolated by the cube of the size."""
    ours, spectrum = timed(lambda: ce.steklov("ellipse(20, 1)", 20), 2)
    modes = spectrum._functions.blocks[0].shape[1] // 2
    with precision(bits_for(35)):
        small, _ = timed(lambda: baselines.mpmath_dense_eigenvalues(20, 60), 1)
    dense = small * (modes / 60) ** 3
    row(
        f"20 eigenvalues, a/b = 20, against eigsy of size {2 * modes}",
        f"{dense / ours:.0f}x ({ours:.1f} s, {dense:.0f} s extrapolated)",
        "10x",
        dense / ours >= 10,
    )


def checker() -> None:
    """A nodal check at two sizes."""
    times = []
    for count in (2000, 4000):
        column = np.fft.ifft(np.abs(np.fft.fftfreq(count, 1 / count))).real
        matrix = column[np.subtract.outer(np.arange(count), np.arange(count))]
        points = np.exp(2j * np.pi * np.arange(count) / count)
        times.append(timed(lambda matrix=matrix, points=points: ce.check(matrix, "disk", points))[0])
    row(
        "nodal check, 4000 over 2000 points",
        f"{times[1] / times[0]:.1f}x ({times[0]:.2f} s for 2000)",
        "4x",
        times[1] <= 4 * times[0],
    )


def reader() -> None:
    """A complex CSV against a real one."""
    matrix, times = np.random.default_rng(0).standard_normal((1001, 2002)).view(complex), []
    with tempfile.TemporaryDirectory() as folder:
        for values in (matrix.real, matrix):
            np.savetxt(f"{folder}/m.csv", values, delimiter=",")
            times.append(timed(lambda: ce.read_matrix(f"{folder}/m.csv"))[0])
    ratio = times[1] / times[0]
    row("1001 x 1001 CSV, complex over real", f"{ratio:.1f}x ({times[1]:.1f} s, {times[0]:.1f} s)", "3x", ratio <= 3)


def series() -> None:
    """An exact series of high order."""
    seconds, _ = timed(lambda: ce.exact.series("z + eps*(z + z^2/2 + i z^3/3 + z^4/5)", "eps", order=10, modes=6), 1)
    row("series of order 10, 6 modes, quartic P", f"{seconds:.1f} s", "seconds", seconds < 10)


ALL = {f.__name__: f for f in (certified, growth, inverse, overshoot, curves, steklov, checker, reader, series)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(ALL):
        sys.exit(f"unknown benchmark {min(unknown)!r}: choose from {', '.join(ALL)}")
    for name in sys.argv[1:] or ALL:
        ALL[name]()
