"""Numbers and arrays, in doubles and in Arb's balls. Nothing here knows of domains or of sympy.

    precision, accuracy, budget     the working precision; what a request asks for; the terms of an estimated error
    backends, convert, types        one interface over both arithmetics; conversions that lose nothing
    positions                       points that keep their digits far from the origin
    fourier, periodic, bandwidth    series on grids; the series of a function; what its enclosures show
    quadrature, linear, limbs       rigorous integrals; refined linear solves; exact products of large matrices
    decimals, pickling              numbers as text, and in pickles
"""
