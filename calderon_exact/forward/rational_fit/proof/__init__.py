"""The bounds (P1) to (P4) of docs/bounds.md. They hold for any fit, so a poor one can only make a ball wide.

The coefficients, poles and exponents of a fit are doubles, which are taken as exact. All else is done in balls. The
perimeter is 2π, a(·, ·) is the Dirichlet form, and inner products and norms are means over the boundary.

    holomorphy                  the fit has no singularity in the domain
    panel, tails, taylor        (P1) the power series of one function on one panel
    matrices                    (P1) matrices of balls, in Arb or in doubles
    descent, piecewise          (P1) those of a fit on all panels, and its integrals over the boundary
    collar                      (P2) the energy of a residual, and the inverse of the map on high modes
    form                        (P3) the entries of the matrix
    spectrum                    (S3) and (P4) the eigenvalues, and their count
"""
