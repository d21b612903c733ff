"""Points of a smooth boundary at the domain's own size, and integrals over parts of it."""

from collections.abc import Sequence

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, Arithmetic, doubles, reals
from ...arithmetic.positions import exact_difference
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...domains.curves.stretch import Stretch
from ...domains.locate import Places
from ..interface import BoundaryPoints


class LoopGeometry:
    """The series of the boundary curves, about the centre of the first. Make it at the working precision."""

    def __init__(self, shape: Domain, ar: Arithmetic) -> None:
        self._ar = ar
        self._signs = [part.side for part in shape.parts]
        centres, others = zip(*(fourier.split_mean(part.curve.loop.series(ar.bits)) for part in shape.parts))
        self._origin = centres[0]
        self._jets = []  # the series of z and of z′
        for centre, series in zip(centres, others):
            series[fourier.degree(series)] = exact_difference(centre, self._origin)
            self._jets.append(ar.mid(ar.array(np.stack([series, fourier.derivative(BALLS, series)]))))

    def at(self, places: Places) -> BoundaryPoints:
        ar = self._ar
        offsets, normals = ar.zeros((2, len(places)))
        for part in np.unique(places.part):
            here = places.part == part
            offsets[here], velocities = fourier.evaluate(ar, self._jets[part], reals(ar, places.t[here]))
            normals[here] = self._normals(part, velocities)
        return BoundaryPoints(self._origin, offsets, normals)

    def count_for(self, part: int, count: int, wavenumber: float) -> int:
        """Nodes enough for the product of a function that `count` resolve, the speed, and a wave in x and y."""
        fastest = np.abs(doubles(self._jets[part][1])).sum()
        return fourier.grid_size(2 * count + 2 * wavenumber * fastest)

    def on_grids(self, counts: Sequence[int]) -> tuple[BoundaryPoints, Array]:
        """At equispaced parameters on each curve in turn; and the speeds there."""
        ar = self._ar
        on_curves = [fourier.synthesize(ar, jets, count) for jets, count in zip(self._jets, counts)]
        normals = np.concatenate([self._normals(part, velocities) for part, (_, velocities) in enumerate(on_curves)])
        offsets, velocities = np.hstack(on_curves)
        return BoundaryPoints(self._origin, offsets, normals), ar.real(ar.abs(velocities))

    def _normals(self, part: int, velocities: Array) -> Array:
        return velocities / self._ar.abs(velocities) * self._ar.number(-1j * self._signs[part])


def stretch_weights(ar: Arithmetic, stretches: Sequence[Stretch], part: int, count: int) -> Array:
    """For ∫ dt over the stretches on one curve, from `count` equispaced nodes: their indicator, truncated."""
    k = fourier.wavenumbers((count - 1) // 2)
    series = ar.zeros(len(k))
    for stretch in (each for each in stretches if each.part == part):
        middle = ar.number((stretch.start + stretch.end) / 2).real
        width = ar.number(stretch.end - stretch.start).real
        phases = k * ar.pi.real
        series += ar.sinc(phases * width) * fourier.expi(ar, -2 * phases * middle) * width
    return ar.real(fourier.synthesize(ar, ar.mid(series), count)) * (2 * ar.pi / count).real
