"""Reconstruction, the checker and the reader."""

import contextlib
import tempfile
from typing import Any

import numpy as np

import calderon_exact as ce
from calderon_exact.errors import InputError
from soak.composite import random_shape

from .measure import row, timed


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


def fits() -> None:
    """The fit from 10 modes in doubles: its time, and on random shapes its honesty and its gain."""
    for text in ("example1", "example2", "example3", "example4", "kite", "ellipse(20, 1)", "horseshoe"):
        shape = ce.domain(text).normalized()
        matrix = ce.dtn(shape, 10, digits="double")
        seconds, curve = timed(lambda matrix=matrix: ce.reconstruct(matrix, "fit"), 1)
        row(
            f"fit of {text}",
            f"{seconds:.2f} s, off by {float(ce.distance(curve.shape, shape)):.0e}",
            "seconds",
            seconds < 10,
        )
    rng, found = np.random.default_rng(0), []
    while len(found) < 60:
        with contextlib.suppress(InputError):  # not every draw is a domain
            shape = ce.domain(random_shape(rng)).normalized()
            matrix = ce.dtn(shape, 10, digits="double")
            found.append([False, np.inf, 0])
            direct, curve = (ce.reconstruct(matrix, method) for method in ("direct", "fit"))
            true = float(ce.distance(curve.shape, shape))
            found[-1] = [curve.trusted, float(curve.error) / true, float(ce.distance(direct, shape)) / true]
    trusted, ratios, gains = np.array(found).T
    row("fits of 60 random shapes that are trusted", f"{trusted.sum():.0f}")
    row(
        "  estimated over true error",
        f"least {ratios.min():.1f}x, median {np.median(ratios):.0f}x",
        "1x",
        ratios.min() >= 1,
    )
    row("  gain over the direct formula", f"least {gains.min():.0e}x, median {np.median(gains):.0e}x")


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
