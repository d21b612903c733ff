"""The matrix of any smooth curve: λ_mn = (1/2π) ∫ e^{−ims} dv_n, with v_n the stream function of e^{ins}."""

import numpy as np
from flint import arb

from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, working
from ...arithmetic.convert import upper
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...limits import Digits
from ..grids.boundary import Boundary
from ..grids.refinement import Task, converge
from ..matrix import DtNMatrix, assemble
from .nystrom import Nystrom


def matrix_rows(boundary: Boundary, modes: int) -> Array:
    """The rows m = 1…modes. Integrating by parts puts the derivative on e^{−ims}, where it is exact."""
    ar = boundary.ar
    real_waves = fourier.real_waves(ar, boundary.s, modes)[1:]
    products = ar.array(ar.matmul(real_waves * boundary.speed, boundary.conjugate(real_waves).T))
    unit = ar.number(1j)
    rows = (products[:modes] * unit + products[modes:]) * np.arange(1, modes + 1)[:, None] / boundary.count
    cosines, sines = rows[:, :modes], rows[:, modes:] * unit
    return np.hstack([(cosines - sines)[:, ::-1], ar.zeros((modes, 1)), cosines + sines])


def curve_matrix(shape: Domain, modes: int, digits: Digits) -> DtNMatrix:
    """The matrix with an estimated error."""
    with working(digits) as ar:
        result = converge(
            ar, shape, digits, Task(lambda boundary: matrix_rows(boundary, modes), modes, 2 * modes, Nystrom)
        )
        size = BALLS.number(result.boundary.size).real.mid()
        error = arb(result.error + result.size_error * ar.largest(result.values)) / size
        values = assemble(ar, ar.mid(result.values / result.boundary.size))
        perimeter = 2 * arb.pi() * size * arb(1, arb(result.size_error))
        return DtNMatrix(values, "dtn", "estimated", digits, upper(error), perimeter, shape)
