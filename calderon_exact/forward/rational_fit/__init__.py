"""Polygons, by the lightning method: a rational fit in doubles, and then its proof in balls.

method                        the limits, and the grade of each result
sides                         the polygon at perimeter 2π, and points on it
basis, placement              the functions to fit with, and where their poles go
panels, fitting, refinement   least squares on the boundary, with larger bases until the error is small
entries, eigenvalues          the matrix and the Steklov spectrum, with estimated errors
proof/                        the bounds that certify those two
field, conditions, sampling   one boundary value problem, whose errors are always estimated
"""
