"""The Fourier sum, for disks, ellipses and polynomial maps, with every bound that its certificates rest on.

    method                       the way in
    algebraic, dirichlet_form    what it needs to know of a domain
    entries                      the matrix with its error, from even grids or from the `graded` contour
    summation, bounds, planning  even grids: the sum, the bounds (B1) to (B5) of its error, and the choice of the grids
    eigenvalues                  Steklov eigenpairs, from `trial_functions` and the proofs in `eigenvalue_bounds`
    ellipse_field, faber         one solution inside an ellipse, at a cost that does not grow with a/b

The labels are those of docs/bounds.md.
"""
