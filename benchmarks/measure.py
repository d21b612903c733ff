"""Timing and peak memory."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

_CHILD = """
import json, resource, sys, time
import calderon_exact as ce
shape, modes, digits = json.loads(sys.argv[1])
ce.dtn("example1", 2)
start = time.perf_counter()
ce.dtn(shape, modes, digits=digits)
seconds = time.perf_counter() - start
try:  # getrusage would report the parent's peak if that is higher
    peak = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM")) / 2**10
except OSError:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
print(json.dumps([seconds, peak]))
"""


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The best time in seconds, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def in_fresh_process(shape: str, modes: int, digits: int) -> tuple[float, float]:
    """The seconds of one certified matrix, and the whole process's peak memory in MB."""
    command = [sys.executable, "-c", _CHILD, json.dumps([shape, modes, digits])]
    seconds, peak = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return seconds, peak


def row(label: str, value: str, target: str = "", met: bool | None = None) -> None:
    """One line of the table. A target that is not met is called a miss."""
    print(f"{label:<64} {value:<44} {target}{'' if met is None else '  met' if met else '  MISS'}", flush=True)
