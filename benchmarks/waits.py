"""Single solutions, polygons and the command's start, beside earlier releases in the same run."""

import os
import statistics
import subprocess
import sys
from functools import partial
from pathlib import Path

from .measure import ROOT, printed_numbers, released, row, timed

SHAPES = {
    "square": "square",
    "L-shape": "lshape",
    "I-section": "polygon(0, 3, 3+i, 2+i, 2+2i, 3+2i, 3+3i, 3i, 2i, 1+2i, 1+i, i)",
    "T": "polygon(0, 1, 1+2i, 2+2i, 2+3i, -1+3i, -1+2i, 2i)",
    "pentagram": "polygon({})".format(", ".join(f"{'2/5' if k % 2 else 1}*exp({k}*i*pi/5)" for k in range(10))),
    "short side": "polygon(0, 2, 2+i, 1.999+i, i)",
    "comb": "polygon(0, 7, 7+3i, 6+3i, 6+i, 5+i, 5+3i, 4+3i, 4+i, 3+i, 3+3i, 2+3i, 2+i, 1+i, 1+3i, 3i)",
}
_POINT = "[0.5 + 0.5j]"
_STARTS = 21  # of each release in turn, since one start varies by more than the two differ

# The first three calls load the libraries.
_CHILD = """
import sys, time
import calderon_exact as ce
ce.solve("polygon(0, 1, i)", "x", digits=4).values([0.1 + 0.1j])
ce.dtn("kite", 2, digits="double")
ce.check_solution([0], "disk", [0], dirichlet="x")
start = time.perf_counter()
result = {call}
print(time.perf_counter() - start, float(result.error))
"""


def _seconds_and_error(call: str, folder: str | Path = ROOT) -> list[float]:
    return printed_numbers(_CHILD.format(call=call), folder=folder)


def _beside(folder: str, label: str, call: str, wanted: float) -> None:
    (now, error), (then, former_error) = _seconds_and_error(call), _seconds_and_error(call, folder)
    figures = f"{then / now:.1f}x ({now:.2f} s, {then:.2f} s); errors {error:.0e}, {former_error:.0e}"
    row(f"{label}, against release 1.1", figures, f"{wanted}x", then / now >= wanted)


def _alone(label: str, call: str) -> None:
    """For requests that release 1.1 refuses, or does not finish."""
    seconds, error = _seconds_and_error(call)
    row(label, f"{seconds:.2f} s, error {error:.0e}")


def _start_up(folder: str | Path) -> float:
    """With the package's bytecode cached, as it is once pip has installed it."""
    command = [sys.executable, "-m", "calderon_exact", "dtn", "disk"]
    environment = os.environ | {"PYTHONPATH": str(folder), "PYTHONDONTWRITEBYTECODE": ""}
    return timed(partial(subprocess.run, command, cwd=folder, env=environment, capture_output=True, check=True), 1)[0]


def waits() -> None:
    first, second = released("1.0"), released("1.1")
    if first is None or second is None:
        return row("releases 1.0 and 1.1", "not in this clone's history")

    for name in ("square", "L-shape", "I-section"):
        shape = repr(SHAPES[name])
        for digits, wanted in ((8, 5), ("double", 1)):
            call = f"ce.solve({shape}, 'x^2', digits={digits!r}).values({_POINT})"
            _beside(second, f"solve, {name}, digits={digits}", call, wanted)
        check = f"ce.check_solution([0.3], {shape}, {_POINT}, dirichlet='x^2', tol=1e-4)"
        _beside(second, f"check_solution, {name}, tol=1e-4", check, 5)
    for name in ("square", "L-shape", "T", "pentagram"):
        _beside(second, f"certified eigenvalues, {name}", f"ce.steklov({SHAPES[name]!r})", 3)
    _beside(second, "solve, star, 30 digits", "ce.solve('star', 'exp(x)*y').values([0.1])", 3)

    _alone("4 certified eigenvalues, a side of 1e-3", f"ce.steklov({SHAPES['short side']!r}, 4, digits=4)")
    _alone("eigenvalues of a comb, doubles", f"ce.steklov({SHAPES['comb']!r}, digits='double')")
    _alone("regular(120), 2 modes", "ce.dtn('regular(120)', 2)")
    for ratio in (2, 1000, 10**15):
        call = f"ce.solve('ellipse({ratio}, 1)', 'x*y/{ratio}', digits='double').gradient({_POINT})"
        _alone(f"gradient in an ellipse, a/b = {ratio:g}", call)

    pairs = [(_start_up(ROOT), _start_up(first)) for _ in range(_STARTS)]
    now, then = map(statistics.median, zip(*pairs))
    row("calderon dtn disk, against release 1.0", f"{then / now:.2f}x ({now:.2f} s, {then:.2f} s)", "1x", now < then)
