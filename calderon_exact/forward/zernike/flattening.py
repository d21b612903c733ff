"""The planar domain that has the DtN map of a surface (Sharafutdinov and Storozhuk, Propositions 2.1 and 2.2).

Take the orthonormal frame whose first vector points along x, and let ω be its connection form. Then dω = −K dA, where
K is the Gaussian curvature. In the metric e^{2φ}g the form becomes ω + *dφ. So that metric is flat if this is closed,
which is Δ_g φ = K, and it has the same boundary if φ = 0 there.

In that weak form the equation is div(σ∇φ + V) = 0, where V is ω turned by a right angle. The flux has a stream function
ψ with dψ = ω + *dφ, and ψ is the angle by which the frame is turned in the plane. So the planar curve's velocity is the
surface's own in the frame, times e^{iψ}. Neither Λ nor H is used, and no second derivative of g.
"""

import math

import numpy as np
import sympy
from mpmath import mpf
from sympy import Expr

from ...arithmetic import fourier
from ...arithmetic.accuracy import DOUBLE
from ...arithmetic.backends import DOUBLES, Arithmetic
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.decimals import show_error
from ...arithmetic.positions import UNIT_ROUNDOFF
from ...arithmetic.types import Array, Series
from ...domains.base import Domain
from ...domains.curves.grid import lag_series
from ...domains.media.flat import Flattening
from ...domains.media.material import Material, X, Y, derivative
from ...errors import ConvergenceError
from ...expressions.enclosures import require_numbers
from .pointwise import amplification, total_bound
from .refinement import solve
from .setting import Setting

_PROMISED = 1e-11  # the error at perimeter 2π
_ROUNDING_ULPS = 64  # of a point, through four transforms and an exponential
_NEGLIGIBLE = 1e-16  # a coefficient of the curve at perimeter 2π


def connection(material: Material) -> tuple[Expr, Expr]:
    """The components of ω, which are √det g/g₁₁ times the Christoffel symbols Γ²₁₁ and Γ²₁₂."""
    e, f, g = material.tensor
    denominator = 2 * e * sympy.sqrt(material.determinant)
    along_x = 2 * e * derivative(f, X) - e * derivative(e, Y) - f * derivative(e, X)
    along_y = e * derivative(g, X) - f * derivative(e, Y)
    return along_x / denominator, along_y / denominator


def flatten(shape: Domain) -> Flattening:
    """At the surface's own size."""
    require_numbers(shape.parameters)
    with DOUBLE.working():
        setting = Setting(shape, DOUBLE, DOUBLES)
        angle, angle_error = _angle_of_frame(setting)
        count = setting.count_for(2 * fourier.degree(angle))  # the exponential about doubles the modes
        in_frame = setting.material.metric_velocity(count)
        velocity = in_frame * np.exp(1j * fourier.synthesize(DOUBLES, angle, count))
        gap, velocity_series = fourier.split_mean(fourier.analyze(DOUBLES, velocity / np.abs(velocity).mean()))
        placed, sensitivity = _upright(setting, fourier.antiderivative(DOUBLES, velocity_series), count)
        series, dropped = _chopped(placed)

        # No point is further than π along the curve from where it is pinned. The true curve closes, so `gap` is 0.
        budget = ErrorBudget(
            discretisation=math.pi * (angle_error + abs(gap)) * sensitivity,
            unresolved_modes=dropped,
            rounding=_ROUNDING_ULPS * UNIT_ROUNDOFF * sensitivity,
        )
        if budget.total > _PROMISED:
            raise ConvergenceError(
                f"the flattening has an error of {show_error(budget.total)}, above {_PROMISED:g}: make the surface "
                "less steep, or widen its features"
            )
        return Flattening.of_series(series * float(setting.size), mpf(budget.total) * setting.size)


def _angle_of_frame(setting: Setting) -> tuple[Series, float]:
    """The series of ψ on the boundary, and its largest error."""
    material = setting.material
    form = connection(material)

    def sample(ar: Arithmetic, w: Array) -> Array:
        along_x, along_y = material.values(ar, form, w)
        in_plane = (along_x + 1j * along_y) * float(material.chart.terms().size)
        a, b = material.chart.jacobian(ar, w)
        on_disk = a.conj() * in_plane + b * in_plane.conj()
        return np.vstack([material.on_disk(ar, w), -1j * on_disk])

    conductivity = setting.conductivity(0, sample)
    solved = solve(DOUBLES, conductivity, data=DOUBLES.zeros((1, 3)), goal=0)
    (angle,) = fourier.antiderivative(DOUBLES, solved.basis.normal_component(solved.flux))
    bound = total_bound(solved, conductivity)
    return angle, amplification(conductivity, solved.basis.degree).conjugate * bound


def _upright(setting: Setting, series: Series, count: int) -> tuple[Series, float]:
    """With mean 0 in arc length, and its first coefficient there positive; and the factor that this puts on an error.

    The mean is off by the error itself, and the angle by the error over that coefficient.
    """
    series[fourier.degree(series)] -= setting.mean(series[None])[0]
    lag = fourier.synthesize(DOUBLES, lag_series(DOUBLES, setting.speed, mean=1), count)
    first_mode = np.exp(1j * (fourier.nodes(DOUBLES, count) + lag))
    points = fourier.synthesize(DOUBLES, series, count)
    first = (points * first_mode.conj() * setting.speed_on(count)).mean()
    return series * np.exp(-1j * np.angle(first)), 2 + float(np.abs(points).max() / abs(first))


def _chopped(series: Series) -> tuple[Series, float]:
    """Without its negligible ends, and the sum of those."""
    k = np.abs(fourier.wavenumbers(fourier.degree(series)))
    top = int(k[np.abs(series) > _NEGLIGIBLE].max())
    return fourier.resize(DOUBLES, series, top), float(np.abs(series[k > top]).sum())
