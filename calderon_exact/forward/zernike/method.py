"""The Galerkin method in Zernike's polynomials as a `Method`. Each result is tried in doubles first."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from flint import arb
from mpmath import mpf

from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import DOUBLES, times
from ...arithmetic.budget import ErrorBudget, Estimate
from ...arithmetic.convert import log10, upper
from ...domains.base import Domain
from ...domains.locate import Places
from ..data.problem import Condition, Problem, Quantity
from ..eigensolver.pencil import Eigenfunctions
from ..grids.boundary import Boundary
from ..grids.sampling import sampled
from ..grids.solver import Operator
from ..interface import Eigenpairs, Method
from ..matrix import DtNMatrix, assemble
from .eigenvalues import eigenvalues
from .entries import entries
from .field import Data, MediumField
from .setting import Setting, arithmetics, require

_GUARD_BITS = 40  # twelve digits, for sums over the nodes, and for a conductivity that is not of size 1
_KEPT_FIELDS = 2  # those of Dirichlet and of Neumann data, of some tens of MB each
_QUANTITIES: dict[Operator, Quantity] = {"dtn": "flux", "hilbert": "conjugate", "ntd": "value"}


class Zernike(Method):
    default_digits = 12
    solutions_reach_default = False

    def serves(self, shape: Domain) -> bool:
        return shape.material is not None

    def matrix(self, shape: Domain, modes: int, accuracy: Accuracy) -> DtNMatrix:
        with _guarded(shape, accuracy).working() as wanted:
            for ar in arithmetics(accuracy):
                found = entries(Setting(shape, accuracy, ar), modes)
                if found.error <= accuracy.tolerance or _is_limited_by_degree(found.budget, accuracy):
                    break
            require(accuracy, found.error, found.unit)
            perimeter = shape.length()
            size = (perimeter / (2 * arb.pi())).mid()
            rows = wanted.array(found.values[modes + 1 :]) / wanted.number(size)
            error = upper(arb(found.error) / size)
            values = assemble(wanted, wanted.mid(rows))
            return DtNMatrix(values, "dtn", "estimated", accuracy.digits, error, perimeter, shape)

    def spectrum(self, shape: Domain, count: int, accuracy: Accuracy) -> Eigenpairs:
        with _guarded(shape, accuracy).working() as wanted:
            for ar in arithmetics(accuracy):
                setting = Setting(shape, accuracy, ar)
                found = eigenvalues(setting, count)
                if found.budget.total <= accuracy.tolerance or _is_limited_by_degree(found.budget, accuracy):
                    break
            require(accuracy, found.budget.total, setting.rough_conductivity.largest)
            size = setting.size
            values = wanted.real(wanted.array(found.values)) / wanted.number(size).real
            return Eigenpairs(values, found.budget.total / size, "estimated", size, Eigenfunctions((found.rows,)))

    def field(self, shape: Domain, problem: Problem, accuracy: Accuracy) -> MediumField:
        return _field(shape, problem, accuracy) if problem.modes is None else _field_of_modes(shape, problem, accuracy)

    def in_parameter(self, shape: Domain, operator: Operator, modes: int, weak: bool, accuracy: Accuracy) -> Estimate:
        with accuracy.working() as ar:
            setting = Setting(shape, accuracy, ar)
            t = ar.real(fourier.nodes(ar, setting.count_for(modes)))
            condition = Condition.NEUMANN if operator == "ntd" else Condition.DIRICHLET
            field = MediumField(setting, condition, Data(fourier.real_modes(ar, t, modes), rows=2 * modes + 1))

            count = setting.count_for(modes + fourier.degree(field.series("value")))
            places = Places(np.zeros(count, int), ar.real(fourier.nodes(ar, count)))
            found = field.on_boundary(places, _QUANTITIES[operator])
            phase = 1j if operator == "hilbert" else 1  # H is i times the harmonic conjugate
            images = fourier.from_real_modes(ar, ar.array(found.values)) * (ar.number(phase) / ar.number(found.unit))
            if weak:
                images = images * setting.speed_on(count)
            budget = found.budget * (2 / found.unit)  # e^{int} adds the errors of a cosine and a sine
            return Estimate(fourier.analyze(ar, images, modes).T, budget)


def _field(shape: Domain, problem: Problem, accuracy: Accuracy) -> MediumField:
    for ar in arithmetics(accuracy):
        setting = Setting(shape, accuracy, ar)
        data = _data(setting, problem)
        field = MediumField(setting, problem.condition, data)
        if field.largest_error <= accuracy.tolerance:
            break
    require(replace(accuracy, is_binding=False), field.relative_bound, 1)
    if problem.condition is Condition.NEUMANN:
        means = times(field.means[: data.rows], data.height)
        tolerance = field.largest_error + accuracy.tolerance * min(data.height, 1)
        field.count_removed_mean(float(problem.removed_mean(means, tolerance) / data.height))
    return field


# A study of convergence checks several meshes against the same solutions, which take seconds.
_field_of_modes = lru_cache(maxsize=_KEPT_FIELDS)(_field)


def _guarded(shape: Domain, accuracy: Accuracy) -> Accuracy:
    """Digits count after the point, so a large conductivity needs more bits."""
    with accuracy.working():
        largest = Setting(shape, accuracy, DOUBLES).rough_conductivity.largest
    return accuracy.with_guard(_GUARD_BITS + max(int(np.log2(largest)), 0))


def _is_limited_by_degree(budget: ErrorBudget, accuracy: Accuracy) -> bool:
    """If so, balls could not help."""
    return bool(budget.discretisation > max(accuracy.tolerance, mpf(budget.rounding)))


def _data(setting: Setting, problem: Problem) -> Data:
    if problem.modes is not None:
        return Data(setting.fourier_modes(problem.modes), rows=2 * problem.modes + 1)
    accuracy = setting.accuracy
    found = sampled(setting.shape, replace(problem, only=None), accuracy)
    content = found.content
    accuracy.require(-log10(content.slope_error), "the data")
    boundary = Boundary(accuracy.arithmetic, setting.shape.contours, [setting.count_for(content.bandwidth)])
    samples = found.sample(boundary, content.height)
    return Data(samples, found.rows, content.height, float(content.slope_error / content.height))
