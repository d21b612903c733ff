import json
from pathlib import Path

import mpmath
import numpy as np

import calderon_exact as ce

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
DOMAINS = ce.strategies.polynomial_maps() | ce.strategies.ellipses()


def entries(x):
    return np.array(x.tolist(), dtype=object) if hasattr(x, "tolist") else np.asarray(x, dtype=object)


def gap(first, second, digits=120):
    """The largest difference, taken at high precision."""
    with mpmath.workdps(digits):
        return max(abs(mpmath.mpmathify(x)) for x in np.ravel(entries(first) - entries(second)))


def quick(shape, modes):
    return np.asarray(ce.dtn(shape, modes, digits="double"))


def unit(text):
    return ce.domain(text).normalized()


def reference(text):
    return json.loads((DATA / "references-corners-and-thin.json").read_text())[text]


def miss_of_entries(matrix, listed):
    """The largest difference from entries keyed "m,n"."""
    with mpmath.workdps(80):
        return max(abs(matrix[tuple(map(int, key.split(",")))] - mpmath.mpc(*value)) for key, value in listed.items())
