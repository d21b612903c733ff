"""A matrix in the formats of other programs."""

from typing import Any

import numpy as np

from ..arithmetic.decimals import show
from ..arithmetic.types import Array
from .atomic import FilePath, replacing


def csv_text(values: Array, places: int, comment: str) -> str:
    """One comment line, then rows of numbers such as 1.5-0.25j, which numpy.loadtxt reads."""
    rows = (",".join(show(x, places, unit="j", gap="") for x in row) for row in values.tolist())
    return "\n".join([f"# {comment}", *rows, ""])


def latex_text(values: Array, places: int) -> str:
    """An array in brackets. amsmath's pmatrix would stop at ten columns."""

    def cell(x: Any) -> str:
        return " ".join(
            word.replace("e", r"\cdot 10^{").replace("+", "").removesuffix("i") + "}" + "i" * word.endswith("i")
            if "e" in word
            else word
            for word in show(x, places).split()
        )

    rows = " \\\\\n".join(" & ".join(map(cell, row)) for row in values.tolist())
    return f"\\left(\\begin{{array}}{{{'r' * values.shape[1]}}}\n{rows}\n\\end{{array}}\\right)"


def write_npy(path: FilePath, values: Array) -> None:
    """numpy's format, in doubles."""
    with replacing(path) as stream:
        np.save(stream, values, allow_pickle=False)


def write_mat(path: FilePath, variables: dict[str, Any]) -> None:
    """MATLAB's version 5 format, in doubles."""
    from scipy.io import savemat

    with replacing(path) as stream:
        savemat(stream, variables)
