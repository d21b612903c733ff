"""The space W of traces of holomorphic functions, {f : Hf = f}, and its basis e_k = e^{iks} + negative modes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from flint import acb_mat

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.accuracy import DOUBLE, Accuracy
from ..arithmetic.backends import BALLS, DOUBLES, doubles
from ..arithmetic.convert import as_mpmath, objects
from ..arithmetic.linear import refine
from ..arithmetic.pickling import Lossless
from ..arithmetic.types import Array
from ..errors import InputError, quoted
from ..files.read import load_table
from .data import Data, prepare
from .identities import divisors


class Extension:
    """The map E from the positive modes of a function in W to its negative ones: (Λ − D)₋₋ E = −Λ₋₊.

    Vectors are rows, so the blocks are held transposed. In balls E is never formed; each use refines a solve in
    doubles. A `threshold` takes E from the paper's (5.12) instead, in doubles only.
    """

    def __init__(self, data: Data, threshold: float | None = None) -> None:
        self.ar = data.ar
        self.modes = top = data.modes
        block = data.matrix[:top, :top].T.copy()
        block[np.diag_indices(top)] += np.arange(top, 0, -1)
        coupling = -data.matrix[:top, top + 1 :].T
        self._inverse = np.linalg.inv(doubles(block))  # well conditioned: the block is at least 2|D|

        if self.ar is not DOUBLES:
            self._block = BALLS.matrix(block)
            self._coupling = BALLS.matrix(coupling)
        elif threshold is None:
            self._whole = coupling @ self._inverse
        else:
            self._whole = _by_threshold(data, threshold)

    def extend(self, positive: Array) -> Array:
        """The series of Σ c_k e_k for each row c."""
        if self.ar is DOUBLES:
            negative = positive @ self._whole
        else:
            negative = _solve(self._block, self._inverse, _times(positive, self._coupling))
        return np.hstack([negative, self.ar.zeros((len(positive), 1)), positive])

    def pull_back(self, series: Array) -> Array:
        """The adjoint of `extend`."""
        negative = self.ar.conj(series[:, : self.modes])
        if self.ar is DOUBLES:
            back = negative @ self._whole.T
        else:
            solved = _solve(self._block.transpose(), self._inverse.T, negative)
            back = _times(solved, self._coupling.transpose())
        return series[:, self.modes + 1 :] + self.ar.conj(back)


def _times(rows: Array, matrix: acb_mat) -> Array:
    return objects((BALLS.matrix(rows) * matrix).entries()).reshape(rows.shape)


def _solve(matrix: acb_mat, rough_inverse: Array, rows: Array) -> Array:
    """x with x·matrix = rows, in balls."""
    return refine(BALLS, lambda x: _times(x, matrix), lambda residual: residual @ rough_inverse, rows)


class _NearKernel(NamedTuple):
    """Of H − I."""

    singular_values: Array  # all of them, ascending
    rows: Array  # orthonormal, for those below the threshold


def _near_kernel(data: Data, threshold: object) -> _NearKernel:
    if not isinstance(threshold, int | float) or not 0 < threshold < 1:
        raise InputError(f"threshold must be a number between 0 and 1, not {quoted(threshold)}")
    hilbert = doubles(data.matrix) / divisors(data.matrix)[:, None]
    without_constants = np.delete(hilbert - np.eye(len(hilbert)), data.modes, axis=1)
    _, values, rows = np.linalg.svd(without_constants, full_matrices=False)
    kernel = np.insert(rows[values < threshold].conj(), data.modes, 0, axis=1)
    return _NearKernel(values[::-1], kernel)


def _by_threshold(data: Data, threshold: float) -> Array:
    """E, from the space that the threshold finds."""
    values, rows = _near_kernel(data, threshold)
    if len(rows) != data.modes:
        raise InputError(
            f"the threshold {threshold:g} gives W the dimension {len(rows)}, not {data.modes}: choose one between "
            f"{values[data.modes - 1]:.2g} and {values[data.modes]:.2g}, or none"
        )
    return np.linalg.solve(rows[:, data.modes + 1 :], rows[:, : data.modes])


@dataclass(frozen=True)
class Subspace(Lossless):
    """The result of `subspace`.

    Attributes
    ----------
    basis : array
        `basis[k − 1]` holds the coefficients of e_k for the modes −N…N. If a threshold finds a dimension other than N,
        there are no e_k, and the rows are an orthonormal basis.
    singular_values : array or None
        Those of H − I, ascending, if a threshold was given.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> subspace(ce.dtn("disk", modes=3))
    Subspace W of dimension 3, with modes up to 3
    """

    basis: Array
    singular_values: Array | None = None

    @property
    def dimension(self) -> int:
        """The number of rows of `basis`."""
        return len(self.basis)

    def __repr__(self) -> str:
        return f"Subspace W of dimension {self.dimension}, with modes up to {fourier.degree(self.basis)}"


def subspace(matrix: object, *, threshold: float | None = None, digits: limits.Digits = "double") -> Subspace:
    """The space W = {f : Hf = f} of a truncated matrix.

    By default its basis function e_k comes from the Hermitian system (Λ − D)₋₋ x = −λ_{−,k}, and the dimension is N.

    Parameters
    ----------
    matrix : DtNMatrix, path or array
        Λ or H, as for `reconstruct`.
    threshold : float, optional
        The ε of the paper's (5.12), ‖Hf − f‖ < ε‖f‖. The work is then in double precision, and the dimension is
        whatever that gives.
    digits : int or "double"
        The working precision.

    Returns
    -------
    Subspace

    Raises
    ------
    CalderonError
        If the matrix is no DtN or Hilbert matrix, or the threshold is not between 0 and 1.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> L = ce.dtn("example4", modes=10)
    >>> subspace(L).dimension, subspace(L, threshold=0.1).dimension, subspace(L, threshold=1e-4).dimension < 10
    (10, 10, True)
    """
    accuracy = Accuracy(limits.check_digits(digits)) if threshold is None else DOUBLE
    with accuracy.working() as ar:
        data = prepare(ar, load_table(matrix))
        singular_values = None
        if threshold is not None:
            singular_values, rows = _near_kernel(data, threshold)
            if len(rows) != data.modes:
                return Subspace(rows, singular_values)
        basis = Extension(data, threshold).extend(ar.array(np.eye(data.modes)))
        return Subspace(as_mpmath(basis), singular_values)
