"""div(σ∇u) = 0 for a smooth tensor σ: a Galerkin method in Zernike's polynomials on the unit disk.

    method, setting                 the way in; the boundary, the limits, and the choice between doubles and balls
    basis                           the polynomials, and the transforms between coefficients and Gauss nodes
    conductivity                    σ on the disk, and the degree that resolves it
    solver, refinement              one solve with its hypercircle bound; raising the degree until that is small
    entries, eigenvalues, field     the three results
    pointwise                       the error of a solution at points
    flattening                      the planar domain of a surface

docs/bounds.md derives the errors, under the labels (Z1) to (Z4). All of them are at perimeter 2π.
"""
