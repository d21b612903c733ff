"""A matrix in the formats of other programs."""

import re

import numpy as np

from ..arithmetic.decimals import show
from ..arithmetic.types import Array
from .atomic import FilePath, replacing

_EXPONENT = re.compile(r"e\+?(-?\d+)")  # the end of 1.5e+30


def csv_text(values: Array, places: int, comment: str) -> str:
    """One comment line, then rows of numbers such as 1.5-0.25j, which numpy.loadtxt reads."""
    rows = (",".join(show(x, places, unit="j", gap="") for x in row) for row in values.tolist())
    return "\n".join([f"# {comment}", *rows, ""])


def latex_text(values: Array, places: int) -> str:
    """An array in brackets. amsmath's pmatrix would stop at ten columns."""
    rows = " \\\\\n".join(" & ".join(show(x, places) for x in row) for row in values.tolist())
    rows = _EXPONENT.sub(r"\\cdot 10^{\1}", rows)
    alignment = "r" * values.shape[1]
    return "\n".join([r"\left(\begin{array}{" + alignment + "}", rows, r"\end{array}\right)"])


def write_npy(path: FilePath, values: Array) -> None:
    """numpy's format, in doubles."""
    with replacing(path) as stream:
        np.save(stream, values, allow_pickle=False)


def write_mat(path: FilePath, variables: dict[str, object]) -> None:
    """MATLAB's version 5 format, in doubles."""
    from scipy.io import savemat  # imported here for start-up time

    with replacing(path) as stream:
        savemat(stream, variables)
