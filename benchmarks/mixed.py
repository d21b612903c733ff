"""The twelve standard problems in doubles: their time, memory and error, and P2 elements given the same time."""

import numpy as np

from .measure import row, seconds_and_memory, timed
from .standard_problems import PROBLEMS

_MESHES = (10, 20, 30, 40, 60, 80, 120, 160, 240, 320)  # cells in a unit of length


def mixed() -> None:
    """Errors are relative to the solution's size. The elements get the first mesh that takes at least our time."""
    from .standard_elements import ELEMENTS

    for name, problem in PROBLEMS.items():
        seconds, ours = timed(problem.compute, 2)
        _, memory = seconds_and_memory("from benchmarks.standard_problems import *", f"PROBLEMS[{name!r}].compute()")
        off = np.abs(np.asarray(ours) - problem.answer).max()
        claim = float(ours.error) / problem.size
        is_met = seconds < 3 and memory < 500 and claim < 1e-10 and off <= ours.error + problem.answer_error
        outcome = f"{seconds:.2f} s, {memory:.0f} MB, off {off / problem.size:.0e}, error {claim:.0e}"
        row(name, outcome, "3 s, 500 MB, 1e-10", is_met)

        for n in _MESHES:
            their_seconds, theirs = timed(lambda n=n, name=name: ELEMENTS[name](n), 1)  # type: ignore[misc]
            if their_seconds >= seconds:
                break
        their_off = np.abs(theirs - problem.answer).max() / problem.size
        row("  P2 elements given the same time", f"{their_seconds:.2f} s, off {their_off:.0e}")
