"""Boundary curves, made of analytic pieces. This is all the geometry that a method sees.

    contour           a curve, with the conductivity on each side
    curve             a closed sequence of pieces: its corners, its arc length and its nearest point
    piece             what a piece must provide. It is a `loop`, or a `side`: a `segment` or an `arc`.
    stretch           a part of a piece, on which one boundary condition holds
    parametrisation   z(t) of a loop, as a Fourier series; `formulas` has those that a user writes
    thin_ellipse      the nearest point of a loop that is one
    frame             the similarity from the coordinates given to the domain's own size and place
    resolution, grid  how many nodes a loop needs, and its speed and arc length on them

A new kind of piece is one file beside `arc.py`, with subclasses of `Piece` and `Trace`. That gives its curves their
points, corners, arc length and boundary data. To compute on them also takes

- a subclass of `Outline` that joins the pieces and tests that they do not cross, as `Polygon` does;
- a `Path` in `forward/rational_fit/geometry/paths.py`, for the lightning method;
- a case in `forward/coefficients.py`.
"""
