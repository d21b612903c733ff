"""Any smooth simple closed curve."""

import copy
import warnings
from collections.abc import Callable, Mapping
from typing import Self

import numpy as np
import sympy
from flint import acb, arb
from mpmath import mpf

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import BALLS, DOUBLES, doubles
from ..arithmetic.convert import elementwise, log10
from ..arithmetic.periodic import chop, periodic_series, tail_size, variation
from ..arithmetic.precision import bits_for, precision
from ..arithmetic.types import Array, Given
from ..errors import ConvergenceError, InputError, LimitError, Note, quoted
from ..expressions.enclosures import ball, compile_expression, require_numbers
from ..expressions.numbers import EPS, T, Z, exact, gaussian_parts
from .base import Description, check_magnitude
from .polyline import place
from .smooth import SmoothDomain
from .validity.smoothness import check_resolved, check_simple

_GUARD = 12  # z″ is taken from the series, so the series needs more bits than the result


class Curve(SmoothDomain):
    """The domain inside z(t), 0 ≤ t < 2π: an expression in t, or one in z that is taken on |z| = 1.

    `polar`, `from_coefficients` and `from_samples` are the other ways in. The curve must be closed, smooth, simple and
    of nonzero speed. A clockwise one is turned round with a warning, keeping its starting point.

    >>> from mpmath import mp
    >>> print(Curve.polar("1 + 0.3*cos(5t)").area(), mp.pi * (1 + mp.mpf("0.3") ** 2 / 2))
    3.28296432300133 3.28296432300133
    """

    _symbols: tuple[sympy.Expr, ...] = ()

    def __init__(self, expression: Given) -> None:
        formula = exact(expression, "the curve", (T, Z, EPS))
        formula = formula.xreplace({x: {"t": T, "z": Z}.get(x.name, x) for x in formula.free_symbols})
        self._text = expression if isinstance(expression, str) else str(formula)
        self._start("expression", (formula,))

    @classmethod
    def polar(cls, radius: Given) -> Self:
        """z(t) = r(t) e^{it}, for an expression r in t."""
        return cls(exact(radius, "the radius", (T, EPS)) * sympy.exp(sympy.I * T))

    @classmethod
    def from_coefficients(cls, coefficients: Given) -> Self:
        """z(t) = Σ c_k e^{ikt}, from a mapping k → c_k or a sequence in the order −K…K."""
        if isinstance(coefficients, Mapping):
            most = limits.CURVE_SAMPLES // 2
            top = max((abs(limits.whole_number("a wavenumber", k, -most, most)) for k in coefficients), default=0)
            coefficients = [coefficients.get(k, 0) for k in range(-top, top + 1)]
        if not hasattr(coefficients, "__len__") or isinstance(coefficients, str) or len(coefficients) % 2 == 0:
            raise InputError("give the coefficients as a mapping from k to c_k, or as an odd number in the order -K..K")
        return cls._from_numbers("coefficients", coefficients)

    @classmethod
    def from_samples(cls, points: Given) -> Self:
        """The trigonometric interpolant of points equispaced in a parameter: complex, or rows x, y.

        What the samples leave open about the curve is counted in the error of every result.
        """
        samples = np.array(points, dtype=object)
        if samples.ndim == 2 and 1 in samples.shape:
            samples = samples.ravel()
        elif samples.ndim == 2 and 2 in samples.shape:
            rows = samples if samples.shape[1] == 2 else samples.T
            samples = np.array([exact(x, "x") + sympy.I * exact(y, "y") for x, y in rows[: limits.CURVE_SAMPLES + 2]])
        if samples.ndim != 1 or len(samples) < 8:
            raise InputError("give at least 8 samples, as complex numbers or as rows x, y")
        return cls._from_numbers("samples", samples)

    @classmethod
    def _from_numbers(cls, form: str, values: Given) -> Self:
        if len(values) > limits.CURVE_SAMPLES + 1:
            raise LimitError(f"there are over {limits.CURVE_SAMPLES} {form}, which is the limit: give fewer")
        numbers = tuple(exact(value, f"each of the {form}", ()) for value in values)
        require_numbers(numbers)
        curve = cls.__new__(cls)
        curve._start(form, _without_repeated_end(numbers) if form == "samples" else numbers)
        return curve

    def _start(self, form: str, data: tuple[sympy.Expr, ...]) -> None:
        self.form, self.data, self.is_reversed = form, data, False
        self._cache: dict[int, tuple[Array, arb]] = {}
        if form == "expression" and (symbols := data[0].free_symbols - {T, Z}):  # a family, taken on trust
            self._symbols = tuple(sorted(symbols, key=str))
            return
        with precision(128):
            if form == "expression":
                self._check_closed()
            series, noise = self._resolved(DOUBLES.bits)
            if not variation(series) > BALLS.largest(series) * 1e-30:
                raise InputError("the curve is a single point: give an expression in t or in z, or distinct points")
            check_magnitude(variation(series), "the size of the curve")
            check_magnitude(BALLS.largest(series), "the size of the curve")
            if form == "samples":
                problem = "the samples show a corner near {}, or are too few there: round the corner or add samples"
                check_resolved(doubles(self._interpolant()), 0.02, problem)
            elif noise > 0:
                problem = "the curve has a corner, or is not smooth enough, near {}: round it off"
                check_resolved(doubles(series), 1e-9, problem)
                if noise > 1e-10 * variation(series):
                    raise LimitError("the curve has detail too fine to be resolved: widen its bumps and ripples")
            self.is_reversed = check_simple(doubles(series))
        if self.is_reversed:
            warnings.warn(
                "the curve ran clockwise: it was turned round, keeping its starting point", Note, stacklevel=3
            )

    def given_parameters(self) -> tuple[sympy.Expr, ...]:
        return self._symbols

    def _function(self, continued: bool = False) -> Callable[[acb], acb]:
        evaluator = compile_expression(self.data[0], continued=continued)
        uses_z, unit = self.data[0].has(Z), acb(0, 1)
        return lambda t: evaluator({"t": t, "z": (unit * t).exp() if uses_z else t})

    def _check_closed(self) -> None:
        function = self._function()
        start, end, *others = (function(acb(t)) for t in (0, 2 * arb.pi(), 1, 2.5, 4))
        size = max(abs(complex(z - start)) for z in (end, *others))
        if abs(end - start) > 1e-14 * size:
            raise InputError(
                f"the curve is open: it starts at {place(complex(start), size)} and ends, at t = 2*pi, at "
                f"{place(complex(end), size)}; give an expression of period 2*pi"
            )

    def _interpolant(self) -> Array:
        return BALLS.mid(fourier.interpolate(BALLS, BALLS.array([ball(z) for z in self.data])))

    def _resolved(self, bits: int) -> tuple[Array, arb]:
        """The series before any turning round, and the size of what is unknown in each coefficient."""
        require_numbers(self.given_parameters())
        bits = -(-(bits + _GUARD) // 8) * 8
        if bits not in self._cache:
            if self.form == "expression":
                with precision(bits + 840):
                    function, enclosure = self._function(), self._function(continued=True)
                found = periodic_series(lambda t, _: elementwise(function, t), enclosure, bits, "the curve")
                self._cache[bits] = found.series, found.uncertainty
            else:
                with precision(bits + 200):
                    given = self.form == "coefficients"
                    series = BALLS.mid(BALLS.array([ball(c) for c in self.data])) if given else self._interpolant()
                    rounding = arb(0) if given else self._rounding_of_samples()
                    noise = arb(0) if given else tail_size(series).max(rounding).max(self._rounding_seen(series))
                    self._cache[bits] = chop(series, (variation(series) * arb(2) ** -bits).max(rounding / 4)), noise
        return self._cache[bits]

    def _rounding_of_samples(self) -> arb:
        """Samples short enough to have been doubles are no better than doubles, whatever their spectrum shows."""
        longest = max(len(str(r.p).strip("-0")) for z in self.data for r in z.atoms(sympy.Rational) | {sympy.S.One})
        return arb(BALLS.largest(BALLS.array([ball(z) for z in self.data]))) * 2**-55 * (longest <= 17)

    def _rounding_seen(self, series: Array) -> arb:
        """Symmetry can keep the rounding of decimals out of the top quarter. It then shows in other coefficients."""
        pairs = [gaussian_parts(z) for z in self.data]
        if not all(pairs):
            return arb(0)
        parts = [part for pair in pairs for part in pair or ()]
        unit = 1 / arb(max(int(part.q) for part in parts))
        small = [size for c in series if (size := abs(c).mid()) < unit]
        return max(small, default=arb(0)).min(unit / arb(len(parts)).sqrt()).mid()

    def given_series(self, bits: int) -> Array:
        series = self._resolved(bits)[0]
        return series[::-1] if self.is_reversed else series

    def noise(self, bits: int) -> arb:
        series, noise = self._resolved(bits)
        return noise / variation(series)

    def perturbed(self, size: float, seed: int) -> Self:
        series, noise = self._resolved(DOUBLES.bits)
        if not noise > 0:
            return self
        top = fourier.degree(series)
        series = fourier.resize(BALLS, series, max(top, min(len(self.data) // 2, 2 * top + 32)))
        phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(len(series)))
        rival = copy.copy(self)
        moved = series + BALLS.array(size * phases) * variation(series)
        rival._cache = dict.fromkeys(range(DOUBLES.bits, 160), (moved, arb(0)))
        vars(rival)["_perimeters"] = {}
        return rival

    def given_perimeter(self) -> arb:
        """By the trapezoid rule, doubled until it settles. The radius is an estimate.

        Each grid starts elsewhere, so that two of them cannot agree by sharing an alias.
        """
        known = vars(self).setdefault("_perimeters", {})
        if BALLS.bits in known:
            return known[BALLS.bits]
        velocity = fourier.derivative(BALLS, self.given_series(BALLS.bits))
        size, previous = fourier.grid_size(2 * len(velocity) + 64), arb(0)
        while size <= 32 * limits.CURVE_SAMPLES:
            velocity = BALLS.mid(fourier.shifted(BALLS, velocity, fourier.OFF_GRID[0]))
            mean = (BALLS.abs(fourier.synthesize(BALLS, velocity, size)).sum().real / size).mid()
            if abs(mean - previous) < mean * size * arb(2) ** (4 - BALLS.bits):
                return known.setdefault(BALLS.bits, 2 * arb.pi() * arb(mean, abs(mean - previous)))
            size, previous = fourier.grid_size(1.7 * size), mean
        raise ConvergenceError("the perimeter did not settle: ask for fewer digits, or use a more even parameter")

    def _measure(self, quantity: Callable[[], arb], digits: int, dimension: int) -> mpf:
        digits = limits.whole_number("digits", digits, 1, limits.CURVE_DIGITS)
        with precision(64):
            noise = self.noise(bits_for(digits) + 50) if self.form == "expression" else 0
            if noise > 0 and log10(noise) + 4 > -digits:
                raise ConvergenceError(f"the curve is smooth enough for {int(-log10(noise)) - 4} digits: ask for fewer")
        return super()._measure(quantity, digits, dimension)

    def given_data(self) -> Description:
        values = [str(value) for value in self.data]
        return {"kind": "curve", self.form: values[0] if self.form == "expression" else values}

    def given_text(self) -> str:
        if self.form == "expression":
            return f"Curve({quoted(self._text, 200)})"
        return f"Curve.from_{self.form}(<{len(self.data)} values>)"

    def __getstate__(self) -> Description:
        return {**self.__dict__, "_cache": {}, "_perimeters": {}}


def _without_repeated_end(samples: tuple[sympy.Expr, ...]) -> tuple[sympy.Expr, ...]:
    with precision(64):
        values = BALLS.array([ball(z) for z in samples])
        steps = np.abs(doubles(np.roll(values, -1) - values))
    if steps[-1] > 4 * steps[:-1].max():
        raise InputError(f"the curve is open: there is a gap after the last sample, {place(complex(values[-1]))}")
    return samples[:-1] if steps[-1] <= 1e-9 * steps.max() else samples
