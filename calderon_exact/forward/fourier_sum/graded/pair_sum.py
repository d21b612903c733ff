"""The sum over all k for a polynomial map, in closed form for each pair of nodes. It adds only rounding to the error.

Here Q = 0, so the sum is Σ_k 2k conj(C_{−k,m}) C_{−k,n}, with C_{−k,n} = Σ_j a_jn e^{ikt_j}. If the speed has period
2π/p, only k = f, f + p, … occur, where f is the first k ≡ −n (mod p). With x = conj(e^{it_i})·e^{it_j} and y = x^p,

    Σ k x^k = x^f (p/(1 − y)² + (f − p)/(1 − y)).
"""

import numpy as np
from flint import acb, arb

from ....arithmetic.backends import BALLS
from ....progress import track
from .panels import GramSum, Panel, column_modes

# The rows of the kernel that are held at once. More take more memory and waste more of each square on the diagonal;
# fewer convert the weights to Arb's matrices more often. Soundness does not depend on it.
_ROWS = 48


def pair_sum(panels: list[Panel], fold: int) -> GramSum:
    """The kernel is Hermitian, so one triangle of it is summed, and the conjugate transpose is added."""
    modes = column_modes(panels)
    first_k = (-modes - 1) % fold + 1
    nodes = np.concatenate([panel.nodes for panel in panels])
    weights = np.vstack([panel.weights for panel in panels])
    for k in set(first_k.tolist()):  # the factor x^f goes into the weights
        weights[:, first_k == k] *= BALLS.exp(nodes * acb(0, k))[:, None]

    steps = BALLS.exp(nodes * acb(0, fold))
    triangle = BALLS.zeros((len(modes), len(modes)))
    for start in track(range(0, len(nodes), _ROWS), "pairs of nodes"):
        stop = min(start + _ROWS, len(nodes))
        inverse = np.power(1 - BALLS.conj(steps[start:stop])[:, None] * steps[:stop], -1)  # 1/(1 − y)
        right = np.vstack([weights[:start], weights[start:stop] / 2])  # the square on the diagonal is in both triangles
        image = BALLS.matmul(inverse * inverse, right) * fold
        if fold > 1:
            image += BALLS.matmul(inverse, right) * (first_k - fold)
        triangle += BALLS.matmul(BALLS.conj(weights[start:stop]).T, image)

    # The weight is 2k, and modes of different classes have no k in common.
    factors = np.where(first_k[:, None] == first_k, 2, 0)
    return GramSum((triangle + BALLS.conj(triangle).T) * factors, entry_error=arb(0), dropped_norm=arb(0))
