"""The space W of traces of holomorphic functions, {f : Hf = f}, and its basis e_k = e^{iks} + negative modes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import DOUBLES, doubles, working
from ..arithmetic.convert import as_mpmath, objects
from ..arithmetic.linear import refine
from ..arithmetic.pickling import Lossless
from ..arithmetic.types import Array, Given
from ..errors import InputError, quoted
from ..files.read import load_table
from .data import Data, prepare
from .identities import divisors


class Extension:
    """The map E from the positive modes of a function in W to its negative ones: (Λ − D)₋₋ E = −Λ₋₊.

    Vectors are rows. In balls E is never formed; each use refines a double-precision solve.
    """

    def __init__(self, data: Data, threshold: float | None = None) -> None:
        self.ar, self.modes = data.ar, data.modes
        top = data.modes
        block = data.matrix[:top, :top].copy()
        block[np.diag_indices(top)] += np.arange(top, 0, -1)
        self._blocks = block.T, -data.matrix[:top, top + 1 :].T
        self._inverse = np.linalg.inv(doubles(self._blocks[0]))  # well conditioned: the block is at least 2|D|
        if self.ar is not DOUBLES:
            self._blocks = tuple(map(self.ar.matrix, self._blocks))  # type: ignore[union-attr]
        else:
            self._whole = self._blocks[1] @ self._inverse if threshold is None else _by_threshold(data, threshold)

    def _times(self, rows: Array, matrix: Given) -> Array:
        return objects((self.ar.matrix(rows) * matrix).entries()).reshape(rows.shape)  # type: ignore[union-attr]

    def extend(self, positive: Array) -> Array:
        """The series of Σ c_k e_k for each row c."""
        if self.ar is DOUBLES:
            negative = positive @ self._whole
        else:
            block, coupling = self._blocks
            negative = refine(
                self.ar, lambda x: self._times(x, block), lambda r: r @ self._inverse, self._times(positive, coupling)
            )
        return np.hstack([negative, self.ar.zeros((len(positive), 1)), positive])

    def pull_back(self, series: Array) -> Array:
        """The adjoint of `extend`."""
        ar, negative = self.ar, self.ar.conj(series[:, : self.modes])
        if ar is DOUBLES:
            back = negative @ self._whole.T
        else:
            block, coupling = (matrix.transpose() for matrix in self._blocks)
            solved = refine(ar, lambda x: self._times(x, block), lambda r: r @ self._inverse.T, negative)
            back = self._times(solved, coupling)
        return series[:, self.modes + 1 :] + ar.conj(back)


def _near_kernel(data: Data, threshold: Any) -> tuple[Array, Array]:
    """The singular values of H − I, ascending, and orthonormal rows for those below the threshold."""
    if not isinstance(threshold, int | float) or not 0 < threshold < 1:
        raise InputError(f"threshold must be a number between 0 and 1, not {quoted(threshold)}")
    hilbert = doubles(data.matrix) / divisors(data.matrix)[:, None]
    _, values, rows = np.linalg.svd(np.delete(hilbert - np.eye(len(hilbert)), data.modes, axis=1), full_matrices=False)
    return values[::-1], np.insert(rows[values < threshold].conj(), data.modes, 0, axis=1)


def _by_threshold(data: Data, threshold: float) -> Array:
    values, rows = _near_kernel(data, threshold)
    if len(rows) != data.modes:
        raise InputError(
            f"the threshold {threshold:g} gives W the dimension {len(rows)}, not {data.modes}: choose one between "
            f"{values[data.modes - 1]:.2g} and {values[data.modes]:.2g}, or none"
        )
    return np.linalg.solve(rows[:, data.modes + 1 :], rows[:, : data.modes])


@dataclass(frozen=True)
class Subspace(Lossless):
    """`basis[k − 1]` holds the coefficients of e_k for the modes −N…N. If a threshold finds a dimension other than N,
    there are no e_k and the rows are an orthonormal basis. `singular_values` are those of H − I, if it was used."""

    basis: Array
    singular_values: Array | None = None

    @property
    def dimension(self) -> int:
        return len(self.basis)

    def __repr__(self) -> str:
        return f"Subspace W of dimension {self.dimension}, with modes up to {fourier.degree(self.basis)}"


def subspace(matrix: Given, *, threshold: float | None = None, digits: limits.Digits = "double") -> Subspace:
    """The space W = {f : Hf = f} of a cut matrix, given as for `reconstruct`.

    By default e_k comes from the Hermitian system (Λ − D)₋₋ x = −λ_{−,k}, and the dimension is N. With `threshold=ε`
    it is the paper's (5.12), ‖Hf − f‖ < ε‖f‖, in double precision, and the dimension is whatever that gives.

    >>> import calderon_exact as ce
    >>> L = ce.dtn("example4", modes=10)
    >>> subspace(L).dimension, subspace(L, threshold=0.1).dimension, subspace(L, threshold=1e-4).dimension
    (10, 10, ...)
    """
    with working(limits.check_digits(digits) if threshold is None else "double") as ar:
        data = prepare(ar, load_table(matrix), None)
        values, rows = (None, None) if threshold is None else _near_kernel(data, threshold)
        if rows is None or len(rows) == data.modes:
            rows = as_mpmath(Extension(data, threshold).extend(ar.array(np.eye(data.modes))))
        return Subspace(rows, values)
