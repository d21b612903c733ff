"""Working precision, lossless conversions, Fourier helpers and the expression parser."""
