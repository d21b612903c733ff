"""The one place where working precision is set.

The precisions of mpmath and python-flint are global to the process. `precision` sets both under a lock and restores
them on every way out, so the caller's settings neither change nor matter.
"""

import math
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import flint
import mpmath
import numpy as np

_lock = threading.RLock()


def _renew_lock() -> None:
    """A forked child must not inherit a lock that another thread of its parent held."""
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def bits_for(digits: float) -> int:
    """The bits that hold `digits` decimal digits."""
    return math.ceil(digits * math.log2(10))


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work at `bits` bits in both libraries.

    numpy's floating-point warnings are off inside: Arb raises the processor's flags in the course of correct work.
    """
    with _lock, np.errstate(all="ignore"):
        saved = flint.ctx.prec, mpmath.mp.prec
        try:
            flint.ctx.prec = mpmath.mp.prec = bits
            yield
        finally:
            flint.ctx.prec, mpmath.mp.prec = saved
