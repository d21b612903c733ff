"""The method "fit": the curve z(t) = Σ c_k e^{ikt}, 0 < |k| ≤ degree, that minimises Σ |λ_mn(z) − given|²/|mn|."""

from .result import fitted

__all__ = ["fitted"]
