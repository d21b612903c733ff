"""Whether a user's points lie on a domain's boundary; and if not, how to move the domain so that they do.

The search for that move only words an error message. Its constants trade time against how often it has advice to give.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...arithmetic.backends import DOUBLES, Arithmetic, doubles
from ...arithmetic.types import Array
from ...errors import InputError
from ..base import Domain
from ..locate import Places, locate, rough_size
from ..polyline import plane

# The unknowns of a move are the shift in x and y, relative to the size; the logarithm of the scale; and the angle.
_UNKNOWNS = {"shift": [0, 1], "scale": [2], "angle": [3]}

_FEWEST_POINTS = 8  # twice the unknowns, so that a fit means something
_MOST_POINTS = 100  # that are fitted
_OUTLINE_POINTS = 2000  # on each curve, to compare the angles
_ANGLES = np.radians(np.arange(-180, 181, 2))
_SMALL_ANGLES_BIAS = 0.01  # for each radian, of the misfit: among the equal turns of a symmetric shape, take the least
_HOPELESS_START = 0.3  # a gap at perimeter 2π from which a few steps of least squares do not converge
_MOST_EVALUATIONS = 12

# A move is suggested if it is nearly as good as the best, much better than none, and as near as a coarse mesh is.
_NEARLY_AS_GOOD = 3
_MUCH_BETTER = 10
_COARSE_MESH = 0.03
_EXACT = 1e-9  # fits below this gap count as equal
_FEWEST_DIGITS, _MOST_DIGITS = 4, 10  # that are printed


def on_boundary(ar: Arithmetic, shape: Domain, points: Array, reach: float) -> tuple[Places, Array]:
    """`locate`, or a refusal if a point is further off than `reach` at perimeter 2π."""
    places, gaps = locate(ar, shape, points)
    if (worst := np.abs(gaps).max()) > reach:
        advice = suggestion(shape, doubles(points), worst) or "give boundary points only"
        raise InputError(
            f"point {np.abs(gaps).argmax()} does not lie on the boundary, but {worst / (2 * np.pi):.1%} of the "
            f"perimeter off it: give the domain at the size and position of the points; {advice}"
        )
    return places, gaps


class _Hull(NamedTuple):
    """Of a convex hull's boundary. Neither depends on how the points are spread along it."""

    centre: complex
    length: float


class _Move(NamedTuple):
    names: tuple[str, ...]  # of the parts that it uses
    unknowns: Array
    gap: float  # the widest that it leaves


def suggestion(shape: Domain, points: Array, gap: float) -> str:
    """The simplest call that brings the boundary much nearer to the points than `gap`; or "" if none does."""
    if len(points) < _FEWEST_POINTS:
        return ""
    outline = np.concatenate([shape.points(_OUTLINE_POINTS, part) for part in range(len(shape.parts))])
    given, own = map(_hull, (points, outline))
    if given is None or own is None:
        return ""
    search = _Search(shape, points[:: len(points) // _MOST_POINTS + 1], given, own, rough_size(shape))
    moves = list(search.moves(search.likeliest_angle(outline)))
    best = min((move.gap for move in moves), default=0)
    level = min(_NEARLY_AS_GOOD * best + _EXACT, gap / _MUCH_BETTER, _COARSE_MESH)
    return next((_call_text(move, search.unit) for move in moves if move.gap <= level), "")


def _hull(points: Array) -> _Hull | None:
    """None if the points lie on a line."""
    from scipy.spatial import ConvexHull, QhullError  # only for start-up time

    try:
        corners = points[ConvexHull(plane(points - points.mean())).vertices]
    except QhullError:
        return None
    following = np.roll(corners, -1)
    lengths = np.abs(following - corners)
    return _Hull(complex(np.average((corners + following) / 2, weights=lengths)), float(lengths.sum()))


@dataclass
class _Search:
    """The hulls of the points and of the domain give the first guess of the scale and the shift."""

    shape: Domain
    points: Array
    given: _Hull
    own: _Hull
    size: float

    @property
    def scale(self) -> float:
        return self.given.length / self.own.length

    @property
    def unit(self) -> float:
        """Of the shift."""
        return self.size * self.scale

    def likeliest_angle(self, outline: Array) -> float:
        """The turn that brings the points nearest to `outline`, once the two hulls agree in centre and length."""
        from scipy.spatial import KDTree  # only for start-up time

        tree = KDTree(plane(outline))
        centred = (self.points - self.given.centre) / self.scale

        def mean_distance(angle: float) -> float:
            distances, _ = tree.query(plane(centred * np.exp(-1j * angle) + self.own.centre))
            return distances.mean()

        misfits = np.array([mean_distance(angle) for angle in _ANGLES])
        floor = _SMALL_ANGLES_BIAS * self.size  # so that the bias acts on a perfect fit too
        penalties = _SMALL_ANGLES_BIAS * np.abs(_ANGLES) * (misfits + floor)
        return float(_ANGLES[np.argmin(misfits + penalties)])

    def moves(self, angle: float) -> Iterator[_Move]:
        """The best with each choice of parts, the simplest first."""
        from scipy.optimize import least_squares  # only for start-up time

        for count in range(1, len(_UNKNOWNS) + 1):
            for names in combinations(_UNKNOWNS, count):
                free = np.eye(4)[[index for name in names for index in _UNKNOWNS[name]]]  # a row for each
                start = free @ self._first_guess(names, angle)
                if np.abs(self._gaps(start, free)).max() < _HOPELESS_START:
                    found = least_squares(self._gaps, start, args=(free,), max_nfev=_MOST_EVALUATIONS).x
                    yield _Move(names, found @ free, float(np.abs(self._gaps(found, free)).max()))

    def _first_guess(self, names: tuple[str, ...], likeliest_angle: float) -> Array:
        angle = likeliest_angle if "angle" in names else 0
        scale = self.scale if "scale" in names else 1
        shift = (self.given.centre - self.own.centre * np.exp(1j * angle) * scale) / self.unit
        return np.array([shift.real, shift.imag, np.log(scale), angle])

    def _gaps(self, values: Array, free: Array) -> Array:
        """From the boundary to the points, once those are moved back."""
        x, y, log_scale, angle = values @ free
        moved_back = (self.points - complex(x, y) * self.unit) * np.exp(-complex(log_scale, angle))
        _, gaps = locate(DOUBLES, self.shape, moved_back)
        return gaps


def _call_text(move: _Move, unit: float) -> str:
    """With one digit more than the gap shows."""
    digits = int(np.clip(1 - np.log10(max(move.gap, _EXACT)), _FEWEST_DIGITS, _MOST_DIGITS))
    decimals = digits - int(np.log10(unit))
    x, y, log_scale, angle = move.unknowns.tolist()
    real, imaginary = (round(part * unit, decimals) + 0.0 for part in (x, y))  # the sum turns −0.0 into 0.0
    texts = {
        "shift": f'"{real:.12g}{imaginary:+.12g}i"',
        "angle": f"angle={angle:.{digits}g}",
        "scale": f"scale={np.exp(log_scale):.{digits}g}",
    }
    return f"they fit shape.moved({', '.join(text for name, text in texts.items() if name in move.names)})"
