"""Whether a polygon is simple, decided in balls and, where those cannot tell, exactly."""

from collections.abc import Callable, Sequence

import numpy as np
from flint import acb, arb

# The sign of Im(conj(b − a)·(c − a)), or with `along` of its real part, for the points with the indices a, b and c.
# It is 0 if the number is zero, or cannot be told from zero.
Sign = Callable[[int, int, int, bool], int]


def sign_of(value: arb) -> int:
    """0 for a ball that holds 0."""
    return 1 if value > 0 else -1 if value < 0 else 0


def ball_signs(points: Sequence[acb]) -> Sign:
    def sign(a: int, b: int, c: int, along: bool) -> int:
        product = (points[b] - points[a]).conjugate() * (points[c] - points[a])
        return sign_of(product.real if along else product.imag)

    return sign


def meet(sign: Sign, a: int, b: int, c: int, d: int) -> bool:
    """False only if the segments ab and cd are shown to have no point in common."""
    if sign(a, b, c, False) * sign(a, b, d, False) > 0 or sign(c, d, a, False) * sign(c, d, b, False) > 0:
        return False
    return not any(sign(p, q, c, True) < 0 and sign(p, q, d, True) < 0 for p, q in ((a, b), (b, a)))


def first_contact(points: Sequence[acb], sign: Sign) -> tuple[int, int] | None:
    """Two sides, by their first vertices, that meet where they should not. Neighbours do if one doubles back."""
    count = len(points)
    for k in range(count):
        if sign(k, k - 1, (k + 1) % count, False) == 0 and sign(k, k - 1, (k + 1) % count, True) >= 0:
            return (k - 1) % count, k
    rough = np.array([complex(point - points[0]) for point in points])
    middles, halves = (rough + np.roll(rough, -1)) / 2, np.abs(np.roll(rough, -1) - rough) / 2
    slack = 1e-9 * np.abs(rough).max() + 8 * max(float(point.rad()) for point in points)
    for i, j in np.argwhere(np.triu(np.abs(middles[:, None] - middles) < halves[:, None] + halves + slack, 2)).tolist():
        if j - i < count - 1 and meet(sign, i, i + 1, j, (j + 1) % count):
            return i, j
    return None


def twice_the_area(points: Sequence[acb]) -> arb:
    """Positive if they run counter-clockwise."""
    return sum((((a - points[0]).conjugate() * (b - points[0])).imag for a, b in zip(points, points[1:])), arb(0))
