"""The method "fit": the curve z(t) = Σ c_k e^{ikt}, 0 < |k| ≤ degree, that minimises Σ |λ_mn(z) − given|²/|mn|.

    model                   the matrix of such a curve, and its derivative
    descent                 damped Gauss–Newton at one degree, in doubles
    search, ellipses        the starts for it, and the climb through the degrees
    lowering                the same curve at a lower degree
    polishing               going on beyond doubles
    error, result           the estimated error; the steps in order

The constants of `descent`, `search` and `lowering` are tuned on random maps and curves. They decide how quickly and
how often the best curve is found. No claim rests on them, as `error` is computed from the curve that was found.
"""

from .result import fitted

__all__ = ["fitted"]
