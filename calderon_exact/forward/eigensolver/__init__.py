"""The lowest eigenpairs of the Steklov problem A x = σ T x, for the methods to share.

    cas         the real Fourier basis in which vectors are written
    pencil      the operators A and T, and the eigenfunctions that a result keeps
    sectors     the same on one symmetry class
    ritz        approximate eigenpairs, to any precision and without proof
    enclosure   the proof that they are close to the true ones

A method supplies A and T, and proves how many eigenvalues lie below a level.
"""
