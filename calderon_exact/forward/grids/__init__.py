"""What the methods for smooth curves share: grids that are equispaced in t, and refined until the result converges.

    boundary, solver     the curves on one set of grids, and Λ on them
    planning             the first grids
    refinement           the later ones, and the estimated error
    sampling, resolving  a user's data on the grids, and the Fourier modes that it holds
    field, cauchy        one solution, on the boundary and inside
    method               the base class of a method that has a solver
"""
