"""Precision, balls, lossless conversions and Fourier helpers. Nothing here knows sympy."""
