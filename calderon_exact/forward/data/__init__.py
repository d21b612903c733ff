"""A boundary value problem as the user poses it, and the one way in which methods sample and enclose its data.

    functions   formulas and Python functions
    problem     a condition and its data on each stretch of the boundary
    on_pieces   the values, the scale and the enclosures of a function on each stretch
    partition   the stretches that a user's places cover
    signs       where a function that a place compares changes its sign
    posing      from a user's arguments to a problem
    places      a user's points and parameters, taken exactly
"""
