"""From a matrix to a curve. docs/reconstruction.md has the mathematics.

    reconstruct, curve          the public function, and its result
    data, identities            the input at perimeter 2π with its error; what holds for every truncated DtN matrix
    subspace                    the space W of traces of holomorphic functions
    direct, estimate            the direct formula, and its error
    system, iteration           the paper's equations on W; Newton's method and the descent
    fit/                        the curve whose own matrix is the input
    distance                    between two curves, whatever their positions
"""
