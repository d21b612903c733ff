"""Timing and peak memory."""

import atexit
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
RELEASES = {"1.0": "d411a1c", "1.1": "e8fc03b"}

_CHILD = """
import json, sys, time
import calderon_exact as ce
function, shape, count, digits = json.loads(sys.argv[1])
getattr(ce, function)("example1", 2)
shape = ce.domain(shape, multisheet=True)
start = time.perf_counter()
getattr(ce, function)(shape, count, digits=digits)
seconds = time.perf_counter() - start
print(seconds)
"""
_PEAK = """
import resource
try:  # getrusage would report the parent's peak if that is higher
    print(next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM")) / 2**10)
except OSError:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20)
"""


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The best time in seconds, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


@cache
def released(version: str) -> str | None:
    """A folder with the package as it was released, if git has it."""
    archive = subprocess.run(["git", "archive", RELEASES[version], "calderon_exact"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        return None
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder)
    return folder


def in_fresh_process(
    function: str, shape: str, count: int, digits: int | str, folder: str | Path = ROOT
) -> tuple[float, float]:
    """The seconds of one call of "dtn" or "steklov", and the whole process's peak memory in MB."""
    seconds, peak = printed_numbers(_CHILD + _PEAK, json.dumps([function, shape, count, digits]), folder=folder)
    return seconds, peak


def seconds_and_memory(setup: str, work: str, folder: str | Path = ROOT) -> tuple[float, float]:
    """Of some code in a fresh process: the time of `work`, and the whole process's peak in MB."""
    code = f"{setup}\nimport time\nstart = time.perf_counter()\n{work}\nprint(time.perf_counter() - start)\n{_PEAK}"
    *_, seconds, peak = printed_numbers(code, folder=folder)
    return seconds, peak


def printed_numbers(code: str, *arguments: str, folder: str | Path = ROOT) -> list[float]:
    """What a fresh process prints, with the package from this folder."""
    command = [sys.executable, "-c", code, *arguments]
    output = subprocess.check_output(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(folder)})
    return [float(word) for word in output.split()]


def row(label: str, value: str, target: str = "", met: bool | None = None) -> None:
    """One line of the table. A target that is not met is called a miss."""
    print(f"{label:<64} {value:<44} {target}{'' if met is None else '  met' if met else '  MISS'}", flush=True)
