"""The matrix of any smooth curve: λ_mn = (1/2π) ∫ e^{−ims} dv_n, with v_n the stream function of e^{ins}."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from flint import arb

from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.convert import upper
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.curves.contour import Contour
from ...domains.curves.resolution import Demand
from ..grids.boundary import Boundary
from ..grids.refinement import Task, converge
from ..matrix import DtNMatrix, assemble
from .nystrom import Nystrom


def matrix_rows(boundary: Boundary, modes: int) -> Array:
    """The rows m = 1…modes. Integrating by parts puts the derivative on e^{−ims}, where it is exact:

    λ_mn = im · (the mean in s of e^{−ims} v_n).
    """
    ar = boundary.ar
    i = boundary.ar.number(1j)
    basis = fourier.real_modes(ar, boundary.s, modes)[1:]  # cos ns, and then sin ns
    streams = Nystrom(boundary).conjugate(basis)
    means = ar.array(ar.matmul(basis * boundary.weights, streams.T))
    against_cosines, against_sines = np.split(means, 2)
    rows = (against_cosines * i + against_sines) * np.arange(1, modes + 1)[:, None]

    of_cosines, of_sines = np.split(rows, 2, axis=1)
    positive = of_cosines + of_sines * i
    negative = of_cosines - of_sines * i
    return np.hstack([negative[:, ::-1], ar.zeros((modes, 1)), positive])


def curve_matrix(contours: Sequence[Contour], modes: int, accuracy: Accuracy, shape: Domain | None = None) -> DtNMatrix:
    """The matrix with an estimated error. `shape` only labels it."""
    task = Task(partial(matrix_rows, modes=modes), Demand(modes), rows=2 * modes, solver=Nystrom)
    with accuracy.working() as ar:
        result = converge(contours, accuracy, task)
        budget = result.budget + ErrorBudget(perimeter=result.size_error * ar.largest(result.values))
        size = BALLS.number(result.boundary.size).real.mid()
        values = assemble(ar, ar.mid(result.values / result.boundary.size))
        perimeter = 2 * arb.pi() * size * arb(1, rad=arb(result.size_error))
        error = upper(arb(budget.total) / size)
        return DtNMatrix(values, "dtn", "estimated", accuracy.digits, error, perimeter, shape)
