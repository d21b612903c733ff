"""The tests that a boundary is regular and simple, and that a user's points lie on it.

    smoothness            a Fourier series: no corner, no zero speed and no crossing, in doubles
    zeros, overlap        a polynomial map: no critical point and no overlap, proved
    polygons, simplicity  a polygon: no two sides meet, proved
    arcs                  a polygon with arcs: the same in doubles, and no cusp
    nesting               two curves of a body: which surrounds the other
    position              a user's points: on the boundary, or how to move the domain to them
"""
