"""The boundary integral equation, for any smooth curve.

    nystrom               the equation, and its solution on one set of grids
    kernel                its two dense matrices
    alternating           half of each, which serves one solution on one curve
    entries, eigenvalues  the DtN matrix and the Steklov eigenpairs, on grids that are refined
    method                the same as a `Method`
"""
