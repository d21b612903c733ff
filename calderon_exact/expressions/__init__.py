"""From a user's text or sympy expression to exact numbers, and from those to balls.

    numbers, parser         the ways in
    sealing                 the one check that every constant passes
    enclosures              the functions that are allowed, and their values in balls
    named, constants        exact numbers with no closed form; `calling` lets `lambdify` use them
    taylor, polynomials,    series and exact polynomial arithmetic
    elliptic
"""
