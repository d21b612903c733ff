"""Run every benchmark, or those named on the command line."""

import sys

from .backward import checker, fits, inverse, overshoot, reader
from .forward import bodies, certified, curves, eigenvalue_series, growth, polygons, release, series, solutions, steklov
from .mixed import mixed
from .output import output
from .surfaces import surfaces
from .waits import waits

FORWARD = (certified, growth, release, curves, steklov, polygons, bodies, solutions, series, eigenvalue_series)
BACKWARD = (inverse, overshoot, fits, checker, reader, output)
ALL = {f.__name__: f for f in (*FORWARD, mixed, waits, surfaces, *BACKWARD)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(ALL):
        sys.exit(f"unknown benchmark {min(unknown)!r}: choose from {', '.join(ALL)}")
    for name in sys.argv[1:] or ALL:
        ALL[name]()
