"""The matrix of a thin ellipse, or of a map near a cusp, with its proved error."""

import math

import numpy as np
from flint import arb

from .... import limits
from ....arithmetic.backends import BALLS
from ....arithmetic.convert import log10
from ....arithmetic.precision import bits_for, precision
from ....arithmetic.types import Array
from ....domains.speed import Speed
from ....expressions.enclosures import ball
from ..algebraic import AlgebraicBoundary
from .contour import Contour, decay_norm, zeros_of
from .sums import block_sum, closed_form_sum


class Graded:
    """One request. `cost` is None where the zeros of P cannot be isolated."""

    def __init__(self, shape: AlgebraicBoundary, modes: int, digits: int) -> None:
        self.shape, self.modes, self.digits = shape, modes, digits
        self.is_ellipse = shape.is_ellipse
        p = shape.speed.coefficients
        depth = max(-math.log10(shape.speed.width), 0)
        self.bits = bits_for(digits + 3 * depth) + 80
        with precision(self.bits):
            self.is_upright = self.is_ellipse and bool(ball(p[2]).real > 0)
            self.speed = Speed([p[0], p[1], -p[2]]) if self.is_upright else shape.speed
            contour = self._contour()
        self.cost = None if contour is None else self._cost(len(contour.disks), contour.height, depth)

    def _contour(self) -> Contour | None:
        zeros = zeros_of(self.speed)
        return None if zeros is None else Contour(self.speed, zeros, self.modes, self.is_ellipse)

    def _cost(self, panels: int, height: float, depth: float) -> tuple[float, float]:
        """Bytes and seconds."""
        size, product = limits.number_cost(self.bits)
        each = self.digits + depth + 14
        nodes, direct = panels * each, 2.5 * each / height
        pairs = each * (direct * min(panels, 8 + 2 / height) + 27 * depth * each) if self.is_ellipse else nodes**2 / 2
        series = panels * (len(self.speed.coefficients) + each) * each * 4
        memory = size * nodes * (6 * self.modes + 200) + size * direct * each * (2 + 2 / height) * self.is_ellipse
        return memory, 0.6 * product * (pairs * (6 + self.modes / 2) + series + 8 * nodes * self.modes)

    def evaluate(self, target: arb) -> tuple[Array, arb, arb]:
        """The rows m = 1…N as balls, the mean speed, and the error that the balls do not hold. It aims at `target`."""
        contour, modes = self._contour(), self.modes
        assert contour is not None
        q = abs(ball(self.shape.q).real)
        g = ((1 + q) / (1 - q)).upper()
        share = target / (len(contour.disks) * 8 * (modes * (g + 4)).sqrt())  # for ‖X_n‖² < N(G + 4)
        shares = [share / decay_norm((disk.centre.imag - disk.radius).lower(), g) for disk in contour.disks]
        panels, mean = contour.rule(share / (g.sqrt() * modes * 2**20), shares)
        if self.is_ellipse:
            gram, error, doubt = block_sum(panels, q, g, share, target / (8 * len(panels) + 8 * log10(g)))
        else:
            gram, error, doubt = closed_form_sum(panels, self.speed.fold)
        doubt += sum(panel.error * decay_norm(panel.floor, g) for panel in panels)
        norm = (max(abs(x).upper() for x in np.diag(gram)) + error).sqrt()
        rows = BALLS.array(np.insert(gram[modes:], modes, 0, axis=1))
        m, n = np.arange(1, modes + 1), np.arange(-modes, modes + 1)
        rows[m - 1, modes + m] += m
        if self.speed.is_even:
            rows = BALLS.array(BALLS.real(rows))
        if self.is_upright:  # arc length starts a quarter of the way round
            rows = rows * np.where((m[:, None] - n) % 4, -1, 1)
        return rows, mean, (error + doubt * (2 * norm + doubt)).upper()
