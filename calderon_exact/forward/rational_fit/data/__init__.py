"""The data of one boundary value problem, at the sites where the lightning method wants it.

sampling   all of a problem's data, its Robin coefficient and its jumps
on_sides   one function on one side
tables     polynomials through a table of values
"""
