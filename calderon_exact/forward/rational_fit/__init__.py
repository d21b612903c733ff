"""Polygons: a rational fit in doubles, then its proof in balls."""
