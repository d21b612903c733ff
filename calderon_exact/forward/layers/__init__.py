"""Concentric layers and the annulus: closed `formulas`, their enclosure as a `method`, and the `eigenfunctions`."""
