"""The method "fit": the curve z(t) = Σ c_k e^{ikt}, 0 < |k| ≤ degree, that minimises Σ |λ_mn(z) − given|²/|mn|.

    model                   the matrix of such a curve, and its derivative
    descent                 damped Gauss–Newton at one degree, in doubles
    search, ellipses        the starts for it, and the climb through the degrees
    lowering                the same curve at a lower degree
    polishing               going on beyond doubles
    error, result           the estimated error; the steps in order

The constants of `descent`, `search` and `lowering` decide how quickly and how often the best curve is found. No claim
rests on them, as `error` is computed from the curve that was found. On eight shapes with 6 to 10 modes in doubles,
a factor of 3 in any one threshold of the first two changed no degree, and the number of solves by at most 26%.
"""

from .result import fitted

__all__ = ["fitted"]
