"""The lightning method: a rational fit in doubles, and on a straight polygon its proof in balls.

method                            the limits, and the grade of each result
geometry/                         the boundary at perimeter 2π, points on it, and quadrature
plan, placement, basis            what solutions do at each vertex, where the poles go, and the functions to fit with
fitting, refinement, adaptation   least squares on the boundary, with larger bases until the error is small
entries, eigenvalues              the matrix and the Steklov spectrum, with estimated errors
proof/                            the bounds that certify those two
data/, data_fits, stages          the data of one boundary value problem, its fits, and how much they may cost
conditions, local_errors, field   what their residual says of the solution, whose errors are always estimated
faint_detail                      what its slope says, where the data has low and narrow bumps
"""
