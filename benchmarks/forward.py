"""Matrices, eigenvalues and solutions."""

import math
from functools import partial
from typing import Any

import mpmath
import numpy as np
from flint import acb

import calderon_exact as ce
from calderon_exact.arithmetic.accuracy import Accuracy
from calderon_exact.arithmetic.convert import to_mpmath
from calderon_exact.arithmetic.precision import bits_for, precision
from calderon_exact.domains.curves.resolution import Demand
from calderon_exact.expressions.enclosures import ball
from calderon_exact.forward.fourier_sum.algebraic import AlgebraicBoundary
from calderon_exact.forward.fourier_sum.planning import choose_plan
from calderon_exact.forward.grids.refinement import Task, converge
from calderon_exact.forward.integral_equation.entries import matrix_rows
from calderon_exact.forward.integral_equation.nystrom import Nystrom

from . import baselines
from .measure import in_fresh_process, released, row, timed


def certified() -> None:
    """The certified matrix against the same formula in mpmath."""
    for text in ("example4", "ellipse(20, 1)"):
        shape: Any = ce.domain(text).normalized()
        ours, matrix = timed(lambda shape=shape: ce.dtn(shape, 20, digits=40), 7)
        with precision(bits_for(45)):
            plan = choose_plan(AlgebraicBoundary.of(shape), 20, 40)
            p, q = [to_mpmath(ball(c)) for c in shape.speed.coefficients], to_mpmath(ball(shape.q))
            points = plan.grid * shape.speed.fold
            grid = 2 ** math.ceil(math.log2(points))
            plain, entries = timed(lambda a=(p, q, 20, grid, plan.terms): baselines.mpmath_matrix(*a), 2)
            assert max(abs(matrix[index] - value) for index, value in entries.items()) < 1e-39
        row(
            f"{text}, 20 modes, 40 digits, against mpmath ({mpmath.libmp.BACKEND})",
            f"{plain / ours:.0f}x ({ours:.3f} s, {plain:.1f} s)",
            "50x",
            plain / ours >= 50,
        )


def growth() -> None:
    """The cost of ten times the modes and the digits, and of thin ellipses and near cusps."""
    base, _ = in_fresh_process("dtn", "example4", 20, 40)
    for label, modes, digits in (("modes", 200, 40), ("digits", 20, 400)):
        seconds, peak = in_fresh_process("dtn", "example4", modes, digits)
        row(f"example4, ten times the {label}", f"{seconds / base:.0f}x the time ({seconds:.1f} s, {peak:.0f} MB)")
    runs = {power: in_fresh_process("dtn", f"ellipse(1e{power}, 1)", 10, 30) for power in (2, 3, 4, 6, 12, 15)}
    for power, (seconds, peak) in runs.items():
        ratio = seconds / runs[3][0]
        target = {4: ("about 2 s", seconds < 2.5), 12: ("10x, 500 MB", ratio <= 10 and peak < 500)}.get(power, ())
        row(
            f"ellipse a/b = 1e{power}, 10 modes, 30 digits",
            f"{seconds:.1f} s, {peak:.0f} MB, {ratio:.1f}x 1e3",
            *target,
        )
    for power in (3, 5, 8):
        seconds, peak = in_fresh_process("dtn", f"z + (0.5 - 1e-{power})z^2", 10, 30)
        row(f"z + (0.5 - 1e-{power})z^2, 10 modes, 30 digits", f"{seconds:.1f} s, {peak:.0f} MB")


def release() -> None:
    """The slow corners of release 1.0."""
    if (folder := released("1.0")) is None:
        return row("release 1.0", "not in this clone's history")
    multisheet = "(1 + 0.65z)^7"
    for *call, wanted in (
        ("dtn", "ellipse(10000, 1)", 10, 30, 5),
        ("dtn", "z + 0.4999z^2", 10, 30, 5),
        ("dtn", "example4", 200, 40, 2),
        ("steklov", "disk", 200, 30, 5),
        ("steklov", "ellipse(1000, 1)", 11, 15, 4),
        ("steklov", multisheet, 11, "double", 5),
    ):
        (now, _), (then, _) = in_fresh_process(*call), in_fresh_process(*call, folder)
        label = "{}({}, {}, digits={}), against release 1.0".format(*call)
        row(label, f"{then / now:.1f}x ({now:.3f} s, {then:.1f} s)", f"{wanted}x", then / now >= wanted)


def _kite(t: Any) -> tuple[Any, ...]:
    exp, c = (acb.exp, acb) if isinstance(t, acb) else (np.exp, complex)
    terms = {1: c(30, -3), -1: c(0, -3), 2: c(7), -2: c(7)}
    return tuple(sum(a * (c(0, k)) ** order * exp(t * c(0, k)) for k, a in terms.items()) / 20 for order in range(3))


def curves() -> None:
    """The integral equation against a dense solve in Arb and against plain numpy."""
    kite = ce.domain("kite").normalized()
    ours, precise = timed(lambda: ce.dtn(kite, 10))
    with Accuracy(30).working():
        task = Task(partial(matrix_rows, modes=10), Demand(10), 20, Nystrom)
        size = converge(kite.contours, Accuracy(30), task).boundary.count
        for name, how in (("Arb", None), ("Arb without balls", "approx")):
            dense, _ = timed(lambda how=how: baselines.arb_dense_solve(_kite, 20, size, how), 1)
            row(
                f"kite, 30 digits, against {name} on {size} points",
                f"{dense / ours:.1f}x ({ours:.2f} s, {dense:.1f} s)",
            )
    for name, truth, quick, plain in (
        ("matrix", precise, lambda: ce.dtn(kite, 10, digits="double"), partial(baselines.numpy_nystrom, _kite, 10)),
        (
            "eigenvalues",
            ce.steklov(kite, digits=18),
            lambda: ce.steklov(kite, digits="double"),
            partial(baselines.numpy_eigenvalues, _kite, 11),
        ),
    ):
        ours, result = timed(quick, 50)
        errors = {size: np.abs(plain(size) - np.asarray(truth)).max() for size in range(64, 400, 8)}
        goal = max(np.abs(np.asarray(result) - np.asarray(truth)).max(), 2 * min(errors.values()))
        size = min(size for size, error in errors.items() if error <= goal)
        theirs, _ = timed(partial(plain, size), 50)
        row(
            f"kite's {name} in doubles, over numpy on {size} points (error {goal:.0e})",
            f"{ours / theirs:.1f}x the time ({1e3 * ours:.1f} ms, {1e3 * theirs:.1f} ms)",
            "1x",
            ours <= theirs,
        )


def steklov() -> None:
    """Certified eigenvalues against a dense eigensolve of as many modes as 30 digits need."""
    ours, spectrum = timed(lambda: ce.steklov("ellipse(2, 1)", 20), 2)
    modes = spectrum._functions.blocks[0].shape[1] // 2
    with precision(bits_for(35)):
        dense, _ = timed(lambda: baselines.mpmath_dense_eigenvalues(2, modes), 1)
    row(
        f"20 eigenvalues, a/b = 2, against eigsy of size {2 * modes}",
        f"{dense / ours:.0f}x ({ours:.2f} s, {dense:.1f} s)",
    )


def polygons() -> None:
    """The L-shape, and quadratic elements on a graded mesh that are given the same time."""
    truth = np.asarray(ce.dtn(ce.domain("lshape").normalized(), 10, digits=15))
    meshes = [timed(partial(baselines.graded_elements, 10, level), 1) for level in range(2, 8)]
    for digits, limit in (("double", 1.5), (12, 30)):
        seconds, peak = in_fresh_process("dtn", "lshape", 10, digits)
        error = np.abs(np.asarray(ce.dtn(ce.domain("lshape").normalized(), 10, digits=digits)) - truth).max()
        spent, matrix = next((mesh for mesh in meshes if mesh[0] >= seconds), meshes[-1])
        row(
            f"L-shape, 10 modes, digits={digits}",
            f"{seconds:.2f} s, {peak:.0f} MB, off by {error:.0e}",
            f"{limit} s, 2 GB",
            seconds < limit and peak < 2048,
        )
        row("  scikit-fem P2 on a graded mesh", f"{spent:.2f} s, off by {np.abs(matrix - truth).max():.0e}")
    seconds, peak = in_fresh_process("steklov", "lshape", 9, 12)
    row("L-shape, 9 certified eigenvalues, 12 digits", f"{seconds:.1f} s, {peak:.0f} MB")


def bodies() -> None:
    """The chest, and ten times the inclusions."""
    for digits, limit in (("double", 1), (30, 10)):
        seconds, _ = timed(lambda digits=digits: ce.dtn("chest", 16, digits=digits), 2)
        row(f"chest, 16 modes, digits={digits}", f"{seconds:.2f} s", f"{limit} s", seconds < limit)
    times = []
    for count in (4, 40):
        shape = ce.domain("disk")
        for k in range(count):  # as a sunflower's seeds
            centre = np.round(0.8 * ((k + 0.5) / count) ** 0.5 * np.exp(2.39996j * k), 3)
            shape = shape.with_inclusion(ce.Disk(0.04).moved(centre), 2)
        times.append(timed(lambda shape=shape: ce.dtn(shape, 16, digits="double"), 2)[0])
    row("40 over 4 inclusions, 16 modes, doubles", f"{times[1] / times[0]:.0f}x ({times[1]:.2f} s, {times[0]:.3f} s)")


def solutions() -> None:
    """Values at many points inside."""
    rng = np.random.default_rng(0)
    for text, centre in (("example1", 0), ("lshape", 0.5 + 0.5j)):
        u, edge = ce.solve(text, dirichlet="exp(x)*y", digits="double"), ce.domain(text).points(100_000)
        points = centre + (edge - centre) * rng.random(len(edge)) ** 0.5
        few, many = (timed(partial(u.values, rng.permutation(points)[:count]), 1)[0] for count in (10_000, 100_000))
        row(
            f"{text}, 100,000 over 10,000 points",
            f"{many / few:.1f}x ({many:.1f} s)",
            "10x, seconds",
            many < min(13 * few, 10),
        )


def series() -> None:
    """An exact series of high order."""
    seconds, _ = timed(lambda: ce.exact.series("z + eps*(z + z^2/2 + i z^3/3 + z^4/5)", "eps", order=10, modes=6), 1)
    row("series of order 10, 6 modes, quartic P", f"{seconds:.1f} s", "seconds", seconds < 10)


def eigenvalue_series() -> None:
    seconds, _ = timed(lambda: ce.exact.steklov_series("polar(1 + eps*(cos(2t) + sin(3t)))", order=6, count=11), 1)
    row("series of order 6 for 10 eigenvalues", f"{seconds:.1f} s", "seconds", seconds < 10)
